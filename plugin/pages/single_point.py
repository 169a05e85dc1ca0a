"""The best observations for a new point under the mouse."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from qgis.core import QgsProject

from ...computations.common import INST_H, MIN_CLEARANCE, TARGET_H
from ...computations.planning.new_points import SD_DIRECTION
from ...computations.planning.observationplan import EFFORT, GOAL, MODE
from ...geodesy.arrays import Array
from ...geodesy.constants import ARCSECOND
from ...geodesy.outlines import ellipse_outline, readable_magnification
from ...geodesy.planning.candidates import SightRules, check_both_ways
from ...geodesy.planning.new_points import KINDS_IN_USE
from ...geodesy.planning.observation_plan import Plan, PlanSettings, plan_point
from ...geodesy.progress import Progress
from ...processing_provider.compat import tr
from ...processing_provider.styles import apply_style
from ...reports.colours import BLUE, GREEN, GREY, ORANGE, RED
from .. import canvas, widgets
from ..background import AlgorithmTask
from ..scene import Click, Scene, Spot, positions_of, spot_layer
from ..steady import steady
from ..workspace import Workspace
from .page import Page

NEAREST = 50
_KEPT = "plumbline/kept"


@dataclass(frozen=True)
class _Candidate:
    """Holds a trial place for a new point, with its known points, its plan and its error ellipse."""

    spot: Spot
    known: list[Spot]
    visible: Array
    plan: Plan
    outline: Array | None
    magnification: float


def _visible(scene: Scene, spots: list[Spot], settings: dict[str, Any], progress: Progress) -> Array:
    """Check the sights of the new point, which is the last of the `spots`.

    The result is [(outer, inner), known points]: 1 if clear, 0 if blocked, and NaN if unknown.
    """
    known = np.arange(len(spots) - 1)
    if scene.dem is None:
        return np.ones((2, len(known)))
    rules = SightRules(
        settings[INST_H.name], settings[TARGET_H.name], least_clearance=settings[MIN_CLEARANCE.name]
    )
    height = np.array([spot.height for spot in spots])
    new = np.full(len(known), len(known))
    visible, _ = check_both_ways(scene.dem, positions_of(spots), height, known, new, rules, progress)
    return visible


def _candidate(
    scene: Scene, click: Click, settings: dict[str, Any], magnification: float, progress: Progress
) -> _Candidate | str:
    """Plan a new point at a click from the nearest known points, or return a sentence that says why not."""
    spot = scene.spot(click, snap=False)
    away = scene.distances(click.longitude, click.latitude)
    rows = [row for row in np.argsort(away) if scene.known[row] and away[row] > 1][:NEAREST]
    if not rows:
        return tr("Choose a station layer with known points first.")
    if scene.dem and np.isnan(spot.height):
        return tr("The DEM has no height here.")
    known = [
        Spot(scene.ids[row], scene.longitude[row], scene.latitude[row], scene.height[row]) for row in rows
    ]
    positions = positions_of([*known, spot])
    visible = _visible(scene, [*known, spot], settings, progress)
    sd_direction = settings[SD_DIRECTION.name] * ARCSECOND
    wishes = PlanSettings(settings[MODE.name], settings[GOAL.name], settings[EFFORT.name], sd_direction)
    distance, azimuth = positions.between(np.full(len(known), len(known)), np.arange(len(known)))
    plan = plan_point(distance, azimuth, visible == 1, wishes, progress)
    ellipse = plan.ellipse
    outline = None
    if np.isfinite(ellipse.major):
        # One magnification for all candidates, so that their ellipses can be compared.
        magnification = magnification or readable_magnification(
            np.array([ellipse.major]), float(np.median(distance))
        )
        factor = min(magnification, distance.max() / float(ellipse.major))
        outline = ellipse_outline(
            positions, len(known), factor * ellipse.major, factor * ellipse.minor, ellipse.bearing
        )
    in_use = np.fmax.reduce(visible[KINDS_IN_USE[wishes.mode]])
    return _Candidate(spot, known, in_use, plan, outline, magnification)


def _sight_colour(visible: float) -> str:
    if np.isnan(visible):
        return GREY
    return GREEN if visible else RED


class PointPlanner(Page):
    """Plans the directions to a new point that follows the mouse. A click keeps the point."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.box.setContentsMargins(0, 0, 0, 0)
        steps: dict[Any, float] = {
            MODE: 1,
            GOAL: 1,
            EFFORT: 1,
            SD_DIRECTION: 0.1,
            INST_H: 0.5,
            TARGET_H: 0.5,
            MIN_CLEARANCE: 0.5,
        }
        self.add_controls(
            {
                tr(parameter.label): widgets.control(parameter, step, 0 if parameter is EFFORT else 1)
                for parameter, step in steps.items()
            }
        )
        self.controls[MIN_CLEARANCE.name].setValue(MIN_CLEARANCE.in_dialogs)
        self.table = widgets.new_table(tr("Station"), tr("Direction"), tr("Weight"), tr("Pointings"))
        self.table.setMinimumHeight(60)
        self.box.addWidget(steady(self.status, 3))
        self.box.addWidget(self.table, 1)
        self._click: Click | None = None
        self._magnification = 0.0
        for control in self.controls.values():
            workspace.on(widgets.changed(control), lambda: self.moved(self._click) if self._click else None)

    def _ask(self, topic: object, click: Click, answer: Any) -> None:
        settings = self.settings()
        magnification = self._magnification
        self.workspace.ask(
            topic, lambda scene, progress: _candidate(scene, click, settings, magnification, progress), answer
        )

    def moved(self, click: Click) -> None:
        self._click = click
        self._ask(self, click, self._show)

    def pressed(self, click: Click) -> None:
        self._ask((self, "keep"), click, self._keep)

    def _show(self, candidate: _Candidate | str) -> None:
        """Draw a candidate's sights and error ellipse, and list its weights."""
        self.overlay.clear()
        self.table.setRowCount(0)
        if isinstance(candidate, str):
            self.status.setText(candidate)
            return
        plan = candidate.plan
        here = candidate.spot.longitude, candidate.spot.latitude
        weight = plan.weights.sum(axis=0)
        for row in np.argsort(weight):
            sight = canvas.line([here, (candidate.known[row].longitude, candidate.known[row].latitude)])
            visible = candidate.visible[row]
            if weight[row]:
                self.overlay.add(sight, BLUE, 2 + 6 * weight[row] / weight.sum())
            else:
                self.overlay.add(sight, _sight_colour(visible), 1, dashed=visible != 1)
        counts = tr("{} of {} sights are clear.").format(
            int((candidate.visible == 1).sum()), len(candidate.known)
        )
        if candidate.outline is None:
            self.status.setText(f"{counts}\n{tr('No plan here')}: {plan.remark}.")
            return
        self._magnification = candidate.magnification
        self.overlay.add(canvas.area(candidate.outline), ORANGE, 1)
        text = tr("Point error {} mm; {} mm with equal weights. Ellipse × {}.")
        figures = text.format(
            widgets.localised(1000 * plan.ellipse.point_error, 1),
            widgets.localised(1000 * plan.equal_error, 1),
            round(candidate.magnification),
        )
        self.status.setText(f"{counts}\n{figures}\n{plan.remark}".strip())
        kinds = tr("outer"), tr("inner")
        rows = []
        for kind, row in zip(*np.nonzero(plan.weights + plan.pointings)):
            effort = f"{plan.weights[kind, row]:.2f}", f"{plan.pointings[kind, row]:.0f}"
            rows.append((candidate.known[row].name, kinds[kind], *effort))
        widgets.fill_table(self.table, rows)

    def _keep(self, candidate: _Candidate | str) -> None:
        """Name a candidate, and run `observationplan` on it to add it to the project."""
        self._show(candidate)
        if isinstance(candidate, str) or candidate.outline is None:
            self.workspace.messages.warn(tr("There is no plan at this place, so nothing was kept."))
            return
        kept = _kept_layer("OUTPUT")
        taken = {spot.name for spot in candidate.known}
        if kept is not None:
            taken |= {point["id"] for point in kept.getFeatures()}
        names = (f"N{number}" for number in range(1, len(taken) + 2))
        name = next(name for name in names if name not in taken)
        parameters = {
            "STATIONS": spot_layer([*candidate.known, replace(candidate.spot, name=name)], new=1),
            **self.settings(),
        }
        parameters.update(
            dict.fromkeys(("OUTPUT", "OUTPUT_SIGHTS", "ELLIPSES"), "memory:"),
            MAGNIFICATION=candidate.magnification,
        )
        parameters |= self.workspace.data.covered_terrain()
        self.workspace.runner.start("observationplan", parameters, self._add_to_project)

    def _add_to_project(self, task: AlgorithmTask) -> None:
        """Append a run's outputs to the layers of kept points, making those on first use."""
        for output in sorted(task.algorithm.declaration.outputs, key=lambda output: output.is_main):
            layer = _kept_layer(output.name)
            new = task.layers[output.name]
            if layer is None:
                layer = new
                layer.setName(tr(output.label))
                layer.setCustomProperty(_KEPT, output.name)
                QgsProject.instance().addMapLayer(layer)
            else:
                layer.dataProvider().addFeatures(list(new.getFeatures()))
                layer.updateExtents()
            apply_style(output.style, layer)
            layer.triggerRepaint()
        self.workspace.messages.tell(
            tr("The point is kept in temporary layers. Make them permanent to save it.")
        )

    def reset(self) -> None:
        self.status.setText(tr("Move over the map to try a new point, and click to keep it."))
        self._click = None
        self._magnification = 0.0
        self.table.setRowCount(0)


def _kept_layer(output: str) -> Any:
    """Return the temporary layer that collects this output of the kept points, or None."""
    layers = QgsProject.instance().mapLayers().values()
    for layer in layers:
        if layer.customProperty(_KEPT) == output and layer.providerType() == "memory":
            return layer
    return None

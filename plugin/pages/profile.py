"""A sight over the terrain, following the mouse."""

from __future__ import annotations

import csv
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
from qgis.PyQt.QtWidgets import QPushButton

from ...computations.common import INST_H, TARGET_H, K
from ...computations.terrain.sightlines import OUTPUT, PROFILES
from ...geodesy.arrays import groups
from ...geodesy.planning.network_plan import Station
from ...geodesy.progress import Progress
from ...geodesy.terrain.profiles import Profile, profile
from ...geodesy.terrain.rays import Rays
from ...geodesy.terrain.sightlines import Clearances, check_sights
from ...processing_provider.compat import tr
from ...reports.colours import BLUE, ORANGE, RED
from ...reports.profiles import draw_profile
from ...reports.report import number
from ...tables.staging import replacing
from .. import canvas, widgets
from ..chart_view import ChartView
from ..job_files import ask_for_destination
from ..kept_layers import keep_as_layers
from ..map_notes import MapNotes, Note
from ..planner.picking import spot_at, stations_on_map
from ..scene import Click, Scene, Spot, positions_of, spot_layer
from ..steady import steady
from ..workspace import Workspace
from .drawing_page import DrawingPage

_MOST_POINTS = 1500
_LEAST_LIKELY_K = -5
_HIGHEST_TOWER = 50  # metres; nobody builds a higher one for a sight
_RIVAL_REMEDY = 2  # times the cheaper one, up to which the other is worth naming


@dataclass(frozen=True)
class _Sight:
    """Holds a sight's two ends, its profile and its clearance.

    `above` has the heights of the instrument and the target above their marks, with any masts.
    """

    ends: list[Spot]
    above: tuple[float, float]
    profile: Profile
    clearances: Clearances

    @property
    def names(self) -> list[str]:
        """The names of the two ends. One that is no station is called after what stands there."""
        return [end.name or role for end, role in zip(self.ends, (tr("Instrument"), tr("Target")))]

    @property
    def heading(self) -> str:
        """The two ends and the sight's length. An end has its mast, or its height if it is no station."""
        ends = []
        for end, name in zip(self.ends, self.names):
            if end.mast:
                ends.append(tr("{} (mast {} m)").format(name, widgets.localised(end.mast, 1)))
            else:
                ends.append(end.name or f"{name} ({end.height:.0f} m)")
        return f"{' → '.join(ends)}, {self.profile.distance[-1]:.0f} m"

    def place(self, distance: float) -> tuple[float, float]:
        """Return the longitude and latitude that lie so many metres along the sight."""
        line = self.profile
        longitude = np.interp(distance, line.distance, line.longitude)
        return float(longitude), float(np.interp(distance, line.distance, line.latitude))


def _sight(
    scene: Scene,
    clicks: tuple[Click, Click],
    planned: list[Station],
    settings: dict[str, Any],
    progress: Progress,
) -> _Sight | str:
    """Trace the sight between two clicks, or return a sentence that says why there is none."""
    dem = scene.require_dem()
    ends = [spot_at(click, scene, planned) for click in clicks]
    above = settings[INST_H.name] + ends[0].mast, settings[TARGET_H.name] + ends[1].mast
    positions = positions_of(ends)
    first = np.array([0])
    if np.isnan([end.height for end in ends]).any():
        return tr("The DEM has no height here.")
    if positions.between(first, first + 1)[0][0] < 1:
        return tr("Now click the target.")
    heights = [np.array([end.height + setup_height]) for end, setup_height in zip(ends, above)]
    rays = Rays.between(positions, first, first + 1, heights[0], heights[1], settings[K.name])
    clearances = check_sights(dem, rays, *above, None, progress)
    line = profile(dem, rays, 0, clearances.clear_at[0], most_points=_MOST_POINTS)
    return _Sight(ends, above, line, clearances)


def _obstacle(sight: _Sight) -> str:
    """Say how high a blocked sight's obstacle is and where, and which end is cheaper to raise."""
    clearances = sight.clearances
    length = sight.profile.distance[-1]
    away = clearances.clear_at[0], length - clearances.clear_at[0]
    where = (
        tr("Blocked by {} m, {:.0f} m from the instrument."),
        tr("Blocked by {} m, {:.0f} m before the target."),
    )
    obstacle = where[int(np.argmin(away))].format(widgets.localised(-clearances.clearance[0], 2), min(away))
    rises = np.ceil(10 * np.r_[clearances.observer_mast, clearances.target_mast]) / 10
    if rises.min() > _HIGHEST_TOWER:
        remedy = tr("No mast up to {} m opens it. Move an end.").format(_HIGHEST_TOWER)
        return f"{obstacle}\n{remedy}"
    cheaper = int(rises.argmin())
    remedies = (tr("Raise the instrument by {} m."), tr("Raise the target by {} m."))
    if rises.max() <= _RIVAL_REMEDY * rises.min():
        remedies = (
            tr("Raise the instrument by {} m, or the target by {} m."),
            tr("Raise the target by {} m, or the instrument by {} m."),
        )
    return f"{obstacle}\n{remedies[cheaper].format(*(widgets.localised(rise, 1) for rise in sorted(rises)))}"


def _verdict(sight: _Sight) -> str:
    clearances = sight.clearances
    if np.isnan(clearances.visible[0]):
        return tr("Unknown: the DEM has a void or ends on the way.")
    if not clearances.visible[0]:
        return _obstacle(sight)
    verdict = tr("Clear by {} m.").format(widgets.localised(clearances.clearance[0], 2))
    if clearances.k_limit[0] > _LEAST_LIKELY_K:
        verdict += " " + tr("It closes below k = {}.").format(widgets.localised(clearances.k_limit[0], 2))
    return verdict


class ProfilePage(DrawingPage):
    """Shows the terrain under a sight, and whether it is clear."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace, tr("Click two stations on the map, or drag a line."))
        self.chart = ChartView(workspace.live)
        self.export_button = QPushButton(tr("Export…"))
        self.marker = canvas.Overlay(workspace.canvas)
        self.notes = MapNotes(workspace.canvas)
        self.add_controls(
            {
                tr(parameter.label): widgets.control(parameter, step)
                for parameter, step in ((K, 0.05), (INST_H, 0.5), (TARGET_H, 0.5))
            }
        )
        self.box.addWidget(steady(self.status, 3))
        self.box.addWidget(self.chart, 1)
        self.top_row.addWidget(self.export_button)
        self.sight: _Sight | None = None
        self._clicks: tuple[Click, Click] | None = None
        self._planned: list[Station] = []
        self._following = False
        for control in self.controls.values():
            workspace.on(widgets.changed(control), self._update)
        workspace.on(self.chart.hovered, self._mark_on_map, 1)
        workspace.on(self.export_button.clicked, self._choose_file)

    def pressed(self, click: Click) -> None:
        self._clicks = (self._clicks[0] if self._following and self._clicks else click, click)
        self._following = not self._following
        self._planned = stations_on_map()
        self._update()

    def moved(self, click: Click) -> None:
        if self._following and self._clicks:
            self._clicks = self._clicks[0], click
            self._update()

    def released(self, click: Click, dragged: bool) -> None:
        if dragged:
            self.moved(click)
            self._following = False

    def _update(self) -> None:
        if clicks := self._clicks:
            settings = self.settings()
            planned = self._planned
            self.workspace.ask(
                self, lambda scene, progress: _sight(scene, clicks, planned, settings, progress), self._show
            )

    def _show(self, sight: _Sight | str) -> None:
        """State a sight's clearance and draw it, or say why there is none."""
        self.sight = None if isinstance(sight, str) else sight
        for button in (self.export_button, self.keep_button):
            button.setEnabled(self.sight is not None)
        if isinstance(sight, str):
            self.status.setText(sight)
        else:
            self.status.setText(f"{sight.heading}\n{_verdict(sight)}")
        self.draw()

    def draw(self) -> None:
        """Draw the sight on the map and in the chart, with its ends and its obstacle."""
        self.overlay.clear()
        sight = self.sight
        if sight is None:
            self.notes.show_notes([])
            self.chart.show_chart(None)
            return
        line = sight.profile
        clear_at = sight.clearances.clear_at[0]
        clearance = sight.clearances.clearance[0]
        points = np.column_stack([line.longitude, line.latitude])
        blocked = np.flatnonzero(line.blocked)
        self.overlay.add(canvas.line(points[np.linspace(0, len(points) - 1, 30).astype(int)]), BLUE, 3)
        for stretch in groups(blocked - np.arange(len(blocked))):
            last_clear = max(blocked[stretch[0]] - 1, 0)
            last_blocked = blocked[stretch[-1]]
            self.overlay.add(canvas.line(points[[last_clear, last_blocked]]), RED, 5)
        notes = [  # a station's layer names it already
            Note(end.longitude, end.latitude, "" if end.name else name, BLUE)
            for end, name in zip(sight.ends, sight.names)
        ]
        if sight.clearances.visible[0] == 0:
            text = tr("Obstacle, {} m too high").format(widgets.localised(-clearance, 1))
            notes.append(Note(*sight.place(clear_at), text, RED, is_cross=True))
        self.notes.show_notes(notes)
        self.chart.show_chart(
            lambda figure: draw_profile(figure.subplots(), line, clear_at, clearance, sight.names)
        )

    def keep(self) -> None:
        """Add the sight and the points of its profile to the project."""
        if sight := self.sight:
            ends = [replace(end, name=name) for end, name in zip(sight.ends, sight.names)]
            given = {"STATIONS": spot_layer(ends), "MAX_DISTANCE": 2 * float(sight.profile.distance[-1])}
            given |= self.settings() | self.workspace.data.covered_terrain()
            given |= dict(zip((INST_H.name, TARGET_H.name), sight.above))
            keep_as_layers(self.workspace, "sightlines", given, (PROFILES, OUTPUT), " → ".join(sight.names))

    def _mark_on_map(self, distance: float | None) -> None:
        """Mark on the map the point that lies `distance` metres along the sight."""
        self.marker.clear()
        if distance is not None and self.sight:
            self.marker.add(canvas.dot(*self.sight.place(distance)), ORANGE, 4)

    def _choose_file(self) -> None:
        kinds = {".png": "PNG", ".svg": "SVG", ".csv": "CSV"}
        if path := ask_for_destination(self, tr("Export the profile"), "", kinds):
            self.export(path)

    def export(self, path: Path) -> None:
        """Save the profile as a picture or a CSV table, as the path's suffix says."""
        with replacing(path) as draft:
            self._export(draft)
        self.workspace.messages.tell(tr("Saved {}").format(path))

    def _export(self, path: Path) -> None:
        if self.sight and path.suffix.lower() == ".csv":
            line = self.sight.profile
            places = {"distance": 2, "longitude": 7, "latitude": 7, "ground": 3, "ray": 3, "clearance": 3}
            with path.open("w", encoding="utf-8", newline="") as file:
                cells = (
                    [number(value, decimals) for value in getattr(line, name)]
                    for name, decimals in places.items()
                )
                csv.writer(file).writerows([list(places), *zip(*cells)])
        else:
            self.chart.save(str(path))

    def leave_canvas(self) -> None:
        super().leave_canvas()
        self.marker.clear()
        self.notes.show_notes([])
        self._following = False

    def reset(self) -> None:
        super().reset()
        self.sight = self._clicks = None
        self.chart.show_chart(None)
        self.export_button.setEnabled(False)

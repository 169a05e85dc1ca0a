"""A sight over the terrain, following the mouse."""

from __future__ import annotations

import csv
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from qgis.PyQt.QtWidgets import QFileDialog, QPushButton

from ...computations.common import INST_H, TARGET_H, K
from ...geodesy.arrays import groups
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
from ..scene import Click, Scene, Spot, positions_of
from ..workspace import Workspace
from .page import Page

_MOST_POINTS = 1500
_LEAST_LIKELY_K = -5


@dataclass(frozen=True)
class _Sight:
    """Holds a sight's two ends, its profile and its clearance."""

    ends: list[Spot]
    profile: Profile
    clearances: Clearances


def _sight(
    scene: Scene, clicks: tuple[Click, Click], settings: dict[str, Any], progress: Progress
) -> _Sight | str:
    """Trace the sight between two clicks, or return a sentence that says why there is none."""
    dem = scene.require_dem()
    ends = [scene.spot(click) for click in clicks]
    above = (settings[INST_H.name], settings[TARGET_H.name])
    positions = positions_of(ends)
    first = np.array([0])
    if np.isnan([end.height for end in ends]).any():
        return tr("The DEM has no height here.")
    if positions.between(first, first + 1)[0][0] < 1:
        return tr("Now click the target.")
    heights = [np.array([end.height + setup_height]) for end, setup_height in zip(ends, above)]
    rays = Rays.between(positions, first, first + 1, heights[0], heights[1], settings[K.name])
    clearances = check_sights(dem, rays, *above, None, progress)
    return _Sight(ends, profile(dem, rays, 0, clearances.clear_at[0], most_points=_MOST_POINTS), clearances)


class ProfilePage(Page):
    """Shows the terrain under a sight, and whether it is clear."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace, tr("Click two stations on the map, or drag a line."))
        self.chart = ChartView(workspace.live)
        self.export_button = QPushButton(tr("Export…"))
        self.marker = canvas.Overlay(workspace.canvas)
        self.add_controls(
            {
                tr(parameter.label): widgets.control(parameter, step)
                for parameter, step in ((K, 0.05), (INST_H, 0.5), (TARGET_H, 0.5))
            }
        )
        self.box.addWidget(self.status)
        self.box.addWidget(self.chart, 1)
        self.top_row.addWidget(self.export_button)
        self.sight: _Sight | None = None
        self._clicks: tuple[Click, Click] | None = None
        self._following = False
        for control in self.controls.values():
            workspace.on(widgets.changed(control), self._update)
        workspace.on(self.chart.hovered, self._mark_on_map, 1)
        workspace.on(self.export_button.clicked, self._choose_file)

    def pressed(self, click: Click) -> None:
        self._clicks = (self._clicks[0] if self._following and self._clicks else click, click)
        self._following = not self._following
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
            self.workspace.ask(
                self, lambda scene, progress: _sight(scene, clicks, settings, progress), self._show
            )

    def _show(self, sight: _Sight | str) -> None:
        """Draw a sight on the map and in the chart, and state its clearance."""
        self.overlay.clear()
        self.sight = None if isinstance(sight, str) else sight
        self.export_button.setEnabled(self.sight is not None)
        if isinstance(sight, str):
            self.status.setText(sight)
            self.chart.show_chart(None)
            return
        line, clearances = sight.profile, sight.clearances
        points = np.column_stack([line.longitude, line.latitude])
        blocked = np.flatnonzero(line.blocked)
        self.overlay.add(canvas.line(points[np.linspace(0, len(points) - 1, 30).astype(int)]), BLUE, 3)
        for stretch in groups(blocked - np.arange(len(blocked))):
            last_clear = max(blocked[stretch[0]] - 1, 0)
            last_blocked = blocked[stretch[-1]]
            self.overlay.add(canvas.line(points[[last_clear, last_blocked]]), RED, 5)
        names = " → ".join(end.name or tr("map") for end in sight.ends)
        if np.isnan(clearances.visible[0]):
            verdict = tr("Unknown: the DEM has a void or ends on the way.")
        elif clearances.visible[0]:
            verdict = tr("Clear by {} m.").format(widgets.localised(clearances.clearance[0], 2))
            if clearances.k_limit[0] > _LEAST_LIKELY_K:
                verdict += " " + tr("It closes below k = {}.").format(
                    widgets.localised(clearances.k_limit[0], 2)
                )
        else:
            verdict = tr("Blocked by {} m. The target needs {} m more.").format(
                widgets.localised(-clearances.clearance[0], 2),
                widgets.localised(clearances.target_mast[0], 1),
            )
        self.status.setText(f"{names}, {line.distance[-1]:.0f} m\n{verdict}")
        self.chart.show_chart(
            lambda figure: draw_profile(
                figure.subplots(), line, clearances.clear_at[0], clearances.clearance[0]
            )
        )

    def _mark_on_map(self, distance: float | None) -> None:
        """Mark on the map the point that lies `distance` metres along the sight."""
        self.marker.clear()
        if distance is not None and self.sight:
            line = self.sight.profile
            longitude = float(np.interp(distance, line.distance, line.longitude))
            latitude = float(np.interp(distance, line.distance, line.latitude))
            self.marker.add(canvas.dot(longitude, latitude), ORANGE, 4)

    def _choose_file(self) -> None:
        path, kind = QFileDialog.getSaveFileName(
            self, tr("Export the profile"), "", "PNG (*.png);;SVG (*.svg);;CSV (*.csv)"
        )
        if not path:
            return
        if Path(path).suffix.lower() not in (".png", ".svg", ".csv"):
            path = f"{path}.{kind[:3].lower()}"
        self.export(Path(path))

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
        self._following = False

    def reset(self) -> None:
        super().reset()
        self.sight = self._clicks = None
        self.chart.show_chart(None)
        self.export_button.setEnabled(False)

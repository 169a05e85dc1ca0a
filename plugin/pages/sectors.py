"""A station's sector rose, beside its rigorous terrain correction."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from matplotlib import cm
from qgis.core import QgsGeometry
from qgis.PyQt.QtGui import QColor

from ...computations.common import DENSITY
from ...computations.terrain.terrainsectors import SECTORS, ZONES
from ...geodesy.arrays import number_keys
from ...geodesy.terrain.zones import SCHEMES
from ...processing_provider.compat import tr
from ...reports.sectors import draw_rings
from .. import widgets
from ..background import AlgorithmTask
from ..chart_view import ChartView
from ..kept_layers import keep_as_layers
from ..legend import ColourLegend
from ..planner.picking import spot_at, stations_on_map
from ..scene import Click, Scene, Spot, spot_layer
from ..widgets import localised
from ..workspace import Workspace
from .drawing_page import DrawingPage


class SectorsPage(DrawingPage):
    """Shows what each sector and ring adds to the terrain correction of a place."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace, tr("Click a station on the map."))
        zones = widgets.control(ZONES)
        zones.removeItem(zones.findData("custom"))
        self.add_controls({tr(ZONES.label): zones, tr(DENSITY.label): widgets.control(DENSITY, 10, 0)})
        self.table = widgets.new_table(tr("Ring"), tr("Radii [m]"), "mGal", tr("Sum"))
        self.chart = ChartView(workspace.live)
        self.legend = ColourLegend()
        self.box.addWidget(self.status)
        self.box.addWidget(self.legend)
        self.box.addWidget(self.table, 1)
        self.box.addWidget(self.chart, 1)
        self._spot: Spot | None = None
        self._shapes: list[tuple[QgsGeometry, QColor]] = []
        for control in self.controls.values():
            workspace.on(widgets.changed(control), lambda: self._compute(self._spot) if self._spot else None)
        self.controls[DENSITY.name].setKeyboardTracking(False)

    def pressed(self, click: Click) -> None:
        planned = stations_on_map()

        def pick(scene: Scene, _: object) -> Spot:
            scene.require_dem()
            return spot_at(click, scene, planned)

        self.workspace.ask(self, pick, self._compute)

    def _compute(self, spot: Spot) -> None:
        """Compute a spot's terrain correction by sectors, and then rigorously to the same radius."""
        self.overlay.clear()
        self.reset()  # if this run fails or is cancelled, the last one's figures must not stand for it
        self._spot = replace(spot, name=spot.name or tr("Point at {:.0f} m").format(spot.height))
        settings = self.settings()
        given = {
            "STATIONS": spot_layer([self._spot]),
            **self.workspace.data.terrain(),
            "OUTPUT": "memory:",
            "DENSITY": settings["DENSITY"],
        }
        rigorous = {**given, "RADIUS": float(SCHEMES[settings["ZONES"]].outer[-1]), "PLUMB_LINE": False}

        def then_rigorous(sectors: AlgorithmTask) -> None:
            self.workspace.runner.start(
                "terraincorrection", rigorous, lambda exact: self._show(sectors, exact)
            )

        self.workspace.runner.start(
            "terrainsectors", {**given, **settings, "SECTORS": "memory:"}, then_rigorous
        )

    def _show(self, sectors: AlgorithmTask, exact: AlgorithmTask) -> None:
        """Draw the sectors on the map, and list each ring's share in mGal."""
        features = list(sectors.layers["SECTORS"].getFeatures())
        station = next(exact.layers["OUTPUT"].getFeatures())
        if not features:
            self.reset()
            return
        shares = np.array([sector["tc"] for sector in features])
        ring, names = number_keys(sector["ring"] for sector in features)
        colours = (QColor.fromRgbF(*cm.viridis_r(float(share))) for share in shares / max(shares.max(), 1e-9))
        self._shapes = [(feature.geometry(), colour) for feature, colour in zip(features, colours)]
        self.keep_button.setEnabled(True)
        if self.isVisible():
            self.draw()
        sums = np.bincount(ring, shares)
        radii = {sector["ring"]: f"{sector['r_inner']:.0f} – {sector['r_outer']:.0f}" for sector in features}
        rows = [
            (name, radii[name], localised(ring_sum, 3), localised(running_sum, 3))
            for name, ring_sum, running_sum in zip(names, sums, sums.cumsum())
        ]
        widgets.fill_table(self.table, rows)
        text = tr("{}: {} mGal by sectors, {} mGal rigorously.")
        self.status.setText(text.format(station["id"], localised(sums.sum(), 2), localised(station["tc"], 2)))
        self.legend.show_range(tr("Each sector"), f"{localised(shares.max(), 3)} mGal")
        self.chart.show_chart(lambda figure: draw_rings(figure.subplots(), names, sums))

    def draw(self) -> None:
        self.overlay.clear()
        for geometry, colour in self._shapes:
            self.overlay.add(geometry, colour, 1)

    def keep(self) -> None:
        if spot := self._spot:
            given = {"STATIONS": spot_layer([spot]), "OUTPUT": "memory:", **self.settings()}
            keep_as_layers(
                self.workspace, "terrainsectors", given | self.workspace.data.terrain(), (SECTORS,), spot.name
            )

    def reset(self) -> None:
        super().reset()
        self._shapes = []
        self._spot = None
        self.legend.hide()
        self.table.setRowCount(0)
        self.chart.show_chart(None)

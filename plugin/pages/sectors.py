"""A station's sector rose, beside its rigorous terrain correction."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from matplotlib import cm
from qgis.PyQt.QtGui import QColor

from ...computations.common import DENSITY
from ...computations.terrain.terrainsectors import ZONES
from ...geodesy.arrays import number_keys
from ...geodesy.terrain.zones import SCHEMES
from ...processing_provider.compat import tr
from ...reports.sectors import draw_rings
from .. import widgets
from ..background import AlgorithmTask
from ..chart_view import ChartView
from ..legend import ColourLegend
from ..scene import Click, Scene, Spot, spot_layer
from ..widgets import localised
from ..workspace import Workspace
from .page import Page, fill_table, new_table


class SectorsPage(Page):
    """Shows what each sector and ring adds to the terrain correction of a place."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace, tr("Click a station on the map."))
        zones = widgets.control(ZONES)
        zones.removeItem(zones.findData("custom"))
        self.add_controls({tr(ZONES.label): zones, tr(DENSITY.label): widgets.control(DENSITY, 10, 0)})
        self.table = new_table(tr("Ring"), tr("Radii [m]"), "mGal", tr("Sum"))
        self.chart = ChartView(workspace.live)
        self.legend = ColourLegend()
        self.box.addWidget(self.status)
        self.box.addWidget(self.legend)
        self.box.addWidget(self.table, 1)
        self.box.addWidget(self.chart, 1)
        self._spot: Spot | None = None
        for control in self.controls.values():
            workspace.on(widgets.changed(control), lambda: self._compute(self._spot) if self._spot else None)
        self.controls[DENSITY.name].setKeyboardTracking(False)

    def pressed(self, click: Click) -> None:
        def pick(scene: Scene, _: object) -> Spot:
            scene.require_dem()
            return scene.spot(click)

        self.workspace.ask(self, pick, self._compute)

    def _compute(self, spot: Spot) -> None:
        """Compute a spot's terrain correction by sectors, and then rigorously to the same radius."""
        self._spot = replace(spot, name=spot.name or tr("map"))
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
        self.overlay.clear()
        if not features:
            self.reset()
            return
        shares = np.array([sector["tc"] for sector in features])
        ring, names = number_keys(sector["ring"] for sector in features)
        if self.isVisible():
            for feature, share in zip(features, shares / max(shares.max(), 1e-9)):
                self.overlay.add(feature.geometry(), QColor.fromRgbF(*cm.viridis_r(float(share))), 1)
        sums = np.bincount(ring, shares)
        radii = {sector["ring"]: f"{sector['r_inner']:.0f} – {sector['r_outer']:.0f}" for sector in features}
        rows = [
            (name, radii[name], localised(ring_sum, 3), localised(running_sum, 3))
            for name, ring_sum, running_sum in zip(names, sums, sums.cumsum())
        ]
        fill_table(self.table, rows)
        text = tr("{}: {} mGal by sectors, {} mGal rigorously.")
        self.status.setText(text.format(station["id"], localised(sums.sum(), 2), localised(station["tc"], 2)))
        self.legend.show_range(tr("Each sector"), f"{localised(shares.max(), 3)} mGal")
        self.chart.show_chart(lambda figure: draw_rings(figure.subplots(), names, sums))

    def reset(self) -> None:
        super().reset()
        self._spot = None
        self.legend.hide()
        self.table.setRowCount(0)
        self.chart.show_chart(None)

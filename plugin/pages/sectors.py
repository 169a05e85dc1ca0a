"""A station's sector rose, beside its rigorous terrain correction."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
from matplotlib import cm
from qgis.PyQt.QtGui import QColor

from ...geodesy.arrays import number_keys
from ...geodesy.terrain.zones import SCHEMES
from ...processing_provider.algorithms.terrainsectors import ZONES
from ...processing_provider.common import DENSITY
from ...processing_provider.framework.compat import tr
from ...processing_provider.reports.sectors import draw_rings
from .. import widgets
from ..background import AlgorithmTask
from ..chart_view import ChartView
from ..scene import Click, Scene, Spot, spot_layer
from .page import Page, fill_table, new_table

if TYPE_CHECKING:
    from ..dock import Dock


class SectorsPage(Page):
    def __init__(self, dock: Dock) -> None:
        super().__init__(dock, tr("Click a station on the map."))
        zones = widgets.control(ZONES)
        zones.removeItem(zones.findData("custom"))
        self.add_controls({tr(ZONES.label): zones, tr(DENSITY.label): widgets.control(DENSITY, 10, 0)})
        self.table, self.chart = (
            new_table(tr("Ring"), tr("Radii [m]"), "mGal", tr("Sum")),
            ChartView(dock.live),
        )
        self.box.addWidget(self.status)
        self.box.addWidget(self.table, 1)
        self.box.addWidget(self.chart, 1)
        self._spot: Spot | None = None
        for control in self.controls.values():
            dock.on(widgets.changed(control), lambda: self._compute(self._spot) if self._spot else None)
        self.controls[DENSITY.name].setKeyboardTracking(False)

    def pressed(self, click: Click) -> None:
        def pick(scene: Scene, _: object) -> Spot:
            scene.require_dem()
            return scene.spot(click)

        self.dock.ask(self, pick, self._compute)

    def _compute(self, spot: Spot) -> None:
        self._spot, settings = replace(spot, name=spot.name or tr("map")), self.settings()
        given = {
            "STATIONS": spot_layer([self._spot]),
            "DEM": self.dock.data.layer("DEM").id(),
            "OUTPUT": "memory:",
            "DENSITY": settings["DENSITY"],
        }
        rigorous = {**given, "RADIUS": float(SCHEMES[settings["ZONES"]].outer[-1]), "PLUMB_LINE": False}

        def then_rigorous(sectors: AlgorithmTask) -> None:
            self.dock.runner.start("terraincorrection", rigorous, lambda exact: self._show(sectors, exact))

        self.dock.runner.start("terrainsectors", {**given, **settings, "SECTORS": "memory:"}, then_rigorous)

    def _show(self, sectors: AlgorithmTask, exact: AlgorithmTask) -> None:
        features, station = (
            list(sectors.layers["SECTORS"].getFeatures()),
            next(exact.layers["OUTPUT"].getFeatures()),
        )
        self.overlay.clear()
        if not features:
            self.reset()
            return
        shares = np.array([each["tc"] for each in features])
        ring, names = number_keys(each["ring"] for each in features)
        if self.isVisible():
            for feature, share in zip(features, shares / max(shares.max(), 1e-9)):
                self.overlay.add(feature.geometry(), QColor.fromRgbF(*cm.viridis_r(float(share))), 1)
        sums, radii = (
            np.bincount(ring, shares),
            {each["ring"]: f"{each['r_inner']:.0f} – {each['r_outer']:.0f}" for each in features},
        )
        fill_table(
            self.table,
            [
                (name, radii[name], f"{own:.3f}", f"{total:.3f}")
                for name, own, total in zip(names, sums, sums.cumsum())
            ],
        )
        text = tr("{}: {:.2f} mGal by sectors, {:.2f} mGal rigorously. The darkest sector gives {:.3f} mGal.")
        self.status.setText(text.format(station["id"], sums.sum(), station["tc"], shares.max()))
        self.chart.show_chart(lambda figure: draw_rings(figure.subplots(), names, sums))

    def reset(self) -> None:
        super().reset()
        self._spot = None
        self.table.setRowCount(0)
        self.chart.show_chart(None)

"""The tab for what is selected: stations to edit, or a sight with its profile."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from qgis.gui import QgsDoubleSpinBox
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import (
    QCheckBox,
    QGridLayout,
    QLabel,
    QLineEdit,
    QPushButton,
    QStackedWidget,
    QVBoxLayout,
    QWidget,
)

from ...computations.planning.planned_stations import MOST_MAST
from ...geodesy.planning.assessment import Assessment
from ...geodesy.planning.plan_lines import line_profile
from ...processing_provider.compat import tr
from ...reports.profiles import draw_profile
from ...tables.records.stations import HEIGHT_RANGE
from .. import widgets
from ..chart_view import ChartView
from ..steady import steady
from ..workspace import Workspace
from . import texts
from .session import PlanSession

_CHART_HEIGHT = 150


@contextmanager
def quietly(*controls: Any) -> Iterator[None]:
    """Block the signals of controls while they are set to follow the plan, so that they do not edit it."""
    for control in controls:
        control.blockSignals(True)
    try:
        yield
    finally:
        for control in controls:
            control.blockSignals(False)


class _DecimalBox(QgsDoubleSpinBox):
    """Turns both a comma and a point into the locale's decimal mark as they are typed."""

    def keyPressEvent(self, event: Any) -> None:
        if event.text() in (",", "."):
            self.lineEdit().insert(self.locale().decimalPoint())
        else:
            super().keyPressEvent(event)


def _metres(least: float, most: float, decimals: int) -> QgsDoubleSpinBox:
    box = _DecimalBox()
    box.setDecimals(decimals)
    box.setRange(least, most)
    box.setKeyboardTracking(False)
    return box


class StationEditor(QWidget):
    """Edits the name, height and mast of the selected stations, and whether they are fixed."""

    def __init__(self, workspace: Workspace, session: PlanSession) -> None:
        super().__init__()
        self._session = session
        self._ground = np.nan
        self.name = QLineEdit()
        self.height_box = _metres(*HEIGHT_RANGE, decimals=3)
        self.height_box.setToolTip(tr("Clear it to take the DEM's height."))
        self.fixed = QCheckBox(tr("Fixed"))
        self.mast = _metres(0, MOST_MAST, decimals=1)
        self.delete_button = QPushButton(tr("Delete"))
        self.status = widgets.text_label()
        grid = QGridLayout(self)
        grid.setContentsMargins(4, 4, 4, 4)
        grid.setVerticalSpacing(3)
        fields = {tr("Name"): self.name, tr("Height [m]"): self.height_box, tr("Mast [m]"): self.mast}
        for row, (label, field) in enumerate(fields.items()):
            grid.addWidget(QLabel(label), row, 0)
            grid.addWidget(field, row, 1)
        grid.addWidget(self.delete_button, 0, 2)
        grid.addWidget(self.fixed, 1, 2)
        grid.addWidget(self.status, 3, 0, 1, 3, Qt.AlignmentFlag.AlignTop)
        grid.setRowStretch(3, 1)
        workspace.on(self.name.editingFinished, self._rename)
        workspace.on(self.height_box.valueChanged, self._set_height, 1)
        workspace.on(self.fixed.clicked, lambda is_fixed: self._change(fixed=is_fixed), 1)
        workspace.on(self.mast.valueChanged, lambda mast: self._change(mast=mast), 1)
        workspace.on(self.delete_button.clicked, lambda: session.edit(session.plan.without(session.stations)))
        workspace.on(self.delete_button.clicked, workspace.canvas.setFocus)  # where Ctrl+Z undoes it

    def _change(self, **fields: Any) -> None:
        self._session.edit(self._session.plan.changed(self._session.stations, **fields))

    def _set_height(self, height: float) -> None:
        """Give the station this height. The DEM's height means that it has none of its own."""
        self._change(height=None if height == self._ground else height)

    def _rename(self) -> None:
        session = self._session
        if len(session.stations) != 1 or not self.name.isModified():
            return
        (old,) = session.stations
        new = self.name.text().strip()
        self.name.setText(old)  # until the new one has proved valid
        session.edit(session.plan.renamed(old, new))
        session.select([new])

    def show_stations(self, assessment: Assessment) -> None:
        """Fill the controls from the selected stations. Only a single one can be named or given a height."""
        chosen = [assessment.plan.names.index(name) for name in self._session.stations]
        stations = [assessment.plan.stations[index] for index in chosen]
        first = chosen[0]
        is_single = len(chosen) == 1
        self._ground = round(float(np.nan_to_num(assessment.ground[first])), 3)
        self.name.setEnabled(is_single)
        self.height_box.setEnabled(is_single)
        with quietly(self.height_box, self.mast):
            self.name.setText(", ".join(self._session.stations))
            self.height_box.setClearValue(self._ground)
            self.height_box.setValue(float(np.nan_to_num(assessment.marks.height[first])))
            self.mast.setValue(stations[0].mast)
            self.fixed.setChecked(all(station.fixed for station in stations))

    def describe(self, assessment: Assessment) -> None:
        """State the selected station's sights and predicted error, also during a drag."""
        text = tr("A new station on the shaded ground would see the selection. Shift-click adds to it.")
        name, *others = self._session.stations
        if not others and name in assessment.plan.names:
            text = f"{texts.about_station(assessment, assessment.plan.names.index(name))}\n{text}"
        self.status.setText(text)


class SightView(QWidget):
    """Shows the selected sight's profile, and switches it on or off."""

    def __init__(self, workspace: Workspace, session: PlanSession) -> None:
        super().__init__()
        self._workspace = workspace
        self._session = session
        self.observe = QCheckBox(tr("Observe"))
        self.status = widgets.text_label()
        self.chart = ChartView(workspace.live)
        self.chart.setMinimumHeight(_CHART_HEIGHT)
        top = widgets.side_by_side(steady(self.status, 2), self.observe)
        top.setStretch(0, 1)
        box = QVBoxLayout(self)
        box.setContentsMargins(4, 0, 4, 0)
        box.setSpacing(0)
        box.addLayout(top)
        box.addWidget(self.chart, 1)
        workspace.on(self.observe.clicked, self._switch, 1)

    def _switch(self, is_on: bool) -> None:
        if self._session.sight:
            self._session.edit(self._session.plan.switched(self._session.sight, is_on))

    def show_sight(self, assessment: Assessment, line: int) -> None:
        lines = assessment.lines
        names = assessment.plan.names
        title = f"{names[lines.start[line]]} → {names[lines.end[line]]}, {lines.length[line]:.0f} m."
        self.status.setText(f"{title} {texts.about_sight(assessment, line)}")
        self.observe.setChecked(not assessment.is_off[line])
        self.observe.setEnabled(bool(lines.is_clear[line] or assessment.is_off[line]))
        marks = assessment.marks
        ends = int(lines.start[line]), int(lines.end[line])
        rules = assessment.plan.settings.rules
        self._workspace.live.ask(
            self,
            lambda _: line_profile(assessment.dem, marks.positions, marks.top, *ends, rules),
            lambda outcome: self._draw(outcome, [names[end] for end in ends]),
        )

    def _draw(self, outcome: Any, names: list[str]) -> None:
        if outcome is None:
            self.chart.show_chart(None)
        else:
            profile, clear_at, clearance = outcome
            self.chart.show_chart(
                lambda figure: draw_profile(figure.subplots(), profile, clear_at, clearance, names)
            )


class SelectionTab(QStackedWidget):
    """Shows the editor of what is selected, or a hint if nothing is."""

    def __init__(self, workspace: Workspace, session: PlanSession) -> None:
        super().__init__()
        self._session = session
        self.stations = StationEditor(workspace, session)
        self.sight = SightView(workspace, session)
        self.hint = widgets.text_label(
            tr(
                "Click on the map to place a station, and drag it to move it. Click a station to edit it and "
                "to shade the ground that sees it. Click a sight for its profile."
            )
        )
        self.hint.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.hint.setMargin(4)
        for page in (self.hint, self.stations, self.sight):
            self.addWidget(page)

    def refresh(self) -> None:
        session = self._session
        assessment = session.current
        if session.shown and session.stations:
            self.stations.describe(session.shown)
        if not session.has_dem or not (session.stations or session.sight):
            self.setCurrentWidget(self.hint)
        elif assessment and session.stations:
            self.stations.show_stations(assessment)
            self.setCurrentWidget(self.stations)
        elif assessment and session.sight:
            line = assessment.line(session.sight)
            if line is not None:
                self.sight.show_sight(assessment, line)
            self.setCurrentWidget(self.hint if line is None else self.sight)

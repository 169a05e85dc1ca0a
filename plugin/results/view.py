"""The verdict, table, chart, findings and map layers of a result. They all select together."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from qgis.core import QgsFeatureRequest
from qgis.PyQt.QtCore import QItemSelection, QItemSelectionModel, QLocale, Qt, pyqtSignal
from qgis.PyQt.QtWidgets import QComboBox, QSplitter, QTableView, QTabWidget, QVBoxLayout, QWidget

from ...geodesy.arrays import Array, groups
from ...processing_provider.compat import tr
from ...reports.colours import GREEN, GREY, ORANGE, RED
from ...reports.report import Picture
from ...reports.row_charts import RowChart
from ...tables.model import columns
from ...tables.model.findings import Finding, Severity
from .. import widgets
from ..background import AlgorithmTask
from ..chart_view import ChartView
from ..data_box import id_text
from ..runs import SETUPS, Finished
from ..workspace import Workspace
from .charts import row_charts
from .findings_list import FindingsList
from .map_layers import ResultLayers
from .shown_result import LOOPS, RUNS, ShownOutput
from .table_model import ResultTable

_TALLEST_PICTURE = 4  # inches; the report has the taller ones
_NO_ROWS = np.zeros(0, dtype=np.int64)


class ResultView(QWidget):
    """Shows a result. `ticked` gives an output, one of its rows and whether to use that row."""

    ticked = pyqtSignal(object, int, bool)
    output_changed = pyqtSignal()

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self.verdict = widgets.text_label()
        self.output = widgets.narrow(QComboBox())
        self.view = widgets.compact(QTableView())
        self.charts = widgets.narrow(QComboBox())
        self.chart = ChartView(workspace.live)
        self.findings = FindingsList()
        self.tabs = QTabWidget()
        self.layers = ResultLayers(workspace, self._follow_result_layer)
        self.outputs: dict[str, ShownOutput] = {}
        self.table: ResultTable | None = None
        self.selected = _NO_ROWS
        self._task: AlgorithmTask | None = None
        self._charts: list[RowChart | Picture] = []
        self._is_selecting = False
        self._lay_out()
        workspace.on(self.output.activated, self._show_output)
        workspace.on(self.charts.activated, self._show_chart)
        workspace.on(self.chart.clicked, self._follow_chart, 2)
        workspace.on(self.findings.chosen, self._show_rows_of, 1)
        workspace.on(self.charts.activated, partial(self.tabs.setCurrentIndex, 0))
        self.clear()

    def _lay_out(self) -> None:
        self.view.setMinimumHeight(76)
        self.view.setSortingEnabled(True)
        self.view.horizontalHeader().setResizeContentsPrecision(50)
        self.view.horizontalHeader().setMinimumSectionSize(20)
        self.chart.setMinimumHeight(110)
        self.tabs.setDocumentMode(True)
        self.tabs.addTab(self.chart, tr("Chart"))
        self.tabs.addTab(self.findings, tr("Findings"))
        splitter = QSplitter(Qt.Orientation.Vertical)
        splitter.setChildrenCollapsible(False)
        splitter.addWidget(self.view)
        splitter.addWidget(self.tabs)
        splitter.setSizes([130, 180])
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(3)
        layout.addWidget(self.verdict)
        layout.addLayout(widgets.side_by_side(self.output, self.charts))
        layout.addWidget(splitter, 1)

    @property
    def shown(self) -> ShownOutput | None:
        return self.outputs.get(self.output.currentData())

    # Showing

    def _show_verdict(self, text: str, colour: str) -> None:
        self.verdict.setText(text)
        self.verdict.setStyleSheet(f"QLabel {{ border: 2px solid {colour}; border-left-width: 7px }}")

    def _list_findings(self, findings: Sequence[Finding], to_front: bool) -> None:
        """List the findings. With `to_front`, their tab comes to the front if any is serious."""
        self.findings.show_findings(findings)
        serious = len(self.findings.serious)
        self.tabs.setTabText(1, f"{tr('Findings')} ({serious})" if serious else tr("Findings"))
        self.tabs.setCurrentIndex(int(to_front and serious > 0))

    def clear(self) -> None:
        self.view.setModel(None)
        self.outputs = {}
        self.table = self._task = None
        self.output.clear()
        self.charts.clear()
        self.chart.show_chart(None)
        self.layers.clear()
        self._list_findings([], False)
        self._show_verdict(tr("Choose the data and press Run, or open field files."), GREY)

    def show_failure(self, findings: Sequence[Finding]) -> None:
        self.clear()
        self._list_findings(findings, True)
        self._show_verdict(tr("There is no result. The findings say why."), RED)

    def mark_stale(self) -> None:
        self._show_verdict(tr("Out of date: an input or an option has changed. Run again."), GREY)
        self.layers.mark_stale()

    def show_result(self, task: AlgorithmTask, finished: Finished) -> None:
        """Show a finished run, turning to the last output that has a failed row, if any has."""
        is_rerun = self._task is not None and self._task.algorithm.name() == task.algorithm.name()
        wanted = self.output.currentData() if is_rerun else None
        self._task = task
        self.outputs = ShownOutput.all_of(task, self._workspace.state.fields)
        self.layers.show({name: shown for name, shown in self.outputs.items() if name != LOOPS})
        if finished.sections is not None:
            self.outputs[RUNS] = ShownOutput.all_of(finished.sections, {})[RUNS]
        findings = list(finished.findings)
        if self.layers.is_sketch:
            text = tr("most stations have no position, so this is a sketch from the observations alone")
            findings.append(Finding(Severity.INFO, tr("The map"), text, code="map_is_sketch"))
        self._list_findings(findings, True)
        verdict = replace(task.algorithm.verdict, warnings=len(self.findings.serious))
        colour = GREEN if verdict.is_sound else ORANGE
        self._show_verdict(verdict.line(str(QLocale().decimalPoint())), RED if verdict.has_failed else colour)
        self.output.clear()
        for name, shown in self.outputs.items():
            self.output.addItem(tr(shown.output.label), name)
        failing = [name for name, shown in self.outputs.items() if shown.failed.any() and name != LOOPS]
        widgets.set_value(self.output, failing[-1] if failing and wanted != LOOPS else wanted)
        self._show_output()

    def _show_output(self) -> None:
        """Show the chosen output's table, the worst row first, and its charts."""
        shown = self.shown
        if shown is None or self._task is None:
            return
        inputs = self._task.algorithm.declaration.tables
        has_use = any(table.name == shown.output.extends and columns.USE in table.columns for table in inputs)
        can_leave_out = has_use and not shown.output.merges_rows
        self.table = ResultTable(shown, can_leave_out or shown.output.name == RUNS)
        self.table.ticked.connect(partial(self.ticked.emit, shown))
        self.view.horizontalHeader().setSortIndicator(self.table.place_of_test, Qt.SortOrder.DescendingOrder)
        self.view.setModel(self.table)
        self.table.sort(self.table.place_of_test, Qt.SortOrder.DescendingOrder)
        self.table.modelReset.connect(self._select_in_table)
        self._fit_columns(self.table)
        self.view.selectionModel().selectionChanged.connect(
            self._workspace.messages.guarded(self._follow_table, 0)
        )
        pictures = [
            picture for picture in self._task.algorithm.pictures if picture.height <= _TALLEST_PICTURE
        ]
        charts_of_rows = row_charts(shown)
        self._charts = [*charts_of_rows, *pictures]
        self.charts.clear()
        self.charts.addItems(
            [*(chart.title for chart in charts_of_rows), *(tr(picture.description) for picture in pictures)]
        )
        self.selected = _NO_ROWS
        self._show_chart()
        self.follow_stations()
        self.output_changed.emit()

    def _fit_columns(self, table: ResultTable) -> None:
        """Fit the columns closer than Qt would, which keeps room for the sorting arrow in every heading."""
        for place in range(table.columnCount()):
            heading = self.view.fontMetrics().horizontalAdvance(
                table.headerData(place, Qt.Orientation.Horizontal)
            )
            arrow = 14 * (place == table.place_of_test)
            self.view.setColumnWidth(place, max(self.view.sizeHintForColumn(place) + 3, heading + 12 + arrow))

    def _chart(self) -> RowChart | Picture | None:
        return self._charts[self.charts.currentIndex()] if self.charts.count() else None

    def _show_chart(self) -> None:
        chart = self._chart()
        if isinstance(chart, RowChart):
            self.chart.show_chart(partial(chart.draw, self.selected))
        else:
            self.chart.show_chart(None if chart is None else chart.draw)

    # Selecting

    @contextmanager
    def _selecting(self) -> Iterator[None]:
        """Ignore the views' signals within, so that a selection does not echo between them."""
        before, self._is_selecting = self._is_selecting, True
        try:
            yield
        finally:
            self._is_selecting = before

    def select(self, rows: Array, source: Any = None) -> None:
        """Select these rows of the output in every view but the `source` of the selection."""
        if self.shown is None or self._is_selecting:
            return
        self.selected = rows
        with self._selecting():
            if source is not self.view:
                self._select_in_table()
            if source is not self.layers:
                self.layers.select(self.shown.output.name, rows)
            if source is not self._workspace.data:
                self._select_stations(set(self.shown.stations[rows].ravel().tolist()))
        self._show_chart()

    def _select_in_table(self) -> None:
        """Highlight the selected rows in the table as it is sorted now, and scroll to the first."""
        if self.table is None:
            return
        places = np.flatnonzero(np.isin(self.table.order, self.selected))
        selection = QItemSelection()
        for run in (places[group] for group in groups(places - np.arange(len(places)))):
            selection.select(
                self.table.index(run[0], 0), self.table.index(run[-1], self.table.columnCount() - 1)
            )
        with self._selecting():
            self.view.selectionModel().select(selection, QItemSelectionModel.SelectionFlag.ClearAndSelect)
        if len(places):
            self.view.scrollTo(self.table.index(places[0], 0))

    def _select_stations(self, ids: set[str]) -> None:
        data = self._workspace.data
        key = data.station_key()
        if key and not data.only_selected:  # where the selection is an input, it must stay
            layer = data.layer("STATIONS")
            request = QgsFeatureRequest().setFlags(QgsFeatureRequest.Flag.NoGeometry)
            layer.selectByIds(
                [station.id() for station in layer.getFeatures(request) if id_text(station[key]) in ids]
            )

    def _follow_table(self) -> None:
        if self.table is not None:
            places = [index.row() for index in self.view.selectionModel().selectedRows()]
            self.select(self.table.order[places], self.view)

    def _follow_chart(self, x: float, y: float) -> None:
        chart = self._chart()
        if isinstance(chart, RowChart) and (row := chart.nearest(x, y)) is not None:
            self.select(np.array([row]))

    def _turn_to(self, name: str) -> None:
        if name != self.output.currentData():
            with self._selecting():
                widgets.set_value(self.output, name)
                self._show_output()

    def _follow_result_layer(self, name: str, rows: list[int]) -> None:
        if not self._is_selecting and (rows or name == self.output.currentData()):
            self._turn_to(name)
            self.select(np.array(rows, dtype=np.int64), self.layers)

    def follow_stations(self) -> None:
        """Select the rows that start at the one selected station, or that lie among several."""
        data = self._workspace.data
        key = data.station_key()
        if self.shown is None or self._is_selecting or not key or data.only_selected:
            return
        ids = list({id_text(station[key]) for station in data.layer("STATIONS").getSelectedFeatures()})
        ends = self.shown.stations if len(ids) > 1 else self.shown.stations[:, :1]
        self.select(np.flatnonzero(np.isin(ends, ids).all(axis=1)), data)

    def _show_rows_of(self, finding: Finding) -> None:
        """Select the rows that a finding is about, in the result or else in the input's attribute table."""
        if not (finding.rows and finding.parameter):
            return
        name = next(
            (name for name, shown in self.outputs.items() if shown.output.extends == finding.parameter), ""
        )
        layer = self._workspace.data.layer("LEVELLING" if finding.parameter == SETUPS else finding.parameter)
        if name and not self.outputs[name].output.merges_rows:
            self._turn_to(name)
            self.select(
                np.array([row for row in finding.rows if row < len(self.outputs[name].table)], dtype=np.int64)
            )
        elif layer is not None:
            fids = sorted(layer.allFeatureIds(), key=lambda fid: (fid < 0, abs(fid)))
            layer.selectByIds([fids[row] for row in finding.rows if row < len(fids)])
            self._workspace.iface.showAttributeTable(layer, "is_selected()")

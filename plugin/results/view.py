"""The table, chart, findings and map layers of a result. They all select together."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from qgis.core import QgsFeatureRequest
from qgis.PyQt.QtCore import QItemSelection, QItemSelectionModel, Qt, pyqtSignal
from qgis.PyQt.QtWidgets import QComboBox, QSplitter, QTableView, QTabWidget, QVBoxLayout, QWidget

from ...computations.epochs.outputs import OUTPUT as MOVEMENTS
from ...computations.field.outputs import LEFT_OUT
from ...computations.framework.outputs import MAIN_OUTPUT
from ...geodesy.arrays import Array, groups
from ...geodesy.errors import listing
from ...processing_provider.compat import tr
from ...reports.causes import Suspect
from ...reports.report import Picture
from ...reports.row_charts import RowChart
from ...tables.model import columns
from ...tables.model.findings import Finding, Severity
from .. import widgets
from ..background import AlgorithmTask
from ..chart_view import ChartView
from ..comparing.result import MarkChart, mark_chart
from ..data_box import id_text
from ..workspace import Workspace
from .charts import row_charts
from .findings_list import FindingsList
from .map_layers import ResultLayers
from .shown_result import LOOPS, RUNS, ShownOutput
from .suspects import suspect_rows
from .table_model import ResultTable
from .use_column import reading_order

_TALLEST_PICTURE = 4  # inches; the report has the taller ones
_MEASURED_ROWS = 50  # from which the columns take their widths
_NO_ROWS = np.zeros(0, dtype=np.int64)


def _stacked(top: QWidget, main: QWidget) -> QWidget:
    both = QWidget()
    layout = QVBoxLayout(both)
    layout.setContentsMargins(0, 0, 0, 0)
    layout.setSpacing(2)
    layout.addWidget(top)
    layout.addWidget(main, 1)
    return both


class ResultView(QWidget):
    """Shows a result. `ticked` gives an output, one of its rows and whether to use that row.

    `row_chosen` gives an output and the one row that is selected in it.
    """

    ticked = pyqtSignal(object, int, bool)
    row_chosen = pyqtSignal(object, int)
    output_changed = pyqtSignal()

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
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
        self._wanted: str | None = None
        self._charts: list[RowChart | MarkChart | Picture] = []
        self._is_selecting = False
        self._lay_out()
        workspace.on(self.output.activated, self._show_output)
        workspace.on(self.output.activated, self._keep_output)
        workspace.on(self.ticked, self._keep_output)
        workspace.on(self.charts.activated, self._show_chart)
        workspace.on(self.tabs.currentChanged, self._show_chart)
        workspace.on(self.chart.clicked, self._follow_chart, 2)
        workspace.on(self.findings.chosen, self._show_rows_of, 1)
        self.clear()

    def _lay_out(self) -> None:
        self.view.setMinimumHeight(76)
        self.view.setSortingEnabled(True)
        self.view.setHorizontalScrollMode(QTableView.ScrollMode.ScrollPerPixel)
        self.view.horizontalHeader().setMinimumSectionSize(20)
        self.chart.setMinimumHeight(110)
        self.tabs.setDocumentMode(True)
        self.tabs.addTab(_stacked(self.charts, self.chart), tr("Chart"))
        self.tabs.addTab(self.findings, tr("Findings"))
        splitter = QSplitter(Qt.Orientation.Horizontal)
        splitter.setChildrenCollapsible(False)
        for place, (part, share) in enumerate(((_stacked(self.output, self.view), 3), (self.tabs, 2))):
            splitter.addWidget(part)
            splitter.setStretchFactor(place, share)
        splitter.setSizes([480, 320])
        layout = QVBoxLayout(self)
        layout.setContentsMargins(2, 0, 2, 0)
        layout.addWidget(splitter)

    @property
    def shown(self) -> ShownOutput | None:
        return self.outputs.get(self.output.currentData())

    # Showing

    def _list_findings(self, findings: Sequence[Finding], to_front: bool) -> None:
        """List the findings. With `to_front`, their tab comes to the front if any is serious."""
        self.findings.show_findings(findings)
        serious = len(self.findings.serious)
        self.tabs.setTabText(1, f"{tr('Findings')} ({serious})" if serious else tr("Findings"))
        self.tabs.setCurrentIndex(int(to_front and serious > 0))

    def clear(self) -> None:
        """Empty the views. The layers stay in the project."""
        self.view.setModel(None)
        self.outputs = {}
        self.table = self._task = self._wanted = None
        self.output.clear()
        self.charts.clear()
        self.chart.show_chart(None)
        self.layers.let_go()
        self._list_findings([], False)

    def show_failure(self, findings: Sequence[Finding]) -> None:
        self.layers.mark_stale()
        self.clear()
        self._list_findings(findings, True)

    def show_result(self, task: AlgorithmTask, findings: Sequence[Finding]) -> None:
        """Show the tables of a run: one with a failed row, else the one that the user has turned to."""
        if self._task is None or self._task.algorithm.name() != task.algorithm.name():
            self._wanted = None
        self._task = task
        self.layers.let_go()
        self.outputs = ShownOutput.all_of(task, self._workspace.state.fields)
        self.charts.clear()
        self._list_findings(findings, True)
        self.output.clear()
        for name, shown in self.outputs.items():
            self.output.addItem(f"{tr(shown.output.label)} ({len(shown.table)})", name)
        main = [name for name, shown in self.outputs.items() if shown.output.by_default]
        failing = [name for name in main if self.outputs[name].failed.any() and name != LOOPS]
        wants_other = self._wanted in self.outputs and (self._wanted == LOOPS or self._wanted not in main)
        widgets.set_value(self.output, failing[-1] if failing and not wants_other else self._wanted)
        self._show_output()

    def show_on_map(self, package: Path) -> None:
        """Save the result in a GeoPackage, and show it as layers."""
        with self._selecting():
            self.layers.show(self.outputs, package)
            if self.shown is not None:
                self.layers.select(self.shown.output.name, self.selected)
        if remark := self._remark_on_map():
            self._list_findings([remark, *self.findings.findings], True)

    def _remark_on_map(self) -> Finding | None:
        """Return what the user must know to read the map: that it is a sketch, or what it leaves out."""
        if self.layers.is_sketch:
            text = tr("most stations have no position, so this is a sketch from the observations alone")
            return Finding(Severity.INFO, tr("The map"), text, code="map_is_sketch")
        points = self.outputs.get(MAIN_OUTPUT)
        if points is None or MAIN_OUTPUT not in self.layers.shown or not len(points.unplaced):
            return None
        text = tr("it lacks {}, and the lines to them, since they have no position")
        remedy = tr("The tables have them all.")
        names = listing(points.unplaced)
        return Finding(Severity.INFO, tr("The map"), text.format(names), remedy, code="map_lacks_points")

    def show_cause(self, suspects: Sequence[Suspect], points: Sequence[str]) -> None:
        """Have only these suspects and points stand out on the map. Without any, all suspect rows do."""
        drawn = {name: self.outputs[name] for name in self.layers.shown}
        rows = suspect_rows(drawn, suspects, points) if suspects or points else {}
        for name in drawn:
            self.layers.mark_cause(name, rows.get(name))

    def let_marks_be_clicked(self) -> None:
        """Have a click on the map select a mark of a comparison, which shows its chart."""
        if (layer := self.layers.layer(MOVEMENTS.name)) is not None:
            self._workspace.iface.setActiveLayer(layer)
            self._workspace.iface.actionSelect().trigger()

    def _keep_output(self) -> None:
        self._wanted = self.output.currentData()

    def _show_output(self) -> None:
        """Show the chosen output's table, the worst row first, and its charts."""
        shown = self.shown
        if shown is None or self._task is None:
            return
        inputs = self._task.algorithm.declaration.tables
        has_use = any(table.name == shown.output.extends and columns.USE in table.columns for table in inputs)
        can_leave_out = (has_use and not shown.output.merges_rows) or LEFT_OUT in shown.output.columns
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
        self._list_charts(shown, self._task)
        self.selected = _NO_ROWS
        self._show_chart()
        self.follow_stations()
        self.output_changed.emit()

    def _list_charts(self, shown: ShownOutput, task: AlgorithmTask) -> None:
        """Offer the charts of an output's rows, and then those of the report that fit under the map."""
        of_rows: Sequence[RowChart | MarkChart]
        of_rows = [mark_chart(task)] if shown.output is MOVEMENTS else row_charts(shown)
        pictures = [picture for picture in task.result.report.pictures if picture.height <= _TALLEST_PICTURE]
        self._charts = [*of_rows, *pictures]
        self.charts.clear()
        self.charts.addItems([chart.title for chart in of_rows])
        self.charts.addItems([tr(picture.description) for picture in pictures])

    def _fit_columns(self, table: ResultTable) -> None:
        """Fit the columns closer than Qt would, which keeps room for the sorting arrow in every heading."""
        width_of = self.view.fontMetrics().horizontalAdvance
        first_rows = table.order[:_MEASURED_ROWS].tolist()
        for place in range(table.columnCount()):
            cells = max((width_of(table.text(row, place)) for row in first_rows), default=0)
            tick_box = 24 * (place == 0 and table.used is not None)
            lines = table.headerData(place, Qt.Orientation.Horizontal).splitlines()
            heading = max(map(self.view.horizontalHeader().fontMetrics().horizontalAdvance, lines))
            arrow = 14 * (place == table.place_of_test)
            self.view.setColumnWidth(place, max(cells + 12 + tick_box, heading + 12 + arrow))

    def _chart(self) -> RowChart | MarkChart | Picture | None:
        return self._charts[self.charts.currentIndex()] if self.charts.count() else None

    def _show_chart(self) -> None:
        """Draw the chosen chart, unless the findings hide it."""
        chart = self._chart() if self.tabs.currentIndex() == 0 else None
        if isinstance(chart, (RowChart, MarkChart)):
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
        if len(rows) and self.shown.output is MOVEMENTS:
            self.tabs.setCurrentIndex(0)
        if len(rows) == 1:
            self.row_chosen.emit(self.shown, int(rows[0]))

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
        extending = (shown for shown in self.outputs.values() if shown.output.extends == finding.parameter)
        shown = next(extending, None)
        layer = self._workspace.data.layer(finding.parameter)
        if shown is not None and not shown.output.merges_rows:
            self._turn_to(shown.output.name)
            self.select(np.array([row for row in finding.rows if row < len(shown.table)], dtype=np.int64))
        elif layer is not None:
            fids = sorted(layer.allFeatureIds(), key=reading_order)
            layer.selectByIds([fids[row] for row in finding.rows if row < len(fids)])
            self._workspace.iface.showAttributeTable(layer, "is_selected()")

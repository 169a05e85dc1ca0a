"""The panel's own widgets under PyQt6, worked with the mouse and keys. scripts/test-qt6 runs this."""

import ast
import os
import sys
import time
from functools import reduce
from importlib import import_module
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from PyQt6.QtCore import QPoint, Qt, QTranslator
from PyQt6.QtTest import QTest
from PyQt6.QtWidgets import QApplication, QDialogButtonBox, QTableView
from qt6 import without_qgis

from builders import EXAMPLES, ROOT
from plumbline import computations
from plumbline.computations.framework.parameters import Numeric
from plumbline.computations.registry import COMPUTATIONS
from plumbline.tables.model.findings import Finding, Severity
from plumbline.tables.model.input_table import InputTable

without_qgis.install()
APPLICATION = QApplication([])
LEFT = Qt.MouseButton.LeftButton
SHIPPED = [*ROOT.glob("plugin/**/*.py"), *ROOT.glob("processing_provider/**/*.py")]


def panel(name):
    return import_module(f"plumbline.plugin.{name}")


@pytest.fixture(autouse=True)
def failures(monkeypatch):
    """Qt hands what a slot or an event handler raises to this hook."""
    caught = []
    monkeypatch.setattr(sys, "excepthook", lambda _, error, __: caught.append(error))
    yield caught
    APPLICATION.processEvents()
    assert not caught


def shown(widget, name):
    """PLUMBLINE_SCREENSHOTS names a folder for its picture."""
    widget.show()
    APPLICATION.processEvents()
    if folder := os.environ.get("PLUMBLINE_SCREENSHOTS"):
        widget.grab().save(str(Path(folder) / f"qt6_{name}.png"))
    return widget


def dotted(node):
    if isinstance(node, ast.Attribute):
        return [*dotted(node.value), node.attr]
    return [node.id if isinstance(node, ast.Name) else ""]


def test_every_name_from_qt_is_in_qt6():
    looked_at = 0
    for path in SHIPPED:
        nodes = list(ast.walk(ast.parse(path.read_text(encoding="utf-8"))))
        imports = [each for each in nodes if str(getattr(each, "module", "")).startswith("qgis.PyQt")]
        known = {
            name.name: getattr(sys.modules[each.module], name.name) for each in imports for name in each.names
        }
        for owner, *members in (dotted(each) for each in nodes if isinstance(each, ast.Attribute)):
            if owner in known:
                reduce(getattr, members, known[owner])
                looked_at += 1
    assert looked_at > 150


@pytest.mark.parametrize("computation", COMPUTATIONS.values(), ids=COMPUTATIONS)
def test_the_options_show_and_refuse_a_bad_number(computation, monkeypatch):
    editors = panel("editors")
    monkeypatch.setattr(editors, "_layer", editors._typed)  # the box of layers is QGIS's
    main = panel("options").MainOptions()
    main.offer(computation, {})
    dialog = shown(panel("options").OptionsDialog(None, computation, {}), computation.id)
    assert dialog.values() == {}
    for parameter in [each for each in dialog._options if isinstance(each, Numeric)][:1]:
        QTest.keyClicks(dialog.editors[parameter.name].widget, "much")
        QTest.mouseClick(dialog.buttons.button(QDialogButtonBox.StandardButton.Ok), LEFT)
        assert dialog.isVisible() and "give a number" in dialog.problem.text()


def test_the_table_sorts_and_a_row_is_ticked_off():
    folder = EXAMPLES / "bauernfeind"
    result = computations.heightnetwork(folder / "stations.csv", folder / "sights.csv", refraction="mixed")
    (output,) = (each for each in COMPUTATIONS["heightnetwork"].outputs if each.name == "OUTPUT_SIGHTS")
    table = InputTable(output.label, output.extends, result.output_sights)
    model = panel("results.table_model").ResultTable(
        panel("results.shown_result").ShownOutput(output, table, None), can_leave_out=True
    )
    view = panel("widgets").compact(QTableView())
    view.setModel(model)
    view.setSortingEnabled(True)
    view.resize(700, 300)
    view.sortByColumn(model.place_of_test, Qt.SortOrder.DescendingOrder)
    worst = int(np.nanargmax(np.abs(result.output_sights["w_test"])))
    assert model.order[0] == worst
    assert model.headerData(model.place_of_test, Qt.Orientation.Horizontal, 0) == "Test\nvalue"

    ticks = []
    model.ticked.connect(lambda *tick: ticks.append(tick))
    cell = shown(view, "table").visualRect(model.index(0, 0))
    for _ in range(2):
        QTest.mouseClick(view.viewport(), LEFT, pos=QPoint(cell.left() + 9, cell.center().y()))
    assert ticks == [(worst, False), (worst, True)]


def test_a_chart_is_drawn_in_its_thread_and_follows_the_mouse(failures):
    live = panel("background").Live(SimpleNamespace(guarded=lambda slot: slot, fail=failures.append))
    view = panel("chart_view").ChartView(live)
    view.resize(400, 200)
    view.show()
    view.show_chart(lambda figure: figure.subplots().plot([0, 10], [0, 4]))
    deadline = time.monotonic() + 60
    while live.is_busy and time.monotonic() < deadline:
        QTest.qWait(10)
    seen = []
    view.hovered.connect(seen.append)
    view.clicked.connect(lambda *place: seen.append(place))
    middle = view._frame.box.center().toPoint()
    QTest.mouseMove(view, middle)
    QTest.mouseClick(shown(view, "chart"), LEFT, pos=middle)
    live.shut_down()
    assert seen[-2:] == [pytest.approx(5, abs=0.1), pytest.approx((5, 2), abs=0.1)]


def test_a_finding_is_chosen_by_a_click():
    findings = panel("results.findings_list").FindingsList()
    warning = Finding(Severity.WARNING, "<b>P1</b>", "it is doubtful", "Check it.")
    findings.show_findings([Finding(Severity.INFO, "The network", "it is fine", ""), warning])
    chosen = []
    findings.chosen.connect(chosen.append)
    first = shown(findings, "findings").visualItemRect(findings.item(0))
    QTest.mouseClick(findings.viewport(), LEFT, pos=first.center())
    assert chosen == [warning]


def test_the_plans_settings_and_boxes_take_keys():
    workspace = SimpleNamespace(on=lambda signal, slot, arguments=0: signal.connect(slot))
    plan = import_module("plumbline.geodesy.planning.network_plan").NetworkPlan()
    edits = []
    tab = panel("planner.settings").SettingsTab(workspace, SimpleNamespace(plan=plan, edit=edits.append))
    tab.refresh()
    QTest.keyClick(shown(tab, "plan_settings").controls["ROUNDS"], Qt.Key.Key_Up)
    assert [each.settings.rounds for each in edits] == [plan.settings.rounds + 1]

    box = panel("planner.selection")._metres(0, 100, decimals=2)
    box.selectAll()
    QTest.keyClicks(box, "1,5\r")
    assert box.value() == 1.5


def test_the_german_translation_loads():
    german = QTranslator()
    assert german.load(str(ROOT / "plugin/i18n/plumbline_de.qm"))
    assert german.translate("Plumbline", "Shape of the Earth") == "Gestalt der Erde"


@pytest.mark.filterwarnings("ignore::plumbline.computations.PlumblineWarning")
def test_a_report_is_saved_as_pdf(tmp_path):
    result = computations.fieldheights(EXAMPLES / "field/day1.gsi")
    path = Path(os.environ.get("PLUMBLINE_SCREENSHOTS", tmp_path)) / "qt6_report.pdf"
    panel("report_pdf").save_pdf(result.report, path)
    pdf = path.read_bytes()
    assert pdf.count(b"/Type /Page\n") >= 3 and b"/Subtype /Image" in pdf

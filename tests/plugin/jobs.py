"""Whole jobs in the panel, on a screen of 1366 x 768. It runs inside QGIS; test_desktop.py starts it."""

import json
import shutil
from pathlib import Path

import numpy as np
from desktop import (
    FOLDER,
    canvas,
    click,
    dock,
    iface,
    messages,
    modal,
    open_tab,
    pick,
    project,
    resize_window,
    screenshot,
    settled,
    type_text,
    until,
    xdotool,
)
from qgis.core import QgsFeature, QgsVectorFileWriter, QgsVectorLayer
from qgis.PyQt.QtCore import QMimeData, QPoint, QPointF, Qt, QUrl
from qgis.PyQt.QtGui import QDropEvent
from qgis.PyQt.QtWidgets import QDialogButtonBox, QLineEdit, QScrollArea
from scenarios import load_example, open_the_panel

ROOT = Path(__file__).resolve().parent.parent.parent
OK = QDialogButtonBox.StandardButton.Ok
TRUE_HEIGHTS = {"P1": 250.0, "P2": 253.1, "P3": 247.4, "P4": 251.8, "P5": 258.3}


def type_into(widget, text):
    yield from click(widget)
    widget.window().activateWindow()
    widget.setFocus()
    widget.selectAll()
    yield from until(widget.hasFocus)
    yield from type_text(text)
    yield from xdotool("key", "Return")
    yield from settled()


def result_layers():
    return {
        each.name(): each for each in project.mapLayers().values() if each.customProperty("plumbline/result")
    }


def heights(name="h_adj"):
    table = dock().compute.result.outputs["OUTPUT"].table.data
    return dict(zip(table[table.names[table.names[0] == "fid"]], table[name]))


def fits():
    area = dock().findChild(QScrollArea)
    assert iface.mainWindow().height() <= 740 and dock().width() <= 380
    assert (
        area.widget().height() <= area.viewport().height()
        and area.widget().width() <= area.viewport().width()
    )


def open_on_a_small_screen():
    """Open the panel on an empty project, in what a title bar and a task bar leave of 768 pixels."""
    yield from resize_window(1366, 700)
    yield from open_the_panel()


def the_example_fits_a_small_screen():
    yield from load_example()
    for page in dock().pages:
        yield from open_tab(page)
        fits()


def open_by_the_button(path):
    yield from click(dock().files_button)
    dialog = yield from modal()
    yield from type_into(dialog.findChild(QLineEdit, "fileNameEdit"), path)


def untick_first_row(result):
    box = result.view.visualRect(result.table.index(0, 0))
    yield from click(result.view.viewport(), QPoint(box.left() + 9, box.center().y()))


def from_a_field_file_to_checked_heights():
    project.clear()
    page, result = dock().compute, dock().compute.result
    yield from open_by_the_button(ROOT / "examples/field/day1.gsi")
    assert page.chosen.id == "heightnetwork" and "free network" in result.verdict.text()
    yield from pick(page.known_point.station, "P1")
    yield from type_into(page.known_point.height_box, "250")
    yield from screenshot("blunder")
    fits()
    assert result.verdict.text().startswith("Not to be trusted yet: fixed on P1")
    layers = result_layers()
    assert set(layers) == {"Adjusted heights (sketch)", "Adjusted sights (sketch)"}
    places = {each["id"]: each.geometry() for each in layers["Adjusted heights (sketch)"].getFeatures()}
    assert abs(places["P2"].distance(places["P4"]) - np.hypot(90, 65)) < 0.05
    assert [result.table.index(0, column).data() for column in (0, 1)] == ["P2", "P4"]
    assert result.table.place_of("w_test") == 3 and result.shown.failed[result.table.order[0]]

    finding = next(row for row, each in enumerate(result.findings.findings) if each.code.startswith("cause_"))
    yield from click(
        result.findings.viewport(), result.findings.visualItemRect(result.findings.item(finding)).center()
    )
    assert ("P2", "P4") in [
        (each["from_id"], each["to_id"]) for each in layers["Adjusted sights (sketch)"].selectedFeatures()
    ]
    yield from untick_first_row(result)
    yield from screenshot("blunder_left_out")
    assert result.verdict.text().startswith("Sound"), result.findings.serious
    assert result_layers() == layers
    assert all(abs(height - TRUE_HEIGHTS[name]) < 0.002 for name, height in heights().items())
    (left_out,) = np.flatnonzero(~result.table.used)
    assert abs(result.shown.table.data["residual"][left_out] - 0.03) < 0.003


def table_chart_and_map_select_together():
    result = dock().compute.result
    lines = result_layers()["Adjusted sights (sketch)"]
    result.tabs.setCurrentIndex(0)
    yield from settled()
    yield from click(result.chart, QPoint(result.chart.width() // 2, 40))
    (row,) = result.selected
    (feature,) = lines.selectedFeatures()
    assert [feature["from_id"], feature["to_id"]] == list(result.shown.stations[row])
    assert [result.table.order[each.row()] for each in result.view.selectionModel().selectedRows()] == [row]
    result_layers()["Adjusted heights (sketch)"].selectByExpression("id = 'P3'")
    assert list(result.shown.stations[result.selected, 0]) == ["P3"]
    header = result.view.horizontalHeader()
    yield from click(header.viewport(), QPoint(header.sectionViewportPosition(1) + 20, 8))
    shown = [float(result.table.index(place, 1).data()) for place in range(5)]
    assert (
        shown in (sorted(shown), sorted(shown)[::-1])
        and len(result.view.selectionModel().selectedRows()) == 1
    )
    yield from screenshot("selected")


def a_result_goes_out_of_date():
    page, result = dock().compute, dock().compute.result
    before = heights("sd_h")
    yield from click(page.more_button)
    dialog = yield from modal()
    dialog.tabs.setCurrentIndex(2)
    yield from pick(dialog.editors["VARIANCE"].widget, "apriori")
    dialog.editors["SD_ZENITH"].widget.setText("12,5")
    yield from screenshot("options", dialog)
    yield from click(dialog.buttons.button(OK))
    yield from screenshot("stale")
    assert page.is_stale and not page.write_button.isEnabled() and "Out of date" in result.verdict.text()
    assert all("out of date" in name for name in result_layers())
    yield from click(page.run_button)
    assert (
        page.task.parameters["SD_ZENITH"] == 12.5
        and heights("sd_h") != before
        and page.write_button.isEnabled()
    )
    sights = dock().workspace.data.layer("SIGHTS")
    sights.startEditing()
    sights.changeAttributeValue(1, sights.fields().indexOf("slope_dist"), 5.0)
    assert page.is_stale
    sights.rollBack()


def the_job_is_kept_with_the_project():
    page, result = dock().compute, dock().compute.result
    yield from click(page.run_button)
    before = heights()
    assert project.write(str(FOLDER / "job.qgs"))
    project.clear()
    assert project.read(str(FOLDER / "job.qgs"))
    yield from settled()
    assert not result_layers() and json.loads(project.readEntry("plumbline", "dock")[0])["version"] == 2
    yield from click(page.run_button)
    assert heights() == before and page.task.parameters["VARIANCE"] == "apriori"
    yield from pick(result.output, "OUTPUT_SIGHTS")
    page.use_action.trigger()
    sights = dock().workspace.data.layer("SIGHTS")
    assert [(each["from_id"], each["to_id"]) for each in sights.getFeatures('"use" = 0')] == [("P2", "P4")]
    assert sights.commitChanges() and not page.is_stale and not dock().workspace.state.use
    yield from click(page.run_button)
    assert heights() == before


def a_real_field_file_with_a_blunder():
    source = ROOT.parent / "shared/instruments/leica_network.gsi"
    if not source.exists():  # the project may not hold a copy; the simulated file above stands in
        return
    project.clear()
    lines = source.read_text().splitlines()
    first = lines[1].split()[0][8:]
    setup_end = next(row for row, line in enumerate(lines[1:], 1) if line.startswith("*41"))
    for row in (row for row in range(1, setup_end) if first in lines[row].split()[0]):
        lines[row] = lines[row].replace("87..10+0000000000001565", "87..10+0000000000001595")
    (FOLDER / "leica_network.gsi").write_text("\n".join(lines) + "\n")
    yield from open_by_the_button(FOLDER / "leica_network.gsi")
    result = dock().compute.result
    yield from screenshot("leica")
    assert [result.table.index(0, column).data() for column in (0, 1)] == ["BP04", "BP03"]
    yield from untick_first_row(result)
    yield from screenshot("leica_left_out")
    (FOLDER / "leica_network.gsi").unlink()


def a_dropped_field_book():
    project.clear()
    page = dock().compute
    rows = [
        "point,backsight,foresight",
        "BM1,1.500,",
        "TP,1.200,0.500",
        "BM2,0.800,0.700",
        "TP,0.400,1.300",
        "BM1,,1.401",
    ]
    (FOLDER / "book.csv").write_text("\n".join(rows))
    dropped = QMimeData()
    dropped.setUrls([QUrl.fromLocalFile(str(FOLDER / "book.csv"))])
    buttons = Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier
    dock().dropEvent(QDropEvent(QPointF(50, 50), Qt.DropAction.CopyAction, dropped, *buttons))
    yield from settled()
    assert page.chosen.id == "levellingnetwork", page.result.findings.findings
    yield from pick(page.known_point.station, "BM1")
    yield from type_into(page.known_point.height_box, "100")
    yield from screenshot("level")
    assert abs(heights()["BM2"] - 101.5005) < 1e-6


def a_wrong_run_and_the_users_own_benchmarks():
    """Out by BM2 to the new BM3 and back. The forward run to BM2 has a blunder of 40 mm."""
    project.clear()
    page, result = dock().compute, dock().compute.result
    own = project.addMapLayer(
        QgsVectorLayer("None?field=id:string&field=height:double&field=fixed:int", "own", "memory")
    )
    marks = [QgsFeature(), QgsFeature()]
    marks[0].setAttributes(["BM1", 100.0, 1])
    marks[1].setAttributes(["BM2", None, 0])
    own.dataProvider().addFeatures(marks)
    yield from settled()
    readings = [
        "BM1,1.54,",
        "TP,1.2,0.5",
        "BM2,1.0,0.7",
        "TP,1.1,0.9",
        "BM3,0.8,0.8",
        "TP,0.9,1.1",
        "BM2,0.8,1.0",
    ]
    rows = [f"{each},40,40" for each in (*readings, "TP,0.4,1.3", "BM1,,1.4")]
    (FOLDER / "spur.csv").write_text("\n".join(["point,backsight,foresight,back_dist,fore_dist", *rows]))
    yield from open_by_the_button(FOLDER / "spur.csv")
    yield from click(page.run_button)
    yield from screenshot("runs")
    fits()
    assert dock().workspace.data.layer("STATIONS") is own
    assert "Not to be trusted yet" in result.verdict.text() and result.output.currentData() == "OUTPUT_RUNS"
    assert [result.table.index(0, column).data() for column in (0, 1, 2)] == ["BM1", "BM2", "20.00"]
    yield from untick_first_row(result)
    assert abs(heights()["BM2"] - 101.5) < 1e-6 and "Not to be" not in result.verdict.text()
    own.startEditing()
    own.changeAttributeValue(1, 1, 200.0)
    assert page.is_stale
    yield from click(page.run_button)
    yield from pick(result.output, "OUTPUT")
    yield from click(page.write_button)
    dialog = yield from modal()
    yield from click(dialog.buttons.button(OK))
    assert [round(each["h_adj"], 6) for each in own.getFeatures()] == [200, 201.5] and own.commitChanges()
    page.use_all_action.trigger()
    yield from settled()
    assert "Not to be trusted yet" in result.verdict.text()
    (FOLDER / "letter.txt").write_text("Dear all")
    yield from open_by_the_button(FOLDER / "letter.txt")
    assert not page.is_stale and result.table is not None and "letter" in " ".join(messages())


def add_csv(path, name):
    return project.addMapLayer(QgsVectorLayer(str(shutil.copyfile(path, FOLDER / path.name)), name, "ogr"))


def tauern_benchmarks_into_a_geopackage():
    project.clear()
    page = dock().compute
    text = QgsVectorLayer(str(ROOT / "examples/tauern/benchmarks.csv"))
    options = QgsVectorFileWriter.SaveVectorOptions()
    QgsVectorFileWriter.writeAsVectorFormatV3(
        text, str(FOLDER / "tauern.gpkg"), project.transformContext(), options
    )
    marks = project.addMapLayer(QgsVectorLayer(str(FOLDER / "tauern.gpkg"), "Benchmarks"))
    yield from open_tab(page)
    yield from pick(page.computation, "orthometric")
    yield from click(page.run_button)
    yield from screenshot("tauern")
    fits()
    assert page.result.table.place_of("h_ortho") == 1
    yield from click(page.write_button)
    dialog = yield from modal()
    yield from click(dialog.buttons.button(OK))
    assert marks.commitChanges() and not page.is_stale
    written = [each["h_ortho"] for each in QgsVectorLayer(marks.source()).getFeatures()]
    assert written == list(page.result.shown.table.data["h_ortho"])


def the_hohe_wand_quadrangle():
    project.clear()
    page, result = dock().compute, dock().compute.result
    for name in ("stations", "zeniths", "distances", "levelling"):
        add_csv(ROOT / f"examples/hohe_wand/{name}.csv", name)
    yield from open_tab(page)
    yield from pick(page.computation, "verticalquadrangle")
    yield from click(page.run_button)
    yield from screenshot("quadrangle")
    assert len(result_layers()) == 3 and all(
        canvas.isDrawing() or each.featureCount() for each in result_layers().values()
    )
    yield from pick(result.output, "OUTPUT_SIGHTS")
    yield from click(result.view.viewport(), result.view.visualRect(result.table.index(1, 1)).center())
    result.tabs.setCurrentIndex(0)
    yield from screenshot("quadrangle_refraction")
    fits()
    assert result._chart().x_label == "Time of day [h]"
    with (FOLDER / "levelling.csv").open("a") as file:
        file.write("\n")
    yield from until(lambda: page.is_stale)

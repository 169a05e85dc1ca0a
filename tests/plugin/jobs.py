"""Whole jobs in the panel, on a screen of 1366 x 768. It runs inside QGIS; test_desktop.py starts it."""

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
from level_files import dini
from qgis.core import QgsVectorFileWriter, QgsVectorLayer
from qgis.PyQt.QtCore import QMimeData, QPoint, QPointF, Qt, QTimer, QUrl
from qgis.PyQt.QtGui import QDropEvent
from qgis.PyQt.QtWidgets import QApplication, QDialogButtonBox, QLineEdit, QPushButton, QScrollArea
from scenarios import load_example, open_the_panel
from station_files import GsiJob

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
    assert iface.mainWindow().width() <= 1366
    assert (
        area.widget().height() <= area.viewport().height()
        and area.widget().width() <= area.viewport().width()
    )
    for button in dock().findChildren(QPushButton):
        if button.isVisible():
            assert button.visibleRegion().boundingRect() == button.rect(), button.text()
            assert button.width() >= button.fontMetrics().horizontalAdvance(button.text()), button.text()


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


def drop(*paths):
    dropped = QMimeData()
    dropped.setUrls([QUrl.fromLocalFile(str(path)) for path in paths])
    buttons = Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier
    dock().dropEvent(QDropEvent(QPointF(50, 50), Qt.DropAction.CopyAction, dropped, *buttons))
    yield from settled()


def verdict():
    return dock().compute.verdict_box.verdict.text()


def sentence():
    return dock().compute.verdict_box.sentence.text()


def click_cell(view, row, column):
    index = view.model().index(row, column)
    view.scrollTo(index)
    yield from click(view.viewport(), view.visualRect(index).center())


def give_height(name, text):
    known = dock().compute.known
    known.window().activateWindow()
    yield from click_cell(known, [row.name for row in known.rows].index(name), 1)
    yield from until(lambda: isinstance(QApplication.focusWidget(), QLineEdit))
    yield from type_text(text)
    yield from xdotool("key", "Return")
    yield from settled()


def mend(words):
    button = dock().compute.verdict_box.mend_button
    assert button.text() == words
    yield from click(button)


def from_a_field_file_to_written_heights_in_six_clicks():
    """Three of them are Open field files, the file, and Open."""
    project.clear()
    page = dock().compute
    yield from open_by_the_button(ROOT / "examples/field/day1.gsi")
    yield from screenshot("opened")
    yield from give_height("P1", "250")
    yield from screenshot("blunder")
    fits()
    assert verdict().startswith("Not to be trusted yet: fixed on P1") and "P2 → P4" in sentence()
    assert 300 < canvas.scale() < 10_000 and not messages()
    layers = result_layers()
    places = {point["id"]: point.geometry() for point in layers["Heights"].getFeatures()}
    assert abs(places["P2"].distance(places["P4"]) - np.hypot(90, 65)) < 0.05
    yield from mend("Leave it out")
    yield from screenshot("blunder_left_out")
    fits()
    assert verdict().startswith("Sound") and result_layers() == layers
    yield from click(page.buttons.write_button)
    (copy,) = project.mapLayersByName("Heights (copy)")
    written = {point["id"]: point["h_adj"] for point in QgsVectorLayer(copy.source()).getFeatures()}
    assert all(abs(written[name] - height) < 0.002 for name, height in TRUE_HEIGHTS.items())
    project.removeMapLayer(copy)


def table_chart_and_map_select_together():
    result = dock().compute.result
    lines = result_layers()["Observations"]
    yield from pick(result.output, "OUTPUT_OBSERVATIONS")
    result.tabs.setCurrentIndex(0)
    yield from settled()
    yield from click(result.chart, QPoint(result.chart.width() // 2, 40))
    (row,) = result.selected
    (feature,) = lines.selectedFeatures()
    assert [feature["from_id"], feature["to_id"]] == list(result.shown.stations[row])
    assert [result.table.order[each.row()] for each in result.view.selectionModel().selectedRows()] == [row]
    result_layers()["Heights"].selectByExpression("id = 'P3'")
    assert list(result.shown.stations[result.selected, 0]) == ["P3"]
    header = result.view.horizontalHeader()
    yield from click(header.viewport(), QPoint(header.sectionViewportPosition(1) + 20, 8))
    shown = [float(result.table.index(place, 1).data()) for place in range(5)]
    assert (
        shown in (sorted(shown), sorted(shown)[::-1])
        and len(result.view.selectionModel().selectedRows()) == 1
    )
    yield from screenshot("selected")


def the_job_is_kept_with_the_project():
    page, before = dock().compute, heights()
    project.setFileName(str(FOLDER / "job.qgz"))
    iface.actionSaveProject().trigger()
    project.clear()
    iface.addProject(str(FOLDER / "job.qgz"))
    yield from screenshot("reopened")
    assert verdict().startswith("Sound") and heights() == before and not messages()
    assert not project.isDirty()
    assert all(layer.source().startswith(str(FOLDER / "day1")) for layer in result_layers().values())
    assert 300 < canvas.scale() < 10_000
    iface.actionSaveProject().trigger()
    yield from click(page.options_button)
    dialog = yield from modal()
    dialog.editors["SD_ZENITH"].widget.setText("12,5")
    yield from screenshot("options", dialog)
    yield from click(dialog.buttons.button(OK))
    assert "Out of date" in verdict() and all("out of date" in name for name in result_layers())
    yield from click_cell(page.taken, 0, 1)
    assert page.task.parameters["SD_ZENITH"] == 12.5 and not page.job.decisions


def real_jobs_come_to_a_sound_result_or_a_next_step():
    shared = ROOT.parent / "shared"
    if not (shared / "jobs").exists():  # the project may not hold a copy
        return
    page, box = dock().compute, dock().compute.verdict_box
    project.clear()
    yield from drop(shared / "jobs/level/KOL0708.GSI")
    yield from screenshot("kol")
    fits()
    assert "R1" in sentence() and canvas.scale() < 100_000
    yield from mend("These are two")
    yield from screenshot("kol_apart")
    assert sentence() == "The heights are local."
    for row in [row for row in page.known.rows if row.is_datum]:
        yield from give_height(row.name, "150")
    yield from screenshot("kol_known")
    assert verdict().startswith("Sound")

    yield from drop(shared / "jobs/station/geodesist_1var.sdr")
    yield from screenshot("sdr")
    fits()
    assert "ST1 → M3" in sentence()
    yield from mend("Leave it out")
    yield from screenshot("sdr_left_out")
    assert verdict().startswith("Sound") or sentence() == "Nothing checks the height of M3."

    yield from drop(*sorted(shared.glob("jobs/level/E*.GSI")))
    yield from screenshot("loops")
    fits()
    assert "E01N173" in sentence()
    yield from click(box.mend_button)
    menu = box.mend_button.menu()
    yield from screenshot("loops_menu", menu)
    yield from click(menu, menu.actionGeometry(menu.actions()[0]).center())
    yield from screenshot("loops_left_out")
    yield from mend("These are one point")
    yield from screenshot("loops_closed")
    fits()
    assert not verdict().startswith("Not") and sentence() and len(page.taken.steps) == 2

    yield from drop(shared / "instruments/leica_level.gsi")
    yield from give_height("G", "100")
    yield from screenshot("parts")
    assert heights()["G"] == 100 and np.isfinite(list(heights().values())).all()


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
    yield from click(page.buttons.write_button)
    dialog = yield from modal()
    yield from click(dialog.buttons.button(OK))
    for action in (iface.actionSaveActiveLayerEdits(), iface.actionToggleEditing()):
        action.trigger()
        yield from settled()
    assert not marks.isEditable() and not page.is_stale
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


def a_job_in_german():
    project.clear()
    yield from resize_window(1366, 700)
    yield from drop(ROOT / "examples/field/day1.gsi")
    yield from give_height("P1", "250")
    yield from screenshot("german_blunder")
    fits()
    assert verdict().startswith("Noch nicht") and "P2 → P4 ist" in sentence()
    yield from mend("Weglassen")
    yield from screenshot("german_sound")
    fits()


def levels_and_sights_fit_with_a_diagnosis_and_decisions():
    """Four sections to new benchmarks were each levelled three times, and once wrongly."""
    project.clear()
    page, box = dock().compute, dock().compute.verdict_box
    lines = []
    for number in range(4):
        for peg, error in ((0.3, 0.04 + 0.01 * number), (0.5, 0), (0.7, 0)):
            lines.append([("P1", 250), ("1", 250 + peg), (f"BM{number}", 251 + number / 10 + error)])
    (FOLDER / "levels.dat").write_text(dini(*lines))
    yield from drop(ROOT / "examples/field/day1.gsi", FOLDER / "levels.dat")
    yield from give_height("P1", "250")
    for decisions in range(1, 5):
        yield from click(box.mend_button)
        if menu := QApplication.activePopupWidget():
            yield from click(menu, menu.actionGeometry(menu.actions()[0]).center())
        yield from screenshot(f"mixed_{decisions}")
        assert len(page.taken.steps) == decisions and box.diagnosis.steps
        fits()


def click_mark(name):
    """Click a compared mark on the map, which must select its row and show its chart."""
    result = dock().compute.result
    (mark,) = (mark for mark in result.layers.layer("OUTPUT").getFeatures() if mark["id"] == name)
    place = canvas.mapSettings().layerToMapCoordinates(
        result.layers.layer("OUTPUT"), mark.geometry().asPoint()
    )
    pixel = canvas.getCoordinateTransform().transform(place)
    yield from click(canvas.viewport(), QPoint(round(pixel.x()), round(pixel.y())))
    assert list(result.shown.stations[result.selected, 0]) == [name] and result.chart.isVisible()


def a_job_is_compared_and_a_click_shows_a_marks_chart():
    project.clear()
    page = dock().compute
    places = {
        "R1": (0, 0, 100),
        "R2": (120, 10, 104),
        "R3": (60, 90, 97),
        "S": (70, 20, 101),
        "T": (20, 70, 99),
    }
    for year, sinking in ((2023, 0), (2024, 0.02)):
        job = GsiJob(places | {"M1": (40, 40, 102 - sinking), "M2": (90, 60, 99)}, noise=1, seed=year)
        for setup in "ST":
            job.setup(setup, instrument=0, height=places[setup][2])
            job.rounds(["R1", "R2", "R3", "M1", "M2"], 2, prism=0)
        yield from drop(job.write(FOLDER / f"dam_{year}-05-02.gsi"))
    QTimer.singleShot(0, page.compare_action.trigger)
    dialog = yield from modal()
    references = [dialog.references.findItems(f"R{number}", Qt.MatchFlag.MatchExactly)[0] for number in "123"]
    for item in (dialog.surveys.item(0, 0), *references):
        item.setCheckState(Qt.CheckState.Checked)
    yield from screenshot("compare", dialog)
    yield from click(dialog.buttons.button(OK))
    yield from until(lambda: "Movements" in result_layers())
    yield from screenshot("compared")
    fits()
    assert not any("out of date" in name for name in result_layers())
    assert verdict().startswith("Sound") and "1 of 5 marks moved: 'M1'" in sentence() and not messages()
    yield from click_mark("M2")
    yield from screenshot("mark_clicked")
    iface.actionPan().trigger()

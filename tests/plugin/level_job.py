"""A levelling job of several days in the panel. It runs inside QGIS; test_desktop.py starts it.

A ring of four benchmarks is levelled forward and back. On the first day, one run has a blunder of 25 mm.
"""

import html
import re
from pathlib import Path

from desktop import FOLDER, click, dock, iface, messages, modal, pick, project, screenshot, settled
from jobs import OK, fits, heights, open_by_the_button, type_into, untick_first_row
from level_files import dini
from qgis.core import QgsFeature, QgsGeometry, QgsPointXY, QgsVectorFileWriter, QgsVectorLayer
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QLineEdit

TRUE = {"BM1": 100.0, "BM2": 102.0, "BM3": 103.5, "BM4": 101.0, "BM5": 104.0}
PLACES = {"BM1": (0, 0), "BM2": (150, 0), "BM3": (150, 150), "BM4": (0, 150), "BM5": (300, 150)}


def line(start, end, peg=0.3, error=0.0):
    first, last = TRUE[start], TRUE[end]
    return [(start, first), ("1", first + peg), ("2", last - peg / 2), (end, last + error)]


def own_benchmarks():
    fields = "field=id:string&field=height:double&field=fixed:int&field=gravity:double"
    layer = QgsVectorLayer(f"Point?crs=EPSG:32633&{fields}", "benchmarks", "memory")
    for name, (east, north) in PLACES.items():
        feature = QgsFeature()
        feature.setAttributes([name, TRUE[name] if name == "BM1" else None, int(name == "BM1"), 980_700])
        feature.setGeometry(QgsGeometry.fromPointXY(QgsPointXY(500_000 + east, 5_200_000 + north)))
        layer.dataProvider().addFeature(feature)
    QgsVectorFileWriter.writeAsVectorFormat(layer, str(FOLDER / "own.gpkg"), "UTF-8", layer.crs(), "GPKG")
    return project.addMapLayer(QgsVectorLayer(str(FOLDER / "own.gpkg"), "benchmarks", "ogr"))


def report_text():
    page = Path(dock().compute.task.results["REPORT"]).read_text(encoding="utf-8")
    (FOLDER / "level_job.html").write_text(page, encoding="utf-8")
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", page)).split())


def untick(result, start, end):
    rows = range(result.table.rowCount())
    row = next(each for each in rows if [result.table.index(each, n).data() for n in (0, 1)] == [start, end])
    result.table.setData(result.table.index(row, 0), Qt.CheckState.Unchecked, Qt.ItemDataRole.CheckStateRole)
    yield from settled()


def choose_from_more(action):
    iface.messageBar().clearWidgets()
    button = dock().compute.other_button
    yield from click(button)
    yield from click(button.menu(), button.menu().actionGeometry(action).center())


def add_files(*names):
    yield from choose_from_more(dock().compute.add_action)
    dialog = yield from modal()
    yield from type_into(dialog.findChild(QLineEdit, "fileNameEdit"), " ".join(f'"{each}"' for each in names))


def the_report_tells_the_whole_job():
    project.clear()
    result = dock().compute.result
    own_benchmarks()
    yield from settled()
    forward = [line("BM1", "BM2", error=0.025), line("BM2", "BM3"), line("BM3", "BM4"), line("BM4", "BM1")]
    back = [line(each[-1][0], each[0][0], peg=0.7, error=0.0004) for each in reversed(forward)]
    (FOLDER / "monday.dat").write_text(dini(*forward, *back) + "a damaged record\n")
    yield from open_by_the_button(FOLDER / "monday.dat")
    yield from screenshot("level_job_failing")
    fits()
    text = report_text()
    assert result.verdict.text() in text and "sections beyond the tolerance: 1" in text
    for part in ("Field files monday.dat", "1 record skipped", "forward and back has an error", "Map of the"):
        assert part in text, part
    assert "no coordinates" not in text and "'output'" not in text
    assert len([each for each in result.findings.serious if "runs differ" in each.text]) == 1
    yield from pick(result.output, "LOOPS")
    yield from screenshot("level_job_loops")
    assert result.table.index(0, result.table.place_of("misclosure")).data().lstrip("-") == "11.70"


def one_order_holds_for_sections_and_network():
    page = dock().compute
    yield from pick(page.options.editors["FGCS_ORDER"].widget, "first_1")
    yield from pick(page.computation, "levellingsections")
    assert page.options.editors["FGCS_ORDER"].value() == "first_1"
    yield from pick(page.options.editors["FGCS_ORDER"].widget, "second_1")
    yield from pick(page.computation, "levellingnetwork")
    assert page.options.editors["FGCS_ORDER"].value() == "second_1"
    yield from click(page.run_button)
    assert "The tolerance is 6 mm" in report_text()


def an_unticked_section_stays_out():
    page, result = dock().compute, dock().compute.result
    yield from pick(result.output, "OUTPUT_LEVELLING")
    yield from untick(result, "BM1", "BM2")
    assert "Not to be" not in result.verdict.text() and page.use_action.isEnabled()
    yield from pick(result.output, "OUTPUT_RUNS")
    yield from untick(result, "BM1", "BM2")
    assert page.task.results["DOF"] == 0
    page.use_all_action.trigger()
    yield from settled()
    assert page.task.results["DOF"] == 1


def a_later_file_joins_the_job():
    result = dock().compute.result
    yield from untick_first_row(result)
    assert abs(heights()["BM2"] - 102) < 0.001
    (FOLDER / "tuesday.dat").write_text(dini(line("BM3", "BM5", peg=0.47), line("BM5", "BM3", peg=0.93)))
    yield from add_files("tuesday.dat")
    yield from screenshot("level_job_joined")
    assert all(abs(heights()[name] - height) < 0.001 for name, height in TRUE.items()), heights()
    assert "Field files monday.dat, tuesday.dat" in report_text() and not messages()


def the_joined_job_is_reopened_and_saved_again():
    page = dock().compute
    before = heights()
    project.setFileName(str(FOLDER / "level.qgz"))
    iface.actionSaveProject().trigger()
    iface.addProject(project.fileName())
    yield from settled()
    iface.actionSaveProject().trigger()
    yield from click(page.run_button)
    assert heights() == before


def a_section_that_is_levelled_again_counts_again():
    page, result = dock().compute, dock().compute.result
    yield from pick(result.output, "OUTPUT_LEVELLING")
    yield from untick(result, "BM3", "BM4")
    again = dini(line("BM3", "BM4", peg=0.21), line("BM4", "BM3", peg=0.55))
    (FOLDER / "wednesday.dat").write_text(again)
    (FOLDER / "tuesday.dat").rename(FOLDER / "day2.dat")
    yield from add_files("wednesday.dat")
    assert "tuesday.dat" in " ".join(messages())
    yield from add_files("wednesday.dat", "day2.dat")
    runs = result.outputs["OUTPUT_RUNS"].table.data
    assert len(runs) == 8 - 1 - 2 + 2 + 2 and list(runs["file"]).count("wednesday.dat") == 2
    assert page.task.results["DOF"] == 1


def the_import_has_options():
    page = dock().compute
    setups = dock().workspace.data.layer("LEVELLING")
    setups.startEditing()
    setups.renameAttribute(setups.fields().indexOf("use"), "Verwenden")
    assert setups.commitChanges()
    yield from choose_from_more(page.import_action)
    dialog = yield from modal()
    dialog.editors["BENCHMARKS"].widget.setText("2")
    yield from screenshot("level_job_import", dialog)
    yield from click(dialog.buttons.button(OK))
    assert any("'2' is reached at heights" in each.text for each in page.result.findings.serious)
    workspace = dock().workspace
    assert list(workspace.state.use[workspace.data.layer("LEVELLING").id()].values()) == [False] * 15


def orthometric_heights_of_the_sections_are_written_and_kept():
    page, result = dock().compute, dock().compute.result
    own = dock().workspace.data.layer("STATIONS")
    yield from pick(page.computation, "orthometric")
    yield from click(page.run_button)
    yield from pick(result.output, "OUTPUT")
    yield from screenshot("level_job_orthometric")
    assert set(heights("h_ortho")) == set(TRUE), heights("h_ortho")
    yield from click(page.write_button)
    dialog = yield from modal()
    yield from click(dialog.buttons.button(OK))
    assert all(abs(each["h_ortho"] - TRUE[each["id"]]) < 0.001 for each in own.getFeatures())
    assert own.commitChanges()
    page.copy_action.trigger()
    (copy,) = project.mapLayersByName("Corrected benchmarks (copy)")
    assert QgsVectorLayer(copy.source(), "", "ogr").featureCount() == result.table.rowCount()


def an_unticked_section_is_written_as_its_setups():
    page, result = dock().compute, dock().compute.result
    yield from pick(page.computation, "levellingnetwork")
    yield from click(page.run_button)
    yield from pick(result.output, "OUTPUT_LEVELLING")
    yield from untick(result, "BM2", "BM3")
    page.use_action.trigger()
    setups = dock().workspace.data.layer("LEVELLING")
    assert sum(each["use"] == 0 for each in setups.getFeatures()) == 3 + 6 + 6  # a run and two sections
    assert setups.commitChanges()

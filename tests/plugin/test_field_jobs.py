"""Jobs of field files in the panel: its diagnoses, decisions and known heights, and what lasts of them.

The example's day1.gsi is simulated from TRUE, with a target height of P2 → P4 that is 30 mm wrong.
"""

import json
import re
import shutil

import pytest
from drawn import drawn_as
from level_files import dini
from level_ring import line
from qgis.core import QgsProject, QgsRectangle, QgsVectorLayer
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QColor, QDesktopServices
from station_files import GsiJob

from builders import EXAMPLES
from plumbline.plugin import widgets
from plumbline.plugin.deciding.known_heights import HEIGHT, POINT
from plumbline.plugin.deciding.taken_list import UNDO
from plumbline.plugin.field_job import Action
from plumbline.plugin.job_files import package_of
from plumbline.plugin.results.map_layers import result_layers
from plumbline.plugin.write_dialog import WriteDialog
from plumbline.processing_provider.styles import has_own_style
from support import rows_of, table

TRUE = {"P1": 250.0, "P2": 253.1, "P3": 247.4, "P4": 251.8, "P5": 258.3}


def open_day1(window, folder):
    window.dock.open_files([shutil.copy(EXAMPLES / "field/day1.gsi", folder)])
    window.settle()
    return window.page


def open_levelling(window, path, *lines):
    path.write_text(dini(*lines))
    window.dock.open_files([path])
    window.settle()
    return window.page


def known_cell(window, name, column):
    known = window.page.known
    return known.model().index([row.name for row in known.rows].index(name), column)


def type_height(window, name, text):
    window.page.known.model().setData(known_cell(window, name, HEIGHT), text)
    window.settle()


def toggle(window, name):
    window.page.known.model().setData(known_cell(window, name, POINT), None, Qt.ItemDataRole.CheckStateRole)
    window.settle()


def mend(window, words):
    button = window.page.verdict_box.mend_button
    assert button.text() == words and not button.isHidden()
    button.click()
    window.settle()


def test_one_button_leaves_the_blunder_out_and_another_takes_that_back(window, tmp_path):
    page = open_day1(window, tmp_path)
    type_height(window, "P1", "250,0")
    assert (
        window.verdict.startswith("Not to be trusted yet") and "P2 → P4" in page.verdict_box.sentence.text()
    )
    assert drawn_as(page, "suspect") == ["P2 → P4"]
    assert not any("LEAVE_OUT" in str(finding) for finding in page.result.findings.findings)
    mend(window, "Leave it out")
    assert window.verdict.startswith("Sound") and window.heights() == pytest.approx(TRUE, abs=0.001)
    assert [step.text for step in page.taken.steps] == ["Left out: P2 → P4 (day1.gsi:15)"]
    assert page.result.shown.output.name == "OUTPUT"
    assert {
        row["id"]: row["h_adj"] for row in rows_of(page.result.layers.layer("OUTPUT"))
    } == window.heights()
    page.taken.cellClicked.emit(0, UNDO)
    window.settle()
    assert window.verdict.startswith("Not to be trusted yet") and not page.taken.steps

    for verdict in ("Sound", "Not to be"):  # the first row's tick does the same
        assert window.texts(page.result.table)[0][:2] == ["P2", "P4"]
        page.result.table.setData(page.result.table.index(0, 0), None, Qt.ItemDataRole.CheckStateRole)
        window.settle()
        assert window.verdict.startswith(verdict)
    assert not window.said()


def two_blunders(path):
    """Write a job in which the targets of A → B and of C → D are booked 90 mm and 40 mm wrong."""
    places = {"A": (0, 0, 100), "B": (90, 0, 103), "C": (80, 70, 98), "D": (0, 80, 101), "E": (40, 30, 105)}
    job = GsiJob(places, noise=1)
    for station in places:
        job.setup(station)
        for target in (name for name in places if name != station):
            job.rounds([target], booked=1.3 + {"AB": 0.09, "CD": 0.04}.get(station + target, 0))
    return job.write(path)


def test_only_the_cause_on_show_stands_out(window, tmp_path):
    window.dock.open_files([two_blunders(tmp_path / "a.gsi")])
    window.settle()
    page, box = window.page, window.page.verdict_box
    for sight in ("A → B", "C → D", "A → B"):
        assert sight in box.sentence.text() and drawn_as(page, "suspect") == [sight]
        box.next_button.click()
    mend(window, "Leave it out")
    assert drawn_as(page, "suspect") == ["A → B"]
    mend(window, "Leave it out")
    assert not drawn_as(page, "suspect")


def test_a_part_on_a_stand_in_height_is_called_local_and_is_no_known_point(window, tmp_path):
    routes = [("BM1", 0), ("1", 0.4), ("BM2", 1)], [("BM7", 0), ("1", 0.6), ("BM8", 2)]
    page = open_levelling(window, tmp_path / "a.dat", *routes)
    assert "local heights from BM1 and BM7" in window.verdict and "fixed on" not in window.verdict
    type_height(window, "BM1", "300")
    assert "fixed on BM1, local heights from BM7" in window.verdict
    assert drawn_as(page, "known point") == ["BM1"] and drawn_as(page, "local origin") == ["BM7"]


def test_levelled_points_that_the_map_lacks_are_named(window, tmp_path):
    page = open_day1(window, tmp_path)
    (tmp_path / "a.dat").write_text(dini([("P1", 250), ("BM9", 251)]))
    page.job_row.add([tmp_path / "a.dat"])
    window.settle()
    (remark,) = (finding for finding in page.result.findings.findings if finding.code == "map_lacks_points")
    assert "lacks BM9," in remark.text


def test_a_remedy_names_the_way_to_its_control(window, tmp_path):
    job = GsiJob({"A": (0, 0, 800), "peak": (3000, 4000, 2000)})
    job.setup("A", height=800)
    job.rounds(["peak"], 2)
    window.workspace.state.set_options("fieldheights", {"REFRACTION": "constant", "SD_K": 0.001})
    window.dock.open_files([job.write(tmp_path / "a.gsi")])
    window.settle()
    remedies = {finding.code: finding.remedy for finding in window.page.result.findings.findings}
    assert remedies["deflections_matter"].startswith("Set “Options… > Unknown deflections of the vertical")
    assert "stations" not in remedies["deflections_matter"]  # a job reads no deflections from them


def test_writing_to_a_kept_copy_renews_all_that_the_job_says_of_a_point(window, tmp_path, monkeypatch):
    page = open_day1(window, tmp_path)
    mend(window, "Leave it out")
    page.buttons.write_button.click()
    (copy,) = QgsProject.instance().mapLayersByName("Heights (copy)")
    window.workspace.data.choose("STATIONS", copy)
    type_height(window, "P2", "253.1")
    previews = {}

    def accept(dialog):
        columns = map(dialog.tree.topLevelItem, range(dialog.tree.topLevelItemCount()))
        previews.update({item.text(0): item.child(0).text(1) for item in columns if item.childCount()})
        return True

    monkeypatch.setattr(WriteDialog, "exec", accept)
    page.buttons.write_button.click()
    assert {row["id"]: row["role"] for row in rows_of(copy)} == window.heights("role")
    assert window.heights("role")["P2"] == "known" and re.fullmatch(
        r"\d+(\.\d{1,4})? → 2\d\d(\.\d{1,4})?", previews["h_adj"]
    )
    copy.rollBack()


def test_another_computation_leaves_the_jobs_layers_as_they_are(window, tmp_path):
    page = open_day1(window, tmp_path)
    widgets.set_value(page.computation, "compareepochs")
    assert sorted(layer.name() for layer in result_layers()) == ["Heights", "Observations"]
    widgets.set_value(page.computation, "fieldheights")
    page.computation.activated.emit(page.computation.currentIndex())
    window.settle()
    assert "P2 → P4" in page.verdict_box.sentence.text()


def test_the_instruments_accuracy_acts(window, tmp_path):
    page = open_day1(window, tmp_path)
    mend(window, "Leave it out")
    before = window.heights("sd_h")["P3"]
    page.options.editors["SD_ZENITH"].widget.setText("60")
    assert page.is_stale
    page.run()
    window.settle()
    assert page.task.results["ACCURACY_SOURCE"] == "user" and window.heights("sd_h")["P3"] > 3 * before


def test_a_wrong_known_height_shows_its_miss_and_is_released(window, tmp_path):
    page = open_day1(window, tmp_path)
    mend(window, "Leave it out")
    for name, height in (("P1", "250"), ("P2", "253.1"), ("P3", "247.4"), ("P5", "258.55")):
        type_height(window, name, height)
    assert float(known_cell(window, "P5", 2).data()) == pytest.approx(-250, abs=2)
    assert [row.name for row in page.known.rows if row.fails] == ["P5"] == drawn_as(page, "suspect")
    mend(window, "Release this height")
    assert window.verdict.startswith("Sound") and window.heights() == pytest.approx(TRUE, abs=0.001)
    assert [row.name for row in page.known.rows if row.is_held] == ["P1", "P2", "P3"]
    type_height(window, "P5", "258.3")
    assert window.heights()["P5"] == 258.3 and len(page.taken.steps) == 1
    type_height(window, "P4", "high")
    assert "'high' is no height" in window.said() and "P4" not in page.job.known


def test_an_unticked_height_stays_with_its_miss_and_an_erased_one_goes(window, tmp_path):
    page = open_day1(window, tmp_path)
    mend(window, "Leave it out")
    type_height(window, "P1", "250")
    type_height(window, "P5", "258.55")
    toggle(window, "P5")
    assert window.heights() == pytest.approx(TRUE, abs=0.001)
    assert float(known_cell(window, "P5", 2).data()) == pytest.approx(-250, abs=2)
    toggle(window, "P1")
    assert not known_cell(window, "P5", 2).data()  # the heights are local now
    toggle(window, "P5")
    assert window.heights()["P5"] == 258.55
    type_height(window, "P5", "")
    assert page.job.known == {"P1": 250}


def test_a_copy_from_before_the_first_saving_moves_with_the_project(window, tmp_path):
    project = QgsProject.instance()
    project.setPresetHomePath("")
    page = open_day1(window, tmp_path)
    page.buttons.write_button.click()
    (copy,) = project.mapLayersByName("Heights (copy)")
    window.workspace.data.choose("STATIONS", copy)
    page.job.uses_stations = True
    copy.startEditing()
    assert project.write(str(tmp_path / "job.qgs"))
    assert copy.isEditable() and package_of(copy).parent != tmp_path
    copy.rollBack()
    window.settle()
    assert project.write()
    assert package_of(copy).parent == tmp_path and not page.is_stale
    assert f"./{package_of(copy).name}|layername=heights" in (tmp_path / "job.qgs").read_text()
    assert {row["id"]: row["h_adj"] for row in rows_of(copy)} == window.heights()


def test_known_heights_are_offered_with_the_control_first_and_no_turning_point(window, tmp_path):
    route = [("BM3", 103.512), ("1", 103.9), ("2", 102.7), ("BM2", 102.012)]
    page = open_levelling(window, tmp_path / "a.dat", route)
    assert [(row.name, row.is_held) for row in page.known.rows] == [("BM3", False), ("BM2", False)]
    toggle(window, "BM3")
    assert page.job.known == {"BM3": 103.512}
    toggle(window, "BM3")
    assert not page.job.known


def test_a_line_that_ends_on_a_running_number_is_closed_by_one_button(window, tmp_path):
    route = [("BM1", 100.123), ("1", 100.9), ("2", 101.4), ("3", 100.7), ("4", 100.1234)]
    page = open_levelling(window, tmp_path / "a.dat", route)
    assert page.verdict_box.sentence.text() == "4 may be BM1 again."
    mend(window, "These are one point")
    assert window.verdict.startswith("Sound") and "4" not in window.heights()
    page.decisions.set_entries(Action.SAME, "")
    assert not page.job.decisions


def test_decisions_outlast_a_later_file_of_the_same_name(window, tmp_path):
    there_and_back = line("BM1", "BM2", error=0.025), line("BM2", "BM1", peg=0.7), line("BM1", "BM2", peg=0.5)
    page = open_levelling(window, tmp_path / "job.dat", *there_and_back)
    type_height(window, "BM1", "100")
    page.verdict_box.chosen.emit(page.verdict_box.diagnosis.steps[0])
    window.settle()
    (tmp_path / "later").mkdir()
    (tmp_path / "later/job.dat").write_text(dini(line("BM2", "BM3", peg=0.4), line("BM3", "BM2", peg=0.9)))
    page.job_row.add([tmp_path / "later/job.dat"])
    window.settle()
    assert [window.heights()[name] for name in ("BM2", "BM3")] == pytest.approx([102, 103.5], abs=1e-5)
    assert page.result.outputs["OUTPUT_OBSERVATIONS"].table.data["left_out"].sum() == 1


def test_a_job_lasts_in_a_moved_folder_with_the_users_style(window, tmp_path):
    project, first, second = QgsProject.instance(), tmp_path / "first", tmp_path / "deeper/second"
    (first / "raw").mkdir(parents=True)
    project.setPresetHomePath("")
    page = open_day1(window, first / "raw")
    type_height(window, "P1", "250")
    page.result.layers.layer("OUTPUT").renderer().rootRule().children()[0].symbol().setColor(QColor("pink"))
    page.result.layers.layer("OUTPUT").setName("Mine")
    mend(window, "Leave it out")
    heights = window.heights()
    assert project.write(str(first / "job.qgs"))
    (stored,) = json.loads(project.readEntry("plumbline", "dock")[0])["jobs"]
    assert list(stored["files"]) == ["raw/day1.gsi"] and stored["package"] == "day1.gpkg"
    project.clear()
    shutil.copytree(first, second)
    shutil.rmtree(first)

    assert project.read(str(second / "job.qgs"))
    (mine,) = project.mapLayersByName("Mine")
    assert {row["id"]: row["h_adj"] for row in rows_of(mine)} == heights
    window.settle()
    assert window.verdict.startswith("Sound") and window.heights() == heights
    assert page.result.layers.layer("OUTPUT") is mine and len(result_layers()) == 2
    assert mine.renderer().rootRule().children()[0].symbol().color() == QColor("pink")
    assert not has_own_style(page.result.layers.layer("OUTPUT_OBSERVATIONS")) and not window.said()


def test_a_missing_file_keeps_the_layers_and_can_be_chosen_again(window, tmp_path):
    page = open_day1(window, tmp_path)
    mend(window, "Leave it out")
    (tmp_path / "raw").mkdir()
    (tmp_path / "day1.gsi").rename(tmp_path / "raw/day1.gsi")
    page.run_button.click()
    assert "missing: day1.gsi" in window.said() and len(result_layers()) == 2
    page.job_row.add([tmp_path / "raw/day1.gsi"])
    window.settle()
    assert window.verdict.startswith("Sound") and list(page.job.files) == [tmp_path / "raw/day1.gsi"]


def test_another_file_starts_another_job_and_the_first_stays(window, tmp_path):
    page = open_day1(window, tmp_path)
    mend(window, "Leave it out")
    (tmp_path / "letter.txt").write_text("Dear all")
    window.dock.open_files([tmp_path / "letter.txt"])
    window.settle()
    assert window.verdict == "There is no result." and "letter.txt" in page.verdict_box.sentence.text()
    page.job_row.jobs.activated.emit(1)
    window.settle()
    assert window.verdict.startswith("Sound") and page.job_row.jobs.count() == 1 and len(result_layers()) == 2


def test_the_users_own_benchmarks_are_held_when_asked_and_take_the_heights(window, tmp_path, monkeypatch):
    own = window.choose("STATIONS", table([{"name": "P1", "height": 300.0}, {"name": "P5", "height": None}]))
    page = open_day1(window, tmp_path)
    mend(window, "Leave it out")
    assert window.heights()["P1"] != 300 and not page.uses_stations.isHidden()
    page.uses_stations.click()
    window.settle()
    monkeypatch.setattr(WriteDialog, "exec", lambda dialog: True)
    page.buttons.write_button.click()
    assert [row["h_adj"] for row in rows_of(own)] == pytest.approx([300, 308.3], abs=0.001)
    assert own.commitChanges(False) and own.rollBack()
    window.settle()
    assert not page.is_stale
    own.startEditing()
    own.changeAttributeValue(1, 1, 200.0)
    assert page.is_stale
    page.run()
    window.settle()
    own.rollBack()
    assert page.is_stale


def test_a_csv_file_is_offered_a_copy(window, tmp_path):
    (tmp_path / "marks.csv").write_text("id,height,gravity\nA,100,980700\nB,200,980680\n")
    window.choose("STATIONS", QgsVectorLayer(str(tmp_path / "marks.csv"), "marks"))
    widgets.set_value(window.page.computation, "orthometric")
    window.page.run()
    window.settle()
    assert window.page.buttons.write_button.text() == "Keep a copy"
    window.page.buttons.write_button.click()
    (copy,) = QgsProject.instance().mapLayersByName("Corrected benchmarks (copy)")
    assert [row["h_ortho"] for row in rows_of(copy)] == list(window.heights("h_ortho").values())


def test_the_report_is_drawn_when_it_is_asked_for(window, tmp_path, monkeypatch):
    opened = []
    monkeypatch.setattr(QDesktopServices, "openUrl", opened.append)
    page = open_levelling(window, tmp_path / "ring.dat", line("BM1", "BM2"), line("BM2", "BM1", peg=0.7))
    page.buttons.report_button.click()
    window.settle()
    with open(opened[0].toLocalFile(), encoding="utf-8") as report:
        assert window.verdict in report.read()


def test_a_sketch_leaves_the_other_tabs_their_dem(window, tmp_path):
    dem = window.choose_dem([[500.0] * 60] * 60)
    page = open_day1(window, tmp_path)
    window.canvas.setExtent(QgsRectangle(-100, -100, 100, 100))
    assert not window.dock.results.isHidden()
    window.dock.tabs.setCurrentWidget(window.dock.plan)
    assert window.canvas.extent().intersects(dem.extent()) and window.dock.results.isHidden()
    window.dock.tabs.setCurrentWidget(page)
    assert not window.canvas.extent().intersects(dem.extent())

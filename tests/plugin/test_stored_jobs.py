"""Jobs that release 6d0ffbf imported into layers. The heights of day1 are those that the release showed."""

import json
import shutil

import pytest
from level_files import dini
from level_ring import MARKS, line
from qgis.core import QgsProject, QgsVectorLayer

from added_runs import SECOND
from plumbline.plugin import widgets
from plumbline.plugin.job_files import package_of
from plumbline.plugin.results.map_layers import result_layers
from support import run, table

HEIGHTS = {"P1": 250.0, "P2": 253.0996, "P3": 247.4002, "P4": 251.7995, "P5": 258.2999}


def test_the_stored_job_gives_its_heights_and_can_go_on_from_its_moved_field_file(window, tmp_path):
    shutil.copytree(SECOND / "project", tmp_path / "moved")
    assert QgsProject.instance().read(str(tmp_path / "moved/project.qgs"))
    window.settle()
    page = window.page
    assert not result_layers() and [step.text for step in page.taken.steps] == ["Left out: P2 → P4 (2)"]
    page.run()
    window.settle()
    assert window.heights() == pytest.approx(HEIGHTS, abs=5e-5)
    page.convert_action.trigger()
    window.settle()
    assert list(page.job.files) == [tmp_path / "moved/day1.gsi"]
    assert page.job.entries("LEAVE_OUT") == ["day1.gsi:15", "day1.gsi:16"]
    assert page.task.parameters.items() >= {"SIGNIFICANCE": 0.005, "PROJECT": "Stored 1.1.0"}.items()
    assert window.verdict.startswith("Sound") and window.heights() == pytest.approx(HEIGHTS, abs=3e-4)
    assert not window.said()


def ring(folder):
    """Write a ring that is levelled both ways. One run of BM1–BM2, and both of BM2–BM3, are 25 mm wrong."""
    forward = [line("BM1", "BM2", error=0.025), line("BM2", "BM3", error=0.025), line("BM3", "BM4")]
    back = [
        line("BM2", "BM1", peg=0.7),
        line("BM3", "BM2", peg=0.7, error=-0.025),
        line("BM4", "BM3", peg=0.7),
    ]
    (folder / "ring.dat").write_text(dini(*forward, line("BM4", "BM1"), line("BM1", "BM4", peg=0.7), *back))
    return folder / "ring.dat"


@pytest.mark.parametrize("has_own_stations", [False, True])
def test_stored_setups_become_sections_with_their_ticks_and_known_point(window, tmp_path, has_own_stations):
    project, package = QgsProject.instance(), tmp_path / "ring.gpkg"
    project.setPresetHomePath("")
    tables = {"OUTPUT": f"{package}|layername=points", "OUTPUT_LEVELLING": f"{package}|layername=levelling"}
    run("importobservations", INPUT=str(ring(tmp_path)), **tables)
    points, setups = (project.addMapLayer(QgsVectorLayer(source, "ring")) for source in tables.values())
    origin = {"warnings": [], "is_setups": True, "files": {"D:\\old\\ring.dat": ""}}
    for layer in (points, setups):
        layer.setCustomProperty("plumbline/origin", json.dumps(origin))
    if has_own_stations:
        points = project.addMapLayer(table([{"id": "BM1", "height": 100.0}, {"id": "BM2", "height": None}]))
    first_run = [f"{row['from_id']}\t{row['to_id']}\t\t1" for row in setups.getFeatures()][:3]
    stored = {
        "version": 2,
        "layers": {"STATIONS": points.id(), "LEVELLING": setups.id()},
        "controls": {"compute.ALGORITHM": "levellingnetwork"},
        "options": {},
        "use": {
            setups.id(): dict.fromkeys(first_run, False),
            f"{setups.id()} sections": {"BM2\tBM3\t\t1": False, "BM3\tBM2\t\t1": False},
        },
        "known": {points.id(): {"BM1": 200.0}},
    }
    window.workspace.state.load(json.dumps(stored))
    widgets.set_value(window.page.computation, "levellingnetwork")
    window.page.run()
    window.settle()
    assert window.heights() == pytest.approx({name: height + 100 for name, height in MARKS.items()}, abs=1e-5)
    assert window.workspace.data.layer("LEVELLING").featureCount() == 4
    assert [step.text for step in window.page.taken.steps] == ["Left out: BM2 → BM3"]
    (tmp_path / "home").mkdir()
    assert project.write(str(tmp_path / "home/job.qgs"))
    packages = {package_of(window.workspace.data.layer(role)) for role in ("STATIONS", "LEVELLING")}
    assert packages == {tmp_path / "home/sections.gpkg"}


def test_the_manuals_way_to_orthometric_heights_of_a_level_job(window, tmp_path):
    """With equal gravity on a ring of 3.5 m, they are the levelled ones."""
    (tmp_path / "a.dat").write_text(dini(line("BM1", "BM2"), line("BM2", "BM3"), line("BM3", "BM4")))
    marks = table(
        [{"id": name, "height": 100.0 if name == "BM1" else None, "gravity": 980_700} for name in MARKS]
    )
    project = QgsProject.instance()
    names = "points", "setups", "benchmarks", "sections"
    points, setups, benchmarks, sections = (f"{tmp_path / 'a.gpkg'}|layername={name}" for name in names)
    run(
        "importobservations",
        INPUT=str(tmp_path / "a.dat"),
        STATIONS=marks,
        OUTPUT_STATIONS=points,
        OUTPUT_LEVELLING=setups,
    )
    run("levellingsections", STATIONS=points, LEVELLING=setups, OUTPUT=sections, OUTPUT_STATIONS=benchmarks)
    for role, source in (("STATIONS", benchmarks), ("LEVELLING", sections)):
        window.workspace.data.choose(role, project.addMapLayer(QgsVectorLayer(source, role)))
    widgets.set_value(window.page.computation, "orthometric")
    window.page.run()
    window.settle()
    assert window.heights("h_ortho") == pytest.approx(MARKS, abs=1e-4)

"""Runs that meet each other, a killed run's remains, and Windows' rules for open files."""

import os
from contextlib import suppress
from pathlib import Path

import pytest
from osgeo import ogr
from qgis.core import QgsFeature, QgsProcessingException, QgsProject, QgsVectorLayer

from plumbline.tables import staging
from support import Feedback, failure, run, saved_as, stations, table


def adjust(runner=run, rise=1.5, **given):
    lines = table([{"from_id": "A", "to_id": "B", "dh": rise}])
    marks = stations((0, 0), (100, 0), height=[100, None])
    return runner("levellingnetwork", **{"STATIONS": marks, "LEVELLING": lines} | given)


def heights(path):
    file = ogr.Open(str(path))
    return {layer.GetFeature(layer.GetNextFeature().GetFID() + 1)["h_adj"] for layer in file}


@pytest.mark.parametrize("percent", [1, 90, 98])  # while it computes, before it drafts, and before it swaps
@pytest.mark.parametrize("exists", [False, True])
@pytest.mark.parametrize(
    "outputs",
    ["a.gpkg|layername={}", "a.xlsx|layername={}", "a.gpkg", "a.xlsx", "a.shp"],
)
def test_of_two_runs_both_arrive_or_one_is_refused(tmp_path, monkeypatch, outputs, exists, percent):
    monkeypatch.setattr(staging, "_LOCK_PAUSE", 0)
    if exists:
        adjust(rise=9, OUTPUT=f"{tmp_path}/{outputs.format('first')}")
    arrived, waiting = set(), [2]

    def attempt(rise, name, feedback=None):
        try:
            adjust(rise=rise, OUTPUT=f"{tmp_path}/{outputs.format(name)}", feedback=feedback)
            arrived.add(100 + rise)
        except QgsProcessingException as error:
            assert "another run" in str(error) or "during the run" in str(error)

    feedback = Feedback()
    feedback.progressChanged.connect(
        lambda now: now >= percent and waiting and attempt(waiting.pop(), "second")
    )
    attempt(1, "first", feedback)
    assert arrived and not waiting
    assert heights(tmp_path / outputs.partition("|")[0]) - {109} == arrived
    assert not list(tmp_path.glob(".*"))


def test_an_input_that_a_killed_run_left_half_swapped_is_restored(tmp_path):
    path = Path(saved_as(stations((0, 0), (100, 0), height=[100, None]), tmp_path / "marks.shp"))
    stage = staging.Stage(path)
    stage.start_journal()
    for name in ("marks.dbf", "marks.shp"):
        (tmp_path / name).rename(stage.backups / name)
    stage.abandon()
    assert list(adjust(STATIONS=path).column("h_adj")) == [100, 101.5]
    assert not list(tmp_path.glob(".*"))


def open_files():
    paths = set()
    for handle in Path("/proc/self/fd").iterdir():
        with suppress(OSError):
            paths.add(os.readlink(handle))
    return paths


@pytest.mark.parametrize("suffix", ["csv", "shp", "xlsx", "ods", "geojson"])
def test_an_input_is_closed_before_its_output_replaces_it(tmp_path, monkeypatch, suffix):
    """Windows cannot move a file that is open."""
    path = saved_as(stations((0, 0), (100, 0), height=[100, None]), tmp_path / f"marks.{suffix}")
    replace = os.replace

    def as_on_windows(source, target):
        if str(source) in open_files():
            raise PermissionError(13, "The file is being used by another process")
        replace(source, target)

    monkeypatch.setattr(os, "replace", as_on_windows)
    done = adjust(STATIONS=path, OUTPUT=path)
    assert [float(row["h_adj"]) for row in done.rows()] == [100, 101.5]


def test_unsaved_edits_are_found_under_any_spelling_of_the_file(tmp_path):
    address = adjust(OUTPUT=f"{tmp_path}/job.gpkg|layername=marks").results["OUTPUT"]
    with suppress(FileExistsError):  # where letter case does not count, it is there already
        os.link(tmp_path / "job.gpkg", tmp_path / "JOB.gpkg")
    layer = QgsProject.instance().addMapLayer(QgsVectorLayer(address, "marks"))
    try:
        layer.startEditing()
        layer.addFeature(QgsFeature(layer.fields()))
        assert "unsaved edits" in adjust(failure, OUTPUT=f"{tmp_path}/JOB.gpkg|layername=marks")
    finally:
        layer.rollBack()
        QgsProject.instance().removeAllMapLayers()


def test_a_missing_drive_is_named(tmp_path, monkeypatch):
    exists = Path.exists
    gone = tmp_path / "drive" / "out.gpkg"
    monkeypatch.setattr(Path, "exists", lambda path: path not in gone.parents and exists(path))
    assert "there is no drive" in adjust(failure, OUTPUT=gone)

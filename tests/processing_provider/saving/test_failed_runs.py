"""Whichever output fails, in whichever format, every earlier file is left as it was."""

import os
from contextlib import ExitStack

import pytest
from qgis.core import QgsProcessingException, QgsVectorLayer

import cases
from builders import column
from mishaps import another_program, contents, filled, held_open, quota, small_disk
from support import Feedback, failure, rows_of, run, table

FORMATS = ("gpkg", "shp", "csv", "xlsx", "ods", "geojson", "sqlite", "fgb", "gml")
OUTPUTS = ("OUTPUT", "OUTPUT_SIGHTS", "OUTPUT_LEVELLING", "REPORT")


@pytest.fixture(autouse=True)
def quick_reports(monkeypatch):
    """Charts take most of a run's time, and have no bearing here."""
    monkeypatch.setattr(
        "matplotlib.figure.Figure.savefig", lambda figure, image, **_: image.write(bytes(9000))
    )


def destinations(folders, suffix):
    return {
        name: folder / f"{name.lower()}.{'html' if name == 'REPORT' else suffix}"
        for name, folder in zip(OUTPUTS, folders)
    }


def first_run(paths):
    run("heightnetwork", **cases.case("heightnetwork", REFRACTION="constant", K=0.5), **paths)


def failed_rerun(paths, feedback=None):
    return failure(
        "heightnetwork", feedback=feedback, **cases.case("heightnetwork", REFRACTION="constant"), **paths
    )


@pytest.mark.parametrize("suffix", FORMATS)
@pytest.mark.parametrize("failing", OUTPUTS)
def test_a_full_disk(tmp_path, suffix, failing):
    with small_disk(tmp_path / "disk") as disk:
        paths = destinations([disk if name == failing else tmp_path for name in OUTPUTS], suffix)
        first_run(paths)
        before = contents(tmp_path)
        with filled(disk, room=0):
            assert f"{failing} cannot be written" in failed_rerun(paths)
        assert contents(tmp_path) == before


class AtPercent(Feedback):
    def __init__(self, percent, action):
        super().__init__()
        self._waiting = [action]
        self.progressChanged.connect(lambda now: now >= percent and self._waiting and self._waiting.pop()())


@pytest.mark.parametrize("suffix", FORMATS)
@pytest.mark.parametrize("failing", OUTPUTS)
def test_a_program_that_opens_a_file_during_the_run(tmp_path, suffix, failing):
    paths = destinations([tmp_path] * 4, suffix)
    first_run(paths)
    before = contents(tmp_path)
    with ExitStack() as programs:
        opens_it = AtPercent(90, lambda: programs.enter_context(held_open(paths[failing])))
        assert f"{failing} cannot be written" in failed_rerun(paths, opens_it)
    assert contents(tmp_path) == before


@pytest.mark.parametrize("suffix", ["gpkg", "csv", "xlsx"])
def test_a_file_that_is_open_is_refused_before_the_work(tmp_path, suffix):
    paths = destinations([tmp_path] * 4, suffix)
    first_run(paths)
    feedback = Feedback()
    with held_open(paths["OUTPUT_SIGHTS"]):
        assert "another program has it open" in failed_rerun(paths, feedback)
    assert feedback.progress() == 0


@pytest.mark.parametrize("lock", [".~lock.output.xlsx#", "~$output.xlsx"])
def test_the_lock_file_of_an_office_program_is_honoured(tmp_path, lock):
    paths = destinations([tmp_path] * 4, "xlsx")
    first_run(paths)
    (tmp_path / lock).touch()
    assert lock in failed_rerun(paths)


@pytest.mark.parametrize("stuck", ["output.shp", "output_sights.dbf", "output_levelling.shx"])
def test_a_file_that_cannot_be_moved_as_on_windows(tmp_path, monkeypatch, stuck):
    paths = destinations([tmp_path] * 4, "shp")
    first_run(paths)
    before, replace = contents(tmp_path), os.replace

    def refusing(source, target):
        if tmp_path / stuck in (source, target):
            raise PermissionError(13, "The file is being used by another process")
        replace(source, target)

    monkeypatch.setattr(os, "replace", refusing)
    assert "used by another process" in failed_rerun(paths)
    assert contents(tmp_path) == before


def test_a_database_that_fails_at_its_commit_takes_the_earlier_ones_back(tmp_path):
    paths = destinations([tmp_path] * 4, "gpkg")
    first_run(paths)
    heights = column(rows_of(QgsVectorLayer(str(paths["OUTPUT"]))), "h_adj")
    report = paths["REPORT"].read_bytes()
    reading = (
        "held = sqlite3.connect(path); held.execute('BEGIN'); held.execute('SELECT * FROM gpkg_contents')"
    )
    with another_program(reading, paths["OUTPUT_LEVELLING"]):
        assert "OUTPUT_LEVELLING cannot be written" in failed_rerun(paths)
    assert list(column(rows_of(QgsVectorLayer(str(paths["OUTPUT"]))), "h_adj")) == list(heights)
    assert paths["REPORT"].read_bytes() == report and len(list(tmp_path.iterdir())) == 4


@pytest.mark.parametrize("suffix", FORMATS)
@pytest.mark.parametrize("percent", [91, 95, 99])
def test_cancel_while_writing(tmp_path, suffix, percent):
    paths = destinations([tmp_path] * 4, suffix)
    first_run(paths)
    before = contents(tmp_path)
    feedback = AtPercent(percent, lambda: feedback.cancel())
    try:
        run("heightnetwork", feedback, **cases.case("heightnetwork"), **paths)
    except QgsProcessingException as error:
        assert "Cancelled" in str(error) and contents(tmp_path) == before
    else:  # it came too late, so all of them are new
        assert percent == 99 and all(
            contents(tmp_path)[each.name] != before[each.name]
            for each in paths.values()
            if each.suffix != ".shp"
        )


def long_line(count=1000):
    marks = [{"id": f"P{row}", "easting": 10.0 * row, "northing": 0} for row in range(count)]
    marks[0] |= {"height": 100, "fixed": 1}
    lines = [{"from_id": f"P{row}", "to_id": f"P{row + 1}", "dh": row % 7 / 3} for row in range(count - 1)]
    return {"STATIONS": table(marks), "LEVELLING": table(lines)}


@pytest.mark.parametrize("suffix", FORMATS)
@pytest.mark.parametrize("exists", [False, True])
def test_a_disk_that_fills_at_any_point_gives_an_error_or_the_whole_file(tmp_path, suffix, exists):
    given, outcomes = long_line(), set()
    with small_disk(tmp_path / "disk") as disk:
        path = disk / f"out.{suffix}"
        if exists:
            run("levellingnetwork", **long_line(20), OUTPUT=path)
        for pages in (1, 2, 4, 7, 12, 20, 30, 40, 50, 60, 70, 80, 100, 130, 200, 300, 440):
            before = contents(disk)
            try:
                with filled(disk, room=4096 * pages):
                    done = run("levellingnetwork", **given, OUTPUT=path)
            except QgsProcessingException as error:
                assert "OUTPUT cannot be written" in str(error) and contents(disk) == before, pages
                outcomes.add("error")
            else:
                assert sum(row["h_adj"] is not None for row in done.rows()) == 1000, pages
                outcomes.add("whole")
                break
    assert outcomes == {"error", "whole"}


@pytest.mark.parametrize("suffix", FORMATS)
def test_a_quota(tmp_path, suffix):
    given = long_line()
    with quota(16_000):
        message = failure("levellingnetwork", **given, OUTPUT=tmp_path / "new" / f"out.{suffix}")
    assert "OUTPUT cannot be written" in message and not list(tmp_path.iterdir())


def test_a_disk_that_fills_while_a_large_table_is_dropped(tmp_path):
    """The new table is small, so the draft fits. Dropping the old one needs room for its journal."""
    outcomes = set()
    with small_disk(tmp_path / "disk") as disk:
        path = disk / "out.gpkg"
        run("levellingnetwork", **long_line(5000), OUTPUT=path)
        for pages in range(60, 300, 8):
            before = contents(disk)
            try:
                with filled(disk, room=4096 * pages):
                    done = run("levellingnetwork", **long_line(5), OUTPUT=path)
            except QgsProcessingException:
                assert contents(disk) == before, pages
                outcomes.add("error")
            else:
                outcomes.add(len(done.rows()))
                break
    assert outcomes == {"error", 5}

"""The toolbox reads a doubtful table as Python does, and carries photos and lists."""

import shutil
import sqlite3
from contextlib import closing
from datetime import datetime, time

import openpyxl
import pytest
from qgis.core import QgsProcessingException, QgsVectorLayer

import notebook
import support
from builders import ROOT
from plumbline.computations import InputError

FAULTS = ROOT / "tests/faults/tables"
HEADER = ["from", "to", "dh", "length"]
PHOTO = b"\xff\xd8\x00\x01"


def outcomes(stations, levelling):
    """From both fronts: the heights or the refusal, and the warnings, without the table's title."""
    for front in (support, notebook):
        try:
            done = front.run("levellingnetwork", STATIONS=stations, LEVELLING=levelling)
        except (InputError, QgsProcessingException) as error:
            yield str(error).partition(" (")[2].strip(), []
        else:
            warnings = [line.partition(" (")[2].strip() for line in done.warnings.splitlines()]
            yield done.column("h_adj").round(4).tolist(), list(filter(None, warnings))


@pytest.mark.parametrize(
    ("stations", "levelling", "expected"),
    [
        ("stations_na.xlsx", "levelling_na.xlsx", "[100.0, 101.0, 103.0]"),
        ("stations_date.xlsx", "levelling_date.xlsx", "the id is a date"),
        ("stations.csv", "thousands.xlsx", "'1,010' could have a decimal mark"),
    ],
)
def test_both_fronts_read_these_workbooks_alike(stations, levelling, expected):
    toolbox, python = outcomes(FAULTS / "python-differs" / stations, FAULTS / "python-differs" / levelling)
    assert toolbox == python and expected in str(python)


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        ([HEADER, ["A", "B", "#REF!", 100], ["A", "B", 1.5, 100]], "'#REF!' is not a number"),
        ([HEADER, ["A", "B", "1,5", 100]], "101.5"),
        ([HEADER, ["A", "B", 1.5, "1,010"]], "thousands"),
        ([HEADER, ["A", "B", datetime(2025, 5, 1), 100]], "'2025-05-01' is not a number"),
        ([HEADER, ["A", "B", 1.5, 100], ["A", "B", time(1, 5), 100]], "'01:05:00' is not a number"),
        ([[*HEADER, "use"], ["A", "B", 1.5, 100, True], ["A", "B", 9, 100, False]], "101.5"),
        ([[*HEADER, "dh"], ["A", "B", 1.5, 100, 2.5]], "could each be 'dh'"),
        ([[], [None, *HEADER], [], [None, "A", "B", 1.5, 100]], "101.5"),
        ([[None, None, "mm", "mm"], HEADER, ["A", "B", 1500, 100_000]], "101.5"),
        ([["Values in cm"], HEADER, ["A", "B", 150, 100]], "its title names the unit cm"),
        ([HEADER, ["A", "B", 1.5, 100], ["〃", "〃", "〃", 100]], "101.5"),
    ],
)
def test_both_fronts_read_any_cell_alike(tmp_path, rows, expected):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    book.save(tmp_path / "day.xlsx")
    (tmp_path / "marks.csv").write_text("id,height,fixed\nA,100,1\nB,,0\n")
    toolbox, python = outcomes(tmp_path / "marks.csv", tmp_path / "day.xlsx")
    assert toolbox == python and expected in str(python)


def test_ditto_marks_in_a_filtered_layer_are_refused():
    sights = QgsVectorLayer(str(FAULTS / "ditto-marks/sights.csv"))
    sights.setSubsetString("\"to\" IN ('B', 'A')")
    stations = FAULTS / "ditto-marks/stations.csv"
    assert "may hide the row above" in support.failure("trigheights", STATIONS=stations, SIGHTS=sights)


def carried(stations, output, name):
    done = support.run(
        "levellingnetwork", STATIONS=stations, LEVELLING=FAULTS / "blob-crash/levelling.csv", OUTPUT=output
    )
    assert done.column("h_adj")[1] == pytest.approx(1448.108, abs=1e-4)
    return [row[name] for row in done.rows()]


def with_photo(folder, photo):
    path = shutil.copy(FAULTS / "blob-crash/job.gpkg", folder)
    with closing(sqlite3.connect(path)) as database, database:
        for name in ("ST_IsEmpty", "ST_MinX", "ST_MaxX", "ST_MinY", "ST_MaxY"):  # which its triggers name
            database.create_function(name, 1, lambda _: 0)
        database.execute("UPDATE marks SET photo = ? WHERE id = 'A'", [photo])
    return f"{path}|layername=marks"


@pytest.mark.parametrize("suffix", ["shp", "xlsx"])
def test_a_photo_that_does_not_fit_is_named(tmp_path, suffix):
    with pytest.raises(QgsProcessingException, match=r"(field|column) '?photo"):
        carried(with_photo(tmp_path, PHOTO * 5000), tmp_path / f"result.{suffix}", "photo")


@pytest.mark.parametrize("suffix", ["gpkg", "csv", "xlsx"])
def test_a_photo_is_carried(tmp_path, suffix):
    photo, none, *_ = carried(with_photo(tmp_path, PHOTO), tmp_path / f"result.{suffix}", "photo")
    assert (bytes(photo) if suffix == "gpkg" else bytes.fromhex(photo)) == PHOTO and not none


@pytest.mark.parametrize("suffix", ["gpkg", "csv", "geojson"])
def test_a_list_is_carried(tmp_path, suffix):
    photos, *_ = carried(FAULTS / "blob-crash/list.geojson", tmp_path / f"result.{suffix}", "photos")
    assert "a.jpg" in str(photos) and "b.jpg" in str(photos)

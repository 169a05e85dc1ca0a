"""Replacing a table or sheet must take nothing but its rows."""

import sqlite3
from contextlib import closing
from datetime import datetime

import openpyxl
import pytest
from openpyxl.comments import Comment
from qgis.core import QgsVectorLayer

from mishaps import contents
from support import failure, rows_of, run, saved_as, stations, table

LEVELLING = [{"from_id": "A", "to_id": "B", "dh": 1.5, "length": 100}]


def workbook(path, change=lambda book: None):
    book = openpyxl.Workbook()
    book.active.title = "Marks"
    book.active.append(["id", "height", "visited"])
    book.active.append(["A", 100, datetime(2024, 5, 6, 7, 8, 9)])
    book.active.append(["B", None, datetime(2024, 5, 7)])
    change(book)
    book.save(path)
    return f"{path}|layername=Marks"


@pytest.mark.parametrize(
    ("change", "loss"),
    [
        (lambda book: book["Marks"].cell(3, 3, "=C2+1"), "its formulas"),
        (lambda book: setattr(book["Marks"]["A2"], "comment", Comment("loose bolt", "")), "its comments"),
        (
            lambda book: book.create_sheet("Sums").append(["=SUM(Marks!B:B)"]),
            "formulas or charts that use it",
        ),
    ],
)
def test_a_sheet_with_more_than_values_is_not_replaced(tmp_path, change, loss):
    sheet = workbook(tmp_path / "job.xlsx", change)
    before = contents(tmp_path)
    assert loss in failure("levellingnetwork", STATIONS=sheet, LEVELLING=table(LEVELLING), OUTPUT=sheet)
    assert contents(tmp_path) == before


def test_dates_stay_dates_in_a_sheet(tmp_path):
    sheet = workbook(tmp_path / "job.xlsx")
    done = run("levellingnetwork", STATIONS=sheet, LEVELLING=table(LEVELLING), OUTPUT=sheet)
    cells = openpyxl.load_workbook(tmp_path / "job.xlsx")["Marks"]
    assert cells["C2"].value == datetime(2024, 5, 6, 7, 8, 9)
    assert "has replaced" in " ".join(done.feedback.infos)


@pytest.mark.parametrize(
    ("statement", "loss"),
    [
        ("CREATE UNIQUE INDEX one_each ON marks (id)", "index 'one_each'"),
        ("ALTER TABLE marks ADD COLUMN state TEXT DEFAULT 'new'", "default value of 'state'"),
        ("CREATE TRIGGER audit AFTER DELETE ON marks BEGIN SELECT 1; END", "trigger 'audit'"),
    ],
)
def test_a_table_with_rules_of_its_own_is_not_replaced(tmp_path, statement, loss):
    marks = saved_as(stations((0, 0), (100, 0), height=[100, None]), tmp_path / "job.gpkg", "marks")
    with closing(sqlite3.connect(tmp_path / "job.gpkg")) as database:
        database.execute(statement)
    assert loss in failure("levellingnetwork", STATIONS=marks, LEVELLING=table(LEVELLING), OUTPUT=marks)


def test_a_users_layer_that_is_named_like_its_file_is_not_replaced_unasked(tmp_path):
    marks = saved_as(stations((0, 0), (100, 0), height=[100, None]), tmp_path / "job.gpkg", "marks")
    parcels = saved_as(table([{"parcel": "12.10"}]), tmp_path / "job.gpkg", "job")
    message = failure(
        "levellingnetwork", STATIONS=marks, LEVELLING=table(LEVELLING), OUTPUT=tmp_path / "job.gpkg"
    )
    assert "layername=result" in message and rows_of(QgsVectorLayer(parcels))[0]["parcel"] == "12.10"


READINGS = [
    {"from_id": "A", "to_id": "B", "zenith": 99.0, "slope_dist": 100, "target_h": 1.3, "remark": "haze"},
    {"from_id": "A", "to_id": "B", "zenith": 301.0, "slope_dist": 100, "target_h": 1.3, "remark": "wind"},
]


def reduced(sights):
    return run("reduceobservations", STATIONS=stations((0, 0), (100, 0)), SIGHTS=sights, ANGLE_UNIT="gon")


def test_merged_readings_keep_all_their_remarks():
    (row,) = reduced(table(READINGS)).rows()
    assert "haze" in row["remark"] and "wind" in row["remark"]


def test_an_edit_that_a_rerun_would_drop_is_pointed_out():
    (row,) = reduced(table(READINGS)).rows()
    del row["geometry"]
    assert not reduced(table([row])).warnings
    assert "raw_targ_h" in reduced(table([row | {"target_h": 2.0}])).warnings

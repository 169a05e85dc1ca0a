"""A sheet is replaced only if it holds nothing but values, and the rest of its workbook stays true."""

import shutil
import subprocess
import zipfile
from datetime import datetime

import openpyxl
import pytest
from openpyxl.comments import Comment
from openpyxl.styles import PatternFill
from qgis.core import QgsVectorLayer

from builders import faults, read_csv
from mishaps import contents
from plumbline.processing_provider.saving.workbooks.parts import read_parts
from support import failure, rows_of, run, table

STATIONS = [{"id": "A", "height": 100}, {"id": "B"}]


def adjust(runner=run, rise=1.5, **given):
    lines = table([{"from_id": "A", "to_id": "B", "dh": rise, "length": 100}])
    return runner("levellingnetwork", **{"STATIONS": table(STATIONS), "LEVELLING": lines} | given)


def workbook(path, change=lambda sheet: None):
    book = openpyxl.Workbook()
    book.active.title = "Marks"
    book.active.append(["id", "height", "visited"])
    book.active.append(["A", 100, datetime(2024, 5, 6, 7, 8, 9)])
    book.active.append(["B", None, datetime(2024, 5, 7)])
    change(book.active)
    book.save(path)
    return f"{path}|layername=Marks"


def used_and_moved(sheet):
    sheet.insert_rows(3)
    sheet.parent.create_sheet("Sums").append(["=Marks!C4"])


@pytest.mark.parametrize(
    ("change", "loss"),
    [
        (lambda sheet: sheet.cell(3, 3, "=C2+1"), "its formulas"),
        (lambda sheet: setattr(sheet["A2"], "comment", Comment("loose bolt", "")), "its comments"),
        (lambda sheet: setattr(sheet["A2"], "fill", PatternFill("solid", "FF0000")), "the formats"),
        (lambda sheet: sheet.merge_cells("E1:F1"), "beside values"),
        (lambda sheet: sheet.append(["Total", 100]), "'Total'"),
        (lambda sheet: setattr(sheet.column_dimensions["C"], "hidden", True), "hiding"),
        (lambda sheet: setattr(sheet.row_dimensions[2], "hidden", True), "hiding"),
        (used_and_moved, "formulas or charts that use it"),
    ],
)
def test_a_sheet_with_more_than_values_is_not_replaced(tmp_path, change, loss):
    sheet = workbook(tmp_path / "job.xlsx", change)
    before = contents(tmp_path)
    assert loss in adjust(failure, STATIONS=sheet, OUTPUT=sheet)
    assert contents(tmp_path) == before


@pytest.mark.parametrize("file", ["name.xlsx", "table.xlsx", "image.xlsx"])
def test_names_tables_and_pictures_are_not_lost(tmp_path, file):
    sheet = f"{faults('saving/xlsx-replace-breaks', tmp_path) / file}|layername=Points"
    before = contents(tmp_path)
    message = adjust(failure, STATIONS=sheet, LEVELLING=tmp_path / "levelling.csv", OUTPUT=sheet)
    assert "layername=result" in message and contents(tmp_path) == before


def test_a_sheet_of_values_gains_columns_and_stays_the_users(tmp_path):
    sheet = workbook(tmp_path / "job.xlsx", lambda marks: marks.parent.create_sheet().append(["=Marks!B2"]))
    for _ in range(2):
        done = adjust(STATIONS=sheet, OUTPUT=sheet)
    cells = openpyxl.load_workbook(tmp_path / "job.xlsx")["Marks"]
    assert cells["C2"].value == datetime(2024, 5, 6, 7, 8, 9) and cells["D3"].value == 101.5
    assert "has replaced" in " ".join(done.feedback.infos)
    assert "'visited'" in adjust(failure, OUTPUT=sheet)


def test_what_is_hidden_in_an_opendocument_workbook_stays_hidden(tmp_path):
    book = tmp_path / "out.ods"

    def edit(old, new):
        parts = read_parts(book)
        assert old in parts["content.xml"]
        parts["content.xml"] = parts["content.xml"].replace(old, new)
        with zipfile.ZipFile(book, "w") as archive:
            for name, data in parts.items():
                archive.writestr(name, data)

    adjust(OUTPUT=book)
    edit(b'table:name="out"', b'table:name="out" table:style-name="hidden"')
    adjust(rise=2, OUTPUT=book)
    assert b'table:style-name="hidden"' in read_parts(book)["content.xml"]
    edit(b"<table:table-column ", b'<table:table-column table:visibility="collapse" ')
    assert "hiding" in adjust(failure, OUTPUT=book)


def test_an_empty_sheet_becomes_a_result(tmp_path):
    workbook(tmp_path / "job.xlsx", lambda marks: marks.parent.create_sheet("Heights"))
    sheet = f"{tmp_path}/job.xlsx|layername=Heights"
    adjust(OUTPUT=sheet)
    done = adjust(STATIONS=table([{"id": "A", "height": 200}, {"id": "B"}]), OUTPUT=sheet)
    assert list(done.column("h_adj")) == [200, 201.5]


def test_formulas_that_use_a_replaced_sheet_lose_their_old_values(tmp_path):
    book = faults("saving/xlsx-stale-formula", tmp_path) / "book.xlsx"
    done = adjust(OUTPUT=f"{book}|layername=Heights")
    saved = openpyxl.load_workbook(book, data_only=True)
    assert saved.calculation.fullCalcOnLoad and saved["Summary"]["B1"].value is None
    assert saved["Hidden"]["A2"].value == 6
    assert openpyxl.load_workbook(book)["Summary"]["B1"].value == "=Heights!F3"
    assert "Check the formulas" in done.warnings  # h_adj has moved from column F to C


@pytest.mark.skipif(not shutil.which("soffice"), reason="LibreOffice is not installed")
def test_libreoffice_shows_the_new_heights(tmp_path):
    def convert(suffix, folder, *files):
        profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
        command = ["soffice", profile, "--headless", "--convert-to", suffix, "--outdir", folder, *files]
        subprocess.run(command, check=True, capture_output=True)

    adjust(OUTPUT=f"{tmp_path}/book.xlsx|layername=Heights")
    book = openpyxl.load_workbook(tmp_path / "book.xlsx")
    book.create_sheet("Middle").append(["=Heights!C3"])
    summary = book.create_sheet("Summary", 0)
    summary.append(["twice"])
    summary.append(["=2*Middle!A1"])
    book.active = 0
    book.save(tmp_path / "book.xlsx")
    for suffix in ("xlsx", "ods"):
        saved = tmp_path / suffix / f"book.{suffix}"
        convert(suffix, saved.parent, tmp_path / "book.xlsx")
        assert "Check the formulas" not in adjust(rise=2, OUTPUT=f"{saved}|layername=Heights").warnings
        convert("csv", saved.parent, saved)
        assert read_csv(saved.with_suffix(".csv")) == [{"twice": "204"}]


@pytest.mark.parametrize("suffix", ["xlsx", "ods"])
def test_an_infinite_value_is_saved_as_text(tmp_path, suffix):
    marks = table([row | {"limit": limit} for row, limit in zip(STATIONS, (float("inf"), 2))])
    done = adjust(STATIONS=marks, OUTPUT=tmp_path / f"out.{suffix}")
    assert done.rows()[0]["limit"] == "inf" and list(done.column("h_adj")) == [100, 101.5]
    if suffix == "xlsx":
        assert openpyxl.load_workbook(tmp_path / "out.xlsx").active["C2"].value == "inf"


@pytest.mark.parametrize("has_settings", [True, False])
def test_a_new_sheet_of_an_opendocument_workbook_has_named_and_typed_columns(tmp_path, has_settings):
    book = faults("saving/ods-no-header", tmp_path) / "book.ods"
    if not has_settings:
        with zipfile.ZipFile(book) as archive:
            parts = {name: archive.read(name) for name in archive.namelist() if name != "settings.xml"}
        with zipfile.ZipFile(book, "w") as archive:
            for name, data in parts.items():
                archive.writestr(name, data)
    for sheet in ("Heights", "Again", "Heights"):
        adjust(OUTPUT=f"{book}|layername={sheet}")
        assert [row["h_adj"] for row in rows_of(QgsVectorLayer(f"{book}|layername={sheet}"))] == [100, 101.5]

"""An output replaces only an earlier result, or what can be shown to survive in it."""

import gc
import json
import sqlite3
from contextlib import closing

import pytest
from osgeo import gdal
from qgis.core import QgsDataProvider, QgsProject, QgsVectorLayer

from builders import ROOT, column, faults, read_csv
from mishaps import contents
from plumbline.processing_provider.compat import new_field
from plumbline.processing_provider.saving.earlier_results import ends_like_any_output, ends_like_output
from plumbline.processing_provider.saving.survival import first_loss
from support import failure, rows_of, run, saved_as, stations, table

LEVELLING = [{"from_id": "A", "to_id": "B", "dh": 1.5, "length": 100}]
SIGHTS = [{"from_id": "A", "to_id": "B", "zenith [gon]": 99.0, "slope_dist": 100}]


def marks(**columns):
    return stations((0, 0), (100, 0), height=[100, None], **columns)


def adjust(runner=run, **given):
    return runner("levellingnetwork", **{"STATIONS": marks(), "LEVELLING": table(LEVELLING)} | given)


def sight_lines(runner=run, **given):
    return runner("trigheights", STATIONS=marks(), SIGHTS=table(SIGHTS), **given)


def sql(path, statement):
    with closing(sqlite3.connect(path)) as database, database:
        return database.execute(statement).fetchall()


def test_the_users_table_gains_columns_and_keeps_all_else(tmp_path):
    path = faults("saving/gpkg-replace-drops-metadata", tmp_path) / "job.gpkg"
    sql(path, "CREATE UNIQUE INDEX one_each ON marks (id)")
    sql(path, "CREATE TRIGGER audit AFTER DELETE ON marks BEGIN SELECT 1; END")
    own = ", ".join(name for _, name, *_ in sql(path, "PRAGMA table_info(marks)"))
    queries = (
        f"SELECT {own} FROM marks",
        "SELECT * FROM pragma_table_info('marks') LIMIT 11",
        "SELECT sql FROM sqlite_master WHERE tbl_name = 'marks' AND type <> 'table' ORDER BY 1",
        "SELECT * FROM gpkg_data_columns",
        "SELECT * FROM gpkg_metadata WHERE mime_type = 'text/xml'",
        "SELECT identifier, description FROM gpkg_contents",
    )
    before = [sql(path, query) for query in queries]
    layer = f"{path}|layername=marks"
    for _ in range(2):
        done = adjust(STATIONS=layer, LEVELLING=tmp_path / "levelling.csv", OUTPUT=layer, VARIANCE="apriori")
        assert done.column("h_adj")[1] == pytest.approx(1448.108, abs=5e-4)
        assert [sql(path, query) for query in queries] == before and all(before)
    assert not [name for name in done.layer().fields().names() if name.endswith(("_own", "_calc"))]


@pytest.mark.parametrize("suffix", ["gpkg", "sqlite"])
def test_in_place_the_users_notes_stay(tmp_path, suffix):
    points = stations((0, 0), (100, 0), (0, 9), height=[100, None, None], note=["loose bolt", None, "gone"])
    layer = saved_as(points, tmp_path / f"job.{suffix}", "marks")
    done = adjust(STATIONS=layer, OUTPUT=layer)
    assert [(row["note"], row["h_adj"]) for row in done.rows()] == [
        ("loose bolt", 100),
        (None, 101.5),
        ("gone", None),
    ]
    assert done.rows()[2]["note_calc"] and "its own notes were kept" in done.warnings
    assert "your own table" in adjust(failure, OUTPUT=layer)


def test_the_mark_tells_the_users_column_from_the_results_beside_it(tmp_path):
    """By their names and order alone, dh and sd_dh would be the start of the results that follow them."""
    layer = saved_as(table([SIGHTS[0] | {"dh": 7, "sd_dh": 0.1}]), tmp_path / "job.gpkg", "sights")
    computed = sight_lines()
    run(
        "writeback",
        SOURCE=computed.layer(),
        TARGET=layer,
        FIELDS="k_used;dh_mean;sd_mean;h_target;angle_unit",
    )
    run("writeback", SOURCE=computed.layer(), TARGET=layer)
    (row,) = rows_of(QgsVectorLayer(layer))
    assert (row["dh"], row["dh_calc"]) == (7, computed.rows()[0]["dh"])


def write_back(layer, rise, **options):
    adjusted = adjust(LEVELLING=table([LEVELLING[0] | {"dh": rise}]))
    return run("writeback", SOURCE=adjusted.layer(), TARGET=layer, **options)


def last_row(address):
    return rows_of(QgsVectorLayer(address))[-1]


@pytest.mark.parametrize("suffix", ["gpkg", "sqlite"])
@pytest.mark.parametrize("way", ["writeback", "in place"])
def test_the_users_own_adjusted_heights_are_kept(tmp_path, suffix, way):
    layer = saved_as(marks(h_adj=[7, 8]), tmp_path / f"job.{suffix}", "marks")
    for rise in (1, 2):
        lines = table([LEVELLING[0] | {"dh": rise}])
        done = (
            write_back(layer, rise)
            if way == "writeback"
            else adjust(STATIONS=layer, LEVELLING=lines, OUTPUT=layer)
        )
        assert (last_row(layer)["h_adj"], last_row(layer)["h_adj_calc"]) == (8, 100 + rise)
        assert "'h_adj' was kept" in done.warnings


def test_the_users_own_adjusted_heights_in_a_text_file_are_kept(tmp_path):
    path = tmp_path / "marks.csv"
    path.write_text("id,height,h_adj\nA,100,7\nB,,8\n")
    assert "'7' in its column 'h_adj'" in adjust(failure, STATIONS=path, OUTPUT=path)


@pytest.mark.parametrize(
    ("columns", "first"),
    [
        ({"h_adj": [7, 8], "sd_h": [0, 1]}, {}),  # as a release wrote them back, without a mark
        ({"h_adj": [None, None]}, {"FIELDS": "h_adj"}),
        ({}, {"FIELDS": "h_adj"}),
    ],
)
def test_adjusted_heights_that_plumbline_wrote_are_updated(tmp_path, columns, first):
    layer = saved_as(marks(**columns), tmp_path / "job.gpkg", "marks")
    write_back(layer, 1, **first)
    assert not write_back(layer, 2).warnings and last_row(layer)["h_adj"] == 102


@pytest.mark.parametrize("suffix", ["gpkg", "sqlite"])
def test_edits_are_marked_when_they_are_saved(tmp_path, suffix):
    address = saved_as(marks(), tmp_path / f"job.{suffix}", "marks")
    project = QgsProject()
    layer_id = project.addMapLayer(QgsVectorLayer(address, "marks")).id()
    assert project.write(str(tmp_path / "job.qgs")) and project.read()  # now Python owns no layer
    project.mapLayer(layer_id).startEditing()
    write_back(project.mapLayer(layer_id), 1, FIELDS="h_adj")
    gc.collect()
    assert not write_back(project.mapLayer(layer_id), 2).warnings
    gc.collect()
    assert project.mapLayer(layer_id).commitChanges() and last_row(address)["h_adj"] == 102
    assert "your own table" in adjust(failure, OUTPUT=address)


def test_edits_are_marked_in_the_file_that_the_layer_has_by_then(tmp_path):
    first, second = (saved_as(marks(), tmp_path / name, "marks") for name in ("first.gpkg", "second.gpkg"))
    layer = QgsVectorLayer(first)
    for address in (first, second):
        layer.setDataSource(address, "marks", "ogr", QgsDataProvider.ProviderOptions())
        layer.startEditing()
        write_back(layer, 1, FIELDS="h_adj")
        assert layer.commitChanges()
    assert not write_back(layer, 2).warnings and last_row(second)["h_adj"] == 102


def test_edits_that_are_discarded_leave_no_mark(tmp_path):
    address = saved_as(marks(), tmp_path / "job.gpkg", "marks")
    layer = QgsVectorLayer(address)
    layer.startEditing()
    write_back(layer, 1)
    layer.rollBack()
    layer.startEditing()
    layer.addAttribute(new_field("h_adj", float))
    layer.changeAttributeValue(2, layer.fields().indexOf("h_adj"), 8.0)
    assert layer.commitChanges()
    assert "'h_adj' was kept" in write_back(layer, 2).warnings and last_row(address)["h_adj"] == 8


def test_a_rerun_in_place_clears_what_it_no_longer_computes(tmp_path):
    layer = saved_as(marks(gravity=[980_400, 980_400], lat=[47, 47]), tmp_path / "job.gpkg", "marks")
    assert adjust(STATIONS=layer, OUTPUT=layer).rows()[0]["geopot"] > 0
    with_gravity = QgsVectorLayer(layer)
    with_gravity.dataProvider().deleteAttributes([with_gravity.fields().indexOf("gravity")])
    assert adjust(STATIONS=layer, OUTPUT=layer).rows()[0]["geopot"] is None


@pytest.mark.parametrize("change", ["none", "writeback", "in place"])
@pytest.mark.parametrize("spelling", ["job.gpkg", "job.gpkg|layername=job"])
def test_the_users_table_stays_theirs(tmp_path, change, spelling):
    path = faults("saving/own-layer-after-writeback", tmp_path) / "job.gpkg"
    layer = f"{path}|layername=job"
    given = {"STATIONS": layer, "LEVELLING": tmp_path / "levelling.csv"}
    if change == "writeback":
        adjusted = adjust(**given)
        run("writeback", SOURCE=adjusted.layer(), TARGET=layer)
    elif change == "in place":
        adjust(**given, OUTPUT=layer)
    before = contents(tmp_path)
    for run_of_other_input in (sight_lines, adjust):
        assert "layername=result" in run_of_other_input(failure, OUTPUT=f"{tmp_path}/{spelling}")
    assert contents(tmp_path) == before


_LACKS_LIBKML = gdal.GetDriverByName("LIBKML") is None
KML = pytest.param(
    "kml", marks=pytest.mark.skipif(_LACKS_LIBKML, reason="GDAL reads KML's columns by LIBKML")
)


@pytest.mark.parametrize("suffix", ["gpkg", "sqlite", "xlsx", "ods", "csv", "shp", "geojson", "gml", KML])
def test_a_result_is_replaced_by_any_other_even_after_a_step_in_place(tmp_path, suffix):
    path = tmp_path / f"out.{suffix}"
    address = adjust(OUTPUT=path).results["OUTPUT"]
    if suffix not in ("gml", "kml"):
        adjust(STATIONS=address, OUTPUT=address, LEVELLING=table([LEVELLING[0] | {"dh": 2}]))
    assert "k_used" in sight_lines(OUTPUT=path).layer().fields().names()


@pytest.mark.parametrize(
    "suffix", ["gpkg", "sqlite", "xlsx", "ods", "tsv", "shp", "geojson", "gml", KML, "tab"]
)
def test_a_result_without_rows_or_without_geometry_is_replaced(tmp_path, suffix):
    outputs = {"OUTPUT": tmp_path / f"out.{suffix}", "LOOPS": tmp_path / f"loops.{suffix}"}
    for height in (100, 200):
        done = adjust(STATIONS=table([{"id": "A", "height": height}, {"id": "B"}]), **outputs)
    assert set(outputs) <= set(done.results)


@pytest.mark.parametrize("suffix", ["gpkg", "sqlite", "shp"])
def test_a_result_with_a_column_of_the_users_is_not_replaced(tmp_path, suffix):
    path = tmp_path / f"out.{suffix}"
    adjust(OUTPUT=path)
    file = gdal.OpenEx(str(path), gdal.OF_UPDATE)
    file.ExecuteSQL("ALTER TABLE out ADD COLUMN checked_by TEXT")
    del file
    assert "Give the result a" in adjust(failure, OUTPUT=path)


@pytest.mark.parametrize("suffix", ["gpkg", "sqlite", "xlsx", "ods", "csv", "shp"])
def test_a_result_without_a_mark_is_replaced(tmp_path, suffix):
    """The releases saved such tables."""
    earlier = adjust()
    address = saved_as(earlier.layer(), tmp_path / f"out.{suffix}")
    done = adjust(OUTPUT=address, LEVELLING=table([LEVELLING[0] | {"dh": 2}]))
    assert list(done.column("h_adj")) == [100, 102]


def test_every_pinned_result_of_the_first_release_is_recognised():
    runs = json.loads((ROOT / "tests" / "release" / "f4dbd10" / "results.json").read_text(encoding="utf-8"))
    tables = [list(layer["fields"]) for pinned in runs.values() for layer in pinned["layers"].values()]
    assert len(tables) > 20
    assert not [
        names for names in tables if not (ends_like_any_output(names) or ends_like_output(names, names[-3:]))
    ]


@pytest.mark.parametrize("suffix", ["gpkg", "xlsx", "ods", "csv", "shp", "geojson"])
def test_no_other_table_of_the_users_is_replaced(tmp_path, suffix):
    path = tmp_path / f"parcels.{suffix}"
    saved_as(table([{"parcel": "12.10", "area": 5, "wkt": "Point (1 2)"}], "Point"), path)
    before = contents(tmp_path)
    assert "Give the result a" in adjust(failure, OUTPUT=path)
    assert "would replace" in adjust(failure, REPORT=path)
    assert contents(tmp_path) == before


@pytest.mark.parametrize("suffix", ["gpkg", "xlsx", "geojson"])
def test_a_file_that_cannot_be_read_is_not_replaced(tmp_path, suffix):
    path = tmp_path / f"out.{suffix}"
    path.write_text("This may be encrypted.")
    assert "OUTPUT cannot be written" in adjust(failure, OUTPUT=path)


@pytest.mark.parametrize(("file", "options"), [("xy.csv", "xField=x&yField=y"), ("wkt.csv", "wktField=geom")])
def test_what_a_text_layer_does_not_show_is_not_lost(tmp_path, file, options):
    path = faults("saving/text-layer-replaced", tmp_path) / file
    layer = QgsVectorLayer(f"{path.as_uri()}?type=csv&crs=EPSG:32633&{options}", "marks", "delimitedtext")
    before = contents(tmp_path)
    message = adjust(failure, STATIONS=layer, LEVELLING=tmp_path / "levelling.csv", OUTPUT=path)
    assert "and lose" in message and "_result.csv" in message and contents(tmp_path) == before


@pytest.mark.parametrize(
    ("text", "loss"),
    [
        ("Job 17\nid,height\nA,100\nB,\n", "Job 17"),
        ("id,height\nA,100\nB,\nTotal,100\n", "Total"),
        ("id,height,code\nA,100,x\n# by Ann\nB,,y\n", "# by Ann"),
    ],
)
def test_a_text_file_with_more_than_rows_is_not_replaced(tmp_path, text, loss):
    path = tmp_path / "marks.csv"
    path.write_text(text)
    assert loss in adjust(failure, STATIONS=path, OUTPUT=path) and path.read_text() == text


def test_a_text_file_whose_cells_all_survive_is_replaced(tmp_path):
    path = tmp_path / "marks.csv"
    path.write_text("ID;Height;Note;parcel\nA;100,25;Köpfl;12.10\n\nB;;=1+1;007\n", encoding="cp1252")
    adjust(STATIONS=path, OUTPUT=path)
    rows = read_csv(path)
    assert [(row["Note_own"], row["parcel"]) for row in rows] == [("Köpfl", "12.10"), ("'=1+1", "007")]
    assert float(rows[1]["h_adj"]) == 101.75


def test_a_shapefile_whose_cells_all_survive_is_replaced(tmp_path):
    path = saved_as(marks(remark=["Köpfl", None]), tmp_path / "marks.shp")
    adjust(STATIONS=path, OUTPUT=path)
    assert list(column(rows_of(QgsVectorLayer(path)), "h_adj")) == [100, 101.5]


@pytest.mark.parametrize(
    ("old", "new", "survives"),
    [("1,50", "1.5", True), ("", "9", True), ("007", "7", False), ("-", "", False), ("1.0001", "1", False)],
)
def test_which_cells_count_as_the_same(old, new, survives):
    assert (not first_loss([["id", "x"], ["A", old]], [["x", "id"], [new, "A"]], ())) == survives

"""GeoPackages are read and filled through SQLite. QGIS and SQLite's own check are the peers."""

import sqlite3
from contextlib import closing

import numpy as np
import pytest
from qgis.core import QgsFeature, QgsFeatureRequest, QgsGeometry, QgsRectangle, QgsVectorLayer

from builders import NORTH, WEST, write_dem
from support import rows_of, run, saved_as, stations, table


def network(count):
    places = np.random.default_rng(count).uniform(0, 9000, (count, 2))
    ids = [f"Ö{number}" for number in range(count)]
    marks = stations(*places, id=ids, height=[100, *[None] * (count - 1)])
    lines = [{"from_id": start, "to_id": end, "dh": 0.1} for start, end in zip(ids, ids[1:])]
    return {"STATIONS": marks, "LEVELLING": table(lines)}


def comparable(layer):
    rows = rows_of(layer)
    return [{**row, "geometry": row["geometry"].asWkt(), "fid": None} for row in rows]


@pytest.mark.parametrize("replaces", [False, True])
@pytest.mark.parametrize("count", [2, 52, 53, 2700])  # a node of the index holds 51 entries
def test_a_filled_table_is_the_temporary_layer_and_its_index_finds_everything(tmp_path, count, replaces):
    given = network(count)
    path = tmp_path / "o'k.gpkg"
    if replaces:
        run("levellingnetwork", **network(90), OUTPUT=path, OUTPUT_LEVELLING=f"{path}|layername=lines")
    in_memory = run("levellingnetwork", **given)
    saved = run("levellingnetwork", **given, OUTPUT=path, OUTPUT_LEVELLING=f"{path}|layername=lines")
    box = QgsRectangle(WEST + 1000, NORTH - 8000, WEST + 6000, NORTH - 2000)
    for name in ("OUTPUT", "OUTPUT_LEVELLING"):
        layer, expected = QgsVectorLayer(saved.results[name]), in_memory.layer(name)
        assert comparable(layer) == comparable(expected)
        assert (layer.crs(), layer.featureCount()) == (expected.crs(), expected.featureCount())
        assert layer.extent().toString(6) == expected.extent().toString(6)
        inside = {each.id() for each in layer.getFeatures() if each.geometry().intersects(box)}
        request = QgsFeatureRequest(box).setFlags(QgsFeatureRequest.Flag.ExactIntersect)
        assert {each.id() for each in layer.getFeatures(request)} == inside
    added = QgsFeature(layer.fields())
    added.setGeometry(QgsGeometry.fromWkt("LineString(0 0, 1 1)"))
    assert layer.dataProvider().addFeatures([added]) and layer.dataProvider().deleteFeatures([1])
    assert [each.id() for each in layer.getFeatures(QgsRectangle(-1, -1, 2, 2))] == [count]
    with closing(sqlite3.connect(path)) as database:
        for index in ("rtree_o'k_geom", "rtree_lines_geom"):
            assert database.execute("SELECT rtreecheck(?)", [index]).fetchone() == ("ok",)
    assert QgsVectorLayer(saved.results["OUTPUT_LEVELLING"]).featureCount() == count - 1


def test_a_table_keeps_its_crs_in_a_file_that_numbers_it_otherwise(tmp_path):
    path = tmp_path / "grids.gpkg"
    lines = table([{"from_id": "A", "to_id": "B", "dh": 1}])
    marks = [{"id": "A", "easting": 0, "northing": 0, "height": 1}, {"id": "B", "easting": 9, "northing": 0}]
    for meridian in (11, 12):
        crs = f"+proj=tmerc +lon_0={meridian} +lat_0=47 +ellps=GRS80"
        output = f"{path}|layername=at{meridian}"
        run("levellingnetwork", STATIONS=table(marks), LEVELLING=lines, CRS=f"PROJ:{crs}", OUTPUT=output)
        assert f"+lon_0={meridian}" in QgsVectorLayer(output).crs().toProj()
    with closing(sqlite3.connect(path)) as database:
        numbers = dict(database.execute("SELECT table_name, srs_id FROM gpkg_geometry_columns"))
        (blob,) = database.execute("SELECT geom FROM at12").fetchone()
    assert int.from_bytes(blob[4:8], "little") == numbers["at12"] != numbers["at11"]


@pytest.mark.parametrize("sectors", ["4 6 16", "1"])  # one sector is a ring with a hole
def test_filled_polygons_are_those_of_the_temporary_layer(tmp_path, sectors):
    given = {
        "STATIONS": stations((1500, 1500), (1700, 1400)),
        "DEM": write_dem(tmp_path / "dem.tif", np.full((100, 100), 500.0)),
        "ZONES": "custom",
        "RINGS": "0 100 300 900",
        "RING_SECTORS": sectors,
    }
    in_memory = run("terrainsectors", **given, SECTORS="memory:")
    expected = in_memory.layer("SECTORS")
    layer = QgsVectorLayer(run("terrainsectors", **given, SECTORS=tmp_path / "rose.gpkg").results["SECTORS"])
    assert comparable(layer) == comparable(expected)
    assert layer.extent().toString(6) == expected.extent().toString(6)
    box = layer.extent().scaled(0.2)
    inside = {each.id() for each in layer.getFeatures() if each.geometry().intersects(box)}
    request = QgsFeatureRequest(box).setFlags(QgsFeatureRequest.Flag.ExactIntersect)
    assert inside and {each.id() for each in layer.getFeatures(request)} == inside


def test_a_stored_table_is_read_as_qgis_reads_it(tmp_path):
    given = network(20)
    marks = QgsVectorLayer(saved_as(given["STATIONS"], tmp_path / "marks.gpkg"))
    assert marks.dataProvider().changeGeometryValues({3: QgsGeometry()})
    assert marks.dataProvider().deleteFeatures([20])
    lines = table([{"from_id": "Ö0", "to_id": "Ö2", "dh": 1}])

    def adjusted():
        done = run("levellingnetwork", STATIONS=marks, LEVELLING=lines)
        return comparable(done.layer())

    direct = adjusted()
    marks.startEditing()  # so that its features come through QGIS
    assert direct == adjusted()
    assert len(direct) == 19 and direct[2]["geometry"] == "" and direct[2]["h_adj"] == pytest.approx(101)
    marks.rollBack()

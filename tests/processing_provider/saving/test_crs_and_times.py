"""Outputs keep the vertical CRS and the time zones, which QGIS 3.22 drops."""

from datetime import datetime, timedelta

import pytest
from osgeo import gdal, ogr

from builders import faults
from support import run

US_FOOT = 1200 / 3937


def adjust(folder, marks, output, **given):
    return run("levellingnetwork", STATIONS=marks, LEVELLING=folder / "levelling.csv", OUTPUT=output, **given)


@pytest.mark.parametrize(
    "output",
    [
        "memory:",
        "job.gpkg|layername=marks",
        "job.gpkg",
        *(f"out.{suffix}" for suffix in ("gpkg", "sqlite", "shp", "fgb", "geojson")),
    ],
)
def test_heights_in_feet_are_read_alike_from_the_output(tmp_path, output):
    marks = f"{faults('saving/vertical-crs-dropped', tmp_path)}/job.gpkg|layername=marks"
    first = adjust(tmp_path, marks, output if output == "memory:" else f"{tmp_path}/{output}")
    again = adjust(tmp_path, first.layer(), "memory:")
    for done in (first, again):
        (known,) = (row for row in done.rows() if row["id"] == "A")
        assert known["h_adj"] == pytest.approx(1437.596 * US_FOOT)
        assert known["geometry"].asWkt(0) == "Point (500000 5200000)"


def test_two_layers_of_a_new_file_keep_it(tmp_path):
    marks = f"{faults('saving/vertical-crs-dropped', tmp_path)}/job.gpkg|layername=marks"
    adjust(tmp_path, marks, tmp_path / "out.gpkg", OUTPUT_LEVELLING=f"{tmp_path}/out.gpkg|layername=lines")
    file = ogr.Open(str(tmp_path / "out.gpkg"))
    assert {layer.GetName(): layer.GetSpatialRef().IsCompound() for layer in file} == {"out": 1, "lines": 1}


def test_a_format_without_a_crs_draws_a_warning(tmp_path):
    marks = f"{faults('saving/vertical-crs-dropped', tmp_path)}/job.gpkg|layername=marks"
    assert "drops the vertical CRS" in adjust(tmp_path, marks, tmp_path / "out.csv").warnings


def test_heights_that_an_import_has_turned_into_metres_are_not_declared_as_feet(tmp_path):
    marks = f"{faults('saving/vertical-crs-dropped', tmp_path)}/job.gpkg|layername=marks"
    (tmp_path / "book.csv").write_text("point,backsight,foresight\nA,1.5,\nB,,1.2\n")
    imported = run(
        "importobservations", INPUT=tmp_path / "book.csv", STATIONS=marks, OUTPUT_STATIONS=tmp_path / "a.gpkg"
    )
    done = adjust(tmp_path, imported.layer("OUTPUT_STATIONS"), "memory:")
    assert done.column("h_adj")[0] == pytest.approx(1437.596 * US_FOOT)


@pytest.mark.parametrize(
    "suffix", ["memory", "gpkg", "sqlite", "geojson", "fgb", "gml", "shp", "tab", "csv", "xlsx", "ods"]
)
def test_times_keep_their_zones(tmp_path, suffix):
    marks = f"{faults('saving/gpkg-replace-drops-metadata', tmp_path)}/job.gpkg|layername=marks"
    path = tmp_path / f"out.{suffix}"
    if suffix == "memory":
        first = adjust(tmp_path, marks, "memory:")
        adjust(tmp_path, first.layer(), path := tmp_path / "out.csv")
    else:
        adjust(tmp_path, marks, path)
    file = gdal.OpenEx(str(path))
    layer = file.GetLayer(0)
    texts = [feature.GetFieldAsString("at") for feature in layer][:3]
    clock = datetime(2025, 3, 4, 10, 15, 30)
    assert list(map(clock_and_hours, texts)) == [
        (clock + timedelta(milliseconds=250), 0),
        (clock, 0),
        (clock, 2),
    ]
    if suffix in ("gpkg", "sqlite"):
        assert {field.name: field.type for field in layer.schema}["at"] == ogr.OFTDateTime


def clock_and_hours(text):
    """Split a time as ISO or GDAL writes it into the clock's time and the zone's hours."""
    clock, zone = text.replace("/", "-").replace("Z", "+00").split("+")
    return datetime.fromisoformat(clock), int(zone[:2])

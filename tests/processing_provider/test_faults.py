"""Faults of DEMs and stations, for every algorithm that they can touch."""

from functools import cache

import numpy as np
import pytest
from osgeo import gdal
from qgis.core import QgsProcessingFeatureSourceDefinition, QgsProject, QgsRasterLayer, QgsRasterRange

import cases
from builders import write_dem
from plumbline.geodesy.terrain import rasters
from support import failure, run, stations, table


@cache
def grid():
    """The example's heights with a hole near the stations, and their geotransform."""
    file = gdal.Open(cases.dem())
    heights = file.ReadAsArray().astype(float)
    heights[192:196, 153:158] = np.nan
    return heights, file.GetGeoTransform()


def geotiff(folder, heights, name="dem.tif", **options):
    return write_dem(folder / name, heights, **{"transform": grid()[1], "crs": "EPSG:4326"} | options)


def with_band(path, **settings):
    file = gdal.Open(path, gdal.GA_Update)
    for name, value in settings.items():
        getattr(file.GetRasterBand(1), name)(value)
    file.FlushCache()
    return path


def mosaic(folder, heights):
    west, width, _, north, _, step = grid()[1]
    parts = [
        geotiff(folder, heights[:, :147], "a.tif"),
        geotiff(folder, heights[:, 147:], "b.tif", transform=(west + 147 * width, width, 0, north, 0, step)),
    ]
    gdal.BuildVRT(str(folder / "dem.vrt"), parts).FlushCache()
    return {"DEM": str(folder / "dem.vrt")}


def south_up(folder, heights):
    west, width, _, north, _, step = grid()[1]
    return {
        "DEM": geotiff(
            folder, heights[::-1], transform=(west, width, 0, north + len(heights) * step, 0, -step)
        )
    }


def crs_set_in_qgis(folder, heights):
    layer = QgsRasterLayer(geotiff(folder, np.nan_to_num(heights, nan=-1), crs=None, nodata=None))
    layer.setCrs(QgsRasterLayer(cases.dem()).crs())
    layer.dataProvider().setUserNoDataValue(1, [QgsRasterRange(-1, -1)])
    return {"DEM": layer}


def not_a_file(folder, heights):
    source, box = geotiff(folder, heights), QgsRasterLayer(cases.dem()).extent()
    extent = ",".join(map(repr, (box.xMinimum(), box.yMinimum(), box.xMaximum(), box.yMaximum())))
    grid = f"crs=EPSG:4326&extent={extent}&width={heights.shape[1]}&height={len(heights)}"
    uri = f'?{grid}&formula="a@1"&a:uri={source}&a:provider=gdal'
    return {"DEM": QgsRasterLayer(uri, "virtual", "virtualraster")}


DEMS = {
    "scale and offset": lambda folder, heights: {
        "DEM": with_band(
            geotiff(folder, (heights - 100) * 8, kind=gdal.GDT_Int16), SetScale=0.125, SetOffset=100
        )
    },
    "feet": lambda folder, heights: {"DEM": geotiff(folder, heights / 0.3048), "Z_FACTOR": 0.3048},
    "declared feet": lambda folder, heights: {
        "DEM": with_band(geotiff(folder, heights / 0.3048), SetUnitType="ft")
    },
    "unsigned integers": lambda folder, heights: {
        "DEM": geotiff(folder, heights, kind=gdal.GDT_UInt16, nodata=65535)
    },
    "several bands": lambda folder, heights: {"DEM": geotiff(folder, [0 * heights, heights]), "BAND": 2},
    "NaN": lambda folder, heights: {"DEM": geotiff(folder, heights, nodata=None)},
    "undeclared -9999": lambda folder, heights: {
        "DEM": geotiff(folder, np.nan_to_num(heights, nan=-9999), nodata=None)
    },
    "undeclared -32768": lambda folder, heights: {
        "DEM": geotiff(folder, np.nan_to_num(heights, nan=-32768), nodata=None, kind=gdal.GDT_Int16)
    },
    "mosaic": mosaic,
    "south up": south_up,
    "CRS and nodata set in QGIS": crs_set_in_qgis,
    "not a file": not_a_file,
}


@pytest.fixture(scope="module")
def plain(tmp_path_factory):
    path = geotiff(tmp_path_factory.mktemp("plain"), grid()[0])
    return cache(lambda name: cases.results(run(name, **cases.case(name, DEM=path)), name))


@pytest.mark.parametrize("name", cases.WITH_DEM)
@pytest.mark.parametrize("form", DEMS)
@pytest.mark.parametrize("reader", ["rasterio", "GDAL"])
def test_a_dem_in_any_form(tmp_path, monkeypatch, plain, name, form, reader):
    if reader == "GDAL":
        monkeypatch.setattr(rasters, "find_spec", lambda module: module == "osgeo")
    done = run(name, **cases.case(name, **DEMS[form](tmp_path, grid()[0])))
    assert cases.results(done, name) == pytest.approx(plain(name), rel=1e-4, abs=0.01, nan_ok=True)


@pytest.mark.parametrize("name", cases.WITH_DEM)
def test_doubtful_dems_are_named(tmp_path, name):
    heights = grid()[0]
    bare = geotiff(tmp_path, heights, "bare.tif", crs=None)
    assert "no CRS, so its axes are taken as degrees" in run(name, **cases.case(name, DEM=bare)).warnings
    assert (
        "several bands"
        in run(name, **cases.case(name, DEM=geotiff(tmp_path, [heights, heights], "two.tif"))).warnings
    )
    swapped = table([row | {"lon": row["lat"], "lat": row["lon"]} for row in cases.tables(name)["STATIONS"]])
    assert "swapped" in failure(name, **cases.case(name, STATIONS=swapped))


def test_undeclared_feet_draw_a_warning(tmp_path):
    assert (
        "Z_FACTOR"
        in run(
            "terraincorrection", **cases.case("terraincorrection", DEM=geotiff(tmp_path, grid()[0] / 0.3048))
        ).warnings
    )


@pytest.mark.parametrize("name", ["sightlines", "terraincorrection", "terrainsectors"])
def test_stations_outside_on_the_last_row_and_on_a_void(tmp_path, name):
    heights = np.full((40, 40), 300.0)
    heights[10:14, 10:14] = np.nan
    points = stations((700, 700), (1000, 1000), (300, 300), (1500, 700))
    done = run(name, STATIONS=points, DEM=write_dem(tmp_path / "dem.tif", heights))
    last_row, void, outside = done.rows()[:3] if name == "sightlines" else done.rows()[1:]
    figure = "visible" if name == "sightlines" else "tc"
    assert last_row[figure] == pytest.approx(float(name == "sightlines"), abs=1e-3)
    assert (
        (void[figure], outside[figure]) == (None, None)
        and "void" in void["note"]
        and "outside" in outside["note"]
    )


def moved(rows, degrees):
    return [row | {"lon": (float(row["lon"]) + degrees + 180) % 360 - 180} for row in rows]


@pytest.mark.parametrize("name", cases.ALGORITHMS)
def test_across_the_antimeridian(tmp_path, name):
    shift, (west, *rest) = 264.294, grid()[1]
    heights = gdal.Open(cases.dem()).ReadAsArray()
    changes = (
        {"DEM": geotiff(tmp_path, heights, transform=(west + shift, *rest))} if name in cases.WITH_DEM else {}
    )
    done = run(
        name, **cases.case(name, STATIONS=table(moved(cases.tables(name)["STATIONS"], shift)), **changes)
    )
    found, expected = cases.results(done, name), cases.results(run(name, **cases.case(name)), name)
    if name == "intersection":
        found[3] = (found[3] - shift + 180) % 360 - 180
    if name == "stationsites":  # the two eastings follow the two ranks
        found[2:4] = (found[2:4] - shift + 180) % 360 - 180
    assert found == pytest.approx(expected, rel=1e-5, abs=1e-4, nan_ok=True)
    assert all(
        row["geometry"].boundingBox().width() < 1
        for output in done.results
        if output.startswith(("OUTPUT", "SECT", "ELL"))
        for row in done.rows(output)
    )


def with_geometry(name, kind, form):
    rows = [
        {key: value for key, value in row.items() if key not in ("lon", "lat")} | {"wkt": form.format(**row)}
        for row in cases.tables(name)["STATIONS"]
    ]
    return table(rows, kind, "EPSG:4326", "marks")


@pytest.mark.parametrize("name", cases.ALGORITHMS)
def test_multipoints_and_z(name):
    expected = cases.results(run(name, **cases.case(name)), name)
    single = with_geometry(name, "MultiPointZ", "MultiPointZ(({lon} {lat} {height}))")
    single.dataProvider().deleteAttributes([single.fields().indexOf("height")])
    single.updateFields()
    assert cases.results(run(name, **cases.case(name, STATIONS=single)), name) == pytest.approx(
        expected, abs=1e-9, nan_ok=True
    )
    double = with_geometry(name, "MultiPoint", "MultiPoint(({lon} {lat}), (0 0))")
    assert "Layer 'marks' (STATIONS), row 1 (S8): the geometry is not one point" in failure(
        name, **cases.case(name, STATIONS=double)
    )


def outcome(name, **changes):
    """What the user is told, be it an error or warnings."""
    try:
        return run(name, **cases.case(name, **changes)).warnings
    except Exception:
        return failure(name, **cases.case(name, **changes))


@pytest.mark.parametrize("name", cases.ALGORITHMS)
def test_no_geometry_duplicate_ids_and_an_empty_layer(name):
    rows = cases.tables(name)["STATIONS"]
    if name not in ("reduceobservations", "levellingsections", "compareepochs"):  # they need no position
        assert "position" in outcome(name, STATIONS=with_geometry(name, "Point", ""))
    assert "duplicate id" in outcome(
        name,
        STATIONS=table(
            [rows[0], rows[0] | {"lat": 36.57}, *rows[1:]][: 2 if name == "quadranglesites" else None]
        ),
    )
    if name == "compareepochs":  # which can do without stations
        return
    empty = table(rows, name="marks")
    empty.dataProvider().truncate()
    assert "Layer 'marks' (STATIONS): it is empty" in failure(name, **cases.case(name, STATIONS=empty))


@pytest.mark.parametrize("name", cases.ALGORITHMS)
@pytest.mark.parametrize("way", ["filter", "selection"])
def test_only_filtered_or_selected_stations_count(name, way):
    tables, expected = cases.tables(name), run(name, **cases.case(name))
    layer = table([tables["STATIONS"][0] | {"id": "X", "lat": "36.6"}, *tables["STATIONS"]])
    QgsProject.instance().addMapLayer(layer)
    layer.setSubsetString("id <> 'X'") if way == "filter" else layer.selectByExpression("id <> 'X'")
    changes = {"STATIONS": QgsProcessingFeatureSourceDefinition(layer.id(), way == "selection")}
    assert cases.results(run(name, **cases.case(name, **changes)), name) == pytest.approx(
        cases.results(expected, name), abs=1e-9, nan_ok=True
    )
    if name in cases.WITH_SIGHTS:
        done = run(
            name,
            **cases.case(
                name, **changes, SIGHTS=table([*tables["SIGHTS"], tables["SIGHTS"][0] | {"to_id": "X"}])
            ),
        )
        last = done.rows("OUTPUT_SIGHTS" if "OUTPUT_SIGHTS" in done.results else "OUTPUT")[-1]
        assert "outside the selection" in last["note"] and last["to_id"] == "X"
    QgsProject.instance().removeMapLayer(layer)


@pytest.mark.parametrize("name", cases.WITH_SIGHTS)
def test_an_unknown_station_is_named(name):
    rows = cases.tables(name)["SIGHTS"]
    rows[2]["to_id"] = "S88"
    assert "row 3 (S8 → S88), column 'to_id': unknown station 'S88'" in failure(
        name, **cases.case(name, SIGHTS=table(rows))
    )


def test_too_many_pairs_are_refused_at_once(tmp_path):
    crowd = table(
        [
            {"id": str(each), "easting": 490_100 + each % 50, "northing": 5_229_900 - each // 50}
            for each in range(2100)
        ]
    )
    assert "the limit is 2,000,000" in failure(
        "sightlines", STATIONS=crowd, DEM=write_dem(tmp_path / "dem.tif", np.zeros((20, 20)))
    )

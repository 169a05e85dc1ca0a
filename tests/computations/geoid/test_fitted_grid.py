"""OUTPUT_GRID, applied by PROJ's own vgridshift."""

import sys

import numpy as np
import pyproj
import pytest

from builders import write_dem
from notebook import run
from plumbline.computations import InputError
from plumbline.geodesy.geoid.grid import Geoid

PLACES = {
    "degrees": ((12, 0.05, 0, 48, 0, -0.04), "EPSG:4258", (13, 47)),
    "from 0 to 360": ((253, 0.05, 0, -32, 0, -0.04), "EPSG:4326", (-106, -33)),
    "antimeridian": ((179, 0.05, 0, -16, 0, -0.04), "EPSG:4326", (180, -17)),
    "projected": ((280_000, 3000, 0, 5_280_000, 0, -3000), "EPSG:32633", (13, 47)),
}


def converted(folder, place="degrees", fit="collocation"):
    transform, crs, middle = PLACES[place]
    generator = np.random.default_rng(4)
    nodes = generator.normal(20, 0.01, (50, 50))
    path = write_dem(folder / "geoid.tif", nodes, transform=transform, crs=crs)
    east, north = generator.uniform(-0.2, 0.2, (2, 140))
    lon, lat = (middle[0] + east + 180) % 360 - 180, middle[1] + north
    misfit = 0.4 + 0.3 * east + 0.1 * np.sin(25 * east) * np.cos(20 * north)
    h_ell = 500 + Geoid.open(path).undulation(lon, lat) + misfit
    rows = {"lon": lon, "lat": lat, "h_ell": h_ell, "height": np.r_[[500] * 40, [np.nan] * 100]}
    return run("convertheights", STATIONS=rows, GEOID=path, FIT=fit), rows


def by_proj(path, rows):
    shift = pyproj.Transformer.from_pipeline(f"+proj=vgridshift +grids={path}")
    return shift.transform(rows["lon"], rows["lat"], rows["h_ell"])[2]


@pytest.mark.parametrize("place", PLACES)
def test_proj_gives_the_same_heights_from_both_formats(tmp_path, place):
    done, rows = converted(tmp_path, place)
    for name in ("fitted.tif", "fitted.gtx"):
        done.result.output_grid.save(tmp_path / name)
        assert by_proj(tmp_path / name, rows)[40:] == pytest.approx(done.column("h_level")[40:], abs=0.002)
    assert "OUTPUT_GRID" not in done.warnings


@pytest.mark.parametrize("fit", ["none", "shift", "plane"])
def test_without_rasterio_and_as_the_geoid_of_a_next_run(tmp_path, monkeypatch, fit):
    pytest.importorskip("osgeo")
    monkeypatch.setitem(sys.modules, "rasterio", None)
    done, rows = converted(tmp_path, fit=fit)
    done.result.output_grid.save(tmp_path / "fitted.tif")
    expected = done.column("h_level")[40:]
    assert by_proj(tmp_path / "fitted.tif", rows)[40:] == pytest.approx(expected, abs=1e-4)
    again = run("convertheights", STATIONS=rows, GEOID=tmp_path / "fitted.tif")
    assert again.column("h_level")[40:] == pytest.approx(expected, abs=1e-4)


def test_it_replaces_an_old_result_with_its_statistics_but_no_input(tmp_path):
    grid = converted(tmp_path, fit="shift")[0].result.output_grid
    before = (tmp_path / "geoid.tif").read_bytes()
    for name, words in (("geoid.tif", "is an input"), ("fitted.asc", ".tif or .gtx")):
        with pytest.raises(InputError, match=words):
            grid.save(tmp_path / name)
    for name in ("fitted.tif", "fitted.tif.aux.xml"):
        (tmp_path / name).write_text("old")
    grid.save(tmp_path / "fitted.tif")
    assert sorted(path.name for path in tmp_path.iterdir()) == ["fitted.tif", "geoid.tif"]
    assert (tmp_path / "geoid.tif").read_bytes() == before


@pytest.mark.parametrize("suffix", [".tif", ".gtx"])
def test_proj_gives_nothing_beyond_the_source_grid(tmp_path, suffix):
    source = Geoid.from_array(np.full((11, 11), 47.0), (12.945, 0.01, 0, 47.055, 0, -0.01))
    rows = {"lon": np.array([13.05, 13.08]), "lat": np.array([47.0, 47.0]), "h_ell": np.array([547.0, 547.0])}
    done = run("convertheights", STATIONS=rows, GEOID=source)
    done.result.output_grid.save(tmp_path / f"fitted{suffix}")
    on_edge, beyond = by_proj(tmp_path / f"fitted{suffix}", rows)
    assert on_edge == pytest.approx(500) and np.isinf(beyond)


@pytest.mark.parametrize("has_rasterio", [True, False])
def test_a_geotiff_keeps_its_error_and_the_spacing_of_its_source(tmp_path, monkeypatch, has_rasterio):
    if not has_rasterio:
        pytest.importorskip("osgeo")
        monkeypatch.setitem(sys.modules, "rasterio", None)
    coarse = Geoid.from_array(np.full((21, 21), 47.0), (10.375, 0.25, 0, 49.625, 0, -0.25))
    generator = np.random.default_rng(0)
    lon, lat = generator.uniform([12.5, 46.6], [13.5, 47.4], (260, 2)).T
    lacking = 0.3 * np.sin(14 * lon) * np.cos(18 * lat) + generator.normal(0, 0.01, 260)
    rows = {"lon": lon, "lat": lat, "h_ell": 547 + lacking, "height": np.full(260, 500)}
    control = {name: values[:60] for name, values in rows.items()}
    path = tmp_path / "fitted.tif"
    run("convertheights", STATIONS=control, GEOID=coarse, FIT="collocation").result.output_grid.save(path)

    new = {name: values[60:] for name, values in rows.items() if name != "height"}
    again = run("convertheights", STATIONS=new, GEOID=path)
    miss = again.column("h_level") - 500
    assert 0.7 < np.std(miss / again.column("sd_h")) < 1.3
    assert run("convertheights", STATIONS=new, GEOID=path, SD_GEOID=0.5).column("sd_h") == pytest.approx(0.5)
    # A quarter of a degree of latitude is 27.8 km.
    assert Geoid.open(path).spacing(13, 47) == pytest.approx(27_800, rel=0.01)

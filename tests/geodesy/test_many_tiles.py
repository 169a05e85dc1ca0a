"""A DEM of many tiles, which several threads unpack at once."""

import numpy as np
import pytest

from builders import write_dem
from plumbline.geodesy.errors import InputError
from plumbline.geodesy.terrain.dem import Dem
from plumbline.geodesy.terrain.rasters import GdalRaster, RasterioRaster
from plumbline.geodesy.terrain.water import FloodedDem, Water

ROW, COLUMN = np.indices((1600, 1700))
PLANE = (0.25 * ROW - 0.125 * COLUMN).astype(np.float32)


@pytest.mark.parametrize("reader", [RasterioRaster, GdalRaster])
@pytest.mark.parametrize("has_sea", [False, True])
def test_every_tile_arrives_in_its_place(tmp_path, reader, has_sea):
    if reader is GdalRaster:
        pytest.importorskip("osgeo")
    path = str(write_dem(tmp_path / "plane.tif", PLANE))

    def opened():
        dem = Dem(reader(path, 1))
        return FloodedDem(dem, Water("below_zero")) if has_sea else dem

    expected = np.maximum(PLANE, 0) if has_sea else PLANE
    assert np.array_equal(opened().read(0, 0, *PLANE.shape), expected)
    row, column = np.random.default_rng(1).integers(0, 1600, (2, 300))
    assert opened().interpolate(row, column) == pytest.approx(expected[row, column])


def test_a_file_that_is_cut_short_is_named(tmp_path):
    path = tmp_path / "plane.tif"
    write_dem(path, PLANE)
    dem = Dem.open(path)
    path.write_bytes(path.read_bytes()[:2_000_000])
    with pytest.raises(InputError, match="damaged or incomplete"):
        dem.read(0, 0, *PLANE.shape)

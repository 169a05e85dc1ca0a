"""The parts of the terrain's pull that a total would hide: the bent ground, and the distant blocks."""

import numpy as np
import pytest
from scipy.integrate import quad

import earth
import prisms
from builders import NORTH, UTM, mountains, write_dem
from notebook import run

MERIDIAN = 500_000.0
SCALE = 0.9996  # of the UTM zone at its central meridian
SIZE = 301
STEPS = np.arange(SIZE) - SIZE // 2


def corrected(path, ground, cell, height, **parameters):
    """For a station in the centre of the middle cell, on a flat Earth."""
    width, length = SCALE * np.array(cell)
    corner = (MERIDIAN - width * SIZE / 2, width, 0, NORTH + length * SIZE / 2, 0, -length)
    dem = write_dem(path / "dem.tif", ground, transform=corner)
    station = [{"id": "A", "easting": MERIDIAN, "northing": NORTH, "height": height}]
    return run("terraincorrection", STATIONS=station, CRS=UTM, DEM=dem, CURVATURE=False, **parameters).rows()[
        0
    ]


@pytest.mark.parametrize(("cell", "radius"), [(4, 500), (25, 500), (25, 60)])
def test_a_plain_is_bent_to_the_station_as_a_cone_of_100_metres(tmp_path, cell, radius):
    def ring(distance):
        return 1 - distance / np.hypot(distance, 15 * min(distance / 100, 1))

    row = corrected(tmp_path, np.full((SIZE, SIZE), 1000.0), (cell, cell), 1015, RADIUS=radius)
    expected = 2 * np.pi * prisms.G_RHO * quad(ring, 0, radius, limit=200)[0]
    assert row["tc"] == pytest.approx(expected, rel=0.02)


@pytest.mark.parametrize("cell", [(25, 25), (20, 32)])
@pytest.mark.parametrize("height", [0.0, 1200.0])
def test_distant_mountains_pull_as_their_prisms(tmp_path, cell, height):
    east, north = np.meshgrid(cell[0] * STEPS, -cell[1] * STEPS)
    relief = np.abs(mountains(SIZE, relief=200) - 1500) + 0.1 * np.abs(east + north)
    ground = height + relief * np.clip(np.hypot(east, north) / 500 - 1, 0, 1)
    row = corrected(tmp_path, ground, cell, height, RADIUS=2800, NEAR_ZONE="prisms")
    sums = prisms.prism_sum(east, north, ground + 0.01, cell, height + 0.01, 2800)
    deflection = -sums[4:] / (980_821 - 0.3086 * height) / earth.ARCSECOND
    assert [row[name] for name in ("tc", "tc_half", "tc_foot", "tc_mean")] == pytest.approx(
        sums[:4], rel=2e-3
    )
    assert (row["topo_eta"], row["topo_xi"]) == pytest.approx(deflection, abs=0.002)

"""The columns of `terraincorrection` and `terrainsectors`, against prisms and plain integrals."""

import numpy as np
import pytest
from scipy.integrate import dblquad, quad

import earth
import prisms
from builders import NORTH, UTM, mountains, write_dem
from notebook import run

SIZE = 81
MERIDIAN = 500_000.0
CELL = 25 / 0.9996  # on the ground, at the central meridian of the UTM zone
STEPS = (np.arange(SIZE) - SIZE // 2) * CELL
EAST, NORTHWARD = np.meshgrid(STEPS, -STEPS)
LATITUDE = np.radians(47.2235)


def around_station(path, ground, **columns):
    """A DEM, and a station in the centre of its middle cell."""
    corner = (MERIDIAN - 25 * SIZE / 2, 25, 0, NORTH + 25 * SIZE / 2, 0, -25)
    dem = write_dem(path / "dem.tif", ground, transform=corner)
    station = {"id": "A", "easting": MERIDIAN, "northing": NORTH, **columns}
    return {"STATIONS": [station], "CRS": UTM, "DEM": dem}


def normal_gravity(height):
    """GRS80's series (Moritz 1980)."""
    sin2 = np.sin(LATITUDE) ** 2
    surface = 978_032.677 * (1 + 0.0052790414 * sin2 + 0.0000232718 * sin2**2)
    return surface - (0.3087691 - 0.0004398 * sin2) * height + 7.2125e-8 * height**2


def test_pulls_deflections_and_anomalies_are_those_of_the_prisms(tmp_path):
    ground = mountains(SIZE, relief=120) + 0.2 * EAST - 0.3 * NORTHWARD
    height = ground[SIZE // 2, SIZE // 2]
    inputs = around_station(tmp_path, ground, height=height, gravity=980_400)
    model = {"RADIUS": 900, "CURVATURE": False, "NEAR_ZONE": "prisms", "DENSITY": 2400}
    (row,) = run("terraincorrection", **inputs, **model).rows()
    sums = prisms.prism_sum(EAST, NORTHWARD, ground, (CELL, CELL), height, 900) * 2400 / 2670
    surface, half, foot, mean, to_east, to_north = sums
    gravity = normal_gravity(height)
    plate = 2 * np.pi * 6.6743e-6 * 2400 * height
    assert row["tc"] == pytest.approx(surface, abs=0.03)
    assert (row["tc_half"], row["tc_foot"], row["tc_mean"]) == pytest.approx((half, foot, mean), abs=0.03)
    assert row["topo_xi"] == pytest.approx(-to_north / gravity / earth.ARCSECOND, rel=5e-3)
    assert row["topo_eta"] == pytest.approx(-to_east / gravity / earth.ARCSECOND, rel=5e-3)
    assert row["free_air"] == pytest.approx(980_400 - gravity, abs=0.02)
    assert row["bouguer"] == pytest.approx(980_400 - gravity - plate + surface, abs=0.05)


def test_on_a_curved_earth_the_bouguer_plate_is_a_cap(tmp_path):
    """Bullard's curvature term is 1.517 mGal at 2000 m (LaFehr 1991)."""
    inputs = around_station(tmp_path, np.full((SIZE, SIZE), 2000.0), gravity=980_400)
    (row,) = run("terraincorrection", **inputs, RADIUS=500).rows()
    cap = 2 * np.pi * prisms.G_RHO * 2000 + 1.517
    assert row["bouguer"] == pytest.approx(980_400 - normal_gravity(2000) - cap, abs=0.02)


@pytest.mark.parametrize(("snap", "moved", "above"), [(0, 0, 12), (100, 48, 0)])
def test_a_station_is_snapped_straight_up_the_slope(tmp_path, snap, moved, above):
    inputs = around_station(tmp_path, 1000 + 0.15 * EAST + 0.2 * NORTHWARD, height=1012)
    (row,) = run("terraincorrection", **inputs, RADIUS=500, SNAP=snap).rows()
    assert row["snap_dist"] == pytest.approx(moved, abs=0.01)
    assert row["dem_diff"] == pytest.approx(above, abs=0.001)


def test_coverage_is_the_share_of_the_circle_with_heights(tmp_path):
    ground = np.where(EAST > 400, np.nan, 1000.0)
    (row,) = run("terraincorrection", **around_station(tmp_path, ground), RADIUS=900).rows()
    inside = np.hypot(EAST, NORTHWARD) <= 900
    assert row["coverage"] == pytest.approx(np.isfinite(ground[inside]).mean(), abs=0.005)


def sector_pull(inner, outer, rise, depth):
    """Newton's upward pull of a flat-topped quarter ring, on the axis at `depth` below its base."""

    def pull(up, radius):
        return radius * (up + depth) / np.hypot(radius, up + depth) ** 3

    return prisms.G_RHO * np.pi / 2 * dblquad(pull, inner, outer, 0, rise, epsabs=1e-4)[0]


def test_each_sector_pulls_as_a_block_of_its_mean_height(tmp_path):
    inputs = around_station(tmp_path, 1000 + 0.1 * EAST + 0.3 * NORTHWARD, height=900)
    done = run("terrainsectors", **inputs, ZONES="custom", RINGS="300, 900", RING_SECTORS="4")
    centroid = 4 / (3 * np.pi) * (900**3 - 300**3) / (900**2 - 300**2)
    rises = 100 + centroid * np.array([0.4, -0.2, -0.4, 0.2])
    nodes, weights = np.polynomial.legendre.leggauss(6)

    def pulls(depth):
        return np.array([sector_pull(300, 900, rise, depth) for rise in rises])

    expected = {
        "tc": pulls(0),
        "tc_half": pulls(450),
        "tc_foot": pulls(900),
        "tc_mean": sum(weight / 2 * pulls(450 * (node + 1)) for node, weight in zip(nodes, weights)),
    }
    assert list(done.column("sector", "SECTORS")) == [1, 2, 3, 4]
    assert done.column("r_inner", "SECTORS") == pytest.approx(300)
    assert done.column("r_outer", "SECTORS") == pytest.approx(900)
    assert done.column("rel_height", "SECTORS") == pytest.approx(rises, abs=0.05)
    for name, shares in expected.items():
        assert done.column(name, "SECTORS") == pytest.approx(shares, abs=0.002), name
        assert done.column(name) == pytest.approx(shares.sum(), abs=0.002), name


def test_a_wedge_pulls_as_a_cone_at_the_station_and_as_half_its_rim_below(tmp_path):
    """Mader (1954)."""
    inputs = around_station(tmp_path, 1000 + 0.4 * np.hypot(EAST, NORTHWARD))
    done = run("terrainsectors", **inputs, ZONES="custom", RINGS="0, 800", RING_SECTORS="4")
    cone = prisms.G_RHO * np.pi / 2 * 800 * quad(np.sin, 0, np.arctan(0.4))[0]
    assert done.column("tc", "SECTORS") == pytest.approx(cone, rel=2e-3)
    assert done.column("tc_foot", "SECTORS") == pytest.approx(sector_pull(0, 800, 160, 1000), rel=2e-3)


def test_a_void_lowers_coverage_and_pull_by_its_area(tmp_path):
    ground = np.where(NORTHWARD > 20.5 * CELL, np.nan, 1000.0)
    inputs = around_station(tmp_path, ground, height=990)
    done = run("terrainsectors", **inputs, ZONES="custom", RINGS="200, 450, 900", RING_SECTORS="1")
    half_angle = np.arccos(20 * CELL / 900)
    segment = 900**2 * (half_angle - np.sin(2 * half_angle) / 2)
    outer_share = 1 - segment / (np.pi * (900**2 - 450**2))
    whole_pull = 4 * sector_pull(450, 900, 10, 0)
    assert done.column("coverage", "SECTORS") == pytest.approx([1, outer_share], abs=0.005)
    assert done.column("coverage") == pytest.approx(1 - segment / (np.pi * (900**2 - 200**2)), abs=0.005)
    assert done.column("tc", "SECTORS")[1] == pytest.approx(outer_share * whole_pull, rel=0.01)


def test_a_station_above_every_cell_is_snapped_to_the_summit(tmp_path):
    ground = 1000 - 0.3 * np.hypot(EAST - 3 * CELL, NORTHWARD - 4 * CELL)
    inputs = around_station(tmp_path, ground, height=1002)
    (row,) = run("terraincorrection", **inputs, RADIUS=500, SNAP=200).rows()
    assert row["snap_dist"] == pytest.approx(5 * CELL, abs=0.01)
    assert row["dem_diff"] == pytest.approx(2, abs=0.001)

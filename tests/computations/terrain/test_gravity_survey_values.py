"""What a gravity survey needs of `terraincorrection`, against closed forms and sums over a sphere."""

import numpy as np
import pytest
import water_world

from builders import ROOT, UTM, mountains
from notebook import failure, run
from plumbline.computations.framework.result import Result, start_job
from plumbline.computations.registry import CATALOGUE
from plumbline.computations.terrain.terraincorrection import COMPUTATION
from plumbline.geodesy.errors import Cancelled
from plumbline.geodesy.progress import Progress
from plumbline.geodesy.terrain.anomalies import atmospheric_correction
from plumbline.geodesy.terrain.dem import Dem
from plumbline.tables.model.findings import Findings

FAULTS = ROOT / "tests/faults/terrain"
LOCAL = "+proj=aeqd +lat_0=45 +lon_0=13 +ellps=GRS80"
TWO_PI_G = 2 * np.pi * water_world.G


def fault(folder, stations, dem, **settings):
    return run(
        "terraincorrection", STATIONS=FAULTS / folder / stations, DEM=FAULTS / folder / dem, **settings
    )


def grid(ground, size, cell):
    steps = (np.arange(size) + 0.5 - size / 2) * cell
    corner = (-size / 2 * cell, cell, 0, size / 2 * cell, 0, -cell)
    return Dem.from_array(ground(*np.meshgrid(steps, -steps)), corner, LOCAL)


def station(**columns):
    return {"STATIONS": {"easting": 0.0, "northing": 0.0, **columns}, "CRS": LOCAL}


def plain(east, north):
    return 500 + 0 * east


def reduction(done):
    return done.column("free_air") - done.column("bouguer")


def test_the_cap_below_sea_level():
    done = fault("below-sea-level", "st-400.csv", "flat-400.tif")
    assert reduction(done) == pytest.approx(-45.425, abs=0.002)


def test_the_terrain_beyond_the_radius_is_estimated():
    done = fault("short-radius", "st.csv", "plain.tif", CRS=UTM)
    whole = [
        water_world.pull(lambda x, y: [(0, 500, 2670)], each, 166_735)[0] for each in (620, 1500, 3500, 100)
    ]
    assert reduction(done) - done.column("tc_beyond") == pytest.approx(whole, abs=0.06)
    assert "rows 2, 3 (air1500, air3500)" in done.warnings
    assert "17.3 mGal" in done.warnings


def test_beyond_the_dem_the_ground_goes_on_as_at_its_edge():
    done = run("terraincorrection", **station(height=3500, gravity=980_000), DEM=grid(plain, 62, 1000))
    assert reduction(done) - done.column("tc_beyond") == pytest.approx(55.57, abs=0.06)


def test_the_estimate_follows_rough_terrain():
    def ranges(east, north):
        return 2000 + 1500 * np.sin(east / 7000) * np.cos(north / 11_000) + north / 100

    done = run("terraincorrection", **station(height=4500, gravity=980_000), DEM=grid(ranges, 700, 500))
    down, _ = water_world.pull(lambda x, y: [(4500, ranges(x, y), 2670)], 4500, 166_735, inner=30_000)
    assert done.column("tc_beyond") == pytest.approx(-down, rel=0.03)


def test_placement_overrides_the_switch():
    def corrections(placement):
        settings = {"CRS": UTM, "RADIUS": 2000, "CURVATURE": False, "PLACEMENT": placement}
        return fault("shallow-tunnel", "st.csv", "flat.tif", **settings)

    as_given = corrections("as_given")
    off = np.abs(as_given.column("dem_diff"))
    disc = TWO_PI_G * 2670 * (off + 2000 - np.hypot(2000, off))
    assert as_given.column("tc") == pytest.approx(disc, abs=0.01) and not as_given.warnings
    auto = corrections("auto").column("tc")
    ground = corrections("ground")
    assert auto[off > 20] == pytest.approx(disc[off > 20], abs=0.01)
    assert ground.column("tc")[off < 20] == pytest.approx(auto[off < 20])
    assert ground.column("tc")[1] == pytest.approx(auto[2], abs=0.02)
    assert "bent to it" in ground.warnings


def test_a_dem_that_holds_the_circle_covers_it():
    done = fault("false-coverage", "st.csv", "buffer_30100.tif", CRS=UTM)
    assert done.column("coverage") == 1 and not done.warnings
    assert done.column("tc") == pytest.approx(47.230, abs=0.005)


@pytest.mark.parametrize("reach", [9000, 9800, 9950, 10_030, 10_300])
@pytest.mark.parametrize("east", [0, 170, 333])
def test_coverage_of_a_dem_cut_near_the_rim(reach, east):
    dem = grid(lambda x, y: np.where(np.hypot(x - east, y) < reach, 500.0, np.nan), 900, 25)
    done = run("terraincorrection", **station(easting=east), DEM=dem, RADIUS=10_000)
    assert done.column("coverage") == pytest.approx(min(reach / 10_000, 1) ** 2, abs=0.003)
    assert bool(done.warnings) == (reach < 10_000)


@pytest.mark.parametrize("inner", [17, 170, 1500])
def test_the_inner_radius_leaves_a_ring(inner):
    inputs = station(height=600, gravity=980_000, tc_inner=0.75) | {"DEM": grid(plain, 300, 25)}
    done = run("terraincorrection", **inputs, RADIUS=3000, INNER_RADIUS=inner, CURVATURE=False)
    ring = TWO_PI_G * 2670 * (3000 - inner + np.hypot(inner, 100) - np.hypot(3000, 100))
    assert done.column("tc") == pytest.approx(ring, abs=0.01)
    assert done.column("coverage") == 1
    assert done.column("bouguer") - done.column("bouguer_s") == pytest.approx(ring + 0.75, abs=0.01)


@pytest.mark.parametrize("name", ["terraincorrection", "terrainsectors"])
def test_each_station_has_its_own_density(name):
    model = (
        {"ZONES": "custom", "RINGS": "1e-9 2000"} if "sec" in name else {"RADIUS": 2000, "CURVATURE": False}
    )
    inputs = station(height=600, gravity=980_000, density=[2000, 2.9, None])
    done = run(name, **inputs, DEM=grid(plain, 100, 50), DENSITY=2400, **model)
    density = np.array([2000, 2900, 2400])
    assert done.column("tc") == pytest.approx(TWO_PI_G * density * (2100 - np.hypot(2000, 100)), abs=0.01)
    if name == "terraincorrection":
        assert done.column("free_air") - done.column("bouguer_s") == pytest.approx(TWO_PI_G * density * 600)


def test_normal_gravity_and_the_atmosphere():
    """Moritz (1980) gives normal gravity at 45°, and 0.82 mGal for the air above 500 m."""
    inputs = station(height=500, gravity=980_500) | {"DEM": grid(plain, 20, 50), "RADIUS": 300}
    (without,) = run("terraincorrection", **inputs).rows()
    (row,) = run("terraincorrection", **inputs, ATMOSPHERE=True).rows()
    assert row["g_normal_0"] == pytest.approx(980_619.920, abs=0.001)
    assert row["g_normal"] == pytest.approx(980_619.920 - 0.30855 * 500 + 0.018, abs=0.01)
    assert without["atm_corr"] is None and row["atm_corr"] == pytest.approx(0.82, abs=0.01)
    for name in ("free_air", "bouguer", "bouguer_s"):
        assert row[name] - without[name] == pytest.approx(row["atm_corr"])


def test_the_atmosphere_thins_as_in_moritz_table():
    found = atmospheric_correction(np.array([-400, 0, 2000, 5000, 10_000, 20_000]))
    assert found == pytest.approx([0.87, 0.87, 0.68, 0.47, 0.23, 0.05], abs=0.011)


@pytest.mark.parametrize(
    ("columns", "settings", "message"),
    [
        ({}, {"INNER_RADIUS": 30_000}, "Give less than RADIUS"),
        ({}, {"PLACEMENT": "ground", "NEAR_ZONE": "prisms"}, "Set NEAR_ZONE"),
        ({}, {"DEM_COARSER": [grid(plain, 4, 900)]}, "DEM_FAR"),
        ({"density": 267}, {}, "row 1, column 'density'"),
    ],
)
def test_contradictions_are_refused(columns, settings, message):
    assert message in failure("terraincorrection", **station(**columns), DEM=grid(plain, 20, 50), **settings)


def test_three_dems_nest_out_to_the_cap():
    def hills(east, north):
        return 1500 + 700 * np.sin(east / 4000 + 1) * np.cos(north / 6000) + east / 200

    coarser = [grid(plain, 4, 100_000), grid(hills, 700, 500)]
    dems = {"DEM": grid(hills, 600, 1), "DEM_FAR": grid(hills, 900, 30), "DEM_COARSER": coarser}
    height = hills(0, 0)
    done = run("terraincorrection", **station(height=height), **dems, RADIUS=166_735)
    down, _ = water_world.pull(lambda x, y: [(height, hills(x, y), 2670)], height, 166_735, azimuths=360)
    assert done.column("tc") == pytest.approx(-down, abs=0.02)
    assert done.column("coverage") == 1


def test_a_far_dem_gives_the_same_through_its_blocks_as_on_its_own():
    heights = mountains(1300, relief=400)
    crags = np.random.default_rng(1).normal(0, 150, heights.shape)
    crags[450:850, 450:850] = 0  # so that they are seen only as the variance within blocks
    heights += crags
    whole = Dem.from_array(heights, (-32_500, 50, 0, 32_500, 0, -50), LOCAL)
    tiny = Dem.from_array(heights[645:655, 645:655], (-250, 50, 0, 250, 0, -50), LOCAL)
    inputs = station(easting=[0, 130]) | {"RADIUS": 32_000}
    alone = run("terraincorrection", **inputs, DEM=whole)
    nested = run("terraincorrection", **inputs, DEM=tiny, DEM_FAR=whole)
    for name in ("tc", "tc_mean", "topo_xi", "coverage"):
        assert nested.column(name) == pytest.approx(alone.column(name), abs=0.005), name


def test_the_last_digits_of_a_far_dems_cell_size_change_nothing():
    heights = mountains(1300, relief=400) + np.random.default_rng(1).normal(0, 150, (1300, 1300))
    tiny = Dem.from_array(heights[645:655, 645:655], (-250, 50, 0, 250, 0, -50), LOCAL)

    def correction(cell):
        far = Dem.from_array(heights, (-650 * cell, cell, 0, 650 * cell, 0, -cell), LOCAL)
        return run("terraincorrection", **station(), RADIUS=32_000, DEM=tiny, DEM_FAR=far).column("tc")

    assert correction(50 - 1e-6) == pytest.approx(correction(50 + 1e-6), abs=2e-4)


def test_a_fine_dem_to_a_great_radius_draws_a_warning_before_it_is_read():
    heights = np.broadcast_to(np.float32(500), (400_000, 400_000))
    dem = Dem.from_array(heights, (-200_000, 1, 0, 200_000, 0, -1), LOCAL)
    findings = Findings()
    progress = Progress(is_cancelled=lambda: any("DEM_COARSER" in each.remedy for each in findings))
    given = station(height=500) | {"DEM": dem, "RADIUS": 166_735}
    job = start_job(COMPUTATION, given, CATALOGUE, findings=findings, progress=progress)
    with pytest.raises(Cancelled):
        Result(COMPUTATION, job)

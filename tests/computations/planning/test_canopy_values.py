"""Trees and buildings, against the geometry of a level sight over a plain."""

import numpy as np
import pytest
from shapely.geometry import box

from builders import NORTH, UTM, WEST, write_dem
from notebook import run
from plumbline.computations import InputError
from plumbline.geodesy.planning.assessment import assess
from plumbline.geodesy.planning.network_plan import NetworkPlan
from plumbline.geodesy.planning.plan_lines import line_profile
from plumbline.geodesy.planning.viewsheds import shade
from plumbline.geodesy.planning.wet_ground import looks_like_lake
from plumbline.geodesy.positions import transform
from plumbline.geodesy.terrain.canopy import with_canopy
from plumbline.geodesy.terrain.dem import Dem
from plumbline.geodesy.terrain.water import FloodedDem, Water, WaterBody

PLAIN = np.full((40, 50), 500.0)
ENDS = (20, 4), (20, 44)  # cells, 1000 m apart


def dem_of(heights):
    return Dem.from_array(heights, (WEST, 25, 0, NORTH, 0, -25), UTM)


def sag(distance):
    return 0.87 * distance * (1000 - distance) / (2 * 6.39e6)


def plan_of(*cells):
    plan = NetworkPlan()
    for cell in cells:
        plan = plan.added(*dem_of(PLAIN).position(*cell))
    return plan


def marks(*cells):
    return [
        {"id": mark.name, "lon": mark.longitude, "lat": mark.latitude} for mark in plan_of(*cells).stations
    ]


def sight(folder, **parameters):
    return run("sightlines", STATIONS=marks(*ENDS), DEM=write_dem(folder / "dem.tif", PLAIN), **parameters)


def hedge(folder, open_land, top):
    """Write cells of 5 m with a hedge one cell wide, 240 m from P1. It lies between the DEM's cells."""
    values = np.full((200, 250), open_land, dtype=float)
    values[:, 70] = top
    return write_dem(folder / "canopy.tif", values, cell=5)


@pytest.mark.parametrize(
    ("kind", "open_land", "top"),
    [("above_ground", 0, 12), ("above_ground", np.nan, 12), ("surface", 500, 512)],
)
def test_a_hedge_narrower_than_a_cell_of_the_dem_blocks_the_sight(tmp_path, kind, open_land, top):
    done = sight(tmp_path, CANOPY=hedge(tmp_path, open_land, top), CANOPY_KIND=kind)
    (row,) = done.rows()
    too_high = 12 - 1.5 + sag(240)
    assert (row["visible"], row["clear_at"]) == (0, pytest.approx(240, abs=0.2))
    figures = row["clearance"], row["mast_from"], row["mast_h"]
    assert figures == pytest.approx((-too_high, too_high / 0.76, too_high / 0.24), rel=2e-3)
    assert not done.warnings


def test_a_coarse_raster_in_another_crs_lies_on_the_dems_own_ridges(tmp_path):
    ridge = PLAIN + 7 * (np.arange(50) == 14)
    longitude, latitude = transform(UTM, "EPSG:4326", WEST, NORTH)
    corner = (float(longitude) - 0.01, 0.005, 0, float(latitude) + 0.01, 0, -0.005)
    forest = write_dem(tmp_path / "forest.tif", np.full((8, 8), 20.0), transform=corner, crs="EPSG:4326")
    dem = write_dem(tmp_path / "dem.tif", ridge)
    (row,) = run("sightlines", STATIONS=marks(*ENDS), DEM=dem, CANOPY=forest).rows()
    assert row["clearance"] == pytest.approx(1.5 - 27 - sag(250), abs=0.002)


def test_one_height_spares_the_clearings_and_does_not_lift_the_stations(tmp_path):
    (bare,) = sight(tmp_path, INST_H=2, TARGET_H=42).rows()
    (row,) = sight(tmp_path, CANOPY_H=5, INST_H=2, TARGET_H=42).rows()
    assert (row["clear_at"], row["clearance"]) == pytest.approx((100, 2 + 4 - 5 - sag(100)), abs=0.005)
    assert row["equiv_h"] == bare["equiv_h"]
    assert sight(tmp_path, CANOPY_H=5, INST_H=2, TARGET_H=42, CLEARING=50).column("visible") == [0]
    assert sight(tmp_path, CANOPY_H=50, CLEARING=600).column("visible") == [1]


@pytest.mark.parametrize(
    ("kind", "open_land", "advice"), [("above_ground", 500, "to surface"), ("surface", 0, "to above_ground")]
)
def test_a_raster_of_the_other_kind_draws_a_warning(tmp_path, kind, open_land, advice):
    assert (
        advice
        in sight(tmp_path, CANOPY=hedge(tmp_path, open_land, open_land + 12), CANOPY_KIND=kind).warnings
    )


def test_a_sight_that_leaves_the_raster_draws_a_warning(tmp_path):
    done = sight(tmp_path, CANOPY=write_dem(tmp_path / "part.tif", np.zeros((40, 20))))
    assert done.column("visible") == [1] and "leave the raster" in done.warnings


def test_the_other_planning_algorithms_take_it_too(tmp_path):
    given = {"STATIONS": marks(*ENDS), "DEM": write_dem(tmp_path / "dem.tif", PLAIN)}
    assert run("stationsites", **given, COUNT=1).rows()[0]["sees"] == "P1, P2"
    with pytest.raises(InputError, match="No place sees two"):
        run("stationsites", **given, CANOPY_H=10)


def test_the_planner_shades_and_draws_what_the_trees_leave():
    dem = with_canopy(dem_of(PLAIN), dem_of(12.0 * (np.indices(PLAIN.shape)[1] == 14)))
    assessment = assess(dem, plan_of(*ENDS))
    assert assessment.ground == pytest.approx(500) and not len(assessment.used)
    seen = shade(dem, assessment.marks, np.array([0]), assessment.plan.settings).count
    assert seen[:, 6:13].all() and not seen[:, 17:].any()
    rules = assessment.plan.settings.rules
    profile, *_ = line_profile(dem, assessment.marks.positions, assessment.marks.top, 0, 1, rules)
    assert profile.tops.max() == pytest.approx(512, abs=0.01) and profile.ground.max() == pytest.approx(500)
    assert profile.distance[profile.blocked] == pytest.approx(250, abs=25)


@pytest.mark.parametrize("level", [500.0, 503.0])
def test_a_station_on_a_lake_is_known_and_no_trees_grow_on_deep_water(level):
    lake = WaterBody(box(WEST, NORTH - 1000, WEST + 1200, NORTH - 300), level)
    dem = with_canopy(FloodedDem(dem_of(PLAIN), Water(bodies=[lake], crs=UTM)), height=10)
    assessment = assess(dem, plan_of(*ENDS, (3, 3)))
    assert list(assessment.is_on_water) == [True, True, False]
    assert level == 500 or assessment.lines.visible[0] == 1


def test_level_ground_looks_like_a_lake_only_among_hills():
    basin = dem_of(PLAIN + 10 * np.maximum(np.indices(PLAIN.shape)[1] - 20, 0))
    assert looks_like_lake(basin, *basin.position(20, 4))
    assert not looks_like_lake(basin, *basin.position(20, 30))
    assert not looks_like_lake(dem_of(PLAIN), *basin.position(20, 4))

"""The network planner's engine, against the toolbox, closed forms and an independent simulation."""

import json
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import earth
from builders import NORTH, UTM, WEST, mountains
from notebook import run
from plumbline.computations import InputError
from plumbline.computations.planning.plan_sheet import field_sheet
from plumbline.computations.planning.plan_tables import plan_tables
from plumbline.computations.planning.plan_text import plan_as_text, plan_from_text
from plumbline.fieldfiles.text.angles import AngleUnit
from plumbline.geodesy.adjustment.connections import parts_of
from plumbline.geodesy.planning.assessment import assess
from plumbline.geodesy.planning.candidates import SightRules
from plumbline.geodesy.planning.network_plan import NetworkPlan
from plumbline.geodesy.planning.plan_errors import unchecked_lines
from plumbline.geodesy.planning.plan_lines import check_lines
from plumbline.geodesy.planning.station_sites import find_station_sites
from plumbline.geodesy.planning.suggestions import Cause, Kind, reach_target, suggest
from plumbline.geodesy.planning.viewsheds import nearby_summit, shade
from plumbline.geodesy.positions import Positions
from plumbline.geodesy.terrain.dem import Dem


def dem_of(heights, cell=25.0):
    return Dem.from_array(np.asarray(heights, dtype=float), (WEST, cell, 0, NORTH, 0, -cell), UTM)


def plan_on(dem, *cells, **settings):
    plan = NetworkPlan().with_settings(**settings)
    for cell in cells:
        plan = plan.added(*dem.position(*cell))
    return plan.changed(["P1"], fixed=True)


ALPS = dem_of(mountains(200, seed=3, relief=200))
PLAIN = dem_of(np.full((60, 160), 1000))
WALL = dem_of(np.where(np.arange(160) == 50, 1004, 1000) * np.ones((60, 1)))


@pytest.fixture(scope="module")
def plan():
    made = NetworkPlan().with_settings(longest=3500)
    for row, column in np.ndindex(3, 3):
        made = made.added(*nearby_summit(ALPS, *ALPS.position(40 + 60 * row, 40 + 60 * column), 500))
    return (
        made.changed(["P1"], fixed=True).changed(["P1", "P5", "P7"], mast=250.0).changed(["P2"], mast=600.0)
    )


@pytest.mark.parametrize("datum", [{"fixed": False}, {}, {"sd_height": 0.004}])
def test_the_planner_and_the_toolbox_give_equal_figures(plan, datum):
    first = assess(ALPS, plan)
    plan = plan.changed(["P1"], **datum).switched(first.pair(first.is_used.argmax()), is_on=False)
    found = assess(ALPS, plan.with_settings(sd_zenith=0.7, rounds=2))
    tables = plan_tables(found, AngleUnit.GON)
    data = {"STATIONS": tables["stations"], "SIGHTS": tables["sights"], "DEM": ALPS}
    predicted = run("preanalysis", **data, SD_ZENITH=0.7, REFRACTION="mixed")
    assert len(found.used) == len(first.used) - 1 > 8 and len(tables["sights"]) == 4 * len(found.used)
    assert predicted.column("sd_h") == pytest.approx(found.sd_height, rel=1e-6, nan_ok=True)
    lines = run("sightlines", **data)
    assert lines.column("clearance") == pytest.approx(tables["sights"]["clearance"], abs=0.006)


@pytest.mark.parametrize("rounds", [1, 4, 24])
def test_more_rounds_leave_the_refraction_that_a_line_keeps(rounds):
    """A reciprocal line's mean has half the variance of one end, in which k itself cancels."""
    plan = plan_on(PLAIN, (30, 30), (30, 130), rounds=rounds, sd_mark=0)
    length = 2500 / 0.9996
    of_one_set = (1.5 * earth.ARCSECOND) ** 2 + (0.1 * length / (2 * 6.39e6)) ** 2
    expected = length * np.sqrt((of_one_set / rounds + (0.972 * earth.ARCSECOND) ** 2) / 2)
    assert assess(PLAIN, plan).standing.worst == pytest.approx(expected, rel=1e-3)


def test_a_move_gives_what_a_fresh_start_gives(plan):
    earlier = assess(ALPS, plan)
    edited = plan.without(["P2"]).moved("P5", *ALPS.position(90, 120)).changed(["P9"], mast=12.0)
    for changed in (edited, edited.with_settings(rules=SightRules(k=-3)), edited.with_settings(longest=9000)):
        quick, fresh = assess(ALPS, changed, earlier), assess(ALPS, changed)
        for name, values in vars(fresh.lines).items():
            # The equivalent height is a quadrature, whose steps depend on the other rays.
            tolerance = {"rel": 1e-3} if name == "equivalent_height" else {"abs": 1e-3}
            assert getattr(quick.lines, name) == pytest.approx(values, **tolerance, nan_ok=True), name


@pytest.mark.parametrize("rules", [SightRules(), SightRules(1.2, 2.5, least_clearance=1)])
def test_the_stated_mast_opens_a_sight_and_a_lower_one_does_not(rules):
    plan = plan_on(WALL, (30, 30), (30, 90), rules=rules)
    lines = assess(WALL, plan).lines
    bulge = 500 * 1000 * (1 - 0.13) / (2 * 6.39e6)
    lowest_ray = min(
        rules.instrument_height * share + rules.target_height * (1 - share) for share in (1 / 3, 2 / 3)
    )
    lacking = 4 + bulge + rules.least_clearance - lowest_ray
    for name, mast, lever in (("P1", lines.start_mast[0], 2 / 3), ("P2", lines.end_mast[0], 1 / 3)):
        assert 0 < mast - lacking / lever < 0.11
        for less, visible in ((0, 1), (0.11, 0)):
            assert assess(WALL, plan.changed([name], mast=mast - less)).lines.visible == visible


def test_plans_with_nothing_to_adjust():
    assert assess(PLAIN, NetworkPlan()).standing.detached == 0
    outside = plan_on(PLAIN, (30, 30), (30, -40))
    assert np.isnan(assess(PLAIN, outside).lines.visible).all()
    assert assess(PLAIN, outside).sd_height == pytest.approx([0, np.nan], nan_ok=True)
    assert assess(WALL, plan_on(WALL, (30, 30), (30, 90), (40, 90))).standing.detached == 2
    assert assess(PLAIN, plan_on(PLAIN, (30, 30), (30, 30))).standing.detached == 1


@given(st.sets(st.sampled_from([(a, b) for a in range(7) for b in range(a)]), min_size=1), st.integers(0, 3))
def test_a_line_is_unchecked_if_the_network_falls_apart_without_it(lines, fixed):
    start, end = np.array(sorted(lines)).T
    known = np.arange(fixed)

    def parts(kept):
        return parts_of(np.r_[start[kept], known], np.r_[end[kept], 0 * known], 7).max()

    every = np.arange(len(start))
    expected = [parts(every != line) > parts(every) for line in every]
    assert unchecked_lines(np.arange(7) < fixed, start, end).tolist() == expected


@pytest.mark.parametrize("k", [0.13, -1.0])
def test_the_shading_of_a_plain_ends_at_the_horizon(k):
    sea = dem_of(np.zeros((241, 241)), cell=100)
    plan = plan_on(sea, (120, 120), longest=12_000, rules=SightRules(k=k))
    shading = shade(sea, assess(sea, plan).marks, np.array([0]), plan.settings)
    radius = 100 * np.sqrt(shading.count.sum() / np.pi)
    assert radius == pytest.approx(2 * np.sqrt(2 * 1.5 * 6.371e6 / (1 - k)), rel=0.01)


def test_the_shading_mostly_agrees_with_the_exact_check(plan):
    marks = assess(ALPS, plan).marks
    chosen = np.array([0, 4, 8])
    shading = shade(ALPS, marks, chosen, plan.settings)
    row, column = np.random.default_rng(1).integers(2, 198, (2, 400))
    longitude, latitude = ALPS.position(row, column)
    every = Positions.of(
        np.r_[marks.positions.longitude, longitude], np.r_[marks.positions.latitude, latitude]
    )
    top = np.r_[marks.top, ALPS.interpolate(row, column)]
    lines = check_lines(
        ALPS, every, top, np.repeat(chosen, 400), np.tile(np.arange(400) + 9, 3), SightRules()
    )
    exact = (lines.is_clear & (lines.length <= 3500)).reshape(3, -1).sum(axis=0)
    assert (exact > 0).mean() > 0.3 and (shading.count[row, column] == exact).mean() > 0.93


def test_a_station_snaps_to_a_summit_and_to_nothing_else():
    cone = dem_of(2000 - 10 * np.hypot(*(np.indices((81, 81)) - 40)))
    assert cone.pixel(*nearby_summit(cone, *cone.position(44.3, 37.2), 200)) == pytest.approx((40, 40))
    for dem, cell in ((cone, (55.3, 37.2)), (cone, (-9, 3)), (PLAIN, (30.2, 30.4))):
        assert dem.pixel(*nearby_summit(dem, *dem.position(*cell), 200)) == pytest.approx(cell)


def test_the_site_search_beats_brute_force_on_a_coarse_grid(plan):
    found = assess(ALPS, plan)
    (site,) = find_station_sites(found, 1)
    places = (ALPS.position(10 + 30 * row, 10 + 30 * column) for row, column in np.ndindex(7, 7))
    tried = [assess(ALPS, plan.added(*place), found).standing for place in places]
    least = min(each.worst for each in tried if not each.detached)
    assert site.after.standing.worst <= least < found.standing.worst


def test_the_cheapest_step_that_reaches_the_target_comes_first():
    walled = plan_on(WALL, (30, 30), (30, 90))
    best, *others = suggest(assess(WALL, walled)).suggestions
    assert best.kind is Kind.MAST and best.after.standing.is_met
    assert Kind.STATION in {each.kind for each in others}
    no_masts = suggest(assess(WALL, walled.with_settings(highest_mast=3))).suggestions
    assert {each.kind for each in no_masts} == {Kind.STATION}
    apart = plan_on(PLAIN, (30, 30), (30, 90))
    for plan in (apart.switched(("P1", "P2"), is_on=False), apart.with_settings(longest=1200)):
        best, *_ = suggest(assess(PLAIN, plan)).suggestions
        assert best.kind is Kind.SIGHT and assess(PLAIN, best.after.plan).standing.is_met
    assert not suggest(assess(PLAIN, apart)).suggestions


@pytest.mark.parametrize(
    ("settings", "known", "cause"),
    [
        ({"longest": 300}, None, Cause.DETACHED),
        ({"sd_zenith": 20, "rounds": 1, "target": 0.04}, None, Cause.ROUNDS),
        ({"sd_zenith": 100, "target": 0.02}, None, Cause.INSTRUMENT),
        ({"target": 0.02}, 0.05, Cause.KNOWN_HEIGHTS),
        ({"sd_mark": 0.2, "target": 0.005}, None, Cause.MARKS),
        ({"target": 0.002}, None, Cause.REFRACTION),
    ],
)
def test_what_limits_a_plan_is_named(settings, known, cause):
    plan = plan_on(PLAIN, (30, 30), (30, 130), **settings).changed(["P1"], sd_height=known)
    assert suggest(assess(PLAIN, plan)).limit.cause is cause


def test_the_field_sheet_points_at_the_targets_and_the_readings_adjust(plan):
    found = assess(ALPS, plan)
    tables = plan_tables(found, AngleUnit.GON)
    sights = dict(tables["sights"])
    marks = {
        each.name: (each.longitude, each.latitude, h) for each, h in zip(plan.stations, found.marks.height)
    }
    for row, (start, end) in enumerate(zip(sights["from_id"], sights["to_id"])):
        eye = np.add(marks[start], [0, 0, sights["inst_h"][row]])
        target = np.add(marks[end], [0, 0, sights["target_h"][row]])
        zenith, sights["slope_dist"][row] = earth.observe(eye, target, 0.13)
        sights["zenith"][row] = zenith * 200 / np.pi
        azimuth, _, _ = earth.GEOD.inv(*eye[:2], *target[:2])
        assert sights["plan_az"][row] == pytest.approx(azimuth % 360 / 0.9, abs=1e-4)
    assert sights["plan_zen"] == pytest.approx(sights["zenith"], abs=1e-4)
    assert sights["plan_len"] == pytest.approx(sights["slope_dist"], abs=0.01)
    stations = dict(tables["stations"]) | {"height": found.marks.height}  # with the fixed height entered
    adjusted = run("heightnetwork", STATIONS=stations, SIGHTS=sights, REFRACTION="common")
    assert adjusted.column("h_adj") == pytest.approx(found.marks.height, abs=1e-4)
    setups = field_sheet(found, AngleUnit.GON).setups
    printed = {(setup.name, target.name): target.angles for setup in setups for target in setup.targets}
    assert len(printed) == 2 * len(found.used)
    for row, ends in enumerate(zip(sights["from_id"], sights["to_id"])):
        expected = sights["plan_az"][row], sights["zenith"][row]
        assert list(map(float, printed[ends])) == pytest.approx(expected, abs=6e-4)


def test_a_plan_comes_back_from_its_text(plan):
    plan = plan.switched(("P1", "P2"), is_on=False).with_long_sight(("P1", "P9")).renamed("P1", "Zirm")
    plan = plan.with_settings(target=0.007, rounds=5, rules=SightRules(1.2, 2.0, 0.2, 3.0))
    plan = plan.changed(["Zirm"], height=1234.567, sd_height=0.002)
    assert plan_from_text(plan_as_text(plan)) == plan and plan.off == {("P2", "Zirm")}
    assert plan.without(["Zirm"]) == replace(plan, stations=plan.stations[1:], off=set(), extra=set())
    stored = json.loads(plan_as_text(plan))
    with pytest.raises(InputError, match="newer"):
        plan_from_text(json.dumps(stored | {"version": 2}))
    for damage in (
        {"stations": [{"id": "A"}]},
        {"settings": {"ROUNDS": -1}},
        {"off": [["A"]]},
        {"version": None},
    ):
        with pytest.raises(InputError, match="damaged"):
            plan_from_text(json.dumps(stored | damage))


def test_unknown_deflections_widen_a_plan_and_are_named_as_its_limit():
    """Each end's deflection along the line enters the reciprocal mean by half."""
    plan = plan_on(PLAIN, (30, 30), (30, 130))
    plain, widened = (assess(PLAIN, plan.with_settings(unknown_deflection=angle)) for angle in (0, 7))
    added = np.sqrt(widened.standing.worst**2 - plain.standing.worst**2)
    assert added == pytest.approx(2500 / 0.9996 * 7 * earth.ARCSECOND / np.sqrt(2), rel=1e-3)
    assert suggest(widened).limit.cause.value == "deflections"


def test_the_way_to_the_target_takes_as_many_steps_as_it_needs():
    """Two walls part three stations, and the longest sight lets no new station see all of them."""
    walls = dem_of(np.where(np.isin(np.arange(160), (40, 120)), 1004, 1000) * np.ones((60, 1)))
    before = assess(walls, plan_on(walls, (30, 30), (30, 80), (30, 130), longest=1300, highest_mast=4))
    way = reach_target(before)
    assert [step.after.standing.detached for step in way.suggestions] == [1, 0] and way.limit is None
    assert assess(walls, way.suggestions[-1].after.plan).standing.is_met
    assert len(reach_target(before, most_steps=1).suggestions) == 1

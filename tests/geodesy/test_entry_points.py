"""The public functions take what a notebook holds, and refuse nonsense by the argument's name."""

import numpy as np
import pytest

from plumbline.fieldfiles.instruments import read_survey
from plumbline.geodesy import checks
from plumbline.geodesy.adjustment.heights import (
    Datum,
    Differences,
    Group,
    HeightNetwork,
    Refraction,
    ZenithSights,
    adjust_heights,
)
from plumbline.geodesy.adjustment.least_squares import Design
from plumbline.geodesy.adjustment.statistics import Options
from plumbline.geodesy.errors import InputError
from plumbline.geodesy.heighting.formulas import FORMULAS, LEVEL, SLOPE, SightErrors, SightGeometry
from plumbline.geodesy.heighting.quadrangle import solve_quadrangle
from plumbline.geodesy.levelling.orthometric import PlumbLines, correct_line, normal_height
from plumbline.geodesy.positions import Positions
from plumbline.geodesy.terrain.attraction import Pulls

NAN = np.nan
RADIUS = 6_371_000.0
GSI = b"410001+00000007 42....+000000S1 43....+00001500\n110002+000000P1 22.102+10000000 31..00+00100000\n"


def series(values):
    """With an index that runs backward, so that reading by label goes wrong."""
    pandas = pytest.importorskip("pandas")
    return pandas.Series(values, index=range(len(values), 0, -1))


@pytest.fixture(params=[list, tuple, np.array, np.ma.array, series], ids=lambda each: each.__name__)
def column(request):
    return request.param


def masked(values, index):
    return np.ma.array(values, mask=np.arange(len(values)) == index)


def loop(**changes):
    given = {"start": [0, 1, 2], "end": [1, 2, 0], "rise": [10, 5, -14.997], "sd": 0.001, **changes}
    datum = Datum([100, NAN, NAN], [True, False, False])
    return HeightNetwork(["A", "B", "C"], datum, levelling=Differences(**given))


def chain(count):
    """Each of its sections rises 1 m with a variance of 1 m²."""
    start = np.arange(count - 1, dtype=np.int32)
    datum = Datum(0, np.arange(count) == 0)
    return HeightNetwork(range(count), datum, levelling=Differences(start, start + 1, 1, 1))


def geometry(**changes):
    return SightGeometry(
        **{"zenith": [1.5, 1.6], "distance": 1000, "kind": SLOPE, "radius": RADIUS, **changes}
    )


def sighted(**changes):
    given = {"start": [0, 1], "end": [1, 0], "geometry": geometry(), "sd": 0.01, **changes}
    return HeightNetwork(["A", "B"], Datum([0, NAN], [1, 0]), ZenithSights(**given))


MARKS = np.array([0, 1000, -800 + 900j, 1900 + 1100j])
DISTANCES = np.abs(MARKS - MARKS[:, None])[np.triu_indices(4, 1)].tolist()
HEIGHTS = np.abs(MARKS + 1j * RADIUS) - RADIUS


def quadrangle(**changes):
    given = {
        "distances": DISTANCES,
        "sd_distances": 0.002,
        "levelled": HEIGHTS[1],
        "sd_levelled": 0.001,
        "deflection": 0,
        "sd_deflection": 0,
        "radius": RADIUS,
    }
    return solve_quadrangle(**{**given, **changes})


def grid():
    return Positions.of([0, 3], [0, 4], None)


def test_a_plain_array_is_not_copied():
    numbers, indices, flags = np.zeros(3), np.zeros(3, dtype=np.int64), np.zeros(3, dtype=bool)
    assert checks.as_floats(numbers, "a") is numbers
    assert checks.as_indices(indices, "a") is indices
    assert checks.as_booleans(flags, "a") is flags


def test_a_loop_shares_its_misclosure_evenly(column):
    lines = Differences(column([0, 1, 2]), column([1, 2, 0]), column([10, 5, -14.997]), column([0.001] * 3))
    datum = Datum(column([100, NAN, NAN]), column([1, 0, 0]))
    network = HeightNetwork(column(["A", "B", "C"]), datum, levelling=lines)
    heights, _ = adjust_heights(network)
    assert heights.height == pytest.approx([100, 109.999, 114.998], abs=1e-9)
    assert network.describe([0]) == "the height of 'B'"
    assert (network.group == Group.LEVELLING).all()


def test_reciprocal_sights_give_their_k(column):
    # Between equal heights the chord dips by half the central angle, and refraction lifts it.
    zenith = np.pi / 2 + np.arcsin(5000 / (2 * RADIUS)) - np.arcsin(0.2 * 5000 / (2 * RADIUS))
    refraction = Refraction(terms=column([0, 0]), factors=column([1, 1]), names=column(["both"]))
    level = geometry(zenith=zenith, distance=5000)
    heights, _ = adjust_heights(sighted(start=column([0, 1]), geometry=level, refraction=refraction))
    assert heights.k == pytest.approx([0.2, 0.2], abs=1e-6)
    assert heights.height == pytest.approx([0, 0], abs=1e-6)


def test_a_straight_sight_follows_the_law_of_cosines(column):
    zenith, distance = np.array([1.4, 1.7]), np.array([1000, 3000])
    sights = SightGeometry(column(zenith), column(distance), column([SLOPE, SLOPE]), RADIUS)
    expected = np.sqrt(RADIUS**2 + distance**2.0 + 2 * RADIUS * distance * np.cos(zenith)) - RADIUS
    assert sights.height_difference(column([0, 0]), column([0, 0])) == pytest.approx(expected, abs=1e-8)
    assert sights[column([1])].height_difference(0) == pytest.approx(expected[1:], abs=1e-8)
    errors = SightErrors(column([1e-5, 1e-5]), 0, column([0.01, 0.01]))
    assert sights.error(errors) == pytest.approx(np.hypot(1e-5 * distance * np.sin(zenith), 0.01), rel=1e-3)


def test_single_numbers():
    assert SightGeometry(0, 100, SLOPE, RADIUS).height_difference(0) == pytest.approx(100)
    assert Positions.of(15, 47).latitude == pytest.approx([47])
    assert normal_height(9.8061992, 45) == pytest.approx(1, abs=1e-6)
    network = HeightNetwork(["A", "B"], Datum(5, [True, False]), levelling=Differences(0, 1, 2, 0.001))
    assert adjust_heights(network)[0].height == pytest.approx([5, 7])


@pytest.mark.parametrize("formula", FORMULAS)
def test_slope_sights_do_not_depend_on_their_company(formula):
    alone = geometry().height_difference(0.13, 500, formula)
    mixed = geometry(kind=[SLOPE, LEVEL]).height_difference(0.13, 500, formula)
    assert alone[0] == mixed[0]
    assert geometry().chord(0.13).tolist() == [1000, 1000]


def test_positions(column):
    points = Positions.of(column([0, 3]), column([0, 4]), None)
    distance, azimuth = points.between(column([0]), column([1]))
    assert distance == pytest.approx([5])
    assert points.moved(column([0]), column(azimuth), column([10])).y == pytest.approx([8])
    assert points.moved(column([False, True]), 0, 1).y == pytest.approx([5])
    assert len(list(points)) == 2


def test_helmert_heights(column):
    gravity = np.array([980_600.0, 980_400.0])
    line = correct_line(column([0, 1000]), PlumbLines(column(gravity)), closure=column([0, 0]))
    # H (g + a H) = C, with Poincaré and Prey's a.
    a = 0.3086 / 2 - 2 * np.pi * 6.6743e-6 * 2670
    expected = (np.sqrt(gravity[1] ** 2 + 4 * a * 980_500_000) - gravity[1]) / (2 * a)
    assert line.orthometric_height == pytest.approx([0, expected], abs=1e-6)


def test_the_quadrangle(column):
    found = quadrangle(distances=column(DISTANCES), deflection=column([0] * 4), rough_heights=column(HEIGHTS))
    assert found.lines.rise[0] == pytest.approx(HEIGHTS, abs=1e-6)


def test_a_masked_value_is_unknown():
    pulls = Pulls(masked([1.0, 1.0], 1), 0, 0, 0)
    results = [
        Positions.of(masked([15, 16], 1), [47, 47]).longitude,
        geometry(zenith=masked([1.5, -9999], 1)).height_difference(0.13),
        geometry().height_difference(masked([0.13, 0.13], 1)),
        geometry().error(SightErrors(masked([1e-5, 1e-5], 1), 0, 0)),
        normal_height([1000, 1000], masked([47, 47], 1)),
        PlumbLines(masked([980_000, 0], 1)).mean_gravity(100, "helmert"),
        PlumbLines(980_000, pulls=pulls).mean_gravity(100, "niethammer"),
    ]
    for values in results:
        assert type(values) is np.ndarray
        assert np.isnan(values).tolist() == [False, True]


def test_a_free_network_without_heights_has_a_mean_of_zero():
    datum = Datum([NAN, NAN], [True, True], free=True)
    heights, _ = adjust_heights(HeightNetwork(["A", "B"], datum, levelling=Differences(0, 1, 2, 0.001)))
    assert heights.height == pytest.approx([-1, 1])


def test_the_covariance_of_any_pair():
    # Two points of a chain share the errors of the sections up to the nearer one.
    solution = adjust_heights(chain(151))[1].solution
    unknowns = np.arange(150)
    expected = np.minimum.outer(unknowns, unknowns) + 1
    assert solution.covariance(unknowns[:, None], unknowns) == pytest.approx(expected)
    assert solution.covariance(2, 100) == pytest.approx(3)


def test_many_unknowns_with_32_bit_indices():
    count = 50_000
    pairs = np.column_stack([np.arange(count - 1), np.arange(1, count)]).astype(np.int32)
    design = Design(pairs, np.int32(count))
    assert design.linked(*pairs.T).all()
    assert design.pattern.columns.max() == count - 1
    heights, _ = adjust_heights(chain(count), Options(a_posteriori=False))
    assert heights.sd_height == pytest.approx(np.sqrt(np.arange(count)), rel=1e-5)


@pytest.mark.parametrize("codes", ["7", 7, [7], np.array([7.0])])
def test_station_codes(codes):
    assert read_survey(bytearray(GSI), codes).sights[0].start == "S1"


def test_a_station_code_is_not_searched_for_its_digits():
    assert read_survey(GSI, "17").sights[0].start == "STATION"


REFUSED = [
    ("`x` has 2, `y` has 1", lambda: Positions.of([1, 2], [1])),
    ("`x`", lambda: Positions.of(["east"], [1])),
    ("`y`", lambda: Positions.of([1], [np.inf], None)),
    ("CRS", lambda: Positions.of([1], [1], "nowhere")),
    ("`end`", lambda: grid().between([0], [2])),
    ("`start`", lambda: grid().between([-1], [0])),
    ("`index`", lambda: grid()[masked([0, 1], 1)]),
    ("`azimuth`.*radians", lambda: grid().moved([0], 90, 10)),
    ("`distance`", lambda: grid().pairs_within(-1)),
    ("`crs`", lambda: grid().on_datum()),
    ("`kind`", lambda: geometry(kind="slope")),
    ("`kind`", lambda: geometry(kind=3)),
    ("`zenith`.*radians", lambda: geometry(zenith=89.5)),
    ("`zenith`.*second face", lambda: geometry(zenith=4.7)),
    ("`distance`", lambda: geometry(distance=-1)),
    ("`distance` has 3", lambda: geometry(distance=[1, 2, 3])),
    ("`radius`.*metres", lambda: geometry(radius=6371)),
    ("`formula`", lambda: geometry().height_difference(0.13, formula="Exact")),
    ("`k` has 3", lambda: geometry().per_k([0, 0, 0])),
    ("`sd_k`", lambda: geometry().error(SightErrors(0, 0, 0), sd_k=-1)),
    ("`marks`", lambda: SightErrors(0, 0, -0.01)),
    ("`angle`.*radians", lambda: SightErrors(3, 0, 0)),
    ("`distances`", lambda: quadrangle(distances=DISTANCES[:5])),
    ("`distances`", lambda: quadrangle(distances=masked(DISTANCES, 2))),
    ("`sd_distances`", lambda: quadrangle(sd_distances=0)),
    ("`sd_levelled`", lambda: quadrangle(sd_levelled=-1)),
    ("`levelled`", lambda: quadrangle(levelled=NAN)),
    ("`deflection`.*radians", lambda: quadrangle(deflection=[5, 3, 2, 1])),
    ("`rough_heights`", lambda: quadrangle(rough_heights=[900, 1100])),
    ("`density`.*2670", lambda: PlumbLines([980_000], density=2.67)),
    ("`gravity`.*mGal", lambda: PlumbLines([9.81])),
    ("`surface` has 3", lambda: PlumbLines([980_000] * 2, pulls=Pulls([0] * 3, 0, 0, 0))),
    ("`gravity` has 2", lambda: correct_line([1, 2, 3], PlumbLines([980_000] * 2))),
    ("`method`", lambda: correct_line([1, 2], PlumbLines(980_000), "mader")),
    ("`reference_gravity`", lambda: correct_line([1, 2], PlumbLines(980_000), reference_gravity=9.81)),
    ("`height`", lambda: correct_line([], PlumbLines(980_000))),
    ("`latitude`", lambda: normal_height(1000, 5_200_000)),
    ("`outliers`", lambda: Options(outliers="none")),
    ("`significance`", lambda: Options(significance=5)),
    ("`relative`", lambda: Options(relative="no")),
    ("`height`.*`known`", lambda: Datum([100, NAN], [True, True])),
    ("`height`.*`known`", lambda: Datum(masked([100, 0], 1), [True, True], free=True)),
    ("`known`", lambda: Datum([1, 2, 3], [0, 1, 2])),
    ("`sd`", lambda: Datum([1], [True], -0.01)),
    ("`names` has 1", lambda: HeightNetwork(["A"], Datum([1, 2], True), levelling=Differences(0, 1, 1, 1))),
    ("no observations", lambda: HeightNetwork(["A"], Datum(1, True))),
    ("`sights`", lambda: HeightNetwork(["A", "B"], Datum([1, 2], True), Differences(0, 1, 1, 1))),
    ("`levelling.end`", lambda: loop(end=[1, 2, 3])),
    ("`start`", lambda: loop(start=[0, 1, -1])),
    ("`start`", lambda: loop(start=[0, 1, 1.5])),
    ("`start`", lambda: loop(start=["A", "B", "C"])),
    ("C → C", lambda: loop(end=[1, 2, 2])),
    ("`rise` has 1", lambda: loop(rise=[1])),
    ("`sd`", lambda: loop(sd=-0.001)),
    ("B → C.*`sd`", lambda: loop(sd=masked([1, 1, 1], 1))),
    ("B → C.*`rise`", lambda: adjust_heights(loop(rise=masked([10, 5, -15], 1)))),
    ("B → A.*`zenith`", lambda: adjust_heights(sighted(geometry=geometry(zenith=[1.5, NAN])))),
    ("`formula`", lambda: sighted(formula="best")),
    ("`geometry` has 3", lambda: sighted(geometry=geometry(zenith=[1.5] * 3))),
    ("`terms` has 1", lambda: sighted(refraction=Refraction(terms=[0], names=["k"]))),
    ("`terms`.*`names`", lambda: Refraction(terms=[0, 1], names=["k"])),
    ("`prior_sd`", lambda: Refraction(terms=[0], names=["k"], prior_sd=0)),
    ("`second`", lambda: adjust_heights(loop())[1].solution.covariance(0, 2)),
    ("`data`", lambda: read_survey("survey.gsi")),
    ("`turning_points`", lambda: read_survey(GSI, turning_points="apart")),
]


@pytest.mark.parametrize(("message", "call"), REFUSED, ids=[message for message, _ in REFUSED])
def test_nonsense_is_refused(message, call):
    with pytest.raises(InputError, match=message):
        call()

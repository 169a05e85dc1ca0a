"""The vertical triangle, the quadrangle and its sites, against a parametric adjustment on a sphere."""

from itertools import combinations, permutations

import numpy as np
import pytest

import earth
from builders import write_dem
from notebook import failure, run

ORIGIN = (13.0, 47.0, 0)
RADIUS = earth.section_radius(ORIGIN, earth.offset(ORIGIN, 0, 2000, 0))
CC = np.pi / 2e6
QUADRANGLE = [(1000, 450), (1400, 490), (0, 840), (2300, 1130)]
TRIANGLE = [(1000, 450), (0, 840), (2300, 1130)]
SD_DISTANCE = 0.002
SD_LEVELLED = 0.001
SD_XI = 0.8 * earth.ARCSECOND
SD_ZENITH = 4 * CC


class Figure:
    """Marks on a meridian. The unknowns are their arcs [m], heights [m] and deflections [µrad], and the
    refraction angles [µrad]. The tables are [from, to]."""

    def __init__(self, unknowns, corners):
        along, height, xi = unknowns[: 3 * corners].reshape(3, corners)
        self.height = height
        self.xi = xi / 1e6
        self.delta = unknowns[3 * corners :].reshape(corners, corners) / 1e6
        up = np.exp(1j * along / RADIUS)
        points = (RADIUS + height) * up
        steps = (points - points[:, None]) / up[:, None]
        self.distance = np.abs(steps)
        self.z_free = np.abs(np.angle(steps))
        self.zenith = np.abs(np.angle(steps) - self.xi[:, None]) - self.delta
        order = np.argsort(along)
        sections = -np.diff(along[order]) * (self.xi[order][1:] + self.xi[order][:-1]) / 2
        level = np.r_[0, np.cumsum(sections)][np.argsort(order)]
        self.dh_ell = height - height[:, None]
        self.dn = level - level[:, None]
        self.dh_level = self.dh_ell - self.dn


class Survey:
    """A figure's true values, and their errors when it is observed as `weighted_observations` says."""

    def __init__(self, layout, weighted_observations):
        self.layout = layout
        self.corners = len(layout)
        self.sights = tuple(np.array(list(permutations(range(self.corners), 2))).T)
        xi = [30, -20, 45, 10][: self.corners]
        delta = 20 + 5 * np.add.outer(np.arange(self.corners), np.arange(self.corners))
        self.unknowns = np.r_[np.transpose(layout).ravel(), xi, delta.ravel()].astype(float)
        self.truth = Figure(self.unknowns, self.corners)
        self.effects = np.linalg.pinv(self.slopes(weighted_observations), rcond=1e-7)

    def slopes(self, function):
        def value(step):
            return function(Figure(self.unknowns + step, self.corners))

        return np.array([value(step) - value(-step) for step in 0.5 * np.eye(len(self.unknowns))]).T

    def error(self, function):
        return np.linalg.norm(self.slopes(function) @ self.effects, axis=-1)

    def error_of_sights(self, name):
        return self.error(lambda figure: getattr(figure, name)[self.sights])

    def tables(self, levelled=True):
        truth = self.truth
        marks = [
            place(str(mark), along)
            | {"xi": truth.xi[mark] / earth.ARCSECOND, "eta": 0, "sd_xi": SD_XI / earth.ARCSECOND}
            for mark, (along, _) in enumerate(self.layout)
        ]
        marks[0]["height"] = self.layout[0][1]
        distances = [
            link(pair, slope_dist=truth.distance[pair], sd_dist=SD_DISTANCE)
            for pair in combinations(range(self.corners), 2)
        ]
        sights = [
            link(pair, zenith=truth.zenith[pair] / CC / 1e4, sd_zenith=SD_ZENITH / CC)
            for pair in zip(*self.sights)
        ]
        rows = {"STATIONS": marks, "DISTANCES": distances, "SIGHTS": sights}
        if levelled:
            rows["LEVELLING"] = [link((0, 1), dh=truth.dh_level[0, 1], sd_dh=SD_LEVELLED)]
        return rows


def place(name, along):
    lon, lat, _ = earth.offset(ORIGIN, 0, along, 0)
    return {"id": name, "lon": lon, "lat": lat}


def link(pair, **columns):
    return {"from_id": str(pair[0]), "to_id": str(pair[1]), **columns}


def solve(algorithm, rows, **parameters):
    tables = dict(rows)
    return run(algorithm, **tables, ANGLE_UNIT="gon", **parameters)


def observations(figure):
    corners = len(figure.xi)
    distances = figure.distance[np.triu_indices(corners, 1)]
    zeniths = figure.zenith[~np.eye(corners, dtype=bool)]
    return np.r_[distances / SD_DISTANCE, figure.xi / SD_XI, zeniths / SD_ZENITH]


def with_levelling(figure):
    return np.r_[observations(figure), figure.dh_level[0, 1] / SD_LEVELLED]


def with_equal_angles(figure):
    return np.r_[observations(figure), (figure.delta[1, 2] - figure.delta[2, 1]) / 1e-8]


@pytest.mark.parametrize(
    ("algorithm", "layout", "orientation", "parameters"),
    [
        ("verticalquadrangle", QUADRANGLE, with_levelling, {}),
        ("verticaltriangle", TRIANGLE, with_levelling, {"HYPOTHESIS": "known_height"}),
        ("verticaltriangle", TRIANGLE, with_equal_angles, {"HYPOTHESIS": "equal_angles"}),
    ],
)
def test_every_value_and_error_of_a_figure(algorithm, layout, orientation, parameters):
    survey = Survey(layout, orientation)
    done = solve(algorithm, survey.tables(levelled=orientation is with_levelling), **parameters)
    truth, sights = survey.truth, survey.sights
    k_per_angle = 2 * RADIUS / truth.distance[sights]
    sd_delta = survey.error_of_sights("delta")

    assert done.column("h_level") == pytest.approx(450 + truth.dh_level[0], abs=5e-5)
    assert done.column("sd_h") == pytest.approx(survey.error(lambda each: each.dh_level[0]), rel=2e-3)
    of_lines = {
        "dist_adj": truth.distance,
        "z_free": truth.z_free / CC / 1e4,
        "dh_ell": truth.dh_ell,
        "dn": truth.dn,
        "dh_level": truth.dh_level,
    }
    for name, expected in of_lines.items():
        assert done.column(name, "OUTPUT_LINES") == pytest.approx(expected[sights], abs=2e-5), name
    errors_of_lines = {
        "sd_dist": survey.error_of_sights("distance"),
        "sd_z_free": survey.error_of_sights("z_free") / CC,
        "sd_dh": survey.error_of_sights("dh_ell"),
        "sd_level": survey.error_of_sights("dh_level"),
    }
    for name, expected in errors_of_lines.items():
        assert done.column(name, "OUTPUT_LINES") == pytest.approx(expected, rel=2e-3), name
    of_sights = {
        "delta": truth.delta[sights] / CC,
        "sd_delta": sd_delta / CC,
        "k_adj": truth.delta[sights] * k_per_angle,
        "sd_k": sd_delta * k_per_angle,
    }
    for name, expected in of_sights.items():
        assert done.column(name, "OUTPUT_SIGHTS") == pytest.approx(expected, rel=2e-3), name


def test_a_wrong_distance_shows_in_m0_and_in_the_angles_at_the_highest_mark():
    survey = Survey(QUADRANGLE, with_levelling)
    rows = survey.tables()
    rows["DISTANCES"][0]["slope_dist"] += 0.005
    done = solve("verticalquadrangle", rows)
    redundancy = 1 - (survey.error(lambda figure: figure.distance[0, 1:2])[0] / SD_DISTANCE) ** 2
    distance = survey.truth.distance
    # The law of cosines, differentiated by the side that faces the highest mark.
    angle = abs(survey.truth.z_free[3, 0] - survey.truth.z_free[3, 1])
    turn = 0.005 * distance[0, 1] / (distance[3, 0] * distance[3, 1] * np.sin(angle))
    assert done.results["M0"] == pytest.approx(0.005 / SD_DISTANCE * np.sqrt(redundancy), rel=2e-3)
    assert done.results["MISCLOSURE"] == pytest.approx(turn / CC, rel=2e-3)
    adjusted = distance[0, 1] + 0.005 * (1 - redundancy)
    assert done.column("dist_adj", "OUTPUT_LINES")[0] == pytest.approx(adjusted, abs=1e-5)

    scaled = solve("verticalquadrangle", rows, VARIANCE="aposteriori")
    sd_distances = 0.005 / SD_DISTANCE * np.sqrt(redundancy) * survey.error_of_sights("distance")
    assert scaled.column("sd_dist", "OUTPUT_LINES") == pytest.approx(sd_distances, rel=2e-3)


@pytest.mark.parametrize(
    ("algorithm", "layout", "offsets"),
    [("verticalquadrangle", QUADRANGLE, [1.5, 0, 0, 0]), ("verticaltriangle", TRIANGLE, [1.5, 0, 0])],
)
def test_the_offset_is_the_distance_from_the_plane_of_the_outer_marks(algorithm, layout, offsets):
    rows = Survey(layout, with_levelling).tables()
    mark = rows["STATIONS"][0]
    mark["lon"], mark["lat"], _ = earth.offset((mark["lon"], mark["lat"]), 90, 1.5, 0)
    assert solve(algorithm, rows).column("offset") == pytest.approx(offsets, abs=1e-4)


def valley_floor(along):
    return 500 + 0.05 * along


@pytest.fixture
def valley(tmp_path):
    latitudes = 47.03 - 0.002 * (np.arange(20) + 0.5)
    along = np.sign(latitudes - 47) * [earth.GEOD.inv(13, 47, 13, each)[2] for each in latitudes]
    ground = np.tile(valley_floor(along)[:, None], 5)
    corner = (12.995, 0.002, 0, 47.03, 0, -0.002)
    dem = write_dem(tmp_path / "dem.tif", ground, transform=corner, crs="EPSG:4326")
    summits = [place("S", 0) | {"height": 1000}, place("N", 2300) | {"height": 1400}]
    return {"STATIONS": summits, "DEM": dem, "MAX_LENGTH": 700, "COUNT": 3, "K": 1}


def test_the_steepest_levelled_line_is_in_percent(valley):
    assert run("quadranglesites", **valley, MAX_SLOPE=5.1).column("slope") == pytest.approx(5, rel=1e-4)
    assert "No pair" in failure("quadranglesites", **valley, MAX_SLOPE=4.9)


def test_sites_are_ranked_by_the_product_of_both_errors(valley):
    done = run("quadranglesites", **valley | {"COUNT": 20})
    products = done.column("sd_h") * done.column("sd_delta")
    assert list(products) == sorted(products)


@pytest.mark.parametrize("sd_deflection", [1e-3, 0.8])
def test_a_sites_errors_are_those_of_its_quadrangle(valley, sd_deflection):
    errors = {"SD_DIST": 0.001, "SD_PPM": 2, "SD_LEVELLING": 0.002, "SD_ZENITH": 0.5}
    done = run("quadranglesites", **valley, **errors, SD_DEFLECTION=sd_deflection)
    best = done.rows()[0]
    ends = np.array([best["along_a"], best["along_b"]])
    length = ends[1] - ends[0]

    def planned(figure):
        lines = np.triu_indices(4, 1)
        sd_distances = 0.001 + 2e-6 * truth_distance[lines]
        return np.r_[
            figure.distance[lines] / sd_distances,
            figure.dh_level[0, 1] / (0.002 * np.sqrt(length / 1000)),
            figure.xi / (sd_deflection * earth.ARCSECOND),
            figure.zenith[~np.eye(4, dtype=bool)] / (0.5 * earth.ARCSECOND),
        ]

    layout = [*zip(ends, valley_floor(ends)), (0, 1000), (2300, 1400)]
    truth_distance = Survey(layout, with_levelling).truth.distance
    survey = Survey(layout, planned)
    sd_heights = survey.error(lambda figure: figure.height[2:] - figure.height[:2].mean())
    sd_delta = survey.error_of_sights("delta") / earth.ARCSECOND
    assert (best["sd_h1"], best["sd_h2"]) == pytest.approx(sd_heights, rel=3e-3)
    assert best["sd_h"] == pytest.approx(np.sqrt(np.mean(sd_heights**2)), rel=3e-3)
    assert best["sd_delta"] == pytest.approx(np.sqrt(np.mean(sd_delta**2)), rel=0.02)
    assert (best["height_a"], best["height_b"]) == pytest.approx(valley_floor(ends), abs=1e-3)
    assert (best["length"], best["slope"]) == pytest.approx((length, 5), rel=1e-4)
    assert best["clearance"] == pytest.approx(1.5, abs=1e-3)
    assert done.column("length").max() <= 700
    assert list(done.column("rank")) == [1, 2, 3]
    assert list(done.column("rank", "OUTPUT_POINTS")) == [1, 1, 2, 2, 3, 3]
    assert done.column("along", "OUTPUT_POINTS")[:2] == pytest.approx(ends)
    assert done.column("height", "OUTPUT_POINTS")[:2] == pytest.approx(valley_floor(ends), abs=1e-3)


def test_the_column_of_rounds_is_not_called_unused():
    rows = Survey(QUADRANGLE, with_levelling).tables()
    rows["SIGHTS"] = [sight | {"set_id": "morning"} for sight in rows["SIGHTS"]]
    told = "\n".join(map(str, solve("verticalquadrangle", rows).result.findings))
    assert "set_id" in told and "not used: 'set_id'" not in told


def test_heights_are_counted_from_the_fixed_mark():
    survey = Survey(QUADRANGLE, with_levelling)
    rows = survey.tables()
    rows["STATIONS"][2].update(height=841, fixed=1)
    done = solve("verticalquadrangle", rows)
    assert done.column("h_level") == pytest.approx(841 + survey.truth.dh_level[2], abs=5e-5)


@pytest.mark.parametrize("told_by", ["zenith distances", "rough heights"])
@pytest.mark.parametrize(
    "layout",
    [
        [(0, 1500), (600, 1490), (900, 700), (-700, 800)],
        [(1400, 490), (1000, 450), (0, 1640), (2300, 930)],
        [(0, 1000), (600, 1050), (200, 1700), (500, 400)],
    ],
)
def test_a_quadrangle_may_hang_below_or_straddle_its_levelled_line(layout, told_by):
    survey = Survey(layout, with_levelling)
    rows = survey.tables()
    if told_by == "rough heights":
        del rows["SIGHTS"]
        for mark, (_, height) in zip(rows["STATIONS"], layout):
            mark["height"] = height
    done = solve("verticalquadrangle", rows)
    assert done.column("dh_ell", "OUTPUT_LINES") == pytest.approx(
        survey.truth.dh_ell[survey.sights], abs=5e-5
    )


def test_equal_ratios_orient_a_triangle_whose_valley_lines_share_refraction_alike():
    survey = Survey(TRIANGLE, with_equal_angles)
    rows = survey.tables(levelled=False)
    delta = np.array([[0, 20, 30], [10, 0, 40], [15, 5, 0]])[survey.sights]
    straight = (survey.truth.zenith + survey.truth.delta)[survey.sights]
    for row, zenith in zip(rows["SIGHTS"], straight / CC - delta):
        row["zenith"] = zenith / 1e4
    done = solve("verticaltriangle", rows, HYPOTHESIS="equal_ratios")
    assert done.column("delta", "OUTPUT_SIGHTS") == pytest.approx(delta, abs=0.01)

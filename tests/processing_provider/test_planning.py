import numpy as np
import pytest

import cases
import earth
from builders import EXAMPLES, column, mountains, read_csv, shared, write_dem
from plumbline.geodesy.planning.quadrangle_sites import ErrorModel, predicted_errors
from support import failure, run, stations, table

ECKER = EXAMPLES / "ecker"


@pytest.mark.parametrize("rough_position", [True, False])
@pytest.mark.parametrize(
    ("case", "place", "m0", "bearing", "errors"),
    [
        ("intersection", (1547.4887, 1512.1160), 3.463, 16.267, (4.99, 7.29, 8.83, 7.47, 4.71)),
        ("resection", (1177.2483, 14379.6798), 9.982, 109.506, (44.43, 30.68, 54.00, 46.07, 28.16)),
    ],
)
def test_eckers_adjustments(tmp_path, case, place, m0, bearing, errors, rough_position):
    points = read_csv(ECKER / f"{case}_points.csv")
    points[-1].update({} if rough_position else {"easting": None, "northing": None})
    done = run(
        "intersection",
        STATIONS=table(points),
        SIGHTS=ECKER / f"{case}_directions.csv",
        MAGNIFICATION=1000,
        REPORT=tmp_path / "r.html",
    )
    row, (ellipse,) = done.rows()[-1], done.rows("ELLIPSES")
    assert (row["east_adj"], row["north_adj"]) == pytest.approx(place, abs=0.0005)
    assert (done.results["M0"], row["major_az"]) == pytest.approx((m0, bearing), abs=0.01)
    assert [
        1000 * row[name] for name in ("sd_east", "sd_north", "point_err", "semi_major", "semi_minor")
    ] == pytest.approx(errors, abs=0.05)
    assert ellipse["magnified"] == 1000 and ellipse["geometry"].area() == pytest.approx(
        np.pi * errors[3] * errors[4], rel=0.005
    )
    assert ellipse["geometry"].boundingBox().width() == pytest.approx(2 * errors[0], rel=0.005)


def directions(places, pairs, zeros):
    def bearing(start, end):
        return np.degrees(np.arctan2(*np.subtract(places[end], places[start])))

    return table(
        [
            {
                "from_id": a,
                "to_id": b,
                "direction": (bearing(a, b) - zeros.get(a, 0)) % 360,
                "angle_unit": "degrees",
            }
            for a, b in pairs
        ]
    )


def marks(places):
    return table(
        [
            {"id": name, "fixed": int(name < "N")} | ({"easting": x, "northing": y} if name < "N" else {})
            for name, (x, y) in places.items()
        ]
    )


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize(
    "pairs",
    [
        ["AN", "BN"],
        ["NA", "NB", "NC"],
        ["AN", "NA", "NB"],
        ["AN", "AB", "BN", "BC"],
        ["AN", "BN", "NP", "NA", "CP"],
    ],
)
def test_it_finds_its_own_start(seed, pairs):
    random = np.random.default_rng(seed)
    places = dict(
        zip(
            "ABCNP",
            np.array([[0, 0], [2000, 100], [900, 1900], [1000, 700], [-500, 1500]])
            + random.uniform(-200, 200, (5, 2)),
        )
    )
    zeros = {"N": random.uniform(0, 360)} | ({"A": 77, "B": 300} if "AB" in pairs else {})
    done = run("intersection", STATIONS=marks(places), SIGHTS=directions(places, pairs, zeros))
    for row in (
        each for each in done.rows() if each["id"] >= "N" and any(each["id"] in pair for pair in pairs)
    ):
        assert (row["east_adj"], row["north_adj"]) == pytest.approx(places[row["id"]], abs=1e-5)


def test_resection_among_geographic_points():
    new = (179.999, -44.0, 0)
    places = {name: earth.offset(new, azimuth, 3000, 0) for name, azimuth in zip("ABC", (10, 140, 250))}
    points = table(
        [{"id": name, "lon": lon, "lat": lat, "fixed": 1} for name, (lon, lat, _) in places.items()]
        + [{"id": "N", "fixed": 0}]
    )
    rows = table(
        [
            {"from_id": "N", "to_id": name, "direction": angle}
            for name, angle in zip("ABC", ("0 00 00", "130 00 00", "240 00 00"))
        ]
    )
    row = run("intersection", STATIONS=points, SIGHTS=rows).rows()[-1]
    assert (row["east_adj"] % 360, row["north_adj"]) == pytest.approx(new[:2], abs=1e-9)


def test_hopeless_figures_are_named():
    circle = {
        name: (1000 * np.cos(turn), 1000 * np.sin(turn)) for name, turn in zip("ABCDN", (0, 1, 2.2, 3, 4.5))
    }
    assert "'N' is undetermined: it lies on the danger circle" in failure(
        "intersection", STATIONS=marks(circle), SIGHTS=directions(circle, ["NA", "NB", "NC", "ND"], {})
    )
    line = {"A": (0, 0), "B": (100, 100), "N": (500, 500)}
    assert "rays to 'N' are parallel" in failure(
        "intersection", STATIONS=marks(line), SIGHTS=directions(line, ["AN", "BN"], {})
    )
    assert "'N': too few directions" in failure(
        "intersection", STATIONS=marks(line), SIGHTS=directions(line, ["NA", "NB"], {})
    )


@pytest.mark.parametrize(
    ("points", "mode", "goal", "error", "weights"),
    [
        ("intersection", "intersection", "circle", 1.8891, [0, 0, 3.8302, 0, 3.1551, 0, 0.0148]),
        ("intersection", "intersection", "least_error", 1.8869, [0, 0, 3.6676, 0, 3.3324, 0, 0]),
        ("resection", "resection", "circle", 4.6371, [2.6538, 1.1052, 0, 2.8873, 0.3537, 0, 0]),
        ("resection", "resection", "least_error", 4.4907, [2.3160, 1.5434, 0, 2.3788, 0.7619, 0, 0]),
        (
            "resection",
            "combined",
            "circle",
            3.9131,
            [0, 1.4765, 0, 5.2064, 0, 0, 0, 0, 0.1586, 0, 0.1586, 0, 0, 0],
        ),
        ("resection", "combined", "least_error", 3.6724, [0, 2.0296, 0, 4.2811, 0.6893, *[0] * 9]),
    ],
)
def test_the_six_optima(tmp_path, points, mode, goal, error, weights):
    done = run(
        "observationplan",
        STATIONS=ECKER / f"{points}_points.csv",
        MODE=mode,
        GOAL=goal,
        EFFORT=7,
        REPORT=tmp_path / "r.html",
    )
    (row,) = done.rows()
    assert 1000 * row["point_err"] == pytest.approx(error, abs=0.002)
    assert done.column("weight", "OUTPUT_SIGHTS") == pytest.approx(weights, abs=0.005)
    assert done.column("pointings", "OUTPUT_SIGHTS").sum() == 7 and 1000 * row["whole_err"] < 1.03 * error
    if mode != "combined":
        assert row["gain"] == pytest.approx(
            {"intersection": 2.5504, "resection": 5.4100}[mode] / error, abs=0.002
        )


def test_an_error_circle_is_drawn_and_has_no_bearing():
    corner = stations((1000, 0), (0, 1000), (0, 0), fixed=[1, 1, 0])
    done = run("observationplan", STATIONS=corner, GOAL="circle", EFFORT=8, MAGNIFICATION=1000)
    (circle,) = done.rows("ELLIPSES")
    radius = 1000 * circle["semi_major"]
    assert radius == pytest.approx(1000 * 1000 * np.radians(1 / 3600) / 2, rel=1e-3)
    assert circle["geometry"].area() == pytest.approx(np.pi * radius**2, rel=0.005)
    assert circle["major_az"] is None


def test_when_no_circle_is_possible_it_says_why():
    fan = stations((0, 0), (1000, 0), (400, 100), (500, 2000), fixed=[1, 1, 1, 0])
    circle, least = (
        run("observationplan", STATIONS=fan, GOAL=goal).rows()[0] for goal in ("circle", "least_error")
    )
    assert "within 28° of each other" in circle["note"] and circle["point_err"] == least["point_err"]


def test_only_clear_sights_are_planned(tmp_path):
    heights = np.full((120, 120), 100.0)
    heights[55:65, 30] = 150
    heights[30, 55:65] = 101
    points = stations(
        (200, 1500), (1500, 200), (2900, 1500), (2500, 2900), (1500, 1500), fixed=[1, 1, 1, 1, 0]
    )
    given = {"STATIONS": points, "DEM": write_dem(tmp_path / "dem.tif", heights)}
    for clearance, visible in ((0, [0, 1, 1, 1]), (1, [0, 0, 1, 1])):
        done = run("observationplan", **given, MIN_CLEARANCE=clearance)
        assert list(done.column("visible", "OUTPUT_SIGHTS")) == visible
        assert done.column("weight", "OUTPUT_SIGHTS") @ visible == pytest.approx(24)
    assert "too few clear sights" in run("observationplan", **given, MIN_CLEARANCE=5).rows()[0]["note"]


@pytest.fixture
def valley(tmp_path):
    random = np.random.default_rng(3)
    points = stations(*random.uniform(200, 4800, (14, 2)), fixed=[1] + [0] * 13)
    return {
        "STATIONS": points,
        "DEM": write_dem(tmp_path / "dem.tif", mountains(200, relief=12)),
        "INST_H": 25,
        "TARGET_H": 25,
    }


def test_preanalysis_takes_sight_lines_as_they_are(valley, tmp_path):
    lines = run("sightlines", **valley)
    done = run("preanalysis", **valley, SIGHTS=lines.layer(), REPORT=tmp_path / "r.html")
    rows, clear = done.rows("OUTPUT_SIGHTS"), lines.column("visible") == 1
    assert 0 < clear.sum() < len(rows) == 91 and list(np.isfinite(column(rows, "redundancy"))) == list(clear)
    assert np.nansum(column(rows, "redundancy") + column(rows, "red_back")) == pytest.approx(
        done.results["DOF"]
    )
    assert all(row["from_id"] and row["note"] for row, ok in zip(rows, clear) if not ok)


def test_sights_are_added_until_the_target_is_met_or_out_of_reach(valley):
    few = table([{"from_id": "A", "to_id": "B"}])
    best = run("preanalysis", **valley, SIGHTS=few, TARGET_ERROR=1e-4)
    assert best.results["TARGET_MET"] == 0 and "out of reach" in best.rows()[3]["note"]
    target = 1.4 * best.column("sd_best").max()
    done = run("preanalysis", **valley, SIGHTS=few, TARGET_ERROR=target)
    added = [row for row in done.rows("OUTPUT_SIGHTS") if row["added"]]
    assert done.results["TARGET_MET"] == 1 and done.column("sd_h").max() <= target
    assert all(
        run(
            "sightlines",
            **valley,
            SIGHTS=table([{key: row[key] for key in ("from_id", "to_id")} for row in added]),
        ).column("visible")
    )
    assert len(added) < 0.6 * run("sightlines", **valley).column("visible").sum()


def test_a_station_that_cannot_separate_k_from_height_is_shown():
    points = stations(
        (0, 0), (2000, 0), (900, 3000), (5000, 0), (9000, 0), height=[500] * 5, fixed=[1, 0, 0, 0, 0]
    )
    pairs = ["AB", "BA", "BC", "CB", "AC", "CA", "DB"]
    done = run("preanalysis", STATIONS=points, SIGHTS=table([{"from_id": a, "to_id": b} for a, b in pairs]))
    assert (
        list(done.column("separable")) == [1, 1, 1, 0, 1]
        and list(np.isnan(done.column("sd_h"))) == [False] * 3 + [True] * 2
    )
    assert "cannot be told" in done.rows()[3]["note"] and "no sight connects" in done.rows()[4]["note"]


@pytest.mark.parametrize("longest", [1000, 410])
def test_the_best_site_is_at_least_as_good_as_wunderlichs(tmp_path, longest):
    rows, dem = read_csv(EXAMPLES / "hohe_wand/stations.csv"), shared("terrain/hohe_wand_10m.tif")
    done = run(
        "quadranglesites", STATIONS=table(rows[1:3]), DEM=dem, MAX_LENGTH=longest, REPORT=tmp_path / "r.html"
    )
    along = [
        earth.GEOD.inv(*(float(each[name]) for each in (rows[1], row) for name in ("lon", "lat")))[2]
        for row in rows
    ]
    his = np.array(
        [along[row] + 1j * (float(rows[row]["height"]) - along[row] ** 2 / 12.77e6) for row in (0, 3, 1, 2)]
    )
    heights, angles = predicted_errors(his[None], ErrorModel())
    best = done.rows()[0]
    assert best["sd_h"] <= np.sqrt((heights**2).mean()) and best["sd_delta"] <= angles[0] / earth.ARCSECOND
    assert (
        done.column("length").max() <= longest
        and done.column("slope").max() <= 15
        and list(done.column("rank")) == list(range(1, 11))
    )
    corners = [
        {
            "id": row["id"],
            "height": row["height"],
            "lon": row["geometry"].asPoint().x(),
            "lat": row["geometry"].asPoint().y(),
        }
        for row in done.rows("OUTPUT_POINTS")[:2]
    ]
    summits = [{key: row[key] if key == "id" else float(row[key]) for key in corners[0]} for row in rows[1:3]]
    assert list(run("sightlines", STATIONS=table(corners + summits), DEM=dem).column("visible")) == [1] * 6


def test_the_best_site_on_the_example_is_at_least_as_good_as_its_own():
    rows = {row["id"]: row for row in cases.tables("verticalquadrangle")["STATIONS"]}
    first = [float(rows["S8"][name]) for name in ("lon", "lat")]
    own = []
    for row in (rows[name] for name in ("V1", "V2", "S8", "S11")):
        along = earth.GEOD.inv(*first, float(row["lon"]), float(row["lat"]))[2]
        own.append(along + 1j * (float(row["h_true"]) - along**2 / 12.77e6))
    heights, _ = predicted_errors(np.array([own]), ErrorModel())
    done = run("quadranglesites", **cases.case("quadranglesites", RANKING="heights"))
    assert done.column("sd_h")[0] <= np.sqrt((heights**2).mean())

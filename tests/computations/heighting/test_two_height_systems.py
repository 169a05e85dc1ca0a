"""`heightnetwork` with GNSS heights, a geoid and deflections, on buried masses and at the Hohe Wand."""

from itertools import permutations

import numpy as np
import pyproj
import pytest
from buried_masses import Field, at

from builders import column, read_csv, shared, write_csv
from notebook import failure, run

FIELD = Field([(2000, 1000, 6000, 3e14), (-3000, -2000, 5000, -1.5e14)])
PLACES = [
    (0, 0, 600),
    (1500, 300, 1100),
    (-900, 1300, 950),
    (400, -1600, 700),
    (-1700, -500, 1250),
    (2100, -1200, 640),
]
POINTS = {name: at(*place) for name, place in zip("ABCDEF", PLACES)}
# The known heights are in a national system that lies 0.35 m above the geoid.
OFFSET = 0.35
ELLIPSOIDAL = np.array([height for *_, height in POINTS.values()])
LEVELLED = np.array([FIELD.above_geoid(each) for each in POINTS.values()]) - OFFSET
K = 0.16
FLAWLESS = {"SD_ZENITH": 0.01, "SD_DIST": 1e-4}  # so that only the GNSS heights and the grid have errors


@pytest.fixture(scope="module")
def grid(tmp_path_factory):
    return FIELD.write_grid(tmp_path_factory.mktemp("geoid") / "geoid.tif")


def stations(fixed="A", gnss="BCF", deflected="ABCDEF"):
    rows = []
    for (name, point), levelled in zip(POINTS.items(), LEVELLED):
        lon, lat, height = point
        xi, eta = FIELD.deflection(point) if name in deflected else (None, None)
        row = {"id": name, "lon": lon, "lat": lat, "xi": xi, "eta": eta, "fixed": int(name in fixed)}
        row |= {"height": levelled if name in fixed else None, "h_ell": height if name in gnss else None}
        rows.append(row | {"sd_h_ell": 0.01 if name in gnss else None})
    return rows


def sights(points=POINTS, field=FIELD, pairs=None):
    rows = []
    for start, end in pairs or permutations(points, 2):
        zenith, distance = field.sight(points[start], points[end], K)
        rows.append({"from_id": start, "to_id": end, "zenith": zenith, "slope_dist": distance})
    return rows


SIGHTS = sights()
LEVELLING = [
    {"from_id": "A", "to_id": name, "dh": LEVELLED["ABCDEF".index(name)] - LEVELLED[0], "sd_dh": 0.001}
    for name in "DF"
]


def adjust(rows, **settings):
    given = {
        "SIGHTS": SIGHTS,
        "LEVELLING": LEVELLING,
        "ANGLE_UNIT": "gon",
        "REFRACTION": "common",
        "VARIANCE": "apriori",
    }
    return run("heightnetwork", STATIONS=rows, **given | settings)


def check(done, offset=0.0, within=0.001):
    assert done.column("h_level") == pytest.approx(LEVELLED + offset, abs=within)
    assert done.column("h_ell") == pytest.approx(ELLIPSOIDAL, abs=within)


@pytest.mark.parametrize("refraction", ["common", "per_station", "mixed"])
@pytest.mark.parametrize("variance", ["apriori", "aposteriori"])
def test_error_free_observations_give_back_both_kinds(grid, refraction, variance):
    assert np.ptp(ELLIPSOIDAL - LEVELLED) > 0.09
    done = adjust(stations(), GEOID=grid, REFRACTION=refraction, VARIANCE=variance)
    check(done)
    assert done.results["GEOID_OFFSET"] == pytest.approx(OFFSET, abs=0.001)
    assert done.column("h_adj") == pytest.approx(done.column("h_level"))
    assert done.results["HEIGHT_SYSTEM"] == "levelled" and not done.warnings


def test_gnss_alone_holds_the_network(grid):
    done = adjust(stations(fixed=""), GEOID=grid, **FLAWLESS)
    check(done, OFFSET)
    assert done.results["GEOID_OFFSET"] is None
    assert "tied to GNSS" in done.result.report.verdict.line()
    # The grid's own long waves count in the kind that is derived.
    assert done.column("sd_h_ell")[1] == pytest.approx(0.01 / np.sqrt(3), rel=0.1)
    assert done.column("sd_h_level")[1] == pytest.approx(0.01 * np.sqrt(4 / 3), rel=0.1)

    held = stations(fixed="", gnss="B")
    held[1] |= {"fixed": 1, "sd_h_ell": None}
    check(adjust(held, GEOID=grid), OFFSET)


@pytest.mark.parametrize("datum", ["fixed", "weighted", "free"])
def test_every_datum(grid, datum):
    rows = [row | {"sd_height": 0.003} for row in stations(fixed="AE")]
    done = adjust(rows, GEOID=grid, DATUM=datum)
    check(done)
    assert (done.column("sd_h_ell") > 0.01 / np.sqrt(3)).all() and (done.column("sd_h_ell") < 0.008).all()


def test_levelling_and_gnss_without_any_sight(grid, tmp_path):
    (tmp_path / "sights.csv").write_text("from_id,to_id,zenith\n")
    done = adjust(stations(gnss="BCEF"), GEOID=grid, SIGHTS=tmp_path / "sights.csv", ALLOW_EMPTY=True)
    check(done)
    assert "GNSS heights (4)" in done.result.report.html() and done.results["DOF"] == 0


def test_gnss_joins_parts_that_no_sight_does(grid):
    pairs = [*permutations("ABD", 2), *permutations("CE", 2)]
    done = adjust(stations(), GEOID=grid, SIGHTS=sights(pairs=pairs), LEVELLING=None, **FLAWLESS)
    check(done)
    # F has only its GNSS height, and the offset rests on B's alone.
    assert done.column("sd_h_level")[5] == pytest.approx(0.01 * np.sqrt(2), rel=0.1)
    assert "detached" in failure(
        "heightnetwork",
        STATIONS=stations(gnss="BF"),
        GEOID=grid,
        SIGHTS=sights(pairs=pairs),
        ANGLE_UNIT="gon",
    )


def test_a_distance_on_the_ellipsoid_is_raised_to_the_ellipsoidal_height(grid):
    without = [{key: value for key, value in row.items() if key != "slope_dist"} for row in SIGHTS]
    check(adjust(stations(), GEOID=grid, SIGHTS=without))


def test_a_height_from_two_distances_is_ellipsoidal(grid):
    lon, lat, height = top = at(-300, -400, 1100)
    _, slope = FIELD.sight(POINTS["A"], top, K)
    steep = {"from_id": "A", "to_id": "T", "slope_dist": slope, "sd_horiz": 0.002}
    rows = [*stations(), {"id": "T", "lon": lon, "lat": lat, "height": 1000, "fixed": 0}]
    *_, found = adjust(rows, GEOID=grid, SIGHTS=[*SIGHTS, steep]).rows()
    assert found["h_ell"] == pytest.approx(height, abs=0.001)
    assert found["h_level"] == pytest.approx(FIELD.above_geoid(top) - OFFSET, abs=0.001)


def test_a_setup_between_marks_needs_no_position(grid):
    points = POINTS | {"S": at(30, 0, 603), "N": at(60, 10, 610)}
    lon, lat, height = points["N"]
    rows = [*stations(), {"id": "N", "lon": lon, "lat": lat, "fixed": 0}]
    done = adjust(rows, GEOID=grid, SIGHTS=SIGHTS + sights(points, pairs=["SA", "SN"]))
    assert done.column("h_ell") == pytest.approx([*ELLIPSOIDAL, height], abs=0.001)


LOW = {name: (lon, lat, height / 25 + 30) for name, (lon, lat, height) in POINTS.items()}


@pytest.mark.parametrize("deflected", ["", "AC"])
def test_the_grid_bends_the_level_surface_under_sights_without_deflections(grid, deflected):
    """On low ground, where the plumb lines are those of the geoid."""
    truth = np.array([FIELD.above_geoid(each) for each in LOW.values()])
    rows = [{"id": name, "lon": lon, "lat": lat} for name, (lon, lat, _) in LOW.items()]
    for row in rows:
        row["xi"], row["eta"] = FIELD.deflection(LOW[row["id"]]) if row["id"] in deflected else (None, None)
    rows[0] |= {"height": truth[0], "fixed": 1}
    settings = {"SIGHTS": sights(LOW, pairs=[("A", each) for each in "BC"] + [("D", each) for each in "AEF"])}
    settings |= {"LEVELLING": None, "REFRACTION": "constant", "K": K}
    done = adjust(rows, GEOID=grid, **settings)
    assert done.column("h_level") == pytest.approx(truth, abs=0.001)
    assert done.column("h_ell") == pytest.approx([height for *_, height in LOW.values()], abs=0.001)
    assert np.abs(adjust(rows, **settings).column("h_adj") - truth).max() > 0.005
    assert "mix" not in done.warnings


CHAIN = {f"P{each}": at(300 * each, 120 * each + 50 * (each % 2), 600 + 60 * each) for each in range(8)}


@pytest.mark.parametrize("mode", ["gnss", "levelled", "auto", "mixed"])
def test_without_a_grid_the_deflections_give_what_a_level_would(mode):
    names, points = list(CHAIN), list(CHAIN.values())
    steps = [FIELD.levelled(start, end) for start, end in zip(points, points[1:])]
    levelled = 550 + np.r_[0, np.cumsum(steps)]
    ellipsoidal = np.array([height for *_, height in points], dtype=float)
    rows = [
        dict(zip(("id", "lon", "lat", "xi", "eta"), (name, *point[:2], *FIELD.deflection(point))))
        for name, point in CHAIN.items()
    ]
    rows[0] |= {"height": levelled[0], "fixed": 1}
    pairs = [
        (first, second) for first, second in permutations(names, 2) if abs(int(first[1]) - int(second[1])) < 3
    ]
    settings = {"LEVELLING": [{"from_id": "P2", "to_id": "P3", "dh": steps[2], "sd_dh": 0.001}]}
    if mode == "gnss":
        rows[5]["h_ell"] = ellipsoidal[5]
    else:
        ellipsoidal += levelled[0] - ellipsoidal[0]
    if mode == "levelled":
        rows[7] |= {"height": levelled[7], "fixed": 1}
        settings["KNOWN_HEIGHTS"] = "levelled"
    if mode == "mixed":
        rows[3] |= {"xi": None, "eta": None}
    done = adjust(rows, SIGHTS=sights(CHAIN, pairs=pairs), **settings)
    assert np.ptp(ellipsoidal - levelled) > 0.03
    assert done.column("h_level") == pytest.approx(levelled, abs=0.001)
    assert done.column("h_ell") == pytest.approx(ellipsoidal, abs=0.001)
    assert done.results["HEIGHT_SYSTEM"].startswith(
        {"auto": "ellipsoidal", "mixed": "mixed"}.get(mode, "levelled")
    )


def test_a_coarse_grids_short_waves_count_in_both_directions(tmp_path):
    coarse = FIELD.write_grid(tmp_path / "coarse.tif", step=0.04, nodes=15)
    settings = {
        "GEOID": coarse,
        "VARIANCE": "aposteriori",
        "DEFLECTIONS": False,
        "REFRACTION": "constant",
        "K": K,
    }
    settings["SIGHTS"] = sights(pairs=[("A", "D"), ("D", "A")])
    done = adjust(stations(gnss="AE"), **settings)
    by_gnss, by_levelling = (done.rows()[each] for each in (4, 5))
    assert (
        by_gnss["sd_h_level"] > 2 * by_gnss["sd_h_ell"]
        and by_levelling["sd_h_ell"] > 5 * by_levelling["sd_h_level"]
    )
    assert 0.001 < abs(by_gnss["h_level"] - LEVELLED[4]) < 2 * by_gnss["sd_h_level"]
    assert 0.001 < abs(by_levelling["h_ell"] - ELLIPSOIDAL[5]) < 2 * by_levelling["sd_h_ell"]


def test_flawless_sights_do_not_make_the_grid_better(grid):
    done = adjust(stations(gnss=""), GEOID=grid, VARIANCE="aposteriori")
    assert done.results["M0"] < 0.1 and done.column("sd_h_level").max() < 0.001
    assert done.column("sd_h_ell") == pytest.approx(0.01, rel=0.05)


def test_a_deflections_error_counts_in_the_levelled_height():
    points = {"A": at(0, 0, 600), "B": at(0, 200, 640)}
    rows = [
        {"id": name, "lon": lon, "lat": lat, "xi": 0, "eta": 0, "sd_xi": 5}
        for name, (lon, lat, _) in points.items()
    ]
    rows[0] |= {"height": 600, "fixed": 1}
    done = adjust(rows, SIGHTS=sights(points), LEVELLING=None, REFRACTION="constant")
    of_surface = np.sqrt(done.column("sd_h_level") ** 2 - done.column("sd_h_ell") ** 2)
    assert of_surface == pytest.approx([0, 200 * 5 / 206_265], abs=1e-4)


def test_heights_that_the_crs_declares_ellipsoidal(grid):
    """That of a new point is only a rough one."""
    rows = [
        row | {"height": height + 3 * (1 - row["fixed"])}
        for row, height in zip(stations(gnss=""), ELLIPSOIDAL)
    ]
    check(adjust(rows, GEOID=grid, CRS="EPSG:4979"), OFFSET)
    unconverted = adjust(rows, CRS="EPSG:4979", DEFLECTIONS=False)
    assert "mix two height systems" in unconverted.warnings and np.isnan(unconverted.column("h_level")).all()


def test_astronomical_coordinates_are_taken_on_the_grids_ellipsoid(grid):
    """Even where the stations are given on Bessel's."""
    to_mgi = pyproj.Transformer.from_crs(4326, 31255, always_xy=True).transform
    rows = stations()
    for row in rows:
        lon, lat = row.pop("lon"), row.pop("lat")
        row["easting"], row["northing"] = to_mgi(lon, lat)
        row["astro_lat"] = lat + row.pop("xi") / 3600
        row["astro_lon"] = lon + row.pop("eta") / 3600 / np.cos(np.radians(lat))
    check(adjust(rows, GEOID=grid, CRS="EPSG:31255"))


def test_a_wrong_antenna_height_is_found(grid):
    rows = stations(gnss="BCDF")
    rows[2]["h_ell"] += 0.2
    flagged = adjust(rows, GEOID=grid)
    assert (
        np.nanargmax(np.abs(flagged.column("ell_w_test"))) == 2
        and "the GNSS height of C is 200 mm too large" in flagged.rows()[2]["note"]
    )
    cleaned = adjust(rows, GEOID=grid, OUTLIERS="snooping")
    check(cleaned)
    assert cleaned.column("ell_resid")[2] == pytest.approx(-0.2, abs=0.001)


def test_rows_that_are_left_out_get_residuals_in_their_own_kind(grid):
    unused = {
        "SIGHTS": [SIGHTS[0] | {"use": 0}, *SIGHTS[1:]],
        "LEVELLING": [LEVELLING[0], LEVELLING[1] | {"use": 0}],
    }
    done = adjust(stations(), GEOID=grid, **unused)
    assert done.column("residual", "OUTPUT_SIGHTS") == pytest.approx(0, abs=0.001)
    assert done.column("residual", "OUTPUT_LEVELLING") == pytest.approx(0, abs=0.001)


def test_a_second_run_takes_no_result_for_an_observation(grid, tmp_path):
    rows = [{key: value for key, value in row.items() if key != "sd_h_ell"} for row in stations()]
    rows[1]["h_ell"] += 0.02
    first = adjust(rows, GEOID=grid)
    again = adjust(write_csv(tmp_path / "again.csv", first.rows()), GEOID=grid)
    for name in ("h_ell", "sd_h_ell", "ell_given"):
        assert again.column(name) == pytest.approx(first.column(name), abs=1e-6)


def test_what_does_not_fit_together_is_said(grid):
    assert "GNSS heights are not used" in adjust(stations(deflected="")).warnings
    reversed_signs = [row | {"xi": -row["xi"], "eta": -row["eta"]} for row in stations()]
    assert "disagree with the geoid grid" in adjust(reversed_signs, GEOID=grid).warnings
    confused = stations()
    confused[0]["height"] = ELLIPSOIDAL[0]
    assert "m off the geoid grid" in adjust(confused, GEOID=grid).warnings
    far = {"id": "Z", "lon": 14, "lat": 47, "h_ell": 900}
    assert "outside the geoid grid" in adjust([*stations(), far], GEOID=grid).rows()[6]["note"]


def test_the_report_names_every_system(grid):
    page = adjust(stations(deflected="ABC"), GEOID=grid).result.report.html().replace(' class="prose"', "")
    for name, system in {
        "Known heights (1)": "levelled",
        "GNSS heights (3)": "ellipsoidal",
        "Sights with deflections (15)": "ellipsoidal",
        "Sights without deflections (15)": "levelled (approximately)",
        "Levelled differences (2)": "levelled",
        "Heights above the ellipsoid": "ellipsoidal",
    }.items():
        assert f"<td>{name}</td><td>{system}</td>" in page


def test_predicted_deflections_feed_the_network(grid, tmp_path):
    rows = [row | {"height": height} for row, height in zip(stations(deflected=""), LEVELLED)]
    predicted = run("deflections", STATIONS=rows, GEOID=grid)
    # The plumb lines bend on their way up from the geoid, and the errors have to allow for that.
    truth = np.array([FIELD.deflection(each) for each in POINTS.values()])
    assert (np.abs(predicted.column("eta") - truth[:, 1]) < 2 * predicted.column("sd_eta")).all()
    done = adjust(write_csv(tmp_path / "predicted.csv", predicted.rows()), GEOID=grid)
    check(done, within=2 * done.column("sd_h_level").max())
    assert "Sights with deflections (30)" in done.result.report.html()


@pytest.mark.parametrize("known", ["auto", "levelled"])
def test_wunderlichs_tables_35_and_36(known):
    """From his refraction-free zenith distances, turned back to the plumb line."""
    folder = shared("cases/hohe_wand")
    marks = {row["id"]: row for row in read_csv(folder / "stations.csv")}
    lines = read_csv(folder / "expected_heights.csv")
    observed = []
    for line in lines:
        mark = marks[line["from_id"]]
        azimuth = np.pi / 200 * (327 if float(marks[line["to_id"]]["lat"]) > float(mark["lat"]) else 127)
        deflection = (float(mark["xi"]) * np.cos(azimuth) + float(mark["eta"]) * np.sin(azimuth)) / 3240
        ends = {key: line[key] for key in ("from_id", "to_id")}
        observed.append(ends | {"zenith": float(line["z_free"]) - deflection, "slope_dist": line["dist_adj"]})
    rows = [
        {key: row[key] for key in row if "astro" not in key} | {"fixed": int(name == "1")}
        for name, row in marks.items()
    ]
    settings = {"REFRACTION": "constant", "K": 0, "KNOWN_HEIGHTS": known}
    done = adjust(rows, SIGHTS=observed, LEVELLING=folder / "levelling.csv", **settings)
    assert done.column("h_level") == pytest.approx([447.9480, 642.7244, 925.8941, 485.8728], abs=0.0005)
    start, end = (column(lines, key).astype(int) - 1 for key in ("from_id", "to_id"))
    for kind in ("level", "ell"):
        height = done.column(f"h_{kind}")
        assert height[end] - height[start] == pytest.approx(column(lines, f"dh_{kind}"), abs=0.0005)

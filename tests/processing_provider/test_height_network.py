import numpy as np
import pytest
from qgis.core import QgsApplication

import earth
from builders import EXAMPLES, ROOT, column, read_csv, shared, write_dem
from support import failure, run, table

TRIANGLE = {"STATIONS": EXAMPLES / "bauernfeind/stations.csv", "SIGHTS": EXAMPLES / "bauernfeind/sights.csv"}
PRINTED = read_csv(EXAMPLES / "bauernfeind/expected.csv")


@pytest.mark.parametrize(
    ("formula", "refraction", "heights", "errors", "pvv", "dof"),
    [
        ("helmert", "per_set", (753.690, 1565.186), (0.0668, 0.0942), (75.341, 0.1), 107),
        ("helmert", "constant", (754.021, 1566.372), (0.1450, 0.1651), (1620.364, 1), 216),
        ("exact", "per_set", (753.6957, 1565.1910), (0.0669, 0.0944), (75.526, 0.1), 107),
        ("exact", "constant", (754.0212, 1566.3837), (0.1445, 0.1644), (1607.668, 1), 216),
    ],
)
def test_bauernfeind(formula, refraction, heights, errors, pvv, dof):
    done = run("heightnetwork", **TRIANGLE, FORMULA=formula, REFRACTION=refraction)
    assert done.column("h_adj") == pytest.approx([484, *heights], abs=0.002) and done.column(
        "sd_h"
    ) == pytest.approx([0, *errors], abs=0.001)
    assert done.results["PVV"] == pytest.approx(pvv[0], abs=pvv[1]) and done.results["DOF"] == dof
    assert done.column("redundancy", "OUTPUT_SIGHTS").sum() == pytest.approx(dof)
    if formula == "helmert":
        printed, tolerance = ("v_local", 0.003) if refraction == "per_set" else ("v_const", 0.005)
        assert done.column("residual", "OUTPUT_SIGHTS") == pytest.approx(
            column(PRINTED, printed), abs=tolerance
        )
        assert done.column("k_adj", "OUTPUT_SIGHTS") == pytest.approx(
            column(PRINTED, "k") if dof == 107 else 0.13, abs=1e-4
        )


def test_the_report_sets_local_against_constant_k_as_maly_does(tmp_path):
    report = run("heightnetwork", **TRIANGLE, FORMULA="helmert", REPORT=tmp_path / "r.html").report
    assert (
        "<td>Positive</td><td>109</td><td>13</td>" in report
        and "<td>Negative</td><td>109</td><td>205</td>" in report
    )


class Network:
    """Nine stations, each seen from the others, simulated in space."""

    def __init__(self):
        random = np.random.default_rng(4)
        origin = (13.0, 47.0, 0)
        self.places = [
            earth.offset(origin, *random.uniform((0, 500, 600), (360, 4000, 1900))) for _ in range(9)
        ]
        self.pairs = [(a, b) for a in range(9) for b in range(9) if a != b]
        self.height = np.array([place[2] for place in self.places])
        self.straight = np.array([earth.observe(self.places[a], self.places[b], 0) for a, b in self.pairs])
        self.start, self.end = np.array(self.pairs).T
        self.radius = np.array([earth.section_radius(self.places[a], self.places[b]) for a, b in self.pairs])

    def stations(self, **extra):
        rows = [
            {
                "id": f"P{row}",
                "lon": lon,
                "lat": lat,
                "height": height if row == 0 else None,
                "fixed": int(row == 0),
            }
            for row, (lon, lat, height) in enumerate(self.places)
        ]
        return table(
            [
                row | {name: values[number] for name, values in extra.items()}
                for number, row in enumerate(rows)
            ]
        )

    def sights(self, k, random=None, /, **extra):
        zenith, chord = self.straight.T
        zenith = (
            zenith
            - np.arcsin(k * chord / (2 * self.radius))
            + (random.normal(0, 1.5 * earth.ARCSECOND, 72) if random else 0)
        )
        chord = chord + (random.normal(0, 0.002, 72) if random else 0)
        rows = [
            {"from_id": f"P{a}", "to_id": f"P{b}", "zenith": z, "slope_dist": d, "angle_unit": "degrees"}
            for (a, b), z, d in zip(self.pairs, np.degrees(zenith), chord)
        ]
        return [
            row | {name: values[number] for name, values in extra.items()} for number, row in enumerate(rows)
        ]


NET = Network()
ABOVE_GROUND = np.random.default_rng(0).uniform(5, 80, 72)


@pytest.mark.parametrize(
    ("model", "k"),
    [
        ("per_set", 0.05 * NET.start - 0.3 * (NET.end % 2)),
        ("per_station", 0.05 * NET.start),
        ("common", np.full(72, -0.2)),
        ("hartl", 0.147 - 4e-6 * (NET.height[NET.start] + NET.height[NET.end])),
        ("hradilek", 0.02 * NET.start + (NET.start - 4) / ABOVE_GROUND),
        ("column", np.linspace(-1, 1, 72)),
    ],
)
def test_each_refraction_model_recovers_its_truth(model, k):
    sights = NET.sights(
        k,
        set_id=[str(each % 2) for each in NET.end],
        equiv_h=ABOVE_GROUND,
        **({"k": k} if model == "column" else {}),
    )
    done = run("heightnetwork", STATIONS=NET.stations(), SIGHTS=table(sights), REFRACTION=model)
    assert done.column("h_adj") == pytest.approx(NET.height, abs=1e-4)
    assert done.column("k_adj", "OUTPUT_SIGHTS") == pytest.approx(k, abs=5e-4)


def test_hradilek_takes_the_equivalent_height_from_a_dem(tmp_path):
    dem = write_dem(
        tmp_path / "dem.tif",
        np.full((200, 200), 500.0),
        transform=(12.9, 0.001, 0, 47.1, 0, -0.001),
        crs="EPSG:4326",
    )
    marks = NET.stations(height=NET.height)
    lines = run("sightlines", STATIONS=marks, SIGHTS=table(NET.sights(0.13)), DEM=dem)
    k = 0.1 + 20 / lines.column("equiv_h")
    done = run("heightnetwork", STATIONS=marks, SIGHTS=table(NET.sights(k)), DEM=dem, REFRACTION="hradilek")
    assert done.column("k_adj", "OUTPUT_SIGHTS") == pytest.approx(k, abs=1e-3)
    assert "equiv_h" in failure(
        "heightnetwork", STATIONS=marks, SIGHTS=table(NET.sights(k)), REFRACTION="hradilek"
    )


def test_simulations_agree_with_the_stated_and_the_predicted_errors():
    random, k = np.random.default_rng(1), 0.05 * NET.start
    runs = [
        run("heightnetwork", STATIONS=NET.stations(), SIGHTS=table(NET.sights(k, random))) for _ in range(500)
    ]
    of_heights, sd = (np.array([each.column(name)[1:] for each in runs]) for name in ("h_adj", "sd_h"))
    of_k, sd_k = (
        np.array([each.column(name, "OUTPUT_SIGHTS") for each in runs]) for name in ("k_adj", "sd_k")
    )
    assert 0.93 < np.mean(np.abs(of_heights - NET.height[1:]) < 2.0 * sd) < 0.97
    assert 0.93 < np.mean(np.abs(of_k - k) < 2.0 * sd_k) < 0.97
    plan = run(
        "preanalysis",
        STATIONS=NET.stations(height=NET.height),
        SIGHTS=table([{"from_id": f"P{a}", "to_id": f"P{b}"} for a, b in NET.pairs]),
    )
    assert plan.column("sd_h")[1:] == pytest.approx(of_heights.std(axis=0), rel=0.1)
    assert plan.column("sd_h")[1:] == pytest.approx(sd[0] / runs[0].results["M0"], rel=1e-3)
    for name in ("redundancy", "mdb"):
        assert plan.column(name, "OUTPUT_SIGHTS") == pytest.approx(
            runs[0].column(name, "OUTPUT_SIGHTS"), rel=1e-3
        )


@pytest.mark.parametrize("mode", ["flag", "snooping", "robust"])
def test_an_outlier_is_marked_and_no_row_is_lost(mode):
    sights = NET.sights(0.13, np.random.default_rng(2))
    sights[17]["zenith"] += 30 / 3600
    sights[3]["zenith"] = None
    done = run("heightnetwork", STATIONS=NET.stations(), SIGHTS=table(sights), OUTLIERS=mode)
    rows = done.rows("OUTPUT_SIGHTS")
    assert len(rows) == 72 and np.nanargmax(np.abs(column(rows, "w_test"))) == 17 and rows[17]["outlier"] == 1
    assert rows[17]["removed"] == (mode == "snooping") and rows[17]["note"] and "empty" in rows[3]["note"]


def test_levelling_joins_in_and_a_mix_of_systems_is_named(tmp_path):
    line = table(
        [{"from_id": "P0", "to_id": "P1", "dh": NET.height[1] - NET.height[0] + 0.004, "sd_dh": 1e-4}]
    )
    sights = table(NET.sights(0.13, temp=[10] * 72, pres=1013 * np.exp(-NET.height[NET.start] / 8300)))
    done = run(
        "heightnetwork", STATIONS=NET.stations(), SIGHTS=sights, LEVELLING=line, REPORT=tmp_path / "r.html"
    )
    assert (
        done.column("h_adj")[1] == pytest.approx(NET.height[1] + 0.004, abs=2e-5)
        and "mix" not in done.warnings
    )
    assert done.results["HEIGHT_SYSTEM"].startswith("levelled")
    k, pressure, zenith = (done.column(name, "OUTPUT_SIGHTS") for name in ("k_adj", "pres", "zenith"))
    textbook = k * 283.15**2 / (503 * pressure * np.sin(np.radians(zenith))) - 0.0343
    assert done.column("gradient", "OUTPUT_SIGHTS") == pytest.approx(textbook, abs=5e-4)
    tilted = NET.stations(xi=[0] + [None] * 8, eta=[0] + [None] * 8)
    assert (
        "mix two height systems"
        in run("heightnetwork", STATIONS=tilted, SIGHTS=sights, LEVELLING=line).warnings
    )


def test_failures_name_their_stations_and_sets():
    marks, sights = NET.stations(), NET.sights(0.13, set_id=["am"] * 72)
    one_way = table(
        [
            row
            for row in sights
            if "P8" not in (row["from_id"], row["to_id"]) or (row["from_id"], row["to_id"]) == ("P8", "P1")
        ]
    )
    message = failure("heightnetwork", STATIONS=marks, SIGHTS=one_way)
    assert "the height of 'P8' and k of set 'am' at 'P8'" in message and "singular" not in message
    assert run("heightnetwork", STATIONS=marks, SIGHTS=one_way, K_PRIOR_SD=0.1).column("h_adj")[
        8
    ] == pytest.approx(NET.height[8], abs=1e-4)
    halves = table([row for row in sights if (row["from_id"] > "P6") == (row["to_id"] > "P6")])
    assert "'P7', 'P8' are undetermined" in failure("heightnetwork", STATIONS=marks, SIGHTS=halves)
    assert "row 2 (P0 → P2), column 'sd_zenith'" in failure(
        "heightnetwork", STATIONS=marks, SIGHTS=table([sights[0], dict(sights[1], sd_zenith=0)])
    )
    same_place = NET.stations(lon=[13] * 9, lat=[47] * 9)
    assert "(P0 → P1): the two stations are coincident" in failure(
        "heightnetwork", STATIONS=same_place, SIGHTS=table([dict(sights[0], slope_dist=None)])
    )
    assert "no station is fixed" in failure(
        "heightnetwork", STATIONS=NET.stations(fixed=[0] * 9), SIGHTS=table(sights)
    )


def test_a_run_that_does_not_converge_is_not_shown():
    marks = table([{"id": "A", "height": 0, "fixed": 1}, {"id": "B", "height": 5000, "fixed": 1}])
    impossible = table([{"from_id": "A", "to_id": "B", "zenith": "90 00 00", "slope_dist": 1000}])
    assert "does not converge at k of station 'A'" in failure(
        "heightnetwork", STATIONS=marks, SIGHTS=impossible
    )


def test_a_leica_network_from_the_file_to_a_free_adjustment():
    read = run("importobservations", INPUT=shared("instruments/leica_network.gsi"))
    reduced = run("reduceobservations", STATIONS=read.layer(), SIGHTS=read.layer("OUTPUT_SIGHTS"))
    done = run("heightnetwork", STATIONS=read.layer(), SIGHTS=reduced.layer(), REFRACTION="constant")
    assert (
        len(read.rows("OUTPUT_SIGHTS")) == reduced.column("count").sum() == 1400
        and np.abs(reduced.column("index_err")).max() < 30
    )
    height = {row["id"]: row["h_adj"] for row in done.rows()}
    by_hand = 29.462 * np.cos(99.55914 * np.pi / 200) + 1.538 - 1.565  # from the file's second line
    assert height["BP03"] - height["BP04"] == pytest.approx(by_hand, abs=0.005)
    assert sum(height.values()) == pytest.approx(0, abs=1e-6) and done.column("sd_h").max() < 0.002


@pytest.mark.parametrize(
    ("name", "sights", "differences"),
    [
        ("leica_gsi8.gsi", 694, 0),
        ("leica_gsi16_dms.gsi", 320, 0),  # 23 of its 343 lines are copies of others
        ("leica_level.gsi", 0, 336),
        ("trimble_m3.m5", 20, 0),
        ("spectra.sdr", 17, 0),
        ("sokkia.sdr", 0, 0),
    ],
)
def test_real_instrument_files(name, sights, differences):
    read = run("importobservations", INPUT=shared(f"instruments/{name}"))
    assert (len(read.rows("OUTPUT_SIGHTS")), len(read.rows("OUTPUT_LEVELLING"))) == (sights, differences)
    assert ("skipped" in read.warnings) == bool(read.results["SKIPPED"])
    if name == "trimble_m3.m5":  # the instrument stored its own heights too
        height = {row["id"]: row["height"] for row in read.rows()}
        found = run("trigheights", STATIONS=read.layer(), SIGHTS=read.layer("OUTPUT_SIGHTS")).rows()[1:]
        assert column(found, "dh") == pytest.approx([height[row["to_id"]] for row in found], abs=0.001)
    if name == "leica_level.gsi":
        assert read.column("dh", "OUTPUT_LEVELLING")[:2].cumsum() == pytest.approx(
            [0.21906, -0.46698], abs=1e-5
        )


@pytest.mark.parametrize("name", ["heightnetwork", "preanalysis"])
def test_the_floor_is_on_in_dialogs_and_off_for_scripts(name):
    floor = (
        QgsApplication.processingRegistry().algorithmById(f"plumbline:{name}").parameterDefinition("SD_FLOOR")
    )
    assert (floor.defaultValue(), floor.defaultValueForGui()) == (0, 0.0003)


@pytest.mark.parametrize(
    ("job", "verdict", "causes"), [("clean-300", "sound", []), ("two-blunders", "failed", ["setup", "line"])]
)
def test_the_verdict_and_its_causes_reach_the_toolbox(job, verdict, causes):
    tables = {
        name.upper(): str(ROOT / "tests/faults/verdict" / job / f"{name}.csv")
        for name in ("stations", "sights")
    }
    done = run(
        "heightnetwork", **tables, REFRACTION="mixed", ANGLE_UNIT="gon", OUTPUT_CAUSES="TEMPORARY_OUTPUT"
    )
    assert done.results["VERDICT"] == verdict
    assert [row["cause"] for row in done.rows("OUTPUT_CAUSES")] == causes

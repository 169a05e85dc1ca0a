"""The columns of `refractionmodel` over a plain, against Wunderlich (1985), eqs. 3,23 and 3,25."""

import numpy as np
import pytest
from scipy.integrate import quad

import earth
from builders import EXAMPLES, column, read_csv, shared, write_dem
from notebook import failure, run

START = (13.0, 47.0, 450.0)
K_PER_GRADIENT = 671 * 720 / 288.15**2


@pytest.fixture
def predict(tmp_path):
    corner = (12.98, 0.001, 0, 47.02, 0, -0.001)
    dem = write_dem(tmp_path / "dem.tif", np.full((40, 40), 450.0), transform=corner, crs="EPSG:4326")

    def row_of(end, columns, **parameters):
        marks = [
            {"id": name, "lon": lon, "lat": lat, "height": height}
            for name, (lon, lat, height) in zip("AB", (START, end))
        ]
        sight = {"from_id": "A", "to_id": "B", "inst_h": 4, "target_h": 4, "temp": 15, "pres": 720} | columns
        inputs = {"STATIONS": marks, "SIGHTS": [sight], "DEM": dem, "PRESSURE_UNIT": "torr"}
        return run("refractionmodel", **inputs, **parameters).rows()[0]

    return row_of


LEVEL = earth.offset(START, 60, 200, 450.0)


@pytest.mark.parametrize(("unit", "small"), [("degrees", earth.ARCSECOND), ("gon", np.pi / 2e6)])
def test_k_the_refraction_angle_and_their_errors(predict, unit, small):
    errors = {"SD_GRADIENT": 0.02, "SD_GROUND": 0.3, "SD_ANGLE": 0.5}
    row = predict(LEVEL, {"grad_1m": -0.4}, MODEL="power_law", GRADIENT=-0.01, ANGLE_UNIT=unit, **errors)
    k = K_PER_GRADIENT * (0.0342 - 0.01 - 0.4 / 4)
    angle_per_k = 200 / (2 * earth.section_radius(START, LEVEL)) / small
    of_the_model = K_PER_GRADIENT * np.hypot(0.02, 0.3 * 0.4 / 4)
    sd_k = np.hypot(of_the_model, 0.5 * earth.ARCSECOND / small / angle_per_k)
    assert row["k"] == pytest.approx(k, rel=1e-3)
    assert row["sd_k"] == pytest.approx(sd_k, rel=1e-3)
    assert row["delta"] == pytest.approx(k * angle_per_k, rel=1e-3)
    assert row["sd_delta"] == pytest.approx(sd_k * angle_per_k, rel=1e-3)
    assert row["equiv_h"] == pytest.approx(4, rel=1e-3)


def test_a_steep_sight_runs_through_thinner_and_colder_air(predict):
    """The air is that of the standard atmosphere's barometric formula."""
    summit = earth.offset(START, 60, 1200, 2050.0)

    def weighted_local_k(share):
        temperature = 288.15 - 0.0065 * 1600 * share
        pressure = 720 * (temperature / 288.15) ** 5.2559
        return 2 * (1 - share) * 671 * pressure / temperature**2 * (0.0342 - 0.0065) * 1200 / 2000

    k = quad(weighted_local_k, 0, 1)[0]
    row = predict(summit, {})
    assert row["k"] == pytest.approx(k, rel=2e-4)
    delta = k * 2000 / (2 * earth.section_radius(START, summit))
    assert row["delta"] == pytest.approx(delta / earth.ARCSECOND, rel=5e-4)


def test_without_weather_the_air_is_the_standard_atmosphere(predict):
    """ISO 2533 has 285.225 K and 960.36 hPa at 450 m."""
    row = predict(LEVEL, {"temp": None, "pres": None})
    assert row["k"] == pytest.approx(671 * 960.36 * 0.750062 / 285.225**2 * (0.0342 - 0.0065), rel=2e-4)


@pytest.mark.parametrize(
    ("time", "at_one_metre"),
    [("06:30", 0), ("08:30", -0.2), ("12:30", -0.4), ("19:30", 0.1), ("01:00", 0.3), ("04:30", 0.2)],
)
def test_the_gradient_is_a_sine_by_day_and_turns_within_three_hours_by_night(predict, time, at_one_metre):
    """The air is neutral 1.5 h after sunrise and before sunset: at 6:30 and 18:30."""
    day = {"SUNRISE": 5, "SUNSET": 20, "DAY_GRADIENT": -0.4, "NIGHT_GRADIENT": 0.3}
    row = predict(LEVEL, {"time": time}, MODEL="power_law", GRADIENT=0, EXPONENT=-0.5, **day)
    assert row["k"] == pytest.approx(K_PER_GRADIENT * (0.0342 + at_one_metre / 2), rel=1e-3)


def test_the_heat_flux_follows_the_sun(predict):
    row = predict(LEVEL, {"time": "09:00"}, MODEL="free_convection", HEAT_FLUX=250)
    excess = -0.0274 * 125 ** (2 / 3) * 4 ** (-4 / 3)
    assert row["k"] == pytest.approx(K_PER_GRADIENT * (0.0342 - 0.0098 + excess), rel=1e-3)


def test_levalloiss_wave_is_damped_and_delayed_with_height(predict):
    """The temperature of eq. 3,29, differentiated numerically, 300 m above the ground at 15 h."""

    def wave(hour):
        return 6 * (np.cos((hour - 13.5) * np.pi / 12) - np.cos(3.5 * np.pi / 12))

    def temperature(height):
        return np.exp(-(2 - 0.2 * wave(15)) * height / 1000) * wave(15 - height / 400)

    aloft = {"time": "15:00", "inst_h": 300, "target_h": 300}
    row = predict(LEVEL, aloft, MODEL="daily_wave", AMPLITUDE=6, GRADIENT=-0.0342)
    assert row["k"] == pytest.approx(K_PER_GRADIENT * (temperature(300.5) - temperature(299.5)), rel=1e-3)


def test_the_air_near_the_observer_weighs_most(predict):
    def weighted_gradient(share):
        return 2 * (1 - share) * -0.4 / (2 + 6 * share)

    row = predict(LEVEL, {"inst_h": 2, "target_h": 8, "grad_1m": -0.4}, MODEL="power_law", GRADIENT=-0.0342)
    assert row["k"] == pytest.approx(K_PER_GRADIENT * quad(weighted_gradient, 0, 1)[0], rel=1e-3)


def day_aloft(tmp_path, hours, temperature):
    corner = (12.98, 0.001, 0, 47.02, 0, -0.001)
    dem = write_dem(tmp_path / "dem.tif", np.full((40, 40), 450.0), transform=corner, crs="EPSG:4326")
    marks = [
        {"id": name, "lon": lon, "lat": lat, "height": 450}
        for name, (lon, lat, _) in zip("AB", (START, LEVEL))
    ]
    line = {"from_id": "A", "to_id": "B", "inst_h": 300, "target_h": 300, "pres": 720}
    sights = [line | {"time": f"{hour:02}:00", "temp": temperature(hour)} for hour in hours]
    return {
        "STATIONS": marks,
        "SIGHTS": sights,
        "DEM": dem,
        "PRESSURE_UNIT": "torr",
        "MODEL": "measured_wave",
    }


@pytest.mark.parametrize(("hours", "overtone"), [(range(0, 24, 3), 1.5), (range(6, 19, 3), 0)])
def test_levalloiss_wave_follows_from_measured_temperatures(tmp_path, hours, overtone):
    """Eq. 3,28 gives the wave, which is 0 at 10 and 17 h; eq. 3,29 is differentiated numerically."""

    def wave(hour):
        angle = (hour - 13.5) * np.pi / 12
        at_zero = 3.5 * np.pi / 12
        return 5 * (np.cos(angle) - np.cos(at_zero)) + overtone * (np.cos(2 * angle) - np.cos(2 * at_zero))

    def at_the_ground(hour):
        return 12 + wave(hour) + 0.8 * np.cos((hour - 13.5) * np.pi / 12)

    def aloft(height, hour):
        return np.exp(-(2 - 0.2 * wave(hour)) * height / 1000) * wave(hour - height / 400)

    done = run(
        "refractionmodel", **day_aloft(tmp_path, hours, at_the_ground), RADIATION=0.8, GRADIENT=-0.0342
    )
    hours = np.array(hours)
    per_gradient = 671 * 720 / (273.15 + at_the_ground(hours)) ** 2
    assert done.column("k") == pytest.approx(
        per_gradient * (aloft(300.5, hours) - aloft(299.5, hours)), abs=1e-4
    )


def test_a_morning_is_too_short_for_a_measured_wave(tmp_path):
    assert "span 9 h" in failure("refractionmodel", **day_aloft(tmp_path, range(7, 12), float))


@pytest.mark.parametrize("model", ["constant", "power_law", "daily_wave", "free_convection", "measured_wave"])
def test_the_stated_errors_are_those_found_at_the_hohe_wand(model):
    folder = EXAMPLES / "hohe_wand"
    tables = {"STATIONS": folder / "stations.csv", "SIGHTS": folder / "zeniths_raw.csv"}
    done = run("refractionmodel", **tables, DEM=shared("terrain/hohe_wand_10m.tif"), MODEL=model)
    misfit = done.column("delta") - column(read_csv(folder / "expected_refraction.csv"), "delta_cc")
    assert 0.8 < np.sqrt(np.mean((misfit / done.column("sd_delta")) ** 2)) < 1.25

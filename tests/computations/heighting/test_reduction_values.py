"""The columns of `reduceobservations`, against hand calculations and a simulation in space."""

import numpy as np
import pytest

import earth
from notebook import run
from plumbline.geodesy.heighting import air

START = (13.0, 47.0, 2000.0)
END = earth.offset(START, 35, 800, 2600.0)


def sight(start="A", end="B", **columns):
    return {"from_id": start, "to_id": end, **columns}


def reduced(sights, marks=({"id": "A"}, {"id": "B"}), unit="degrees", **parameters):
    inputs = {"STATIONS": marks, "SIGHTS": sights}
    return run("reduceobservations", **inputs, ANGLE_UNIT=unit, **parameters)


def raised(point, by):
    return (*point[:2], point[2] + by)


def iag_refractivity(temperature, pressure, vapour):
    """The IAG's resolution of 1999, for 0.85 µm."""
    standard = 287.6155 + 4.88660 / 0.85**2 + 0.06800 / 0.85**4
    kelvin = temperature + 273.15
    return 273.15 / 1013.25 * standard * pressure / kelvin - 11.27 * vapour / kelvin


@pytest.mark.parametrize(("temperature", "pressure"), [(0, 6.112), (10, 12.28), (20, 23.39), (30, 42.47)])
def test_saturation_pressure_is_that_of_the_steam_tables(temperature, pressure):
    assert air.saturation_pressure(temperature) == pytest.approx(pressure, rel=2e-3)


def test_a_wet_bulb_colder_than_the_dry_one_means_drier_air():
    """Psychrometer tables give 40% for 30 °C dry and 20 °C wet, at 1000 hPa."""
    assert air.vapour_from_wet_bulb(30, 20, 1000) / 42.47 == pytest.approx(0.40, abs=0.01)


@pytest.mark.parametrize(
    ("moisture", "vapour"), [({"wet": 20}, 23.39 - 0.000662 * 950 * 10), ({"humidity": 70}, 0.7 * 42.47)]
)
def test_a_distance_is_corrected_for_moist_air(moisture, vapour):
    row = sight(slope_dist=10_000, temp=30, pres=950, **moisture)
    done = reduced([row], WAVELENGTH=0.85, REF_INDEX=1.000280, PRESSURE_UNIT="hpa")
    correction = 0.01 * (280 - iag_refractivity(30, 950, vapour))
    assert done.column("dist_air") == pytest.approx(10_000 + correction, abs=3e-5)


def test_the_air_of_both_ends_the_scale_and_the_constant_all_count():
    row = sight(slope_dist=10_000, temp=25, pres=950, temp_to=10, pres_to=800)
    meter = {"WAVELENGTH": 0.85, "REF_INDEX": 1.000280, "ADD_CONST": -0.034, "SCALE_PPM": 7}
    done = reduced([row], **meter, PRESSURE_UNIT="hpa")
    along_the_line = (iag_refractivity(25, 950, 0) + iag_refractivity(10, 800, 0)) / 2
    expected = 10_000 + 0.01 * (280 - along_the_line + 7) - 0.034
    assert done.column("dist_air") == pytest.approx(expected, abs=3e-5)


def test_the_readings_are_kept_in_the_raw_columns():
    setup = {"inst_h": 1.6, "target_h": 0.4, "target_ecc": 0.02, "sd_zenith": 4}
    faces = [
        sight(zenith=80.002, slope_dist=999.999, **setup),
        sight(zenith=280, slope_dist=1000.001, **setup),
    ]
    (row,) = reduced(faces, SD_DIST=0.003, SD_PPM=2, ADD_CONST=0.03).rows()
    assert row["raw_zenith"] == pytest.approx(80.001, abs=1e-9)
    assert row["raw_sd_z"] == pytest.approx(4 / np.sqrt(2))
    assert row["raw_dist"] == pytest.approx(1000, abs=1e-6)
    assert row["raw_sd_d"] == pytest.approx(0.005)
    assert (row["raw_inst_h"], row["raw_targ_h"], row["raw_ecc"]) == pytest.approx((1.6, 0.4, 0.02))
    assert (row["inst_h"], row["target_h"], row["target_ecc"]) == (0, 0, 0)
    assert row["index_err"] == pytest.approx(3.6)


def test_a_second_reduction_keeps_index_error_scatter_and_count():
    readings = [sight(zenith=zenith) for zenith in (95.0012, 305.0008, 95.0016, 305.0012)]
    (first,) = reduced(readings, unit="gon").rows()
    columns = dict(first)
    (again,) = reduced([columns], unit="gon").rows()
    assert (again["index_err"], again["scatter"], again["count"]) == pytest.approx((12, np.sqrt(8), 4))


def test_centring_adds_the_errors_of_both_heights():
    """Wunderlich (1985), eqs. 2,17 and 2,19."""
    row = sight(zenith=60, slope_dist=400, inst_h=1.5, target_h=1.5, sd_zenith=2, sd_dist=0.002)
    done = reduced([row], SD_MARK=0.004)
    sd_marks = 0.004 * np.sqrt(2)
    added_angle = sd_marks * np.sin(np.radians(60)) / 400 / earth.ARCSECOND
    assert done.column("sd_zenith") == pytest.approx(np.hypot(2, added_angle), rel=1e-4)
    assert done.column("sd_dist") == pytest.approx(np.hypot(0.002, sd_marks / 2), rel=1e-4)


@pytest.mark.parametrize("slope_from", ["heights", "reverse sight"])
def test_a_distance_without_an_angle_is_centred(slope_from):
    distance = earth.observe(raised(END, 1.5), raised(START, 12), 0)[1]
    sights = [sight("B", "A", slope_dist=distance, inst_h=1.5, target_h=12)]
    marks = [{"id": "A", "height": 2000}, {"id": "B", "height": 2600}]
    if slope_from == "reverse sight":
        zenith, length = earth.observe(START, END, 0.13)
        sights.append(sight(zenith=np.degrees(zenith), slope_dist=length))
        marks = [{"id": "A"}, {"id": "B"}]
    done = reduced(sights, marks)
    assert done.column("slope_dist") == pytest.approx(earth.observe(START, END, 0)[1], abs=5e-5)


def test_an_angle_without_a_distance_is_centred_by_the_positions():
    marks = [
        {"id": name, "lon": lon, "lat": lat, "height": height}
        for name, (lon, lat, height) in zip("AB", (START, END))
    ]
    zenith = earth.observe(raised(START, 1.5), raised(END, 6), 0.13)[0]
    done = reduced([sight(zenith=np.degrees(zenith), inst_h=1.5, target_h=6)], marks)
    between_marks = np.degrees(earth.observe(START, END, 0.13)[0])
    assert done.column("zenith") == pytest.approx(between_marks, abs=0.02 / 3600)


def test_a_target_face_before_its_mark_is_centred():
    """In a plane: the face is 3 cm nearer than the mark, which is 100 m away and 50 m up."""
    zenith = np.degrees(np.arctan2(99.97, 50))
    done = reduced([sight(zenith=zenith, horiz_dist=100, target_ecc=0.03)])
    assert done.column("zenith") == pytest.approx(np.degrees(np.arctan2(100, 50)), abs=0.02 / 3600)


def test_means_over_sets_take_their_errors_from_the_scatter():
    zeniths = [95.0010, 95.0030, 95.0080]
    distances = [500.001, 500.004, 500.013]
    sights = [
        sight(set_id=name, zenith=zenith, slope_dist=distance, sd_zenith=3, sd_dist=0.002)
        for name, zenith, distance in zip("abc", zeniths, distances)
    ]
    done = reduced(sights, unit="gon")
    (mean,) = done.rows("OUTPUT_MEANS")
    scatter = 1e4 * np.std(zeniths, ddof=1)
    sd_distance = np.std(distances, ddof=1) / np.sqrt(3)
    assert mean["zenith"] == pytest.approx(95.0040, abs=1e-9)
    assert mean["scatter"] == pytest.approx(scatter)
    assert mean["sd_zenith"] == pytest.approx(scatter / np.sqrt(3))
    assert mean["slope_dist"] == pytest.approx(500.006, abs=1e-9)
    assert mean["sd_dist"] == pytest.approx(sd_distance)
    assert mean["count"] == 3
    assert done.column("dist_mean") == pytest.approx(500.006, abs=1e-9)
    assert done.column("sd_mean") == pytest.approx(sd_distance)


def test_two_distances_are_weighted_and_keep_their_formal_error():
    sights = [sight(slope_dist=500, sd_dist=0.003), sight("B", "A", slope_dist=500.05, sd_dist=0.004)]
    done = reduced(sights)
    assert done.column("dist_mean") == pytest.approx(500.018, abs=1e-9)
    assert done.column("sd_mean") == pytest.approx(0.0024)


def test_centring_allows_for_the_convergence_of_the_plumb_lines():
    far = earth.offset(START, 35, 12_000, 3500.0)
    zenith, distance = earth.observe(raised(START, 1.5), raised(far, 30), 0)
    done = reduced([sight(zenith=np.degrees(zenith), slope_dist=distance, inst_h=1.5, target_h=30)])
    mark_zenith, mark_distance = earth.observe(START, far, 0)
    assert done.column("zenith") == pytest.approx(np.degrees(mark_zenith), abs=0.005 / 3600)
    assert done.column("slope_dist") == pytest.approx(mark_distance, abs=2e-4)


@pytest.mark.parametrize(
    ("unit", "readings", "mean"),
    [
        ("packed", [87.45565, 87.46105], 87.46035),
        ("dms", ["87 45 56.5", "87 46 10.5"], 87 + 46 / 60 + 3.5 / 3600),
    ],
)
def test_minutes_and_seconds_are_averaged_across_a_whole_minute(unit, readings, mean):
    """Packed angles stay packed, and written ones become decimal degrees."""
    done = reduced([sight(zenith=reading) for reading in readings], unit=unit)
    assert done.column("zenith") == pytest.approx(mean, abs=1e-9)
    assert done.column("scatter") == pytest.approx(14 / np.sqrt(2))


@pytest.mark.parametrize("known", ["A", "B", None])
def test_a_distance_is_reduced_to_the_horizontal_and_to_the_ellipsoid(known):
    """Reciprocal sights cancel a k far from 0.13. Without any height there is no arc on the ellipsoid."""
    there, slope = earth.observe(raised(START, 1.5), raised(END, 2), 1.2)
    back, _ = earth.observe(END, START, 1.2)
    marks = [
        {"id": name, "lon": point[0], "lat": point[1], "height": point[2] if name == known else None}
        for name, point in zip("AB", (START, END))
    ]
    forward = sight(zenith=np.degrees(there), slope_dist=slope, inst_h=1.5, target_h=2)
    done = reduced(
        [forward | {"set_id": 1}, forward | {"set_id": 2}, sight("B", "A", zenith=np.degrees(back))], marks
    )
    level = 800 * (1 + np.array([2000, 2000, 2600]) / earth.section_radius(START, END))
    assert done.column("dist_level") == pytest.approx(level, abs=2e-4)
    assert done.column("dist_ell") == pytest.approx(
        np.full(3, 800 if known else np.nan), abs=2e-4, nan_ok=True
    )


@pytest.mark.parametrize("has_angle", [True, False])
def test_the_slope_comes_from_a_deflected_sight_or_from_the_heights(has_angle):
    zenith, slope = earth.observe(START, END, 0.13, 20, 15)
    marks = [
        {"id": "A", "lon": START[0], "lat": START[1], "height": 2000, "xi": 20, "eta": 15},
        {"id": "B", "lon": END[0], "lat": END[1], "height": 2630 if has_angle else 2600},
    ]
    done = reduced([sight(zenith=np.degrees(zenith) if has_angle else None, slope_dist=slope)], marks)
    assert done.column("dist_ell") == pytest.approx(800, abs=2e-4)


@pytest.mark.parametrize("output", ["OUTPUT", "OUTPUT_MEANS"])
@pytest.mark.parametrize("rough", [581, 590])
def test_a_steep_sight_with_two_distances_is_centred_by_them(rough, output):
    radius = 6_371_000.0
    angle = 72.0 / (radius + 500)
    instrument, target = radius + 500 + 1.6, radius + 580 + 0.1
    slope = np.sqrt((target - instrument) ** 2 + 4 * instrument * target * np.sin(angle / 2) ** 2)
    marks = [{"id": "A", "height": 500, "fixed": 1}, {"id": "E", "height": rough, "fixed": 0}]
    sight = {
        "from_id": "A",
        "to_id": "E",
        "slope_dist": slope,
        "horiz_dist": 72.0,
        "inst_h": 1.6,
        "target_h": 0.1,
    }
    reduced = run("reduceobservations", STATIONS=marks, SIGHTS=[sight])
    assert reduced.column("dist_level") == pytest.approx(72, abs=1e-4)
    assert run("trigheights", STATIONS=marks, SIGHTS=reduced.rows(output)).column("dh") == pytest.approx(
        80, abs=1e-4
    )


def test_the_means_of_a_line_count_as_one_distance():
    marks = [{"id": "A", "height": 0}, {"id": "B"}]
    both_ways = [
        {
            "from_id": start,
            "to_id": end,
            "zenith": 100,
            "slope_dist": 500,
            "sd_dist": 0.002,
            "angle_unit": "gon",
        }
        for start, end in ("AB", "BA")
    ]
    means = run("reduceobservations", STATIONS=marks, SIGHTS=both_ways).rows("OUTPUT_MEANS")
    angle = [{"from_id": "A", "to_id": "B", "zenith": 99, "angle_unit": "gon"}]
    borrowed = run("reduceobservations", STATIONS=marks, SIGHTS=angle, DISTANCES=means)
    assert borrowed.column("sd_dist") == pytest.approx(0.002 / np.sqrt(2))
    assert "these are means" in run("reduceobservations", STATIONS=marks, SIGHTS=means).warnings


@pytest.mark.parametrize("output", ["OUTPUT", "OUTPUT_MEANS"])
def test_setups_between_marks_are_reduced_each_on_its_own(output):
    marks = [{"id": "A", "height": 500, "fixed": 1}, {"id": "B"}, {"id": "C"}]
    rises = [(1, "A", -1.0), (1, "B", 2.0), (2, "B", -3.0), (2, "C", 1.0)]
    sights = [
        {"from_id": "S", "to_id": mark, "set_id": number, "zenith": np.degrees(np.arccos((rise + 1.5) / 50))}
        | {"slope_dist": 50, "target_h": 1.5, "angle_unit": "degrees"}
        for number, mark, rise in rises
    ]
    reduced = run("reduceobservations", STATIONS=marks, SIGHTS=sights).rows(output)
    adjusted = run("heightnetwork", STATIONS=marks, SIGHTS=reduced, REFRACTION="constant")
    assert adjusted.column("h_adj") == pytest.approx([500, 503, 507], abs=1e-4)

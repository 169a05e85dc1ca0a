"""The columns of `refractioncoefficients`, against closed forms and a simulation in space."""

import numpy as np
import pytest

import earth
from notebook import failure, run

START = (13.0, 47.0, 500.0)
END = earth.offset(START, 35, 1000, 900.0)
RADIUS = earth.section_radius(START, END)
ZENITH, DISTANCE = earth.observe(START, END, 0)
ACROSS = DISTANCE * np.sin(ZENITH)
HEIGHT_PER_K = DISTANCE * ACROSS / (2 * RADIUS)


def place(name, point, **columns):
    return {"id": name, "lon": point[0], "lat": point[1], "height": point[2], **columns}


def sight(names, start, end, k, deflection=(0, 0), **columns):
    zenith, distance = earth.observe(start, end, k, *deflection)
    readings = {"zenith": np.degrees(zenith), "slope_dist": distance, "angle_unit": "degrees"}
    return {"from_id": names[0], "to_id": names[1], **readings, **columns}


def coefficients(marks, sights, **parameters):
    return run("refractioncoefficients", STATIONS=marks, SIGHTS=sights, **parameters)


def test_levelled_heights_are_made_ellipsoidal():
    """Straight reciprocal sights, read against the plumb lines, give the levelled difference."""
    there = earth.observe(START, END, 0, 14, 9)[0]
    back = earth.observe(END, START, 0, 8, 15)[0]
    levelled = DISTANCE * np.sin((back - there) / 2)
    marks = [place("A", START, xi=14, eta=9), place("B", END, xi=8, eta=15, height=500 + levelled)]
    sights = [sight("AB", START, END, 0.3, (14, 9)), sight("BA", END, START, -0.2, (8, 15))]
    done = coefficients(marks, sights, METHOD="known_heights", HEIGHTS="levelled")
    assert done.column("dh") == pytest.approx([400, -400], abs=5e-5)
    assert done.column("k_adj") == pytest.approx([0.3, -0.2], abs=1e-3)


@pytest.fixture
def between_known_heights():
    marks = [place("A", START, sd_height=0.003), place("B", END, sd_height=0.004)]
    sights = [sight("AB", START, END, 0.3, sd_zenith=1, sd_dist=0.01, temp=12, pres=715)]
    (row,) = coefficients(marks, sights, METHOD="known_heights", PRESSURE_UNIT="torr").rows()
    return row


SD_KNOWN_K = np.linalg.norm([ACROSS * earth.ARCSECOND, 0.01 * np.cos(ZENITH), 0.005]) / HEIGHT_PER_K


def test_the_error_of_k_holds_those_of_the_sight_and_of_both_heights(between_known_heights):
    assert between_known_heights["sd_dh"] == pytest.approx(0.005)
    assert between_known_heights["sd_k"] == pytest.approx(SD_KNOWN_K, rel=1e-3)


def test_the_refraction_angle_is_half_the_rays_turn(between_known_heights):
    per_k = DISTANCE / (2 * RADIUS) / earth.ARCSECOND
    assert between_known_heights["delta"] == pytest.approx(0.3 * per_k, rel=1e-3)
    assert between_known_heights["sd_delta"] == pytest.approx(SD_KNOWN_K * per_k, rel=1e-3)


def test_the_gradient_and_its_error_follow_from_the_local_coefficient(between_known_heights):
    """Wunderlich (1985), eq. 3,23."""
    k_per_gradient = 671 * 715 / 285.15**2 * np.sin(ZENITH)
    assert between_known_heights["gradient"] == pytest.approx(0.3 / k_per_gradient - 0.0342, abs=2e-5)
    assert between_known_heights["sd_grad"] == pytest.approx(SD_KNOWN_K / k_per_gradient, rel=1e-3)


def test_a_distances_error_cancels_in_a_reciprocal_k_but_stays_in_the_height():
    sights = [sight("AB", START, END, 0.3, sd_zenith=3), sight("BA", END, START, 0.1, sd_zenith=4)]
    done = coefficients([place("A", START), place("B", END)], sights, SD_DIST=0.03)
    from_angles = ACROSS * 5 * earth.ARCSECOND / 2
    rise = 400 + 0.1 * HEIGHT_PER_K
    assert done.column("k_adj") == pytest.approx(0.2, abs=1e-4)
    assert done.column("dh") == pytest.approx([rise, -rise], abs=5e-5)
    assert done.column("sd_k") == pytest.approx(from_angles / HEIGHT_PER_K, rel=1e-3)
    assert done.column("sd_dh") == pytest.approx(np.hypot(from_angles, 0.03 * np.cos(ZENITH)), rel=1e-3)


@pytest.mark.parametrize("positions", [True, False])
def test_malkovskijs_errors_are_those_of_four_equations_in_four_unknowns(positions):
    end = earth.offset(START, 35, 4000, 510.0)
    middle = earth.offset(START, 35, 1500, 505.0)
    points = {"A": START, "B": end, "Z": middle}
    marks = [place(name, point) if positions else {"id": name} for name, point in points.items()]
    sights = [sight(pair, points[pair[0]], points[pair[1]], 0.2) for pair in ("AB", "AZ", "BA", "BZ")]
    done = coefficients(marks, sights, METHOD="malkovskij", SD_ZENITH=2)

    lengths = np.array([[4000], [1500], [4000], [2500]])
    rises = np.array([[1, 0, 0, 0], [0, 1, 0, 0], [-1, 0, 0, 0], [-1, 1, 0, 0]])
    own_k = np.array([[0, 0, 1, 0], [0, 0, 1, 0], [0, 0, 0, 1], [0, 0, 0, 1]])
    design = (rises / lengths + own_k * lengths / (2 * RADIUS)) / (2 * earth.ARCSECOND)
    effects = np.linalg.inv(design)
    assert done.column("sd_k") == pytest.approx(np.linalg.norm(own_k @ effects, axis=1), rel=2e-3)
    assert done.column("sd_dh") == pytest.approx(np.linalg.norm(rises @ effects, axis=1), rel=2e-3)


def test_dispersion_gives_the_height_and_its_error():
    """The refractivities are Edlén's (1966)."""
    own, blue, red = (
        8342.13 + 2406030 / (130 - wavelength**-2) + 15997 / (38.9 - wavelength**-2)
        for wavelength in (0.55, 0.44, 0.64)
    )
    per_k = DISTANCE / (2 * RADIUS) / earth.ARCSECOND * (blue - red) / own
    sights = [sight("AB", START, END, 0.3, dispersion=0.3 * per_k, sd_disp=0.1 * per_k, sd_zenith=2)]
    marks = [place("A", START), place("B", END)]
    done = coefficients(marks, sights, METHOD="dispersion", SD_DIST=1e-6)
    expected = np.hypot(2 * earth.ARCSECOND * ACROSS, 0.1 * HEIGHT_PER_K)
    assert done.column("dh") == pytest.approx(400, abs=2e-4)
    assert done.column("sd_dh") == pytest.approx(expected, rel=3e-3)


@pytest.mark.parametrize(("along", "sideways"), [(3700, 0), (300, 0), (2000, 100)])
def test_malkovskijs_point_must_be_near_the_middle_of_the_line(along, sideways):
    """It may lie within the inner eight tenths of the line, and 2% of its length to the side."""
    end = earth.offset(START, 0, 4000, 1500.0)
    middle = earth.offset(earth.offset(START, 0, along, 0), 90, sideways, 600.0)
    points = {"A": START, "B": end, "Z": middle}
    sights = [sight(pair, points[pair[0]], points[pair[1]], 0.2) for pair in ("AB", "AZ", "BA", "BZ")]
    tables = {"STATIONS": [{"id": name} for name in points], "SIGHTS": sights}
    assert "off the line" in failure("refractioncoefficients", **tables, METHOD="malkovskij")


def test_malkovskij_finds_each_ends_k_on_a_steep_line_without_positions():
    points = {"A": START, "B": earth.offset(START, 0, 4000, 2500.0), "Z": earth.offset(START, 0, 3000, 900.0)}
    k = {"A": 0.3, "B": -0.1}
    sights = [sight(a + b, points[a], points[b], k[a]) for a, b in ("AB", "AZ", "BA", "BZ")]
    marks = [{"id": "A", "height": 500}, {"id": "B"}, {"id": "Z"}]
    done = coefficients(marks, sights, METHOD="malkovskij")
    assert done.column("k_adj") == pytest.approx([0.3, 0.3, -0.1, -0.1], abs=5e-4)

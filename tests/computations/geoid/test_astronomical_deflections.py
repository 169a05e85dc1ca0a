"""Astronomical coordinates in place of xi and eta, and the plumb line's curvature."""

import numpy as np
import pytest

import earth
from builders import EXAMPLES, column, read_csv
from notebook import failure, run

FOLDER = EXAMPLES / "hohe_wand"
WAND = read_csv(FOLDER / "stations.csv")
SIGHTS = {"SIGHTS": FOLDER / "zeniths.csv", "DISTANCES": FOLDER / "distances.csv"}


def without(*names):
    return [{key: value for key, value in row.items() if key not in names} for row in WAND]


def made_up_astronomy():
    """Such that the deflections on the stations' own datum are Wunderlich's."""
    rows = without("xi", "eta")
    for row, given in zip(rows, WAND):
        latitude = float(row["lat"])
        row["astro_lat"] = latitude + float(given["xi"]) / 3600
        row["astro_lon"] = float(row["lon"]) + float(given["eta"]) / 3600 / np.cos(np.radians(latitude))
    return rows


@pytest.mark.parametrize(
    ("algorithm", "more", "name", "output"),
    [
        ("trigheights", {}, "h_target", "OUTPUT"),
        ("heightnetwork", {}, "residual", "OUTPUT_SIGHTS"),
        ("reduceobservations", {}, "dist_ell", "OUTPUT"),
        ("refractioncoefficients", {}, "delta", "OUTPUT"),
        ("verticalquadrangle", {"LEVELLING": FOLDER / "levelling.csv"}, "delta", "OUTPUT_SIGHTS"),
        ("verticaltriangle", {"CORNERS": "1,2,3"}, "delta", "OUTPUT_SIGHTS"),
    ],
)
def test_they_serve_wherever_deflections_are_read(algorithm, more, name, output):
    expected = run(algorithm, STATIONS=WAND, **SIGHTS, **more).column(name, output)
    found = run(algorithm, STATIONS=made_up_astronomy(), **SIGHTS, **more).column(name, output)
    assert found == pytest.approx(expected, abs=1e-5, nan_ok=True)


def test_a_profile_gives_wunderlichs_xi_and_eta_on_bessels_ellipsoid():
    """The shift between the datums is good to 1.5 m, which is 0.05″."""
    done = run("astrolevelling", STATIONS=without("xi", "eta"), DATUM="EPSG:4312", ORDER="along_line")
    assert done.column("xi") == pytest.approx(column(WAND, "xi"), abs=0.05)
    assert done.column("eta") == pytest.approx(column(WAND, "eta"), abs=0.05)


def test_what_cannot_be_trusted_is_named():
    rows = made_up_astronomy()
    partly = [WAND[0], *rows[1:]]
    assert "same datum" in run("trigheights", STATIONS=partly, **SIGHTS).warnings
    assert (
        "position in a CRS"
        in run("trigheights", STATIONS=without("xi", "eta", "lon", "lat"), **SIGHTS).warnings
    )
    rows[2]["astro_lon"] *= -1
    assert "row 3 (3), column 'astro_lat'" in failure("trigheights", STATIONS=rows, **SIGHTS)


def test_the_geoid_falls_below_the_level_surface_by_the_plates_potential():
    """On ground that rises as ever thicker Bouguer plates, E is π G ρ h² / g."""
    plate = 2 * np.pi * 6.6743e-6 * 2400
    heights = np.array([0, 400, 1000])
    marks = []
    for step, height in enumerate(heights):
        lon, lat, _ = earth.offset((13.0, 47.0), 0, 900 * step, 0)
        gravity = 980_800 - (0.3086 - plate) * height
        marks.append(
            {"id": step, "lon": lon, "lat": lat, "height": height, "gravity": gravity, "xi": -5, "eta": 0}
        )
    done = run("astrolevelling", STATIONS=marks, DENSITY=2400)
    curvature = plate / 2 * heights**2 / 980_800
    level_rise = 5 * earth.ARCSECOND * np.array([0, 900, 1800])
    assert done.column("curv_corr") == pytest.approx(curvature, abs=3e-5)
    assert done.column("dn_geoid") == pytest.approx(level_rise - curvature, abs=3e-5)
    assert done.column("dh_ortho") + done.column("dn_geoid") == pytest.approx(done.column("dh_ell"))
    marks[1]["gravity"] = None
    assert "gravity" in run("astrolevelling", STATIONS=marks).warnings

"""`FIT=collocation` against the textbook's equations, made-up waves and Colorado's benchmarks."""

import numpy as np
import pytest

from builders import column, read_csv, shared
from notebook import failure, run
from plumbline.geodesy.geoid.fitting import fit_geoid
from plumbline.geodesy.geoid.grid import Geoid
from plumbline.geodesy.geoid.misfit_surface import MisfitSurface
from plumbline.geodesy.positions import Positions

FLAT = Geoid.from_array(np.full((200, 200), 47.0), (11, 0.02, 0, 49, 0, -0.02))


def wave(lon, lat):
    return 0.3 + 0.05 * (lon - 13) + 0.08 * np.sin(7 * lon) * np.cos(9 * lat)


def stations(control, new, seed=0):
    generator = np.random.default_rng(seed)
    lon, lat = generator.uniform([12.5, 46.6], [13.5, 47.4], (control + new, 2)).T
    h_ell = 1047 + wave(lon, lat) + generator.normal(0, 0.005, len(lon))
    return {"lon": lon, "lat": lat, "h_ell": h_ell, "height": np.r_[[1000] * control, [np.nan] * new]}


def test_the_surface_and_its_errors_solve_the_bordered_equations():
    generator = np.random.default_rng(1)
    places, targets = generator.uniform(0, 100, (2, 30, 2))
    misfit = 0.1 * np.sin(places[:, 0] / 20) + generator.normal(0, 0.01, 30)
    surface = MisfitSurface(places, misfit, 3)
    signal, noise, length = vars(surface.covariance).values()

    def covariance(first, second):
        apart = np.linalg.norm(first[:, None] - second, axis=2) / length
        return signal**2 * (1 + apart) * np.exp(-apart)

    def predict(sources, values, at):
        trend = np.c_[np.ones(len(sources)), sources]
        own = covariance(sources, sources) + noise**2 * np.eye(len(sources))
        right = np.r_[covariance(sources, at), np.c_[np.ones(len(at)), at].T]
        gain = np.linalg.solve(np.block([[own, trend], [trend.T, np.zeros((3, 3))]]), right)
        return values @ gain[:-3], np.sqrt(signal**2 + noise**2 - (gain * right).sum(axis=0))

    value, error = predict(places, misfit, targets)
    assert surface.at(targets) == pytest.approx(value, abs=1e-7)
    assert surface.error_at(targets) == pytest.approx(error, rel=1e-5)
    assert surface.error_at_control() == pytest.approx(predict(places, misfit, places)[1], rel=1e-5)
    (by_the_others,), _ = predict(places[1:], misfit[1:], places[:1])
    assert (surface.weights / surface.precision)[0] == pytest.approx(misfit[0] - by_the_others, abs=1e-7)


@pytest.mark.parametrize("control", [80, 450])
def test_it_follows_a_wave_that_a_plane_misses_and_its_errors_hold(control):
    rows = stations(control, 200)
    done = run("convertheights", STATIONS=rows, GEOID=FLAT, FIT="collocation")
    miss = done.column("h_level")[control:] - 1000
    plane = run("convertheights", STATIONS=rows, GEOID=FLAT, FIT="plane")
    assert miss.std() < 0.012 < 0.03 < plane.results["RMS"]
    assert 0.6 < np.std(miss / done.column("sd_h")[control:]) < 1.15
    assert not np.nansum(done.column("outlier")) and "smooth surface" in done.result.report.html()


def test_errors_grow_away_from_the_control_points():
    rows = stations(80, 3)
    rows["lon"][80:], rows["lat"][80:] = [13, 13.7, 14.5], 47
    done = run("convertheights", STATIONS=rows, GEOID=FLAT, FIT="collocation")
    inside, beside, far = done.column("sd_h")[80:]
    assert 2 * inside < beside < far and "extrapolated" in done.rows()[-1]["note"]


def test_gross_errors_are_flagged_and_bend_nothing():
    rows = stations(80, 100)
    rows["h_ell"][[3, 17, 40]] += 0.15, -2.0, 30.0
    done = run("convertheights", STATIONS=rows, GEOID=FLAT, FIT="collocation")
    assert np.flatnonzero(done.column("outlier") == 1).tolist() == [3, 17, 40]
    assert done.column("n_left_out")[[3, 17, 40]] == pytest.approx([0.15, -2, 30], abs=0.04)
    assert np.std(done.column("h_level")[80:]) < 0.012


def test_control_points_in_a_line_at_one_place_or_without_any_misfit():
    rows = stations(30, 5)
    rows["lat"][:] = 47
    rows["lon"][1] = rows["lon"][0]
    rows["h_ell"] = 1047 + wave(rows["lon"], rows["lat"])
    along = run("convertheights", STATIONS=rows, GEOID=FLAT, FIT="collocation")
    assert along.column("h_level") == pytest.approx(1000, abs=0.005)
    rows["h_ell"][:] = 1047
    rows["lon"][:30] = 13
    perfect = run("convertheights", STATIONS=rows, GEOID=FLAT, FIT="collocation")
    assert perfect.column("h_level") == pytest.approx(1000, abs=1e-6)
    assert "needs 6" in failure("convertheights", STATIONS=stations(5, 1), GEOID=FLAT, FIT="collocation")


@pytest.fixture(scope="module")
def colorado():
    rows = read_csv(shared("geoids/colorado_benchmarks.csv"))
    positions = Positions.of(column(rows, "lon") - 360, column(rows, "lat"))
    geoid = Geoid.open(shared("geoids/geoid99_colorado.tif"))
    of_grid = geoid.undulation(positions.longitude, positions.latitude)
    return positions, column(rows, "h_ell") - column(rows, "height") - of_grid


def test_colorados_benchmarks_left_out_by_tenths(colorado):
    positions, misfit = colorado
    misses = []
    for tenth in range(10):
        is_out = np.arange(140) % 10 == tenth
        fit = fit_geoid(positions, np.where(is_out, np.nan, misfit), "collocation", np.full(140, 0.014), 1850)
        misses += list((misfit - fit.correction)[is_out])
    assert np.sqrt(np.mean(np.square(misses))) < 0.055


@pytest.mark.parametrize(("fit", "count"), [("shift", 4), ("plane", 6)])
def test_the_errors_from_few_of_colorados_benchmarks_hold(colorado, fit, count):
    positions, misfit = colorado
    generator = np.random.default_rng(0)
    within = []
    for _ in range(150):
        drawn = generator.choice(140, count + 10, replace=False)
        control = np.r_[misfit[drawn[:count]], [np.nan] * 10]
        found = fit_geoid(positions[drawn], control, fit, np.full(count + 10, 0.014), 1850)
        within += list((np.abs(misfit[drawn] - found.correction) < 2 * found.sd)[count:])
    assert np.mean(within) > 0.9

"""The figures that a report gives of an adjustment, against the closed forms of a mean."""

import re
from types import SimpleNamespace

import numpy as np
import pytest
from matplotlib.figure import Figure

from plumbline.computations import levellingnetwork
from plumbline.geodesy.adjustment.refraction_models import RefractionModel, Scatter
from plumbline.reports.adjustment import Trial, comparison
from plumbline.reports.refraction import mixed_model
from plumbline.reports.report import Picture, Report
from plumbline.tables.model.findings import Findings

MISSES = np.array([1.0, -3.0, 0.0, 2.0])  # mm by which four runs of one section miss their mean


@pytest.fixture(autouse=True)
def without_rendering(monkeypatch):
    monkeypatch.setattr(Picture, "html", lambda picture: "")


def rows_under(report, heading):
    table = report.html().split(heading, 1)[1].split("</table>")[0]
    _, *rows = (re.findall("<t[dh][^>]*>([^<]*)</t[dh]>", row) for row in re.findall("<tr>.*?</tr>", table))
    return rows


def figures(report):
    rows = re.findall("<tr><td>([^<]*)</td><td>([^<]*)</td><td[^>]*>([^<]*)</td></tr>", report.html())
    return {name: (value, meaning) for name, value, meaning in reversed(rows)}  # the settings come later


def repeated_section(sd_millimetres, misses=MISSES, **settings):
    runs = {"from_id": "A", "to_id": "B", "dh": 10 + misses / 1000, "sd_dh": sd_millimetres / 1000}
    marks = {"id": ["A", "B"], "height": [100, None], "fixed": [1, 0]}
    return levellingnetwork(marks, runs, **settings).report


def test_the_overview_of_a_mean():
    report = repeated_section(2)
    shown = figures(report)
    assert shown["Datum"] == ("fixed", "The network is tied to 1 station.")
    assert shown["Degrees of freedom"] == ("3", "Observations in use, less 1 unknowns.")
    assert shown["[pvv]"][0] == "3.500"  # (1 + 9 + 0 + 4) / 2²
    assert shown["m0"][0] == "1.0801"  # √(3.5 / 3)
    # With 3 degrees of freedom, χ² is at most 11.345 in 99% of cases.
    assert shown["Global test"] == ("passed", "m0 should be at most 1.94.")
    assert rows_under(report, "Variance components")[0][1:] == ["4", "3.0", "1.080"]


@pytest.mark.parametrize(
    ("m0", "outcome"),
    [
        (0.25, "better than the given errors"),
        (0.29, "passed"),
        (1.92, "passed"),
        (1.96, "failed: errors too small"),
    ],
)
def test_the_global_test_on_both_sides_of_its_limits(m0, outcome):
    assert figures(repeated_section(np.sqrt(14 / 3) / m0))["Global test"][0] == outcome


def test_residuals_are_in_millimetres_and_the_largest_comes_first():
    report = repeated_section(2, variance="apriori")
    rows = rows_under(report, "The largest standardised residuals: 4 of 4")
    lines, _, residuals, redundancies, standardised, detectable, _ = zip(*rows)
    assert set(lines) == {"A → B"} and set(redundancies) == {"0.75"}
    assert residuals == ("3.0", "-2.0", "-1.0", "0.0")
    assert list(map(float, standardised)) == pytest.approx(np.array([3, -2, -1, 0]) / 3**0.5, abs=0.005)
    # Baarda's δ₀ for 0.1% and 80% is 4.13.
    assert list(map(float, detectable)) == pytest.approx([4.13 * 2 / 0.75**0.5] * 4, abs=0.06)


def test_the_worst_error_is_that_of_the_mean():
    assert "worst error 1.0 mm" in repeated_section(2, variance="apriori").verdict.line()


def test_an_outlier_is_red_beyond_the_limits_of_the_chart():
    report = repeated_section(1, np.array([0, 0, 0, 0, 0, 6.0]), variance="apriori")
    figure = Figure()
    next(picture for picture in report.pictures if "residuals" in picture.description).draw(figure)
    passed, failed, lower, upper = figure.axes[0].lines
    assert passed.get_xdata().tolist() == [1, 2, 3, 4, 5]
    assert failed.get_xydata().ravel() == pytest.approx([6, -5 / (5 / 6) ** 0.5])
    assert [lower.get_ydata()[0], upper.get_ydata()[0]] == pytest.approx([-3.29, 3.29], abs=0.005)
    assert [row[-1] for row in rows_under(report, "The largest")] == ["suspect", *[""] * 5]
    assert report.checks.outliers == 1


def test_the_comparison_counts_residuals_by_millimetres_and_by_sign():
    report = Report("", Findings())
    residuals = np.array([0.001, 0.003, -0.007, 0.015, 0.052])
    comparison(report, ["A"], {"local": Trial(np.array([12.5]), residuals, SimpleNamespace(pvv=4, m0=2))})
    assert dict(rows_under(report, "Local against")) == {
        "Residuals of 0 mm to 2.5 mm": "1",
        "Residuals of 2.5 mm to 5 mm": "1",
        "Residuals of 5 mm to 10 mm": "1",
        "Residuals of 10 mm to 20 mm": "1",
        "Residuals of 20 mm to 40 mm": "0",
        "Residuals of 40 mm to 80 mm": "1",
        "Positive": "4",
        "Negative": "1",
        "[pvv]": "4.000",
        "m0": "2.000",
    }
    assert rows_under(report, "</table>") == [["A", "12.5000"]]


def test_the_mixed_models_angles_are_in_arcseconds():
    report = Report("", Findings())
    arcsecond = np.pi / 648_000
    mixed_model(report, RefractionModel(sd_set=0.1, sd_line=2 * arcsecond), Scatter(0.3, 4 * arcsecond, 5))
    shown = [row[1:] for row in rows_under(report, "Each refraction angle")]
    assert shown == [["0.100", "0.300"], ["2.000", "4.000"], ["1.000", "5.000"]]

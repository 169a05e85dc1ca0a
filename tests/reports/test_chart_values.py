"""Charts put each value where their axes say, in the unit that they name. Nothing is rendered."""

import numpy as np
import pytest
from matplotlib.figure import Figure

from plumbline.geodesy.terrain.profiles import Profile
from plumbline.geodesy.terrain.zones import Zones
from plumbline.reports import charts
from plumbline.reports.colours import RED
from plumbline.reports.levelling import accumulated_differences
from plumbline.reports.profiles import draw_profile
from plumbline.reports.row_charts import RowChart
from plumbline.reports.sectors import draw_rose
from plumbline.reports.site_map import Site, draw_site


def drawn(chart):
    figure = Figure()
    chart(figure)
    return figure.axes


def points(line):
    return line.get_xydata().tolist()


def red_points(axes):
    return [point for line in axes.lines if line.get_color() == RED for point in points(line)]


def test_double_runs_are_in_kilometres_and_millimetres_with_the_longest_line_first():
    lines = {
        "short": (np.array([1000.0]), np.array([0.002])),
        "long": (np.array([4000.0]), np.array([-0.003])),
    }
    (axes,) = drawn(accumulated_differences(lines, 5))
    long, short, upper, lower = axes.lines
    assert points(long) == [[0, 0], [4, -3]] and points(short) == [[0, 0], [1, 2]]
    assert points(upper)[-1] == pytest.approx([4, 10]) and points(lower)[-1] == pytest.approx([4, -10])
    assert "[km]" in axes.get_xlabel() and "[mm]" in axes.get_ylabel()


@pytest.mark.parametrize(("east", "scale_text", "metres"), [(1000, "200 m", 200), (10_000, "2 km", 2000)])
def test_the_map_gives_errors_in_millimetres_and_a_true_scale_bar(east, scale_text, metres):
    places = np.array([[0.0, 0.0], [east, 100.0]])
    site = Site(np.array(["A", "B"]), places, np.array([True, False]), np.array([0, 0.0123]))
    axes, colour_bar = drawn(lambda figure: draw_site(site, None, figure))
    (dots,) = axes.collections
    assert dots.get_offsets().tolist() == [[east, 100]] and list(dots.get_array()) == pytest.approx([12.3])
    assert "[mm]" in colour_bar.get_ylabel()
    texts = {text.get_text().replace("\u200e", "") for text in axes.texts}
    assert texts == {"A", "B ±12.3 mm", scale_text, "N"}
    fixed, bar = axes.lines
    assert points(fixed) == [[0, 0]] and np.ptp(bar.get_xdata()) == pytest.approx(metres)
    assert axes.get_xlim()[0] < 0 < east < axes.get_xlim()[1] and axes.get_ylim()[0] < axes.get_ylim()[1]
    arrow = next(text for text in axes.texts if text.get_text() == "N")
    assert arrow.xy[1] > arrow.xyann[1]


def test_the_relief_is_lit_from_the_north_west():
    site = Site(np.array(["A"]), np.zeros((1, 2)), np.array([True]), np.zeros(1))
    south, east = np.mgrid[-4:5, -4:5]
    hill = -5.0 * (south**2 + east**2)
    (axes,) = drawn(lambda figure: draw_site(site, hill, figure))
    light = axes.images[0].get_array()
    assert light[2, 2] > max(light[2, 6], light[6, 2], light[6, 6])


def test_points_by_name_have_their_own_names_error_bars_and_marks():
    values, errors = np.array([5.0, -7.0]), np.array([1.0, 2.0])
    (axes,) = drawn(charts.by_name(["A", "B"], values, "k", errors, np.array([False, True])))
    assert points(axes.lines[0]) == [[1, 5], [2, -7]] and red_points(axes) == [[2, -7]]
    assert axes.get_xticks().tolist() == [1, 2]
    assert [label.get_text() for label in axes.get_xticklabels()] == ["A", "B"]
    assert [bar[:, 1].tolist() for bar in axes.collections[0].get_segments()] == [[4, 6], [-9, -5]]


def test_of_many_points_the_least_and_the_greatest_are_named():
    values = np.zeros(100)
    values[[10, 20, 30]] = 3, -2, np.nan
    (axes,) = drawn(charts.by_name([f"P{number}" for number in range(1, 101)], values, "k"))
    assert {text.get_text(): text.xy for text in axes.texts} == {"P11": (11, 3), "P21": (21, -2)}


def test_curves_and_scatter_keep_their_axes():
    x, y = np.array([1.0, 2.0]), np.array([30.0, 40.0])
    for chart in (charts.curves(x, {"a": y}, "across", "up"), charts.scatter(x, y, "across", "up")):
        (axes,) = drawn(chart)
        assert points(axes.lines[0]) == [[1, 30], [2, 40]]
        assert (axes.get_xlabel(), axes.get_ylabel()) == ("across", "up")


def test_a_row_chart_joins_rows_in_time_and_finds_the_nearest():
    hours, values = np.array([26.0, 8.0, 14.0]), np.array([0.1, 0.3, 0.2])
    marked = np.array([False, True, False])
    chart = RowChart("", hours, values, "hour", "k", marked, np.array(["AB"] * 3), is_timed=True)
    (axes,) = drawn(lambda figure: chart.draw(np.array([2]), figure))
    assert points(axes.lines[0]) == [[8, 0.3], [14, 0.2], [26, 0.1]]
    assert red_points(axes) == [[8, 0.3]] and points(axes.lines[-1]) == [[14, 0.2]]
    assert axes.xaxis.get_major_formatter()(39, 0) == "15"
    assert [chart.nearest(25, 0.1), chart.nearest(11.5, 0.3)] == [0, 1]


def test_a_profile_marks_the_least_clearance_on_the_ray():
    distance, ground, ray = np.array([[0.0, 100, 200], [10, 14, 20], [12, 17, 22]])
    profile = Profile(distance, ground, ray, np.zeros(3), np.zeros(3), np.zeros(3, dtype=bool))
    (axes,) = drawn(lambda figure: draw_profile(figure.subplots(), profile, 100, 3.0))
    ground_line, ray_line, mark = axes.lines
    assert points(ground_line)[1] == [100, 14] and points(ray_line)[1] == [100, 17]
    assert points(mark) == [[100, 17]] and mark.get_label() == "least clearance 3.00 m"
    assert axes.get_xlim() == (0, 200) and axes.get_ylim()[0] < 10 < 22 < axes.get_ylim()[1]


def test_the_rose_runs_clockwise_from_north_and_the_bars_sum_its_rings():
    zones = Zones(np.array(list("BBCC")), *np.ones((5, 4)))
    rose, _, bars = drawn(lambda figure: draw_rose("", zones, np.array([1.0, 2, 3, 5]), figure))
    assert (rose.get_theta_offset(), rose.get_theta_direction()) == (np.pi / 2, -1)
    assert [label.get_text() for label in rose.get_xticklabels()] == list("NESW")
    assert [mesh.get_array().ravel()[[0, -1]].tolist() for mesh in rose.collections] == [[1, 2], [3, 5]]
    assert [bar.get_height() for bar in bars.patches] == [3, 8]

"""What a report tells a stranger."""

import base64
import hashlib
import html
import re
from dataclasses import replace
from datetime import date
from pathlib import Path

import numpy as np
import pytest
from matplotlib.figure import Figure
from networks import Survey

import cases
from builders import EXAMPLES, write_csv
from plumbline import computations
from plumbline.computations import levellingnetwork
from plumbline.computations.framework.reporting import by_name
from plumbline.geodesy.map_plane import MapPlane
from plumbline.reports import charts, site_map
from plumbline.reports.report import Numbers, Picture, Report
from plumbline.tables.model.column import Column
from plumbline.tables.model.findings import Findings

MARKS = {"id": ["A", "B", "C"], "height": [100.0, 110.0, None], "fixed": [1, 0, 0]}
PLACES = {"easting": [0, 3000, 0], "northing": [0, 0, 4000]}
# A loop that misses by 3 mm, so each of its equal sections gives up 1 mm. The last row is switched off.
LOOP = {"from_id": list("ABCA"), "to_id": list("BCAC"), "dh": [10, 5, -14.997, 15.2], "use": [1, 1, 1, 0]}
pytestmark = pytest.mark.filterwarnings("ignore::plumbline.computations.PlumblineWarning")


@pytest.fixture
def drawn(monkeypatch):
    """The pictures of a page, which are not rendered, by their descriptions."""
    pictures = {}

    def keep(picture):
        pictures[picture.description] = picture
        return ""

    monkeypatch.setattr(Picture, "html", keep)
    return pictures


def rows_under(page, heading):
    table = page.split(heading, 1)[1].split("</table>")[0]
    head, *rows = (
        re.findall("<t[dh][^>]*>([^<]*)</t[dh]>", row) for row in re.findall("<tr>.*?</tr>", table)
    )
    return [dict(zip(head, row)) for row in rows]


def loop(marks=MARKS, **settings):
    return levellingnetwork(marks, LOOP | {"length": 1000}, **settings)


def test_the_head_says_whose_job_it_is_and_keeps_text_as_text(drawn):
    page = loop(MARKS | PLACES, crs="EPSG:32633", project="Dam <b>", author="A & B").report.html()
    head = dict(re.findall('<td class="fact">(.*?)</td><td>(.*?)</td>', page))
    assert (head["Project"], head["Author"]) == ("Dam &lt;b&gt;", "A &amp; B")
    assert abs((date.fromisoformat(head["Date"]) - date.today()).days) <= 1
    assert f"version={head['Computed with'].split()[1]}\n" in (EXAMPLES.parent / "metadata.txt").read_text()
    assert head["CRS"] == "WGS 84 / UTM zone 33N (EPSG:32633)" and head["Height system"] == "Levelled"
    assert "fixed on A" in page and "<b>\n" not in page


def test_a_loop_is_listed_with_its_given_observed_and_adjusted_values(drawn):
    page = loop().report.html()
    heights = [
        (row["Role"], row["Given [m]"], row["Adjusted [m]"]) for row in rows_under(page, "<h2>Heights")
    ]
    assert heights == [
        ("fixed", "100.0000", "100.0000"),
        ("new", "110.0000", "109.9990"),
        ("new", "", "114.9980"),
    ]
    shown = ("Row", "Observed [m]", "Adjusted [m]", "Residual [mm]", "Test")
    assert [tuple(map(row.get, shown)) for row in rows_under(page, "All rows of")] == [
        ("1", "10.0000", "9.9990", "-1.0", "passed"),
        ("2", "5.0000", "4.9990", "-1.0", "passed"),
        ("3", "-14.9970", "-14.9980", "-1.0", "passed"),
        ("4", "15.2000", "14.9980", "-202.0", "switched off"),
    ]


def test_every_sight_is_listed_with_its_set_and_its_reduced_difference(drawn):
    zenith = np.array([99.0, 99.002, 99.001, 98.9])
    sights = {"from_id": "A", "to_id": "B", "set_id": list("wxyz"), "zenith": zenith, "use": [1, 1, 1, 0]}
    sights |= {"slope_dist": 1000, "angle_unit": "gon"}
    marks = {"id": ["A", "B"], "height": [0, None], "fixed": [1, 0]}
    page = computations.heightnetwork(marks, sights, refraction="constant", k=0.13).report.html()
    rows = rows_under(page, "All rows of")
    by_hand = 1000 * np.cos(zenith * np.pi / 200) + (1 - 0.13) * 1000**2 / (2 * 6_371_000)
    assert [float(row["Observed [m]"]) for row in rows] == pytest.approx(by_hand, abs=2e-4)
    assert [float(row["Adjusted [m]"]) for row in rows] == pytest.approx([by_hand[:3].mean()] * 4, abs=2e-4)
    assert [row["Set"] for row in rows] == list("wxyz") and rows[3]["Test"] == "switched off"


def test_observed_stays_the_observation_where_a_setup_shares_an_error(drawn):
    survey = Survey.of(4, 3)
    errors = survey.errors(np.random.default_rng(1))
    instrument = 1.5 + 0.5 * (survey.start == 2)
    tables = survey.tables(errors, inst_h=instrument, target_h=np.full(len(errors), 1.5))
    result = computations.heightnetwork(
        **{name.lower(): each for name, each in tables.items()}, refraction="mixed", sd_mark=0.05
    )
    page = result.report.html()
    listed, given = rows_under(page, "All rows of"), rows_under(page, "The same rows")

    def numbers(rows, heading):
        return np.array([float(row[heading]) for row in rows])

    distance, zenith = (
        numbers(given, "Horizontal distance [m]"),
        np.radians(numbers(given, "Zenith distance [degrees]")),
    )
    by_hand = distance / np.tan(zenith) + (1 - numbers(given, "k")) * distance**2 / (2 * 6_371_000)
    by_hand += numbers(given, "Instrument height [m]") - numbers(given, "Target height [m]")
    observed = numbers(listed, "Observed [m]")
    assert observed == pytest.approx(by_hand, abs=0.002)
    corrections = (numbers(listed, "Shared [mm]") + numbers(listed, "Residual [mm]")) / 1000
    assert observed + corrections == pytest.approx(numbers(listed, "Adjusted [m]"), abs=2e-4)
    assert {row["Test"] for row in listed if row["From"] == "P2"} == {"suspect"}
    assert rows_under(page, "Causes of the misfit")[0]["What"].startswith("the instrument height at P2 is")


def test_an_outlier_that_was_left_out_is_in_the_verdict(drawn):
    repeats = {"from_id": "A", "to_id": "B", "dh": [10, 10.001, 9.999, 10, 10.001, 10.2], "sd_dh": 0.001}
    report = levellingnetwork({"id": ["A", "B"], "height": [0, None]}, repeats, outliers="snooping").report
    assert "1 left out, no more outliers" in report.verdict.line()


def test_the_map_marks_what_fails_and_a_later_step_names_it(drawn):
    runs = {"from_id": list("ABBC"), "to_id": list("BACB"), "dh": [10, -10, 5, -5.1], "length": 1000}
    sections = computations.levellingsections(MARKS | PLACES, runs)
    sections.report.html()
    site, _ = drawn["Map of the stations"].draw.args
    assert {tuple(end) for line in site.flagged["Beyond the tolerance"] for end in line} == {
        (3000, 0),
        (0, 4000),
    }
    later = levellingnetwork(MARKS | PLACES, sections.output)
    assert any("row 2" in each.subject and "their mean is used" in each.text for each in later.findings)
    assert later.report.verdict.line().startswith("Not to be trusted yet")


def test_the_causes_have_no_entry_of_their_own_on_the_map(drawn):
    lines = {"from_id": list("ABCAB"), "to_id": list("BCABC"), "dh": [10, 5, -15, 10, 5.1], "sd_dh": 0.001}
    stations = MARKS | PLACES | {"height": [100.0, None, None]}
    sight = {"from_id": "A", "to_id": "B", "zenith [gon]": [99.8], "slope_dist": 3000, "sd_zenith": 900}
    page = computations.heightnetwork(stations, sight, lines, refraction="constant").report.html()
    site, _ = drawn["Map of the stations"].draw.args
    assert "Causes of the misfit" in page and "Causes" not in site.lines and len(site.flagged["Suspect"])


def test_the_map_of_converted_heights_marks_the_control_points(drawn):
    stations = [
        row | {"h_ell": float(row["height"]) - 30} for row in cases.tables("convertheights")["STATIONS"]
    ]
    stations[0]["height"] = ""
    computations.convertheights(stations, cases.geoid()).report.html()
    site, _ = drawn["Map of the stations"].draw.args
    assert site.fixed_label == "Control point" and site.is_fixed.tolist() == [False] + [True] * len(
        stations[1:]
    )


def test_stations_that_are_points_have_a_map_and_no_sketch(drawn):
    places = {"easting": np.add(PLACES["easting"], 500_000), "northing": np.add(PLACES["northing"], 5e6)}
    placed = loop(MARKS | places, crs="EPSG:32633").output
    points = replace(placed, fields=tuple(each for each in placed.fields if each.name in MARKS))
    assert "no coordinates" not in loop(points).report.html()
    site, _ = drawn["Map of the stations"].draw.args
    assert (site.places[1] - site.places[0]) * 0.9996 == pytest.approx([3000, 0], abs=1)


def test_a_benchmark_with_two_orthometric_heights_is_named(drawn):
    marks = {"id": list("ABCD"), "height": [100, None, None, None], "gravity": 980_600}
    sections = {"from_id": list("ABCBD"), "to_id": list("BCADC"), "dh": [1, 1, -2, 0.5, 0.51]}
    result = computations.orthometric(marks, levelling=sections)
    assert any("up to 10.0 mm from its first" in each.text for each in result.findings)
    assert any("differs from the first by 10.0 mm" in (each or "") for each in result.output["note"])
    assert [row["Line"] for row in rows_under(result.report.html(), "<h2>Benchmarks")] == list("1111222")


@pytest.mark.parametrize("name", ["reduceobservations", "trigheights"])
@pytest.mark.parametrize(("blunder", "rows"), [(0, []), (0.03, [(1,)])])
def test_a_round_with_a_wrong_target_height_is_named(name, blunder, rows):
    sights = {"from_id": "A", "to_id": "B", "set_id": [1, 2, 3], "zenith": [97.0, 97.0003, 96.9998]}
    sights |= {"slope_dist": 300, "target_h": [1.5, 1.5 + blunder, 1.5], "angle_unit": "gon"}
    result = getattr(computations, name)({"id": ["A", "B"], "height": [0, None]}, sights)
    assert [each.rows for each in result.findings if "disagrees" in each.text] == rows


@pytest.mark.parametrize("name", ["reduceobservations", "trigheights"])
def test_a_large_table_shows_how_much_its_refraction_changes(name):
    def strays(stations, sights, **more):
        return [
            each.rows
            for each in getattr(computations, name)(stations, sights, **more).findings
            if "disagrees" in each.text
        ]

    folder = EXAMPLES / "hohe_wand"
    assert not strays(folder / "stations.csv", folder / "zeniths.csv", distances=folder / "distances.csv")
    # Over 3 km, 0.35 m is only half a unit of k, but these rounds agree far better than that.
    zenith = 97 + np.random.default_rng(1).normal(0, 2e-4, 40)
    sights = {"from_id": "A", "to_id": "B", "set_id": np.arange(40), "zenith": zenith, "angle_unit": "gon"}
    sights |= {"slope_dist": 3000, "target_h": 1.5 + 0.35 * (np.arange(40) == 7)}
    assert strays({"id": ["A", "B"], "height": [0, None]}, sights) == [(7,)]


@pytest.mark.parametrize("name", cases.ALGORITHMS)
def test_every_reports_script_repeats_its_run_and_its_tables_are_headed_in_words(
    drawn, tmp_path, monkeypatch, name
):
    files = {key: write_csv(tmp_path / f"{key}.csv", rows) for key, rows in cases.tables(name).items()}
    given = {key.lower(): each for key, each in (files | cases.settings(name)).items()}
    page = getattr(computations, name)(**given).report.html()
    monkeypatch.chdir(tmp_path)
    exec(html.unescape(re.findall("<pre>(.*?)</pre>", page, re.S)[1]), {})
    assert (tmp_path / "repeated.html").read_text(encoding="utf-8") == page
    assert not [
        each for each in re.findall("<th(?: [^>]*)?>(.*?)</th>", page) if re.search("_|unit]|else", each)
    ]


def test_tables_that_are_given_by_name_are_files_in_the_script(drawn, tmp_path):
    marks = write_csv(
        tmp_path / "marks.csv", [{"id": each, "height": 1, "gravity": 980_600} for each in "AB"]
    )
    sections = write_csv(tmp_path / "sections.csv", [{"from_id": "A", "to_id": "B", "dh": 1}])
    page = html.unescape(computations.orthometric(marks, levelling=sections).report.html())
    assert f"levelling={str(sections)!r}" in page
    assert hashlib.sha256(Path(sections).read_bytes()).hexdigest()[:16] in page


@pytest.mark.parametrize("crs", [None, "EPSG:32633"])
def test_the_map_is_true_to_scale_and_not_among_the_pictures(drawn, crs):
    places = {"easting": np.add(PLACES["easting"], 500_000), "northing": np.add(PLACES["northing"], 5e6)}
    report = loop(MARKS | places, crs=crs).report
    assert not drawn and not any("Map" in each.description for each in report.pictures)
    report.html()
    site, ground = drawn["Map of the stations"].draw.args
    scale = 0.9996 if crs else 1  # on UTM's central meridian
    assert (site.places - site.places[0]) * scale == pytest.approx(
        np.array([[0, 0], [3000, 0], [0, 4000]]), abs=1
    )
    assert site.is_fixed.tolist() == [True, False, False] and ground is None


def test_without_coordinates_there_is_a_sketch_without_a_scale(drawn):
    loop().report.html()
    figure = Figure()
    drawn["Sketch of the stations"].draw(figure)
    assert sorted(text.get_text()[0] for text in figure.axes[0].texts) == ["A", "B", "C"]


def test_the_relief_is_the_ground_under_the_stations(drawn):
    stations = cases.tables("terrainsectors")["STATIONS"]
    computations.terrainsectors(stations, cases.dem(), zones="custom", rings="0 300").report.html()
    site, ground = drawn["Map of the stations"].draw.args
    frame = site.frame
    column = (site.places[:, 0] - frame.west) / (frame.east - frame.west) * ground.shape[1]
    row = (frame.north - site.places[:, 1]) / (frame.north - frame.south) * ground.shape[0]
    heights = [float(each["height"]) for each in stations]
    assert ground[row.astype(int), column.astype(int)] == pytest.approx(heights, abs=15)


def test_a_map_may_lie_across_the_antimeridian():
    longitude, latitude = np.array([179.99, -179.99]), np.zeros(2)
    places = MapPlane.around(longitude, latitude).places(longitude, latitude)
    assert places == pytest.approx(np.array([[-1113.195, 0], [1113.195, 0]]), abs=0.001)
    assert [site_map.scale_length(width) for width in (4, 90, 19_000, 21_000)] == [1, 20, 2000, 5000]


def test_the_script_in_the_report_repeats_the_run(drawn, tmp_path, monkeypatch):
    monkeypatch.chdir(EXAMPLES / "bauernfeind")
    first = computations.heightnetwork("stations.csv", "sights.csv", formula="helmert", project='it\'s "so"')
    page = first.report.html()
    monkeypatch.chdir(tmp_path)
    names = {}
    exec(html.unescape(re.findall("<pre>(.*?)</pre>", page, re.S)[1]), names)
    assert (tmp_path / "repeated.html").read_text(encoding="utf-8") == page
    assert "First save" not in page and "First save" in loop().report.html()


def test_settings_and_remedies_are_in_words(drawn):
    page = loop(outliers="snooping").report.html()
    first, *others = rows_under(page, "<h2>Settings")
    assert first == {"Setting": "Outliers", "Value": "Leave out the worst in turn", "Origin": "chosen"}
    assert {row["Origin"] for row in others} == {"default"}
    assert "Try “Scale of the errors”: “As given”" in page and "(s)" not in page


@pytest.mark.filterwarnings("error:Glyph")
def test_labels_in_other_scripts_are_left_to_the_browser():
    names = ["東京", "جبل", "हिमालय\x01"]
    kind, data = charts.image_address(charts.by_name(names, np.ones(3), "k"), 2).split(",")
    image = base64.b64decode(data).decode()
    assert "svg" in kind and all(f">{name.strip(chr(1))}</text>" in image for name in names)


def test_a_long_table_says_what_it_leaves_out_and_a_wide_one_is_divided():
    report = Report("", Findings())
    report.table({"Id": list("abc"), **{f"c{n}": Numbers(np.full(3, 1e5), 4) for n in range(12)}}, 2, "there")
    page = report.html()
    assert page.count("<thead><tr><th>Id</th>") == 2 and page.count("100000.0000") == 24
    assert "the first 2 of 3 rows. The others are in there." in page


def test_columns_that_mean_the_same_are_all_shown():
    declared = (
        Column("c0", "Length, adjusted", "m"),
        Column("c1", "Its standard deviation", "m", heading="Length: error"),
        Column("c2", "Rise", "m"),
        Column("c3", "Its standard deviation", "m", heading="Rise: error"),
        Column("c4", "Rise", "m"),
    )
    values = dict.fromkeys(declared, np.zeros(1))
    assert list(by_name(values, 1)) == [
        "Length, adjusted [m]",
        "Length: error [m]",
        "Rise [m]",
        "Rise: error [m]",
        "Rise [m] (c4)",
    ]


def test_refraction_is_plotted_against_the_time_column():
    sights = {"from_id": "A", "to_id": "B", "zenith": [99.0, 99.001, 99.002], "slope_dist": 1000}
    times = {"time": [f"2024-06-01 {each}" for each in ("14:30", "08:00", "11:15")], "angle_unit": "gon"}
    marks = {"id": ["A", "B"], "height": [0, 15.76]}
    result = computations.refractioncoefficients(marks, sights | times, method="known_heights")
    figure = Figure()
    result.report.pictures[0].draw(figure)
    assert figure.axes[0].lines[0].get_xdata().tolist() == [8, 11.25, 14.5]

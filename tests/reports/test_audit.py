"""A report as its auditor reads it, with the field file beside it."""

import html
import re

import numpy as np
import pytest
from controller_files import fbk, jobxml, nikon, rw5, simulate
from level_files import dini, m5_record
from level_ring import line
from matplotlib.figure import Figure

from builders import EXAMPLES, ROOT, shared, write_csv
from plumbline import computations
from plumbline.computations import fieldheights, heightnetwork, levellingnetwork
from plumbline.reports.report import Picture
from plumbline.tables.model.findings import Finding, Severity

DAY1 = EXAMPLES / "field/day1.gsi"  # the target height of P2 → P4 is 30 mm wrong
MARKS = {"id": list("ABCD"), "height": [100, 7, 102.004, None], "fixed": [1, 0, 1, 0]}
# The true heights are 100, 101, 102 and 103, and C → D is 50 mm too large.
LINES = {"from_id": list("ABCAAB"), "to_id": list("BCDCDD"), "dh": [1, 1, 1.05, 2, 3, 2], "sd_dh": 0.004}
DECIDED = "<h2>Left out, joined or held apart"
pytestmark = pytest.mark.filterwarnings("ignore::plumbline.computations.PlumblineWarning")


@pytest.fixture(autouse=True)
def without_charts(monkeypatch):
    monkeypatch.setattr(Picture, "html", lambda picture: "")


def rows_under(page, heading):
    table = page.split(heading, 1)[1].split("</table>")[0]
    head, *rows = (
        list(map(html.unescape, re.findall("<t[dh][^>]*>([^<]*)</t[dh]>", row)))
        for row in re.findall("<tr>.*?</tr>", table)
    )
    return [dict(zip(head, row)) for row in rows]


def cells(page, heading, *columns):
    return [tuple(row[column] for column in columns) for row in rows_under(page, heading)]


def written(path, text):
    path.write_text(text)
    return path


def network(name, marks=MARKS, lines=LINES, **settings):
    if name == "levellingnetwork":
        return levellingnetwork(marks, lines, **settings)
    sight = {
        "from_id": "A",
        "to_id": "B",
        "zenith [gon]": [100],
        "slope_dist": 5,
        "inst_h": 1,
        "sd_zenith": 9e3,
    }
    return heightnetwork(marks, sight, lines, refraction="constant", **settings)


@pytest.mark.parametrize("name", ["levellingnetwork", "heightnetwork"])
def test_a_network_opens_with_its_unticked_row_and_its_control(name):
    report = network(name, lines=LINES | {"use": [1, 1, 0, 1, 1, 1]}).report
    page = report.html()
    assert re.findall("<h2>(.*?)<", page)[:3] == ["Left out, joined or held apart", "Control", "Heights"]
    assert page.index('class="verdict') < page.index(DECIDED) < page.index("Degrees of freedom")
    ((decision, by, what, where),) = cells(page, DECIDED, "Decision", "By", "What and why", "Where")
    assert (decision, by, where) == ("left out", "the user", "“levelling”, row 3")
    assert re.fullmatch("C → D, which misses the result by 5[23] mm", what)
    assert sorted(cells(page, "<h2>Control", "Station", "Miss [mm]")) == [("A", "4.0"), ("C", "-4.0")]
    assert "1 left out, no more outliers" in report.verdict.line()
    assert "no outliers" not in page and "0 left out" not in page


def test_typed_and_released_heights_stand_beside_the_tables_own():
    decisions = {
        "known": {"D": 203},
        "released": ["A", "C"],
        "use": {"LEVELLING": [["C", "D", "", 1, False]]},
    }
    page = network("levellingnetwork", decisions=decisions).report.html()
    assert cells(page, "<h2>Control", "Station", "Given by", "Given [m]", "Miss [mm]", "Use") == [
        ("A", "“stations”", "100.0000", "100000.0", "not held"),
        ("C", "“stations”", "102.0040", "99996.0", "not held"),
        ("D", "the user's decision", "203.0000", "", "held"),
    ]
    assert cells(page, "<h2>Heights", "Given [m]")[1] == ("7.0000",)
    assert "3 left out" in page


def test_what_the_test_leaves_out_is_plumblines_decision():
    page = network("levellingnetwork", outliers="snooping").report.html()
    ((by, what),) = cells(page, DECIDED, "By", "What and why")
    assert by == "Plumbline" and what.startswith("C → D") and "fails the outlier test" in what
    assert "Nothing was left out" in network("levellingnetwork").report.html()


def test_a_job_lists_each_decision_with_its_lines(tmp_path):
    records = dini(line("BM1", "BM2"), line("BM2", "BM3", peg=0.7), line("BM3", "BM4", peg=0.1)).splitlines(
        True
    )
    records.insert(2, m5_record("KD1      BM1#####              1", ("Rb", 1.9), ("HD", 25)))
    ring = written(tmp_path / "ring.dat", "".join(records))
    decisions = {"known": "P1=250;BM1=100", "same": "P5=P9;BM4=P3", "apart": "BM2", "leave_out": "P2>P4;BM1"}
    report = fieldheights([DAY1, ring], **decisions).report
    page = report.html()
    listed = cells(page, DECIDED, "Decision", "By", "What and why", "Where")
    sight_lines = [
        number for number, text in enumerate(DAY1.read_text().splitlines()[9:18], 10) if "00P4 " in text
    ]
    assert listed[0][:2] == ("left out", "the user") and listed[0][2].startswith("the sight P2 → P4")
    assert listed[0][3] == "day1.gsi, lines {}–{}".format(*sight_lines)
    assert listed[1][2].startswith("the file's height of 'BM1', 100.0000 m")
    assert listed[2][2].startswith("the known height of 'BM1', 100.0000 m")
    assert ("joined", "the user", "'BM4' is the point 'P3'", "") in listed
    assert [row[2][:19] for row in listed if row[:2] == ("held apart", "the user")] == ["each visit to 'BM2'"]
    assert ("left out", "the field file", "ring.dat, line 3") in [(*row[:2], row[3]) for row in listed]
    assert "3 left out" in report.verdict.line() and "no outliers" not in page
    noted = [int(row["Line"]) for row in rows_under(page, "Readings of “day1.gsi”") if row["Note"]]
    assert noted == sight_lines


def test_many_warnings_follow_the_heights_and_the_fault_stays_first():
    result = fieldheights(DAY1, known="X=1", same="Y=Z", apart="W", leave_out="V>U")
    first, later = result.report.html().split("<h2>Heights")
    warnings = re.findall('<p class="warning">(.*?)</p>', first)
    assert len(warnings) == 3 and "P2 → P4" in warnings[0] and "2 further warnings" in first
    assert later.count('<p class="warning">') == 2


def test_a_stand_in_is_not_shown_as_a_given_height(tmp_path):
    from_zero = [(name, height - 100) for name, height in line("BM1", "BM2")]
    page = fieldheights(written(tmp_path / "zero.dat", dini(from_zero))).report.html()
    control = html.unescape(page.split("<h2>Control")[1].split("<h2>")[0])
    assert "0.0000" not in control and "hang on 'BM1' are local" in control
    assert cells(page, "<h2>Heights", "In the field [m]")[:2] == [("",), ("0.3000",)]


def test_a_total_stations_readings_are_those_of_the_file():
    first = rows_under(fieldheights(DAY1).report.html(), "Readings of")[0]
    assert list(first.values()) == ["2", "P1", "P2", "97.71174", "80.675", "1.500", "1.300"]
    assert "Zenith distance [gon]" in first


@pytest.mark.parametrize(("write", "unit"), [(rw5, 0), (nikon, "Feet"), (fbk, "FOOT")])
def test_readings_in_feet_and_in_seconds(tmp_path, write, unit):
    text = write(simulate(metres=0.3048), unit)
    rows = rows_under(fieldheights(written(tmp_path / "job.txt", text)).report.html(), "Readings of")
    assert len(rows) == 12
    for row in rows:
        record = text.splitlines()[int(row["Line"]) - 1]
        packed = re.sub("[ .]", "", row["Zenith distance [° ′ ″]"])
        assert packed in record.replace(".", "") and row["Slope distance [ft]"] in record
        assert row["Instrument height [ft]"] in text and row["Target height [ft]"] in text


def test_a_distance_stands_before_its_corrections(tmp_path):
    text = jobxml(simulate(), ppm=40.0, constant=-0.034)
    rows = rows_under(fieldheights(written(tmp_path / "job.jxl", text)).report.html(), "Readings of")
    raw = np.array(re.findall("<EDMDistance>(.*?)<", text), dtype=float)
    assert [float(row["Slope distance [m]"]) for row in rows] == pytest.approx(raw, abs=1e-8)


def test_each_staff_reading_is_listed_and_not_their_mean(tmp_path):
    text = dini(line("BM1", "BM2"), method="BFFB").replace("1.65000", "1.65020", 1)
    page = fieldheights(written(tmp_path / "line.dat", text)).report.html()
    assert cells(page, "Readings of", "Line", "Point", "Backsight [m]", "Foresight [m]")[:4] == [
        ("3", "BM1", "1.6502", ""),
        ("4", "1", "", "1.3500"),
        ("5", "1", "", "1.3500"),
        ("6", "BM1", "1.6500", ""),
    ]


@pytest.mark.parametrize(
    "name",
    [
        *("jobs/level/E01.GSI", "jobs/level/251219.DAT", "jobs/station/geoeasy_20151130.sdr"),
        *("jobs/station/osgeolab_sample.m5", "jobs/station/geodesist_3st.gkf", "jobs/new_formats/site13.fbk"),
        *(
            "jobs/new_formats/trav_19leg.rw5",
            "jobs/new_formats/tops_v200.raw",
            "instruments/leica_gsi16_dms.gsi",
        ),
    ],
)
def test_the_digits_of_a_real_files_readings_stand_on_their_line(name):
    path = shared(name)
    records = [re.sub(r"\D", "", text) for text in re.split("\r\n|\r|\n", path.read_bytes().decode("latin1"))]
    rows = rows_under(fieldheights(path).report.html(), "Readings of")
    assert len(rows) > 10
    for row in rows:
        for heading in (heading for heading in row if "[" in heading and " height" not in heading):
            assert re.sub(r"\D", "", row[heading]).strip("0") in records[int(row["Line"]) - 1], row
    assert name.endswith("gkf") == ("Zenith" in str(rows[0]) and "Instrument" not in str(rows[0]))


def test_a_reduced_table_shows_the_heights_that_were_taped():
    imported = computations.importobservations(DAY1)
    reduced = computations.reduceobservations(imported.output, imported.output_sights).output
    marks = {"id": ["P1", "P2", "P3", "P4", "P5"], "height": [250, *[None] * 4], "fixed": [1, 0, 0, 0, 0]}
    page = heightnetwork(marks, reduced).report.html()
    columns = "Line in day1.gsi", "Instrument height [m]", "Target height [m]"
    assert [float(cell) for cell in cells(page, "The same rows", *columns)[0]] == [2, 1.5, 1.3]
    assert "The import of the field files may have" in page.split("<h2>Control")[0]
    assert "The import of" not in network("heightnetwork").report.html()


def test_a_typed_table_keeps_its_digits_and_its_lines(tmp_path):
    path = written(tmp_path / "lines.csv", "Site 4\nfrom_id,to_id,dh [mm]\nA,B,1000.50\nB,C,1002\n")
    marks = write_csv(
        tmp_path / "marks.csv", [{"id": name, "height": 1 if name == "A" else ""} for name in "ABC"]
    )
    page = levellingnetwork(marks, path).report.html()
    assert cells(page, "All rows of", "Line", "As given [mm]") == [("3", "1000.50"), ("4", "1002")]


def as_columns(table, without=()):
    return {name: list(table[name]) for name in table.names if name not in without}


def test_no_height_of_0_that_plumbline_wrote_stands_as_a_reading():
    imported = computations.importobservations(DAY1)
    reduced = computations.reduceobservations(imported.output, imported.output_sights)
    cut = as_columns(reduced.output, without=["raw_zenith"])
    for sights in (reduced.output_means, cut):
        page = heightnetwork(imported.output, sights).report.html()
        assert "lead from mark to mark" in page
        assert "Instrument height [m]" not in rows_under(page, "The same rows")[0]

    later = {"from_id": "P1", "to_id": "P2", "zenith": 97.7, "slope_dist": 80.675, "angle_unit": "gon"}
    later |= {"inst_h": 1.538, "target_h": 0}
    extended = {name: [*column, later.get(name)] for name, column in as_columns(reduced.output).items()}
    page = heightnetwork(imported.output, extended).report.html()
    listed = cells(page, "The same rows", "Line", "Instrument height [m]", "Target height [m]")
    assert (listed[0], listed[-1]) == (("2", "1.500", "1.30"), ("", "1.538", ""))


def test_a_network_takes_no_stand_in_for_a_given_height_and_no_lone_datum_for_a_check():
    marks = {"id": list("ABCD"), "height": [50, 0, 52.5, None], "in_datum": [1, 0, 0, 0]}
    page = levellingnetwork(marks, LINES).report.html()
    assert cells(page, "<h2>Heights", "Given [m]") == [("50.0000",), ("",), ("52.5000",), ("",)]
    assert "There is no miss" in page


@pytest.mark.parametrize("as_cell", [int, "{} ".format])
def test_each_row_of_a_long_import_keeps_its_line(as_cell):
    """The second row was added by hand, and the blunder is in row 651."""
    rises = [1 + 0.001 * (row % 3 - 1) + 0.1 * (row == 650) for row in range(700)]
    records = [None if row == 1 else as_cell(2 * row + 5) for row in range(700)]
    lines = {"from_id": "A", "to_id": "B", "dh": rises, "sd_dh": 0.001, "file": "a.gsi", "record": records}
    result = levellingnetwork({"id": ["A", "B"], "height": [1, None]}, lines)
    assert "1305" in result.output_causes["place"][0]
    listed = cells(result.report.html(), "All rows of", "Line in a.gsi")
    assert listed[:3] + listed[-1:] == [("5",), ("",), ("9",), ("1403",)]


def test_a_released_height_stands_with_its_value_and_its_miss():
    """P5 is truly at 258.300 m."""
    page = fieldheights(DAY1, known="P1=250;P5=258.55", leave_out="P2>P4;P5").report.html()
    (what,) = cells(page, DECIDED, "What and why")[1]
    assert what == "the known height of 'P5', 258.5500 m, which misses the result by 250 mm"


def test_what_follows_from_a_setup_that_is_left_out(tmp_path):
    """Both lines lead over a point 1, which is at 100.3 m and at 100.7 m. The second starts 40 mm wrong."""
    first = [("BM1", 100), ("1", 100.3), ("BM2", 101)]
    second = [("BM1", 100), ("1", 100.74), ("BM2", 101.04)]
    path = written(tmp_path / "a.dat", dini(first, second, method="BFFB"))
    (key,) = fieldheights(path).output_observations["key"][2:3]
    page = fieldheights(path, leave_out=key).report.html()
    assert cells(page, "<h2>Points that may be one", "Point", "Difference [mm]") == [("1/2", "400.0")]
    noted = [row["Point"] for row in rows_under(page, "Readings of") if row["Note"]]
    assert noted == ["BM1", "1", "1", "BM1"]


def test_a_point_keeps_its_own_height_when_a_closing_shot_is_joined_to_it():
    result = fieldheights(shared("jobs/new_formats/trav_19leg.rw5"), same="1087=103", length_unit="us_feet")
    assert dict(zip(result.output["id"], result.output["h_field"]))["103"] == pytest.approx(500)


def test_a_remedy_names_its_setting_after_any_point():
    reword = fieldheights(DAY1).report.reword
    finding = Finding(Severity.WARNING, "The job", "it misses", "Add BM5 to LEAVE_OUT.", code="a")
    assert reword(finding).remedy == "Add BM5 to “Observations to leave out”."


def test_a_report_names_a_page_that_the_manual_has():
    titles = {path.read_text(encoding="utf-8").splitlines()[0][2:] for path in (ROOT / "docs").glob("*.md")}
    assert re.search("under “(.*?)”", fieldheights(DAY1).report.html())[1] in titles


def test_a_comparison_names_its_files_and_its_decisions(tmp_path):
    may, june = (written(tmp_path / f"{month}.gsi", DAY1.read_text()) for month in ("may", "june"))
    jobs = [{"INPUT": may, "LEAVE_OUT": "P2>P4"}, {"INPUT": june, "LEAVE_OUT": "june.gsi:15-16"}]
    report = computations.compareepochs(field_jobs=jobs, reference="P1;P2").report
    page = report.html()
    assert "may.gsi, june.gsi" in report.facts.values() and page.count("has a SHA-256") == 2
    listed = cells(page, DECIDED, "By", "What and why", "Where")
    assert [(by, what.split(",")[0], where) for by, what, where in listed] == [
        ("the user", f"in the epoch '{month}': the sight P2 → P4", f"{month}.gsi, lines 15–16")
        for month in ("may", "june")
    ]
    assert "2 left out, no more outliers" in report.verdict.line()


def test_a_comparison_of_tables_lists_the_rows_that_are_switched_off():
    lines = {name: 2 * LINES[name] for name in ("from_id", "to_id", "dh")}
    lines |= {"sd_dh": 0.004, "epoch": 6 * ["2023"] + 6 * ["2024"], "use": 2 * [1, 1, 0, 1, 1, 1]}
    report = computations.compareepochs(levelling=lines, reference="A").report
    assert cells(report.html(), DECIDED, "What and why", "Where") == [
        ("C → D", "“levelling”, row 3"),
        ("C → D", "“levelling”, row 9"),
    ]
    assert "2 left out" in report.verdict.line()


def test_a_residual_is_charted_at_its_number_in_the_table():
    result = fieldheights(DAY1, leave_out="P2>P4")
    (picture,) = (picture for picture in result.report.pictures if picture.description == "Residuals")
    picture.draw(figure := Figure())
    numbers, millimetres = figure.axes[0].lines[0].get_data()
    assert (numbers[-1], millimetres[-1]) == pytest.approx(
        (20, 1000 * result.output_observations["residual"][19])
    )
    assert np.isnan(millimetres[6])  # P2 → P4

"""A job in feet is reported in feet."""

import html
import re

import numpy as np
import pytest
from controller_files import rw5, simulate
from matplotlib.figure import Figure
from matplotlib.text import Text

import cases
from plumbline import computations
from plumbline.computations.framework.result import Result
from plumbline.reports.length_unit import LengthUnit
from plumbline.reports.report import Picture

FOOT, US_FOOT = 0.3048, 1200 / 3937
METRIC = re.compile(r"\d mm?\b(?![/²³]| √| per)|\[k?mm?(?:/y\w*)?\]|\[m\]|millimetres|in metres")
pytestmark = pytest.mark.filterwarnings("ignore::plumbline.computations.PlumblineWarning")


@pytest.fixture
def figures(monkeypatch):
    """The charts of a page by their descriptions, which are drawn but not rendered."""
    drawn = {}

    def keep(picture):
        picture.draw(drawn.setdefault(picture.description, Figure()))
        return f"<p>{picture.description}</p>"

    monkeypatch.setattr(Picture, "html", keep)
    return drawn


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("it is 30 mm too large, at -152.400 m.", "it is 0.10 ft too large, at -500.00 ft."),
        ("16 mm are allowed", "0.05 ft are allowed"),  # which may be 0.051 ft or 0.054 ft
        ("by 3.048 ± 0.305 m", "by 10.00 ft ± 1.00 ft"),
        ("0.1 mm, 0.0 mm and 100 m", "0.0003 ft, 0.000 ft and 328 ft"),
        ("4 mm √km, 5 mm per km, 2 mm/km, 3 mGal, 7 marks", None),
        ("'A 5 m' in “B 5 m” and pole 2 m", None),
        ("'B 5 ± 1 m', 'O'Neil 5 m', from 100 to 500 m, 3.0 and 4.0 m, 5e-05 m, 1e+04 mm", None),
        ("'P1'' by 30 mm, 'P2'' by 30 mm", "'P1'' by 0.10 ft, 'P2'' by 0.10 ft"),
        ("pole 2 mm", "pole 0.007 ft"),
    ],
)
def test_lengths_in_a_sentence(text, expected):
    assert LengthUnit.among(FOOT, ["pole 2 m", "P1"]).sentence(text) == (expected or text)
    assert LengthUnit().sentence(text) == text


@pytest.mark.parametrize(("unit", "name"), [("feet", "International feet"), ("us_feet", "US survey feet")])
def test_a_network_comes_back_in_the_feet_that_were_typed(figures, unit, name):
    """All six lines have an error of 0.01 ft, and C → D is 0.12 ft too large. B is called like a length."""
    ids = ["A", "B 5 m", "C", "D"]
    marks = {"id": ids, "height": [14000, None, None, None], "fixed": [1, 0, 0, 0]}
    marks |= {"easting": [0, 3000, 3000, 0], "northing": [0, 0, 3000, 3000]}
    lines = {
        "from_id": [ids[end] for end in (0, 1, 2, 0, 0, 1)],
        "to_id": [ids[end] for end in (1, 2, 3, 2, 3, 3)],
    }
    lines |= {"dh": [1, 1, 1.12, 2, 3, 2], "sd_dh": 0.01}
    report = computations.levellingnetwork(marks, lines, length_unit=unit, variance="apriori").report
    page = html.unescape(report.html())
    heights = re.findall('"number">([^<]*)</td>', page.split("<h2>Heights")[1])
    assert heights[:8] == ["14000.0000", "14000.0000", "0.0000", "0.0000", "", "14001.0000", "", "0.0071"]
    assert report.facts["Unit"] == name and "C → D is 0.12 ft too large" in page and "<td>B 5 m</td>" in page

    axes = figures["Heights"].axes[0]
    places = axes.yaxis.get_major_locator()()
    labels = np.array(axes.yaxis.get_major_formatter().format_ticks(places), dtype=float)
    assert axes.get_ylabel() == "Error of the height [ft]" and np.allclose(labels, labels.round(4))
    assert np.interp(axes.lines[0].get_ydata()[1], places, labels) == pytest.approx(0.01 / np.sqrt(2))
    (bar,) = (text for text in figures["Map of the stations"].axes[0].texts if text.get_text() == "1,000 ft")
    lengths = [np.ptp(line.get_xdata()) for line in bar.axes.lines if len(line.get_xdata()) == 2]
    assert pytest.approx(304.8, abs=0.001) in lengths


@pytest.mark.parametrize(("code", "foot"), [(0, FOOT), (2, US_FOOT)])
@pytest.mark.parametrize("name", ["fieldheights", "importobservations", "compareepochs"])
def test_a_field_file_in_feet_is_a_job_in_feet(figures, tmp_path, name, code, foot):
    job = simulate(metres=foot)
    paths = [tmp_path / "day1.rw5", tmp_path / "day2.rw5"]
    for path in paths:
        path.write_text(rw5(job, code))
    given = {"field_files": paths} if name == "compareepochs" else {"input": paths[0]}
    report = getattr(computations, name)(**given).report
    assert report.unit.metres == pytest.approx(foot, rel=1e-12)
    assert "The result layers are in metres" in report.facts["Unit"]
    if name == "fieldheights":
        assert f">{job.place[2]:.4f}<" in report.html() and re.search(
            r"error 0\.\d+ ft", report.verdict.line()
        )


@pytest.mark.parametrize("name", cases.ALGORITHMS)
def test_no_report_keeps_a_length_in_metres(figures, monkeypatch, name):
    """Settings, and what stood in for a column, are named in the unit in which they are typed."""
    monkeypatch.setattr(Result, "_report_unit", lambda result: LengthUnit(FOOT))
    given = {key.lower(): value for key, value in (cases.tables(name) | cases.settings(name)).items()}
    page = (
        getattr(computations, name)(**given).report.html().split('class="verdict')[1].split("<h2>Settings")[0]
    )
    page = re.sub(
        r"“.*?”|<h3>The same rows.*?</table>|As given \[m\]|<h2>Readings of.*?</table>", "", page, flags=re.S
    )
    texts = [text.get_text() for figure in figures.values() for text in figure.findobj(Text)]
    assert not [text for text in (*re.split("<[^>]*>", page), *texts) if METRIC.search(text)]


def test_brackets_in_the_name_of_a_file_are_no_unit():
    assert LengthUnit(FOOT).heading("Line in day [mm].gsi") == ("Line in day [mm].gsi", 1, 0)


def test_names_that_look_like_lengths_stay(figures, tmp_path):
    path = tmp_path / "lines.csv"
    rows = [f"A,B,{rise},0.01,{epoch},1" for epoch in ("fill 5 m", "fill 10 m") for rise in (1, 1.01)]
    path.write_text("\n".join(["from_id,to_id,dh,sd_dh,epoch,water at 2 m", *rows]))
    page = computations.compareepochs(levelling=path, reference="A", length_unit="feet").report.html()
    assert "<td>fill 5 m</td>" in page and "Columns not used: water at 2 m." in page
    assert not re.search(r"(fill|water at) \d+ ft", page)


def report_in_feet(monkeypatch, name, **settings):
    """The page of an algorithm's usual case, as if its field files had been in feet."""
    given = {key.lower(): value for key, value in (cases.tables(name) | cases.settings(name)).items()}
    result = getattr(computations, name)(**given | settings)
    monkeypatch.setattr(result._job, "recorded_units", [FOOT])
    return result.report.html()


def test_the_label_of_a_setting_stays(figures, monkeypatch):
    page = report_in_feet(monkeypatch, "refractionmodel", model="power_law")
    assert "Gradient at 1 m at noon" in page


def test_both_ends_of_a_range_are_in_feet(figures, monkeypatch):
    page = report_in_feet(monkeypatch, "terraincorrection", inner_radius=30.48, radius=304.8)
    assert "Radius 100.0 ft to 1000 ft" in page

"""A report's page and its verdict: figures, limits, and text that stays text."""

import re

import numpy as np
import pytest

from plumbline.geodesy.adjustment.causes import Kind
from plumbline.reports import manual, report
from plumbline.reports.causes import Fault, Suspect
from plumbline.reports.map_styles import class_limits
from plumbline.reports.report import Numbers, Picture, Report, counted, number
from plumbline.reports.verdict import Checks, DatumKind, GlobalTest, Verdict
from plumbline.tables.model.findings import Findings


def checks(test=GlobalTest.PASSED, outliers=0, left_out=0, datum=DatumKind.FIXED, **more):
    return Checks(datum, ("A", "B"), test, outliers, left_out, **more)


FAULT = Fault((Suspect(Kind.SETUP, ("A",), 0.03),))


@pytest.mark.parametrize(("metres", "shown"), [(0.0123, "12.3"), (0.001, "1.0"), (0.00046, "0.46")])
def test_the_worst_error_is_in_millimetres(metres, shown):
    verdict = Verdict(0, worst_error=metres)
    assert verdict.line() == f"Sound: worst error {shown} mm, no warnings."
    assert shown.replace(".", ",") in verdict.line(",")


@pytest.mark.parametrize(
    ("verdict", "lead", "words"),
    [
        (Verdict(0, checks()), "Sound", "fixed on A and B, global test passed, no outliers, no warnings"),
        (Verdict(1, checks()), "Read the findings", "1 warning."),
        (Verdict(0, checks(GlobalTest.UNCHECKED)), "Read the findings", "nothing checks it"),
        (Verdict(0, checks(GlobalTest.NOT_POSSIBLE)), "Sound", "no global test"),
        (Verdict(0, checks(GlobalTest.ERRORS_TOO_LARGE)), "Sound", "better than the given errors"),
        (Verdict(0, checks(GlobalTest.ERRORS_TOO_SMALL)), "Not to be trusted yet", "global test failed"),
        (
            Verdict(0, checks(outliers=1, faults=[FAULT])),
            "Not to be trusted yet",
            "1 fault named, 1 suspect row,",
        ),
        (Verdict(3, checks(outliers=2)), "Read the findings", "2 suspect rows, 3 warnings"),
        (Verdict(0, checks(by_chance=3)), "Sound", "3 outliers by chance"),
        (Verdict(0, checks(unchecked=20, heights=23)), "Sound", "20 of 23 heights unchecked"),
        (Verdict(0, checks(left_out=2)), "Sound", "2 left out, no more outliers"),
        (Verdict(0, failed_sections=1), "Not to be trusted yet", "1 misclosure beyond the tolerance"),
        (Verdict(0, checks(datum=DatumKind.WEIGHTED)), "Sound", "tied to A and B"),
        (Verdict(0, checks(origins=("C",))), "Sound", "fixed on A and B, local heights from C, global"),
        (Verdict(0, checks(origins=tuple("CDEF"))), "Sound", "local heights from 4 points, global"),
        (Verdict(0, checks(datum=DatumKind.FREE)), "Sound", "free network"),
        (Verdict(0, checks(datum=DatumKind.GNSS)), "Sound", "tied to GNSS"),
    ],
)
def test_the_verdict(verdict, lead, words):
    assert verdict.line().startswith(f"{lead}:") and words in verdict.line()


@pytest.mark.parametrize(
    ("test", "style"),
    [
        (GlobalTest.PASSED, "sound"),
        (GlobalTest.UNCHECKED, "doubtful"),
        (GlobalTest.ERRORS_TOO_SMALL, "failed"),
    ],
)
def test_the_verdict_has_its_colour(test, style):
    page = Report("", Findings())
    page.facts["Project"] = "Dam"
    page.checks = checks(test)
    assert f'<p class="verdict {style}">' in page.html()


def test_numbers_are_rounded_and_keep_their_sign():
    values = (1.2346, -1.2346, -0.0004, np.nan, np.inf, None)
    assert [number(value, 3) for value in values] == ["1.235", "-1.235", "0.000", "", "", ""]
    assert [counted(count, "row") for count in (0, 1, 1200)] == ["0 rows", "1 row", "1,200 rows"]


def test_text_is_nowhere_taken_as_markup(monkeypatch):
    monkeypatch.setattr(report, "image_address", lambda draw, height: "")
    text = '<x>"&'
    findings = Findings()
    findings.warn(text, text, text, code="markup")
    page = Report(text, findings)
    page.facts[text] = text
    page.checks = Checks(DatumKind.FIXED, (text,), GlobalTest.PASSED, 0)
    for add in (page.heading, page.subheading, page.text, page.code):
        add(text)
    page.table({text: [text], f"{text} [m]": Numbers([1], 0)})
    html = page.html() + Picture(text, print, 1).html()
    assert "<x>" not in html and html.count("&lt;x&gt;&quot;&amp;") == 17


@pytest.mark.parametrize(("most_rows", "shown"), [(3, "abc"), (2, "ab")])
def test_a_table_keeps_its_order_and_drops_only_empty_columns_of_numbers(most_rows, shown):
    page = Report("", Findings())
    columns = {"Id": list("abc"), "None": Numbers([np.nan] * 3, 1), "Zero": Numbers([0, np.nan, 0], 1)}
    page.table(columns, most_rows)
    html = page.html()
    assert re.findall("<th(?: [^>]*)?>(.*?)</th>", html) == ["Id", "Zero"]
    assert "".join(re.findall("<tr><td>(.)", html)) == shown
    assert ("These are the first" in html) == (most_rows < 3)


def test_remarks_are_the_lesser_findings_that_are_not_shown_elsewhere():
    findings = Findings()
    findings.info("A", "first", code="elsewhere")
    findings.info("B", "second", code="here")
    findings.warn("C", "third", code="here")
    page = Report("", findings)
    page.remarks(except_codes=["elsewhere"])
    assert re.findall("<p>(.*?)</p>", page.html()) == ["B: second."]


def test_the_classes_of_a_map_have_round_limits_and_alike_values_share_one():
    values = np.r_[np.linspace(100.7, 250.7, 1001), np.nan]
    assert class_limits(values, 5) == [100, 150, 200, 250, 300]
    assert class_limits(np.array([-0.031, 0.012]), 5) == [-0.04, -0.02, 0, 0.02]
    assert class_limits(np.array([0.00238, 0.00243]), 5, 1e-4) == [0.0023, 0.0025]
    assert class_limits(np.array([0.2, 0.3, 0.5, 0.6, 70]), 5, 0.01) == [0, 1, 10, 100]


def test_the_classes_of_a_map_hold_every_value():
    random = np.random.default_rng(3)
    for _ in range(300):
        values = 10 ** random.uniform(-4, 3) * (
            random.normal(size=9) ** random.integers(1, 7) + random.integers(3)
        )
        limits = class_limits(values, 5)
        assert limits[0] <= values.min() and values.max() <= limits[-1]
        assert 2 <= len(limits) <= 7 and limits == sorted(set(limits))


def test_the_manual_shows_angle_brackets():
    html = manual.html_of("a <x> b\n\n```\n<x>\n```\n")
    assert "<x>" not in html and html.count("&lt;x&gt;") == 2

"""A level's records besides its setups: continued lines, sums, tests, and what was downloaded twice."""

import math

import pytest
from level_files import dini, dini_point, gsi, m5_record

from plumbline.fieldfiles.instruments import read_records, read_survey
from plumbline.fieldfiles.joining import join_surveys

LINE = [("A", 100), ("1", 101), ("2", 102.5), ("3", 101.5), ("B", 103)]
BACK = [("B", 103), ("1", 102.2), ("2", 102.45), ("3", 100.4), ("A", 100)]
END = m5_record("TO  End-Line                  1")
GOES_ON = m5_record("TO  Cont-Line                 1")


def records(*lines, **how):
    """Without the last line's end."""
    return dini(*lines, **how).splitlines(keepends=True)[:-1]


def setups(line):
    return "".join(records(line)[2:])


def closing(name, rise, height):
    return dini_point(name, ("Sh", rise), ("dz", 0), ("Z", height)) + END


def of_files(*texts):
    parts = [read_records(each.encode()) for each in texts]
    for number, part in enumerate(parts, 1):
        part.name = f"day{number}"
    return join_surveys(parts)


def told(survey):
    return str(list(survey.doubts))


OTHER_LINE = dini([("K", 50), ("1", 51), ("2", 50.4), ("L", 52)]).replace("BF     1", "BF     2")


@pytest.mark.parametrize("between", ["", END, END + OTHER_LINE])
def test_a_continued_line_is_one_line(between):
    text = "".join(records(LINE[:3])) + between + GOES_ON + setups(LINE[2:]) + closing("B", 3, 103.002)
    survey = of_files(text + dini(BACK))
    line, _ = [each for each in survey.lines if each.start != "K"]
    assert (line.start, line.end, line.setups) == ("A", "B", 4) and line.misclosure == pytest.approx(-0.002)
    assert {name for name, point in survey.points.items() if point.is_benchmark} <= set("ABKL")
    assert not survey.doubts


def test_a_line_that_is_continued_in_another_file_keeps_its_closing_height():
    survey = of_files("".join(records(LINE[:3])), GOES_ON + setups(LINE[2:]) + closing("B", 3, 103.002))
    assert survey.lines[-1].misclosure == pytest.approx(-0.002) and not survey.doubts
    assert survey.points["B"].height == 103.002


def test_a_lost_setup_shows_in_the_levels_own_sum():
    whole = records([("A", 100), ("0", 101), ("0", 102.5), ("B", 103)], with_heights=False)
    assert not of_files("".join(whole) + closing("B", 3, 103)).doubts
    damaged = of_files("".join(whole[:4] + whole[6:]) + dini_point("B", ("Sh", 3)))
    assert "summed this line to 3.0000 m, but its readings give 1.5000 m" in told(damaged)


@pytest.mark.parametrize(("first", "name"), [(2, "1"), (5, "2"), (11, "B")])
def test_a_height_without_its_readings_is_told(first, name):
    whole = records(LINE)
    assert f"a height for '{name}', but no readings" in told(
        of_files("".join(whole[:first] + whole[first + 2 :]))
    )


def test_both_start_heights_of_one_benchmark_are_control():
    survey = of_files(dini(LINE, [("A", 100.03), ("C", 99)]))
    assert [(each.name, each.height) for each in survey.control] == [("A", 100), ("A", 100.03)]


def closure(first, start_height, levelled, known):
    def word(head, metres):
        return f"{head}{round(metres * 1e5):+017}"

    heights = zip(("510.08", "513.08", "514.08"), (start_height, levelled, known))
    words = [word("505.08", levelled - known), "508...+000Quick Closure", f"509...+{first:0>16}"]
    return "*" + " ".join([*words, *(word(*each) for each in heights)]) + "\n"


@pytest.mark.parametrize(
    ("known", "end", "misclosure"), [(100, "A", 0.002), (100.002, "3", None), (100.005, "3", -0.003)]
)
def test_a_closure_record_makes_a_loop_only_if_it_closes_on_the_start_height(known, end, misclosure):
    (line,) = of_files(gsi([*LINE[:3], ("3", 100.002)]) + closure("A", 100, 100.002, known)).lines
    assert line.end == end
    assert line.misclosure == pytest.approx(misclosure or math.nan, nan_ok=True)


@pytest.mark.parametrize("write", [dini, gsi])
@pytest.mark.parametrize("early", [LINE, LINE[:3]])
@pytest.mark.parametrize("order", [1, -1])
def test_a_line_that_was_downloaded_twice_counts_once(write, early, order):
    survey = of_files(*[write(early), write(LINE, BACK)][::order])
    assert sorted((each.start, each.end) for each in survey.lines) == [("A", "B"), ("B", "A")]
    assert not survey.doubts and "has the same readings" in str(list(survey.remarks))


def test_a_set_that_was_downloaded_twice_counts_once():
    def setup(station, zenith):
        return (
            f"110001+000000{station} 88..10+00001500\n"
            f"110002+000000P1 22.322+0{zenith}00000 31..00+00100000 87..10+00001300\n"
        )

    survey = of_files(setup("S1", 98), setup("S1", 98) + setup("S2", 99), setup("S1", 97))
    assert [(each.start, each.file) for each in survey.sights] == [
        ("S1", "day1"),
        ("S2", "day2"),
        ("S1", "day3"),
    ]
    assert "has the same readings" in told(survey)


def test_a_test_of_the_collimation_is_no_line():
    points = ("A1", "B1", "B2", "A2")
    of_dini = m5_record("TO  Adjustment") + "".join(
        dini_point(each, ("R", 1.5), ("HD", 15)) for each in points
    )
    of_gsi = "410001+?.....10\n" + "".join(
        f"110002+000000{name} 32...8+01500000 {word}.08+00150000\n"
        for name, word in zip(points, (331, 332, 336, 335))
    )
    for text in (of_dini + dini(LINE) + "END\n", of_gsi + gsi(LINE)):
        survey = of_files(text)
        assert list(survey.points) == [name for name, _ in LINE] and not survey.doubts and not survey.skipped


def test_a_code_in_a_levels_file_is_no_station():
    assert list(of_files(gsi(LINE) + "410009+00000002 42....+00000017\n").points) == [
        name for name, _ in LINE
    ]


def test_a_start_height_in_the_block_of_the_backsight():
    text = (
        "110001+00000BM1 32...6+00300000 331.06+00015000 83..16+01000000\n"
        "110002+00000BM2 32...6+00300000 332.06+00012960 83..06+01002040\n"
    )
    survey = read_survey(text.encode())
    assert survey.points["BM1"].height == pytest.approx(100) and not survey.doubts

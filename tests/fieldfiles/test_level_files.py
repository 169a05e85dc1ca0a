"""Which of a level's points are the same, on lines whose truth is known."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from level_files import dini, dini_point, gsi, m5_record

from plumbline.fieldfiles.instruments import read_survey
from plumbline.geodesy.errors import InputError

NAMINGS = {
    "counted anew": lambda line, place: str(place + 1),
    "counted from 101": lambda line, place: str(place + 101),
    "counted on": lambda line, place: str(3 * line + place + 1),
    "with a prefix": lambda line, place: f"TP{place + 1}",
    "one name": lambda line, place: "X",
    "nothing": lambda line, place: "",
}
WRITERS = {
    "gsi": gsi,
    "gsi from 0": lambda *lines: gsi(*lines, from_zero=True),
    "dini": dini,
    "dini without heights": lambda *lines: dini(*lines, method="BFBF", with_heights=False),
}


def ends(survey):
    return [(each.start, each.end) for each in survey.differences]


@settings(max_examples=60, derandomize=True, deadline=None)
@given(st.sampled_from(list(NAMINGS)), st.sampled_from(list(WRITERS)), st.sampled_from([0, 0.03, 0.5]))
def test_a_loop_keeps_its_benchmarks_and_its_blunder(naming, writer, blunder):
    random = np.random.default_rng(1)
    marks = [("A", 100.0), ("B", 101.2), ("C", 99.7), ("A", 100.0 + blunder)]
    lines = [
        [
            start,
            *((NAMINGS[naming](line, place), round(random.uniform(99, 102), 4)) for place in range(3)),
            end,
        ]
        for line, (start, end) in enumerate(zip(marks, marks[1:]))
    ]
    survey = read_survey(WRITERS[writer](*lines).encode())
    route = ends(survey)
    assert [start for start, _ in route[1:] + route[:1]] == [end for _, end in route]
    assert len(survey.points) == len(route) == 12
    assert sum(each.rise for each in survey.differences) == pytest.approx(blunder, abs=1e-9)
    assert [name for name, point in survey.points.items() if point.is_benchmark] == ["A", "B", "C"]
    assert not survey.skipped and not survey.doubts


FIRST = [("A", 100), ("1", 101), ("2", 102.5), ("3", 101.5), ("B", 103)]


def apart(survey):
    return {each.name: (each.other, round(each.difference, 4)) for each in survey.namesakes}


def test_a_typed_number_is_a_junction_where_the_heights_show_it():
    survey = read_survey(gsi(FIRST, [("B", 103), ("7", 104), ("2", 102.5005), ("C", 102)]).encode())
    assert ends(survey)[4:] == [("B", "7"), ("7", "2"), ("2", "C")] and not survey.doubts


def test_equal_heights_never_join_two_parts():
    survey = read_survey(gsi(FIRST, [("K", 103), ("7", 104), ("2", 102.5), ("C", 102)]).encode())
    assert apart(survey) == {"2/2": ("2", 0)}


def test_a_number_that_was_typed_again_at_another_height_stays_apart_and_is_told():
    survey = read_survey(gsi(FIRST, [("B", 103), ("7", 104), ("2", 102.55), ("C", 102)]).encode())
    assert apart(survey) == {"2/2": ("2", -0.05)}
    assert "'2' is reached again 50.0 mm lower" in str(list(survey.doubts))


def test_the_user_has_the_last_word():
    data = gsi(FIRST, [("B", 103), ("1", 104), ("2", 103), ("C", 102)]).encode()
    assert "2/2" in read_survey(data).points
    named = read_survey(data, benchmarks=["2"])
    assert "2/2" not in named.points and "1/2" in named.points
    assert "1/2" not in read_survey(data, turning_points="shared").points


def test_a_benchmark_is_not_the_turning_point_of_its_number_whichever_comes_first():
    survey = read_survey(gsi(FIRST, [("2", 98), ("1", 99), ("A", 100)]).encode())
    assert (
        ends(survey)[1] == ("1", "2/2")
        and survey.points["2"].height == pytest.approx(98)
        and not survey.doubts
    )


def test_heights_that_agree_by_chance_join_nothing():
    random = np.random.default_rng(2)
    lines = [
        [(f"M{line}", 10 + line / 100)]
        + [(str(place), round(random.uniform(9.5, 10.5), 5)) for place in range(1, 11)]
        + [(f"M{line + 1}", 10 + (line + 1) / 100)]
        for line in range(12)
    ]
    assert len(read_survey(gsi(*lines).encode()).points) == 13 + 120


@pytest.mark.parametrize("name", ["TP", "7"])
def test_a_lost_setup_breaks_the_line(name):
    names = [name] * 3 if name == "TP" else ["7", "8", "9"]
    blocks = gsi([("A", 100), *zip(names, (101, 102, 103)), ("B", 104)]).splitlines()
    del blocks[6]  # the second foresight
    survey = read_survey("\n".join(blocks).encode())
    (_, first_end), (second_start, _), _ = ends(survey)
    assert first_end != second_start and survey.skipped and "broken" in str(list(survey.doubts))


def test_a_setup_that_was_cut_out_shows_in_the_recorded_height():
    blocks = gsi([("A", 100), ("TP", 101), ("TP", 102), ("B", 104)]).splitlines()
    survey = read_survey("\n".join(blocks[:5] + blocks[8:]).encode())
    assert "recorded 'B' at 104.0000 m" in str(list(survey.doubts))


def test_a_backsight_with_another_name_is_connected_by_order():
    text = dini([("A", 100), ("F", 101), ("B", 102)]).replace(
        "F                  1|Rb", "R                  1|Rb"
    )
    survey = read_survey(text.encode())
    assert ends(survey) == [("A", "F"), ("F", "B")] and len(survey.doubts) == 1


def test_side_shots_belong_to_their_line():
    def line(start, height):
        text = dini_point(start, (), (), ("Z", height)) + dini_point(start, ("Rb", 1.5), ("HD", 9))
        text += dini_point("1", ("Rz", 1.2), ("HD", 5), ("Z", height + 0.3))
        return text + dini_point("2", ("Rz", 1.9), ("HD", 5), ("Z", height - 0.4))

    survey = read_survey((line("A", 10) + m5_record("TO  End-Line") + line("B", 20)).encode())
    assert ends(survey) == [("A", "1"), ("A", "2"), ("B", "1/2"), ("B", "2/2")]
    assert not survey.doubts and not survey.skipped


def test_a_line_that_is_continued_later_goes_on_from_its_end():
    later = dini([("2", 102), ("B", 103)]).splitlines(keepends=True)[2:]
    text = dini([("A", 100), ("1", 101), ("2", 102)]) + m5_record("TO  Cont-Line   1") + "".join(later)
    survey = read_survey(text.encode())
    assert ends(survey) == [("A", "1"), ("1", "2"), ("2", "B")] and not survey.doubts


def test_a_start_height_that_contradicts_the_lines_is_control_and_holds_nothing():
    survey = read_survey(gsi(FIRST, [("B", 130), ("C", 131)]).encode())
    assert [(each.name, round(each.height, 5)) for each in survey.control] == [("A", 100), ("B", 130)]
    assert [name for name, point in survey.points.items() if point.datum] == ["A"]


@pytest.mark.parametrize("from_zero", [False, True])
def test_two_lines_that_end_on_one_running_number_do_not_meet(from_zero):
    survey = read_survey(gsi(FIRST[:3], [("C", 200), ("1", 201), ("2", 203)], from_zero=from_zero).encode())
    assert line_ends(survey) == [("A", "2"), ("C", "2/2")] and not survey.doubts


def test_two_lines_that_end_on_one_typed_number_meet():
    lines = [("A", 100), ("1", 101), ("40", 102)], [("C", 105), ("1", 104), ("40", 102)]
    assert line_ends(read_survey(gsi(*lines, from_zero=True).encode())) == [("A", "40"), ("C", "40")]


def test_a_line_starts_where_the_one_before_it_ended_on_a_running_number():
    lines = FIRST[:4], [("3", 101.5), ("4", 101.9), ("B", 103)]
    assert line_ends(read_survey(gsi(*lines, from_zero=True).encode())) == [("A", "3"), ("3", "B")]


def test_lines_that_all_start_at_number_1_keep_their_own_heights():
    lines = [("1", 310.25), ("2", 311), ("A", 312)], [("1", 288.75), ("2", 289), ("B", 287)]
    assert line_ends(read_survey(gsi(*lines).encode())) == [("1", "A"), ("1/2", "B")]


@pytest.mark.parametrize(("from_zero", "points"), [(False, 6), (True, 5)])
def test_a_name_within_two_lines_does_not_join_them_against_their_start_heights(from_zero, points):
    lines = [("A", 100.1), ("K2", 101), ("B", 102)], [("C", 99.2), ("K2", 101.3), ("D", 98)]
    survey = read_survey(gsi(*lines, from_zero=from_zero).encode())
    assert len(survey.points) == points
    assert ("300.0 mm higher" in str(list(survey.doubts))) != from_zero


def test_a_file_without_an_observation_is_refused():
    with pytest.raises(InputError, match=r"no usable observation.*lacks its backsight or foresight"):
        read_survey("\n".join(gsi(FIRST).splitlines()[:3]).encode())


@pytest.mark.parametrize(("recorded", "is_told"), [(103.342, False), (103.142, True)])
def test_a_total_stations_own_height_is_compared(recorded, is_told):
    word = f"{round(1000 * recorded):08}"
    text = (
        "110001+000000S1 84..10+00000000 85..10+00000000 86..10+00100000 88..10+00001500\n"
        f"110002+000000P1 22.322+09800000 31..00+00100000 87..10+00001300 83..00+{word}\n"
    )
    assert bool(read_survey(text.encode()).doubts) == is_told


def line_ends(survey):
    return [(each.start, each.end) for each in survey.lines]


@pytest.mark.parametrize("mark", ["5", "BM1", "7003"])
@pytest.mark.parametrize("more", [{}, {"turning_points": "separate"}])
def test_a_line_ends_on_its_benchmark_though_the_point_before_has_that_name(mark, more):
    forward = [(mark, 100), ("1", 101), ("K9", 102)]
    back = [("K9", 102), ("3", 101.4), ("4", 101.7), (mark, 100.6), (mark, 100.05)]
    survey = read_survey(dini(forward, back).encode(), **more)
    assert line_ends(survey) == [(mark, "K9"), ("K9", mark)]
    assert ends(survey)[-1] == (f"{mark}/2", mark)


def test_a_name_that_was_typed_early_and_stayed_ends_its_line():
    first = [("A", 100), ("BM2", 101), ("BM2", 101.5), ("BM2", 101.2), ("BM2", 102)]
    second = [("A", 100), ("1", 100.4), ("BM2", 102.05), ("2", 103), ("C", 104)]
    survey = read_survey(dini(first, second).encode())
    assert [end for _, end in ends(survey)].count("BM2") == 2 and line_ends(survey)[0] == ("A", "BM2")


@pytest.mark.parametrize("stuck", [0, 1])
@pytest.mark.parametrize(("blunder", "is_told"), [(0, False), (0.02, True)])
def test_of_two_points_in_a_row_the_benchmark_is_the_one_at_its_height(stuck, blunder, is_told):
    pair = [("BM2", 102), ("BM2", 102.7)][:: -1 if stuck else 1]
    forward = [("A", 100), ("1", 101), ("2", 100.3), *pair, ("3", 103.5), ("C", 103)]
    back = [("C", 103), ("1", 102.2), ("BM2", 102 + blunder), ("2", 101.1), ("A", 100)]
    survey = read_survey(dini(forward, back).encode())
    route = [end for _, end in ends(survey)]
    assert [place for place, end in enumerate(route) if end == "BM2"] == ([7] if blunder else [2 + stuck, 7])
    assert ("'BM2' is reached again 20.0 mm lower" in str(list(survey.doubts))) == is_told


def test_lines_that_have_one_name_throughout_do_not_end_together():
    survey = read_survey(
        dini([("A", 100), ("X", 101), ("X", 102), ("X", 103)], [("B", 50), ("X", 51), ("X", 52)]).encode()
    )
    assert len(survey.points) == 7 and not survey.doubts


def test_a_number_typed_out_of_the_count_is_one_point_though_the_level_counts_on_from_it():
    forward = [("A", 100), ("1", 101), ("2", 100.2), ("12", 102), ("13", 102.6), ("14", 103.3), ("C", 103)]
    back = [("C", 103), ("1", 102.3), ("2", 101.5), ("12", 102.002), ("13", 101.2), ("14", 99.5), ("A", 100)]
    points = read_survey(dini(forward, back).encode()).points
    assert [name for name, point in points.items() if point.is_benchmark] == ["A", "12", "C"]


def test_one_peg_at_the_height_of_its_namesake_does_not_divide_a_section():
    back = [("B", 103), ("1", 100.3), ("2", 102.5002), ("3", 100.2), ("A", 100)]
    survey = read_survey(dini(FIRST, back).encode())
    assert len(survey.points) == 8 and not survey.doubts


def test_runs_over_the_same_pegs_share_them():
    again = [(name, height + 0.0005 * (name in "12")) for name, height in FIRST]
    survey = read_survey(dini(FIRST, again).encode())
    assert len(survey.points) == 5 and not survey.doubts


def test_two_counted_pegs_of_one_height_stay_two_and_are_listed():
    survey = read_survey(gsi(FIRST, [("B", 103), ("1", 104), ("2", 102.5004), ("C", 102)]).encode())
    assert apart(survey) == {"1/2": ("1", 3), "2/2": ("2", 0.0004)} and not survey.doubts


def named_line(start, end, names, heights):
    return [start, *zip(names, heights), end]


@pytest.mark.parametrize("first", ["A1", "P1", "1001"])
def test_any_count_that_starts_anew_belongs_to_its_line(first):
    names = [f"{first[:-1]}{number}" for number in range(1, 6)]
    forward = named_line(("K", 100), ("L", 103), names, (100.4, 101.1, 101.5, 102.3, 102.6))
    back = named_line(("L", 103), ("K", 100), names, (102.7, 102.1, 101.55, 100.8, 100.2))
    survey = read_survey(gsi(forward, back).encode())
    assert len(survey.points) == 12 and not survey.doubts


@pytest.mark.parametrize("blunder_at", range(4))
def test_benchmarks_that_are_numbered_in_a_row_stay_whole_despite_a_blunder(blunder_at):
    heights = np.array([100.4, 101.1, 101.5])
    names = ["P1", "P2", "P3"]
    again = heights + 0.5 * (np.arange(3) >= blunder_at)
    lines = [named_line(("K", 100), ("L", 103), names, each) for each in (heights, again)]
    assert list(read_survey(gsi(*lines).encode()).points) == ["K", *names, "L"]


def test_pegs_can_be_kept_apart_from_the_users_benchmarks_of_their_numbers():
    data = dini([("1", 100), ("1", 100.5), ("2", 101), ("3", 101.4), ("2", 102)]).encode()
    assert "2/2" not in read_survey(data, benchmarks=["1", "2"]).points
    survey = read_survey(data, benchmarks=["1", "2"], turning_points="separate")
    assert ends(survey) == [("1", "1/2"), ("1/2", "2/2"), ("2/2", "3"), ("3", "2")] and not survey.doubts


@pytest.mark.parametrize("names", [("BM2", "BM3", "BM4", "BM5"), ("7005", "7006", "7007", "7008")])
def test_a_count_that_starts_anew_from_a_benchmarks_name_is_listed_with_its_differences(names):
    forward = named_line(("K", 100), ("L", 103), names, (102, 102.6, 101.5, 102.3))
    back = named_line(("L", 103), ("K", 100), names, (102.02, 101.1, 100.7, 100.2))
    survey = read_survey(gsi(forward, back).encode())
    assert [difference for _, difference in apart(survey).values()] == [0.02, -1.5, -0.8, -2.1]


@settings(max_examples=80)
@given(st.integers(0, 10**6), st.sampled_from(list(NAMINGS)), st.sampled_from(list(WRITERS)))
def test_no_tie_is_false_and_every_benchmark_is_whole(seed, naming, writer):
    """Lines run at random between benchmarks, or stop on a turning point, on ground that is nearly flat."""
    random = np.random.default_rng(seed)
    marks = [(f"BM{10 * number}", round(random.uniform(99.5, 100.5), 4)) for number in range(4)]
    lines = []
    for line in range(6):
        start, end = (marks[number] for number in random.choice(4, 2))
        pegs = [(NAMINGS[naming](line, place), round(random.uniform(99.5, 100.5), 4)) for place in range(3)]
        lines.append([start, *pegs, end][: 4 + random.integers(2)])
    survey = read_survey(WRITERS[writer](*lines).encode())
    heights = {}
    steps = [step for line in lines for step in zip(line, line[1:])]
    for ids, step in zip(ends(survey), steps):
        for point_id, (name, height) in zip(ids, step):
            assert heights.setdefault(point_id, height) == pytest.approx(height, abs=0.001)
            assert point_id == name or not name.startswith("BM")
    assert len(survey.differences) == len(steps)

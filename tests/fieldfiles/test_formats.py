import contextlib
from datetime import datetime

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from plumbline.fieldfiles.instruments import read_survey
from plumbline.fieldfiles.text.angles import AngleUnit, parse_dms
from plumbline.fieldfiles.text.values import parse_id, parse_number, parse_time
from plumbline.geodesy.errors import InputError
from plumbline.geodesy.formats.text_table import parse_table

GON, DEGREE = np.pi / 200, np.pi / 180

GSI8 = """\
110001+0000ST01 84..11+01000000 85..11+02000000 86..11+00100000 88..11+00005000
110002+00000007 21.324+12030155 22.324+08909573 31..01+00328084 51..1.+0000+000 87..11+00004000
110003+00000007 21.324+30030155 22.324+27050027 31..00+00000000
110004+0000A B1 21.103+04550000 22.105+16000000 31..06+00123456 87..10+00001500
410005+00000013 42....+000TREES
110006+00000009 21.322+0123
"""
GSI_LEVEL = """\
410001+?......1
110002+000000P1 83..06+01000000
110003+000000P1 32...0+00020000 331.06+00015000
110004+00000001 32...0+00021000 332.06+00012000
110005+00000001 573..0-00001000 574..0+00041000 83..06+01003000
110006+000000Z1 32...0+00005000 333.06+00017500
110007+00000001 32...0+00020000 331.08+00110000
110008+000000P2 32...0+00020000 332.08-00050000
"""


def m5(*records):
    def value(text):
        kind, number, unit = [*text.split(), "", "", ""][:3]
        return f"{kind:<3}{number:>14} {unit:<4}"

    rows = (
        f"For M5|Adr {row:5}|{info:<31}|" + "|".join(map(value, [*values, "", "", ""][:3])) + "| "
        for row, (info, *values) in enumerate(records)
    )
    return "\n".join(rows)


M5 = m5(
    ("TI  KN STAT",),
    ("PI1           A              B1", "", "Hz 10.0000 gon", "V1 99.5000 gon"),
    ("PI1           S              S1", "Y 100.000 m", "X 200.000 m", "Z 50.000 m"),
    ("TI  INPUT", "th 5.000 ft", "ih 1.500 m"),
    ("PI1                          T1", "SD 328.084 ft", "Hz 45.3000 DMS", "V3 -2.1500 DMS"),
    ("PI1                          T2", "SD 10.000 m", "Hz 800 mil", "V4 100.0 %"),
)
DINI = m5(
    ("TO  Start-Line      BFFB     1",),
    ("KD1       P1                  1", "", "", "Z 100.00000 m"),
    ("KD1       P1      10:00:001   1", "Rb 1.50000 m", "HD 20.000 m"),
    ("KD1       P2##### 10:00:101   1", "Rf 1.90000 m", "HD 22.000 m"),
    ("KD1       P2      10:00:201   1", "Rf 1.20000 m", "HD 22.000 m"),
    ("KD1       P2      10:00:301   1", "Rf 1.20020 m", "HD 22.000 m"),
    ("KD1       P1      10:00:401   1", "Rb 1.50010 m", "HD 20.000 m"),
    ("KD1       P2                  1", "", "", "Z 100.29995 m"),
)


def sdr(name, width, version):
    def record(kind, ids, numbers):
        return (
            kind
            + "".join(each.rjust(name, "0") for each in ids)
            + "".join(f"{each:<{width}}" for each in numbers)
        )

    lines = [
        f"00NM{version:<16}000001-Jan-20 10:00 221111",
        record("02TP", ["1"], [1000, 2000, 300, 5]),
        record("03NM", [], [6]),
        record("09F1", ["1", "12"], [100, 95.5, 20]),
        record("09F2", ["1", "12"], ["", 304.5, 220]),
        record("09MC", ["1", "12"], [100, 95.4, 20]),
    ]
    return "\r\n".join(lines)


GAMA = """<?xml version="1.0"?><!DOCTYPE gama-xml SYSTEM "gama-xml.dtd">
<gama-local><network axes-xy="sw"><parameters sigma-apr="2"/><!-- <point id="no"/> -->
<points-observations zenith-angle-stdev="10" distance-stdev="3 2">
<point id="K&#246;pfl" x="10" y="20" z="5" fix="XYZ"/> <point id='B&amp;C' adj="xyZ"/>
<obs from="K&#246;pfl" from_dh="1.5">
 <z-angle to="B&amp;C" val="89-09-57.3" stdev="2" to_dh="1.2"/>
 <s-distance to="B&amp;C" val="500" to_dh="1.2"/>
 <angle bs="x" fs="y" val="1"/>
</obs>
<height-differences><dh from="B&amp;C" to="D" val="1.5" dist="4"/></height-differences>
<height-differences><dh from="D" to="E" val="1"/><dh from="E" to="F" val="2"/>
<cov-mat dim="2" band="1">9 1 16</cov-mat></height-differences>
</points-observations></network></gama-local>"""
SAMPLES = [GSI8, GSI_LEVEL, M5, DINI, sdr(4, 10, "SDR20 V03-05"), sdr(16, 16, "SDR33 V04-04"), GAMA]


def test_gsi_honours_each_words_unit():
    survey = read_survey(GSI8.encode())
    first, second, third = survey.sights
    assert (first.start, first.end, third.end) == ("ST01", "7", "A B1")
    assert (first.direction, first.zenith) == pytest.approx((120.50430556 * DEGREE, 89.16591667 * DEGREE))
    assert (first.slope_distance, first.instrument_height, first.target_height) == pytest.approx(
        (100, 1.524, 1.2192), abs=1e-4
    )
    assert second.zenith == pytest.approx(2 * np.pi - first.zenith) and np.isnan(second.slope_distance)
    assert (third.direction, third.zenith, third.slope_distance, third.target_height) == pytest.approx(
        (45.5 * DEGREE, np.pi / 2, 12.3456, 1.5)
    )
    assert survey.points["ST01"].easting == pytest.approx(304.8)
    assert sorted(survey.skipped.values()) == [[5], [6]]


def test_gsi_level_with_a_side_shot_and_an_inverted_staff():
    found = [
        (each.start, each.end, round(each.rise, 6), each.length)
        for each in read_survey(GSI_LEVEL.encode()).differences
    ]
    assert found == [("P1", "1", 0.3, 41), ("P1", "Z1", -0.25, 25), ("1", "P2", 1.6, 40)]


def test_turning_points_that_are_numbered_anew_stay_apart():
    again = GSI_LEVEL.replace("P1", "P3").replace("P2", "P1").replace("00050000", "00250000")
    survey = read_survey((GSI_LEVEL + again).encode())
    assert [(each.start, each.end) for each in survey.differences if not each.side][2:] == [
        ("P3", "1/2"),
        ("1/2", "P1"),
    ]
    assert "1/2" not in read_survey((GSI_LEVEL + GSI_LEVEL).encode()).points


def test_m5_total_station():
    back, first, second = read_survey(M5.encode()).sights
    assert (back.start, back.end, back.instrument_height, back.zenith) == (
        "S1",
        "B1",
        1.5,
        pytest.approx(99.5 * GON),
    )
    assert (first.slope_distance, first.target_height, first.zenith, first.direction) == pytest.approx(
        (100, 1.524, 92.25 * DEGREE, 45.5 * DEGREE)
    )
    assert (second.zenith, second.direction) == pytest.approx((np.pi / 4, np.pi / 4))


def test_m5_level_skips_a_repeated_reading():
    (found,) = read_survey(DINI.encode()).differences
    assert (found.start, found.end, found.rise, found.length) == ("P1", "P2", pytest.approx(0.29995), 42)


@pytest.mark.parametrize("text", SAMPLES[4:6])
def test_sdr_in_feet_and_gon(text):
    survey = read_survey(text.encode())
    first, second = survey.sights
    assert (first.start, first.end, survey.in_gon) == ("1", "12", True)
    assert (first.slope_distance, first.instrument_height, first.target_height) == pytest.approx(
        (30.48, 1.524, 1.8288)
    )
    assert (first.zenith, second.zenith) == pytest.approx((95.5 * GON, 304.5 * GON))
    assert (survey.points["1"].northing, survey.points["1"].easting) == pytest.approx((304.8, 609.6))


def test_gama():
    survey = read_survey(GAMA.encode())
    (sight,), point = survey.sights, survey.points["Köpfl"]
    assert (point.easting, point.northing, point.fixed, survey.points["B&C"].datum) == (-20, -10, True, True)
    assert (sight.zenith, sight.sd_zenith, sight.sd_distance) == pytest.approx(
        (89.16591667 * DEGREE, 2 / 3600 * DEGREE, 0.004)
    )
    assert (sight.slope_distance, sight.instrument_height, sight.target_height) == (500, 1.5, 1.2)
    assert [each.sd for each in survey.differences] == pytest.approx([0.004, 0.003, 0.004])
    assert list(survey.skipped.values()) == [[8]] and "no" not in survey.points


def test_an_entity_of_the_files_own_stays_text():
    text = GAMA.replace('SYSTEM "gama-xml.dtd"', '[<!ENTITY big "xxxx">]').replace('to="F"', 'to="&big;"')
    assert "&big;" in read_survey(text.encode()).points


def damaged(samples):
    edits = st.lists(
        st.tuples(
            st.floats(0, 1),
            st.integers(0, 12),
            st.binary(max_size=4) | st.sampled_from([b"-", b"e99", b" ", b"\n", b'"', b"0"]),
        ),
        max_size=5,
    )

    def apply(text, changes):
        data = text.encode()
        for share, length, new in changes:
            data = data[: int(share * len(data))] + new + data[int(share * len(data)) + length :]
        return data

    return st.builds(apply, st.sampled_from(samples), edits) | st.binary()


@settings(max_examples=1500)
@given(damaged(SAMPLES))
def test_any_bytes_give_a_survey_or_a_clear_error(data):
    with contextlib.suppress(InputError):
        survey = read_survey(data)
        assert {each.end for each in (*survey.sights, *survey.differences)} <= set(survey.points)


@settings(max_examples=500)
@given(damaged(['Title\nid;height\n"A;1";1,5\n\nB;2\n', "id,lon,lat\n1,2,3\n"]))
def test_any_bytes_give_a_table_or_a_clear_error(data):
    with contextlib.suppress(InputError):
        found = parse_table(data, {"id", "height"})
        assert all(len(row) == len(found.header) for row in found.rows)


@given(
    st.integers(0, 359),
    st.integers(0, 59),
    st.integers(0, 599),
    st.sampled_from(["{} {:02} {}", "{}°{:02}'{}\"", "{}-{:02}-{}", "{}° {}′ {}″", "{}:{}:{}"]),
    st.sampled_from(".,"),
)
def test_every_spelling_of_an_angle(degrees, minutes, tenths, form, mark):
    expected = degrees + minutes / 60 + tenths / 36_000
    assert parse_dms(form.format(degrees, minutes, f"{tenths // 10}{mark}{tenths % 10}")) == pytest.approx(
        expected
    )
    packed = np.array(float(f"{degrees}.{minutes:02}{tenths:03}"))
    assert AngleUnit.PACKED.to_radians(packed) == pytest.approx(expected * DEGREE, abs=1e-13)
    assert AngleUnit.PACKED.from_radians(np.array(expected * DEGREE)) == pytest.approx(packed, abs=1e-9)


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("1,5", 1.5),
        ("1.234,5", 1234.5),
        ("1,234.5", 1234.5),
        ("1 234,5", 1234.5),
        ("−2", -2),
        ("1e-3", 0.001),
    ],
)
def test_numbers(text, value):
    assert parse_number(text, set()) == value


@pytest.mark.parametrize(
    ("text", "marks"), [("1,234", {"."}), ("1.234", {","}), ("12 m", set()), ("1_0", set()), ("1e999", set())]
)
def test_what_is_not_surely_a_number_is_refused(text, marks):
    with pytest.raises(ValueError):
        parse_number(text, marks)


def test_ids_and_times():
    assert [parse_id(each) for each in ("007", 1.0, "1.0", "1.10", 12, None)] == [
        "007",
        "1",
        "1",
        "1.10",
        "12",
        "",
    ]
    assert parse_time("4.11.1981 19:45") == parse_time("1981-11-04T19:45:00") == datetime(1981, 11, 4, 19, 45)
    assert parse_time("04/11/1981") is parse_time("31.02.1981") is None

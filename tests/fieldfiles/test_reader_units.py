"""Every unit that an instrument's file may state is read with the size that its definition gives it."""

from math import degrees

import pytest

from plumbline.fieldfiles.instruments import read_survey

FOOT = 0.3048
US_FOOT = 12 / 39.37
GON = 360 / 400  # degrees
MIL = 360 / 6400
CC = GON / 10_000


def exactly(expected):
    """Close enough to tell the two feet apart."""
    return pytest.approx(expected, rel=1e-11)


def only_sight(text):
    (sight,) = read_survey(text.encode()).sights
    return sight


def gsi(words):
    return f"110001+0000000A 88..10+00001500\n110002+0000000B {words}\n"


@pytest.mark.parametrize(
    ("digit", "last_place"),
    [("0", 0.001), (".", 0.001), ("1", FOOT / 1000), ("6", 0.0001), ("7", FOOT / 10_000), ("8", 0.00001)],
)
def test_gsi_lengths(digit, last_place):
    sight = only_sight(gsi(f"22.322+10000000 31..0{digit}+12345678 87..1{digit}-00001234"))
    assert sight.slope_distance == exactly(12_345_678 * last_place)
    assert sight.target_height == exactly(-1234 * last_place)


@pytest.mark.parametrize(
    ("digit", "expected"),
    [("2", 85.30225 * GON), ("3", 85.30225), ("4", 85 + 30 / 60 + 22.5 / 3600), ("5", 853.0225 * MIL)],
)
def test_gsi_angles(digit, expected):
    text = gsi(f"22.32{digit}+08530225 31..00+00100000")
    assert degrees(only_sight(text).zenith) == exactly(expected)
    assert read_survey(text.encode()).in_gon == (digit == "2")


def m5(distance, angle):
    def record(address, information, *values):
        blocks = [f"{kind:<3}{number:>14} {unit:<4}" for kind, number, unit in map(str.split, values)]
        blocks += [" " * 22] * (3 - len(blocks))
        return f"For M5|Adr {address:5}|{information:<31}|{'|'.join(blocks)}| \n"

    return record(1, f"PI1 {'A':>27}", "ih 1.5 m") + record(2, f"PI1 {'B':>27}", distance, angle)


@pytest.mark.parametrize(("unit", "metres"), [("m", 1), ("mm", 0.001), ("ft", FOOT), ("in", 0.0254)])
def test_m5_lengths(unit, metres):
    assert only_sight(m5(f"SD 1234.5 {unit}", "V1 100 gon")).slope_distance == exactly(1234.5 * metres)


@pytest.mark.parametrize(
    ("angle", "expected"),
    [
        ("V1 85.3015 gon", 85.3015 * GON),
        ("V1 85.3015 grd", 85.3015 * GON),
        ("V1 85.3015 deg", 85.3015),
        ("V1 85.3015 DMS", 85 + 30 / 60 + 15 / 3600),
        ("V1 1500 mil", 1500 * MIL),
        ("V3 10 deg", 80),
        ("V4 -100 %", 135),
    ],
)
def test_m5_angles(angle, expected):
    text = m5("SD 100 m", angle)
    assert degrees(only_sight(text).zenith) == exactly(expected)
    assert read_survey(text.encode()).in_gon == angle.endswith(("gon", "grd", "%"))


def sdr(angle_code="1", length_code="1", note="13NMnothing"):
    def numbers(*values):
        return "".join(f"{value:<10}" for value in values)

    lines = [
        f"00NM{'SDR20 V03-05':<16}000001-Jan-20 10:00 {angle_code}{length_code}1111",
        note,
        "02TP0001" + numbers(1000, 2000, 300, 5),
        "03NM" + numbers(6),
        "09F100010002" + numbers(100, 95.5, 20),
    ]
    return "\r\n".join(lines)


@pytest.mark.parametrize(
    ("text", "metres"),
    [(sdr(), 1), (sdr("1", "2"), FOOT), (sdr("1", "3"), US_FOOT), (sdr("1", "2", "13DU3:US Feet:"), US_FOOT)],
    ids=["metres", "feet", "US feet", "US feet by a note"],
)
def test_sdr_lengths(text, metres):
    sight = only_sight(text)
    station = read_survey(text.encode()).points["1"]
    lengths = [sight.slope_distance, sight.instrument_height, sight.target_height]
    lengths += [station.northing, station.easting, station.height]
    assert lengths == exactly([value * metres for value in (100, 5, 6, 1000, 2000, 300)])


# Quadrant bearings, code 4, are only shown as such, and are stored in degrees.
@pytest.mark.parametrize(("code", "size"), [("1", 1), ("2", GON), ("3", MIL), ("4", 1)])
def test_sdr_angles(code, size):
    sight = only_sight(sdr(code))
    assert [degrees(sight.zenith), degrees(sight.direction)] == exactly([95.5 * size, 20 * size])
    assert read_survey(sdr(code).encode()).in_gon == (code == "2")


def gama(content, defaults=""):
    return f"""<gama-local><network><parameters sigma-apr="2"/><points-observations {defaults}>
    <point id="A" z="5" fix="z"/><point id="B" adj="z"/>{content}
    </points-observations></network></gama-local>"""


@pytest.mark.parametrize(
    ("value", "expected", "small_unit"), [("95.5", 95.5 * GON, CC), ("85-30-36", 85.51, 1 / 3600)]
)
def test_gama_angles_and_their_errors(value, expected, small_unit):
    sight = only_sight(gama(f'<obs from="A"><z-angle to="B" val="{value}" stdev="7"/></obs>'))
    assert [degrees(sight.zenith), degrees(sight.sd_zenith)] == exactly([expected, 7 * small_unit])


@pytest.mark.parametrize(("own_error", "millimetres"), [('stdev="7"', 7), ("", 3 + 2 * 4**0.5)])
def test_gama_distances_have_errors_in_millimetres_that_grow_by_the_kilometre(own_error, millimetres):
    observation = f'<obs from="A"><s-distance to="B" val="4000" {own_error}/></obs>'
    sight = only_sight(gama(observation, 'distance-stdev="3 2 0.5"'))
    assert [sight.slope_distance, sight.sd_distance] == exactly([4000, millimetres / 1000])


def test_gama_levelling_has_lengths_in_kilometres_and_variances_in_square_millimetres():
    content = """<height-differences><dh from="A" to="B" val="1.5" dist="9"/></height-differences>
    <coordinates><point id="B" z="6.5"/><cov-mat dim="1" band="0">25</cov-mat></coordinates>"""
    survey = read_survey(gama(content).encode())
    (section,) = survey.differences
    assert [section.rise, section.length, section.sd] == exactly([1.5, 9000, 0.006])
    assert survey.points["B"].sd_height == exactly(0.005)

"""What SDR's dialects and M5's offsets do to a height, and what a damaged station or target record costs."""

import math

import pytest

from notebook import run
from plumbline.fieldfiles.instruments import read_survey

SOKKIA, NIKON = "SDR33 V04-04.02", "SDR33V04-01"


def record(kind, *fields):
    return kind + "".join(f"{field:<16}" for field in fields)


def sdr(*records, version=SOKKIA, options="113111", job="121111"):
    return "\n".join([f"00NM{version:<16}000001-Jan-26 10:00 {options}", record("10NM", "J") + job, *records])


def read(text):
    return read_survey(text.encode())


def heights(text, tmp_path, **parameters):
    (tmp_path / "job").write_text(text)
    return {
        row["id"]: row["h_adj"] for row in run("fieldheights", INPUT=tmp_path / "job", **parameters).rows()
    }


STATION = record("02TP", "A", 1000.0, 2000.0, 100.0, 1.5)
PRISM = record("03NM", 1.5)


@pytest.mark.parametrize(("order", "easting"), [("1", 2000), ("2", 1000), ("3", 1000)])
def test_the_order_of_coordinates(order, easting):
    assert read(sdr(STATION, options=f"1131{order}1")).points["A"].easting == easting


@pytest.mark.parametrize(("version", "reading"), [(SOKKIA, 90), (NIKON, 1600)])
def test_angle_option_4_is_mils_only_in_nikons_header(version, reading):
    text = sdr(STATION, PRISM, record("09F1", "A", "B", 10, reading, 0), version=version, options="413111")
    assert read(text).sights[0].zenith == pytest.approx(math.pi / 2)


@pytest.mark.parametrize("pairs", [0, 3])
def test_the_collimation_counts_once_with_or_without_pairs(pairs, tmp_path):
    """All points are level with the station, and the circle reads 0.01° too much: 17 mm at 100 m."""
    faces = [("09F1", 90.01), ("09F2", 270.01)]
    paired = [
        record(face, "A", f"P{number}", 100, zenith, 0) for number in range(pairs) for face, zenith in faces
    ]
    single = [record(face, "A", face, 100, zenith, 0) for face, zenith in faces]
    found = heights(sdr(record("04CL", -0.01, 0.0), STATION, PRISM, *paired, *single), tmp_path)
    del found["A"]
    assert list(found.values()) == pytest.approx([100.00068] * (pairs + 2), abs=2e-5)


def test_the_collimation_ends_with_its_job():
    text = sdr(
        record("04CL", -0.01, 0.0),
        record("10NM", "K") + "121111",
        STATION,
        record("09F1", "A", "B", 9, 90, 0),
    )
    assert read(text).sights[0].zenith == pytest.approx(math.pi / 2)


@pytest.mark.parametrize(
    ("options", "weather"), [("113111", (1014, 16)), ("111111", (760.56, 16)), ("112211", (29.9434, 60.8))]
)
def test_only_trimbles_distances_get_the_atmospheric_correction(options, weather):
    """A Trimble S7 states -3.99 ppm for this weather."""
    records = [record("05NM", *weather), STATION, record("09F1", "A", "B", 1000, 90, 0)]
    trimble = read(sdr(*records, "13TSTime Date 01/31/2026 Time 10:00:00", options=options))
    assert trimble.sights[0].slope_distance == pytest.approx(999.99601, abs=2e-5)
    assert read(sdr(*records, options=options)).sights[0].slope_distance == 1000


def test_mc_is_a_reading_only_in_nikons_files_and_never_counts_twice():
    records = [
        record(kind, "A", name, 50, 88, 0) for kind, name in [("09F1", "B"), ("09MC", "B"), ("09MC", "C")]
    ]
    nikon, sokkia = (read(sdr(STATION, PRISM, *records, version=version)) for version in (NIKON, SOKKIA))
    assert ([sight.end for sight in nikon.sights], nikon.skipped) == (["B", "C"], {})
    assert ([sight.end for sight in sokkia.sights], list(sokkia.skipped.values())) == (["B"], [[7]])


def test_the_jobs_k_is_used_unless_the_user_gives_one(tmp_path):
    text = sdr(STATION, PRISM, record("09F1", "A", "B", 1000, 90, 0), job="121221")
    curvature = 1000**2 / (2 * 6_371_000)
    assert heights(text, tmp_path)["B"] == pytest.approx(100 + 0.8 * curvature, abs=1e-4)
    assert heights(text, tmp_path, K=0.13)["B"] == pytest.approx(100 + 0.87 * curvature, abs=1e-4)


AGAIN = record("02TP", "A", 1000.0, 2000.0, 100.0, 1.7)


@pytest.mark.parametrize("damaged", [AGAIN.replace("1.7", "1.?"), "?" + AGAIN[1:], AGAIN[1:], "02"])
def test_a_damaged_sdr_station_becomes_a_free_one(damaged, tmp_path):
    """The instrument is set up again 0.2 m higher, so it looks down at B and C."""
    zenith = 90 + math.degrees(math.asin(0.2 / 10))
    second = [record("09F1", "A", name, 10, zenith, 0) for name in "BC"]
    found = heights(sdr(STATION, PRISM, record("09F1", "A", "B", 10, 90, 0), damaged, *second), tmp_path)
    assert [found["B"], found["C"]] == pytest.approx([100, 100], abs=1e-4)


@pytest.mark.parametrize("damaged", ["03NM2.?00", "?3NM2.000", "3NM2.000", "03N", "03"])
def test_a_damaged_sdr_target_height_gives_no_height_until_the_next(damaged, tmp_path):
    first, second, third = (record("09F1", "A", name, 10, 90, 0) for name in "BCD")
    found = heights(sdr(STATION, PRISM, first, damaged, second, PRISM, third), tmp_path)
    assert found == pytest.approx({"A": 100, "B": 100, "C": None, "D": 100}, abs=1e-4)


def m5(information, *values):
    blocks = [
        f"{value[:2]}{value[2:-4]:>15} {value[-3:]} " if value else " " * 22
        for value in (*values, "", "", "")
    ]
    return f"For M5|Adr 00001|{information:<31}|{'|'.join(blocks[:3])}| "


def m5_sight(name, zenith=100.0):
    return m5(f"PI1 {name:>27}", "SD 10.000 m  ", "Hz 0.0000 gon", f"V1 {zenith} gon")


def m5_station(name):
    return m5(f"PI1           S {name:>15}", "Y  0.000 m  ", "X  0.000 m  ", "Z  100.000 m  ")


HEIGHTS = m5("TI  INPUT", "th 1.500 m  ", "ih 1.500 m  ")
TARGET = m5("TI  INPUT", "th 2.000 m  ")
START = [m5_station("A"), HEIGHTS, m5_sight("B")]


@pytest.mark.parametrize(
    "damaged", [TARGET.replace("2.0", "2?0"), TARGET.replace("th", "t?"), TARGET[3:], TARGET[:40]]
)
def test_a_damaged_m5_target_height_gives_no_height(damaged):
    first, second = read("\n".join([*START, damaged, m5_sight("C")])).sights
    assert first.target_height == 1.5 and math.isnan(second.zenith)


@pytest.mark.parametrize(
    "damaged",
    [
        m5_station("Z").replace("100.", "1?0."),
        m5_station("Z")[:60],
        HEIGHTS.replace("ih", "i?"),
        m5("TI  KN STAT")[2:],
    ],
)
def test_a_damaged_m5_station_keeps_its_sights_apart(damaged):
    survey = read("\n".join([*START, damaged, m5_sight("C")]))
    assert [sight.start for sight in survey.sights] == ["A", "STATION2"]


def test_a_damaged_m5_sight_costs_only_itself():
    survey = read("\n".join([*START, m5_sight("X")[:70], m5_sight("C")]))
    assert [(sight.start, sight.target_height) for sight in survey.sights] == [("A", 1.5)] * 2


@pytest.mark.parametrize(
    ("kind", "change"), [("Tv", 0), ("Th", 0), ("Tl", 0), ("Tr", 0), ("To", -0.4), ("Tu", 0.4), ("Ts", 0.2)]
)
def test_m5_offsets_apply_to_one_sight(kind, change, tmp_path):
    offset = m5(f"PI1 {'C':>27}", f"{kind} 0.400 m  ")
    found = heights("\n".join([*START, offset, m5_sight("C", 66.66667), m5_sight("D", 66.66667)]), tmp_path)
    assert [found["C"], found["D"]] == pytest.approx([105 + change, 105], abs=1e-4)

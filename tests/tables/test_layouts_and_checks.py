"""Tables as people lay them out, and data that contradict themselves."""

import numpy as np
import pytest

import earth
from builders import ROOT
from notebook import failure, run
from plumbline.fieldfiles.text.dates import in_known_order
from plumbline.fieldfiles.text.values import parse_time

FAULTS = ROOT / "tests/faults/tables"
UNCLEAR = FAULTS / "unclear-refusals"
LEVELLING = UNCLEAR / "levelling.csv"
# The five differences adjusted by least squares, with weights of 1 / length.
HEIGHTS = pytest.approx([437.596, 548.1049, 653.4658, 1444.9428], abs=1e-4)
MARKS = {"id": ["A", "B"], "height": [100, None], "fixed": [1, 0]}
THERE_AND_BACK = {"from_id": ["A", "B"], "to_id": ["B", "A"]}


def levelled(stations, levelling=LEVELLING, **parameters):
    return run("levellingnetwork", STATIONS=stations, LEVELLING=levelling, **parameters)


@pytest.mark.parametrize("name", ["spaces.txt", "spaces.xyz", "empty_id.csv"])
def test_stations_in_other_layouts(name):
    assert levelled(UNCLEAR / name).column("h_adj") == HEIGHTS


def test_a_unit_without_brackets():
    assert levelled(UNCLEAR / "elev_ft.csv").column("h_adj")[0] == pytest.approx(1435.68 * 0.3048)


def test_positions_in_degrees_minutes_and_seconds():
    point = levelled(UNCLEAR / "dms.csv").result.output.to_geopandas().geometry[0]
    assert (point.x, point.y) == pytest.approx((15 + 10.5 / 3600, 47 + 20.1 / 3600))


def test_a_point_file_without_a_header(tmp_path):
    assert "POINT_ORDER" in failure("levellingnetwork", STATIONS=UNCLEAR / "pnezd.csv", LEVELLING=LEVELLING)
    spaced = tmp_path / "points.txt"
    spaced.write_text((UNCLEAR / "pnezd.csv").read_text().replace(",", "  "))
    assert "POINT_ORDER" in failure("levellingnetwork", STATIONS=spaced, LEVELLING=LEVELLING)
    for path, order, easting in ((UNCLEAR / "pnezd.csv", "PNEZD", 500_000), (spaced, "PENZD", 5_200_000)):
        done = levelled(path, POINT_ORDER=order)
        assert (done.rows()[0]["easting"], done.rows()[0]["description"]) == (easting, "Church hill")
        assert done.column("h_adj") - done.column("h_adj")[0] + 437.596 == HEIGHTS


def test_a_field_book_is_called_that():
    message = failure(
        "levellingnetwork", STATIONS=UNCLEAR / "stations.csv", LEVELLING=UNCLEAR / "fieldbook.csv"
    )
    assert "field book" in message


def test_a_row_of_units_and_a_total(tmp_path):
    (tmp_path / "marks.csv").write_text("id;height;fixed\n;[ft];\nA;1000;1\nB;;0\nTotal;1000;\n")
    (tmp_path / "day.csv").write_text("from;to;dh;length\n-;-;mm;km\nA;B;1500,5;0,4\nSumme;;1500,5;0,4\n")
    done = levelled(tmp_path / "marks.csv", tmp_path / "day.csv")
    assert done.column("h_adj") == pytest.approx([304.8, 306.3005])
    assert done.column("sd_obs", "OUTPUT_LEVELLING") == pytest.approx(0.001 * np.sqrt(0.4))


def test_the_sheets_that_are_left_out_are_named():
    folder = FAULTS / "first-sheet-only"
    assert "would fit too" in levelled(folder / "stations.csv", folder / "days.xlsx").warnings


@pytest.mark.parametrize(
    ("texts", "first"),
    [
        (["03/06/2025 7:30", "14/06/2025 8:00"], "2025-06-03 07:30:00"),
        (["03/06/2025 7:30 PM", "03/14/2025 12:10 am"], "2025-03-06 19:30:00"),
        (["06/06/2025 12:05 AM"], "2025-06-06 00:05:00"),
        (["03/06/2025 7:30", "04/06/2025 8:00"], "None"),
        (["13/06/2025 7:30", "06/13/2025 8:00"], "None"),
    ],
)
def test_dates_are_read_where_their_order_is_plain(texts, first):
    assert str(parse_time(in_known_order(texts)[0])) == first


def test_a_distance_on_a_row_of_its_own():
    folder = FAULTS / "distance-on-own-row"
    done = run(
        "heightnetwork",
        STATIONS=folder / "stations.csv",
        SIGHTS=folder / "sights.csv",
        REFRACTION="constant",
        K=1,
    )
    assert done.column("h_adj")[1] == pytest.approx(478.217, abs=0.001) and "left out" not in done.warnings


def test_such_a_distance_may_run_the_other_way_between_other_heights():
    low = (13.0, 47.0, 100.0)
    high = earth.offset(low, 30, 900, 400.0)
    zenith, _ = earth.observe((*low[:2], 101.5), (*high[:2], 403.0), 0.13)
    _, chord = earth.observe((*high[:2], 401.6), (*low[:2], 100.2), 0.13)
    sights = THERE_AND_BACK | {"zenith [rad]": [zenith, None], "slope_dist": [None, chord]}
    done = run("trigheights", STATIONS=MARKS, SIGHTS=sights | {"inst_h": [1.5, 1.6], "target_h": [3.0, 0.2]})
    assert done.column("dh")[0] == pytest.approx(300, abs=3e-4) and not done.warnings


def test_use_leaves_a_row_out_whatever_it_holds():
    lines = {"from_id": ["A", "A", "X"], "to_id": "B", "dh": [1.5, 2.5, 9], "use": [None, "no", "0"]}
    done = levelled(MARKS, lines)
    assert done.column("h_adj") == pytest.approx([100, 101.5])
    assert ["'use' is no" in (row["note"] or "") for row in done.rows("OUTPUT_LEVELLING")] == [
        False,
        True,
        True,
    ]


@pytest.mark.parametrize("content", ["", "from_id,to_id,dh\n", "from_id,to_id,dh,use\nA,B,7,no\n"])
def test_an_empty_optional_table_counts_as_none(tmp_path, content):
    (tmp_path / "none.csv").write_text(content)
    sight = {"from_id": "A", "to_id": "B", "zenith [gon]": 100, "slope_dist": 100}
    done = run(
        "heightnetwork",
        STATIONS=MARKS,
        SIGHTS=sight,
        LEVELLING=tmp_path / "none.csv",
        REFRACTION="constant",
        K=1,
    )
    assert done.column("h_adj") == pytest.approx([100, 100])


def test_a_z_of_zero_is_no_height_and_a_z_in_feet_is_converted():
    folder = FAULTS / "z-zero-and-feet"
    done = run("trigheights", STATIONS=folder / "z_zero.geojson", SIGHTS=folder / "sights.csv")
    assert done.column("h_target")[0] == pytest.approx(548.105, abs=0.002)
    in_feet = levelled(folder / "ftus.gpkg", folder / "levelling.csv")
    assert in_feet.column("h_adj")[0] == pytest.approx(437.596, abs=1e-3) and "feet" in in_feet.warnings


@pytest.mark.parametrize(
    ("marks", "columns", "warning"),
    [
        (MARKS, {"dh": [1.5, 1.501]}, "same sign"),
        (
            MARKS | {"height": [100, 105], "fixed": 1},
            {"dh": [1.5, -1.5]},
            "misses the stations' heights by up to 3.5",
        ),
        (MARKS, {"dh": [1.5, -1.5], "sd_dh": [0.8, 1.2]}, "factor of a thousand"),
        (MARKS, {"dh": [1.5, -1.5], "length": [0.8, None], "sd_dh": 0.001}, "If they are km"),
    ],
)
def test_levelling_that_contradicts_itself(marks, columns, warning):
    assert warning in levelled(marks, THERE_AND_BACK | columns).warnings


@pytest.mark.parametrize(
    ("marks", "columns", "warning"),
    [
        (MARKS, {"zenith [gon]": [98, 98]}, "same sign"),
        (MARKS | {"height": [100, 400]}, {}, "misses the stations' heights"),
        (MARKS | {"easting": [0, 304.8], "northing": 0}, {}, "as if in feet"),
        (MARKS, {"sd_zenith": 0.0003}, "unusually small"),
    ],
)
def test_sights_that_contradict_themselves(marks, columns, warning):
    sights = THERE_AND_BACK | {"zenith [gon]": [98, 102.009], "slope_dist": 1000}
    assert warning in run("trigheights", STATIONS=marks, SIGHTS=sights | columns).warnings
    assert not run("trigheights", STATIONS=MARKS, SIGHTS=sights).warnings


def test_too_many_rows_are_refused_before_they_are_parsed(tmp_path, monkeypatch):
    (tmp_path / "huge.csv").write_bytes(b"from_id,to_id,dh\n" + b"A,B,1\n" * 5_100_000)
    monkeypatch.delattr("plumbline.fieldfiles.text.text_table.decode")
    assert "5,100,000 rows" in failure("levellingnetwork", STATIONS=MARKS, LEVELLING=tmp_path / "huge.csv")


def test_a_blank_between_spaces_is_refused(tmp_path):
    (tmp_path / "marks.txt").write_text(
        "id height easting northing\nA  100    10      20\nB         30      40\n"
    )
    assert "write - there" in failure(
        "levellingnetwork", STATIONS=tmp_path / "marks.txt", LEVELLING=LEVELLING
    )


def test_a_round_that_is_grossly_off_is_pointed_out():
    sights = {"from_id": "A", "to_id": "B", "zenith [gon]": [98, 98.0005, 99], "slope_dist": 1000}
    assert "disagrees grossly" in run("trigheights", STATIONS=MARKS, SIGHTS=sights).warnings


@pytest.mark.parametrize(
    ("last", "warning"), [("C", "misses its height by 500.0 mm"), ("A", "beyond any order")]
)
def test_a_line_that_does_not_close_is_pointed_out(last, warning):
    marks = {"id": list("ABC"), "height": [0.0, None, 0.0], "fixed": [1, 0, 1], "gravity": 980_600}
    sections = {
        "from_id": ["A", "B", "C"],
        "to_id": ["B", "C", "A"],
        "dh": [0.01, -0.01, 0.5],
        "length": 1000,
    }
    if last == "C":
        sections = {"from_id": ["A", "B"], "to_id": ["B", "C"], "dh": [0.01, 0.49], "length": 1000}
    assert warning in run("orthometric", STATIONS=marks, LEVELLING=sections).warnings


def test_a_turning_point_needs_no_observation():
    marks = {"id": ["A", "B", "TP"], "height": [100, None, None], "fixed": [1, 0, 0], "benchmark": [1, 1, 0]}
    assert "reaches" not in levelled(marks, THERE_AND_BACK | {"dh": [1.5, -1.501]}).warnings

"""Field books as people keep them. The differences are worked out from the readings."""

import pytest

from notebook import failure, run


def differences(read):
    return [(row["from_id"], row["to_id"], round(row["dh"], 5)) for row in read.rows("OUTPUT_LEVELLING")]


BOOK = """Point;BS;IS;FS;RL
BM1;1,500;;;100,000
kerb;;1,700;;99,800
;1,200;;1,296;100,204
BM2;;;0,500;100,904
BM2;0,600;;;
BM1;;;1,503;
"""


def test_a_field_book(tmp_path):
    path = tmp_path / "book.csv"
    path.write_text(BOOK)
    read = run("importobservations", INPUT=path)
    expected = [("BM1", "kerb", -0.2), ("BM1", "TP", 0.204), ("TP", "BM2", 0.7), ("BM2", "BM1", -0.903)]
    assert differences(read) == expected and not read.warnings
    assert read.rows()[0]["height"] == 100 and len(read.rows("OUTPUT_LINES")) == 2
    assert differences(run("importobservations", FIELD_BOOK=path)) == expected
    path.write_text(BOOK.replace("100,904", "100,940"))
    assert "line 5: the book has 'BM2' at 100.9400" in run("importobservations", INPUT=path).warnings


def test_a_field_book_with_a_row_for_each_setup():
    book = {"from": ["A", "1"], "to": ["1", "B"], "backsight": [1.5, 1.2], "foresight": [1.0, 1.4]}
    assert differences(run("importobservations", FIELD_BOOK=book)) == [("A", "1", 0.5), ("1", "B", -0.2)]
    del book["to"]
    assert "to_id" in failure("importobservations", FIELD_BOOK=book)


@pytest.fixture
def imported(tmp_path):
    def read(*rows):
        path = tmp_path / "book.csv"
        path.write_text("\n".join(rows), encoding="utf-8")
        return run("importobservations", INPUT=path)

    return read


HEAD = "point,bs,is,fs,level"
PAGE = ("BM1,1.500,,,100.000", "TP1,1.200,,1.296,")
NEXT_PAGE = ("TP2,1.100,,1.400,", "BM2,,,0.500,")
LINE = [("BM1", "TP1", 0.204), ("TP1", "TP2", -0.2), ("TP2", "BM2", 0.6)]


@pytest.mark.parametrize(
    ("between", "below", "warning"),
    [
        (["Total,2.700,,1.296,"], [], ""),
        (["Summe:,2.700,,1.296,"], [",1.100,,1.900,"], ""),
        ([], [",3.800,,3.196,"], ""),
        ([], [",,,,", "Σ,3.800,,3.196,", ",-3.196,,,", "Check,0.604,,,0.604"], ""),
        ([], [",3.800,,3.196,0.604"], ""),
        (["Total,2.700,,1.296,", "TP1,1.200,,,100.204"], [], ""),
        ([",2.700,,1.296,"], [], "line 4: this row equals the sums above it"),
        ([PAGE[1]], [], "line 4: this row repeats 'TP1'"),
    ],
)
def test_sums_and_rows_carried_over_are_no_setups(imported, between, below, warning):
    read = imported(HEAD, *PAGE, *between, *NEXT_PAGE, *below)
    assert differences(read) == LINE
    assert warning in read.warnings and bool(read.warnings) == bool(warning)


def test_a_sum_may_be_longer_than_any_staff_but_a_reading_may_not(imported):
    turning = [f"TP{number},2.{number:03},,2.000," for number in range(1, 21)]
    read = imported(HEAD, "BM1,2.000,,,", *turning, "BM2,,,2.000,", ",42.210,,42.000,")
    assert sum(rise for *_, rise in differences(read)) == pytest.approx(0.21) and not read.warnings
    book = {"point": ["A", "B"], "bs": [1.5, None], "fs": [None, 1296]}
    assert "row 2, column 'fs': 1296 is outside" in failure("importobservations", FIELD_BOOK=book)


def test_sums_between_lines_and_without_the_open_backsight(imported):
    read = imported(HEAD, *PAGE, *NEXT_PAGE, ",3.800,,3.196,", "BM2,0.600,,,", "BM1,,,1.205,")
    assert differences(read) == [*LINE, ("BM2", "BM1", -0.605)] and not read.warnings
    assert differences(imported(HEAD, *PAGE, NEXT_PAGE[0], ",2.700,,2.696,", NEXT_PAGE[1])) == LINE


def test_a_point_called_check_is_a_point(imported):
    assert differences(imported(HEAD, *PAGE, "Check,,,1.000,"))[-1] == ("TP1", "Check", 0.2)


@pytest.mark.parametrize(
    "rows",
    [
        ("Sta,BS (+),FS (-),Elev", "BM1,1.500,,100", "TP1,1.200,1.296,", "TP2,1.100,1.400,", "BM2,,0.500,"),
        ("Sta,BS,FS,Elev", "BM1,+1.500,,100", "TP1,+1.200,-1.296,", "TP2,+1.100,-1.400,", "BM2,,-0.500,"),
        (
            "Sta,BS,FS,Elev",
            "BM1,,,100",
            ",1.5,,",
            "TP1,,1.296,",
            ",1.2,,",
            "TP2,,1.4,",
            ",1.1,,",
            "BM2,,0.5,",
        ),
        ("point,bs,is,fs,rl", "BM1,1.5,0,0,100", "TP1,1.2,0,1.296,", "TP2,1.1,0,1.4,", "BM2,0,0,0.5,"),
        ("Pkt;R;Z;V;H", "BM1;1,500;;;100,0", "TP1;1,200;;1,296;", "TP2;1,100;;1,400;", "BM2;;;0,500;"),
    ],
)
def test_ways_of_booking_one_line(imported, rows):
    read = imported(*rows)
    assert differences(read) == LINE and read.rows()[0]["height"] == 100 and not read.warnings


def test_z_between_r_and_v_is_an_intermediate_sight(imported):
    read = imported("Pkt;R;Z;V", "BM1;1,500;;", "Kanal;;1,750;", "BM2;;;0,500")
    assert differences(read) == [("BM1", "Kanal", -0.25), ("BM1", "BM2", 1)]


def test_a_hanging_staff_has_a_minus(imported):
    rows = ("point,bs,fs,remark", "BM1,1.500,,pipe invert", "C1,-1.800,-1.700,inverted", "BM2,,0.500,")
    read = imported(*rows)
    assert differences(read) == [("BM1", "C1", 3.2), ("C1", "BM2", -2.3)] and not read.warnings
    assert (
        "line 3: the staff is called inverted" in imported(*(row.replace("-", "") for row in rows)).warnings
    )


def test_a_lone_height_at_the_end_is_the_closing_height(imported):
    read = imported(HEAD, *PAGE, NEXT_PAGE[0], "BM2,,,0.500,100.600")
    (line,) = read.rows("OUTPUT_LINES")
    assert (line["close_h"], line["misclosure"]) == pytest.approx((100.6, 0.004)) and not read.warnings

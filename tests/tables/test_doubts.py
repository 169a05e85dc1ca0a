"""A table that can be read in two ways is read rightly, or the doubt is named. A clear one draws no warning.

The made-up marks are A 1437.596, B 1448.108 and D 1450.032.
"""

import csv
import io

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from builders import ROOT, read_csv
from notebook import failure, run
from plumbline.computations.registry import COMPUTATIONS
from plumbline.fieldfiles.text.text_table import parse_text
from plumbline.fieldfiles.text.values import column_marks, header_key, parse_number, table_marks
from plumbline.tables.model.translations import TRANSLATIONS

FAULTS = ROOT / "tests/faults/tables"
MARKS = {"id": ["A", "B"], "height": [1437.596, None], "fixed": [1, 0]}
SIGHT = {"from": "A", "to": "B", "zenith [gon]": 99.47522, "slope_dist": 1238.294}
SETUP = {"hi": 1.5, "ht": 1.3}
RISE = pytest.approx(10.512, abs=5e-4)


@pytest.fixture
def typed(tmp_path):
    def write(text, name="table.csv", encoding="utf-8"):
        (tmp_path / name).write_bytes(text.encode(encoding))
        return tmp_path / name

    return write


def warned(done):
    """The warnings about the tables, by code."""
    findings = [finding for finding in done.result.findings if finding.parameter]
    return {finding.code: str(finding) for finding in findings if finding.severity.name == "WARNING"}


def sighted(sights, stations=MARKS, **parameters):
    return run("trigheights", STATIONS=stations, SIGHTS=sights, **parameters)


def levelled(levelling, stations=MARKS, **parameters):
    return run("levellingnetwork", STATIONS=stations, LEVELLING=levelling, **parameters)


def rise(done):
    start, end, *_ = done.column("h_adj")
    return end - start


# Two columns for one role


def test_two_target_heights_are_named_until_one_is_chosen():
    sights = FAULTS / "two-aliases/sights.csv"
    warning = warned(sighted(sights))["columns_disagree"]
    assert "'Ht'" in warning and "'Hr'" in warning and "TARGET_H_FIELD" in warning
    chosen = sighted(sights, INST_H_FIELD="Ht", TARGET_H_FIELD="Hr")
    assert chosen.column("dh") == RISE and not chosen.warnings


def test_two_heights_of_the_stations_are_named():
    folder = FAULTS / "two-aliases"
    warning = warned(levelled(folder / "levelling.csv", folder / "gnss.csv"))["columns_disagree"]
    assert "'Height'" in warning and "'Elevation'" in warning


@pytest.mark.parametrize(
    ("marks", "columns", "is_named"),
    [
        ({}, {"Zenitwinkel [gon]": 99.48}, True),
        ({}, {"Zenitwinkel": "89 31 50.0"}, True),
        ({}, {"target_h": [None], "hi": 1.5}, True),
        ({"Z": [1485.1, None]}, {}, True),
        ({"point": ["B", "A"]}, {}, True),
        ({}, {"Zenitwinkel [deg]": 99.47522 * 0.9}, False),
        ({"Elevation ft": [4716.52, None]}, {}, False),
        ({"No": [1, 2]}, {}, False),
        ({"easting": [0, 1238.2], "northing": 0, "N": 47.5}, {}, False),
        ({}, {"v": 0.002, "RH": 65}, False),
    ],
)
def test_only_a_true_rival_is_named(marks, columns, is_named):
    assert ("columns_disagree" in warned(sighted(SIGHT | SETUP | columns, MARKS | marks))) == is_named


def test_a_result_is_no_rival_of_the_column_that_it_came_from():
    reduced = run("reduceobservations", STATIONS=MARKS, SIGHTS=SIGHT | SETUP).result.output
    done = sighted(reduced)
    assert done.column("dh") == RISE and not done.warnings


# Thousands


@pytest.mark.parametrize(
    ("name", "table", "cell"),
    [
        ("trigheights", {"SIGHTS": "sights.csv"}, "1,238"),
        ("levellingnetwork", {"LEVELLING": "levelling_de.csv"}, "1.250"),
        ("levellingnetwork", {"LEVELLING": "levelling_mm.csv"}, "10,512"),
    ],
)
def test_a_separator_that_could_mean_thousands_is_refused(name, table, cell):
    files = {key: FAULTS / "thousands" / file for key, file in (table | {"STATIONS": "marks.csv"}).items()}
    assert f"'{cell}' could have a decimal mark or a thousands separator" in failure(name, **files)


@pytest.mark.parametrize(
    "text",
    [
        "from;to;dh;length\nA;B;10;1.250\nB;A;-10;930\n",
        "from;to;dh in mm\nA;B;10.512\n",
        "from;to;dh;length;temp\nA;B;10.5;1.250;1,5\nB;A;-10.5;930,5;2\n",
    ],
)
def test_other_such_separators(typed, text):
    assert "thousands" in failure("levellingnetwork", STATIONS=MARKS, LEVELLING=typed(text))


@pytest.mark.parametrize(
    "text",
    [
        "from,to,dh,length\nA,B,10.512,1250\n",
        'from,to,dh,length\nA,B,"10,512",1250\n',
        "from;to;dh;length\nA;B;10,512;1.250,0\n",
        "from;to;dh [mm];sd_dh [mm]\nA;B;10512;1,125\n",
    ],
)
def test_three_decimals_are_no_doubt(typed, text):
    done = levelled(typed(text), typed("id;height;fixed\nA;100;1\nB;110,512;0\n", "marks.csv"))
    assert rise(done) == RISE and not warned(done)


@given(st.lists(st.integers(1000, 9999), min_size=1), st.lists(st.integers(100, 999), min_size=1), st.data())
def test_grouped_lengths_among_plain_ones_are_never_read_as_decimals(long, short, data):
    mark = data.draw(st.sampled_from(".,"))
    cells = [f"{length:,}".replace(",", mark) for length in long + short]
    with pytest.raises(ValueError, match="thousands"):
        parse_number(cells[0], column_marks(cells, table_marks(cells)))


# Ditto marks


@pytest.mark.parametrize("mark", ["〃", '"', '""""', "''", "-„-", "-//-", "do.", "Dito", "同上"])
def test_ditto_marks_stand_for_the_value_above(typed, mark):
    folder = FAULTS / "ditto-marks"
    text = (folder / "sights.csv").read_text(encoding="utf-8").replace("〃", mark)
    done = sighted(typed(text), folder / "stations.csv")
    assert [row["from"] for row in done.rows()] == list("AACC") and not done.warnings
    assert done.column("dh")[1] == pytest.approx(1450.032 - 1437.596, abs=5e-4)


def test_ditto_marks_among_numbers(typed):
    done = sighted(
        typed('from,to,zenith [gon],slope_dist,hi,ht\nA,B,99.47522,1238.294,1.5,1.3\n",",",",","\n')
    )
    assert list(done.column("dh")) == [RISE, RISE]


def test_a_ditto_mark_in_a_column_that_is_not_read_stays():
    assert sighted(SIGHT | SETUP | {"note": "do."}).rows()[0]["note_own"] == "do."


def test_a_ditto_mark_with_nothing_above_is_refused():
    assert "no row is above it" in failure("trigheights", STATIONS=MARKS, SIGHTS=SIGHT | {"from": "〃"})


@given(st.lists(st.tuples(*[st.text('a,"\n', max_size=3).map(lambda text: f"{text}z")] * 3), max_size=4))
def test_proper_quotation_marks_are_never_taken_for_dittos(rows):
    text = io.StringIO()
    csv.writer(text).writerows([("id", "name", "note"), *rows])
    expected = [[cell.strip() for cell in row] for row in rows]
    assert parse_text(text.getvalue(), "", ("id", "name")).rows == expected


# Empty columns


@pytest.mark.parametrize(
    "sights",
    [FAULTS / "empty-height-column/sights.csv", FAULTS / "empty-height-column/sights.xlsx"],
    ids=["csv", "formulas"],
)
def test_a_wholly_empty_instrument_height_is_named(sights):
    done = sighted(sights, FAULTS / "empty-height-column/stations.csv", ANGLE_UNIT="gon")
    assert "column 'hi': it is empty in every row, so it is taken as 0 m" in warned(done)["column_empty"]


def test_other_empty_columns():
    assert "'ht'" in warned(sighted(SIGHT | SETUP | {"ht": "-"}))["column_empty"]
    assert "'length'" in warned(levelled({"from": "A", "to": "B", "dh": 1, "length": None}))["column_empty"]
    optional = sighted(SIGHT | SETUP | {"sd_zenith": None, "remark": None})
    assert not optional.warnings and "empty: 'sd_zenith'" in str(optional.result.accounts[-1])


# Units


@pytest.mark.parametrize(
    "header",
    ["dh, мм", "dh,mm", "dh（mm）", "dh【mm】", "dh [㎜]", "高差(毫米)", "高差mm", "(mm) dh", "dh {mm}"],
)
def test_a_unit_in_another_script_or_other_brackets(header):
    assert rise(levelled({"from": "A", "to": "B", header: 10512})) == RISE


def test_a_row_of_dashes_for_units_and_wide_digits(typed):
    assert rise(levelled(typed("from,to,dh\n,,-\nA,B,＋１０．５１２\n"))) == RISE


def test_the_unit_of_a_chosen_column():
    files = [FAULTS / "unit-not-seen" / name for name in ("ru.csv", "stations.csv")]
    assert rise(levelled(*files, DH_FIELD="h, мм")) == RISE
    unknown = {"from": "A", "to": "B", "h, χιλ": 10512}
    assert "no unit that is known" in failure(
        "levellingnetwork", STATIONS=MARKS, LEVELLING=unknown, DH_FIELD="h, χιλ"
    )


def test_units_above_the_header(typed):
    assert rise(levelled(FAULTS / "unit-not-seen/above.xlsx", FAULTS / "unit-not-seen/stations.csv")) == RISE
    done = levelled(typed("Line 4;;;\n;;[mm];km\nfrom;to;dh;length\nA;B;10512;0,4\n"))
    assert rise(done) == RISE and not warned(done)


@pytest.mark.parametrize(
    ("title", "is_named"),
    [
        ("All values in mm", True),
        ("Heights (ft)", True),
        ("Loop of 5 km, 0.3 mm/km", False),
        ("km 12", False),
    ],
)
def test_a_unit_in_the_title_is_named(typed, title, is_named):
    done = levelled(typed(f"{title}\nfrom;to;dh\nA;B;512\n"))
    assert ("title_unit_unused" in warned(done)) == is_named


@pytest.mark.parametrize(
    ("header", "cells", "length_unit", "is_named"),
    [
        ("dh", ("ft", "ft"), "metres", True),
        ("dh", ("m", "mm"), "metres", True),
        ("dh", ("ft", ""), "feet", False),
        ("dh [mm]", ("mm", "mm"), "metres", False),
        ("dh", ("m", "m"), "metres", False),
        ("dh", ("CM", "JB"), "metres", False),
    ],
)
def test_a_column_of_units_is_named(typed, header, cells, length_unit, is_named):
    path = typed(f"from;to;{header};unit\nA;B;12;{cells[0]}\nB;A;-12;{cells[1]}\n")
    assert ("unit_column_unused" in warned(levelled(path, LENGTH_UNIT=length_unit))) == is_named


def test_a_unit_that_begins_far_down_a_column_is_named(typed):
    path = typed("from;to;dh;unit\n" + 5000 * "A;B;1.2;m\n" + "A;B;1.2;ft\n")
    assert "unit_column_unused" in warned(levelled(path))


def test_an_unused_column_of_heights_is_named_though_it_starts_with_zeros():
    sights = SIGHT | {"hi": 1.5, "rod used today": 600 * [0] + 100 * [1.3]}
    assert "'rod used today' is not used" in warned(sighted(sights))["likely_column_unused"]


def test_what_is_assumed_is_counted_over_all_epochs():
    lines = {"from_id": "A", "to_id": "B", "dh": 1.0, "length": 100, "epoch": 2 * ["2023"] + 3 * ["2024"]}
    (account,) = run("compareepochs", LEVELLING=lines, REFERENCE="A").result.accounts
    assert account.assumed == ["runs = 1"]


@pytest.mark.parametrize(
    ("text", "is_named"),
    [
        ('id,height,fixed\nA,"1,100",1\nB,,0\n', True),
        ('id,height,fixed\nA,"1,100",1\nB\n', True),
        ('id,height,fixed\nA,"1,100",1\nB,"11,6",0\n', False),
        ("id;height;fixed\nA;1,100;1\nB;;0\n", False),
        ('id,height,fixed,price\nA,1,1,"1,100"\nB,,0,\n', False),
    ],
)
def test_an_unproven_decimal_comma_in_a_file_of_commas_is_named(typed, text, is_named):
    done = levelled({"from": ["A"], "to": ["B"], "dh": [10.5]}, typed(text))
    assert ("decimal_comma_assumed" in warned(done)) == is_named


# Intermediate sights


def test_intermediate_sights_are_read_or_named(typed):
    book = FAULTS / "inter-column/book.csv"
    rows = run("importobservations", INPUT=book).rows("OUTPUT_LEVELLING")
    assert [row["dh"] for row in rows if row["to_id"] == "P1"] == [pytest.approx(-0.322)]
    unknown = typed(book.read_text().replace("Inter", "Mellan"))
    assert "'Mellan' is not used" in run("importobservations", INPUT=unknown).warnings


# Photos and lists


def test_photos_and_lists_are_carried(tmp_path):
    extras = {"photo": [b"\xff\xd8", None], "tags": [["a", "é"], []], "grid": [np.arange(2.0), None]}
    done = levelled({"from": "A", "to": "B", "dh": 10.512}, MARKS | extras)
    assert rise(done) == RISE and done.rows()[0]["photo"] == b"\xff\xd8"
    done.result.output.to_csv(tmp_path / "marks.csv")
    first, _ = read_csv(tmp_path / "marks.csv")
    assert (first["photo"], first["tags"], first["grid"]) == ("ffd8", '["a", "é"]', "[0.0, 1.0]")


def test_a_list_where_a_number_belongs_is_named():
    message = failure("trigheights", STATIONS=MARKS, SIGHTS=SIGHT | {"hi": [[1.5, 1.6]]})
    assert "column 'hi'" in message and "a list" in message


# Other languages


@pytest.mark.parametrize(
    ("marks", "yes", "levelling", "sights"),
    [
        (
            "Matricule;Altitude;Connu",
            "oui",
            "De;À;Dénivelée;Longueur",
            "Station;Point visé;Angle zénithal;Distance inclinée;Hauteur instrument;Hauteur prisme",
        ),
        (
            "Punto;Cota;Fijo",
            "Sí",
            "Desde;Hasta;Desnivel;Longitud",
            "Estacion;Punto visado;Angulo cenital;Distancia inclinada;Altura instrumento;Altura prisma",
        ),
        (
            "Punto;Quota;Fisso",
            "sì",
            "Da;A;Dislivello;Lunghezza",
            "Stazione;Punto battuto;Angolo zenitale;Distanza inclinata;Altezza strumento;Altezza prisma",
        ),
        (
            "Nr punktu;Rzędna;Stały",
            "tak",
            "Od;Do;Przewyższenie;Dlugosc",
            "Stanowisko;Cel;Kąt zenitalny;Odległość skośna;Wysokość instrumentu;Wysokość celu",
        ),
        (
            "Пункт;Отметка, м;Исходный",
            "Да",
            "От;До;Превышение, м;Длина",
            "Станция;Цель;Зенитное расстояние;Наклонное расстояние;Высота прибора;Высота отражателя",
        ),
        ("点号;高程（m）;已知", "是", "起点;终点;高差;距离", "测站;目标;天顶距;斜距;仪器高;棱镜高"),
    ],
    ids=["fr", "es", "it", "pl", "ru", "zh"],
)
def test_headers_in_other_languages(typed, marks, yes, levelling, sights):
    stations = typed(f"{marks}\nA;1437,596;{yes}\nB;;\n", "marks.csv")
    done = levelled(typed(f"{levelling}\nA;B;10,512;1250\n"), stations)
    assert done.column("h_adj") == pytest.approx([1437.596, 1448.108]) and not warned(done)
    assert all(not account.unused for account in done.result.accounts)
    done = sighted(typed(f"{sights}\nA;B;99,47522;1238,294;1,5;1,3\n"), stations, ANGLE_UNIT="gon")
    assert done.column("dh") == RISE and not done.warnings


def test_no_translation_names_two_columns_of_one_table():
    tables = [table.columns for computation in COMPUTATIONS.values() for table in computation.tables]
    assert TRANSLATIONS.keys() <= {column.name for columns in tables for column in columns}
    for columns in tables:
        for column in columns:
            others = {key for other in columns if other.name != column.name for key in other.keys}
            assert not others.intersection(map(header_key, column.translations)), column.name


# No needless warning


@pytest.mark.parametrize(
    ("lengths", "dh", "is_doubted"), [([4, 8], 0.012, False), ([1.2, 0.9], 0.012, True), ([4, 8], 120, True)]
)
def test_short_sections_are_doubted_only_if_they_cannot_be_metres(lengths, dh, is_doubted):
    done = levelled({"from": ["A", "B"], "to": ["B", "A"], "dh": [dh, -dh], "length": lengths})
    assert ("length_unit_doubtful" in warned(done)) == is_doubted


@pytest.mark.parametrize("name", ["wind", "Wind speed", "u [m/s]", "PDOP"])
def test_the_weather_is_no_height_above_a_mark(name):
    assert not sighted(SIGHT | {name: 2.5}).warnings


@pytest.mark.parametrize(
    ("name", "encoding", "is_garbled"),
    [
        ("Größe Straße, à côté: São João ±1° m³ – Hyvää", "cp1252", False),
        ("Рп", "cp1251", True),
        ("水准点", "gbk", True),
        ("〃", "gbk", True),
        ("Biała", "cp1250", True),
    ],
)
def test_windows_1252_is_doubted_only_where_it_garbles(typed, name, encoding, is_garbled):
    stations = typed(f"id;name;height\nA;{name};1437,596\nB;;\n", encoding=encoding)
    assert ("encoding_assumed" in warned(sighted(SIGHT, stations))) == is_garbled

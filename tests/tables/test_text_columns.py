"""Text is split, typed and written by numpy. Python's own parsers are the peers."""

import csv
import io
import math

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from plumbline.fieldfiles.text import text_table
from plumbline.geodesy.numbering import number_rows, positions_in
from plumbline.tables.io.text_files import read_text, text_column
from plumbline.tables.model.csv_writer import write_csv
from plumbline.tables.model.fields import Field
from plumbline.tables.model.typed_text import typed_fields

HEADER = ["id", "height", "remark"]
CELLS = st.text("aZ09.,;-\"' \t\nä€", max_size=6) | st.just("x" * 70) | st.sampled_from(HEADER)


@settings(max_examples=300)
@given(
    rows=st.lists(st.tuples(CELLS, CELLS, CELLS), min_size=1, max_size=4),
    delimiter=st.sampled_from(",;\t"),
    ending=st.sampled_from(["\n", "\r\n"]),
    quoting=st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
)
def test_columns_agree_with_reading_row_by_row(tmp_path_factory, rows, delimiter, ending, quoting, encoding):
    text = io.StringIO()
    writer = csv.writer(text, delimiter=delimiter, lineterminator=ending, quoting=quoting)
    writer.writerows([HEADER, ["A", "1", "first"], *rows])
    path = tmp_path_factory.getbasetemp() / "table.csv"
    path.write_bytes(text.getvalue().encode(encoding))
    expected = text_table.parse_text(*text_table.decode(path.read_bytes()), HEADER)
    found = read_text(path, HEADER)
    assert found.header == expected.header and list(found.lines) == list(expected.lines)
    assert list(map(list, zip(*found.columns))) == list(map(list, expected.rows))


@given(st.lists(st.floats(-1e9, 1e9), min_size=1, max_size=8), st.integers(4, 9), st.sampled_from(".,"))
def test_numbers_are_read_as_python_reads_them(numbers, decimals, mark):
    texts = [f"{each:.{decimals}f}" for each in numbers]
    cells = text_column([each.replace(".", mark) for each in texts])
    (field,), _ = typed_fields(["height"], [cells], {"height": float})
    assert field.cells() == list(map(float, texts))


@settings(max_examples=300)
@given(st.lists(st.text("0123456789.,+-e", max_size=5), min_size=1, max_size=4))
def test_a_users_column_is_written_as_it_was_typed(tmp_path_factory, texts):
    path = tmp_path_factory.getbasetemp() / "own.csv"
    names = text_column(["A"] * len(texts))
    fields, _ = typed_fields(["id", "parcel"], [names, text_column(texts)], {"id": str})
    write_csv(fields, path)
    _, written = read_text(path, HEADER).columns
    is_numeric = fields[-1].is_numeric
    assert list(written) == [each.replace(",", ".") if is_numeric else each for each in texts]


@given(st.lists(st.floats(), min_size=1, max_size=8))
def test_results_survive_a_csv_file_to_the_last_bit(tmp_path_factory, numbers):
    path = tmp_path_factory.getbasetemp() / "result.csv"
    write_csv([Field.of_texts("id", ["A"] * len(numbers)), Field.of_numbers("dh", float, numbers)], path)
    with path.open(newline="") as file:
        written = [float(row["dh"]) if row["dh"] else None for row in csv.DictReader(file)]
    assert written == [each if math.isfinite(each) else None for each in numbers]


@given(
    st.lists(
        st.tuples(st.integers(-2, 2), st.sampled_from("ab"), st.sampled_from([0, 2**31 - 1])), min_size=1
    )
)
def test_rows_are_numbered_in_order_of_appearance(rows):
    seen = list(dict.fromkeys(rows))
    numbering = number_rows(*map(np.array, zip(*rows)))
    assert list(numbering.number) == list(map(seen.index, rows))
    assert list(numbering.first) == list(map(rows.index, seen))


@given(st.lists(st.integers(0, 5)), st.lists(st.integers(0, 7)))
def test_positions_are_those_of_the_first_match(known, wanted):
    found = positions_in(np.array(known), np.array(wanted))
    assert list(found) == [known.index(each) if each in known else -1 for each in wanted]

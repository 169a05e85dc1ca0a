"""Text is written as RFC 4180 says, and Python's own reader gets it back."""

import csv

import pytest
from hypothesis import given
from hypothesis import strategies as st

from plumbline.tables.model.csv_writer import write_csv
from plumbline.tables.model.fields import Field


@pytest.mark.parametrize(
    ("text", "written"),
    [
        ("plain", "plain"),
        ('6" nail', '"6"" nail"'),
        ('"', '""""'),
        ("a,b", '"a,b"'),
        ("a;b", '"a;b"'),
        ("a\nb", '"a\nb"'),
        ("a\rb", '"a\rb"'),
        ("a|b", '"a|b"'),
        ("a\tb", '"a\tb"'),
        (" a", '" a"'),
        ("a ", '"a "'),
        ("007", '"007"'),
        ("1e5", '"1e5"'),
        ("=A1", "'=A1"),
        ("@A1", "'@A1"),
        ("-A1", "'-A1"),
    ],
)
def test_a_name_and_a_cell_are_quoted_where_they_need_it(tmp_path, text, written):
    path = tmp_path / "table.csv"
    write_csv([Field.of_texts(text, [text]), Field.of_numbers("dh", float, [-1.5])], path)
    assert path.read_bytes().decode() == f"{written},dh\n{written},-1.5\n"


@pytest.mark.parametrize(("suffix", "delimiter"), [("csv", ","), ("tsv", "\t"), ("psv", "|")])
@given(texts=st.lists(st.text("aä\"',;|\t\r\n ", max_size=5).map("x{}".format), min_size=1, max_size=4))
def test_any_text_reads_back(tmp_path_factory, suffix, delimiter, texts):
    path = tmp_path_factory.getbasetemp() / f"texts.{suffix}"
    write_csv([Field.of_texts("remark", texts), Field.of_numbers("count", int, [1] * len(texts))], path)
    with path.open(encoding="utf-8", newline="") as file:
        rows = list(csv.reader(file, delimiter=delimiter, strict=True))
    assert rows == [["remark", "count"], *([text, "1"] for text in texts)]

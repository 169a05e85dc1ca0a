"""Makes a typed table's rows regular: without units under the header, totals at the end and ditto marks."""

from __future__ import annotations

import re
from collections.abc import Collection, Mapping
from dataclasses import replace

import numpy as np

from ...fieldfiles.text.values import header_key, is_ditto
from ..model.column import split_header
from ..model.fields import Field
from ..model.findings import Remark, Severity
from ..model.input_table import InputTable
from ..model.table import Table
from ..model.texts import as_text, code_points, distinct
from ..model.typed_text import typed_fields
from .text_files import text_column
from .titles import is_unit_cell, with_units

_TOTAL = re.compile(
    r"(grand |sub)?total[se]?|sum|summe|gesamt(summe)?|mean|average|mittel(wert)?|σ|∑|"
    r"somm[ae]|suma|razem|итого|всего|сумма|合计|总计",
    re.I,
)


def _row(table: InputTable, row: int) -> list[str]:
    return [str(as_text(field.take(np.array([row])))[0]) for field in table.data.fields]


def without_units_row(table: InputTable, kinds: Mapping[str, type]) -> InputTable:
    """Move a first row of units into the header. `kinds` are the known columns' kinds, by header key."""
    if len(table) < 2:
        return table
    cells = _row(table, 0)
    is_number = [kinds.get(header_key(name)) is float for name in table.names]
    of_numbers = [cell for cell, wanted in zip(cells, is_number) if wanted and cell]
    if any(re.fullmatch(r"[-+]?[\d.,\s]*\d[\d.,\s]*", cell) for cell in cells):
        return table
    has_only_dashes = table.lines is not None and set(cells) <= {"", "-"}
    if not (any(map(is_unit_cell, of_numbers)) or has_only_dashes):
        return table
    header = with_units(table.names, cells)
    rest = table.take(np.arange(1, len(table)))
    fields, marks = typed_fields(
        header, [text_column(as_text(field).tolist()) for field in rest.data.fields], kinds
    )
    data = Table(tuple(fields), rest.data.shapes)
    return replace(rest, data=data, given_rows=None, marks_seen=table.marks_seen | marks)


def with_dittos_filled(table: InputTable, own: Collection[str]) -> InputTable:
    """Put the value above in place of each ditto mark in the columns whose keys are `own`, and say so."""
    fields = []
    remarks = list(table.remarks)
    for field in table.data.fields:
        keys = {split_header(field.name, unit)[0] for unit in ("", "m", "°")}
        is_mark = _ditto_marks(field) if field.kind is str and not keys.isdisjoint(own) else None
        if is_mark is None or not is_mark.any():
            fields.append(field)
            continue
        if is_mark[0] or table.is_subset:
            reason = (
                "a filter or selection may hide the row above" if table.is_subset else "no row is above it"
            )
            problem = f"it holds a ditto mark, but {reason}"
            raise table.error(
                [int(is_mark.argmax())], field.name, problem, "Write the value.", code="ditto_unclear"
            )
        last_written = np.maximum.accumulate(np.where(is_mark, 0, np.arange(len(field))))
        fields.append(field.take(last_written))
        text = f"the ditto marks in '{field.name}' are read as the value above them"
        remarks.append(Remark(Severity.INFO, text, code="ditto_filled"))
    return replace(table, data=replace(table.data, fields=tuple(fields)), remarks=tuple(remarks))


def _ditto_marks(field: Field) -> np.ndarray:
    """Return a mask of the cells that hold a ditto mark."""
    texts = as_text(field)
    codes = code_points(texts)
    rows = np.flatnonzero(~((codes >= ord("0")) & (codes <= ord("9"))).any(axis=1))  # most ids have a digit
    words, which = distinct(texts[rows])
    is_mark = np.zeros(len(texts), dtype=bool)
    is_mark[rows] = np.array(list(map(is_ditto, words)), dtype=bool)[which]
    return is_mark


def without_totals(table: InputTable) -> InputTable:
    """Drop the totals at the end of a table, and add a remark that says so."""
    count = len(table)
    while count > 1 and _is_total(table, count - 1):
        count -= 1
    if count == len(table):
        return table
    remark = Remark(Severity.INFO, "its last row is a total, and is left out", code="total_left_out")
    return replace(table.take(np.arange(count)), remarks=(*table.remarks, remark))


def _is_total(table: InputTable, row: int) -> bool:
    """Return whether a row starts with a word such as 'Total', and has no other name and no geometry."""
    if table.data.shapes is not None and table.data.shapes.wkb[row]:
        return False
    filled = [cell for cell, name in zip(_row(table, row), table.names) if cell and name.lower() != "fid"]
    if not filled or not _TOTAL.fullmatch(filled[0].rstrip(":. ")):
        return False
    return not any(re.search(r"[^\W\d]", cell) for cell in filled[1:])

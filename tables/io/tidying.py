"""Takes out the rows of a typed table that are no data: units under the header, and totals at the end."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from ...fieldfiles.text.angles import UNIT_NAMES
from ...fieldfiles.text.values import header_key, header_unit
from ..model.findings import Severity
from ..model.input_table import InputTable, Remark
from ..model.table import Table
from ..model.texts import as_text
from ..model.typed_text import typed_fields
from ..model.units import is_unit
from .text_files import text_column

_TOTAL = re.compile(r"(grand |sub)?totals?|sum|summe|gesamt(summe)?|mean|average|mittel(wert)?|σ|∑", re.I)


def _row(table: InputTable, row: int) -> list[str]:
    return [str(as_text(field.take(np.array([row])))[0]) for field in table.data.fields]


def without_units_row(table: InputTable, kinds: Mapping[str, type]) -> InputTable:
    """Move a first row of units into the header. `kinds` are the known columns' kinds, by header key."""
    if len(table) < 2:
        return table
    cells = [cell.strip("[]() ") for cell in _row(table, 0)]
    is_number = [kinds.get(header_key(name)) is float for name in table.names]
    of_numbers = [cell for cell, wanted in zip(cells, is_number) if wanted and cell]
    if any(re.fullmatch(r"[-+]?[\d.,\s]*\d[\d.,\s]*", cell) for cell in cells):
        return table
    if not any(is_unit(cell) or cell.lower() in UNIT_NAMES for cell in of_numbers):
        return table
    header = [
        f"{name} [{cell}]" if cell not in ("", "-") and not header_unit(name) else name
        for name, cell in zip(table.names, cells)
    ]
    rest = table.take(np.arange(1, len(table)))
    fields, marks = typed_fields(
        header, [text_column(as_text(field).tolist()) for field in rest.data.fields], kinds
    )
    data = Table(tuple(fields), rest.data.shapes)
    return replace(rest, data=data, given_rows=None, marks_seen=table.marks_seen | marks)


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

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
    return [str(as_text(each.take(np.array([row])))[0]) for each in table.data.fields]


def without_units_row(table: InputTable, kinds: Mapping[str, type]) -> InputTable:
    """A first row of units joins the header. `kinds` are those of the known columns, by header key."""
    if len(table) < 2:
        return table
    cells = [each.strip("[]() ") for each in _row(table, 0)]
    is_number = [kinds.get(header_key(name)) is float for name in table.names]
    of_numbers = [cell for cell, wanted in zip(cells, is_number) if wanted and cell]
    if any(re.fullmatch(r"[-+]?[\d.,\s]*\d[\d.,\s]*", each) for each in cells):
        return table
    if not any(is_unit(each) or each.lower() in UNIT_NAMES for each in of_numbers):
        return table
    header = [
        f"{name} [{cell}]" if cell not in ("", "-") and not header_unit(name) else name
        for name, cell in zip(table.names, cells)
    ]
    rest = table.take(np.arange(1, len(table)))
    fields, marks = typed_fields(
        header, [text_column(as_text(each).tolist()) for each in rest.data.fields], kinds
    )
    data = Table(tuple(fields), rest.data.shapes)
    return replace(rest, data=data, given_rows=None, marks_seen=table.marks_seen | marks)


def without_totals(table: InputTable) -> InputTable:
    """A last row counts as a total if that is the first word in it, and it has no second name or place."""
    count = len(table)
    while count > 1 and _is_total(table, count - 1):
        count -= 1
    if count == len(table):
        return table
    remark = Remark(Severity.INFO, "its last row is a total, and is left out", code="total_left_out")
    return replace(table.take(np.arange(count)), remarks=(*table.remarks, remark))


def _is_total(table: InputTable, row: int) -> bool:
    if table.data.shapes is not None and table.data.shapes.wkb[row]:
        return False
    filled = [cell for cell, name in zip(_row(table, row), table.names) if cell and name.lower() != "fid"]
    if not filled or not _TOTAL.fullmatch(filled[0].rstrip(":. ")):
        return False
    return not any(re.search(r"[^\W\d]", each) for each in filled[1:])

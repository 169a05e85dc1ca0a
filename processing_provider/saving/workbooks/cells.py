"""A table's cells as a sheet can hold them."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Sized
from datetime import datetime
from typing import Any

from ....fieldfiles.text.values import parse_time
from ....tables.model.csv_writer import object_text
from ....tables.model.fields import Field
from ....tables.model.table import Table

_DATE = re.compile(r"\d{4}-\d\d-\d\d(T\d\d:\d\d:\d\d)?")  # a sheet's dates have no time zone
_LONGEST_CELL = 32_767  # characters
_DAY_ZERO = datetime(1899, 12, 30)


def _cells(field: Field) -> list[Any]:
    """Return a column's cells, with dates as dates where the source has them as ISO text."""
    cells = field.cells()
    if field.kind is not object:
        return cells
    cells = [object_text(cell) if isinstance(cell, Sized) else cell for cell in cells]  # photos and lists
    if any(isinstance(cell, str) and len(cell) > _LONGEST_CELL for cell in cells):
        raise OSError(f"the column '{field.name}' holds more than fits into a sheet's cell")
    return [parse_time(cell) if isinstance(cell, str) and _DATE.fullmatch(cell) else cell for cell in cells]


def grid(table: Table) -> Iterator[tuple[Any, ...]]:
    """Yield the header, and then each row's cells."""
    yield tuple(table.names)
    yield from zip(*map(_cells, table.fields))


def is_number(cell: Any) -> bool:
    """Return whether a sheet can hold a cell as a number. Infinity would spoil the file, so it is text."""
    return type(cell) in (int, float) and math.isfinite(cell)


def day_number(moment: datetime) -> float:
    """Return a time as Excel stores it, in days."""
    return (moment - _DAY_ZERO).total_seconds() / 86_400

"""A report's tables as HTML. Everything passed in is text; nothing is taken as markup."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from html import escape
from typing import Any, NamedTuple

from .length_unit import LengthUnit

_LONGEST_UNBROKEN = 30  # characters in a cell
_PAGE_WIDTH = 140  # characters of a table that fit on A4 in small print
_WIDE = 110  # from where a table needs that
_PADDING = 2  # characters


class Numbers(NamedTuple):
    """A column of a report's table, with the decimals to show. Its heading names its unit."""

    values: Any
    decimals: int


class Figures(NamedTuple):
    """A column of readings, which are shown as they are written here, whatever the report's unit."""

    values: Sequence[str]


def number(value: Any, decimals: int) -> str:
    """Format a number with so many decimals, or return "" if there is no finite value."""
    if value is None or not math.isfinite(value):
        return ""
    rounded = round(float(value), decimals) + 0.0  # turns -0.0 into 0.0
    return f"{rounded:.{decimals}f}"


def row_count(columns: Mapping[str, Any]) -> int:
    first = next(iter(columns.values()))
    return len(first.values if isinstance(first, (Numbers, Figures)) else first)


def some_rows(columns: Mapping[str, Any], rows: slice) -> dict[str, Any]:
    """Return these rows of a table."""
    return {
        heading: column._replace(values=column.values[rows])
        if isinstance(column, (Numbers, Figures))
        else column[rows]
        for heading, column in columns.items()
    }


class _Cells(NamedTuple):
    """A column's heading and cells as HTML, and the characters that it needs across."""

    html: list[str]
    width: int


def _cells(heading: str, column: Numbers | Figures | Sequence[Any], unit: LengthUnit) -> _Cells:
    """Format a column's heading and its cells as HTML."""
    if isinstance(column, Numbers):
        heading, factor, gained = unit.heading(heading)
        values = (None if value is None else value * factor for value in column.values)
        column = Figures([number(value, column.decimals + gained) for value in values])
    if isinstance(column, Figures):
        texts = column.values
        cells = [f'<th class="number">{escape(heading)}</th>']
        cells += [f'<td class="number">{escape(text)}</td>' for text in texts]
    else:
        texts = [unit.sentence(str(value or "")) for value in column]
        cells = [f"<th>{escape(heading)}</th>"]
        for text in texts:
            kind = ' class="prose"' if len(text) > _LONGEST_UNBROKEN else ""
            cells.append(f"<td{kind}>{escape(text)}</td>")
    widest = max(map(len, [*texts, *heading.split()]), default=0)
    return _Cells(cells, min(widest, _LONGEST_UNBROKEN) + _PADDING)


def _is_empty(column: Numbers | Figures | Sequence[Any]) -> bool:
    """Return whether this is a column of numbers that has rows, but no value in any."""
    if not isinstance(column, (Numbers, Figures)) or not len(column.values):
        return False
    if isinstance(column, Figures):
        return not any(column.values)
    return not any(number(value, 0) for value in column.values)


def _fitting_the_page(columns: list[_Cells]) -> list[list[_Cells]]:
    """Divide a table that is too wide for paper into several, which each start with its first column."""
    first, *others = columns
    tables = [[first]]
    for column in others:
        if sum(cells.width for cells in (*tables[-1], column)) > _PAGE_WIDTH:
            tables.append([first])
        tables[-1].append(column)
    return tables


def tables_html(columns: Mapping[str, Any], most_rows: int, unit: LengthUnit) -> Iterator[str]:
    """Yield the first rows of a table as HTML, in several parts if it is too wide for paper.

    A column of numbers without any value is left out.
    """
    first_heading, *_ = columns
    shown = some_rows(columns, slice(most_rows))
    cells = [
        _cells(heading, shown[heading], unit)
        for heading, column in columns.items()
        if heading == first_heading or not _is_empty(column)
    ]
    for part in _fitting_the_page(cells):
        head, *rows = (f"<tr>{''.join(row)}</tr>" for row in zip(*(column.html for column in part)))
        body = "\n".join(rows)
        kind = "table wide" if sum(column.width for column in part) > _WIDE else "table"
        yield f'<div class="{kind}"><table><thead>{head}</thead>\n{body}\n</table></div>'

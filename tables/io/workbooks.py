"""Reads a workbook outside QGIS, and gives each cell the value that the toolbox sees in it."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import closing
from datetime import date, datetime, time
from importlib.util import find_spec
from itertools import zip_longest
from pathlib import Path
from typing import Any

from ...geodesy.errors import InputError, listing
from ..model.fields import Field
from ..model.table import Table

Rows = list[Sequence[Any]]


def read_sheets(path: Path, only: str = "") -> dict[str, Rows]:
    """Return the rows of each sheet by its name, or `only` those of one. Raise InputError if that fails."""
    is_excel = path.suffix.lower() == ".xlsx"
    library = "openpyxl" if is_excel else "pandas"
    if find_spec(library) is None:
        raise InputError(f"a {path.suffix} file needs {library}. Install that, or use CSV or a GeoPackage.")
    try:
        sheets = _with_openpyxl(path) if is_excel else _with_pandas(path)
    except Exception as error:  # each of their readers has errors of its own
        raise InputError(f"{library} cannot read it: {error}") from error
    if only and only not in sheets:
        raise InputError(f"it has no sheet '{only}'. Choose one of: {listing(sheets, 30)}.")
    return {only: sheets[only]} if only else sheets


def _with_openpyxl(path: Path) -> dict[str, Rows]:
    """Read every sheet. pandas would take a cell with an error, such as #REF!, for an empty one."""
    import openpyxl

    with closing(openpyxl.load_workbook(path, read_only=True, data_only=True)) as workbook:
        for sheet in workbook.worksheets:
            sheet.reset_dimensions()  # some programs state too small a size
        return {sheet.title: list(sheet.values) for sheet in workbook.worksheets}


def _with_pandas(path: Path) -> dict[str, Rows]:
    import pandas

    frames = pandas.read_excel(path, sheet_name=None, header=None, dtype=object, na_filter=False)
    return {name: frame.to_numpy().tolist() for name, frame in frames.items()}


def sheet_table(rows: Rows) -> Table:
    """Return a sheet as a table, under the names in its first row that is not empty."""
    cells = [list(map(_plain, row)) for row in rows]
    first = next((number for number, row in enumerate(cells) if any(cell is not None for cell in row)), 0)
    fields: list[Field] = []
    for number, (heading, *column) in enumerate(zip_longest(*cells[first:]), 1):
        if heading is None and all(cell is None for cell in column):
            continue
        name = f"Field{number}" if heading is None else str(heading)
        while any(field.name.lower() == name.lower() for field in fields):
            name += "_"
        fields.append(_field(name, column))
    return Table(tuple(fields))


def _plain(cell: Any) -> Any:
    """Return a cell as a number, as text, or as None. Dates and times become ISO text."""
    if isinstance(cell, datetime) and cell.time() == time():
        cell = cell.date()
    if isinstance(cell, (date, time)):
        return cell.isoformat()
    if isinstance(cell, bool):
        return int(cell)
    if cell is None or cell == "" or cell != cell:  # only NaN differs from itself
        return None
    return cell if isinstance(cell, (int, float)) else str(cell)


def _field(name: str, cells: list[Any]) -> Field:
    """Make a field of numbers if all the cells are that, and else one of text."""
    types = set(map(type, cells)) - {type(None)}
    if types and str not in types:
        is_whole = types == {int} and all(abs(cell) < 2**63 for cell in cells if cell)
        return Field.of_cells(name, int if is_whole else float, cells)
    return Field.of_texts(name, [None if cell is None else str(cell) for cell in cells])

"""Compares a file with the draft that would replace it, cell by cell."""

from __future__ import annotations

import math
import re
from collections.abc import Collection, Sequence
from itertools import islice, zip_longest
from pathlib import Path

from ...fieldfiles.text import text_table
from ...geodesy.errors import InputError
from ...tables.model.ownership import own_name
from .gdal_calls import gdal_failures, open_vector

Grid = Sequence[Sequence[str]]  # the rows of a table that hold anything, the header first

_NUMBER = re.compile(r"-?(0|[1-9]\d*)([.,]\d+)?([eE][-+]?\d+)?")  # 007 is none
_LONGEST_SHOWN = 40


def text_grid(path: Path, known: Collection[str], most: int | None = None) -> Grid:
    """Read at most `most` rows of a text file, titles and totals too. Raise OSError if it is no table."""
    try:
        text, _ = text_table.decode(path.read_bytes())
        return text_table.all_rows(text, known, most)
    except InputError as error:
        raise OSError("it cannot be read as a table") from error


def layer_grid(path: Path, most: int | None = None) -> Grid:
    """Read at most `most` rows through GDAL, with the geometry as the first column, or raise OSError.

    A Shapefile without geometry is a bare .dbf file.
    """
    dataset = open_vector(path if path.exists() and path.stat().st_size else path.with_suffix(".dbf"))
    with gdal_failures():
        layers = map(dataset.GetLayer, range(dataset.GetLayerCount()))
        layer = max(layers, key=lambda layer: layer.GetFeatureCount(), default=None)
        if layer is None:
            return []
        names = [field.GetName() for field in layer.schema]
        rows = [["", *names]]
        for feature in islice(layer, most and most - 1):
            geometry = feature.GetGeometryRef()
            cells = map(feature.GetFieldAsString, range(len(names)))
            rows.append([geometry.ExportToIsoWkt() if geometry else "", *cells])
    return rows


def _survives(old: str, new: str) -> bool:
    """Return whether a new cell holds what the old one did: the same text, or the same number."""
    if not old or old == new:
        return True
    if not (_NUMBER.fullmatch(old) and _NUMBER.fullmatch(new)):
        return False
    if old.isdigit() and new.isdigit():
        return False
    old_number, new_number = (float(text.replace(",", ".")) for text in (old, new))
    return math.isclose(old_number, new_number, rel_tol=1e-14)


def _rows_kept(old: Sequence[str], new: Sequence[str]) -> int:
    """Count the cells from the top of an old column that a new one keeps, up to the first that it loses."""
    pairs = enumerate(zip_longest(old, new, fillvalue=""))
    return next((row for row, (old_cell, new_cell) in pairs if not _survives(old_cell, new_cell)), len(old))


def _shown(cell: str) -> str:
    return f"'{cell}'" if len(cell) <= _LONGEST_SHOWN else f"'{cell[:_LONGEST_SHOWN]}…'"


def first_loss(old: Grid, new: Grid, results: Collection[str]) -> str:
    """Name the first thing in the old table that the new one lacks, or return an empty text if all survives.

    A column may move, and take the ending _own. The earlier `results` may get new values.
    """
    new_columns = list(zip_longest(*new, fillvalue=""))
    new_names = {column[0].lower() for column in new_columns}
    for name, *cells in zip_longest(*old, fillvalue=""):
        if name and not new_names & {name.lower(), own_name(name).lower()}:
            return f"{_shown(name)} in its first row"
        if name in results:
            continue
        kept = max((_rows_kept(cells, column[1:]) for column in new_columns), default=0)
        if kept < len(cells):
            return f"{_shown(cells[kept])} in " + (
                f"its column {_shown(name)}" if name else f"row {kept + 1}"
            )
    return ""

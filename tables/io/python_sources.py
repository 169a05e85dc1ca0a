"""Tables as a script has them: paths, dicts of columns, lists of rows, DataFrames and GeoDataFrames."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from importlib.util import find_spec
from numbers import Integral, Real
from pathlib import Path
from typing import Any

import numpy as np

from ...fieldfiles.text.text_table import HEADER_SEARCH_ROWS
from ...geodesy.errors import InputError
from ...geodesy.progress import Progress
from ..model.crs import crs_text
from ..model.fields import Field
from ..model.input_table import InputTable
from ..model.shapes import Shapes
from ..model.table import Table
from .geopackage_reader import read_geopackage
from .sheet_choice import choose_sheet
from .sources import Source, Vocabulary, with_real_header, with_text
from .text_files import TEXT_SUFFIXES, read_text
from .workbooks import read_sheets, sheet_table

_SHEET_SUFFIXES = {".xlsx", ".xls", ".ods"}


def source_of(given: Any, parameter: str) -> Source:
    """Return the source for what a script gave as a table: a path, or data in memory.

    A path may end in |layername=NAME and then in |encoding=NAME.
    """
    if isinstance(given, Source):
        return given
    if isinstance(given, (str, os.PathLike)):
        source, _, encoding = os.fspath(given).partition("|encoding=")
        file, _, layer = source.partition("|layername=")
        return _File(InputTable(layer or Path(file).stem, parameter, Table(())), Path(file), layer, encoding)
    return _Data(InputTable(parameter.lower(), parameter, Table(())), given)


def _holding(empty: InputTable, data: Table) -> InputTable:
    """Return the empty input table filled with `data`, in the CRS of its geometries."""
    return replace(empty, data=data, crs=data.shapes.crs if data.shapes else None)


@dataclass(frozen=True)
class _Data(Source):
    """A table that a script holds in memory."""

    given: Any

    def load(self, vocabulary: Vocabulary, progress: Progress) -> InputTable:
        return _holding(self.empty, as_table(self.given))


@dataclass(frozen=True)
class _File(Source):
    """A table in a file, whose suffix decides how it is read."""

    path: Path
    layer: str
    encoding: str

    def load(self, vocabulary: Vocabulary, progress: Progress) -> InputTable:
        suffix = self.path.suffix.lower()
        if not self.path.exists():
            raise InputError(f"there is no file {self.path}. Check its path.")
        if suffix in TEXT_SUFFIXES:
            text = read_text(self.path, vocabulary.sought, self.encoding, vocabulary.header)
            return with_text(self.empty, text, vocabulary)
        if suffix == ".gpkg":
            return _holding(self.empty, read_geopackage(self.path, self.layer, progress).table())
        if suffix in _SHEET_SUFFIXES:
            return with_real_header(self._sheet(vocabulary), vocabulary)
        return _holding(self.empty, as_table(self._read_with_geopandas()))

    def _sheet(self, vocabulary: Vocabulary) -> InputTable:
        """Read the named sheet of a workbook, or else the one whose header fits best."""
        sheets = read_sheets(self.path, self.layer)
        tops = {name: rows[: HEADER_SEARCH_ROWS + 1] for name, rows in sheets.items()}
        name, remarks = choose_sheet(tops, vocabulary.own)
        return replace(self.empty, data=sheet_table(sheets[name]), remarks=remarks if len(sheets) > 1 else ())

    def _read_with_geopandas(self) -> Any:
        """Read the file as a GeoDataFrame, and raise InputError if geopandas is absent or fails."""
        if find_spec("geopandas") is None:
            raise InputError(
                f"a {self.path.suffix} file needs geopandas. Install that, or use CSV or a GeoPackage."
            )
        try:
            import geopandas

            return geopandas.read_file(self.path, layer=self.layer or None)
        except Exception as error:  # each of its readers has errors of its own
            raise InputError(f"geopandas cannot read it: {error}") from error


def as_table(given: Any) -> Table:
    """Convert a DataFrame, a dict of columns or a list of rows to a table."""
    if isinstance(given, Table):
        return given
    if hasattr(given, "columns") and hasattr(given, "index"):
        return _of_frame(given)
    if isinstance(given, Mapping):
        return _of_columns(given)
    if isinstance(given, Sequence) and all(isinstance(row, Mapping) for row in given):
        names = dict.fromkeys(name for row in given for name in row)
        return _of_columns({name: [row.get(name) for row in given] for name in names})
    raise InputError(f"a {type(given).__name__} is no table. Give a path, a dict of columns or a DataFrame.")


def _of_frame(frame: Any) -> Table:
    """Convert a DataFrame or GeoDataFrame to a table. An index that has a name becomes a column too."""
    if any(name is not None and name not in frame.columns for name in frame.index.names):
        frame = frame.reset_index()
    geometry = getattr(frame, "_geometry_column_name", None)
    fields = tuple(_field(str(name), values) for name, values in frame.items() if name != geometry)
    if geometry not in frame.columns:
        return Table(fields)
    wkb = [None if shape is None or shape.is_empty else shape.wkb for shape in frame[geometry]]
    crs = None if frame.crs is None else crs_text(frame.crs)
    return Table(fields, Shapes.of(wkb, crs))


def _of_columns(given: Mapping[Any, Any]) -> Table:
    """Convert a dict of columns to a table. A single value is repeated in every row."""
    sizes = {name: len(values) for name, values in given.items() if not _is_single(values)}
    if len(set(sizes.values())) > 1:
        lengths = ", ".join(f"'{name}' has {size}" for name, size in sizes.items())
        raise InputError(f"its columns differ in length: {lengths}. Give each a value for every row.")
    count = max(sizes.values(), default=1)
    return Table(
        tuple(
            _field(str(name), [values] * count if name not in sizes else values)
            for name, values in given.items()
        )
    )


def _is_single(values: Any) -> bool:
    return isinstance(values, str) or not hasattr(values, "__len__") or getattr(values, "ndim", 1) == 0


def _field(name: str, column: Any) -> Field:
    """Convert a sequence of values to a field. What is masked, None, NaN or pandas's NA is empty."""
    if hasattr(column, "isna"):
        empty = column.isna().to_numpy()
        is_plain = isinstance(column.dtype, np.dtype) and column.dtype.kind in "fiu"
        values = column.to_numpy() if is_plain else column.astype(object).to_numpy()
    elif isinstance(column, np.ndarray):
        empty = np.ma.getmaskarray(column)
        values = np.ma.getdata(column)
    else:
        # An array without dimensions stands for its one value.
        unwrapped = [cell[()] if isinstance(cell, np.ndarray) else cell for cell in column]
        values = Field.of_cells(name, object, unwrapped).values
        empty = np.zeros(len(values), dtype=bool)
    if values.ndim != 1:
        raise InputError(f"the column '{name}' has the shape {values.shape}. Give one value for each row.")
    if values.dtype.kind == "f":
        return Field(name, float, np.where(empty, np.nan, values).astype(float), empty | np.isnan(values))
    if values.dtype.kind in "iu":
        return Field(name, int, np.where(empty, 0, values).astype(np.int64), empty)
    if values.dtype.kind == "U":
        return Field.of_texts(name, np.where(empty, "", values))
    if values.dtype.kind == "M":
        values = values.astype("datetime64[us]")  # finer ones would become whole numbers
    cells = [
        None if is_empty or cell is np.ma.masked or (cell != cell) is True else cell
        for cell, is_empty in zip(values.tolist(), empty)
    ]
    return Field.of_cells(name, _kind(cells), cells)


def _kind(cells: list[Any]) -> type:
    """Return the first of str, int, float and object that holds all the cells. Booleans are objects."""
    types = set(map(type, cells)) - {type(None)}
    if all(issubclass(cell_type, str) for cell_type in types):
        return str
    if bool in types or not all(issubclass(cell_type, Real) for cell_type in types):
        return object
    return int if all(issubclass(cell_type, Integral) for cell_type in types) else float

"""A table of columns, with or without geometry."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ...geodesy.arrays import Array
from ...geodesy.errors import listing
from ..staging import replacing
from .csv_writer import write_csv
from .fields import Field
from .shapes import Shapes


@dataclass(frozen=True, eq=False, repr=False)
class Table:
    """Named columns of equal length, and perhaps a geometry for each row.

    `table["h_adj"]` is a column as an array, with NaN for an empty number and None for an empty text.
    """

    fields: tuple[Field, ...]
    shapes: Shapes | None = None

    def __len__(self) -> int:
        if self.fields:
            return len(self.fields[0])
        return len(self.shapes.wkb) if self.shapes else 0

    @property
    def names(self) -> list[str]:
        return [field.name for field in self.fields]

    def keys(self) -> list[str]:
        """Return the columns' names, so that `dict(table)` works."""
        return self.names

    def __iter__(self) -> Iterator[str]:
        return iter(self.names)

    def field(self, name: str) -> Field:
        """Return the field of this name, or raise a KeyError that lists the names."""
        for field in self.fields:
            if field.name == name:
                return field
        raise KeyError(f"There is no column '{name}'. The columns are: {listing(self.names, 40)}.")

    def __getitem__(self, name: str) -> Array:
        field = self.field(name)
        if not field.is_numeric:
            return field.objects()
        return field.numbers() if field.empty.any() else field.values.copy()

    def __repr__(self) -> str:
        return f"<Table of {len(self):,} rows: {listing(self.names, 40)}>"

    def take(self, rows: Array) -> Table:
        """Return a table of the rows with these indices."""
        return Table(tuple(field.take(rows) for field in self.fields), self.shapes and self.shapes.take(rows))

    def to_csv(self, path: str | Path) -> None:
        """Save the columns as CSV in UTF-8. An existing file is replaced only once the new one is whole."""
        with replacing(Path(path)) as draft:
            write_csv(self.fields, draft)

    def to_pandas(self) -> Any:
        """Return the columns as a DataFrame. This needs pandas."""
        import pandas

        return pandas.DataFrame(dict(self))

    def to_geopandas(self) -> Any:
        """Return the columns and geometries as a GeoDataFrame. This needs geopandas."""
        import geopandas

        wkb = self.shapes.wkb if self.shapes else [None] * len(self)
        geometry = geopandas.GeoSeries.from_wkb(list(wkb), crs=self.shapes and self.shapes.crs)
        return geopandas.GeoDataFrame(self.to_pandas(), geometry=geometry)

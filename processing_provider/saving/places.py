"""Where a table is stored: a file, a layer or sheet within one, or a table of a database server."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

from qgis.core import QgsDataSourceUri, QgsMapLayer, QgsProviderRegistry

from ...tables.staging import folded
from .gdal_calls import layer_names

DATABASE_SUFFIXES = frozenset({".gpkg", ".sqlite", ".db"})
WORKBOOK_SUFFIXES = frozenset({".xlsx", ".ods"})
SERVERS = frozenset({"postgres", "mssql", "oracle", "hana"})
# The files that belong to a dataset beside its main one.
_COMPANIONS = {
    ".shp": (".shx", ".dbf", ".prj", ".cpg", ".qpj", ".qix", ".sbn", ".sbx"),
    ".csv": (".csvt",),
    ".gml": (".xsd", ".gfs"),
    ".tab": (".map", ".id", ".ind"),
}


def holds_several_tables(path: Path) -> bool:
    return path.suffix.lower() in DATABASE_SUFFIXES | WORKBOOK_SUFFIXES


def companions(path: Path) -> list[Path]:
    """Return the files that belong to a dataset beside its main one, whether they exist or not."""
    return [path.with_suffix(suffix) for suffix in _COMPANIONS.get(path.suffix.lower(), ())]


def is_same_file(first: Path, second: Path) -> bool:
    """Return whether two paths lead to one file, which need not exist yet."""
    if first.exists() and second.exists():
        return first.samefile(second)
    return folded(first.resolve()) == folded(second.resolve())


@dataclass(frozen=True)
class Place:
    """Says where a table is stored.

    Without a `table` it is the whole file; without a `path`, on a `server`.
    """

    path: Path | None
    table: str = ""
    server: str = ""

    @classmethod
    def on_server(cls, provider: str, uri: str) -> Place:
        """Return the place of the table that a database provider's URI names."""
        parts = QgsDataSourceUri(uri)
        # One host has many spellings, so it is left out: a needless refusal costs less than a lost table.
        server = f"{provider} {parts.service() or parts.database()}"
        return cls(None, f"{parts.schema() or 'public'}.{parts.table()}", server)

    @classmethod
    def file_of(cls, layer: QgsMapLayer) -> Place | None:
        """Return the whole file that a layer is stored in, without opening it, or None if there is none."""
        provider = layer.providerType()
        path = Path(QgsProviderRegistry.instance().decodeUri(provider, layer.source()).get("path") or "")
        return cls(path) if provider != "memory" and path.is_file() else None

    @classmethod
    def of_layer(cls, layer: QgsMapLayer) -> Place | None:
        """Return where a layer is stored, or None for a layer in memory or on the web."""
        provider = layer.providerType()
        if provider in SERVERS:
            return cls.on_server(provider, layer.source())
        parts = QgsProviderRegistry.instance().decodeUri(provider, layer.source())
        path = Path(parts.get("path") or "")
        if provider == "memory" or not path.is_file():
            return None
        if provider == "gdal" or not holds_several_tables(path):
            return cls(path, (parts.get("layerName") or "") if holds_several_tables(path) else "")
        table = parts.get("layerName")
        if not table:
            number = parts.get("layerId") or 0
            table = next(iter(layer_names(path)[number:]), "")
        return cls(path, table)

    def __str__(self) -> str:
        if self.path is None:
            return f"the table {self.table}"
        return f"{self.path}|layername={self.table}" if self.table else str(self.path)

    @property
    def files(self) -> list[Path]:
        return [self.path, *companions(self.path)] if self.path else []

    def overlaps(self, other: Place) -> bool:
        """Return whether writing to one place would destroy the other."""
        if self.path is None or other.path is None:
            return self == other
        if self.table and other.table:
            return self.table.lower() == other.table.lower() and is_same_file(self.path, other.path)
        return any(is_same_file(ours, theirs) for ours in self.files for theirs in other.files)


@dataclass(frozen=True)
class Claim:
    """Marks a place as read by an input. `is_whole` says that no filter or selection leaves rows out."""

    parameter: str
    place: Place
    is_whole: bool = True

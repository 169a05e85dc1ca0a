"""Saves tables in a GeoPackage outside a Processing run, as safely as a run saves its outputs."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from pathlib import Path

from qgis.core import QgsProcessingContext

from ...geodesy.progress import SILENT
from ...tables.model.table import Table
from ...tables.staging import check_may_write, not_written
from . import saver
from .changes import DatabaseFile, LayerFile, Output
from .destinations import Destination
from .geopackages import is_database
from .places import Place


def save_geopackage(
    path: Path, tables: Mapping[str, Table], last_step: Callable[[], None] = lambda: None
) -> None:
    """Write a GeoPackage with a layer for each of the `tables`, in place of any file at `path`.

    `last_step` runs once the file is in place. If that or the writing fails, the earlier file is back.
    """
    _save(LayerFile, path, tables, last_step)


def update_geopackage(path: Path, tables: Mapping[str, Table]) -> None:
    """Replace these `tables` in a GeoPackage, all or none, and keep its others. It is made if need be."""
    _save(DatabaseFile if is_database(path) else LayerFile, path, tables, lambda: None)


def _save(
    kind: type[LayerFile | DatabaseFile],
    path: Path,
    tables: Mapping[str, Table],
    last_step: Callable[[], None],
) -> None:
    context = QgsProcessingContext()
    outputs = [
        Output(Destination(name, Place(path, name), driver="GPKG"), table) for name, table in tables.items()
    ]
    change = kind(path, outputs, context.transformContext(), ())
    change.subject = "The file"
    try:
        check_may_write(change.path)
    except OSError as error:
        raise not_written(change.subject, path, error) from error
    saver.save([change], context, SILENT, last_step)

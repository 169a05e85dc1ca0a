"""Tells which columns of a layer Plumbline wrote, and marks those that the user saves from edit mode."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from qgis.core import QgsVectorLayer
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QObject

from ...computations.registry import CATALOGUE
from ..saving import marks
from ..saving.earlier_results import mark_after_writing, result_columns
from ..saving.places import DATABASE_SUFFIXES, Place
from ..saving.server_tables import ADDED_COMMENT


def _database_table(layer: QgsVectorLayer) -> tuple[Path, str] | None:
    """Return the file and the name of a layer's table, or None unless it lies in a database file."""
    place = Place.of_layer(layer)
    if place is None or place.path is None or place.path.suffix.lower() not in DATABASE_SUFFIXES:
        return None
    return place.path, place.table


def written_by_plumbline(layer: QgsVectorLayer) -> set[str]:
    """Return the names of a layer's columns that hold earlier results, saved or not.

    Where the format has no room for a mark, the names alone tell.
    """
    names = layer.fields().names()
    if layer.providerType() == "postgres":
        commented = {field.name() for field in layer.fields() if field.comment() == ADDED_COMMENT}
        return result_columns(names, None) | commented
    table = _database_table(layer)
    if table is None:
        return CATALOGUE.layouts.earlier_results(names)
    path, name = table
    mark = None
    with suppress(OSError), marks.opened(path) as execute:  # a locked file counts as unmarked
        mark = marks.MarkedTable(execute, name).read()
    unsaved = {name for pending in layer.findChildren(_PendingMark) for name in pending.filled}
    return result_columns(names, mark) | unsaved.intersection(names)


def mark_when_saved(layer: QgsVectorLayer, filled: Sequence[str]) -> None:
    """Have the columns that Plumbline has `filled` in a layer's edit buffer marked, once that is saved."""
    if _database_table(layer):
        pending = layer.findChild(_PendingMark) or _PendingMark(layer)
        pending.filled = list(dict.fromkeys([*pending.filled, *filled]))


class _PendingMark(QObject):
    """Marks a layer's table when its edits are saved. It lives as long as the layer."""

    def __init__(self, layer: QgsVectorLayer) -> None:
        super().__init__(layer)
        sip.transferto(self, self)  # else it would go with the layer's Python wrapper, which may go first
        self.filled: list[str] = []
        layer.afterCommitChanges.connect(self._write)
        layer.afterRollBack.connect(self._forget)

    def _forget(self) -> None:
        self.filled = []

    def _write(self) -> None:
        """Write the mark. If the file is locked, the columns stay pending until the next save."""
        layer = sip.cast(self.parent(), QgsVectorLayer)
        place = _database_table(layer) if self.filled else None  # the layer may have moved to another file
        if place is None:
            return
        path, table_name = place
        with suppress(OSError):
            with marks.opened(path) as execute:
                table = marks.MarkedTable(execute, table_name)
                names = table.names()
                filled = [name for name in names if name in self.filled]  # Undo may have removed some
                others = [name for name in names if name not in filled]
                if filled and (mark := mark_after_writing(others, filled, table.read())):
                    table.write(mark)
            self._forget()

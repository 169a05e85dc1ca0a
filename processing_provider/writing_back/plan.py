"""Works out what writing results to a layer would change, without changing anything."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from qgis.core import QgsFeatureRequest, QgsField, QgsFields, QgsVectorLayer

from ...computations.registry import CATALOGUE
from ...fieldfiles.text.values import header_key, parse_id, tidy
from ...geodesy.errors import InputError, listing
from ...geodesy.progress import Progress
from ...tables.model import columns
from ...tables.model.fields import Field
from ...tables.model.ownership import Layouts, calculated_name, shortened, twin_among
from ...tables.model.table import Table
from ..compat import plain, tr
from ..layers import title_of
from ..saving.places import Place
from .marking import written_by_plumbline
from .targets import check_writable, field_for, fitted, is_shapefile

_KEYS = (
    (columns.FROM_ID, columns.TO_ID, columns.SET_ID),
    (columns.FROM_ID, columns.TO_ID),
    (columns.ID,),
    (columns.NAME,),
)
ID_NAMES = {column.name for key in _KEYS for column in key}
_DERIVED = (QgsFields.FieldOrigin.OriginJoin, QgsFields.FieldOrigin.OriginExpression)
_ROWS_PER_CHECK = 5000


@dataclass(frozen=True)
class ColumnChange:
    """Lists the cells that change in one column: the features' ids and keys, and the old and new values.

    `beside` names the user's column that this result leaves alone by taking another name. `is_users` says
    that the column being written is the user's own. A column that `was_prepared` stood ready: it was empty,
    and has a name that only a result has.
    """

    name: str
    new_field: QgsField | None
    fids: list[int]
    keys: list[str]
    old: list[Any]
    new: list[Any]
    beside: str = ""
    is_users: bool = False
    was_prepared: bool = False

    @cached_property
    def overwritten(self) -> list[tuple[str, Any, Any]]:
        """Return the key, old value and new value of every cell that holds something now."""
        cells = zip(self.keys, self.old, self.new)
        return [(key, old, new) for key, old, new in cells if old not in (None, "")]

    @property
    def does_something(self) -> bool:
        return bool(self.fids) or (self.new_field is not None and not self.beside)


def filled_names(changes: Sequence[ColumnChange]) -> list[str]:
    """Return the names of the columns that become Plumbline's by these changes."""
    return [change.name for change in changes if change.new_field is not None or change.was_prepared]


def shown(value: Any) -> str:
    """Format a cell's value for a message."""
    if value is None:
        return "NULL"
    return f"{value:.10g}" if isinstance(value, float) else str(value)


def result_names(source: Table, target: QgsVectorLayer, layouts: Layouts) -> list[str]:
    """Return the names of the columns that the last run on `source` computed.

    For a table that is no whole output, these are the columns that are named like results. Failing those,
    they are all that the target lacks.
    """
    names = layouts.latest_results(source.names)
    if not names:
        earlier = layouts.earlier_results(source.names)
        names = [
            name for name in source.names if name in earlier or name in layouts.names - set(layouts.read)
        ]
    if not names:
        return [
            name
            for name in source.names
            if target.fields().lookupField(name) < 0 and name.lower() not in ("fid", *ID_NAMES)
        ]
    return [name for name in names if name not in (*ID_NAMES, columns.HEIGHT.name)]


def _guess_keys(source: list[str], target: list[str]) -> tuple[list[str], list[str]]:
    """Return the names, in the source and in the target, of the most specific key that both have."""
    for key in _KEYS:
        source_key = [source[index] for column in key for index in column.find(source)[:1]]
        target_key = [target[index] for column in key for index in column.find(target)[:1]]
        if len(source_key) == len(target_key) == len(key):
            return source_key, target_key
    raise InputError(tr("The two layers share no id column. Choose the key fields."))


def _indices(names: list[str], wanted: Sequence[str], layer: str) -> list[int]:
    """Return the indices of the wanted columns, whatever their case, and refuse any that the layer lacks."""
    lower = [name.lower() for name in names]
    if lacking := [name for name in wanted if name.lower() not in lower]:
        raise InputError(tr("Layer '{}' has no column {}. Choose another.").format(layer, listing(lacking)))
    return [lower.index(name.lower()) for name in wanted]


def _rows_by_key(key_columns: list[list[Any]], layer: str) -> dict[str, int]:
    """Return the row of each key, skipping empty keys and refusing repeated ones."""
    ids = (
        [parse_id(tidy(cell) if isinstance(cell, str) else cell) for cell in cells] for cells in key_columns
    )
    rows: dict[str, int] = {}
    for row, parts in enumerate(zip(*ids)):
        key = " → ".join(parts)
        if any(parts) and rows.setdefault(key, row) != row:
            problem = tr(
                "Layer '{}', rows {} and {}: duplicate key '{}'. Make the keys unique, or choose other key "
                "fields, such as fid. Nothing was changed."
            )
            raise InputError(problem.format(layer, rows[key] + 1, row + 1, key))
    return rows


def _is_same(old: Any, new: Any) -> bool:
    return abs(old - new) < 1e-10 if isinstance(old, float) and isinstance(new, float) else bool(old == new)


class Pairing:
    """Pairs each row of a result with the feature of the target that has its key."""

    def __init__(
        self,
        source: Table,
        title: str,
        target: QgsVectorLayer,
        keys: tuple[Sequence[str], Sequence[str]],
        progress: Progress,
    ) -> None:
        """Match the rows by `keys`, the key fields of the source and of the target.

        Either or both may be empty.
        """
        check_writable(target)
        self._source = source
        self._title = title
        self._target = target
        self._names = target.fields().names()
        place = Place.of_layer(target)
        self._earlier = written_by_plumbline(target)
        target_title = title_of(target, place)
        source_key, target_key = keys if any(keys) else _guess_keys(source.names, self._names)
        source_key, target_key = source_key or target_key, target_key or source_key
        if len(source_key) != len(target_key):
            raise InputError(tr("Choose as many key fields in the source as in the target."))
        self._key_fields = _indices(self._names, target_key, target_title)
        fids, self._attributes = _read(target, progress)
        source_rows = _rows_by_key([self._source_field(name).cells() for name in source_key], title)
        target_rows = _rows_by_key([self._present(index) for index in self._key_fields], target_title)
        self.matched = [key for key in source_rows if key in target_rows]
        self.unmatched = [key for key in source_rows if key not in target_rows]
        if not self.matched:
            problem = tr("No key of '{}' occurs in '{}'. Check the key fields. Nothing was changed.")
            raise InputError(problem.format(title, target_title))
        self._source_rows = [source_rows[key] for key in self.matched]
        self._target_rows = [target_rows[key] for key in self.matched]
        self._fids = [fids[row] for row in self._target_rows]

    def _source_field(self, name: str) -> Field:
        return self._source.fields[_indices(self._source.names, [name], self._title)[0]]

    def _present(self, index: int) -> list[Any]:
        """Return the values that a column of the target holds now."""
        return [plain(row[index]) for row in self._attributes]

    def _index(self, name: str) -> int | None:
        """Return the index of the target's column of that name, whatever its case, or None."""
        return next(
            (index for index, present in enumerate(self._names) if present.lower() == name.lower()), None
        )

    def change(self, name: str, into: str = "", beside: str = "", is_users: bool = False) -> ColumnChange:
        """Work out the change that writes the source's column `name` to `into`, or to its namesake."""
        field = self._source_field(name)
        index = self._index(into or name)
        if index is None:
            column = field_for(into or field.name, field.kind, self._target)
            old: list[Any] = [None] * len(self.matched)
        else:
            self._check_column(index)
            column = self._target.fields().at(index)
            old = [plain(self._attributes[row][index]) for row in self._target_rows]
        cells = field.cells()
        new = fitted([cells[row] for row in self._source_rows], column, self._target)
        changed = [row for row, same in enumerate(map(_is_same, old, new)) if not same]
        return ColumnChange(
            name=column.name(),
            new_field=column if index is None else None,
            fids=[self._fids[row] for row in changed],
            keys=[self.matched[row] for row in changed],
            old=[old[row] for row in changed],
            new=[new[row] for row in changed],
            beside=beside,
            is_users=is_users,
            was_prepared=index is not None and self._is_prepared(index),
        )

    def _is_prepared(self, index: int) -> bool:
        """Return whether a column of the target is empty, and has a name that only a result has."""
        is_for_result = CATALOGUE.layouts.is_result_only(self._names[index])
        return is_for_result and all(plain(row[index]) in (None, "") for row in self._attributes)

    def _check_column(self, index: int) -> None:
        """Refuse to write to a key, a joined column or a virtual one."""
        is_derived = self._target.fields().fieldOrigin(index) in _DERIVED
        if is_derived or index in self._key_fields or index in self._target.primaryKeyAttributes():
            problem = tr(
                "Layer '{}', column '{}' is a key, joined or virtual, so it cannot be written. "
                "Nothing was changed."
            )
            raise InputError(problem.format(self._target.name(), self._names[index]))

    def named_changes(self, names: Sequence[str], layouts: Layouts, progress: Progress) -> list[ColumnChange]:
        """Work out the changes to columns that the user named, which are written whatever they hold."""
        users = {name.lower() for name in self._users_columns()}
        return [self.change(name, is_users=name.lower() in users) for name in progress.each(names)]

    def default_changes(
        self, names: Sequence[str], layouts: Layouts, progress: Progress, with_empty: bool = False
    ) -> list[ColumnChange]:
        """Work out changes that overwrite none of the user's own data.

        A wholly empty result is left out, so that it clears nothing, unless it is asked for `with_empty`.
        """
        computed = [
            name for name in names if name == columns.NOTE.name or not self._source_field(name).empty.all()
        ]
        written = names if with_empty else computed
        users = self._users_columns()
        blocked = {
            name: users_column for name in written if (users_column := self._in_the_way(name, users, layouts))
        }
        # Observations are right only together: a levelled dh must not get the error of a computed one.
        observed = [
            name
            for name in computed
            if name in blocked and name in layouts.read and name != columns.ANGLE_UNIT.name
        ]
        if observed:
            observations = (
                name for name in computed if name in layouts.read and name != columns.ANGLE_UNIT.name
            )
            blocked = {**dict.fromkeys(observations, blocked[observed[0]]), **blocked}
        changes = []
        for name in progress.each(written):
            twin = shortened(calculated_name(name)) if is_shapefile(self._target) else calculated_name(name)
            into = twin_among(self._names, calculated_name(name)) or (twin if name in blocked else name)
            change = self.change(name, into, blocked.get(name, ""))
            # Notes that an earlier run may have written are now out of date, which is worth saying.
            if change.fids or not change.beside or name in self._earlier:
                changes.append(change)
        return changes

    def _users_columns(self) -> list[str]:
        """Return the target's columns that are no earlier results. Notes count, as users type there too."""
        earlier = self._earlier - {columns.NOTE.name}
        return [name for name in self._names if name not in earlier]

    def _in_the_way(self, name: str, users: Collection[str], layouts: Layouts) -> str:
        """Name the user's column, if any, that this result would overwrite or hide from a later run."""
        keys = layouts.read[name].keys if name in layouts.read else (header_key(name),)
        cells = self._source_field(name).cells()
        for users_column in (present for present in users if header_key(present) in keys):
            present = self._present(self._names.index(users_column))
            if all(cell in (None, "") for cell in present):
                continue
            pairs = (
                (present[target_row], cells[source_row])
                for target_row, source_row in zip(self._target_rows, self._source_rows)
            )
            if users_column.lower() != name or not all(_is_same(*pair) for pair in pairs):
                return users_column
        return ""


def _read(layer: QgsVectorLayer, progress: Progress) -> tuple[list[int], list[list[Any]]]:
    """Read the id and the attributes of each of a layer's features."""
    count = max(layer.featureCount(), 1)
    fids: list[int] = []
    attributes = []
    for feature in layer.getFeatures(QgsFeatureRequest().setFlags(QgsFeatureRequest.Flag.NoGeometry)):
        if not len(fids) % _ROWS_PER_CHECK:
            progress.update(min(len(fids) / count, 1))
        fids.append(feature.id())
        attributes.append(feature.attributes())
    return fids, attributes

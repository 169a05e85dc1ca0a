"""Copies result columns onto the user's own layer, as one edit that Undo reverts, or not at all."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from qgis.core import (
    QgsApplication,
    QgsFeatureRequest,
    QgsField,
    QgsFields,
    QgsVectorDataProvider,
    QgsVectorLayer,
)

from ..geodesy.errors import InputError, listing
from ..geodesy.formats.values import parse_id, tidy
from . import columns
from .framework.compat import field_kind, new_field, plain, tr
from .inputs.table import Table

_KEYS = (
    (columns.FROM_ID, columns.TO_ID, columns.SET_ID),
    (columns.FROM_ID, columns.TO_ID),
    (columns.ID,),
    (columns.NAME,),
)
_IDS = {column.name for key in _KEYS for column in key}
_SHAPEFILE_NAME, _SHAPEFILE_TEXT = 10, 254


@dataclass(frozen=True)
class ColumnChange:
    """`values` are by feature id. `overwritten` counts the values that are there and would change."""

    name: str
    new_field: QgsField | None
    values: dict[int, Any]
    overwritten: int
    examples: list[tuple[str, Any, Any]] = field(default_factory=list)

    @property
    def replaces_notes(self) -> bool:
        """A column of notes may be the user's own, so it is overwritten only on request."""
        return self.name.lower() == columns.NOTE.name and self.overwritten > 0


@dataclass(frozen=True)
class Changes:
    columns: list[ColumnChange]
    matched: int
    unmatched: list[str]


def result_names(source: Table, target: QgsVectorLayer) -> list[str]:
    """Plumbline's result columns in `source`, or else all that the target lacks."""
    provider = QgsApplication.processingRegistry().providerById("plumbline")
    computing = [each for each in provider.algorithms() if each.groupId() != "data"]
    results = {
        column.name
        for each in computing
        for output in getattr(each, "outputs", ())
        for column in output.columns
    }
    results -= _IDS | {columns.HEIGHT.name}
    lacking = [
        name
        for name in source.names
        if target.fields().lookupField(name) < 0 and name.lower() not in ("fid", *_IDS)
    ]
    return [name for name in source.names if name in results] or lacking


def _guess_keys(source: list[str], target: list[str]) -> tuple[list[str], list[str]]:
    for key in _KEYS:
        found = [
            [names[index] for column in key for index in column.find(names)[:1]] for names in (source, target)
        ]
        if len(found[0]) == len(found[1]) == len(key):
            return found[0], found[1]
    raise InputError(tr("The two layers share no id column. Choose the key fields."))


def _indices(names: list[str], wanted: Sequence[str], layer: str) -> list[int]:
    lower = [name.lower() for name in names]
    if lacking := [name for name in wanted if name.lower() not in lower]:
        raise InputError(tr("Layer '{}' has no column {}. Choose another.").format(layer, listing(lacking)))
    return [lower.index(name.lower()) for name in wanted]


def _by_key(rows: Sequence[Sequence[Any]], indices: list[int], layer: str) -> dict[str, int]:
    found: dict[str, int] = {}
    for row, values in enumerate(rows):
        parts = [
            parse_id(tidy(value) if isinstance(value, str) else plain(value))
            for value in (values[each] for each in indices)
        ]
        if any(parts) and found.setdefault(key := " → ".join(parts), row) != row:
            problem = tr(
                "Layer '{}', rows {} and {}: duplicate key '{}'. Make the keys unique. Nothing was changed."
            )
            raise InputError(problem.format(layer, found[key] + 1, row + 1, key))
    return found


def check_writable(target: QgsVectorLayer, adds_fields: bool) -> None:
    able, needed = target.dataProvider().capabilities(), QgsVectorDataProvider.Capability
    allowed = able & needed.ChangeAttributeValues and (able & needed.AddAttributes or not adds_fields)
    # Saving a CSV file rewrites all of it, in QGIS's own reading of its encoding and numbers.
    if target.readOnly() or not allowed or target.storageType() == "CSV":
        problem = tr(
            "Layer '{}' is read-only or a text file. Allow editing, or export it to a GeoPackage. "
            "Nothing was changed."
        )
        raise InputError(problem.format(target.name()))


def _fitted(value: Any, into: QgsField, target: QgsVectorLayer) -> Any:
    """The value as the field will hold it, if that loses nothing that matters."""
    if value is None:
        return None
    kind, is_shapefile = field_kind(into), "Shapefile" in target.storageType()
    try:
        fitted = kind(value) if kind else None
        if kind is str:
            fits = not 0 < into.length() < len(str(fitted).encode() if is_shapefile else str(fitted))
        else:
            stored = round(float(value), into.precision()) if is_shapefile or kind is int else float(value)
            fits = kind is not None and abs((int(value) if kind is int else stored) - float(value)) < 5e-5
            fits &= not is_shapefile or len(f"{float(value):.0f}") <= into.length()
    except ValueError:
        fits = False
    if not fits:
        problem = tr(
            "Layer '{}', column '{}' ({}) cannot hold '{}'. Rename or remove that column. "
            "Nothing was changed."
        )
        raise InputError(problem.format(target.name(), into.name(), into.displayType(), value))
    return fitted


def _field_for(given: QgsField, target: QgsVectorLayer) -> QgsField:
    made = new_field(given.name(), field_kind(given) or str)
    if "Shapefile" in target.storageType():
        if len(given.name().encode()) > _SHAPEFILE_NAME:
            raise InputError(
                tr("The name '{}' is too long for a Shapefile. Rename it. Nothing was changed.").format(
                    given.name()
                )
            )
        length, precision = {float: (20, 9), int: (10, 0)}.get(field_kind(made), (_SHAPEFILE_TEXT, 0))  # type: ignore[arg-type]
        made.setLength(length)
        made.setPrecision(precision)
    return made


def plan_changes(
    source: Table,
    target: QgsVectorLayer,
    names: Sequence[str],
    source_key: Sequence[str] = (),
    target_key: Sequence[str] = (),
) -> Changes:
    """What writing the columns `names` would do. Changes nothing."""
    fields = target.fields()
    check_writable(target, any(fields.lookupField(name) < 0 for name in names))
    if not (source_key or target_key):
        source_key, target_key = _guess_keys(source.names, fields.names())
    source_key, target_key = source_key or target_key, target_key or source_key
    if len(source_key) != len(target_key):
        raise InputError(tr("Choose as many key fields in the source as in the target."))
    features = list(target.getFeatures(QgsFeatureRequest().setFlags(QgsFeatureRequest.Flag.NoGeometry)))
    present, key_fields = (
        [feature.attributes() for feature in features],
        _indices(fields.names(), target_key, target.name()),
    )
    ours = _by_key(source.rows, _indices(source.names, source_key, source.title), source.title)
    theirs = _by_key(present, key_fields, target.name())
    matched = [key for key in ours if key in theirs]
    if not matched:
        problem = tr("No key of '{}' occurs in '{}'. Check the key fields. Nothing was changed.")
        raise InputError(problem.format(source.title, target.name()))
    changes = []
    for index in _indices(source.names, names, source.title):
        name = source.names[index]
        place = next((each for each, own in enumerate(fields.names()) if own.lower() == name.lower()), -1)
        derived = place >= 0 and fields.fieldOrigin(place) in (
            QgsFields.FieldOrigin.OriginJoin,
            QgsFields.FieldOrigin.OriginExpression,
        )
        if derived or place in key_fields or place in target.primaryKeyAttributes():
            problem = tr(
                "Layer '{}', column '{}' is a key, joined or virtual, so it cannot be written. "
                "Nothing was changed."
            )
            raise InputError(problem.format(target.name(), name))
        into = fields.at(place) if place >= 0 else _field_for(source.fields[index], target)
        triples = [
            (
                key,
                plain(present[theirs[key]][place]) if place >= 0 else None,
                _fitted(plain(source.rows[ours[key]][index]), into, target),
            )
            for key in matched
        ]
        changed = [(key, old, new) for key, old, new in triples if not _same(old, new)]
        lost = [each for each in changed if each[1] not in (None, "")]
        values = {features[theirs[key]].id(): new for key, _, new in changed}
        changes.append(ColumnChange(into.name(), None if place >= 0 else into, values, len(lost), lost[:5]))
    return Changes(changes, len(matched), [key for key in ours if key not in theirs])


def _same(old: Any, new: Any) -> bool:
    return abs(old - new) < 1e-10 if isinstance(old, float) and isinstance(new, float) else old == new


def apply_changes(target: QgsVectorLayer, changes: Sequence[ColumnChange]) -> None:
    """Leaves the layer in edit mode, with one new step on its undo stack."""
    was_editing = target.isEditable()
    if not was_editing and not target.startEditing():
        raise InputError(
            tr("Layer '{}' cannot be edited. Check that its file may be written.").format(target.name())
        )
    target.beginEditCommand(tr("Write Plumbline's results"))
    try:
        for change in changes:
            done = change.new_field is None or target.addAttribute(change.new_field)
            index = target.fields().indexOf(change.name)
            if not (
                done
                and all(
                    target.changeAttributeValue(fid, index, value) for fid, value in change.values.items()
                )
            ):
                problem = tr("Layer '{}' refused the column '{}'. Nothing was changed.")
                raise InputError(problem.format(target.name(), change.name))
    except BaseException:
        target.destroyEditCommand()
        if not was_editing:
            target.rollBack()
        raise
    target.endEditCommand()
    target.triggerRepaint()


def save_changes(target: QgsVectorLayer, changes: Sequence[ColumnChange]) -> None:
    """For a layer that nobody is editing. QGIS saves columns and values in separate steps, so after a
    failure the old state is put back."""
    provider, names = target.dataProvider(), target.fields().names()
    existing = {names.index(change.name): change.values for change in changes if change.new_field is None}
    request = QgsFeatureRequest().setFilterFids(list({fid for values in existing.values() for fid in values}))
    before = {each.id(): {index: each[index] for index in existing} for each in target.getFeatures(request)}
    apply_changes(target, changes)
    if target.commitChanges():
        return
    reasons = " ".join(" ".join(target.commitErrors()).split())[:500]
    target.rollBack()
    for fid, values in before.items():
        provider.changeAttributeValues({fid: values})
    added = [index for index, name in enumerate(provider.fields().names()) if name not in names]
    if added:
        provider.deleteAttributes(added)
    target.updateFields()
    raise InputError(tr("Layer '{}' could not be saved, and is as it was: {}").format(target.name(), reasons))

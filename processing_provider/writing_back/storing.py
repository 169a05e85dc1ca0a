"""Brings changes into a layer, whole or not at all: saved, or as edits that the user saves."""

from __future__ import annotations

import shutil
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

from qgis.core import QgsFeatureRequest, QgsVectorLayer

from ...geodesy.errors import InputError
from ...geodesy.progress import Progress
from ...tables.staging import Stage, check_not_cut, check_not_open
from ..compat import plain, tr
from ..saving import geopackages
from ..saving.places import DATABASE_SUFFIXES, Place
from . import database_columns
from .editing import apply_changes
from .marking import mark_when_saved
from .plan import ColumnChange, filled_names
from .targets import is_shapefile


def save_changes(target: QgsVectorLayer, changes: Sequence[ColumnChange], progress: Progress) -> None:
    """Save the changes in the safest way that the layer's format allows, and reload the layer."""
    place = Place.of_layer(target) if target.providerType() == "ogr" else None
    try:
        if place is None or place.path is None:
            _save_through_qgis(target, changes, progress)
        elif place.path.suffix.lower() in DATABASE_SUFFIXES:
            _save_to_database(place.path, place.table, changes, progress)
        else:
            with _backed_up(target, _attribute_file(target, place.path), changes):
                _commit(target, changes, progress)
                _check_saved(target, changes)
    except OSError as error:
        problem = tr("Layer '{}' could not be saved, and is as it was: {}")
        raise InputError(problem.format(target.name(), error.strerror or error)) from error
    _reload(target)


def _reload(target: QgsVectorLayer) -> None:
    target.reload()
    target.updateFields()
    target.triggerRepaint()


def by_feature(
    changes: Sequence[ColumnChange], indices: Sequence[int], old: bool = False
) -> dict[int, dict[int, Any]]:
    """Regroup the new values, or the `old` ones, by feature id and then by field index."""
    values: dict[int, dict[int, Any]] = {}
    for change, index in zip(changes, indices):
        for fid, value in zip(change.fids, change.old if old else change.new):
            values.setdefault(fid, {})[index] = value
    return values


def _save_to_database(path: Path, name: str, changes: Sequence[ColumnChange], progress: Progress) -> None:
    """Save the changes in one transaction. QGIS would save the new columns and the values separately."""
    with closing(geopackages.Transaction(path)) as transaction:
        database_columns.store(transaction.dataset, name, changes, progress)
        transaction.commit()


def _commit(target: QgsVectorLayer, changes: Sequence[ColumnChange], progress: Progress) -> None:
    """Edit the layer and commit the edits, or roll them back and raise OSError."""
    apply_changes(target, changes, progress.part(0, 0.7))
    if not target.commitChanges():
        reasons = " ".join(" ".join(target.commitErrors()).split())[:500]
        target.rollBack()
        raise OSError(reasons)


def _save_through_qgis(target: QgsVectorLayer, changes: Sequence[ColumnChange], progress: Progress) -> None:
    """Commit the changes through the layer's provider. After a failure, restore the values and columns."""
    provider = target.dataProvider()
    names = provider.fields().names()
    try:
        _commit(target, changes, progress)
    except OSError:
        existing = [change for change in changes if change.new_field is None]
        provider.changeAttributeValues(
            by_feature(existing, [names.index(change.name) for change in existing], old=True)
        )
        if added := [index for index, name in enumerate(provider.fields().names()) if name not in names]:
            provider.deleteAttributes(added)
        target.updateFields()
        raise


def _attribute_file(target: QgsVectorLayer, path: Path) -> Path:
    """Return the file that holds a layer's attributes, which is the only one that changes."""
    suffix = {".shp": ".dbf", ".SHP": ".DBF", ".tab": ".dat", ".TAB": ".DAT"}.get(path.suffix, path.suffix)
    return path.with_suffix(suffix).resolve()


def _try_disk_space(
    file: Path, target: QgsVectorLayer, changes: Sequence[ColumnChange], stage: Stage
) -> None:
    """Write a file as large as this one will be. A Shapefile grows in place, and a full disk ruins it."""
    per_row = sum(change.new_field.length() or 40 for change in changes if change.new_field is not None)
    size = file.stat().st_size + (per_row * max(target.featureCount(), 1))
    ballast = stage.drafts / "room"
    with ballast.open("wb") as opened:
        for _ in range(0, size, 65_536):
            opened.write(bytes(65_536))
    check_not_cut(ballast)
    ballast.unlink()


def edit_layer(target: QgsVectorLayer, changes: Sequence[ColumnChange], progress: Progress) -> None:
    """Put the changes into the layer's edit buffer as one step of Undo, for the user to save."""
    _check_room(target, changes)
    apply_changes(target, changes, progress)
    mark_when_saved(target, filled_names(changes))


def _check_room(target: QgsVectorLayer, changes: Sequence[ColumnChange]) -> None:
    """Refuse edits to a Shapefile for which the disk has no room. The user saves them later, unguarded."""
    place = Place.of_layer(target)
    if place is None or place.path is None or not is_shapefile(target):
        return
    file = _attribute_file(target, place.path)
    try:
        with closing(Stage(file)) as stage:
            _try_disk_space(file, target, changes, stage)
    except OSError as error:
        problem = tr("There is no room to save layer '{}' with the results: {}. Nothing was changed.")
        raise InputError(problem.format(target.name(), error.strerror or error)) from error


@contextmanager
def _backed_up(target: QgsVectorLayer, file: Path, changes: Sequence[ColumnChange]) -> Iterator[None]:
    """Give the file its old bytes back after a failure within. It is not swapped, since QGIS has it open."""
    check_not_open(file)
    stage = Stage(file)
    backup = stage.backups / file.name
    try:
        shutil.copyfile(file, backup)
        _try_disk_space(file, target, changes, stage)
        stage.start_journal()
    except BaseException:
        stage.close()
        raise
    try:
        yield
    except BaseException as error:
        _reload(target)  # whatever GDAL still holds back is written now, not after the old bytes
        try:
            with backup.open("rb") as old, file.open("r+b" if file.exists() else "wb") as opened:
                shutil.copyfileobj(old, opened)
                opened.truncate()
        except OSError:
            stage.abandon()
            problem = tr("Layer '{}' could not be saved, and may be damaged. Its earlier file is kept as {}.")
            raise InputError(problem.format(target.name(), backup)) from error
        _reload(target)
        stage.close()
        raise
    stage.close()


def _check_saved(target: QgsVectorLayer, changes: Sequence[ColumnChange]) -> None:
    """Read the file again and check that the values arrived. GDAL does not report every failed write."""
    saved = QgsVectorLayer(target.source().partition("|subset=")[0], "", "ogr")
    indices = [saved.fields().indexOf(change.name) for change in changes]
    if not saved.isValid() or -1 in indices:
        raise OSError("the file was not written whole")
    expected = by_feature(changes, indices)
    for feature in saved.getFeatures(QgsFeatureRequest().setFlags(QgsFeatureRequest.Flag.NoGeometry)):
        for index, value in expected.pop(feature.id(), {}).items():
            if value not in (None, "") and plain(feature[index]) is None:
                raise OSError("the file was not written whole")
    if expected:
        raise OSError("the file was not written whole")

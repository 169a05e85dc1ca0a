"""Drafts every output, and only then puts them all in place."""

from __future__ import annotations

import traceback
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from qgis.core import QgsProcessingContext, QgsProcessingException, QgsProcessingUtils, QgsRasterLayer
from qgis.PyQt.QtCore import QThread

from ...geodesy.errors import InputError
from ...geodesy.progress import Progress
from ...tables.staging import not_written
from ..call import Call
from . import geopackages
from .changes import AppendedRows, Change, DatabaseFile, LayerFile, Output, TemporaryLayer
from .destinations import Destination, layers_at
from .places import DATABASE_SUFFIXES, Claim, Place, is_same_file
from .servers import ServerTable


def changes_for(call: Call, outputs: Sequence[Output], claims: Sequence[Claim]) -> list[Change]:
    """Return one change for each file or table. Appending is the hardest to take back, so it comes last."""
    changes: list[Change] = []
    appended: list[Change] = []
    files: dict[Path, list[Output]] = {}
    for output in outputs:
        place = output.destination.place
        if place is None:
            changes.append(TemporaryLayer(call, output))
        elif output.destination.appends:
            appended.append(AppendedRows(call, output))
        elif place.path is None:
            changes.append(ServerTable(output, call.context))
        else:
            path = next((listed for listed in files if is_same_file(listed, place.path)), place.path)
            files.setdefault(path, []).append(output)
    for path, file_outputs in files.items():
        inputs = [
            claim.place.path
            for claim in claims
            if claim.place.path and not is_same_file(claim.place.path, path)
        ]
        transforms = call.context.transformContext()
        change = LayerFile(path, file_outputs, transforms, inputs)  # first, to notice a file that comes now
        if path.suffix.lower() in DATABASE_SUFFIXES and geopackages.is_database(path):
            change = DatabaseFile(path, file_outputs, transforms, inputs)
        changes.append(change)
    return [*changes, *appended]


@contextmanager
def _naming_failures(change: Change) -> Iterator[None]:
    """Turn a failure within into an InputError that names the change's output and place."""
    try:
        yield
    except (OSError, QgsProcessingException) as error:
        raise not_written(
            change.subject, change.place, "the disk is full" if change.lacks_room() else error
        ) from error


def save(
    changes: Sequence[Change],
    context: QgsProcessingContext,
    progress: Progress,
    last_step: Callable[[], None] = lambda: None,
) -> dict[str, str]:
    """Make all the changes or none, and return the outputs' addresses.

    `last_step` runs when all are in place. If it fails, they are taken back too.
    """
    to_load = context.layersToLoadOnCompletion()
    try:
        _make(changes, progress)
        last_step()
    except BaseException as error:
        context.setLayersToLoadOnCompletion(to_load)
        _take_back(changes, error)
        raise
    for change in changes:
        change.close()
    return {name: address for change in changes for name, address in change.results.items()}


def _make(changes: Sequence[Change], progress: Progress) -> None:
    """Draft every change, then apply every change, and then commit them."""

    def share(number: int, start: float, stop: float) -> Progress:
        return progress.part(start, stop).part(number / len(changes), (number + 1) / len(changes))

    for number, change in enumerate(changes):
        with _naming_failures(change):
            progress.update(0.8 * number / len(changes))
            change.draft(share(number, 0, 0.8))
    for database in [change for change in changes if isinstance(change, DatabaseFile)][:-1]:
        with _naming_failures(database):
            database.back_up()
    progress.update(0.8)
    for number, change in enumerate(changes):
        with _naming_failures(change):
            change.apply(share(number, 0.8, 1))
    progress.check()
    for change in changes:
        with _naming_failures(change):
            change.commit()


def _close_files_held_by(error: BaseException | None) -> None:
    """Clear a traceback's local variables, since GDAL closes a file only when its last reference goes."""
    while error is not None:
        traceback.clear_frames(error.__traceback__)
        error = error.__cause__ or error.__context__


def _take_back(changes: Sequence[Change], cause: BaseException) -> None:
    """Undo the changes, the last first. Raise InputError if any cannot be undone, and keep its backup."""
    _close_files_held_by(cause)
    stuck = []
    for change in reversed(changes):
        try:
            change.undo()
        except OSError as error:
            stuck.append(f"{change.place} ({error})")
        else:
            change.close()
    if stuck:
        problem = str(cause).replace(" Nothing was changed.", "")
        raise InputError(
            f"{problem} Then {' and '.join(stuck)} could not be put back. "
            "The earlier data are kept beside it, in a folder or table named after Plumbline."
        ) from cause


def load_on_completion(
    destination: Destination, address: str, label: str, context: QgsProcessingContext
) -> None:
    """Have a saved output loaded into the project, as Processing does for the layers that it creates."""
    definition = destination.definition
    if (
        definition is None
        or definition.destinationProject is None
        or context.willLoadLayerOnCompletion(address)
    ):
        return
    name = definition.destinationName or label
    hint = QgsProcessingUtils.LayerHint.Vector
    details = QgsProcessingContext.LayerDetails(name, definition.destinationProject, destination.name, hint)
    context.addLayerToLoadOnCompletion(address, details)


def refresh_layers(destination: Destination, context: QgsProcessingContext) -> None:
    """Reload the open layers of a destination, which would go on showing the table that was replaced."""
    if destination.place is None:
        return
    for layer in layers_at(destination.place, context):
        if layer.thread() is QThread.currentThread():
            layer.reload()
            layer.updateFields()
            layer.triggerRepaint()


def refresh_rasters(destination: Destination, context: QgsProcessingContext) -> None:
    """Open the project's layers of a raster again, which would go on showing the file that was replaced."""
    project = context.project()
    for layer in project.mapLayers().values() if project else ():
        if isinstance(layer, QgsRasterLayer) and layer.thread() is QThread.currentThread():
            shown = Place.of_layer(layer)
            if shown and destination.place and shown.overlaps(destination.place):
                layer.setDataSource(layer.source(), layer.name(), layer.providerType())
                layer.triggerRepaint()

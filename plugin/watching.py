"""Tells when the values of the chosen layers change, and keeps quiet when only their editing ends."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from typing import Any

from qgis.core import QgsMapLayer, QgsProject, QgsVectorLayer
from qgis.PyQt.QtCore import QFileSystemWatcher, QObject, QTimer, pyqtSignal

from ..processing_provider.saving.places import WORKBOOK_SUFFIXES, Place
from ..tables.io.text_files import TEXT_SUFFIXES
from .comparing.surveys import chosen_surveys
from .layer_roles import ROLES
from .workspace import Workspace

JOB_FILES = "job files"
OPTIONS = "options"


class InputWatcher(QObject):
    """Listens to the layers under Data, the job's field files, and the inputs among a run's options.

    `changed` gives the role of a layer whose values have changed, or else JOB_FILES or OPTIONS.
    """

    changed = pyqtSignal(str)
    stations_selected = pyqtSignal()

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self._connections: list[Any] = []
        self._files = QFileSystemWatcher(self)  # of text and workbooks, which other programs edit
        self._roles_of_files: list[tuple[str, str]] = []  # a workbook may have several
        self._option_layers: list[str] = []
        self._option_files: list[str] = []
        self._edited: set[str] = set()  # the roles whose unsaved edits are not only results
        self._is_writing = self._is_paused = False
        workspace.on(self._files.fileChanged, self._file_changed, 1)

    def watch(self) -> None:
        """Listen to the layers and the job that are chosen now."""
        while self._connections:
            self._workspace.off(self._connections.pop())
        job = self._workspace.state.job
        self._roles_of_files = [(str(path), JOB_FILES) for path in (job.files if job else ())]
        self._roles_of_files += [(path, OPTIONS) for path in self._option_files]
        layers = [(role, self._workspace.data.layer(role)) for role in ROLES]
        layers += [(OPTIONS, QgsProject.instance().mapLayer(layer_id)) for layer_id in self._option_layers]
        for role, layer in layers:
            if layer is not None:
                self._watch_layer(role, layer)
        if self._files.files():
            self._files.removePaths(self._files.files())
        for path in dict(self._roles_of_files):
            self._files.addPath(path)

    def watch_options(self, options: Mapping[str, Any]) -> None:
        """Listen also to the layers and the compared field files among these options, and no earlier ones."""
        layers = QgsProject.instance().mapLayers()
        self._option_layers = [layer_id for layer_id in layers if layer_id in options.values()]
        self._option_files = [str(path) for survey in chosen_surveys(options) for path in survey.files]
        self.watch()

    def _watch_layer(self, role: str, layer: QgsMapLayer) -> None:
        place = Place.of_layer(layer)
        if place and place.path and place.path.suffix.lower() in (*TEXT_SUFFIXES, *WORKBOOK_SUFFIXES):
            self._roles_of_files.append((str(place.path), role))
        tell = partial(self._tell, role)
        slots: dict[str, Callable[[], None]] = {"crsChanged": tell, "dataChanged": tell}
        if isinstance(layer, QgsVectorLayer):
            slots["subsetStringChanged"] = tell
            slots["layerModified"] = partial(self._note_edit, role)
            slots["beforeCommitChanges"] = self._pause
            slots["afterCommitChanges"] = partial(self._edited.discard, role)
            slots["beforeRollBack"] = partial(self._roll_back, role)
            if layer.isModified():
                self._edited.add(role)
        if role == "STATIONS":
            slots["selectionChanged"] = self.stations_selected.emit
        self._connections += [self._workspace.on(getattr(layer, name), slot) for name, slot in slots.items()]

    @contextmanager
    def writing(self, is_input: bool = False) -> Iterator[None]:
        """Keep quiet about the edits within. If they are an input, discarding them later is a change."""
        self._is_writing = True
        try:
            yield
        finally:
            self._is_writing = False
        if is_input:
            self._edited.update(role for role in ROLES if self._is_modified(role))

    def _is_modified(self, role: str) -> bool:
        layer = self._workspace.data.layer(role)
        return isinstance(layer, QgsVectorLayer) and layer.isModified()

    def _tell(self, role: str) -> None:
        self._workspace.forget_scene()
        if not (self._is_writing or self._is_paused):
            self.changed.emit(role)

    def _note_edit(self, role: str) -> None:
        if not (self._is_writing or self._is_paused):
            self._edited.add(role)
        self._tell(role)

    def _roll_back(self, role: str) -> None:
        """Tell of a change only if edits of the user's own are discarded."""
        if role in self._edited:
            self._edited.discard(role)
            self.changed.emit(role)
        self._pause()

    def _pause(self) -> None:
        """Ignore a layer's signals while its editing ends, since that changes none of its values."""
        self._is_paused = True
        QTimer.singleShot(0, partial(setattr, self, "_is_paused", False))

    def _file_changed(self, path: str) -> None:
        for role in [role for watched, role in self._roles_of_files if watched == path]:
            self._tell(role)
        self.watch()  # a program may save by putting a new file in its place

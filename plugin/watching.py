"""Tells when the values of the chosen layers change, and keeps quiet when only their editing ends."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

from qgis.core import QgsMapLayer, QgsVectorLayer
from qgis.PyQt.QtCore import QFileSystemWatcher, QObject, QTimer, pyqtSignal

from ..processing_provider.saving.places import WORKBOOK_SUFFIXES, Place
from ..tables.io.text_files import TEXT_SUFFIXES
from .data_box import ROLES
from .workspace import Workspace


class InputWatcher(QObject):
    """Listens to the layers under Data and to the job's field files.

    `changed` gives the role of a layer whose values have changed, or "" for a field file.
    """

    changed = pyqtSignal(str)
    stations_selected = pyqtSignal()

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self._connections: list[Any] = []
        self._files = QFileSystemWatcher(self)  # of text and workbooks, which other programs edit
        self._roles_of_files: dict[str, str] = {}
        self._edited: set[str] = set()  # the roles whose unsaved edits are not only results
        self._is_writing = self._is_paused = False
        workspace.on(self._files.fileChanged, self._file_changed, 1)

    def watch(self) -> None:
        """Listen to the layers and the job that are chosen now."""
        while self._connections:
            self._workspace.off(self._connections.pop())
        job = self._workspace.state.job
        self._roles_of_files = dict.fromkeys(map(str, job.files if job else ()), "")
        for role in ROLES:
            if (layer := self._workspace.data.layer(role)) is not None:
                self._watch_layer(role, layer)
        if self._files.files():
            self._files.removePaths(self._files.files())
        for path in self._roles_of_files:
            self._files.addPath(path)

    def _watch_layer(self, role: str, layer: QgsMapLayer) -> None:
        place = Place.of_layer(layer)
        if place and place.path and place.path.suffix.lower() in (*TEXT_SUFFIXES, *WORKBOOK_SUFFIXES):
            self._roles_of_files[str(place.path)] = role
        slots = dict.fromkeys(("crsChanged", "dataChanged"), partial(self._tell, role))
        if isinstance(layer, QgsVectorLayer):
            slots["subsetStringChanged"] = partial(self._tell, role)
            slots["layerModified"] = partial(self._note_edit, role)
            slots["beforeCommitChanges"] = partial(self._pause)
            slots["afterCommitChanges"] = partial(self._edited.discard, role)
            slots["beforeRollBack"] = partial(self._roll_back, role)
            if layer.isModified():
                self._edited.add(role)
        if role == "STATIONS":
            slots["selectionChanged"] = partial(self.stations_selected.emit)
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
        self._tell(self._roles_of_files.get(path, ""))
        self.watch()  # a program may save by putting a new file in its place

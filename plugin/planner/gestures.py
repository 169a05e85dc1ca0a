"""What the mouse and the keyboard do to a plan on the map."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from qgis.PyQt.QtCore import QEvent, QObject, QPointF, Qt
from qgis.PyQt.QtGui import QKeySequence
from qgis.PyQt.QtWidgets import QApplication

from ...geodesy.planning.viewsheds import nearby_summit
from ...geodesy.planning.wet_ground import is_on_water, looks_like_lake
from ...geodesy.positions import geodesic
from ...geodesy.progress import Progress
from ...geodesy.terrain.dem import Dem
from ...processing_provider.compat import tr
from ..map_notes import Screen
from ..scene import Click, Scene
from ..workspace import Workspace
from .drawing import PlanDrawing
from .session import PlanSession

_DRAG_PIXELS = 6
Place = tuple[float, float]


def _place(dem: Dem, click: Click, snap: bool) -> Place:
    """Return the longitude and latitude of a click, or with `snap` those of a summit near it."""
    if not snap:
        return click.longitude, click.latitude
    reach, _ = geodesic(*np.array([click.longitude, click.latitude, *click.beside]))
    return nearby_summit(dem, click.longitude, click.latitude, float(reach))


def _water_warning(dem: Dem, place: Place) -> str:
    """Say that a station at this place stands on water, or return an empty text."""
    if is_on_water(dem, *np.array(place)[:, None]).any():
        return tr("The station stands on water. Move it ashore, unless it has a platform.")
    if looks_like_lake(dem, *place):
        return tr("The station may stand on a lake: the DEM is level here.")
    return ""


class Gestures(QObject):
    """Edits the plan with the mouse. While it is an event filter of the canvas, it also takes the keys."""

    def __init__(self, workspace: Workspace, session: PlanSession, drawing: PlanDrawing) -> None:
        super().__init__()
        self._workspace = workspace
        self._session = session
        self._drawing = drawing
        self.snap = True
        self.is_dragging = False
        self._held: tuple[str, QPointF] | None = None

    def _pixel(self, click: Click) -> QPointF | None:
        return Screen(self._workspace.canvas).point(click.longitude, click.latitude)

    def _on_ground(self, click: Click, act: Callable[[Place], None]) -> None:
        """Find the click's place on the DEM, and act on it.

        Each click is a topic, so that none is dropped.
        """
        snap = self.snap

        def work(scene: Scene, progress: Progress) -> tuple[Place | None, str]:
            dem = scene.require_dem()
            place = _place(dem, click, snap)
            if np.isnan(dem.height(*np.array(place))):
                return None, tr("The DEM has no height here.")
            return place, _water_warning(dem, place)

        def answer(outcome: tuple[Place | None, str]) -> None:
            place, warning = outcome
            if warning:
                self._workspace.messages.warn(warning)
            if place is None:
                self._session.edit(self._session.plan)
            else:
                act(place)

        self._workspace.ask(object(), work, answer)

    def pressed(self, click: Click) -> None:
        """Select the station or sight under the mouse, or else place a new station."""
        self.let_go()
        session = self._session
        pixel = self._pixel(click)
        if pixel is None:
            return
        adds = bool(QApplication.keyboardModifiers() & Qt.KeyboardModifier.ShiftModifier)
        if name := self._drawing.station_at(pixel):
            if not adds:
                self._held = name, pixel
                session.select([name])
            elif name in session.stations:
                session.select(selected for selected in session.stations if selected != name)
            else:
                session.select([*session.stations, name])
        elif not adds and (sight := self._drawing.sight_at(pixel)):
            session.select(sight=sight)
        else:
            self._on_ground(click, self._add)

    def _add(self, place: Place) -> None:
        plan = self._session.plan.added(*place)
        self._session.edit(plan)
        self._session.select(plan.names[-1:])

    def moved(self, click: Click) -> None:
        """Assess the plan as it would be with the dragged station here."""
        pixel = self._pixel(click)
        if self._held is None or pixel is None:
            return
        name, start = self._held
        self.is_dragging = self.is_dragging or (pixel - start).manhattanLength() > _DRAG_PIXELS
        if self.is_dragging:
            plan = self._session.plan
            snap = self.snap
            self._session.assess(lambda dem: plan.moved(name, *_place(dem, click, snap)))

    def released(self, click: Click, dragged: bool) -> None:
        """End a drag by moving its station here."""
        if self._held and (self.is_dragging or dragged):
            name, _ = self._held
            self._on_ground(click, partial(self._move, name))
        self.let_go()

    def _move(self, name: str, place: Place) -> None:
        plan = self._session.plan
        if name not in plan.names:
            return
        if plan.station(name).height is not None:
            self._workspace.messages.warn(tr("{} was moved, so it now has the DEM's height.").format(name))
        self._session.edit(plan.moved(name, *place))

    def let_go(self) -> None:
        self._held = None
        self.is_dragging = False

    def escaped(self) -> None:
        """Give up a drag, or else the selection."""
        if self.is_dragging:
            self._session.assess()
        else:
            self._session.select()
        self.let_go()

    def delete(self) -> None:
        """Delete the selected stations, or switch the selected sight off."""
        session = self._session
        if session.sight:
            session.edit(session.plan.switched(session.sight, is_on=False))
        else:
            session.edit(session.plan.without(session.stations))

    def _action(self, event: Any) -> Callable[[], None] | None:
        """Return what a key does to the plan, or None if it does nothing."""
        keys = QKeySequence.StandardKey
        session = self._session
        if event.key() in (Qt.Key.Key_Delete, Qt.Key.Key_Backspace):
            return self.delete
        if event.key() == Qt.Key.Key_Escape:  # the canvas keeps it from the tool during a drag
            return self.escaped
        if event.matches(keys.SelectAll):
            return lambda: session.select(session.plan.names)
        if event.matches(keys.Undo):
            return session.undo
        return session.redo if event.matches(keys.Redo) else None

    def eventFilter(self, watched: QObject, event: Any) -> bool:
        if event.type() not in (QEvent.Type.ShortcutOverride, QEvent.Type.KeyPress):
            return False
        action = self._action(event)
        if action is None or self._workspace.canvas.mapTool() is not self._workspace.tool:
            return False
        event.accept()  # before QGIS's own shortcuts, which would edit a layer
        if event.type() == QEvent.Type.KeyPress:
            self._workspace.messages.guarded(action)()
            self.let_go()
        return True

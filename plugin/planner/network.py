"""The planner for a whole height network: its controls, and what follows from each change."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any

from qgis.core import QgsApplication, QgsProject
from qgis.PyQt.QtCore import QSize
from qgis.PyQt.QtWidgets import QHBoxLayout, QTabWidget, QToolButton, QVBoxLayout, QWidget

from ...geodesy.planning.network_plan import NetworkPlan
from ...processing_provider.compat import tr
from .. import widgets
from ..scene import Click
from ..steady import steady
from ..workspace import Workspace
from . import texts
from .advice import AdviceTab
from .drawing import PlanDrawing
from .files import PlanFiles
from .gestures import Gestures
from .layers import PlanLayers
from .looks import Legend
from .selection import SelectionTab
from .session import PlanSession
from .settings import SettingsTab
from .shading import Shade, shade_for


class NetworkPlanner(QWidget):
    """Edits a height network. The plan is assessed only while this is in view, or its layers need it."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self.workspace = workspace
        self.status = widgets.text_label()
        self.session = PlanSession(workspace)
        self.layers = PlanLayers(workspace)
        self.drawing = PlanDrawing(workspace.canvas, self.session, self.layers)
        self.gestures = Gestures(workspace, self.session, self.drawing)
        self.files = PlanFiles(workspace, self.session)
        self.selection = SelectionTab(workspace, self.session)
        self.advice = AdviceTab(workspace, self.session)
        self.settings_tab = SettingsTab(workspace, self.session)
        self.legend = Legend()
        self._shader = workspace.new_thread()
        self._resume_soon = workspace.deferred(self, self._resume)
        self._build()
        self._connect()
        self.session.restore()

    @property
    def is_busy(self) -> bool:
        return self._shader.is_busy or self.advice.live.is_busy or self.files.live.is_busy

    def _button(self, icon: str, tip: str, action: Callable[[], None]) -> QToolButton:
        """Add a button to the row of tools, and return it."""
        button = QToolButton()
        button.setIcon(QgsApplication.getThemeIcon(icon))
        button.setIconSize(QSize(18, 18))
        button.setAutoRaise(True)
        button.setToolTip(tip)
        button.setAccessibleName(tip)
        self.workspace.on(button.clicked, action)
        self._tools.addWidget(button)
        return button

    def _build(self) -> None:
        files = self.files
        self._tools = QHBoxLayout()
        self._tools.setSpacing(1)
        self.undo_button = self._button("/mActionUndo.svg", tr("Undo"), self.session.undo)
        self.redo_button = self._button("/mActionRedo.svg", tr("Redo"), self.session.redo)
        self.snap_button = self._button("/mIconSnapping.svg", tr("Snap to summits"), self._set_snap)
        self.snap_button.setCheckable(True)
        self.snap_button.setChecked(self.gestures.snap)
        self._tools.addStretch()
        self.new_button = self._button("/mActionFileNew.svg", tr("Clear the plan"), self._clear)
        self.layer_button = self._button(
            "/mIconPointLayer.svg", tr("Start from the station layer"), files.take_layer
        )
        self.open_button = self._button("/mActionFileOpen.svg", tr("Open a plan"), files.open)
        self.save_button = self._button("/mActionFileSave.svg", tr("Save the plan"), files.save)
        self.layout_button = self._button(
            "/mActionNewLayout.svg", tr("Make a print layout"), partial(files.print_map, self.layers)
        )
        self.sheet_button = self._button(
            "/mActionSaveAsPDF.svg", tr("Save the field sheet"), files.save_sheet
        )
        self.tabs = QTabWidget()
        self.tabs.setDocumentMode(True)
        self.tabs.addTab(self.selection, tr("Selection"))
        self.tabs.addTab(self.advice, tr("Suggestions"))
        self.tabs.addTab(self.settings_tab, tr("Settings"))
        box = QVBoxLayout(self)
        box.setContentsMargins(0, 0, 0, 0)
        box.setSpacing(2)
        box.addLayout(self._tools)
        box.addWidget(steady(self.status, 3))
        box.addWidget(self.legend)
        box.addWidget(self.tabs, 1)

    def _connect(self) -> None:
        on = self.workspace.on
        project = QgsProject.instance()
        on(project.cleared, self._restore)
        on(project.readProject, self._restore)
        on(self.session.edited, self._edited)
        on(self.session.assessed, self._assessed)
        on(self.session.failed, self._failed, 1)
        on(self.session.selected, self._selected)
        on(self.advice.proposed, self._proposed)
        on(self.tabs.currentChanged, self._redraw)

    def _set_snap(self) -> None:
        self.gestures.snap = self.snap_button.isChecked()

    def _clear(self) -> None:
        self.session.edit(NetworkPlan(settings=self.session.plan.settings))

    def _restore(self) -> None:
        self.files.live.forget()
        self.session.restore()

    # What follows from a change

    def _edited(self) -> None:
        self.undo_button.setEnabled(self.session.can_undo)
        self.redo_button.setEnabled(self.session.can_redo)
        self.settings_tab.refresh()
        self.advice.forget()
        self._show_shade(None)
        if self.isVisible() or self.layers.layers:
            self.session.assess()

    def _assessed(self) -> None:
        assessment = self.session.shown
        if assessment is not None:
            self.status.setText(texts.summary(assessment))
        elif not self.session.has_dem:
            self.status.setText(tr("Choose a DEM first."))
        else:
            self.status.setText(tr("Click on the map to place stations."))
        self.selection.refresh()
        self.advice.refresh()
        try:
            self._update_layers()
        finally:  # if the layers cannot be written, the drawing takes their place
            self._shade()

    def _update_layers(self) -> None:
        """Have the layers follow the plan. They stay as they are without a DEM or a readable plan."""
        if self.session.current:
            self.layers.follow(self.session.current)
        elif not self.session.plan.stations and (self.session.can_undo or self.session.can_redo):
            self.layers.empty()

    def _proposed(self) -> None:
        chosen = self.advice.chosen
        if chosen and len(chosen.after.marks) > len(self.session.plan.stations):
            self.files.bring_into_view(chosen.after.plan)
        self._redraw()

    def _failed(self, problem: str) -> None:
        self.status.setText(problem)
        self.advice.forget()

    def _selected(self) -> None:
        if self.session.stations or self.session.sight:
            self.tabs.setCurrentWidget(self.selection)
        self.selection.refresh()
        self._shade()

    def _shade(self) -> None:
        """Start shading the ground that sees the selected stations."""
        self._show_shade(None)
        assessment = self.session.current
        if assessment and self.session.stations and self.drawing.is_up:
            self._shader.ask(self, partial(shade_for, assessment, self.session.stations), self._show_shade)

    def _show_shade(self, shade: Shade | None) -> None:
        self._shader.forget()
        self.drawing.shade = shade
        self.legend.describe(self.session.plan.settings.target, shade.most if shade else 0)
        self._redraw()

    def _redraw(self) -> None:
        """Draw the chosen proposal or a drag in place of the layers, and else only the selection."""
        chosen = self.advice.chosen if self.tabs.currentWidget() is self.advice else None
        self.drawing.proposal = chosen.after if chosen else None
        shown = self.session.shown
        is_other = chosen is not None or (shown is not None and shown is not self.layers.followed)
        if is_other and self.drawing.is_up:
            self.layers.hide()
        else:
            self.layers.unhide()
        self.drawing.update()

    # Coming and going

    def _resume(self) -> None:
        if self.isVisible():
            self.drawing.put_up()
            self.workspace.canvas.installEventFilter(self.gestures)
        if self.isVisible() or (self.layers.layers and self.session.current is None):
            self.session.assess()

    def _suspend(self) -> None:
        self.workspace.canvas.removeEventFilter(self.gestures)
        self.gestures.let_go()
        self._shader.forget()
        self.drawing.take_down()
        self.layers.unhide()

    def _make_room(self) -> None:
        """Fold the Data box away once there is a DEM, which is all that a plan needs."""
        if self.session.has_dem:
            self.workspace.data.setCollapsed(True)

    def showEvent(self, event: Any) -> None:
        self._make_room()
        self.layers.tick()
        self._resume_soon.start()

    def hideEvent(self, event: Any) -> None:
        if self.drawing.is_up:
            self._suspend()

    def leave_canvas(self) -> None:
        """Take the drawing off the map. If only the map or the data have changed, it comes back at once."""
        self._suspend()
        self._resume_soon.start()

    def reset(self) -> None:
        self.session.shown = None
        self.advice.forget()

    def pressed(self, click: Click) -> None:
        self._make_room()
        self.gestures.pressed(click)

    def moved(self, click: Click) -> None:
        self.gestures.moved(click)

    def released(self, click: Click, dragged: bool) -> None:
        self.gestures.released(click, dragged)

    def escaped(self) -> None:
        self.gestures.escaped()

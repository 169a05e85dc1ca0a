"""The dock: it holds the pages, follows the project, and tidies up after them."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any

from qgis.core import QgsApplication, QgsProject
from qgis.gui import QgsDockWidget
from qgis.PyQt.QtCore import QEvent, Qt, QUrl, pyqtSignal
from qgis.PyQt.QtGui import QDesktopServices
from qgis.PyQt.QtWidgets import (
    QFrame,
    QProgressBar,
    QPushButton,
    QScrollArea,
    QSizePolicy,
    QTabWidget,
    QVBoxLayout,
    QWidget,
)

from ..processing_provider.compat import tr
from ..processing_provider.help_pages import help_address
from . import widgets
from .example import load_example
from .job_files import ask_for_field_files, project_folder
from .messages import Messages
from .pages.compute import ComputePage
from .pages.plan import PlanPage
from .pages.profile import ProfilePage
from .pages.sectors import SectorsPage
from .results.copies import bring_copies_home
from .results.packages import bring_home, follow_layers
from .state import ENTRY
from .watching import InputWatcher
from .workspace import Workspace

_HELP_PAGES = ("panel", "profile"), ("panel", "sectors"), ("panel", "compute"), ("planning", "")
_PAGE_KEYS = "profile", "sectors", "compute", "plan"


class _Column(QVBoxLayout):
    """Stacks widgets at their least height.

    A scroll area would give wrapped text the height that it prefers.
    """

    def hasHeightForWidth(self) -> bool:
        return False


class _Area(QScrollArea):
    """Scrolls the panel. `room_changed` gives the height in pixels that its contents leave over."""

    room_changed = pyqtSignal(int)

    def viewportEvent(self, event: Any) -> bool:
        is_handled = super().viewportEvent(event)
        if event.type() in (QEvent.Type.LayoutRequest, QEvent.Type.Resize) and self.widget():
            self.room_changed.emit(self.viewport().height() - self.widget().minimumSizeHint().height())
        return is_handled


class Dock(QgsDockWidget):
    """Holds the pages, and keeps their choices with the project."""

    def __init__(self, iface: Any, messages: Messages) -> None:
        super().__init__("Plumbline", iface.mainWindow())
        self.setObjectName("plumblineDock")
        self.workspace = Workspace(iface, messages)
        self.watcher = InputWatcher(self.workspace)
        self._restoring = False
        self.setAcceptDrops(True)
        self._build()
        self._build_results()
        self._defaults = self._values()
        self._refresh_soon = self.workspace.deferred(self, self._refresh)
        self._settle_soon = self.workspace.deferred(self, self._settle)
        self._connect_project()
        self._connect_choices()
        self._connect_window()
        self._connect_map_tool()
        self._restore()
        self._fit_to_page()
        self._settle_soon.start()

    def _build(self) -> None:
        self.files_button = QPushButton(
            QgsApplication.getThemeIcon("/mActionFileOpen.svg"), tr("Open field files…")
        )
        self.files_button.setToolTip(tr("Or drop them on this panel."))
        self.example_button = QPushButton(tr("Load example"))
        self.help_button = QPushButton(tr("Help"))
        starters = QWidget()
        starters.setLayout(widgets.side_by_side(self.files_button, self.example_button, self.help_button))
        starters.layout().setContentsMargins(0, 0, 0, 0)
        starters.layout().setStretch(0, 1)
        self.profile = ProfilePage(self.workspace)
        self.sectors = SectorsPage(self.workspace)
        self.compute = ComputePage(self.workspace, self.watcher)
        self.plan = PlanPage(self.workspace)
        self.pages = self.profile, self.sectors, self.compute, self.plan
        self.tabs = QTabWidget()
        self.tabs.setDocumentMode(True)
        for page, title in zip(self.pages, (tr("Profile"), tr("Sectors"), tr("Compute"), tr("Plan"))):
            self.tabs.addTab(page, title)
        self.compute.buttons.setContentsMargins(4, 0, 4, 2)
        self.progress_bar = QProgressBar()
        self.cancel_button = QPushButton(tr("Cancel"))
        self.busy_row = QWidget()
        self.busy_row.setLayout(widgets.side_by_side(self.progress_bar, self.cancel_button))
        self.busy_row.hide()
        body = QWidget()
        area = self._area = _Area()
        whole = QWidget()
        for parent, parts in (
            (body, (starters, self.workspace.data, self.tabs)),
            (whole, (area, self.compute.buttons, self.busy_row)),
        ):
            layout = _Column(parent)
            layout.setContentsMargins(1, 0, 1, 0)
            layout.setSpacing(2)
            for part in parts:
                layout.addWidget(part, int(part in (self.tabs, area)))
        area.setWidget(body)
        area.setWidgetResizable(True)
        area.setFrameShape(QFrame.Shape.NoFrame)
        area.setMinimumWidth(340)
        self.setWidget(whole)

    def _build_results(self) -> None:
        """Make the wide dock under the map, which has the tables, the chart and the findings."""
        self.results = QgsDockWidget(tr("Plumbline results"), self.parent())
        self.results.setObjectName("plumblineResults")
        self.results.setWidget(self.compute.result)
        self.workspace.iface.addDockWidget(Qt.DockWidgetArea.BottomDockWidgetArea, self.results)
        self.results.hide()
        self._has_sized_results = False

    def _connect_project(self) -> None:
        """Follow the project as it is opened, cleared, saved, and given other layers."""
        project = QgsProject.instance()
        on = self.workspace.on
        on(project.layersAdded, self._refresh_soon.start)
        on(project.layersRemoved, self._refresh_soon.start)
        on(project.cleared, self._restore)
        on(project.cleared, self._settle_soon.stop)
        on(project.readProject, self._restore)
        on(project.readProject, self._settle_soon.start)
        on(project.writeProject, self._prepare_for_saving)

    def _connect_choices(self) -> None:
        """Outdate the results when the user chooses other data, and save every choice."""
        data = self.workspace.data
        on = self.workspace.on
        on(self.watcher.stations_selected, self._selection_changed)
        on(data.selected_only.toggled, self.compute.inputs_changed)
        on(data.angle_unit.currentIndexChanged, self.compute.inputs_changed)
        on(data.length_unit.currentIndexChanged, self.compute.inputs_changed)
        on(data.length_unit.currentIndexChanged, self.workspace.forget_scene)
        on(data.columns_button.clicked, data.edit_columns)
        on(data.changed, self._data_changed)
        on(self.workspace.state_changed, self._save)
        for control in self._controls().values():
            on(widgets.changed(control), self._save)

    def _connect_window(self) -> None:
        """Connect the dock's own buttons, its tabs and its progress bar."""
        runner = self.workspace.runner
        on = self.workspace.on
        on(self.example_button.clicked, self._load_example)
        on(self.files_button.clicked, self._choose_files)
        on(self.help_button.clicked, self._open_help)
        on(self.compute.result_changed, self._show_results)
        on(self.tabs.currentChanged, self._follow_page)
        on(self.tabs.currentChanged, self._fit_to_page)
        on(self.opened, self._follow_page)
        on(self.closed, self.results.hide)
        on(self._area.room_changed, self.compute.fit_into, 1)
        on(runner.busy, self.busy_row.setVisible, 1)
        on(runner.busy, self.progress_bar.reset)
        on(runner.progress, lambda percent: self.progress_bar.setValue(int(percent)), 1)
        on(self.cancel_button.clicked, runner.cancel)

    def _connect_map_tool(self) -> None:
        """Give the map tool to the page on show, and take it away when that is left."""
        canvas = self.workspace.canvas
        on = self.workspace.on
        on(canvas.destinationCrsChanged, self._leave_canvas)
        on(canvas.mapToolSet, self._show_tool_state)
        on(self.closed, self._put_tool_away)
        on(self.tabs.currentChanged, self._put_tool_away)
        on(self.tabs.tabBarClicked, self.workspace.deferred(self, self.take_tool).start)
        for name, arguments in (("pressed", 1), ("moved", 1), ("released", 2), ("escaped", 0)):
            on(getattr(self.workspace.tool, name), partial(self._pass_to_page, name), arguments)
        for page in self.pages:
            if page.pick_button is not None:
                on(page.pick_button.clicked, self._toggle_tool, 1)

    def _pass_to_page(self, event_name: str, *arguments: Any) -> None:
        """Hand an event of the map tool to the method of that name of the page on show."""
        getattr(self.tabs.currentWidget(), event_name)(*arguments)

    def _fit_to_page(self) -> None:
        """Size the tabs for the page on show. Else every page would need as much room as the largest."""
        for page in self.pages:
            policy = (
                QSizePolicy.Policy.Preferred
                if page is self.tabs.currentWidget()
                else QSizePolicy.Policy.Ignored
            )
            page.setSizePolicy(policy, policy)
        self.tabs.updateGeometry()
        self.compute.buttons.setVisible(self.tabs.currentWidget() is self.compute)

    def _show_results(self) -> None:
        """Show the results under the map while there are any, and the Compute page is on show."""
        is_wanted = self.compute.finished is not None and self.tabs.currentWidget() is self.compute
        self.results.setVisible(is_wanted and not self.isHidden())
        if is_wanted and not self._has_sized_results:
            window = self.workspace.iface.mainWindow()
            window.resizeDocks([self.results], [round(0.38 * window.height())], Qt.Orientation.Vertical)
            self._has_sized_results = True

    def _follow_page(self) -> None:
        """Bring onto the map what the page on show is about."""
        self._show_results()
        layers = self.compute.result.layers
        if self.tabs.currentWidget() is not self.compute:
            layers.framing.show_dem()
        elif not self.isHidden():
            self.compute.resume()
            if layers.is_local:
                layers.bring_into_view()

    def _open_help(self) -> None:
        QDesktopServices.openUrl(QUrl(help_address(*_HELP_PAGES[self.tabs.currentIndex()])))

    def take_tool(self) -> None:
        """Make the panel's map tool the active one, if the page on show uses it."""
        if self.tabs.currentWidget().pick_button is not None:
            self.workspace.canvas.setMapTool(self.workspace.tool)
        self._show_tool_state()

    def _toggle_tool(self, is_on: bool) -> None:
        if is_on:
            self.take_tool()
        else:
            self.workspace.canvas.unsetMapTool(self.workspace.tool)

    def _show_tool_state(self) -> None:
        for page in self.pages:
            if page.pick_button is not None:
                page.pick_button.setChecked(
                    self.workspace.canvas.mapTool() is self.workspace.tool
                    and page is self.tabs.currentWidget()
                )

    def _put_tool_away(self) -> None:
        self.workspace.canvas.unsetMapTool(self.workspace.tool)
        self._show_tool_state()
        self._leave_canvas()

    def _leave_canvas(self) -> None:
        """Take all pages' drawings off the map, and drop the answers that they wait for."""
        self.workspace.live.forget()
        for page in self.pages:
            page.leave_canvas()

    def _load_example(self) -> None:
        load_example(self.workspace.iface)
        self._refresh()
        self.take_tool()

    def _choose_files(self) -> None:
        if files := ask_for_field_files(self):
            self.open_files(files)

    def open_files(self, names: Sequence[str | Path]) -> None:
        """Turn to the Compute page, and compute these field files."""
        self.compute.open_files(list(map(Path, names)))
        self.tabs.setCurrentWidget(self.compute)

    def dragEnterEvent(self, event: Any) -> None:
        if any(url.isLocalFile() for url in event.mimeData().urls()):
            event.acceptProposedAction()

    def dropEvent(self, event: Any) -> None:
        event.acceptProposedAction()
        names = [url.toLocalFile() for url in event.mimeData().urls() if url.isLocalFile()]
        self.workspace.messages.guarded(self.open_files)(names)

    def _refresh(self) -> None:
        self.workspace.data.refresh()
        self.example_button.setVisible(not QgsProject.instance().count())

    def _data_changed(self) -> None:
        """Drop what was computed from the earlier layers, and follow the new ones."""
        if self.tabs.currentWidget() is not self.compute:
            self.workspace.runner.cancel()
        self.workspace.forget_scene()
        self._leave_canvas()
        for page in self.pages:
            page.data_changed()
        self.watcher.watch()
        self._save()

    def _selection_changed(self) -> None:
        if self.workspace.data.only_selected:
            self.compute.inputs_changed()
        self.compute.result.follow_stations()

    def _controls(self) -> dict[str, Any]:
        """Return the controls that are saved with the project, by their stored names."""
        data = self.workspace.data
        controls = {"ANGLE_UNIT": data.angle_unit, "LENGTH_UNIT": data.length_unit, "SEA": data.sea}
        controls |= data.canopy.controls
        for key, page in zip(_PAGE_KEYS, self.pages):
            controls |= {f"{key}.{name}": control for name, control in page.controls.items()}
        return controls

    def _values(self) -> dict[str, Any]:
        return {name: widgets.value_of(control) for name, control in self._controls().items()}

    def _save(self) -> None:
        """Write the panel's state into the project, if it has changed and the project has layers."""
        project = QgsProject.instance()
        if self._restoring:
            return
        state = self.workspace.state
        method = self.compute.method
        # With the method as version 1 has it, the project opens in the first release too.
        state.controls = self._values() | {"compute.METHOD": method.currentData() if method else None}
        stored, _ = project.readEntry(*ENTRY)
        text = state.text(project_folder())
        if project.count() and text != stored:
            project.writeEntry(*ENTRY, text)

    def _prepare_for_saving(self) -> None:
        """Put the results beside the project that is being saved, and make all paths lead from its folder."""
        state = self.workspace.state
        with self.watcher.writing():  # a copy may be an input, and moving it changes no value
            bring_copies_home()
        if state.jobs or state.results:
            bring_home(state)
            self._save()

    def _restore(self) -> None:
        """Set the panel to the state that the project holds, or else to its defaults."""
        self._restoring = True
        try:
            self.workspace.runner.cancel()
            self._load_state()
            for name, control in self._controls().items():
                widgets.set_value(control, self.workspace.state.controls.get(name, self._defaults[name]))
            self.workspace.data.refresh()
            self.workspace.data.setCollapsed(self.workspace.data.layer("STATIONS") is not None)
            self.compute.reset()
            self._data_changed()
            self._refresh()
        finally:
            self._restoring = False

    def _settle(self) -> None:
        """Finish opening a project, once QGIS has read all of it."""
        self.compute.result.layers.remove_leftovers()
        if self.compute.job is not None:
            self.tabs.setCurrentWidget(self.compute)
            self._follow_page()

    def _load_state(self) -> None:
        stored, _ = QgsProject.instance().readEntry(*ENTRY)
        try:
            self.workspace.state.load(stored, project_folder())
            follow_layers(self.workspace.state)
        except ValueError:
            text = tr("The panel's settings in this project could not be read. Choose them again.")
            self.workspace.messages.warn(text)

    def shut_down(self) -> None:
        """Stop all work and let go of QGIS's signals, before the plugin is unloaded."""
        self._restoring = True  # so that nothing more is saved
        self._put_tool_away()
        for page in self.pages:
            page.reset()
        self.workspace.disconnect_all()
        self.workspace.iface.removeDockWidget(self.results)
        self.results.deleteLater()
        self.workspace.shut_down()

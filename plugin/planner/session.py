"""The plan that is being edited: its history, its place in the project, its selection and its assessment."""

from __future__ import annotations

from collections.abc import Callable, Iterable

from qgis.core import QgsProject
from qgis.PyQt.QtCore import QObject, pyqtSignal

from ...computations.common import MIN_CLEARANCE
from ...computations.planning.plan_settings import settings_of
from ...computations.planning.plan_text import plan_as_text, plan_from_text
from ...geodesy.errors import InputError
from ...geodesy.planning.assessment import Assessment, assess
from ...geodesy.planning.network_plan import NetworkPlan, Pair
from ...geodesy.progress import Progress
from ...geodesy.terrain.dem import Dem
from ..scene import Scene
from ..workspace import Workspace

ENTRY = "plumbline", "plan"
NEW_PLAN = NetworkPlan(settings=settings_of({MIN_CLEARANCE.name: MIN_CLEARANCE.in_dialogs}))
_MOST_STEPS = 200


class PlanSession(QObject):
    """Holds the plan with its history. Either some `stations` are selected, or one `sight`.

    `shown` is the latest assessment. It may lag behind the plan, or be that of a drag under way.
    """

    edited = pyqtSignal()
    assessed = pyqtSignal()
    selected = pyqtSignal()
    failed = pyqtSignal(str)

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self.plan = NEW_PLAN
        self.shown: Assessment | None = None
        self.stations: list[str] = []
        self.sight: Pair | None = None
        self._past: list[NetworkPlan] = []
        self._future: list[NetworkPlan] = []

    @property
    def current(self) -> Assessment | None:
        """Return the assessment of the plan as it stands, or None until that is ready."""
        return self.shown if self.shown and self.shown.plan is self.plan else None

    @property
    def has_dem(self) -> bool:
        return self._workspace.data.layer("DEM") is not None

    # History

    @property
    def can_undo(self) -> bool:
        return bool(self._past)

    @property
    def can_redo(self) -> bool:
        return bool(self._future)

    def edit(self, plan: NetworkPlan) -> None:
        """Replace the plan, as one step that can be undone."""
        if plan == self.plan:
            self.edited.emit()  # a drag may have shown something else
            return
        self._past = [*self._past[-_MOST_STEPS:], self.plan]
        self._future.clear()
        self._take(plan)

    def undo(self) -> None:
        if self._past:
            self._future.append(self.plan)
            self._take(self._past.pop())

    def redo(self) -> None:
        if self._future:
            self._past.append(self.plan)
            self._take(self._future.pop())

    def _take(self, plan: NetworkPlan) -> None:
        """Make this the plan, store it in the project, and deselect what it no longer has."""
        self.plan = plan
        QgsProject.instance().writeEntry(*ENTRY, plan_as_text(plan))
        names = set(plan.names)
        self.stations = [name for name in self.stations if name in names]
        if not names.issuperset(self.sight or ()):
            self.sight = None
        self.edited.emit()

    def restore(self) -> None:
        """Take the plan that the project holds, and forget the history."""
        text, _ = QgsProject.instance().readEntry(*ENTRY)
        self.plan = NEW_PLAN
        try:
            if text:
                self.plan = plan_from_text(text)
        except InputError as error:
            self._workspace.messages.warn(str(error))
        self._past.clear()
        self._future.clear()
        self.shown = None
        self.select()
        self.edited.emit()

    def select(self, stations: Iterable[str] = (), sight: Pair | None = None) -> None:
        self.stations = list(stations)
        self.sight = sight
        self.selected.emit()

    # Assessing

    def assess(self, trial: Callable[[Dem], NetworkPlan] | None = None) -> None:
        """Assess the plan, or else what `trial` makes of it, in the live thread.

        Only the latest request waits.
        """
        plan = self.plan
        if not self.has_dem or not plan.stations:
            self._workspace.live.ask(self, lambda progress: None, self._show)
            return

        def work(scene: Scene, progress: Progress) -> Assessment:
            dem = scene.require_dem()
            assessment = assess(dem, trial(dem) if trial else plan, self.shown, progress)
            # These are worked out here, not in the window's thread.
            _ = assessment.standing, assessment.is_unchecked, assessment.is_on_water
            return assessment

        self._workspace.ask(self, work, self._show, None if trial else self._fail)

    def _fail(self, problem: Exception) -> None:
        self._show(None)
        self.failed.emit(str(problem))

    def _show(self, assessment: Assessment | None) -> None:
        self.shown = assessment
        self.assessed.emit()

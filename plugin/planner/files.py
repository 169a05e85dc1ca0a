"""Where a plan comes from and goes to: a station layer, a GeoPackage, a layout and the field sheet."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from pathlib import Path

from qgis.core import (
    QgsCoordinateTransform,
    QgsProject,
    QgsRectangle,
)
from qgis.PyQt.QtCore import QTimer
from qgis.PyQt.QtWidgets import QFileDialog

from ...computations.framework.declaration import Declaration
from ...computations.framework.job import Job
from ...computations.framework.lengths import LENGTH_UNIT
from ...computations.planning.plan_sheet import Origin, save_field_sheet
from ...computations.planning.plan_surroundings import Surroundings
from ...computations.planning.plan_tables import plan_tables, read_plan, read_surroundings
from ...computations.planning.planned_stations import STATIONS, planned_stations
from ...computations.planning.stationsites import DEM
from ...computations.registry import CATALOGUE
from ...computations.terrain.placing import place
from ...fieldfiles.text.angles import AngleUnit
from ...geodesy.errors import InputError, check_size
from ...geodesy.planning.assessment import Assessment
from ...geodesy.planning.network_plan import MOST_STATIONS, NetworkPlan
from ...geodesy.progress import Progress
from ...processing_provider.compat import tr
from ...processing_provider.transformations import routed_crs
from .. import widgets
from ..background import project_context
from ..canvas import WGS84
from ..job_files import ask_for_destination, package_of
from ..print_layout import make_layout, paper_crs
from ..scene import take_arguments
from ..workspace import Workspace
from .geopackage import save_plan
from .layers import PlanLayers
from .session import PlanSession
from .surroundings import chosen_surroundings, restore_surroundings

# The part of `stationsites` that reads the stations, so that the planner does it with the same checks.
_READING = Declaration("stationsites", "", "planning", "", (STATIONS, DEM, LENGTH_UNIT), (), ())
_GEOPACKAGE = "GeoPackage (*.gpkg)"


def _is_in_project(path: Path) -> bool:
    files = map(package_of, QgsProject.instance().mapLayers().values())
    return any(file.resolve() == path.resolve() for file in files if file)


def _box_around(plan: NetworkPlan) -> QgsRectangle:
    """Return the box around a plan's stations, in WGS84."""
    longitudes = [station.longitude for station in plan.stations]
    latitudes = [station.latitude for station in plan.stations]
    return QgsRectangle(min(longitudes), min(latitudes), max(longitudes), max(latitudes))


class PlanFiles:
    """Opens and saves plans. Its thread is its own, so that leaving the page cancels no saving."""

    def __init__(self, workspace: Workspace, session: PlanSession) -> None:
        self._workspace = workspace
        self._session = session
        self.live = workspace.new_thread()

    def _unit(self) -> AngleUnit:
        """Return the angle unit of the files: gon, unless degrees are chosen under Data."""
        chosen = widgets.value_of(self._workspace.data.angle_unit)
        return AngleUnit.GON if chosen in ("auto", "gon") else AngleUnit.DEGREES

    def _assessed(self) -> Assessment:
        assessment = self._session.current
        if assessment is None:
            raise InputError(tr("Choose a DEM and place stations first."))
        return assessment

    def _choose_destination(self, title: str, kind: str, suffix: str) -> Path | None:
        folder = QgsProject.instance().homePath()
        return ask_for_destination(self._workspace.canvas, title, folder, {suffix: kind})

    def _write(self, path: Path, write: Callable[[], None]) -> None:
        saved = tr("Saved {}").format(path)
        self.live.ask(object(), lambda _: write(), lambda _: self._workspace.messages.tell(saved), lasts=True)

    def save(self) -> None:
        """Ask for a GeoPackage that the project does not use, and save the plan to it."""
        assessment = self._assessed()
        unit = self._unit()
        path = self._choose_destination(tr("Save the plan"), "GeoPackage", ".gpkg")
        if path is None:
            return
        if _is_in_project(path):
            text = tr("{} is open in the project. Remove its layers, or choose another name.")
            raise InputError(text.format(path.name))
        surroundings = chosen_surroundings(self._workspace.data, path.parent)
        self._write(path, lambda: save_plan(path, plan_tables(assessment, unit, surroundings)))

    def save_sheet(self) -> None:
        """Ask for a PDF, and save the field sheet with its coordinates in the CRS of the printed map."""
        assessment = self._assessed()
        unit = self._unit()
        path = self._choose_destination(tr("Save the field sheet"), "PDF", ".pdf")
        if path is None:
            return
        project = QgsProject.instance()
        crs = paper_crs(_box_around(assessment.plan).center())
        origin = Origin(
            title=project.title() or project.baseName(),
            crs=routed_crs(crs, project_context()),
            surroundings=chosen_surroundings(self._workspace.data, path.parent),
        )
        self._write(path, partial(save_field_sheet, path, assessment, unit, origin))

    def print_map(self, layers: PlanLayers) -> None:
        """Make a print layout of the plan, and open it."""
        layers.follow(self._assessed())
        key = tr(
            "A station's label gives the predicted error of its height, and after ↑ its mast. A mast on a "
            "blocked sight would open that sight, but is not planned."
        )
        layout = make_layout(
            layers.layers, tr("Network plan"), self._workspace.data.layer("DEM"), caption=key
        )
        self._workspace.iface.openLayoutDesigner(layout)

    def open(self) -> None:
        """Ask for a plan's GeoPackage, and go on with that plan among its trees."""
        folder = QgsProject.instance().homePath()
        name, _ = QFileDialog.getOpenFileName(self._workspace.canvas, tr("Open a plan"), folder, _GEOPACKAGE)
        if not name:
            return
        path = Path(name)

        def answer(saved: tuple[NetworkPlan, Surroundings]) -> None:
            plan, surroundings = saved
            restore_surroundings(self._workspace, surroundings, path.parent)
            self._begin(plan)
            # QGIS zooms to the first layer of a project in its next turn, and that may be the plan's DEM.
            QTimer.singleShot(0, self._workspace.messages.guarded(partial(self.bring_into_view, plan, True)))

        self.live.ask(self, lambda _: (read_plan(path, CATALOGUE), read_surroundings(path)), answer)

    def take_layer(self) -> None:
        """Start a new plan from the station layer under Data, with the present settings."""
        data = self._workspace.data
        if data.layer(STATIONS.name) is None:
            raise InputError(tr("Choose a station layer first."))
        if not self._session.has_dem:
            raise InputError(tr("Choose a DEM first."))
        given = take_arguments(_READING, data.parameters(_READING))
        settings = self._session.plan.settings
        warnings: list[str] = []

        def work(progress: Progress) -> NetworkPlan:
            job = Job(given, CATALOGUE, progress=progress, choosers=_READING.choosers)
            with job.cleanup:
                stations = job[STATIONS]
                check_size(len(stations), MOST_STATIONS, "stations in a plan", "Filter the layer.")
                placement, _ = place(stations, job[DEM], progress)
                plan = NetworkPlan(planned_stations(stations, placement.surveyed), settings)
            warnings.extend(map(str, job.findings.warnings))
            return plan

        def answer(plan: NetworkPlan) -> None:
            for warning in warnings:
                self._workspace.messages.warn(warning)
            self._begin(plan)

        self.live.ask(self, work, answer)

    def _begin(self, plan: NetworkPlan) -> None:
        """Make this the plan that is edited, and bring its stations into view."""
        self._session.select()
        self._session.edit(plan)
        self.bring_into_view(plan)

    def bring_into_view(self, plan: NetworkPlan, fills_map: bool = False) -> None:
        """Zoom to a plan's stations. If all are in view, do so only if the plan is to fill the map."""
        canvas = self._workspace.canvas
        to_map = QgsCoordinateTransform(WGS84, canvas.mapSettings().destinationCrs(), QgsProject.instance())
        box = to_map.transformBoundingBox(_box_around(plan))
        if fills_map or not canvas.extent().contains(box):
            box.scale(1.3)
            canvas.setExtent(box)
            canvas.refresh()

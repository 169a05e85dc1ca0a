"""The chosen stations and DEM as arrays, for the tools that follow the mouse."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from qgis.core import (
    QgsApplication,
    QgsFeature,
    QgsGeometry,
    QgsPointXY,
    QgsVectorLayer,
)

from ..computations.framework.declaration import Declaration
from ..computations.framework.job import Job
from ..computations.planning.observationplan import DEM, STATIONS
from ..computations.registry import CATALOGUE
from ..geodesy.arrays import Array, fill
from ..geodesy.errors import InputError
from ..geodesy.positions import Positions, geodesic
from ..geodesy.progress import Progress
from ..geodesy.terrain.dem import Dem
from ..processing_provider.arguments import Arguments
from ..processing_provider.call import Call
from ..processing_provider.compat import tr
from ..tables.model import columns
from ..tables.records.stations import Stations
from .background import project_context

# The part of a computation that the scene shares with it, and so reads with the same checks.
SCENE = Declaration("observationplan", "", "planning", "", (STATIONS, DEM), (), ())


@dataclass(frozen=True)
class Click:
    """Holds a place on the map in WGS84, and another at the distance within which a station counts as hit."""

    longitude: float
    latitude: float
    beside: tuple[float, float]


@dataclass(frozen=True)
class Spot:
    """Holds a place in WGS84, with its height and any planned mast in metres.

    `name` is empty for a place that is no station.
    """

    name: str
    longitude: float
    latitude: float
    height: float
    mast: float = 0.0


def take_arguments(declaration: Declaration, parameters: dict[str, Any]) -> dict[str, Any]:
    """Take the values for a part of an algorithm from the project, in a form that any thread may read."""
    algorithm = QgsApplication.processingRegistry().createAlgorithmById(f"plumbline:{declaration.id}")
    call = Call(algorithm, parameters, project_context())
    return Arguments.of([*declaration.settings, *declaration.field_choices], call).given


class Scene:
    """Holds the stations and the DEM.

    It is made in the window's thread, and used in the live one after `load`.
    """

    def __init__(self, parameters: dict[str, Any]) -> None:
        self._given = take_arguments(SCENE, parameters)
        self.dem: Dem | None = None
        self.ids: list[str] = []
        nothing: Array = np.zeros(0)
        self.longitude = self.latitude = self.height = self.known = nothing
        self.warnings: list[str] = []
        self._cautions_told = 0

    def load(self, progress: Progress) -> Scene:
        """Read the stations and open the DEM, unless that has been done, and return the scene."""
        if self._given:
            job = Job(self._given, CATALOGUE, progress=progress, choosers=SCENE.choosers)
            with job.cleanup:  # a DEM opens again when it is next read
                self.dem = job.optional(DEM)
                try:
                    if job.has(STATIONS) and job[STATIONS].positions.known.any():
                        self._take(job[STATIONS])
                except InputError as error:  # the tools need only the DEM
                    self.warnings.append(tr("The stations are not used here. {}").format(error))
            self.warnings += map(str, job.findings.warnings)
            self._cautions_told = len(self.dem.cautions) if self.dem else 0
            self._given = {}
        return self

    def new_cautions(self) -> list[str]:
        """Return the DEM's cautions since the last call, such as of ground below zero under a sight."""
        cautions = self.dem.cautions[self._cautions_told :] if self.dem else []
        self._cautions_told += len(cautions)
        return cautions

    def _take(self, stations: Stations) -> None:
        """Keep the stations' ids, positions and heights. A station without a height gets the DEM's."""
        positions = stations.require_positions(georeferenced=True, every=False)
        self.ids = stations.names
        self.longitude = positions.longitude
        self.latitude = positions.latitude
        self.height = fill(stations.height, self._ground(self.longitude, self.latitude))
        self.known = positions.known & (stations.table.flags(columns.FIXED) != 0)

    def _ground(self, longitude: Array, latitude: Array) -> Array:
        """Return the DEM's heights in metres, with NaN where there are none."""
        # A geographic map reaches beyond the poles.
        on_earth = np.where(np.abs(latitude) <= 90, latitude, np.nan)
        return self.dem.height(longitude, on_earth) if self.dem else np.full(len(longitude), np.nan)

    def require_dem(self) -> Dem:
        if self.dem is None:
            raise InputError(tr("Choose a DEM first."))
        return self.dem

    def distances(self, longitude: float, latitude: float) -> Array:
        """Return the distance from a place to each station in metres, infinite for one without a position."""
        distance, _ = geodesic(np.array(longitude), np.array(latitude), self.longitude, self.latitude)
        return fill(distance, np.inf)

    def spot(self, click: Click, snap: bool = True) -> Spot:
        """Return the station that a click hits, if `snap` is set, and else the ground at the click."""
        longitude = np.array([click.longitude])
        latitude = np.array([click.latitude])
        if snap and self.ids:
            away = self.distances(click.longitude, click.latitude)
            row = int(away.argmin())
            (reach,), _ = geodesic(longitude, latitude, *map(np.array, click.beside))
            if away[row] <= reach:
                return Spot(self.ids[row], self.longitude[row], self.latitude[row], self.height[row])
        (height,) = self._ground(longitude, latitude)
        return Spot("", click.longitude, click.latitude, height)


def positions_of(spots: list[Spot]) -> Positions:
    return Positions.of(
        np.array([spot.longitude for spot in spots]), np.array([spot.latitude for spot in spots])
    )


def spot_layer(spots: list[Spot], new: int = 0) -> QgsVectorLayer:
    """Make a station layer for an algorithm. The last `new` spots are new points, and the others fixed."""
    layer = QgsVectorLayer(
        "Point?crs=EPSG:4326&field=id:string&field=height:double&field=fixed:integer", tr("Map"), "memory"
    )
    features = [QgsFeature() for _ in spots]
    for number, (feature, spot) in enumerate(zip(features, spots)):
        height = float(spot.height) if np.isfinite(spot.height) else None
        is_fixed = number < len(spots) - new
        feature.setAttributes([spot.name, height, int(is_fixed)])
        feature.setGeometry(QgsGeometry.fromPointXY(QgsPointXY(spot.longitude, spot.latitude)))
    layer.dataProvider().addFeatures(features)
    return layer

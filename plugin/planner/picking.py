"""Lets the other map tools pick the plan's stations."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from qgis.core import QgsProject

from ...geodesy.planning.network_plan import Station
from ...geodesy.positions import geodesic
from ...processing_provider.compat import plain
from ..scene import Click, Scene, Spot
from .layer_rows import STATIONS
from .layers import layer_of


def stations_on_map() -> list[Station]:
    """Return the planned stations that the map shows. There are none while their layer is switched off."""
    layer = layer_of(STATIONS)
    node = None if layer is None else QgsProject.instance().layerTreeRoot().findLayer(layer.id())
    if layer is None or node is None or not node.isVisible():
        return []
    stations = []
    for feature in layer.getFeatures():
        place = feature.geometry().asPoint()
        height = plain(feature["height"])
        stations.append(Station(feature["id"], place.x(), place.y(), height, mast=feature["mast"]))
    return stations


def spot_at(click: Click, scene: Scene, planned: Sequence[Station]) -> Spot:
    """Return the planned station that a click hits, else the station of the layer, else the ground."""
    if not planned:
        return scene.spot(click)
    here = np.array([click.longitude, click.latitude])
    places = np.array([(station.longitude, station.latitude) for station in planned])
    away, _ = geodesic(*here, *places.T)
    reach, _ = geodesic(*here, *np.array(click.beside))
    if away.min() > reach:
        return scene.spot(click)
    station = planned[int(away.argmin())]
    height = station.height
    if height is None:
        height = float(scene.require_dem().height(*places[away.argmin()]))
    return Spot(station.name, station.longitude, station.latitude, height, station.mast)

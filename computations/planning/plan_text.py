"""A plan as JSON, which is how a project and a GeoPackage keep it."""

from __future__ import annotations

import json
from collections.abc import Callable, Mapping
from typing import Any, TypeVar

from ...geodesy.errors import InputError
from ...geodesy.planning.network_plan import NetworkPlan, Station, pair
from ...tables.records.stations import HEIGHT_RANGE
from .plan_settings import settings_of, values_of
from .plan_surroundings import Surroundings
from .planned_stations import MOST_MAST

FORMAT_VERSION = 1
_Part = TypeVar("_Part")


def plan_as_text(plan: NetworkPlan, surroundings: Surroundings | None = None) -> str:
    """Return the plan as JSON, in the current version of the format.

    The `surroundings` are optional in it, and a release that does not know them passes over them.
    """
    stations = [
        {
            "id": station.name,
            "lon": station.longitude,
            "lat": station.latitude,
            "height": station.height,
            "fixed": station.fixed,
            "mast": station.mast,
            "sd_height": station.sd_height,
        }
        for station in plan.stations
    ]
    stored = {
        "version": FORMAT_VERSION,
        "stations": stations,
        "settings": values_of(plan.settings),
        "off": sorted(plan.off),
        "extra": sorted(plan.extra),
    }
    if surroundings:
        stored["surroundings"] = surroundings.stored()
    return json.dumps(stored)


def _within(value: Any, least: float, most: float) -> float:
    if not least <= float(value) <= most:
        raise ValueError(f"{value} is not between {least:g} and {most:g}")
    return float(value)


def _station(stored: Mapping[str, Any]) -> Station:
    """Rebuild a station from its stored values, and check their ranges."""
    height = stored.get("height")
    sd_height = stored.get("sd_height")
    return Station(
        name=str(stored["id"]),
        longitude=_within(stored["lon"], -360, 360),
        latitude=_within(stored["lat"], -90, 90),
        height=None if height is None else _within(height, *HEIGHT_RANGE),
        fixed=bool(stored.get("fixed")),
        mast=_within(stored.get("mast", 0), 0, MOST_MAST),
        sd_height=None if sd_height is None else _within(sd_height, 0, 1000),
    )


def _plan(stored: Mapping[str, Any]) -> NetworkPlan:
    """Rebuild a plan from its stored values."""
    plan = NetworkPlan(
        stations=tuple(map(_station, stored.get("stations", ()))),
        settings=settings_of(stored.get("settings", {})),
        off=frozenset(pair(*map(str, ends)) for ends in stored.get("off", ())),
        extra=frozenset(pair(*map(str, ends)) for ends in stored.get("extra", ())),
    )
    if len(set(plan.names)) < len(plan.names):
        raise ValueError("two stations have the same id")
    return plan


def _read(text: str, rebuild: Callable[[Mapping[str, Any]], _Part]) -> _Part:
    """Rebuild a part of a plan's JSON, and refuse a text that is damaged or comes from a newer release."""
    try:
        stored = json.loads(text)
        if stored["version"] <= FORMAT_VERSION:
            return rebuild(stored)
    except (InputError, ValueError, TypeError, KeyError, AttributeError) as error:
        raise InputError(f"The stored plan is damaged ({error}). Open a saved copy, or plan anew.") from error
    raise InputError("The stored plan is from a newer Plumbline. Update the plugin to open it.")


def plan_from_text(text: str) -> NetworkPlan:
    """Read a plan from its JSON."""
    return _read(text, _plan)


def surroundings_from_text(text: str) -> Surroundings:
    """Read from a plan's JSON what its sights were checked against. It need not say."""
    return _read(text, lambda stored: Surroundings.of_stored(stored.get("surroundings", {})))

"""A height network as it is being planned. Every edit gives a new plan, so any can be undone."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass, field, replace
from itertools import count
from typing import Any

from ..errors import InputError
from .candidates import SightRules

MOST_STATIONS = 1000
Pair = tuple[str, str]


def pair(first: str, second: str) -> Pair:
    """Return the name of the line between the stations `first` and `second`, the same from either end."""
    return min(first, second), max(first, second)


@dataclass(frozen=True)
class Station:
    """A planned station, in WGS84 degrees and metres. Without a `height` it stands on the DEM.

    A `fixed` height is known, exactly or within `sd_height`. A `mast` lifts instrument and target alike.
    """

    name: str
    longitude: float
    latitude: float
    height: float | None = None
    fixed: bool = False
    mast: float = 0.0
    sd_height: float | None = None


@dataclass(frozen=True)
class Settings:
    """How a plan is observed: each line from both ends, in as many sets as there are `rounds`.

    `sd_zenith` is the error of one zenith distance in arcseconds, and the rest is in metres. `target` is the
    standard deviation that every height should meet, and `steepest` the tangent of a new station's ground.
    `unknown_deflection` is the scatter of the deflections of the vertical, in arcseconds.
    """

    target: float = 0.02
    sd_zenith: float = 1.5
    sd_distance: float = 0.002
    sd_mark: float = 0.001
    rounds: int = 3
    longest: float = 10_000.0
    highest_mast: float = 10.0
    steepest: float = 0.6
    rules: SightRules = field(default_factory=SightRules)
    unknown_deflection: float = 0.0


@dataclass(frozen=True)
class NetworkPlan:
    """The stations of a planned network, and the choice of its lines.

    Every clear line up to the longest sight is planned unless it is `off`, and so are the `extra` ones.
    """

    stations: tuple[Station, ...] = ()
    settings: Settings = field(default_factory=Settings)
    off: frozenset[Pair] = frozenset()
    extra: frozenset[Pair] = frozenset()

    @property
    def names(self) -> list[str]:
        return [station.name for station in self.stations]

    def station(self, name: str) -> Station:
        """Return the station of this `name`."""
        return self.stations[self.names.index(name)]

    def free_name(self, prefix: str = "P") -> str:
        """Return the first name of `prefix` and a number that is not taken, in any letter case."""
        taken = {name.lower() for name in self.names}
        names = (f"{prefix}{number}" for number in count(1))
        return next(name for name in names if name.lower() not in taken)

    def added(self, longitude: float, latitude: float) -> NetworkPlan:
        """Return the plan with a new, last station on the ground at WGS84 `longitude` and `latitude`."""
        new = Station(self.free_name(), float(longitude), float(latitude))
        return replace(self, stations=(*self.stations, new))

    def changed(self, names: Collection[str], **fields: Any) -> NetworkPlan:
        """Return the plan with these `fields` replaced in the stations of these `names`."""
        stations = (
            replace(station, **fields) if station.name in names else station for station in self.stations
        )
        return replace(self, stations=tuple(stations))

    def moved(self, name: str, longitude: float, latitude: float) -> NetworkPlan:
        """Return the plan with the station `name` at another WGS84 `longitude` and `latitude`.

        Its own height does not hold at the new place, and is dropped.
        """
        return self.changed([name], longitude=float(longitude), latitude=float(latitude), height=None)

    def renamed(self, old: str, new: str) -> NetworkPlan:
        """Return the plan with the station `old` called `new`, in its lines too."""
        if new != old and (not new or new in self.names):
            raise InputError(f"A station cannot be called '{new}'. Give it a name of its own.")

        def follow(pairs: frozenset[Pair]) -> frozenset[Pair]:
            return frozenset(pair(*(new if end == old else end for end in ends)) for ends in pairs)

        return replace(self.changed([old], name=new), off=follow(self.off), extra=follow(self.extra))

    def without(self, names: Collection[str]) -> NetworkPlan:
        """Return the plan without the stations of these `names`, and without their lines."""
        gone = set(names)
        return replace(
            self,
            stations=tuple(station for station in self.stations if station.name not in gone),
            off=frozenset(filter(gone.isdisjoint, self.off)),
            extra=frozenset(filter(gone.isdisjoint, self.extra)),
        )

    def switched(self, line: Pair, is_on: bool) -> NetworkPlan:
        """Return the plan with a `line` switched on or off, as `is_on` says."""
        return replace(self, off=self.off - {line} if is_on else self.off | {line})

    def with_long_sight(self, line: Pair) -> NetworkPlan:
        """Return the plan with a `line` switched on, even if it exceeds the longest sight."""
        return replace(self.switched(line, is_on=True), extra=self.extra | {line})

    def with_settings(self, **fields: Any) -> NetworkPlan:
        """Return the plan with these `fields` of its settings replaced."""
        return replace(self, settings=replace(self.settings, **fields))

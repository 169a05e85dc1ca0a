"""What a plan gives on a DEM: its lines, and the errors of its heights."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..adjustment.connections import parts_of
from ..arrays import Array, fill
from ..errors import check_size
from ..numbering import positions_in
from ..positions import Positions
from ..progress import SILENT, Progress
from ..terrain.dem import Dem
from .network_plan import MOST_STATIONS, NetworkPlan, Pair, pair
from .plan_errors import Marks, predict, unchecked_lines
from .plan_lines import Lines, check_lines
from .wet_ground import is_on_water

LOW_SIGHT = 5.0  # metres of equivalent height, below which the ground's own air bends a ray


@dataclass(frozen=True)
class Standing:
    """A plan in a few figures. `worst` is the largest error in metres among the heights that have one, and
    `missing` counts those of them that miss the target."""

    detached: int
    worst: float
    missing: int

    @property
    def is_met(self) -> bool:
        return not self.detached and not self.missing


@dataclass(frozen=True, eq=False)
class Assessment:
    """A plan with its lines checked on a DEM.

    `ground` is the DEM's height at each station, in metres. `is_off` is per line.
    """

    dem: Dem
    plan: NetworkPlan
    marks: Marks
    ground: Array
    lines: Lines
    is_off: Array

    @cached_property
    def is_used(self) -> Array:
        """Per line: whether it is clear and switched on."""
        return np.asarray(self.lines.is_clear & ~self.is_off)

    @cached_property
    def used(self) -> Lines:
        return self.lines[self.is_used]

    @cached_property
    def sd_height(self) -> Array:
        """Each height's standard deviation in metres; NaN for a station detached from the datum."""
        return predict(self.marks, self.used.start, self.used.end, self.plan.settings)

    @cached_property
    def part(self) -> Array:
        """Per station, the number of its connected part."""
        return parts_of(self.used.start, self.used.end, len(self.marks))

    @cached_property
    def is_unchecked(self) -> Array:
        """Per line: whether it is used, and no other way checks it."""
        unchecked = np.zeros(len(self.lines), dtype=bool)
        if len(self.used):
            unchecked[self.is_used] = unchecked_lines(self.marks.fixed, self.used.start, self.used.end)
        return unchecked

    @property
    def is_low(self) -> Array:
        """Per line: whether it is used, and its equivalent height is below LOW_SIGHT."""
        return np.asarray(self.is_used & (self.lines.equivalent_height < LOW_SIGHT))

    @cached_property
    def is_on_water(self) -> Array:
        """Per station: whether it stands on one of the DEM's seas or lakes."""
        return is_on_water(self.dem, self.marks.positions.longitude, self.marks.positions.latitude)

    @property
    def setups(self) -> int:
        """The number of stations at which the instrument stands."""
        return len(np.union1d(self.used.start, self.used.end))

    @cached_property
    def standing(self) -> Standing:
        known = self.sd_height[np.isfinite(self.sd_height)]
        return Standing(
            detached=len(self.marks) - len(known),
            worst=float(known.max()) if len(known) else np.nan,
            missing=int((known > self.plan.settings.target).sum()),
        )

    @property
    def worst_station(self) -> str:
        """The name of the first detached station, or else of that with the largest error."""
        return self.plan.stations[int(fill(self.sd_height, np.inf).argmax())].name

    def pair(self, line: int) -> Pair:
        """Return the names of the two stations of the `line` with this number."""
        stations = self.plan.stations
        return pair(stations[self.lines.start[line]].name, stations[self.lines.end[line]].name)

    def line(self, ends: Pair) -> int | None:
        """Return the number of the line between the stations `ends`, or None if they are out of reach."""
        keys = self.lines.start * len(self.marks) + self.lines.end
        matches = np.flatnonzero(np.isin(keys, _keys(self.plan, frozenset([ends]))))
        return int(matches[0]) if len(matches) else None


def _keys(plan: NetworkPlan, pairs: frozenset[Pair]) -> Array:
    """Return one number for each pair of the plan's stations: earlier x stations + later."""
    number = {name: index for index, name in enumerate(plan.names)}
    ends = [sorted(number[name] for name in names) for names in pairs if number.keys() >= set(names)]
    return np.array([first * len(number) + second for first, second in ends], dtype=np.int64)


def _marks(dem: Dem, plan: NetworkPlan) -> tuple[Marks, Array]:
    """Return the plan's stations as arrays, and the DEM's height at each."""

    def column(name: str, kind: type = float) -> Array:
        return np.array([getattr(station, name) for station in plan.stations], dtype=kind)

    positions = Positions.of(column("longitude"), column("latitude"))
    ground = dem.height(positions.longitude, positions.latitude)
    height = fill(column("height"), ground)
    return Marks(positions, height, column("mast"), column("fixed", bool), column("sd_height")), ground


def _places(marks: Marks) -> list[tuple[float, ...]]:
    return list(
        zip(marks.positions.longitude.tolist(), marks.positions.latitude.tolist(), marks.top.tolist())
    )


def _rows_in(earlier: Assessment, marks: Marks, start: Array, end: Array) -> Array:
    """Return each line's number in an `earlier` assessment; -1 if it is new or an end has changed."""
    number = {place: index for index, place in enumerate(_places(earlier.marks))}
    before = np.array([number.get(place, -1) for place in _places(marks)], dtype=np.int64)
    count = len(earlier.marks)
    is_unchanged = (before[start] >= 0) & (before[end] >= 0)
    keys = np.where(is_unchanged, before[start] * count + before[end], -1)
    return positions_in(earlier.lines.start * count + earlier.lines.end, keys)


def assess(
    dem: Dem, plan: NetworkPlan, earlier: Assessment | None = None, progress: Progress = SILENT
) -> Assessment:
    """Check the lines of a `plan` on a `dem`. Those that an `earlier` assessment has are taken from it."""
    count = len(plan.stations)
    check_size(count, MOST_STATIONS, "stations in a plan", "Plan the network in parts.")
    marks, ground = _marks(dem, plan)
    rules = plan.settings.rules
    first, second = marks.positions.pairs_within(plan.settings.longest)
    keys = np.union1d(first.astype(np.int64) * count + second, _keys(plan, plan.extra))
    start, end = np.divmod(keys, max(count, 1))

    if earlier and len(earlier.lines) and earlier.dem is dem and earlier.plan.settings.rules == rules:
        rows = _rows_in(earlier, marks, start, end)
        is_new = rows < 0
        lines = replace(earlier.lines[rows[~is_new]], start=start[~is_new], end=end[~is_new])
        if is_new.any():
            new = check_lines(dem, marks.positions, marks.top, start[is_new], end[is_new], rules, progress)
            lines = lines.followed_by(new)
        lines = lines[np.lexsort((lines.end, lines.start))]
    else:
        lines = check_lines(dem, marks.positions, marks.top, start, end, rules, progress)
    return Assessment(dem, plan, marks, ground, lines, np.isin(keys, _keys(plan, plan.off)))

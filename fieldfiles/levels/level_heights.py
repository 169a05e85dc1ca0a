"""Compares the heights of a level's points, though its lines may start from any height. In metres."""

from __future__ import annotations

import math
from collections import defaultdict, deque
from collections.abc import Iterable, Sequence

from .level_routes import LevelRoute, Visit

SAME_HEIGHT = 0.01  # within which two visits may be to one point
GROSS = 0.1  # which no levelling misses by without a blunder
_IN_THE_FILE = -1  # the frame of the heights as they were recorded
_CARRIED = 1e-6


def carried_from(routes: Sequence[LevelRoute]) -> dict[LevelRoute, LevelRoute]:
    """For each line that starts with the very name and height at which one ended, that one."""
    ended: dict[str, LevelRoute] = {}
    found = {}
    for route in routes:
        before = ended.get(route.start.name)
        if before is not None and abs(before.end.recorded - route.start_height) < _CARRIED:
            found[route] = before
        ended[route.end.name] = route
    return found


def with_true_start(routes: Sequence[LevelRoute]) -> set[LevelRoute]:
    """The lines whose start height is no stand-in, as are 0 and one value for several benchmarks."""
    starts = defaultdict(set)
    for route in routes:
        starts[route.start_height].add(route.start.name)
    carried = carried_from(routes)
    found: set[LevelRoute] = set()
    for route in routes:
        is_own = abs(route.start_height) > 0 and len(starts[route.start_height]) == 1
        if carried[route] in found if route in carried else is_own:
            found.add(route)
    return found


class Frames:
    """Ties the lines together at `points`, each given as its visits.

    `part` numbers the sets of lines that hang together, and `offset` is each line's start within its part.
    """

    def __init__(self, routes: Sequence[LevelRoute], points: Iterable[Sequence[Visit]]) -> None:
        self.true_starts = with_true_start(routes)
        self.part: dict[LevelRoute, int] = {}
        self.offset: dict[LevelRoute, float] = {}
        self._untied = {visit: visits for visits in points for visit in visits}
        for number, route in enumerate(routes):
            if route not in self.part:
                self._spread(route, number)

    def _spread(self, first: LevelRoute, part: int) -> None:
        self.part[first] = part
        self.offset[first] = 0.0
        waiting = deque([first])
        while waiting:
            route = waiting.popleft()
            for visit in route.visits:
                for other in self._untied.get(visit, ()):
                    self._untied.pop(other, None)
                    if other.route not in self.part:
                        self.part[other.route] = part
                        self.offset[other.route] = self.height(visit) - other.rise
                        waiting.append(other.route)

    def height(self, visit: Visit) -> float:
        """Above the first start of its part."""
        return self.offset[visit.route] + visit.rise

    def heights(self, visit: Visit) -> dict[int, float]:
        """By frame: that of its part and, if its line started from a true height, that of the file."""
        found = {self.part[visit.route]: self.height(visit)}
        if visit.route in self.true_starts:
            found[_IN_THE_FILE] = visit.route.start_height + visit.rise
        return found

    def gap(self, first: Visit, second: Visit) -> float:
        """How far two visits are apart in height at least; NaN if they share no frame."""
        ours = self.heights(first)
        theirs = self.heights(second)
        return min((abs(ours[frame] - theirs[frame]) for frame in ours if frame in theirs), default=math.nan)

    def _by_frame(self, visits: Sequence[Visit]) -> list[list[tuple[float, Visit]]]:
        by_frame = defaultdict(list)
        for visit in visits:
            for frame, height in self.heights(visit).items():
                by_frame[frame].append((height, visit))
        return [sorted(members, key=lambda member: member[0]) for members in by_frame.values()]

    def spread(self, visits: Sequence[Visit]) -> float:
        """How far these visits are apart in height at most."""
        by_frame = ([height for height, _ in members] for members in self._by_frame(visits))
        return max(max(heights) - min(heights) for heights in by_frame)

    def neighbours(self, visits: Sequence[Visit]) -> list[tuple[Visit, Visit]]:
        """The pairs of these visits that are next to each other in height, in some frame."""
        pairs: list[tuple[Visit, Visit]] = []
        for members in self._by_frame(visits):
            ordered = [visit for _, visit in members]
            pairs += zip(ordered, ordered[1:])
        return pairs

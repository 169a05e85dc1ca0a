"""Independent loops of a levelling network."""

from __future__ import annotations

from collections import deque
from dataclasses import dataclass

import numpy as np

from ..arrays import Array
from ..progress import SILENT, Progress

_Neighbours = list[list[tuple[int, int]]]


@dataclass(frozen=True)
class Loop:
    """The stations round a loop, the first one again at the end, and its lines with their signs."""

    stations: list[int]
    lines: list[int]
    signs: list[int]

    def total(self, values: Array) -> float:
        return float(values[self.lines] @ self.signs)


def _shortest_path(neighbours: _Neighbours, origin: int, goal: int) -> list[tuple[int, int]]:
    """The (station, line by which it is reached) from `goal` back to `origin`."""
    came_from, queue = {origin: (origin, -1)}, deque([origin])
    while goal not in came_from:
        station = queue.popleft()
        for other, line in neighbours[station]:
            if other not in came_from:
                came_from[other] = station, line
                queue.append(other)
    path = []
    while goal != origin:
        path.append(came_from[goal])
        goal = path[-1][0]
    return path


def find_loops(start: Array, end: Array, progress: Progress = SILENT) -> list[Loop]:
    """As many independent loops as the network has, and short ones.

    The network is grown outward from one station. Each line that closes a loop is taken with the shortest
    way round the lines so far.
    """
    count, starts = int(np.r_[start, end].max()) + 1, start.tolist()
    everything: _Neighbours = [[] for _ in range(count)]
    grown: _Neighbours = [[] for _ in range(count)]
    for line, (first, last) in enumerate(zip(starts, end.tolist())):
        everything[first].append((last, line))
        everything[last].append((first, line))
    seen, placed, loops = [False] * count, [False] * count, []
    for root in range(count):
        queue = deque([] if seen[root] else [root])
        seen[root] = True
        while queue:
            progress.check()
            station = queue.popleft()
            for other, line in everything[station]:
                if placed[other]:
                    if grown[station]:
                        stations, lines = map(
                            list, zip((other, line), *_shortest_path(grown, station, other))
                        )
                        stations.insert(0, station)
                        signs = [1 if starts[each] == before else -1 for each, before in zip(lines, stations)]
                        loops.append(Loop(stations, lines, signs))
                    grown[station].append((other, line))
                    grown[other].append((station, line))
                elif not seen[other]:
                    seen[other] = True
                    queue.append(other)
            placed[station] = True
    return loops

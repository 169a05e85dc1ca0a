"""Independent loops of a levelling network, and lines between its fixed stations."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import dijkstra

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
        """Sum `values`, one per line of the network, round the loop, each with its sign."""
        return float(values[self.lines] @ self.signs)


def _shortest_path(neighbours: _Neighbours, origin: int, goal: int) -> list[tuple[int, int]]:
    """Return the path of fewest lines from `goal` back to `origin`, as (station, line that reaches it)."""
    came_from = {origin: (origin, -1)}
    queue = deque([origin])
    while goal not in came_from:
        station = queue.popleft()
        for other, line in neighbours[station]:
            if other not in came_from:
                came_from[other] = station, line
                queue.append(other)
    path = []
    while goal != origin:
        goal, line = came_from[goal]
        path.append((goal, line))
    return path


def _close_loop(grown: _Neighbours, starts: list[int], station: int, other: int, line: int) -> Loop:
    """Return the loop along `line` from `station` to `other`, and back by the shortest way."""
    steps = [(other, line), *_shortest_path(grown, station, other)]
    stations = [station, *(reached for reached, _ in steps)]
    lines = [taken for _, taken in steps]
    signs = [1 if starts[taken] == left else -1 for taken, left in zip(lines, stations)]
    return Loop(stations, lines, signs)


def _breadth_first(neighbours: _Neighbours) -> Iterator[int]:
    """Yield every station, outward from the first of each connected part."""
    seen = [False] * len(neighbours)
    for root in range(len(neighbours)):
        if seen[root]:
            continue
        seen[root] = True
        queue = deque([root])
        while queue:
            station = queue.popleft()
            yield station
            for other, _ in neighbours[station]:
                if not seen[other]:
                    seen[other] = True
                    queue.append(other)


def find_loops(start: Array, end: Array, progress: Progress = SILENT) -> list[Loop]:
    """Find a full set of short, independent loops among the lines from the stations `start` to `end`.

    The network is grown outward from one station. Each line that closes a loop is taken with the shortest way
    round the lines so far.
    """
    count = int(np.r_[start, end].max()) + 1
    starts = start.tolist()
    neighbours: _Neighbours = [[] for _ in range(count)]
    for line, (first, last) in enumerate(zip(starts, end.tolist())):
        neighbours[first].append((last, line))
        neighbours[last].append((first, line))

    grown: _Neighbours = [[] for _ in range(count)]
    placed = [False] * count
    loops = []
    for station in _breadth_first(neighbours):
        progress.check()
        for other, line in neighbours[station]:
            if not placed[other]:
                continue
            if grown[station]:
                loops.append(_close_loop(grown, starts, station, other, line))
            grown[station].append((other, line))
            grown[other].append((station, line))
        placed[station] = True
    return loops


def find_ties(start: Array, end: Array, length: Array, fixed: Array) -> list[Loop]:
    """Find the shortest routes that tie the stations `fixed` together, each from one of them to another.

    The lines run from the stations `start` to `end`, and their `length` may be in any unit. Every station is
    given to its nearest fixed one. The lines between two such regions are then taken, the shortest route
    first, if they tie what is not yet tied.
    """
    if len(fixed) < 2:
        return []
    count = int(np.r_[start, end, fixed].max()) + 1
    shortest_last = np.argsort(-length, kind="stable").tolist()
    line_of = {frozenset((int(start[line]), int(end[line]))): line for line in shortest_last}
    lines = np.array(list(line_of.values()))
    graph = csr_matrix((length[lines], (start[lines], end[lines])), shape=(count, count))
    distance, before, nearest = dijkstra(
        graph, directed=False, indices=fixed, return_predecessors=True, min_only=True
    )

    def route_to_fixed(station: int) -> list[int]:
        route = [station]
        while before[route[-1]] >= 0:
            route.append(int(before[route[-1]]))
        return route

    borders = lines[nearest[start[lines]] != nearest[end[lines]]]
    route_length = distance[start[borders]] + length[borders] + distance[end[borders]]
    tied = np.arange(count)
    ties = []
    for line in borders[np.argsort(route_length, kind="stable")]:
        ours = tied[nearest[start[line]]]
        theirs = tied[nearest[end[line]]]
        if ours != theirs:
            tied[tied == theirs] = ours
            stations = route_to_fixed(int(start[line]))[::-1] + route_to_fixed(int(end[line]))
            taken = [line_of[frozenset(pair)] for pair in zip(stations, stations[1:])]
            signs = [1 if start[section] == left else -1 for section, left in zip(taken, stations)]
            ties.append(Loop(stations, taken, signs))
    return ties

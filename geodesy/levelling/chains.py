"""Strings sections together into lines, each of which starts from a height that is known by then."""

from __future__ import annotations

from collections import defaultdict, deque
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from ..adjustment.heights import Differences
from ..arrays import Array


@dataclass(frozen=True)
class Chain:
    """The `stations` in order, their levelled `height` in metres, and the `sections` between them."""

    stations: Array
    height: Array
    sections: Array


def chains(levelled: Differences, height: Array, origins: Sequence[int]) -> Iterator[Chain]:
    """Yield the lines that the `levelled` sections form, from one of the `origins` after the other.

    An origin's line comes first, and then its branches. A line ends where it runs out of sections or meets a
    station again. `height` [stations] gives the origins' heights in metres.
    """
    leaving: dict[int, deque[tuple[int, int, float]]] = defaultdict(deque)
    for section, (start, end) in enumerate(zip(levelled.start.tolist(), levelled.end.tolist())):
        leaving[start].append((section, end, levelled.rise[section]))
        leaving[end].append((section, start, -levelled.rise[section]))
    used: set[int] = set()
    reached: dict[int, float] = {}

    def has_unused_section(station: int) -> bool:
        """Drop the used sections at the front of a `station`'s queue; return whether any is left."""
        while leaving[station] and leaving[station][0][0] in used:
            leaving[station].popleft()
        return bool(leaving[station])

    def follow(first: int) -> Chain:
        """Follow unused sections from the station `first`, and carry its height along."""
        stations = [first]
        heights = [reached[first]]
        sections = []
        while has_unused_section(stations[-1]):
            section, other, rise = leaving[stations[-1]].popleft()
            used.add(section)
            sections.append(section)
            stations.append(other)
            heights.append(heights[-1] + rise)
            if other in reached:
                break
            reached[other] = heights[-1]
        return Chain(np.array(stations), np.array(heights), np.array(sections))

    for origin in origins:
        reached.setdefault(origin, height[origin])
        waiting = deque([origin])
        while waiting:
            while has_unused_section(waiting[0]):
                chain = follow(waiting[0])
                waiting.extend(chain.stations[1:].tolist())
                yield chain
            waiting.popleft()

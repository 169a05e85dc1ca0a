"""Finds the sights that determine a refraction coefficient together. Lengths are in metres."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Array, fill
from ..constants import STANDARD_K
from ..errors import ItemError
from ..means import Estimate
from ..numbering import line_keys, number_rows
from .formulas import SightErrors
from .refraction import Coefficients, Observed, from_reciprocal

MOST_OFF_LINE = 0.02  # of the line's length
_END_ZONE = 0.1  # of the line's length, in which a point is no middle point


@dataclass(frozen=True)
class Reciprocals:
    """Per sight: the number of its `pair`, its direction, and whether its own set has the opposite sight."""

    pair: Array
    forward: Array
    simultaneous: Array


def pair_reciprocals(start: Array, end: Array, set_id: Array) -> Reciprocals:
    """Pair the sights from the stations `start` to `end` with their opposites of the same `set_id`.

    Those of a line that find no partner there form one pair together.
    """
    line = line_keys(start, end)
    forward = start < end
    in_set = number_rows(line, set_id).number
    has_forward = np.bincount(in_set, forward) > 0
    has_back = np.bincount(in_set, ~forward) > 0
    simultaneous = (has_forward & has_back)[in_set]
    pair = number_rows(line, np.where(simultaneous, in_set + 1, 0)).number
    return Reciprocals(pair, forward, simultaneous)


def reciprocal_coefficients(observed: Observed, errors: SightErrors, pairs: Reciprocals) -> Coefficients:
    """Solve each of the `pairs` of `observed` sights for its k.

    Both directions are taken to share their distance, and so its part of the `errors`.
    """
    zero = np.zeros(len(pairs.pair))
    sd_shared = observed.geometry.error(replace(errors, angle=zero, marks=zero))
    return from_reciprocal(observed, pairs.pair, pairs.forward, sd_shared)


def refraction_angle(observed: Observed, k: Estimate) -> Estimate:
    """Return the refraction angle of `observed` sights in radians: `k` times the chord over 2R."""
    geometry = observed.geometry
    per_k = geometry.chord(STANDARD_K, observed.observer_height) / (2 * geometry.radius)
    return Estimate(k.value * per_k, k.sd * per_k)


def is_unusual(k: Array, sd_k: Array) -> Array:
    """Return whether `k`, with its error `sd_k`, is clearly beyond what air does even near the ground."""
    return np.abs(k) > 5 + 3 * sd_k


def datum_arcs(observed: Observed, from_positions: Array) -> Array:
    """Return each sight's length on the datum: `from_positions` where it is known, else as `observed`."""
    geometry = observed.geometry
    across = geometry.chord(STANDARD_K) * np.sin(geometry.zenith)
    target_height = observed.observer_height + observed.rise(STANDARD_K)
    return fill(from_positions, across / (1 + target_height / geometry.radius))


@dataclass(frozen=True)
class MiddlePoints:
    """The figures for Malkovskij's method.

    `figures` are [figures, 4]: the sights 1→2, 1→Z, 2→1 and 2→Z. `off_line` lists the sights to points that
    both ends see, but that lie too far aside or too near an end.
    """

    figures: Array
    off_line: list[int]


def _is_in_the_middle(whole: float, from_first: float, from_second: float) -> bool:
    """Return whether a point at these distances from a line's ends is near it, and not near an end."""
    along = (whole**2 + from_first**2 - from_second**2) / (2 * whole)
    squared_offset = from_first**2 - along**2
    return _END_ZONE < along / whole < 1 - _END_ZONE and squared_offset <= (MOST_OFF_LINE * whole) ** 2


def _targets_by_setup(start: Array, end: Array, set_id: Array) -> dict[tuple[str, int], dict[int, int]]:
    """Return the row of the sight to each target, by set and observer."""
    # Sets that never span two stations only count the setups, so then they do not matter.
    sets_matter = len(number_rows(set_id, start)) > len(number_rows(set_id))
    seen: dict[tuple[str, int], dict[int, int]] = defaultdict(dict)
    for row, (name, observer, target) in enumerate(zip(set_id.tolist(), start.tolist(), end.tolist())):
        if seen[name if sets_matter else "", observer].setdefault(target, row) != row:
            raise ItemError(
                [row], "this sight is repeated. Give each round its own set_id at both ends.", "set_id"
            )
    return seen


def find_middle_points(start: Array, end: Array, set_id: Array, arc: Array) -> MiddlePoints:
    """Find lines whose ends sight each other and a point Z between them, for Malkovskij's method.

    The sights run from the stations `start` to `end`, over `arc` metres. A figure's four share their
    `set_id`, and no sight serves in two figures.
    """
    seen = _targets_by_setup(start, end, set_id)
    figures: list[list[int]] = []
    used: set[int] = set()
    off_line: set[int] = set()
    for (name, first), from_first in seen.items():
        for second, there in from_first.items():
            from_second = seen.get((name, second), {})
            if first > second or first not in from_second:
                continue
            for middle in sorted(from_first.keys() & from_second.keys()):
                rows = [there, from_first[middle], from_second[first], from_second[middle]]
                if not _is_in_the_middle(arc[there], arc[from_first[middle]], arc[from_second[middle]]):
                    off_line.update((from_first[middle], from_second[middle]))
                elif used.isdisjoint(rows):
                    figures.append(rows)
                    used.update(rows)
    return MiddlePoints(np.array(figures, dtype=np.int64), sorted(off_line))

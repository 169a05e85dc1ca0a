"""By how much the loops and lines of a levelling network fail to close. In metres."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import Array, fill, floats
from ..progress import SILENT, Progress
from .heights import Datum, Differences
from .loops import find_loops, find_ties


@dataclass(frozen=True)
class Misclosures:
    """The misclosures of loops or lines, with one element for each.

    `dynamic` is NaN without gravity. `ratio` is the misclosure that counts, over its error.
    """

    stations: list[list[int]]
    length: Array
    observed: Array
    dynamic: Array
    sd: Array
    ratio: Array
    lines: list[list[int]]

    def amount(self, values: Array) -> Array:
        """Return the sum round each loop of `values` that have no direction, one for each line."""
        return np.array([values[lines].sum() for lines in self.lines])

    def followed_by(self, others: Misclosures) -> Misclosures:
        """Return these misclosures, and then the `others`."""
        return Misclosures(
            stations=self.stations + others.stations,
            length=np.r_[self.length, others.length],
            observed=np.r_[self.observed, others.observed],
            dynamic=np.r_[self.dynamic, others.dynamic],
            sd=np.r_[self.sd, others.sd],
            ratio=np.r_[self.ratio, others.ratio],
            lines=self.lines + others.lines,
        )


def loop_misclosures(
    levelled: Differences, length: Array, dynamic: Differences | None, progress: Progress = SILENT
) -> Misclosures:
    """Compute the misclosures of a full set of independent loops of the `levelled` lines.

    `length` is each line's, in metres. `dynamic` has the same differences with gravity, if that is known.
    """
    loops = find_loops(levelled.start, levelled.end, progress)
    observed = np.array([loop.total(levelled.rise) for loop in loops])
    corrected = np.array([np.nan if dynamic is None else loop.total(dynamic.rise) for loop in loops])
    sd = np.array([np.linalg.norm(levelled.sd[loop.lines]) for loop in loops])
    return Misclosures(
        stations=[loop.stations for loop in loops],
        lines=[loop.lines for loop in loops],
        length=np.array([length[loop.lines].sum() for loop in loops]),
        observed=observed,
        dynamic=corrected,
        sd=sd,
        ratio=np.abs(observed if dynamic is None else corrected) / sd,
    )


def line_misclosures(
    levelled: Differences, length: Array, datum: Datum, dynamic: tuple[Differences, Datum] | None
) -> Misclosures:
    """Compute the misclosures between the known stations of the `datum`: levelled minus known difference.

    `length` is that of each `levelled` line, in metres. `dynamic` has the same differences and datum with
    gravity. A free datum knows no differences.
    """
    fixed = np.flatnonzero(datum.known & (not datum.free))
    length_or_variance = length if np.isfinite(length).all() else levelled.sd**2
    ties = find_ties(levelled.start, levelled.end, length_or_variance, fixed)
    first = np.array([tie.stations[0] for tie in ties], dtype=np.int64)
    last = np.array([tie.stations[-1] for tie in ties], dtype=np.int64)

    def misclosure(differences: Differences, known: Datum) -> Array:
        levelled_rise = np.array([tie.total(differences.rise) for tie in ties])
        known_rise = known.height[last] - known.height[first]
        return levelled_rise - known_rise

    observed = misclosure(levelled, datum)
    corrected = np.full(len(ties), np.nan) if dynamic is None else misclosure(*dynamic)
    sd_known = fill(floats(datum.sd, len(datum.height)), 0)
    sd_levelled = np.array([np.linalg.norm(levelled.sd[tie.lines]) for tie in ties])
    sd = np.sqrt(sd_levelled**2 + sd_known[first] ** 2 + sd_known[last] ** 2)
    return Misclosures(
        stations=[tie.stations for tie in ties],
        lines=[tie.lines for tie in ties],
        length=np.array([length[tie.lines].sum() for tie in ties]),
        observed=observed,
        dynamic=corrected,
        sd=sd,
        ratio=np.abs(observed if dynamic is None else corrected) / sd,
    )

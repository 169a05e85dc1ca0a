"""A height network whose observations are of two kinds, levelled and ellipsoidal. Lengths are in metres.

    ellipsoidal height = levelled height + undulation + correction + offset

The undulation is the level surface's, as far as it is known beforehand. Each station's correction is an
unknown that is held to its neighbour's, so the surface's error counts wherever one kind becomes the other.
The offset is one free unknown: how far the system of the known heights lies above the grid.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..adjustment.height_inputs import Datum, Differences, Group, ZenithSights
from ..adjustment.heights import END, HeightNetwork, Heights
from ..adjustment.least_squares import UNUSED, Design, Solution
from ..arrays import Array, fill, spread
from ..errors import InputError
from ..means import Estimate
from ..progress import SILENT
from .level_surface import LevelSurface

# The slots that follow those of a plain network.
_SLOTS = 3
_FIRST, _SECOND, _OFFSET = range(-_SLOTS, 0)
_LEAST_SCALE = 0.01


@dataclass(frozen=True)
class Systems:
    """What joins the two kinds of height.

    `is_ellipsoidal` and `gap` are per line, the sights first: whether it is an ellipsoidal difference, and
    what a levelled one has beyond the difference of the heights. `gnss` is per station, and NaN where there
    is none. `is_levelled` says which kind the datum's heights are, and so the network's own.
    """

    surface: LevelSurface
    is_ellipsoidal: Array
    gap: Array
    gnss: Estimate
    is_levelled: bool = True


@dataclass(frozen=True)
class BothHeights:
    """Both kinds of height per station, or NaN, and the geoid's `offset`, NaN unless it was estimated."""

    levelled: Estimate
    ellipsoidal: Estimate
    offset: float = np.nan
    sd_offset: float = np.nan


def through_surface(ellipsoidal: Estimate, surface: LevelSurface) -> BothHeights:
    """Return both kinds of height, from `ellipsoidal` ones that were found without the level `surface`.

    Wunderlich (1985), eq. 1,2.
    """
    levelled = Estimate(ellipsoidal.value - surface.undulation, np.hypot(ellipsoidal.sd, surface.sd))
    return BothHeights(levelled, ellipsoidal)


class TwoSystemNetwork(HeightNetwork):
    """A height network that joins levelled and ellipsoidal observations through the level surface.

    The GNSS heights of the stations `with_gnss` follow a plain network's observations, and then one prior for
    each correction. The corrections and the offset follow its unknowns.
    """

    def __init__(
        self,
        names: Sequence[str],
        datum: Datum,
        sights: ZenithSights | None,
        levelling: Differences | None,
        systems: Systems,
    ) -> None:
        self.systems = systems
        self.with_gnss = np.flatnonzero(np.isfinite(systems.gnss.value) & systems.surface.known)
        self._on_surface = np.flatnonzero(systems.surface.known)
        self._to_other_kind = 1 if systems.is_levelled else -1
        super().__init__(names, datum, sights, levelling)

    def with_datum(self, datum: Datum) -> HeightNetwork:
        return TwoSystemNetwork(self.names, datum, self.sights, self.levelling, self.systems)

    def with_sights(self, sights: ZenithSights) -> HeightNetwork:
        return TwoSystemNetwork(self.names, self.datum, sights, self.levelling, self.systems)

    def _choose_anchors(self) -> None:
        """Let GNSS heights give the datum too, and decide whether the geoid's offset is an unknown."""
        self.observed[self.with_gnss] = True
        part = self._parts()
        is_tied = np.isin(part[self.with_gnss], part[self.datum.known]).any()
        self.has_offset = bool(is_tied and self.systems.is_levelled)
        self.anchors = np.flatnonzero(self.datum.known & self.observed)
        needs_offset = self.datum.free or not self.systems.surface.is_absolute
        if len(self.with_gnss) and self.systems.is_levelled and needs_offset and not is_tied:
            raise InputError(
                "No observations lead from the GNSS heights to a known height. Connect them, or give a geoid "
                "grid and a datum that is not free."
            )
        if len(self.anchors) or not len(self.with_gnss):
            super()._choose_anchors()
        else:
            self.weighted = self.anchors
            self._sd_known = np.nan_to_num(np.broadcast_to(self.datum.sd, part.shape))

    def detached(self) -> Array:
        """Return a mask of the stations that reach neither the datum nor a GNSS height."""
        part = self._parts()
        is_reached = np.isin(part, part[self.with_gnss])
        if self.datum.free and is_reached.any():
            return self.observed & ~is_reached
        return super().detached() & ~is_reached

    def _lay_out_observations(self) -> None:
        """Extend the plain network by the GNSS heights, the surface's priors and their unknowns."""
        super()._lay_out_observations()
        surface, plain = self.systems.surface, self.design
        start, end = self.ends
        self._lever = self._lever_of(self.systems.is_ellipsoidal)
        self._refuse_lines(
            (self._lever != 0) & ~(surface.known[start] & surface.known[end]),
            "cannot be converted, as an end has no position or lies off the geoid grid. Mend that, or leave "
            "them out.",
        )
        # The last entry serves the index -1, which is the root's parent.
        self._correction = np.full(len(self.names) + 1, UNUSED, dtype=np.int64)
        self._correction[self._on_surface] = plain.size + np.arange(len(self._on_surface))
        size = plain.size + len(self._on_surface)
        self._offset = size if self.has_offset else UNUSED
        self._gnss_rows = len(self.sd) + np.arange(len(self.with_gnss))
        self._prior_rows = len(self.sd) + len(self.with_gnss) + np.arange(len(self._on_surface))

        added = len(self._gnss_rows) + len(self._prior_rows)
        unknowns = np.pad(plain.unknowns, ((0, added), (0, _SLOTS)), constant_values=UNUSED)
        converted = np.flatnonzero(self._lever)
        unknowns[converted, _FIRST] = self._correction[start[converted]]
        unknowns[converted, _SECOND] = self._correction[end[converted]]
        # A prior names its station's height and the offset too, so that their covariances are at hand.
        for rows, stations in ((self._gnss_rows, self.with_gnss), (self._prior_rows, self._on_surface)):
            unknowns[rows, END] = self.number[stations]
            unknowns[rows, _SECOND] = self._correction[stations]
            unknowns[rows, _OFFSET] = self._offset
        unknowns[self._prior_rows, _FIRST] = self._correction[surface.parent[self._on_surface]]
        self.design = Design(unknowns, size + self.has_offset)
        self.start = np.pad(self.start, (0, self.design.size - plain.size))
        self.sd = np.r_[self.sd, self.systems.gnss.sd[self.with_gnss], surface.sd_own[self._on_surface]]
        added_groups = np.repeat([Group.GNSS, Group.SURFACE], [len(self._gnss_rows), len(self._prior_rows)])
        self.group = np.r_[self.group, added_groups]

    @property
    def is_tested(self) -> Array:
        return super().is_tested & (self.group != Group.SURFACE)

    @property
    def measured_station(self) -> Array:
        stations = super().measured_station
        stations[self._gnss_rows] = self.with_gnss
        return stations

    def _corrections(self, values: Array) -> Array:
        """Return each station's correction to the surface, and a last zero for the index -1."""
        return np.append(values, 0)[self._correction]

    def separation(self, values: Array) -> Array:
        """Return each station's ellipsoidal minus levelled height, at the unknowns' `values`."""
        offset = values[self._offset] if self.has_offset else 0
        return self.systems.surface.undulation + self._corrections(values)[:-1] + offset

    def _lever_of(self, is_ellipsoidal: Array) -> Array:
        """Return the sign with which the separation enters a difference; 0 for the network's own kind."""
        return self._to_other_kind * (is_ellipsoidal == self.systems.is_levelled)

    def excess(self, values: Array, start: Array, end: Array, is_ellipsoidal: Array) -> Array:
        """Return what height differences have beyond those of the network's own kind, in metres.

        They run from the stations `start` to `end`, and `is_ellipsoidal` gives their kind. `values` are the
        unknowns'.
        """
        lever = self._lever_of(is_ellipsoidal)
        separation = self.separation(values)
        return np.where(lever == 0, 0, lever * (separation[end] - separation[start]))

    def above_ellipsoid(self, height: Array) -> Array:
        """Add the undulation to each station's `height`, if that is levelled and there is a grid."""
        surface = self.systems.surface
        return height + fill(surface.undulation, 0) * (self.systems.is_levelled and surface.is_absolute)

    def evaluate(self, values: Array) -> tuple[Array, Array]:
        """Return the residuals and their derivatives [observations, slots] at `values` [unknowns]."""
        residual, derivatives = super().evaluate(values)
        systems, surface = self.systems, self.systems.surface
        start, end = self.ends
        lines = slice(len(start))
        residual[lines] += self.excess(values, start, end, systems.is_ellipsoidal) + systems.gap
        derivatives[lines, _FIRST] = -self._lever
        derivatives[lines, _SECOND] = self._lever

        ellipsoidal = self._heights(values) + systems.is_levelled * self.separation(values)
        of_gnss: Array = (ellipsoidal - systems.gnss.value)[self.with_gnss]
        derivatives[self._gnss_rows, _SECOND] = systems.is_levelled
        derivatives[self._gnss_rows, _OFFSET] = 1

        correction = self._corrections(values)
        of_priors = (correction[:-1] - surface.carried * correction[surface.parent])[self._on_surface]
        derivatives[self._prior_rows] = 0
        derivatives[self._prior_rows, _FIRST] = -surface.carried[self._on_surface]
        derivatives[self._prior_rows, _SECOND] = 1
        return np.concatenate([residual, of_gnss, of_priors]), derivatives

    def describe(self, unknowns: Array) -> str:
        """Name the heights, the level surface or the offset that `unknowns` numbers, for a message."""
        unknowns = np.atleast_1d(unknowns)
        stations = np.flatnonzero(np.isin(self._correction[:-1], unknowns))
        if (unknowns < self._correction[self._on_surface[0]]).any():
            return super().describe(unknowns)
        return f"the level surface at {self._stations(stations)}" if len(stations) else "the geoid's offset"

    def _rescaled(self, solution: Solution, scale: float) -> Solution:
        """Return the `solution` with the observations' errors multiplied by `scale`.

        Small residuals say nothing of the level surface, so its errors keep their size.
        """
        if scale == 1:
            return solution
        weight = solution.weight / max(scale, _LEAST_SCALE) ** 2
        weight[self._prior_rows] = solution.weight[self._prior_rows]
        return replace(
            solution, weight=weight, factor=self.design.factor(solution.coefficients, weight, SILENT)
        )

    def results(self, solution: Solution, scale: float = 1.0) -> Heights:
        return super().results(self._rescaled(solution, scale))

    def both_heights(self, solution: Solution, scale: float = 1.0) -> BothHeights:
        """Return both kinds of height from a `solution`, with the observations' errors times `scale`."""
        solution = self._rescaled(solution, scale)
        own = super().results(solution)
        other = own.height + self._to_other_kind * self.separation(solution.values)
        derivatives = np.zeros(self.design.unknowns.shape)
        derivatives[self._prior_rows, END] = 1
        derivatives[self._prior_rows, _SECOND:] = self._to_other_kind
        variance = spread(solution.variance_of(derivatives)[self._prior_rows], self._on_surface, len(other))
        if not self.has_offset:
            # What the unknowns do not carry: a free datum's shift, or an unobserved station's own error.
            heights = np.arange(len(self.adjusted))
            variance += own.sd_height**2 - self._per_station(solution.covariance(heights, heights))
        else:
            variance += np.where(self.observed, 0, own.sd_height**2)
        sd_other = np.where(np.isnan(other), np.nan, np.sqrt(np.maximum(variance, 0)))
        kinds = Estimate(own.height, own.sd_height), Estimate(other, sd_other)
        levelled, ellipsoidal = kinds if self.systems.is_levelled else reversed(kinds)
        if not self.has_offset:
            return BothHeights(levelled, ellipsoidal)
        sd_offset = np.sqrt(solution.covariance(np.array(self._offset), np.array(self._offset)))
        return BothHeights(levelled, ellipsoidal, float(solution.values[self._offset]), float(sd_offset))

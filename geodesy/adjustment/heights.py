"""Height networks: zenith distances and levelled differences, with refraction as unknowns (Maly 1967)."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import connected_components

from ..arrays import Array, fill, floats, spread
from ..constants import STANDARD_K
from ..errors import InputError, listing
from ..heighting.formulas import LEVEL, SightGeometry, hartl_k
from ..progress import SILENT, Progress
from .least_squares import Design, Model, Solution
from .statistics import Adjustment, Options, adjust

GROUPS = ("zenith distances", "levelled differences", "known heights", "priors on k")
_NONE, _NO_ROWS = np.zeros(0), np.zeros(0, dtype=np.intp)


@dataclass(frozen=True)
class Differences:
    """Levelled height differences, end minus start, between station numbers."""

    start: Array = field(default_factory=_NO_ROWS.copy)
    end: Array = field(default_factory=_NO_ROWS.copy)
    rise: Array = field(default_factory=_NONE.copy)
    sd: Array = field(default_factory=_NONE.copy)


@dataclass(frozen=True)
class Refraction:
    """Each sight's k is `k` (or Hartl's) plus its `factors` times the coefficients that `terms` numbers.

    `terms` and `factors` are [sights, up to 2]. `prior_sd` holds each coefficient near zero; NaN frees it.
    """

    k: Array | float = STANDARD_K
    hartl: bool = False
    terms: Array | None = None
    factors: Array | float = 1.0
    names: Sequence[str] = ()
    prior_sd: Array | float = np.nan


@dataclass(frozen=True)
class ZenithSights:
    """`sd` is the error of each sight's height difference."""

    start: Array
    end: Array
    geometry: SightGeometry
    sd: Array
    refraction: Refraction = Refraction()
    formula: str = "exact"


_NO_SIGHTS = ZenithSights(_NO_ROWS, _NO_ROWS, SightGeometry(_NONE, _NONE, LEVEL, 1.0), _NONE)


@dataclass(frozen=True)
class Datum:
    """The `known` stations keep their `height`, or are held to it within `sd` where that is positive.
    A `free` network keeps only their mean height, which gives them the least sum of variances."""

    height: Array
    known: Array
    sd: Array | float = np.nan
    free: bool = False


@dataclass(frozen=True)
class Heights:
    """Per station and per sight; NaN for a station that nothing determines."""

    height: Array
    sd_height: Array
    k: Array
    sd_k: Array


class HeightNetwork(Model):
    """The observations are ordered as GROUPS, and their residuals are in metres, priors aside."""

    def __init__(
        self,
        names: Sequence[str],
        datum: Datum,
        sights: ZenithSights | None = None,
        levelling: Differences | None = None,
    ) -> None:
        self.names, self.datum, count = names, datum, len(names)
        self.sights, self.levelling = sights or _NO_SIGHTS, levelling or Differences()
        refraction = self.sights.refraction
        self.ends = np.array(
            [np.r_[self.sights.start, self.levelling.start], np.r_[self.sights.end, self.levelling.end]]
        )
        self.observed = np.bincount(self.ends.ravel(), minlength=count) > 0
        self.anchors = np.flatnonzero(datum.known & self.observed)
        if not len(self.anchors):
            raise InputError(
                f"The heights of {self._stations(np.flatnonzero(self.observed))} are undetermined: "
                "none of them is fixed. Fix one."
            )
        if datum.free:
            self.anchors = self.anchors[~self.detached()[self.anchors]]
        self._sd_known = fill(floats(datum.sd, count), 0) * (not datum.free)
        self.weighted = self.anchors[self._sd_known[self.anchors] > 0]
        held = self.anchors[:1] if datum.free else np.setdiff1d(self.anchors, self.weighted)
        self.adjusted = np.setdiff1d(np.flatnonzero(self.observed), held)
        self.number = np.full(count, -1)
        self.number[self.adjusted] = np.arange(len(self.adjusted))
        self._approximate = fill(datum.height, fill(datum.height[self.anchors], 0).mean())

        terms = (
            np.zeros((len(self.sights.sd), 0), dtype=np.intp)
            if refraction.terms is None
            else refraction.terms
        )
        self._factors = np.broadcast_to(refraction.factors, terms.shape)
        prior_sd = floats(refraction.prior_sd, len(refraction.names))
        self._priors = np.flatnonzero(np.isfinite(prior_sd))
        sizes = len(terms), len(self.levelling.sd), len(self.weighted), len(self._priors)
        self.group = np.repeat(np.arange(len(GROUPS)), sizes)
        self.sd = np.r_[
            self.sights.sd, self.levelling.sd, self._sd_known[self.weighted], prior_sd[self._priors]
        ]
        if (faulty := ~(self.sd[: self.ends.shape[1]] > 0)).any():
            lines = listing(f"{names[start]} → {names[end]}" for start, end in self.ends.T[faulty])
            raise InputError(f"The observations {lines} have a zero error. Give each a positive one.")
        unknowns = np.full((len(self.sd), 2 + terms.shape[1]), -1)
        unknowns[self.group < 2, :2] = self.number[self.ends.T]
        unknowns[self.group == 0, 2:] = terms + len(self.adjusted)
        unknowns[self.group >= 2, 1] = np.r_[self.number[self.weighted], self._priors + len(self.adjusted)]
        self.design = Design(unknowns, len(self.adjusted) + len(refraction.names))
        self.start = np.r_[self._approximate[self.adjusted], np.zeros(len(refraction.names))]

    def _stations(self, stations: Array) -> str:
        return listing(f"'{self.names[each]}'" for each in stations)

    def detached(self) -> Array:
        """The observed stations from which no observations lead to the datum."""
        links = coo_matrix((np.ones(self.ends.shape[1]), tuple(self.ends)), (len(self.names),) * 2)
        part = connected_components(links, directed=False)[1]
        tied = [np.bincount(part[self.anchors]).argmax()] if self.datum.free else part[self.anchors]
        return self.observed & ~np.isin(part, tied)

    def check_connected(self) -> None:
        if (loose := self.detached()).any():
            other = "the rest of the network" if self.datum.free else "a fixed station"
            raise InputError(
                f"The heights of {self._stations(np.flatnonzero(loose))} are undetermined: "
                "they are detached, "
                f"with no observation that leads to {other}. Connect them, or fix a height among them."
            )

    def describe(self, unknowns: Array) -> str:
        count = len(self.adjusted)
        stations, coefficients = (
            self.adjusted[unknowns[unknowns < count]],
            unknowns[unknowns >= count] - count,
        )
        parts = [f"the height of {self._stations(stations)}"] * bool(len(stations))
        parts += [f"k of {listing(self.sights.refraction.names[each] for each in coefficients)}"] * bool(
            len(coefficients)
        )
        return " and ".join(parts)

    def undetermined(self, unknowns: Array) -> InputError:
        if unknowns.max() < len(self.adjusted):
            return InputError(
                f"The errors differ too much to solve for {self.describe(unknowns)}. Check the smallest."
            )
        return InputError(
            f"The observations leave {self.describe(unknowns)} undetermined: "
            "refraction cannot be told from height "
            "there. Add sights of other lengths, let more sights share a k, or give k a prior error."
        )

    def _heights(self, values: Array) -> Array:
        height = self._approximate.copy()
        height[self.adjusted] = values[: len(self.adjusted)]
        return height + ((self._approximate - height)[self.anchors].mean() if self.datum.free else 0)

    def _k(self, values: Array, height: Array) -> Array:
        sights = self.sights
        base = (
            hartl_k((height[sights.start] + height[sights.end]) / 2)
            if sights.refraction.hartl
            else sights.refraction.k
        )
        return base + (self._factors * values[self.design.unknowns[self.group == 0, 2:]]).sum(axis=1)

    def evaluate(self, values: Array) -> tuple[Array, Array]:
        height, sights = self._heights(values), self.sights
        arguments = self._k(values, height), height[sights.start], sights.formula
        rise = np.r_[sights.geometry.height_difference(*arguments), self.levelling.rise]
        offsets = (height - self._approximate)[self.weighted], values[len(self.adjusted) + self._priors]
        coefficients = np.zeros(self.design.unknowns.shape)
        coefficients[:, :2] = -1, 1
        if self._factors.size:
            coefficients[self.group == 0, 2:] = -sights.geometry.per_k(*arguments)[:, None] * self._factors
        return np.concatenate([height[self.ends[1]] - height[self.ends[0]] - rise, *offsets]), coefficients

    def results(self, solution: Solution, scale: float = 1.0) -> Heights:
        count, own = len(self.names), np.arange(len(self.adjusted))
        variance = fill(spread(solution.covariance(own, own), self.adjusted, count), 0)
        if self.datum.free:  # the S-transformation from one held station to the mean of all
            share = np.zeros(self.design.size)
            share[self.number[self.anchors[1:]]] = 1 / len(self.anchors)
            with_mean = solution.factor.solve(share)
            variance += share @ with_mean - 2 * fill(spread(with_mean[own], self.adjusted, count), 0)
        of_k = np.zeros(self.design.unknowns.shape)
        of_k[self.group == 0, 2:] = self._factors
        sd_k = np.sqrt(solution.variance_of(of_k)[self.group == 0]) * (
            scale if self._factors.size else np.nan
        )
        height, loose = self._heights(solution.values), solution.factor.undetermined()
        k = self._k(solution.values, height)
        sd_k[loose[self.design.unknowns[self.group == 0, 2:]].any(axis=1)] = np.nan
        lost = ~self.observed & ~(self.datum.known & (not self.datum.free))
        lost[self.adjusted[loose[own]]] = True
        sd_height = np.where(self.observed, scale * np.sqrt(np.maximum(variance, 0)), self._sd_known)
        return Heights(np.where(lost, np.nan, height), np.where(lost, np.nan, sd_height), k, sd_k)


def adjust_heights(
    network: HeightNetwork,
    options: Options = Options(),  # noqa: B008 - it is frozen
    progress: Progress = SILENT,
) -> tuple[Heights, Adjustment]:
    """Heights and coefficients with their errors, and the tests of every observation."""
    network.check_connected()
    adjustment = adjust(network, options, progress)
    return network.results(adjustment.solution, adjustment.scale), adjustment

"""The extremes and the integral of a clearance that is a parabola piece by piece, in closed form."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import Array

LEAST_AIR = 0.1  # metres; floor of the clearance in the equivalent height, whose integral diverges at zero
_GAUSS_NODES, _GAUSS_WEIGHTS = np.polynomial.legendre.leggauss(3)

# What is minimised: the clearance, and it over the effect of either mast and of k.
RATIOS = CLEARANCE, PER_TARGET_MAST, PER_OBSERVER_MAST, PER_SAG = range(4)


@dataclass(frozen=True)
class Scan:
    """Per leg or ray: the `least` of each of the RATIOS [n, 4], the t at which the clearance is least,
    the share of t that lies over voids, and ∫(1 - t)/clearance dt if it may be clear."""

    least: Array
    lowest_at: Array
    void_share: Array
    integral: Array

    @classmethod
    def blank(cls, void_share: Array) -> Scan:
        """Return a scan that has found no ground yet, with this `void_share` for each element."""
        count = len(void_share)
        least = np.full((count, len(RATIOS)), np.inf)
        return cls(least, np.full(count, np.inf), void_share.astype(float), np.zeros(count))

    def put(self, index: Array, part: Scan) -> None:
        """Enter `part` as the elements `index`."""
        self.least[index] = part.least
        self.lowest_at[index] = part.lowest_at
        self.void_share[index] = part.void_share
        self.integral[index] = part.integral

    def under(self, cover: Scan) -> Scan:
        """Return this scan of the ground, with the extremes of a `cover` on it where they are less."""
        is_lower = cover.least[:, CLEARANCE] < self.least[:, CLEARANCE]
        lowest_at = np.where(is_lower, cover.lowest_at, self.lowest_at)
        return Scan(np.minimum(self.least, cover.least), lowest_at, self.void_share, self.integral)

    def joined(self, owner: Array) -> Scan:
        """Merge each run of equal `owner`, which counts from 0 without gaps, into one element."""
        starts = _run_starts(owner)
        least = np.minimum.reduceat(self.least, starts)
        is_lowest = self.least[:, CLEARANCE] == least[owner, CLEARANCE]
        lowest_at = np.zeros(len(starts))
        lowest_at[owner[is_lowest]] = self.lowest_at[is_lowest]
        void_share = np.add.reduceat(self.void_share, starts)
        return Scan(least, lowest_at, void_share, np.add.reduceat(self.integral, starts))


@dataclass(frozen=True)
class Parabolas:
    """Pieces in the order of their `leg`. At t + u, for |u| ≤ half, the clearance in metres is
    value + slope u + bend u². `value` is NaN over a void."""

    leg: Array
    t: Array
    half: Array
    value: Array
    slope: Array
    bend: Array

    def __getitem__(self, index: Array) -> Parabolas:
        return Parabolas(**{name: values[index] for name, values in vars(self).items()})

    def clearance(self, u: Array) -> Array:
        """Return the clearance in metres at `u` from the middle of each piece."""
        return self.value + u * (self.slope + u * self.bend)


def effect(ratio: int, t: Array) -> Array | int:
    """Return by how much a metre of mast or of sag moves the ray at `t`: the divisor of a `ratio`."""
    if ratio == PER_TARGET_MAST:
        return t
    if ratio == PER_OBSERVER_MAST:
        return 1 - t
    if ratio == PER_SAG:
        return t * (1 - t)
    return 1


def _ratios(clearance: Array, t: Array) -> list[Array]:
    return [clearance if ratio == CLEARANCE else clearance / effect(ratio, t) for ratio in RATIOS]


def _run_starts(labels: Array) -> Array:
    return np.flatnonzero(np.diff(labels, prepend=-1))


def _stationary_points(pieces: Parabolas) -> dict[int, Array]:
    """Return for each of the RATIOS the t at which it is least if a convex piece is continued."""
    root_at_observer = np.sqrt(np.maximum(pieces.clearance(-pieces.t), 1e-30))
    root_at_target = np.sqrt(np.maximum(pieces.clearance(1 - pieces.t), 1e-30))
    root_bend = np.sqrt(pieces.bend)
    return {
        CLEARANCE: pieces.t - pieces.slope / (2 * pieces.bend),
        PER_TARGET_MAST: root_at_observer / root_bend,
        PER_OBSERVER_MAST: 1 - root_at_target / root_bend,
        PER_SAG: root_at_observer / (root_at_observer + root_at_target),
    }


def _enter_extremes(scan: Scan, pieces: Parabolas) -> None:
    """Fill in `least` and `lowest_at`: first from the pieces' ends, then from within those that sag."""
    tilt = pieces.slope * pieces.half
    bulge = pieces.bend * pieces.half * pieces.half
    mean_of_ends = pieces.value + bulge
    at_start = _ratios(mean_of_ends - tilt, pieces.t - pieces.half)
    at_end = _ratios(mean_of_ends + tilt, pieces.t + pieces.half)
    least = [np.minimum(start, end) for start, end in zip(at_start, at_end)]
    del at_start, at_end  # eight arrays as long as the pieces
    lowest_at: Array = pieces.t - np.sign(tilt) * pieces.half

    # A piece can hold an extreme only if it is convex, and sags far enough to beat the best of the ends.
    starts = _run_starts(pieces.leg)
    is_candidate = np.zeros(len(pieces.leg), dtype=bool)
    for ratio, dip in zip(RATIOS, _ratios(bulge, pieces.t)):
        of_legs = scan.least[:, ratio]
        of_legs[pieces.leg[starts]] = np.minimum.reduceat(least[ratio], starts)
        is_candidate |= least[ratio] - 2 * dip <= of_legs.take(pieces.leg)
    index = np.flatnonzero(is_candidate & (pieces.bend > 1e-9))
    convex = pieces[index]

    for ratio, stationary in _stationary_points(convex).items():
        t = np.clip(stationary, convex.t - convex.half, convex.t + convex.half)
        within = convex.clearance(t - convex.t) / effect(ratio, t)
        np.minimum.at(scan.least[:, ratio], convex.leg, within)
        if ratio == CLEARANCE:
            lowest_at[index] = t
            least[CLEARANCE][index] = np.minimum(least[CLEARANCE][index], within)
    is_lowest = least[CLEARANCE] == scan.least[pieces.leg, CLEARANCE]
    scan.lowest_at[pieces.leg[is_lowest]] = lowest_at[is_lowest]


def _integral(pieces: Parabolas, legs: int) -> Array:
    """Return ∫(1 - t)/clearance dt per leg, by Gauss's rule in each piece."""
    integral = np.zeros(legs)
    for node, weight in zip(_GAUSS_NODES, _GAUSS_WEIGHTS):
        u = node * pieces.half
        air = np.maximum(pieces.clearance(u), LEAST_AIR)
        integral += np.bincount(pieces.leg, weight * pieces.half * (1 - pieces.t - u) / air, legs)
    return integral


def scan_parabolas(pieces: Parabolas, legs: int) -> Scan:
    """Find the extremes, voids and integral of each of so many `legs`, from their `pieces`."""
    void = np.isnan(pieces.value)
    scan = Scan.blank(void_share=np.bincount(pieces.leg, 2 * pieces.half * void, legs))
    if void.any():
        pieces = pieces[~void]
    if len(pieces.leg):
        _enter_extremes(scan, pieces)
        may_be_clear = np.flatnonzero(scan.least[pieces.leg, CLEARANCE] > -1e-3)
        scan.integral[:] = _integral(pieces[may_be_clear], legs)
    return scan

"""What deflections of the vertical do to a network's heights, where nobody knows them.

A station's deflection tilts all its sights together. It stays out of the weights, since real deflections are
neither independent nor wholly an error of levelled heights. It is only carried through the adjustment.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from ..arrays import Array, batches, fill, floats
from ..constants import ARCSECOND, STANDARD_K
from ..numbering import number_rows
from .height_inputs import Effect, Group, ZenithSights
from .heights import HeightNetwork
from .least_squares import Solution

_MOST_EXACT = 1000  # components; beyond that, random draws estimate the errors
_DRAWS = 128  # which give an error to 6%
_ROUGH_DRAWS = 16
_AT_ONCE = 32
_IN_MOUNTAINS = 7 * ARCSECOND
_MOUNTAIN_RELIEF = 1000.0  # metres
_INDEPENDENT_BEYOND = 3000.0  # metres; over a shorter sight, the deflection changes so much less
_NEGLIGIBLE = 0.005  # metres
_NOTICEABLE = 0.7  # of the stated errors: 95% intervals then hold less than 90%


@dataclass(frozen=True)
class Neglect:
    """Deflections of `usual` radians, as the relief suggests, would change a `station` by `error` metres."""

    usual: float
    station: int
    error: float


@dataclass(frozen=True)
class UnknownDeflections:
    """Each of ξ and η scatters by `sd` radians at the observers of the sights that `is_unknown` marks.

    `azimuth` is each sight's, in radians. A line without one gets a deflection of its own.
    """

    sd: float
    azimuth: Array
    is_unknown: Array

    def __getitem__(self, rows: Array) -> UnknownDeflections:
        return UnknownDeflections(self.sd, self.azimuth[rows], self.is_unknown[rows])

    @property
    def are_carried(self) -> bool:
        """Whether they add anything to the errors."""
        return bool(self.sd and self.is_unknown.any())

    def effects(self, sights: ZenithSights, share: Array | float = 1.0) -> list[Effect]:
        """Return the effects of ξ and η on the `sights`, each of which feels this `share` of them."""
        own_line = np.where(np.isnan(self.azimuth), sights.end + 1, 0)
        number = np.where(self.is_unknown, number_rows(sights.start, own_line).number, -1)
        lever = share * sights.geometry.per_angle(STANDARD_K)
        azimuth = fill(self.azimuth, 0)
        sd = floats(self.sd, len(number))
        return [Effect(number, lever * part, sd, Group.SHARED) for part in (np.cos(azimuth), np.sin(azimuth))]

    def as_unknowns(self, network: HeightNetwork) -> HeightNetwork:
        """Return the network with the deflections as random effects, so that its tests allow for them."""
        sights = network.sights
        return network.with_sights(replace(sights, effects=[*sights.effects, *self.effects(sights)]))

    def errors(self, network: HeightNetwork, solution: Solution) -> Array:
        """Return the error in metres that they add to each station's height in a `solution`."""
        if not self.are_carried:
            return np.zeros(len(network.names))
        return _carried(network, solution, self.effects(network.sights), _MOST_EXACT, _DRAWS)

    def neglect(self, network: HeightNetwork, solution: Solution, height: Array, sd: Array) -> Neglect | None:
        """Return what usual deflections would do, if none are carried and they matter beside the errors.

        `height` and `sd` are the stations' heights and their stated errors, in metres.
        """
        is_determined = network.observed & np.isfinite(sd)
        if self.sd or not self.is_unknown.any() or not is_determined.any():
            return None
        relief = np.ptp(height[is_determined])
        usual = float(_IN_MOUNTAINS * min(relief / _MOUNTAIN_RELIEF, 1))
        if usual < ARCSECOND:
            return None
        share = np.minimum(network.sights.geometry.distance / _INDEPENDENT_BEYOND, 1)
        effects = replace(self, sd=usual).effects(network.sights, share)
        error = np.where(
            is_determined, _carried(network, solution, effects, 8 * _ROUGH_DRAWS, _ROUGH_DRAWS), 0
        )
        if error.max() < _NEGLIGIBLE or np.linalg.norm(error) <= _NOTICEABLE * np.linalg.norm(
            sd[is_determined]
        ):
            return None
        return Neglect(usual, int(error.argmax()), float(error.max()))


def _carried(
    network: HeightNetwork, solution: Solution, effects: list[Effect], most_exact: int, draws: int
) -> Array:
    """Return each height's error from `effects` that the adjustment does not know of.

    It is exact for up to `most_exact` of their values, and else estimated from so many random `draws`.
    """
    blocks = []
    for effect in effects:
        rows = np.flatnonzero(effect.number >= 0)
        weighted = (effect.lever * effect.sd)[rows] * solution.weight[rows]
        shape = len(network.sd), effect.number.max() + 1
        blocks.append(sparse.csr_matrix((weighted, (rows, effect.number[rows])), shape))
    right_sides = (solution.design.matrix(solution.coefficients).T @ sparse.hstack(blocks)).tocsr()
    count = right_sides.shape[1]
    cases = np.eye(count) if count <= most_exact else _random_signs(count, draws)
    variance = np.zeros(len(network.names))
    for batch in batches(np.arange(cases.shape[1]), _AT_ONCE):
        change = np.zeros((len(network.names), len(batch)))
        change[network.adjusted] = solution.factor.solve(right_sides @ cases[:, batch])[
            : len(network.adjusted)
        ]
        if network.datum.free:
            change -= change[network.anchors].mean(axis=0)
        variance += (change**2).sum(axis=1)
    return np.sqrt(variance)


def _random_signs(count: int, draws: int) -> Array:
    return np.random.default_rng(0).choice([-1, 1], (count, draws)) / np.sqrt(draws)

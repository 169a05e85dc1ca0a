"""One survey's heights with their covariance, in whatever datum it was adjusted."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from ..adjustment.connections import parts_of
from ..adjustment.heights import Datum, HeightNetwork
from ..adjustment.least_squares import Solution
from ..arrays import Array, fill, spread


@dataclass(frozen=True)
class Epoch:
    """Each mark's `height` in metres with its `variance`, and NaN for a mark that was not measured.

    Only differences within one `part` mean anything. `covariance_times` multiplies the heights' covariance
    matrix by a matrix [marks, cases], so that a large network never needs the whole of it.
    """

    height: Array
    variance: Array
    part: Array
    covariance_times: Callable[[Array], Array]

    @classmethod
    def of_heights(cls, height: Array, sd: Array, part: Array | None = None) -> Epoch:
        """Make an epoch of heights whose errors `sd`, in metres, are taken as independent."""
        variance = fill(sd, 0) ** 2
        part = np.zeros(len(height), dtype=np.int64) if part is None else part
        return cls(height, variance, part, lambda matrix: variance[:, None] * matrix)

    @classmethod
    def of_network(cls, network: HeightNetwork, solution: Solution, station: Array) -> Epoch:
        """Make an epoch of an adjusted network that holds one station in each part.

        `station` has each mark's number in the network, or -1.
        """
        heights = network.results(solution)
        measured = np.flatnonzero((station >= 0) & network.observed[station])
        adjusted = measured[network.number[station[measured]] >= 0]
        unknowns = network.number[station[adjusted]]
        start, end = network.ends
        factor, size = solution.factor, network.design.size

        def covariance_times(matrix: Array) -> Array:
            right = np.zeros((size, matrix.shape[1]))
            right[unknowns] = matrix[adjusted]
            product = np.zeros(matrix.shape)
            product[adjusted] = factor.solve(right)[unknowns]
            return product

        return cls(
            spread(heights.height[station[measured]], measured, len(station)),
            spread(heights.sd_height[station[measured]] ** 2, measured, len(station)),
            parts_of(start, end, len(network.names))[station],
            covariance_times,
        )

    def scaled(self, factor: float) -> Epoch:
        """Return the epoch with all its errors multiplied by `factor`."""
        return replace(
            self,
            variance=factor**2 * self.variance,
            covariance_times=lambda matrix: factor**2 * self.covariance_times(matrix),
        )


def least_datum(start: Array, end: Array, count: int) -> Datum:
    """Return a datum that bends nothing: one station of each part is held at zero.

    The observations lead from `start` to `end`, among `count` stations.
    """
    _, first_of_part = np.unique(parts_of(start, end, count)[start], return_index=True)
    is_held = np.isin(np.arange(count), start[first_of_part])
    return Datum(np.where(is_held, 0.0, np.nan), is_held)

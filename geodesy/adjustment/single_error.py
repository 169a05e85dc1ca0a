"""Which one gross error would explain why a height network fails its global test.

Freeing a height or an observation lowers [pvv] by the square of its standardised residual.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy import special

from ..arrays import Array, divide, fill
from .heights import HeightNetwork
from .least_squares import Solution
from .statistics import Adjustment, critical_tau

_MOST_HEIGHTS_TRIED = 20  # each takes a solution of the normal equations
_LEAST_REDUNDANCY = 1e-4
_GROSS_LIMIT = 10  # standard deviations, from which an error is named however few the degrees of freedom


@dataclass(frozen=True)
class Suspect:
    """The observation of that `number` in the network, or else the station, if it `is_fixed_height`.

    `size` is how large its error would be, in its own unit, and `gain` how much of [pvv] that explains.
    """

    number: int
    is_fixed_height: bool
    size: float
    gain: float


def suspects(network: HeightNetwork, adjustment: Adjustment) -> list[Suspect]:
    """Find the single gross errors that would explain a failed global test, the likeliest first.

    Each is an observation or a fixed height of the `network` without which the rest passes. The `adjustment`
    must have left the weights unchanged.
    """
    solution = adjustment.solution
    if solution.dof < 2:
        return []
    to_pass = solution.pvv - special.chdtri(solution.dof - 1, 0.025)
    least_gain = max(to_pass, adjustment.critical**2, min(_critical_gain(solution), _GROSS_LIMIT**2))
    gain = np.nan_to_num(adjustment.w_test**2)
    candidates = []
    for observation in np.flatnonzero((gain >= least_gain) & ~network.is_prior):
        size = abs(solution.residual[observation]) / solution.redundancy[observation]
        candidates.append(Suspect(int(observation), False, size, gain[observation]))
    candidates += [suspect for suspect in _fixed_heights(network, solution) if suspect.gain >= least_gain]
    # Among equals, as along one line, a fixed height comes first: no other test looks at it.
    candidates.sort(key=lambda suspect: (-round(suspect.gain, 3), not suspect.is_fixed_height))
    return [suspect for suspect in candidates if candidates[0].gain - suspect.gain < adjustment.critical**2]


def _critical_gain(solution: Solution) -> float:
    """Return the gain that some observation reaches in 5% of networks whose errors are all too small."""
    tau = critical_tau(0.05 / len(solution.residual), solution.dof)
    return tau**2 * solution.pvv / solution.dof


def _most_strained(network: HeightNetwork, solution: Solution) -> Array:
    """Return the fixed stations at which the weighted residuals pull hardest, the worst first."""
    start, end = network.ends
    count = len(network.names)
    weight = solution.weight[: len(start)]
    weighted = weight * solution.residual[: len(start)]
    pull = np.bincount(end, weighted, count) - np.bincount(start, weighted, count)
    held_by = np.bincount(end, weight, count) + np.bincount(start, weight, count)
    fixed = np.setdiff1d(network.anchors, network.weighted)
    strain = fill(divide(pull[fixed] ** 2, held_by[fixed]), 0)
    return fixed[np.argsort(-strain)][:_MOST_HEIGHTS_TRIED]


def _fixed_heights(network: HeightNetwork, solution: Solution) -> Iterator[Suspect]:
    """Yield the error that each of the most strained fixed heights would have, if it is checked."""
    if network.datum.free:
        return
    start, end = network.ends
    for station in _most_strained(network, solution):
        lever = (network.measured_station == station).astype(float)  # the residuals' change with its height
        lever[: len(start)] = (end == station).astype(float) - (start == station)
        weighted = solution.weight * lever
        coupling = solution.design.transposed_times(solution.coefficients, weighted)
        held_by = weighted @ lever
        stiffness = held_by - coupling @ solution.factor.solve(coupling)
        if stiffness > _LEAST_REDUNDANCY * held_by:
            size = abs(weighted @ solution.residual) / stiffness
            yield Suspect(int(station), True, size, size**2 * stiffness)

"""Estimates a geoid grid's error from a network that ties GNSS heights to levelled ones.

Misfits between the two may come from the grid or from a few gross errors. Each explanation gets a cost, which
is minus twice the logarithm of its restricted likelihood, plus a fixed price for all that it has to assume.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.optimize import minimize_scalar

from ..adjustment.height_inputs import Group
from ..adjustment.least_squares import Solution, solve
from ..adjustment.statistics import robust_scale
from ..arrays import Array
from ..progress import SILENT
from .network import TwoSystemNetwork

_PRICE = 10.8  # of a gross error: the square of the normal test's critical value at 0.1%
_GRID_PRICE = 5.4  # of a worse grid, which is more common: the same for a one-sided test at 1%
_CLEAR_ADVANTAGE = 6.0  # of one explanation over the other, which makes it twenty times as likely
_PRIOR_SPREAD = np.log(4)  # the factor by which the assumed error may well be off
_GREATEST_ERROR = 2.0  # metres
_MOST_GROSS_ERRORS = 12
_LEAST_REDUNDANCY = 1e-6  # a GNSS height on a poor grid has little, and can still be tested
_CHECKED = 0.01  # the redundancy of a line that other lines check


@dataclass(frozen=True)
class GridError:
    """The grid's likeliest error `sd`, in metres.

    `gross_rows` are the observations that are gross errors even so. If further gross errors on a grid that is
    as good as assumed would explain the misfits about as well, `rival_rows` are those.
    """

    sd: float
    gross_rows: Array
    rival_rows: Array

    @property
    def has_rival(self) -> bool:
        """Whether the data cannot tell the grid's error from gross errors."""
        return bool(len(self.rival_rows))


@dataclass(frozen=True)
class _Trial:
    """A network's `solution`, with the observations' errors multiplied by `widening`."""

    network: TwoSystemNetwork
    widening: Array
    solution: Solution

    @classmethod
    def of(cls, network: TwoSystemNetwork, widening: Array, start: Array) -> _Trial:
        """Solve the `network` from the unknowns' values `start`."""
        return cls(network, widening, solve(network, (widening * network.sd) ** -2, start, SILENT))

    @property
    def cost(self) -> float:
        """Minus twice the logarithm of the restricted likelihood, without its constant."""
        solution = self.solution
        return float(solution.pvv + solution.factor.log_determinant - np.log(solution.weight).sum())

    def tests(self) -> Array:
        """Return the standardised residuals; NaN where there is no test."""
        solution = self.solution
        is_tested = self.network.is_tested & (solution.redundancy > _LEAST_REDUNDANCY)
        return solution.residual * np.sqrt(solution.weight / np.where(is_tested, solution.redundancy, np.nan))

    def without_gross_errors(self) -> tuple[_Trial, float]:
        """Widen the worst observation's error in turn while that pays; return the result and its price."""
        trial, price = self, 0.0
        for _ in range(_MOST_GROSS_ERRORS):
            size = np.nan_to_num(np.abs(trial.tests()))
            worst = size.argmax()
            if size[worst] ** 2 < _PRICE:
                break
            widening = trial.widening.copy()
            widening[worst] *= size[worst] / np.sqrt(trial.solution.redundancy[worst])
            trial = _Trial.of(self.network, widening, trial.solution.values)
            price += _PRICE
        return trial, price


def _own_scatter(network: TwoSystemNetwork) -> Array:
    """Return a factor on each observation's error: more than 1 for lines that disagree among themselves.

    Otherwise the grid would be blamed for sights or levelling that are worse than their stated errors.
    """
    is_gnss = network.group == Group.GNSS
    is_line = np.arange(len(network.sd)) < len(network.systems.gap)
    # With GNSS heights this loose, only the lines check each other.
    loose = _Trial.of(network, np.where(is_gnss, _GREATEST_ERROR / network.sd, 1), network.start)
    is_checked = is_line & (loose.solution.redundancy > _CHECKED)
    return np.where(is_line, max(robust_scale(loose.tests()[is_checked]), 1), 1)


def estimate_grid_error(
    network: TwoSystemNetwork,
    assumed: float,
    with_error: Callable[[float], TwoSystemNetwork],
) -> GridError | None:
    """Estimate the error of the grid in a `network`, which takes it as `assumed` metres.

    `with_error` builds the same network for another error. The result is None if the network does not show
    that the grid is worse than assumed.
    """
    if len(network.with_gnss) < 2 or assumed >= _GREATEST_ERROR:
        return None
    as_assumed = _Trial.of(network, _own_scatter(network), network.start)
    # No explanation can gain more than all that the residuals cost.
    if as_assumed.solution.pvv < _GRID_PRICE:
        return None

    def trial_of(sd: float, widening: Array) -> _Trial:
        return _Trial.of(with_error(sd), widening, as_assumed.solution.values)

    def of_prior(sd: float) -> float:
        return float(np.log(sd / assumed) / _PRIOR_SPREAD) ** 2

    def likeliest(widening: Array) -> float:
        def cost(logarithm: float) -> float:
            return trial_of(np.exp(logarithm), widening).cost + of_prior(np.exp(logarithm))

        bounds = np.log([assumed, _GREATEST_ERROR])
        return float(np.exp(minimize_scalar(cost, bounds=bounds, method="bounded", options={"xatol": 0.1}).x))

    if trial_of(1.1 * assumed, as_assumed.widening).cost >= as_assumed.cost:
        return None
    sd = likeliest(as_assumed.widening)
    with_grid, price = trial_of(sd, as_assumed.widening).without_gross_errors()
    if price:
        sd = likeliest(with_grid.widening)
        with_grid = trial_of(sd, with_grid.widening)
    with_gross_errors, their_price = as_assumed.without_gross_errors()
    cost_of_grid = with_grid.cost + price + _GRID_PRICE + of_prior(sd)
    advantage = with_gross_errors.cost + their_price - cost_of_grid
    is_gross = with_grid.widening > as_assumed.widening
    is_rival = (with_gross_errors.widening > as_assumed.widening) & ~is_gross
    margin = _CLEAR_ADVANTAGE if is_rival.any() else 0
    if advantage <= -margin:
        return None
    return GridError(sd, np.flatnonzero(is_gross), np.flatnonzero(is_rival & (advantage <= margin)))

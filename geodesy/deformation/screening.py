"""Keeps an epoch's faults and its noise from passing for movements."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy import special

from ..adjustment.causes import Cause, Diagnosis
from ..adjustment.heights import HeightNetwork
from ..adjustment.statistics import Adjustment
from ..arrays import Array
from .congruence import critical_value

_FAILING_BY_CHANCE = 0.025  # of clean comparisons, in each of the two tests
_LEAST_SHARE = 3e-5  # of the largest error; smaller ones could not be solved for beside it


def beyond_chance(diagnosis: Diagnosis, dof: float, epochs: int) -> Diagnosis:
    """Return an epoch's `diagnosis` without what chance would bring about in one of so many `epochs`.

    Each clean epoch fails now and then, so a long series would otherwise nearly always have a failure.
    """
    critical = critical_value(_FAILING_BY_CHANCE, int(epochs * dof))
    clear = {cause.rank for cause in diagnosis.causes if not abs(cause.size) < critical * cause.sd}
    last_rank = max(clear, default=0)
    causes = tuple(cause for cause in diagnosis.causes if cause.rank <= last_rank)
    most_squares = special.chdtri(max(dof, 1), _FAILING_BY_CHANCE / epochs)
    is_too_noisy = diagnosis.is_too_noisy and dof * diagnosis.excess**2 > most_squares
    return replace(diagnosis, causes=causes, is_too_noisy=bool(is_too_noisy))


def with_faults_as_errors(network: HeightNetwork, causes: Sequence[Cause]) -> HeightNetwork:
    """Return the network in which every observation that may be at fault has an error of the fault's size.

    A mark that other observations reach then keeps its height and error. One that rests on the fault gets
    an error that covers it, whichever of the rivals it is.
    """
    sights, levelling = network.sights, network.levelling
    sd = np.r_[sights.sd, levelling.sd]
    ranks = [cause.rank for cause in causes]
    least = 0.0
    for cause in causes:
        rows = cause.rows[cause.rows < len(sd)]
        size = abs(cause.size) * np.sqrt(len(rows))  # rows that share a fault do not average it out
        sd[rows] = np.maximum(sd[rows], size)
        if ranks.count(cause.rank) > 1:
            least = max(least, _LEAST_SHARE * size)
    of_sights, of_levelling = np.split(np.maximum(sd, least), [len(sights.sd)])
    return type(network)(
        network.names, network.datum, replace(sights, sd=of_sights), replace(levelling, sd=of_levelling)
    )


def error_factors(adjustments: Sequence[Adjustment], is_too_noisy: Array) -> Array:
    """Return the factor on each epoch's errors. They grow to what the residuals show, but never shrink.

    The epochs that pass their global test share one factor, since each alone says little about it.
    """
    squares = np.array([adjustment.pvv for adjustment in adjustments])
    dof = np.array([adjustment.dof for adjustment in adjustments])
    pooled = squares[~is_too_noisy].sum() / max(dof[~is_too_noisy].sum(), 1)
    return np.sqrt(np.maximum(np.where(is_too_noisy, squares / np.maximum(dof, 1), pooled), 1))

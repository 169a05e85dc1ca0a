"""Chooses the few hypotheses that explain a misfit best, and finds the rivals of each.

Everything is counted as deviance: -2 times the logarithm of a likelihood. A cause is named if it lowers the
deviance by more than its penalty, which is the critical value of its test at a level for the whole job.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from ...arrays import Array
from .evidence import Evidence, Remainder
from .hypotheses import KINDS, Hypotheses
from .records import Kind

# The share of clean jobs in which a cause of each kind is named. It also says how common the kind is.
_FALSE_ALARMS = {
    Kind.OBSERVATION: 0.007,
    Kind.LINE: 0.006,
    Kind.SETUP: 0.004,
    Kind.KNOWN_HEIGHT: 0.004,
    Kind.SIGN: 0.002,
    Kind.SWAP: 0.001,
    Kind.INDEX: 0.0005,
    Kind.TWO_POINTS: 0.0005,
}
GLOBAL_LEVEL = 0.01  # the share of clean jobs that fail the global test
_TESTS_PER_DOF = 3  # a network has at most so many chains; the rows of a chain share one test
_WRONG_ERRORS = 0.1  # the share of jobs whose errors are all too small
_PRIOR_DOF = 3  # how firmly even those are believed, in degrees of freedom
_RESOLUTION = 1e-5  # metres; mere weights are never taken for smaller errors than this
_SIZE_RANGE = 18.0  # a slip has either sign, and its size is even in the logarithm over four powers of ten
_SIZE_TOLERANCE = 0.01  # of the size that a swap or a wrong sign must have
_DISTINCT = 5  # standard deviations; an expected size below that would match by chance
_CONFIDENCE = 0.97  # that a cause is among its rivals
_TIE = 0.5  # of deviance: less than this is no reason to prefer one rival
_MOST_CAUSES = 20
_LOOK_AHEAD = 3  # causes that are tried beyond the best so far, since gross errors mask each other
_MOST_SOLVED = 12  # hypotheses, for one choice
_PASSES = 2
_ALL = slice(None)


def penalties(hypotheses: Hypotheses, is_checked: Array, dof: float) -> Array:
    """Return each hypothesis's critical χ², by Bonferroni's rule within its kind."""
    listed = np.bincount(hypotheses.kind, is_checked, len(KINDS))
    tests = np.clip(listed, 1, max(_TESTS_PER_DOF * dof, 1))[hypotheses.kind] * hypotheses.choices
    level = np.array([_FALSE_ALARMS.get(kind, np.nan) for kind in KINDS])[hypotheses.kind]
    return special.ndtri(level / tests / 2) ** 2


@dataclass(frozen=True)
class Rivals:
    """Hypotheses of which one is there, the likeliest first, with their sizes and errors in metres.

    `gain` is the deviance that the first explains, beyond its penalty.
    """

    numbers: Array
    size: Array
    sd: Array
    gain: float


@dataclass(frozen=True)
class _Rating:
    """Per hypothesis, as deviance: the misfit that it explains, and what its size says for or against it."""

    explained: Array
    of_size: Array
    size: Array
    sd: Array


class Search:
    """The search under one set of weights. If they are `relative`, only the residuals give their scale."""

    def __init__(self, evidence: Evidence, hypotheses: Hypotheses, penalty: Array, relative: bool) -> None:
        self.evidence = evidence
        self.hypotheses = hypotheses
        self._expected = hypotheses.expected
        self._penalty = penalty
        self._relative = relative
        self._dof = evidence.solution.dof
        self._most = min(self._dof - relative, _MOST_CAUSES)
        self._least_pvv = self._dof * _RESOLUTION**2 * float(np.median(evidence.solution.weight))
        self._pvv = evidence.after([]).pvv
        # With few degrees of freedom, a misfit that fails the global test deserves a name.
        highest_pvv = special.chdtri(self._dof, GLOBAL_LEVEL)
        is_capped = (hypotheses.choices == 1) & (not relative)
        self._limit = np.where(is_capped, np.minimum(penalty, self._deviance(highest_pvv, 0)), penalty)
        self.chosen: list[int] = []
        self._add_causes()
        for _ in range(_PASSES):
            self._exchange_causes()

    def _deviance(self, pvv: Array | float, causes: int) -> Array:
        """Return the deviance of a misfit `pvv` that is left by so many `causes`.

        The errors may all be too small, so a misfit that is everywhere does not single out its worst row.
        """
        dof = self._dof
        if self._relative:
            return (dof - causes) * np.log((pvv + self._least_pvv) / (self._pvv + self._least_pvv))
        rescaled = dof + (_PRIOR_DOF + dof) * np.log((_PRIOR_DOF + pvv) / (_PRIOR_DOF + dof))
        if_too_small = np.log(_WRONG_ERRORS) - np.where(pvv > dof, rescaled, pvv) / 2
        return -2 * np.logaddexp(np.log(1 - _WRONG_ERRORS) - pvv / 2, if_too_small)

    def cost(self, granted: Sequence[int]) -> float:
        """Return the deviance that the hypotheses `granted` leave, with their penalties."""
        deviance = self._deviance(self.evidence.after(granted).pvv, len(granted))
        return float(deviance + self._limit[list(granted)].sum())

    def _rate(self, left: Remainder, stiffness: Array, causes: int, among: Array | slice = _ALL) -> _Rating:
        """Rate the hypotheses `among` as one more, after so many `causes` have `left` a misfit."""
        pull = left.pull[among]
        stiffness = stiffness[among]
        expected = self._expected[among]
        size = pull / stiffness
        pvv = np.maximum(left.pvv - size * pull, 0)
        explained = self._deviance(left.pvv, causes) - self._deviance(pvv, causes + 1)
        variance = (pvv + self._least_pvv * self._relative) / max(self._dof - causes - 1, 1)
        sd = np.sqrt((variance if self._relative else np.maximum(variance, 1)) / stiffness)

        # A size that is just the expected one is a coincidence for every other hypothesis.
        spread = np.hypot(1.5 * sd, _SIZE_TOLERANCE * expected) + _RESOLUTION
        chance = np.sqrt(2 * np.pi) * spread / (_SIZE_RANGE * np.hypot(size, spread))
        match = -2 * np.log(chance) - ((size - expected) / spread) ** 2
        of_size = np.where(np.isnan(expected), 0, match)
        is_within_noise = np.abs(expected) < _DISTINCT * sd
        is_no_fault = np.isinf(stiffness) | (np.abs(size) < self.hypotheses.least[among]) | is_within_noise
        return _Rating(np.where(is_no_fault, -np.inf, explained), of_size, size, sd)

    def _odds(self, granted: Sequence[int]) -> Array:
        """Return the most that each further hypothesis may gain; -inf for one that passes its own test."""
        left = self.evidence.after(granted)
        test = left.pull**2 / left.least_stiffness
        suspects = np.flatnonzero(self._relative | (test > self._limit))  # few, in a large network
        hoped = self._rate(left, left.least_stiffness, len(granted), suspects).explained
        of_size = self._rate(left, left.stiffness, len(granted), suspects).of_size
        fails = self._relative | (test[suspects] + np.minimum(of_size, 0) > self._limit[suspects])
        odds = np.full(len(test), -np.inf)
        odds[suspects] = np.where(fails, hoped + of_size - self._penalty[suspects], -np.inf)
        return odds

    def _best_addition(self, granted: Sequence[int]) -> int | None:
        """Return the likeliest further hypothesis, made exact; None if none would fail its own test."""
        best = None
        for _ in range(_MOST_SOLVED):
            is_exact = self.evidence.is_exact()
            odds = self._odds(granted)
            if np.isfinite(odds[is_exact]).any():
                best = int(np.where(is_exact, odds, -np.inf).argmax())
            if odds.max() == -np.inf or is_exact[odds.argmax()]:
                break
            self.evidence.make_exact(int(odds.argmax()))
        return best

    def _add_causes(self) -> None:
        """Add the likeliest hypothesis again and again, and keep as many as cost least."""
        tried: list[int] = []
        while len(tried) < min(self._most, len(self.chosen) + _LOOK_AHEAD):
            addition = self._best_addition(tried)
            if addition is None:
                return
            tried = [*tried, addition]
            if self.cost(tried) < self.cost(self.chosen):
                self.chosen = tried

    def _exchange_causes(self) -> None:
        """Choose each cause anew, given the others. An early choice may have become wrong or needless."""
        if len(self.chosen) < 2:
            return
        for number in list(self.chosen):
            others = [other for other in self.chosen if other != number]
            addition = self._best_addition(others)
            is_needed = addition is not None and self.cost([*others, addition]) < self.cost(others)
            self.chosen = [*others, addition] if addition is not None and is_needed else others

    def settle(self) -> None:
        """Put its likeliest rival in the place of each chosen hypothesis, so that those fit together.

        Rivals hold only given the other causes. Two faults might else be laid on the same thing.
        """
        if len(self.chosen) < 2:
            return
        for number in list(self.chosen):
            likeliest = int(self.rivals(number).numbers[0])
            if self.evidence.is_exact()[likeliest]:
                self.chosen = [likeliest if other == number else other for other in self.chosen]

    def rivals(self, number: int) -> Rivals:
        """Return a chosen hypothesis, with those that the data cannot tell from it.

        One that takes in another chosen cause would only say the same in more words, and is no rival.
        """
        others = [other for other in self.chosen if other != number]
        is_distinct = ~self.hypotheses.containing(others)
        for _ in range(_MOST_SOLVED):
            left = self.evidence.after(others)
            hoped = self._rate(left, left.least_stiffness, len(others))
            doubtful = self._likeliest(number, hoped, left, is_distinct)
            doubtful = doubtful[~self.evidence.is_exact()[doubtful]]
            if not len(doubtful):
                break
            self.evidence.make_exact(int(doubtful[0]))
        left = self.evidence.after(others)
        rating = self._rate(left, left.stiffness, len(others))
        numbers = self._likeliest(number, rating, left, is_distinct)
        gain = float(rating.explained[number] - self._penalty[number])
        return Rivals(numbers, rating.size[numbers], rating.sd[numbers], gain)

    def _likeliest(self, number: int, rating: _Rating, left: Remainder, is_distinct: Array) -> Array:
        """Return the likeliest explanations of the misfit that the chosen hypothesis `number` explains.

        They are as many as hold the truth with confidence, and then all that fit the data as well.
        """
        left_by_all = self.evidence.after(self.chosen)
        own_gain = left.pull**2 / left.stiffness
        is_same_misfit = is_distinct & (left_by_all.pull**2 / left_by_all.stiffness < own_gain / 2)
        is_same_misfit[number] = True
        fit = np.where(is_same_misfit, rating.explained + rating.of_size, -np.inf)
        if fit[number] == -np.inf:  # the other causes have taken most of its size
            return np.array([number])
        odds = fit - self._penalty
        candidates = np.flatnonzero(np.isfinite(fit))
        order = candidates[np.argsort(-np.round(odds[candidates] - odds.max(), 3), kind="stable")]
        confidence = np.cumsum(special.softmax(odds[order] / 2))
        needed = order[: confidence.searchsorted(_CONFIDENCE) + 1]
        return order[fit[order] > fit[needed].min() - _TIE]

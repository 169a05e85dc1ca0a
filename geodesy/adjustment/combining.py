"""Means of height differences whose errors are partly shared. Lengths are in metres, arrays per sight."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import sparse

from ..arrays import Array, divide, fill, spread
from ..means import Estimate, weighted_means
from ..numbering import Numbering, line_keys, number_rows
from .height_inputs import Effect, Group


def lasting(keys: Sequence[Array], error: Array) -> Effect:
    """Return an error that repeating a sight does not average out.

    Sights that agree in all `keys` share it. `error` is its size in each height difference, in metres; NaN
    counts as zero.
    """
    return Effect(number_rows(*keys).number, fill(error, 0), np.ones(len(error)), Group.SHARED)


def part_of_lines(start: Array, end: Array, rise: Estimate, sd_own: Array) -> Effect:
    """Return the error that the sights of a line share through its horizontal distance.

    The sights run from the stations `start` to `end`. The shared part is what the error of `rise` has beyond
    `sd_own`, in metres. Too long a distance flattens the line both ways.
    """
    part = np.sqrt(np.maximum(rise.sd**2 - sd_own**2, 0))
    return lasting((line_keys(start, end),), part * np.sign(rise.value))


def among_all(effect: Effect, rows: Array, count: int) -> Effect:
    """Extend an `effect` on some `rows` to all `count` sights. It leaves the others untouched."""
    number = fill(spread(effect.number, rows, count), -1).astype(np.int64)
    lever = fill(spread(effect.lever, rows, count), 0)
    return Effect(number, lever, fill(spread(effect.sd, rows, count), 0), effect.group)


@dataclass(frozen=True)
class Rises:
    """Height differences and their whole errors, NaN where there is none.

    `from_k` is the part that the error of k makes, and the `effects` are the other shared parts. An error of
    k is taken as alike for all sights of a mean, except that a line's two directions each have their own.
    """

    start: Array
    end: Array
    rise: Array
    sd: Array
    from_k: Array
    effects: Sequence[Effect]

    def plus(self, change: Array, effect: Effect) -> Rises:
        """Return the differences corrected by `change` metres, whose error is the `effect`."""
        sd = np.sqrt(self.sd**2 + effect.variance)
        return replace(self, rise=self.rise + change, sd=sd, effects=[*self.effects, effect])

    @cached_property
    def _directed_lines(self) -> Numbering:
        return number_rows(self.start, self.end)

    def _shares(self, group: Array, is_used: Array, size: int) -> sparse.csr_matrix:
        """Return each sight's share in its group's weighted mean, as [groups, sights]."""
        rows = np.flatnonzero(is_used & np.isfinite(self.rise + self.sd))
        weight = np.maximum(self.sd[rows], 1e-12) ** -2
        share = divide(weight, np.bincount(group[rows], weight, size)[group[rows]])
        return sparse.csr_matrix((share, (group[rows], rows)), (size, len(group)))

    def _error(self, sums: sparse.csr_matrix, same_k: Array) -> Array:
        """Propagate the errors to the linear functions `sums` [functions, sights].

        `same_k` numbers the sights that have one error of k.
        """
        effects = [Effect(same_k, fill(self.from_k, 0), np.ones(len(same_k)), Group.SHARED), *self.effects]
        own = fill(self.sd**2 - sum(effect.variance for effect in effects), 0)
        variance = sums.multiply(sums) @ np.maximum(own, 0)
        for effect in effects:
            rows = np.flatnonzero((effect.number >= 0) & np.isfinite(self.sd))
            if len(rows):
                entries = (effect.lever * effect.sd)[rows], (rows, effect.number[rows])
                loads = sums @ sparse.csr_matrix(entries, (len(own), effect.number.max() + 1))
                variance += np.asarray(loads.multiply(loads).sum(axis=1)).ravel()
        return np.sqrt(variance)

    def _means(self, group: Array, values: Array, sign: Array, same_k: Array, size: int) -> Estimate:
        """Return each group's weighted mean, with the larger of its formal and its empirical error."""
        means = weighted_means(group, values, self.sd, size)
        formal = self._error(self._shares(group, np.isfinite(values), size) @ sparse.diags(sign), same_k)
        from_scatter = np.fmax(means.empirical, self._scatter_of_lines(group, values, size))
        return Estimate(means.mean, np.where(means.count > 0, np.fmax(formal, from_scatter), np.nan))

    def _scatter_of_lines(self, group: Array, values: Array, size: int) -> Array:
        """Return each mean's error from the scatter of its directed lines, which repeats do not lessen."""
        lines = self._directed_lines
        of_lines = weighted_means(lines.number, values, self.sd)
        return weighted_means(group[lines.first], of_lines.mean, of_lines.formal, size).empirical

    def line_means(self) -> Estimate:
        """Return for each sight the weighted mean of all sights on its line, in its own direction."""
        lines = number_rows(line_keys(self.start, self.end))
        sign = np.sign(self.end - self.start).astype(float)
        means = self._means(lines.number, self.rise * sign, sign, self._directed_lines.number, len(lines))
        return Estimate(means.value[lines.number] * sign, means.sd[lines.number])

    def target_heights(self, height: Array) -> Estimate:
        """Return for each sight its target's mean height from all observers of known `height` [stations].

        A new mark that no such observer sees is reached through setups between marks, as by Haidl (1924): the
        stations that have no height and are never a target.
        """
        same_way = np.ones(len(self.rise))
        direct = self._means(self.end, height[self.start] + self.rise, same_way, self.end, len(height))
        is_setup = np.isnan(height) & (np.bincount(self.end, minlength=len(height)) == 0)
        if not is_setup.any():
            return Estimate(direct.value[self.end], direct.sd[self.end])
        through = self._through_setups(height, is_setup)
        is_new = np.isnan(direct.value) & np.isnan(height)
        value = np.where(is_new, through.value, direct.value)
        return Estimate(value[self.end], np.where(is_new, through.sd, direct.sd)[self.end])

    def _through_setups(self, height: Array, is_setup: Array) -> Estimate:
        """Return each station's height from setups that get their own from the known marks they see."""
        stations = len(height)
        by_back_sight = np.where(is_setup[self.start], height[self.end] - self.rise, np.nan)
        setups = weighted_means(self.start, by_back_sight, self.sd, stations)
        by_foresight = setups.mean[self.start] + self.rise
        targets = weighted_means(self.end, by_foresight, self.sd, stations)
        back = self._shares(self.start, np.isfinite(by_back_sight), stations)
        fore = self._shares(self.end, np.isfinite(by_foresight), stations)
        sights = np.arange(len(self.start))
        observers = sparse.csr_matrix((np.ones(len(sights)), (sights, self.start)), (len(sights), stations))
        formal = self._error(fore - fore @ observers @ back, self.start)
        from_scatter = np.hypot(fill(targets.empirical, 0), fore @ fill(setups.empirical, 0)[self.start])
        return Estimate(targets.mean, np.where(targets.count > 0, np.fmax(formal, from_scatter), np.nan))

"""Weighted means of repeated observations."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .arrays import Array, divide


@dataclass(frozen=True)
class Estimate:
    """Values with their standard deviations, in the same unit. NaN where there is none."""

    value: Array
    sd: Array


@dataclass(frozen=True)
class Means:
    """The weighted mean of each group.

    `formal` is its error from the given errors, and `empirical` that from the scatter.
    """

    mean: Array
    formal: Array
    empirical: Array
    count: Array

    @property
    def error(self) -> Array:
        """The empirical error where there are three values or more that differ; else the formal one."""
        scattered = (self.count >= 3) & (self.empirical > 1e-3 * self.formal)
        return np.where(scattered, self.empirical, self.formal)

    @property
    def cautious_error(self) -> Array:
        """The larger of the formal and the empirical error."""
        return np.fmax(self.formal, self.empirical)


def weighted_means(group: Array, values: Array, sd: Array | float = 1.0, size: int = 0) -> Means:
    """Return the mean of each group's `values`, weighted by 1 / `sd`², for at least `size` groups.

    `group` numbers each value's group. NaN values are passed over, and a group without any gets NaN.
    """
    used = np.isfinite(values + sd)
    weight = np.where(used, 1 / np.maximum(sd, 1e-12) ** 2, 0)
    values = np.where(used, values, 0)
    total_weight = np.bincount(group, weight, size)
    count = np.bincount(group, used, size)
    mean = divide(np.bincount(group, weight * values, size), total_weight)

    squares = np.where(used, weight * (values - mean[group]) ** 2, 0)
    redundancy = np.maximum(count - 1, 0)
    variance = divide(np.bincount(group, squares, size), total_weight * redundancy)
    formal = np.sqrt(divide(1, total_weight))
    return Means(mean=mean, formal=formal, empirical=np.sqrt(variance), count=count)


def from_the_others(group: Array, values: Array) -> Array:
    """Return how far each of the `values` is from the mean of the others in its `group`; NaN if alone."""
    means = weighted_means(group, values)
    count = means.count[group]
    return np.abs(values - means.mean[group]) * divide(count, count - 1)


def is_farthest(group: Array, distance: Array) -> Array:
    """Return whether each `distance` is the greatest of its `group`. Of two, both are equally far."""
    farthest = np.zeros(group.max(initial=-1) + 1)
    np.maximum.at(farthest, group, np.nan_to_num(distance))
    return distance > 0.999 * farthest[group]

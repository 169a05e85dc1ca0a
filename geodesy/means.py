"""Weighted means of repeated observations."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .arrays import Array, divide, number_keys


@dataclass(frozen=True)
class Means:
    """Per group. `formal` is the mean's error from the given errors, `empirical` that from the scatter."""

    mean: Array
    formal: Array
    empirical: Array
    count: Array

    @property
    def error(self) -> Array:
        """From the scatter where there are three values or more that differ; else from the given errors."""
        return np.where(
            (self.count >= 3) & (self.empirical > 1e-3 * self.formal), self.empirical, self.formal
        )

    @property
    def cautious_error(self) -> Array:
        return np.fmax(self.formal, self.empirical)


def weighted_means(group: Array, values: Array, sd: Array | float = 1.0, size: int = 0) -> Means:
    """NaN values are passed over, and a group without any gets NaN."""
    used = np.isfinite(values + sd)
    weight, values = np.where(used, 1 / np.maximum(sd, 1e-12) ** 2, 0), np.where(used, values, 0)
    total, count = np.bincount(group, weight, size), np.bincount(group, used, size)
    mean = divide(np.bincount(group, weight * values, size), total)
    squares = np.bincount(group, np.where(used, weight * (values - mean[group]) ** 2, 0), size)
    return Means(
        mean, np.sqrt(divide(1, total)), np.sqrt(divide(squares, total * np.maximum(count - 1, 0))), count
    )


def number_lines(start: Array, end: Array) -> tuple[Array, list[tuple[int, int]]]:
    """Number the pairs of stations, whichever way they are observed."""
    return number_keys(zip(np.minimum(start, end).tolist(), np.maximum(start, end).tolist()))

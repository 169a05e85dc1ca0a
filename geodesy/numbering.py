"""Numbers the rows that share a key, and the lines that join stations, without a loop over the rows."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .arrays import Array

_STATION_BITS = 31


@dataclass(frozen=True)
class Numbering:
    """Each row's group, counted in order of first appearance, and each group's `first` row."""

    number: Array
    first: Array

    def __len__(self) -> int:
        return len(self.first)


def _codes(key: Array) -> tuple[Array, int]:
    """Return whole numbers that are equal where the `key` is, and a bound above them."""
    if not len(key) or (key == key[0]).all():
        return np.zeros(len(key), dtype=np.int64), 1
    if key.dtype.kind in "biu" and key.min() >= 0 and key.max() < 2**_STATION_BITS:
        return key.astype(np.int64), int(key.max()) + 1
    different, codes = np.unique(key, return_inverse=True)
    return codes.astype(np.int64), len(different)


def number_rows(*keys: Array) -> Numbering:
    """Number the groups of rows that agree in all `keys`, which are arrays of numbers or texts, [rows]."""
    combined, bound = _codes(keys[0])
    for key in keys[1:]:
        codes, size = _codes(key)
        if bound * size >= 2**62:
            different, combined = np.unique(combined, return_inverse=True)
            bound = len(different)
        combined = combined * size + codes
        bound *= size
    _, first, sorted_number = np.unique(combined, return_index=True, return_inverse=True)
    appearance = np.argsort(first)
    rank = np.argsort(appearance)
    return Numbering(rank[sorted_number], first[appearance])


def sight_keys(start: Array, end: Array) -> Array:
    """Return one whole number for each ordered pair of the station numbers `start` and `end`."""
    return (np.asarray(start, dtype=np.int64) << _STATION_BITS) + end


def line_keys(start: Array, end: Array) -> Array:
    """Return one whole number for each line between `start` and `end`, whichever way it is observed."""
    return sight_keys(np.minimum(start, end), np.maximum(start, end))


def stations_of(keys: Array) -> Array:
    """Return the station numbers that occur in these `keys` of sights or lines, in rising order."""
    return np.unique(np.r_[keys >> _STATION_BITS, keys & (2**_STATION_BITS - 1)])


def positions_in(known: Array, wanted: Array) -> Array:
    """Return where each of `wanted` first stands among `known`; -1 if it does not."""
    if not len(known):
        return np.full(len(wanted), -1, dtype=np.int64)
    order = np.argsort(known, kind="stable")
    place = order[np.minimum(known[order].searchsorted(wanted), len(known) - 1)]
    return np.where(known[place] == wanted, place, -1).astype(np.int64)

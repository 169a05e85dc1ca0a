"""A cache of equal-sized arrays that forgets the least recently used."""

from __future__ import annotations

import threading
from collections import OrderedDict
from collections.abc import Callable

import numpy as np

from ..arrays import Array


class TileCache:
    """All tiles lie in one block. Kept one by one among large temporaries, they would fragment the heap,
    which on a large DEM doubles the memory."""

    def __init__(self, make: Callable[[int, int], Array], shape: tuple[int, ...], capacity: int) -> None:
        self._make, self._block = make, np.empty((capacity, *shape), np.float32)
        self._slots: OrderedDict[tuple[int, int], int] = OrderedDict()
        self._lock = threading.Lock()

    def get(self, row: int, column: int) -> Array:
        key = row, column
        with self._lock:
            if key in self._slots:
                self._slots.move_to_end(key)
                return self._block[self._slots[key]].copy()
        tile = self._make(row, column)
        with self._lock:
            if key not in self._slots:
                is_full = len(self._slots) == len(self._block)
                self._slots[key] = self._slots.popitem(last=False)[1] if is_full else len(self._slots)
                self._block[self._slots[key]] = tile
        return tile

"""Tiles of a grid: which of them a window meets, and a cache that forgets the least recently used."""

from __future__ import annotations

import threading
from collections import OrderedDict
from collections.abc import Callable, Iterator

import numpy as np

from ..arrays import Array

_FIRST_BLOCK = 16  # tiles; each further block doubles the room


def tile_parts(start: int, stop: int, side: int, origin: int) -> Iterator[tuple[int, slice, slice]]:
    """Yield along one axis each tile of `side` cells that has some from `start` up to `stop`.

    Each comes as its number, those cells within the tile, and the same in a window that begins at `origin`.
    """
    if start >= stop:
        return
    for tile in range(start // side, (stop - 1) // side + 1):
        edge = tile * side
        first = max(edge, start)
        last = min(edge + side, stop)
        yield tile, slice(first - edge, last - edge), slice(first - origin, last - origin)


class TileCache:
    """Keeps up to `capacity` float32 tiles of one `shape`, as made by `make(row, column)`.

    The tiles lie in a few large blocks, each allocated when the last is full. Kept one by one among large
    temporaries, they would fragment the heap, which on a large DEM doubles the memory.
    """

    def __init__(self, make: Callable[[int, int], Array], shape: tuple[int, ...], capacity: int) -> None:
        self._make = make
        self._shape = shape
        self._capacity = capacity
        self._free: list[Array] = []
        self._slots: OrderedDict[tuple[int, int], Array] = OrderedDict()
        self._under_way: set[tuple[int, int]] = set()
        self._lock = threading.Lock()

    def is_under_way(self, row: int, column: int) -> bool:
        """Return whether some thread is making the tile at `row` and `column`."""
        return (row, column) in self._under_way

    def get(self, row: int, column: int) -> Array:
        """Return the tile at `row` and `column`, made anew unless kept. Several threads may ask at once."""
        key = row, column
        with self._lock:
            if key in self._slots:
                self._slots.move_to_end(key)
                return self._slots[key].copy()
            self._under_way.add(key)
        tile = self._make(row, column)
        with self._lock:
            self._under_way.discard(key)
            if key not in self._slots:
                slot = self._free_slot()
                slot[:] = tile
                self._slots[key] = slot
        return tile

    def _free_slot(self) -> Array:
        """Return room for one more tile: unused room, or else that of the least recently used."""
        kept = len(self._slots)
        if kept == self._capacity:
            _, oldest = self._slots.popitem(last=False)
            return oldest
        if not self._free:
            count = min(max(kept, _FIRST_BLOCK), self._capacity - kept)
            self._free = list(np.empty((count, *self._shape), np.float32))
        return self._free.pop()

"""Progress, cancelling and worker threads for long computations."""

from __future__ import annotations

import os
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import TypeVar

from .errors import Cancelled

Item = TypeVar("Item")
Outcome = TypeVar("Outcome")

# Every thread holds its own DEM windows, so this also bounds the memory.
MOST_THREADS = 4
_WORKER = "plumbline-share"


def thread_count() -> int:
    """Return how many threads can share a piece of work: one, where it is itself a part of such."""
    if threading.current_thread().name.startswith(_WORKER):
        return 1
    return min(MOST_THREADS, os.cpu_count() or 1)


@dataclass(frozen=True)
class Progress:
    """Reports the share of the work that is done, and raises Cancelled when asked to stop."""

    report: Callable[[float], object] = lambda share: None
    is_cancelled: Callable[[], bool] = lambda: False

    def check(self) -> None:
        """Raise Cancelled if the user has asked to stop."""
        if self.is_cancelled():
            raise Cancelled

    def update(self, share: float) -> None:
        """Report that `share` of the work, from 0 to 1, is done."""
        self.check()
        self.report(share)

    def part(self, start: float, stop: float) -> Progress:
        """Return the progress of a step that covers the shares `start` to `stop` of the whole."""
        return Progress(lambda share: self.report(start + share * (stop - start)), self.is_cancelled)

    def each(self, items: Sequence[Item]) -> Iterator[Item]:
        """Yield the `items` one by one, with a report before each."""
        for done, item in enumerate(items):
            self.update(done / len(items))
            yield item

    def in_threads(self, work: Callable[[Item], Outcome], items: Sequence[Item]) -> list[Outcome]:
        """Do the `work` on all `items`, shared among the cores, and return the outcomes in order."""
        if len(items) < 2:
            return [work(item) for item in self.each(items)]
        pool = ThreadPoolExecutor(thread_count(), _WORKER)
        try:
            futures = [pool.submit(work, item) for item in items]
            return [future.result() for future in self.each(futures)]
        finally:
            pool.shutdown(cancel_futures=True)


SILENT = Progress()

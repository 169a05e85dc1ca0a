"""Runs a computation in a Python thread and relays what it says.

pyproj 3.7 crashes QGIS when it is used again and again from the Qt threads that run algorithms.
In a thread that Python started it is safe, so that is where every computation runs.
"""

from __future__ import annotations

import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from queue import SimpleQueue
from typing import TypeVar

from ...geodesy.progress import Progress

Outcome = TypeVar("Outcome")
Say = Callable[[str, bool], None]


def in_python_thread(work: Callable[[Progress, Say], Outcome], say: Say, progress: Progress) -> Outcome:
    messages: SimpleQueue[tuple[str, bool]] = SimpleQueue()
    stop, done = threading.Event(), [0.0]

    def note_progress(share: float) -> None:
        done[0] = max(done[0], share)

    with ThreadPoolExecutor(1) as pool:
        future = pool.submit(
            work, Progress(note_progress, stop.is_set), lambda *message: messages.put(message)
        )
        try:
            while True:
                finished = wait([future], timeout=0.05).done
                while not messages.empty():
                    say(*messages.get())
                progress.update(done[0])
                if finished:
                    return future.result()
        finally:
            stop.set()

"""Runs a computation in a Python thread, and relays its findings and progress.

pyproj 3.7 crashes QGIS when it is used again and again from the Qt threads that run algorithms.
In a thread that Python started it is safe, so that is where every computation runs.
"""

from __future__ import annotations

import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from queue import SimpleQueue
from typing import TypeVar

from ..geodesy.progress import Progress
from ..tables.model.findings import Finding
from .transformations import use_installed_grids

Outcome = TypeVar("Outcome")
Listener = Callable[[Finding], None]
_PAUSE = 0.05  # seconds between relays


def in_python_thread(
    work: Callable[[Progress, Listener], Outcome], tell: Listener, progress: Progress
) -> Outcome:
    """Run `work` in a Python thread and return its result, relaying findings, progress and Cancel."""
    findings: SimpleQueue[Finding] = SimpleQueue()
    stop = threading.Event()
    done = 0.0

    def note_progress(share: float) -> None:
        nonlocal done
        done = max(done, share)

    def start() -> Outcome:
        use_installed_grids()
        return work(Progress(note_progress, stop.is_set), findings.put)

    with ThreadPoolExecutor(1) as pool:
        future = pool.submit(start)
        try:
            while True:
                is_finished = bool(wait([future], timeout=_PAUSE).done)
                while not findings.empty():
                    tell(findings.get())
                progress.update(done)
                if is_finished:
                    return future.result()
        finally:
            stop.set()

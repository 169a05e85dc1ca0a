"""The time from a click in the panel to the new verdict, for jobs of 1,000 observations.

It starts the QGIS desktop under Xvfb, which imports this file and plays `clicks` with real mouse events.
The times are those of the processor in all of QGIS's threads, so other programs hardly lengthen them.
"""

from __future__ import annotations

import json
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

HERE = Path(__file__).resolve().parent
FOLDERS = [str(folder) for folder in (HERE, HERE.parent / "tests", HERE.parent / "tests/plugin")]
sys.path += FOLDERS
REPEATS = 5
BLUNDER = 0.05  # metres


def station_job(path: Path) -> Path:
    """Write 100 setups that each sight their 10 nearest neighbours in two faces. Two targets are wrong."""
    from station_files import GsiJob

    places = np.random.default_rng(1).uniform((0, 0, 200), (2000, 2000, 260), (100, 3))
    job = GsiJob({f"P{number}": place for number, place in enumerate(places)}, noise=1)
    for number, place in enumerate(places):
        nearest = np.argsort(np.hypot(*(places - place).T[:2]))[1:11]
        first, *others = (f"P{target}" for target in nearest)
        job.setup(f"P{number}", height=place[2] if number == 0 else None)
        job.rounds([first], booked=1.3 + BLUNDER * (number in (30, 70)))
        job.rounds(others)
    return job.write(path)


def level_job(path: Path) -> Path:
    """Write 200 sections of 5 setups among 10 x 10 benchmarks, some levelled twice. Two are wrong."""
    from level_files import dini

    random = np.random.default_rng(1)
    heights = 100 + random.uniform(0, 3, 100)
    sections = [(mark, mark + 1) for mark in range(100) if mark % 10 < 9]
    sections += [(mark, mark + 10) for mark in range(90)]
    sections += [(end, start) for start, end in sections[:20]]
    lines = []
    for number, (start, end) in enumerate(sections):
        error = random.normal(0, 0.0003) + BLUNDER * (number in (45, 135))
        pegs = [(str(peg), heights[start] + random.uniform(-0.5, 0.5)) for peg in range(1, 5)]
        lines.append([(f"BM{start}", heights[start]), *pegs, (f"BM{end}", heights[end] + error)])
    path.write_text(dini(*lines))
    return path


def timed(widget: Any, point: Any = None) -> Iterator[None]:
    """Click, and return the seconds until the new verdict is painted, and until all is drawn."""
    from desktop import dock, move, settled, xdotool
    from qgis.PyQt.QtCore import QEvent, QObject

    page = dock().compute
    before, painted = page.finished, []

    class PaintWatcher(QObject):
        def eventFilter(self, label: Any, event: Any) -> bool:
            if event.type() == QEvent.Type.Paint and page.finished is not before:
                painted.append(time.process_time())
            return False

    watcher = PaintWatcher()
    page.verdict_box.verdict.installEventFilter(watcher)
    yield from move(widget, point)
    yield from settled()
    start = time.process_time()
    yield from xdotool("mousedown", 1, "mouseup", 1)
    while not painted:
        yield
    yield from settled()
    return painted[0] - start, time.process_time() - start


def clicks() -> Iterator[None]:
    """Leave the likeliest cause out and take that back, several times in each job."""
    from desktop import FOLDER, click, dock, project
    from jobs import drop, open_on_a_small_screen

    yield from open_on_a_small_screen()
    page = dock().compute
    for title, path in (
        ("1,000 sights in two faces", station_job(FOLDER / "station.gsi")),
        ("1,000 setups of a level", level_job(FOLDER / "level.dat")),
    ):
        project.clear()
        yield from drop(path)
        times = []
        for _ in range(REPEATS):
            button = page.verdict_box.mend_button
            if menu := button.menu():
                yield from click(button)
                times.append((yield from timed(menu, menu.actionGeometry(menu.actions()[0]).center())))
            else:
                times.append((yield from timed(button)))
            take_back = page.taken.visualRect(page.taken.model().index(0, 1)).center()
            times.append((yield from timed(page.taken.viewport(), take_back)))
        for label, seconds in zip(("verdict", "map and chart too"), np.transpose(times)):
            text = f"{title}: {label:<20}median {np.median(seconds):.2f} s, worst {seconds.max():.2f} s"
            print(text, file=sys.__stdout__, flush=True)


def main() -> None:
    from support import qgis_environment

    with tempfile.TemporaryDirectory() as scratch:
        script = Path(scratch) / "start.py"
        script.write_text(
            f"import sys\nsys.path[:0] = {FOLDERS!r}\nimport desktop, panel\ndesktop.play(panel.clicks)"
        )
        environment = qgis_environment(Path(scratch)) | {"PLUMBLINE_TEST_FOLDER": scratch}
        del environment["QT_QPA_PLATFORM"]
        desktop = ["qgis", "--nologo", "--noversioncheck", "--code", str(script)]
        command = ["xvfb-run", "-a", "-s", "-screen 0 1366x768x24", "timeout", "900", *desktop]
        subprocess.run(command, env=environment, stderr=subprocess.DEVNULL, check=True)
        outcome = json.loads((Path(scratch) / "outcomes.json").read_text())["clicks"]
    if outcome != "passed":
        sys.exit(outcome)


if __name__ == "__main__":
    main()

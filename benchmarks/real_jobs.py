"""Every real job through `fieldheights`, and how its time grows with the number of readings.

Usage: scripts/benchmark real_jobs JOBS. That folder has the field files in its subfolders, and `expected.csv`
with heights from outside Plumbline: file, known, id, height, within.
"""

from __future__ import annotations

import csv
import sys
import tempfile
import warnings
from collections import defaultdict
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
from measure import best_time, show

from plumbline.computations import InputError, PlumblineWarning, Severity, fieldheights
from plumbline.fieldfiles.instruments import read_records

sys.path.append(str(Path(__file__).parents[1] / "tests"))

from controller_files import WRITERS, rec500, simulate
from level_files import gsi
from station_files import GsiJob

SIZES = (1_000, 10_000, 100_000)
DECISIONS = {"trav_19leg.rw5": {"length_unit": "us_feet", "same": "1087=103"}}  # as its surveyor would decide


def describe(path: Path, truths: list[dict[str, str]]) -> int:
    """Print a job's points, worst miss, verdict and warnings, and return how many of its `truths` hold."""
    try:
        result = fieldheights(
            path, known=truths[0]["known"] if truths else "", **DECISIONS.get(path.name, {})
        )
    except InputError as error:
        print(f"{path.name:<26}refused: {error}")
        return 0
    height = dict(zip(result.output["id"], result.output["h_adj"]))
    misses = np.array([abs(height.get(truth["id"], np.inf) - float(truth["height"])) for truth in truths])
    holding = int(np.sum(misses <= [float(truth["within"]) for truth in truths]))
    points = f"{np.isfinite(result.output['h_adj']).sum()} of {len(height)} points"
    worst = f"worst miss {1000 * misses.max():.2f} mm, {holding} of {len(truths)} hold" if truths else ""
    print(f"{path.name:<26}{points:<22}{result.verdict:<8}{worst}")
    for finding in (finding for finding in result.findings if finding.severity is Severity.WARNING):
        print(f"    {finding}")
    return holding


def level_lines(readings: int) -> list[list[tuple[str, float]]]:
    """Return a grid of benchmarks whose sections have ten setups each, as lines of points with heights."""
    random = np.random.default_rng(1)
    side = int(np.ceil(np.sqrt(readings / 40))) + 1
    height = 100 + random.uniform(0, 3, (side, side))
    lines = []
    for row, column in np.ndindex(side, side):
        for end in ((row + 1, column), (row, column + 1)):
            if max(end) < side:
                first, last = height[row, column], height[end] + random.normal(0, 0.0005)
                pegs = [(str(number), first + random.uniform(-1, 1)) for number in range(1, 10)]
                lines.append([(f"B{row}x{column}", first), *pegs, (f"B{end[0]}x{end[1]}", last)])
    return lines[: readings // 20]


def level_job(readings: int) -> str:
    return gsi(*level_lines(readings), from_zero=True)


def station_job(readings: int) -> str:
    """Return a traverse with ties to the four nearest stations in both faces, and 42 side shots from each."""
    random = np.random.default_rng(1)
    count = readings // 50
    places = {
        f"S{number}": (150.0 * number, 60.0 * (number % 2), 100 + random.uniform(0, 9))
        for number in range(count)
    }
    job = GsiJob(places, noise=2)
    for number in range(count):
        job.setup(f"S{number}", height=None if number else places["S0"][2])
        job.rounds(
            [f"S{other}" for other in range(max(number - 2, 0), min(number + 3, count)) if other != number]
        )
        for shot in range(42):
            places[f"P{number}x{shot}"] = np.add(places[f"S{number}"], random.uniform(5, 50, 3) * [1, 1, 0.1])
            job.sight(f"P{number}x{shot}")
    return "\n".join(job.lines) + "\n"


def formats_job(readings: int) -> Iterator[tuple[str, str]]:
    """Yield each further format's name and text. Each station of the traverse has 25 targets in two faces."""
    random = np.random.default_rng(1)
    count = readings // 50
    places = {
        f"S{number}": (150.0 * number, 60.0 * (number % 2), 100 + random.uniform(0, 9))
        for number in range(count)
    }
    plan = {}
    for number in range(count):
        ties = [f"S{other}" for other in range(max(number - 2, 0), min(number + 3, count)) if other != number]
        shots = [f"P{number}x{shot}" for shot in range(21)]
        for shot in shots:
            places[shot] = np.add(places[f"S{number}"], random.uniform(5, 50, 3) * [1, 1, 0.1])
        plan[f"S{number}"] = ties + shots
    job = simulate(places, plan)
    for name, write in WRITERS.items():
        yield name, write(job)
    yield "rec500", rec500(*level_lines(readings))


def time_formats(folder: Path) -> None:
    """Time the largest job in each further format, against reading GSI in the same run."""
    path = folder / "job.txt"
    path.write_text(station_job(SIZES[-1]))
    peer = best_time(partial(read_records, path.read_bytes()), 1)
    show(f"gsi, reading {SIZES[-1]:,} readings", peer, "s")
    for name, text in formats_job(SIZES[-1]):
        path.write_text(text)
        show(
            f"{name}, reading over that of gsi",
            best_time(partial(read_records, path.read_bytes()), 1) / peer,
            "times",
        )
        show(f"{name}, the whole job", best_time(partial(fieldheights, path), 1), "s")


def time_sizes(folder: Path) -> None:
    for instrument, write in (("level", level_job), ("total station", station_job)):
        seconds = []
        for readings in SIZES:
            path = folder / "job.gsi"
            path.write_text(write(readings))
            seconds.append(best_time(partial(fieldheights, path), 1 if readings == SIZES[-1] else 3))
            show(f"{instrument}, {readings:,} readings", seconds[-1], "s")
        show(f"{instrument}, {SIZES[-1]:,} readings over {SIZES[-2]:,}", seconds[-1] / seconds[-2], "times")


def main(jobs: Path | None) -> None:
    warnings.simplefilter("ignore", PlumblineWarning)
    if jobs is not None:
        truths = defaultdict(list)
        with open(jobs / "expected.csv", encoding="utf-8") as file:
            for row in csv.DictReader(file):
                truths[jobs / row["file"]].append(row)
        paths = sorted(path for path in jobs.glob("*/*") if path.suffix != ".csv")
        holding = sum(describe(path, truths[path]) for path in paths)
        print(f"{holding} of {sum(map(len, truths.values()))} heights from outside hold")
    with tempfile.TemporaryDirectory() as scratch:
        time_sizes(Path(scratch))
        time_formats(Path(scratch))


main(Path(sys.argv[1]) if len(sys.argv) > 1 else None)

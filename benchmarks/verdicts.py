"""How often the verdict is right, on simulated jobs. Arguments: the jobs for each figure, and which parts."""

from __future__ import annotations

import sys
import warnings
from collections.abc import Sequence
from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np
from measure import show

from plumbline import computations
from plumbline.geodesy.arrays import Array

sys.path.append(str(Path(__file__).resolve().parent.parent / "tests"))
simulation = import_module("simulated_jobs")

JOBS = int(sys.argv[1]) if len(sys.argv) > 1 else 100
SIGHTED = ("site", "mountain")


def adjusted(job: Any, **options: Any) -> Any:
    function = computations.levellingnetwork if job.is_levelled else computations.heightnetwork
    return function(**job.tables, **options)


def share(label: str, successes: Sequence[bool] | Array, target: str = "") -> None:
    show(f"{label} (of {len(successes):,})", 100 * float(np.mean(successes)), "%", target)


def named(job: Any) -> list[tuple[Any, ...]]:
    """Return the likeliest cause of each rank, as its kind and its two ids."""
    causes = adjusted(job).output_causes
    _, first_rows = np.unique(causes["rank"], return_index=True)
    return [(causes["cause"][row], causes["from_id"][row], causes["to_id"][row]) for row in first_rows]


def slips_named(kind: str, seed: int, count: int, refraction: str = "model") -> tuple[bool, bool]:
    """Make gross slips of random kinds. Return whether they are the first causes, and the only ones."""
    random = np.random.default_rng(seed)
    job = simulation.simulate(kind, 100, seed, refraction=refraction)
    kinds = simulation.LEVELLING_SLIPS if job.is_levelled else simulation.SLIPS
    slips: list[Any] = []
    for slip_kind in random.choice(kinds, count, replace=False):
        spared = [row for slip in slips for row in slip.rows]
        slips.append(simulation.make_slip(job, slip_kind, random, spared=spared))
    causes = named(job)
    are_first = all(any(simulation.names_slip(slip, *cause) for cause in causes[:count]) for slip in slips)
    return are_first, len(causes) <= count


def clean() -> None:
    for size in (30, 300, 3000):
        jobs = JOBS if size < 3000 else JOBS // 3
        for kind in simulation.KINDS:
            fails = [
                adjusted(simulation.simulate(kind, size, seed)).verdict == "failed" for seed in range(jobs)
            ]
            share(f"Clean jobs that fail: {kind}, {size:,} rows", fails, "at most 8")


def blunders() -> None:
    for count, target in ((1, "at least 95"), (2, "at least 90")):
        for kind in simulation.KINDS:
            are_first, are_all = zip(*(slips_named(kind, seed, count) for seed in range(JOBS)))
            share(f"{count} gross among 100 rows, named first: {kind}", are_first, target)
            share("  and nothing else is named", are_all)


def sun() -> None:
    for kind in SIGHTED:
        for size in (30, 300):
            jobs = (simulation.simulate(kind, size, seed, refraction="sun") for seed in range(JOBS))
            share(
                f"Under the sun, clean jobs that fail: {kind}, {size}",
                [adjusted(job).verdict == "failed" for job in jobs],
            )
        for count in (1, 2):
            are_first = [slips_named(kind, seed, count, "sun")[0] for seed in range(JOBS)]
            share(f"  {count} gross among 100 rows, named first", are_first)


def smallest() -> None:
    """Show the smallest wrong observation that is named first in four jobs of five."""
    for kind, (_, _, (gross, _)) in simulation.KINDS.items():
        for size in gross * np.array([0.3, 0.4, 0.5, 0.6, 0.8, 1, 1.3]):
            found = []
            for seed in range(JOBS // 2):
                job = simulation.simulate(kind, 100, seed)
                slip = simulation.make_slip(job, "observation", np.random.default_rng(seed), size)
                found.append(any(simulation.names_slip(slip, *cause) for cause in named(job)[:1]))
            if np.mean(found) >= 0.8:
                show(f"Smallest slip that is named four times in five: {kind}", 1000 * size, "mm")
                break


def misses(jobs: list[Any], **options: Any) -> tuple[Array, Array, list[str]]:
    """Return the true and the stated errors of all new heights, and the verdicts."""
    results = [adjusted(job, **options) for job in jobs]
    true = np.concatenate([result.output["h_adj"] - job.height for result, job in zip(results, jobs)])
    stated = np.concatenate([result.output["sd_h"] for result in results])
    return true[stated > 0], stated[stated > 0], [result.verdict for result in results]


def deflections() -> None:
    for smooth in (False, True):
        field = "a smooth geoid" if smooth else "independent deflections"
        jobs = [
            simulation.simulate("mountain", 60, seed, True, deflection=7, smooth=smooth)
            for seed in range(JOBS)
        ]
        true, stated, verdicts = misses(jobs)
        share(f"One-way sights, {field}: 95% intervals hold", np.abs(true) < 1.96 * stated)
        share("  jobs called sound", [verdict == "sound" for verdict in verdicts])
        true, stated, verdicts = misses(jobs, unknown_deflection=7)
        share("  with UNKNOWN_DEFLECTION=7, intervals hold", np.abs(true) < 1.96 * stated, "at least 90")
        share("  with it, jobs that fail", [verdict == "failed" for verdict in verdicts])


def simultaneous() -> None:
    jobs = [
        simulation.simulate("mountain", 100, seed, refraction="simultaneous") for seed in range(JOBS // 2)
    ]
    for label in ("Simultaneous sights, with their times", "  without them"):
        true, stated, _ = misses(jobs)
        show(f"{label}: true error", 1000 * np.sqrt(np.mean(true**2)), "mm")
        show("    stated error", 1000 * np.sqrt(np.mean(stated**2)), "mm")
        share("    95% intervals hold", np.abs(true) < 1.96 * stated)
        for job in jobs:
            job.rows.pop("time", None)


warnings.simplefilter("ignore", computations.PlumblineWarning)
PARTS = {part.__name__: part for part in (clean, blunders, sun, smallest, deflections, simultaneous)}
for name in sys.argv[2:] or PARTS:
    PARTS[name]()

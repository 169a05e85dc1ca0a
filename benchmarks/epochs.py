"""How often `compareepochs` finds the references that held, and how fast. Argument: the number of jobs."""

from __future__ import annotations

import sys
import time
import warnings
from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np
from measure import show

from plumbline.computations import compareepochs
from plumbline.geodesy.arrays import divide

sys.path.append(str(Path(__file__).resolve().parent.parent / "tests"))
Site = import_module("monitoring").Site

JOBS = int(sys.argv[1]) if len(sys.argv) > 1 else 400


def trial(seed: int, least: float, most: float, blunder: float) -> tuple[bool, bool, bool, Any]:
    """Move up to three of six references and three other marks, each by `least` to `most` millimetres.

    Return whether the stable set is right, whether an unmoved mark is called moved, whether the verdict
    fails, and each change's miss over its stated error.
    """
    rng = np.random.default_rng(seed)
    site = Site(rng)
    moving = np.r_[rng.choice(site.references, seed % 4, False), rng.choice(site.others, 3, False)]
    movement = np.zeros(len(site.ids))
    movement[moving] = rng.uniform(least, most, len(moving)) * rng.choice([-1, 1], len(moving)) / 1000
    table = site.levelling([0 * movement, movement])
    table["dh"][rng.integers(len(table["dh"]))] += blunder / 1000
    result = compareepochs(table, reference=site.reference_text)
    truth = dict(zip(site.ids, movement))
    output = result.output
    true_change = np.array([truth[name] for name in output["id"]])
    is_right = set(result.stable.split(";")) == set(site.ids[site.is_reference & (movement == 0)])
    has_false_mover = bool(((output["moved"] == 1) & (true_change == 0)).any())
    misses = divide(output["change"] - true_change, output["sd_change"])
    return is_right, has_false_mover, result.verdict == "failed", misses


def success(least: float, most: float, blunder: float = 0) -> None:
    is_right, is_false, fails, misses = zip(*(trial(seed, least, most, blunder) for seed in range(JOBS)))
    squares = np.square(misses)[np.array(is_right)]
    print(f"{JOBS} jobs with movements of {least} to {most} mm, and a blunder of {blunder} mm")
    show("  the right stable set", 100 * np.mean(is_right), "%", "at least 90")
    show("  the same, when three references move", 100 * np.mean(is_right[3::4]), "%")
    show("  a false mover", 100 * np.mean(is_false), "%", "at most 10")
    show("  the verdict fails", 100 * np.mean(fails), "%")
    show("  true over stated errors, where the set is right", np.sqrt(np.nanmean(squares)))


def speed(references: int) -> None:
    """Time 1,000 marks in 20 epochs, of which three in ten sink by 1 mm in each."""
    site = Site(np.random.default_rng(1), 40, 25, references)
    is_sinking = site.rng.random(1000) < 0.3
    table = site.levelling(np.outer(np.arange(20), -0.001 * is_sinking))
    start = time.process_time()
    result = compareepochs(table, stations=site.stations(), reference=site.reference_text)
    show(f"1,000 marks in 20 epochs, {references} references", time.process_time() - start, "s", "under 10")
    last = result.output["latest"] == 1
    found = set(result.output["id"][last & (result.output["moved"] == 1)])
    show("  marks that are judged wrongly at the end", len(found ^ set(site.ids[is_sinking])))


if __name__ == "__main__":
    warnings.simplefilter("ignore", UserWarning)
    success(3, 15)
    success(2, 5)
    success(3, 15, blunder=10)
    for count in (6, 100, 0):
        speed(count)

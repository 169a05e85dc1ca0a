"""The adjustment against a dense Cholesky inverse, with all errors and redundancy numbers."""

from __future__ import annotations

import time

import numpy as np
from measure import best_time, peak_gigabytes, show
from scipy.linalg.lapack import dpotrf, dpotri
from scipy.spatial import Delaunay, cKDTree

from plumbline.geodesy.adjustment.causes import FieldNotes, diagnose
from plumbline.geodesy.adjustment.heights import (
    Datum,
    Differences,
    HeightNetwork,
    Heights,
    Refraction,
    ZenithSights,
    adjust_heights,
)
from plumbline.geodesy.adjustment.refraction_models import RefractionModel, Scatter
from plumbline.geodesy.adjustment.shared_errors import line_effect, mark_effects
from plumbline.geodesy.constants import CC
from plumbline.geodesy.heighting.formulas import SLOPE, SightGeometry, true_zenith
from plumbline.geodesy.heighting.setups import Setups

random = np.random.default_rng(1)


def trigonometric_seconds(count: int) -> float:
    """Each station sights its ten nearest, in two sets with a k each."""
    places = random.uniform(0, 2000 * np.sqrt(count), (count, 2))
    height = random.uniform(500, 900, count)
    arc, end = (each[:, 1:].ravel() for each in cKDTree(places).query(places, 11))
    start = np.repeat(np.arange(count), 10)
    radius = np.full(10 * count, 6.38e6)
    term = 2 * start + np.arange(10 * count) % 2
    zenith, chord = true_zenith(height[end] - height[start], arc, radius, height[start])
    zenith += random.normal(0, 5e-6, len(arc)) - random.normal(0.13, 0.1, 2 * count)[term] * chord / (
        2 * radius
    )
    refraction = Refraction(terms=term[:, None], names=[str(each) for each in range(2 * count)])
    sights = ZenithSights(
        start, end, SightGeometry(zenith, chord, SLOPE, radius), 5e-6 * arc + 1e-3, refraction
    )
    known = np.arange(count) == 0
    datum = Datum(np.where(known, height, np.nan), known)
    names = [str(each) for each in range(count)]
    return best_time(lambda: adjust_heights(HeightNetwork(names, datum, sights)))


small = trigonometric_seconds(1000)
large = trigonometric_seconds(10_000)
show("10,000 stations, 100,000 sights, 20,000 coefficients", large, "s")
show("  peak memory", peak_gigabytes(), "GB", "under 2")
show("  over a tenth of that size", large / small, "times", "at most 40")


def time_mixed(stations: int, targets: int, rounds: int, slips: int) -> None:
    """Time the mixed model. Each line keeps an angle of 5 cc, and a setup shares its height."""
    places = random.uniform(0, 2000 * np.sqrt(stations), (stations, 2))
    height = random.uniform(500, 900, stations)
    arcs, ends = cKDTree(places).query(places, targets + 1)
    line = np.tile(np.arange(stations * targets), rounds)
    start = line // targets
    end = ends[:, 1:].ravel()[line]
    set_id = np.repeat(np.arange(rounds), stations * targets)
    radius = np.full(len(line), 6.38e6)
    instrument = 1.5 + random.normal(0, 0.001, stations)[start]
    zenith, chord = true_zenith(
        height[end] - height[start] - instrument, arcs[:, 1:].ravel()[line], radius, height[start]
    )
    zenith -= random.normal(0.13, 0.1, (stations, rounds))[start, set_id] * chord / (2 * radius)
    zenith += random.normal(0, 5 * CC, stations * targets)[line] + random.normal(0, 5e-6, len(line))
    zenith[random.choice(len(line), slips)] += 0.001
    names = [str(each) for each in range(stations)]
    known = np.arange(stations) == 0

    began = time.perf_counter()
    processor = time.process_time()
    model = RefractionModel("mixed")
    geometry = SightGeometry(zenith, chord, SLOPE, radius, 1.5)
    setups = Setups(start, end, np.full(len(line), 1.5), np.zeros(len(line)), radius)
    effects = [line_effect(start, end, geometry, model.sd_line), *mark_effects(setups, 0.001)]
    refraction = model.for_sights(names, start, set_id, model.k, radius)
    sights = ZenithSights(start, end, geometry, 5e-6 * chord, refraction, effects=effects)
    network = HeightNetwork(names, Datum(np.where(known, height, np.nan), known), sights)
    _, adjustment = adjust_heights(network)
    seconds = time.perf_counter() - began
    diagnosis = diagnose(network, adjustment, FieldNotes(set_id=set_id))
    show(
        f"Mixed model: {stations:,} stations, {stations * targets:,} lines, {rounds} round(s)",
        seconds,
        "s",
        "at most 10",
    )
    show("  with the search for causes", time.perf_counter() - began, "s", "at most 15")
    show("  processor time, with that of idle BLAS threads", time.process_time() - processor, "s")
    show(f"  faults named, of {slips} made", len({cause.rank for cause in diagnosis.causes}))
    show("  lasting angle, simulated as 5 cc", Scatter.of(model, adjustment.group_scale).of_lines / CC, "cc")


time_mixed(10_000, 10, rounds=1, slips=0)
time_mixed(10_000, 10, rounds=1, slips=2)
time_mixed(10_000, 5, rounds=2, slips=0)
show("  peak memory", peak_gigabytes(), "GB", "under 2")

COUNT = 10_000
places = random.uniform(0, 100_000, (COUNT, 2))
triangles = Delaunay(places).simplices
start, end = np.unique(
    np.sort(np.column_stack([triangles.ravel(), np.roll(triangles, 1, axis=1).ravel()])), axis=0
).T
sd = 0.001 * np.sqrt(np.linalg.norm(places[end] - places[start], axis=1) / 1000)
levelling = Differences(start, end, random.normal(0, sd), sd)


def sparse() -> Heights:
    datum = Datum(np.zeros(COUNT), np.arange(COUNT) == 0)
    heights, adjustment = adjust_heights(
        HeightNetwork([str(each) for each in range(COUNT)], datum, levelling=levelling)
    )
    return Heights(heights.height, heights.sd_height / adjustment.scale, heights.k, heights.sd_k)


own = best_time(sparse)
processor = time.process_time()
found = sparse()
processor = time.process_time() - processor
normal = np.zeros((COUNT, COUNT))
for first, second, sign in ((start, start, 1), (end, end, 1), (start, end, -1), (end, start, -1)):
    np.add.at(normal, (first, second), sign / sd**2)
normal = np.asfortranarray(normal[1:, 1:])
began = time.perf_counter()
inverse = dpotri(dpotrf(normal, overwrite_a=True)[0], overwrite_c=True)[0]
dense = time.perf_counter() - began
show(f"Levelling: {COUNT:,} points, {len(sd):,} differences", own, "s")
show("  processor time", processor, "s", "at most 2.4")
show("Dense Cholesky inverse alone", dense, "s")
show("  ratio", dense / own, "times", "at least 20")
show(
    "  largest difference between their errors",
    1e9 * np.abs(np.sqrt(inverse.diagonal()) - found.sd_height[1:]).max(),
    "nm",
)

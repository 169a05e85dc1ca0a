"""A job's observations as the XML of GNU Gama's gama-local, in metres and gon."""

from __future__ import annotations

import html
import math
import re
from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from ...fieldfiles import flat_earth
from ...geodesy.arrays import Array, fill
from ...geodesy.constants import CC, GON
from ..framework.result_files import TextFile
from .network import SD_ORIENTATION
from .sights import JobSights
from .solution import Solution

_NOT_IN_XML = re.compile("[\x00-\x1f\ud800-\udfff\ufffe\uffff]")
_DESCRIPTION = (
    "Written by Plumbline. The zenith distances are freed of curvature, refraction and the index error, "
    "and the directions are those of the first face. Positions are approximate."
)


def _element(name: str, attributes: dict[str, str], end: str = "/>") -> str:
    texts = (f'{key}="{html.escape(_NOT_IN_XML.sub("_", value))}"' for key, value in attributes.items())
    return f"<{name} {' '.join(texts)}{end}"


def gama_file(solution: Solution) -> TextFile:
    """Return the points, and the observations that are adjusted with the errors that they start from."""
    sights = solution.observations.sights
    k = solution.method.refraction.k
    lines = [
        '<?xml version="1.0" encoding="UTF-8"?>',
        *([] if sights is None else [flat_earth.mark(k)]),
        '<gama-local xmlns="http://www.gnu.org/software/gama/gama-local">',
        '<network axes-xy="ne" angles="left-handed">',
        f"<description>{_DESCRIPTION}</description>",
        '<parameters sigma-apr="1"/>',
        "<points-observations>",
        *_points(solution),
        *([] if sights is None else _setups(solution, sights, k)),
        *_differences(solution),
        *_weighted_heights(solution),
        "</points-observations>",
        "</network>",
        "</gama-local>",
    ]
    return TextFile("\n".join(lines) + "\n")


def _is_weighted(solution: Solution) -> Array:
    return solution.datum.known & solution.is_measured & (solution.datum.sd > 0)


def _points(solution: Solution) -> Iterator[str]:
    """Yield the points. The held heights are fixed, and the plan is a free network of the sighted points."""
    sights, points = solution.observations.sights, solution.observations.levels.points
    is_fixed = (solution.datum.known | ~solution.is_measured) & ~_is_weighted(solution)
    is_sighted = np.zeros(len(points), dtype=bool)
    if sights is not None:
        rows = solution.observations.measured
        is_sighted[np.r_[sights.start[rows], sights.end[rows]]] = True
    for number in np.flatnonzero(np.isfinite(solution.height)):
        attributes = {"id": points.names[number]}
        place = points.places[number]
        if np.isfinite(place):
            attributes.update(x=f"{place.imag:.4f}", y=f"{place.real:.4f}")
        attributes["z"] = f"{solution.height[number]:.6f}"
        if is_fixed[number]:
            attributes["fix"] = "z"
        if adjusted := ("XY" if is_sighted[number] else "") + ("" if is_fixed[number] else "z"):
            attributes["adj"] = adjusted
        yield _element("point", attributes)


def _setups(solution: Solution, sights: JobSights, k: float) -> Iterator[str]:
    """Yield each set with the direction, distance and zenith distance of every pointing in use."""
    pointings = sights.pointings
    chord = sights.geometry.chord(k)
    slope = fill(pointings.slope, chord[pointings.sight])
    reading = pointings.reading - fill(sights.rounds.index_error, 0)[pointings.file]
    sd_angle = sights.sd_of_pointings / CC
    sets = defaultdict(list)
    for row in np.flatnonzero(np.isin(pointings.sight, solution.observations.measured)):
        sets[sights.records[row].set_id, sights.records[row].start].append(row)
    for (_, station), rows in sets.items():
        yield _element("obs", {"from": station}, ">")
        for row in rows:
            record, sight = sights.records[row], pointings.sight[row]
            target = {"to": record.end}
            angle_error = {"stdev": f"{sd_angle[row]:.5g}"}
            marks = {
                "from_dh": f"{np.nan_to_num(record.instrument_height):.6f}",
                "to_dh": f"{np.nan_to_num(record.target_height):.6f}",
            }
            if math.isfinite(record.direction):
                direction = (record.direction - math.pi * (record.zenith > math.pi)) % math.tau
                yield _element("direction", {**target, "val": f"{direction / GON:.6f}", **angle_error})
            distance = {"val": f"{slope[row]:.5f}", "stdev": f"{1000 * sights.sd_distance[sight]:.5g}"}
            yield _element("s-distance", {**target, **distance, **marks})
            zenith = reading[row] + flat_earth.reduction(reading[row], slope[row], k)
            yield _element("z-angle", {**target, "val": f"{zenith / GON:.7f}", **angle_error, **marks})
        yield "</obs>"


def _differences(solution: Solution) -> Iterator[str]:
    """Yield the levelling, and the heights that only a pointing without a distance gives.

    A side shot has the mean of its point's readings, since Gama would let several of them bend the line.
    """
    sights, levels = solution.observations.sights, solution.observations.levels
    rows = solution.selection.levels
    bare = np.intersect1d(solution.selection.sights, solution.observations.orientations)
    start, end = solution.observations.ends(bare, rows)
    if not len(start):
        return
    is_unchecked = np.r_[np.ones(len(bare), dtype=bool), levels.is_side[rows]]
    rise = np.where(
        is_unchecked, solution.height[end] - solution.height[start], np.r_[bare, levels.rise[rows]]
    )
    sd = np.r_[np.full(len(bare), SD_ORIENTATION), levels.sd[rows]]
    length = np.r_[[] if sights is None else sights.across[bare], levels.length[rows]]
    names = levels.points.names
    yield "<height-differences>"
    for row in range(len(start)):
        ends = {"from": names[start[row]], "to": names[end[row]]}
        kilometres = {"dist": f"{length[row] / 1000:.6f}"} if length[row] > 0 else {}
        yield _element(
            "dh", {**ends, "val": f"{rise[row]:.6f}", "stdev": f"{1000 * sd[row]:.5g}", **kilometres}
        )
    yield "</height-differences>"


def _weighted_heights(solution: Solution) -> Iterator[str]:
    """Yield the known heights that have an error, with their variances in square millimetres."""
    names, datum = solution.observations.levels.points.names, solution.datum
    sd = np.broadcast_to(datum.sd, len(names))
    for number in np.flatnonzero(_is_weighted(solution)):
        yield "<coordinates>"
        yield _element("point", {"id": names[number], "z": f"{datum.height[number]:.6f}"})
        yield f'<cov-mat dim="1" band="0">{(1000 * sd[number]) ** 2:.6g}</cov-mat>'
        yield "</coordinates>"

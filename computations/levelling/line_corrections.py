"""Each levelling line with its gravity corrections, and the checks of where it ends."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass, replace

import numpy as np

from ...geodesy.arrays import Array, fill
from ...geodesy.levelling import orthometric
from ...geodesy.levelling.orthometric import PlumbLines
from ...geodesy.levelling.routes import Route
from ...geodesy.levelling.tolerances import FGCS_ORDERS, allowed_misclosure
from ...tables.model import columns
from ...tables.model.column import Column
from ...tables.model.notes import Notes
from ...tables.records.stations import Stations
from . import gravity
from .gravity import GravitySettings
from .lines import Lines

_LONG_ROUTE = 100_000.0  # metres
_CHECK_SECTIONS = "Look for a gross error in the sections."

DYN_CORR = Column("dyn_corr", "Dynamic correction since the line's first point", "m", is_small=True)
ORTH_CORR = Column("orth_corr", "Orthometric correction since the line's first point", "m", is_small=True)
LOOP_CORR = Column("loop_corr", "Share of the misclosure that the heights include", "m", is_small=True)
H_LEVEL = Column("h_levelled", "Levelled height, which the corrections are added to", "m")


@dataclass(frozen=True)
class Misclosure:
    """A loop's misclosure in metres, as it was levelled and with the dynamic correction."""

    observed: float
    dynamic: float


@dataclass(frozen=True)
class Line:
    """A levelling line and its route. Only a loop has a `misclosure`."""

    name: str
    route: Route
    misclosure: Misclosure | None


def traced_line(
    given: Lines,
    name: str,
    rows: Array,
    loop: str,
    plumb_lines: PlumbLines,
    reference_gravity: float,
    notes: Notes,
) -> Line:
    """Trace a line through its `rows`, check its sections and ids, and close it if it is a loop.

    `loop` is the value of LOOP, and `reference_gravity` is in mGal.
    """
    stations = given.stations
    route = Route.through(stations.positions, rows)
    route = replace(route, sections=fill(given.length[rows[1:]], route.sections))
    ids = stations.ids[rows]
    for section in orthometric.long_sections(route.sections):
        notes.warn(
            rows[[section + 1]],
            f"the section from {ids[section]} to {ids[section + 1]} "
            f"is {route.sections[section] / 1000:.1f} km, far longer than its neighbours",
            "If benchmarks are missing there, the corrections after it are wrong: start a new 'line_id'.",
            code="section_unusually_long",
        )
    closes = ids[0] == ids[-1]
    visited, visits = np.unique(ids[:-1] if closes else ids, return_counts=True)
    if (visits > 1).any():
        repeated = rows[np.isin(ids, visited[visits > 1])]
        stations.findings.warn(
            stations.table.where(repeated),
            "duplicate ids within a line",
            "Each row is taken as a point.",
            code="duplicate_id",
        )
    is_loop = loop == "yes" or (
        loop == "auto" and (closes or route.returns(stations.positions, stations.height))
    )
    if not is_loop or len(rows) < 3:
        return Line(name, route, None)
    observed, dynamic = orthometric.misclosures(
        stations.height[rows], plumb_lines.gravity[rows], reference_gravity
    )
    text = f"misclosure {1000 * observed:.2f} mm as levelled, {1000 * dynamic:.2f} mm dynamic"
    subject = f"Loop {name}" if name else "The loop"
    if abs(dynamic) > _third_order_tolerance(route.sections.sum()):
        stations.findings.warn(
            subject,
            f"{text}, which is beyond any order of levelling",
            _CHECK_SECTIONS,
            code="misclosure_beyond_any_order",
        )
    else:
        stations.findings.info(subject, text, code="loop_misclosure")
    return Line(name, route, Misclosure(observed, dynamic))


def _third_order_tolerance(length: float) -> float:
    """Return the misclosure in metres that third order allows. An unknown length counts as a long one."""
    return float(allowed_misclosure(fill(np.array(length), _LONG_ROUTE), FGCS_ORDERS["third"].loop))


def check_fixed(marks: Stations, given: Lines, lines: list[Line], height: Array, notes: Notes) -> None:
    """Compare the lines' heights with the fixed benchmarks that they pass.

    Sections carry the heights on from a line's first point, so the other fixed heights are checks.
    """
    known = np.where(marks.table.flags(columns.FIXED) == 1, marks.height, np.nan)[given.given_rows]
    for line in lines:
        route = line.route
        rows = route.stations
        misses = height[rows] - known[rows]
        is_origin = given.given_rows[rows] == given.given_rows[rows[0]]
        for place in np.flatnonzero(np.isfinite(misses) & ~is_origin):
            text = f"it is fixed, but the line misses its height by {1000 * misses[place]:.1f} mm"
            if abs(misses[place]) > _third_order_tolerance(route.along[place]):
                notes.warn(
                    rows[[place]],
                    text,
                    f"{_CHECK_SECTIONS} 'Levelling network' holds every fixed height.",
                    code="fixed_height_missed",
                )
            else:
                notes.add(rows[[place]], text)


def check_junctions(given: Lines, lines: list[Line], height: Array, notes: Notes) -> None:
    """Warn where a line ends on a benchmark that has a height already, and so gives it a second one."""
    first_visit = dict(zip(*given.revisits))
    ends = (line.route.stations[-1] for line in lines if not line.misclosure)
    misses = {last: 1000 * (height[last] - height[first_visit[last]]) for last in ends if last in first_visit}
    for last, miss in misses.items():
        notes.add(
            np.array([last]), f"it is reached again, and this height differs from the first by {miss:.1f} mm"
        )
    if misses:
        given.stations.findings.warn(
            given.stations.table.where(list(misses)),
            f"it is reached again, at a height up to {max(map(abs, misses.values())):.1f} mm from its first",
            "'Levelling network' adjusts the lines together, and gives each benchmark one height.",
            code="junction_missed",
        )


def corrected_lines(
    given: Lines, lines: list[Line], plumb_lines: PlumbLines | None, settings: GravitySettings, spreads: bool
) -> dict[Column, Array]:
    """Correct each line for gravity, and return the result columns.

    Without `plumb_lines`, the corrections are normal-orthometric. If it `spreads`, a loop's misclosure is
    distributed by distance.
    """
    stations = given.stations
    values: dict[Column, Array] = defaultdict(lambda: np.full(len(stations), np.nan))
    first_visit = dict(zip(*given.revisits))
    for line in lines:
        rows = line.route.stations
        height = stations.height[rows]
        if rows[0] in first_visit:  # a branch goes on from the corrected height
            height = height - height[0] + values[gravity.H_ORTHO][first_visit[rows[0]]]
        closure = np.zeros(len(rows))
        if spreads and line.misclosure:
            closure = orthometric.loop_closure(line.misclosure.dynamic, line.route.sections)
        if plumb_lines is None:
            correction = orthometric.normal_orthometric_line(height, stations.positions.latitude[rows])
            line_values = {ORTH_CORR: correction, gravity.H_ORTHO: height + closure + correction}
        else:
            line_values = _gravity_corrections(stations, rows, height, closure, plumb_lines, settings)
        for column, cells in {**line_values, H_LEVEL: height, LOOP_CORR: closure}.items():
            values[column][rows] = cells
    return values


def _gravity_corrections(
    stations: Stations,
    rows: Array,
    height: Array,
    closure: Array,
    plumb_lines: PlumbLines,
    settings: GravitySettings,
) -> dict[Column, Array]:
    """Return one line's dynamic and orthometric corrections and heights, from observed gravity."""
    corrected = orthometric.correct_line(
        height, plumb_lines[rows], settings.method, settings.reference_gravity, closure
    )
    if np.isnan(corrected.geopotential[0]):
        problem = f"a line's first point needs its terrain effects for {settings.method}"
        raise stations.table.error(
            rows[:1], None, problem, "Give them or a DEM that covers it.", code="terrain_effect_missing"
        )
    return {
        DYN_CORR: corrected.dynamic_correction,
        ORTH_CORR: corrected.orthometric_correction,
        gravity.G_MEAN: corrected.mean_gravity,
        gravity.GEOPOT: corrected.geopotential,
        gravity.H_DYNAMIC: corrected.dynamic_height,
        gravity.H_ORTHO: corrected.orthometric_height,
    }

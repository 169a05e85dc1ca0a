"""Tells of a job's levelling: its misclosures, the side shots that disagree, and its sight lengths."""

from __future__ import annotations

import numpy as np

from ...geodesy.arrays import Array
from ...geodesy.errors import listing
from ...geodesy.levelling.tolerances import FGCS_ORDERS, Tolerances
from ...reports.report import counted
from ...tables.model.findings import Findings
from ..data.reading import place_of
from ..levelling.tolerances import FGCS_ORDER
from .closures import LINE, Closures, SideShotChecks
from .instrument_checks import MOST_NAMED
from .levels import JobLevels

LEVELLING = "The levelling"
_MOST_MEETING = 4  # points of a loop that are named as perhaps two


def route_of(closures: Closures, number: int, levels: JobLevels) -> list[str]:
    """Return the ids along a loop or line, without the turning points between its benchmarks."""
    points = levels.points
    first, *inner, last = (points.names[point] for point in closures.points[number])
    return [first, *(name for name in inner if points.survey.points[name].is_benchmark), last]


def meeting_points(closures: Closures, number: int, levels: JobLevels) -> list[int]:
    """Return the points of a loop at which different visits were taken as one, and so may be two."""
    rows = closures.rows[number]
    place_on_lines = np.cumsum(~levels.is_side)[rows]
    is_next = np.abs(place_on_lines - np.roll(place_on_lines, 1)) == 1
    is_passed = is_next & (levels.run[rows] == levels.run[np.roll(rows, 1)])
    is_passed[0] = False
    return [point for point, passed in zip(closures.points[number], is_passed) if not passed]


def tell_of_closures(closures: Closures, levels: JobLevels, has_cause: bool, findings: Findings) -> None:
    """Warn of the misclosures beyond the tolerance, and sum up the others.

    If the job `has_cause` that is named already, the worst misclosure stands for all.
    """
    failing = closures.failing
    named = failing[: 1 if has_cause else MOST_NAMED]
    for number in named:
        remedy = "Check its readings and the known heights at its ends."
        if closures.kind[number] != LINE:
            meeting = meeting_points(closures, number, levels)
            names = " or ".join(f"'{levels.points.names[point]}'" for point in meeting[:_MOST_MEETING])
            remedy = f"Check its readings. If {names} is the name of two points, add it to APART."
        findings.warn(
            f"The {closures.kind[number]} through {listing(route_of(closures, number, levels))}",
            f"it misses by {1000 * abs(closures.misclosure[number]):.1f} mm, where "
            f"{1000 * closures.allowed[number]:.1f} mm are allowed",
            remedy,
            code="misclosure_too_large",
        )
    if len(failing) > len(named):
        text = f"{len(failing)} of {len(closures.kind)} misclosures are too large"
        (findings.info if has_cause else findings.warn)(
            LEVELLING, text, "The output LOOPS lists them all.", code="more_misclosures"
        )
    passing = np.flatnonzero(closures.passed == 1)
    if len(passing):
        worst = passing[np.argmax(np.abs(closures.misclosure / closures.allowed)[passing])]
        text = (
            f"{counted(len(passing), 'misclosure')} within the tolerance; the worst is "
            f"{1000 * abs(closures.misclosure[worst]):.1f} mm, where "
            f"{1000 * closures.allowed[worst]:.1f} mm are allowed"
        )
        findings.info(LEVELLING, text, code="misclosures_pass")


def tell_of_side_shots(checks: SideShotChecks, levels: JobLevels, is_held: Array, findings: Findings) -> None:
    """Warn of each side shot that disagrees with the other height of its point, and sum up the others."""
    failing = checks.failing
    for place in failing[:MOST_NAMED]:
        row = checks.rows[place]
        name = levels.points.names[levels.end[row]]
        other = "known height" if is_held[levels.end[row]] else "other reading"
        check = "Check the known heights, or set" if is_held[levels.end[row]] else "Set"
        findings.warn(
            place_of(levels.file[row], [levels.line[row]]),
            f"this side shot puts '{name}' {1000 * abs(checks.misfit[place]):.1f} mm "
            f"{'above' if checks.misfit[place] > 0 else 'below'} its {other}, where "
            f"{1000 * checks.allowed[place]:.1f} mm are allowed; it changes no other point",
            f"{check} LEAVE_OUT to the wrong reading, such as {levels.key(row)}. "
            f"If they are two points, set APART to {name}.",
            code="side_shot_disagrees",
        )
    if len(failing) > MOST_NAMED:
        text = f"{len(failing) - MOST_NAMED} more side shots disagree"
        findings.warn(LEVELLING, text, "The notes of the observations name them.", code="more_side_shots")
    agreeing = np.delete(checks.misfit, failing)
    if len(agreeing):
        text = (
            f"{counted(len(agreeing), 'side shot')} to points that were read before or after: they agree "
            f"within {1000 * np.abs(agreeing).max():.1f} mm"
        )
        findings.info(LEVELLING, text, code="side_shots_agree")


def tell_of_sight_lengths(levels: JobLevels, limits: Tolerances, findings: Findings) -> None:
    """Tell of overlong and unequal sights on the lines. They are warnings once the user has set limits."""
    usual = FGCS_ORDERS[FGCS_ORDER.default]
    is_chosen = (limits.sight, limits.setup_imbalance) != (usual.sight, usual.setup_imbalance)
    longest = np.fmax(levels.values("back_distance"), levels.values("fore_distance"))
    is_unequal = np.abs(levels.imbalance).round(6) > limits.setup_imbalance
    faults = (
        (longest > limits.sight, f"a sight is longer than {limits.sight:g} m", "sight_too_long"),
        (
            is_unequal,
            f"a setup's backsight and foresight differ by over {limits.setup_imbalance:g} m",
            "setup_unbalanced",
        ),
    )
    for is_faulty, text, code in faults:
        rows = np.flatnonzero(is_faulty & levels.is_on_line)
        for file in dict.fromkeys(levels.file[rows].tolist()):
            lines = levels.line[rows[levels.file[rows] == file]].tolist()
            (findings.warn if is_chosen else findings.info)(place_of(file, lines), text, code=code)

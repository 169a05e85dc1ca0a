"""Tells of a job as a whole: its parts, its control, what nothing checks, and the points that may be one."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...fieldfiles.levels.ties import GROSS
from ...fieldfiles.survey import Source
from ...geodesy.arrays import Array
from ...geodesy.errors import listing
from ...reports.causes import length_text
from ...tables.model.findings import Findings
from ..data.reading import place_of
from .control import FILE, KNOWN, LOCAL, OTHER_DATUM
from .instrument_checks import MOST_NAMED
from .points import JobPoints
from .proposals import NAMESAKE, Proposal
from .roles import BACKSIGHT, LISTED, SIDE_SHOT
from .solution import Solution

JOB = "The job"
_SAME_HEIGHT = 0.001  # metres between two heights that differ only by their rounding
_MOST_BACKSIGHTS = 4  # of a setup; more pointings without a distance were meant for something else


def holders_of(solution: Solution, kind: str) -> Array:
    """Return the points that hold the parts whose datum is of that kind."""
    is_of_kind = np.append(solution.holders.kind, "")[solution.part] == kind
    return np.flatnonzero(solution.datum.known & is_of_kind)


def tell_of_parts(solution: Solution, findings: Findings) -> None:
    """Tell on what each part hangs. Local heights beside others cannot be compared, and draw a warning."""
    points = solution.observations.levels.points
    parts = len(solution.holders.kind)

    def with_heights(held: Array) -> str:
        return listing(f"'{points.names[point]}' at {solution.height[point]:.4f} m" for point in held)

    if parts > 1:
        findings.info(JOB, f"it falls into {parts} parts that no observation connects", code="parts")
    if len(known := holders_of(solution, KNOWN)):
        findings.info(JOB, f"it is held on your known heights: {with_heights(known)}", code="held_on_known")
    if len(own := holders_of(solution, FILE)):
        where = "where you gave no height, it" if len(known) else "it"
        findings.info(JOB, f"{where} hangs on the file's own: {with_heights(own)}", code="held_on_file")
    if len(local := holders_of(solution, LOCAL)):
        text = f"the heights are local, and hang on {with_heights(local)}"
        if parts > 1:
            text = f"it falls into {parts} parts, and those on {with_heights(local)} have only local heights"
        remedy = "Give a known height in each part." if parts > 1 else "Give a known height."
        (findings.warn if parts > 1 else findings.info)(JOB, text, remedy, code="local_heights")


def tell_of_replaced(solution: Solution, findings: Findings) -> None:
    """Tell how far the user's heights are from the file's.

    A known height that replaces a true one of the file may be mistyped, unless other heights confirm it.
    """
    control, miss = solution.control, solution.raw_miss
    for shift in dict.fromkeys(solution.datum_shift[solution.datum_shift != 0].round(4).tolist()):
        text = f"your heights are {shift:+.4f} m from the file's, whose control is compared without that"
        findings.info(JOB, text, code="other_datum")
    part = solution.part[control.point]
    is_known = solution.known.is_known
    is_keyed = control.source == Source.KEYED_IN
    confirmed = part[is_keyed & (np.abs(miss) <= np.fmax(solution.allowed_miss, _SAME_HEIGHT))]
    is_alone = np.bincount(solution.part[is_known] + 1, minlength=len(is_known) + 1)[part + 1] == 1
    is_doubtful = (
        is_keyed & is_known[control.point] & ~control.is_round & is_alone & ~np.isin(part, confirmed)
    )
    for row in np.flatnonzero(is_doubtful & np.isfinite(miss))[:MOST_NAMED]:
        entry = control.entries[row]
        (findings.info if abs(miss[row]) > OTHER_DATUM else findings.warn)(
            place_of(entry.file, [entry.line] if entry.line else []),
            f"the file has '{entry.name}' at {entry.height:.4f} m, but yours is {length_text(miss[row])} "
            f"{'higher' if miss[row] > 0 else 'lower'}, and no other height confirms it; yours is used",
            f"Check your height. If it is right, add {control.key(row)} to LEAVE_OUT.",
            code="known_differs",
        )


def tell_of_control(solution: Solution, findings: Findings) -> None:
    """Warn of each control height of the files that misses the result, and sum up those that agree."""
    control, miss = solution.control, solution.miss
    failing = np.flatnonzero(solution.control_passes == 0)
    for row in failing[np.argsort(-np.abs(miss[failing]), kind="stable")][:MOST_NAMED]:
        entry = control.entries[row]
        findings.warn(
            place_of(entry.file, [entry.line] if entry.line else []),
            f"the file has '{entry.name}' at {entry.height:.4f} m, which is {length_text(miss[row])} "
            f"{'below' if miss[row] > 0 else 'above'} what the observations give, where "
            f"{length_text(solution.allowed_miss[row])} are allowed; it changes no height",
            "Check that height and the observations that lead to it. If it is right, add it to KNOWN.",
            code="control_misses",
        )
    if len(failing) > MOST_NAMED:
        text = f"{len(failing) - MOST_NAMED} more control heights miss"
        findings.warn(JOB, text, "The output OUTPUT_CONTROL lists them all.", code="more_control")
    agreeing = np.flatnonzero((solution.control_passes == 1) & (control.source == Source.KEYED_IN))
    if len(agreeing):
        millimetres = (1000 * miss).round(1) + 0.0  # which has no -0.0
        misses = listing(f"'{control.entries[row].name}' by {millimetres[row]:+.1f} mm" for row in agreeing)
        findings.info(JOB, f"the file's other control agrees: it misses {misses}", code="control_agrees")


def tell_of_unchecked(
    solution: Solution, role: Array, proposals: Sequence[Proposal], findings: Findings
) -> None:
    """Tell how many heights nothing checks, and propose the points that would close a loop.

    Side shots are unchecked by their nature, so this is a warning only if other points are unchecked too.
    """
    points = solution.observations.levels.points
    closing = [proposal for proposal in proposals if proposal.reason != NAMESAKE]
    unchecked = solution.unchecked
    carrying = unchecked[~np.isin(role[unchecked], (SIDE_SHOT, BACKSIGHT))]
    count = f"{len(unchecked):,} of {solution.is_measured.sum():,} heights are unchecked"
    if len(carrying):
        new = carrying[~solution.datum.known[carrying]]
        which = f"no second route leads to {points.named(new)}" if len(new) else "each was observed once"
        remedy = "Close each line or traverse on a known point, or observe it again."
        if entries := [_entry(proposal, points) for proposal in closing if proposal.point in unchecked]:
            remedy = f"If these are one point each, set SAME to {';'.join(entries[:MOST_NAMED])}."
        findings.warn(JOB, f"{count}: {which}", remedy, code="unchecked")
    elif len(unchecked):
        findings.info(JOB, f"{count}: they are side shots, which were read once", code="unchecked")
    for proposal in closing[:MOST_NAMED]:
        name, other = points.names[proposal.point], points.names[proposal.other]
        (findings.warn if abs(proposal.difference) > GROSS else findings.info)(
            place_of(proposal.file, [proposal.line]),
            f"'{name}' may be '{other}' again: their heights differ by "
            f"{1000 * abs(proposal.difference):.1f} mm",
            f"If they are one point, set SAME to {_entry(proposal, points)}.",
            code="same_point_proposed",
        )


def _entry(proposal: Proposal, points: JobPoints) -> str:
    return f"{points.names[proposal.point]}={points.names[proposal.other]}"


def tell_of_lacking(solution: Solution, role: Array, findings: Findings) -> None:
    """Warn of the points that were measured, but get no height."""
    points = solution.observations.levels.points
    is_lacking = np.isnan(solution.height) & ~np.isin(role, (BACKSIGHT, LISTED))
    if not solution.is_measured.any() and points.survey.has_gnss and not is_lacking.any():
        text = "it has only GNSS points, which keep the controller's heights; nothing checks them"
        findings.warn(JOB, text, code="unchecked")
    elif not solution.is_measured.any():
        text = "no observation gives a height"
        findings.warn(
            JOB,
            text,
            "A height needs a zenith distance with a distance, or a level's readings.",
            code="no_height",
        )
    elif is_lacking.any():
        text = f"no observation in use gives a height to {points.named(np.flatnonzero(is_lacking))}"
        findings.warn(JOB, text, code="no_height")
    only_sighted = np.flatnonzero(np.isnan(solution.height) & (role == BACKSIGHT))
    if len(only_sighted):
        setups = len({(sight.set_id, sight.start) for sight in points.survey.sights})
        are_backsights = len(only_sighted) <= _MOST_BACKSIGHTS * setups
        text = f"without a distance there is no height for {points.named(only_sighted)}"
        (findings.info if are_backsights else findings.warn)(JOB, text, code="only_sighted")

"""What is wrong with a job: the causes of its misfit, each with its place and the decision that mends it."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from ...fieldfiles.survey import Source
from ...geodesy.adjustment.causes import Cause, Diagnosis, FieldNotes, Kind, diagnose_sights
from ...geodesy.arrays import Array
from ...geodesy.progress import Progress
from ...reports.causes import Decision, Fault, Place, Suspect
from ...tables.model.findings import Findings
from ..data.field_files import APART
from ..networks.causes import name_faults
from ..networks.statistics import Adjusted
from .closures import Closures, SideShotChecks
from .decisions import LEAVE_OUT, line_key
from .instrument_checks import keys_of_round, lines_of_round, size_of, wrong_pointings
from .job_checks import JOB
from .sights import JobSights
from .solution import Solution

_LEAST_LOOPS = 4  # from which a job shows its own scatter, so that one within its tolerance may stand out


@dataclass(frozen=True)
class JobFaults:
    """The faults that make a job fail, and the `doubts` that only ask for a look; the likeliest first.

    Of those, the search of the network has named the `of_network`. `sights` and `levels` are the rows that
    it suspects. `excess` is how many times their errors the residuals are, if that fails the job; else NaN.
    """

    failing: list[Fault]
    doubts: list[Fault]
    of_network: list[Fault]
    sights: Array
    levels: Array
    excess: float


def faults_of(
    solution: Solution, closures: Closures, side_shots: SideShotChecks, progress: Progress
) -> JobFaults:
    """Find the job's faults. Levelling that keeps its tolerance does not fail, whatever its residuals."""
    sights, selection = solution.observations.sights, solution.selection
    failing = [] if sights is None else list(of_rounds(sights))
    doubts = [*_of_control(solution), *_of_side_shots(solution, side_shots)]
    none = np.zeros(0, dtype=np.int64)
    if solution.adjusted is None:
        return JobFaults(failing, doubts, [], none, none, np.nan)

    diagnosis = diagnose_job(solution, solution.adjusted, progress)
    is_tolerated = not len(closures.failing) and not has_checked_sights(solution)
    if is_tolerated and len(closures.kind) < _LEAST_LOOPS:
        diagnosis = replace(diagnosis, causes=())
    of_network = with_decisions(solution, solution.adjusted, diagnosis)
    rows = np.concatenate([none, *(cause.rows for cause in diagnosis.causes)])
    sight_count = len(selection.sights)
    level_rows = rows[(rows >= sight_count) & (rows < sight_count + len(selection.levels))] - sight_count
    return JobFaults(
        failing=failing if is_tolerated else [*failing, *of_network],
        doubts=[*of_network, *doubts] if is_tolerated else doubts,
        of_network=of_network,
        sights=selection.sights[rows[rows < sight_count]],
        levels=selection.levels[level_rows],
        excess=diagnosis.excess if diagnosis.is_too_noisy and not is_tolerated else np.nan,
    )


def has_checked_sights(solution: Solution) -> bool:
    """Return whether other observations test any of the job's sights, for which there is no tolerance."""
    if solution.adjusted is None:
        return False
    return bool(np.isfinite(solution.adjusted.adjustment.w_test[: len(solution.selection.sights)]).any())


def diagnose_job(solution: Solution, adjusted: Adjusted, progress: Progress) -> Diagnosis:
    """Search the network for causes, with what the files know of its setups, faces and runs."""
    sights, rows = solution.observations.sights, solution.selection.sights
    notes = FieldNotes(run=_runs(solution))
    if sights is not None and len(rows):
        per_angle = sights.geometry[rows].per_angle(solution.method.refraction.k)
        notes = replace(
            notes, setup=sights.setup[rows], index_lever=sights.means.index_lever[rows] * per_angle
        )
    return diagnose_sights(
        adjusted.network, adjusted.adjustment, adjusted.options, notes, solution.deflections, progress
    )


def _runs(solution: Solution) -> Array:
    """Number the stretches of the level's lines, with a new one wherever a line returns to one of its points.

    The search then sees each visit to a point by itself, and can tell if the name stands for two.
    """
    levels, rows = solution.observations.levels, solution.selection.levels
    runs = np.full(len(rows), -1)
    visited: set[int] = set()
    line, stretch = 0, -1
    ends = zip(levels.run[rows].tolist(), levels.start[rows].tolist(), levels.end[rows].tolist())
    for place, (run, start, end) in enumerate(ends):
        if run != line or end in visited:
            line, stretch, visited = run, stretch + 1, {start}
        visited.add(end)
        runs[place] = stretch if run else -1
    return runs


def with_decisions(solution: Solution, adjusted: Adjusted, diagnosis: Diagnosis) -> list[Fault]:
    """Return the faults of a diagnosis, with the place and the decision of each cause."""
    faults = name_faults(adjusted.network, diagnosis, lambda cause: _place(solution, cause))
    causes = iter(diagnosis.causes)
    decided = []
    for fault in faults:
        rivals = [_with_decision(rival, next(causes), solution) for rival in fault.rivals]
        # Either visit to a name may be the other point, but that is one cause.
        distinct: dict[object, Suspect] = {}
        for rival in rivals:
            distinct.setdefault((rival.kind, rival.names, rival.decision), rival)
        decided.append(replace(fault, rivals=tuple(distinct.values())))
    return decided


def _lines(solution: Solution, cause: Cause) -> Iterator[tuple[str, int]]:
    """Yield the file and the line of each record that a cause has wrong."""
    sights, levels = solution.observations.sights, solution.observations.levels
    sight_rows, level_rows = solution.selection.sights, solution.selection.levels
    for row in cause.rows.tolist():
        if row < len(sight_rows) and sights is not None:
            sight = sight_rows[row]
            yield from ((str(sights.file[sight]), line) for line in sights.lines_of(sight))
        elif row < len(sight_rows) + len(level_rows):
            level = level_rows[row - len(sight_rows)]
            yield str(levels.file[level]), int(levels.line[level])


def _place(solution: Solution, cause: Cause) -> Place:
    lines = list(_lines(solution, cause))
    if not lines:
        return Place()
    file, _ = lines[0]
    return Place(file=file, records=tuple(sorted(line for own_file, line in lines if own_file == file)))


def _with_decision(suspect: Suspect, cause: Cause, solution: Solution) -> Suspect:
    """Return a suspect with the entry of LEAVE_OUT or APART that would mend it, if one would."""
    if cause.kind is Kind.KNOWN_HEIGHT:
        return replace(suspect, decision=Decision(LEAVE_OUT.name, suspect.names[0]))
    if cause.kind is Kind.TWO_POINTS:
        return replace(suspect, decision=Decision(APART.name, suspect.names[0]))
    if cause.kind in (Kind.INDEX, Kind.SETUP):  # leaving all their sights out would mend nothing
        return suspect
    entries = ";".join(line_key(file, line) for file, line in _lines(solution, cause))
    return replace(suspect, decision=Decision(LEAVE_OUT.name, entries))


def of_rounds(sights: JobSights) -> Iterator[Fault]:
    """Yield the pairs of faces and the rounds that stand out."""
    names = sights.points.names

    def suspect(number: int, is_face: bool) -> Suspect:
        sight = sights.rounds.sight[number]
        return Suspect(
            Kind.FACE if is_face else Kind.OBSERVATION,
            (names[sights.start[sight]], names[sights.end[sight]]),
            float(size_of(sights, np.array(number))),
            place=Place(file=str(sights.file[sight]), records=tuple(lines_of_round(sights, number))),
            decision=Decision(LEAVE_OUT.name, keys_of_round(sights, number)),
        )

    for rounds, is_face in wrong_pointings(sights):
        rivals = tuple(suspect(number, is_face) for number in rounds)
        yield Fault(rivals, deciding=rivals[0].names if len(rivals) > 1 else ())


def _of_control(solution: Solution) -> Iterator[Fault]:
    """Yield the control heights that miss. Unless another agrees, the one that holds may be wrong instead."""
    control, miss = solution.control, solution.miss
    part = solution.part[control.point]
    confirmed = part[(solution.control_passes == 1) & (control.source == Source.KEYED_IN)]

    def suspect(row: int, size: float) -> Suspect:
        entry = control.entries[row]
        place = Place(file=entry.file, records=(entry.line,) if entry.line else ())
        return Suspect(
            Kind.KNOWN_HEIGHT,
            (entry.name,),
            size,
            place=place,
            decision=Decision(LEAVE_OUT.name, control.key(row)),
        )

    failing = np.flatnonzero(solution.control_passes == 0)
    for row in failing[np.argsort(-np.abs(miss[failing]), kind="stable")]:
        held = solution.holders.entry[part[row]]
        has_rival = held >= 0 and part[row] not in confirmed
        yield Fault((suspect(row, -miss[row]), *([suspect(held, miss[row])] if has_rival else [])))


def _of_side_shots(solution: Solution, checks: SideShotChecks) -> Iterator[Fault]:
    """Yield the side shots that disagree with another reading of their point."""
    levels = solution.observations.levels
    names = levels.points.names
    for place in checks.failing:
        row, size = checks.rows[place], float(checks.misfit[place])
        start, end = names[levels.start[row]], names[levels.end[row]]
        line = Place(file=str(levels.file[row]), records=(int(levels.line[row]),))
        left_out = Decision(LEAVE_OUT.name, levels.key(row))
        misread = Suspect(
            Kind.OBSERVATION, (start, end), size, place=line, is_levelled=True, decision=left_out
        )
        other = Suspect(Kind.TWO_POINTS, (end,), size, place=line, decision=Decision(APART.name, end))
        if solution.datum.known[levels.end[row]]:
            other = Suspect(Kind.KNOWN_HEIGHT, (end,), -size, decision=Decision(LEAVE_OUT.name, end))
        yield Fault((misread, other))


def warn_of_network(faults: JobFaults, findings: Findings) -> None:
    """Warn of each fault that the search of the network has named, and of residuals that are too large."""
    for fault in faults.of_network:
        suspect = fault.likeliest
        remedy = fault.remedy()
        if suspect.decision and len(fault.rivals) == 1:
            remedy = (
                f"{suspect.remedy()} To go on, add {suspect.decision.entry} to {suspect.decision.parameter}."
            )
        subject = str(suspect.place) if suspect.place.records else JOB
        findings.warn(subject, fault.text(), remedy, code=f"cause_{suspect.kind.value}")
    if np.isfinite(faults.excess):
        findings.warn(
            JOB,
            f"its residuals are {faults.excess:.1f} times what the errors allow, "
            "and no single fault explains that",
            "Look for names that stand for several points, or give the instrument's true accuracy.",
            code="global_test_fails",
        )

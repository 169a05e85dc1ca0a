"""Gathers what was left out of a job, joined or held apart: by the user, by its files, and by Plumbline."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ...fieldfiles.notes import Note
from ...fieldfiles.survey import Survey
from ...reports.causes import length_text
from ...reports.rulings import Action, Decider, Meanings, Ruling, lines_in, rulings_among
from ...tables.model.findings import Findings
from .solution import Solution
from .tables import residuals_of

_DROPPED = (Action.LEFT_OUT, Decider.PLUMBLINE)
_OF_RECORDS: Meanings = {
    **dict.fromkeys(("record_withdrawn", "reading_repeated"), (Action.LEFT_OUT, Decider.FILE)),
    **dict.fromkeys(("copy_left_out", "row_repeated", "sight_superseded"), _DROPPED),
    **dict.fromkeys(("sight_without_height", "rise_without_distance"), _DROPPED),
    **dict.fromkeys(("joined_by_number", "backsight_renamed"), (Action.JOINED, Decider.PLUMBLINE)),
    **dict.fromkeys(("left_apart", "station_moved", "station_lost"), (Action.APART, Decider.PLUMBLINE)),
}
_OF_FINDINGS: Meanings = dict.fromkeys(
    ("file_repeated", "unread_format", "unknown_format", "sight_to_itself", "no_distance"), _DROPPED
)


@dataclass(frozen=True)
class NamedPoints:
    """The user's `known` heights in metres, and the names to be held `apart` or of `benchmarks`."""

    known: Mapping[str, float]
    apart: Sequence[str]
    benchmarks: str


def rulings_of(
    solution: Solution, named: NamedPoints, files: Sequence[Survey], findings: Findings
) -> list[Ruling]:
    """Return every decision about a job."""
    return [
        *_observations_left_out(solution),
        *_heights_left_out(solution, named.known),
        *_of_names(solution, named),
        *(ruling for file in files for ruling in _of_records(file)),
        *rulings_among(findings, _OF_FINDINGS),
    ]


def _left_out(what: str, miss: float, place: str = "") -> Ruling:
    fit = f", which misses the result by {length_text(miss)}" if np.isfinite(miss) else ""
    return Ruling(Action.LEFT_OUT, Decider.USER, what + fit, place)


def _observations_left_out(solution: Solution) -> Iterator[Ruling]:
    residual = residuals_of(solution)
    sights, levels = solution.observations.sights, solution.observations.levels
    if sights is not None:
        for sight in np.flatnonzero(sights.is_left_out):
            place = lines_in(sights.file[sight], sights.lines_of(sight))
            yield _left_out(f"the sight {sights.label(sight)}", residual[sight], place)
    of_levels = residual[len(residual) - len(levels) :]
    for row in np.flatnonzero(levels.is_left_out):
        record = levels.records[row]
        place = lines_in(record.file, [record.line] if record.side else [record.first_line, record.line])
        yield _left_out(f"the levelled difference {levels.label(row)}", of_levels[row], place)


def _heights_left_out(solution: Solution, known: Mapping[str, float]) -> Iterator[Ruling]:
    """Yield a ruling for each height of the files, and each known one, that the user has taken back."""
    points = solution.observations.levels.points
    height = np.where(solution.is_measured, solution.height, np.nan)
    in_use = set(map(id, solution.control.entries))
    for entry in (entry for entry in points.survey.control if id(entry) not in in_use):
        miss = height[points.numbers([entry.name])[0]] - entry.height
        what = f"the file's height of '{entry.name}', {entry.height:.4f} m"
        yield _left_out(what, miss, lines_in(entry.file, [entry.line]))
    for name, given in known.items():
        if (point := points.find(name)) is not None and not solution.known.is_known[point]:
            yield _left_out(f"the known height of '{name}', {given:.4f} m", height[point] - given)


def _of_names(solution: Solution, named: NamedPoints) -> Iterator[Ruling]:
    """Yield the user's decisions on which names are one point."""
    survey = solution.observations.levels.points.survey
    for name, kept in survey.renamed.items():
        yield Ruling(Action.JOINED, Decider.USER, f"'{name}' is the point '{kept}'")
    if named.benchmarks:
        yield Ruling(Action.JOINED, Decider.USER, f"each of the names '{named.benchmarks}' is one point")
    for name in (name for name in named.apart if name in survey.points or name in survey.renamed):
        text = f"each visit to '{name}' is a point of its own, with an id such as '{name}/2'"
        yield Ruling(Action.APART, Decider.USER, text)


def _of_records(file: Survey) -> Iterator[Ruling]:
    """Yield what a file says of its own records, and what Plumbline made of them."""
    for note, lines in (*file.doubts.items(), *file.remarks.items()):
        if isinstance(note, Note) and note.code in _OF_RECORDS:
            yield Ruling(*_OF_RECORDS[note.code], str(note), lines_in(file.name, lines))
    for reason, lines in file.skipped.items():
        yield Ruling(*_DROPPED, reason, lines_in(file.name, lines))


def lines_left_out(solution: Solution) -> set[tuple[str, int]]:
    """Return the file and the line of each reading that the user has left out."""
    sights, levels = solution.observations.sights, solution.observations.levels
    records = [levels.records[row] for row in np.flatnonzero(levels.is_left_out)]
    lines = {(record.file, record.line) for record in records}
    if sights is not None:
        for sight in np.flatnonzero(sights.is_left_out):
            lines.update((sights.file[sight], line) for line in sights.lines_of(sight))
    return lines

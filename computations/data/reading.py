"""Reads the files of an import, and tells what was made of their records."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from ...fieldfiles import unread
from ...fieldfiles.instruments import UnknownFormat, UnreadFormat, check_yield, read_records
from ...fieldfiles.notes import Note
from ...fieldfiles.survey import UNNAMED, Survey
from ...fieldfiles.text.text_table import read_bytes
from ...geodesy.errors import InputError, listing
from ...geodesy.progress import Progress
from ...reports.report import counted
from ...tables.model.findings import Findings, Refusal
from ...tables.model.input_table import InputTable
from ...tables.records import field_book
from ..framework.file_parameters import files_in

_MOST_DOUBTS = 20  # of a file, that are told one by one


def from_table(table: InputTable) -> Survey:
    """Read a table as a levelling field book."""
    survey = field_book.read_field_book(table)
    survey.name = table.title
    if not survey.has_observations:
        raise table.error(
            [],
            None,
            "no foresight follows a backsight",
            "Check the columns of the readings.",
            code="no_observation",
        )
    check_yield(survey)
    return survey


@dataclass(frozen=True)
class Reader:
    """Reads field files. `as_table` reads a file that may be a field book.

    `foot` and `unit` are in metres, for files that do not say which foot they mean, or name no unit at all.
    """

    station_codes: Sequence[str]
    foot: float
    unit: float
    as_table: Callable[[Path], InputTable]
    findings: Findings

    def surveys(self, paths: Sequence[Path], progress: Progress) -> Iterator[Survey]:
        """Yield a survey for each file. A folder may hold other files too, which are named and left."""
        seen: dict[bytes, str] = {}
        names: Counter[str] = Counter()
        refusals = []
        files = [(file, file != path) for path in paths for file in files_in(path)]
        for file, is_in_folder in progress.each(files):
            subject = f"File '{file.name}'"
            try:
                data = read_bytes(file)
                if data in seen:
                    self.findings.warn(
                        subject, f"left out, because it is the same as '{seen[data]}'", code="file_repeated"
                    )
                    continue
                survey = self._survey(file, data)
            except Refusal:
                raise
            except InputError as error:
                if not (is_in_folder and isinstance(error, UnknownFormat)):
                    raise Refusal.of(subject, str(error)) from error
                if isinstance(error, UnreadFormat):
                    text = f"left out, because it is {error.known.name}, which is not read"
                    self.findings.warn(subject, text, error.known.remedy, code="unread_format")
                    refusals.append(Refusal.of(subject, str(error)))
                else:
                    text = "left out, because it is no field file of a known format"
                    self.findings.warn(subject, text, code="unknown_format")
                continue
            # LEAVE_OUT names a line by its file, so two files must not share a name.
            names[file.name] += 1
            survey.name = file.name if names[file.name] == 1 else f"{file.name} ({names[file.name]})"
            seen[data] = survey.name
            yield survey
        if refusals and not seen:
            raise refusals[0]

    def _survey(self, file: Path, data: bytes) -> Survey:
        try:
            return read_records(data, self.station_codes, self.foot, self.unit)
        except UnreadFormat:
            raise
        except UnknownFormat as unknown:
            if known := unread.by_suffix(file.suffix):
                raise UnreadFormat(known) from None
            try:
                table = self.as_table(file)
            except InputError:
                raise unknown from None
            if not field_book.is_field_book(table):
                raise UnknownFormat(f"{unknown} A field book needs the columns point, bs and fs.") from None
            survey = from_table(table)
            used = {role.source for role in table.reading.roles.values()}
            if unused := [f"'{name}'" for name in table.names if name not in used]:
                survey.remarks[Note(f"columns not used: {listing(unused)}", "columns_unused")] += []
            return survey


def place_of(file: str, lines: Sequence[int]) -> str:
    """Return the subject of a finding about these lines of a file."""
    return f"File '{file}', {_numbered(lines)}" if lines else f"File '{file}'"


def summary_of(survey: Survey) -> str:
    """Return what a survey holds, as a clause."""
    points = counted(len(survey.points), "point")
    pointings = counted(len(survey.sights), "pointing")
    differences = counted(len(survey.differences), "levelled difference")
    return f"{survey.format}: {points}, {pointings}, {differences}"


def tell_of_job(whole: Survey, files: Sequence[Survey], gives_metres: bool, findings: Findings) -> None:
    """Tell what the files hold, and what was made of their records."""
    subject = place_of(files[0].name, ()) if len(files) == 1 else f"{len(files)} files"
    findings.info(subject, summary_of(whole), code="files_read")
    for survey in files:
        _tell_of_records(survey, findings)
        if survey.in_feet and gives_metres:
            remedy = (
                "If your heights are in feet, set LENGTH_UNIT to feet, or to US survey feet, in every step."
            )
            text = "it is in feet, but the result layers are in metres"
            findings.warn(place_of(survey.name, ()), text, remedy, code="feet_converted")
    told = {doubt for survey in files for doubt in survey.doubts}
    for doubt in (doubt for doubt in whole.doubts if doubt not in told):
        findings.warn(subject, str(doubt), _remedy(doubt), code=_code(doubt))


def _code(note: str) -> str:
    return note.code if isinstance(note, Note) else "record_in_doubt"


def _remedy(note: str) -> str:
    return note.remedy if isinstance(note, Note) else ""


def _tell_of_records(survey: Survey, findings: Findings) -> None:
    """Warn of the records that need attention, and mention the others once."""
    file = survey.name
    for remark, lines in survey.remarks.items():
        findings.info(place_of(file, lines), str(remark), _remedy(remark), code=_code(remark))
    for reason, lines in survey.skipped.items():
        text = f"{counted(len(lines), 'record')} skipped: {reason} ({_numbered(lines)})"
        findings.warn(place_of(file, ()), text, code="records_skipped")
    if not (survey.has_observations or survey.has_copies or survey.has_gnss):
        text = "it holds coordinates, but no observation"
        remedy = "If it should have observations, export the job again with its raw data."
        findings.warn(place_of(file, ()), text, remedy, code="no_observation")
    doubts = list({**_lacking_heights(survey), **survey.doubts}.items())
    for doubt, lines in doubts[:_MOST_DOUBTS]:
        findings.warn(place_of(file, lines), str(doubt), _remedy(doubt), code=_code(doubt))
    if rest := doubts[_MOST_DOUBTS:]:
        place = place_of(file, [line for _, lines in rest for line in lines])
        findings.warn(place, f"{len(rest)} more doubts", "Settle those above first.", code="more_doubts")


def _lacking_heights(survey: Survey) -> dict[str, list[int]]:
    """Return the lines of the sights that lack a height above a mark. A nameless station has no mark."""
    aimed = [sight for sight in survey.sights if math.isfinite(sight.zenith) and not sight.is_orientation]
    from_marks = [sight for sight in aimed if not sight.start.startswith(UNNAMED)]
    lacking = {
        "instrument": [sight.line for sight in from_marks if math.isnan(sight.instrument_height)],
        "target": [sight.line for sight in aimed if math.isnan(sight.target_height)],
    }
    return {
        Note(f"the file gives no {part} height, so 0 is used", "height_above_mark_missing"): lines
        for part, lines in lacking.items()
        if lines
    }


def _numbered(lines: Sequence[int]) -> str:
    return f"{'line' if len(lines) == 1 else 'lines'} {listing(lines, 5)}"

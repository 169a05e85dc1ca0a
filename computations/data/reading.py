"""Reads the files of an import, and tells what was made of their records."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ...fieldfiles.instruments import UnknownFormat, check_yield, read_records
from ...fieldfiles.survey import Survey
from ...fieldfiles.text.text_table import read_bytes
from ...geodesy.errors import InputError, listing
from ...geodesy.progress import Progress
from ...reports.report import counted
from ...tables.model.findings import Findings, Refusal
from ...tables.model.input_table import InputTable
from ...tables.records import field_book
from ..framework.file_parameters import files_in

_MOST_DOUBTS = 20  # of a file, that are told one by one


def subject_of(survey: Survey) -> str:
    return f"File '{survey.name}'"


def from_table(table: InputTable) -> Survey:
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
    """`foot` is in metres. `as_table` reads a file that may be a field book."""

    station_codes: Sequence[str]
    foot: float
    as_table: Callable[[Path], InputTable]
    findings: Findings

    def surveys(self, paths: Sequence[Path], progress: Progress) -> Iterator[Survey]:
        """One for each file. A folder may hold other files too, which are named and left."""
        seen: dict[bytes, str] = {}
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
                    raise Refusal.of(subject, str(error), code="file_unreadable") from error
                self.findings.warn(
                    subject, "left out, because it is no field file of a known format", code="unknown_format"
                )
                continue
            seen[data] = survey.name = file.name
            yield survey

    def _survey(self, file: Path, data: bytes) -> Survey:
        try:
            return read_records(data, self.station_codes, self.foot)
        except UnknownFormat as unknown:
            try:
                table = self.as_table(file)
            except InputError:
                raise unknown from None
            if not field_book.is_field_book(table):
                raise UnknownFormat(f"{unknown} A field book needs the columns point, bs and fs.") from None
            survey = from_table(table)
            used = {role.source for role in table.reading.roles.values()}
            if unused := [f"'{name}'" for name in table.names if name not in used]:
                survey.remarks[f"columns not used: {listing(unused)}"] += []
            return survey


def _at(subject: str, lines: Sequence[int]) -> str:
    return f"{subject}, {_numbered(lines)}" if lines else subject


def tell_of_records(survey: Survey, gives_metres: bool, findings: Findings) -> None:
    """What needs attention is a warning; the rest is said once."""
    subject = subject_of(survey)
    for remark, lines in survey.remarks.items():
        findings.info(_at(subject, lines), remark, code="file_remark")
    for reason, lines in survey.skipped.items():
        findings.warn(
            subject,
            f"{counted(len(lines), 'record')} skipped: {reason} ({_numbered(lines)})",
            code="records_skipped",
        )
    if survey.in_feet and gives_metres:
        remedy = "If your heights are in feet, set LENGTH_UNIT to feet, or to US survey feet, in every step."
        findings.warn(subject, "it is in feet, and was converted to metres", remedy, code="feet_converted")
    if not survey.has_observations and not survey.has_copies:
        remedy = "If it should have observations, export the job again with its raw data."
        findings.warn(subject, "it holds coordinates, but no observation", remedy, code="no_observation")
    doubts = list({**_lacking_heights(survey), **survey.doubts}.items())
    for doubt, lines in doubts[:_MOST_DOUBTS]:
        text, _, remedy = doubt.partition(". ")
        findings.warn(_at(subject, lines), text, remedy and f"{remedy}.", code="file_doubt")
    if rest := doubts[_MOST_DOUBTS:]:
        rest_lines = [line for _, lines in rest for line in lines]
        findings.warn(
            _at(subject, rest_lines),
            f"{len(rest)} more doubts",
            "Settle those above first.",
            code="more_doubts",
        )


def _lacking_heights(survey: Survey) -> dict[str, list[int]]:
    aimed = [each for each in survey.sights if np.isfinite(each.zenith)]
    lacking = {
        "instrument": [each.line for each in aimed if np.isnan(each.instrument_height)],
        "target": [each.line for each in aimed if np.isnan(each.target_height)],
    }
    return {
        f"the file gives no {part} height, so 0 will be used unless you fill it in": lines
        for part, lines in lacking.items()
        if lines
    }


def _numbered(lines: Sequence[int]) -> str:
    return f"{'line' if len(lines) == 1 else 'lines'} {listing(lines, 5)}"

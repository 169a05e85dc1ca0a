"""What the user decides about a job's heights and observations: those that are known, and those left out."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from ...fieldfiles.text.values import parse_number
from ...geodesy.arrays import Array
from ...geodesy.errors import InputError, listing
from ...tables.model import columns
from ...tables.model.findings import Findings
from ...tables.records.stations import HEIGHT_RANGE, Stations
from ..data.field_files import Entries, entries_of
from .points import JobPoints

KNOWN = Entries(
    "KNOWN",
    "Known heights",
    "Such as BM1=100;BM2=101.25, in the unit of lengths. If the stations or the files have another height "
    "for such a point, this one is used.",
    main=True,
)
LEAVE_OUT = Entries(
    "LEAVE_OUT",
    "Observations to leave out",
    "Such as P2>P4;day1.gsi:17;day1.gsi:40-44;BM3. These are all sights or setups from P2 to P4, some lines "
    "of a file, and the height that is given to BM3.",
)
_SEPARATORS = re.compile("[,;=]")
_ARROW = re.compile(r"\s*(?:->|>|→)\s*")
_LINES = re.compile(r"(?P<file>.*):\s*(?P<first>\d{1,9})(?:\s*-\s*(?P<last>\d{1,9}))?")


def typed_heights(text: str, length_unit: float) -> dict[str, float]:
    """Return the heights in the value of KNOWN by their ids, in metres."""
    heights: dict[str, float] = {}
    for entry in entries_of(text):
        name, _, value = (part.strip() for part in entry.rpartition("="))
        try:
            height = parse_number(value, {"," if "," in value and "." not in value else "."}) * length_unit
        except ValueError:
            height = math.nan
        if not name or not HEIGHT_RANGE[0] <= height <= HEIGHT_RANGE[1]:
            raise InputError(f"KNOWN has '{entry}'. Write an id, = and a height, such as BM1=101.25.")
        if heights.setdefault(name, height) != height:
            raise InputError(f"KNOWN has two heights for '{name}'. Keep one of them.")
    return heights


def fixed_rows(stations: Stations) -> Array:
    """Return the rows of the stations whose heights are known: the fixed ones, or all if none is marked."""
    table = stations.table
    has_height = np.isfinite(stations.height)
    if table.find(columns.FIXED) is None:
        return np.flatnonzero(has_height)
    is_fixed = table.flags(columns.FIXED) == 1
    problem = "a fixed station needs its height"
    table.refuse(is_fixed & ~has_height, columns.HEIGHT, problem, "Fill it in.", code="value_empty")
    return np.flatnonzero(is_fixed)


@dataclass(frozen=True)
class KnownHeights:
    """Per point: the height that the user knows and its error, in metres. Both may be NaN."""

    height: Array
    sd: Array

    @property
    def is_known(self) -> Array:
        return np.isfinite(self.height)


def known_heights(
    typed: dict[str, float], stations: Stations | None, released: Array, points: JobPoints, findings: Findings
) -> KnownHeights:
    """Return the heights of the stations and the `typed` ones, but for the points that are `released`."""
    height = np.full(len(points), np.nan)
    sd = np.full(len(points), np.nan)
    if stations is not None:
        stations.check_ids()
        sd_of_rows = stations.table.numbers(columns.SD_HEIGHT, within=(0, 1000))
        for row in fixed_rows(stations):
            number = points.find(stations.names[row])
            if number is not None and not released[number]:
                height[number] = stations.height[row]
                sd[number] = sd_of_rows[row]
        if all(points.find(name) is None for name in stations.names):
            text = "it has no point of this job"
            findings.warn(stations.table.where(), text, "Check its ids.", code="no_such_point")
    absent = []
    for name, value in typed.items():
        number = points.find(name)
        if number is None:
            absent.append(f"'{name}'")
        elif not released[number]:
            height[number] = value
            sd[number] = np.nan
    if absent:
        text = f"the job has no point {listing(absent)}, so that height is not used"
        findings.warn(KNOWN.name, text, "Write the ids as the result has them.", code="no_such_point")
    _warn_of_ambiguous(np.isfinite(height), points, findings)
    return KnownHeights(height, sd)


def _warn_of_ambiguous(is_known: Array, points: JobPoints, findings: Findings) -> None:
    """Warn of a known point whose name the level only counted, and more than once."""
    survey = points.survey
    for namesake in survey.namesakes:
        if is_known[points.numbers([namesake.other])[0]] and not survey.points[namesake.other].is_benchmark:
            findings.warn(
                KNOWN.name,
                f"several points are called '{namesake.other}', and the first of them is held",
                f"If another is meant, give its id, such as '{namesake.name}'.",
                code="known_point_ambiguous",
            )
            return


@dataclass
class LeftOut:
    """The entries of LEAVE_OUT. Each `mask` notes the entries that it has met."""

    entries: list[str]
    points: JobPoints
    _met: set[str] = field(default_factory=set)

    def mask(self, start: Array, end: Array, file: Array, first_line: Array, last_line: Array) -> Array:
        """Return which observations are left out. They lead between points, on some lines of a file."""
        is_left_out = np.zeros(len(start), dtype=bool)
        for entry in self.entries:
            is_meant = np.zeros(len(start), dtype=bool)
            if ends := self._ends(entry):
                is_meant = (start == ends[0]) & (end == ends[1])
            elif lines := _LINES.fullmatch(entry):
                first = int(lines["first"])
                last = int(lines["last"] or lines["first"])
                starts_there = (first <= first_line) & (first_line <= last)
                ends_there = (first <= last_line) & (last_line <= last)
                is_meant = starts_there | ends_there
                if name := lines["file"].strip():
                    is_meant &= np.isin(file, [own for own in set(file.tolist()) if _in_entry(own) == name])
            if is_meant.any():
                self._met.add(entry)
            is_left_out |= is_meant
        return is_left_out

    def _ends(self, entry: str) -> tuple[int, int] | None:
        """Return the two points of an entry such as P2>P4, or None. Their names may have an arrow too."""
        for arrow in _ARROW.finditer(entry):
            start = self.points.find(entry[: arrow.start()])
            end = self.points.find(entry[arrow.end() :])
            if start is not None and end is not None:
                return start, end
        return None

    def released(self) -> Array:
        """Return, per point, whether the heights that are given to it are left out."""
        is_released = np.zeros(len(self.points), dtype=bool)
        for entry in self.entries:
            if (number := self.points.find(entry)) is not None:
                is_released[number] = True
                self._met.add(entry)
        return is_released

    def tell(self, findings: Findings) -> None:
        """Tell what was left out, and warn of the entries that met nothing."""
        if met := [entry for entry in self.entries if entry in self._met]:
            findings.info(LEAVE_OUT.name, f"left out by your decision: {_quoted(met)}", code="left_out")
        if idle := [entry for entry in self.entries if entry not in self._met]:
            findings.warn(
                LEAVE_OUT.name,
                f"the job has no observation {_quoted(idle)}",
                "Write it as the column 'key' of the observations has it.",
                code="no_such_observation",
            )


def _quoted(entries: Sequence[str]) -> str:
    return listing(f"'{entry}'" for entry in entries)


def line_key(file: str, line: int) -> str:
    """Return the entry of LEAVE_OUT for one line of a file."""
    return f"{_in_entry(file)}:{line}"


def _in_entry(file: str) -> str:
    """Return a file's name with _ for each sign that separates entries."""
    return _SEPARATORS.sub("_", file)

"""The parameters that name a job's field files and say which of their visits are one point."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from fnmatch import fnmatchcase
from functools import partial
from pathlib import Path
from typing import Any

from ...fieldfiles.choices import TURNING_POINTS, Choices
from ...fieldfiles.instruments import FORMATS
from ...fieldfiles.joining import join_surveys
from ...fieldfiles.levels.checks import LevelLimits
from ...fieldfiles.readers import gsi
from ...fieldfiles.survey import Survey
from ...fieldfiles.text.values import loose_id
from ...geodesy.constants import FOOT, SURVEY_FOOT
from ...geodesy.errors import InputError, listing
from ...geodesy.positions import metres_per_unit
from ...tables.model.findings import Findings
from ...tables.model.input_table import InputTable
from ...tables.records import field_book
from ..framework.file_parameters import FileList, Files
from ..framework.job import Job
from ..framework.lengths import LENGTH_UNIT, METRES_PER_UNIT
from ..framework.parameters import Bundle, Choice, Crs, OptionalNumber, Text
from ..framework.table_parameters import PlainTable
from ..framework.topics import Topic
from . import reading


class _FieldBook(PlainTable):
    def of_file(self, job: Job, path: Path) -> InputTable:
        return self._read(self.check(path), job)


class Entries(Text):
    """Entries that are joined by semicolons. A script may also give a list, or a dict for `name=value`."""

    def check(self, given: Any) -> str:
        if isinstance(given, Mapping):
            given = [f"{name}={value}" for name, value in given.items()]
        if isinstance(given, Iterable) and not isinstance(given, str):
            given = ";".join(map(str, given))
        return str(given).strip()

    def repeated(self, checked: Any) -> str:
        return ";".join(checked.splitlines())  # Windows' command prompt cannot pass on a new line


def entries_of(text: str) -> list[str]:
    """Return the entries of such a parameter. A comma separates two as well, unless it is a decimal mark."""
    separator = r"[;\n]|,(?=[^,;=]*=)" if "=" in text else r"[;\n,]"
    return [entry.strip() for entry in re.split(separator, text) if entry.strip()]


INPUT = Files(
    "INPUT",
    "Instrument file",
    f"{FORMATS}; or a field book as CSV. It may also be a folder, or several paths joined by semicolons.",
    main=True,
)
MORE_FILES = FileList("MORE_FILES", "More files", "They are imported together with the first.", main=True)
FIELD_BOOK = _FieldBook(
    "FIELD_BOOK",
    "Field book",
    field_book.COLUMNS,
    "A table of backsights, intermediate sights and foresights, in the order of the work.",
    optional=True,
)
CRS = Crs("CRS", "CRS of the coordinates", "Without it, they are a local grid.", topic=Topic.UNITS)
BENCHMARKS = Text(
    "BENCHMARKS", "Names of benchmarks", "Ids or patterns, such as 7003, BM*. Each such name is one point."
)
CODES = Text(
    "STATION_CODES",
    "GSI codes that mark a station",
    "In a block with such a code, word 42 is the station's id and word 43 the instrument height. Empty: 2, "
    "20, 21.",
)
TURNING = Choice(
    "TURNING_POINTS",
    "Numbers that a level uses again",
    TURNING_POINTS,
    "auto: a running number on another line is another point, unless the heights show that it is the same. "
    "shared: every name is one point. separate: as auto, but equal heights never make two numbers one "
    "point.",
    words={"auto": "Automatic"},
)
SAME = Entries(
    "SAME", "Ids that are one point", "Such as 1087=103;7/2=7. The point keeps the id on the right."
)
APART = Entries(
    "APART",
    "Names of different points",
    "Such as R1;12. Each visit to such a name is a point of its own, with an id such as R1/2.",
)
MAX_SETUP_DIFF = OptionalNumber(
    "MAX_SETUP_DIFF",
    "Greatest difference within a level's setup [m]",
    None,
    "If the staves were read twice, the setup's two height differences may disagree by this much. Empty: "
    "three times the last digit of the readings, but at least 1 mm.",
    least=1e-6,
    most=1,
    topic=Topic.DATUM,
)
MAX_HEIGHT_DIFF = OptionalNumber(
    "MAX_HEIGHT_DIFF",
    "Greatest difference of a level's recorded height [m]",
    None,
    "A height that the level recorded may differ by this much from the height that its readings give. "
    "Empty: twice the last digit of the readings, but at least 1 mm.",
    least=1e-6,
    most=100,
    topic=Topic.DATUM,
)
LEVEL_LIMITS = Bundle(LevelLimits, setup_difference=MAX_SETUP_DIFF, height_difference=MAX_HEIGHT_DIFF)


@dataclass(frozen=True)
class FieldFiles:
    """The `survey` of a whole job, and those of its `files`."""

    survey: Survey
    files: list[Survey]


def read_field_files(job: Job, benchmarks: Collection[str] = (), known: Collection[str] = ()) -> FieldFiles:
    """Read and join the job's files, and tell what was made of their records.

    Each of the `benchmarks` is one point wherever a level uses its name, and each `known` point wherever its
    name was typed.
    """
    codes = _words(job[CODES]) or gsi.STATION_CODES
    foot = _foot(job[LENGTH_UNIT], job[CRS])
    reader = reading.Reader(
        codes, foot, METRES_PER_UNIT[job[LENGTH_UNIT]], partial(FIELD_BOOK.of_file, job), job.findings
    )
    files = list(reader.surveys([*job[INPUT], *(job[MORE_FILES] or ())], job.step(0.5)))
    if job.has(FIELD_BOOK):
        files.append(reading.from_table(job[FIELD_BOOK]))
    if not files:
        raise InputError("INPUT has no field file. Choose a file, a folder with some, or a FIELD_BOOK.")
    job.recorded_units += [file.unit for file in files]
    choices = Choices(
        turning_points=job[TURNING],
        is_benchmark=_Names(benchmarks, _words(job[BENCHMARKS])).__contains__,
        is_known=_Names(known).__contains__,
        apart=frozenset(entries_of(job[APART])),
        same=[_same_ids(entry) for entry in entries_of(job[SAME])],
        limits=job[LEVEL_LIMITS],
    )
    survey = join_surveys(files, choices)
    reading.tell_of_job(survey, files, METRES_PER_UNIT[job[LENGTH_UNIT]] == 1, job.findings)
    _warn_of_absent(survey, SAME, [name for names in choices.same for name in names], job.findings)
    _warn_of_absent(survey, APART, sorted(choices.apart), job.findings)
    return FieldFiles(survey, files)


def _words(text: str) -> list[str]:
    return re.findall(r"[^\s,;]+", text)


def _foot(length_unit: str, crs: str | None) -> float:
    """Return which foot a file means, if it does not say."""
    grid_unit = metres_per_unit(crs) if crs and length_unit == "metres" else None
    is_us_grid = grid_unit is not None and abs(grid_unit - SURVEY_FOOT) < 1e-9
    return SURVEY_FOOT if length_unit == "us_feet" or is_us_grid else FOOT


class _Names:
    """The user's ids and patterns, which match whatever the letter case and leading zeros."""

    def __init__(self, ids: Iterable[str], patterns: Collection[str] = ()) -> None:
        self._ids = {loose_id(name) for name in (*ids, *patterns)}
        self._patterns = [pattern.lower() for pattern in patterns]

    def __contains__(self, name: str) -> bool:
        return loose_id(name) in self._ids or any(fnmatchcase(name.lower(), form) for form in self._patterns)


def _same_ids(entry: str) -> list[str]:
    ids = [name.strip() for name in entry.split("=")]
    if len(ids) < 2 or not all(ids):
        raise InputError(f"SAME has '{entry}'. Write two ids with = between them, such as 1087=103.")
    return ids


def _warn_of_absent(survey: Survey, parameter: Text, ids: Iterable[str], findings: Findings) -> None:
    absent = [f"'{name}'" for name in ids if name not in survey.points and name not in survey.renamed]
    if absent:
        text = f"the job has no point {listing(absent)}"
        findings.warn(parameter.name, text, "Write the ids as the result has them.", code="no_such_point")

"""The surveys that the panel compares, as it keeps them among the options of `compareepochs`."""

from __future__ import annotations

import json
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ...computations.data.field_files import INPUT
from ...computations.epochs.compareepochs import COMPUTATION as COMPARE
from ...computations.epochs.from_field_files import DATE_KEY, FIELD_JOBS, jobs_in
from ...geodesy.errors import InputError
from ..field_job import FieldJob

__all__ = ["COMPARE", "ChosenSurvey", "chosen_surveys", "jobs_text", "stored_text", "with_paths"]


@dataclass(frozen=True)
class ChosenSurvey:
    """The field `files` of one epoch, and its `date` as it was typed.

    `parameters` are any others that the user has typed for it into FIELD_JOBS.
    """

    files: tuple[Path, ...]
    date: str = ""
    parameters: Mapping[str, Any] = field(default_factory=dict)

    @property
    def name(self) -> str:
        return ", ".join(path.name for path in self.files)


def chosen_surveys(options: Mapping[str, Any]) -> list[ChosenSurvey]:
    """Return the surveys among the comparison's options, the earliest first."""
    surveys = []
    for entry in jobs_in(options.get(FIELD_JOBS.name) or ""):
        files = INPUT.check(entry.pop(INPUT.name, ""))
        date = str(entry.pop(DATE_KEY, ""))
        surveys.append(ChosenSurvey(files, date, entry))
    return surveys


def stored_text(surveys: Sequence[ChosenSurvey], path_text: Callable[[Path], object] = str) -> str:
    """Return the value of FIELD_JOBS that the panel keeps. It has none of the decisions of the saved jobs."""
    entries = [
        {INPUT.name: list(map(path_text, survey.files)), DATE_KEY: survey.date, **survey.parameters}
        for survey in surveys
    ]
    return FIELD_JOBS.check(entries)


def with_paths(
    options: Mapping[str, dict[str, Any]], convert: Callable[[Path], object]
) -> dict[str, dict[str, Any]]:
    """Return the options of all algorithms, with the path of each compared file converted."""
    of_comparison = options.get(COMPARE.id, {})
    try:
        surveys = chosen_surveys(of_comparison)
    except InputError:  # mistyped text stays as it is, and a run says what is wrong with it
        surveys = []
    if not surveys:
        return dict(options)
    return {**options, COMPARE.id: of_comparison | {FIELD_JOBS.name: stored_text(surveys, convert)}}


def jobs_text(stored: str, jobs: Sequence[FieldJob]) -> str:
    """Return FIELD_JOBS for a run. A survey that is one of the `jobs` gets that job's present decisions."""
    entries = []
    for entry in jobs_in(stored):
        files = set(INPUT.check(entry.get(INPUT.name, "")))
        job = next((job for job in jobs if set(job.files) == files), None)
        decided = {} if job is None else job.options | job.parameters()
        entries.append({name: value for name, value in (decided | entry).items() if value != ""})
    return json.dumps(entries, ensure_ascii=False)

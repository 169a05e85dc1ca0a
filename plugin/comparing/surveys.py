"""The surveys that the panel compares, as it keeps them among the options of `compareepochs`."""

from __future__ import annotations

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ...computations.data.field_files import INPUT
from ...computations.epochs.compareepochs import COMPUTATION as COMPARE
from ...computations.epochs.from_field_files import DATE_KEY, FIELD_JOBS, jobs_in
from ..field_job import FieldJob

__all__ = ["COMPARE", "ChosenSurvey", "chosen_surveys", "jobs_text", "stored_text"]


@dataclass(frozen=True)
class ChosenSurvey:
    """The field `files` of one epoch, and its `date` as it was typed."""

    files: tuple[Path, ...]
    date: str = ""

    @property
    def name(self) -> str:
        return ", ".join(path.name for path in self.files)


def chosen_surveys(options: Mapping[str, Any]) -> list[ChosenSurvey]:
    """Return the surveys among the comparison's options, the earliest first."""
    entries = jobs_in(options.get(FIELD_JOBS.name) or "")
    return [
        ChosenSurvey(INPUT.check(entry.get(INPUT.name, "")), str(entry.get(DATE_KEY, "")))
        for entry in entries
    ]


def stored_text(surveys: Sequence[ChosenSurvey]) -> str:
    """Return the value of FIELD_JOBS that the project keeps. It has only files and dates."""
    entries = [{INPUT.name: list(map(str, survey.files)), DATE_KEY: survey.date} for survey in surveys]
    return FIELD_JOBS.check(entries)


def jobs_text(stored: str, jobs: Sequence[FieldJob]) -> str:
    """Return FIELD_JOBS for a run. A survey that is one of the `jobs` gets that job's present decisions."""
    entries = []
    for entry in jobs_in(stored):
        files = set(INPUT.check(entry.get(INPUT.name, "")))
        job = next((job for job in jobs if set(job.files) == files), None)
        decided = {} if job is None else job.options | job.parameters()
        entries.append({name: value for name, value in (decided | entry).items() if value != ""})
    return json.dumps(entries, ensure_ascii=False)

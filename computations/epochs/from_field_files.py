"""Reads epochs from field files, each as `fieldheights` reads a job."""

from __future__ import annotations

import json
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from ...geodesy.adjustment.heights import HeightNetwork
from ...geodesy.deformation.epoch import least_datum
from ...geodesy.errors import InputError, listing
from ...geodesy.progress import Progress
from ...tables.model.findings import Findings
from ..data.field_files import APART, BENCHMARKS, CRS, INPUT, MORE_FILES, entries_of, read_field_files
from ..field import faults, fieldheights
from ..field.closures import closures_of
from ..field.decisions import KNOWN, typed_heights
from ..field.job_checks import tell_of_unchecked
from ..field.level_checks import tell_of_closures
from ..field.network import job_network
from ..field.proposals import proposals_of
from ..field.roles import TURNING_POINT, roles_of
from ..field.rulings import NamedPoints, rulings_of
from ..field.solution import Solution
from ..framework.file_parameters import FileList
from ..framework.job import Job
from ..framework.lengths import LENGTH_UNIT, METRES_PER_UNIT
from ..framework.outputs import Catalogue
from ..framework.parameters import Text
from ..framework.result import start_job
from .surveys import Observed, Survey, findings_of, lasting_marks
from .timing import day_in

EPOCH_KEY = "EPOCH"
DATE_KEY = "DATE"
_SETTINGS = {setting.name for setting in fieldheights.COMPUTATION.settings} - {fieldheights.STATIONS.name}


class _Jobs(Text):
    """A list of jobs as JSON. A script may give the list itself."""

    def check(self, given: Any) -> str:
        return given.strip() if isinstance(given, str) else json.dumps(given, default=str, ensure_ascii=False)

    def repeated(self, checked: Any) -> str:
        entries = jobs_in(checked)
        for entry in entries:
            for files in (files for files in (INPUT, MORE_FILES) if entry.get(files.name)):
                entry[files.name] = files.repeated(files.check(entry[files.name]))
        return self.check(entries or "")

    def field_files(self, checked: Any) -> list[Path]:
        given = (entry.get(files.name) or () for entry in jobs_in(checked) for files in (INPUT, MORE_FILES))
        return list(INPUT.check(given))


FIELD_FILES = FileList(
    "FIELD_FILES",
    "Field files, one for each epoch",
    "The earliest comes first. A folder is one epoch of several files. A name such as dam_2024-03-18.gsi "
    "gives the date.",
    main=True,
)
FIELD_JOBS = _Jobs(
    "FIELD_JOBS",
    "Jobs of field files",
    "For epochs with decisions of their own: a JSON list of the parameters of fieldheights, such as "
    '[{"EPOCH": "May", "DATE": "2024-05-02", "INPUT": "may.gsi", "LEAVE_OUT": "P2>P4"}].',
)


def jobs_in(text: str) -> list[dict[str, Any]]:
    """Return the entries of FIELD_JOBS with their keys in capitals, or refuse them."""
    try:
        entries = [{key.upper(): value for key, value in entry.items()} for entry in json.loads(text or "[]")]
    except (ValueError, TypeError, AttributeError):
        raise InputError(
            'FIELD_JOBS is no list of jobs. Write JSON such as [{"INPUT": "may.gsi"}].'
        ) from None
    if unknown := {key for entry in entries for key in entry} - {*_SETTINGS, EPOCH_KEY, DATE_KEY}:
        raise InputError(f"FIELD_JOBS has {listing(sorted(unknown))}. Use the parameters of fieldheights.")
    return entries


def field_surveys(job: Job, references: Sequence[str]) -> list[Survey]:
    """Read an epoch for each field file and each job. The comparison's own settings hold for them too."""
    entries = [*({INPUT.name: path} for path in job[FIELD_FILES] or ()), *jobs_in(job[FIELD_JOBS])]
    shared = {name: value for name, value in job.given.items() if name in _SETTINGS}
    surveys = []
    for entry, label in zip(entries, _labels(entries)):
        progress = job.step(0.3 / len(entries))
        surveys.append(
            _survey(
                label, shared | entry, references, job.catalogue, job.findings, job.recorded_units, progress
            )
        )
    return surveys


def _labels(entries: Sequence[Mapping[str, Any]]) -> list[str]:
    """Name each epoch as the user did, or by its first file; with its folder where files share a name."""
    paths = [next(iter(INPUT.check(entry.get(INPUT.name) or "")), None) for entry in entries]
    stems = [path and path.stem for path in paths]
    labels = []
    for number, (entry, path) in enumerate(zip(entries, paths), 1):
        of_file = path and (path.stem if stems.count(path.stem) == 1 else f"{path.parent.name}/{path.name}")
        labels.append(str(entry.get(EPOCH_KEY) or of_file or number))
    return labels


def _survey(
    label: str,
    given: Mapping[str, Any],
    references: Sequence[str],
    catalogue: Catalogue,
    whole: Findings,
    recorded_units: list[float],
    progress: Progress,
) -> Survey:
    """Read one job. Its known heights only name lasting marks, since any of them may have moved."""
    day = day_in(str(given.get(DATE_KEY) or ""))
    if given.get(DATE_KEY) and np.isnat(day):
        raise InputError(f"The epoch '{label}' has the date '{given[DATE_KEY]}'. Write it as 2024-05-02.")
    findings = findings_of(label, whole)
    own = start_job(fieldheights.COMPUTATION, given, catalogue, findings=findings, progress=progress)
    own.recorded_units = recorded_units  # the comparison's report takes its unit from them
    named = [*references, *typed_heights(own[KNOWN], METRES_PER_UNIT[own[LENGTH_UNIT]])]
    with own.cleanup:
        read = read_field_files(own, known=named)
        solution = fieldheights.solve(own, read.survey, {}, None)
    if solution.adjusted is None:
        raise InputError(f"The epoch '{label}' has no observation that gives a height. Check its files.")

    points = solution.observations.levels.points
    observed = _observed(solution, findings, progress)
    role = roles_of(solution)
    if solution.is_checked.any():  # else the epoch warns that nothing checks it
        tell_of_unchecked(solution, role, proposals_of(solution), findings)
    named_points = [point for point in map(points.find, named) if point is not None]
    is_named = np.isin(np.arange(len(points)), named_points)
    is_mark = lasting_marks(observed.network, is_named) & (is_named | (role != TURNING_POINT))
    positions = points.positions(own[CRS], METRES_PER_UNIT[own[LENGTH_UNIT]], None)
    namesakes = _namesakes(points.survey.made_ids, set(points.ids[is_mark].tolist()))
    decided = NamedPoints({}, entries_of(own[APART]), own[BENCHMARKS])
    rulings = partial(rulings_of, solution, decided, read.files, findings)
    return Survey(label, day, points.ids, is_mark, observed, findings, positions, namesakes, rulings)


def _namesakes(made_ids: Mapping[str, str], marks: set[str]) -> set[str]:
    """Return the ids of the marks that share their name in the file with another mark, such as 7 and 7/2."""
    return {point for made, name in made_ids.items() if made in marks for point in (made, name)}


def _observed(solution: Solution, findings: Findings, progress: Progress) -> Observed:
    """Return a job's observations as a free network, and warn of the loops beyond their tolerance."""
    observations = solution.observations
    levels, sights = observations.levels, observations.sights
    # Every side shot takes part, so that two readings of a mark check each other.
    selection = replace(
        solution.selection, levels=np.sort(np.r_[observations.on_lines, observations.side_shots])
    )
    start, end = observations.ends(selection.sights, selection.levels)
    datum = least_datum(start, end, len(levels.points))
    free = replace(solution, selection=selection, datum=datum)
    network: HeightNetwork
    if len(selection.sights):
        network = job_network(observations, selection, datum, solution.method.refraction)
    else:  # levelling then gets the same errors as it does from a table
        network = HeightNetwork(levels.points.names, datum, None, levels.differences(selection.levels))

    closures = closures_of(free, progress)
    if len(closures.failing):
        tell_of_closures(closures, levels, has_cause=True, findings=findings)
    return Observed(
        network,
        np.r_[[] if sights is None else sights.across[selection.sights], levels.length[selection.levels]],
        partial(faults.diagnose_job, free),
        partial(faults.with_decisions, free),
        earlier_faults=[] if sights is None else list(faults.of_rounds(sights)),
        failed_loops=len(closures.failing),
        is_tolerated=not len(closures.failing) and not faults.has_checked_sights(solution),
    )

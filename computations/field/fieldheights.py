"""A whole survey job, from its field files to the height of every point."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import cast

import numpy as np

from ...fieldfiles.survey import Survey
from ...geodesy.adjustment.refraction_models import RefractionModel
from ...geodesy.adjustment.statistics import Options
from ...geodesy.constants import ARCSECOND, STANDARD_K
from ...geodesy.positions import metres_per_unit
from ...tables.model import columns
from ...tables.model.rows import Rows
from ...tables.records.stations import Stations
from ..common import SD_DIST, SD_LEVELLING, SD_MARK
from ..common import SD_ZENITH as USUAL_SD_ZENITH
from ..common import K as USUAL_K
from ..data.field_files import (
    APART,
    BENCHMARKS,
    CODES,
    CRS,
    FIELD_BOOK,
    INPUT,
    LEVEL_LIMITS,
    MORE_FILES,
    SAME,
    TURNING,
    entries_of,
    read_field_files,
)
from ..framework.declaration import computation
from ..framework.job import Job
from ..framework.lengths import LENGTH_UNIT, METRES_PER_UNIT
from ..framework.outputs import Outcome, ValueOutput
from ..framework.parameters import Bundle, Choice, OptionalNumber
from ..framework.table_parameters import StationsInput
from ..framework.topics import Topic
from ..levelling.levellingnetwork import SD_SETUP
from ..levelling.setups import CALIBRATION
from ..levelling.tolerances import FGCS_ORDER, LEAST_LENGTH, limits_parameter
from ..networks import refraction, statistics
from ..networks.causes import OUTPUT_CAUSES, VERDICT
from ..networks.error_limits import SD_FLOOR, UNKNOWN_DEFLECTION, USUAL_SD_FLOOR
from . import outputs, report, tables
from .assessment import Assessment
from .control import FileControl
from .decisions import KNOWN, LEAVE_OUT, LeftOut, fixed_rows, known_heights, typed_heights
from .gama_export import gama_file
from .levels import JobLevels, LevelSettings
from .network import Observations
from .pnezd_export import pnezd_file
from .points import JobPoints
from .rulings import NamedPoints, rulings_of
from .sights import JobSights, SightSettings
from .solution import Method, Solution, solve_job

STATIONS = StationsInput(
    columns.FIXED,
    columns.SD_HEIGHT,
    help_text="Your benchmarks. Those with fixed = 1 are known; without that column, all that have a height.",
)
STATIONS.is_required = False
SD_ZENITH = OptionalNumber(
    "SD_ZENITH",
    "Error of a zenith distance [″]",
    None,
    "Of one pointing. Empty: as the file states it, else from the scatter of the job's faces and rounds, "
    f"else {USUAL_SD_ZENITH.default:g}.",
    least=1e-4,
    most=3600,
    topic=Topic.ERRORS,
)
K = OptionalNumber(
    USUAL_K.name,
    USUAL_K.label,
    None,
    f"{USUAL_K.help_text} Empty: as the file states it, else {USUAL_K.default:g}.",
    least=USUAL_K.least,
    most=USUAL_K.most,
    topic=Topic.REFRACTION,
)
_MODELS = ("mixed", "constant", "common", "per_station", "per_set")
REFRACTION = Choice(
    "REFRACTION",
    "Refraction",
    _MODELS,
    "mixed gives the most trustworthy errors. It estimates one k for all sights, and lets each setup and "
    "each line differ from it by chance. constant uses K as it is. common, per_station and per_set estimate "
    "one k for all sights, for each station, or for each setup.",
    words={model: refraction.REFRACTION.words_for(model) for model in _MODELS},
    topic=Topic.REFRACTION,
)
_USUAL_PRIOR_SD = 0.5  # of an unknown k, without which a radial job could not be solved
_TAPED_MARK = SD_MARK.with_default(0.002)  # a height that is taped in the field is seldom better


def _refraction(
    name: str, k: float | None, prior_sd: float | None, sd_k: float, sd_set: float, sd_line: float
) -> RefractionModel:
    k = STANDARD_K if k is None else k
    return RefractionModel(name, k, prior_sd or _USUAL_PRIOR_SD, sd_k, sd_set, sd_line * ARCSECOND)


def _sight_settings(zenith: float | None, distance: float, mark: float, floor: float) -> SightSettings:
    return SightSettings(
        zenith and zenith * ARCSECOND, USUAL_SD_ZENITH.default * ARCSECOND, distance, mark, floor
    )


REFRACTION_MODEL = Bundle(
    _refraction,
    name=REFRACTION,
    k=K,
    prior_sd=refraction.K_PRIOR_SD,
    sd_k=refraction.SD_K,
    sd_set=refraction.SD_SET_K,
    sd_line=refraction.SD_LINE,
)
SIGHT_SETTINGS = Bundle(
    _sight_settings,
    zenith=SD_ZENITH,
    distance=SD_DIST,
    mark=_TAPED_MARK,
    floor=SD_FLOOR.with_default(USUAL_SD_FLOOR),
)
LEVEL_SETTINGS = Bundle(LevelSettings, sd_kilometre=SD_LEVELLING, sd_setup=SD_SETUP, calibration=CALIBRATION)
LIMITS = limits_parameter(LEAST_LENGTH.with_default(100))


def run(job: Job) -> Outcome:
    """Gives every point of a survey job its height, from the field files of levels, total stations or both.

    Each point gets an error and a role, and is marked as checked or not. The job gets one verdict.

    The heights that you give as KNOWN or among the STATIONS are held. In a part of the job that has none, one
    control height of the file is held. The file's other control heights are only compared with the result.

    What the data cannot decide is left to you. SAME makes two ids one point, APART makes one name several
    points, and LEAVE_OUT takes observations out. Plumbline itself leaves out only records that are
    damaged, copied or replaced in the field, and it tells you of each.
    """
    findings = job.findings
    length_unit = METRES_PER_UNIT[job[LENGTH_UNIT]]
    stations = job.optional(STATIONS)
    typed = typed_heights(job[KNOWN], length_unit)
    listed = (
        {}
        if stations is None
        else {stations.names[row]: stations.height[row] for row in fixed_rows(stations)}
    )
    known = listed | typed
    read = read_field_files(job, known=known)
    solution = solve(job, read.survey, typed, stations)
    assessment = Assessment.of(solution, job.progress)
    assessment.tell(findings)

    positions = solution.observations.levels.points.positions(job[CRS], length_unit, stations)
    grid_unit = (metres_per_unit(job[CRS]) if job[CRS] else None) or length_unit
    results = tables.results_of(assessment, positions, grid_unit)
    named = NamedPoints(known, entries_of(job[APART]), job[BENCHMARKS])
    return Outcome(
        results,
        partial(report.describe, results, solution, read.files),
        _values(solution),
        failed_sections=len(assessment.closures.failing),
        checks=assessment.checks,
        files={
            outputs.OUTPUT_GAMA: partial(gama_file, solution),
            outputs.OUTPUT_PNEZD: partial(pnezd_file, cast(Rows, results[outputs.OUTPUT]), length_unit),
        },
        rulings=partial(rulings_of, solution, named, read.files, findings),
        opening=partial(report.opening, results, solution),
    )


def solve(job: Job, survey: Survey, typed: dict[str, float], stations: Stations | None) -> Solution:
    """Adjust the `survey` of a job's files on the `typed` heights and those of the `stations`."""
    findings = job.findings
    points = JobPoints(survey)

    left_out = LeftOut(entries_of(job[LEAVE_OUT]), points)
    released = left_out.released()
    has_sights = any(np.isfinite(sight.zenith) for sight in points.survey.sights)
    sights = JobSights(points, left_out, job[SIGHT_SETTINGS]) if has_sights else None
    levels = JobLevels(points, left_out, job[LEVEL_SETTINGS])
    control = FileControl.of(points, left_out, released)
    known = known_heights(typed, stations, released, points, findings)
    left_out.tell(findings)

    model = job[REFRACTION_MODEL] if has_sights else RefractionModel("constant")
    if has_sights and job[K] is None and np.isfinite(points.survey.k):
        model = replace(model, k=points.survey.k)
        findings.info(K.name, f"it is {model.k:g}, as the file states it", code="k_from_file")
    options = Options(significance=job[statistics.SIGNIFICANCE])
    method = Method(model, options, job[LIMITS], job[UNKNOWN_DEFLECTION] * ARCSECOND)
    return solve_job(Observations(sights, levels), known, control, released, method, job.step(0.7))


def _values(solution: Solution) -> dict[ValueOutput, float | str]:
    values: dict[ValueOutput, float | str] = {
        outputs.UNCHECKED: len(solution.unchecked),
        outputs.PARTS: len(solution.holders.kind),
    }
    if solution.adjusted is not None:
        values[statistics.DOF] = solution.adjusted.adjustment.dof
    if (sights := solution.observations.sights) is not None:
        values[outputs.ACCURACY] = sights.accuracy.sd / ARCSECOND
        values[outputs.ACCURACY_SOURCE] = sights.accuracy.source
    return values


COMPUTATION = computation(
    run,
    "Heights from field files",
    parameters=(
        *(
            INPUT,
            MORE_FILES,
            KNOWN,
            STATIONS,
            FIELD_BOOK,
            SAME,
            APART,
            LEAVE_OUT,
            BENCHMARKS,
            TURNING,
            CODES,
            CRS,
        ),
        *(REFRACTION_MODEL, SIGHT_SETTINGS, UNKNOWN_DEFLECTION),
        *(LEVEL_SETTINGS, LIMITS, LEVEL_LIMITS, statistics.SIGNIFICANCE),
    ),
    outputs=(
        outputs.OUTPUT,
        outputs.OUTPUT_OBSERVATIONS,
        OUTPUT_CAUSES,
        outputs.OUTPUT_CONTROL,
        outputs.LOOPS,
        outputs.OUTPUT_PAIRS,
    ),
    values=(
        VERDICT,
        outputs.UNCHECKED,
        outputs.PARTS,
        statistics.DOF,
        outputs.ACCURACY,
        outputs.ACCURACY_SOURCE,
    ),
    files=(outputs.OUTPUT_GAMA, outputs.OUTPUT_PNEZD),
    key_options=(SD_ZENITH, FGCS_ORDER),
)

"""The comparison of repeated surveys."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from ...geodesy.deformation.movements import compare
from ...geodesy.errors import InputError, listing
from ...reports.rulings import Ruling
from ...tables.model.input_table import InputTable
from ...tables.model.rows import Rows
from ..common import SD_DIST, SD_LEVELLING, SD_MARK, SD_ZENITH
from ..data.field_files import BENCHMARKS, Entries, entries_of
from ..field import fieldheights
from ..framework.declaration import computation
from ..framework.job import Job
from ..framework.lengths import LENGTH_UNIT, METRES_PER_UNIT
from ..framework.outputs import VERDICT, Outcome, TableOutput
from ..framework.parameters import Bundle, Number, OptionalNumber
from ..framework.table_parameters import ANGLE_UNIT, StationsInput
from ..framework.topics import Topic
from ..heighting.measuring import Precision
from ..heighting.network_sights import Weighting
from ..networks.error_limits import SD_FLOOR, USUAL_SD_FLOOR
from ..networks.opening import switched_off
from . import outputs, report
from .comparison import Comparison, find_references, marks_of, positions_of
from .from_field_files import FIELD_FILES, FIELD_JOBS, field_surveys
from .from_tables import EPOCH_HEIGHTS, LEVELLING, SIGHTS, listed_surveys, observed_surveys
from .surveys import Survey, assess
from .telling import tell
from .timing import in_order_of_time

STATIONS = StationsInput(help_text="The marks' positions, for the map. No height is held.")
STATIONS.is_required = False
REFERENCE = Entries(
    "REFERENCE",
    "Reference marks",
    "The marks that should not move, such as R1;R2;R3. A test finds which of them held. Empty: all marks "
    "are candidates.",
    main=True,
)
LIMIT = OptionalNumber(
    "LIMIT",
    "Limit for action [mm]",
    None,
    "A mark that has sunk or risen by this much needs action.",
    least=0.1,  # so that a limit in metres is refused
    most=1e6,
    main=True,
)
FALSE_ALARMS = Number(
    "FALSE_ALARMS",
    "Risk of a false alarm",
    0.05,
    "The probability that any unmoved mark is called moved, in any epoch.",
    least=1e-9,
    most=0.5,
    topic=Topic.DATUM,
)


def _precision(zenith: float | None, distance: float, mark: float) -> Precision:
    return Precision(zenith or SD_ZENITH.default, distance, mark)


WEIGHTING = Bundle(
    partial(Weighting, "errors"),
    precision=Bundle(_precision, zenith=fieldheights.SD_ZENITH, distance=SD_DIST, mark=SD_MARK),
    model=fieldheights.REFRACTION_MODEL,
    least_sd=SD_FLOOR.with_default(USUAL_SD_FLOOR),
)


def run(job: Job) -> Outcome:
    """Finds which marks have sunk or risen between repeated surveys, relative to the references that held.

    Give levelling or sights with a column 'epoch', field files, or heights with their errors. They may be
    mixed, and marks may come and go. Each epoch is adjusted by itself with no height held, and gets its own
    verdict. An observation that may be at fault gets an error of the fault's size, so that a blunder is not
    taken for a movement.

    Name the marks on firm ground as REFERENCE. Without them, marks that sink together look stable.

    Each mark gets its change since the first and the previous epoch, whether it moved, and the least
    movement that would have been noticed. With dates and three epochs it also gets a rate.
    """
    findings = job.findings
    stations = job.optional(STATIONS)
    references = entries_of(job[REFERENCE])
    named = [*references, *job[BENCHMARKS].replace(",", " ").replace(";", " ").split()]
    tables = job.optional(LEVELLING), job.optional(SIGHTS)
    errors = job[WEIGHTING], job[SD_LEVELLING]
    of_files = field_surveys(job, named)
    heights_table = job.optional(EPOCH_HEIGHTS)
    surveys = [
        *listed_surveys(heights_table, findings),
        *observed_surveys(*tables, stations, named, job[ANGLE_UNIT], *errors, findings),
        *of_files,
    ]
    _check_labels(surveys)
    surveys, years = in_order_of_time(surveys, bool(of_files), findings)
    marks = marks_of(surveys)
    is_reference = find_references(references, marks, findings)

    epochs = assess(surveys, marks, job.step(0.7))
    heights = [epoch.epoch for epoch in epochs]
    movements = compare(heights, is_reference, np.array(years), job[FALSE_ALARMS], job.step(0.7))
    if not movements.ties:
        shared = "reference" if references else "mark"
        raise InputError(f"No two epochs have measured the same {shared}. Check the ids in each epoch.")
    limit = (job[LIMIT] or np.nan) / 1000
    comparison = Comparison(epochs, np.array(years), marks, is_reference, movements, limit)
    tell(comparison, findings)

    locate = partial(positions_of, stations=stations, surveys=surveys)
    if stations is not None and (unplaced := ~locate(marks).known).any():
        text = f"it has no position for {comparison.named(unplaced)}, which the map therefore lacks"
        findings.info(stations.table.where(), text, code="no_position")
    rows = outputs.movement_rows(comparison, locate)
    of_epochs = outputs.epoch_rows(comparison)
    results: dict[TableOutput, Rows | Callable[[], Rows]] = {
        outputs.OUTPUT: rows,
        outputs.OUTPUT_EPOCHS: of_epochs,
        outputs.OUTPUT_CAUSES: outputs.cause_rows(comparison, locate),
    }
    if (observations := outputs.observation_rows(comparison, locate)) is not None:
        results[outputs.OUTPUT_OBSERVATIONS] = observations
    length_unit = METRES_PER_UNIT[job[LENGTH_UNIT]]
    describe = partial(
        report.describe, comparison, rows, of_epochs, observations, job[FALSE_ALARMS], length_unit
    )
    return Outcome(
        results,
        describe,
        outputs.values_of(comparison),
        failed_sections=sum(epoch.failed_loops for epoch in epochs),
        checks=comparison.checks,
        rulings=partial(_rulings, surveys, [heights_table, *tables]),
    )


def _rulings(surveys: Sequence[Survey], tables: Sequence[InputTable | None]) -> list[Ruling]:
    """Return the decisions about each epoch's field files, and the tables' rows that are switched off."""
    of_files = [
        replace(ruling, text=f"in the epoch '{survey.label}': {ruling.text}")
        for survey in surveys
        for ruling in survey.rulings()
    ]
    return of_files + [ruling for table in tables if table is not None for ruling in switched_off(table)]


def _check_labels(surveys: Sequence[Survey]) -> None:
    """Refuse fewer than two epochs, and an epoch that two kinds of input have."""
    labels = Counter(f"'{survey.label}'" for survey in surveys)
    if twice := [label for label, count in labels.items() if count > 1]:
        raise InputError(f"The epoch {listing(twice)} is given twice. Rename one, or take it out.")
    if len(surveys) < 2:
        found = f"only the epoch {listing(labels)}" if surveys else "no epoch"
        raise InputError(
            f"There is {found}, but a comparison needs two. Give LEVELLING, SIGHTS or EPOCH_HEIGHTS with "
            "a column 'epoch', or FIELD_FILES."
        )


COMPUTATION = computation(
    run,
    "Compare epochs",
    parameters=(
        *(LEVELLING, SIGHTS, EPOCH_HEIGHTS, FIELD_FILES, REFERENCE, LIMIT, STATIONS),
        *(FIELD_JOBS, BENCHMARKS, FALSE_ALARMS, SD_LEVELLING, WEIGHTING, ANGLE_UNIT),
    ),
    outputs=(outputs.OUTPUT, outputs.OUTPUT_EPOCHS, outputs.OUTPUT_OBSERVATIONS, outputs.OUTPUT_CAUSES),
    values=(VERDICT, outputs.STABLE_REFERENCES, outputs.MOVED_MARKS, outputs.OVER_LIMIT),
    key_options=(REFERENCE, LIMIT),
    draws_own_map=True,
)

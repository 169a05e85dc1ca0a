"""Sections from benchmark to benchmark, with their forward and back runs compared."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from itertools import compress

import numpy as np

from ...geodesy.arrays import Array, fill
from ...geodesy.errors import listing
from ...geodesy.levelling.sections import Sections
from ...geodesy.levelling.tolerances import MisclosureLimit, Tolerances, verdict
from ...reports.levelling import accumulated_differences
from ...reports.map_styles import PLAIN
from ...reports.report import MOST_LISTED, Numbers, Report, counted
from ...tables.model import columns, shapes
from ...tables.model.column import Column
from ...tables.model.findings import Finding, Findings, Severity
from ...tables.model.rows import Rows
from ...tables.model.shapes import Geometry
from ...tables.records.levelling import BENCHMARK, RUNS, SETUPS
from ...tables.records.stations import Stations
from ..framework.declaration import computation
from ..framework.job import Job
from ..framework.outputs import Outcome, TableOutput, ValueOutput
from ..framework.table_parameters import PlainTable, StationsInput
from . import setups as setup_tables
from .setups import CALIBRATION, SetupTable
from .tolerances import ALLOWED, BY_VERDICT, LIMITS, PASSED

STATIONS = StationsInput(
    BENCHMARK,
    columns.FIXED,
    help_text="The benchmarks. Every point that is not listed here counts as a turning point.",
)
LEVELLING = PlainTable(
    "LEVELLING",
    "Levelling",
    setup_tables.COLUMNS,
    "A row for each setup, in the order in which you levelled. A row may also be a whole run.",
)

RUN_DIFF = Column(
    "run_diff",
    "The forward run plus the back run. With more runs, the largest difference between one run and the mean "
    "of the others.",
    "m",
    is_small=True,
)
ACC_DIFF = Column("acc_diff", "The forward run plus the back run, summed along the line", "m", is_small=True)
IMBALANCE = Column(
    "imbalance",
    "Length of the backsights minus that of the foresights, in the run where they differ most",
    "m",
)
ROD_CORR = Column("rod_corr", "Correction in dh for the staves' scale and temperature", "m", is_small=True)
COLL_CORR = Column("coll_corr", "Correction in dh for the collimation", "m", is_small=True)
OUTPUT = TableOutput(
    "OUTPUT",
    "Sections",
    Geometry.LINE,
    (
        *(columns.FROM_ID, columns.TO_ID, columns.DH, columns.LENGTH, RUNS, RUN_DIFF, ALLOWED, PASSED),
        *(ACC_DIFF, SETUPS, IMBALANCE, ROD_CORR, COLL_CORR, columns.SD_DH, columns.NOTE),
    ),
    BY_VERDICT,
)
OUTPUT_STATIONS = TableOutput(
    "OUTPUT_STATIONS",
    "Benchmarks",
    Geometry.POINT,
    (BENCHMARK,),
    PLAIN,
    by_default=False,
    restates_stations=True,
)
OFF_MEAN = Column("off_mean", "The run less the mean of its section", "m", is_small=True)
FIRST_ROW = Column("first_row", "The row of its first setup", kind=int)
LAST_ROW = Column("last_row", "The row of its last setup", kind=int)
OUTPUT_RUNS = TableOutput(
    "OUTPUT_RUNS",
    "Runs",
    Geometry.LINE,
    (columns.FROM_ID, columns.TO_ID, columns.DH, OFF_MEAN, PASSED, SETUPS, FIRST_ROW, LAST_ROW, columns.FILE),
    BY_VERDICT,
)
SD_KM = ValueOutput("SD_KM", "Error of 1 km, levelled forward and back", "mm")
FAILED = ValueOutput("FAILED", "Number of sections beyond the tolerance")
UNCHECKED = ValueOutput("UNCHECKED", "Number of sections that are unchecked")


def run(job: Job) -> Outcome:
    """Joins setups into runs from benchmark to benchmark, and compares each section's forward and back runs.

    A run is the levelling from one benchmark to the next, and a section is all runs between the same two.
    The 'dh' of a section is the mean of its runs, corrected for the staves and for the collimation error.

    A section with only one run is unchecked. A section that fails stays in the result. Level it again, or
    set 'use' to no in the rows of the wrong run. You can give the sections directly to 'Levelling network'
    and 'Orthometric correction'.
    """
    stations = job[STATIONS]
    limits = job[LIMITS]
    setups = setup_tables.read_setups(job[LEVELLING], stations, job.findings)
    rod, collimation = setup_tables.corrections(setups, job[CALIBRATION], job.findings)
    corrected = setups.rise + rod + collimation
    _check_closed_runs(setups, corrected, stations, limits.of_loop, job.findings)
    runs = setups.runs
    is_open = runs.start != runs.end
    runs = replace(runs, start=runs.start[is_open], end=runs.end[is_open], share=runs.share[is_open])
    setups = replace(setups, runs=runs)

    sections = Sections.of(runs.start, runs.end)
    rise = runs.total(corrected)
    values = _section_columns(sections, setups, rise, stations, limits)
    values[ROD_CORR] = sections.mean_rise(runs.total(rod))
    values[COLL_CORR] = sections.mean_rise(runs.total(collimation))
    values[ACC_DIFF], lines = _accumulate_differences(sections, rise, values)
    faults = setup_tables.check_sights(setups, limits, job.findings)
    notes = {text: sections.mean(is_faulty.astype(float)) > 0 for text, is_faulty in faults.items()}
    is_spur = sections.mean(runs.amount(setups.is_spur.astype(float))) > 0
    values[columns.NOTE] = _note_texts({**_judge(values, is_spur, limits, job.findings), **notes})
    sd, summary = _precision(sections, rise, values)
    job.findings.info("The sections", summary, code="sections_summary")

    run_rows = _run_rows(setups, sections, rise, values, stations)
    tables = {
        OUTPUT: Rows(values, None, shapes.lines(stations.positions, sections.start, sections.end)),
        OUTPUT_RUNS: run_rows,
        OUTPUT_STATIONS: stations.rows({BENCHMARK: np.ones(len(stations))}).only(setups.benchmarks),
    }
    failed = int((values[PASSED] == 0).sum())
    figures = {SD_KM: 1000 * sd, FAILED: failed, UNCHECKED: np.isnan(values[PASSED]).sum()}
    return Outcome(tables, partial(_report, summary, values, run_rows.values, lines, limits), figures, failed)


def _check_closed_runs(
    setups: SetupTable, rise: Array, stations: Stations, limit: MisclosureLimit, findings: Findings
) -> None:
    """Warn of each run that returns to its own benchmark, and state its misclosure."""
    runs = setups.runs
    misclosure = runs.total(rise)
    allowed = limit.allowed(runs.amount(setups.length), runs.amount(setups.count))
    for closed in np.flatnonzero(runs.start == runs.end):
        beside = f" where {1000 * allowed[closed]:.1f} mm are allowed" if np.isfinite(allowed[closed]) else ""
        findings.warn(
            setups.table.where(np.sort(runs.share[closed].indices)),
            f"this run returns to '{stations.names[runs.start[closed]]}' past no other benchmark, so it is "
            f"in no section; it misses by {1000 * misclosure[closed]:.1f} mm{beside}",
            "To keep it, make its farthest point a benchmark.",
            code="run_returns_to_start",
        )


def _section_columns(
    sections: Sections, setups: SetupTable, rise: Array, stations: Stations, limits: Tolerances
) -> dict[Column, Array]:
    """Average each section's runs, and test their difference against the tolerance. `rise` is per run."""
    runs = setups.runs
    direct, _ = stations.positions.between(sections.start, sections.end)
    length = fill(sections.mean(runs.amount(setups.length)), np.where(direct > 0, direct, np.nan))
    difference = sections.difference(rise)
    count = sections.mean(runs.amount(setups.count))
    # Without a length, the runs fail if they would even with the longest sights.
    most_allowed = limits.of_section.allowed(2 * limits.sight * count, count)
    fails_at_any_length = verdict(difference, most_allowed) == 0
    allowed = fill(
        limits.of_section.allowed(length, count), np.where(fails_at_any_length, most_allowed, np.nan)
    )
    return {
        columns.FROM_ID: stations.ids[sections.start],
        columns.TO_ID: stations.ids[sections.end],
        columns.DH: sections.mean_rise(rise).round(9),
        columns.LENGTH: length,
        RUNS: sections.runs,
        RUN_DIFF: difference.round(9),
        ALLOWED: allowed,
        PASSED: verdict(difference, allowed),
        SETUPS: count.round(),
        IMBALANCE: sections.largest(runs.total(setups.line_imbalance)).round(6),
        columns.SD_DH: sections.mean_error(runs.error(setups.table.positive(columns.SD_DH))),
    }


def _run_rows(
    setups: SetupTable,
    sections: Sections,
    rise: Array,
    section_values: Mapping[Column, Array],
    stations: Stations,
) -> Rows:
    """Return a row for each run, with its departure from its section's mean and the rows of its setups."""
    runs, table = setups.runs, setups.table
    rows = 1 + table.as_given(runs.share.indices)
    starts = runs.share.indptr[:-1]
    values = {
        columns.FROM_ID: stations.ids[runs.start],
        columns.TO_ID: stations.ids[runs.end],
        columns.DH: rise.round(9),
        OFF_MEAN: (rise - sections.sign * section_values[columns.DH][sections.number]).round(9),
        PASSED: section_values[PASSED][sections.number],
        SETUPS: runs.amount(setups.count).round(),
        FIRST_ROW: np.minimum.reduceat(rows, starts),
        LAST_ROW: np.maximum.reduceat(rows, starts),
        columns.FILE: table.ids(columns.FILE)[runs.share.indices[starts]],
    }
    return Rows(values, None, shapes.lines(stations.positions, runs.start, runs.end))


def _accumulate_differences(
    sections: Sections, rise: Array, values: Mapping[Column, Array]
) -> tuple[Array, dict[str, tuple[Array, Array]]]:
    """Sum forward plus back along each line, in metres.

    Return the sum at each section, and for the chart each line's distances and sums by its name.
    """
    difference = sections.forward_and_back(rise)
    length = values[columns.LENGTH]
    total = np.full(len(difference), np.nan)
    lines = {}
    for rows in sections.lines(np.isfinite(difference + length)):
        total[rows] = np.cumsum(difference[rows])
        name = f"{values[columns.FROM_ID][rows[0]]} – {values[columns.TO_ID][rows[-1]]}"
        lines[name] = np.cumsum(length[rows]), total[rows]
    return total, lines


def _judge(
    values: Mapping[Column, Array], is_spur: Array, limits: Tolerances, findings: Findings
) -> dict[str, Array]:
    """Report the sections that fail or are unchecked, and return a mask of sections for each note."""
    sections_by_note = {}

    def tell(sections: Array, text: str, remedy: str = "", *, code: str, is_expected: bool = False) -> None:
        sections_by_note[text] = sections
        if sections.any():
            ends = zip(values[columns.FROM_ID][sections], values[columns.TO_ID][sections])
            subject = f"Section {listing(f'{start} → {end}' for start, end in ends)}"
            severity = Severity.INFO if is_expected else Severity.WARNING
            findings.add(Finding.about(severity, subject, text, remedy, code=code))

    is_single = (values[RUNS] == 1) & ~is_spur
    lacks_length = (values[RUNS] > 1) & np.isnan(values[ALLOWED])
    is_unbalanced = np.abs(values[IMBALANCE]) > limits.section_imbalance
    tell(
        values[PASSED] == 0,
        "the runs differ by more than the tolerance",
        "Level it again, or set 'use' to no in the wrong run.",
        code="runs_differ",
    )
    tell(
        is_single,
        "unchecked: it has a single run",
        "Level it back, or check it in a loop.",
        code="single_run",
        is_expected=bool(is_single.all()),
    )
    tell(is_spur, "unchecked: it ends on a side shot", code="ends_on_side_shot", is_expected=True)
    tell(lacks_length, "unchecked: its length is unknown", "Give the lengths.", code="section_length_unknown")
    unbalanced = f"a run's backsights and foresights differ by over {limits.section_imbalance:g} m in sum"
    tell(is_unbalanced, unbalanced, code="run_unbalanced")
    return sections_by_note


def _note_texts(notes: Mapping[str, Array]) -> Array:
    """Join the notes that apply to each section. `notes` has a mask of sections for each text."""
    by_section = zip(*notes.values())
    return np.array(["; ".join(compress(notes, applies)) for applies in by_section], dtype=object)


def _precision(sections: Sections, rise: Array, values: Mapping[Column, Array]) -> tuple[float, str]:
    """Return the error of 1 km levelled forward and back, in metres, and a summary of the tests."""
    passed = values[PASSED]
    sd = sections.error_per_kilometre(rise, values[columns.LENGTH], np.isfinite(passed))
    summary = (
        f"{counted(len(rise), 'run')} in {counted(len(passed), 'section')}: {(passed == 1).sum()} passed, "
        f"{(passed == 0).sum()} failed and {np.isnan(passed).sum()} unchecked"
    )
    if np.isfinite(sd):
        summary += f"; 1 km forward and back has an error of {1000 * sd:.2f} mm"
    if (passed == 0).any() and (passed == 1).any():
        sd_of_passed = sections.error_per_kilometre(rise, values[columns.LENGTH], passed == 1)
        summary += f", or {1000 * sd_of_passed:.2f} mm without those that fail"
    return sd, summary


def _report(
    summary: str,
    values: Mapping[Column, Array],
    run_values: Mapping[Column, Array],
    lines: Mapping[str, tuple[Array, Array]],
    limits: Tolerances,
    report: Report,
) -> None:
    """State the limits, chart the accumulated differences, and list the sections and their runs."""
    tolerance = limits.section
    report.text(
        f"{summary}. The tolerance is {limits.of_section}. A sight may be {limits.sight:g} m long; "
        f"backsights and foresights may differ by {limits.setup_imbalance:g} m in a setup, and by "
        f"{limits.section_imbalance:g} m in a run."
    )
    if lines:
        report.heading("Forward and back")
        report.text("A curve that keeps its slope shows a systematic error, such as sinking turning points.")
        report.chart("Accumulated difference", accumulated_differences(lines, tolerance))
    report.heading("Sections")
    verdicts = {1: "passes", 0: "fails"}
    report.table(
        {
            "From": values[columns.FROM_ID],
            "To": values[columns.TO_ID],
            "Mean [m]": Numbers(values[columns.DH], 5),
            "Length [m]": Numbers(values[columns.LENGTH], 0),
            "Runs": Numbers(values[RUNS], 0),
            "Difference [mm]": Numbers(1000 * values[RUN_DIFF], 2),
            "Allowed [mm]": Numbers(1000 * values[ALLOWED], 2),
            "Verdict": [verdicts.get(passed, "unchecked") for passed in values[PASSED]],
        },
        MOST_LISTED,
    )
    report.heading("Runs")
    runs = {
        "From": run_values[columns.FROM_ID],
        "To": run_values[columns.TO_ID],
        "Difference [m]": Numbers(run_values[columns.DH], 5),
        "From the mean [mm]": Numbers(1000 * run_values[OFF_MEAN], 2),
        "Setups": Numbers(run_values[SETUPS], 0),
        **({"File": run_values[columns.FILE]} if any(run_values[columns.FILE]) else {}),
        "First row": Numbers(run_values[FIRST_ROW], 0),
        "Last row": Numbers(run_values[LAST_ROW], 0),
    }
    report.table(runs, MOST_LISTED)


COMPUTATION = computation(
    run,
    "Levelling sections",
    parameters=(STATIONS, LEVELLING, LIMITS, CALIBRATION),
    outputs=(OUTPUT, OUTPUT_RUNS, OUTPUT_STATIONS),
    values=(SD_KM, FAILED, UNCHECKED),
)

"""A table of a level's setups: its runs, its corrections, and the checks of its sights."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...geodesy.arrays import Array, fill, number_keys
from ...geodesy.constants import ARCSECOND
from ...geodesy.errors import listing
from ...geodesy.levelling.runs import NAMELESS, Runs, Setups, find_runs, halfway_points, seen_once_aside
from ...geodesy.levelling.sections import Sections
from ...geodesy.levelling.staves import collimation_correction, rod_correction
from ...geodesy.levelling.tolerances import Tolerances
from ...tables.model import columns
from ...tables.model.column import Column
from ...tables.model.findings import Findings
from ...tables.model.input_table import InputTable
from ...tables.records.field_book import BACK_DIST, FORE_DIST, refuse_field_book
from ...tables.records.levelling import BENCHMARK, SETUPS, SIDE_SHOT
from ...tables.records.links import switched_off_note
from ...tables.records.stations import Stations
from ..framework.parameters import Bundle, Number, OptionalNumber

_PPM = 1e-6
_TEMPERATURES = (-60, 70)
_REPEAT_TOLERANCE = 0.003  # metres, between the repeats of one setup

ROD_TEMP = Column("rod_temp", "Temperature of the staves", "°C", aliases="staff_temp lattentemperatur")
COLUMNS = (
    columns.FROM_ID,
    columns.TO_ID,
    columns.DH,
    columns.SD_DH,
    columns.LENGTH,
    columns.LINE_ID,
    BACK_DIST,
    FORE_DIST,
    SIDE_SHOT,
    SETUPS,
    ROD_TEMP,
    columns.FILE,
    columns.USE,
)


@dataclass(frozen=True)
class Calibration:
    """The calibration of the staves and the level, in the units of its parameters."""

    scale: float
    expansion: float
    standard_temperature: float
    temperature: float | None
    collimation: float


CALIBRATION = Bundle(
    Calibration,
    scale=Number(
        "ROD_SCALE",
        "Scale of the staves [ppm]",
        0,
        "By how much the staves are too long, according to their calibration. 20 ppm adds 2 mm to a rise of "
        "100 m.",
        least=-5000,
        most=5000,
    ),
    expansion=Number(
        "ROD_EXPANSION",
        "Expansion of the staves [ppm/K]",
        1,
        "It is about 1 for invar, 10 for fibreglass and 23 for aluminium.",
        least=-10,
        most=100,
    ),
    standard_temperature=Number(
        "ROD_STANDARD",
        "Temperature of the calibration [°C]",
        20,
        "The temperature at which the staves have the scale ROD_SCALE.",
        least=-60,
        most=70,
    ),
    temperature=OptionalNumber(
        "ROD_TEMP",
        "Temperature of the staves [°C]",
        None,
        "It is used where no column rod_temp gives the temperature. If both are empty, the staves are not "
        "corrected for temperature.",
        least=-60,
        most=70,
    ),
    collimation=Number(
        "COLLIMATION",
        "Collimation error [″]",
        0,
        "It is positive if the line of sight rises. Leave it at 0 if the level has already corrected its "
        "readings.",
        least=-600,
        most=600,
    ),
)


@dataclass(frozen=True)
class SetupTable:
    """The setups in use, joined into runs.

    Arrays are per row and in metres, except `benchmarks`, which are rows of the stations.
    """

    table: InputTable
    runs: Runs
    benchmarks: Array
    rise: Array
    length: Array
    back: Array
    fore: Array
    is_spur: Array

    @property
    def imbalance(self) -> Array:
        """The length of each backsight less that of its foresight."""
        return self.back - self.fore

    @property
    def line_imbalance(self) -> Array:
        """The imbalance, but zero for the side shots that end a spur, which nobody balances."""
        return np.where(self.is_spur, 0, self.imbalance)

    @property
    def count(self) -> Array:
        """The number of setups in each row. It is NaN if the rows seem to be whole runs and do not say."""
        are_setups = self.table.has(BACK_DIST) or self.runs.share.nnz > len(self.runs.start)
        return self.table.positive(SETUPS, 1.0 if are_setups else np.nan)


def _benchmark_rows(stations: Stations) -> Array:
    """Return the rows of all stations, except those that an import marked as turning points."""
    is_fixed = stations.table.flags(columns.FIXED) == 1
    return np.flatnonzero(is_fixed | (stations.table.flags(BENCHMARK) != 0))


def _spurs(setups: Setups, stations: Stations, benchmarks: Array) -> set[int]:
    """Find the benchmarks that only one run has, as a side shot.

    A run is not divided there, since its halves would match no other run.
    """
    is_fixed = stations.table.flags(columns.FIXED)[benchmarks] == 1
    spurs = set(np.intersect1d(benchmarks[~is_fixed], seen_once_aside(setups)).tolist())
    if not spurs:
        return spurs
    runs = find_runs(setups, benchmarks, spurs)
    return spurs if (Sections.of(runs.start, runs.end).runs > 1).any() else set()


def _runs_between_benchmarks(
    setups: Setups, stations: Stations, benchmarks: Array, spurs: set[int]
) -> tuple[Runs, Array]:
    """Join the setups into runs, and return those with the benchmarks that they end on.

    A loop with only one benchmark gets a second halfway, if the stations list its turning points.
    """
    runs = find_runs(setups, benchmarks, spurs)
    halfway = halfway_points(setups, runs)
    halfway = halfway[(halfway != NAMELESS) & (halfway < len(stations))]
    if not len(halfway):
        return runs, benchmarks
    text = "it divides a loop that has no second benchmark into a forward and a back run"
    stations.findings.info(stations.table.where(halfway), text, code="loop_divided")
    benchmarks = np.union1d(benchmarks, halfway)
    return find_runs(setups, benchmarks, spurs), benchmarks


def read_setups(table: InputTable, stations: Stations, findings: Findings) -> SetupTable:
    """Read the setups in use, join them into runs, and report those that fit no run or disagree."""
    refuse_field_book(table)
    for column in (columns.FROM_ID, columns.TO_ID, columns.DH):
        table.require(column)
    is_used = table.flags(columns.USE) != 0
    if not is_used.all():
        findings.info(table.where(np.flatnonzero(~is_used)), switched_off_note(table), code="switched_off")
        table = table.take(np.flatnonzero(is_used))
    rise = table.numbers(columns.DH, required=True, within=(-20_000, 20_000))
    start, end = _point_numbers(table, stations)
    line, _ = number_keys(table.ids(columns.LINE_ID).tolist())
    is_side = table.flags(SIDE_SHOT) == 1
    setups = Setups(start, end, line, is_side)
    listed = _benchmark_rows(stations)
    spurs = _spurs(setups, stations, listed)
    runs, benchmarks = _runs_between_benchmarks(setups, stations, listed, spurs)
    if not (runs.start != runs.end).any():
        remedy = (
            f"Keep the rows in the order of the work, and list the benchmarks in '{stations.table.title}'. "
            "A loop with one benchmark goes straight into 'Levelling network'."
        )
        raise table.error([], None, "no run leads from one benchmark to another", remedy, code="no_run")
    _report_unused_setups(table, runs, is_side, findings)
    for rows in runs.repeats:
        difference = np.ptp(rise[rows])
        if difference > _REPEAT_TOLERANCE:
            text = f"a repeated setup differs by {1000 * difference:.1f} mm; the mean is used"
            remedy = "Set 'use' to no in the wrong row."
            findings.warn(table.where(rows), text, remedy, code="repeated_setup_differs")
    back = table.positive(BACK_DIST)
    fore = table.positive(FORE_DIST)
    length = fill(table.positive(columns.LENGTH), back + fore)
    return SetupTable(table, runs, benchmarks, rise, length, back, fore, np.isin(end, list(spurs)))


def _point_numbers(table: InputTable, stations: Stations) -> list[Array]:
    """Number each row's start and end: by its row among the stations, or beyond those if it has none."""
    ids = np.r_[table.ids(columns.FROM_ID), table.ids(columns.TO_ID)]
    rows = stations.find(ids)
    others, _ = number_keys(ids.tolist())
    numbers = np.where(rows >= 0, rows, len(stations) + others)
    return np.split(np.where(ids == "", NAMELESS, numbers), 2)


def _report_unused_setups(table: InputTable, runs: Runs, is_side: Array, findings: Findings) -> None:
    """Report the side shots and setups that belong to no section."""
    if len(sides := np.flatnonzero(~runs.is_used & is_side)):
        text = "side shots to other points than benchmarks are in no section"
        findings.info(
            table.where(sides),
            text,
            "For their heights, list them among the benchmarks.",
            code="side_shots_in_no_section",
        )
    if len(loose := np.flatnonzero(~runs.is_used & ~is_side)):
        ends = listing(f"'{point}'" for point in _loose_ends(table, loose))
        text = f"these setups are in no section, because their run ends at no benchmark: {ends}"
        findings.warn(
            table.where(loose),
            text,
            "Add the point to the benchmarks, or mend the order of the rows.",
            code="setups_in_no_section",
        )


def _loose_ends(table: InputTable, rows: Array) -> list[str]:
    """Return the ids at which these setups begin or end without a further setup."""
    starts = table.ids(columns.FROM_ID)[rows].tolist()
    ends = table.ids(columns.TO_ID)[rows].tolist()
    on_the_way = set(starts) & set(ends)
    return [point for point in dict.fromkeys(starts + ends) if point not in on_the_way]


def corrections(setups: SetupTable, calibration: Calibration, findings: Findings) -> tuple[Array, Array]:
    """Return each row's correction for the staves and its correction for the collimation, in metres."""
    table = setups.table
    is_used = setups.runs.is_used
    default = np.nan if calibration.temperature is None else calibration.temperature
    temperature = table.numbers(ROD_TEMP, default, within=_TEMPERATURES)
    if table.has(ROD_TEMP) and len(lacking := np.flatnonzero(np.isnan(temperature) & is_used)):
        text = "it is empty, so these are not corrected for temperature"
        findings.warn(
            table.where(lacking, ROD_TEMP), text, "Fill it in, or set ROD_TEMP.", code="rod_temperature_empty"
        )
    warming = fill(temperature - calibration.standard_temperature, 0)
    rod = rod_correction(setups.rise, _PPM * calibration.scale, _PPM * calibration.expansion, warming)
    if calibration.collimation:
        problem = "COLLIMATION needs the lengths of the backsight and the foresight"
        remedy = "Fill in 'back_dist' and 'fore_dist'."
        table.refuse(
            np.isnan(setups.imbalance) & is_used, None, problem, remedy, code="sight_lengths_missing"
        )
    return rod, collimation_correction(fill(setups.imbalance, 0), ARCSECOND * calibration.collimation)


def check_sights(setups: SetupTable, limits: Tolerances, findings: Findings) -> dict[str, Array]:
    """Warn of overlong and unequal sights, and return a mask of runs for each note."""
    is_too_long = np.fmax(setups.back, setups.fore) > limits.sight
    is_unequal = np.abs(setups.line_imbalance).round(6) > limits.setup_imbalance
    too_long = f"a sight is longer than {limits.sight:g} m"
    unequal = f"a setup's backsight and foresight differ by over {limits.setup_imbalance:g} m"
    faults = (("sight_too_long", too_long, is_too_long), ("setup_unbalanced", unequal, is_unequal))
    runs_by_note = {}
    for code, text, is_faulty in faults:
        if len(rows := np.flatnonzero(is_faulty & setups.runs.is_used)):
            findings.warn(setups.table.where(rows), text, code=code)
        runs_by_note[text] = setups.runs.amount(is_faulty.astype(float)) > 0
    return runs_by_note

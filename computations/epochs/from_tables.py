"""Reads epochs from tables of levelling, of sights and of bare heights."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import TypeVar

import numpy as np

from ...geodesy.adjustment.causes import Diagnosis, FieldNotes, diagnose
from ...geodesy.adjustment.heights import Differences, Group, HeightNetwork, ZenithSights
from ...geodesy.arrays import Array, groups
from ...geodesy.constants import STANDARD_K
from ...geodesy.deformation.epoch import least_datum
from ...geodesy.numbering import number_rows
from ...geodesy.progress import SILENT, Progress
from ...reports.causes import Fault
from ...tables.checks.sight_checks import check_differences, check_sights
from ...tables.model import columns
from ...tables.model.column import Column
from ...tables.model.fields import Field
from ...tables.model.findings import Findings
from ...tables.model.input_table import InputTable
from ...tables.model.table import Table
from ...tables.records.added_stations import with_stations
from ...tables.records.levelling import OWN_COLUMNS, Levelling, read_levelling
from ...tables.records.links import Links
from ...tables.records.lone_distances import with_lone_distances
from ...tables.records.sights import Sights
from ...tables.records.stations import HEIGHT_RANGE, Stations
from ..field.network import JobNetwork
from ..field.outputs import CHECKED, PART, ROLE
from ..field.roles import LISTED, TURNING_POINT
from ..framework.table_parameters import PlainTable
from ..heighting import measuring, network_sights
from ..heighting.network_sights import Weighting
from ..networks.causes import TablePlaces, name_faults
from ..networks.statistics import Adjusted
from .surveys import Listed, Observed, Survey, findings_of, lasting_marks
from .timing import NO_DAY

Lines = TypeVar("Lines", bound=Links)

EPOCH = Column(
    "epoch",
    "The survey: a date, a year or any name",
    kind=str,
    aliases="epoche campaign kampagne layer",
    heading="Epoch",
)
DATE = Column(
    "date", "Day of the survey, ISO or day.month.year", kind=str, aliases="messdatum", heading="Date"
)
_WHEN = (EPOCH, DATE, columns.TIME)
_OF_A_JOB = (PART, ROLE, CHECKED)
_ENDS = (columns.FROM_ID, columns.TO_ID)
_UNDATED = np.datetime64("1900-01-01")  # on which a time without a date is read

LEVELLING = PlainTable(
    "LEVELLING",
    "Levelling",
    (*_ENDS, *OWN_COLUMNS, *_WHEN, columns.USE),
    "The levelled differences of all epochs, with their errors or lengths.",
    optional=True,
)
SIGHTS = PlainTable(
    "SIGHTS",
    "Sights",
    (*_ENDS, *measuring.GEOMETRY_COLUMNS, *_WHEN, columns.USE),
    "The zenith distances of all epochs, with slope or horizontal distances.",
    optional=True,
)
EPOCH_HEIGHTS = PlainTable(
    "EPOCH_HEIGHTS",
    "Heights of epochs",
    (columns.ID, columns.HEIGHT, columns.SD_HEIGHT, *_WHEN, *_OF_A_JOB, *columns.POSITION, columns.USE),
    "Epochs that survive only as heights with errors. Merged results of Plumbline serve as they are.",
    optional=True,
)


def _rows_by_epoch(table: InputTable) -> dict[str, Array]:
    """Return the rows of each epoch by its name, in the order of the table."""
    table.require(EPOCH)
    labels = table.ids(EPOCH)
    table.refuse(labels == "", EPOCH, "the epoch is empty", "Fill it in.", code="value_empty")
    return {str(labels[rows[0]]): rows for rows in groups(number_rows(labels).number)}


def _day_of(tables: Sequence[InputTable]) -> np.datetime64:
    """Return the middle one of the dates in an epoch's rows, or NaT."""
    days = [table.times(column, strict=column is DATE) for table in tables for column in (DATE, columns.TIME)]
    for table in tables:
        table.record(columns.TIME)
    known = np.sort(np.concatenate(days))
    known = known[~np.isnat(known) & (known.astype("datetime64[D]") != _UNDATED)]
    return known[len(known) // 2] if len(known) else NO_DAY


def _by_epoch(lines: Lines | None) -> dict[str, Lines]:
    if lines is None:
        return {}
    return {label: lines.only(rows) for label, rows in _rows_by_epoch(lines.table).items()}


def _with_all_ends(stations: Stations | None, tables: Sequence[InputTable], findings: Findings) -> Stations:
    """Return the user's stations, if any, followed by the points that only the observations name."""
    ids = np.concatenate([np.column_stack([table.ids(end) for end in _ENDS]).ravel() for table in tables])
    ids = ids[number_rows(ids).first]
    ids = ids[ids != ""]
    if stations is not None:
        return with_stations(stations, ids)
    made = Table((Field.of_texts(columns.ID.name, ids),))
    return Stations(InputTable("marks", "STATIONS", made), findings)


def observed_surveys(
    levelling: InputTable | None,
    sights: InputTable | None,
    stations: Stations | None,
    references: Sequence[str],
    angle_unit: str,
    weighting: Weighting,
    sd_kilometre: float,
    findings: Findings,
) -> list[Survey]:
    """Read an epoch for each name in the tables' column `epoch`. One epoch may have rows in both."""
    tables = [table for table in (levelling, sights) if table is not None]
    if not tables:
        return []
    points = _with_all_ends(stations, tables, findings)
    is_named = np.isin(points.ids, [*references, *([] if stations is None else stations.names)])
    links = None if levelling is None else Links(levelling, points, findings).among_chosen_stations()
    angled = None
    if sights is not None:  # the angles of all epochs together settle their unit
        angled = Sights(sights, points, findings, angle_unit).among_chosen_stations()
        sights.require(columns.ZENITH)
        _ = angled.readings
    levelled = _by_epoch(links)
    sighted = _by_epoch(angled)

    surveys = []
    for label in {**levelled, **sighted}:
        own_findings = findings_of(label, findings)
        own = [lines for lines in (levelled.get(label), sighted.get(label)) if lines is not None]
        for lines in own:
            lines.findings = own_findings
        differences = _read_levelling(levelled[label], sd_kilometre) if label in levelled else None
        zeniths = _read_sights(sighted[label], weighting) if label in sighted else None
        observed = _observed(points, differences, zeniths)
        is_mark = lasting_marks(observed.network, is_named)
        day = _day_of([lines.table for lines in own])
        surveys.append(Survey(label, day, points.ids, is_mark, observed, own_findings))
    return surveys


def _read_levelling(links: Links, sd_kilometre: float) -> Levelling:
    """Read an epoch's levelling with true errors, since mere weights could not test a movement."""
    check_differences(links)
    findings, links.findings = links.findings, Findings()
    levelling = read_levelling(links, sd_kilometre)
    for warning in links.findings.warnings:
        findings.add(warning)
    if not levelling.relative:
        return levelling
    if links.table.has(columns.LENGTH):
        return read_levelling(links, sd_kilometre, "length")
    findings.warn(
        links.table.where(),
        f"it has neither errors nor lengths, so each difference gets an error of {1000 * sd_kilometre:g} mm",
        "Add 'length' or 'sd_dh', or set that error with SD_LEVELLING.",
        code="errors_assumed",
    )
    return read_levelling(links, sd_kilometre, "equal")


def _read_sights(sights: Sights, weighting: Weighting) -> tuple[Sights, ZenithSights]:
    """Return an epoch's usable sights, as rows and as a network takes them."""
    sights = with_lone_distances(sights)
    check_sights(sights)
    distances = measuring.line_distances(sights, None, weighting.precision.distance)
    sights = measuring.measurable(sights.with_zenith(), distances)
    measured = measuring.measure(sights, distances, weighting.precision, use_deflections=False)
    refraction = network_sights.read_refraction(sights, weighting.model, len(sights.stations), None, SILENT)
    return sights, network_sights.zenith_sights(sights, measured, weighting, refraction, "exact")


def _observed(
    points: Stations, levelling: Levelling | None, sighted: tuple[Sights, ZenithSights] | None
) -> Observed:
    """Put an epoch's levelling and sights into one free network."""
    sources: dict[Group, Links] = {}
    lengths = []
    notes, zeniths = FieldNotes(), None
    if sighted is not None:
        sights, zeniths = sighted
        sources[Group.SIGHT] = sights
        lengths.append(zeniths.geometry.distance * np.sin(sights.zenith))
        index_lever = np.where(sights.readings < np.pi, 1, -1) * zeniths.geometry.per_angle(STANDARD_K)
        notes = FieldNotes(sights.instrument_height, index_lever, set_id=sights.set_id)
    if levelling is not None:
        sources[Group.LEVELLING] = levelling.links
        lengths.append(levelling.length)
    start, end = np.hstack([[lines.start, lines.end] for lines in sources.values()])
    kind = HeightNetwork if zeniths is None else JobNetwork
    differences = Differences() if levelling is None else levelling.differences
    network = kind(points.names, least_datum(start, end, len(points)), zeniths, differences)

    def search(adjusted: Adjusted, progress: Progress) -> Diagnosis:
        return diagnose(network, adjusted.adjustment, notes, progress=progress)

    def faults(adjusted: Adjusted, diagnosis: Diagnosis) -> list[Fault]:
        rows = {group: (lines.table, np.arange(len(lines))) for group, lines in sources.items()}
        return name_faults(network, diagnosis, TablePlaces(network, points.table, rows))

    return Observed(network, np.concatenate(lengths), search, faults)


def listed_surveys(table: InputTable | None, findings: Findings) -> list[Survey]:
    """Read an epoch for each name in a table of heights."""
    if table is None:
        return []
    if columns.H_ADJ.name in table.names:  # a result of Plumbline may also carry the heights that went in
        results = {columns.HEIGHT: columns.H_ADJ, columns.SD_HEIGHT: columns.SD_H}
        chosen = {read.name: result.name for read, result in results.items() if result.name in table.names}
        table = replace(table, chosen={**chosen, **table.chosen})
    table.require(columns.HEIGHT)
    is_used = (table.flags(columns.USE) != 0) & ~np.isin(table.ids(ROLE), (TURNING_POINT, LISTED))
    table = table.take(np.flatnonzero(is_used & np.isfinite(table.numbers(columns.HEIGHT))))
    return [_listed(label, table.take(rows), findings) for label, rows in _rows_by_epoch(table).items()]


def _listed(label: str, table: InputTable, whole: Findings) -> Survey:
    """Read the rows of one epoch of bare heights."""
    findings = findings_of(label, whole)
    ids = table.ids(columns.ID, required=True)
    number = number_rows(ids).number
    problem = f"the epoch '{label}' has several heights for one mark"
    table.refuse(np.bincount(number)[number] > 1, columns.ID, problem, "Keep one.", code="duplicate_id")
    height = table.numbers(columns.HEIGHT, within=HEIGHT_RANGE)
    sd = table.numbers(columns.SD_HEIGHT, required=True, within=(0, 1000))
    part = number_rows(table.ids(PART)).number
    is_held_with_others = (sd == 0) & (np.bincount(part, sd == 0)[part] > 1)
    if is_held_with_others.any():
        findings.warn(
            table.where(np.flatnonzero(is_held_with_others), columns.SD_HEIGHT),
            "several heights have no error, so they were held, and cannot show that one of them has moved",
            "Adjust this epoch on one known height, or give its observations.",
            code="several_heights_held",
        )
    positions = Stations(table, whole).positions
    is_mark = np.ones(len(ids), dtype=bool)
    listed = Listed(height, sd, part, table.flags(CHECKED))
    return Survey(label, _day_of([table]), ids, is_mark, listed, findings, positions)

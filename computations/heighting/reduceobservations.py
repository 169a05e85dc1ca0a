"""From readings to observations between the marks."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from functools import cache, partial
from typing import Any

import numpy as np

from ...fieldfiles.text.angles import AngleUnit
from ...geodesy.arrays import Array, fill
from ...geodesy.constants import ARCSECOND
from ...geodesy.heighting import centring
from ...geodesy.heighting.centring import Centred, Merged
from ...geodesy.means import Estimate
from ...tables.model import columns, shapes
from ...tables.model.column import Column
from ...tables.model.findings import Findings, Refusal
from ...tables.model.input_table import InputTable
from ...tables.model.notes import Notes
from ...tables.model.ownership import calculated_name, twin_among
from ...tables.model.rows import Rows
from ...tables.records.angles import in_unit
from ...tables.records.astronomy import DEFLECTION_SOURCES
from ...tables.records.distances import are_means, read_distances
from ...tables.records.sights import DISTANCE_COLUMNS, HEIGHT_COLUMNS, ZENITH_COLUMNS, Sights
from ...tables.records.stations import Stations
from ..common import SD_DIST, SD_MARK, SD_ZENITH
from ..framework import literature
from ..framework.declaration import computation
from ..framework.job import Job
from ..framework.outputs import Outcome, TableOutput
from ..framework.sights_if_any import SightsIfAny
from ..framework.table_parameters import ANGLE_UNIT, StationsInput
from ..networks.inputs import distances_input
from . import instruments
from .free_setups import among_setups
from .instruments import METER
from .measuring import SD_HORIZ, STRAY_ROUND
from .reduced_outputs import (
    COUNT,
    DIST_AIR,
    DIST_ELL,
    DIST_LEVEL,
    DIST_MEAN,
    INDEX_ERR,
    OUTPUT,
    OUTPUT_MEANS,
    RAW,
    SCATTER,
    SD_MEAN,
    TARGET_ECC,
)
from .reduced_report import report_reduction

LARGE_INDEX_ERROR = 120 * ARCSECOND
STATIONS = StationsInput(*DEFLECTION_SOURCES)
SIGHTS = SightsIfAny(
    STATIONS,
    *ZENITH_COLUMNS,
    *DISTANCE_COLUMNS,
    SD_HORIZ,
    *HEIGHT_COLUMNS,
    TARGET_ECC,
    columns.TIME,
    *instruments.INSTRUMENT_COLUMNS,
    help_text="Your readings. A row has a zenith distance in either face, a slope distance, or both.",
)
DISTANCES = distances_input(STATIONS, optional=True)


def run(job: Job) -> Outcome:
    """Turns readings into zenith distances and slope distances from mark to mark.

    The two faces and the repeats of a sight within one set become one row. The sets stay apart, so that each
    can have its own refraction. A second output gives the means over all sets.

    The distances are corrected for the air, the additive constant and the scale. Your readings are kept in
    the columns that begin with raw_. If you reduce the result again, the computation starts from those
    columns.

    A setup between two marks needs no row among the stations.

    Each distance is also reduced to the horizontal. If a station has a height, the distance is reduced to
    the ellipsoid too. That needs the ellipsoidal height: if the height is 10 m off, the result is 1.6 mm per
    km off.
    """
    if not job.has(SIGHTS):
        return Outcome({OUTPUT: Rows({})}, lambda report: report.text("There are no sights."))
    readings = _read_readings(SIGHTS.table(job), job[STATIONS], job[ANGLE_UNIT])
    notes = readings.notes()
    eccentricity = readings.table.numbers(TARGET_ECC, 0, within=(-1, 1))
    slope = instruments.corrected_distances(readings, job[METER], notes)
    groups = centring.group_readings(readings.setups(), readings.set_id, eccentricity, readings.readings)
    zenith = Estimate(readings.readings, readings.sd_zenith(job[SD_ZENITH]))
    merged = centring.merge_readings(groups.number, zenith, readings.slope_distance, slope)

    sights = readings.merged(groups)
    eccentricity = eccentricity[groups.first]
    notes = Notes(sights.table, job.findings, notes.texts[groups.first])
    reading_values = _reading_columns(sights, merged, eccentricity)
    _check_readings(reading_values, merged, notes)
    given_distances = read_distances(job.optional(DISTANCES), job[SD_DIST])
    arcs = sights.level_distance, sights.datum_distance
    height = sights.stations.height
    rise_of_distances = _rise_of_distances(sights, merged)
    rough_rise = fill(rise_of_distances, height[sights.end] - height[sights.start])
    centred = centring.centre(
        sights.setups(), merged, eccentricity, arcs, height, rough_rise, given_distances, job[SD_MARK]
    )
    _check_centring(sights, merged, centred, notes)
    distance = fill(centred.line_slope.value, fill(sights.level_distance, sights.datum_distance))
    is_stray = centring.stray_rounds(sights.start, sights.end, centred.zenith, distance, sights.radius)
    notes.warn(is_stray, *STRAY_ROUND, code="stray_round")

    values = _in_units(
        sights.unit,
        {
            **reading_values,
            **_centred_columns(centred),
            **_horizontal_columns(sights, centred, rise_of_distances),
        },
    )
    sd_mark = np.full(len(sights), job[SD_MARK])
    rows = sights.rows({**values, columns.RAW_SD_MARK: sd_mark, columns.NOTE: notes.texts})
    means = cache(partial(_means, sights, merged, centred, job[SD_MARK]))
    tables: dict[TableOutput, Any] = {OUTPUT: rows, OUTPUT_MEANS: means}
    return Outcome(tables, partial(report_reduction, sights, centred, values, means))


def _was_reduced(table: InputTable) -> bool:
    """Tell whether the table is an earlier run's output, which has all the raw columns."""
    return all(table.find(raw) is not None for raw in RAW.values())


def _read_readings(table: InputTable, stations: Stations, angle_unit: str) -> Sights:
    """Read the rows that have a reading. A table that was reduced before is read from its raw columns."""
    findings = stations.findings
    if _was_reduced(table):
        findings.info(
            table.where(),
            "the sights were reduced before; their raw columns are reduced anew",
            code="reduced_again",
        )
        _warn_of_edited_results(table, findings)
        raw_names = {column.name: raw.name for column, raw in RAW.items()}
        table = replace(table, chosen={**table.chosen, **raw_names})
    if are_means(table):
        problem = (
            "these are means of reduced sights; reducing them again corrects and counts their distances twice"
        )
        findings.warn(
            table.where(), problem, "Reduce the readings, or the reduced sights.", code="means_reduced_again"
        )
    try:
        sights = Sights(table, stations, findings, angle_unit).among_chosen_stations()
    except Refusal:
        if (with_setups := among_setups(table, stations, angle_unit)) is None:
            raise
        sights = with_setups
    if table.find(columns.SLOPE_DIST) is None:
        table.require(columns.ZENITH)
    return sights.without(np.isnan(sights.readings) & np.isnan(sights.slope_distance), "there is no reading")


def _warn_of_edited_results(table: InputTable, findings: Findings) -> None:
    """Warn of heights that were typed into the reduced columns, since a rerun starts from the raw ones."""
    as_stored = replace(table, rewritten=frozenset(), chosen={})
    for column in (*HEIGHT_COLUMNS, TARGET_ECC):
        if column.name not in table.names:
            continue
        edited = np.flatnonzero(as_stored.numbers(column, 0))
        if len(edited) and not twin_among(table.names, calculated_name(column.name)):
            findings.warn(
                table.where(edited, column.name),
                "it is not 0 as it was left, and is not used",
                f"Change '{RAW[column].name}' instead.",
                code="reduced_column_edited",
            )


def _reading_columns(sights: Sights, merged: Merged, eccentricity: Array) -> dict[Column, Array]:
    """Return the columns that keep the readings, with their index errors, scatter and count."""
    faces = merged.faces
    values = {
        RAW[columns.ZENITH]: faces.zenith,
        RAW[columns.SD_ZENITH]: faces.sd,
        RAW[columns.SLOPE_DIST]: merged.raw_slope,
        RAW[columns.SD_DIST]: merged.slope.sd,
        RAW[columns.INST_H]: sights.instrument_height,
        RAW[columns.TARGET_H]: sights.target_height,
        RAW[TARGET_ECC]: eccentricity,
        DIST_AIR: merged.slope.value,
        INDEX_ERR: faces.index_error,
        SCATTER: faces.scatter,
        COUNT: merged.count,
    }
    table = sights.table
    if _was_reduced(table):  # the single readings are gone, but not what they showed
        values[INDEX_ERR] = fill(table.numbers(INDEX_ERR) * sights.unit.small, faces.index_error)
        values[SCATTER] = fill(table.numbers(SCATTER) * sights.unit.small, faces.scatter)
        values[COUNT] = table.numbers(COUNT, merged.count)
    return values


def _check_readings(values: Mapping[Column, Array], merged: Merged, notes: Notes) -> None:
    """Warn of faces or repeats that disagree, and of single faces where other sights have both."""
    remedy = "Check the ids and readings."
    notes.warn(
        np.abs(values[INDEX_ERR]) > LARGE_INDEX_ERROR,
        "the two faces disagree by over 4′",
        remedy,
        code="faces_disagree",
    )
    notes.warn(
        values[SCATTER] > LARGE_INDEX_ERROR,
        "repeated readings scatter by over 2′",
        "Check the ids and the sets.",
        code="readings_scatter",
    )
    notes.warn(
        merged.distances_disagree,
        "repeated distances differ by far more than their error",
        remedy,
        code="distances_disagree",
    )
    faces = merged.faces
    if np.isfinite(faces.index_error).any():
        has_one_face = np.isfinite(faces.zenith) & np.isnan(faces.index_error)
        notes.warn(has_one_face, "one face only, so the index error stays in it", code="one_face")


def _check_centring(sights: Sights, merged: Merged, centred: Centred, notes: Notes) -> None:
    """Warn of the readings that could not be reduced to the marks, and refuse the table if none could."""
    is_all_lost = np.isnan(centred.own_slope).all() and np.isnan(centred.zenith.value).all()

    def tell(failed: Array, problem: str, remedy: str, code: str) -> None:
        sights.table.refuse(failed & is_all_lost, columns.SLOPE_DIST, problem, remedy, code=code)
        notes.warn(failed, problem, remedy, code=code)

    tell(
        np.isfinite(merged.slope.value) & np.isnan(centred.own_slope),
        "centring needs the slope of this distance",
        "Give a zenith distance on the line, or both stations' heights.",
        "centring_without_slope",
    )
    tell(
        np.isfinite(merged.faces.zenith) & np.isnan(centred.zenith.value),
        "centring needs this sight's distance",
        "Give one, the table DISTANCES, or the stations' positions.",
        "centring_without_distance",
    )
    is_raised = (sights.instrument_height != 0) | (sights.target_height != 0)
    lacks_distance = np.isnan(centred.line_slope.value) & np.isnan(sights.level_distance)
    notes.add(
        lacks_distance & is_raised & np.isfinite(centred.zenith.value),
        "centred with the distance between the positions",
    )


def _centred_columns(centred: Centred) -> dict[Column, Array]:
    """Return the observations from mark to mark, whose instrument and target heights are zero."""
    return {
        columns.ZENITH: centred.zenith.value,
        columns.SD_ZENITH: centred.zenith.sd,
        columns.SLOPE_DIST: centred.slope.value,
        columns.SD_DIST: centred.slope.sd,
        **dict.fromkeys((*HEIGHT_COLUMNS, TARGET_ECC), np.zeros(len(centred.own_slope))),
        DIST_MEAN: centred.line_slope.value,
        SD_MEAN: centred.line_slope.sd,
    }


def _rise_of_distances(sights: Sights, merged: Merged) -> Array:
    """Return the rise that a sight's slope and horizontal distances give, or NaN without both."""
    if not (sights.table.has(columns.HORIZ_DIST) or sights.table.has(columns.GRID_DIST)):
        return np.full(len(sights), np.nan)
    return centring.rise_of_distances(sights.setups(), merged.slope, sights.arcs(), sights.stations.height)


def _horizontal_columns(sights: Sights, centred: Centred, rise_of_distances: Array) -> dict[Column, Array]:
    """Reduce the distances to the horizontal and to the ellipsoid."""
    deflection, _ = sights.stations.deflections().along(sights.start, sights.azimuth)
    horizontal = centring.flatten(
        sights.setups(), centred, fill(deflection, 0), sights.stations.height, rise_of_distances
    )
    if horizontal.from_heights.any():
        sights.findings.info(
            sights.table.where(np.flatnonzero(horizontal.from_heights)),
            "without a zenith distance on the line, the horizontal distances rest on the stations' heights",
            code="horizontal_from_heights",
        )
    return {DIST_LEVEL: horizontal.level, DIST_ELL: horizontal.datum}


def _in_units(unit: AngleUnit, values: Mapping[Column, Array]) -> dict[Column, Array]:
    """Convert the angles among the values from radians to the output's unit, and add its column."""
    shown = {column: in_unit(unit.numeric, column, cells) for column, cells in values.items()}
    return {**shown, columns.ANGLE_UNIT: np.full(len(values[COUNT]), unit.numeric.value)}


def _means(sights: Sights, merged: Merged, centred: Centred, sd_mark: float) -> Rows:
    """Return a row for each sight, with its mean over all sets."""
    means = centring.means_over_sets(sights.start, sights.end, centred.zenith)
    start, end = sights.start[means.first], sights.end[means.first]
    noise, sd_zenith = centring.errors_of_means(sights.start, sights.end, centred.zenith, merged.faces.sd)
    values = {
        columns.FROM_ID: sights.stations.ids[start],
        columns.TO_ID: sights.stations.ids[end],
        columns.ZENITH: means.zenith.value,
        columns.SD_ZENITH: sd_zenith,
        SCATTER: means.scatter,
        columns.SLOPE_DIST: centred.line_slope.value[means.first],
        columns.SD_DIST: centred.line_slope.sd[means.first],
        COUNT: means.count,
        columns.RAW_SD_ZENITH: noise,
        columns.HORIZ_DIST: sights.level_distance[means.first],
        SD_HORIZ: sights.table.numbers(SD_HORIZ)[means.first],
        columns.RAW_INST_H: sights.instrument_height[means.first],
        columns.RAW_TARGET_H: sights.target_height[means.first],
        columns.RAW_SD_MARK: np.full(len(start), sd_mark),
    }
    return Rows(_in_units(sights.unit, values), None, shapes.lines(sights.stations.positions, start, end))


COMPUTATION = computation(
    run,
    "Reduce observations",
    parameters=(STATIONS, SIGHTS, DISTANCES, ANGLE_UNIT, METER, SD_ZENITH, SD_MARK),
    outputs=(OUTPUT, OUTPUT_MEANS),
    sources=(literature.WUNDERLICH,),
)

"""What a network's report opens with: the rows that were left out, and the control with its misses."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from ...geodesy.adjustment.connections import parts_of
from ...geodesy.adjustment.heights import HeightNetwork
from ...geodesy.arrays import Array, spread
from ...geodesy.errors import InputError
from ...geodesy.progress import SILENT
from ...reports.causes import length_text
from ...reports.report import Numbers, Report
from ...reports.rulings import Action, Decider, Meanings, Ruling, lines_in, rulings_among
from ...tables.model import columns
from ...tables.model.findings import Findings
from ...tables.model.input_table import InputTable
from ...tables.model.rows import Rows
from ...tables.records.stations import Stations
from .causes import field_origins
from .statistics import KEPT, OUTLIER, REMOVED, RESIDUAL, Adjusted

_OF_FINDINGS: Meanings = {
    "table_switched_off": (Action.LEFT_OUT, Decider.USER),
    **dict.fromkeys(
        ("known_height_left_out", "gnss_height_left_out", "gnss_height_unused"),
        (Action.LEFT_OUT, Decider.PLUMBLINE),
    ),
}


def rulings_of(marks: Stations, observations: Sequence[Rows]) -> list[Ruling]:
    """Return what was left out of a network. `observations` are its result tables of sights and levelling."""
    released = [
        Ruling(Action.LEFT_OUT, Decider.USER, f"the known height of '{marks.names[mark]}'")
        for mark in np.flatnonzero(_is_released(marks))
    ]
    of_rows = [ruling for rows in observations for ruling in _of_rows(rows)]
    return [*of_rows, *released, *rulings_among(marks.findings, _OF_FINDINGS)]


def _of_rows(rows: Rows) -> Iterator[Ruling]:
    """Yield a ruling for each row that does not count fully."""
    if rows.source is None:
        return
    table = rows.source.quietly()
    outlier, removed, kept, residual = (
        np.asarray(rows.values[column], dtype=float) for column in (OUTLIER, REMOVED, KEPT, RESIDUAL)
    )
    is_switched_off = table.flags(columns.USE) == 0
    is_lowered = (outlier > 0) & (kept < 1)
    start = table.ids(columns.FROM_ID)
    end = table.ids(columns.TO_ID)
    origins = field_origins(table)
    for row in np.flatnonzero(np.isnan(outlier) | (removed > 0) | is_lowered):
        what = f"{start[row]} → {end[row]}"
        if np.isfinite(residual[row]):
            what += f", which misses the result by {length_text(residual[row])}"
        place = _place(table, origins, row)
        if is_switched_off[row]:
            yield Ruling(Action.LEFT_OUT, Decider.USER, what, place)
        elif np.isnan(outlier[row]):
            yield Ruling(
                Action.LEFT_OUT, Decider.PLUMBLINE, f"{what}: {rows.values[columns.NOTE][row]}", place
            )
        else:
            action = Action.LEFT_OUT if removed[row] > 0 else Action.LOWERED
            text = f"{what}: it fails the outlier test, and the setting “Outliers” asks for this"
            yield Ruling(action, Decider.PLUMBLINE, text, place)


def switched_off(table: InputTable) -> list[Ruling]:
    """Return a ruling for each row of observations, or of heights, that the user has switched off."""
    table = table.quietly()
    ends = [table.ids(end) for end in (columns.ID, columns.FROM_ID, columns.TO_ID) if end in table.declared]
    origins = field_origins(table)
    return [
        Ruling(
            Action.LEFT_OUT, Decider.USER, " → ".join(ids[row] for ids in ends), _place(table, origins, row)
        )
        for row in np.flatnonzero(table.flags(columns.USE) == 0)
    ]


def _place(table: InputTable, origins: tuple[Array, Array], row: int) -> str:
    """Name a row of a table, and its line in the field file if it was imported."""
    files, lines = origins
    in_table = f"“{table.title}”, row {table.as_given(np.array([row]))[0] + 1}"
    return f"{in_table}; {lines_in(files[row], [lines[row]])}" if np.isfinite(lines[row]) else in_table


def _stored(marks: Stations) -> Stations:
    """Return the stations as the user's table has them, before any decision."""
    table = marks.table
    return marks if table.stored is None else Stations(table.stored.quietly(), Findings())


def _is_fixed(marks: Stations) -> Array:
    table = marks.table.quietly()
    return np.isfinite(marks.height) if table.find(columns.FIXED) is None else table.flags(columns.FIXED) == 1


def _is_released(marks: Stations) -> Array:
    """Mark the stations that their table holds, but that the user has decided not to hold."""
    stored = _stored(marks)
    was_fixed = np.isin(np.arange(len(marks)), np.flatnonzero(_is_fixed(stored)))
    return was_fixed & ~_is_fixed(marks)


def given_heights(marks: Stations, count: int) -> Array:
    """Return the heights that the user gave to the first of `count` stations, in metres; else NaN.

    Heights from a DEM are not among them, and rough ones stand as they were before a known one moved them.
    """
    given = np.where(marks.borrowed_height, np.nan, marks.height)
    if columns.HEIGHT.name in marks.table.decided:
        stored = _stored(marks).height
        given = np.where(_is_fixed(marks), given, spread(stored, np.arange(len(stored)), len(marks)))
    return spread(given, np.arange(len(marks)), count)


def _lone_anchors(network: HeightNetwork) -> Array:
    """Return the datum points that are alone in their parts. They keep their heights, right or wrong."""
    start, end = network.ends
    part = parts_of(start, end, len(network.names))
    anchors = np.arange(len(part))[network.anchors]
    return anchors[np.bincount(part[anchors])[part[anchors]] == 1]


def control(report: Report, adjusted: Adjusted, marks: Stations, height: Array) -> None:
    """List the known heights with their misses, the worst first. `height` is adjusted, in metres."""
    network = adjusted.network
    count = len(network.names)
    given = given_heights(marks, count)
    is_released = np.isin(np.arange(count), np.flatnonzero(_is_released(marks)))
    use = np.where(is_released, "not held", "not observed").astype(object)
    use[network.anchors] = "in the mean" if network.datum.free else "held"
    use[network.weighted] = "held within its error"
    miss = np.where(network.observed, height - given, np.nan)
    report.heading("Control")
    if network.datum.free:
        miss[_lone_anchors(network)] = np.nan
    else:
        try:
            miss[network.anchors] = adjusted.held_misses(SILENT)[network.anchors]
        except InputError as error:
            miss[network.anchors] = np.nan
            report.text(f"The held heights cannot be compared with each other. {error}")
    listed = np.flatnonzero((network.datum.known | is_released) & np.isfinite(given))
    if not len(listed):
        report.text("No known height holds the network.")
        return
    listed = listed[np.argsort(-np.nan_to_num(np.abs(miss[listed])), kind="stable")]
    stored = _stored(marks).height
    is_typed = ~np.isclose(given, spread(stored, np.arange(len(stored)), count), rtol=0, atol=1e-9)
    is_typed &= columns.HEIGHT.name in marks.table.decided
    table = {
        "Station": [network.names[station] for station in listed],
        "Given by": np.where(is_typed[listed], "the user's decision", f"“{marks.table.title}”"),
        "Given [m]": Numbers(given[listed], 4),
        "Miss [mm]": Numbers(1000 * miss[listed], 1),
        "Use": use[listed],
    }
    report.control_table(table, miss[listed])

"""The report of a comparison."""

from __future__ import annotations

from functools import partial

import numpy as np

from ...geodesy.arrays import Array
from ...geodesy.errors import listing
from ...geodesy.numbering import number_rows, positions_in
from ...geodesy.sketch import sketch
from ...reports import movements as pictures
from ...reports import site_map
from ...reports.causes import length_text
from ...reports.movements import Histories
from ...reports.report import MOST_LISTED, Numbers, Report, counted
from ...reports.rulings import RULINGS_HEADING, ruling_columns
from ...reports.site_map import Site
from ...tables.model import columns
from ...tables.model.rows import Rows
from ..framework.report_map import MapSheet
from . import outputs
from .comparison import Comparison
from .from_tables import EPOCH

_MOST_CHARTED = 120
_MOST_SKETCHED = 3000  # lines


def describe(
    comparison: Comparison,
    rows: Rows,
    epochs: Rows,
    observations: Rows | None,
    risk: float,
    length_unit: float,
    report: Report,
) -> None:
    """Write the answer with its map, the epochs, each mark's chart, and all changes.

    `risk` is that of a false alarm, and `length_unit` that of a local grid, in metres.
    """
    values = rows.values
    latest = _latest_by_size(rows)
    report.text(_answer(comparison))
    report.text(_datum(comparison))
    report.when_shown(partial(_map, rows.only(latest), observations, length_unit))
    if report.rulings:
        report.heading(RULINGS_HEADING)
        report.table(ruling_columns(report.rulings), MOST_LISTED)
    report.heading("The last change of each mark")
    report.text(
        f"A mark has moved if its change exceeds {comparison.movements.critical:.1f} times its error. A "
        "reference is tested against the other references. The risk of any false alarm, among all marks and "
        f"epochs, is at most {100 * risk:g}%. A detectable movement is found in 80% of cases."
    )
    _changes(report, rows.only(latest), with_rates=True)
    report.heading("The epochs")
    _epochs(report, epochs)
    report.heading("Each mark over time")
    histories = outputs.histories_of(values, epochs.values, comparison.limit)
    compared = latest[np.isfinite(values[outputs.CHANGE][latest])]
    report.when_shown(partial(_charts, histories, values[columns.ID][compared]))
    if len(comparison.epochs) > 2:
        report.heading("All changes")
        _changes(report, rows, with_rates=False)


def _latest_by_size(rows: Rows) -> Array:
    """Return the row of each mark's last change: first the marks that moved, and the largest change first."""
    latest = np.flatnonzero(rows.values[outputs.LATEST])
    size = np.nan_to_num(np.abs(rows.values[outputs.CHANGE][latest]), nan=-1)
    has_moved = rows.values[outputs.MOVED][latest] == 1
    return latest[np.lexsort((-size, ~has_moved))]


def _answer(comparison: Comparison) -> str:
    """Say how many marks have sunk and risen, and which of them most."""
    change = comparison.at_latest(comparison.movements.change.value)
    sd = comparison.at_latest(comparison.movements.change.sd)
    moved = comparison.at_latest(comparison.movements.moved)
    sentences = [f"{comparison.span}, {counted(np.isfinite(change).sum(), 'mark')} can be compared."]
    for verb, is_own in (("sank", moved & (change < 0)), ("rose", moved & (change > 0))):
        if is_own.any():
            most = np.argmax(np.where(is_own, np.abs(change), 0))
            size = f"{1000 * abs(change[most]):.1f} ± {1000 * sd[most]:.1f} mm"
            if is_own.sum() == 1:
                sentences.append(f"{comparison.marks[most]} {verb} by {size}.")
            else:
                sentences.append(
                    f"{is_own.sum()} marks {verb}, and {comparison.marks[most]} most, by {size}."
                )
    if not moved.any():
        sentences.append("No change is significant.")
    if np.isfinite(comparison.usual_detectable):
        size = length_text(comparison.usual_detectable)
        sentences.append(f"At half of the marks, a movement of {size} would show.")
    if comparison.is_outdated.any():
        outdated = listing(comparison.marks[comparison.is_outdated])
        sentences.append(f"The last epoch gives no change for {outdated}, so an earlier one is shown.")
    return " ".join(sentences)


def _datum(comparison: Comparison) -> str:
    """Say to which references the last changes are relative. Each part has its own."""
    last = comparison.movements.ties[-1].epoch
    sets = [comparison.marks[tie.stable] for tie in comparison.ties_of(last)]
    datums = [f"the mean of {listing(stable)}" if len(stable) > 1 else str(stable[0]) for stable in sets]
    start = f"The changes in '{comparison.labels[last]}' are relative to"
    if len(datums) == 1:
        return f"{start} {datums[0]}."
    return f"{start} the references of each mark's own part: {'; '.join(datums)}."


def _map(latest: Rows, observations: Rows | None, length_unit: float, report: Report) -> None:
    """Add the map of the marks' last changes, or a sketch if they have no positions."""
    values = latest.values
    names = values[columns.ID]
    sheet = MapSheet(length_unit)
    places = sheet.points(latest.shapes) if latest.shapes else np.full((len(names), 2), np.nan)
    lines = sheet.lines(None if observations is None else observations.shapes)
    is_sketch = 2 * np.isfinite(places[:, 0]).sum() < len(names)
    if is_sketch and observations is not None:
        places, lines = _sketched(names, observations)
    if not np.isfinite(places).any():
        report.text("There is no map, because the marks have no positions. Give them as the stations.")
        return
    change = values[outputs.CHANGE]
    site = Site(
        names,
        places,
        values[outputs.STABLE] == 1,
        np.full(len(names), np.nan),
        {"Observed": lines},
        north="Grid N" if sheet.is_local else "N",
        is_sketch=is_sketch and observations is not None,
        unit=report.unit,
    )
    draw = partial(
        pictures.draw_changes, site, change, values[outputs.MOVED] == 1, values[outputs.ACTION] == 1
    )
    report.chart("The last change of each mark", draw, site_map.HEIGHT)
    if site.is_sketch:
        report.text("Most marks have no coordinates, so this sketch only shows what is joined to what.")
    elif unplaced := int(np.isnan(places[:, 0]).sum()):
        report.text(f"Not shown, for want of coordinates: {counted(unplaced, 'mark')}.")


def _sketched(names: Array, observations: Rows) -> tuple[Array, Array]:
    """Lay the network out from its lengths. Return the places of the marks `names`, and the lines."""
    ids = np.r_[observations.values[columns.FROM_ID], observations.values[columns.TO_ID]]
    points = number_rows(ids)
    start, end = np.split(points.number, 2)
    once = number_rows(start, end).first
    start, end, length = start[once], end[once], observations.values[columns.LENGTH][once]
    places = np.full((len(points) + 1, 2), np.nan)  # the last is for a mark on no line
    if len(once) <= _MOST_SKETCHED:
        places[:-1] = sketch(len(points), start, end, length, np.full(len(once), np.nan), start)
    return places[positions_in(ids[points.first], names)], np.stack([places[start], places[end]], axis=1)


def _millimetres(metres: Array) -> Numbers:
    return Numbers(1000 * metres, 2)


def _changes(report: Report, rows: Rows, with_rates: bool) -> None:
    """Add the table of these changes, with the marks' rates or else with their last steps."""
    values = rows.values
    moved, change = values[outputs.MOVED], values[outputs.CHANGE]
    words = np.select(
        [(moved == 1) & (change < 0), moved == 1, values[outputs.STABLE] == 1, moved == 0],
        ["sank", "rose", "stable reference", "not significant"],
        "",
    )
    is_first_step = values[outputs.PREVIOUS] == values[outputs.SINCE]
    table = {
        "Mark": values[columns.ID],
        "Epoch": values[EPOCH],
        "Change [mm]": _millimetres(change),
        "Error [mm]": _millimetres(values[outputs.SD_CHANGE]),
        "Result": np.char.add(words, np.where(values[outputs.ACTION] == 1, ", needs action", "")),
        "Detectable [mm]": _millimetres(values[outputs.DETECTABLE]),
    }
    if with_rates:
        table["Rate [mm/y]"] = Numbers(values[outputs.RATE], 2)
        table["Its error [mm/y]"] = Numbers(values[outputs.SD_RATE], 2)
    elif not is_first_step.all():
        table["Last step [mm]"] = _millimetres(values[outputs.STEP])
        table["Its error [mm]"] = _millimetres(values[outputs.SD_STEP])
    report.table({**table, "Note": values[columns.NOTE]}, MOST_LISTED)


def _epochs(report: Report, epochs: Rows) -> None:
    """Add the table of the epochs, with their verdicts and their references."""
    values = epochs.values
    table = {
        "Epoch": values[EPOCH],
        "Year": Numbers(values[outputs.YEAR], 2),
        "Verdict": values[outputs.EPOCH_VERDICT],
        "Marks": Numbers(values[outputs.MARKS], 0),
        "Parts": Numbers(values[outputs.PARTS], 0),
        "Redundancy": Numbers(values[outputs.DOF], 0),
        "Residuals over errors": Numbers(values[outputs.EXCESS], 2),
    }
    for column in (outputs.RELATIVE, outputs.DROPPED, outputs.RIVALS):
        if any(values[column]):
            table[column.heading] = [_in_short(text) for text in values[column]]
    report.table(table)


def _in_short(sets: str) -> str:
    """Return sets of references as OUTPUT_EPOCHS has them, with only the first few marks of each."""
    return " | ".join(listing(own.split(";")) for own in sets.split(" | "))


def _charts(histories: Histories, names: Array, report: Report) -> None:
    """Add a chart of each of these marks, several to a picture."""
    of_limit = " The dashed line is the limit for action." if np.isfinite(histories.limit) else ""
    report.text(
        "The band holds the true change with a probability of 95%. A filled point is significant. That test "
        f"holds for all marks together, so it asks for more than a band that misses zero.{of_limit}"
    )
    charted = names[:_MOST_CHARTED]
    for first in range(0, len(charted), pictures.MARKS_TO_A_PICTURE):
        own = charted[first : first + pictures.MARKS_TO_A_PICTURE]
        report.chart(
            "Change of height over time", partial(histories.draw_grid, own), pictures.grid_height(own)
        )
    if len(names) > len(charted):
        report.text(
            f"These are the {len(charted)} marks that changed most, of {len(names):,}. "
            "The panel shows the chart of any mark."
        )

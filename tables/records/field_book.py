"""A levelling field book as a table."""

from __future__ import annotations

import re
from dataclasses import replace

import numpy as np

from ...fieldfiles.notes import Note
from ...fieldfiles.readers.level_book_rows import BookRow
from ...fieldfiles.readers.level_table import read_level_table
from ...fieldfiles.survey import Survey
from ...fieldfiles.text.values import header_key
from ...geodesy.arrays import Array, fill
from ..model import columns
from ..model.column import Column
from ..model.input_table import InputTable
from ..model.texts import as_text, sampled_numbers

_LONGEST_STAFF = 30.0  # metres, with room for a hanging tape
_INVERTED = re.compile(r"inverted|umgekehrt|invers", re.IGNORECASE)  # a pipe's invert is read upright

POINT = Column(
    "point",
    "The point on which the staff stands, or from which the setup leads",
    kind=str,
    aliases="id point_id station sta stn punkt punktnummer pnr pkt name from_id from von",
)
TARGET = Column("to_id", "Only with a row for each setup: the foresight's point", kind=str, aliases="to nach")
BACK = Column("bs", "Backsight reading", "m", aliases="backsight back rückblick rück rb r")
SIDE = Column(
    "is",
    "Intermediate reading",
    "m",
    aliases="intermediate intermediate_sight inter inter_sight int int_sight interm ifs side_shot "
    "zwischenblick zwischen rz",
)
FORE = Column("fs", "Foresight reading", "m", aliases="foresight fore vorblick vor rf v")
BACK_DIST = Column("back_dist", "Length of the backsight", "m", aliases="bs_dist dist_bs backsight_distance")
FORE_DIST = Column("fore_dist", "Length of the foresight", "m", aliases="fs_dist dist_fs foresight_distance")
SIGHT_DIST = Column("sight_dist", "Length of each sight in the row", "m", aliases="sight_length zielweite")
LEVEL = Column("level", "Height as booked", "m", aliases="rl reduced_level height elevation elev höhe hohe h")
COLUMNS = (POINT, TARGET, BACK, SIDE, FORE, BACK_DIST, FORE_DIST, SIGHT_DIST, LEVEL, columns.LINE_ID)


def is_field_book(table: InputTable) -> bool:
    """Return whether the table has columns for both backsights and foresights."""
    return bool(BACK.find(table.names) and FORE.find(table.names))


def refuse_field_book(table: InputTable) -> None:
    """Refuse a field book where a table of height differences is expected.

    In such a table, 'backsight' and 'foresight' may also hold ids.
    """
    has_differences = columns.DH.find(table.names) and (
        TARGET.find(table.names) or not POINT.find(table.names)
    )
    if is_field_book(table) and not has_differences:
        remedy = "Run 'Import observations' on it first, and use the levelling that it gives."
        raise table.error([], None, "this is a field book of staff readings", remedy, code="is_field_book")


def read_field_book(table: InputTable) -> Survey:
    """Read a table of staff readings as a survey.

    Its records are numbered by the lines of a text file, or else by the rows, from 1.
    """
    table = _with_german_sides(table)
    for column in (POINT, BACK, FORE):
        table.require(column)
    back = table.numbers(BACK)
    side = table.numbers(SIDE)
    fore = table.numbers(FORE)
    records = np.arange(len(table)) + 1 if table.lines is None else table.lines
    by_setup = table.has(TARGET)
    if not by_setup and fore[0] == 0:  # a line starts with no foresight, so 0 stands for an empty cell
        back, side, fore = (np.where(readings == 0, np.nan, readings) for readings in (back, side, fore))
    if not by_setup and np.isfinite(fore[0]) and np.isfinite(back[0]):
        problem = "the first row has a foresight, so the rows seem to be setups and not points"
        raise table.error(
            [0], FORE, problem, "Add a column 'to_id' with each foresight's point.", code="rows_are_setups"
        )
    distance = table.numbers(SIGHT_DIST)
    values = {
        "record": records,
        "point": table.ids(POINT),
        "target": table.ids(TARGET),
        "line": table.ids(columns.LINE_ID),
        "back": back,
        "side": side,
        "fore": fore,
        "back_distance": table.numbers(BACK_DIST, distance),
        "fore_distance": table.numbers(FORE_DIST, distance),
        "side_distance": fill(distance, table.numbers(FORE_DIST)),
        "height": table.numbers(LEVEL),
    }
    cells = zip(*(column.tolist() for column in values.values()))
    rows = [BookRow(**dict(zip(values, row))) for row in cells]
    survey = read_level_table(rows, by_setup)
    survey.unit = table.length_unit
    if table.length_unit != 1:
        survey.resolution = table.length_unit / 100  # a staff in feet is read to the hundredth
    _check_readings(table, records, survey)
    _doubt_unread_readings(table, records, np.isnan(back) & np.isnan(side) & np.isnan(fore), survey)
    is_upright = (back > 0) | (side > 0) | (fore > 0)
    is_hanging = (back < 0) | (side < 0) | (fore < 0)
    doubted = records[_is_called_inverted(table) & is_upright & ~is_hanging]
    if len(doubted):
        text = "the staff is called inverted, but is taken as upright"
        survey.doubts[Note(text, "staff_inverted", "Give an inverted reading a minus.")] += doubted.tolist()
    return survey


def _doubt_unread_readings(table: InputTable, records: Array, lacks_reading: Array, survey: Survey) -> None:
    """Doubt an unknown column that has numbers only where a point has no reading."""
    used = {role.source for role in table.reading.roles.values()}
    is_point = table.ids(POINT) != ""
    for field in table.data.fields:
        is_filled = ~field.empty & is_point
        if field.name in used or not is_filled.any() or not lacks_reading[is_filled].all():
            continue
        if sampled_numbers(field.take(np.flatnonzero(is_filled))) is not None:
            text = f"the point has no reading, while the column '{field.name}' is not used"
            remedy = "If that holds intermediate sights, call it 'is'."
            survey.doubts[Note(text, "likely_column_unused", remedy)] += records[is_filled].tolist()


def _check_readings(table: InputTable, records: Array, survey: Survey) -> None:
    """Refuse staff readings that are longer than any staff. Unused rows may hold sums of any size."""
    used = [shot.record for line in survey.level_lines for setup in line.setups for shot in setup.shots]
    readings = table.take(np.flatnonzero(np.isin(records, used))).quietly()
    for column in (BACK, SIDE, FORE):
        readings.numbers(column, within=(-_LONGEST_STAFF, _LONGEST_STAFF))


def _with_german_sides(table: InputTable) -> InputTable:
    """Take a column Z beside R and V as the intermediate sight (Zwischenblick), and not as a height."""
    by_key = {header_key(name): name for name in table.names}
    if by_key.keys() >= {"r", "z", "v"} and table.find(SIDE) is None:
        return replace(table, chosen={**table.chosen, SIDE.name: by_key["z"].strip()})
    return table


def _is_called_inverted(table: InputTable) -> Array:
    """Return a mask of the rows in which some text says that the staff is inverted."""
    is_inverted = np.zeros(len(table), dtype=bool)
    for field in table.data.fields:
        if field.kind is str:
            is_inverted |= [bool(_INVERTED.search(cell)) for cell in as_text(field).tolist()]
    return is_inverted

"""Reads a column of angles, in the unit that the user states or the data prove."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ...fieldfiles.text.angles import UNIT_NAMES, AngleUnit, Evidence, fitting_units, parse_dms
from ...geodesy.arrays import Array, fill
from ...geodesy.constants import DEGREE
from ..model import columns
from ..model.column import ANGLE, SMALL_ANGLE, Column
from ..model.findings import Findings
from ..model.input_table import InputTable
from ..model.texts import distinct

_NUMERIC_UNITS = (AngleUnit.GON, AngleUnit.DEGREES, AngleUnit.PACKED)
Readings = dict[AngleUnit, Array]  # the angles in radians, were they in each unit


def stated_unit(table: InputTable, column: Column, chosen: str) -> AngleUnit | None:
    """Return the angle unit that the parameter's value `chosen`, the column angle_unit or the header states.

    Return None if none of them does, and refuse the table if they disagree.
    """
    spellings, which = distinct(table.ids(columns.ANGLE_UNIT))
    names = [spelling.lower() for spelling in spellings]
    is_unknown = np.array([bool(name) and name not in UNIT_NAMES for name in names])
    table.refuse(
        is_unknown[which],
        columns.ANGLE_UNIT,
        "this unit is unknown",
        "Write gon, degrees, dms or packed.",
        code="unit_unknown",
    )
    in_header = _header_unit(table, column) if column.unit == ANGLE else ""
    units = [UNIT_NAMES[name] for name in (chosen, in_header, *names) if name in UNIT_NAMES]
    if len({unit.numeric for unit in units}) > 1:
        different = ", ".join(sorted({unit.value for unit in units}))
        problem = f"ANGLE_UNIT, the column 'angle_unit' and the header name different units ({different})"
        raise table.error([], column, problem, "Use one unit throughout.", code="angle_units_differ")
    # Decimal degrees are the wider reading: text in minutes and seconds is understood beside them.
    return AngleUnit.DEGREES if AngleUnit.DEGREES in units else next(iter(units), None)


def _header_unit(table: InputTable, column: Column) -> str:
    """Return the name of the unit in the column's header, or "" if it states none.

    A name that is no key of UNIT_NAMES, such as rad, is converted like any other column's unit.
    """
    text = table.header_unit(column)
    if text in UNIT_NAMES or text == "grad":
        return text
    stated = table.stated_unit(column)
    return "" if stated is None else stated.name


def in_unit(unit: AngleUnit, column: Column, values: Array) -> Array:
    """Convert angles from radians to `unit`, or to its small unit. Other columns' values stay as they are."""
    if column.unit == ANGLE:
        return unit.from_radians(values)
    return values / unit.small if column.unit == SMALL_ANGLE else values


def _minutes_and_seconds(table: InputTable, column: Column) -> Array | None:
    """Return the minutes and seconds in the two columns after this one, in degrees, or None."""
    degrees = table.find(column)
    after = table.names[table.names.index(degrees.name) + 1 :][:2] if degrees else []
    patterns = (r"(^|[\W_])(m|mm|min\w*)[\W_\d]*$", r"(^|[\W_])(s|ss|se[ck]\w*)[\W_\d]*$")
    if len(after) < 2 or not all(
        re.search(pattern, name, re.IGNORECASE) for pattern, name in zip(patterns, after)
    ):
        return None
    parts = [Column(f"{column.name} {part}", part) for part in ("minutes", "seconds")]
    chosen = replace(table, chosen={part.name: name for part, name in zip(parts, after)})
    minutes, seconds = (chosen.numbers(part, 0, within=(0, 60)) for part in parts)
    return minutes / 60 + seconds / 3600


def _cells(table: InputTable, column: Column) -> tuple[Array, Array]:
    """Read a column of angles into two arrays, each with NaN where the other has a value.

    The first has the cells in degrees, minutes and seconds, as radians. The second has the plain numbers.
    """
    numbers = table.plain_numbers(column)
    if numbers is not None:
        nothing = np.full(len(table), np.nan)
        are_whole = not np.nan_to_num(numbers % 1).any()
        fraction = _minutes_and_seconds(table, column) if are_whole else None
        if fraction is None:
            return nothing, numbers
        return (numbers + np.copysign(fraction, numbers)) * DEGREE, nothing

    def sexagesimal(cell: Any) -> float:
        degrees = parse_dms(cell) if isinstance(cell, str) else None
        return np.nan if degrees is None else degrees * DEGREE

    def plain(cell: Any) -> float:
        return table.parse_number(cell) if np.isnan(sexagesimal(cell)) else np.nan

    return table.parsed(column, sexagesimal), table.parsed(column, plain)


def read_angles(
    table: InputTable, column: Column, chosen: str, evidence: Sequence[Evidence], findings: Findings
) -> tuple[Array, AngleUnit]:
    """Read a column of angles in radians, with NaN where empty, and return them with their unit.

    If no unit is stated, the `evidence` has to prove one. The first evidence also checks a stated unit.
    """
    angles, unit = _read_angles(table, column, chosen, evidence, findings)
    in_header = _header_unit(table, column)
    table.record(column, unit.value if in_header in (*UNIT_NAMES, "", "grad") else in_header)
    table.reading.small_angle = lambda: unit.small
    return angles, unit


def _read_angles(
    table: InputTable, column: Column, chosen: str, evidence: Sequence[Evidence], findings: Findings
) -> tuple[Array, AngleUnit]:
    """Do the work of `read_angles`, without recording how the column was read."""
    sexagesimal, numbers = _cells(table, column)
    if _header_unit(table, column) not in (*UNIT_NAMES, "", "grad"):
        angles = DEGREE * table.quietly().numbers(column, within=(-360, 360))
        return angles, (stated_unit(table, column, chosen) or AngleUnit.DEGREES).numeric
    is_sexagesimal = np.isfinite(sexagesimal)
    is_number = np.isfinite(numbers)
    unit = stated_unit(table, column, chosen) or (AngleUnit.DMS if is_sexagesimal.any() else None)
    if unit is AngleUnit.GON:
        problem = "it is in degrees, minutes and seconds, but the unit is given as gon"
        table.refuse(
            is_sexagesimal, column, problem, "Set ANGLE_UNIT to dms.", code="angle_unit_contradicted"
        )
    if unit is AngleUnit.DMS:
        problem = "it is a plain number, not degrees, minutes and seconds"
        table.refuse(
            is_number & (numbers != 0),
            column,
            problem,
            "Write 89 09 57.3, or set ANGLE_UNIT.",
            code="angle_unit_contradicted",
        )
    if not is_number.any() or unit is AngleUnit.DMS:
        angles = fill(sexagesimal, numbers)
        unit = unit or AngleUnit.DEGREES
    else:
        table.refuse(
            np.abs(numbers) > 400,
            column,
            "this is an impossible angle in any unit",
            "Correct it.",
            code="angle_impossible",
        )
        readings = {
            candidate: fill(sexagesimal, candidate.to_radians(numbers)) for candidate in _NUMERIC_UNITS
        }
        possible = {
            candidate: angles
            for candidate, angles in readings.items()
            if np.isfinite(angles[is_number]).all()
        }
        if unit is None:
            unit = _proven_unit(table, column, possible, evidence)
            findings.info(
                table.where(column=column),
                f"the data show that the angle unit is {unit.value}",
                code="angle_unit_inferred",
            )
        elif unit in possible and evidence:
            _check_stated(table, column, unit, fitting_units(possible, evidence[0]), findings)
        angles = readings[unit]
    impossible = (is_number & np.isnan(angles)) | (np.abs(angles) > 2 * np.pi)
    table.refuse(
        impossible,
        column,
        f"this is an impossible angle in the unit '{unit.value}'",
        "Correct it.",
        code="angle_impossible",
    )
    return angles, unit


def _check_stated(
    table: InputTable, column: Column, unit: AngleUnit, fitting: list[AngleUnit] | None, findings: Findings
) -> None:
    """Object if the stated unit is not among those `fitting` the data: refuse for gon, and else warn."""
    if not fitting or unit in fitting:
        return
    problem = f"the angles are said to be {unit.value}, but they fit {fitting[0].value}"
    if AngleUnit.GON in (unit, fitting[0]):  # degrees and packed are too alike for certainty
        raise table.error([], column, problem, "Check ANGLE_UNIT.", code="angle_unit_contradicted")
    findings.warn(table.where(column=column), problem, "Check ANGLE_UNIT.", code="angle_unit_doubtful")


def _proven_unit(
    table: InputTable, column: Column, readings: Readings, evidence: Sequence[Evidence]
) -> AngleUnit:
    """Return the unit that the evidence leaves, or refuse if the units left give different angles."""
    is_proven = False
    for test in evidence:
        if is_proven and len(readings) == 1:
            break
        fitting = fitting_units(readings, test)
        if fitting is not None:
            readings = {unit: readings[unit] for unit in fitting}
            is_proven = True
    left = list(readings.values())
    all_agree = all(np.allclose(angles, left[0], rtol=0, atol=1e-12, equal_nan=True) for angles in left[1:])
    if not (is_proven and left and all_agree):
        remedy = "Set ANGLE_UNIT to gon, degrees or packed (ddd.mmss)."
        raise table.error(
            [], column, "the data do not prove the angle unit", remedy, code="angle_unit_unproven"
        )
    return next(iter(readings))

"""Lists the readings of a job's files as the files have them: in their units, with their line numbers."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping, Sequence

import numpy as np

from ...fieldfiles.levels.lines import Shot
from ...fieldfiles.survey import Difference, Sight, Survey
from ...geodesy.arrays import Array
from ...reports import as_read
from ...reports.length_unit import LengthUnit
from ...reports.report import MOST_LISTED, Numbers, Report

_WHOLE = "the file"
_BACK, _SIDE, _FORE = _STAVES = ("Backsight", "Intermediate", "Foresight")
_ANGLES = {"zenith": "Zenith distance", "elevation": "Elevation angle", "nadir": "Nadir distance"}
_LENGTHS = {
    "slope_distance": "Slope distance",
    "horizontal_distance": "Horizontal distance",
    "rise": "Stored difference",
    "instrument_height": "Instrument height",
    "target_height": "Target height",
}


def describe_readings(files: Sequence[Survey], left_out: Collection[tuple[str, int]], report: Report) -> None:
    """Add the readings of each file. `left_out` has the files and lines that the user has left out."""
    for file in files:
        if not file.has_observations:
            continue
        report.heading(f"Readings of “{file.name}”")
        report.text(
            f"The file is {file.format}, and its lengths are in {LengthUnit(file.unit).name}. The readings "
            "are as it has them, before any correction. Where a cell is empty, the file has no value. "
            "A record that the file or Plumbline has left out is named among the decisions instead."
        )
        shots = sorted(_shots(file), key=lambda entry: entry[1].record)
        tables = (
            ([sight.line for sight in file.sights], _sight_columns(file, file.sights)),
            ([shot.record for _, shot in shots], _shot_columns(file, shots)),
            ([rise.line for rise in file.differences], _difference_columns(file, file.differences)),
        )
        unused = _unused_lines(file, {line for name, line in left_out if name == file.name})
        for lines, columns in tables:
            if not lines:
                continue
            notes = ["left out" if line in unused else "" for line in lines]
            marked = {"Note": notes} if any(notes) else {}
            report.table({"Line": Numbers(lines, 0), **columns, **marked}, MOST_LISTED, _WHOLE)


def _unused_lines(file: Survey, left_out: set[int]) -> set[int]:
    """Return the lines that are `left_out`, and those of the other readings of a level's setups among them.

    A backsight stays in use if side shots were taken from it.
    """
    unused = set(left_out)
    for setup in (setup for line in file.level_lines for setup in line.setups):
        if setup.fore is not None and setup.fore.record in left_out:
            staves = [setup.fore] if setup.sides else [setup.back, setup.fore]
            unused.update(shot.record for staff in staves for shot in staff.readings or [staff])
    return unused


def _in_unit(
    file: Survey, metres: Mapping[str, Sequence[float] | Array], are_alike: bool = False
) -> dict[str, object]:
    """Return columns of lengths in the file's unit, which their headings name."""
    symbol = "m" if file.unit == 1 else "ft"
    columns = {f"{heading} [{symbol}]": np.divide(values, file.unit) for heading, values in metres.items()}
    return {**as_read.lengths(columns, are_alike)}


def _sight_columns(file: Survey, sights: Sequence[Sight]) -> dict[str, object]:
    """Return the columns of a total station's readings, as they were before any correction."""

    def read(name: str) -> Array:
        return np.array(
            [sight.as_read.get(name, getattr(sight, name, np.nan)) for sight in sights], dtype=float
        )

    columns: dict[str, object] = {
        "From": [sight.start for sight in sights],
        "To": [sight.end for sight in sights],
    }
    for name, heading in _ANGLES.items():
        unit, figures = as_read.angles(read(name), file.in_gon, file.in_decimal_degrees)
        columns[f"{heading} [{unit}]"] = figures
    return columns | _in_unit(file, {heading: read(name) for name, heading in _LENGTHS.items()})


def _shots(file: Survey) -> Iterator[tuple[str, Shot]]:
    """Yield each single reading of a staff, with the column of a level book in which it stands."""
    for setup in (setup for line in file.level_lines for setup in line.setups):
        yield from ((_BACK, shot) for shot in setup.back.readings or [setup.back])
        yield from ((_SIDE, shot) for shot in setup.sides)
        if setup.fore is not None:
            yield from ((_FORE, shot) for shot in setup.fore.readings or [setup.fore])


def _shot_columns(file: Survey, shots: Sequence[tuple[str, Shot]]) -> dict[str, object]:
    """Return the columns of a level book, with one row for each reading of a staff."""
    readings = {
        heading: [shot.reading if staff == heading else np.nan for staff, shot in shots]
        for heading in _STAVES
    }
    distances = [shot.distance if shot.distance > 0 else np.nan for _, shot in shots]
    return {
        "Point": [shot.name for _, shot in shots],
        **_in_unit(file, readings, are_alike=True),
        **_in_unit(file, {"Distance": distances}),
    }


def _difference_columns(file: Survey, differences: Sequence[Difference]) -> dict[str, object]:
    return {
        "From": [difference.start for difference in differences],
        "To": [difference.end for difference in differences],
        **_in_unit(file, {"Height difference": [difference.rise for difference in differences]}),
    }

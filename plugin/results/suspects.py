"""Finds the lines and points of a result that a diagnosis is about, so that the map can show only them."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np

from ...computations.data.field_files import entries_of
from ...computations.field.decisions import line_key
from ...computations.field.outputs import KEY
from ...geodesy.adjustment.causes import Kind
from ...geodesy.arrays import Array
from ...reports.causes import Suspect
from .shown_result import ShownOutput

_AT_A_POINT = (Kind.KNOWN_HEIGHT, Kind.SETUP, Kind.TWO_POINTS)
_IN_NO_LINE = (Kind.KNOWN_HEIGHT, Kind.INDEX, Kind.GEOID)
_CROWDED = 100  # points, from which they may hide a line between them


def points_of(suspects: Sequence[Suspect]) -> tuple[str, ...]:
    """Return the points whose known height, instrument height or name is suspect."""
    return tuple(suspect.names[0] for suspect in suspects if suspect.kind in _AT_A_POINT)


def suspect_rows(
    outputs: Mapping[str, ShownOutput], suspects: Sequence[Suspect], points: Sequence[str]
) -> dict[str, Array]:
    """Return each output's rows that are an observation of the `suspects`, or one of the `points`.

    On a crowded map, the ends of those observations count as points too.
    """
    rows = {name: _line_rows(shown, suspects) for name, shown in outputs.items() if shown.is_of_lines}
    ends = [end for name, lines in rows.items() for end in outputs[name].stations[lines].ravel()]
    for name, shown in outputs.items():
        if not shown.is_of_lines:
            marked = [*points, *ends] if len(shown.table) > _CROWDED else points
            rows[name] = np.flatnonzero(np.isin(shown.stations[:, 0], marked))
    return rows


def _line_rows(shown: ShownOutput, suspects: Sequence[Suspect]) -> Array:
    """Return the rows of an output of lines in which the suspects lie."""
    in_lines = [suspect for suspect in suspects if suspect.kind not in _IN_NO_LINE]
    if KEY in shown.output.columns:
        lines = {line for suspect in in_lines for line in _file_lines(suspect)}
        return np.flatnonzero([not lines.isdisjoint(entries_of(key)) for key in shown.table.data[KEY.name]])
    places = [suspect.place for suspect in in_lines if suspect.place.parameter == shown.output.extends]
    return np.array([row for place in places for row in place.rows], dtype=np.int64)


def _file_lines(suspect: Suspect) -> list[str]:
    """Return the lines of a job's files that are suspect. Only its decision has those of a second file."""
    lines = [line_key(suspect.place.file, line) for line in suspect.place.records]
    return lines + (entries_of(suspect.decision.entry) if suspect.decision else [])

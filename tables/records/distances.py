"""Tables of slope distances between the marks."""

from __future__ import annotations

import numpy as np

from ...geodesy.heighting.lines import NO_DISTANCES, LineDistances
from ...geodesy.numbering import line_keys, number_rows
from ..model import columns
from ..model.input_table import InputTable
from .links import Links
from .sights import HEIGHT_COLUMNS

OWN_COLUMNS = (columns.SLOPE_DIST, columns.SD_DIST, *HEIGHT_COLUMNS)


def require_centred(links: Links) -> None:
    """Refuse distances that still have an instrument or target height."""
    for column in HEIGHT_COLUMNS:
        is_raised = links.table.numbers(column, 0) != 0
        links.table.refuse(
            is_raised,
            column,
            "this is not yet from mark to mark",
            "Run 'Reduce observations' first.",
            code="not_mark_to_mark",
        )


def are_means(table: InputTable) -> bool:
    """Return whether 'Reduce observations' wrote the table as its means over all sets."""
    names = set(table.names)
    return {"scatter", "count", "sd_dist", "angle_unit"} <= names and "raw_dist" not in names


def read_distances(links: Links | None, default_sd: float) -> LineDistances:
    """Read the slope distances from mark to mark, with `default_sd` metres where they have no error."""
    if links is None:
        return NO_DISTANCES
    links.table.require(columns.SLOPE_DIST)
    is_empty = np.isnan(links.table.positive(columns.SLOPE_DIST))
    links = links.without(is_empty, "the distance is empty", warn=False, code="distance_empty")
    require_centred(links)
    distance = links.table.positive(columns.SLOPE_DIST)
    sd = links.table.positive(columns.SD_DIST, default_sd)
    rows = np.arange(len(links))
    if are_means(links.table):  # both directions of a line repeat its one mean
        rows = number_rows(line_keys(links.start, links.end), distance).first
    return LineDistances.of(links.start[rows], links.end[rows], distance[rows], sd[rows])

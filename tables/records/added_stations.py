"""Adds to a table of stations the points that only the observations know."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...geodesy.arrays import Array
from ..model import columns
from ..model.fields import Field
from ..model.findings import Findings
from ..model.table import Table
from .stations import Stations


def with_stations(stations: Stations, ids: Array) -> Stations:
    """Return the stations, followed by a row with nothing but its id for each of `ids` that they lack."""
    wanted = np.array(list(dict.fromkeys(ids.tolist())), dtype=str)
    quiet = Stations(stations.table, Findings())  # whoever uses the ids tells how they were matched
    lacking = wanted[quiet.find(wanted) < 0]
    if not len(lacking):
        return stations
    table = stations.table
    id_field = table.find(columns.ID if table.has(columns.ID) else columns.NAME)
    all_ids = np.concatenate([stations.ids, lacking])
    fields = tuple(
        Field.of_texts(field.name, all_ids) if field is id_field else field.with_empty_rows(len(lacking))
        for field in table.data.fields
    )
    shapes = table.data.shapes and table.data.shapes.followed_by([None] * len(lacking))
    extended = replace(table, data=Table(fields, shapes), given_rows=None, lines=None)
    return Stations(extended, stations.findings)

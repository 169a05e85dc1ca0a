"""The tables and values that a pre-analysis returns."""

from __future__ import annotations

import numpy as np

from ...geodesy.arrays import Array, spread
from ...geodesy.planning.design import Layout, Prospect
from ...reports.map_styles import BY_REDUNDANCY, ByRule, ByValue, recommended, standing_out
from ...tables.model import columns, shapes
from ...tables.model.column import Column
from ...tables.model.rows import Rows
from ...tables.model.shapes import Geometry
from ...tables.records.sights import Sights
from ...tables.records.stations import Stations
from ..framework.outputs import TableOutput, ValueOutput
from ..networks import statistics

SD_BEST = Column("sd_best", "The error with every possible sight, if there is a target", "m", is_small=True)
SEPARABLE = Column("separable", "0 where the station's k or height cannot be told from the other", kind=int)
ADDED = Column("added", "The turn in which it was added for the target, else 0", kind=int)
BACK = {
    column: Column(
        name, f"The same as {column.name}, for the reciprocal sight", column.unit, is_small=column.is_small
    )
    for column, name in (
        (columns.SD_K, "sd_k_back"),
        (columns.REDUNDANCY, "red_back"),
        (columns.MDB, "mdb_back"),
    )
}
OUTPUT = TableOutput(
    "OUTPUT",
    "Predicted errors",
    Geometry.POINT,
    (columns.SD_H, columns.SD_K, SEPARABLE, SD_BEST, columns.NOTE),
    ByValue(
        columns.SD_H, on_top=standing_out("k and height inseparable", '"separable" = 0'), known='"sd_h" = 0'
    ),
    extends="STATIONS",
)
OUTPUT_SIGHTS = TableOutput(
    "OUTPUT_SIGHTS",
    "Planned sights",
    Geometry.LINE,
    (columns.FROM_ID, columns.TO_ID, *BACK, *BACK.values(), ADDED, columns.NOTE),
    ByRule((*BY_REDUNDANCY[1:], recommended("added", '"added" > 0'))),
    extends="SIGHTS",
)
WORST = ValueOutput("WORST_ERROR", "Largest error of a height, if all are determined", "m")
TARGET_MET = ValueOutput("TARGET_MET", "1 if every height meets the target")


def station_columns(
    stations: Stations, prospect: Prospect, best: Array, target: float | None
) -> dict[Column, Array]:
    """Return each station's predicted errors, and warn of those that are detached, weak or off the target."""
    notes = stations.notes()
    notes.warn(prospect.detached, "no sight connects it to the datum", code="station_detached")
    notes.warn(
        prospect.inseparable,
        "k cannot be told from height here",
        "Add sights of other lengths, or set K_PRIOR_SD.",
        code="k_inseparable",
    )
    if target:
        remedy = (
            "The column 'sd_best' has what these stations can give. 'Station sites' finds places for more, "
            "and Suggest on the panel's Plan tab names what limits them."
        )
        notes.warn(
            ~(best <= target),
            "the target is out of reach, even with every possible sight",
            remedy,
            code="target_out_of_reach",
        )
    return {
        columns.SD_H: prospect.sd_height,
        columns.SD_K: prospect.worst_sd_k,
        SEPARABLE: ~prospect.inseparable,
        SD_BEST: best,
        columns.NOTE: notes.texts,
    }


def sight_rows(sights: Sights, layout: Layout, prospect: Prospect, added: list[int]) -> Rows:
    """Return the listed sights with their predicted figures, followed by those added from the DEM."""
    ids = sights.stations.ids
    count = layout.lines
    turn = np.zeros(count)
    turn[added] = np.arange(len(added)) + 1
    values = {
        columns.FROM_ID: ids[layout.start[:count]],
        columns.TO_ID: ids[layout.end[:count]],
        ADDED: turn,
        columns.NOTE: np.where(prospect.chosen[:count], "", "possible, but not planned"),
    }
    line = layout.line[prospect.chosen]
    is_back = layout.back[prospect.chosen]
    figures = {
        columns.SD_K: prospect.sd_k,
        columns.REDUNDANCY: prospect.redundancy,
        columns.MDB: prospect.detectable,
    }
    for column, per_sight in figures.items():
        values[column] = spread(per_sight[~is_back], line[~is_back], count)
        values[BACK[column]] = spread(per_sight[is_back], line[is_back], count)
    listed = sights.rows({column: cells[: len(sights)] for column, cells in values.items()})
    from_dem = np.array([number for number in added if number >= len(sights)], dtype=np.int64)
    lines = shapes.lines(sights.stations.positions, layout.start[from_dem], layout.end[from_dem])
    return listed.extended({column: cells[from_dem] for column, cells in values.items()}, lines)


def summary_values(prospect: Prospect, target: float | None) -> dict[ValueOutput, float]:
    """Return the worst error, whether the target is met, and the degrees of freedom."""
    return {
        WORST: float(prospect.sd_height.max()),
        TARGET_MET: int((prospect.sd_height <= target).all()) if target else np.nan,
        statistics.DOF: prospect.dof,
    }

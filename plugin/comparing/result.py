"""What the panel takes from a result for comparing: the marks to offer, and their charts over time."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...computations.epochs import outputs
from ...computations.epochs.compareepochs import LIMIT
from ...computations.field.outputs import ROLE
from ...computations.field.roles import BACKSIGHT, LISTED, TURNING_POINT
from ...computations.framework.outputs import MAIN_OUTPUT
from ...geodesy.arrays import Array
from ...processing_provider.compat import tr
from ...reports.movements import Histories
from ...tables.model import columns
from ...tables.model.column import Column
from ...tables.model.table import Table
from ..background import AlgorithmTask


def lasting_marks(task: AlgorithmTask | None) -> list[str]:
    """Return the points of a run's main result that could serve as references."""
    table = None if task is None else getattr(task.result, MAIN_OUTPUT.lower())
    if table is None or columns.ID.name not in table.names:
        return []
    ids = table[columns.ID.name]
    if ROLE.name in table.names:
        ids = ids[~np.isin(table[ROLE.name], (TURNING_POINT, BACKSIGHT, LISTED))]
    return list(dict.fromkeys(map(str, ids)))


@dataclass(frozen=True)
class MarkChart:
    """The chart over time of the marks whose rows are chosen."""

    title: str
    histories: Histories

    def draw(self, chosen: Array, figure: Any) -> None:
        self.histories.draw(chosen, figure)


def mark_chart(task: AlgorithmTask) -> MarkChart:
    """Return the chart for the main result of a comparison."""
    result = task.result

    def in_metres(table: Table, declared: tuple[Column, ...]) -> Mapping[Column, Array]:
        return {
            column: table[column.name] * result.length_unit if column.unit == "m" else table[column.name]
            for column in declared
        }

    histories = outputs.histories_of(
        in_metres(result.output, outputs.OUTPUT.columns),
        in_metres(result.output_epochs, outputs.OUTPUT_EPOCHS.columns),
        float(task.parameters.get(LIMIT.name) or np.nan) / 1000,
    )
    return MarkChart(tr("The mark over time"), histories)

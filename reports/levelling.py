"""The chart of double runs."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from ..geodesy.arrays import Array
from ..geodesy.levelling.tolerances import allowed_misclosure
from .charts import Chart
from .colours import GREY, SERIES
from .language import tr

_NAMED_LINES = len(SERIES) - 1  # the last colour is grey


def accumulated_differences(lines: Mapping[str, tuple[Array, Array]], tolerance: float) -> Chart:
    """Return a chart of how forward plus back run add up along each line, within the tolerance.

    `lines` has, by each line's name, the distances along it and the sums, in metres. `tolerance` is in mm
    √km.
    """

    def draw(figure: Any) -> None:
        axes = figure.subplots()
        longest_first = sorted(lines.items(), key=lambda line: -line[1][0].max())
        for rank, (name, (along, total)) in enumerate(longest_first):
            look = {"label": f" {name[:40]}"} if rank < _NAMED_LINES else {"color": GREY}
            axes.plot(
                np.r_[0, along] / 1000, np.r_[0, total] * 1000, "o-", linewidth=1.2, markersize=3, **look
            )
        reach = np.linspace(0, max(along.max() for along, _ in lines.values()), 200)
        limit = 1000 * allowed_misclosure(reach, tolerance)
        axes.plot(reach / 1000, limit, "--", color=GREY, linewidth=1, label=f"±{tolerance:g} mm √km")
        axes.plot(reach / 1000, -limit, "--", color=GREY, linewidth=1)
        axes.legend(fontsize=8, loc="upper left", bbox_to_anchor=(1, 1))
        axes.set(xlabel=tr("Distance along the line [km]"), ylabel=tr("Forward plus back, summed [mm]"))

    return draw

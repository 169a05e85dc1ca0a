"""Charts of a station's sectors."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..geodesy.arrays import Array, number_keys
from ..geodesy.terrain.zones import Zones
from .charts import label_ticks
from .language import tr


def draw_rings(axes: Any, names: list[str], corrections: Array) -> None:
    """Draw a bar for each ring's terrain correction, in mGal."""
    axes.bar(names, corrections)
    axes.tick_params(axis="x", labelsize=7, rotation=90 if len(names) > 12 else 0)
    axes.set(xlabel=tr("Ring"), ylabel=tr("Terrain correction [mGal]"))


def draw_rose(title: str, zones: Zones, corrections: Array, figure: Any) -> None:
    """Draw the sectors' terrain corrections as a rose, beside the sums of its rings.

    The rings are drawn equally wide, so that the inner ones can be seen.
    """
    ring, names = number_keys(zones.ring.tolist())
    halves = figure.add_gridspec(1, 2)
    rose = figure.add_subplot(halves[0], projection="polar", theta_offset=np.pi / 2, theta_direction=-1)
    rose.grid(False)
    for number in range(len(names)):
        shares = np.repeat(corrections[ring == number], 6)
        edges = np.linspace(0, 2 * np.pi, len(shares) + 1), [number, number + 1]
        mesh = rose.pcolormesh(
            *edges, shares[None], cmap="viridis_r", vmin=0, vmax=max(corrections.max(), 1e-6)
        )
    label_ticks(rose.xaxis, np.arange(4) * np.pi / 2, ["N", "E", "S", "W"])
    rose.set_yticks([])
    figure.colorbar(mesh, ax=rose, label="mGal", shrink=0.8)
    draw_rings(figure.add_subplot(halves[1]), names, np.bincount(ring, corrections))
    figure.suptitle(title)

"""The chart of a sight over its terrain."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..geodesy.terrain.profiles import Profile
from .colours import BLUE, EARTH, GREY, RED
from .language import tr

_WATER = "#a9d6f2"
_BLOCKED = {"color": RED, "alpha": 0.55}
# Hatched, because red on blue would look like earth.
_BLOCKED_BY_WATER = {"facecolor": "none", "edgecolor": RED, "hatch": "////"}


def draw_profile(axes: Any, profile: Profile, clear_at: float, clearance: float) -> None:
    """Draw a sight's ray over the ground, with any water, voids and blocked stretches.

    The least `clearance` is marked at the distance `clear_at` from the observer. Both are in metres.
    """
    distance, ground, ray = profile.distance, profile.ground, profile.ray
    low = np.nanmin(np.r_[ground, ray])
    high = np.nanmax(np.r_[ground, ray])
    if profile.bed is not None:  # some of the water shows, but the depths do not flatten the sight
        low = max(np.nanmin(np.r_[profile.bed, low]), low - 0.4 * (high - low))
    margin = max(0.1 * (high - low), 0.5)
    axes.fill_between(distance, low - margin, ground, color=EARTH, alpha=0.7, linewidth=0)
    bed = ground if profile.bed is None else profile.bed
    axes.plot(distance, bed, color="#7a6a4a", linewidth=0.8)
    bed = np.where(np.isnan(bed), low - margin, bed)  # water of unknown depth
    has_water = (bed < ground).any()
    if has_water:
        axes.fill_between(distance, bed, ground, color=_WATER, linewidth=0, label=tr("water"))
    axes.plot(distance, ray, color=BLUE, linewidth=1.4)
    if np.isnan(ground).any():
        void = np.convolve(np.isnan(ground), [1, 1, 1], "same") > 0
        axes.fill_between(
            distance, low - margin, high + margin, void, color=GREY, alpha=0.25, label=tr("no data")
        )
    if profile.blocked.any():
        axes.fill_between(
            distance,
            ray,
            ground,
            profile.blocked,
            interpolate=True,
            linewidth=0,
            **(_BLOCKED_BY_WATER if has_water else _BLOCKED),
            label=tr("blocked"),
        )
    if np.isfinite(clear_at):
        label = tr("least clearance {:.2f} m").format(clearance)
        axes.plot(
            [clear_at], [np.interp(clear_at, distance, ray)], "o", color=BLUE, markersize=5, label=label
        )
    if axes.get_legend_handles_labels()[0]:
        axes.legend(fontsize=8, loc="upper left" if ray[-1] > ray[0] else "upper right")
    axes.set(xlim=(0, distance[-1]), ylim=(low - margin, high + 2.5 * margin))
    axes.set(xlabel=tr("Distance [m]"), ylabel=tr("Height [m]"))

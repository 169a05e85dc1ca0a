"""The chart of a sight over its terrain."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..geodesy.terrain.profiles import Profile
from ..geodesy.terrain.sightlines import GRAZING
from .colours import BLUE, EARTH, GREEN, GREY, RED
from .language import tr

_WATER = "#a9d6f2"
_LONGEST_NAME = 24
_COVER = {"color": GREEN, "alpha": 0.45, "linewidth": 0}
_OBSTACLE = {"color": RED, "markeredgecolor": "white", "markersize": 9, "zorder": 5, "clip_on": False}
_BLOCKED = {"color": RED, "alpha": 0.55}
# Hatched, because red on blue would look like earth.
_BLOCKED_BY_WATER = {"facecolor": "none", "edgecolor": RED, "hatch": "////"}


def draw_profile(
    axes: Any, profile: Profile, clear_at: float, clearance: float, ends: Sequence[str] = ()
) -> None:
    """Draw a sight's ray over the ground, with any water, trees, voids and blocked stretches.

    The least `clearance` is marked at the distance `clear_at` from the observer. Both are in metres. `ends`
    are the names of the observer and the target.
    """
    distance, ground, ray = profile.distance, profile.ground, profile.ray
    low = np.nanmin(np.r_[ground, ray])
    high = np.nanmax(np.r_[profile.surface, ray])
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
    if profile.tops is not None:
        axes.fill_between(distance, ground, profile.tops, **_COVER, label=tr("trees, buildings"))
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
            profile.surface,
            profile.blocked,
            interpolate=True,
            linewidth=0,
            **(_BLOCKED_BY_WATER if has_water else _BLOCKED),
        )
    if clearance < -GRAZING:
        top = np.interp(clear_at, distance, ray) - clearance
        label = tr("obstacle, {:.2f} m too high").format(-clearance)
        axes.plot([clear_at], [top], "X", **_OBSTACLE, label=label)
    elif np.isfinite(clear_at):
        label = tr("least clearance {:.2f} m").format(clearance)
        axes.plot(
            [clear_at], [np.interp(clear_at, distance, ray)], "o", color=BLUE, markersize=5, label=label
        )
    for name, end, side, step in zip(ends, (0, -1), ("left", "right"), (3, -3)):
        place = distance[end], ray[end]
        axes.plot(*place, "o", color=BLUE, markersize=3, clip_on=False)
        axes.annotate(name[:_LONGEST_NAME], place, (step, 8), textcoords="offset points", ha=side, fontsize=8)
    if axes.get_legend_handles_labels()[0]:
        side = "left" if ray[-1] > ray[0] else "right"
        is_level = abs(ray[-1] - ray[0]) < 0.3 * (high - low)  # then both ends' names are up there
        axes.legend(fontsize=8, loc="upper center" if is_level else f"upper {side}")
    axes.set(xlim=(0, distance[-1]), ylim=(low - margin, high + 2.5 * margin))
    axes.set(xlabel=tr("Distance [m]"), ylabel=tr("Height [m]"))

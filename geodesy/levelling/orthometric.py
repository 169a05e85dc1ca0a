"""Geopotential numbers, and dynamic, normal and orthometric heights (Mader 1954).

Gravity is in mGal, geopotential numbers in m²/s².
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..arrays import Array
from ..constants import FREE_AIR_GRADIENT, MGAL, STANDARD_DENSITY
from ..ellipsoid import mean_normal_gravity
from ..errors import InputError
from ..terrain.anomalies import cylinder, plate
from ..terrain.attraction import Pulls

REFERENCE_GRAVITY = 980_619.92  # GRS80 at 45°
# Each method, and the terrain's pulls that it needs.
METHODS = {
    "helmert": (),
    "baeschlin": (),
    "mader_plate": ("surface", "foot"),
    "mader_cylinder": ("surface", "foot"),
    "half_height": ("surface", "half"),
    "quadratic": ("surface", "half", "foot"),
    "niethammer": ("surface", "mean"),
}
_BAESCHLIN_RADIUS, _BAESCHLIN_GRAVITY = 6_370_000.0, 980_600.0
_EARTH_DENSITY = 5521.5  # Baeschlin's 5516.8 kg/m³, restated for today's G


@dataclass(frozen=True)
class PlumbLines:
    """What is known of gravity below each point. `radius` is that of the terrain behind `pulls`."""

    gravity: Array
    density: float = STANDARD_DENSITY
    pulls: Pulls | None = None
    radius: float = 30_000.0

    def __getitem__(self, index: Array) -> PlumbLines:
        pulls = self.pulls and Pulls(*(each[index] for each in vars(self.pulls).values()))
        return PlumbLines(self.gravity[index], self.density, pulls, self.radius)

    def mean_gravity(self, height: Array, method: str) -> Array:
        """Between each point and the geoid. Baeschlin's sum has no such value, and takes Helmert's."""
        helmert = self.gravity + FREE_AIR_GRADIENT * height / 2 - plate(height, self.density)
        if not METHODS[method]:
            return helmert
        if self.pulls is None:
            raise InputError(f"The method {method} needs the terrain's pulls.")
        if method == "niethammer":
            return helmert + self.pulls.surface - self.pulls.mean
        levelled = self.gravity + self.pulls.surface

        def at_depth(depth: Array, pull: Array, bounded: bool = False) -> Array:
            rock = cylinder(depth, self.density, self.radius)
            return (
                levelled
                + FREE_AIR_GRADIENT * depth
                - (rock if bounded else plate(depth, self.density))
                - rock
                - pull
            )

        half, foot = (
            at_depth(height / 2, self.pulls.half),
            at_depth(height, self.pulls.foot, method == "mader_cylinder"),
        )
        if method == "half_height":
            return half
        return (self.gravity + 4 * half + foot) / 6 if method == "quadratic" else (self.gravity + foot) / 2

    def orthometric_height(self, geopotential: Array, method: str) -> Array:
        height = geopotential / (self.gravity * MGAL)
        for _ in range(3):
            height = geopotential / (self.mean_gravity(height, method) * MGAL)
        return height


def normal_height(geopotential: Array, latitude: Array) -> Array:
    """On GRS80, from geopotential numbers in m²/s²."""
    height = np.zeros_like(geopotential)
    for _ in range(4):
        height = geopotential / (mean_normal_gravity(latitude, height) * MGAL)
    return height


@dataclass(frozen=True)
class CorrectedLine:
    """Corrections are counted from the first point, whose levelled height is taken as orthometric."""

    dynamic_correction: Array
    orthometric_correction: Array
    mean_gravity: Array
    geopotential: Array
    dynamic_height: Array
    orthometric_height: Array


def _running(steps: Array) -> Array:
    return np.r_[0, np.cumsum(steps)]


def dynamic_correction(height: Array, gravity: Array, reference_gravity: float = REFERENCE_GRAVITY) -> Array:
    """The running sum of (g - γ) / γ times each levelled difference."""
    return _running(((gravity[1:] + gravity[:-1]) / 2 / reference_gravity - 1) * np.diff(height))


def correct_line(
    height: Array,
    plumb_lines: PlumbLines,
    method: str = "helmert",
    reference_gravity: float = REFERENCE_GRAVITY,
    closure: Array | float = 0.0,
) -> CorrectedLine:
    """Correct levelled heights in line order. `closure` is added to them, as from `loop_closure`."""
    gravity, scale = plumb_lines.gravity, reference_gravity * MGAL
    dynamic = dynamic_correction(height, gravity, reference_gravity)
    start = height[0] * plumb_lines.mean_gravity(height, method)[0] * MGAL
    geopotential = start + scale * (height - height[0] + dynamic + closure)
    if method == "baeschlin":
        gradient = 2 * (1 - 1.5 * plumb_lines.density / _EARTH_DENSITY) / _BAESCHLIN_RADIUS
        steps = gradient * np.diff(height) + np.diff(gravity) / _BAESCHLIN_GRAVITY
        orthometric = height + closure - _running((height[1:] + height[:-1]) / 2 * steps)
    else:
        orthometric = plumb_lines.orthometric_height(geopotential, method)
    mean = plumb_lines.mean_gravity(orthometric, method)
    return CorrectedLine(
        dynamic, orthometric - height - closure, mean, geopotential, geopotential / scale, orthometric
    )


def misclosures(height: Array, gravity: Array, reference_gravity: float) -> tuple[float, float]:
    """Of a loop: as levelled, and with the dynamic correction. Only the second is an error."""
    observed = float(height[-1] - height[0])
    return observed, observed + float(dynamic_correction(height, gravity, reference_gravity)[-1])


def loop_closure(misclosure: float, sections: Array) -> Array:
    """Corrections that spread a misclosure by the sections' lengths, or evenly if any is unknown."""
    along = _running(sections if sections.sum() > 0 else np.ones(len(sections)))
    return -misclosure * along / along[-1]


def long_sections(sections: Array, factor: float = 5.0) -> Array:
    """The sections that are `factor` times as long as is usual among the ten nearest."""
    known = np.flatnonzero(sections > 0)
    if len(known) < 3:
        return known[:0]
    windows = sliding_window_view(np.pad(sections[known], 5, constant_values=np.nan), 11)
    return known[sections[known] > factor * np.nanmedian(np.delete(windows, 5, axis=1), axis=1)]

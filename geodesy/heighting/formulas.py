"""Height differences from zenith distances. k is the Earth's radius over the ray's."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Array
from ..constants import STANDARD_K

FORMULAS = ("exact", "helmert", "haidl", "classic", "haidl_short")
SLOPE, LEVEL, DATUM = range(3)
STEEP = np.sin(np.pi / 10)  # Zeger's limit for heights from distances: 20 gon from the horizon
_HOURS_FROM_NOON = (0, 2, 3, 3 + 2 / 3, 4 + 1 / 3, 5, 5.5, 6, 6 + 1 / 3, 6 + 2 / 3, 7)


@dataclass(frozen=True)
class SightErrors:
    """Standard deviations. `marks` is that of instrument minus target height."""

    angle: Array
    distance: Array
    marks: Array


@dataclass(frozen=True)
class SightGeometry:
    """Sights with zenith distances from the ellipsoid's normal.

    `kind` says what `distance` is: the SLOPE distance from instrument to target, the arc at the LEVEL of
    the observer's mark, or the arc on the DATUM.
    """

    zenith: Array
    distance: Array
    kind: Array | int
    radius: Array | float
    instrument_height: Array | float = 0.0
    target_height: Array | float = 0.0

    def __getitem__(self, index: Array) -> SightGeometry:
        return SightGeometry(
            *(np.broadcast_to(each, self.zenith.shape)[index] for each in vars(self).values())
        )

    def chord(self, k: Array | float, observer_height: Array | float = 0.0) -> Array:
        """The slope distance from instrument to target; NaN where the ray cannot reach the target."""
        mark = self.radius + observer_height
        angle = self.distance / np.where(self.kind == DATUM, self.radius, mark)
        chord = self.distance
        for _ in range(4):
            sine = np.sin(self.zenith + self.refraction_angle(k, chord) - angle)
            from_arc = (mark + self.instrument_height) * np.sin(angle) / np.where(sine > 0, sine, np.nan)
            chord = np.where(self.kind == SLOPE, self.distance, from_arc)
        return chord

    def refraction_angle(self, k: Array | float, chord: Array) -> Array:
        sine = k * chord / (2 * self.radius)
        return np.arcsin(np.where(np.abs(sine) < 1, sine, np.nan))

    def height_difference(
        self, k: Array | float, observer_height: Array | float = 0.0, formula: str = "exact"
    ) -> Array:
        """Target's mark minus observer's mark."""
        z, radius, chord = self.zenith, self.radius, self.chord(k, observer_height)
        origin, straight = (
            radius + observer_height + self.instrument_height,
            z + self.refraction_angle(k, chord),
        )
        up, across = chord * np.cos(straight), chord * np.sin(straight)
        arc = np.where(
            self.kind == LEVEL, self.distance, np.arctan2(across, origin + up) * (radius + observer_height)
        )
        half_angle = arc / (2 * radius)
        if formula == "exact":
            rise = (chord**2 + 2 * origin * up) / (np.hypot(across, origin + up) + origin)
        elif formula == "helmert":
            rise = arc / np.tan(z) + arc * half_angle * (1 + np.cos(z) ** 2 - k) / np.sin(z) ** 2
        elif formula == "haidl":
            rise = arc * np.cos(z - (1 - k) * half_angle) / np.sin(z - (2 - k) * half_angle)
        elif formula == "haidl_short":
            rise = arc / np.tan(z - (1 - k) * half_angle)
        elif formula == "classic":
            from_slope = chord * np.cos(z) + chord**2 * np.sin(z) * (np.sin(z) - k) / (2 * radius)
            rise = np.where(self.kind == SLOPE, from_slope, arc / np.tan(z) + (1 - k) * arc * half_angle)
        else:
            raise ValueError(f"The formula must be one of {FORMULAS}.")
        return rise + self.instrument_height - self.target_height

    def per_k(self, k: Array | float, observer_height: Array | float = 0.0, formula: str = "exact") -> Array:
        """How the height difference changes with k."""
        more, less = (self.height_difference(k + step, observer_height, formula) for step in (0.5, -0.5))
        return more - less

    def error(self, errors: SightErrors, k: Array | float = STANDARD_K, sd_k: Array | float = 0.0) -> Array:
        """The height difference's standard deviation: Wunderlich's budget (2,22)."""
        rise = self.height_difference(k)
        per_angle = (replace(self, zenith=self.zenith + 1e-7).height_difference(k) - rise) / 1e-7
        per_metre = (replace(self, distance=self.distance + 0.01).height_difference(k) - rise) / 0.01
        terms = per_angle * errors.angle, per_metre * errors.distance, self.per_k(k) * sd_k, errors.marks
        return np.sqrt(sum(term**2 for term in terms))


def true_zenith(rise: Array, arc: Array, radius: Array, observer_height: Array) -> tuple[Array, Array]:
    """Zenith distance and length of the straight line that climbs `rise` over an arc on the datum."""
    angle, target = arc / radius, radius + observer_height + rise
    across, up = target * np.sin(angle), rise - 2 * target * np.sin(angle / 2) ** 2
    return np.arctan2(across, up), np.hypot(across, up)


def rise_from_distances(
    slope: Array, arc: Array, radius: Array, upward: Array, sd_slope: Array, sd_arc: Array
) -> tuple[Array, Array]:
    """Height difference (3,40) and its error (3,41) from a slope distance and the arc at the observer's
    level, on a sphere of that level's `radius`. NaN for sights too flat for it."""
    half_angle = arc / (2 * radius)
    chord = 2 * radius * np.sin(half_angle)
    square = slope**2 - (chord * np.cos(half_angle)) ** 2
    root = np.sqrt(np.where(square >= (STEEP * slope) ** 2, square, np.nan))
    return np.where(upward, root, -root) - chord * np.sin(half_angle), np.hypot(
        slope * sd_slope, arc * sd_arc
    ) / root


def hartl_k(mean_height: Array) -> Array:
    return 0.1470 - 0.000008 * mean_height


def haidl_k(hour: Array) -> Array:
    """Haidl's Table 2, for a summer day from 5 to 19 h local solar time; NaN outside it."""
    return np.interp(np.abs(hour - 12), _HOURS_FROM_NOON, np.linspace(0.10, 0.20, 11), right=np.nan)

"""Geopotential numbers, and dynamic, normal and orthometric heights (Mader 1954).

Heights are in metres, gravity in mGal, geopotential numbers in m²/s². NaN gives NaN results.
"""

from __future__ import annotations

from dataclasses import dataclass, fields

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from .. import checks
from ..arrays import Array
from ..constants import FREE_AIR_GRADIENT, MGAL, STANDARD_DENSITY
from ..ellipsoid import mean_normal_gravity, normal_gravity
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
_BAESCHLIN_RADIUS = 6_370_000.0
_BAESCHLIN_GRAVITY = 980_600.0
_EARTH_DENSITY = 5521.5  # Baeschlin's 5516.8 kg/m³, restated for today's G
_NEIGHBOURS = 5  # sections on either side, with which one is compared


def _check_gravity(gravity: Array | float, name: str) -> None:
    checks.check_within(gravity, name, 900_000, 1_000_000, "Give the whole value in mGal, such as 980620.")


def _as_finite(values: Array | float, name: str) -> Array:
    """Convert `values` to numbers, which may be NaN but not infinite."""
    numbers = checks.as_numbers(values, name)
    checks.check_finite(numbers, name, unknown=True)
    return numbers


def _pulls_by_name(pulls: Pulls) -> dict[str, Array]:
    return {field.name: getattr(pulls, field.name) for field in fields(pulls)}


@dataclass(frozen=True)
class PlumbLines:
    """What is known of gravity below each point.

    `gravity` is observed at the points, in mGal, and `density` is the rock's in kg/m³. `pulls` are the
    terrain's at the same points, out to `radius` metres.
    """

    gravity: Array
    density: float = STANDARD_DENSITY
    pulls: Pulls | None = None
    radius: float = 30_000.0

    def __post_init__(self) -> None:
        gravity = checks.as_numbers(self.gravity, "gravity")
        _check_gravity(gravity, "gravity")
        radius = checks.as_number(self.radius, "radius")
        checks.check_positive(radius, "radius")
        checks.store(self, gravity=gravity, density=checks.as_density(self.density), radius=radius)
        if self.pulls is not None:
            checks.check_type(self.pulls, "pulls", Pulls)
            pulls = {name: _as_finite(pull, name) for name, pull in _pulls_by_name(self.pulls).items()}
            checks.common_shape(gravity=gravity, **pulls)
            checks.store(self, pulls=Pulls(**pulls))

    @property
    def shape(self) -> tuple[int, ...]:
        """The shape of the points' arrays; () if single numbers stand for all."""
        pulls = {} if self.pulls is None else _pulls_by_name(self.pulls)
        return checks.common_shape(gravity=self.gravity, **pulls)

    def __getitem__(self, index: Array) -> PlumbLines:
        shape = self.shape or (1,)
        if not isinstance(index, tuple):  # which picks along several axes
            index = checks.as_selection(index, "index", shape[0], from_end=True)

        def pick(values: Array) -> Array:
            return np.broadcast_to(values, shape)[index]

        pulls = None
        if self.pulls is not None:
            pulls = Pulls(**{name: pick(pull) for name, pull in _pulls_by_name(self.pulls).items()})
        return PlumbLines(pick(self.gravity), self.density, pulls, self.radius)

    def _per_point(self, values: Array, name: str) -> Array:
        numbers = _as_finite(values, name)
        checks.broadcast_shape(**{name: numbers}, gravity=np.broadcast_to(self.gravity, self.shape))
        return numbers

    def mean_gravity(self, height: Array, method: str) -> Array:
        """Return mean gravity in mGal between the geoid and each point at `height` metres. Mader (1954).

        `method` is one of METHODS. Baeschlin's sum has no such value, and takes Helmert's.
        """
        checks.check_choice(method, "method", METHODS)
        height = self._per_point(height, "height")
        helmert = self.gravity + FREE_AIR_GRADIENT * height / 2 - plate(height, self.density)
        if not METHODS[method]:
            return helmert
        pulls = self.pulls
        if pulls is None:
            raise InputError(f"The method {method} needs the terrain's pulls. Give `pulls`, or use helmert.")
        if method == "niethammer":
            return helmert + pulls.surface - pulls.mean

        without_terrain = self.gravity + pulls.surface

        def at_depth(depth: Array, pull: Array, bounded: bool = False) -> Array:
            # The rock above that depth no longer pulls down, and pulls up instead.
            upward = cylinder(depth, self.density, self.radius)
            downward = upward if bounded else plate(depth, self.density)
            return without_terrain + FREE_AIR_GRADIENT * depth - downward - upward - pull

        half = at_depth(height / 2, pulls.half)
        if method == "half_height":
            return half
        foot = at_depth(height, pulls.foot, bounded=method == "mader_cylinder")
        if method == "quadratic":
            return (self.gravity + 4 * half + foot) / 6
        return (self.gravity + foot) / 2

    def orthometric_height(self, geopotential: Array, method: str) -> Array:
        """Divide each point's `geopotential` number, in m²/s², by its mean gravity to give metres.

        `method` is one of METHODS.
        """
        geopotential = self._per_point(geopotential, "geopotential")
        height = geopotential / (self.gravity * MGAL)
        for _ in range(3):  # mean gravity depends on the height, but weakly
            height = geopotential / (self.mean_gravity(height, method) * MGAL)
        return height

    def height_error(self, height: Array, method: str, sd_gravity: Array, sd_density: float) -> Array:
        """Return the error in metres that mean gravity, by a `method`, gives each orthometric `height`.

        `sd_gravity` is in mGal, and `sd_density` in kg/m³. The levelling's own error is not in it. Mader
        (1954).
        """
        mean_gravity = self.mean_gravity(height, method)
        of_rock = mean_gravity - self.gravity - FREE_AIR_GRADIENT * height / 2  # it grows with the density
        return np.abs(height) / mean_gravity * np.hypot(sd_gravity, of_rock * sd_density / self.density)


def normal_orthometric_correction(height: Array, start_latitude: Array, end_latitude: Array) -> Array:
    """Return what stands in for the orthometric correction without gravity, to be added, in metres.

    The sections lie at the mean `height`, and run from `start_latitude` to `end_latitude`, in degrees. The
    normal level surfaces converge toward the poles: -H Δγ / γ.
    """
    before = normal_gravity(start_latitude, height / 2)
    after = normal_gravity(end_latitude, height / 2)
    return -height * (after - before) / ((before + after) / 2)


def normal_height(geopotential: Array, latitude: Array) -> Array:
    """Return normal heights on GRS80 in metres, from `geopotential` in m²/s² and `latitude` in degrees."""
    geopotential = _as_finite(geopotential, "geopotential")
    latitude = checks.as_latitudes(latitude)
    height = np.zeros(checks.broadcast_shape(geopotential=geopotential, latitude=latitude))
    for _ in range(4):
        height = geopotential / (mean_normal_gravity(latitude, height) * MGAL)
    return height


@dataclass(frozen=True)
class CorrectedLine:
    """The corrections and heights at each point of a levelled line.

    Corrections are counted from the first point, whose levelled height is taken as orthometric.
    """

    dynamic_correction: Array
    orthometric_correction: Array
    mean_gravity: Array
    geopotential: Array
    dynamic_height: Array
    orthometric_height: Array


def _running_sum(steps: Array) -> Array:
    return np.r_[0, np.cumsum(steps)]


def dynamic_correction(height: Array, gravity: Array, reference_gravity: float = REFERENCE_GRAVITY) -> Array:
    """Return the dynamic correction from a line's first point to each, to be added, in metres.

    It is the running sum of (g - γ) / γ times each difference of the levelled `height`. `gravity` g and
    `reference_gravity` γ are in mGal.
    """
    section_gravity = (gravity[1:] + gravity[:-1]) / 2
    return _running_sum((section_gravity / reference_gravity - 1) * np.diff(height))


def _baeschlin_correction(height: Array, gravity: Array, density: float) -> Array:
    """Return Baeschlin's orthometric correction from the first point to each, in metres."""
    gradient = 2 * (1 - 1.5 * density / _EARTH_DENSITY) / _BAESCHLIN_RADIUS
    steps = gradient * np.diff(height) + np.diff(gravity) / _BAESCHLIN_GRAVITY
    section_height = (height[1:] + height[:-1]) / 2
    return -_running_sum(section_height * steps)


def correct_line(
    height: Array,
    plumb_lines: PlumbLines,
    method: str = "helmert",
    reference_gravity: float = REFERENCE_GRAVITY,
    closure: Array | float = 0.0,
) -> CorrectedLine:
    """Turn a line's levelled heights into dynamic and orthometric ones. Mader (1954).

    `height` [points] is in line order, and `plumb_lines` are those of the same points. `method` is one of
    METHODS. `reference_gravity` scales the dynamic heights. `closure` is added to the heights, as from
    `loop_closure`.
    """
    height = checks.as_vector(height, "height")
    if not len(height):
        raise InputError("`height` is empty. Give the levelled height of each point of the line.")
    checks.check_type(plumb_lines, "plumb_lines", PlumbLines)
    gravity = np.broadcast_to(plumb_lines.gravity, plumb_lines.shape)
    gravity = checks.one_or_each(gravity, "gravity", len(height))
    closure = checks.one_or_each(_as_finite(closure, "closure"), "closure", len(height))
    reference_gravity = checks.as_number(reference_gravity, "reference_gravity")
    _check_gravity(reference_gravity, "reference_gravity")

    start = height[0] * plumb_lines.mean_gravity(height, method)[0] * MGAL
    scale = reference_gravity * MGAL
    dynamic = dynamic_correction(height, gravity, reference_gravity)
    geopotential = start + scale * (height - height[0] + dynamic + closure)
    if method == "baeschlin":
        orthometric = height + closure + _baeschlin_correction(height, gravity, plumb_lines.density)
    else:
        orthometric = plumb_lines.orthometric_height(geopotential, method)
    return CorrectedLine(
        dynamic_correction=dynamic,
        orthometric_correction=orthometric - height - closure,
        mean_gravity=plumb_lines.mean_gravity(orthometric, method),
        geopotential=geopotential,
        dynamic_height=geopotential / scale,
        orthometric_height=orthometric,
    )


def misclosures(height: Array, gravity: Array, reference_gravity: float) -> tuple[float, float]:
    """Return a loop's misclosure in metres: as levelled, and with the dynamic correction.

    Only the second is an error. The levelled `height` and `gravity` are per point, with the first point again
    at the end. Gravity and `reference_gravity` are in mGal.
    """
    observed = float(height[-1] - height[0])
    return observed, observed + float(dynamic_correction(height, gravity, reference_gravity)[-1])


def loop_closure(misclosure: float, sections: Array) -> Array:
    """Return each point's correction that takes out a `misclosure`, in metres.

    It is spread by the lengths of the `sections`, or evenly if any is unknown.
    """
    shares = sections if sections.sum() > 0 else np.ones(len(sections))
    along = _running_sum(shares)
    return -misclosure * along / along[-1]


def long_sections(sections: Array, factor: float = 5.0) -> Array:
    """Return the indices of the `sections` over `factor` times the median length of the ten nearest."""
    known = np.flatnonzero(sections > 0)
    if len(known) < 3:
        return known[:0]
    padded = np.pad(sections[known], _NEIGHBOURS, constant_values=np.nan)
    windows = sliding_window_view(padded, 2 * _NEIGHBOURS + 1)
    usual = np.nanmedian(np.delete(windows, _NEIGHBOURS, axis=1), axis=1)
    return known[sections[known] > factor * usual]


def normal_orthometric_line(height: Array, latitude: Array) -> Array:
    """Return the normal-orthometric correction from a line's first point to each, in metres.

    The points' `height` is in metres, and their `latitude` in degrees.
    """
    return _running_sum(
        normal_orthometric_correction((height[1:] + height[:-1]) / 2, latitude[:-1], latitude[1:])
    )

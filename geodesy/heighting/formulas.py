"""Height differences from zenith distances. k is the Earth's radius over the ray's."""

from __future__ import annotations

import copy
from dataclasses import dataclass, fields

import numpy as np

from .. import checks
from ..arrays import Array
from ..constants import STANDARD_K
from ..errors import InputError

FORMULAS = ("exact", "helmert", "haidl", "classic", "haidl_short")
SLOPE, LEVEL, DATUM = range(3)
STEEP = np.sin(np.pi / 10)  # Zeger's limit for heights from distances: 20 gon from the horizon
_ZENITH_MARGIN = 0.01  # a deflection may carry a vertical sight just past the zenith or the nadir
_ANGLE_STEP = 1e-7  # radians, for numerical derivatives
_DISTANCE_STEP = 0.01  # metres, likewise
_HOURS_FROM_NOON = (0, 2, 3, 3 + 2 / 3, 4 + 1 / 3, 5, 5.5, 6, 6 + 1 / 3, 6 + 2 / 3, 7)


@dataclass(frozen=True)
class SightErrors:
    """Standard deviations, each one number or one per sight; NaN where unknown.

    `angle` is that of the zenith distance in radians, `distance` that of the distance in metres, and
    `marks` that of instrument minus target height in metres.
    """

    angle: Array
    distance: Array
    marks: Array

    def __post_init__(self) -> None:
        values = {name: checks.as_numbers(given, name) for name, given in _by_name(self).items()}
        checks.broadcast_shape(**values)
        for name, sd in values.items():
            checks.check_not_negative(sd, name)
        checks.store(self, **values)
        checks.refuse_values(self.angle >= 1, self.angle, "angle", "Give it in radians: 1″ is 4.85e-6.")


def _by_name(record: SightErrors | SightGeometry) -> dict[str, Array]:
    return {field.name: getattr(record, field.name) for field in fields(record)}


def _as_kinds(kind: Array | int) -> Array | int:
    """Convert `kind` to SLOPE, LEVEL or DATUM, one or one per sight."""
    try:
        kinds = checks.as_indices(kind, "kind", DATUM + 1)
    except InputError as error:
        remedy = "Give these constants of `heighting.formulas`, not their names as text."
        raise InputError(f"`kind` must be SLOPE, LEVEL or DATUM. {remedy}") from error
    return kinds if kinds.ndim else int(kinds)


@dataclass(frozen=True)
class SightGeometry:
    """Sights. Each field is one number or one per sight, and NaN gives NaN results.

    `zenith` is in radians from the ellipsoid's normal, in the first face. `kind` says what `distance` is:
    the SLOPE distance from instrument to target, the arc at the LEVEL of the observer's mark, or the arc on
    the DATUM. `radius` is the Earth's along the sight. All lengths are in metres.

    In the methods, `k` is the refraction coefficient and `observer_height` the height of the observer's
    mark above the datum, again one number or one per sight.
    """

    zenith: Array
    distance: Array
    kind: Array | int
    radius: Array | float
    instrument_height: Array | float = 0.0
    target_height: Array | float = 0.0

    def __post_init__(self) -> None:
        for name in ("zenith", "distance", "radius", "instrument_height", "target_height"):
            checks.store(self, **{name: checks.as_numbers(getattr(self, name), name)})
        checks.store(self, kind=_as_kinds(self.kind))
        checks.broadcast_shape(**_by_name(self))
        remedy = "Give radians from 0 to π, not degrees, gon or a reading in the second face."
        checks.check_within(self.zenith, "zenith", -_ZENITH_MARGIN, np.pi + _ZENITH_MARGIN, remedy)
        checks.check_not_negative(self.distance, "distance")
        checks.check_earth_radius(self.radius)
        checks.check_finite(self.instrument_height, "instrument_height", unknown=True)
        checks.check_finite(self.target_height, "target_height", unknown=True)

    @property
    def shape(self) -> tuple[int, ...]:
        """The shape of the sights' arrays; () if every field is a single number."""
        return checks.broadcast_shape(**_by_name(self))

    def __getitem__(self, index: Array) -> SightGeometry:
        shape = self.shape or (1,)
        if not isinstance(index, tuple):  # which picks along several axes
            index = checks.as_selection(index, "index", shape[0], from_end=True)
        picked = {name: np.broadcast_to(values, shape)[index] for name, values in _by_name(self).items()}
        return self._with(**picked)

    def _with(self, **changes: Array) -> SightGeometry:
        """Return a copy with values that need no second check."""
        changed = copy.copy(self)
        checks.store(changed, **changes)
        return changed

    def _per_sight(self, values: Array | float, name: str) -> Array:
        numbers = checks.as_numbers(values, name)
        if numbers.ndim:
            checks.broadcast_shape(**{name: numbers}, **_by_name(self))
        return numbers

    def _arguments(self, k: Array | float, height: Array | float) -> tuple[Array, Array, tuple[int, ...]]:
        """Return `k` and the observer's height as numbers, and the shape of the result."""
        ks = checks.as_numbers(k, "k")
        heights = checks.as_numbers(height, "observer_height")
        return ks, heights, checks.broadcast_shape(k=ks, observer_height=heights, **_by_name(self))

    @property
    def _all_slope(self) -> bool:
        return bool(np.all(self.kind == SLOPE))

    def chord(self, k: Array | float, observer_height: Array | float = 0.0) -> Array:
        """Return the slope distance from instrument to target in metres, for `k` and `observer_height`.

        It is NaN where the ray cannot reach the target.
        """
        k, observer_height, shape = self._arguments(k, observer_height)
        return np.full(shape, self._chord(k, observer_height))

    def _chord(self, k: Array, observer_height: Array) -> Array:
        """Return the slope distance, found by the law of sines where the distance is an arc."""
        if self._all_slope:
            return self.distance
        mark_radius = self.radius + observer_height
        central_angle = self.distance / np.where(self.kind == DATUM, self.radius, mark_radius)
        across = (mark_radius + self.instrument_height) * np.sin(central_angle)
        chord = self.distance
        for _ in range(4):  # the law of sines needs the refraction angle, and that needs the chord
            sine = np.sin(self.zenith + self._refraction_angle(k, chord) - central_angle)
            from_arc = across / np.where(sine > 0, sine, np.nan)
            chord = np.where(self.kind == SLOPE, self.distance, from_arc)
        return chord

    def refraction_angle(self, k: Array | float, chord: Array) -> Array:
        """Return the true minus the observed zenith distance in radians, for the coefficient `k`.

        sin δ = k d / 2R, for the `chord` d in metres.
        """
        k = self._per_sight(k, "k")
        chord = self._per_sight(chord, "chord")
        checks.broadcast_shape(k=k, chord=chord)
        checks.check_not_negative(chord, "chord")
        return self._refraction_angle(k, chord)

    def _refraction_angle(self, k: Array, chord: Array) -> Array:
        sine = k * chord / (2 * self.radius)
        return np.arcsin(np.where(np.abs(sine) < 1, sine, np.nan))

    def height_difference(
        self, k: Array | float, observer_height: Array | float = 0.0, formula: str = "exact"
    ) -> Array:
        """Return the height of the target's mark minus the observer's, in metres.

        `k` is the refraction coefficient, and `observer_height` in metres above the datum. `formula` is one
        of FORMULAS, which docs/heighting.md gives.
        """
        checks.check_choice(formula, "formula", FORMULAS)
        k, observer_height, shape = self._arguments(k, observer_height)
        chord = self._chord(k, observer_height)
        mark_radius = self.radius + observer_height
        origin = mark_radius + self.instrument_height
        chord_zenith = self.zenith + self._refraction_angle(k, chord)
        up = chord * np.cos(chord_zenith)
        across = chord * np.sin(chord_zenith)
        if formula == "exact":
            # The difference of the two radii, written so that no digits cancel.
            rise = (chord**2 + 2 * origin * up) / (np.hypot(across, origin + up) + origin)
        else:
            central_angle = np.arctan2(across, origin + up)
            arc = np.where(self.kind == LEVEL, self.distance, central_angle * mark_radius)
            rise = self._approximate_rise(formula, k, chord, arc)
        between_marks = rise + self.instrument_height - self.target_height
        return between_marks if np.shape(between_marks) == shape else np.full(shape, between_marks)

    def _approximate_rise(self, formula: str, k: Array, chord: Array, arc: Array) -> Array:
        """Return the rise from instrument to target by a classical formula.

        `arc` is at the observer's level.
        """
        z = self.zenith
        half_angle = arc / (2 * self.radius)
        if formula == "helmert":
            return arc / np.tan(z) + arc * half_angle * (1 + np.cos(z) ** 2 - k) / np.sin(z) ** 2
        if formula == "haidl":
            return arc * np.cos(z - (1 - k) * half_angle) / np.sin(z - (2 - k) * half_angle)
        if formula == "haidl_short":
            return arc / np.tan(z - (1 - k) * half_angle)
        from_slope = chord * np.cos(z) + chord**2 * np.sin(z) * (np.sin(z) - k) / (2 * self.radius)
        if self._all_slope:
            return from_slope
        from_arc = arc / np.tan(z) + (1 - k) * arc * half_angle
        return np.where(self.kind == SLOPE, from_slope, from_arc)

    def per_k(self, k: Array | float, observer_height: Array | float = 0.0, formula: str = "exact") -> Array:
        """Return the height difference's derivative by `k`, in metres per unit; it is negative.

        `observer_height` and `formula` are as in `height_difference`.
        """
        k = checks.as_numbers(k, "k")
        more = self.height_difference(k + 0.5, observer_height, formula)
        less = self.height_difference(k - 0.5, observer_height, formula)
        return more - less

    def per_angle(self, k: Array | float) -> Array:
        """Return the height difference's derivative by the zenith distance at `k`, in metres per radian."""
        tilted = self._with(zenith=self.zenith + _ANGLE_STEP)
        return (tilted.height_difference(k) - self.height_difference(k)) / _ANGLE_STEP

    def per_distance(self, k: Array | float) -> Array:
        """Return the height difference's derivative by the distance at `k`, in metres per metre."""
        longer = self._with(distance=self.distance + _DISTANCE_STEP)
        return (longer.height_difference(k) - self.height_difference(k)) / _DISTANCE_STEP

    def error(self, errors: SightErrors, k: Array | float = STANDARD_K, sd_k: Array | float = 0.0) -> Array:
        """Return the height difference's standard deviation in metres. Wunderlich (1985), eq. 2,22.

        It comes from the observations' `errors`, and from `sd_k`, the error of `k`.
        """
        checks.check_type(errors, "errors", SightErrors)
        sd_k = checks.as_numbers(sd_k, "sd_k")
        checks.check_not_negative(sd_k, "sd_k")
        per_angle = self.per_angle(k)
        checks.broadcast_shape(sights=per_angle, sd_k=sd_k, **_by_name(errors))
        per_metre = self.per_distance(k)
        per_k = self.per_k(k) if np.any(sd_k) else 0.0
        terms = per_angle * errors.angle, per_metre * errors.distance, per_k * sd_k, errors.marks
        return np.sqrt(sum(term**2 for term in terms))


def true_zenith(rise: Array, arc: Array, radius: Array, observer_height: Array) -> tuple[Array, Array]:
    """Return the zenith distance in radians and the length of the straight line that climbs `rise`.

    `arc` is on the datum, whose `radius` is the Earth's, and `observer_height` is above it. Lengths are in
    metres, one per sight.
    """
    central_angle = arc / radius
    target_radius = radius + observer_height + rise
    across = target_radius * np.sin(central_angle)
    up = rise - 2 * target_radius * np.sin(central_angle / 2) ** 2
    return np.arctan2(across, up), np.hypot(across, up)


def rise_from_distances(
    slope: Array, arc: Array, radius: Array, upward: Array, sd_slope: Array, sd_arc: Array
) -> tuple[Array, Array]:
    """Return the height difference and its error from two distances; NaN for sights too flat for it.

    `slope` is the slope distance, `arc` that at the observer's level, and `radius` that level's. They and the
    errors `sd_slope` and `sd_arc` are in metres per sight. `upward` gives the sign. Wunderlich (1985), eqs.
    3,40 and 3,41.
    """
    half_angle = arc / (2 * radius)
    chord = 2 * radius * np.sin(half_angle)
    square = slope**2 - (chord * np.cos(half_angle)) ** 2
    root = np.sqrt(np.where(square >= (STEEP * slope) ** 2, square, np.nan))
    rise = np.where(upward, root, -root) - chord * np.sin(half_angle)
    sd_rise = np.hypot(slope * sd_slope, arc * sd_arc) / root
    return rise, sd_rise


def hartl_k(mean_height: Array) -> Array:
    """Return Hartl's refraction coefficient for a sight's `mean_height` in metres."""
    return 0.1470 - 0.000008 * mean_height


def haidl_k(hour: Array) -> Array:
    """Return k on a summer day at an `hour` of local solar time from 5 to 19; NaN at other hours.

    Haidl (1924), Table 2.
    """
    return np.interp(np.abs(hour - 12), _HOURS_FROM_NOON, np.linspace(0.10, 0.20, 11), right=np.nan)

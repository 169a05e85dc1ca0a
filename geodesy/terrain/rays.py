"""The geometry of sight rays above the ellipsoid."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .. import checks
from ..arrays import Array
from ..errors import InputError, refuse
from ..positions import Positions, travel

SHORTEST_SIGHT = 0.01  # metres


@dataclass(frozen=True)
class Rays:
    """Circular rays of radius R/k along geodesics. `t` runs from 0 at the observer to 1 at the target.

    The height is start + rise t - t (1 - t) (sag + skew (1 - 2t)), which is the circle to third order.
    Every field is [rays]. `longitude`, `latitude` (WGS84 degrees) and `azimuth` (radians) are the
    observer's; `length` is at sea level, and like the Earth's `radius` and the heights in metres.
    """

    longitude: Array
    latitude: Array
    azimuth: Array
    length: Array
    radius: Array
    start_height: Array
    rise: Array
    k: Array
    sag: Array
    skew: Array
    lift: Array  # by how much `sag` shrinks per unit of k

    def __post_init__(self) -> None:
        arrays = {name: checks.as_vector(values, name) for name, values in vars(self).items()}
        checks.check_lengths(**arrays)
        checks.store(self, **arrays)
        checks.as_latitudes(self.latitude)
        checks.check_positive(self.length, "length", unknown=False)

    @classmethod
    def between(
        cls,
        positions: Positions,
        start: Array,
        end: Array,
        start_height: Array,
        end_height: Array,
        k: Array | float,
        lines: tuple[Array, Array] | None = None,
    ) -> Rays:
        """Make rays from the points `start` to the points `end`, which are indices into `positions`.

        `start_height` and `end_height` are in metres above sea level, and include instrument and target. `k`
        is the refraction coefficient. Each argument is [rays], or one value for all. `lines` are the lengths
        and azimuths, if the caller has them already.
        """
        checks.check_type(positions, "positions", Positions, "Make them with Positions.of.")
        start, end = _as_ends(start, end, np.size(positions.x))
        start_height = checks.as_measured_each(start_height, "start_height", len(start))
        rise = checks.as_measured_each(end_height, "end_height", len(start)) - start_height
        k = checks.as_measured_each(k, "k", len(start)).copy()
        length, azimuth = positions.between(start, end) if lines is None else _as_lines(lines, len(start))
        unknown = ~(length >= SHORTEST_SIGHT) | np.isnan(azimuth + rise + k)
        refuse(unknown, "a sight needs two positions and heights.")

        radius = positions.radius(start, end, azimuth)
        angle = length / radius
        middle_radius = radius + start_height + rise / 2
        level_arc = angle * middle_radius
        lift = np.hypot(level_arc, rise) ** 3 / (2 * radius * level_arc)
        return cls(
            longitude=positions.longitude[start],
            latitude=positions.latitude[start],
            azimuth=azimuth,
            length=length,
            radius=radius,
            start_height=start_height,
            rise=rise,
            k=k,
            sag=angle * level_arc / 2 + rise**2 / middle_radius - k * lift,
            skew=-(5 - 9 * k + 3 * k**2) / 12 * angle**2 * rise,
            lift=lift,
        )

    def __len__(self) -> int:
        return len(self.length)

    def _as_places(self, ray: Array | int, t: Array) -> tuple[Array, Array]:
        index = checks.as_indices(ray, "ray", len(self))
        t = checks.as_measured(t, "t")
        checks.common_shape(ray=index, t=t)
        return index, t

    def height(self, ray: Array | int, t: Array) -> Array:
        """Return the height in metres above sea level of the rays with the indices `ray`, at `t`.

        The two broadcast.
        """
        return ray_height(self, *self._as_places(ray, t))

    def position(self, ray: Array | int, t: Array) -> list[Array]:
        """Return the WGS84 longitude and latitude of the rays with the indices `ray`, at `t`.

        The two broadcast.
        """
        ray, t = self._as_places(ray, t)
        return travel(self.longitude[ray], self.latitude[ray], self.azimuth[ray], t * self.length[ray])


def ray_height(rays: Rays, ray: Array, t: Array) -> Array:
    """Return the height of the `rays` with the indices `ray` at `t`, without checks, for inner loops."""
    bow = t * (1 - t) * (rays.sag[ray] + rays.skew[ray] * (1 - 2 * t))
    return rays.start_height[ray] + rays.rise[ray] * t - bow


def check_rays(rays: object) -> None:
    """Refuse `rays` that are no Rays."""
    checks.check_type(rays, "rays", Rays, "Make them with Rays.between.")


def _as_ends(start: Array, end: Array, points: int) -> tuple[Array, Array]:
    start = checks.one_dimensional(checks.as_indices(start, "start", points), "start")
    end = checks.one_dimensional(checks.as_indices(end, "end", points), "end")
    shape = checks.common_shape(start=start, end=end)
    return np.broadcast_to(start, shape), np.broadcast_to(end, shape)


def _as_lines(lines: tuple[Array, Array], count: int) -> tuple[Array, Array]:
    """Convert `lines` to `count` lengths and as many azimuths."""
    try:
        length, azimuth = lines
    except (TypeError, ValueError) as error:
        raise InputError("`lines` must be a pair. Give the lengths and the azimuths.") from error
    length = checks.as_measured_each(length, "lines[0]", count)
    azimuth = checks.as_measured_each(azimuth, "lines[1]", count)
    return length, azimuth

"""The pull and potential of rings of uniform rock, on their axis and in closed form.

Heights and radii are in metres, and all arguments broadcast. The rock reaches from `bottom` to `top`, and
counts as missing if that is downward. Results are per radian of azimuth and per unit of G times density.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Union

import numpy as np

from ..arrays import Array

_Lengths = Union[Array, float]


def _angle_term(up: _Lengths, across: _Lengths) -> Array:
    """Return across² asinh(up / across), which vanishes on the axis."""
    return across**2 * np.arcsinh(up / np.maximum(across, 1e-9))


@dataclass(frozen=True)
class FlatRings:
    """Rings on a flat Earth, between the radii `inner` and `outer`."""

    inner: Array
    outer: Array

    def _sheet(self, up: _Lengths) -> Array:
        return np.hypot(self.outer, up) - np.hypot(self.inner, up)

    def _sheet_integral(self, up: _Lengths) -> Array:
        return (up * self._sheet(up) + _angle_term(up, self.outer) - _angle_term(up, self.inner)) / 2

    def pull(self, bottom: _Lengths, top: _Lengths, height: _Lengths) -> Array:
        """Return the upward pull at `height` of the rock from `bottom` to `top`."""
        return self._sheet(bottom - height) - self._sheet(top - height)

    def potential(self, bottom: _Lengths, top: _Lengths, height: _Lengths) -> Array:
        """Return the potential at `height` of the rock from `bottom` to `top`; its slope is the pull."""
        return self._sheet_integral(top - height) - self._sheet_integral(bottom - height)


@dataclass(frozen=True)
class _Rim:
    """A point on a ring's rim, seen from one on the axis, along and across the rim's own vertical.

    That vertical passes `across` from the point, at `abreast` from the Earth's centre. The rim is `up` above.
    """

    up: Array
    across: Array
    abreast: Array

    @property
    def distance(self) -> Array:
        return np.hypot(self.up, self.across)

    def potential_integral(self) -> Array:
        """Return the integral of r d over the shells' radius r, where d is the distance."""
        distance = self.distance
        return distance**3 / 3 + self.abreast * (self.up * distance + _angle_term(self.up, self.across)) / 2

    def pull_integral(self) -> Array:
        """Return the integral of -r² up / d over the shells' radius r, where d is the distance."""
        distance = self.distance
        cubic = distance**3 / 3 - self.across**2 * distance
        square = self.up * distance - _angle_term(self.up, self.across)
        return -(cubic + self.abreast * square + self.abreast**2 * distance)


@dataclass(frozen=True)
class SphericalRings:
    """Rings on a sphere of `earth_radius`, between the arcs `inner` and `outer` at sea level."""

    inner: Array
    outer: Array
    earth_radius: _Lengths

    def _rim(self, arc: Array, level: _Lengths, height: _Lengths) -> _Rim:
        angle = arc / self.earth_radius
        point = self.earth_radius + height
        up = level - height + 2 * point * np.sin(angle / 2) ** 2
        return _Rim(up, point * np.sin(angle), point * np.cos(angle))

    def _between_rims(
        self, integral: Callable[[_Rim], Array], bottom: _Lengths, top: _Lengths, height: _Lengths
    ) -> Array:
        """Evaluate an `integral` from `bottom` to `top`, at the outer rim less the inner one."""

        def upward(arc: Array) -> Array:
            return integral(self._rim(arc, top, height)) - integral(self._rim(arc, bottom, height))

        return upward(self.outer) - upward(self.inner)

    def pull(self, bottom: _Lengths, top: _Lengths, height: _Lengths) -> Array:
        """Return the upward pull at `height` of the rock from `bottom` to `top`."""
        return self._between_rims(_Rim.pull_integral, bottom, top, height) / (self.earth_radius + height) ** 2

    def potential(self, bottom: _Lengths, top: _Lengths, height: _Lengths) -> Array:
        """Return the potential at `height` of the rock from `bottom` to `top`; its slope is the pull."""
        return self._between_rims(_Rim.potential_integral, bottom, top, height) / (self.earth_radius + height)

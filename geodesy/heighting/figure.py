"""A rigid figure of three or four marks in one vertical plane: what triangle and quadrangle share.

Points are complex numbers, along + i up, seen from the first mark. Tables are [from, to].
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, fields
from itertools import combinations

import numpy as np
from scipy.linalg import block_diag

from ..arrays import Array
from ..errors import InputError


def line_ends(corners: int) -> tuple[Array, Array]:
    """Return the ends of the lines among so many `corners`, in the order 01, 02, (03,) 12, (13, 23)."""
    first, second = np.array(list(combinations(range(corners), 2))).T
    return first, second


def apex(base: float, from_start: float, from_end: float) -> complex:
    """Return the corner above a `base` that runs from 0 along the real axis, in metres.

    `from_start` and `from_end` are its distances from the base's ends.
    """
    along = (base**2 + from_start**2 - from_end**2) / (2 * base)
    height_squared = from_start**2 - along**2
    if height_squared <= (1e-4 * from_start) ** 2:
        raise InputError(
            f"The distances {base:.3f}, {from_start:.3f} and {from_end:.3f} m are an impossible figure: "
            "they form no triangle, or a flat one. Check them and their ids."
        )
    return complex(along, np.sqrt(height_squared))


@dataclass(frozen=True)
class Lines:
    """Tables [from, to] in metres and radians, free of refraction.

    `zenith` and `rise` are ellipsoidal. `level_rise` is the level surface's rise, and `deflection` the
    component at the observer toward the target.
    """

    distance: Array
    zenith: Array
    rise: Array
    level_rise: Array
    deflection: Array

    @property
    def levelled(self) -> Array:
        """The height difference that levelling would find."""
        return self.rise - self.level_rise

    @property
    def plumb_zenith(self) -> Array:
        """What a theodolite would read without refraction."""
        return self.zenith - self.deflection


def _level_surface(central_angle: Array, deflection: Array, radius: float) -> Array:
    """Return the level surface's rise at each mark since the leftmost. Wunderlich (1985), eq. 1,3."""
    order = np.argsort(central_angle)
    in_order = deflection[order]
    sections = -(in_order[1:] + in_order[:-1]) / 2 * np.diff(central_angle[order]) * radius
    return np.r_[0, np.cumsum(sections)][np.argsort(order)]


def figure_lines(points: Array, deflection: Array, radius: float) -> Lines:
    """Compute the lines between the oriented `points` [marks], which are in metres.

    `radius` reaches to the first mark; `deflection` is each mark's component along the real axis, in radians.
    """
    central_angle = np.arctan2(points.real, radius + points.imag)
    from_centre = np.abs(points + 1j * radius)
    height = (np.abs(points) ** 2 + 2 * radius * points.imag) / (from_centre + radius)
    level = _level_surface(central_angle, deflection, radius)
    # Each line as its observer sees it, with the normal there pointing up.
    step = (points - points[:, None]) * np.exp(1j * central_angle[:, None])
    return Lines(
        distance=np.abs(step),
        zenith=np.arctan2(np.abs(step.real), step.imag),
        rise=height - height[:, None],
        level_rise=level - level[:, None],
        deflection=np.sign(step.real) * deflection[:, None],
    )


def turn_until(points: Array, misfit: Callable[[Array], float], start: float) -> Array:
    """Turn the `points` about the first until `misfit` is zero, by Newton's method from `start` radians."""
    turn = start
    for _ in range(20):
        value = misfit(points * np.exp(1j * turn))
        slope = (misfit(points * np.exp(1j * (turn + 1e-7))) - value) / 1e-7
        if not abs(slope) > 0:
            break
        turn -= value / slope
        if abs(value / slope) < 1e-11:
            return points * np.exp(1j * turn)
    raise InputError("The figure cannot be oriented. Check the height difference against its distance.")


def turn_to_levelling(points: Array, deflection: Array, radius: float, end: int, levelled: float) -> Array:
    """Turn the `points` to fit the `levelled` height difference from the first mark to the mark `end`.

    That is in metres. `deflection` and `radius` are as in `figure_lines`.
    """
    if abs(levelled) >= 0.99 * abs(points[end]):
        raise InputError(
            f"The levelled difference {levelled:.3f} m is impossible on a line of {abs(points[end]):.3f} m. "
            "Check both."
        )
    start = np.arcsin(levelled / abs(points[end])) - np.angle(points[end])

    def misfit(turned: Array) -> float:
        return figure_lines(turned, deflection, radius).levelled[0, end] - levelled

    return turn_until(points, misfit, start)


@dataclass(frozen=True)
class LineErrors:
    """The standard deviations of those tables of `Lines` that have the same names."""

    distance: Array
    zenith: Array
    rise: Array
    levelled: Array
    plumb_zenith: Array


def propagate(solve: Callable[[Array], Lines], inputs: Array, *covariances: Array) -> LineErrors:
    """Propagate the errors of `inputs` to the lines that `solve` makes of them, by central differences.

    The `covariances` are the blocks on the diagonal of theirs.
    """
    covariance = block_diag(*covariances)
    sd = np.sqrt(np.abs(np.diag(covariance)))
    widths = np.clip(sd, 1e-7, 1e-3)
    more = [solve(inputs + step) for step in np.diag(widths)]
    less = [solve(inputs - step) for step in np.diag(widths)]

    def error(name: str) -> Array:
        changes = np.array([getattr(one, name) - getattr(other, name) for one, other in zip(more, less)])
        slopes = changes / (2 * widths[:, None, None])
        variance = np.einsum("aij,ab,bij->ij", slopes, covariance, slopes)
        return np.sqrt(np.abs(variance))

    return LineErrors(**{field.name: error(field.name) for field in fields(LineErrors)})

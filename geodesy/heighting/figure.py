"""A rigid figure of three or four marks in one vertical plane: what triangle and quadrangle share.

Points are complex numbers, along + i up, seen from the first mark. Tables are [from, to].
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from itertools import combinations

import numpy as np
from scipy.linalg import block_diag

from ..arrays import Array
from ..errors import InputError


def line_ends(corners: int) -> tuple[Array, Array]:
    """The order in which distances are listed: 01, 02, (03,) 12, (13, 23)."""
    first, second = np.array(list(combinations(range(corners), 2))).T
    return first, second


def apex(base: float, from_start: float, from_end: float) -> complex:
    """The corner above a base that runs from 0 along the real axis."""
    along = (base**2 + from_start**2 - from_end**2) / (2 * base)
    if from_start**2 - along**2 <= (1e-4 * from_start) ** 2:
        raise InputError(
            f"The distances {base:.3f}, {from_start:.3f} and {from_end:.3f} m are an impossible figure: "
            "they form no triangle, or a flat one. Check them and their ids."
        )
    return complex(along, np.sqrt(from_start**2 - along**2))


@dataclass(frozen=True)
class Lines:
    """Refraction-free ellipsoidal zenith distances and height differences, the level surface's rise, and
    the deflection at the observer toward the target."""

    distance: Array
    zenith: Array
    rise: Array
    level_rise: Array
    deflection: Array

    @property
    def levelled(self) -> Array:
        return self.rise - self.level_rise

    @property
    def plumb_zenith(self) -> Array:
        """What a theodolite would read without refraction."""
        return self.zenith - self.deflection


def figure_lines(points: Array, deflection: Array, radius: float) -> Lines:
    """`radius` reaches to the first mark; `deflection` is each mark's component along the real axis."""
    angle = np.arctan2(points.real, radius + points.imag)
    height = (np.abs(points) ** 2 + 2 * radius * points.imag) / (np.abs(points + 1j * radius) + radius)
    step = (points - points[:, None]) * np.exp(1j * angle[:, None])
    order = np.argsort(angle)
    sections = -(deflection[order][1:] + deflection[order][:-1]) / 2 * np.diff(angle[order]) * radius
    level = np.r_[0, np.cumsum(sections)][np.argsort(order)]
    zenith, toward = np.arctan2(np.abs(step.real), step.imag), np.sign(step.real) * deflection[:, None]
    return Lines(np.abs(step), zenith, height - height[:, None], level - level[:, None], toward)


def turn_until(points: Array, misfit: Callable[[Array], float], start: float) -> Array:
    """Turn the figure about its first mark until `misfit` is zero, by Newton's method."""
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
    """Orient the figure by the levelled height difference from the first mark to the mark `end`."""
    if abs(levelled) >= 0.99 * abs(points[end]):
        raise InputError(
            f"The levelled difference {levelled:.3f} m is impossible on a line of {abs(points[end]):.3f} m. "
            "Check both."
        )
    start = np.arcsin(levelled / abs(points[end])) - np.angle(points[end])
    return turn_until(
        points, lambda turned: figure_lines(turned, deflection, radius).levelled[0, end] - levelled, start
    )


@dataclass(frozen=True)
class LineErrors:
    distance: Array
    zenith: Array
    rise: Array
    levelled: Array
    plumb_zenith: Array


def propagate(solve: Callable[[Array], Lines], inputs: Array, *covariances: Array) -> LineErrors:
    """Errors of the lines from those of `inputs`, given block by block, by central differences."""
    covariance = block_diag(*covariances)
    steps = np.diag(np.clip(np.sqrt(np.abs(np.diag(covariance))), 1e-7, 1e-3))
    pairs = [(solve(inputs + step), solve(inputs - step), 2 * step.sum()) for step in steps]

    def error(name: str) -> Array:
        slopes = np.array(
            [(getattr(more, name) - getattr(less, name)) / width for more, less, width in pairs]
        )
        return np.sqrt(np.abs(np.einsum("aij,ab,bij->ij", slopes, covariance, slopes)))

    return LineErrors(*map(error, ("distance", "zenith", "rise", "levelled", "plumb_zenith")))

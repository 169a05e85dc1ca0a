"""What the orders of geodetic levelling allow.

Federal Geodetic Control Committee (1984), Standards and Specifications for Geodetic Control Networks, 3.5.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import Array


@dataclass(frozen=True)
class Tolerances:
    """The limits of one order of levelling.

    `section` and `loop` are misclosures in mm √km. The others are metres: the longest sight, and by how much
    backsights and foresights may differ in a setup and summed over a section.
    """

    section: float
    loop: float
    sight: float
    setup_imbalance: float
    section_imbalance: float


FGCS_ORDERS = {
    "third": Tolerances(section=12, loop=12, sight=90, setup_imbalance=10, section_imbalance=10),
    "second_2": Tolerances(section=8, loop=8, sight=70, setup_imbalance=10, section_imbalance=10),
    "second_1": Tolerances(section=6, loop=6, sight=60, setup_imbalance=5, section_imbalance=10),
    "first_2": Tolerances(section=4, loop=5, sight=60, setup_imbalance=5, section_imbalance=10),
    "first_1": Tolerances(section=3, loop=4, sight=50, setup_imbalance=2, section_imbalance=4),
}


def allowed_misclosure(length: Array, tolerance: float) -> Array:
    """Return the allowed misclosure in metres, over `length` metres, for a `tolerance` in mm √km."""
    return tolerance / 1000 * np.sqrt(length / 1000)


def verdict(misclosure: Array, allowed: Array) -> Array:
    """Return 1 where a `misclosure` is within the `allowed` size, 0 beyond, and NaN if either is unknown."""
    excess = np.abs(misclosure) - allowed
    return np.where(np.isnan(excess), np.nan, excess < 1e-9)  # so that one just at the limit passes

"""What the orders of geodetic levelling allow.

Federal Geodetic Control Committee (1984), Standards and Specifications for Geodetic Control Networks, 3.5.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import Array, fill


@dataclass(frozen=True)
class Tolerances:
    """The limits of one order of levelling.

    `section` and `loop` are misclosures in mm √km. The others are metres: the longest sight, and by how much
    backsights and foresights may differ in a setup and summed over a section.

    `per_setup` and `least_length` are those of `MisclosureLimit`.
    """

    section: float
    loop: float
    sight: float
    setup_imbalance: float
    section_imbalance: float
    per_setup: float | None = None
    least_length: float = 0.0

    @property
    def of_section(self) -> MisclosureLimit:
        return MisclosureLimit(self.section, self.per_setup, self.least_length)

    @property
    def of_loop(self) -> MisclosureLimit:
        return MisclosureLimit(self.loop, self.per_setup, self.least_length)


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


@dataclass(frozen=True)
class MisclosureLimit:
    """What a section or a loop may miss by.

    It is `per_setup` mm √n where that is given and the number of setups n is known, and else
    `per_kilometre` mm √km. A shorter route than `least_length` metres counts as that long.
    """

    per_kilometre: float
    per_setup: float | None = None
    least_length: float = 0.0

    def allowed(self, length: Array, setups: Array) -> Array:
        """Return the limits in metres for routes of `length` metres and so many `setups`; NaN if unknown."""
        by_length = allowed_misclosure(np.maximum(length, self.least_length), self.per_kilometre)
        if self.per_setup is None:
            return by_length
        return fill(self.per_setup / 1000 * np.sqrt(setups), by_length)

    def __str__(self) -> str:
        return f"{self.per_kilometre:g} mm √km" if self.per_setup is None else f"{self.per_setup:g} mm √n"


def verdict(misclosure: Array, allowed: Array) -> Array:
    """Return 1 where a `misclosure` is within the `allowed` size, 0 beyond, and NaN if either is unknown."""
    excess = np.abs(misclosure) - allowed
    return np.where(np.isnan(excess), np.nan, excess < 1e-9)  # so that one just at the limit passes

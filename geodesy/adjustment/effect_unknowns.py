"""The random effects of a network's sights, numbered as unknowns."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..arrays import Array
from .height_inputs import Effect, Group
from .least_squares import UNUSED


@dataclass(frozen=True)
class EffectUnknowns:
    """The unknowns that stand for the sights' random effects.

    `number` (-1 for none) and `lever` are [sights, kinds of effect]. The rest is per unknown.
    """

    number: Array
    lever: Array
    sd: Array
    group: Array
    is_shared: Array

    @classmethod
    def of(cls, effects: Sequence[Effect], sights: int) -> EffectUnknowns:
        """Give one unknown to each value of the `effects`, in a network with that many `sights`."""
        effects = [effect for effect in effects if (effect.number >= 0).any()]
        number = np.full((sights, len(effects)), UNUSED, dtype=np.int64)
        lever = np.zeros(number.shape)
        sd: Array = np.zeros(0)
        group: Array = np.zeros(0, dtype=np.int64)
        for slot, effect in enumerate(effects):
            rows = np.flatnonzero(effect.number >= 0)
            _, first, own_number = np.unique(effect.number[rows], return_index=True, return_inverse=True)
            number[rows, slot] = len(sd) + own_number
            lever[rows, slot] = effect.lever[rows]
            sd = np.r_[sd, effect.sd[rows[first]]]
            group = np.r_[group, np.full(len(first), effect.group)]
        is_shared = np.bincount(number[number >= 0], minlength=len(sd)) > 1
        return cls(number, lever, sd, group, is_shared)

    def counted_from(self, first: int) -> Array:
        """Return `number` for a design in which the effects' unknowns start at `first`."""
        return np.where(self.number >= 0, first + self.number, UNUSED)

    def rise(self, values: Array) -> Array:
        """Return what these `values` [unknowns] add to each sight's height difference, in metres."""
        return (self.lever * np.append(values, 0)[self.number]).sum(axis=1)

    def per_sight(self, group: Group, values: Array, default: float) -> Array:
        """Give each sight the one of `values` [unknowns] that belongs to its effect in `group`.

        A sight without such an effect gets the `default`.
        """
        of_sights = np.full(len(self.number), default, dtype=float)
        sight, slot = np.nonzero(np.append(self.group == group, False)[self.number])
        of_sights[sight] = values[self.number[sight, slot]]
        return of_sights

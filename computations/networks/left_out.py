"""Residuals for the rows whose `use` is no, so that one can see whether they fit after all."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Optional, TypeVar

import numpy as np

from ...geodesy.arrays import Array, spread
from ...geodesy.errors import InputError
from ...tables.model.column import Column
from ...tables.model.findings import Refusal
from ...tables.records.links import Links
from .statistics import RESIDUAL

Kind = TypeVar("Kind", bound=Links)
LeftOut = Optional[tuple[Links, Mapping[Column, Array]]]
_MOST_ATTEMPTS = 20


def residuals(links: Kind, misfit: Callable[[Kind], Array]) -> LeftOut:
    """For `Links.rows`. `misfit` gives the residuals of some rows; one that it refuses stays empty."""
    every = links.left_out()
    if every is None:
        return None
    given_rows = every.table.given_rows
    readable = np.arange(len(every))
    for _ in range(_MOST_ATTEMPTS):
        try:
            return every, {RESIDUAL: spread(misfit(every.only(readable)), readable, len(every))}
        except Refusal as refusal:
            is_faulty = np.isin(np.asarray(given_rows)[readable], refusal.finding.rows)
        except InputError:
            break
        readable = readable[~is_faulty]
        if not is_faulty.any() or not len(readable):
            break
    return None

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
    """Return the rows that are switched off with their residuals, as `Links.rows` takes them.

    `misfit` computes the residuals of some rows. A row that it refuses is dropped for the next attempt, and
    its residual stays empty.
    """
    switched_off = links.left_out()
    if switched_off is None:
        return None
    given_rows = switched_off.table.given_rows
    readable = np.arange(len(switched_off))
    for _ in range(_MOST_ATTEMPTS):
        try:
            residual = misfit(switched_off.only(readable))
            return switched_off, {RESIDUAL: spread(residual, readable, len(switched_off))}
        except Refusal as refusal:
            is_faulty = np.isin(np.asarray(given_rows)[readable], refusal.finding.rows)
        except InputError:
            break
        readable = readable[~is_faulty]
        if not is_faulty.any() or not len(readable):
            break
    return None

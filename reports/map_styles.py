"""How a result is drawn on the map, as plain declarations. Filters are QGIS expressions."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Union

import numpy as np

from ..geodesy.arrays import Array
from ..tables.model.column import Column
from .colours import BLUE, RED


@dataclass(frozen=True)
class Rule:
    """A symbol for the rows that pass a filter. `size` is relative to that of a usual symbol."""

    label: str
    filter: str
    colour: str
    size: float = 1.0
    dashed: bool = False


@dataclass(frozen=True)
class ByRule:
    """A style with a symbol for each rule. Later rules are drawn on top."""

    rules: tuple[Rule, ...]


@dataclass(frozen=True)
class ByValue:
    """A style that colours rows by a column, in classes of equal count.

    The rule `on_top` stands out from them. Rows without a value are labelled `empty`, and are not drawn if
    that label is "".
    """

    column: Column
    on_top: Rule | None = None
    empty: str = "no value"


@dataclass(frozen=True)
class Rose:
    """A style that colours sectors by a column.

    Inner rings are on top, so that one station's far sectors hide no other's near ones.
    """

    column: Column
    radius: Column


@dataclass(frozen=True)
class ByWeight:
    """A style whose lines grow with their weight, and are drawn over the `unused` ones."""

    column: Column
    unused: tuple[Rule, ...]


@dataclass(frozen=True)
class Magnified:
    """A style for enlarged shapes, whose legend says how many times too large they are drawn."""

    colour: str
    factor: Column


Style = Union[ByRule, ByValue, Rose, ByWeight, Magnified]
PLAIN = ByRule((Rule("", "", BLUE),))


def standing_out(label: str, condition: str) -> Rule:
    """Return a rule that draws the rows which meet a condition large and red."""
    return Rule(label, condition, RED, 2.2)


def class_limits(values: Array, classes: int) -> list[float]:
    """Return the limits of classes of equal count, rounded to as few digits as keeps them apart."""
    known = values[np.isfinite(values)]
    if not len(known):
        return []
    limits = np.unique(np.quantile(known, np.linspace(0, 1, classes + 1)))
    narrowest = np.diff(limits).min(initial=abs(limits[0]) + 1)
    step = 10 ** np.floor(np.log10(max(narrowest / 2, np.ptp(limits) / 1e4, 1e-6)))
    steps = limits / step
    rounded = np.r_[np.floor(steps[0]), np.round(steps[1:-1]), np.floor(steps[-1]) + 1]
    return [float(f"{limit:.12g}") for limit in np.unique(rounded) * step]

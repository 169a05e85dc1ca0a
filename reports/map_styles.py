"""How a result is drawn on the map, as plain declarations. Filters are QGIS expressions.

Each colour has one meaning in all layers. Red is wrong or blocked, blue is in order, light blue is weak, grey
is not used, and green is recommended. A black triangle is a known point, and a white diamond the origin of
local heights. The ramp shows a size. Violet has sunk, and orange has risen.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Union

import numpy as np

from ..geodesy.arrays import Array
from ..tables.model.column import Column
from .colours import BLACK, BLUE, GREEN, GREY, RED, SKY, WHITE

# A layer variable with the features of the cause that the panel shows, such as ",3,17,".
SHOWN_CAUSE = "plumbline_cause"


@dataclass(frozen=True)
class Rule:
    """A symbol for the rows that pass a filter. `size` is relative to that of a usual symbol.

    Points that are `known` are triangles, and an `origin` is a diamond. A `halo` shows a line even where it
    is shorter than its points.
    """

    label: str
    filter: str
    colour: str
    size: float = 1.0
    dashed: bool = False
    known: bool = False
    halo: bool = False
    origin: bool = False


@dataclass(frozen=True)
class ByRule:
    """A style with a symbol for each rule. Later rules are drawn on top."""

    rules: tuple[Rule, ...]


@dataclass(frozen=True)
class ByValue:
    """A style that colours rows by a column, in classes with round limits.

    The rule `on_top` stands out from them. Rows without a value are labelled `empty`, and are not drawn if
    that label is "". Points that pass the filter `known` get the symbol of known points, and no class.
    Those that pass `origin` hold local heights, and get no class either. Those that pass `minor` are small,
    and are labelled only at large scales.
    """

    column: Column
    on_top: Rule | None = None
    empty: str = "no value"
    known: str = ""
    minor: str = ""
    origin: str = ""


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


@dataclass(frozen=True)
class Diverging:
    """A style for a `column` of small lengths with a sign: violet below zero, and orange above it.

    Only the rows that pass the filter `shown` are drawn, and only the `significant` ones in colour. The
    rules `beneath` draw the others.
    """

    column: Column
    shown: str
    significant: str
    beneath: tuple[Rule, ...]


Style = Union[Diverging, ByRule, ByValue, Rose, ByWeight, Magnified]
_ROUND_STEPS = (1, 2, 5, 10)
_WIDE_RANGE = 30  # times the smallest value, from which classes grow by factors
PLAIN = ByRule((Rule("", "", BLUE),))
BY_REDUNDANCY = (
    Rule("not adjusted", '"redundancy" IS NULL', GREY, dashed=True),
    Rule("hardly checked", '"redundancy" < 0.1', SKY),
    Rule("checked", '"redundancy" >= 0.1', BLUE),
)


def standing_out(label: str, condition: str) -> Rule:
    """Return a rule that draws the rows which meet a condition large and red."""
    return Rule(label, condition, RED, 2.2, halo=True)


def suspects(condition: str = "false") -> Rule:
    """Return the rule for the cause that the panel shows, or else for the rows that meet a condition."""
    is_shown = f"strpos(nullif(@{SHOWN_CAUSE}, ''), ',' || $id || ',') > 0"
    return standing_out("suspect", f"coalesce({is_shown}, {condition})")


def recommended(label: str, condition: str) -> Rule:
    """Return a rule that draws the rows which meet a condition large and green."""
    return Rule(label, condition, GREEN, 1.8)


def known_points(condition: str) -> Rule:
    """Return the rule that draws the points which meet a condition as known ones."""
    return Rule("known point", condition, BLACK, 1.6, known=True)


def local_origins(condition: str) -> Rule:
    """Return the rule that draws the points on which local heights hang."""
    return Rule("local origin", condition, WHITE, 1.3, origin=True)


def class_limits(values: Array, classes: int, least_step: float = 1e-6) -> list[float]:
    """Return round limits for at most so many classes. Each class includes its lower limit.

    The classes are equally wide, but they grow by factors where most values are far below the largest.
    Values that differ by less than `least_step` share one class.
    """
    known = values[np.isfinite(values)]
    if not len(known):
        return []
    low, high = float(known.min()), float(known.max())
    if low >= 0 and high > _WIDE_RANGE * max(float(np.median(known)), least_step):
        decades = np.arange(np.floor(np.log10(high)) + 2 - classes, np.floor(np.log10(high)) + 2)
        return _tidy([0, *(limit for limit in 10.0**decades if limit > max(low, least_step))])
    decade = 10 ** np.floor(np.log10(max((high - low) / classes, least_step)))
    for step in (factor * decade for factor in (*_ROUND_STEPS, 20) if factor * decade >= 0.999 * least_step):
        first, last = np.floor(round(low / step, 9)), np.ceil(round(high / step, 9))
        if last - first <= classes:
            break
    limits = np.arange(first, max(last, first + 1) + 1) * step
    return _tidy([limits[0], limits[-1]] if high - low < least_step else list(limits))


def round_step(least: float) -> float:
    """Return the smallest of 1, 2 and 5 times a power of ten that is at least so large."""
    decade = 10 ** np.floor(np.log10(least))
    return float(next(factor * decade for factor in _ROUND_STEPS if factor * decade >= 0.999 * least))


def _tidy(limits: list[float]) -> list[float]:
    return [float(f"{limit:.12g}") + 0.0 for limit in limits]

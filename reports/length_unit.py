"""Puts a report into feet.

A report is written in metres, and each length has its symbol: after the figure in a sentence, as in 2.5 mm,
and in brackets in a heading or on an axis, as in [mm]. Whatever has such a symbol is converted here, together
with the symbol. Anything else keeps both its figure and its unit, and so stays true.
"""

from __future__ import annotations

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from ..geodesy.constants import FOOT

_METRES = {"m": 1.0, "mm": 0.001, "km": 1000.0}
_FEET_PER_MILE = 5280
_FIGURE = r"\d+(?:[.,]\d+)?"
_LENGTH = (
    r"(?<![\w.,/])(?<!\de[+-])"  # not the end of a name, nor an exponent
    r"(?<!\d to )(?<!\d and )"  # nor the second of two figures that share a symbol, as in 3 to 5 m
    rf"(?P<figures>{_FIGURE}(?: ± {_FIGURE})?) (?P<symbol>mm?)"
    r"(?![\w/]| √| per\b)"  # a rate or a tolerance, such as 4 mm √km, is defined in its own units
)
_QUOTED = r"(?<![\w'])'.*?'(?![\w'])|“[^”]*”"  # which is the user's own text
_IN_BRACKETS = re.compile(r"\[(?P<symbol>mm|km|m)(?P<rate>/y\w*)?\](?!\S)")  # not in a file's name


@dataclass(frozen=True)
class LengthUnit:
    """The unit of a report, which has so many `metres`. The user's `names` stay as they are."""

    metres: float = 1.0
    names: tuple[str, ...] = ()

    @classmethod
    def among(cls, metres: float, names: Iterable[str]) -> LengthUnit:
        """Return the unit for a job with these names, of which only those matter that look like lengths."""
        return cls(metres, tuple({name for name in names if " m" in name and re.search(_LENGTH, name)}))

    @property
    def is_feet(self) -> bool:
        return self.metres != 1

    @property
    def name(self) -> str:
        if not self.is_feet:
            return "metres"
        return "international feet" if math.isclose(self.metres, FOOT) else "US survey feet"

    @cached_property
    def _pattern(self) -> re.Pattern[str]:
        names = [rf"{re.escape(name)}(?!\w)" for name in sorted(self.names, key=len, reverse=True)]
        return re.compile("|".join([_QUOTED, *names, _LENGTH]))

    def sentence(self, text: str, decimal_mark: str = ".") -> str:
        """Return a text with its lengths in this unit."""

        def converted(match: re.Match[str]) -> str:
            if match["figures"] is None:
                return match.group()
            in_feet = (self._in_feet(figure, match["symbol"]) for figure in match["figures"].split(" ± "))
            return " ± ".join(in_feet).replace(".", decimal_mark)

        return self._pattern.sub(converted, text) if self.is_feet else text

    def _in_feet(self, figure: str, symbol: str) -> str:
        """Convert a figure in m or mm to feet, and write it with its new symbol."""
        figure = figure.replace(",", ".")
        feet = float(figure) * _METRES[symbol] / self.metres
        # One decimal fewer than in metres hides their rounding, so that 500 ft come back as 500.
        decimals = len(figure.partition(".")[2]) + _decimals_gained(_METRES[symbol]) - 1
        for_one_digit = -math.floor(math.log10(feet)) if feet else 0
        return f"{feet:.{max(decimals, for_one_digit, 0)}f} ft"

    def heading(self, text: str) -> tuple[str, float, int]:
        """Return a heading in this unit, the factor for the figures under it, and the decimals they gain."""
        match = _IN_BRACKETS.search(text) if self.is_feet else None
        if match is None:
            return text, 1.0, 0
        metres_per_figure = _METRES[match["symbol"]]
        symbol, feet = ("mi", _FEET_PER_MILE) if metres_per_figure > 1 else ("ft", 1)
        heading = f"{text[: match.start()]}[{symbol}{match['rate'] or ''}]{text[match.end() :]}"
        return heading, metres_per_figure / (feet * self.metres), _decimals_gained(metres_per_figure)

    def convert_chart(self, figure: Any) -> None:
        """Put the axes and the texts of a chart that has been drawn in metres into this unit."""
        from matplotlib.text import Text

        for axis in (axis for axes in figure.axes for axis in (axes.xaxis, axes.yaxis)):
            label, factor, _ = self.heading(axis.get_label_text())
            if factor != 1:
                axis.set_label_text(label)
                _rescale(axis, factor)
        for text in figure.findobj(Text):
            text.set_text(self.sentence(text.get_text()))


METRES = LengthUnit()


def _decimals_gained(metres_per_figure: float) -> int:
    """Return how many more decimals a length needs in feet: three if it was in millimetres."""
    return 3 if metres_per_figure < 1 else 0


def _rescale(axis: Any, factor: float) -> None:
    """Label an axis with its values times `factor`, at places where those are round."""
    from matplotlib.ticker import AutoLocator, FuncFormatter

    class RoundPlaces(AutoLocator):
        def tick_values(self, low: float, high: float) -> Any:
            return super().tick_values(low * factor, high * factor) / factor

    axis.set_major_locator(RoundPlaces())
    axis.set_major_formatter(
        FuncFormatter(lambda value, _: f"{round(value * factor, 9) + 0.0:.9f}".rstrip("0").rstrip("."))
    )

"""The look of all charts, and small ones that several reports use."""

from __future__ import annotations

import base64
import io
import re
import threading
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import cache
from typing import Any

import numpy as np

from ..geodesy.arrays import Array
from .colours import BLUE, GREY, RED, SERIES
from .language import tr

Chart = Callable[[Any], None]  # draws on a matplotlib Figure

_TICKS_PER_INCH = 3.5
_LETTERS_PER_INCH = 8
_LONGEST_UPRIGHT = 11  # letters
_MANY_POINTS = 400
_WIDTH = 7.5  # inches
_DOTS_PER_INCH = 125
# Fonts that Windows, macOS and Linux bring for the scripts that matplotlib's own lacks.
_WIDE_FONTS = (
    *("Microsoft YaHei", "Yu Gothic", "Malgun Gothic", "Nirmala UI", "Leelawadee UI", "Ebrima"),
    *("Arial Unicode MS", "Noto Sans CJK JP", "Noto Sans Devanagari", "Noto Sans Thai"),
    *("WenQuanYi Micro Hei", "Droid Sans Fallback"),
)
# All but Latin, Greek, Cyrillic, punctuation, arrows and mathematical signs.
_OTHER_SCRIPTS = re.compile(r"[^\x00-\u04ff\u1e00-\u22ff]")
_NOT_IN_XML = re.compile(rb"[\x00-\x08\x0b\x0c\x0e-\x1f]")
_lock = threading.RLock()  # matplotlib's settings are global


@cache
def _fonts() -> list[str]:
    """Return the installed fonts that charts use, in the order in which they are tried."""
    from matplotlib.font_manager import fontManager

    installed = {font.name for font in fontManager.ttflist}
    return ["DejaVu Sans", *(name for name in _WIDE_FONTS if name in installed), "sans-serif"]


@contextmanager
def chart_style(ink: str = "#222222", paper: str = "white") -> Iterator[None]:
    """Apply the look of all charts, which must be drawn with `draw_on` and saved within this context."""
    import matplotlib

    inked = ("text.color", "axes.labelcolor", "axes.edgecolor", "xtick.color", "ytick.color")
    papered = ("figure.facecolor", "axes.facecolor", "savefig.facecolor")
    settings = {
        "text.parse_math": False,
        "font.size": 9,
        "font.family": _fonts(),
        "svg.fonttype": "none",
        "axes.grid": True,
        "axes.axisbelow": True,
        "grid.alpha": 0.3,
        "axes.spines.top": False,
        "axes.spines.right": False,
        "axes.formatter.useoffset": False,
        "axes.prop_cycle": matplotlib.cycler(color=SERIES),
        "axes.titlesize": 10,
        "legend.frameon": False,
        **dict.fromkeys(inked, ink),
        **dict.fromkeys(papered, paper),
    }
    known = {key: value for key, value in settings.items() if key in matplotlib.rcParams}
    with _lock, matplotlib.rc_context(known):
        yield


def _literal(text: str) -> str:
    """Keep a $ in a user's text from starting a formula. From matplotlib 3.6, the style sees to that."""
    import matplotlib

    return text if "text.parse_math" in matplotlib.rcParams else text.replace("$", r"\$")


def draw_on(figure: Any, chart: Chart) -> None:
    """Draw a chart on a figure, with every text as it is written."""
    from matplotlib.text import Text

    chart(figure)
    for text in set(figure.findobj(Text)):
        text.set_text(_literal(text.get_text()))


def label_ticks(axis: Any, places: Array, labels: Sequence[str] | Array, rotation: float = 0) -> None:
    """Put ticks with these labels at these places of an axis."""
    axis.set_ticks(places)
    axis.set_ticklabels([_literal(str(label)) for label in labels], rotation=rotation)


def label_panels(panels: Sequence[Any], label: str) -> None:
    """Write one label beside the vertical axes of panels that stand above each other."""
    figure = panels[0].figure
    if hasattr(figure, "supylabel"):  # from matplotlib 3.4
        figure.supylabel(label, fontsize=9)
    else:
        middle = panels[len(panels) // 2]
        middle.set_ylabel(f"{label}\n{middle.get_ylabel()}".strip())


def image_address(draw: Chart, height: float) -> str:
    """Draw a chart that is `height` inches high, and return it as a data URL.

    Matplotlib neither joins letters nor writes from right to left, so a chart with labels in other scripts is
    an SVG, whose text the browser sets.
    """
    from matplotlib.figure import Figure
    from matplotlib.text import Text

    image = io.BytesIO()
    with chart_style(), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        figure = Figure(figsize=(_WIDTH, height), constrained_layout=True)
        draw_on(figure, draw)
        if not any(_OTHER_SCRIPTS.search(text.get_text()) for text in figure.findobj(Text)):
            figure.savefig(image, format="png", dpi=_DOTS_PER_INCH)
            return f"data:image/png;base64,{base64.b64encode(image.getvalue()).decode()}"
        for axes in figure.axes:
            crowded = [line for line in axes.lines if np.size(line.get_xdata()) > _MANY_POINTS]
            for artist in (*crowded, *axes.collections):
                artist.set_rasterized(True)
        figure.savefig(image, format="svg", dpi=_DOTS_PER_INCH, metadata={"Date": None})
    return f"data:image/svg+xml;base64,{base64.b64encode(_NOT_IN_XML.sub(b'', image.getvalue())).decode()}"


def _name_points(axes: Any, names: Sequence[str] | Array, values: Array) -> None:
    """Write the points' names along the axis if they are few and short.

    Otherwise number the points, and name only the lowest and the highest.
    """
    width = axes.figure.get_figwidth()
    is_crowded = sum(map(len, names)) > _LETTERS_PER_INCH * width
    if len(names) <= _TICKS_PER_INCH * width and not (is_crowded and max(map(len, names)) > _LONGEST_UPRIGHT):
        label_ticks(axes.xaxis, np.arange(len(names)) + 1, names, rotation=90 if is_crowded else 0)
        return
    axes.set_xlabel(tr("Number in the table"))
    axes.locator_params(axis="x", integer=True)
    axes.margins(y=0.15)
    known = np.flatnonzero(np.isfinite(values))
    in_order = known[np.argsort(values[known])]
    lowest = in_order[:1]
    highest = in_order[1:][-1:]  # none, if the lowest is the only point
    for points, rise in ((lowest, -11), (highest, 5)):
        for point in points:
            side = "left" if point < len(names) / 2 else "right"
            placing = {"xytext": (0, rise), "textcoords": "offset points", "ha": side, "fontsize": 8}
            axes.annotate(str(names[point])[:40], (point + 1, values[point]), **placing)


def by_name(
    names: Sequence[str] | Array,
    values: Array,
    label: str,
    errors: Array | None = None,
    marked: Array | None = None,
) -> Chart:
    """Return a chart with one point for each name, with error bars, and with those `marked` in red."""

    def draw(figure: Any) -> None:
        axes = figure.subplots()
        place = np.arange(len(values)) + 1
        bars = np.nan_to_num(errors) if errors is not None and len(values) < _MANY_POINTS else None
        size = 4 if len(values) < 60 else 1.5
        axes.errorbar(place, values, bars, fmt="o", color=BLUE, ecolor=GREY, elinewidth=0.6, markersize=size)
        if marked is not None and marked.any():
            axes.plot(place[marked], values[marked], "o", color=RED, markersize=6, zorder=3)
        _name_points(axes, names, values)
        axes.set_ylabel(tr(label))

    return draw


def curves(x: Array, series: Mapping[str, Array], x_label: str, y_label: str) -> Chart:
    """Return a chart with one curve over `x` for each of the named `series`."""

    def draw(figure: Any) -> None:
        axes = figure.subplots()
        for name, values in series.items():
            is_sparse = np.isnan(values).any() or len(x) < 30
            axes.plot(x, values, label=name, linewidth=1.2, marker="o" if is_sparse else None, markersize=3)
        if len(series) > 1:
            axes.legend(fontsize=8)
        axes.set(xlabel=tr(x_label), ylabel=tr(y_label))

    return draw


def scatter(x: Array, y: Array, x_label: str, y_label: str) -> Chart:
    """Return a chart of the points (x, y)."""

    def draw(figure: Any) -> None:
        axes = figure.subplots()
        axes.plot(x, y, "o", markersize=4 if len(x) < _MANY_POINTS else 1, alpha=0.7)
        axes.set(xlabel=tr(x_label), ylabel=tr(y_label))

    return draw

"""The map of a run's stations and lines."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from ..geodesy.arrays import Array
from .colours import BLUE, GREEN, PINK, RAMP, RED
from .length_unit import METRES, LengthUnit

HEIGHT = 4.6  # inches
_SHAPE = 1.45  # the frame's width over its height
_MARGIN = 1.3
_LEAST_SPAN = 200.0  # metres, around a lone point
_MOST_LABELS = 80
_LONGEST_LABEL = 32
_LETTER = (0.0095, 0.032)  # a label's letter, as shares of the frame's width and height
_FEW = 10
_MANY = 500
_LEFT_TO_RIGHT = "\u200e"  # keeps a number out of a name that is written from the right
_INK = "#222222"
_PLATE = {"facecolor": "white", "alpha": 0.75, "linewidth": 0, "pad": 0.8}


class Frame(NamedTuple):
    """The edges of a map, in metres."""

    west: float
    east: float
    south: float
    north: float


@dataclass(frozen=True)
class Site:
    """What a map shows: stations, lines and further points.

    Places are [..., (east, north)] in metres, and NaN where unknown.

    `errors` are those of the stations' heights in metres. `lines` [lines, ends, 2] and further `points` are
    by their labels, as are those `flagged` for failing a test. A sketch has neither scale nor north.
    """

    names: Array
    places: Array
    is_fixed: Array
    errors: Array
    lines: dict[str, Array] = field(default_factory=dict)
    points: dict[str, Array] = field(default_factory=dict)
    flagged: dict[str, Array] = field(default_factory=dict)
    north: str = "N"
    fixed_label: str = "Fixed point"
    is_sketch: bool = False
    unit: LengthUnit = METRES  # of the scale bar

    @property
    def known_places(self) -> Array:
        """Return every known place of a station, a line's end or a point, as [places, (east, north)]."""
        parts = (self.places, *self.lines.values(), *self.points.values())
        places = np.concatenate([part.reshape(-1, 2) for part in parts])
        return places[np.isfinite(places).all(axis=1)]

    @property
    def frame(self) -> Frame:
        """Return the frame that holds all known places with a margin, in the shape of the picture."""
        places = self.known_places
        east, north = (places.min(axis=0) + places.max(axis=0)) / 2
        across, up = np.ptp(places, axis=0)
        half = _MARGIN * (max(across / _SHAPE, up) or _LEAST_SPAN) / 2
        return Frame(east - _SHAPE * half, east + _SHAPE * half, north - half, north + half)


def draw_site(site: Site, ground: Array | None, figure: Any) -> None:
    """Draw the map of a site, over a shaded relief if `ground` is given.

    `ground` has heights over the site's frame, as [rows from the north, columns from the west].
    """
    axes = figure.subplots()
    frame = site.frame
    if ground is not None:
        _relief(axes, ground, frame)
    for (label, lines), colour in zip(site.lines.items(), (BLUE, GREEN, PINK, _INK)):
        draw_lines(axes, lines, label, colour, _line_width(lines))
    for label, lines in site.flagged.items():
        draw_lines(axes, lines, label, RED, 2.0 if len(lines) < _FEW else _line_width(lines))
    _stations(axes, site)
    for label, places in site.points.items():
        axes.plot(*places.T, "D", color=PINK, markeredgecolor=_INK, markersize=5, label=label)
    finish(axes, site)


def finish(axes: Any, site: Site) -> None:
    """Give a map its labels, scale, frame and legend."""
    frame = site.frame
    _labels(axes, site, frame)
    if not site.is_sketch:
        _scale_and_north(axes, frame, site.north, site.unit)
    axes.set(xlim=(frame.west, frame.east), ylim=(frame.south, frame.north), xticks=[], yticks=[], aspect=1)
    for spine in axes.spines.values():
        spine.set_visible(True)
    axes.legend(loc="upper center", bbox_to_anchor=(0.5, 0), ncol=4, fontsize=8)


def _relief(axes: Any, ground: Array, frame: Frame) -> None:
    """Shade the ground as if it were lit from the north-west."""
    from matplotlib.colors import LightSource

    is_void = np.isnan(ground)
    cell = (frame.east - frame.west) / ground.shape[1]
    light = LightSource(azdeg=315, altdeg=45).hillshade(np.ma.masked_invalid(ground), dx=cell, dy=cell)
    shade = np.ma.masked_where(is_void, light)
    axes.imshow(shade, extent=frame, cmap="gray", vmin=-0.9, vmax=1.05, interpolation="bilinear")


def _line_width(lines: Array) -> float:
    return 1.0 if len(lines) < _MANY else 0.3


def draw_lines(axes: Any, lines: Array, label: str, colour: str, width: float) -> None:
    """Draw lines as one path with gaps, which is many times faster than a collection."""
    if np.isfinite(lines).all(axis=(1, 2)).any():
        gaps = np.full((len(lines), 1, 2), np.nan)
        path = np.concatenate([lines, gaps], axis=1).reshape(-1, 2)
        axes.plot(*path.T, color=colour, linewidth=width, label=label)


def _stations(axes: Any, site: Site) -> None:
    """Draw the fixed points as triangles, and the others as dots in the colour of their height's error."""
    from matplotlib.colors import LinearSegmentedColormap

    is_placed = np.isfinite(site.places).all(axis=1)
    is_many = is_placed.sum() > _MANY
    has_error = is_placed & ~site.is_fixed & np.isfinite(site.errors)
    is_plain = is_placed & ~site.is_fixed & ~has_error
    size = 2 if is_many else 6
    if is_plain.any():
        fill = _INK if is_many else "white"
        label = "Station without a result" if has_error.any() else "Station"
        axes.plot(
            *site.places[is_plain].T, "o", color=_INK, markerfacecolor=fill, markersize=size, label=label
        )
    if has_error.any():
        dots = axes.scatter(
            *site.places[has_error].T,
            c=1000 * site.errors[has_error],
            s=(size + 1) ** 2,
            cmap=LinearSegmentedColormap.from_list("errors", RAMP),
            vmin=0,
            edgecolors="none" if is_many else _INK,
            zorder=3,
            label="Station",
        )
        axes.figure.colorbar(dots, ax=axes, shrink=0.6, label="Error of the height [mm]")
    if (is_placed & site.is_fixed).any():
        style = {"color": _INK, "markeredgecolor": "white", "markersize": size + 5, "zorder": 4}
        axes.plot(*site.places[site.is_fixed].T, "^", label=site.fixed_label, **style)


def _labels(axes: Any, site: Site, frame: Frame) -> None:
    """Label the stations, the fixed points first. A label that would cover another is left out."""
    is_placed = np.isfinite(site.places).all(axis=1)
    chosen = np.flatnonzero(is_placed & (site.is_fixed | (is_placed.sum() <= _MOST_LABELS)))
    chosen = chosen[np.argsort(~site.is_fixed[chosen], kind="stable")][:_MOST_LABELS]
    letter = np.array(_LETTER) * (frame.east - frame.west, frame.north - frame.south)
    taken: list[tuple[Array, Array]] = []
    without_repeats = {(site.names[station], *site.places[station]): station for station in chosen}
    for station in without_repeats.values():
        text = str(site.names[station])[:_LONGEST_LABEL]
        if site.errors[station] > 0:
            text += f"{_LEFT_TO_RIGHT} ±{1000 * site.errors[station]:.1f} mm"
        size = letter * (len(text) + 1, 1)
        for side in np.array([(1, 1), (1, -1), (-1, 1), (-1, -1)]):
            middle = site.places[station] + side * (size / 2 + letter * (0.4, 0.2))
            is_inside = frame.west < middle[0] - size[0] / 2 and middle[0] + size[0] / 2 < frame.east
            if is_inside and not any((abs(middle - at) < (size + extent) / 2).all() for at, extent in taken):
                axes.text(*middle, text, fontsize=7, ha="center", va="center", bbox=_PLATE, zorder=5)
                taken.append((middle, size))
                break


def scale_length(width: float) -> float:
    """Return the scale bar's length: 1, 2 or 5 times a power of ten, and at most a quarter of `width`."""
    power = 10 ** np.floor(np.log10(width / 4))
    return float(max(step * power for step in (1, 2, 5) if step == 1 or step * power <= width / 4))


def _scale_and_north(axes: Any, frame: Frame, north: str, unit: LengthUnit) -> None:
    """Draw the scale bar, and the north arrow with the label `north`."""
    width = frame.east - frame.west
    figure = scale_length(width / unit.metres)
    length = figure * unit.metres
    left = frame.west + 0.03 * width
    level = frame.south + 0.02 * width
    axes.plot([left, left + length], [level, level], color=_INK, linewidth=3, solid_capstyle="butt")
    text = f"{length / 1000:g} km" if length >= 1000 else f"{length:g} m"
    text = f"{figure:,g} ft" if unit.is_feet else text
    axes.text(left + length / 2, level + 0.008 * width, text, ha="center", va="bottom", bbox=_PLATE)
    arrow = {"arrowstyle": "-|>", "color": _INK, "linewidth": 1.5}
    axes.annotate(north, (0.95, 0.98), (0.95, 0.87), xycoords="axes fraction", ha="center", arrowprops=arrow)

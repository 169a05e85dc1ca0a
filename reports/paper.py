"""Sheets of A4 with texts, lines to write on and ruled tables. Places are millimetres from the top left."""

from __future__ import annotations

import textwrap
import warnings
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from ..geodesy.progress import SILENT, Progress
from ..tables.staging import replacing
from .charts import chart_style, draw_on

WIDTH, HEIGHT = 210.0, 297.0
LEFT, RIGHT, TOP, BOTTOM = 18.0, 198.0, 14.0, 280.0
_PER_INCH = 25.4
_PER_POINT = _PER_INCH / 72
_LETTER = 0.6  # the usual width of a letter, as a share of its size
_LEADING = 1.35
_RULE = "#555555"
_SHADE = "#eeeeee"
_PADDING = 1.2
HEAD_HEIGHT = 8.5


class Heading(NamedTuple):
    """A table's column: its heading, its width in millimetres, and the side at which its texts stand."""

    text: str
    width: float
    side: str = "right"


def wrapped(text: str, width: float, size: float) -> list[str]:
    """Break a text of `size` points into lines of about `width` millimetres."""
    return textwrap.wrap(text, max(int(width / (_LETTER * 0.92 * size * _PER_POINT)), 1))


def fitted(text: str, width: float, size: float) -> tuple[str, float]:
    """Return a text and its size, so that it fits `width` millimetres. It shrinks first, and is then cut."""
    size = max(min(size, width / (_LETTER * _PER_POINT * max(len(text), 1))), 0.65 * size)
    letters = int(width / (_LETTER * _PER_POINT * size) + 1e-6)
    if len(text) <= letters:
        return text, size
    start, end = text[: letters // 2], text[len(text) - (letters - 1) // 2 :]
    return f"{start}…{end}", size


class Paper:
    """Draws on one sheet, which is a matplotlib `figure`."""

    def __init__(self, figure: Any) -> None:
        self.figure = figure

    def text(
        self, x: float, y: float, text: str, size: float = 9, width: float = WIDTH, **style: Any
    ) -> None:
        """Write a line whose middle is at the height `y`, and that is at most `width` wide."""
        text, size = fitted(text, width, size)
        self.figure.text(x / WIDTH, 1 - y / HEIGHT, text, fontsize=size, va="center_baseline", **style)

    def paragraph(
        self, x: float, y: float, text: str, width: float, size: float = 8.5, **style: Any
    ) -> float:
        """Write a wrapped text, and return the height of the line that would follow it."""
        for line in wrapped(text, width, size):
            self.text(x, y, line, size, **style)
            y += _LEADING * size * _PER_POINT
        return y

    def rules(self, ends: Sequence[tuple[float, float, float, float]], weight: float = 0.4) -> None:
        """Draw straight lines, each given by the x and y of its start and its end."""
        from matplotlib.collections import LineCollection

        lines = [[(x / WIDTH, 1 - y / HEIGHT) for x, y in (line[:2], line[2:])] for line in ends]
        self.figure.add_artist(LineCollection(lines, colors=_RULE, linewidths=weight))

    def blanks(self, x: float, y: float, width: float, labels: Sequence[str]) -> None:
        """Draw a row of lines to write on, each with its label below it."""
        step = width / len(labels)
        for place, label in enumerate(labels):
            left = x + place * step
            self.rules([(left, y, left + step - 3, y)])
            self.text(left, y + 2, label, 6.5, step - 3, color=_RULE)

    def frame(self, x: float, y: float, width: float, height: float) -> tuple[float, float, float, float]:
        """Return a box as matplotlib takes it: left, bottom, width and height as shares of the sheet."""
        return x / WIDTH, 1 - (y + height) / HEIGHT, width / WIDTH, height / HEIGHT

    def table(
        self, x: float, y: float, headings: Sequence[Heading], rows: Sequence[Sequence[str]], height: float
    ) -> float:
        """Draw a ruled table whose rows have this `height`, and return the height of its lower edge.

        A row may lack its last cells, which stay empty.
        """
        from matplotlib.patches import Rectangle

        edges = [x + sum(heading.width for heading in headings[:count]) for count in range(len(headings) + 1)]
        left, bottom, across, up = self.frame(x, y, edges[-1] - x, HEAD_HEIGHT)
        self.figure.add_artist(Rectangle((left, bottom), across, up, color=_SHADE, linewidth=0))
        levels = [y + HEAD_HEIGHT + height * count for count in range(len(rows) + 1)]
        for heading, edge in zip(headings, edges):
            lines = wrapped(heading.text, heading.width - 1, 7)
            lines[1:] = [" ".join(lines[1:])] * (len(lines) > 1)
            for number, line in enumerate(lines):
                middle = y + HEAD_HEIGHT / 2 + 3.2 * (number - (len(lines) - 1) / 2)
                self.text(edge + heading.width / 2, middle, line, 7, heading.width, ha="center")
        for row, level in zip(rows, levels):
            for text, heading, edge in zip(row, headings, edges):
                start = edge + _PADDING if heading.side == "left" else edge + heading.width - _PADDING
                if text:
                    self.text(
                        start, level + height / 2, text, 8, heading.width - 2 * _PADDING, ha=heading.side
                    )
        self.rules([(x, level, edges[-1], level) for level in (y, *levels)])
        self.rules([(edge, y, edge, levels[-1]) for edge in edges])
        return levels[-1]


Page = Callable[[Paper], None]


def _draw_page(page: Page, footer: str, number: str, figure: Any) -> None:
    paper = Paper(figure)
    page(paper)
    paper.text(LEFT, BOTTOM + 6, footer, 7, RIGHT - LEFT - 25, color=_RULE)
    paper.text(RIGHT, BOTTOM + 6, number, 7, ha="right", color=_RULE)


def save_pages(path: Path, pages: Sequence[Page], title: str, progress: Progress = SILENT) -> None:
    """Save numbered pages as a PDF. An existing file is replaced only once the new one is whole."""
    from matplotlib.backends.backend_pdf import PdfPages
    from matplotlib.figure import Figure

    with replacing(path) as draft, PdfPages(draft, metadata={"Title": title}) as file:
        for number, page in enumerate(progress.each(list(pages)), 1):
            with chart_style(), warnings.catch_warnings():
                warnings.filterwarnings("ignore", "Glyph .* missing")
                figure = Figure(figsize=(WIDTH / _PER_INCH, HEIGHT / _PER_INCH))
                draw_on(figure, partial(_draw_page, page, title, f"{number} / {len(pages)}"))
                file.savefig(figure, dpi=200)

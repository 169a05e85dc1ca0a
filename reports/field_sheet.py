"""The pages of a field sheet: an overview, and for each station its sights and the cells for its readings."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from ..geodesy.arrays import Array
from .colours import BLUE, RED
from .language import tr
from .paper import BOTTOM, HEAD_HEIGHT, LEFT, RIGHT, TOP, Heading, Page, Paper, wrapped
from .report import number
from .site_map import Site, draw_site

_FULL = RIGHT - LEFT
_LISTED_ROW = 5.2  # millimetres
_FINDING_ROW = 6.0
_WRITTEN_ROW = 6.7  # three rounds of six targets then fit one page
_NOTE_LINE = 4.05
_MAP_TOP = 42.0
_MAP_HEIGHT = 137.0
_ROSE = 56.0
_BELOW_ROSE = 100.0
_FACTS_TOP = TOP + 10
_FACTS_WIDTH = _FULL - _ROSE - 30
_BLANKS_HEIGHT = 40.0  # of the lines for a setup and its weather, with the room to write on the first
_SPARE_ROWS = 4
_BELOW_TITLE = 24.0
_GAP = 5.0
_LEAST_ROWS = 3  # of a table, at the foot of a page
_LABEL_GAP = np.radians(9)  # between names around a rose


@dataclass(frozen=True)
class Target:
    """What a station sees of another. `azimuth` is in radians, and `angles` are as they are printed."""

    name: str
    azimuth: float
    angles: tuple[str, str]
    length: float
    clearance: float
    height: float


@dataclass(frozen=True)
class Setup:
    """A station with its `targets`. `cells` are its row in the overview, after its name."""

    name: str
    facts: list[str]
    warnings: list[str]
    cells: list[str]
    targets: list[Target]


@dataclass(frozen=True)
class FieldSheet:
    """All that a field sheet says. `ground` is as for `draw_site`, and `unit` is that of the angles."""

    title: str
    notes: list[str]
    warnings: list[str]
    site: Site
    ground: Array | None
    headings: list[Heading]
    setups: list[Setup]
    rounds: int
    unit: str


@dataclass(frozen=True)
class _Table:
    """A table that may run over several pages. `group` rows belong together, and a heavy line ends them.

    It ends with up to `spare` empty rows, as far as its last page has room.
    """

    headings: Sequence[Heading]
    rows: Sequence[Sequence[str]]
    height: float
    group: int = 0
    spare: int = 0

    def room(self, top: float) -> int:
        """Return how many rows fit on a page if the table starts at this height."""
        return int((BOTTOM - top - HEAD_HEIGHT) / self.height)

    def draw(self, top: float, first: int, last: int, paper: Paper) -> None:
        """Draw the rows from `first` to before `last`, from the height `top` down."""
        rows = list(self.rows[first:last])
        if last == len(self.rows):
            rows += [[]] * min(self.spare, self.room(top) - len(rows))
        paper.table(LEFT, top, self.headings, rows, self.height)
        ends = [row for row in range(first + 1, last + 1) if self.group and row % self.group == 0]
        levels = [top + HEAD_HEIGHT + self.height * (row - first) for row in ends]
        paper.rules([(LEFT, level, RIGHT, level) for level in levels], 1.2)


def _draw_all(parts: list[Page], paper: Paper) -> None:
    for part in parts:
        part(paper)


def _title(text: str, paper: Paper) -> None:
    paper.text(LEFT, TOP + 2, text, 16, 0.6 * _FULL, weight="bold")


def _flowing(title: str, head: Page, top: float, tables: Sequence[_Table]) -> Iterator[Page]:
    """Yield the pages of a `head` that ends at `top`, and of the tables below it.

    A table breaks between its groups if it can.
    """
    parts: list[Page] = [partial(_title, title), head]
    for table in tables:
        first = 0
        while first < len(table.rows):
            room = table.room(top)
            if 0 < table.group <= table.room(_BELOW_TITLE):
                room -= room % table.group
            if room < min(_LEAST_ROWS, len(table.rows) - first) or room <= 0:
                yield partial(_draw_all, parts)
                parts = [partial(_title, tr("{} (continued)").format(title))]
                top = _BELOW_TITLE
                continue
            last = min(first + room, len(table.rows))
            parts.append(partial(table.draw, top, first, last))
            top += HEAD_HEIGHT + (last - first) * table.height + _GAP
            first = last
    yield partial(_draw_all, parts)


def _overview(sheet: FieldSheet, paper: Paper) -> None:
    """Draw the lines for the job's facts, the map, and the notes below it."""
    paper.blanks(LEFT, 32, _FULL, [tr("Observer"), tr("Instrument and its number"), tr("Dates")])
    left, bottom, width, height = paper.frame(LEFT, _MAP_TOP, _FULL, _MAP_HEIGHT - 13)
    paper.figure.subplots_adjust(left, bottom, left + width, bottom + height)
    draw_site(sheet.site, sheet.ground, paper.figure)
    level = _MAP_TOP + _MAP_HEIGHT
    for note in sheet.notes:
        level = paper.paragraph(LEFT, level, note, _FULL)
    for warning in sheet.warnings:
        level = paper.paragraph(LEFT, level, warning, _FULL, color=RED)


def _spread(azimuths: Array) -> Array:
    """Move rising azimuths apart, so that names at them do not cover each other."""
    gap = min(_LABEL_GAP, 2 * np.pi / len(azimuths))
    places = azimuths.astype(float)
    for _ in range(20 * len(places)):
        overlap = np.maximum(gap - np.diff(np.r_[places, places[0] + 2 * np.pi]), 0)
        places += (np.roll(overlap, 1) - overlap) / 2
    return places


def _rose(targets: list[Target], paper: Paper) -> None:
    """Draw a station's sights with north up, each as long as it is in proportion, and name them outside."""
    axes = paper.figure.add_axes(paper.frame(RIGHT - _ROSE - 14, TOP + 19, _ROSE, _ROSE), projection="polar")
    axes.set_theta_zero_location("N")
    axes.set_theta_direction(-1)
    longest = max(target.length for target in targets)
    axes.set(ylim=(0, 1.04 * longest), yticks=[longest / 2], yticklabels=[], xticklabels=[])
    axes.text(0, 0.92 * longest, tr("N"), ha="center", va="center", weight="bold", color="#777777")
    azimuths = np.array([target.azimuth for target in targets])
    for target, place in zip(targets, _spread(azimuths)):
        axes.plot([target.azimuth] * 2, [0, target.length], color=BLUE, marker="o", markersize=3)
        leader = [target.azimuth, target.azimuth, place], [target.length, 1.04 * longest, 1.1 * longest]
        axes.plot(*leader, color=BLUE, linewidth=0.4, linestyle=":", clip_on=False)
        # Along its ray a name needs least room, and it is turned so that it is never upside down.
        is_west = np.sin(place) < 0
        turn = 90 - np.degrees(place) + 180 * is_west
        name = target.name if len(target.name) <= 8 else f"{target.name[:4]}…{target.name[-3:]}"
        side = "right" if is_west else "left"
        axes.text(
            place,
            1.12 * longest,
            name,
            fontsize=7.5,
            rotation=turn,
            rotation_mode="anchor",
            ha=side,
            va="center",
        )


def _height_of(paragraphs: Sequence[str], width: float) -> float:
    """Return how many millimetres some paragraphs take, when they are wrapped to a width."""
    return _NOTE_LINE * sum(len(wrapped(text, width, 8.5)) for text in paragraphs)


def _below_head(setup: Setup) -> float:
    """Return the height at which a station's tables start. Many warnings push them down."""
    below_facts = _FACTS_TOP + _height_of([*setup.facts, *setup.warnings], _FACTS_WIDTH)
    return max(_BELOW_ROSE, below_facts + _BLANKS_HEIGHT)


def _station_head(setup: Setup, paper: Paper) -> None:
    """Draw a station's facts, the lines for its setup and weather, and its rose."""
    level = _FACTS_TOP
    for fact in setup.facts:
        level = paper.paragraph(LEFT, level, fact, _FACTS_WIDTH)
    for warning in setup.warnings:
        level = paper.paragraph(LEFT, level, warning, _FACTS_WIDTH, color=RED)
    rows = (
        [tr("Date"), tr("Observer")],
        [tr("Instrument height before [m]"), tr("Instrument height after [m]")],
        [tr("Temperature [°C]"), tr("Pressure [hPa]"), tr("Sky and wind")],
    )
    for place, labels in enumerate(rows):
        paper.blanks(LEFT, _below_head(setup) - 34 + 13 * place, _FACTS_WIDTH, labels)
    _rose(setup.targets, paper)


def _station_tables(sheet: FieldSheet, targets: list[Target]) -> list[_Table]:
    """Return the table that finds a station's targets, and the one for its readings."""
    name = Heading(tr("Target"), 28, "left")
    expected = [
        name,
        Heading(tr("Azimuth [{}]").format(sheet.unit), 24),
        Heading(tr("Zenith distance [{}]").format(sheet.unit), 26),
        Heading(tr("Slope distance [m]"), 24),
        Heading(tr("Clearance [m]"), 22),
        Heading(tr("Planned target height [m]"), 26),
        Heading(tr("Measured target height [m]"), 30),
    ]
    finding = [
        [
            target.name,
            *target.angles,
            number(target.length, 0),
            number(target.clearance, 1),
            number(target.height, 2),
        ]
        for target in targets
    ]
    readings = [
        Heading(tr("Round no."), 12),
        name,
        Heading(tr("Time"), 16),
        Heading(tr("Zenith distance, face I [{}]").format(sheet.unit), 34),
        Heading(tr("Zenith distance, face II [{}]").format(sheet.unit), 34),
        Heading(tr("Slope distance [m]"), 30),
        Heading(tr("Remarks"), 26),
    ]
    rows = [[str(count + 1), target.name] for count in range(sheet.rounds) for target in targets]
    return [
        _Table(expected, finding, _FINDING_ROW),
        _Table(readings, rows, _WRITTEN_ROW, len(targets), _SPARE_ROWS),
    ]


def pages_of(sheet: FieldSheet) -> list[Page]:
    """Return the overview's pages, and then each station's. A station without sights has none."""
    headings = [Heading(tr("Station"), _FULL - sum(part.width for part in sheet.headings), "left")]
    listed = _Table(
        headings + sheet.headings, [[setup.name, *setup.cells] for setup in sheet.setups], _LISTED_ROW
    )
    below_notes = _MAP_TOP + _MAP_HEIGHT + _height_of([*sheet.notes, *sheet.warnings], _FULL)
    pages = list(_flowing(sheet.title, partial(_overview, sheet), below_notes, [listed]))
    for setup in (setup for setup in sheet.setups if setup.targets):
        title = tr("Station {}").format(setup.name)
        pages += _flowing(
            title, partial(_station_head, setup), _below_head(setup), _station_tables(sheet, setup.targets)
        )
    return pages

"""The order of the benchmarks along their lines: from the table, from a column, or from sections."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...geodesy.adjustment.heights import Differences
from ...geodesy.arrays import Array
from ...geodesy.levelling.chains import chains
from ...geodesy.levelling.sections import Sections
from ...tables.model import columns
from ...tables.model.column import Column
from ...tables.model.findings import Refusal
from ...tables.records.links import Links
from ...tables.records.stations import Stations
from ..height_systems import declared_heights

ORDER = Column(
    "order",
    "Number of the station along the line. Without this column, the order of the rows is used.",
    aliases="sequence seq reihenfolge",
)


def ordered_lines(stations: Stations) -> list[Array]:
    """Return the stations' rows for each line, sorted by the column ORDER if there is one."""
    table = stations.table
    lines = stations.lines()
    if not table.has(ORDER):
        return lines
    try:
        place = table.numbers(ORDER, required=True)
        for rows in lines:
            values, counts = np.unique(place[rows], return_counts=True)
            if (counts > 1).any():
                twice = rows[np.isin(place[rows], values[counts > 1])]
                raise table.error(
                    twice,
                    ORDER,
                    "a place occurs twice in a line",
                    "Give each row its own.",
                    code="order_repeated",
                )
    except Refusal as refusal:
        if table.chosen.get(ORDER.name):
            raise
        # A column of that name may just as well hold the benchmarks' order of accuracy.
        text = f"{refusal.finding.text}, so the rows are taken in the table's order"
        stations.findings.warn(refusal.finding.subject, text, refusal.finding.remedy, code="order_unreadable")
        return lines
    return [rows[np.argsort(place[rows])] for rows in lines]


@dataclass(frozen=True)
class Lines:
    """Levelling lines, as the `rows` of `stations` that each one passes. The stations have levelled heights.

    Where the lines come from sections, a benchmark has a row for each visit. `given_rows` are then those of
    the table as given, and `length` is that of the section that leads to each visit, in metres.
    """

    stations: Stations
    rows: list[Array]
    names: list[str]
    length: Array
    given_rows: Array

    @classmethod
    def of_table(cls, stations: Stations) -> Lines:
        """Take the lines from a table of benchmarks that have their levelled heights."""
        stations.require_heights()
        rows = ordered_lines(stations)
        names = stations.table.ids(columns.LINE_ID)
        count = len(stations)
        return cls(
            stations, rows, [names[line[0]] for line in rows], np.full(count, np.nan), np.arange(count)
        )

    @classmethod
    def of_sections(cls, links: Links) -> Lines:
        """Chain sections into lines, and carry heights on from benchmarks that have one, fixed ones first.

        Several runs between two benchmarks are one section.
        """
        stations = links.stations
        table = links.table
        rise = table.numbers(columns.DH, required=True, within=(-20_000, 20_000))
        sections = Sections.of(links.start, links.end)
        length = sections.mean(table.positive(columns.LENGTH))
        levelled = Differences(sections.start, sections.end, sections.mean_rise(rise), np.zeros(len(length)))
        as_levelled = np.column_stack([sections.start, sections.end]).ravel()
        candidates = as_levelled[np.argsort(~stations.marked_fixed[as_levelled], kind="stable")]
        origins = candidates[np.isfinite(stations.height[candidates])]
        chained = list(chains(levelled, stations.height, origins.tolist()))
        visited = np.concatenate([np.zeros(0, dtype=np.int64), *(chain.stations for chain in chained)])
        problem = "no section leads from here to a benchmark with a height"
        table.refuse(
            ~np.isin(links.start, visited),
            None,
            problem,
            "Give the line's first one a height.",
            code="no_path_to_height",
        )
        visits = Stations(stations.table.take(visited), stations.findings)
        visits.geoid = stations.geoid
        system, is_meant = declared_heights(stations)
        if is_meant[[chain.stations[0] for chain in chained]].any():
            visits.height_system = system  # the heights that are carried on are of their origins' kind
        visits.height = np.concatenate([chain.height for chain in chained])
        limits = np.cumsum([len(chain.stations) for chain in chained])
        return cls(
            stations=visits,
            rows=np.split(np.arange(len(visited)), limits[:-1]),
            names=[str(number) for number in range(1, len(chained) + 1)] if len(chained) > 1 else [""],
            length=np.concatenate([np.r_[np.nan, length[chain.sections]] for chain in chained]),
            given_rows=visited,
        )

    @property
    def neighbours(self) -> tuple[Array, Array]:
        """The rows at the start and at the end of every section."""
        starts = np.concatenate([line[:-1] for line in self.rows])
        ends = np.concatenate([line[1:] for line in self.rows])
        return starts, ends

    @property
    def revisits(self) -> tuple[Array, Array]:
        """The rows that visit a benchmark again, and those of its first visit."""
        _, first, which = np.unique(self.given_rows, return_index=True, return_inverse=True)
        again = np.flatnonzero(first[which] != np.arange(len(which)))
        return again, first[which[again]]

"""Parameters that are tables. The run gets each as a checked record."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from ...tables.checks.sight_checks import check_differences, check_sights
from ...tables.model import columns
from ...tables.model.column import Column
from ...tables.model.input_table import InputTable
from ...tables.records.links import Links
from ...tables.records.lone_distances import with_lone_distances
from ...tables.records.sights import Sights
from ...tables.records.stations import Stations
from .geoid_parameter import GEOID_FOR_DEM
from .job import Job, Parameter
from .parameters import Choice, Crs, Text
from .table_input import TableInput as TableInput
from .topics import Topic

STATION_CRS = Crs(
    "CRS", "CRS of easting and northing", "Without it, they are a local grid.", topic=Topic.UNITS
)
POINT_ORDER = Choice(
    "POINT_ORDER",
    "Columns of a point file without a header",
    ("header", "PNEZD", "PENZD"),
    "Point, northing, easting, height and description, in the order of their letters.",
    words={"header": "It has a header", "PNEZD": "PNEZD", "PENZD": "PENZD"},
    topic=Topic.UNITS,
)
_POINT_COLUMNS = {"P": "id", "N": "northing", "E": "easting", "Z": "height", "D": "description"}
ANGLE_UNIT = Choice(
    "ANGLE_UNIT",
    "Angle unit",
    ("auto", "gon", "degrees", "dms", "packed"),
    "dms is text such as 89 09 57.3; packed is ddd.mmss. auto decides only where the data prove the unit. "
    "Errors of angles are in cc with gon, else in arcseconds.",
    words={"auto": "Automatic", "dms": "Degrees, minutes and seconds", "packed": "Packed as ddd.mmss"},
    topic=Topic.UNITS,
)


class FieldChoice(Text):
    """Chooses the field of a table that serves as one of its columns."""

    def __init__(self, name: str, table: TableInput[Any], column: Column) -> None:
        super().__init__(
            name, column.name, f"{column.caption}. Leave it empty to find the column by its name."
        )
        self.table = table
        self.column = column


def field_choices(tables: Sequence[TableInput[Any]]) -> list[FieldChoice]:
    """Make a parameter for each column of the tables, which chooses its field.

    Each is called <COLUMN>_FIELD, led by its table's name if an earlier table has that column too.
    """
    choices: list[FieldChoice] = []
    for table in tables:
        taken = {choice.column.name for choice in choices}
        for column in table.columns:
            prefix = f"{table.name}_" if column.name in taken else ""
            choices.append(FieldChoice(f"{prefix}{column.name.upper()}_FIELD", table, column))
    return choices


class PlainTable(TableInput[InputTable]):
    """A table that the run gets as it was read."""

    def open(self, checked: Any, job: Job) -> InputTable:
        return self.table(job)


class StationsInput(TableInput[Stations]):
    """The table of stations, with their ids, heights and positions, and any `extra` columns."""

    header_remedy = "set POINT_ORDER to PNEZD or PENZD"

    def __init__(self, *extra: Column, help_text: str = "A point layer, or a table of stations.") -> None:
        own = (columns.ID, columns.NAME, columns.HEIGHT, *extra, *columns.POSITION)
        super().__init__("STATIONS", "Stations", own, help_text)

    def parts(self) -> Sequence[Parameter[Any]]:
        return self, STATION_CRS, POINT_ORDER

    def _header(self, job: Job) -> Sequence[str]:
        order = job[POINT_ORDER]
        return () if order == POINT_ORDER.default else [_POINT_COLUMNS[letter] for letter in order]

    def open(self, checked: Any, job: Job) -> Stations:
        table = self.table(job)
        has_own_crs = table.crs and table.data.shapes is not None
        if job[STATION_CRS] and not has_own_crs:
            table = replace(table, crs=job[STATION_CRS])
        stations = Stations(table, job.findings)
        stations.geoid = job.optional(GEOID_FOR_DEM)
        stations.check_feet()
        return stations


class LinksInput(TableInput[Links]):
    """A table whose rows lead from one of the `stations` to another."""

    def __init__(
        self,
        name: str,
        label: str,
        stations: StationsInput,
        *extra: Column,
        help_text: str,
        optional: bool = False,
    ) -> None:
        super().__init__(
            name, label, (columns.FROM_ID, columns.TO_ID, *extra, columns.USE), help_text, optional=optional
        )
        self._stations = stations

    def open(self, checked: Any, job: Job) -> Links:
        links = Links(self.table(job), job[self._stations], job.findings).among_chosen_stations()
        if columns.DH in self.columns:
            check_differences(links)
        return links


class SightsInput(TableInput[Sights]):
    """The table of sights between the `stations`, with any `extra` columns."""

    def __init__(
        self, stations: StationsInput, *extra: Column, help_text: str, optional: bool = False
    ) -> None:
        own = (columns.FROM_ID, columns.TO_ID, *extra, columns.USE)
        super().__init__("SIGHTS", "Sights", own, help_text, optional=optional)
        self._stations = stations

    def open(self, checked: Any, job: Job) -> Sights:
        sights = Sights(self.table(job), job[self._stations], job.findings, job[ANGLE_UNIT])
        sights = sights.among_chosen_stations()
        if columns.SLOPE_DIST in self.columns and sights.table.has(columns.ZENITH):
            sights = with_lone_distances(sights)
            check_sights(sights)
        return sights

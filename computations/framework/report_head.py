"""The head of a report: whose job it is, when it ran, and on what."""

from __future__ import annotations

from collections.abc import Sequence
from configparser import ConfigParser
from datetime import date
from functools import cache
from typing import Any

from ...geodesy.datums import LocalCrs
from ...geodesy.errors import listing
from ...geodesy.positions import parsed_crs
from ...reports.length_unit import LengthUnit
from ...reports.libraries import ROOT
from ...reports.report import counted
from ...tables.model.reading import Account
from .job import Job, Parameter
from .parameters import Text
from .raster_parameter import RasterInput
from .topics import Topic

PROJECT = Text("PROJECT", "Project", "For the head of the report.", topic=Topic.REPORT)
AUTHOR = Text("AUTHOR", "Author", "For the head of the report.", topic=Topic.REPORT)


@cache
def version() -> str:
    """Return the plugin's version, from its metadata."""
    metadata = ConfigParser(interpolation=None)
    metadata.read(ROOT / "metadata.txt", encoding="utf-8")
    return metadata["general"]["version"]


def crs_name(crs: str | None) -> str:
    """Name a CRS for a reader, with its EPSG code if it has one."""
    if crs is None or isinstance(crs, LocalCrs):
        return "A local grid"
    name = parsed_crs(crs).name
    return f"{name} ({crs})" if crs.startswith("EPSG:") else name


def facts(
    settings: Sequence[Parameter[Any]], job: Job, accounts: Sequence[Account], day: date, system: object
) -> dict[str, str]:
    """Return the facts at the head of the report, by their names.

    `system` is the height system of the result, where the computation has just one.
    """
    by_name = {
        "Project": job[PROJECT],
        "Author": job[AUTHOR],
        "Date": day.isoformat(),
        "Computed with": f"Plumbline {version()}",
    }
    tables = {account.parameter: f"{account.title}, {counted(account.rows, 'row')}" for account in accounts}
    for parameter in filter(job.has, settings):
        if parameter.name in tables:
            by_name[parameter.label] = tables[parameter.name]
        elif isinstance(parameter, RasterInput):
            by_name[parameter.label] = getattr(job.given[parameter.name], "title", "Given by the script")
        elif paths := parameter.field_files(job.given[parameter.name]):
            by_name[parameter.label] = listing(path.name for path in paths)
    by_name["CRS"] = _crs_of_stations(job)
    named = str(system or "that of the input, unless a heading names another")
    by_name["Height system"] = named[0].upper() + named[1:]  # a name such as NAVD88 keeps its capitals
    return {name: text for name, text in by_name.items() if text}


def unit_text(unit: LengthUnit, of_results: float) -> str:
    """Name the foot of a report, and say so if the results have another unit, of so many metres."""
    name = unit.name[0].upper() + unit.name[1:]
    return name if of_results == unit.metres else f"{name}, as in the field. The result layers are in metres."


def _crs_of_stations(job: Job) -> str:
    """Name the CRS in which the run used the stations, if it had any."""
    stations = job.opened.get("STATIONS")
    positions = None if stations is None else vars(stations).get("positions")  # reading them now could refuse
    if positions is not None and positions.known.any():
        return crs_name(positions.crs)
    if job.opened.get("CRS"):
        return crs_name(job.opened["CRS"])
    return "" if stations is None else "None: no coordinates were used"

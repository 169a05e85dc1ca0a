"""The command and the script that repeat a run."""

from __future__ import annotations

import os
import re
import shlex
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from ...geodesy.datums import LocalCrs
from ...geodesy.errors import InputError
from ...geodesy.positions import parsed_crs
from ...reports.report import Report
from ...tables.io.sources import Source
from ...tables.model.crs import crs_text
from .declaration import Declaration
from .dem_parameter import DemInput, DemList
from .file_parameters import Files
from .job import Job, Parameter
from .parameters import Crs, File
from .raster_parameter import DemSource, RasterInput
from .table_input import TableInput


@dataclass(frozen=True)
class Origin:
    """The files behind an input; none if it was in memory. `is_as_stored` says that the run saw just them."""

    addresses: tuple[str, ...] = ()
    is_as_stored: bool = True


def _has_files(parameter: Parameter[Any]) -> bool:
    return parameter.is_data or isinstance(parameter, (TableInput, DemList, File, Files))


def origins_of(declaration: Declaration, given: Mapping[str, Any]) -> dict[str, Origin]:
    """From a script's arguments."""
    origins = {}
    for parameter in filter(_has_files, declaration.settings):
        value = given.get(parameter.name)
        listed = value if isinstance(value, (list, tuple)) else [value]
        if all(isinstance(each, (str, os.PathLike)) for each in listed):
            paths = map(os.fspath, listed)
            origins[parameter.name] = Origin(tuple(map(_absolute, paths)))
    return origins


def _absolute(address: str) -> str:
    path, bar, options = address.partition("|")
    return os.path.abspath(path) + bar + options if os.path.exists(path) else address


def _arguments(
    declaration: Declaration, job: Job, origins: Mapping[str, Origin]
) -> tuple[dict[str, Any], list[str]]:
    """All that differs from its default, and what has to be saved before it can be named."""
    arguments: dict[str, Any] = {}
    unsaved = []
    for parameter in filter(job.has, (*declaration.settings, *declaration.field_choices)):
        name, value = parameter.name, job.given[parameter.name]
        origin = origins.get(name, Origin())
        if not _has_files(parameter):
            if value != parameter.default and value != "":
                arguments[name] = crs_text(value) if isinstance(parameter, Crs) else value
        elif origin.addresses and origin.is_as_stored and not _is_amended(name, job):
            arguments[name] = list(origin.addresses) if len(origin.addresses) > 1 else origin.addresses[0]
        else:
            arguments[name] = (
                f"{name.lower()}.{'tif' if isinstance(parameter, (RasterInput, DemList)) else 'gpkg'}"
            )
            unsaved.append(f"“{parameter.label}” as {arguments[name]}")
    for name, value in _of_layers(declaration, job).items():
        arguments.setdefault(name, value)
    return {name: value for name, value in arguments.items() if value is not None}, unsaved


def _is_amended(name: str, job: Job) -> bool:
    return name in job.amendments


def _of_layers(declaration: Declaration, job: Job) -> dict[str, Any]:
    """What was set on a layer in QGIS, and is not in its file."""
    found: dict[str, Any] = {}
    for parameter in (each for each in declaration.settings if isinstance(each, DemInput)):
        source = job.given.get(parameter.name)
        if isinstance(source, DemSource):
            found[parameter.band.name] = source.band
            found[parameter.z_factor.name] = source.z_factor
            found[parameter.crs.name] = None if _is_the_files_own(source) else _code(source.crs)
    stations = job.given.get("STATIONS")
    if isinstance(stations, Source) and getattr(stations, "typed_file", None):
        found["CRS"] = _code(stations.empty.crs)
    return found


def _is_the_files_own(source: DemSource) -> bool:
    """Whether the layer's CRS is that in its file."""
    try:
        raster = source.raster(1)
    except InputError:
        return False
    raster.close()
    return bool(source.crs and raster.info.crs) and parsed_crs(str(source.crs)) == parsed_crs(raster.info.crs)


def _code(crs: str | None) -> str | None:
    return None if crs is None or isinstance(crs, LocalCrs) else str(crs)


def _quoted_for_windows(word: str) -> str:
    """cmd takes | and & as its own outside quotes, and % within them too."""

    def in_quotes(part: str) -> str:
        doubled_before_a_quote = re.sub(r'(\\+)(?="|$)', r"\1\1", part)
        return '"{}"'.format(doubled_before_a_quote.replace('"', '""'))

    return "^%".join(map(in_quotes, " ".join(word.splitlines()).split("%")))


def command_line(start: str, arguments: Sequence[str], is_windows: bool) -> str:
    """One argument to a line, for Windows' command prompt or a POSIX shell."""
    if is_windows:
        return " ^\n  ".join([start, *map(_quoted_for_windows, arguments)])
    return " \\\n  ".join([start, *map(shlex.quote, arguments)])


def _command(declaration: Declaration, arguments: Mapping[str, Any], job: Job) -> str:
    outputs = {
        each.name: f"repeated_{each.name.lower()}.gpkg" for each in declaration.outputs if job.wants(each)
    }
    words = []
    for name, value in {**arguments, **outputs, "REPORT": "repeated.html"}.items():
        for each in value if isinstance(value, list) else [value]:
            words.append(f"{name}={str(each).lower() if isinstance(each, bool) else each}")
    return command_line(f"qgis_process run plumbline:{declaration.id} --", words, os.name == "nt")


def _script(declaration: Declaration, arguments: Mapping[str, Any]) -> str:
    lines = [
        f"from plumbline.computations import {declaration.id}",
        "",
        f"result = {declaration.id}(",
        *(f"    {name.lower()}={value!r}," for name, value in arguments.items()),
        ")",
        'result.report.save("repeated.html")',
    ]
    return "\n".join(lines)


def describe_commands(
    report: Report, declaration: Declaration, job: Job, origins: Mapping[str, Origin]
) -> None:
    arguments, unsaved = _arguments(declaration, job, origins)
    report.heading("To repeat this run")
    if unsaved:
        report.text(
            "Some input is in no file as the run saw it: it was in memory, on a server, filtered or changed. "
            f"First save {', '.join(unsaved)}."
        )
    report.subheading("On the command line")
    report.code(_command(declaration, arguments, job))
    report.subheading("In Python")
    report.code(_script(declaration, arguments))

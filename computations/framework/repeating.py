"""The command and the script that repeat a run."""

from __future__ import annotations

import os
import platform
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from ...geodesy.datums import LocalCrs
from ...geodesy.errors import InputError
from ...geodesy.positions import parsed_crs
from ...reports.report import Report
from ...tables.io.sources import Source
from ...tables.model.crs import crs_text
from .command_line import command_line, pieces_of, program_name
from .declaration import Computation, Declaration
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
    """Tell whether the parameter's value comes from files."""
    return parameter.is_data or isinstance(parameter, (TableInput, RasterInput, DemList, File, Files))


def origins_of(declaration: Declaration, given: Mapping[str, Any]) -> dict[str, Origin]:
    """Find the files behind a script's arguments, by the parameters' names."""
    origins = {}
    for parameter in filter(_has_files, declaration.settings):
        value = given.get(parameter.name)
        listed = value if isinstance(value, (list, tuple)) else [value]
        if all(isinstance(entry, (str, os.PathLike)) for entry in listed):
            paths = map(os.fspath, listed)
            origins[parameter.name] = Origin(tuple(map(_absolute, paths)))
    return origins


def _absolute(address: str) -> str:
    """Make an address's path absolute, and keep any options after its bar."""
    path, bar, options = address.partition("|")
    return os.path.abspath(path) + bar + options if os.path.exists(path) else address


def repeated_values(declaration: Declaration, job: Job) -> dict[str, Any]:
    """Return the values that a job was given by their parameters' names, as a command must have them."""
    parameters = filter(job.has, (*declaration.settings, *declaration.field_choices))
    return {parameter.name: parameter.repeated(job.given[parameter.name]) for parameter in parameters}


def _arguments(
    declaration: Declaration, job: Job, given: Mapping[str, Any], origins: Mapping[str, Origin]
) -> tuple[dict[str, Any], list[str]]:
    """Return the arguments that differ from their defaults, and the inputs that must first be saved."""
    arguments: dict[str, Any] = {}
    unsaved = []
    for parameter in (*declaration.settings, *declaration.field_choices):
        name, value = parameter.name, given.get(parameter.name)
        origin = origins.get(name, Origin())
        if value is None:
            continue
        if isinstance(parameter, Files):
            arguments[name] = _one_or_all(value)
        elif not _has_files(parameter):
            if value != parameter.default and value != "":
                arguments[name] = crs_text(value) if isinstance(parameter, Crs) else value
        elif origin.addresses and origin.is_as_stored:
            arguments[name] = _one_or_all(origin.addresses)
        else:
            suffix = "tif" if isinstance(parameter, (RasterInput, DemList)) else "gpkg"
            arguments[name] = f"{name.lower()}.{suffix}"
            unsaved.append(f"“{parameter.label}” as {arguments[name]}")
    for name, value in _layer_settings(declaration, job).items():
        arguments.setdefault(name, value)
    return {name: value for name, value in arguments.items() if value is not None}, unsaved


def _one_or_all(addresses: Sequence[str]) -> str | list[str] | None:
    """Return one address by itself, several as a list, and None for none."""
    return addresses[0] if len(addresses) == 1 else list(addresses) or None


def _layer_settings(declaration: Declaration, job: Job) -> dict[str, Any]:
    """Return as arguments what was set on the layers in QGIS, and so is not in their files."""
    arguments: dict[str, Any] = {}
    for parameter in declaration.settings:
        source = job.given.get(parameter.name)
        if isinstance(parameter, DemInput) and isinstance(source, DemSource):
            arguments[parameter.band.name] = source.band
            arguments[parameter.z_factor.name] = source.z_factor
            arguments[parameter.crs.name] = None if _has_crs_of_file(source) else _crs_argument(source.crs)
    stations = job.given.get("STATIONS")
    if isinstance(stations, Source) and getattr(stations, "typed_file", None):
        arguments["CRS"] = _crs_argument(stations.empty.crs)
    return arguments


def _has_crs_of_file(source: DemSource) -> bool:
    """Tell whether the layer's CRS is the one in its file."""
    try:
        raster = source.raster(1)
    except InputError:
        return False
    raster.close()
    return bool(source.crs and raster.info.crs) and parsed_crs(str(source.crs)) == parsed_crs(raster.info.crs)


def _crs_argument(crs: str | None) -> str | None:
    return None if crs is None or isinstance(crs, LocalCrs) else str(crs)


def _command(declaration: Computation, arguments: Mapping[str, Any], job: Job) -> str:
    """Write the call of qgis_process that repeats the run."""
    outputs = {
        output.name: f"repeated_{output.name.lower()}.gpkg"
        for output in declaration.outputs
        if job.wants(output)
    }
    for file in filter(job.wants, declaration.files):
        outputs[file.name] = f"repeated_{file.name.lower()}.{next(iter(file.suffixes), 'tif')}"
    words = []
    for name, value in {**arguments, **outputs, "REPORT": "repeated.html"}.items():
        for entry in value if isinstance(value, list) else [value]:
            words.append(f"{name}={str(entry).lower() if isinstance(entry, bool) else entry}")
    is_windows = platform.system() == "Windows"
    return command_line(f"{program_name(is_windows)} run plumbline:{declaration.id} --", words, is_windows)


def _literal(value: Any) -> str:
    """Write a value for Python, with a list or a long text on several lines."""
    if isinstance(value, list):
        return "[" + ",\n        ".join(map(_literal, value)) + "]"
    return "\n        ".join(map(repr, pieces_of(value, repr))) if isinstance(value, str) else repr(value)


def _script(declaration: Declaration, arguments: Mapping[str, Any]) -> str:
    """Write the Python script that repeats the run."""
    lines = [
        f"from plumbline.computations import {declaration.id}",
        "",
        f"result = {declaration.id}(",
        *(f"    {name.lower()}={_literal(value)}," for name, value in arguments.items()),
        ")",
        'result.report.save("repeated.html")',
    ]
    return "\n".join(lines)


def describe_commands(
    report: Report,
    declaration: Computation,
    job: Job,
    given: Mapping[str, Any],
    origins: Mapping[str, Origin],
) -> None:
    """Add the command and the script that repeat the run to its report. `given` has its values."""
    arguments, unsaved = _arguments(declaration, job, given, origins)
    report.heading("To repeat this run")
    if unsaved:
        report.text(
            "Some input is in no file as the run saw it: it was in memory, on a server, filtered or edited. "
            f"First save {', '.join(unsaved)}."
        )
    report.subheading("On the command line")
    report.code(_command(declaration, arguments, job))
    report.subheading("In Python")
    report.code(_script(declaration, arguments))

"""Makes a computation into a Python function, with a signature and help."""

from __future__ import annotations

import inspect
import textwrap
import warnings
from collections.abc import Callable, Iterator
from typing import Any

from .declaration import Computation
from .file_parameters import Files
from .geoid_parameter import GeoidInput
from .job import Parameter
from .outputs import Catalogue
from .parameters import Choice
from .raster_parameter import RasterInput
from .repeating import origins_of
from .result import Result, start_job
from .table_parameters import TableInput

_WIDTH = 100


class PlumblineWarning(UserWarning):
    """A warning among a result's findings."""


def signature_of(computation: Computation) -> inspect.Signature:
    """Return the function's signature: what is required, then the optional tables, then the keywords."""
    arguments = [_argument(parameter) for parameter in (*computation.settings, *computation.field_choices)]
    arguments.sort(key=lambda argument: (argument.kind, argument.default is not argument.empty))
    return inspect.Signature(arguments, return_annotation=Result)


def function_of(computation: Computation, catalogue: Catalogue) -> Callable[..., Result]:
    """Make the function that runs the computation, and that passes its warnings on to Python's."""
    signature = signature_of(computation)
    wanted = [output.name for output in computation.outputs if output.by_default]

    def function(*arguments: Any, **keywords: Any) -> Result:
        keywords = {name.lower(): value for name, value in keywords.items()}  # messages use capitals
        given = {
            name.upper(): value for name, value in signature.bind(*arguments, **keywords).arguments.items()
        }
        job = start_job(computation, given, catalogue, wanted)
        try:
            return Result(computation, job, origins_of(computation, given))
        finally:  # a warning often explains a refusal
            for finding in job.findings.warnings:
                warnings.warn(str(finding), PlumblineWarning, stacklevel=2)

    function.__name__ = function.__qualname__ = computation.id
    function.__module__ = __name__.rpartition(".framework")[0]
    function.__doc__ = "\n".join(_help(computation))
    vars(function).update(__signature__=signature)
    return function


def _argument(parameter: Parameter[Any]) -> inspect.Parameter:
    """Make a parameter's Python argument. Tables, DEMs and whatever is required may be given by position."""
    name = parameter.name.lower()
    if parameter.is_required:
        return inspect.Parameter(name, inspect.Parameter.POSITIONAL_OR_KEYWORD)
    if parameter.is_data:
        return inspect.Parameter(name, inspect.Parameter.POSITIONAL_OR_KEYWORD, default=None)
    default = None if parameter.default == "" else parameter.default
    return inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=default)


def _indented(text: str, depth: int = 1) -> str:
    return textwrap.fill(text, _WIDTH, initial_indent="    " * depth, subsequent_indent="    " * depth)


def _kind(parameter: Parameter[Any]) -> str:
    """Say for the help what a parameter takes."""
    if isinstance(parameter, TableInput):
        return "path, dict of columns, DataFrame or GeoDataFrame"
    if isinstance(parameter, Files):
        return "path of a file or folder, or a list of them"
    if isinstance(parameter, GeoidInput):
        return "path or Geoid"
    if isinstance(parameter, RasterInput):
        return f"path or {parameter.kind.__name__}"
    if isinstance(parameter, Choice):
        return f"one of {', '.join(map(repr, parameter.options))}"
    return "optional" if parameter.default in (None, "") else f"default {parameter.default!r}"


def _help(computation: Computation) -> Iterator[str]:
    """Yield the lines of the function's docstring: its description, parameters and results."""
    yield from (textwrap.fill(paragraph, _WIDTH) + "\n" for paragraph in computation.paragraphs)
    yield "Parameters\n----------"
    for parameter in computation.settings:
        yield f"{parameter.name.lower()} : {_kind(parameter)}"
        yield _indented(f"{parameter.label}. {parameter.help_text}")
        if isinstance(parameter, TableInput):
            yield from (_indented(f"{column.name}: {column.caption}", 2) for column in parameter.columns)
    if computation.field_choices:
        yield "<column>_field : optional"
        yield _indented("The name of the field that serves as that column, if it is not found by its name.")
    yield "\nReturns\n-------\nResult, with `findings`, `report` and:"
    for output in computation.outputs:
        yield f"{output.name.lower()} : Table"
        yield _indented(f"{output.label}.")
        yield from (_indented(f"{column.name}: {column.caption}", 2) for column in output.columns)
    for file in computation.files:
        yield f"{file.name.lower()} : a file, with `save(path)`"
        yield _indented(f"{file.label}. {file.help_text}")
    for value in computation.values:
        yield f"{value.name.lower()} : {'text' if value.is_text else 'number'}"
        yield _indented(f"{value.caption}.")

"""A computation's declaration, which yields its dialog, its Python function, its help and its reference."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from ...tables.model import columns
from ...tables.model.ownership import Layouts
from .dem_parameter import DemInput
from .geoid_parameter import GEOID_FOR_DEM
from .job import Job, Parameter
from .lengths import LENGTH_UNIT
from .outputs import Catalogue, FileOutput, Outcome, TableOutput, ValueOutput
from .parameters import Choice
from .report_head import AUTHOR, PROJECT
from .table_decisions import DECISIONS
from .table_parameters import FieldChoice, TableInput, field_choices
from .topics import Topic

SUBJECTS = {
    "field": "Survey jobs",
    "epochs": "Monitoring",
    "terrain": "Terrain",
    "heighting": "Trigonometric heighting",
    "levelling": "Levelling",
    "geoid": "GNSS and geoid",
    "planning": "Planning",
    "data": "Data",
}


@dataclass(frozen=True, eq=False)
class Declaration:
    """What an algorithm takes and gives. Its `description` is the help, which starts with a summary."""

    id: str
    title: str
    subject: str
    description: str
    parameters: tuple[Parameter[Any], ...]
    outputs: tuple[TableOutput, ...]
    values: tuple[ValueOutput, ...]

    @cached_property
    def paragraphs(self) -> list[str]:
        """The paragraphs of the help, each on one line."""
        return [" ".join(part.split()) for part in inspect.cleandoc(self.description).split("\n\n")]

    @cached_property
    def settings(self) -> list[Parameter[Any]]:
        """Every parameter that a user can set, except the choices of fields."""
        parts = {part.name: part for parameter in self.parameters for part in parameter.parts()}
        if any(isinstance(part, DemInput) for part in parts.values()):
            for part in GEOID_FOR_DEM.parts():
                parts.setdefault(part.name, part)
        return list(parts.values())

    @cached_property
    def settings_by_topic(self) -> list[Parameter[Any]]:
        """The settings in the order of a dialog: the main ones as they are declared, then topic by topic."""
        topics = list(Topic)
        return sorted(self.settings, key=lambda setting: -1 if setting.main else topics.index(setting.topic))

    @cached_property
    def dem(self) -> DemInput | None:
        """The parameter of the finest DEM, which is the first that is declared."""
        return next((setting for setting in self.settings if isinstance(setting, DemInput)), None)

    @cached_property
    def tables(self) -> list[TableInput[Any]]:
        return [setting for setting in self.settings if isinstance(setting, TableInput)]

    @cached_property
    def field_choices(self) -> list[FieldChoice]:
        return field_choices(self.tables)

    @cached_property
    def choosers(self) -> dict[str, dict[str, str]]:
        """The names of the parameters that choose fields, by table and then by column."""
        names: dict[str, dict[str, str]] = {table.name: {} for table in self.tables}
        for choice in self.field_choices:
            names[choice.table.name][choice.column.name] = choice.name
        return names


@dataclass(frozen=True, eq=False)
class Computation(Declaration):
    """A declaration with its `run`, and with the traits that the panel and the reports ask about.

    files: the grids and texts that it can write beside its tables.
    sources: the publications that its report cites.
    has_datum: it adjusts a network of heights that hangs on known ones.
    is_import: its outputs are the user's own observations, and not results.
    draws_own_map: its report has a map in place of the usual one.
    key_options: the few settings that the panel shows. If there are none, it takes the first main ones.
    used_only_with: for an optional input, the choice and the option without which it is not used.
    """

    run: Callable[[Job], Outcome]
    files: tuple[FileOutput, ...] = ()
    sources: tuple[str, ...] = ()
    has_datum: bool = False
    is_import: bool = False
    draws_own_map: bool = False
    key_options: tuple[Parameter[Any], ...] = ()
    used_only_with: Mapping[Parameter[Any], tuple[Choice, str]] = field(default_factory=dict)


def computation(
    run: Callable[[Job], Outcome],
    title: str,
    parameters: tuple[Parameter[Any], ...],
    outputs: tuple[TableOutput, ...],
    values: tuple[ValueOutput, ...] = (),
    **traits: Any,
) -> Computation:
    """Declare a computation. `traits` are the further fields of `Computation`, such as its `sources`.

    The module of `run` gives the id, its folder the subject, and the docstring of `run` the help.
    """
    *_, subject, name = run.__module__.split(".")
    parts = (part for parameter in parameters for part in parameter.parts())
    if any(isinstance(part, TableInput) and columns.USE in part.columns for part in parts):
        parameters = (*parameters, DECISIONS)
    return Computation(
        name,
        title,
        subject,
        run.__doc__ or "",
        (*parameters, LENGTH_UNIT, PROJECT, AUTHOR),
        outputs,
        values,
        run,
        **traits,
    )


def catalogue_of(computations: Sequence[Computation]) -> Catalogue:
    """Gather the columns that the computations read and write, so that each knows the others' results."""
    tables = [table for declared in computations for table in declared.tables]
    outputs = [output for declared in computations if not declared.is_import for output in declared.outputs]
    read = [column for table in tables for column in table.columns]
    written = [column for output in outputs for column in output.columns]
    layouts = tuple(dict.fromkeys(tuple(column.name for column in output.columns) for output in outputs))
    known = [*read, *written]
    known.sort(key=lambda column: column.kind is str)  # a spelling that may be a number or an id is an id
    kinds = {key: column.kind for column in known for key in column.keys}
    return Catalogue(Layouts(layouts, {column.name: column for column in read}), kinds)

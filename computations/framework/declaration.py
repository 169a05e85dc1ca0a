"""A computation's declaration, which yields its dialog, its Python function, its help and its reference."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from ...tables.model.ownership import Layouts
from .dem_parameter import DemInput
from .geoid_parameter import GEOID_FOR_DEM
from .job import Job, Parameter
from .lengths import LENGTH_UNIT
from .outputs import Catalogue, Outcome, TableOutput, ValueOutput
from .report_head import AUTHOR, PROJECT
from .table_parameters import FieldChoice, TableInput, field_choices

SUBJECTS = {
    "terrain": "Terrain",
    "heighting": "Trigonometric heighting",
    "levelling": "Levelling",
    "geoid": "GNSS and geoid",
    "planning": "Planning",
    "data": "Data",
}


@dataclass(frozen=True, eq=False)
class Declaration:
    """`description` is the help: paragraphs, of which the first is a summary."""

    id: str
    title: str
    subject: str
    description: str
    parameters: tuple[Parameter[Any], ...]
    outputs: tuple[TableOutput, ...]
    values: tuple[ValueOutput, ...]

    @cached_property
    def paragraphs(self) -> list[str]:
        return [" ".join(part.split()) for part in inspect.cleandoc(self.description).split("\n\n")]

    @cached_property
    def settings(self) -> list[Parameter[Any]]:
        """All that a user can set, the choice of fields aside."""
        parts = {part.name: part for parameter in self.parameters for part in parameter.parts()}
        if any(isinstance(each, DemInput) for each in parts.values()):
            parts.setdefault(GEOID_FOR_DEM.name, GEOID_FOR_DEM)
        return list(parts.values())

    @cached_property
    def tables(self) -> list[TableInput[Any]]:
        return [each for each in self.settings if isinstance(each, TableInput)]

    @cached_property
    def field_choices(self) -> list[FieldChoice]:
        return field_choices(self.tables)

    @cached_property
    def choosers(self) -> dict[str, dict[str, str]]:
        """The names of those choices, by table and then by column."""
        return {
            table.name: {each.column.name: each.name for each in self.field_choices if each.table is table}
            for table in self.tables
        }


@dataclass(frozen=True, eq=False)
class Computation(Declaration):
    run: Callable[[Job], Outcome]


def computation(
    run: Callable[[Job], Outcome],
    title: str,
    parameters: tuple[Parameter[Any], ...],
    outputs: tuple[TableOutput, ...],
    values: tuple[ValueOutput, ...] = (),
) -> Computation:
    """The module of `run` gives the id, its folder the subject, and the docstring of `run` the help."""
    *_, subject, name = run.__module__.split(".")
    return Computation(
        name,
        title,
        subject,
        run.__doc__ or "",
        (*parameters, LENGTH_UNIT, PROJECT, AUTHOR),
        outputs,
        values,
        run,
    )


def catalogue_of(computations: Sequence[Computation]) -> Catalogue:
    read = [column for each in computations for table in each.tables for column in table.columns]
    # What is imported from a field file is the user's data, not a result.
    outputs = [output for each in computations if each.subject != "data" for output in each.outputs]
    layouts = tuple(dict.fromkeys(tuple(column.name for column in each.columns) for each in outputs))
    known = [*read, *(column for each in outputs for column in each.columns)]
    known.sort(key=lambda column: column.kind is str)  # a spelling that may be a number or an id is an id
    kinds = {key: column.kind for column in known for key in column.keys}
    return Catalogue(Layouts(layouts, {column.name: column for column in read}), kinds)

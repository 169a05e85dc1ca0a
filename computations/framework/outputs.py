"""Declarations of outputs, and what a run returns for them."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

from ...reports.map_styles import Style
from ...reports.report import Report
from ...tables.model.column import Column
from ...tables.model.ownership import Layouts
from ...tables.model.rows import Rows
from ...tables.model.shapes import Geometry

REPORT = "REPORT"


@dataclass(frozen=True, eq=False)
class TableOutput:
    """`extends` names the input whose rows it has. The dialog offers to create it if it is `by_default`."""

    name: str
    label: str
    geometry: Geometry
    columns: tuple[Column, ...]
    style: Style
    extends: str = ""
    by_default: bool = True


@dataclass(frozen=True)
class ValueOutput:
    name: str
    label: str
    is_text: bool = False


@dataclass(frozen=True)
class Outcome:
    """A table that is costly is given as a function. It and `report` are called only if they are wanted.

    `failed_sections` counts the levelled sections in the result that are beyond their tolerance.
    """

    tables: Mapping[TableOutput, Rows | Callable[[], Rows]]
    report: Callable[[Report], None]
    values: Mapping[ValueOutput, float | str] = field(default_factory=dict)
    failed_sections: int = 0


@dataclass(frozen=True)
class Catalogue:
    """The columns of all computations, since one's output is another's input. `kinds` are by header key."""

    layouts: Layouts
    kinds: Mapping[str, type]

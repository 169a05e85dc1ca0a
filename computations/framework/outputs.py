"""Declarations of outputs, and what a run returns for them."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

from ...reports.map_styles import Style
from ...reports.report import Report
from ...reports.rulings import Ruling
from ...reports.verdict import Checks
from ...tables.model.column import Column
from ...tables.model.ownership import Layouts
from ...tables.model.rows import Rows
from ...tables.model.shapes import Geometry
from .result_files import ResultFile

MAIN_OUTPUT = "OUTPUT"
REPORT = "REPORT"


@dataclass(frozen=True, eq=False)
class TableOutput:
    """A table that a run returns. The dialog offers to create it if it is `by_default`.

    `extends` names the input whose columns it carries on. It has that input's rows one for one, unless it
    `merges_rows`, as two faces into one sight, or `repeats_rows`, as a benchmark for each visit to it.
    A table that `restates_stations` only hands the stations on to a next step, so a map does not draw it.
    Nor does it draw one that `restates_lines`, as the causes repeat the suspect observations.
    """

    name: str
    label: str
    geometry: Geometry
    columns: tuple[Column, ...]
    style: Style
    extends: str = ""
    by_default: bool = True
    merges_rows: bool = False
    repeats_rows: bool = False
    restates_stations: bool = False
    restates_lines: bool = False

    @property
    def is_main(self) -> bool:
        """Whether it is the one output that every run makes."""
        return self.name == MAIN_OUTPUT


@dataclass(frozen=True)
class FileOutput:
    """A file that a run makes only if it is asked for. It is a text with one of these `suffixes`."""

    name: str
    label: str
    help_text: str
    suffixes: tuple[str, ...] = ()


class GridOutput(FileOutput):
    """A geoid grid, which QGIS can load as a raster."""


@dataclass(frozen=True)
class ValueOutput:
    """A single figure or text that a run returns. A value in "m" is handed out in the run's LENGTH_UNIT."""

    name: str
    label: str
    unit: str = ""
    is_text: bool = False

    @property
    def caption(self) -> str:
        return f"{self.label} [{self.unit}]" if self.unit else self.label


VERDICT = ValueOutput("VERDICT", "The verdict: sound, review or failed", is_text=True)


@dataclass(frozen=True)
class Outcome:
    """What a run returns: its tables, the function that writes its report, and its values.

    A table that is costly is given as a function. It and `report` are called only if they are wanted.
    `failed_sections` counts the levelled sections in the result that are beyond their tolerance.
    `checks` are an adjustment's tests. With those and the run's warnings, they give the value VERDICT.
    A job or a network has `rulings` on what was left out, and an `opening` for its control and heights.
    `control_points` are the stations that a map marks, where no adjustment holds any.
    """

    tables: Mapping[TableOutput, Rows | Callable[[], Rows]]
    report: Callable[[Report], None]
    values: Mapping[ValueOutput, float | str] = field(default_factory=dict)
    failed_sections: int = 0
    checks: Checks | None = None
    files: Mapping[FileOutput, Callable[[], ResultFile]] = field(default_factory=dict)
    rulings: Callable[[], Sequence[Ruling]] = tuple
    opening: Callable[[Report], None] | None = None
    control_points: Sequence[str] = ()


@dataclass(frozen=True)
class Catalogue:
    """The columns of all computations, since one's output is another's input. `kinds` are by header key."""

    layouts: Layouts
    kinds: Mapping[str, type]

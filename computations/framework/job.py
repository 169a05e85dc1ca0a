"""One run of a computation: its parameters' values, its findings and its progress."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, field
from typing import Any, Generic, TypeVar

from ...geodesy.progress import SILENT, Progress
from ...reports.report import Report
from ...tables.model.findings import Finding, Findings
from ...tables.model.input_table import InputTable
from .outputs import Catalogue, TableOutput
from .topics import Topic

Value = TypeVar("Value")
Amendment = Callable[[InputTable], InputTable]  # changes a table for one run


class Parameter(Generic[Value]):
    """Something that a user sets for a run.

    A `main` parameter is always shown. The others are advanced, and are listed under their `topic`.
    """

    default: Any = None
    is_required = False
    is_data = False  # a table or a DEM

    def __init__(
        self, name: str, label: str, help_text: str = "", *, main: bool = False, topic: Topic = Topic.METHOD
    ) -> None:
        self.name = name
        self.label = label
        self.help_text = help_text
        self.main = main
        self.topic = topic

    def parts(self) -> Sequence[Parameter[Any]]:
        """What a user sets for this: itself, and such as the band that belongs to a DEM."""
        return (self,)

    def check(self, given: Any) -> Any:
        """The value, refused at once if it is wrong in itself. It is never None."""
        return given

    def open(self, checked: Any, job: Job) -> Value:
        """What the run gets, when it first asks."""
        return checked


@dataclass(frozen=True)
class Step:
    """An earlier step of the same work: its findings, and its part of the last step's report."""

    findings: Sequence[Finding]
    part: Report


@dataclass
class Job:
    """`job[PARAMETER]` is that parameter's value. Only a computation's `run` is handed the job.

    `given` has the values by the parameters' names, and `wanted` the names of the outputs that are asked for.
    """

    given: Mapping[str, Any]
    catalogue: Catalogue
    wanted: Collection[str] = ()
    findings: Findings = field(default_factory=Findings)
    progress: Progress = SILENT
    outputs: Sequence[TableOutput] = ()
    choosers: Mapping[str, Mapping[str, str]] = field(default_factory=dict)  # by table, then by column
    amendments: Mapping[str, Amendment] = field(default_factory=dict)
    earlier: Sequence[Step] = ()
    cleanup: ExitStack = field(default_factory=ExitStack)
    opened: dict[str, Any] = field(default_factory=dict)

    def __getitem__(self, parameter: Parameter[Value]) -> Value:
        if parameter.name not in self.opened:
            given = self.given.get(parameter.name)
            checked = parameter.default if given is None else parameter.check(given)
            self.opened[parameter.name] = parameter.open(checked, self)
        return self.opened[parameter.name]

    def has(self, parameter: Parameter[Any]) -> bool:
        return self.given.get(parameter.name) is not None

    def optional(self, parameter: Parameter[Value]) -> Value | None:
        return self[parameter] if self.has(parameter) else None

    def wants(self, output: TableOutput) -> bool:
        return output.name in self.wanted

    def step(self, share: float) -> Progress:
        """The progress of a first step. `progress` then stands for what remains."""
        first = self.progress.part(0, share)
        self.progress = self.progress.part(share, 1)
        return first

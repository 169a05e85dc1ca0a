"""One run of a computation: its parameters' values, its findings and its progress."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Generic, TypeVar

from ...geodesy.progress import SILENT, Progress
from ...tables.model.findings import Findings
from .outputs import Catalogue, FileOutput, TableOutput
from .topics import Topic

Value = TypeVar("Value")


class Parameter(Generic[Value]):
    """Something that a user sets for a run.

    A `main` parameter is always shown. The others are advanced, and are listed under their `topic`.
    """

    default: Any = None
    in_dialogs: Any = None  # what dialogs and the panel start with, if not the default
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
        """Return what a user sets for this parameter: itself, and any companions such as a DEM's band."""
        return (self,)

    def check(self, given: Any) -> Any:
        """Return the given value, which is never None, or refuse it if it is wrong in itself."""
        return given

    def repeated(self, checked: Any) -> Any:
        """Return the checked value as a command must have it, which may run in another folder."""
        return checked

    def field_files(self, checked: Any) -> Sequence[Path]:
        """Return the field files, and the folders of such files, that the checked value names."""
        return ()

    def open(self, checked: Any, job: Job) -> Value:
        """Turn the checked value into what the run gets. This happens once, when the run first asks."""
        return checked


@dataclass
class Job:
    """One run of a computation, in which `job[PARAMETER]` is that parameter's value.

    It is handed to the computation's `run`, to the code that opens its inputs, and to the framework's parts
    of the report. `given` has the values by the parameters' names, and `wanted` the names of the outputs that
    are asked for.
    """

    given: Mapping[str, Any]
    catalogue: Catalogue
    wanted: Collection[str] = ()
    findings: Findings = field(default_factory=Findings)
    progress: Progress = SILENT
    outputs: Sequence[TableOutput] = ()
    choosers: Mapping[str, Mapping[str, str]] = field(default_factory=dict)  # by table, then by column
    recorded_units: list[float] = field(default_factory=list)  # of the field files that were read, in metres
    cleanup: ExitStack = field(default_factory=ExitStack)
    opened: dict[str, Any] = field(default_factory=dict)

    def __getitem__(self, parameter: Parameter[Value]) -> Value:
        if parameter.name not in self.opened:
            given = self.given.get(parameter.name)
            checked = parameter.default if given is None else parameter.check(given)
            self.opened[parameter.name] = parameter.open(checked, self)
        return self.opened[parameter.name]

    def has(self, parameter: Parameter[Any]) -> bool:
        """Tell whether the user gave a value for the parameter."""
        return self.given.get(parameter.name) is not None

    def optional(self, parameter: Parameter[Value]) -> Value | None:
        """Return the parameter's value, or None if the user gave none."""
        return self[parameter] if self.has(parameter) else None

    def wants(self, output: TableOutput | FileOutput) -> bool:
        """Tell whether the user asked for the output."""
        return output.name in self.wanted

    def step(self, share: float) -> Progress:
        """Split this `share` off the remaining progress, and return it for the next step."""
        first = self.progress.part(0, share)
        self.progress = self.progress.part(share, 1)
        return first

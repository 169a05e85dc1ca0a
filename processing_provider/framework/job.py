"""What an algorithm's `compute` is given: its inputs, and a way to speak to the user."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping
from contextlib import ExitStack
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, TypeVar

from ...geodesy.progress import Progress

if TYPE_CHECKING:
    from .outputs import LayerOutput
    from .parameters import Input

Value = TypeVar("Value")


@dataclass
class Job:
    """`job[PARAMETER]` is that parameter's value. A job never touches the project or a layer."""

    loaded: Mapping[str, Any]
    wanted: Collection[str]
    progress: Progress
    say: Callable[[str, bool], None]
    warnings: list[str] = field(default_factory=list)
    cleanup: ExitStack = field(default_factory=ExitStack)
    _opened: dict[str, Any] = field(default_factory=dict)

    def __getitem__(self, parameter: Input[Value]) -> Value:
        if parameter.name not in self._opened:
            self._opened[parameter.name] = parameter.open(self.loaded[parameter.name], self)
        return self._opened[parameter.name]

    def given(self, parameter: Input[Any]) -> bool:
        return self.loaded.get(parameter.name) is not None

    def wants(self, output: LayerOutput) -> bool:
        return output.name in self.wanted

    def step(self, share: float) -> Progress:
        """The progress of a first step. `progress` then stands for what remains."""
        first, self.progress = self.progress.part(0, share), self.progress.part(share, 1)
        return first

    def info(self, text: str) -> None:
        self.say(text, False)

    def warn(self, text: str) -> None:
        """Shown in the log and at the top of the report."""
        if text not in self.warnings:
            self.warnings.append(text)
            self.say(text, True)

"""What the Compute page needs to show and change decisions, be they about field files or about layers."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass

from ...processing_provider.compat import tr
from ...reports.causes import Suspect
from ..background import AlgorithmTask
from ..field_job import Action
from ..results.shown_result import ShownOutput


@dataclass(frozen=True)
class Step:
    """Something that one click does, with the `text` that offers it."""

    text: str
    take: Callable[[], object]


@dataclass(frozen=True)
class KnownRow:
    """A point that has or may get a known height. `height` is in the panel's unit, and `miss` in mm.

    If it is not `is_held`, its height is what a file or layer gives it, or NaN. `is_datum` marks a point on
    which a part hangs for want of a known one. `is_typed` marks a height that only the user has given.
    """

    name: str
    height: float = math.nan
    is_held: bool = False
    miss: float = math.nan
    fails: bool = False
    is_datum: bool = False
    is_typed: bool = False


def button_text(action: Action) -> str:
    """Return the words that offer a decision."""
    return {
        Action.LEAVE_OUT: tr("Leave it out"),
        Action.RELEASE: tr("Release this height"),
        Action.SAME: tr("These are one point"),
        Action.APART: tr("These are two"),
    }[action]


def taken_text(action: Action, about: str) -> str:
    """Return the words that list a decision."""
    return {
        Action.LEAVE_OUT: tr("Left out: {}"),
        Action.RELEASE: tr("Height released: {}"),
        Action.SAME: tr("One point: {}"),
        Action.APART: tr("Several points: {}"),
    }[action].format(about)


class Decisions(ABC):
    """The decisions behind a run. A `task` is the latest run, or None if there is no result."""

    @abstractmethod
    def known_rows(self, task: AlgorithmTask | None) -> list[KnownRow]:
        """Return the points that the table of known heights offers, the likeliest first."""

    @abstractmethod
    def set_known(self, name: str, height: float) -> None:
        """Hold a point at this height."""

    @abstractmethod
    def set_held(self, row: KnownRow, is_held: bool) -> None:
        """Hold a point at the height that its row shows, or let it go."""

    @abstractmethod
    def mend(self, suspect: Suspect, task: AlgorithmTask) -> Step | None:
        """Return the decision that would mend a cause, if there is one."""

    @abstractmethod
    def set_use(self, shown: ShownOutput, row: int, is_used: bool) -> None:
        """Use the observation in a row of an output, or leave it out."""

    @abstractmethod
    def taken(self) -> list[Step]:
        """Return the decisions so far, each with the step that takes it back."""

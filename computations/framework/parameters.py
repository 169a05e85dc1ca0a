"""The plain kinds of parameter. Each checks what it is given, be it from a dialog or from a notebook."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from copy import copy
from typing import Any, Optional

import numpy as np

from ...geodesy.errors import InputError
from ...tables.model.crs import crs_text
from .job import Job, Parameter, Value
from .topics import Topic


class Numeric(Parameter[Value]):
    """A number between `least` and `most`. Dialogs start with `in_dialogs`, if that is given."""

    is_whole = False

    def __init__(
        self,
        name: str,
        label: str,
        default: float | None,
        help_text: str = "",
        *,
        least: float = -1e9,
        most: float = 1e9,
        main: bool = False,
        topic: Topic = Topic.METHOD,
        in_dialogs: float | None = None,
    ) -> None:
        super().__init__(name, label, help_text, main=main, topic=topic)
        self.default = default
        self.in_dialogs = in_dialogs
        self.least = least
        self.most = most

    def check(self, given: Any) -> float:
        try:
            number = float(given)
        except (TypeError, ValueError):
            number = math.nan
        if not self.least <= number <= self.most:
            raise InputError(f"{self.name} is {given}. Give a number from {self.least:g} to {self.most:g}.")
        return round(number) if self.is_whole else number


class Number(Numeric[float]):
    def advanced(self) -> Number:
        """Return a copy that is advanced, for a computation in which it is not among the main ones."""
        twin = copy(self)
        twin.main = False
        return twin

    def with_default(self, default: float) -> Number:
        """Return the same parameter for a computation in which it starts from another value."""
        twin = copy(self)
        twin.default = default
        return twin


class Count(Numeric[int]):
    is_whole = True


class OptionalNumber(Numeric[Optional[float]]):
    pass


class Choice(Parameter[str]):
    """One of several `options`, which are the codes that scripts use. The first is the default.

    `words` say what people read for an option, where that is not just its code with a capital letter.
    `sources` name the publication that the report cites when an option is used. Dialogs start with
    `in_dialogs`, if that is given.
    """

    def __init__(
        self,
        name: str,
        label: str,
        options: tuple[str, ...],
        help_text: str,
        *,
        words: Mapping[str, str] | None = None,
        sources: Mapping[str, str] | None = None,
        main: bool = False,
        topic: Topic = Topic.METHOD,
        in_dialogs: str | None = None,
    ) -> None:
        super().__init__(name, label, help_text, main=main, topic=topic)
        self.in_dialogs = in_dialogs
        self.options = options
        self.default = options[0]
        self.words = {option: option.replace("_", " ").capitalize() for option in options} | dict(words or {})
        self.sources = dict(sources or {})
        if unknown := {*self.words, *self.sources} - set(options):
            raise ValueError(f"{name} has words or sources for {sorted(unknown)}, which are not its options.")

    def words_for(self, option: str) -> str:
        """Return what the dialogs and reports call this option."""
        return self.words[option]

    def check(self, given: Any) -> str:
        if not isinstance(given, str) or given not in self.options:
            raise InputError(f"{self.name} is '{given}'. Choose one of: {', '.join(self.options)}.")
        return given


class Switch(Parameter[bool]):
    def __init__(
        self,
        name: str,
        label: str,
        default: bool,
        help_text: str,
        *,
        main: bool = False,
        topic: Topic = Topic.METHOD,
    ) -> None:
        super().__init__(name, label, help_text, main=main, topic=topic)
        self.default = default

    def check(self, given: Any) -> bool:
        if not isinstance(given, (int, np.integer, np.bool_)) or given not in (0, 1):
            raise InputError(f"{self.name} is {given!r}. Give True or False.")
        return bool(given)


class Text(Parameter[str]):
    """Free text. A script may give a list, which stands for its items separated by commas."""

    default = ""

    def check(self, given: Any) -> str:
        is_list = isinstance(given, (list, tuple, np.ndarray))
        return ", ".join(map(str, given)) if is_list else str(given).strip()


class Crs(Parameter[Optional[str]]):
    """A coordinate reference system. None stands for a local grid."""

    def open(self, checked: Any, job: Job) -> str | None:
        try:
            return None if checked is None else crs_text(checked)
        except InputError as error:
            raise InputError(f"{self.name}: {error}") from error


class File(Parameter[str]):
    is_required = True

    def check(self, given: Any) -> str:
        return str(given)


class Bundle(Parameter[Value]):
    """Parameters that belong together. The run gets them as one value: `make`, called with their values.

    An optional table or DEM that is not given is None.
    """

    def __init__(self, make: Callable[..., Value], **members: Parameter[Any]) -> None:
        super().__init__(" ".join(member.name for member in members.values()), "")
        self._make = make
        self._members = members

    def parts(self) -> Sequence[Parameter[Any]]:
        return [part for member in self._members.values() for part in member.parts()]

    def open(self, checked: Any, job: Job) -> Value:
        values = {}
        for name, member in self._members.items():
            values[name] = job.optional(member) if member.is_data else job[member]
        return self._make(**values)

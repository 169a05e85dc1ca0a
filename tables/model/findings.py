"""What a run has to tell the user, as data that the log, the panel and the report each show their own way."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from enum import Enum
from typing import NamedTuple

from ...geodesy.errors import InputError


class Severity(str, Enum):
    """How much a finding matters. An error stops the run."""

    INFO = "info"
    WARNING = "warning"
    ERROR = "error"


@dataclass(frozen=True)
class Subject:
    """What a finding is about, in words.

    For a table, it also holds the table's parameter and the rows that are meant, counted from 0.
    """

    name: str
    parameter: str = ""
    rows: tuple[int, ...] = ()

    def __str__(self) -> str:
        return self.name


@dataclass(frozen=True)
class Finding:
    """One thing that a run has to tell the user.

    `text` is a clause without a full stop, and `remedy` a sentence or empty.

    `rows` count from 0 in the table that was given for `parameter`. `code` names the kind of finding, and
    stays the same when its words change, so scripts should test the code and not the text.
    """

    severity: Severity
    subject: str
    text: str
    remedy: str = ""
    parameter: str = ""
    rows: tuple[int, ...] = field(default=(), repr=False)
    code: str = ""

    @classmethod
    def about(
        cls, severity: Severity, subject: Subject | str, text: str, remedy: str = "", *, code: str = ""
    ) -> Finding:
        """Make a finding, with the parameter and rows of its subject."""
        if isinstance(subject, str):
            return cls(severity, subject, text, remedy, code=code)
        return cls(severity, subject.name, text, remedy, subject.parameter, subject.rows, code)

    def __str__(self) -> str:
        return f"{self.subject}: {self.text}. {self.remedy}".strip()


class Remark(NamedTuple):
    """A finding about the way that a table was opened, before it is known what to call the table."""

    severity: Severity
    text: str
    remedy: str = ""
    code: str = ""


class Refusal(InputError):
    """A finding that stops the run."""

    def __init__(self, subject: Subject | str, text: str, remedy: str = "", *, code: str = "") -> None:
        self.finding = Finding.about(Severity.ERROR, subject, text, remedy, code=code)
        super().__init__(str(self.finding))

    def __reduce__(self) -> tuple[type, tuple[str]]:
        return InputError, (str(self),)

    @classmethod
    def of(cls, subject: Subject | str, message: str, *, code: str = "") -> Refusal:
        """Make a refusal from a message whose first sentence is the cause, and whose rest is the remedy."""
        text, _, remedy = message.partition(". ")
        return cls(subject, text.removesuffix("."), remedy, code=code)


class Findings:
    """Collects a run's findings, each once, and passes each to `listener` as it comes."""

    def __init__(self, listener: Callable[[Finding], object] = lambda finding: None) -> None:
        self._listener = listener
        self._findings: dict[Finding, None] = {}

    def __iter__(self) -> Iterator[Finding]:
        return iter(list(self._findings))

    def add(self, finding: Finding) -> None:
        """Record a finding and pass it to the listener, unless it is already recorded."""
        if finding not in self._findings:
            self._findings[finding] = None
            self._listener(finding)

    def info(self, subject: Subject | str, text: str, remedy: str = "", *, code: str) -> None:
        """Record something that the user may want to know, but need not act on."""
        self.add(Finding.about(Severity.INFO, subject, text, remedy, code=code))

    def warn(self, subject: Subject | str, text: str, remedy: str = "", *, code: str) -> None:
        """Record something that the user should check before trusting the result."""
        self.add(Finding.about(Severity.WARNING, subject, text, remedy, code=code))

    @property
    def warnings(self) -> list[Finding]:
        return [finding for finding in self._findings if finding.severity is Severity.WARNING]

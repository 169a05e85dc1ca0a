"""What was left out of a job, joined or held apart, and who decided that."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from enum import Enum
from itertools import groupby

from ..geodesy.errors import listing
from ..tables.model.findings import Finding

RULINGS_HEADING = "Left out, joined or held apart"
_MOST_RANGES = 12


class Action(str, Enum):
    LEFT_OUT = "left out"
    LOWERED = "weight lowered"
    JOINED = "joined"
    APART = "held apart"


class Decider(str, Enum):
    """Who decided, in the order in which a report lists them."""

    USER = "the user"
    FILE = "the field file"
    PLUMBLINE = "Plumbline"


@dataclass(frozen=True)
class Ruling:
    """One decision. `text` is a clause that says what it is about and why, and `place` where that stands."""

    action: Action
    by: Decider
    text: str
    place: str = ""


Meanings = Mapping[str, tuple[Action, Decider]]  # of the findings that tell of a decision, by their codes


def rulings_among(findings: Iterable[Finding], meanings: Meanings) -> list[Ruling]:
    """Return a ruling for each finding whose code has one of the `meanings`."""
    told = (finding for finding in findings if finding.code in meanings)
    return [Ruling(*meanings[finding.code], finding.text, finding.subject) for finding in told]


def left_out_by_user(rulings: Sequence[Ruling]) -> int:
    """Count the observations and heights that the user has left out."""
    return sum(ruling.action is Action.LEFT_OUT and ruling.by is Decider.USER for ruling in rulings)


def ruling_columns(rulings: Sequence[Ruling]) -> dict[str, list[str]]:
    """Return the table of the rulings, with the user's first."""
    ordered = sorted(
        rulings, key=lambda ruling: (list(Decider).index(ruling.by), list(Action).index(ruling.action))
    )
    return {
        "Decision": [ruling.action.value for ruling in ordered],
        "By": [ruling.by.value for ruling in ordered],
        "What and why": [ruling.text for ruling in ordered],
        "Where": [ruling.place for ruling in ordered],
    }


def lines_in(file: str, lines: Iterable[int]) -> str:
    """Name some lines of a file, as in 'day1.gsi, lines 4–7, 12'."""
    numbers = sorted({int(line) for line in lines if line})
    runs = groupby(enumerate(numbers), lambda entry: entry[1] - entry[0])
    ranges = [[line for _, line in run] for _, run in runs]
    texts = [f"{run[0]}–{run[-1]}" if len(run) > 1 else str(run[0]) for run in ranges]
    word = "line" if len(numbers) == 1 else "lines"
    return f"{file}, {word} {listing(texts, _MOST_RANGES)}" if numbers else file

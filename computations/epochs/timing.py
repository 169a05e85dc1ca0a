"""When each epoch was, and so in which order they come."""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np

from ...fieldfiles.text.dates import in_known_order, is_slashed
from ...fieldfiles.text.values import parse_time
from ...geodesy.errors import InputError
from ...tables.model.findings import Findings
from .surveys import Survey

NO_DAY = np.datetime64("NaT", "s")
_YEAR = r"(?:1[89]|2[01])\d\d"
_MONTH = r"0?[1-9]|1[0-2]"
# A date within a name, such as dam_2024-03-18, or a whole name that is a month.
_DATES = (
    re.compile(rf"(?:.*\D)?(?P<year>{_YEAR})([-_]?)(?P<month>\d\d)\2(?P<day>\d\d)(?:\D.*)?"),
    re.compile(rf"(?P<year>{_YEAR})[-/](?P<month>{_MONTH})"),
    re.compile(rf"(?P<month>{_MONTH})[-/.](?P<year>{_YEAR})"),
)
_START_OF_2000 = np.datetime64("2000-01-01T00:00:00")
_ONE_YEAR = np.timedelta64(31_557_600, "s")  # 365.25 days


def day_in(text: str) -> np.datetime64:
    """Return the date that a text is or contains, or NaT."""
    time = parse_time(text)
    for match in filter(None, (pattern.fullmatch(text) for pattern in _DATES)):
        day = match.groupdict().get("day", "15")
        time = time or parse_time(f"{day}.{match['month']}.{match['year']}")
    return NO_DAY if time is None else np.datetime64(time, "s")


def _year_of(survey: Survey, label: str) -> float:
    """Return an epoch's time as a year with its fraction: from its rows, else from its `label`; or NaN."""
    day = day_in(label) if np.isnat(survey.day) else survey.day
    if not np.isnat(day):
        return float(2000 + (day - _START_OF_2000) / _ONE_YEAR)
    if is_slashed(label):
        raise InputError(
            f"The epoch '{label}' does not show whether the day or the month comes first. "
            "Write 1981-11-04 or 4.11.1981."
        )
    return float(label) if re.fullmatch(rf"{_YEAR}(\.\d+)?", label) else np.nan


def in_order_of_time(
    surveys: Sequence[Survey], is_listed_in_order: bool, findings: Findings
) -> tuple[list[Survey], list[float]]:
    """Return the surveys from the earliest to the latest, and their years.

    Dates decide. Without them, names that differ only in their numbers are sorted by those, unless the user
    has listed the epochs. Otherwise the order stays.
    """
    labels = [survey.label for survey in surveys]
    years = [_year_of(survey, label) for survey, label in zip(surveys, in_known_order(labels))]
    order = list(range(len(surveys)))
    reason = "as they were given"
    if not is_listed_in_order and len({re.sub(r"\d+", "0", label) for label in labels}) == 1:
        order.sort(key=lambda number: list(map(int, re.findall(r"\d+", labels[number]))))
        reason = "by their numbers"
    if np.isfinite(years).all():
        order.sort(key=lambda number: years[number])
        reason = "by their dates"
    dated = [years[number] for number in order if np.isfinite(years[number])]
    tell = findings.info if dated == sorted(dated) else findings.warn
    tell(
        "The epochs",
        f"they are ordered {reason}, from '{labels[order[0]]}' to '{labels[order[-1]]}'",
        "" if np.isfinite(years).all() else "Give each a date for another order, and for rates.",
        code="epoch_order",
    )
    return [surveys[number] for number in order], [years[number] for number in order]

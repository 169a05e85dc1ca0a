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
_YEAR_AS_WORD = re.compile(rf"(?<![^\W_]){_YEAR}(?![^\W_])")
_MONTHS = "january february march april may june july august september october november december"
# Dates within a name: 2024-03-18 or 20240318, 18.03.2024, 18 March 2024, and the months 2024-03 and 3/2024.
_DATES = (
    re.compile(rf"(?:.*\D)?(?P<year>{_YEAR})([-_.]?)(?P<month>\d\d)\2(?P<day>\d\d)(?:\D.*)?"),
    re.compile(rf"(?:.*\D)?(?P<day>\d\d?)\.(?P<month>\d\d?)\.(?P<year>{_YEAR})(?:\D.*)?"),
    re.compile(rf"(?:\D*[ _-])?(?:(?P<day>\d\d?)[ _-])?(?P<month>[a-z]{{3,9}})[ _-]?(?P<year>{_YEAR})\D*"),
    re.compile(rf"\D*(?P<year>{_YEAR})[-/](?P<month>\d\d)\D*"),
    re.compile(rf"(?P<month>\d\d?)[-/.](?P<year>{_YEAR})"),
)
_MIDDLE_OF_MONTH = 15
_START_OF_2000 = np.datetime64("2000-01-01T00:00:00")
_ONE_YEAR = np.timedelta64(31_557_600, "s")  # 365.25 days


def day_in(text: str) -> np.datetime64:
    """Return the date that a text is or contains, or NaT. A month counts as its middle."""
    time = parse_time(text)
    for match in filter(None, (pattern.fullmatch(text.lower()) for pattern in _DATES)):
        day = match.groupdict().get("day") or _MIDDLE_OF_MONTH
        time = time or parse_time(f"{day}.{_month_number(match['month'])}.{match['year']}")
    return NO_DAY if time is None else np.datetime64(time, "s")


def _month_number(month: str) -> str:
    """Return the number of a month that is named in English, in full or in short. Other text stays."""
    numbers = (str(number) for number, name in enumerate(_MONTHS.split(), 1) if name.startswith(month))
    return next(numbers, month)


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


def _years_in_names(labels: Sequence[str]) -> list[int]:
    """Return the year that each name has as a word, as in 'Spring 2024'. It is empty unless all have one."""
    years_by_label = [_YEAR_AS_WORD.findall(label) for label in labels]
    if any(len(years) != 1 for years in years_by_label):
        return []
    return [int(year) for (year,) in years_by_label]


def _order_by_numbers(labels: Sequence[str]) -> list[int] | None:
    """Return the order of names that differ in one number, and perhaps in a year, or else None.

    Where more numbers differ, as in 02.04.24, nothing says which of them counts first.
    """
    years = _years_in_names(labels)
    rests = [_YEAR_AS_WORD.sub("", label) for label in labels] if years else labels
    numbers = [[int(digits) for digits in re.findall(r"\d+", rest)] for rest in rests]
    have_same_words = len({re.sub(r"\d+", "0", rest) for rest in rests}) == 1
    differing = sum(len(set(in_one_place)) > 1 for in_one_place in zip(*numbers))
    if not have_same_words or differing > 1:
        return None
    return sorted(range(len(labels)), key=lambda epoch: (years[epoch] if years else 0, numbers[epoch]))


def _order(labels: Sequence[str], years: Sequence[float], is_listed: bool) -> tuple[list[int], str, bool]:
    """Return the order of the epochs, its reason in words, and whether their names leave a doubt about it."""
    as_given = list(range(len(labels)))
    if np.isfinite(years).all():
        return sorted(as_given, key=lambda epoch: years[epoch]), "by their dates", False
    named_years = _years_in_names(labels)
    if len(set(named_years)) == len(labels):
        return sorted(as_given, key=lambda epoch: named_years[epoch]), "by the years in their names", False
    by_numbers = _order_by_numbers(labels)
    if is_listed:
        is_doubtful = by_numbers not in (None, as_given) or named_years != sorted(named_years)
        return as_given, "as they were given", is_doubtful
    if by_numbers is not None:
        return by_numbers, "by their numbers", False
    return as_given, "as they were given", any(re.search(r"\d", label) for label in labels)


def in_order_of_time(
    surveys: Sequence[Survey], is_listed_in_order: bool, findings: Findings
) -> tuple[list[Survey], list[float]]:
    """Return the surveys from the earliest to the latest, and their years.

    Dates decide, and else the years in the names. Other numbers in the names decide only if the user has not
    listed the epochs. A wrong order turns sinking into rising, so any doubt draws a warning.
    """
    labels = [survey.label for survey in surveys]
    years = [_year_of(survey, label) for survey, label in zip(surveys, in_known_order(labels))]
    order, reason, is_doubtful = _order(labels, years, is_listed_in_order)
    dated = [years[epoch] for epoch in order if np.isfinite(years[epoch])]
    text = f"they are ordered {reason}, from '{labels[order[0]]}' to '{labels[order[-1]]}'"
    if is_doubtful or dated != sorted(dated):
        findings.warn(
            "The epochs",
            f"{text}, but their names do not confirm that order",
            "In a wrong order, a mark that sank seems to rise. Give each epoch a date, such as 2024-05-02.",
            code="epoch_order",
        )
    else:
        remedy = "" if len(dated) == len(years) else "Give each a date for another order, and for rates."
        findings.info("The epochs", text, remedy, code="epoch_order")
    return [surveys[epoch] for epoch in order], [years[epoch] for epoch in order]

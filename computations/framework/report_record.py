"""The end of a report, by which a stranger can check the run: its inputs, settings and method."""

from __future__ import annotations

import hashlib
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from ...geodesy.errors import listing
from ...reports.report import Report, counted
from ...tables.model.reading import Account
from .declaration import SUBJECTS, Computation, Declaration
from .job import Job, Parameter
from .parameters import Choice, Crs, Numeric, Switch, Text
from .repeating import Origin
from .report_head import AUTHOR, PROJECT, crs_name
from .report_words import Wording

_MOST_NAMED = 30
_TEXT_SUFFIXES = (".csv", ".tsv", ".txt")
_PAGES = {**SUBJECTS, "geoid": "GNSS heights and the geoid", "data": "Field files"}


def describe_reading(report: Report, accounts: Sequence[Account], origins: Mapping[str, Origin]) -> None:
    report.heading("What was read and assumed")
    for account in accounts:
        report.subheading(f"{account.title}: {counted(account.rows, 'row')}")
        origin = origins.get(account.parameter)
        if origin and origin.addresses:
            report.text(f"From {origin.addresses[0]}{_with_fingerprint(Path(origin.addresses[0]))}")
        entries = [(role.column.meaning, f"read: {role}") for role in account.roles]
        for each in account.assumptions:
            rows = "every row" if len(each.rows) >= account.rows else counted(len(each.rows), "row")
            entries.append((each.column.meaning, f"assumed in {rows}: {each.value}"))
        if entries:
            quantities, sources = zip(*entries)
            report.table({"Quantity": quantities, "Where it came from": sources})
        if account.unused:
            report.text(f"Columns not used: {listing(account.unused, _MOST_NAMED)}.")
    report.remarks(except_codes=["table_read"])


def fingerprint(path: Path) -> str:
    """The start of the file's SHA-256."""
    return hashlib.sha256(path.read_bytes()).hexdigest()[:16]


def _with_fingerprint(path: Path) -> str:
    """Of a text file only: opening a database here would drop QGIS's locks on it."""
    if path.suffix.lower() not in _TEXT_SUFFIXES:
        return ""
    try:
        return f", whose SHA-256 begins {fingerprint(path)}"
    except OSError:
        return ""


def _in_words(parameter: Parameter[Any], value: Any) -> str:
    if isinstance(parameter, Choice):
        return parameter.words_for(value)
    if isinstance(parameter, Switch):
        return "Yes" if value else "No"
    if isinstance(parameter, Crs):
        return crs_name(value)
    return f"{value:.12g}" if isinstance(parameter, Numeric) else str(value)


def _consulted(declaration: Declaration, job: Job) -> dict[Parameter[Any], Any]:
    """The settings that the run asked for, with their values; none that is empty."""
    plain = (Choice, Crs, Numeric, Switch, Text)
    asked = (each for each in declaration.settings if isinstance(each, plain) and each.name in job.opened)
    values = {each: job.opened[each.name] for each in asked if each not in (PROJECT, AUTHOR)}
    return {each: value for each, value in values.items() if value is not None and value != ""}


def describe_settings(report: Report, declaration: Declaration, job: Job, heading: str = "Settings") -> None:
    values = _consulted(declaration, job)
    ordered = sorted(values, key=lambda each: values[each] == each.default)
    report.heading(heading)
    report.table(
        {
            "Setting": [each.label for each in ordered],
            "Value": [_in_words(each, values[each]) for each in ordered],
            "Origin": ["default" if values[each] == each.default else "chosen" for each in ordered],
        }
    )


def describe_method(report: Report, declaration: Computation, job: Job, wording: Wording) -> None:
    report.heading("Method")
    report.text(wording(declaration.paragraphs[0]))
    subject = _PAGES[declaration.subject]
    report.text(f"Plumbline's manual has the formulas and their limits, under “{subject}”.")
    sources = list(declaration.sources)
    for parameter, option in _consulted(declaration, job).items():
        if isinstance(parameter, Choice) and option in parameter.sources:
            sources.append(parameter.sources[option])
    for source in dict.fromkeys(sources):
        report.text(source)

"""The end of a report, by which a stranger can check the run: its inputs, settings and method."""

from __future__ import annotations

import hashlib
from collections.abc import Mapping, Sequence
from contextlib import suppress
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
_PAGES = {**SUBJECTS, "field": "A survey job", "geoid": "GNSS heights and the geoid", "data": "Field files"}


def describe_reading(
    report: Report, accounts: Sequence[Account], origins: Mapping[str, Origin], field_files: Sequence[Path]
) -> None:
    """Tell where each field file and table came from, which columns were read, and what was assumed."""
    report.heading("What was read and assumed")
    for path in field_files:
        with suppress(OSError):  # a script may have moved it since
            report.text(f"The field file “{path}” has a SHA-256 that begins {fingerprint(path)}.")
    for account in accounts:
        report.subheading(f"{account.title}: {counted(account.rows, 'row')}")
        origin = origins.get(account.parameter)
        if origin and origin.addresses:
            report.text(f"From “{origin.addresses[0]}”{_with_fingerprint(Path(origin.addresses[0]))}")
        entries = [(role.column.meaning, f"read: {role}") for role in account.roles]
        for assumption in account.assumptions:
            rows = (
                "every row" if len(assumption.rows) >= account.rows else counted(len(assumption.rows), "row")
            )
            entries.append((assumption.column.meaning, f"assumed in {rows}: {assumption.value}"))
        if entries:
            quantities, sources = zip(*entries)
            report.table({"Quantity": quantities, "Where it came from": sources})
        if account.unused:
            report.text(f"Columns not used: {listing(account.unused, _MOST_NAMED)}.")
    report.remarks(except_codes=["table_read"])


def fingerprint(path: Path) -> str:
    """Return the first 16 digits of the file's SHA-256."""
    return hashlib.sha256(path.read_bytes()).hexdigest()[:16]


def _with_fingerprint(path: Path) -> str:
    """Return a clause with a text file's fingerprint.

    Other files get none, since opening a database here would drop QGIS's locks on it.
    """
    if path.suffix.lower() not in _TEXT_SUFFIXES:
        return ""
    try:
        return f", whose SHA-256 begins {fingerprint(path)}"
    except OSError:
        return ""


def _in_words(parameter: Parameter[Any], value: Any) -> str:
    """Write a setting's value as a reader of the report would say it."""
    if isinstance(parameter, Choice):
        return parameter.words_for(value)
    if isinstance(parameter, Switch):
        return "Yes" if value else "No"
    if isinstance(parameter, Crs):
        return crs_name(value)
    return f"{value:.12g}" if isinstance(parameter, Numeric) else str(value)


def _settings_used(declaration: Declaration, job: Job) -> dict[Parameter[Any], Any]:
    """Return the plain settings that the run asked for, with their values. Empty ones are left out."""
    plain = (Choice, Crs, Numeric, Switch, Text)
    values: dict[Parameter[Any], Any] = {}
    for setting in declaration.settings:
        if isinstance(setting, plain) and setting not in (PROJECT, AUTHOR):
            value = job.opened.get(setting.name)
            if value is not None and value != "":
                values[setting] = value
    return values


def describe_settings(report: Report, declaration: Declaration, job: Job, heading: str = "Settings") -> None:
    """List the settings that the run used, with the chosen ones before the defaults."""
    values = _settings_used(declaration, job)
    ordered = sorted(values, key=lambda setting: values[setting] == setting.default)
    report.heading(heading)
    report.table(
        {
            "Setting": [setting.label for setting in ordered],
            "Value": [_in_words(setting, values[setting]) for setting in ordered],
            "Origin": ["default" if values[setting] == setting.default else "chosen" for setting in ordered],
        }
    )


def describe_method(report: Report, declaration: Computation, job: Job, wording: Wording) -> None:
    """Sum the method up, point to the manual, and cite the computation's and its options' sources."""
    report.heading("Method")
    report.text(wording(declaration.paragraphs[0]))
    subject = _PAGES[declaration.subject]
    report.text(f"Plumbline's manual has the formulas and their limits, under “{subject}”.")
    sources = list(declaration.sources)
    for parameter, option in _settings_used(declaration, job).items():
        if isinstance(parameter, Choice) and option in parameter.sources:
            sources.append(parameter.sources[option])
    for source in dict.fromkeys(sources):
        report.text(source)

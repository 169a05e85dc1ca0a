"""Tells the user which of their columns were kept, and which values were overwritten."""

from __future__ import annotations

from collections.abc import Sequence

from ...geodesy.errors import listing
from ...tables.model.findings import Findings
from .plan import ColumnChange, shown

_LOGGED = 50  # overwritten values of each column


def tell_of_kept_columns(
    findings: Findings, subject: str, changes: Sequence[ColumnChange], remedy: str
) -> None:
    """Warn of each column of the user's that has made a result take another name."""
    for users_column in dict.fromkeys(change.beside for change in changes if change.beside):
        moved = [change for change in changes if change.beside == users_column and change.does_something]
        if users_column.lower() == "note":
            text = "its own notes were kept"
        else:
            text = f"its own column '{users_column}' was kept"
        if moved:
            text += ", and the results are in " + listing(f"'{change.name}'" for change in moved)
        findings.warn(subject, text, remedy, code="own_column_kept")


def tell_of_overwritten_values(findings: Findings, subject: str, changes: Sequence[ColumnChange]) -> None:
    """List the first values that were overwritten in each column, as a warning if it is the user's."""
    for change in (change for change in changes if change.overwritten):
        cells = change.overwritten
        values = ", ".join(f"{key}: {shown(old)} to {shown(new)}" for key, old, new in cells[:_LOGGED])
        rest = f", and {len(cells) - _LOGGED:,} more, which the report lists" if len(cells) > _LOGGED else ""
        tell = findings.warn if change.is_users else findings.info
        tell(
            f"{subject}, column '{change.name}'",
            f"{len(cells):,} overwritten ({values}{rest})",
            code="values_overwritten",
        )

"""Which sheet of a workbook is meant, where none is named."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence

from ...fieldfiles.text.text_table import known_names
from ...geodesy.errors import listing
from ..model.findings import Remark, Severity


def choose_sheet(
    tops: Mapping[str, Sequence[Sequence[object]]], keys: Collection[str]
) -> tuple[str, tuple[Remark, ...]]:
    """Choose the first sheet whose top rows have nearly the most of the header `keys`.

    Return its name, and the remarks that tell the user of the choice.
    """
    scores = {name: max((known_names(row, keys) for row in rows), default=0) for name, rows in tops.items()}
    best = max(scores.values())
    enough = best - 1 if best > 2 else best
    chosen, *others = (name for name, score in scores.items() if score >= enough)
    remedy = "To choose, add the sheet's name to the path: |layername=NAME."
    if others and best > 1:
        names = listing(f"'{name}'" for name in others)
        text = f"only the sheet '{chosen}' is read, though {names} would fit too"
        return chosen, (
            Remark(
                Severity.WARNING,
                text,
                f"To use all, copy them into one. {remedy}",
                code="other_sheets_unread",
            ),
        )
    return chosen, (
        Remark(Severity.INFO, f"of its {len(tops)} sheets, '{chosen}' is read", code="sheet_chosen"),
    )

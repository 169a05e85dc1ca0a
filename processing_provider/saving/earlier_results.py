"""Recognises Plumbline's earlier results: by their mark, or else by the columns that they end with."""

from __future__ import annotations

from collections.abc import Sequence

from ...computations.registry import CATALOGUE, COMPUTATIONS
from ...tables.model.columns import NOTE
from .marks import Mark
from .released_layouts import RELEASED_LAYOUTS

_FEWEST_TELLING = 4  # columns; fewer might stand in an output's order by chance
_LAYOUTS = frozenset(
    tuple(column.name for column in output.columns)
    for computation in COMPUTATIONS.values()
    for output in computation.outputs
).union(RELEASED_LAYOUTS)


def _last_layouts(names: Sequence[str]) -> list[tuple[str, ...]]:
    """Return the whole sets of result columns that a table ends with, in any release's order."""
    return [layout for layout in _LAYOUTS if layout and tuple(names[-len(layout) :]) == layout]


def ends_like_any_output(names: Sequence[str]) -> bool:
    """Return whether a table ends with all the result columns of some output."""
    return any(len(layout) >= _FEWEST_TELLING for layout in _last_layouts(names))


def ends_like_output(names: Sequence[str], results: Sequence[str]) -> bool:
    """Return whether a table ends with the `results` of one output, or with those that a release gave it."""
    return any(set(results).issuperset(layout) for layout in _last_layouts(names))


def result_columns(names: Sequence[str], mark: Mark | None) -> set[str]:
    """Return those of a table's columns that Plumbline can be shown to have written.

    The mark of a user's table lists them. Otherwise a result's name counts only together with another result
    of the same output: the releases wrote h_adj with sd_h, so h_adj alone is the user's.
    """
    if mark is not None and not mark.checksum:
        return set(mark.added).intersection(names)
    by_name = CATALOGUE.layouts.earlier_results(names)
    groups = (by_name.intersection(layout) for layout in _LAYOUTS)
    return {name for group in groups if len(group - {NOTE.name}) > 1 for name in group}


def mark_after_writing(before: Sequence[str], filled: Sequence[str], mark: Mark | None) -> Mark | None:
    """Return the mark of a table that had `mark` and the columns `before`, once Plumbline has `filled` some.

    Those are the columns that were new or empty. A result stays a result. A table that only looks like one
    stays without a mark.
    """
    if mark is None and ends_like_any_output(before):
        return None
    if mark is not None and mark.is_of_result(before):
        return Mark.of_result([*before, *(name for name in filled if name not in before)])
    return Mark(added=sorted(result_columns(before, mark).union(filled)))

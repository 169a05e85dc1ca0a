"""Recognises Plumbline's earlier results: by their mark, or else by the columns that they end with."""

from __future__ import annotations

from collections.abc import Sequence

from ...computations.registry import CATALOGUE, COMPUTATIONS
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
    """Return those of a table's columns that Plumbline wrote. Of those that no mark lists, the names tell."""
    by_name = CATALOGUE.layouts.earlier_results(names)
    if mark is None:
        return by_name
    return by_name.difference(mark.own) | set(mark.added).intersection(names)


def mark_after_adding(before: Sequence[str], after: Sequence[str], mark: Mark | None) -> Mark | None:
    """Return the mark of a table that had `mark` and the columns `before`, and now has those `after`.

    A result stays a result. A table that only looks like one stays without a mark.
    """
    if mark is None and ends_like_any_output(before):
        return None
    if mark is not None and mark.is_of_result(before):
        return Mark.of_result(after)
    own = set(before) - result_columns(before, mark)
    return Mark(added=[name for name in after if name not in own], own=sorted(own))

"""Tells the user's own columns from Plumbline's earlier results, and keeps the two apart by name.

No format that users save in has room for a mark, so the names and their order have to tell. An output
writes its result columns last and in a fixed order. A name that only Plumbline would coin, such as `k_used`,
is a result wherever it stands. An everyday name, such as `dh`, is one only in that order with its fellows.
"""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from ...fieldfiles.text.values import header_key
from .column import Column
from .fields import Field

LONGEST_NAME = 10  # in a Shapefile
_UNIT = re.compile(r"\s*[\[(][^\])]*[\])]\s*$")
# Beside these, every name of one word is an everyday one, and so is every name that Plumbline reads.
_EVERYDAY = frozenset(
    ("free_air", "sd_h", "h_ortho", "h_normal", "h_dynamic", "h_level", "h_ell", "sd_east", "sd_north")
)


def _with_suffix(name: str, suffix: str) -> str:
    """Return the name with a suffix, which goes before any unit in brackets."""
    stem = _UNIT.sub("", name)
    return f"{stem}{suffix}{name[len(stem) :]}"


def shortened(name: str) -> str:
    """Fit a name that ends in _own or _calc into a Shapefile, by dropping letters from inside its stem."""
    stem, _, suffix = name.rpartition("_")
    if len(name) <= LONGEST_NAME or suffix not in ("own", "calc"):
        return name
    return f"{stem[: LONGEST_NAME - len(suffix) - 2]}{stem[-1]}_{suffix}"


def twin_among(names: Collection[str], twin: str) -> str | None:
    """Return the one of `names` that is `twin`, whole or shortened, or None.

    `twin` is a name as `own_name` or `calculated_name` gives it.
    """
    keys = header_key(twin), header_key(shortened(twin))
    return next((name for name in names if header_key(name) in keys), None)


def own_name(name: str, taken: Collection[str] = ()) -> str:
    """Return what a user's column is called in an output that has a result of the same name."""
    taken_keys = set(map(header_key, taken))
    suffixes = ("_own", *(f"_own{number}" for number in range(2, len(taken) + 3)))
    candidates = (_with_suffix(name, suffix) for suffix in suffixes)
    return next(candidate for candidate in candidates if header_key(candidate) not in taken_keys)


def calculated_name(name: str) -> str:
    """Return what a result is called in a layer where the user has a column of the same name."""
    return _with_suffix(name, "_calc")


@dataclass(frozen=True)
class Layouts:
    """The columns that Plumbline writes and reads, by which it recognises its own earlier results.

    `results` are the result columns of each output, in order. `read` are all columns that inputs have.
    """

    results: tuple[tuple[str, ...], ...]
    read: Mapping[str, Column]

    @cached_property
    def names(self) -> frozenset[str]:
        return frozenset(name for layout in self.results for name in layout)

    def is_result_only(self, name: str) -> bool:
        """Return whether a column of this name, such as `k_used`, can only be one of Plumbline's results."""
        is_everyday = "_" not in name or name in _EVERYDAY or name in self.read
        return name in self.names and not is_everyday

    def earlier_results(self, names: Sequence[str]) -> set[str]:
        """Return those of a table's column names that Plumbline wrote."""
        results = {name for name in names if self.is_result_only(name)}
        results.update(name for block in self._result_blocks(names) for name in block)
        return {name for name in results if not twin_among(names, calculated_name(name))}

    def latest_results(self, names: Sequence[str]) -> list[str]:
        """Return the columns that the last run on a table computed, if they are all there and in order."""
        whole = [block for block in self._result_blocks(names) if tuple(block) in self.results]
        return max(whole, key=lambda block: (names.index(block[-1]), len(block)), default=[])

    def _result_blocks(self, names: Sequence[str]) -> Iterator[list[str]]:
        """Yield each run of neighbouring columns that is proven to come from one output."""
        for layout in self.results:
            for stretch in _stretches_in_order(names, layout):
                later = names[names.index(stretch[-1]) + 1 :]
                # A later run takes the columns that it shares with this one to the table's end.
                expected = [name for name in layout if name not in later]
                if block := self._proven_results(stretch, expected):
                    yield block

    def _proven_results(self, stretch: list[str], expected: list[str]) -> list[str]:
        """Return the part of `stretch` that must be results. A user's column would stand before them."""
        if stretch == expected and len(stretch) > 3:
            return stretch
        first = next((place for place, name in enumerate(stretch) if self.is_result_only(name)), None)
        if first is None:
            return []
        # An output, and a write-back of all results, has most of its columns and ends with its last.
        is_nearly_whole = 2 * len(stretch) > len(expected) and stretch[-1] in expected[-2:]
        if is_nearly_whole:
            while first and expected.index(stretch[first - 1]) == expected.index(stretch[first]) - 1:
                first -= 1
        return stretch[first:]


def _stretches_in_order(names: Sequence[str], layout: tuple[str, ...]) -> Iterator[list[str]]:
    """Yield the runs of neighbouring names that follow the layout's order, perhaps with gaps."""
    stretch: list[str] = []
    for name in names:
        if stretch and (name not in layout or layout.index(name) <= layout.index(stretch[-1])):
            yield stretch
            stretch = []
        if name in layout:
            stretch.append(name)
    if stretch:
        yield stretch


def carried_fields(
    source: Sequence[Field], results: Sequence[Field], earlier: Collection[str], copies: Mapping[str, str]
) -> tuple[list[Field], dict[str, str]]:
    """Return the source's fields that go into an output before its `results`, and any new names.

    A field with a result's name is dropped only if it is one of the `earlier` results, or if the output has
    all its values anyway: in that result, or in the one that `copies` names for it. Otherwise it is renamed.
    """
    by_key = {header_key(result.name): result for result in results}
    by_name = {result.name: result for result in results}
    taken = [field.name for field in (*source, *results)]
    carried = []
    renamed: dict[str, str] = {}
    for field in source:
        namesake = by_key.get(header_key(field.name))
        if namesake is None:
            carried.append(field)
            continue
        holders = (namesake, by_name[copies.get(namesake.name, namesake.name)])
        is_same_name = field.name.lower() == namesake.name
        if field.name in earlier or (is_same_name and any(map(field.is_contained_in, holders))):
            continue
        renamed[field.name] = own_name(field.name, [*taken, *renamed.values()])
        carried.append(replace(field, name=renamed[field.name]))
    return carried, renamed

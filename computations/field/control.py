"""Chooses the height on which each part of a job hangs, and compares the other control with the result."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...fieldfiles.survey import Control, Source
from ...geodesy.arrays import Array, fill, groups
from .decisions import LeftOut, line_key
from .network import Selection
from .points import JobPoints

KNOWN, FILE, LOCAL = DATUM_KINDS = ("known", "file", "local")
OTHER_DATUM = 1.0  # metres from which a miss is likelier another datum than a mistake
_ROUND = 10.0  # metres
_LEAST_SHIFT = 0.001  # metres; less is rounding
_MOST_SHIFTS = 100  # that are tried in a part


@dataclass(frozen=True)
class FileControl:
    """The control heights of the files, but for those that are left out. Arrays are per entry."""

    entries: list[Control]
    point: Array
    height: Array
    source: Array

    @classmethod
    def of(cls, points: JobPoints, left_out: LeftOut, released: Array) -> FileControl:
        entries = points.survey.control
        point = points.numbers(entry.name for entry in entries)
        line = np.array([entry.line for entry in entries], dtype=np.int64)
        file = np.array([entry.file for entry in entries], dtype=str)
        kept = np.flatnonzero(~left_out.mask(point, point, file, line, line) & ~released[point])
        height = np.array([entry.height for entry in entries], dtype=float)
        source = np.array([entry.source for entry in entries], dtype=np.int64)
        return cls([entries[row] for row in kept], point[kept], height[kept], source[kept])

    @property
    def is_stand_in(self) -> Array:
        return self.source == Source.STAND_IN

    @property
    def is_round(self) -> Array:
        """Whether a height is like 100 m, which may have been typed only to get started."""
        return self.height.round(4) % _ROUND == 0

    def key(self, row: int) -> str:
        """Return the entry of LEAVE_OUT that leaves out this height."""
        entry = self.entries[row]
        return line_key(entry.file, entry.line) if entry.line else entry.name

    def values(self, attribute: str) -> Array:
        """Return an attribute of the survey's `Control` for every entry."""
        return np.array([getattr(entry, attribute) for entry in self.entries], dtype=float)

    def of_points(self, count: int, with_stand_ins: bool = False) -> Array:
        """Return the most trusted height of each of the `count` points, or NaN."""
        rows = np.flatnonzero(~self.is_stand_in | with_stand_ins)[::-1]
        height = np.full(count, np.nan)
        height[self.point[rows]] = self.height[rows]
        return height


@dataclass(frozen=True)
class Holders:
    """Per part: the point that holds it and its height, which of DATUM_KINDS that is, and its entry in the
    files' control. The point and the entry are -1 where there is none, as in a part with known heights."""

    point: Array
    height: Array
    kind: Array
    entry: Array

    def with_entries(self, entry: Array, control: FileControl) -> Holders:
        """Return the holders with these entries of the control in the parts where they are not -1."""
        parts = np.flatnonzero(entry >= 0)
        rows = entry[parts]
        point = self.point.copy()
        height = self.height.copy()
        kind = self.kind.copy()
        held = self.entry.copy()
        point[parts] = control.point[rows]
        height[parts] = control.height[rows]
        kind[parts] = np.where(control.is_stand_in[rows], LOCAL, FILE)
        held[parts] = rows
        return Holders(point, height, kind, held)


def _first_of_each_part(part: Array, preference: Array, parts: int) -> Array:
    """Return, for each of the `parts`, the row of least `preference` among those in it; -1 if it has none."""
    rows = np.argsort(preference, kind="stable")[::-1]
    rows = rows[part[rows] >= 0]
    first = np.full(parts, -1)
    first[part[rows]] = rows
    return first


def first_holders(
    selection: Selection, control: FileControl, is_known: Array, is_fixed: Array, other_height: Array
) -> Holders:
    """Hang each part without a known or fixed height on the first point of its work that has control.

    The controller's own result or a stand-in serves only where there is nothing better.
    Without control, the first of the `other_height`
    serves, such as one that the instrument recorded, and else the part's first point is at 0.
    """
    part = selection.part
    parts = int(part.max()) + 1
    last = selection.order.max() + 1
    point = _first_of_each_part(part, selection.order + last * np.isnan(other_height), parts)
    has_height = np.isfinite(other_height[point])
    kind = np.where(has_height, FILE, LOCAL).astype(object)
    fallback = Holders(point, fill(other_height[point], 0), kind, np.full(parts, -1))

    preference = selection.order[control.point] + last * (
        control.values("is_result") + 2 * control.is_stand_in
    )
    holders = fallback.with_entries(_first_of_each_part(part[control.point], preference, parts), control)
    for is_held, held_kind in ((is_fixed, FILE), (is_known, KNOWN)):
        held_parts = part[is_held & (part >= 0)]
        holders.point[held_parts] = -1
        holders.entry[held_parts] = -1
        holders.kind[held_parts] = held_kind
    return holders


def best_holders(holders: Holders, part: Array, control: FileControl, miss: Array, allowed: Array) -> Holders:
    """Hang each part on the control height that most others agree with, if that is not the first one.

    `miss` and `allowed` are per entry. Heights that the instrument carried count as one witness together.
    Where those only repeat a stand-in, the stand-in holds, so that the part is marked as local.
    """
    better = np.full(len(holders.point), -1)
    is_compared = (part[control.point] >= 0) & np.isfinite(miss)
    compared = np.flatnonzero(is_compared)
    is_result = control.values("is_result") == 1
    for members in groups(part[control.point[compared]]):
        rows = compared[members]
        own_part = part[control.point[rows[0]]]
        held = holders.entry[own_part]
        if held < 0 or len(rows) < 2:
            continue
        witnesses = _witnesses(miss[rows], allowed[rows], control.source[rows])
        witnesses[control.is_stand_in[rows] | is_result[rows]] = -1
        repeated = rows[control.is_stand_in[rows] & (np.abs(miss[rows]) <= allowed[rows])]
        best = rows[witnesses.argmax()]
        agrees = abs(miss[best]) <= allowed[best] and not control.is_stand_in[held]
        if witnesses.max() > witnesses[rows == held][0] and not agrees:
            better[own_part] = best
        elif len(repeated) and not (control.source[rows] == Source.KEYED_IN).any():
            better[own_part] = -1 if held in repeated else repeated[0]
    return holders.with_entries(better, control)


def _witnesses(miss: Array, allowed: Array, source: Array) -> Array:
    """Return how many independent control heights agree with each, itself included."""

    def agreeing(kind: Source) -> Array:
        others = np.sort(miss[source == kind])
        return others.searchsorted(miss + allowed, "right") - others.searchsorted(miss - allowed)

    return agreeing(Source.KEYED_IN) + np.minimum(agreeing(Source.CARRIED), 1)


def datum_shifts(part: Array, control: FileControl, miss: Array, is_known: Array) -> Array:
    """Return, per entry, how far the user's datum is above that of the file; mostly 0.

    The two differ where the user gave another height to a control point, or where the file started from a
    round height, and its other control follows that.
    """
    shift = np.zeros(len(miss))
    of_entries = part[control.point]
    is_replaced = is_known[control.point]
    is_round = control.is_round & (np.abs(miss) > OTHER_DATUM)
    compared = np.flatnonzero(np.isin(of_entries, part[is_known & (part >= 0)]) & np.isfinite(miss))
    for members in groups(of_entries[compared]):
        rows = compared[members]
        checks = rows[~is_replaced[rows] & ~control.is_stand_in[rows]]
        if len(checks):
            candidates = np.r_[0, miss[rows[is_replaced[rows] | is_round[rows]]][:_MOST_SHIFTS]]
            usual_miss = np.median(np.abs(miss[checks] - candidates[:, None]), axis=1)
            shift[rows] = candidates[usual_miss.argmin()]
    return np.where(np.abs(shift) < _LEAST_SHIFT, 0, shift)

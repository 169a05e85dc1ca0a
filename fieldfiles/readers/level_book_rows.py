"""A field book's rows, and the habits of booking that are no readings: sums, rows carried over, and signs."""

from __future__ import annotations

import math
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from ..notes import Note
from ..survey import NAN, Survey

_SUM_WORD = re.compile(r"((page |grand |sub)?totals?|sums?|(zwischen|seiten)?summe|[σ∑].*)[:. ]*", re.I)
_CHECK_WORD = re.compile(r"(check|kontrolle|probe|diff(eren(ce|z))?)[:. ]*", re.I)
_HALF_DIGIT = 0.0005  # metres
_MOST_FOOT_ROWS = 5  # of sums and checks


@dataclass(frozen=True)
class BookRow:
    """Readings and distances in metres. `record` is the row's number, and `height` the reduced level.

    A row has the readings on one `point`, or else those of one setup from `point` to `target`.
    """

    record: int
    point: str
    target: str = ""
    line: str = ""
    back: float = NAN
    side: float = NAN
    fore: float = NAN
    back_distance: float = NAN
    fore_distance: float = NAN
    side_distance: float = NAN
    height: float = NAN

    @property
    def has_reading(self) -> bool:
        return has(self.back) or has(self.side) or has(self.fore)


def has(value: float) -> bool:
    return not math.isnan(value)


@dataclass
class _Sums:
    back: float = 0.0
    fore: float = 0.0
    readings: int = 0
    open_back: float = 0.0  # a backsight that awaits its foresight, which some books sum on the next page

    def add(self, row: BookRow) -> None:
        self.back += row.back if has(row.back) else 0
        if has(row.back) or has(row.fore):
            self.open_back = row.back if has(row.back) else 0
        self.fore += row.fore if has(row.fore) else 0
        self.readings += has(row.back) + has(row.fore)

    def are_in(self, row: BookRow) -> bool:
        has_all = self.readings > 2 and abs(row.back - self.back) < _HALF_DIGIT
        has_closed = self.readings > 3 and abs(row.back - (self.back - self.open_back)) < _HALF_DIGIT
        return (has_all or has_closed) and abs(row.fore - self.fore) < _HALF_DIGIT


def without_sums(rows: Sequence[BookRow], survey: Survey) -> Iterator[BookRow]:
    """A sum is called so, or has no name and equals the readings of its page, its line or the whole book."""
    book = _Sums()
    page = _Sums()
    line = _Sums()
    follows_sum = False
    named = (row for row in rows if not _may_be_sum(row))
    last_named = max((row.record for row in named), default=0)
    for place, row in enumerate(rows):
        is_open = bool(line.open_back)  # so that this row could be a turning point
        is_reduced = has(row.height) and is_open
        is_equal = (
            _may_be_sum(row) and not is_reduced and any(each.are_in(row) for each in (book, page, line))
        )
        is_below_all = row.record > last_named and place >= len(rows) - _MOST_FOOT_ROWS
        is_at_the_foot = is_below_all and (is_equal or follows_sum)
        is_called_sum = _may_be_sum(row) and bool(_SUM_WORD.fullmatch(row.point))
        follows_sum = is_called_sum or is_equal or is_at_the_foot
        if is_called_sum or is_at_the_foot or (is_equal and not is_open):
            survey.remarks[Note("passed over: a sum or a check", "record_not_needed")].append(row.record)
        elif is_equal:
            text = "this row equals the sums above it, and is left out"
            survey.doubts[Note(text, "row_like_sum", "If it is a turning point, name it.")].append(row.record)
        if follows_sum:
            page = _Sums()
            continue
        if has(row.back) and not has(row.fore):
            line = _Sums()
        for sums in (book, page, line):
            sums.add(row)
        yield row


def _may_be_sum(row: BookRow) -> bool:
    is_word = _SUM_WORD.fullmatch(row.point) or _CHECK_WORD.fullmatch(row.point)
    return not row.target and bool(is_word or not row.point)


def without_carried(rows: Sequence[BookRow], survey: Survey) -> Iterator[BookRow]:
    """Yield the rows without a turning point that is copied to the next page, which would count twice."""
    uses = Counter(row.point for row in rows)
    for before, row in zip([None, *rows], rows):
        is_numbered = any(map(str.isdigit, row.point)) and row.point != "0"
        is_own_name = is_numbered and uses[row.point] < len(rows) / 2 + 1
        if before is None or before.point != row.point or before.back != row.back:
            yield row
        elif not (has(row.fore) or has(row.side)):
            survey.remarks[Note("passed over: a backsight that is carried over", "record_not_needed")].append(
                row.record
            )
        elif before.fore == row.fore and is_own_name:
            text = f"this row repeats '{row.point}', and is left out"
            survey.doubts[Note(text, "row_repeated", "If it is another point, rename it.")].append(row.record)
        else:
            yield row


def with_named_backsights(rows: Sequence[BookRow]) -> Iterator[BookRow]:
    """Yield the rows, and give a backsight the name and height that stand in a row of their own above it."""
    for before, row in zip([None, *rows], rows):
        is_backsight = has(row.back) and not has(row.fore)
        if before and not before.has_reading and is_backsight and row.point in ("", before.point):
            height = row.height if has(row.height) else before.height
            yield replace(row, point=before.point, height=height)
        else:
            yield row


def unsigned(rows: Sequence[BookRow], survey: Survey) -> Sequence[BookRow]:
    """Return the rows without the minus that some books give to every foresight.

    A staff cannot hang from a point and then stand on it, so such a minus means "subtract".
    """
    fores = [row for row in rows if has(row.fore)]
    is_signed = all(row.fore < 0 for row in fores) and not any(row.back < 0 for row in rows)
    if len(fores) < 2 or not is_signed or not any(has(row.back) for row in fores):
        return rows
    text = "every foresight has a minus, which is taken as the sign of its column and not as a hanging staff"
    survey.remarks[Note(text, "signed_foresights")] += []
    side_sign = 1 if any(row.side > 0 for row in rows) else -1
    return [replace(row, fore=-row.fore, side=side_sign * row.side) for row in rows]

"""A levelling field book: backsights, intermediate sights and foresights in the rows of a table."""

from __future__ import annotations

from collections.abc import Sequence

from ..book import FieldBook
from ..levels.lines import LevelLine, Shot
from ..survey import FIELD_BOOK, NAN, Survey
from .level_book_rows import BookRow, has, unsigned, with_named_backsights, without_carried, without_sums


def _backsight(book: FieldBook, row: BookRow) -> None:
    book.level.end_setup()
    book.level.staff(True, Shot(row.point, row.back, row.back_distance, row.record))


def _onward(book: FieldBook, row: BookRow, name: str) -> None:
    """Add the row's intermediate sight and foresight."""
    if has(row.side) and not book.level.side_shot(
        Shot(name, row.side, row.side_distance, row.record, row.height)
    ):
        book.survey.skipped["an intermediate sight has no backsight"].append(row.record)
    if has(row.fore):
        book.level.staff(False, Shot(name, row.fore, row.fore_distance, row.record))
        book.level.height(name, row.height, is_result=True)


def _take_closing_height(line: LevelLine) -> None:
    """Take the height at a line's end as known, and not as reduced, if its turning points have none."""
    fores = [each.fore for each in line.setups if each.fore]
    if len(fores) > 1 and has(line.start_height) and not any(has(each.recorded) for each in fores[:-1]):
        line.closing_height = fores[-1].recorded
        fores[-1].recorded = NAN


def read_level_table(rows: Sequence[BookRow], by_setup: bool) -> Survey:
    """Read a book for `join_surveys`. With `by_setup`, each row leads from its point to its target."""
    book = FieldBook(FIELD_BOOK)
    rows = list(without_sums(rows, book.survey))
    if not by_setup:
        rows = list(without_carried(rows, book.survey))
        rows = unsigned(list(with_named_backsights(rows)), book.survey)
    turns_in_one_row = any(has(row.back) and has(row.fore) for row in rows)
    line = ""
    for row in rows:
        is_new_line = row.line not in ("", line)
        line = row.line or line
        if not by_setup:
            _onward(book, row, row.point)
        end = book.level.line.end
        is_elsewhere = end is not None and row.point not in ("", end.name)
        starts_here = not by_setup and not has(row.fore) and (turns_in_one_row or is_elsewhere)
        if is_new_line or (starts_here and has(row.back)):
            book.level.start_line(is_marked=not by_setup)
        if has(row.back) and not by_setup and not book.level.line.setups:
            book.level.start_height(row.point, row.height, row.record)
        if has(row.back):
            _backsight(book, row)
        if by_setup:
            _onward(book, row, row.target)
    survey = book.finish()
    for each in survey.level_lines:
        _take_closing_height(each)
    return survey

"""Reads delimited text as columns. A regular file is split by numpy, and any other row by row."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from ...fieldfiles.text import text_table
from ...fieldfiles.text.values import tidy, without_apostrophe
from ...geodesy.arrays import Array
from ...geodesy.errors import check_size
from ..model.findings import Remark, Severity
from ..model.texts import code_points, mended, untidy

TEXT_SUFFIXES = frozenset({".csv", ".tsv", ".txt", ".dat", ".psv", ".xyz", ".pts", ".prn", ".asc"})
MOST_ROWS = 5_000_000
_WIDEST = 64  # characters; a column with a longer cell is kept as Python strings, to save memory
_QUOTE = ord('"')
_NEWLINE = ord("\n")


@dataclass(frozen=True)
class TextColumns:
    """A text file's cells, as an array of tidy text for each name of the header.

    `lines` are the rows' line numbers, from 1.
    """

    header: list[str]
    columns: list[Array]
    lines: Array
    above: Sequence[list[str]] = ()  # the rows before the header
    delimiter: str = ""
    remarks: tuple[Remark, ...] = ()

    def take(self, rows: Array) -> TextColumns:
        return replace(self, columns=[column[rows] for column in self.columns], lines=self.lines[rows])


def text_column(cells: Sequence[str]) -> Array:
    """Return the cells as numpy strings, or as Python strings if a long one would waste memory."""
    is_wide = max(map(len, cells), default=0) > _WIDEST
    return np.array(cells, dtype=object if is_wide else str)


def read_text(
    path: Path, known: Collection[str], encoding: str = "", header: Sequence[str] = ()
) -> TextColumns:
    """Read a file of delimited text as columns.

    `known` are the header keys that the caller looks for; they show where the header is.

    `encoding` is the one that the user stated, if any, and `header` is for a file that has none.
    """
    data = text_table.read_bytes(path)
    lines = max(data.count(b"\n"), data.count(b"\r"))
    if lines > MOST_ROWS + text_table.HEADER_SEARCH_ROWS:
        check_size(lines - 1, MOST_ROWS, "rows", "Split the file.")
    text, used_encoding = text_table.decode(data, encoding)
    remarks = (_guessed_encoding(text),) if used_encoding == "cp1252" and not encoding else ()
    if header and not _has_header(text, known):
        columns = _read_decoded(text_table.with_header(text, header), known)
        return replace(columns, lines=columns.lines - 1, remarks=remarks)
    return replace(_read_decoded(text, known), remarks=remarks)


def _guessed_encoding(text: str) -> Remark:
    """Say that the text was read as Windows-1252. That is a warning only if it came out garbled."""
    problem = "it is not UTF-8, so it was read as Windows-1252"
    word = text_table.garbled_word(text[:1_000_000])
    if not word:
        return Remark(Severity.INFO, problem, code="encoding_assumed")
    remedy = "Save it as UTF-8, or load it as a layer with its true encoding."
    return Remark(Severity.WARNING, f"{problem}, which gives '{word}'", remedy, code="encoding_assumed")


def _has_header(text: str, known: Collection[str]) -> bool:
    """Return whether a row near the top has more than two of the `known` names."""
    header = text_table.find_header(text, known)
    return header is not None and text_table.known_names(header.cells, known) > 2


def _read_decoded(text: str, known: Collection[str]) -> TextColumns:
    """Split text into columns: all at once if it is regular, and otherwise row by row."""
    regular = _split_regular(text, known)
    if regular is not None:
        return regular
    head = text_table.find_header(text, known)
    delimiter = head.delimiter if head else ""
    table = text_table.parse_text(text, "", known)
    columns = list(zip(*table.rows)) if table.rows else [() for _ in table.header]
    return TextColumns(
        table.header, list(map(text_column, columns)), np.array(table.lines), table.above, delimiter
    )


def _split_regular(text: str, known: Collection[str]) -> TextColumns | None:
    """Split text into columns with numpy. Return None unless each line is one row with all its cells."""
    text = text.replace("\r\n", "\n")
    head = text_table.find_header(text, known)
    if head is None or "\r" in text or len(head.cells) < 2 or head.delimiter == " ":
        return None
    *_, body = text.split("\n", head.next_line - 1)
    body = body.rstrip("\n") + "\n"
    if text.count("\n") < head.next_line - 1 or body == "\n":
        return None
    characters = (
        np.frombuffer(body.encode("ascii"), np.uint8) if body.isascii() else code_points(np.array([body]))[0]
    )
    bounds = _cell_bounds(characters, ord(head.delimiter), len(head.cells))
    if bounds is None:
        return None
    columns = [_cells(body, characters, start, stop) for start, stop in zip(*bounds)]
    is_empty = np.logical_and.reduce([column == "" for column in columns])
    is_header = np.logical_and.reduce([column == name for column, name in zip(columns, head.cells)])
    lines = head.next_line + np.arange(len(is_empty))
    table = TextColumns(head.cells, columns, lines, head.above, head.delimiter)
    is_data = ~(is_empty | is_header)
    return table if is_data.all() else table.take(np.flatnonzero(is_data))


def _cell_bounds(characters: Array, delimiter: int, width: int) -> tuple[Array, Array] | None:
    """Return where each cell starts and stops, without its quotation marks, as two [columns, rows].

    Return None if a row has not `width` cells, or if quotation marks do more than enclose cells.
    """
    stop = np.flatnonzero((characters == delimiter) | (characters == _NEWLINE))
    quotes = np.flatnonzero(characters == _QUOTE)
    is_inside = quotes.searchsorted(stop) % 2 == 1
    if (characters[stop[is_inside]] == _NEWLINE).any():
        return None
    stop = stop[~is_inside]
    if len(stop) % width:
        return None
    ends_row = (characters[stop] == _NEWLINE).reshape(-1, width)
    if not ends_row[:, -1].all() or ends_row[:, :-1].any():
        return None
    start = np.r_[0, stop[:-1] + 1]
    is_quoted = (characters[start] == _QUOTE) & (characters[stop - 1] == _QUOTE) & (stop - start > 1)
    if 2 * is_quoted.sum() != len(quotes):
        return None
    return (start + is_quoted).reshape(-1, width).T, (stop - is_quoted).reshape(-1, width).T


def _clean(cell: str) -> str:
    return without_apostrophe(tidy(cell))


def _cells(body: str, characters: Array, start: Array, stop: Array) -> Array:
    """Cut one column's cells out of the text, and tidy them."""
    length = stop - start
    width = max(int(length.max()), 1)
    if width > _WIDEST:
        return text_column([_clean(body[first:last]) for first, last in zip(start.tolist(), stop.tolist())])
    codes = np.empty((len(start), width), np.uint32)
    for place in range(width):
        codes[:, place] = characters.take(start + place, mode="clip") * (place < length)
    texts = codes.view(f"U{width}")[:, 0]
    return mended(texts, untidy(texts) | (codes[:, 0] == ord("'")), _clean)

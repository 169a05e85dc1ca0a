"""Delimited text in any usual encoding, with its header wherever it stands."""

from __future__ import annotations

import codecs
import csv
import io
import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from pathlib import Path

from ...geodesy.errors import InputError, check_size
from .values import header_key, tidy, without_apostrophe

MOST_BYTES = 200_000_000
HEADER_SEARCH_ROWS = 30
_DELIMITERS = ",;\t|"
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


# What other code pages look like as Windows-1252: a word without any plain letter, four signs in a row,
# a symbol inside a word (Polish), or a letter of UTF-8.
_GARBLED = re.compile(
    r"(?<![^\W\d])[¡-ÿ]{2,}(?![^\W\d])|[¡-ÿ]{4}|[^\W\d][¹³¿£¥¯][a-z]|[ÂÃÐÑ][\xa0-\xbf]",
)


class EmptyFile(InputError):
    """A text file has neither a header nor a row."""


@dataclass(frozen=True)
class TextTable:
    """Cells as tidy text. `lines` are the rows' line numbers in the file, from 1."""

    header: list[str]
    rows: list[list[str]]
    lines: list[int]
    encoding: str
    above: Sequence[list[str]] = ()  # the rows before the header


def read_bytes(path: str | Path) -> bytes:
    """Return a file's content, or raise InputError if it is too large or cannot be read."""
    try:
        check_size(Path(path).stat().st_size, MOST_BYTES, "bytes of text", "Split the file.")
        return Path(path).read_bytes()
    except OSError as error:
        raise InputError(f"The file cannot be read: {error.strerror}. Check its path.") from error


def decode(data: bytes, stated: str = "") -> tuple[str, str]:
    """Decode bytes, and return the text with the name of its encoding.

    A byte order mark decides first, and then the `stated` encoding. Without either, the text is UTF-16 if it
    has many zero bytes, and otherwise UTF-8 or Windows-1252.
    """
    encodings = [name for mark, name in _BYTE_ORDER_MARKS if data.startswith(mark)][:1]
    if stated and not encodings and not data.startswith(codecs.BOM_UTF8):
        try:
            return data.decode(stated).rstrip("\0\x1a"), stated
        except (LookupError, UnicodeDecodeError) as error:
            raise InputError(f"It cannot be read as {stated}. Choose its true encoding.") from error
    if not encodings and data[:200].count(0) * 4 > len(data[:200]):
        encodings = ["utf-16-be" if data[0:200:2].count(0) > data[1:200:2].count(0) else "utf-16-le"]
    for encoding in encodings or ["utf-8-sig", "cp1252"]:
        try:
            text = data.decode(encoding).rstrip("\0\x1a")
        except UnicodeDecodeError:
            continue
        if "\0" not in text:
            return text, encoding
    raise InputError("This is not text in UTF-8, UTF-16 or Windows-1252. Save it as UTF-8.")


def garbled_word(text: str) -> str:
    """Return a word which shows that text read as Windows-1252 has another encoding, or "" if none does."""
    match = _GARBLED.search(text)
    if match is None:
        return ""
    rest, *_ = re.split(r"[\s,;|]", text[match.end() : match.end() + 20])
    return match[0] + rest


def known_names(cells: Sequence[object], names: Collection[str]) -> int:
    """Count how many of `names`, as `header_key` spells them, are among the cells.

    One letter alone does not count, since it may as well be a station's id.
    """
    keys = {header_key(cell) for cell in cells if isinstance(cell, str)}.intersection(names)
    return 0 if len("".join(keys)) == 1 else len(keys)


def header_row(rows: Sequence[Sequence[object]], names: Collection[str]) -> int:
    """Return the index of the first top row with the most known `names`, or else of the first widest."""

    def rank(index: int) -> tuple[int, int]:
        known = known_names(rows[index], names)
        return known, 0 if known > 1 else sum(cell not in (None, "") for cell in rows[index])

    return max(range(min(len(rows), HEADER_SEARCH_ROWS)), key=rank)


def _words(cells: list[str]) -> list[str]:
    """Mend the cells of a line that was split at spaces: a unit in brackets joins the word before it."""
    words: list[str] = []
    is_comment = cells[:1] == ["#"]
    for cell in cells[1:] if is_comment else cells:
        if words and (cell.startswith(("[", "(")) or re.search(r"[\[(][^\])]*$", words[-1])):
            words[-1] += f" {cell}"
        else:
            words.append(cell)
    return words[:-1] if words[-1:] == [""] else words


def _split(text: str, delimiter: str, most: int | None = None) -> tuple[list[list[str]], list[int]]:
    """Split text into at most `most` rows of tidy cells, and return them with their line numbers.

    Empty rows are left out.
    """
    if delimiter == " ":
        text = text.replace("\t", " ")
    reader = csv.reader(
        io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True, strict=False
    )
    rows, lines, line = [], [], 1
    try:
        for cells in reader:
            row = [without_apostrophe(tidy(cell)) for cell in (_words(cells) if delimiter == " " else cells)]
            if any(row):
                rows.append(row)
                lines.append(line)
            line = reader.line_num + 1
            if len(rows) == most:
                break
    except csv.Error as error:
        raise InputError(f"Line {line} cannot be read ({error}). Check its quotation marks.") from error
    return rows, lines


def _delimiter(text: str, names: Collection[str]) -> str:
    """Return the delimiter that gives the header with the most known `names`, or else the most cells."""

    def rank(delimiter: str) -> tuple[int, int]:
        rows, _ = _split(text[:50_000], delimiter, HEADER_SEARCH_ROWS)
        header = rows[header_row(rows, names)] if rows else []
        return known_names(header, names), len(header)

    best = max(_DELIMITERS, key=rank)
    known, _ = rank(best)
    if known >= 2:
        return best
    known_with_spaces, _ = rank(" ")
    return " " if known_with_spaces >= 2 else best


def with_header(text: str, header: Sequence[str]) -> str:
    """Return a point file that has no header as CSV with this one. Its last column is free text."""
    first_line = text.lstrip().partition("\n")[0]
    delimiter = next((mark for mark in ";\t|," if first_line.count(mark) >= 2), " ")
    joined = io.StringIO()
    writer = csv.writer(joined, lineterminator="\n")
    last = len(header) - 1
    rows, _ = _split(text, delimiter)
    writer.writerows([header, *([*row[:last], delimiter.join(row[last:])] for row in rows)])
    return joined.getvalue()


@dataclass(frozen=True)
class Header:
    """A table's header row. `next_line` numbers the first line after it that is not empty, from 1."""

    cells: list[str]
    delimiter: str
    next_line: int
    above: list[list[str]]


def find_header(text: str, names: Collection[str] = ()) -> Header | None:
    """Find the header that `parse_text` would take, from the top of the text alone.

    Return None if no row follows it.
    """
    top_of_text = _without_separator_line(text[:200_000])
    delimiter = _delimiter(top_of_text, names)
    rows, lines = _split(top_of_text, delimiter, HEADER_SEARCH_ROWS + 1)
    top = header_row(rows, names) if rows else 0
    return Header(rows[top], delimiter, lines[top + 1], rows[:top]) if top + 1 < len(rows) else None


def _without_separator_line(text: str) -> str:
    """Take away the first line with which Excel names the delimiter, such as 'sep=;'."""
    return re.sub(r"\Asep=.(?=[\r\n])", "", text)


def all_rows(text: str, names: Collection[str], most: int | None = None) -> list[list[str]]:
    """Return the tidy cells of at most `most` rows that hold anything, whether they are data or not."""
    text = _without_separator_line(text)
    rows, _ = _split(text, _delimiter(text, names), most)
    return rows


def _with_quoted_dittos(text: str, delimiter: str, width: int) -> str:
    """Put quotation marks around each ditto mark that is itself a quotation mark, and so would open a cell.

    Such marks are those of a line that has all its `width` cells, and quotation marks only as whole cells.
    """

    def mend(line: str) -> str:
        cells = line.split(delimiter)
        is_mark = [cell.strip() == '"' for cell in cells]
        if len(cells) != width or sum(is_mark) != line.count('"'):
            return line
        return delimiter.join('""""' if mark else cell for cell, mark in zip(cells, is_mark))

    pieces = [mend(piece) if '"' in piece else piece for piece in re.split(r"(\r\n?|\n)", text)]
    has_cells_of_several_lines = any(piece.count('"') % 2 for piece in pieces)
    return text if has_cells_of_several_lines else "".join(pieces)


def parse_text(text: str, encoding: str, names: Collection[str] = ()) -> TextTable:
    """Read a table whose header probably holds some of `names`, given as `header_key` spells them."""
    text = _without_separator_line(text)
    delimiter = _delimiter(text, names)
    if '"' in text and (head := find_header(text, names)):
        text = _with_quoted_dittos(text, delimiter, len(head.cells))
    rows, lines = _split(text, delimiter)
    if not rows:
        raise EmptyFile("The file is empty. It needs a header and at least one row.")
    top = header_row(rows, names)
    header = rows[top]
    body = [
        (row, line)
        for row, line in zip(rows[top + 1 :], lines[top + 1 :])
        if row != header and not (len(row) < len(header) and row[0].startswith("# "))
    ]
    for row, line in body:
        if any(row[len(header) :]):
            raise InputError(
                f"Line {line} has {len(row)} cells, but the header has {len(header)}. "
                f"Put quotation marks around any value that contains {delimiter!r}."
            )
        if len(row) < len(header) and delimiter == " ":
            raise InputError(
                f"Line {line} has {len(row)} cells, but the header has {len(header)}. "
                "Spaces cannot show which is empty, so write - there."
            )
        if len(row) < len(header) and "\n" in row[-1]:
            raise InputError(f"Line {line} opens a quotation mark that is not closed. Close or remove it.")
    cells = [(row + [""] * len(header))[: len(header)] for row, _ in body]
    return TextTable(header, cells, [line for _, line in body], encoding, rows[:top])

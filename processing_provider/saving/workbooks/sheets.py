"""Reads all that a sheet holds, as it is stored, to learn what replacing it would lose."""

from __future__ import annotations

import html
import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from ....fieldfiles.text.values import tidy
from ..marks import Mark
from .parts import (
    BOOK,
    CONTENT,
    MARK_NAME,
    STYLES,
    Parts,
    attribute,
    element,
    is_ods,
    ods_sheets,
    read_parts,
    reference_to,
    tags,
    workbook_failures,
    xlsx_part,
    xlsx_sheets,
)

# The elements that hold values, or only say how a sheet is shown and printed. Any other is more than values.
_PLAIN_XLSX = """worksheet dimension sheetData row c v is t cols col sheetPr outlinePr pageSetUpPr tabColor
    sheetViews sheetView selection pane sheetFormatPr printOptions pageMargins pageSetup headerFooter
    oddHeader oddFooter phoneticPr ignoredErrors ignoredError"""
_PLAIN_ODS = "table table-column table-row table-cell p s tab line-break forms named-expressions"
_WORDS = {"f": "its formulas", "legacyDrawing": "its comments", "annotation": "its comments"}
_HIDDEN = re.compile(r"""<[^<>]*(\shidden=["'](1|true)|:visibility=["'](collapse|filter))""")
_DATE_FORMAT_IDS = {str(number) for number in (*range(14, 23), 45, 46, 47)}  # built into Excel
_CELL = element("c")
_VALUE = element("v")
_TEXT = element("t")
_ODS_CELL = element("table-cell")
_ODS_LINE = element("p")
_ODS_SPACES = element("s")


class _Row(NamedTuple):
    """A row that holds anything: its number from 1, its cells, and whether one has a format of its own."""

    number: int
    cells: list[str]
    has_formats: bool


@dataclass(frozen=True)
class Sheet:
    """What a sheet holds. `extras` names what is more than values.

    `is_referred_to` says that something else in the workbook uses its cells.
    """

    rows: list[_Row]
    mark: Mark | None
    extras: list[str]
    is_referred_to: bool

    @property
    def grid(self) -> list[list[str]]:
        return [row.cells for row in self.rows]

    @property
    def names(self) -> list[str]:
        return self.rows[0].cells if self.rows else []

    @property
    def has_formats(self) -> bool:
        """Whether any cell but a date has a format of its own."""
        return any(row.has_formats for row in self.rows)

    @property
    def is_compact(self) -> bool:
        """Whether no empty row stands above a filled one."""
        return not self.rows or self.rows[-1].number == len(self.rows)


def read_sheet(book: Path, name: str, most: int | None = None) -> Sheet | None:
    """Read at most `most` rows of a sheet, or raise OSError. Return None if there is no such sheet."""
    with workbook_failures():
        parts = read_parts(book)
        return _ods_sheet(parts, name, most) if is_ods(book) else _xlsx_sheet(parts, name, most)


def _extras(xml: str, plain: str) -> list[str]:
    """Name the elements of a sheet that are not among the `plain` ones."""
    others = set(re.findall(r"<(?:[\w-]+:)?([\w-]+)", xml)).difference(plain.split())
    worded = {_WORDS[tag] for tag in others if tag in _WORDS}
    if _HIDDEN.search(xml):
        worded.add("the hiding of its rows or columns")
    if others - set(_WORDS) and not worded:
        return [f"what it holds beside values ({', '.join(sorted(others)[:3])})"]
    return sorted(worded)


def _mark(formula: str | None) -> Mark | None:
    """Read a mark from the formula that is its text in quotation marks."""
    return None if formula is None else Mark.from_text(formula.partition('"')[2][:-1].replace('""', '"'))


def _is_referred_to(name: str, others: Parts) -> bool:
    reference = reference_to(name)
    return any(reference.search(html.unescape(data.decode(errors="ignore"))) for data in others.values())


def _xlsx_sheet(parts: Parts, name: str, most: int | None) -> Sheet | None:
    """Read a sheet of an Excel workbook."""
    sheets = xlsx_sheets(parts)
    if name.lower() not in sheets:
        return None
    xml = parts.pop(xlsx_part(parts, sheets[name.lower()])).decode()
    own_mark = MARK_NAME, str(list(sheets).index(name.lower()))
    formulas = (
        html.unescape(defined["inner"] or "")
        for defined in element("definedName").finditer(parts[BOOK].decode())
        if (attribute(defined["tag"], "name"), attribute(defined["tag"], "localSheetId")) == own_mark
    )
    shared = element("si").finditer(parts.pop("xl/sharedStrings.xml", b"").decode())
    texts = [_xlsx_text(text[0]) for text in shared]
    rows = list(islice(_xlsx_rows(xml, texts, _plain_styles(parts)), most))
    return Sheet(rows, _mark(next(formulas, None)), _extras(xml, _PLAIN_XLSX), _is_referred_to(name, parts))


def _xlsx_text(xml: str) -> str:
    return html.unescape("".join(piece["inner"] or "" for piece in _TEXT.finditer(xml)))


def _plain_styles(parts: Parts) -> set[str]:
    """Return the numbers of the cell styles that are the default one, or differ only by showing a date."""
    styles = parts.get(STYLES, b"").decode()
    date_formats = _DATE_FORMAT_IDS | {
        attribute(tag, "numFmtId")
        for tag in tags(styles, "numFmt")
        if re.search("yy|h:mm", attribute(tag, "formatCode"), re.IGNORECASE)
    }
    listed = element("cellXfs").search(styles)
    looks = [
        [attribute(tag, part) or "0" for part in ("numFmtId", "fontId", "fillId", "borderId")]
        for tag in tags(listed[0] if listed else "", "xf")
    ]
    return {"", "0"} | {
        str(number)
        for number, (number_format, *rest) in enumerate(looks)
        if rest == looks[0][1:] and (number_format == looks[0][0] or number_format in date_formats)
    }


def _column_number(place: str) -> int:
    """Return the column of a cell such as AB7, counted from 0."""
    number = 0
    for letter in place.rstrip("0123456789"):
        number = 26 * number + ord(letter) - ord("A") + 1
    return number - 1


def _xlsx_rows(xml: str, shared_texts: list[str], plain_styles: set[str]) -> Iterator[_Row]:
    """Yield the filled rows of a worksheet. A date is its number of days."""
    number = 0
    for row in element("row").finditer(xml):
        number = int(attribute(row["tag"], "r") or number + 1)
        cells: list[str] = []
        column = -1
        has_formats = False
        for cell in _CELL.finditer(row["inner"] or ""):
            place = attribute(cell["tag"], "r")
            column = _column_number(place) if place else column + 1
            value = _VALUE.search(cell[0])
            text = html.unescape(value["inner"] or "") if value else _xlsx_text(cell[0])
            if text and attribute(cell["tag"], "t") == "s":
                text = shared_texts[int(text)]
            if text:
                cells += [*[""] * (column - len(cells)), tidy(text)]
                has_formats |= attribute(cell["tag"], "s") not in plain_styles
        if any(cells):
            yield _Row(number, cells, has_formats)


def _ods_sheet(parts: Parts, name: str, most: int | None) -> Sheet | None:
    """Read a sheet of an OpenDocument workbook."""
    content = parts[CONTENT].decode()
    span = ods_sheets(content).get(name.lower())
    if span is None:
        return None
    start, end = span
    xml = content[start:end]
    parts[CONTENT] = (content[:start] + content[end:]).encode()
    formula = None
    for defined in element("named-expression").finditer(xml):
        if attribute(defined["tag"], "name") == MARK_NAME:
            formula = attribute(defined["tag"], "expression")
            xml = xml.replace(defined[0], "")
    extras = [_WORDS["f"]] if "table:formula=" in xml else _extras(xml, _PLAIN_ODS)
    return Sheet(list(islice(_ods_rows(xml), most)), _mark(formula), extras, _is_referred_to(name, parts))


def _ods_text(cell: re.Match[str]) -> str:
    """Return the value of an OpenDocument cell as text."""
    for kind in ("value", "date-value", "time-value", "boolean-value"):
        if value := attribute(cell["tag"], kind):
            return value.removesuffix("T00:00:00")
    text = "\n".join(line["inner"] or "" for line in _ODS_LINE.finditer(cell[0]))
    text = _ODS_SPACES.sub(lambda spaces: " " * int(attribute(spaces["tag"], "c") or 1), text)
    return tidy(html.unescape(text))


def _ods_rows(xml: str) -> Iterator[_Row]:
    """Yield the filled rows of an OpenDocument sheet, which stores equal neighbours only once."""
    number = 1
    for row in element("table-row").finditer(xml):
        cells: list[str] = []
        column = 0
        has_formats = False
        for cell in _ODS_CELL.finditer(row["inner"] or ""):
            repeats = int(attribute(cell["tag"], "number-columns-repeated") or 1)
            if text := _ods_text(cell):
                cells += [*[""] * (column - len(cells)), *[text] * repeats]
                is_styled = attribute(cell["tag"], "style-name") not in ("", "Default")
                has_formats |= is_styled and not attribute(cell["tag"], "date-value")
            column += repeats
        repeats = int(attribute(row["tag"], "number-rows-repeated") or 1)
        if cells:
            yield from (_Row(number + repeat, cells, has_formats) for repeat in range(repeats))
        number += repeats

"""Puts a sheet into an Excel workbook."""

from __future__ import annotations

import html
import posixpath
import re
from contextlib import suppress
from datetime import datetime
from typing import Any

from ....tables.model.table import Table
from .cells import day_number, grid, is_number
from .parts import (
    BOOK,
    BOOK_RELATIONS,
    MARK_NAME,
    STYLES,
    Parts,
    attribute,
    element,
    escaped,
    reference_to,
    tags,
    with_child,
    xlsx_part,
    xlsx_sheets,
)

_DATE_FORMATS = (14, 22)  # Excel's numbers for a date, and for one with a time
_SCHEMAS = "http://schemas.openxmlformats.org"
_RELATIONS = f"{_SCHEMAS}/officeDocument/2006/relationships"
_SHEET_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml.worksheet+xml"
_TYPES = "[Content_Types].xml"
_BEFORE_NAMES = ("sheets", "functionGroups", "externalReferences")


def _column_letters(number: int) -> str:
    """Return the letters of a sheet's column: A for 0, and AA for 26."""
    return (_column_letters(number // 26 - 1) if number >= 26 else "") + chr(ord("A") + number % 26)


def _date_styles(parts: Parts) -> int | None:
    """Add the styles of _DATE_FORMATS and return the first one's number, or None if dates must stay text."""
    styles = parts.get(STYLES, b"").decode()
    cell_formats = re.search(r"<(\w+:)?cellXfs[^>]*>(.*?)</(?:\w+:)?cellXfs>", styles, re.DOTALL)
    if cell_formats is None or re.search(r'''date1904="(1|true)"''', parts[BOOK].decode()):
        return None
    prefix = cell_formats[1] or ""
    first = len(tags(cell_formats[2], "xf"))
    added = "".join(
        f'<{prefix}xf numFmtId="{number_format}" fontId="0" fillId="0" borderId="0" applyNumberFormat="1"/>'
        for number_format in _DATE_FORMATS
    )
    whole = (
        f'<{prefix}cellXfs count="{first + len(_DATE_FORMATS)}">{cell_formats[2]}{added}</{prefix}cellXfs>'
    )
    parts[STYLES] = (styles[: cell_formats.start()] + whole + styles[cell_formats.end() :]).encode()
    return first


def _xlsx_cell(place: str, cell: Any, date_style: int | None) -> str:
    """Return the XML of the cell at `place`, such as B7. Text is never stored as a formula."""
    if cell is None:
        return ""
    if isinstance(cell, bool):
        return f'<c r="{place}" t="b"><v>{cell:d}</v></c>'
    if is_number(cell):
        return f'<c r="{place}"><v>{cell!r}</v></c>'
    if isinstance(cell, datetime) and date_style is not None:
        days = day_number(cell)
        return f'<c r="{place}" s="{date_style + (days % 1 > 0)}"><v>{days!r}</v></c>'
    return f'<c r="{place}" t="inlineStr"><is><t xml:space="preserve">{escaped(cell)}</t></is></c>'


def _xlsx_sheet(table: Table, date_style: int | None) -> bytes:
    """Return the XML of a worksheet that holds the table."""
    letters = [_column_letters(number) for number in range(len(table.fields))]
    rows = []
    for row, cells in enumerate(grid(table), 1):
        texts = (_xlsx_cell(f"{letter}{row}", cell, date_style) for letter, cell in zip(letters, cells))
        rows.append(f'<row r="{row}">{"".join(texts)}</row>')
    head = f'<?xml version="1.0" encoding="UTF-8"?>\n<worksheet xmlns="{_SCHEMAS}/spreadsheetml/2006/main">'
    return f"{head}<sheetData>{''.join(rows)}</sheetData></worksheet>".encode()


def put_sheet(parts: Parts, name: str, table: Table, mark_formula: str) -> int:
    """Add or replace a sheet among an Excel workbook's parts, and return the number of sheets."""
    old = xlsx_sheets(parts).get(name.lower())
    part = _add_xlsx_sheet(parts, name) if old is None else _clear_xlsx_sheet(parts, old)
    may_have_dates = any(field.kind is object for field in table.fields)
    parts[part] = _xlsx_sheet(table, _date_styles(parts) if may_have_dates else None)
    sheets = list(xlsx_sheets(parts))
    book = _with_mark(parts[BOOK].decode(), sheets.index(name.lower()), mark_formula)
    parts[BOOK] = (book if old is None else _with_full_calculation(book)).encode()
    if old is not None:
        _drop_stale_values(parts, name)
    return len(sheets)


def _add_xlsx_sheet(parts: Parts, name: str) -> str:
    """List a new sheet in the workbook, and return the name of its part."""
    book, relations, types = (parts[part].decode() for part in (BOOK, BOOK_RELATIONS, _TYPES))
    number = 1 + max(int(attribute(tag, "sheetId")) for tag in tags(book, "sheet"))
    while f"xl/worksheets/sheet{number}.xml" in parts or f'"plumbline{number}"' in relations:
        number += 1
    target = f"worksheets/sheet{number}.xml"
    entry = f'xmlns:r="{_RELATIONS}" name="{escaped(name)}" sheetId="{number}" r:id="plumbline{number}"'
    relation = f'Id="plumbline{number}" Type="{_RELATIONS}/worksheet" Target="{target}"'
    kind = f'PartName="/xl/{target}" ContentType="{_SHEET_TYPE}"'
    parts[BOOK] = with_child(book, "sheets", "sheet", entry).encode()
    parts[BOOK_RELATIONS] = with_child(relations, "Relationships", "Relationship", relation).encode()
    parts[_TYPES] = with_child(types, "Types", "Override", kind).encode()
    return f"xl/{target}"


def _clear_xlsx_sheet(parts: Parts, relation_id: str) -> str:
    """Drop what refers to a sheet's old cells, and return the name of its part."""
    part = xlsx_part(parts, relation_id)
    folder, file = posixpath.split(part)
    parts.pop(f"{folder}/_rels/{file}.rels", None)
    if parts.pop("xl/calcChain.xml", None):  # the list of all formulas, which Excel makes again
        for listing in (BOOK_RELATIONS, _TYPES):
            parts[listing] = re.sub(rb"<[^<>]*calcChain\.xml[^<>]*/>", b"", parts[listing])
    return part


def _after(book: str, earlier: tuple[str, ...], name: str, rest: str) -> str:
    """Insert an element after the last of the `earlier` ones, since Excel insists on their order.

    `rest` is what follows the element's name, with {} for the prefix of any closing tag.
    """
    last = max((found for tag in earlier for found in element(tag).finditer(book)), key=re.Match.end)
    prefix = last["tag"][1:].split()[0].rpartition(":")[0]
    prefix += ":" if prefix else ""
    return f"{book[: last.end()]}<{prefix}{name}{rest.format(prefix)}{book[last.end() :]}"


def _with_mark(book: str, sheet_number: int, formula: str) -> str:
    """Return a workbook's XML with a hidden name for one sheet that stands for the formula of its mark."""

    def unless_old_mark(name: re.Match[str]) -> str:
        place = attribute(name["tag"], "name"), attribute(name["tag"], "localSheetId")
        return "" if place == (MARK_NAME, str(sheet_number)) else name[0]

    book = element("definedName").sub(unless_old_mark, book)
    book = element("definedNames").sub(lambda names: names[0] if names["inner"] else "", book)
    if not element("definedNames").search(book):
        book = _after(book, _BEFORE_NAMES, "definedNames", "></{}definedNames>")
    attributes = f'name="{MARK_NAME}" localSheetId="{sheet_number}" hidden="1"'
    return with_child(book, "definedNames", "definedName", attributes, html.escape(formula, quote=False))


def _with_full_calculation(book: str) -> str:
    """Return a workbook's XML with the request to calculate all formulas when it is opened."""
    if not element("calcPr").search(book):
        book = _after(book, (*_BEFORE_NAMES, "definedNames"), "calcPr", "/>")
    book = re.sub(r"""\sfullCalcOnLoad=["']\w*["']""", "", book)
    return re.sub(r"<(\w+:)?calcPr\b", r'\g<0> fullCalcOnLoad="1"', book)


def _drop_stale_values(parts: Parts, replaced: str) -> None:
    """Take the saved values from the formulas that may depend on a replaced sheet.

    LibreOffice ignores the request for a full calculation, and calculates only formulas without a value.
    A formula is taken to depend on a sheet if any formula on its own sheet leads there, even indirectly.
    """
    names = [
        (attribute(name["tag"], "name"), html.unescape(name["inner"] or ""))
        for name in element("definedName").finditer(parts[BOOK].decode())
    ]
    worksheets = {}
    for name, relation_id in xlsx_sheets(parts).items():
        with suppress(ValueError):  # a chart has no cells
            worksheets[name] = xlsx_part(parts, relation_id)
    formulas = {
        name: " ".join(
            html.unescape(found["inner"] or "") for found in element("f").finditer(parts[part].decode())
        )
        for name, part in worksheets.items()
    }
    stale = [reference_to(replaced)]
    for reference in stale:  # the list grows as more is found
        for name, meaning in [entry for entry in names if reference.search(entry[1])]:
            names.remove((name, meaning))
            stale.append(re.compile(rf"\b{re.escape(name)}\b", re.IGNORECASE))
        for name in [name for name, text in formulas.items() if reference.search(text)]:
            del formulas[name]
            stale.append(reference_to(name))
            parts[worksheets[name]] = (
                element("c").sub(_without_value, parts[worksheets[name]].decode()).encode()
            )


def _without_value(cell: re.Match[str]) -> str:
    """Return a cell's XML without the saved value of its formula, if it has one."""
    return element("v").sub("", cell[0]) if element("f").search(cell[0]) else cell[0]

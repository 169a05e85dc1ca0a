"""Adds or replaces one sheet of a workbook, and leaves all else in it byte for byte.

GDAL would write the whole workbook anew, without its formulas, charts and formats.
"""

from __future__ import annotations

import html
import posixpath
import re
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import Any

from ...fieldfiles.text.values import parse_time
from ...tables.model.fields import Field
from ...tables.model.table import Table

MOST_ROWS = 1_048_575
_LONGEST_SHEET_NAME = 31
_FORBIDDEN_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f]")
_DATE = re.compile(r"\d{4}-\d\d-\d\d(T\d\d:\d\d:\d\dZ?)?")
_DAY_ZERO = datetime(1899, 12, 30)
_DATE_FORMATS = (14, 22)  # Excel's numbers for a date, and for one with a time
_STYLES = "xl/styles.xml"
_SCHEMAS = "http://schemas.openxmlformats.org"
_RELATIONS = f"{_SCHEMAS}/officeDocument/2006/relationships"
_SHEET_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml.worksheet+xml"
_BOOK = "xl/workbook.xml"
_BOOK_RELATIONS = "xl/_rels/workbook.xml.rels"
_TYPES = "[Content_Types].xml"

Parts = dict[str, bytes]


def sheet_name(wanted: str) -> str:
    """Return the wanted name in the characters and length that Excel allows for a sheet."""
    return re.sub(r"[\[\]:*?/\\]", "_", wanted)[:_LONGEST_SHEET_NAME]


def is_workbook(path: Path) -> bool:
    """Return whether the file exists and is not empty.

    Even an encrypted workbook then counts, and is kept.
    """
    return path.is_file() and path.stat().st_size > 0


def _parts(book: Path) -> Parts:
    """Read the files in a workbook's ZIP archive, by their names."""
    with zipfile.ZipFile(book) as archive:
        return {entry: archive.read(entry) for entry in archive.namelist()}


@dataclass(frozen=True)
class SheetSurvey:
    """Tells what a sheet holds beside its values."""

    has_formulas: bool
    has_comments: bool
    is_referred_to: bool


def survey_sheet(book: Path, name: str) -> SheetSurvey:
    """Find out what a sheet holds beside its values, and whether anything else in the workbook uses it."""
    parts = _parts(book)
    if book.suffix.lower() == ".ods":
        content = parts.pop("content.xml").decode()
        start, end = _ods_sheets(content)[name.lower()]
        sheet = content[start:end]
        parts["content.xml"] = (content[:start] + content[end:]).encode()
        has_formulas, has_comments = "table:formula=" in sheet, "<office:annotation" in sheet
        reference = rf"""(?:formula|address)="[^"]*{re.escape(name)}'?\."""
    else:
        sheet = parts.pop(_xlsx_part(parts, _xlsx_sheets(parts)[name.lower()])).decode()
        has_formulas = bool(re.search(r"<(?:\w+:)?f[ >]", sheet))
        has_comments = "legacyDrawing" in sheet
        parts.pop(_BOOK)  # it names a sheet for its mere filter or print area
        reference = rf"{re.escape(name)}'?!"
    others = (html.unescape(data.decode(errors="ignore").replace("&quot;", "")) for data in parts.values())
    return SheetSurvey(
        has_formulas, has_comments, any(re.search(reference, xml, re.IGNORECASE) for xml in others)
    )


def with_sheet(book: Path, name: str, table: Table, draft: Path) -> int:
    """Write `book` with that sheet to `draft`, which may be the same file, and count its sheets."""
    try:
        parts = _parts(book)
        put_sheet = _put_ods_sheet if book.suffix.lower() == ".ods" else _put_xlsx_sheet
        sheets = put_sheet(parts, name, table)
    except (zipfile.BadZipFile, KeyError, ValueError) as error:
        raise OSError("it is not a workbook to which Plumbline can add a sheet") from error
    with zipfile.ZipFile(draft, "w") as archive:
        for entry, data in parts.items():
            archive.writestr(entry, data, zipfile.ZIP_STORED if entry == "mimetype" else zipfile.ZIP_DEFLATED)
    return sheets


def _cells(field: Field) -> list[Any]:
    """Return a column's cells, with dates as dates where the source has them as ISO text."""
    cells = field.cells()
    if field.kind is not object:
        return cells
    return [parse_time(cell) if isinstance(cell, str) and _DATE.fullmatch(cell) else cell for cell in cells]


def _grid(table: Table) -> Iterator[tuple[Any, ...]]:
    """Yield the header, and then each row's cells."""
    yield tuple(table.names)
    yield from zip(*map(_cells, table.fields))


def _is_number(cell: Any) -> bool:
    return type(cell) in (int, float)


def _escaped(cell: Any) -> str:
    return html.escape(_FORBIDDEN_IN_XML.sub("", str(cell)))


def _tags(xml: str, name: str) -> list[str]:
    """Return the opening tags of the elements of that name, under any prefix."""
    return re.findall(rf"""<(?:\w+:)?{name}\s(?:"[^"]*"|'[^']*'|[^>"'])*>""", xml)


def _attribute(tag: str, name: str) -> str:
    """Return the value of a tag's attribute, or an empty text."""
    match = re.search(rf"""\s(?:\w+:)?{name}\s*=\s*(["'])(.*?)\1""", tag)
    return html.unescape(match[2]) if match else ""


def _with_child(xml: str, parent: str, name: str, attributes: str) -> str:
    """Return the XML with an empty element added at the end of `parent`, under the same prefix."""
    end = re.search(rf"</(\w+:)?{parent}>", xml)
    if end is None:
        raise ValueError(f"There is no {parent}.")
    return f"{xml[: end.start()]}<{end[1] or ''}{name} {attributes}/>{xml[end.start() :]}"


def _column_letters(number: int) -> str:
    """Return the letters of a sheet's column: A for 0, and AA for 26."""
    return (_column_letters(number // 26 - 1) if number >= 26 else "") + chr(ord("A") + number % 26)


def _date_styles(parts: Parts) -> int | None:
    """Add the styles of _DATE_FORMATS and return the first one's number, or None if dates must stay text."""
    styles = parts.get(_STYLES, b"").decode()
    cell_formats = re.search(r"<(\w+:)?cellXfs[^>]*>(.*?)</(?:\w+:)?cellXfs>", styles, re.DOTALL)
    if cell_formats is None or re.search(r'''date1904="(1|true)"''', parts[_BOOK].decode()):
        return None
    prefix = cell_formats[1] or ""
    first = len(_tags(cell_formats[2], "xf"))
    added = "".join(
        f'<{prefix}xf numFmtId="{number_format}" fontId="0" fillId="0" borderId="0" applyNumberFormat="1"/>'
        for number_format in _DATE_FORMATS
    )
    whole = (
        f'<{prefix}cellXfs count="{first + len(_DATE_FORMATS)}">{cell_formats[2]}{added}</{prefix}cellXfs>'
    )
    parts[_STYLES] = (styles[: cell_formats.start()] + whole + styles[cell_formats.end() :]).encode()
    return first


def _xlsx_cell(place: str, cell: Any, date_style: int | None) -> str:
    """Return the XML of the cell at `place`, such as B7. Text is never stored as a formula."""
    if cell is None:
        return ""
    if isinstance(cell, bool):
        return f'<c r="{place}" t="b"><v>{cell:d}</v></c>'
    if _is_number(cell):
        return f'<c r="{place}"><v>{cell!r}</v></c>'
    if isinstance(cell, datetime) and date_style is not None:
        days = (cell - _DAY_ZERO).total_seconds() / 86_400
        return f'<c r="{place}" s="{date_style + (days % 1 > 0)}"><v>{days!r}</v></c>'
    return f'<c r="{place}" t="inlineStr"><is><t xml:space="preserve">{_escaped(cell)}</t></is></c>'


def _xlsx_sheet(table: Table, date_style: int | None) -> bytes:
    """Return the XML of a worksheet that holds the table."""
    letters = [_column_letters(number) for number in range(len(table.fields))]
    rows = []
    for row, cells in enumerate(_grid(table), 1):
        texts = (_xlsx_cell(f"{letter}{row}", cell, date_style) for letter, cell in zip(letters, cells))
        rows.append(f'<row r="{row}">{"".join(texts)}</row>')
    head = f'<?xml version="1.0" encoding="UTF-8"?>\n<worksheet xmlns="{_SCHEMAS}/spreadsheetml/2006/main">'
    return f"{head}<sheetData>{''.join(rows)}</sheetData></worksheet>".encode()


def _xlsx_sheets(parts: Parts) -> dict[str, str]:
    """Return the id of each sheet's relation, by the sheet's name in lower case."""
    return {
        _attribute(tag, "name").lower(): _attribute(tag, "id")
        for tag in _tags(parts[_BOOK].decode(), "sheet")
    }


def _xlsx_part(parts: Parts, relation_id: str) -> str:
    """Return the name of the archive's file that holds a worksheet."""
    relations = {_attribute(tag, "Id"): tag for tag in _tags(parts[_BOOK_RELATIONS].decode(), "Relationship")}
    if not _attribute(relations[relation_id], "Type").endswith("/worksheet"):
        raise ValueError("The sheet is a chart.")
    return posixpath.join("/xl", _attribute(relations[relation_id], "Target")).lstrip("/")


def _put_xlsx_sheet(parts: Parts, name: str, table: Table) -> int:
    """Add or replace a sheet among an Excel workbook's parts, and return the number of sheets."""
    old = _xlsx_sheets(parts).get(name.lower())
    part = _add_xlsx_sheet(parts, name) if old is None else _clear_xlsx_sheet(parts, old)
    may_have_dates = any(field.kind is object for field in table.fields)
    parts[part] = _xlsx_sheet(table, _date_styles(parts) if may_have_dates else None)
    return len(_xlsx_sheets(parts))


def _add_xlsx_sheet(parts: Parts, name: str) -> str:
    """List a new sheet in the workbook, and return the name of its part."""
    book, relations, types = (parts[part].decode() for part in (_BOOK, _BOOK_RELATIONS, _TYPES))
    number = 1 + max(int(_attribute(tag, "sheetId")) for tag in _tags(book, "sheet"))
    while f"xl/worksheets/sheet{number}.xml" in parts or f'"plumbline{number}"' in relations:
        number += 1
    target = f"worksheets/sheet{number}.xml"
    entry = f'xmlns:r="{_RELATIONS}" name="{_escaped(name)}" sheetId="{number}" r:id="plumbline{number}"'
    relation = f'Id="plumbline{number}" Type="{_RELATIONS}/worksheet" Target="{target}"'
    kind = f'PartName="/xl/{target}" ContentType="{_SHEET_TYPE}"'
    parts[_BOOK] = _with_child(book, "sheets", "sheet", entry).encode()
    parts[_BOOK_RELATIONS] = _with_child(relations, "Relationships", "Relationship", relation).encode()
    parts[_TYPES] = _with_child(types, "Types", "Override", kind).encode()
    return f"xl/{target}"


def _clear_xlsx_sheet(parts: Parts, relation_id: str) -> str:
    """Drop what refers to a sheet's old cells, and return the name of its part."""
    part = _xlsx_part(parts, relation_id)
    folder, file = posixpath.split(part)
    parts.pop(f"{folder}/_rels/{file}.rels", None)
    if parts.pop("xl/calcChain.xml", None):  # the list of all formulas, which Excel makes again
        for listing in (_BOOK_RELATIONS, _TYPES):
            parts[listing] = re.sub(rb"<[^<>]*calcChain\.xml[^<>]*/>", b"", parts[listing])
    return part


def _ods_cell(cell: Any) -> str:
    """Return the XML of a cell in an OpenDocument sheet."""
    if cell is None:
        return "<table:table-cell/>"
    if _is_number(cell):
        return f'<table:table-cell office:value-type="float" office:value="{cell!r}"/>'
    if isinstance(cell, bool):
        return f'<table:table-cell office:value-type="boolean" office:boolean-value="{str(cell).lower()}"/>'
    if isinstance(cell, datetime):
        value = cell.isoformat().removesuffix("T00:00:00")
        return f'<table:table-cell office:value-type="date" office:date-value="{value}"/>'
    lines = "".join(f"<text:p>{line}</text:p>" for line in _escaped(cell).split("\n"))
    return f'<table:table-cell office:value-type="string">{lines}</table:table-cell>'


def _put_ods_sheet(parts: Parts, name: str, table: Table) -> int:
    """Add or replace a sheet among an OpenDocument workbook's parts, and return the number of sheets."""
    content = parts["content.xml"].decode()
    columns = f'<table:table-column table:number-columns-repeated="{len(table.fields)}"/>'
    rows = "".join(
        f"<table:table-row>{''.join(map(_ods_cell, row))}</table:table-row>" for row in _grid(table)
    )
    sheet = f'<table:table table:name="{_escaped(name)}">{columns}{rows}</table:table>'
    spans = _ods_sheets(content)
    if not spans:
        raise ValueError("There is no sheet.")
    after_last = max(end for _, end in spans.values())
    start, end = spans.get(name.lower(), (after_last, after_last))
    parts["content.xml"] = (content[:start] + sheet + content[end:]).encode()
    return len({*spans, name.lower()})


def _ods_sheets(content: str) -> dict[str, tuple[int, int]]:
    """Return where each sheet starts and ends, by its name in lower case. Nested tables are no sheets."""
    spans, open_tags = {}, []
    for tag in re.finditer(r"""<(/?)table:(table|dde-link)(?:\s(?:"[^"]*"|'[^']*'|[^>"'])*)?>""", content):
        if not tag[1]:
            open_tags.append(tag)
        if tag[1] or tag[0].endswith("/>"):
            start = open_tags.pop()
            if not open_tags and start[2] == "table":
                spans[_attribute(start[0], "name").lower()] = start.start(), tag.end()
    return spans

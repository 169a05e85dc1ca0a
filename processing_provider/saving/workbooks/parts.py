"""The files in a workbook's ZIP archive, and the few ways in which their XML is searched and changed."""

from __future__ import annotations

import html
import posixpath
import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

BOOK = "xl/workbook.xml"
BOOK_RELATIONS = "xl/_rels/workbook.xml.rels"
STYLES = "xl/styles.xml"
CONTENT = "content.xml"
MARK_NAME = "Plumbline_mark"  # a name that is local to a sheet, and stands for the text of its mark
_FORBIDDEN_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f]")

Parts = dict[str, bytes]


@contextmanager
def workbook_failures() -> Iterator[None]:
    """Raise OSError for a file that is not built as a workbook should be."""
    try:
        yield
    except (zipfile.BadZipFile, LookupError, ValueError) as error:
        raise OSError("it is not a workbook to which Plumbline can add a sheet") from error


def is_ods(book: Path) -> bool:
    return book.suffix.lower() == ".ods"


def read_parts(book: Path) -> Parts:
    """Read the files in a workbook's ZIP archive, by their names."""
    with zipfile.ZipFile(book) as archive:
        return {entry: archive.read(entry) for entry in archive.namelist()}


def escaped(cell: Any) -> str:
    return html.escape(_FORBIDDEN_IN_XML.sub("", str(cell)))


def tags(xml: str, name: str) -> list[str]:
    """Return the opening tags of the elements of that name, under any prefix."""
    return re.findall(rf"""<(?:\w+:)?{name}\s(?:"[^"]*"|'[^']*'|[^>"'])*>""", xml)


def attribute(tag: str, name: str) -> str:
    """Return the value of a tag's attribute, or an empty text."""
    match = re.search(rf"""\s(?:\w+:)?{name}\s*=\s*(["'])(.*?)\1""", tag)
    return html.unescape(match[2]) if match else ""


def with_child(xml: str, parent: str, name: str, attributes: str, inner: str = "") -> str:
    """Return the XML with an element added at the end of `parent`, under the same prefix."""
    end = re.search(rf"</(\w+:)?{parent}>", xml)
    if end is None:
        raise ValueError(f"There is no {parent}.")
    prefixed = f"{end[1] or ''}{name}"
    child = f"<{prefixed} {attributes}>{inner}</{prefixed}>" if inner else f"<{prefixed} {attributes}/>"
    return f"{xml[: end.start()]}{child}{xml[end.start() :]}"


def element(name: str) -> re.Pattern[str]:
    """Return the pattern of a whole element under any prefix, with the groups `tag` and `inner`."""
    tag = rf"""<(?:\w+:)?{name}(?:\s(?:"[^"]*"|'[^']*'|[^>"'])*?)?"""
    return re.compile(rf"(?P<tag>{tag})(?:/>|>(?P<inner>.*?)</(?:\w+:)?{name}>)", re.DOTALL)


def reference_to(sheet: str) -> re.Pattern[str]:
    """Return a pattern that finds a reference to a sheet's cells in XML whose entities are resolved."""
    name = re.escape(sheet).replace("'", "''?")
    return re.compile(rf"""(?<![\w/]){name}'?(!|:|\.\$?[A-Z]+\$?[\d:\]])|sheet="{name}\"""", re.IGNORECASE)


def xlsx_sheets(parts: Parts) -> dict[str, str]:
    """Return the id of each sheet's relation, by the sheet's name in lower case."""
    return {
        attribute(tag, "name").lower(): attribute(tag, "id") for tag in tags(parts[BOOK].decode(), "sheet")
    }


def xlsx_part(parts: Parts, relation_id: str) -> str:
    """Return the name of the archive's file that holds a worksheet."""
    relations = {attribute(tag, "Id"): tag for tag in tags(parts[BOOK_RELATIONS].decode(), "Relationship")}
    if not attribute(relations[relation_id], "Type").endswith("/worksheet"):
        raise ValueError("The sheet is a chart.")
    return posixpath.join("/xl", attribute(relations[relation_id], "Target")).lstrip("/")


def ods_sheets(content: str) -> dict[str, tuple[int, int]]:
    """Return where each sheet starts and ends, by its name in lower case. Nested tables are no sheets."""
    spans, open_tags = {}, []
    for tag in re.finditer(r"""<(/?)table:(table|dde-link)(?:\s(?:"[^"]*"|'[^']*'|[^>"'])*)?>""", content):
        if not tag[1]:
            open_tags.append(tag)
        if tag[1] or tag[0].endswith("/>"):
            start = open_tags.pop()
            if not open_tags and start[2] == "table":
                spans[attribute(start[0], "name").lower()] = start.start(), tag.end()
    return spans

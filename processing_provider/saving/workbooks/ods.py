"""Puts a sheet into an OpenDocument workbook."""

from __future__ import annotations

import re
from datetime import datetime
from typing import Any

from ....tables.model.table import Table
from .cells import grid, is_number
from .parts import CONTENT, MARK_NAME, Parts, element, escaped, ods_sheets, tags, with_child

_SETTINGS = "settings.xml"
_MANIFEST = "META-INF/manifest.xml"
_URN = "urn:oasis:names:tc:opendocument:xmlns"
_NO_SETTINGS = f"""<?xml version="1.0" encoding="UTF-8"?>
<office:document-settings xmlns:office="{_URN}:office:1.0" xmlns:config="{_URN}:config:1.0"
 xmlns:ooo="http://openoffice.org/2004/office" office:version="1.2"><office:settings></office:settings>
</office:document-settings>"""
# The elements that lead down to the sheets' views, the innermost first.
_VIEW_LEVELS = (
    ("config-item-map-named", "Tables"),
    ("config-item-map-entry", ""),
    ("config-item-map-indexed", "Views"),
    ("config-item-set", "ooo:view-settings"),
)
_FROZEN_HEADER = (
    ("VerticalSplitMode", "short", 2),
    ("VerticalSplitPosition", "int", 1),
    ("ActiveSplitRange", "short", 2),
    ("PositionTop", "int", 0),
    ("PositionBottom", "int", 1),
)


def _ods_cell(cell: Any) -> str:
    """Return the XML of a cell in an OpenDocument sheet."""
    if cell is None:
        return "<table:table-cell/>"
    if is_number(cell):
        return f'<table:table-cell office:value-type="float" office:value="{cell!r}"/>'
    if isinstance(cell, bool):
        return f'<table:table-cell office:value-type="boolean" office:boolean-value="{str(cell).lower()}"/>'
    if isinstance(cell, datetime):
        value = cell.isoformat().removesuffix("T00:00:00")
        return f'<table:table-cell office:value-type="date" office:date-value="{value}"/>'
    lines = "".join(f"<text:p>{line}</text:p>" for line in escaped(cell).split("\n"))
    return f'<table:table-cell office:value-type="string">{lines}</table:table-cell>'


def put_sheet(parts: Parts, name: str, table: Table, mark_formula: str) -> int:
    """Add or replace a sheet among an OpenDocument workbook's parts, and return the number of sheets."""
    content = parts[CONTENT].decode()
    columns = f'<table:table-column table:number-columns-repeated="{len(table.fields)}"/>'
    rows = "".join(
        f"<table:table-row>{''.join(map(_ods_cell, row))}</table:table-row>" for row in grid(table)
    )
    mark = f'<table:named-expression table:name="{MARK_NAME}" table:expression="{escaped(mark_formula)}"/>'
    names = f"<table:named-expressions>{mark}</table:named-expressions>"
    spans = ods_sheets(content)
    if not spans:
        raise ValueError("There is no sheet.")
    after_last = max(end for _, end in spans.values())
    start, end = spans.get(name.lower(), (after_last, after_last))
    old_tags = tags(content[start:end], "table")  # the old tag's style says whether the sheet is hidden
    opening = old_tags[0].rstrip("/>") if old_tags else f'<table:table table:name="{escaped(name)}"'
    sheet = f"{opening}>{columns}{rows}{names}</table:table>"
    parts[CONTENT] = (content[:start] + sheet + content[end:]).encode()
    _freeze_header(parts, name)
    if name.lower() in spans:
        _ask_for_calculation(parts)
    return len({*spans, name.lower()})


def _setting(kind: str, name: str, inner: str) -> str:
    """Return the XML of one element of a workbook's settings."""
    named = f' config:name="{escaped(name)}"' if name else ""
    return f"<config:{kind}{named}>{inner}</config:{kind}>"


def _freeze_header(parts: Parts, name: str) -> None:
    """Freeze a sheet's first row. Without that, GDAL often takes the header for data."""
    if _SETTINGS not in parts:
        entry = f'manifest:full-path="{_SETTINGS}" manifest:media-type="text/xml"'
        parts[_MANIFEST] = with_child(parts[_MANIFEST].decode(), "manifest", "file-entry", entry).encode()
    settings = parts.get(_SETTINGS, _NO_SETTINGS.encode()).decode()
    entry_tag = "config:config-item-map-entry"
    old_view = rf'<{entry_tag} config:name="{re.escape(escaped(name))}">.*?</{entry_tag}>'
    settings = re.sub(old_view, "", settings, flags=re.DOTALL)
    items = "".join(
        f'<config:config-item config:name="{item}" config:type="{kind}">{value}</config:config-item>'
        for item, kind, value in _FROZEN_HEADER
    )
    added = _setting("config-item-map-entry", name, items)
    for kind, title in _VIEW_LEVELS:
        parent = f'<config:{kind} config:name="{title}">'
        if parent in settings:
            break
        added = _setting(kind, title, added)
    else:
        parent = "<office:settings>"
    parts[_SETTINGS] = settings.replace(parent, parent + added, 1).encode()


def _ask_for_calculation(parts: Parts) -> None:
    """Name Plumbline as the program that saved the workbook. LibreOffice trusts only its own saved values."""
    if "meta.xml" in parts:
        generator = "<meta:generator>Plumbline</meta:generator>"
        parts["meta.xml"] = element("generator").sub(generator, parts["meta.xml"].decode()).encode()

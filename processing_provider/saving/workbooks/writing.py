"""Writes a workbook with one sheet added or replaced."""

from __future__ import annotations

import re
import zipfile
from pathlib import Path

from ....tables.model.table import Table
from ..marks import Mark
from . import ods, xlsx
from .parts import is_ods, read_parts, workbook_failures

MOST_ROWS = 1_048_575
_LONGEST_SHEET_NAME = 31


def sheet_name(wanted: str) -> str:
    """Return the wanted name in the characters and length that Excel allows for a sheet."""
    return re.sub(r"[\[\]:*?/\\]", "_", wanted)[:_LONGEST_SHEET_NAME]


def is_workbook(path: Path) -> bool:
    """Return whether the file exists and is not empty.

    Even an encrypted workbook then counts, and is kept.
    """
    return path.is_file() and path.stat().st_size > 0


def with_sheet(book: Path, name: str, table: Table, mark: Mark, draft: Path) -> int:
    """Write `book` with that sheet to `draft`, which may be the same file, and count its sheets."""
    mark_formula = '"' + mark.text.replace('"', '""') + '"'
    with workbook_failures():
        parts = read_parts(book)
        put_sheet = ods.put_sheet if is_ods(book) else xlsx.put_sheet
        sheets = put_sheet(parts, name, table, mark_formula)
    with zipfile.ZipFile(draft, "w") as archive:
        for entry, data in parts.items():
            archive.writestr(entry, data, zipfile.ZIP_STORED if entry == "mimetype" else zipfile.ZIP_DEFLATED)
    return sheets

"""Writes fields as delimited text that a spreadsheet opens safely and that reads back unchanged."""

from __future__ import annotations

import json
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from ...fieldfiles.text.values import spreadsheet_safe
from ...geodesy.progress import SILENT, Progress
from .fields import Field

_DELIMITERS = {".tsv": "\t", ".psv": "|"}
_ROWS_AT_A_TIME = 20_000
# Text that looks like a number is quoted too, which tells GDAL that 007 is no number.
_NEEDS_QUOTES = re.compile(r"""[",;|\t\r\n]|^\s|\s$|^[+-]?[\d.]+(?:[eE][+-]?\d+)?$""")


def _quoted(text: str) -> str:
    """Return text as a cell that no spreadsheet runs as a formula, in quotation marks where needed."""
    safe = spreadsheet_safe(text)
    return '"' + safe.replace('"', '""') + '"' if _NEEDS_QUOTES.search(safe) else safe


def object_text(cell: Any) -> str:
    """Return a cell as text: a list as JSON, and binary data such as a photo in hexadecimal digits."""
    if isinstance(cell, (list, tuple, dict, set, np.ndarray)):
        return json.dumps(cell if isinstance(cell, dict) else list(cell), ensure_ascii=False, default=str)
    try:
        return memoryview(cell).hex() if hasattr(cell, "__len__") else str(cell)
    except TypeError:
        return str(cell)


def _texts(field: Field, rows: slice) -> list[str]:
    """Return some rows of a field as cells. Numbers that were typed keep their spelling."""
    if field.typed is not None:
        return list(field.typed[rows].tolist())
    filled = ~field.empty[rows]
    values = field.values[rows][filled].tolist()
    if field.is_numeric:
        texts = list(map(repr, values))
    else:
        plain = list(map(object_text if field.kind is object else str, values))
        quoted = {text: _quoted(text) for text in set(plain)}
        texts = list(map(quoted.__getitem__, plain))
    if filled.all():
        return texts
    cells = np.full(len(filled), "", dtype=object)
    cells[filled] = texts
    return list(cells)


def write_csv(fields: Sequence[Field], path: Path, progress: Progress = SILENT) -> None:
    """Write the fields in UTF-8, separated by commas unless the file's suffix is .tsv or .psv."""
    delimiter = _DELIMITERS.get(path.suffix.lower(), ",")
    count = len(fields[0]) if fields else 0
    with path.open("w", encoding="utf-8", newline="") as file:
        file.write(delimiter.join(_quoted(field.name) for field in fields) + "\n")
        for first in progress.each(range(0, count, _ROWS_AT_A_TIME)):
            rows = slice(first, first + _ROWS_AT_A_TIME)
            columns = [_texts(field, rows) for field in fields]
            file.write("\n".join(map(delimiter.join, zip(*columns))) + "\n")

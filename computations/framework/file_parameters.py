"""Parameters that name several files."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from .job import Parameter


class Files(Parameter[tuple[Path, ...]]):
    """A file or a folder, a list of them, or their paths joined by semicolons. The dialog chooses one."""

    default = ()
    is_data = True

    def check(self, given: Any) -> tuple[Path, ...]:
        if isinstance(given, Iterable) and not isinstance(given, (str, bytes)):
            return tuple(path for entry in given for path in self.check(entry))
        text = str(given)
        parts = [text] if os.path.exists(text) else re.split(r"[;\n]", text)
        return tuple(Path(part.strip()) for part in parts if part.strip())

    def repeated(self, checked: Any) -> list[str]:
        return [os.path.abspath(path) for path in checked]

    def field_files(self, checked: Any) -> list[Path]:
        return [Path(path) for path in checked]


class FileList(Files):
    """Files as in `Files`, of which the dialog chooses many."""

    is_data = False
    default: Any = None


def files_in(path: Path) -> list[Path]:
    """List a folder's files in natural order, without hidden ones. Any other path stands for itself."""
    if not os.path.isdir(path):
        return [path]
    files = (entry for entry in path.iterdir() if entry.is_file() and not entry.name.startswith("."))
    return sorted(files, key=_natural_order)


def _natural_order(path: Path) -> str:
    """Pad the numbers in a file's name, so that day2 sorts before day10."""
    return re.sub(r"\d+", lambda digits: digits[0].zfill(12), path.name.lower())

"""Where the manual's pages are."""

from __future__ import annotations

from functools import cache
from pathlib import Path

from qgis.core import QgsProcessingUtils

from ..reports.manual import page_in


@cache
def _folder() -> Path:
    """Return the folder for the manual. It is new at each load, so that an upgrade shows the new manual."""
    return Path(QgsProcessingUtils.generateTempFilename("manual"))


def help_address(page: str, heading: str = "") -> str:
    """Return the address of a page of docs/ as HTML, or an empty text if it cannot be written."""
    try:
        address = page_in(_folder(), f"docs/{page}").as_uri()
    except OSError:
        return ""
    return f"{address}#{heading}" if heading else address

"""Formats that are known but not read, and what to export in their place."""

from __future__ import annotations

import re
from dataclasses import dataclass

_FROM_LEICA = "Export the job with its measurements as GSI-16 or FBK."
_FROM_TOPCON = "Export the raw data as RW5, SDR33 or FBK."
_FROM_TRIMBLE = "Export the job as JobXML."


@dataclass(frozen=True)
class Unread:
    """A format's `name`, the patterns of its `content` and its files' `suffix`, and the `remedy`."""

    name: str
    content: str
    suffix: str
    remedy: str


_NEVER = "(?!)"
_FORMATS = (
    Unread(
        "Leica HeXML",
        r"<(?:\w+:)?HexagonLandXML\b|xmlns[:\w]*=.[^<>\n]{0,80}HeXML|<HeXML",
        "hexml",
        _FROM_LEICA,
    ),
    Unread("LandXML", r"<(?:\w+:)?LandXML\b", "landxml", "Export the raw data as FBK, RW5 or GSI-16."),
    Unread("a Leica DBX database", _NEVER, r"dbx|xcf|[xi]\d\d", _FROM_LEICA),
    Unread("Leica IDEX", r"^HEADER\s+VERSION\b", "idx", _FROM_LEICA),
    Unread("Topcon GTS-7", r"^GTS-\d|^STN +[^\s,]+, ?-?\d", "gt7|gts7?", _FROM_TOPCON),
    Unread("Topcon GTS-6", r"_'[^_\n]{1,20}_\(|_\+[^_\n]{1,20}_ ?[?W<]\+?\d", "gt6|gts6", _FROM_TOPCON),
    Unread("a Topcon or Sokkia MAGNET job", r"<MaXML\b", "mjf|tsj|mxl", _FROM_TOPCON),
    Unread("Trimble DC", r"^00..SC V\d", "dc", _FROM_TRIMBLE),
    Unread("a Trimble job", r"\ATrimble (?:General Survey|Survey Controller)", _NEVER, _FROM_TRIMBLE),
    Unread(
        "a Geodimeter job", r"^5=\S*\n(?:\d\d?=.*\n){0,6}[789]=", _NEVER, "Convert it to JobXML or SDR33."
    ),
    Unread("Carlson's list of coordinates", _NEVER, "crdb?", "Choose the job's .rw5 file."),
    Unread("a Star*Net project", _NEVER, "snproj", "Choose the project's .dat files."),
)


def by_content(top: bytes) -> Unread | None:
    """Return the format whose files begin like this, if there is one."""
    text = top.decode("latin-1").replace("\0", "").replace("\r\n", "\n")
    return next((known for known in _FORMATS if re.search(known.content, text, re.MULTILINE)), None)


def by_suffix(suffix: str) -> Unread | None:
    """Return the format whose files end like this, if there is one."""
    return next((known for known in _FORMATS if re.fullmatch(known.suffix, suffix.lower().lstrip("."))), None)

"""The DiNi's REC500, which has the records of M5 in fixed columns, without bars and without units."""

from __future__ import annotations

import re

from ..controller import Units
from ..notes import Note
from ..survey import Survey
from .m5 import m5_records

RECOGNISE = re.compile(r"^ {0,6}\d{1,7} .{25,29} (?:R[bfz]?|L[rvz]?) +-?\d+\.\d+ (?:HD|E) ", re.MULTILINE)
_ADDRESS = re.compile(r" *\d+ ")
_INFORMATION = 27  # characters
_VALUES = (slice(28, 42), slice(43, 58), slice(59, 70))  # counted from the start of the information


def _as_m5(line: str, unit: str) -> str:
    """Return a line as M5 has it. One without an address stays, and is then no record."""
    address = _ADDRESS.match(line)
    if not address:
        return line
    record = line[address.end() :].replace("|", " ")
    blocks = [f"{record[place]} {unit}" if record[place].strip() else "" for place in _VALUES]
    is_cut = any(record[place].strip() and len(record) < place.stop for place in _VALUES)
    if is_cut:
        return line
    kind = "KD1" if any(blocks) else "TO "
    return f"For M5|Adr|{kind} {record[:_INFORMATION]}|{'|'.join(blocks)}|"


def read_rec500(lines: list[str], units: Units) -> Survey:
    """Read the levelling in the lines of a REC500 file."""
    unit, words = ("m", "metres") if units.unstated == 1 else ("ft", "feet")
    survey = m5_records([_as_m5(line, unit) for line in lines], units.unstated)
    survey.format = "Trimble/Zeiss REC500"
    text = f"the file does not state its unit of lengths, so it is taken to be in {words}"
    survey.remarks[Note(text, "unit_assumed", "If it is not, set LENGTH_UNIT to its unit.")] += []
    return survey

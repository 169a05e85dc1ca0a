"""Nikon RAW, which Spectra, the Trimble M3, Ruide and South write too.

A record is a type and values between commas, in a fixed order. The units are in comments.
"""

from __future__ import annotations

import math
import re

from ..controller import ControllerBook, Units
from ..notes import Note
from ..record_values import PassOver, Skip, Withdrawn, accuracy_in
from ..survey import UNNAMED, Survey

RECOGNISE = re.compile(r"^CO, ?(?:.{0,30}RAW data|(?:Dist|Angle) Units ?:)", re.MULTILINE | re.IGNORECASE)
_TARGET_HEIGHT_AT = {"SS": 2, "F1": 2, "F2": 2, "CP": 3, "SO": 3}  # the distance and the angles follow it
_KEYED = ("UP", "MP")
_COMPUTED = ("CC", "RE", "MC")
_STATION_FIELDS = 8
_LATE_TIME = re.compile(r"(?:-?\d+\.?\d*,)+\d\d?:\d\d:\d\d")  # numbers where the time should be
_SHIFTED = "a comma too many has shifted the record's values"
_INPUT_HEIGHT = re.compile(r"\bih +(\S+)")
_CIRCLE_SET = re.compile(r"TI +(?:HOLD|Hz=0|\w+[ .]STA)")


class _Reader:
    def __init__(self, units: Units) -> None:
        self.book = ControllerBook("Nikon RAW", units)
        self.east_first = False
        self.from_horizon = False
        self.resected = ""  # the point that the present resection has computed

    def record(self, line: str) -> None:
        fields = [field.strip() for field in line.split(",")]
        kind = fields[0]
        if kind.startswith("*"):
            raise Withdrawn("a record that was replaced")
        if kind == "CO":
            self._comment(line.partition(",")[2].strip())
        elif kind in _TARGET_HEIGHT_AT:
            self._sight(fields, _TARGET_HEIGHT_AT[kind])
        elif kind in (*_KEYED, *_COMPUTED):
            self._coordinates(fields)
        elif kind == "ST":
            self._station(fields)
        else:
            if len(fields) >= _STATION_FIELDS - 1 and ":" not in line:  # a sight has its time
                self.book.lose_station()
            raise Skip("a record of a type that is not read")

    def _comment(self, text: str) -> None:
        book = self.book
        setting, _, value = (part.strip() for part in text.upper().partition(":"))
        if setting == "DIST UNITS":
            book.set_unit(value)
        elif setting == "ANGLE UNITS":
            book.set_angle_unit(value)
        elif setting in ("ZERO VA", "VA") and value.startswith(("ZEN", "HOR", "COMP")):
            self.from_horizon = not value.startswith("ZEN")
        elif setting == "COORD ORDER":
            self.east_first = value.startswith("E")
        elif setting == "INSTRUMENT":
            book.accuracy = accuracy_in(value)
        elif setting.startswith("C&R") and (stated := re.search(r"0\.\d+", value)):
            book.state_k(float(stated[0]))
        elif setting.startswith("START OF RESECTION"):
            book.start_resection()
            self.resected = ""
        elif height := _INPUT_HEIGHT.search(text):
            self._input_height(height[1])
        elif _CIRCLE_SET.match(text):
            self._may_have_moved()
        else:
            raise PassOver("a note or a setting")

    def _input_height(self, text: str) -> None:
        """Read the instrument's height from the comment that an M3 writes in place of a station record."""
        try:
            height = self.book.length(text)
        except Skip:
            self.book.lose_station()
            raise
        if height != self.book.instrument_height:
            self._may_have_moved()
        self.book.instrument_height = height

    def _may_have_moved(self) -> None:
        """Start another nameless station, since without station records nothing says that it is the same."""
        book = self.book
        if book.station.startswith(UNNAMED) and book.has_sights():
            book.setup(book.next_nameless(), book.instrument_height)
            text = (
                "the instrument's height or circle was set anew, so it is taken to stand on another station"
            )
            book.remark(Note(text, "station_moved", "If it did not move, join the two with SAME."))

    def _coordinates(self, fields: list[str]) -> None:
        if len(fields) < 6:
            raise Skip("the record is cut short")
        first, second, height = map(self.book.length, fields[3:6])
        easting, northing = (first, second) if self.east_first else (second, first)
        name = fields[1] or fields[2]
        self.book.store(name, easting, northing, height, is_keyed=fields[0] in _KEYED)
        if self.book.is_in_resection and fields[0] != "UP":
            self.resected = name

    def _station(self, fields: list[str]) -> None:
        book = self.book
        try:
            if len(fields) < _STATION_FIELDS - 1:
                raise Skip("the record is cut short")
            if any(field[:1].isdecimal() and ":" not in field for field in fields[_STATION_FIELDS:]):
                raise Skip(_SHIFTED)
            name, height = fields[1] or fields[2], book.length(fields[5])
            if book.is_in_resection and name and name == self.resected:
                book.end_resection(name, height)
                book.mark_as_result(name)
            else:
                book.setup(name or book.next_nameless(), height)
        except Skip:
            book.lose_station()
            raise
        if len(fields) >= _STATION_FIELDS:
            book.backsight(fields[3], book.angle(fields[7]), azimuth=book.angle(fields[6]))

    def _sight(self, fields: list[str], first: int) -> None:
        book = self.book
        if len(fields) < first + 4:
            raise Skip("the record is cut short")
        if _LATE_TIME.match(",".join(fields[first + 4 :])):
            raise Skip(_SHIFTED)
        target_height, slope = map(book.length, fields[first : first + 2])
        direction, vertical = map(book.angle, fields[first + 2 : first + 4])
        name = fields[1] or (fields[2] if first > 2 else "")
        if not name and not slope > 0:
            raise PassOver("a pointing without a name, which only set the circle")
        zenith = (math.pi / 2 - vertical) % math.tau if self.from_horizon else vertical
        book.sight(
            name, zenith=zenith, direction=direction, slope_distance=slope, target_height=target_height
        )
        if self.from_horizon:
            book.note_elevation(vertical)


def read_nikon(lines: list[str], units: Units) -> Survey:
    """Read the points and observations in the lines of a Nikon RAW file."""
    reader = _Reader(units)
    if _TARGET_HEIGHT_AT.get(lines[-1][:2]) == lines[-1].count(",") - 3:
        reader.book.doubt_end(len(lines))
    return reader.book.read(lines, reader.record)

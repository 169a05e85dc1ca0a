"""Autodesk's field book, FBK: commands of Civil 3D's survey language, with values between blanks."""

from __future__ import annotations

import math
import re

from ..controller import ControllerBook, Units
from ..record_values import PassOver, Skip
from ..survey import NAN, Survey

RECOGNISE = re.compile(
    r"""^[ \t]*(?:STN[ \t]+[^\s,]+(?:[ \t]|$)|NEZ[ \t]+\S+[ \t]+-?\d+\.|(?:AD|ZD|FC?[12])[ \t]+V[AD][ \t])""",
    re.MULTILINE | re.IGNORECASE,
)
_WORD = re.compile(r'"[^"]*"?|!.*|[^\s"!]+')
_NUMBER = re.compile(r"[+-]?(?:\d+\.?\d*|\.\d+)")
_SIGHTS = {"AD", "ZD", "BD", "DD", "F1", "F2", "FC1", "FC2"}
_NOT_NEEDED = {
    *(
        "JOB",
        "NOTE",
        "SF",
        "SCALE",
        "CR",
        "TEMP",
        "PRESS",
        "PRESSURE",
        "AZ",
        "B",
        "ANGLES",
        "AZM",
        "EQUIPMENT",
    ),
    *("BEG", "BEGIN", "CONT", "CONTINUE", "END", "CLOSE", "C3", "CRV", "PC", "MCS", "MCE", "FIG", "RT", "XC"),
    *("POINT", "START", "OFFSET", "RECALL"),
}
_CORRECTIONS = {"EDM", "ATMOS", "COLLIMATION", "PRISM"}
_LONGEST_RANGE = 100_000  # of the point numbers that one command deletes


def _is_number(word: str) -> bool:
    return bool(_NUMBER.fullmatch(word))


def _name(word: str) -> str:
    return word.strip('"').strip()


class _Reader:
    def __init__(self, units: Units) -> None:
        self.book = ControllerBook("Autodesk FBK", units)
        self.sense = 1  # of the horizontal angles, which is -1 if they are to the left
        self.vertical = "Z"  # the first letter of the zero of the vertical circle
        self.next_number: int | None = None  # if points are numbered by themselves

    def record(self, line: str) -> None:
        book = self.book
        line = line.strip()
        if line.startswith(("!", "/")):
            book.carlson_note(line[1:].strip())
            return
        command, *words = (word for word in _WORD.findall(line) if not word.startswith("!"))
        command = command.upper()
        option = words[0].upper() if words else ""
        if command in _SIGHTS:
            self._sight(command, words)
        elif command in ("STN", "STATION"):
            self._station(words)
        elif command == "PRISM" and not option.startswith(("CONS", "OFF")):
            self._prism(words)
        elif command in ("BS", "BACKSIGHT") and words:
            has_circle = len(words) > 1 and _is_number(words[1])
            book.backsight(
                _name(words[0]), self.sense * book.angle(words[1]) % math.tau if has_circle else 0.0
            )
        elif command in ("AZ", "B") and len(words) > 2 + (command == "B"):
            book.state_azimuth(_name(words[0]), _name(words[1]), self._azimuth(words[2:], command == "B"))
        elif command in ("NEZ", "NE"):
            self._coordinates(command, words)
        elif command == "MOD" and option in ("EL", "ELEV", "LEV") and len(words) == 3:
            book.change_height(_name(words[1]), book.length(words[2]))
        elif command == "DEL" and option in ("PT", "PTS") and len(words) > 1:
            self._delete(_name(words[1]), _name(words[-1]))
        else:
            self._setting(command, [word.upper() for word in words])

    def _setting(self, command: str, words: list[str]) -> None:
        book = self.book
        if command in ("UNIT", "UNITS") and words:
            book.set_unit(words[0])
            book.set_angle_unit(" ".join(words[1:]) or "DMS")
        elif command.startswith("HORIZ") and words:
            self.sense = -1 if words[-1] == "LEFT" else 1
        elif command.startswith("VERT") and words and words[-1].startswith(("ZEN", "NAD", "HOR")):
            self.vertical = words[-1][0]
        elif command == "AP" and words:
            self.next_number = int(words[-1]) if words[-1].isdecimal() and len(words[-1]) < 10 else None
        elif command in _CORRECTIONS and words:
            is_off = words[-1] == "OFF" or (_is_number(words[-1]) and not float(words[-1]))
            raise PassOver("a note or a setting") if is_off else Skip("a correction, which is not applied")
        elif command in _NOT_NEEDED:
            raise PassOver("a note or a setting")
        else:
            self._lose(command, words)
            raise Skip("a command that is not read")

    def _lose(self, command: str, words: list[str]) -> None:
        """Forget what an unknown command may have been: a prism has one value, and a station two."""
        values = [word for word in words if not word.startswith('"')]
        if (len(values) == 1 and "." in values[0]) or command.startswith("PRIS"):
            self.book.lose_target_height()
        if (len(words) > 1 and len(values) <= 2 and "." in words[1]) or command.startswith("ST"):
            self.book.lose_station()

    def _station(self, words: list[str]) -> None:
        book = self.book
        try:
            if not words:
                raise Skip("the point has no id")
            has_height = len(words) > 1 and not words[1].startswith('"') and not words[1].isalpha()
            book.setup(_name(words[0]), book.length(words[1]) if has_height else NAN)
        except Skip:
            book.lose_station()
            raise

    def _prism(self, words: list[str]) -> None:
        self.book.lose_target_height()  # until the new one has been read
        if not words:
            raise Skip("the record is cut short")
        self.book.target_height = self.book.length(words[0])

    def _point_and_values(self, words: list[str], count: int) -> tuple[str, list[str]]:
        """Return a command's point and its `count` values. A point without an id gets the next number."""
        if len(words) > count and all(map(_is_number, words[1 : count + 1])):
            return _name(words[0]), words[1 : count + 1]
        if self.next_number is None or len(words) < count or not all(map(_is_number, words[:count])):
            raise Skip("a value is missing, or is not a number")
        self.next_number += 1
        return str(self.next_number - 1), words[:count]

    def _coordinates(self, command: str, words: list[str]) -> None:
        """Read control, or with NE SS a point that is none."""
        is_control = not words or words[0].upper() != "SS"
        words = words if is_control else words[1:]
        has_height = (command == "NEZ" or not is_control) and len(words) > 3 and not words[3].startswith('"')
        name, values = self._point_and_values(words, 3 if has_height else 2)
        northing, easting, height = map(self.book.length, [*values, ""][:3])
        self.book.store(name, easting, northing, height, is_keyed=is_control)

    def _delete(self, first: str, last: str) -> None:
        is_range = first.isdecimal() and last.isdecimal() and len(first + last) < 20
        for point in range(int(first), int(last) + 1)[:_LONGEST_RANGE] if is_range else {first, last}:
            if str(point) in self.book.survey.points:
                self.book.delete(str(point))

    def _azimuth(self, values: list[str], is_bearing: bool) -> float:
        """Return an azimuth. A bearing is followed by its quadrant: NE, SE, SW or NW, counted from 1."""
        angle = self.book.angle(values[0])
        if not is_bearing:
            return angle
        quadrants = {"1": angle, "2": math.pi - angle, "3": math.pi + angle, "4": -angle}
        if values[1] not in quadrants:
            raise Skip("a bearing's quadrant is not 1, 2, 3 or 4")
        return quadrants[values[1]]

    def _direction(self, command: str, values: list[str]) -> float:
        if command in ("ZD", "BD"):
            return self.book.circle_reading(self._azimuth(values, command == "BD"))
        angle = self.book.angle(values[0])
        return (math.pi + angle if command == "DD" else self.sense * angle) % math.tau

    def _sight(self, command: str, words: list[str]) -> None:
        """Read a sight. VA has a slope distance and a vertical angle, VD a horizontal one and a rise."""
        book = self.book
        form = words[0].upper() if words and words[0].upper() in ("VA", "VD") else ""
        count = 2 + (command == "BD") + bool(form)
        name, values = self._point_and_values(words[bool(form) :], count)
        direction = self._direction(command, values)
        if form == "VA":
            vertical = book.angle(values[-1])
            zeniths = {
                "Z": vertical,
                "N": (math.pi - vertical) % math.tau,
                "H": (math.pi / 2 - vertical) % math.tau,
            }
            book.sight(
                name,
                zenith=zeniths[self.vertical],
                direction=direction,
                slope_distance=book.length(values[-2]),
            )
            if self.vertical == "H":
                book.note_elevation(vertical)
            elif self.vertical == "N":
                book.survey.sights[-1].as_read.update(zenith=math.nan, nadir=vertical)
            return
        if command.endswith("2"):  # nothing else tells the second face
            direction = (direction + math.pi) % math.tau
        if form == "VD":
            book.sight_by_rise(name, direction, book.length(values[-2]), NAN, book.length(values[-1]))
        else:
            book.sight(name, direction=direction, horizontal_distance=book.length(values[-1]))


def read_fbk(lines: list[str], units: Units) -> Survey:
    """Read the points and observations in the lines of an Autodesk field book."""
    reader = _Reader(units)
    return reader.book.read(lines, reader.record)

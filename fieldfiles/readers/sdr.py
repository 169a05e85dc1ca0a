"""Sokkia SDR2x and SDR33.

A record has a type in two digits, a source in two letters, and fields of fixed width: ids and numbers take
4 and 10 characters in SDR2x, and 16 each in SDR33. The header's last six digits give the units.
"""

from __future__ import annotations

import math
import re
import sys

from ...geodesy.constants import DEGREE, FOOT, GON, SURVEY_FOOT
from ...geodesy.errors import InputError
from ..book import FieldBook
from ..record_values import MIL, PassOver, Skip, accuracy_in, number, plain_id
from ..survey import Source, Survey

RECOGNISE = re.compile(r"^\x02?00..SDR[23]", re.MULTILINE)
_RADIANS = {"1": DEGREE, "2": GON, "3": MIL, "4": DEGREE}
_LENGTH_UNITS = ("1", "2", "3")  # metres, feet, US survey feet
_NOT_NEEDED = {
    "04": "a collimation record; two faces remove that error",
    "05": "an atmosphere record; the distances are taken as the instrument corrected them",
    "07": "an orientation",
    "DD": "a deleted record",
}
_BAD_SET = "2"
_GIVEN = ("KI", "CO")  # the sources of coordinates that were keyed in, or copied from another job


class _Reader:
    def __init__(self, foot: float) -> None:
        self.book = FieldBook("Sokkia SDR")
        self.book.foot = foot
        self.bad_sights = 0  # that are yet to come, of a set that is marked bad
        self.observed: set[tuple[str, str]] = set()
        self.is_33 = self.wide = self.east_first = self.anticlockwise = self.from_horizon = False
        self.radians = self.metres = math.nan

    def _fields(self, line: str, ids: int, numbers: int) -> tuple[list[str], list[float]]:
        name, width = (16, 16) if self.wide or (self.is_33 and len(line) > 64) else (4, 10)
        start = 4 + ids * name
        values = [number(line[start + each * width :][:width]) for each in range(numbers)]
        return [plain_id(line[4 + each * name :][:name]) for each in range(ids)], values

    def _header(self, line: str) -> None:
        flags = line[-6:]
        if not flags.isdigit() or flags[0] not in _RADIANS or flags[1] not in _LENGTH_UNITS:
            raise InputError(
                f"Line {self.book.line}: the SDR header does not end in known unit codes. "
                "Export the job again."
            )
        self.wide = self.is_33 = line[4:9] == "SDR33"
        self.radians = _RADIANS[flags[0]]
        self._length_unit(flags[1])
        self.east_first = flags[4] == "2"
        self.anticlockwise = flags[5] == "2"
        self.book.survey.in_gon &= flags[0] == "2"

    def _length_unit(self, code: str) -> None:
        self.metres = 1.0 if code == "1" else self.book.feet()
        if code == "3":
            self.metres = SURVEY_FOOT

    def _note(self, line: str) -> None:
        """The header knows one kind of foot, so a note tells the other."""
        if line[2:4] != "DU" or line[4:5] not in _LENGTH_UNITS:
            raise PassOver("a note")
        self._length_unit(line[4])

    def _set(self, line: str) -> None:
        """After the station come the count of sights, in SDR33 the set's number, and the bad marker."""
        self.book.setups += 1
        rest = line[4 + (16 if self.wide else 4) :]
        is_bad = self.is_33 and rest[6:7] == _BAD_SET
        self.bad_sights = 0
        if is_bad:
            self.bad_sights = int(rest[:3]) if rest[:3].strip().isdecimal() else sys.maxsize

    def _coordinates(self, values: list[float]) -> tuple[float, float, float]:
        """Return the easting, northing and height of a record's values, in metres."""
        first, second, height = (value * self.metres for value in values[:3])
        return (first, second, height) if self.east_first else (second, first, height)

    def _position(self, line: str) -> None:
        """Read a point's coordinates, which were keyed in, copied from a job, or computed."""
        (name,), values = self._fields(line, 1, 3)
        easting, northing, height = self._coordinates(values)
        if line[2:4] in _GIVEN:
            self.book.control(name, easting, northing, height)
        elif self.book.was_just_sighted(name):
            self.book.point(name, easting, northing, height)
            self.book.check_height(name, height)
        else:
            self.book.control(name, easting, northing, height, Source.CARRIED)

    def record(self, line: str) -> None:
        kind = line[:2]
        book = self.book
        if RECOGNISE.match(line):
            self._header(line)
        elif math.isnan(self.metres) or len(line) < 4 or line[:4].isdigit():
            outside = PassOver if line.isdigit() or not line.strip() else Skip
            raise outside("a checksum, or a line outside the job")
        elif kind == "10":
            self.wide = self.is_33 and line[20:21] != "0"
        elif kind == "01":
            self.from_horizon = line[50:51] == "2"
            book.accuracy = accuracy_in(line[5:21])
        elif kind == "02":
            (name,), values = self._fields(line, 1, 4)
            book.setup(name, values[3] * self.metres)
            self.bad_sights = 0
            book.point(name, *self._coordinates(values))
        elif kind == "03":
            book.target_height = self._fields(line, 0, 1)[1][0] * self.metres
        elif kind == "08":
            self._position(line)
        elif kind in ("09", "11"):
            self._observation(line)
        elif kind == "12":
            self._set(line)
        elif kind == "13":
            self._note(line)
        elif kind == "06":
            is_one = number(line[4:20]) == 1
            raise PassOver("a scale factor of 1") if is_one else Skip("a scale factor, which is not applied")
        elif kind in _NOT_NEEDED:
            raise PassOver(_NOT_NEEDED[kind])
        else:
            raise Skip("a record of a type that holds no sights")

    def _observation(self, line: str) -> None:
        (station, target), (distance, vertical, direction) = self._fields(line, 2, 3)
        if line[:2] != "09" or line[2:4] not in ("F1", "F2", "MD"):
            derived = PassOver if (station, target) in self.observed else Skip
            raise derived("an observation that the instrument has already corrected or averaged")
        self.observed.add((station, target))
        if self.bad_sights > 0:
            self.bad_sights -= 1
            raise PassOver("a sight of a set that is marked bad")
        if station != self.book.station:
            self.book.setup(station)
        zenith = (
            (math.pi / 2 - vertical * self.radians) % math.tau
            if self.from_horizon
            else vertical * self.radians
        )
        direction = (-direction if self.anticlockwise else direction) * self.radians % math.tau
        self.book.sight(target, zenith=zenith, direction=direction, slope_distance=distance * self.metres)


def read_sdr(lines: list[str], foot: float = FOOT) -> Survey:
    """The points and observations in the lines of a Sokkia SDR file. A plain `foot` has that many metres."""
    reader = _Reader(foot)
    return reader.book.read(lines, reader.record)

"""Sokkia SDR2x and SDR33.

A record has a type in two digits, a source in two letters, and fields of fixed width: ids and numbers take
4 and 10 characters in SDR2x, and 16 each in SDR33. The header's last six digits give the units.

Three makers write it, each in its own way. Nikon and Spectra leave no blank before the header's version, and
Trimble has its own form of time stamp.
"""

from __future__ import annotations

import math
import re
import sys

from ...geodesy.constants import DEGREE, FOOT, GON, SURVEY_FOOT, TORR, ZERO_CELSIUS
from ...geodesy.errors import InputError
from ..book import FieldBook
from ..notes import Note
from ..record_values import MIL, PassOver, Skip, Withdrawn, accuracy_in, number, plain_id
from ..survey import Source, Survey

RECOGNISE = re.compile(r"^\x02?00..SDR[23]", re.MULTILINE)
_NIKON = re.compile(r"00..SDR\d\dV")
_TRIMBLE = re.compile(r"13..Time Date \d")
_RADIANS = {"1": DEGREE, "2": GON, "3": MIL, "4": DEGREE}  # 4 is for quadrant bearings, but Nikon's mils
_HECTOPASCALS = {"1": TORR, "2": 25.4 * TORR, "3": 1.0}
# The correction of Trimble's S series in ppm is the first, less the second times hPa over kelvin.
_TRIMBLE_AIR = (273.6457, 79.1702)
_SIGHTED = ("F1", "F2", "MD")
_OTHER_TYPES = {f"{kind:02}" for kind in (*range(14, 67), *range(96, 100))}  # GNSS, roads and levelling
_DECIMAL = re.compile(r"\d\.\d")
_LENGTH_UNITS = ("1", "2", "3")  # metres, feet, US survey feet
_NOT_NEEDED = {
    "05": "an atmosphere record; the distances are taken as the instrument corrected them",
    "07": "an orientation",
    "DD": "a deleted record",
}
_BAD_SET = "2"
_GIVEN = ("KI", "CO")  # the sources of coordinates that were keyed in, or copied from another job


class _Reader:
    def __init__(self, foot: float, is_trimble: bool) -> None:
        self.book = FieldBook("Sokkia SDR")
        self.book.foot = foot
        self.bad_sights = 0  # that are yet to come, of a set that is marked bad
        self.observed: set[tuple[str, str]] = set()
        self.measured: set[tuple[int, str]] = set()  # the targets of raw distances, by setup
        self.is_33 = self.wide = self.east_first = self.anticlockwise = self.from_horizon = False
        self.radians = self.metres = self.hectopascals = math.nan
        self.is_trimble = is_trimble
        self.is_nikon = self.in_fahrenheit = False
        self.instrument_type = ""
        self.collimation = 0.0  # radians, to be added to the vertical circle in either face
        self.air_scale = 1.0
        self.lost_name = ""  # that the sights give to a station whose record is damaged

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
        self.is_nikon = bool(_NIKON.match(line))
        self.radians = MIL if self.is_nikon and flags[0] == "4" else _RADIANS[flags[0]]
        self.hectopascals = _HECTOPASCALS.get(flags[2], math.nan)
        self.in_fahrenheit = flags[3] == "2"
        self._length_unit(flags[1])
        self.east_first = flags[4] in "23"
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

    def _job(self, line: str) -> None:
        """Read a job's options. The fourth turns on curvature and refraction, and the fifth chooses k."""
        self.wide = self.is_33 and line[20:21] != "0"
        self.collimation = 0.0
        if line[23:25] == "21":
            self.book.state_k(0.132 if self.is_nikon else 0.14)
        elif line[23:25] == "22":
            self.book.state_k(0.2)

    def _instrument(self, line: str) -> None:
        self.from_horizon = line[50:51] == "2"
        self.book.accuracy = accuracy_in(line[5:21])
        if self.instrument_type and line[4:5] != self.instrument_type:
            self.collimation = 0.0
        self.instrument_type = line[4:5]

    def _collimation(self, line: str) -> None:
        """Read the vertical collimation. Both faces get it, so that their pairs show only what is left."""
        (vertical,) = self._fields(line, 0, 1)[1]
        self.collimation = 0.0 if math.isnan(vertical) else vertical * self.radians
        if self.collimation:
            text = "the vertical collimation of this record is applied to the zenith distances after it"
            self.book.remark(Note(text, "collimation_applied"))

    def _atmosphere(self, line: str) -> None:
        """Read the weather for the distances of Trimble's export, which lack their correction for it."""
        pressure, temperature = self._fields(line, 0, 2)[1]
        pressure *= self.hectopascals
        celsius = (temperature - 32) / 1.8 if self.in_fahrenheit else temperature
        self.air_scale = 1.0
        if not (400 < pressure < 1200 and -70 < celsius < 70):
            raise Skip("the weather is impossible, so the distances after it are not corrected for it")
        reference, per_density = _TRIMBLE_AIR
        self.air_scale += 1e-6 * (reference - per_density * pressure / (celsius + ZERO_CELSIUS))
        text = "Trimble exports its distances without the atmospheric correction, so that is applied"
        self.book.remark(Note(text, "atmosphere_applied"))

    def _station(self, line: str) -> None:
        self.bad_sights = 0
        (name,), values = self._fields(line, 1, 4)
        self.book.setup(name, values[3] * self.metres)
        self.book.point(name, *self._coordinates(values))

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
        """Read a record. If it is damaged, keep the sights after it from the station or height before it."""
        try:
            self._record(line)
        except PassOver:
            raise
        except Skip:
            kind = _likely_kind(line)
            if kind == "02":
                self.book.lose_station()
                self.lost_name = ""
            elif kind == "03":
                self.book.lose_target_height()
            raise

    def _record(self, line: str) -> None:
        kind = line[:2]
        book = self.book
        if RECOGNISE.match(line):
            self._header(line)
        elif math.isnan(self.metres) or len(line) < 4 or line[:4].isdigit():
            is_checksum = line.isdigit() and line not in ("02", "03")
            outside = PassOver if is_checksum or not line.strip() else Skip
            raise outside("a checksum, or a line outside the job")
        elif kind == "10":
            self._job(line)
        elif kind == "01":
            self._instrument(line)
        elif kind == "02":
            self._station(line)
        elif kind == "03":
            book.target_height = self._fields(line, 0, 1)[1][0] * self.metres
        elif kind == "04":
            self._collimation(line)
        elif kind == "05" and self.is_trimble:
            self._atmosphere(line)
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
        is_raw = line[:2] == "09" and line[2:4] in _SIGHTED
        # Nikon's MC is the reading itself. Sokkia's leads from mark to mark, and has curvature in it.
        is_nikons = self.is_nikon and line[:4] == "09MC" and (self.book.setups, target) not in self.measured
        if not (is_raw or is_nikons):
            derived = PassOver if (station, target) in self.observed else Skip
            raise derived("an observation that the instrument has already corrected or averaged")
        self.observed.add((station, target))
        if self.bad_sights > 0:
            self.bad_sights -= 1
            raise Withdrawn("a sight of a set that is marked bad")
        self._stand_on(station)
        if is_raw and distance > 0:
            self.measured.add((self.book.setups, target))
        zenith = (
            (math.pi / 2 - vertical * self.radians) % math.tau
            if self.from_horizon
            else vertical * self.radians
        )
        direction = (-direction if self.anticlockwise else direction) * self.radians % math.tau
        distance = distance * self.metres if distance > 0 else math.nan
        self.book.sight(
            target,
            zenith=zenith + self.collimation,
            direction=direction,
            slope_distance=distance * self.air_scale,
        )
        if self.from_horizon:
            self.book.note_elevation(vertical * self.radians)
        self.book.survey.sights[-1].note_as_read(zenith=zenith, slope_distance=distance)

    def _stand_on(self, station: str) -> None:
        """Go to the station that a sight names, unless its instrument height was lost with its record."""
        if self.book.is_station_lost:
            self.lost_name = self.lost_name or station
        if station != (self.lost_name if self.book.is_station_lost else self.book.station):
            self.book.setup(station)


def _likely_kind(line: str) -> str:
    """Return a damaged record's type. If that is garbled, its numbers tell a target height from a station."""
    kind = line[:2]
    if line[2:4] in (*_SIGHTED, "MC") or kind in _OTHER_TYPES or (kind.isdecimal() and int(kind) < 14):
        return kind
    numbers = len(_DECIMAL.findall(line))
    if numbers == 1 and len(line) <= 21:
        return "03"
    return "02" if numbers else kind


def read_sdr(lines: list[str], foot: float = FOOT) -> Survey:
    """The points and observations in the lines of a Sokkia SDR file. A plain `foot` has that many metres."""
    reader = _Reader(foot, is_trimble=any(map(_TRIMBLE.match, lines)))
    return reader.book.read(lines, reader.record)

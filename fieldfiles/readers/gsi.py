"""Leica GSI-8 and GSI-16, from total stations and digital levels.

A line is a block of words. A word has an index in its first two or three characters, a unit in the sixth,
a sign in the seventh, and then 8 or 16 characters of data.
"""

from __future__ import annotations

import math
import re
from collections.abc import Collection

import numpy as np

from ...geodesy.constants import DEGREE, FOOT, GON
from ..survey import LEVEL_CHECK, MIL, NAN, UNNAMED, FieldBook, PassOver, Skip, Survey, number, plain_id
from ..text.angles import AngleUnit

RECOGNISE = re.compile(r"^\*?\d\d[\d.]{4}[+-].{8}", re.MULTILINE | re.ASCII)
STATION_CODES = ("2", "20", "21")
_WORD = re.compile(r"(\d\d)([\d.])[\d.]{2}([\d.])([+-])(.+)", re.ASCII)
_LAST_DIGIT = {"0": 1e-3, ".": 1e-3, "1": 1e-3, "6": 1e-4, "7": 1e-4, "8": 1e-5}
_IN_FEET = ("1", "7")
_RADIANS = {"2": GON * 1e-5, "3": DEGREE * 1e-5, "5": MIL * 1e-4}
_BACK = (331, 335)
_FORE = (332, 336)
_SIDE = (333, 334)
_LEVEL_RESULTS = (571, 572, 573, 574, 374)
_LONE_READING = 330
_CHECK_AND_ADJUST = re.compile(r"\?\.*10")
_CHECK_POINTS = ("A1", "B1", "B2", "A2")
_NOT_A_STATION = "a code block that is not a station code"


class _Block:
    def __init__(self, line: str, book: FieldBook) -> None:
        self._words: dict[int, tuple[str, str, str]] = {}
        self._book = book
        body = line.lstrip("*")
        texts = body.split()
        if not all(_WORD.fullmatch(text) for text in texts):  # then an id or a remark holds a space
            width = 24 if line.startswith("*") else 16
            texts = [body[start : start + width].rstrip() for start in range(0, len(body), width)]
        for text in texts:
            if not (word := _WORD.fullmatch(text)):
                raise Skip("the line is not a GSI block")
            index = word[1] + ("" if word[1] in ("11", "41") else word[2].strip("."))
            self._words[int(index)] = word[3], word[4], word[5]

    def has(self, *indices: int) -> bool:
        return any(index in self._words for index in indices)

    def text(self, index: int) -> str:
        return plain_id(self._words[index][2]) if self.has(index) else ""

    def _value(self, index: int) -> float:
        _, sign, data = self._words[index]
        if len(data) not in (8, 16):
            raise Skip("a word is cut short")
        return NAN if data.endswith("-") else number(sign + data)

    def length(self, index: int) -> float:
        if not self.has(index):
            return NAN
        unit, _, data = self._words[index]
        if unit not in _LAST_DIGIT:
            raise Skip("a length has an unknown unit")
        typed = "." in data  # a height typed into a code block carries its own decimal point
        metres = self._book.feet() if unit in _IN_FEET else 1.0
        return self._value(index) * metres * (1.0 if typed else _LAST_DIGIT[unit])

    def angle(self, index: int) -> float:
        if not self.has(index):
            return NAN
        unit, _, _ = self._words[index]
        value = self._value(index)
        angle = (
            float(AngleUnit.PACKED.to_radians(np.array(value / 1e5)))
            if unit == "4"
            else value * _RADIANS.get(unit, NAN)
        )
        if math.isnan(angle) and not math.isnan(value):
            raise Skip("an angle has an unknown unit or impossible minutes")
        self._book.survey.in_gon &= unit == "2"
        return angle


class _Reader:
    def __init__(self, station_codes: Collection[str]) -> None:
        self.book = FieldBook("Leica GSI")
        self.station_codes = station_codes
        self.station_place: list[float] = []
        self.is_checking = False  # whether the level's collimation is being tested
        self.coded_stations: set[str] = set()

    def record(self, line: str) -> None:
        book = self.book
        block = _Block(line.strip(), book)
        name = block.text(11)
        if block.has(41):
            self._code(block)
        elif self.is_checking and name in _CHECK_POINTS:
            raise PassOver(LEVEL_CHECK)
        elif block.has(*_BACK, *_FORE, *_SIDE):
            self._staff(block, name)
        elif block.has(*_LEVEL_RESULTS):
            book.level.height(name, block.length(83), is_result=True)
        elif block.has(_LONE_READING):
            raise Skip("a staff reading that is neither a backsight nor a foresight")
        elif block.has(21, 22, 31, 33, 84, 85, 86, 16, 87, 88):
            self._total_station(block, name)
        elif block.has(81, 82):
            book.point(name, block.length(81), block.length(82), block.length(83))
            book.check_height(name, block.length(83))
        elif block.has(83):
            book.level.height(name, block.length(83))
        elif block.has(32):
            raise Skip("the block has a distance, but no angle and no staff reading")
        else:
            raise PassOver("a block with no observation and no coordinates")

    def _staff(self, block: _Block, name: str) -> None:
        book = self.book
        index = next(each for each in (*_BACK, *_FORE, *_SIDE) if block.has(each))
        if index in _SIDE:
            book.side_shot(name, block.length(index), block.length(32))
        else:
            book.staff(index in _BACK, name, block.length(index), block.length(32), index)
        line = book.level.line
        if block.has(83) and index not in _BACK:
            book.level.height(name, block.length(83), is_result=True)
        elif block.has(83) and not line.setups and math.isnan(line.start_height):
            line.start_name = name
            line.start_height = block.length(83)

    def _code(self, block: _Block) -> None:
        code = block.text(41)
        if code.startswith("?"):
            self.is_checking = bool(_CHECK_AND_ADJUST.fullmatch(code))
            self.book.start_level_line()
        elif code in self.station_codes and block.has(42):
            self.coded_stations.add(block.text(42))
            self.book.setup(block.text(42), block.length(43))
        elif block.has(42):
            raise Skip(_NOT_A_STATION)
        else:
            raise PassOver("a code")

    def _total_station(self, block: _Block, name: str) -> None:
        book = self.book
        observed = block.has(21, 22, 31, 33)
        angles = {"zenith": block.angle(22), "direction": block.angle(21)}
        place = [block.length(index) for index in (84, 85, 86)]
        target = [block.length(index) for index in (81, 82, 83)]
        distances = {
            "slope_distance": block.length(31),
            "horizontal_distance": NAN if block.has(31) else block.length(32),
        }
        station = block.text(16) or (name if not observed and block.has(84, 85, 86, 88) else "")
        if not station and block.has(84, 85) and place[:2] != self.station_place[:2]:
            same = (
                key
                for key, point in book.survey.points.items()
                if [point.easting, point.northing] == place[:2]
            )
            station = next(same, f"{UNNAMED}{book.setups + 1}")
        if station and not (observed and station == book.station):
            book.setup(station)
            book.point(station, *place)
            self.station_place = place
        if block.has(88):
            book.instrument_height = block.length(88)
        if block.has(87):
            book.target_height = block.length(87)
        if observed:
            values = {**angles, **distances}
            if math.isnan(values["zenith"]) and not math.isnan(block.length(33)):
                book.angle_from_rise(values, block.length(33))
            book.sight(name, **values)
            book.check_height(name, block.length(83))
        if name and block.has(81, 82, 83):
            book.point(name, *target)


def gsi_records(lines: list[str], station_codes: Collection[str], foot: float = FOOT) -> Survey:
    """What `read_gsi` finds, before the lines of a level are joined. A `foot` has that many metres."""
    reader = _Reader(station_codes)
    reader.book.foot = foot
    survey = reader.book.read(lines, reader.record)
    if survey.sights:
        return survey
    for name in reader.coded_stations:  # to a level, the code means no station
        if math.isnan(survey.points[name].easting):
            del survey.points[name]
    if _NOT_A_STATION in survey.skipped:  # then no station is missed
        survey.remarks["passed over: a code"] += survey.skipped.pop(_NOT_A_STATION)
    return survey

"""Leica GSI-8 and GSI-16, from total stations and digital levels.

A line is a block of words. A word has an index in its first two or three characters, a unit in the sixth,
a sign in the seventh, and then 8 or 16 characters of data. Some exports leave out the fifth and sixth
characters, or write a decimal point into the data.
"""

from __future__ import annotations

import math
import re
from collections.abc import Collection

from ...geodesy.constants import DEGREE, FOOT, GON
from ..book import LEVEL_CHECK, FieldBook
from ..notes import Note
from ..record_values import MIL, PassOver, Skip, number, packed_angle, plain_id
from ..survey import NAN, UNNAMED, Survey

RECOGNISE = re.compile(r"^\*?\d\d[\d.]{4}[+-].{8}", re.MULTILINE | re.ASCII)
STATION_CODES = ("2", "20", "21")
_HEAD = r"(\d\d)([\d.])[\d.](?:[\d.]([\d.]))?([+-])"
_WORD = re.compile(rf"{_HEAD}(.+)", re.ASCII)
_BEFORE_WORD = re.compile(rf" +(?={_HEAD})", re.ASCII)
_STATION_WORD = re.compile(r"(?:^|\s)\*?(?:8[4568]|16|42)[\d.]{0,4}[+-]", re.ASCII)
_ANGLE_WORD = re.compile(r"\s2[12][\d.]{0,4}[+-]", re.ASCII)
_TARGET_WORD = re.compile(r"(?:^|\s)87[\d.]{0,4}[+-]", re.ASCII)
_LAST_DIGIT = {"0": 1e-3, ".": 1e-3, "1": 1e-3, "6": 1e-4, "7": 1e-4, "8": 1e-5}
_IN_FEET = ("1", "7")
_RADIANS = {"2": GON, "3": DEGREE, "5": MIL}
_PACKED = "4"
_TARGET_HEIGHT = 87
_CLOSURE = (505, 509)
_BACK = (331, 335)
_FORE = (332, 336)
_SIDE = (333, 334)
_LEVEL_RESULTS = (571, 572, 573, 574, 374)
_LONE_READING = 330
_CHECK_AND_ADJUST = re.compile(r"\?\.*10")
_CHECK_POINTS = ("A1", "B1", "B2", "A2")
_NOT_A_STATION = "a code block that is not a station code"


class _OtherCode(Skip):
    """A code block that names something, but has none of the codes that mark a station."""


class _Block:
    """The words of a line. One that `may_be_cut` ends its file without a line break."""

    def __init__(self, line: str, book: FieldBook, may_be_cut: bool) -> None:
        self._words: dict[int, tuple[str, str, str]] = {}
        self._book = book
        self._may_be_cut = may_be_cut
        body = line.lstrip("*")
        words = [_WORD.fullmatch(text) for text in body.split()]
        if not all(words):  # then an id or a remark holds a space
            words = [_WORD.fullmatch(text) for text in _BEFORE_WORD.sub("\n", body).split("\n")]
        unit = "0"
        for word in words:
            if not word:
                raise Skip("the line is not a GSI block")
            index = word[1] + ("" if word[1] in ("11", "41") else word[2].strip("."))
            unit = word[3] or (unit if unit in _LAST_DIGIT else "0")  # or that of the word before it
            self._words[int(index)] = unit, word[4], word[5]

    def has(self, *indices: int) -> bool:
        return not self._words.keys().isdisjoint(indices)

    def text(self, index: int) -> str:
        return plain_id(self._words[index][2]) if index in self._words else ""

    def _value(self, index: int, last_digit: float) -> float:
        """Return a word's number in its unit. Data without a decimal point count in `last_digit`."""
        _, sign, data = self._words[index]
        has_point = "." in data
        lacks_a_zero = index == _TARGET_HEIGHT and len(data) == 15
        if len(data) not in (8, 16) and (self._may_be_cut or not (has_point or lacks_a_zero)):
            raise Skip("a word is cut short")
        if data.endswith("-"):
            return NAN
        value = float(sign + data) if data.isascii() and data.isdigit() else number(sign + data)
        return value if has_point else value * last_digit

    def resolution(self, index: int) -> float:
        """Return the metres in the last digit of a length."""
        unit, _, _ = self._words[index]
        if unit not in _LAST_DIGIT:
            raise Skip("a length has an unknown unit")
        return _LAST_DIGIT[unit] * (self._book.feet() if unit in _IN_FEET else 1.0)

    def length(self, index: int) -> float:
        """Return a length in metres, or NaN if the block lacks it."""
        if index not in self._words:
            return NAN
        resolution = self.resolution(index)
        last_digit = _LAST_DIGIT[self._words[index][0]]
        return self._value(index, last_digit) * (resolution / last_digit)

    def angle(self, index: int) -> float:
        """Return an angle in radians, or NaN if the block lacks it."""
        if index not in self._words:
            return NAN
        unit, _, _ = self._words[index]
        value = self._value(index, 1e-4 if unit == "5" else 1e-5)
        angle = packed_angle(value) if unit == _PACKED else value * _RADIANS.get(unit, NAN)
        if math.isnan(angle) and not math.isnan(value):
            raise Skip("an angle has an unknown unit or impossible minutes")
        self._book.survey.in_gon &= unit == "2"
        return angle


class _Reader:
    def __init__(self, station_codes: Collection[str], last_line: int) -> None:
        self.last_line = last_line
        self.book = FieldBook("Leica GSI")
        self.station_codes = station_codes
        self.station_place: list[float] = []
        self.is_checking = False  # whether the level's collimation is being tested
        self.coded_stations: set[str] = set()
        self.setup_of_line: dict[str, int] = {}

    def record(self, line: str) -> None:
        """Read a line. If it is damaged, the station or the target height that it had counts as unknown."""
        book = self.book
        if _ANGLE_WORD.search(line):
            if self.setup_of_line.get(line) == book.setups:
                raise PassOver("a copy of an earlier line, with the same block number")
            self.setup_of_line[line] = max(book.setups, 1)
        try:
            self._block(_Block(line.strip(), book, may_be_cut=book.line == self.last_line))
        except PassOver:
            raise
        except Skip as reason:
            if _TARGET_WORD.search(line):
                book.target_height = NAN
            is_station = _STATION_WORD.search(line) and not _ANGLE_WORD.search(line)
            if is_station and book.survey.sights and not isinstance(reason, _OtherCode):
                book.lose_station()
            raise

    def _block(self, block: _Block) -> None:
        book = self.book
        name = block.text(11)
        if block.has(41):
            self._code(block)
        elif block.has(*_CLOSURE):
            self._closure(block)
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
            book.level_height(name, block.length(83))
        elif block.has(32):
            raise Skip("the block has a distance, but no angle and no staff reading")
        else:
            raise PassOver("a block with no observation and no coordinates")

    def _staff(self, block: _Block, name: str) -> None:
        book = self.book
        index = next(each for each in (*_BACK, *_FORE, *_SIDE) if block.has(each))
        book.survey.resolution = block.resolution(index)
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

    def _closure(self, block: _Block) -> None:
        """Read the record with which a Leica LS closes a line.

        Word 514 has the known height of the last point. If that is the height of the first point (word 510),
        the two are one. If it only repeats the levelled height (word 513), it says nothing.
        """
        line = self.book.level.last_levelled()
        if not line.setups or not block.text(509):
            raise Skip("a closure record has no line or no point")
        start_height = block.length(510)
        known_height = block.length(514) if block.has(514) else start_height
        if known_height == start_height:
            line.closes_on = block.text(509)
        elif known_height == block.length(513):
            raise PassOver("a closure on the height that was levelled")
        line.closing_height = known_height
        line.closing_record = self.book.line
        line.tolerance = block.length(506)

    def _code(self, block: _Block) -> None:
        code = block.text(41)
        if code.startswith("?"):
            self.is_checking = bool(_CHECK_AND_ADJUST.fullmatch(code))
            self.book.start_level_line()
        elif code in self.station_codes and block.has(42):
            self.coded_stations.add(block.text(42))
            self.book.setup(block.text(42), block.length(43))
        elif block.has(42):
            raise _OtherCode(_NOT_A_STATION)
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
        instrument_height = block.length(88)
        if station and not (observed and station == book.station):
            book.setup(station)
            book.point(station, *place)
            self.station_place = place
        if block.has(88):
            book.instrument_height = instrument_height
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
    """Read the records in the lines of a GSI file. A `foot` has that many metres."""
    reader = _Reader(station_codes, len(lines))
    reader.book.foot = foot
    survey = reader.book.read(lines, reader.record)
    if survey.sights:
        return survey
    for name in reader.coded_stations:  # to a level, the code means no station
        if math.isnan(survey.points[name].easting):
            del survey.points[name]
    if _NOT_A_STATION in survey.skipped:  # then no station is missed
        survey.remarks[Note("passed over: a code", "record_not_needed")] += survey.skipped.pop(_NOT_A_STATION)
    return survey

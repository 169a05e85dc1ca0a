"""Trimble and Zeiss M5, from total stations and DiNi levels.

A line has an address, an information block and three values, each with its type and unit, between bars.
"""

from __future__ import annotations

import math
import re

import numpy as np

from ...geodesy.constants import DEGREE, FOOT, GON
from ..book import LEVEL_CHECK, FieldBook
from ..levels.lines import LevelLine
from ..notes import Note
from ..record_values import MIL, PassOver, Skip, Withdrawn, accuracy_in, number, packed_angle
from ..survey import NAN, UNNAMED, Sight, Survey

RECOGNISE = re.compile(r"^For[ _]M5\|", re.MULTILINE)
_METRES = {"m": 1.0, "mm": 0.001}
_FEET = {"ft": 1.0, "in": 1 / 12}
_RADIANS = {"gon": GON, "grd": GON, "deg": DEGREE, "mil": MIL}
_LENGTHS = {"SD", "HD", "ih", "th", "X", "Y", "Z", "N", "E", "h", "R", "Rb", "Rf", "Rz", "Sh", "dz"}
_STAFF_READINGS = {"Rb", "Rf", "Rz"}
_ANGLES = {"Hz", "V1", "V2", "V3", "V4"}
_GERMAN_LEVEL = {"L": "R", "Lr": "Rb", "Lv": "Rf", "Lz": "Rz", "E": "HD"}
_LINE_SUMS = ("Db", "Df", "Sr", "Sv")
_LINE_START = re.compile(r"(?i)start-line|zugbeginn|zuganfang|linienanfang")
_LINE_GOES_ON = re.compile(r"(?i)cont-line|zugfort|weiterf")
_LINE_END = re.compile(r"(?i)end-line|zugende|linienende")
_CHECK = re.compile(r"(?i)adjust|justier")
_METHOD = re.compile(r"\ba?([BF]{2,4}|[RV]{2,4})\b")
_STATION_SETUP = re.compile(r"\b(KN|UN|EL|S|BEK|UNB)[ .-]?STA")
_INPUT = re.compile(r"INPUT|EINGABE")
# Where the prism stood, seen from its point: in front, behind, left or right; above, below or on the ray.
_LEVEL_OFFSETS = {"Tv", "Th", "Tl", "Tr"}
_OFFSETS = {*_LEVEL_OFFSETS, "To", "Tu", "Ts"}
_VALUES = _LENGTHS | _ANGLES | _OFFSETS
_CODE_WIDTH = 5  # the user's code leads the information; the instrument's own mark stands further on


def _is_length(block: str) -> bool:
    """Return whether a block ends in a unit of length, and is not the prism's constant."""
    return block.rstrip().endswith((" m", " ft")) and block[:2].strip() not in ("PC", "A")


class _Reader:
    def __init__(self) -> None:
        self.book = FieldBook("Trimble/Zeiss M5")
        self.setup_start = 0
        self.offsets: dict[str, dict[str, float]] = {}  # for the next sight to a point, by its name
        self.is_checking = False  # whether the level's collimation is being tested
        self.level_lines: dict[str, LevelLine] = {}  # by the number that the level gave them

    def _value(self, kind: str, text: str) -> float:
        parts = text.split()
        value = number(parts[0] if parts else "")
        unit = "".join(parts[1:]).lower()
        if kind in _LENGTHS | _OFFSETS:
            found = value * (_FEET[unit] * self.book.feet() if unit in _FEET else _METRES.get(unit, NAN))
            if kind in _STAFF_READINGS and abs(value) > 0:
                decimals = len(parts[0].replace(",", ".").partition(".")[2])
                self.book.survey.resolution = found / value * 10.0**-decimals
        elif unit == "%":
            found = math.atan(value / 100)
        else:
            found = packed_angle(value) if unit == "dms" else value * _RADIANS.get(unit, NAN)
            self.book.survey.in_gon &= unit in ("gon", "grd")
        if math.isnan(found):
            raise Skip("a value is empty, impossible or in an unknown unit")
        return found

    def record(self, line: str) -> None:
        """Read a record. If it is damaged, keep the sights after it from the station or height before it."""
        try:
            self._record(line)
        except PassOver:
            raise
        except Skip:
            self._lose(line)
            raise

    def _lose(self, line: str) -> None:
        """Forget what a damaged record may have changed. An input has th in its first value, and ih next."""
        is_input = bool(_INPUT.search(line))
        first, second = [*line.split("|")[3:5], "", ""][:2]
        is_cut = line.count("|") < 5
        if re.search(r"\bth\b", line) or (is_input and (is_cut or _is_length(first))):
            self.book.lose_target_height()
        has_instrument_height = re.search(r"\bih\b", line) or (is_input and (is_cut or _is_length(second)))
        is_marked = re.search(r"\|PI. .{5}[^|]* S +[^| ]", line) and not re.search(r"\|(SD|HD|Hz) ", line)
        if has_instrument_height or is_marked or _STATION_SETUP.search(line.upper()):
            self.book.lose_station()
            self.setup_start = len(self.book.survey.sights)

    def _record(self, line: str) -> None:
        blocks = line.split("|")
        book = self.book
        if line.strip() == "END":
            raise PassOver("the end of the file")
        if len(blocks) < 6 or not RECOGNISE.match(line):
            raise Skip("the line is not an M5 record")
        kind = blocks[2][:2]
        information = blocks[2][4:]
        if "#####" in information:
            raise Withdrawn("a measurement that was repeated")
        spellings = _GERMAN_LEVEL if kind == "KD" else {}
        texts = {spellings.get(key := each[:2].strip(), key): each[2:] for each in blocks[3:6]}
        values = {key: self._value(key, text) for key, text in texts.items() if key in _VALUES}
        if _INPUT.search(information) and any(
            _is_length(block) for block in blocks[3:5] if block[:2].strip() not in values
        ):
            raise Skip("a height above a mark is of an unknown type")
        words = information.split()
        if "01" in texts:  # the instrument's name
            book.accuracy = accuracy_in(texts["01"])
        if kind == "TO":
            self.is_checking = bool(_CHECK.search(information))
        if kind == "KD":
            self._level(information[:8].strip(), values, set(texts) - {""})
        elif kind == "PI" and words and values and values.keys() <= _OFFSETS:
            self.offsets.setdefault(words[-1], {}).update(values)
        elif kind == "PI" and words:
            self._point(words[-1], information, values)
        elif _LINE_START.search(information) or _LINE_GOES_ON.search(information):
            self._start_line(information)
        elif _LINE_END.search(information):
            book.level.start_line(is_marked=False)
        elif _STATION_SETUP.search(information.upper()):
            book.station = f"{UNNAMED}{book.setups + 1}"
            book.instrument_height = NAN
            self.setup_start = len(book.survey.sights)
            book.setups += 1
            book.station_height = NAN
        elif not values.keys() & {"ih", "th"}:
            raise PassOver("a note or a setting")
        self._heights(values)

    def _heights(self, values: dict[str, float]) -> None:
        book = self.book
        book.target_height = values.get("th", book.target_height)
        if "ih" in values:
            book.instrument_height = values["ih"]
            for sight in book.survey.sights[self.setup_start :]:  # backsights are stored before the height
                if math.isnan(sight.instrument_height):
                    sight.instrument_height = values["ih"]

    def _is_station(self, name: str, information: str, values: dict[str, float]) -> bool:
        book = self.book
        if "ih" in values:
            return True
        if book.was_just_sighted(name) or "S" not in information.split()[:-1]:
            return False
        is_awaited = not book.station or book.station.startswith(UNNAMED)
        return is_awaited or "S" in information[_CODE_WIDTH:].split()[:-1]

    def _point(self, name: str, information: str, values: dict[str, float]) -> None:
        book = self.book
        observed = bool(values.keys() & {"SD", "HD", *_ANGLES})
        is_station = not observed and self._is_station(name, information, values)
        if is_station:
            if book.station.startswith(UNNAMED) and book.station not in book.survey.points:
                for sight in book.survey.sights[self.setup_start :]:
                    sight.start = name
                book.station = name
            elif name != book.station:
                book.setup(name)
                self.setup_start = len(book.survey.sights)
        self._heights(values)
        height = values.get("Z", NAN)
        if observed:
            self._sight(name, values)
        else:
            book.point(
                name, values.get("Y", values.get("E", NAN)), values.get("X", values.get("N", NAN)), height
            )
        if is_station:
            book.station_height = book.survey.points[name].height if math.isnan(height) else height
        else:
            book.check_height(name, height)

    def _sight(self, name: str, values: dict[str, float]) -> None:
        book = self.book
        elevation = next((values[key] for key in ("V2", "V3", "V4") if key in values), NAN)
        sight = {
            "zenith": values.get("V1", (math.pi / 2 - elevation) % math.tau),
            "direction": values.get("Hz", NAN),
            "slope_distance": values.get("SD", NAN),
            "horizontal_distance": values.get("HD", NAN),
        }
        rise = values.get("h", values.get("Z", NAN) - book.station_height)
        if math.isnan(sight["zenith"]) and not math.isnan(rise):
            marks = float(np.nansum([book.instrument_height, -book.target_height]))
            book.angle_from_rise(sight, rise - marks)
            if marks and "h" in values:
                text = "the height difference h is taken as from mark to mark, with ih and th in it"
                book.doubt(Note(text, "rise_between_marks"))
        book.sight(name, **sight)
        if "V1" not in values and math.isnan(elevation):
            book.note_stored_rise(values.get("h", NAN))
        elif "V1" not in values:
            book.note_elevation(elevation)
        self._apply_offsets(book.survey.sights[-1], self.offsets.pop(name, {}))

    def _apply_offsets(self, sight: Sight, offsets: dict[str, float]) -> None:
        """Lead a sight on from the prism, to which its readings are, to the height of its point."""
        if offsets.keys() & _LEVEL_OFFSETS:
            text = "the prism stood beside its point, which is taken to be at the same height"
            self.book.remark(Note(text, "level_offset"))
        if offsets.keys() - _LEVEL_OFFSETS:
            lift = offsets.get("To", 0) - offsets.get("Tu", 0) - offsets.get("Ts", 0) * math.cos(sight.zenith)
            sight.note_as_read(target_height=sight.target_height)
            sight.target_height = float(np.nansum([sight.target_height, lift]))
            text = "the prism is taken to be above its point by To, below it by Tu, and before it by Ts"
            self.book.doubt(Note(text, "height_offset", "Compare the height with the instrument's own."))

    def _start_line(self, information: str) -> None:
        level = self.book.level
        method = _METHOD.search(information)
        readings_per_staff = len(method[1]) // 2 if method else None
        line_number = information.split()[-1]
        goes_on = bool(_LINE_GOES_ON.search(information))
        earlier = self.level_lines.get(line_number) if goes_on else None
        if earlier is not None and math.isnan(earlier.closing_height):
            level.resume(earlier, readings_per_staff)
            return
        level.start_line(readings_per_staff=readings_per_staff)
        level.line.goes_on = goes_on
        if earlier is not None and earlier.end is not None:
            level.start_height(earlier.end.name, earlier.end.recorded)
        self.level_lines[line_number] = level.line

    def _height(self, name: str, height: float) -> None:
        level = self.book.level
        line = level.line
        self.book.level_height(name, height)
        if line.is_marked and level.line is not line:
            text = f"the level recorded a height for '{name}', but no readings lead there"
            remedy = "The line is broken: export the file again, with all its records."
            self.book.doubt(Note(text, "line_broken", remedy))

    def _level(self, name: str, values: dict[str, float], kinds: set[str]) -> None:
        book = self.book
        distance = values.get("HD", NAN)
        height = values.get("Z", NAN)
        if "Rz" in values:
            book.side_shot(name, values["Rz"], distance)
            book.level.height(name, height, is_result=True)
        elif "Rb" in values or "Rf" in values:
            book.staff("Rb" in values, name, values.get("Rb", values.get("Rf", NAN)), distance, None)
        elif "R" in values and name == book.level.line.start_name:  # the backsight of side shots alone
            book.staff(True, name, values["R"], distance, None)
        elif "Sh" in values:
            line = book.level.last_levelled()
            if book.level.line.is_marked and line is not book.level.line:
                raise PassOver("the sums of a line without a setup")
            line.recorded_rise = values["Sh"]
            line.closing_height = height if "dz" in values else NAN
            line.closing_record = book.line
        elif kinds == {"Z"}:
            self._height(name, height)
        elif kinds.intersection(("dz", *_LINE_SUMS)) or not kinds:
            raise PassOver("a level's own sums")
        elif "c_" in kinds or (self.is_checking and "R" in values):
            raise PassOver(LEVEL_CHECK)
        else:
            raise Skip("a level's record that is neither a backsight nor a foresight")


def m5_records(lines: list[str], foot: float = FOOT) -> Survey:
    """Read the records in the lines of an M5 file. A `foot` has that many metres."""
    reader = _Reader()
    reader.book.foot = foot
    return reader.book.read(lines, reader.record)

"""Star*Net's input data.

A line is a code, the stations joined by dashes, the values, their errors, and hi/ht. In place of an error,
`!` fixes a value, `*` frees it, and `&` leaves it the default. Options begin with a dot. Their defaults are
in the project's file, so what no option states is told from the values.
"""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from itertools import groupby, islice
from operator import attrgetter

from ...geodesy.constants import ARCSECOND, CC, DEGREE, GON
from ..controller import VECTOR, ControllerBook, Units
from ..ids import Ids
from ..notes import Note
from ..record_values import PassOver, Skip, Withdrawn, number
from ..survey import NAN, Control, Difference, HeightKind, Namesake, Point, Sight, Survey
from ..text.angles import parse_dms

_TELLING = re.compile(
    r"^[ \t]*(?:(?:M|BM|DV|SS|D|V|L)[ \t]+[^\s-]+-\S+[ \t]+\S*\d|D[MN][ \t]+\S+[ \t]+\d|TB\b"
    r"|[CEP]H?[ \t].*[ \t]!|\.(?:UNITS?|ORDER|DELTA|[23]D|SEP\w*)\b)",
    re.MULTILINE | re.IGNORECASE,
)
_CODE = re.compile(r"\s*(?:\.\w+|[CEP]H?|[ABDLMTV]|BM|D[BEMNV]|T[BE]|SS|G[0-4])(?:\s|$)", re.IGNORECASE)
_REMARK = re.compile("[#'\"‘’].*")
_DASHED = re.compile(r"\s\d{1,3}-\d\d?-\d\d?(?:\.\d*)?(?:\s|$)")
_BEARING = re.compile(r"([NS])(.+)([EW])", re.IGNORECASE)
_FIXED, _FREE, _DEFAULT = _MARKS = ("!", "*", "&")
_FIXED_SD = {"angle": 0.01 * ARCSECOND, "length": 1e-5}  # that stand for no error at all
_SAME_CIRCLE = 60 * ARCSECOND
_TURN = 100.0  # metres of levelling that one turn is taken for
# In the order in which a short form of their name means them.
_OPTIONS = ("UNITS", "ORDER", "DELTA", "DATA", "2D", "3D", "3REDUCE", "SEPARATOR", "REFRACTION", "MULTIPLIER")
_HARMLESS = (
    *("INSTRUMENT", "LONGITUDE", "SCALE", "EDM", "MAPMODE", "NORMALIZE", "COORD", "ADDCENTERING", "ELLIPSE"),
    *("RELATIVE", "PTOLERANCE", "LOSTSTATIONS", "GPS", "GRID", "MEASURED", "COPYINPUT", "DESCRIPTION"),
)


def is_starnet(text: str) -> bool:
    """Return whether the text has a line that only Star*Net has, and most lines begin with its codes."""
    if not _TELLING.search(text):
        return False
    lines = list(islice((line for line in text.split("\n") if _REMARK.sub("", line).strip()), 200))
    return 2 * sum(bool(_CODE.match(line)) for line in lines) > len(lines)


def _words(text: str) -> list[str]:
    """Return the values and errors of a line, with marks that are run together set apart."""
    return re.findall(r"[!*&]|[^\s,!*&]+", re.sub(r" ?/ ?", "/", " ".join(text.split())))


class _Reader:
    def __init__(self, units: Units, has_dashed_angles: bool) -> None:
        self.book = ControllerBook("Star*Net", units)
        self.book.survey.has_datum = True
        self.has_dashed_angles = has_dashed_angles
        self.is_on = True
        self.is_2d = self.has_rises = self.east_first = self.backsight_first = self.counts_turns = False
        self.gives_ellipsoidal = False
        self.separator = "-"
        self.multiplier = 1.0
        self.aim: tuple[str, str] | None = None  # the station and the backsight of the present setup
        self.set_station = ""  # between the lines DB and DE
        self.behind = ""  # the backsight of a traverse's next leg
        self.leg: tuple[int, str, list[str]] | None = None  # of a traverse, until the next line names its end
        self.halves: dict[
            tuple[object, ...], Sight
        ] = {}  # distances and zenith distances that lack the other
        self.side_shots: list[Sight] = []

    def record(self, line: str) -> None:
        code, *rest = _REMARK.sub("", line).split(None, 2) or [""]
        code = code.upper()
        if code.startswith("."):
            self._option(code[1:], " ".join(rest).upper().split())
        elif not code:
            raise PassOver("a comment")
        elif not self.is_on:
            raise Withdrawn("data that is turned off")
        else:
            stations, values = [*rest, "", ""][:2]
            self._data(code, stations, _words(values))

    def _option(self, name: str, words: list[str]) -> None:
        known = (*_OPTIONS, "LWEIGHT", "ELEVATION", *_HARMLESS)
        option = next((option for option in known if name and option.startswith(name)), "")
        first = words[0] if words else ""
        if option == "DATA":
            self.is_on = not first.startswith("OF")
        elif not self.is_on or option in _HARMLESS:
            raise PassOver("an option that changes no height")
        elif option == "UNITS":
            self._units(words)
        elif option == "ORDER":
            self.east_first = "EN" in words or "XY" in words or (self.east_first and "NE" not in words)
            if order := next((word for word in words if word[0] in "AF"), ""):
                self.backsight_first = order[0] == "F"
        elif option == "DELTA":
            self.has_rises = not first.startswith("OF")
        elif option in ("2D", "3D", "3REDUCE"):
            self.is_2d = option == "2D"
        elif option == "SEPARATOR":
            self.separator = first[:1] or "-"
        elif option == "REFRACTION":
            if abs(number(first)) < 9:
                self.book.state_k(2 * number(first))  # Star*Net's coefficient is half of k
        elif option == "MULTIPLIER":
            self.multiplier = number(first or "1")
        elif option == "LWEIGHT":
            self.counts_turns = first.startswith("T")
        elif option == "ELEVATION":
            self.gives_ellipsoidal = first.startswith("E")
        else:
            raise Skip("an option that is not applied")

    def _units(self, words: list[str]) -> None:
        if not words:
            self.book.unit = NAN
        for word in words:
            is_angular = word.startswith(("D", "G"))
            (self.book.set_angle_unit if is_angular else self.book.set_unit)(word)

    def _data(self, code: str, stations: str, words: list[str]) -> None:
        if code in ("C", "CH", "P", "PH", "E", "EH"):
            self._control(code, stations, words)
        elif code in ("TB", "T", "TE"):
            self._traverse(code, stations, words)
        elif code in ("DB", "DE"):
            self.set_station = stations if code == "DB" else ""
            if code == "DB":
                self._stand_on(stations, None)
        elif code in ("DM", "DN"):
            if not self.set_station:
                raise Skip("a direction is outside a set")
            if self.aim is not None:  # another observation stood in the set
                self._stand_on(self.set_station, None)
            self._measurement(code, stations, words)
        elif code in ("M", "SS", "BM", "DV", "D", "V", "L"):
            self._observation(code, stations.split(self.separator), words)
        elif code == "B" and words and stations.count(self.separator) == 1:
            start, end = stations.split(self.separator)
            self.book.state_azimuth(start, end, self._angle(words[0]))
        elif code in ("A", "B"):
            raise PassOver("a horizontal angle or a bearing")
        elif re.fullmatch(r"G[0-4]", code):
            raise PassOver(VECTOR)
        else:
            self.leg = None  # this may have been its end
            raise Skip("a line of a type that is not read")

    def _length(self, word: str) -> float:
        return self.book.length(word) * self.multiplier

    def _angle(self, word: str) -> float:
        if bearing := _BEARING.fullmatch(word):
            angle = self._angle(bearing[2].strip("NSEWnsew"))
            from_north = angle if bearing[1] in "Nn" else math.pi - angle
            return from_north if bearing[3] in "Ee" else -from_north
        try:
            degrees = parse_dms(word)
        except ValueError as error:
            raise Skip("an angle is impossible") from error
        if degrees is None:
            return self.book.angle(word)
        if abs(degrees) > 360:
            raise Skip("an angle is impossible")
        self.book.survey.in_gon = False
        return degrees * DEGREE

    def _error(self, word: str, kind: str) -> float:
        """Return the error that a word states for an angle or a length. It is infinite for a free value."""
        if word in ("", _DEFAULT, _FREE, _FIXED):
            return {_FREE: math.inf, _FIXED: _FIXED_SD[kind]}.get(word, NAN)
        if kind == "length":
            return self._length(word)
        return number(word) * (10 * CC if self.book.angle_unit == GON else ARCSECOND)

    def _control(self, code: str, name: str, words: list[str]) -> None:
        """Read a station. Its height is only approximate, unless it is fixed or has an error."""
        book = self.book
        place = [] if code[0] == "E" else words[:2]
        rest = words[len(place) :]
        if len(place) < 2 * (code[0] != "E") or not (place or rest):
            raise Skip("the record is cut short")
        first, second = map(self._length, place) if code[0] == "C" else (NAN, NAN)
        is_flat = place and (self.is_2d or (len(rest) == 2 and rest[1] not in _MARKS))
        has_height = rest and rest[0] not in _MARKS and not is_flat
        height = self._length(rest[0]) if has_height else NAN
        mark = "".join(rest[len(place) + 1 :][:1]) if has_height else ""
        sd = self._error(mark, "length")
        point = Point(*((first, second) if self.east_first else (second, first)), height)
        if code.endswith("H") or self.gives_ellipsoidal:
            point.height_kind = HeightKind.ELLIPSOID
        if math.isfinite(sd):
            point.fixed = True
            point.sd_height = NAN if mark == _FIXED or not sd else abs(sd)
            book.survey.control.append(Control(name, height, book.line, sd=point.sd_height))
        book.survey.points.setdefault(name, point).adopt(point)

    def _stand_on(self, station: str, backsight: str | None) -> None:
        """Start a setup, unless the angles go on from the same backsight. That is None for a set."""
        if backsight is None or self.aim != (station, backsight):
            self.book.setup(station)
            self.book.backsight(backsight or "", 0.0)
        self.aim = None if backsight is None else (station, backsight)

    def _traverse(self, code: str, station: str, words: list[str]) -> None:
        """Read a traverse's line. The leg before it ends on its station."""
        book = self.book
        leg, self.leg = self.leg, None
        if leg is not None and code != "TB":
            line, start, values = leg
            with book.record_at(line):
                self._stand_on(start, self.behind)
                self._measurement("T", station, values)
            self.behind = start
        elif leg is not None:
            book.survey.skipped["a traverse has no end"].append(leg[0])
        if code == "T":
            self.leg = book.line, station, words
        elif code == "TB":
            self.behind = station

    def _observation(self, code: str, names: list[str], words: list[str]) -> None:
        counts = {"M": (3,), "SS": (2, 3)}.get(code, (2,))
        if len(names) not in counts or not all(names):
            raise Skip("the stations of an observation cannot be told apart")
        station, backsight, target = names[0], "", names[-1]
        if len(names) == 3:
            station, backsight = names[1::-1] if self.backsight_first else names[:2]
        if station == target:
            raise Skip("an observation leads from a station to itself")
        if code == "L":
            self._levelling(station, target, words)
            return
        self._stand_on(station, backsight)
        sights = len(self.book.survey.sights)
        self._measurement(code, target, words)
        if code == "SS":
            self.side_shots += self.book.survey.sights[sights:]

    def _is_vertical(self, word: str) -> bool:
        """Return whether a word is a zenith distance or a rise, and not the first error of a line in 2D."""
        if self.is_2d or word in _MARKS:
            return False
        if self.has_rises or _DASHED.match(f" {word}"):
            return True
        may_be_decimal = self.book.angle_unit == GON or not self.has_dashed_angles
        return may_be_decimal and "." in word and number(word) > 20

    def _measurement(self, code: str, target: str, words: list[str]) -> None:
        """Read a line's direction, distance and vertical, as far as it has them, and then their errors."""
        has_direction, has_distance = code not in ("DV", "D", "V"), code not in ("DN", "V")
        marks = words.pop().split("/") if words and "/" in words[-1] else []
        count = has_direction + has_distance
        if len(words) < max(count, 1) or len(marks) not in (0, 2):
            raise Skip("the record is cut short")
        has_vertical = code not in ("D", "DN") and len(words) > count and self._is_vertical(words[count])
        kinds = ["direction"] * has_direction + ["distance"] * has_distance + ["vertical"] * has_vertical
        given = dict(zip(kinds, words))
        errors = dict(zip(kinds, words[len(kinds) :]))
        if not self.is_2d and not has_vertical and (code in ("V", "DV") or (marks and code != "D")):
            raise Skip("a zenith distance is damaged, or the line needs the option .DELTA ON")
        if len(words) > 2 * len(kinds):
            raise Skip("the record has too many values")
        if _FREE in errors.values():
            self.book.remark(Note("passed over: a value that is marked as free", Withdrawn.code))
        given = {kind: word for kind, word in given.items() if errors.get(kind) != _FREE}
        if given:
            self._add(target, given, errors, [self._length(mark) for mark in marks])

    def _add(
        self, target: str, given: dict[str, str], errors: dict[str, str], given_marks: Sequence[float]
    ) -> None:
        book = self.book
        marks = given_marks or [0.0, 0.0]
        distance = self._length(given.get("distance", ""))
        is_level = (
            self.has_rises or self.is_2d or ("direction" in given and "vertical" not in {*given, *errors})
        )
        values = {
            "direction": self._angle(given.get("direction", "")) % math.tau,
            "slope_distance": NAN if is_level else distance,
            "horizontal_distance": distance if is_level else NAN,
            "sd_distance": self._error(errors.get("distance", ""), "length") if "distance" in given else NAN,
        }
        if "vertical" in given and self.has_rises:
            rise = self._length(given["vertical"])
            sd = self._error(errors.get("vertical", ""), "length")
            if not distance > 0:
                self._difference(book.station, target, rise + marks[0] - marks[1], NAN, sd)
                return
            book.angle_from_rise(values, rise)
            values["sd_zenith"] = sd / distance
        elif "vertical" in given:
            values["zenith"] = self._angle(given["vertical"])
            values["sd_zenith"] = self._error(errors.get("vertical", ""), "angle")
        book.instrument_height, book.target_height = marks
        book.sight(target, **values)
        if not given_marks:
            book.survey.sights[-1].note_as_read(instrument_height=NAN, target_height=NAN)
        if len(given) == 1 and not is_level and "direction" not in given:
            self._join_halves(book.survey.sights[-1])

    def _join_halves(self, sight: Sight) -> None:
        """Make one sight of a slope distance and a zenith distance that have a line each."""
        ends = sight.start, sight.end, sight.instrument_height, sight.target_height
        other = self.halves.pop((*ends, not sight.has_distance), None)
        if other is None:
            self.halves[(*ends, sight.has_distance)] = sight
            return
        self.book.survey.sights.pop()
        for name in ("slope_distance", "sd_distance") if sight.has_distance else ("zenith", "sd_zenith"):
            setattr(other, name, getattr(sight, name))

    def _levelling(self, start: str, end: str, words: list[str]) -> None:
        """Read a levelled difference, its length or number of turns, and its error."""
        if not 1 <= len(words) <= 3:
            raise Skip("a levelled difference needs its value, its length and at most an error")
        rise, *rest = words
        length = NAN
        if rest and rest[0] not in _MARKS:
            length = _TURN * number(rest.pop(0)) if self.counts_turns else self._length(rest.pop(0))
        sd = self._error(rest[0] if rest else "", "length")
        if sd == math.inf:
            raise Withdrawn("a value that is marked as free")
        self._difference(start, end, self._length(rise), length, sd)
        if self.counts_turns:
            self.book.remark(Note(f"each turn of the levelling is taken as {_TURN:.0f} m", "turns_as_length"))

    def _difference(self, start: str, end: str, rise: float, length: float, sd: float) -> None:
        survey = self.book.survey
        survey.differences.append(Difference(start, end, rise, self.book.line, length, sd))
        for name in (start, end):
            survey.points.setdefault(name, Point())

    def finish(self) -> None:
        self._traverse("TB", "", [])
        _join_rounds(self.book.survey.sights)
        _part_side_shots(self.book.survey, self.side_shots)
        _free_ellipsoidal(self.book.survey)


def _join_rounds(sights: Sequence[Sight]) -> None:
    """Make one setup of the sets that follow each other on one station, with the same directions."""
    set_id, station = "", ""
    directions: dict[str, float] = {}
    for _, members in groupby(sights, key=attrgetter("set_id")):
        own = list(members)
        turns = [sight.direction - directions[sight.end] for sight in own if sight.end in directions]
        if (
            own[0].start != station
            or not turns
            or not all(abs(math.sin(turn)) < _SAME_CIRCLE for turn in turns)
        ):
            set_id, station, directions = own[0].set_id, own[0].start, {}
        for sight in own:
            sight.set_id = set_id
            directions[sight.end] = sight.direction


def _part_side_shots(survey: Survey, side_shots: Sequence[Sight]) -> None:
    """Give its own id to a side shot whose name is in use, since Star*Net never adjusts one."""
    ids = Ids(survey.points)
    aside = set(map(id, side_shots))
    network = (sight for sight in survey.sights if id(sight) not in aside)
    in_use = {name for sight in network for name in (sight.start, sight.end)}
    in_use.update(name for rise in survey.differences for name in (rise.start, rise.end))
    in_use.update(entry.name for entry in survey.control)
    own_ids: dict[tuple[str, str], str] = {}
    for sight in side_shots:
        name = sight.end
        if (sight.start, name) not in own_ids:
            own_ids[sight.start, name] = ids.another(name) if name in in_use else name
            in_use.add(name)
        sight.end = own_ids[sight.start, name]
        if sight.end not in survey.points:
            survey.points[sight.end] = Point()
            survey.namesakes.append(Namesake(sight.end, name, NAN, sight.line, ""))
            text = "a side shot has the name of another point, so it gets an id such as 7/2"
            survey.remarks[Note(text, "left_apart")].append(sight.line)


def _free_ellipsoidal(survey: Survey) -> None:
    """Release the fixed ellipsoidal heights if others are fixed too, since only a geoid could join them."""
    fixed = {name: point for name, point in survey.points.items() if point.fixed}
    ellipsoidal = {name for name, point in fixed.items() if point.height_kind}
    if not ellipsoidal:
        return
    text = "the fixed heights are above the ellipsoid, and so are those that hang on them"
    if len(ellipsoidal) < len(fixed):
        text = "heights above the ellipsoid are not held, since others above the sea are"
        survey.control = [entry for entry in survey.control if entry.name not in ellipsoidal]
        for name in ellipsoidal:
            fixed[name].fixed = False
    survey.doubts[
        Note(text, "ellipsoidal_control", "Convert them with a geoid, and give them as KNOWN.")
    ] += []


def _has_dashed_angle(line: str) -> bool:
    """Return whether an observation has an angle such as 90-10-20. Its stations may look like one too."""
    code, _, values = [*_REMARK.sub("", line).split(None, 2), "", "", ""][:3]
    return code.upper() not in ("P", "PH") and bool(_DASHED.search(f" {values}"))


def read_starnet(lines: list[str], units: Units) -> Survey:
    """Read the stations and observations in the lines of a Star*Net data file."""
    reader = _Reader(units, any(map(_has_dashed_angle, lines)))
    return reader.book.read(lines, reader.record, last_step=reader.finish)

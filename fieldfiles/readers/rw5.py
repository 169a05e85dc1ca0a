"""Carlson's and TDS's RW5.

A record is a type and fields between commas, each of which begins with its own two letters. `--` starts a
description or a comment. Carlson keeps in comments what TDS's format has no record for.
"""

from __future__ import annotations

import math
import re

from ...geodesy.constants import FOOT, GON, SURVEY_FOOT
from ..controller import PACKED, VECTOR, ControllerBook, Units
from ..notes import Note
from ..record_values import PassOver, Skip, number
from ..survey import NAN, HeightKind, Survey

RECOGNISE = re.compile(r"^(?:(?:--)?MO,AD\d|(?:OC|BK|SS|TR|BD),OP|(?:SP|GPS),PN)", re.MULTILINE)
_FIELD = re.compile(r"\s*([NE](?![A-Z])|[A-Z]{2})(.*)")
_METRES = {"0": FOOT, "1": 1.0, "2": SURVEY_FOOT}
_SIGHTS = {"SS", "TR", "BD", "BR", "FD", "FR", "RB", "RF", "SK"}
_VECTORS = {"G0", "G1", "G2", "G3", "G4", "GV"}
_NOT_NEEDED = {
    **dict.fromkeys(
        ("JB", "CS", "ES", "PJ", "DT", "ST", "HA", "VA", "CT", "AT", "FC"), "a note or a setting"
    ),
    **dict.fromkeys(("BP", "EP", "EQ", "EE", "AH", "RX", "BL", "CV"), "a GNSS base or setting"),
    **dict.fromkeys(("CF", "DE", "SD", "SL", "SR"), "a stakeout's design or differences"),
    "AP": "a point that the controller has adjusted",
    "OF": "the reading of an offset shot, whose point has a record of its own",
}
_HEIGHT = re.compile(r"(?:^.{0,2}|,)H[IR] ?-?\d")
_READING = re.compile(r"Reading ?\d+ ?(?:\(\w+\))?:")
_BEARING = re.compile(r"([NS])([\d.]+)([EW])")
_VERTICAL_SD = re.compile(r"\bV(?:SDV|RMS|SIG)(?: Avg)?: ?(\d+\.\d+)")
_NOT_FIXED = re.compile(r"STATUS: ?(?:FLOAT|AUTO|DGPS|SBAS|WAAS)")


def _fields(text: str) -> dict[str, str]:
    """Return a record's values by their letters, without its description."""
    fields = {}
    for part in filter(str.strip, text.partition(",--")[0].split(",")):
        field = _FIELD.match(part)
        if not field:
            raise Skip("a field has lost its letters")
        fields[field[1]] = field[2].strip()
    return fields


class _Reader:
    def __init__(self, units: Units) -> None:
        self.book = ControllerBook("Carlson/TDS RW5", units)
        self.last_stored = ""
        self.is_resected = False  # whether the readings in comments belong to the present station
        self.antenna_height = NAN
        self.prism_height = NAN  # that the last sight had
        self.antenna: tuple[str, float, int] | None = None  # a GNSS point that awaits its grid coordinates
        self.last_gnss = ""
        self.grid_files: dict[str, bool] = {}  # whether the job has a geoid model, and a localization

    def record(self, line: str) -> None:
        line = line.strip()
        if line.startswith("--"):
            self._comment(line[2:].strip())
            return
        self.is_resected = False
        kind, _, rest = line.partition(",")
        if kind != "GS" and kind not in _VECTORS:
            self.add_antenna()
        if kind in _VECTORS:
            raise PassOver(VECTOR)
        if kind in _NOT_NEEDED:
            raise PassOver(_NOT_NEEDED[kind])
        if kind == "LS" or (kind not in (*_SIGHTS, "RS") and _HEIGHT.search(line.partition(",--")[0])):
            self._heights(line)
        elif kind == "MO":
            self._mode(rest)
        else:
            self._observation(kind, _fields(rest))

    def _observation(self, kind: str, fields: dict[str, str]) -> None:
        book = self.book
        if kind in _SIGHTS:
            self._stand_on(fields.get("OP", ""))
            self._sight(fields.get("FP", fields.get("BP", "")), fields)
        elif kind == "OC":
            self._occupy(fields.get("OP", fields.get("PN", "")), fields)
        elif kind == "SP":
            self.last_stored = fields.get("PN", "")
            book.store(self.last_stored, *self._coordinates(fields))
        elif kind == "BK":
            self._stand_on(fields.get("OP", ""))
            circle, azimuth = (book.angle(fields.get(key, "")) for key in ("BC", "BS"))
            book.backsight(fields.get("BP", ""), circle, azimuth)
        elif kind == "RS":
            self._resection_sight(fields.get("PN", ""), fields)
        elif kind == "GPS":
            self._gps(fields)
        elif kind == "GS":
            self._grid(fields)
        elif kind == "DP":
            book.delete(fields.get("PN", ""))
        else:
            raise Skip("a record of a type that is not read")

    def _comment(self, text: str) -> None:
        book = self.book
        if text.startswith("MO,"):
            self._mode(text[3:])
        elif text.startswith("GS,"):
            self._grid(_fields(text[3:]))
        elif text.startswith("Resection:") and "HI" in text:
            self._resection(_fields(text.partition(":")[2]))
        elif _READING.match(text):
            fields = _fields(text.partition(":")[2])
            self._resection_sight(fields.get("FP", ""), fields)
        elif text.startswith(("Geoid Separation File:", "Localization File:")):
            self.grid_files[text[0]] = text.partition(":")[2].strip().lower() not in ("", "none")
        elif self.last_gnss and (stated := _VERTICAL_SD.search(text)):
            book.gnss_quality(self.last_gnss, book.length(stated[1]), not _NOT_FIXED.search(text))
            self.last_gnss = ""
        else:
            book.carlson_note(text)

    def _mode(self, text: str) -> None:
        book = self.book
        fields = dict(re.findall(r"\b(UN|AU|EO)([^,]*)", text))
        unit = fields.get("UN", "").strip()
        angles = fields.get("AU", "0").strip()
        if unit not in _METRES or angles not in ("0", "1"):
            book.refuse("the record MO does not have known units in UN and AU")
        book.unit = _METRES[unit]
        book.angle_unit = GON if angles == "1" else PACKED
        if abs(number(fields.get("EO", ""))) > 0:
            raise Skip("the distance meter's offset EO, which is not applied")

    def _heights(self, line: str) -> None:
        """Read a line of sight. Whatever a damaged one may have held is unknown until the next."""
        book = self.book
        try:
            kind, _, rest = line.partition(",")
            heights = {key: book.length(value) for key, value in _fields(rest).items()}
            if kind != "LS" or not heights or heights.keys() - {"HI", "HR"}:
                raise Skip("the record of the instrument and target heights is damaged")
        except Skip:
            book.lose_target_height()
            if not line.startswith("LS,HR"):
                book.lose_station()
            raise
        if "HI" in heights:
            book.instrument_height = heights["HI"]
            book.is_station_lost = False
        if "HR" in heights:
            self.antenna_height = book.target_height = heights["HR"]
        if heights.keys() == {"HI", "HR"}:
            self.prism_height = book.target_height

    def _coordinates(self, fields: dict[str, str]) -> tuple[float, float, float]:
        easting, northing, height = (self.book.length(fields.get(key, "")) for key in ("E", "N", "EL"))
        return easting, northing, height

    def _stand_on(self, station: str) -> None:
        book = self.book
        if not station:
            raise Skip("the record names no station")
        if station != book.station and not book.is_station_lost:
            book.setup(station, book.instrument_height)

    def _occupy(self, name: str, fields: dict[str, str]) -> None:
        """Start a setup. The instrument's height stays until a line of sight changes it."""
        book = self.book
        if book.is_in_resection:
            book.end_resection(name, book.instrument_height)
        else:
            book.setup(name, book.instrument_height)
        book.store(name, *self._coordinates(fields), is_keyed=False)

    def _resection(self, fields: dict[str, str]) -> None:
        """Read the comment that names a free station and its instrument height."""
        book = self.book
        name = fields.get("PN", self.last_stored)
        instrument_height = book.length(fields.get("HI", ""))
        (book.end_resection if book.is_in_resection else book.setup)(name, instrument_height)
        book.store(name, *self._coordinates(fields))
        book.mark_as_result(name)
        self.is_resected = True

    def _resection_sight(self, target: str, fields: dict[str, str]) -> None:
        book = self.book
        if not (self.is_resected or book.is_in_resection):
            instrument_height = book.instrument_height
            book.start_resection()
            book.instrument_height = instrument_height
        self._sight(target, fields)

    def _direction(self, fields: dict[str, str]) -> float:
        """Return the clockwise direction from whichever kind of horizontal angle the record has."""
        angle = self.book.angle
        for key, zero, sense in (
            *(("AR", 0.0, 1), ("CR", 0.0, 1), ("AL", 0.0, -1)),
            *(("DR", math.pi, 1), ("DL", math.pi, -1)),
        ):
            if key in fields:
                return (zero + sense * angle(fields[key])) % math.tau
        if "AZ" in fields:
            return self.book.circle_reading(angle(fields["AZ"]))
        if bearing := _BEARING.fullmatch(fields.get("BR", "")):
            from_north = angle(bearing[2]) if bearing[1] == "N" else math.pi - angle(bearing[2])
            return self.book.circle_reading(from_north if bearing[3] == "E" else -from_north)
        return NAN

    def _sight(self, target: str, fields: dict[str, str]) -> None:
        book = self.book
        if "HR" in fields:
            book.target_height = book.length(fields["HR"])
        direction = self._direction(fields)
        slope = book.length(fields.get("SD", ""))
        across = book.length(fields.get("HD", ""))
        if "CE" in fields and "ZE" not in fields:
            book.sight_by_rise(target, direction, across, slope, book.length(fields["CE"]))
            if book.instrument_height != book.target_height:
                text = "the change of elevation CE is taken as from the instrument's axis to the prism"
                book.doubt(Note(text, "rise_from_axis", "Compare a height with the controller's own."))
        else:
            zenith = book.angle(fields.get("ZE", ""))
            if "VA" in fields and "ZE" not in fields:
                zenith = (math.pi / 2 - book.angle(fields["VA"])) % math.tau
            book.sight(
                target, zenith=zenith, direction=direction, slope_distance=slope, horizontal_distance=across
            )
            if "VA" in fields and "ZE" not in fields:
                book.note_elevation(book.angle(fields["VA"]))
        self.prism_height = book.target_height

    def _gps(self, fields: dict[str, str]) -> None:
        """Read the antenna's height above the ellipsoid, which is always in metres."""
        self._put_antenna_away()
        self.antenna = fields.get("PN", ""), number(fields.get("EL", "")), self.book.line

    def _put_antenna_away(self) -> None:
        """Keep the antenna's height, which a line of sight has given, from the total station's sights."""
        self.book.target_height = self.prism_height

    def add_antenna(self) -> None:
        """Add the last GNSS point with its ellipsoidal height, if no grid coordinates have followed it."""
        if self.antenna is None:
            return
        book = self.book
        (name, height, line), self.antenna = self.antenna, None
        with book.record_at(line):
            book.gnss_point(name, NAN, NAN, height - self.antenna_height, HeightKind.ELLIPSOID)

    def _grid(self, fields: dict[str, str]) -> None:
        has_geoid = self.grid_files.get("G")
        is_localized = self.grid_files.get("L")
        kind = HeightKind.GEOID if has_geoid else HeightKind.SITE
        if has_geoid is False and is_localized is False:
            kind = HeightKind.ELLIPSOID
        name = fields.get("PN", "")
        if self.antenna is not None and self.antenna[0] != name:
            self.add_antenna()
        self._put_antenna_away()
        self.book.gnss_point(name, *self._coordinates(fields), kind)
        self.antenna = None
        self.last_gnss = name


def read_rw5(lines: list[str], units: Units) -> Survey:
    """Read the points and observations in the lines of an RW5 file."""
    reader = _Reader(units)
    if lines[-1][:2] in _SIGHTS and ",--" not in lines[-1]:
        reader.book.doubt_end(len(lines))
    return reader.book.read(lines, reader.record, last_step=reader.add_antenna)

"""Trimble's JobXML. Its values are metres and decimal degrees, whatever the controller showed.

The records are cut out of the text one by one, so a damaged one costs only itself, and no entity that the
file defines is ever expanded. They refer to each other by their ids, and not by their order.
"""

from __future__ import annotations

import html
import math
import re
from collections.abc import Iterator
from dataclasses import dataclass

from ...geodesy.constants import DEGREE
from ..controller import VECTOR, ControllerBook, Units
from ..curvature import curvature
from ..notes import Note
from ..record_values import PassOver, Skip, Withdrawn, number
from ..survey import NAN, HeightKind, Sight, Survey

RECOGNISE = re.compile(r"<JOBFile\b")
_COMMENT = re.compile(r"<!--.*?(?:-->|\Z)", re.DOTALL)
_RECORD = re.compile(r"""<(\w+Record)\s[^<>]*?\bID=["']([^"'<>]*)["']""")
_OFFSETS = ("Offset", "CircularObject", "RemoteObject", "OnPlane")  # in the names of methods
_WITHOUT_FIX = ("Float", "Code", "Autonomous", "WAAS", "SBAS")  # in the names of GNSS solutions
_CUT = "a record is cut short or lacks a value"


def _inside(text: str, name: str) -> str | None:
    """Return what the first element of this name holds, or None if there is no whole one."""
    start = text.find(f"<{name}>")
    if start < 0:
        return "" if f"<{name}/>" in text or f"<{name} />" in text else None
    end = text.find(f"</{name}>", start)
    return None if end < 0 else text[start + len(name) + 2 : end]


def _word(text: str, name: str) -> str:
    word = (_inside(text, name) or "").strip()
    return word[9:-3] if word.startswith("<![CDATA[") else html.unescape(word)


def _value(text: str, name: str) -> float:
    """Return an element's number, or NaN if it is empty or absent."""
    return number(_inside(text, name) or "")


def _required(text: str, name: str) -> float:
    """Return the number of an element that may be empty, but not absent."""
    if (inside := _inside(text, name)) is None:
        raise Skip(_CUT)
    return number(inside)


def _grid(text: str, name: str) -> tuple[float, float, float]:
    """Return the easting, northing and height in an element."""
    grid = _inside(text, name) or ""
    return _value(grid, "East"), _value(grid, "North"), _value(grid, "Elevation")


def _records(text: str) -> Iterator[tuple[int, str, str, str | None]]:
    """Yield each record's line, type and id, and its text if that is whole."""
    starts = list(_RECORD.finditer(text))
    line, counted = 1, 0
    for start, following in zip(starts, [*(start.start() for start in starts[1:]), len(text)]):
        line += text.count("\n", counted, start.start())
        counted = start.start()
        end = text.find(f"</{start[1]}>", counted, following)
        yield line, start[1], start[2], None if end < 0 else text[start.end() : end]


@dataclass(frozen=True)
class _Station:
    """`scale` corrects its distances for the air, and `k` is that of the controller's own heights."""

    name: str
    height: float
    accuracy: float
    scale: float
    k: float


class _Reader:
    def __init__(self, text: str) -> None:
        self.book = ControllerBook("Trimble JobXML", Units())
        self.book.survey.in_gon = _word(text, "AngleUnits") == "Gons"
        self.settings: dict[str, str] = {}  # the texts of the records that others refer to, by their ids
        self.stations: dict[str, _Station | None] = {}
        self.station_id = ""
        self.kind = HeightKind.SITE
        self.best: dict[str, str] = {}  # the texts of the controller's best coordinates, by the point's name
        for point in (_inside(text, "Reductions") or "").split("<Point>")[1:]:
            self.best[_word(point, "Name")] = point

    def best_grid(self, name: str) -> tuple[float, float, float]:
        try:
            return _grid(self.best.get(name, ""), "Grid")
        except Skip:
            return NAN, NAN, NAN

    def record(self, kind: str, text: str | None) -> None:
        if kind == "PointRecord" and text is not None:
            self._point(text)
        elif kind in ("PointRecord", "StationRecord", "TargetRecord", "AtmosphereRecord"):
            if text is None:
                raise Skip(_CUT)
        elif kind == "VerticalAdjustmentRecord":
            method = _word(text or "", "Type")
            plain = HeightKind.ELLIPSOID if method == "NoAdjustment" else HeightKind.SITE
            self.kind = HeightKind.GEOID if method.startswith("Geoid") else plain
        elif "Level" in kind:
            raise Skip("a level's record, which is not read from JobXML")
        else:
            raise PassOver("a note or a setting")

    def _point(self, text: str) -> None:
        name, method, classification = (_word(text, tag) for tag in ("Name", "Method", "Classification"))
        if _word(text, "Deleted") == "true" or classification.startswith("Deleted"):
            raise Withdrawn("a deleted record")
        if "<MTA>" in text or classification == "Averaged":
            raise PassOver("a mean of other records")
        if "<Circle>" in text:
            self._sight(name, method, text)
        elif any(f"<{tag}>" in text for tag in ("ECEFDeltas", "ECEF", "RTXECEF", "WGS84")):
            self._gnss(name, text)
        elif "<Grid>" in text:
            is_keyed = _word(text, "SurveyMethod") in ("KeyedIn", "Copied") and "Resection" not in method
            self.book.store(name, *_grid(text, "Grid"), is_keyed=is_keyed)
            if "Resection" in method:
                self.book.mark_as_result(name)
        elif "<ComputedGrid>" in text and "<StationID>" not in text:
            self.book.store(name, *_grid(text, "ComputedGrid"), is_keyed=False)
        elif method == "AzimuthOnly":
            raise PassOver("a keyed-in azimuth")
        else:
            raise Skip("a point has neither readings nor coordinates")

    def _gnss(self, name: str, text: str) -> None:
        """Read a GNSS point with the height that the controller computed, and else the ellipsoidal one."""
        book = self.book
        easting, northing, height = _grid(text, "ComputedGrid")
        kind = self.kind
        if math.isnan(height):
            easting, northing, height = self.best_grid(name)
        if math.isnan(height):
            position = _inside(self.best.get(name, ""), "WGS84") or ""
            height, kind = _value(position, "Height"), HeightKind.ELLIPSOID
        book.gnss_point(name, easting, northing, height, kind)
        solution = _word(text, "SurveyMethod")
        is_fixed = _word(text, "Method") == "FromBase" or not any(word in solution for word in _WITHOUT_FIX)
        book.gnss_quality(name, _value(_inside(text, "Precision") or "", "Vertical"), is_fixed)
        if "<ECEFDeltas>" in text:
            raise PassOver(VECTOR)

    def _read_station(self, text: str) -> _Station:
        air = self.settings.get(_word(text, "AtmosphereID"), "")
        ppm = 0.0 if _word(air, "ApplyPPMToRawDistances") == "false" else _value(air, "PPM")
        k = 1.0
        if _word(air, "ApplyEarthCurvatureCorrection") == "true":
            k = 0.0
        if (
            _word(air, "ApplyRefractionCorrection") == "true"
            and abs(_value(air, "RefractionCoefficient")) < 9
        ):
            self.book.state_k(_value(air, "RefractionCoefficient"))
            k += _value(air, "RefractionCoefficient")
        instrument = self.settings.get(_word(text, "InstrumentID"), "")
        try:
            height = _value(text, "TheodoliteHeight")
        except Skip:
            height = NAN
        return _Station(
            _word(text, "StationName"),
            height,
            _value(instrument, "VerticalAnglePrecision") * DEGREE,
            1 if math.isnan(ppm) else 1 + 1e-6 * ppm,
            k,
        )

    def _stand_on(self, station_id: str) -> _Station | None:
        """Go to the station of that id. Without its name and height, its sights get a nameless one."""
        book = self.book
        if station_id not in self.stations:
            try:
                self.stations[station_id] = self._read_station(self.settings.get(station_id, ""))
            except Skip:
                self.stations[station_id] = None
        station = self.stations[station_id]
        if station_id == self.station_id and book.station:
            return station
        self.station_id = station_id
        if station is None or not station.name or math.isnan(station.height):
            book.lose_station("the record of this sight's station is damaged, or has no instrument height")
        else:
            book.setup(station.name, station.height)
            book.station_height = self.best_grid(station.name)[2]
        return station

    def _sight(self, name: str, method: str, text: str) -> None:
        book = self.book
        circle = _inside(text, "Circle") or ""
        zenith, direction, distance = (
            _required(circle, tag) for tag in ("VerticalCircle", "HorizontalCircle", "EDMDistance")
        )
        if abs(zenith) > 360:
            raise Skip("an angle is impossible")
        station = self._stand_on(_word(text, "StationID")) or _Station("", NAN, NAN, 1, 1)
        try:
            target = self.settings.get(_word(text, "TargetID"), "")
            target_height = _required(target, "TargetHeight")
            constant = _required(target, "PrismConstant")
        except Skip:
            target_height = constant = NAN
        own_accuracy = _value(circle, "VerticalCircleStandardError") * DEGREE
        book.sight(
            name,
            zenith=zenith * DEGREE,
            direction=direction * DEGREE,
            slope_distance=distance * station.scale + (0 if math.isnan(constant) else constant),
            target_height=target_height,
            # The error of a mean of quick repeats is too hopeful, so it counts only if it is the larger.
            accuracy=own_accuracy if math.isnan(station.accuracy) else max(station.accuracy, own_accuracy),
            sd_distance=_value(circle, "EDMDistanceStandardError"),
        )
        sight = book.survey.sights[-1]
        sight.as_read.update(slope_distance=distance if distance > 0 else NAN, target_height=target_height)
        easting, northing, height = _grid(text, "ComputedGrid")
        if any(word in method for word in _OFFSETS):
            self._follow_offset(sight, station.k, self.best_grid(name)[2] if math.isnan(height) else height)
        elif math.isnan(target_height):
            book.deny_height(sight, "its target height is not known")
        if sight.has_distance and not math.isnan(easting):
            book.point(name, easting, northing, height)
            book.check_height(name, height)

    def _follow_offset(self, sight: Sight, k: float, recorded: float) -> None:
        """Give an offset shot the target height that leads to the point which the controller computed."""
        book = self.book
        axis = book.station_height + sight.instrument_height
        lift = axis + sight.slope * math.cos(sight.zenith) + curvature(sight.across, k) - recorded
        if math.isnan(lift):
            book.deny_height(
                sight, "it does not end at the prism, and the file lacks the controller's result"
            )
            return
        sight.target_height = round(lift, 5)
        text = "an offset shot or remote object has its offset from the controller's result"
        book.remark(Note(text, "offset_from_controller"))


def read_jobxml(text: str) -> Survey:
    """Read the points and observations in the text of a JobXML file."""
    text = _COMMENT.sub(lambda comment: "\n" * comment[0].count("\n"), text)
    reader = _Reader(text)
    book = reader.book
    book.survey.in_decimal_degrees = True
    records = list(_records(text))
    reader.settings = {key: body for _, kind, key, body in records if body and kind != "PointRecord"}
    for line, kind, _, body in records:
        with book.record_at(line):
            reader.record(kind, body)
    if "</JOBFile>" not in text[-1000:]:
        book.survey.doubts[Note("it is cut short", "file_cut", "Export the job again.")] += []
    _add_linked_stations(reader)
    return book.finish()


def _add_linked_stations(reader: _Reader) -> None:
    """Add the coordinates of the stations that have no record, such as those of a linked file."""
    book = reader.book
    book.station = ""
    for name in dict.fromkeys(sight.start for sight in book.survey.sights):
        if math.isnan(book.survey.points[name].height):
            book.store(name, *reader.best_grid(name), is_keyed=False)

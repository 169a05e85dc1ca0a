"""What the formats of field controllers and office programs share, beyond the records of an instrument.

Their units are settings that may be missing. They store a station's coordinates anew with each setup, delete
points, name a free station only after its sights, and hold GNSS points beside those of the total station.
"""

from __future__ import annotations

import math
import re
from collections import defaultdict
from dataclasses import dataclass
from itertools import chain

from ..geodesy.constants import DEGREE, FOOT, GON, SURVEY_FOOT
from .book import ROUNDING, FieldBook
from .curvature import curvature
from .notes import Note
from .record_values import MIL, PassOver, Skip, Withdrawn, number, packed_angle
from .survey import NAN, Control, HeightKind, Point, Sight, Source, Survey

VECTOR = "a GNSS vector, which is not adjusted"
PACKED = 0.0  # stands for ddd.mmss among the sizes of angular units
_ANGLE_UNITS = (("MMSS|DMS", PACKED), ("GON|GRAD", GON), ("MIL", MIL), ("RAD", 1.0), ("DEG|DEC", DEGREE))
_SAME_HEIGHT = 0.001  # metres by which two records may round one height
_INDEX_ERROR = 2.5e-5  # radians, which is 5″
_USUAL_GNSS_SD = 0.03  # metres, of a height by RTK
_TALLEST = 3.0  # metres, of an instrument above its mark
_CHECK_SHOT = re.compile(r"Measured: .*\bZ ?(-?\d+\.\d+)")
_KINDS = {
    HeightKind.GEOID: "above the controller's geoid model",
    HeightKind.ELLIPSOID: "above the ellipsoid, and not above the sea",
    HeightKind.SITE: "on the controller's own grid, whose height system the file does not state",
}


@dataclass(frozen=True)
class Units:
    """The metres in a `foot` of no stated kind, and in the `unstated` unit of a file that names none."""

    foot: float = FOOT
    unstated: float = 1.0


class ControllerBook(FieldBook):
    """A field book with units, stored points, backsights, resections and GNSS points."""

    def __init__(self, format_name: str, units: Units) -> None:
        super().__init__(format_name)
        self.foot = units.foot
        self.unit = NAN  # metres, once the file has stated it
        self.angle_unit = PACKED
        self._unstated = units.unstated
        self._has_assumed_unit = False
        self._stored: dict[str, list[Control]] = defaultdict(list)
        self._replaced: set[int] = set()  # entries of the control by their identity
        self._observed: set[str] = set()
        self._at_origin: set[str] = set()  # whose 0, 0 is a place only once they are stations
        self._unspent: dict[str, list[tuple[float, Sight]]] = defaultdict(list)  # heights, by their point
        self._deleted: dict[str, int] = {}
        self._backsight: tuple[str, float, int] | None = None
        self._azimuths: dict[tuple[str, str], float] = {}  # that the file states, from one point to another
        self._aims: dict[str, tuple[str, str, float]] = {}  # each set's station, backsight and circle reading
        self._circle_zeros: dict[str, float] = {}  # azimuths, by their set
        self._resection: int | None = None  # the first of the sights that wait for their station's name
        self._checked_line = 0

    def set_unit(self, name: str) -> None:
        """Take the unit of lengths from its name, such as Metres, USFOOT or Feet US."""
        word = name.upper()
        if re.search(r"F(EE|OO)?T", word):
            if "US" in word:
                self.unit = SURVEY_FOOT
            elif "INT" in word:
                self.unit = FOOT
            else:
                self.unit = self.foot
        elif word.strip().startswith("MET") or word.strip() == "M":
            self.unit = 1.0
        else:
            self.refuse(f"the unit '{name.strip()}' is not metres or feet")

    def set_angle_unit(self, name: str) -> None:
        """Take the unit of angles from its name, such as DDDMMSS or Gons."""
        sizes = [size for pattern, size in _ANGLE_UNITS if re.search(pattern, name.upper())]
        if not sizes:
            self.refuse(f"the unit of angles '{name.strip()}' is not known")
        self.angle_unit = sizes[0]

    def length(self, text: str) -> float:
        """Return a field's length in metres, or NaN for an empty one."""
        if math.isnan(self.unit):
            self._has_assumed_unit = True
            self.survey.unit = self._unstated
            return number(text) * self._unstated
        if self.unit != 1:
            self.survey.in_feet = True
            self.survey.unit = self.unit
        return number(text) * self.unit

    def angle(self, text: str) -> float:
        """Return a field's angle in radians, or NaN for an empty one."""
        value = number(text)
        angle = value * self.angle_unit if self.angle_unit else packed_angle(value)
        if not math.isnan(value) and not abs(angle) <= math.tau + 1e-9:
            raise Skip("an angle is impossible")
        self.survey.in_gon &= self.angle_unit == GON
        return angle

    def doubt_end(self, line: int) -> None:
        """Warn that the file ends in a sight's last value, which is still a number if it is cut short."""
        text = "the file ends within this line, so its last value may be cut short"
        self.survey.doubts[Note(text, "file_cut", "Export the job again.")].append(line)

    def setup(self, station: str, instrument_height: float = NAN) -> None:
        self._add_backsight()
        self._resection = None
        super().setup(station, instrument_height)
        if station in self._at_origin:
            self._adopt(station, Point(0.0, 0.0))

    def backsight(self, name: str, direction: float, azimuth: float = NAN) -> None:
        """Note the circle's reading to a backsight, and the backsight's `azimuth` if the record has it.

        The reading becomes a sight if none to that point follows.
        """
        self._add_backsight()
        if self.has_sights():  # the circle may have been turned
            self.setups += 1
        if name and name != self.station and not math.isnan(direction):
            self._backsight = name, direction, self.line
        self._aims[str(self.setups)] = self.station, name, direction
        if math.isnan(azimuth):
            azimuth = self._azimuth(self.station, name)
        self._circle_zeros[str(self.setups)] = azimuth - direction

    def state_azimuth(self, start: str, end: str, azimuth: float) -> None:
        """Note the azimuth that the file gives to the line between two points."""
        self._azimuths[start, end] = azimuth
        self._azimuths[end, start] = azimuth + math.pi

    def _azimuth(self, start: str, end: str) -> float:
        """Return a line's azimuth from its ends' coordinates, else as the file states it, else NaN."""
        first, second = (self.survey.points.get(name, Point()) for name in (start, end))
        east = second.easting - first.easting
        north = second.northing - first.northing
        if math.hypot(east, north) > 0:
            return math.atan2(east, north)
        return self._azimuths.get((start, end), NAN)

    def circle_reading(self, azimuth: float) -> float:
        """Return what the present setup's circle reads at an azimuth."""
        zero = self._circle_zeros.get(str(self.setups), NAN)
        return (azimuth if math.isnan(zero) else azimuth - zero) % math.tau

    def _orient_sets(self) -> None:
        """Give the sights their circle's zero, from the backsight or from any line with a stated azimuth."""
        zeros = {set_id: zero for set_id, zero in self._circle_zeros.items() if not math.isnan(zero)}
        sights = self.survey.sights
        sighted = ((sight.set_id, (sight.start, sight.end, sight.first_face_direction)) for sight in sights)
        for set_id, (start, end, direction) in chain(self._aims.items(), sighted):
            if (start, end) in self._azimuths and not math.isnan(direction):
                zeros.setdefault(set_id, self._azimuths[start, end] - direction)
        for sight in sights:
            sight.circle_zero = zeros.get(sight.set_id, 0.0)

    def _add_backsight(self) -> None:
        """Add the backsight that no reading has followed, if it has a place by which to turn the setup."""
        if self._backsight is None:
            return
        (name, direction, line), self._backsight = self._backsight, None
        has_place = name in self._observed or not math.isnan(self.survey.points.get(name, Point()).easting)
        if has_place and self.has_sights():
            self.sight(name, direction=direction)
            self.survey.sights[-1].line = line

    def sight(self, target: str, **values: float) -> None:
        if values.get("zenith", 0) < 0 or values.get("slope_distance", 0) < 0:
            raise Skip("a zenith distance or a distance is negative")
        super().sight(target, **values)
        self._observed.update((self.station, target))
        self._keep_heights(self.survey.sights[-1])
        if self._backsight is not None and self._backsight[0] == target:
            self._backsight = None

    def _keep_heights(self, sight: Sight) -> None:
        """Keep the lowest heights that the controller could take from a sight, for either of its ends."""
        rise = sight.slope * math.cos(sight.zenith) + sight.instrument_height - sight.target_height
        if math.isnan(rise):
            return
        self._unspent[sight.end].append((self.station_height + rise, sight))
        if stored := self._stored.get(sight.end):
            self._unspent[sight.start].append(
                (stored[-1].height - rise - curvature(sight.across, k=0), sight)
            )

    def _check_result(self, name: str, height: float) -> None:
        """Warn if the controller has a height for a point that no sight of it gives, and no mean of them."""
        given = [(low, sight) for low, sight in self._unspent.pop(name, ()) if not math.isnan(low)]
        if not given:
            return
        # A mean of both faces lacks the index error that a single one has.
        lowest = min(low - _INDEX_ERROR * sight.slope for low, sight in given)
        highest = max(low + _INDEX_ERROR * sight.slope + curvature(sight.across, k=0) for low, sight in given)
        if not lowest - ROUNDING <= height <= highest + ROUNDING:
            middle = (lowest + highest) / 2
            text = f"the controller has '{name}' at {height:.3f} m, but its sights give {middle:.3f} m"
            self.doubt(Note(text, "recorded_height", "Check the instrument and target heights."))

    def sight_by_rise(self, target: str, direction: float, across: float, slope: float, rise: float) -> None:
        """Add a sight that has the `rise` from the axis to the target in place of a zenith distance."""
        values = {"direction": direction, "horizontal_distance": across, "slope_distance": slope}
        self.angle_from_rise(values, rise)
        self.sight(target, **values)

    def carlson_note(self, text: str) -> None:
        """Read a comment of Carlson's, which may have the height that it computed from the last sight."""
        last = self.survey.sights[-1] if self.survey.sights else None
        measured = _CHECK_SHOT.match(text)
        if last is not None and text.startswith("Calculated:") and last.line == self._previous_line:
            self._checked_line = self.line
        elif last is not None and measured and self._checked_line == self._previous_line:
            self.compare_height(last, self.length(measured[1]))
            return
        raise PassOver("a note or a setting")

    def start_resection(self) -> None:
        """Begin the sights from a free station, whose name comes after them."""
        self.setup(self.next_nameless())
        self._resection = len(self.survey.sights)

    @property
    def is_in_resection(self) -> bool:
        return self._resection is not None

    def end_resection(self, station: str, instrument_height: float) -> None:
        """Name the station of the sights since `start_resection`."""
        nameless, first = self.station, self._resection
        self._adopt(station, Point())
        for sight in self.survey.sights[first:]:
            sight.start = station
            sight.instrument_height = instrument_height
        self.survey.points.pop(nameless, None)
        self._observed.add(station)
        self.station = station
        self.setup(station, instrument_height)

    def store(self, name: str, easting: float, northing: float, height: float, is_keyed: bool = True) -> None:
        """Add a point of the controller's list. One that was observed, and is not keyed in, is a result.

        A new height of the present station replaces the old one, as it does in the controller.
        """
        if self.was_just_sighted(name) and self.survey.sights[-1].has_distance:
            self.point(name, easting, northing, height)
            self.check_height(name, height)
            return
        if easting == northing == 0:
            self._at_origin.add(name)
        is_station = name == self.station
        stored = self._stored[name]
        if is_station and not math.isnan(height):
            self.station_height = height
        if math.isnan(height) or (stored and abs(stored[-1].height - height) <= _SAME_HEIGHT):
            self._adopt(name, Point(easting, northing))
            return
        if is_station and stored and self._was_last_sighted_from(name):
            self._replace_height(name, height)
        is_new = name not in self._observed
        is_result = not (is_new or is_keyed)
        self.control(
            name, easting, northing, height, Source.KEYED_IN if is_keyed and is_new else Source.CARRIED
        )
        self.survey.control[-1].is_result = is_result
        stored.append(self.survey.control[-1])
        if is_result:
            self.survey.points[name].adopt(Point(recorded=height))
            self._check_result(name, height)

    def _was_last_sighted_from(self, name: str) -> bool:
        """Return whether the instrument has stayed on this point, and has not come back to it."""
        return name not in self._observed or self.survey.sights[-1].start == name

    def _replace_height(self, name: str, height: float) -> None:
        earlier = self._stored[name][-1].height
        self._replaced.update(map(id, self._stored[name]))
        self._stored[name].clear()
        self._unused_control.pop(name, None)
        self.survey.points[name].height = self.survey.points[name].recorded = NAN
        if earlier:
            text = f"'{name}' is changed from {earlier:.3f} m to {height:.3f} m, which stands"
            self.remark(Note(text, "station_height_changed"))

    def change_height(self, name: str, height: float) -> None:
        """Give a stored point another height, or its first one if it was stored with only a position."""
        if self._stored[name]:
            self._replace_height(name, height)
        elif name in self._observed or name not in self.survey.points:
            raise Skip("it changes the height of a point that has none in the file")
        self.control(name, height=height)
        self._stored[name].append(self.survey.control[-1])

    def mark_as_result(self, name: str) -> None:
        """Note that the controller computed the heights that it has stored for this point."""
        for entry in self._stored[name]:
            entry.source = Source.CARRIED
            entry.is_result = True

    def delete(self, name: str) -> None:
        """Take back a point, with the sights to it so far."""
        self._deleted[name] = self.line
        self._replaced.update(map(id, self._stored.pop(name, ())))
        if name in self.survey.points:
            self.survey.points[name] = Point()

    def gnss_point(self, name: str, easting: float, northing: float, height: float, kind: HeightKind) -> None:
        """Add a point that GNSS has measured. Of several visits the first stands, and the others check it."""
        if math.isnan(height):
            raise Skip("a GNSS point has no height")
        self._adopt(name, Point(easting, northing, height, recorded=height))
        point = self.survey.points[name]
        if point.height == height:
            point.height_kind = kind
        self.survey.control.append(Control(name, height, self.line, sd=_USUAL_GNSS_SD))
        self._stored[name].append(self.survey.control[-1])
        self.remark(Note(f"the heights of GNSS points are {_KINDS[kind]}", "gnss_heights"))

    def gnss_quality(self, name: str, sd: float, is_fixed: bool) -> None:
        """Add the error that the receiver states for a point's last visit, and whether it had a fix."""
        visits, point = self._stored[name], self.survey.points.get(name, Point())
        if visits and sd > 0:
            visits[-1].sd = sd
            point.sd_height = sd if point.height == visits[-1].height else point.sd_height
        if not is_fixed:
            text = "a GNSS point has no fixed solution, so its height may be decimetres off"
            self.doubt(Note(text, "gnss_not_fixed", "Measure it again."))

    def finish(self) -> Survey:
        self._add_backsight()
        self._orient_sets()
        survey = self.survey
        survey.control = [entry for entry in survey.control if id(entry) not in self._replaced]
        if self._deleted:
            self._drop_deleted()
        if self._has_assumed_unit:
            self._tell_of_assumed_unit()
        return super().finish()

    def _drop_deleted(self) -> None:
        survey = self.survey
        kept = []
        for sight in survey.sights:
            if sight.line < self._deleted.get(sight.end, 0):
                survey.remarks[Note("passed over: a deleted record", Withdrawn.code)].append(sight.line)
            else:
                kept.append(sight)
        survey.sights = kept
        in_use = {*survey.observed, *(entry.name for entry in survey.control)}
        for name in self._deleted.keys() - in_use:
            survey.points.pop(name, None)

    def _tell_of_assumed_unit(self) -> None:
        """Say which unit was taken. It is a warning if the instrument's heights do not fit it."""
        unit = "metres" if self._unstated == 1 else "feet"
        text = f"the file does not state its unit of lengths, so it is taken to be in {unit}"
        remedy = "If it is not, set LENGTH_UNIT to its unit."
        heights = sorted(
            sight.instrument_height for sight in self.survey.sights if sight.instrument_height > 0
        )
        is_odd = bool(heights) and not _TALLEST / 5 < heights[len(heights) // 2] < _TALLEST
        (self.survey.doubts if is_odd else self.survey.remarks)[Note(text, "unit_assumed", remedy)] += []

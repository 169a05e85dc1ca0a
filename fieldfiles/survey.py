"""What an instrument file holds, in metres and radians, and the book-keeping that all readers share."""

from __future__ import annotations

import math
import re
from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Any

from ..geodesy.constants import FOOT, MEAN_RADIUS, STANDARD_K
from .levels.level_lines import LevelBook, LevelLine, Shot
from .text.values import parse_number

NAN = math.nan
MIL = math.pi / 3200
UNNAMED = "STATION"
FIELD_BOOK = "Field book"
LEVEL_CHECK = "a test of the level's collimation"
_FAR_APART = 0.1  # metres, between two coordinates of one point
_ROUNDING = 0.005  # metres, in a height that a total station recorded


class Skip(Exception):
    """A record that cannot be used, and why."""


class PassOver(Skip):
    """A record that holds nothing that is needed."""


def number(text: str) -> float:
    """NaN for an empty field."""
    text = text.strip()
    if not text:
        return NAN
    try:
        if abs(value := parse_number(text, set())) < 1e17:
            return value
    except ValueError:
        pass
    raise Skip("a value is not a number")


def plain_id(text: str) -> str:
    """An id without the zeros that pad it to its field."""
    return re.sub(r"^0+(?=.)", "", text.strip())


@dataclass
class Point:
    """A point's coordinates in metres. `datum` marks one whose height a free network keeps on average.

    A level's turning points and side shots are no benchmarks. `recorded` is the height that it first gave.
    """

    easting: float = NAN
    northing: float = NAN
    height: float = NAN
    fixed: bool = False
    datum: bool = False
    sd_height: float = NAN
    is_benchmark: bool = True
    recorded: float = NAN

    def adopt(self, other: Point) -> bool:
        """Takes from `other` what this point lacks. Returns whether they contradict each other."""
        apart = math.hypot(other.easting - self.easting, other.northing - self.northing)
        contradicts = apart > _FAR_APART or abs(other.height - self.height) > _FAR_APART
        if math.isnan(self.easting):
            self.easting = other.easting
            self.northing = other.northing
        if math.isnan(self.height) or (other.fixed and not self.fixed):
            self.height = other.height
            self.sd_height = other.sd_height
        self.fixed |= other.fixed
        self.datum |= other.datum
        return contradicts


@dataclass
class Sight:
    """The zenith distance is as read, in either face."""

    start: str
    end: str
    set_id: str
    line: int
    zenith: float = NAN
    direction: float = NAN
    slope_distance: float = NAN
    horizontal_distance: float = NAN
    instrument_height: float = NAN
    target_height: float = NAN
    sd_zenith: float = NAN
    sd_direction: float = NAN
    sd_distance: float = NAN
    file: str = ""


@dataclass
class Difference:
    """`run` numbers the levelling lines. A `side` shot is not on the line itself."""

    start: str
    end: str
    rise: float
    line: int
    length: float = NAN
    sd: float = NAN
    run: int = 0
    side: bool = False
    back_distance: float = NAN
    fore_distance: float = NAN
    file: str = ""

    @property
    def setups(self) -> float:
        """Unknown unless it comes from a level."""
        return 1 if self.run else NAN


@dataclass
class LineSummary:
    """A levelling line from end to end, with the heights that were given for them."""

    run: int
    start: str
    end: str
    rise: float
    length: float
    setups: int
    start_height: float
    closing_height: float
    line: int
    file: str

    @property
    def misclosure(self) -> float:
        """The levelled less the known difference; NaN for a line that does not close."""
        if math.isnan(self.closing_height) and self.start == self.end and self.setups:
            return self.rise
        return self.start_height + self.rise - self.closing_height


@dataclass
class Survey:
    """`skipped` lists the line numbers of unused records by reason, and `doubts` those of assumptions.

    `remarks` lists those that need no attention. A reader leaves a level's records in `level_lines`, which
    `join_surveys` turns into `differences` and `lines`. A field file, unlike Gama's, has no datum.
    One that `has_copies` has lost what another file holds too.
    """

    format: str
    points: dict[str, Point] = field(default_factory=dict)
    sights: list[Sight] = field(default_factory=list)
    differences: list[Difference] = field(default_factory=list)
    skipped: dict[str, list[int]] = field(default_factory=lambda: defaultdict(list))
    doubts: dict[str, list[int]] = field(default_factory=lambda: defaultdict(list))
    in_gon: bool = True
    in_feet: bool = False
    has_datum: bool = False
    has_copies: bool = False
    name: str = ""
    remarks: dict[str, list[int]] = field(default_factory=lambda: defaultdict(list))
    level_lines: list[LevelLine] = field(default_factory=list)
    lines: list[LineSummary] = field(default_factory=list)

    @property
    def observed(self) -> list[str]:
        """The ids at both ends of every sight and difference."""
        sighted = [name for each in self.sights for name in (each.start, each.end)]
        return sighted + [name for each in self.differences for name in (each.start, each.end)]

    @property
    def has_observations(self) -> bool:
        return bool(self.sights or self.differences or any(each.setups for each in self.level_lines))


def _curvature(distance: float, k: float = STANDARD_K) -> float:
    """What the Earth's curvature and refraction add to a height difference over `distance`."""
    return (1 - k) * distance**2 / (2 * MEAN_RADIUS)


def _or_zero(value: float) -> float:
    return 0.0 if math.isnan(value) else value


class FieldBook:
    """Follows setups and levelling lines through the records of a file."""

    def __init__(self, format_name: str) -> None:
        self.survey = Survey(format_name)
        self.line = 0
        self.station = ""
        self.setups = 0
        self.instrument_height = self.target_height = NAN
        self.station_height = NAN
        self.foot = FOOT
        self.level = LevelBook(self.survey.skipped, self.survey.doubts, self.survey.remarks)
        self._previous_line = 0
        self._height_doubts: dict[int, str] = {}  # a setup's first one stands for all of them

    def read(self, lines: Iterable[str], record: Callable[[str], None]) -> Survey:
        """Pass each line that is not empty to `record`, and note those that it skips."""
        for self.line, text in enumerate(lines, 1):
            if text := text.strip("\x02\x03\x1a\r\n").rstrip():
                try:
                    record(text)
                except PassOver as reason:
                    self.remark(f"passed over: {reason}")
                except Skip as reason:
                    self.survey.skipped[str(reason)].append(self.line)
                self._previous_line = self.line
        return self.finish()

    def finish(self) -> Survey:
        """The survey, once all records are read."""
        self.end_level_setup()
        self.survey.level_lines = self.level.lines
        for line in self.level.lines:
            if line.start_name and not line.setups and not line.is_marked:  # a list of known heights
                self.point(line.start_name, height=line.start_height)
        return self.survey

    def feet(self) -> float:
        """The metres in one of the file's feet. Notes that it has them."""
        self.survey.in_feet = True
        return self.foot

    def remark(self, text: str) -> None:
        """Note something harmless about the present line."""
        self.survey.remarks[text].append(self.line)

    def doubt(self, text: str) -> None:
        """Note an assumption about the present line."""
        self.survey.doubts[text].append(self.line)

    def point(self, name: str, easting: float = NAN, northing: float = NAN, height: float = NAN) -> None:
        """The first coordinates of a point stand."""
        if not name:
            raise Skip("the point has no id")
        if self.survey.points.setdefault(name, Point()).adopt(Point(easting, northing, height)):
            self.doubt("a point comes again with coordinates over 0.1 m away; its first ones are kept")
        if name == self.station and not math.isnan(height) and not self._has_sights():
            self.station_height = height

    def _has_sights(self) -> bool:
        return any(each.set_id == str(self.setups) for each in self.survey.sights[-1:])

    def was_just_sighted(self, name: str) -> bool:
        """Whether this record or the one before it holds a sight to that point."""
        last = self.survey.sights[-1:]
        return any(each.end == name and each.line in (self.line, self._previous_line) for each in last)

    def check_height(self, name: str, recorded: float) -> None:
        """Compare the height that the instrument recorded for a target with what its sight gives."""
        if not self.was_just_sighted(name):
            return
        sight = self.survey.sights[-1]
        slope = sight.slope_distance
        if math.isnan(slope) and math.sin(sight.zenith):
            slope = sight.horizontal_distance / abs(math.sin(sight.zenith))
        marks = _or_zero(sight.instrument_height) - _or_zero(sight.target_height)
        computed = self.station_height + slope * math.cos(sight.zenith) + marks
        # The instrument may or may not have allowed for curvature and refraction.
        curvature = _curvature(slope * math.sin(sight.zenith), k=0)
        if abs(recorded - computed - curvature / 2) > _ROUNDING + curvature / 2:
            text = (
                f"the instrument recorded '{name}' at {recorded:.3f} m, but the sight from '{sight.start}' "
                f"gives {computed + (1 - STANDARD_K) * curvature:.3f} m. "
                "Check the instrument and target heights"
            )
            self.doubt(self._height_doubts.setdefault(self.setups, text))

    def angle_from_rise(self, values: dict[str, float], rise: float) -> None:
        """Give a sight's `values` the zenith distance that yields a stored `rise` from axis to target."""
        level = values["horizontal_distance"]
        if not level > 0 and values["slope_distance"] > abs(rise):
            level = math.sqrt(values["slope_distance"] ** 2 - rise**2)
        if level > 0:
            values["zenith"] = math.atan2(level, rise - _curvature(level))
            self.remark("the zenith distance comes from the stored height difference, with k = 0.13")
        else:
            self.doubt("a stored height difference has no distance, so it is not used")

    def setup(self, station: str, instrument_height: float = NAN) -> None:
        """Start a new set of sights at `station`."""
        self.point(station)
        self.station = station
        self.setups += 1
        self.instrument_height = instrument_height
        self.station_height = self.survey.points[station].height

    def sight(self, target: str, **values: float) -> None:
        """Add a sight from the present station; `values` are fields of `Sight`."""
        if all(map(math.isnan, values.values())):
            raise Skip("the record has no angle and no distance")
        if not self.station:
            self.doubt(
                f"no station record comes before the first sights, so their station is called {UNNAMED}"
            )
            self.setup(UNNAMED, self.instrument_height)
        if target == self.station:
            raise Skip("the target is the station itself")
        self.point(target)
        for name in ("slope_distance", "horizontal_distance"):  # instruments write 0 for no distance
            values[name] = values[name] if values.get(name, 0) > 0 else NAN
        fields: dict[str, Any] = {
            "instrument_height": self.instrument_height,
            "target_height": self.target_height,
            **values,
        }
        self.survey.sights.append(Sight(self.station, target, str(self.setups), self.line, **fields))

    def staff(self, back: bool, name: str, reading: float, distance: float, slot: object) -> None:
        """Add a backsight or foresight. `slot` tells the readings of a setup apart, or is None."""
        if math.isnan(reading):
            raise Skip("the staff reading is empty")
        self.level.staff(back, Shot(name, reading, distance, self.line), slot)

    def side_shot(self, name: str, reading: float, distance: float) -> None:
        """Add a difference from the last backsight to a point beside the line."""
        if math.isnan(reading) or not self.level.side_shot(Shot(name, reading, distance, self.line)):
            raise Skip("an intermediate sight has no backsight or no reading")

    def end_level_setup(self) -> None:
        """Close the setup whose staff readings have come so far."""
        self.level.end_setup()

    def start_level_line(self) -> None:
        """The setups that follow are a new line."""
        self.level.start_line()

"""The records that every reader yields, in metres and radians."""

from __future__ import annotations

import math
from collections import defaultdict
from dataclasses import dataclass, field
from enum import Enum, IntEnum

from .levels.lines import LevelLine

NAN = math.nan
UNNAMED = "STATION"
FIELD_BOOK = "Field book"
_FAR_APART = 0.1  # metres, between two coordinates of one point


class HeightKind(str, Enum):
    """From what a GNSS height counts: a geoid model, the ellipsoid, or a site's own unstated datum."""

    GEOID = "geoid"
    ELLIPSOID = "ellipsoid"
    SITE = "site"


@dataclass
class Point:
    """A point's coordinates in metres. `datum` marks one whose height a free network keeps on average.

    A level's turning points and side shots are no benchmarks. `recorded` is the height that the instrument
    first computed for the point. Only a height by GNSS has a `height_kind`.
    """

    easting: float = NAN
    northing: float = NAN
    height: float = NAN
    fixed: bool = False
    datum: bool = False
    sd_height: float = NAN
    is_benchmark: bool = True
    recorded: float = NAN
    height_kind: HeightKind | None = None

    @property
    def kind_name(self) -> str:
        """The kind of its height as a table has it, which is empty without GNSS."""
        return self.height_kind.value if self.height_kind else ""

    def adopt(self, other: Point) -> bool:
        """Take from `other` what this point lacks, and return whether they contradict each other."""
        apart = math.hypot(other.easting - self.easting, other.northing - self.northing)
        contradicts = apart > _FAR_APART or abs(other.height - self.height) > _FAR_APART
        if math.isnan(self.easting):
            self.easting = other.easting
            self.northing = other.northing
        if math.isnan(self.height) or (other.fixed and not self.fixed):
            self.height = other.height
            self.sd_height = other.sd_height
            self.height_kind = other.height_kind
        if math.isnan(self.recorded):
            self.recorded = other.recorded
        self.fixed |= other.fixed
        self.datum |= other.datum
        return contradicts


class Source(IntEnum):
    """Where a control height comes from, the most trusted first."""

    KEYED_IN = 0  # also the height from which a level's line starts, or on which it closes
    CARRIED = 1  # the instrument may have computed it from the job's own readings, so it confirms nothing
    STAND_IN = 2  # such as 0, typed only because the instrument asks for a height


@dataclass
class Control:
    """A height that the file gives to the point `name`, at that `line`, with its error `sd` if it has one.

    One that `is_result` was computed from the job's own readings, so it checks the reader, and not the job.
    """

    name: str
    height: float
    line: int
    source: Source = Source.KEYED_IN
    file: str = ""
    sd: float = NAN
    is_result: bool = False


@dataclass
class Sight:
    """One pointing of a total station. The zenith distance is as read, in either face.

    `accuracy` is that of the instrument's angles, where the file states it. A sight that `is_orientation`
    has no distance, and only set the horizontal circle. `recorded` is what the instrument computed from it.
    `circle_zero` is the azimuth at which the horizontal circle reads 0; north unless the file says otherwise.
    `as_read` has the file's own value wherever the reader has corrected or derived one of the others.
    """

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
    accuracy: float = NAN
    is_orientation: bool = False
    recorded: Point | None = None
    circle_zero: float = 0.0
    as_read: dict[str, float] = field(default_factory=dict, compare=False)

    def note_as_read(self, **values: float) -> None:
        """Keep these values as the file's own, unless earlier ones are kept. NaN stands for none.

        They are named as the fields are, or are an `elevation`, a `nadir` distance or a stored `rise`.
        """
        self.as_read = values | self.as_read

    @property
    def has_distance(self) -> bool:
        return self.slope_distance > 0 or self.horizontal_distance > 0

    @property
    def first_face_direction(self) -> float:
        """The direction as the first face would read it."""
        return self.direction - math.pi * (self.zenith > math.pi)

    @property
    def slope(self) -> float:
        """The slope distance, from the horizontal one where it was not recorded."""
        if self.slope_distance > 0 or not math.sin(self.zenith):
            return self.slope_distance
        return self.horizontal_distance / abs(math.sin(self.zenith))

    @property
    def across(self) -> float:
        """The horizontal distance."""
        if self.horizontal_distance > 0:
            return self.horizontal_distance
        return self.slope_distance * abs(math.sin(self.zenith))


@dataclass
class Difference:
    """A levelled height difference. `run` numbers the lines, and a `side` shot is not on the line itself.

    `line` is that of the foresight in the file, and `first_line` that of the backsight.
    """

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
    first_line: int = 0
    back_reading: float = NAN
    fore_reading: float = NAN

    @property
    def setups(self) -> float:
        """The number of setups, which is unknown unless the difference comes from a level's readings."""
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
        """The levelled less the known difference, or NaN for a line that does not close."""
        if self.start == self.end and self.setups:
            return self.rise
        return self.start_height + self.rise - self.closing_height


@dataclass
class Namesake:
    """The point `name` had the name of the point `other` in the file, but was left apart from it.

    `difference` is its height less the other's, and NaN where the two cannot be compared.
    """

    name: str
    other: str
    difference: float
    line: int
    file: str


@dataclass
class Survey:
    """What one field file holds, or several together.

    `skipped` lists the line numbers of unused records by reason, `doubts` those of assumptions, and `remarks`
    those that need no attention. A reader leaves a level's records in `level_lines`, which `join_surveys`
    turns into `differences` and `lines`; a setup that ends where it starts is among the `returns` instead.
    `resolution` is the last digit of the level's readings. A field file, unlike Gama's, has no datum. One
    that `has_copies` has lost what another file holds too. `renamed` has today's id of each joined point.
    `k` is the refraction coefficient that the file states. `made_ids` has the name behind each id like 7/2.
    `unit` is the file's unit of lengths, in metres.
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
    control: list[Control] = field(default_factory=list)
    returns: list[Difference] = field(default_factory=list)
    namesakes: list[Namesake] = field(default_factory=list)
    renamed: dict[str, str] = field(default_factory=dict)
    resolution: float = 0.001
    k: float = NAN
    made_ids: dict[str, str] = field(default_factory=dict)
    unit: float = 1.0
    in_decimal_degrees: bool = False

    @property
    def observed(self) -> list[str]:
        """The ids at both ends of every sight and difference."""
        sighted = [name for sight in self.sights for name in (sight.start, sight.end)]
        return sighted + [name for rise in self.differences for name in (rise.start, rise.end)]

    @property
    def has_gnss(self) -> bool:
        return any(point.height_kind for point in self.points.values())

    @property
    def has_observations(self) -> bool:
        return bool(self.sights or self.differences or any(line.setups for line in self.level_lines))

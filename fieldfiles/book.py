"""The book-keeping that all readers share: the present setup, its heights, and the points so far."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import Any, NoReturn

from ..geodesy.constants import FOOT
from ..geodesy.errors import InputError
from .curvature import CurvatureVotes, curvature
from .levels.lines import LevelBook, Shot
from .notes import Note
from .record_values import PassOver, Skip
from .survey import NAN, UNNAMED, Control, Point, Sight, Source, Survey

LEVEL_CHECK = "a test of the level's collimation"
ROUNDING = 0.005  # metres, in a height that a total station recorded
_NEW_AXIS = 0.02  # metres by which the recorded heights jump when the instrument is set up anew


def _or_zero(value: float) -> float:
    return 0.0 if math.isnan(value) else value


class FieldBook:
    """Follows setups and levelling lines through the records of a file."""

    def __init__(self, format_name: str) -> None:
        self.survey = Survey(format_name)
        self.line = 0
        self.station = ""
        self.setups = 0
        self.instrument_height = NAN
        self.target_height = NAN
        self.station_height = NAN
        self.accuracy = NAN
        self.foot = FOOT
        self.level = LevelBook(self.survey.skipped, self.survey.doubts, self.survey.remarks)
        self.is_station_lost = False
        self._is_target_height_lost = False
        self._previous_line = 0
        self._votes = CurvatureVotes()
        self._unused_control: dict[str, Control] = {}
        self._recorded: set[tuple[str, float]] = set()
        self._height_doubts: dict[int, Note] = {}  # a setup's first one stands for all of them
        self._implied_height = NAN  # of a nameless station, by the heights that were recorded from it

    def read(
        self,
        lines: Iterable[str],
        record: Callable[[str], None],
        last_step: Callable[[], None] = lambda: None,
    ) -> Survey:
        """Pass each line that is not empty to `record`, note those that it skips, and do the `last_step`."""
        for self.line, text in enumerate(lines, 1):
            if text := text.strip("\x02\x03\x1a\r\n").rstrip():
                try:
                    record(text)
                except Skip as reason:
                    self._note_unused(reason)
                self._previous_line = self.line
        last_step()
        return self.finish()

    @contextmanager
    def record_at(self, line: int) -> Iterator[None]:
        """Read the record of another `line` than the present one, and note it if it is skipped."""
        present, self.line = self.line, line
        try:
            yield
        except Skip as reason:
            self._note_unused(reason)
        self.line = present

    def _note_unused(self, reason: Skip) -> None:
        if isinstance(reason, PassOver):
            self.remark(Note(f"passed over: {reason}", reason.code))
        else:
            self.survey.skipped[str(reason)].append(self.line)

    def refuse(self, problem: str) -> NoReturn:
        """Stop at a record without which no other can be understood."""
        raise InputError(f"Line {self.line}: {problem}. Mend that line, or export the job again.")

    def finish(self) -> Survey:
        """Return the survey, once all records are read."""
        self.end_level_setup()
        if note := self._votes.note(self.survey.sights):
            self.survey.remarks[note] += []
        self.survey.level_lines = self.level.lines
        for line in self.level.lines:
            if line.start_name and not line.setups and not line.is_marked:  # a list of known heights
                self.line = line.start_record
                self.control(line.start_name, height=line.start_height)
        return self.survey

    def feet(self) -> float:
        """Return the metres in one of the file's feet, and note that it has them."""
        self.survey.in_feet = True
        self.survey.unit = self.foot
        return self.foot

    def remark(self, text: str) -> None:
        """Note something harmless about the present line."""
        self.survey.remarks[text].append(self.line)

    def doubt(self, text: str) -> None:
        """Note an assumption about the present line."""
        self.survey.doubts[text].append(self.line)

    def point(self, name: str, easting: float = NAN, northing: float = NAN, height: float = NAN) -> None:
        """Add a record of coordinates. A point's first ones stand.

        Those of the point that was just measured are the instrument's result. Any others are control.
        """
        if self.was_just_sighted(name) and self.survey.sights[-1].has_distance:
            if easting == northing == height == 0:  # the instrument computed none
                return
            self.survey.sights[-1].recorded = Point(easting, northing, height, recorded=height)
            self._recorded.add((name, height))
            if name != self.station:
                self._adopt(name, Point(easting, northing, height))
        elif name == self.station:
            self.control(name, easting, northing, height, Source.CARRIED)
        else:
            self.control(name, easting, northing, height)

    def control(
        self,
        name: str,
        easting: float = NAN,
        northing: float = NAN,
        height: float = NAN,
        source: Source = Source.KEYED_IN,
    ) -> None:
        """Add the coordinates that the file gives to a point, and that do not come from the last sight.

        Coordinates that are keyed in again before any sight has used them replace the earlier ones.
        """
        if source is Source.KEYED_IN and abs(height) > 0 and name in self._unused_control:
            self.survey.control.remove(self._unused_control.pop(name))
            earlier = self.survey.points[name]
            self.survey.points[name] = Point(easting, northing, height)
            self.survey.points[name].adopt(earlier)
        self._adopt(name, Point(easting, northing, height))
        if math.isnan(height):
            return
        if (name, height) in self._recorded:  # the instrument only recalls its own result
            source = Source.CARRIED
        self.survey.control.append(Control(name, height, self.line, source))
        if source is Source.KEYED_IN and name != self.station:
            self._unused_control[name] = self.survey.control[-1]
        if name == self.station and not self.has_sights():
            self.station_height = height

    def _adopt(self, name: str, point: Point) -> None:
        if not name:
            raise Skip("the point has no id")
        if point.easting == point.northing == 0 and name != self.station:  # a stand-in, and no position
            point = Point(height=point.height or NAN)
        if name in self.survey.points:
            self.survey.points[name].adopt(point)
        else:
            self.survey.points[name] = point

    def has_sights(self) -> bool:
        """Return whether the present setup has a sight yet."""
        return bool(self.survey.sights) and self.survey.sights[-1].set_id == str(self.setups)

    def was_just_sighted(self, name: str) -> bool:
        """Return whether this record or the one before it holds a sight to that point."""
        if not self.survey.sights:
            return False
        last = self.survey.sights[-1]
        return last.end == name and last.line in (self.line, self._previous_line)

    def check_height(self, name: str, recorded: float) -> None:
        """Compare the height that the instrument recorded for a target with what its sight gives."""
        if self.was_just_sighted(name):
            self.compare_height(self.survey.sights[-1], recorded)

    def compare_height(self, sight: Sight, recorded: float) -> None:
        """Warn if a `recorded` height does not follow from this sight of the present setup."""
        marks = _or_zero(sight.instrument_height) - _or_zero(sight.target_height)
        rise = sight.slope * math.cos(sight.zenith) + marks
        if math.isnan(self.station_height) and self.station.startswith(UNNAMED):
            self._follow_nameless_station(sight, recorded - rise)
        computed = self.station_height + rise
        # The instrument may or may not have allowed for curvature and refraction.
        most = curvature(sight.across, k=0)
        self._votes.add(sight, recorded - computed)
        if abs(recorded - computed - most / 2) > ROUNDING + most / 2:
            note = Note(
                f"the instrument recorded '{sight.end}' at {recorded:.3f} m, "
                f"but the sight from '{sight.start}' gives {computed + curvature(sight.across):.3f} m",
                "recorded_height",
                "Check the instrument and target heights.",
            )
            self.doubt(self._height_doubts.setdefault(self.setups, note))

    def _follow_nameless_station(self, sight: Sight, implied_height: float) -> None:
        """Start a new setup at this sight, if its recorded height shows that the instrument has moved."""
        if abs(implied_height - self._implied_height) > _NEW_AXIS + curvature(sight.across, k=0):
            text = "the recorded heights jump, so the instrument is taken to stand on another station"
            self.remark(Note(text, "station_moved"))
            self.setup(self.next_nameless(), self.instrument_height)
            sight.start = self.station
            sight.set_id = str(self.setups)
        if not math.isnan(implied_height):
            self._implied_height = implied_height

    def next_nameless(self) -> str:
        """Return an id for a station that has no name."""
        return f"{UNNAMED}{self.setups + 1}"

    def angle_from_rise(self, values: dict[str, float], rise: float) -> None:
        """Give a sight's `values` the zenith distance that yields a stored `rise` from axis to target."""
        level = values["horizontal_distance"]
        if not level > 0 and values["slope_distance"] > abs(rise):
            level = math.sqrt(values["slope_distance"] ** 2 - rise**2)
        if level > 0:
            values["zenith"] = math.atan2(level, rise - curvature(level))
            values["stored_rise"] = rise
            text = "the zenith distance comes from the stored height difference, with k = 0.13"
            self.remark(Note(text, "angle_from_rise"))
        else:
            text = "a stored height difference has no distance, so it is not used"
            self.doubt(Note(text, "rise_without_distance"))

    def setup(self, station: str, instrument_height: float = NAN) -> None:
        """Start a new set of sights at `station`."""
        self._adopt(station, Point())
        self.station = station
        self.is_station_lost = False
        self.setups += 1
        self.instrument_height = instrument_height
        self.station_height = self.survey.points[station].height
        self._implied_height = NAN

    def lose_station(self, reason: str = "this may be a station record") -> None:
        """Keep the sights that follow a damaged station record apart from those before it."""
        self.setup(self.next_nameless())
        self.is_station_lost = True
        note = Note(
            f"{reason}, so the sights from here on are taken from '{self.station}'",
            "station_lost",
            "Mend the line, or export the file again.",
        )
        self.doubt(note)

    def lose_target_height(self) -> None:
        """Let the sights that follow a damaged record of a target height give no height, until the next."""
        self.target_height = NAN
        self._is_target_height_lost = True

    def state_k(self, k: float) -> None:
        """Note the refraction coefficient that the file states. The first one stands."""
        if math.isnan(self.survey.k):
            self.survey.k = k
        elif k != self.survey.k:
            text = f"the file changes k to {k:g}, but all its sights get the first one, {self.survey.k:g}"
            self.doubt(Note(text, "k_changes", "Set K, or let REFRACTION estimate it."))

    def sight(self, target: str, **values: float) -> None:
        """Add a sight from the present station; `values` are fields of `Sight`, or from `angle_from_rise`."""
        if all(map(math.isnan, values.values())):
            raise Skip("the record has no angle and no distance")
        if not self.station:
            text = f"no station record comes before the first sights, so their station is called {UNNAMED}"
            self.remark(Note(text, "station_unnamed"))
            self.setup(UNNAMED, self.instrument_height)
        self._adopt(target, Point())
        for used in (self.station, target):
            self._unused_control.pop(used, None)
        for name in ("slope_distance", "horizontal_distance"):  # instruments write 0 for no distance
            values[name] = values[name] if values.get(name, 0) > 0 else NAN
        stored_rise = values.pop("stored_rise", NAN)
        fields: dict[str, Any] = {
            "instrument_height": self.instrument_height,
            "target_height": self.target_height,
            "accuracy": self.accuracy,
            **values,
        }
        sight = Sight(self.station, target, str(self.setups), self.line, **fields)
        self.survey.sights.append(sight)
        if not math.isnan(stored_rise):
            self.note_stored_rise(stored_rise)
        if self._is_target_height_lost and math.isnan(sight.target_height):
            self.deny_height(sight, "its target height is not known")

    def note_elevation(self, elevation: float) -> None:
        """Note that the file has this elevation angle in place of the last sight's zenith distance."""
        self.survey.sights[-1].as_read.update(zenith=NAN, elevation=elevation)

    def note_stored_rise(self, rise: float) -> None:
        """Note that the file has this height difference in place of the last sight's zenith distance."""
        self.survey.sights[-1].as_read.update(zenith=NAN, rise=rise)

    def deny_height(self, sight: Sight, reason: str) -> None:
        """Keep only a sight's direction and horizontal distance, since it would give a wrong height."""
        if sight.has_distance and not math.isnan(sight.zenith):
            remedy = "Mend the file, or export it again."
            self.doubt(Note(f"a sight gives no height, because {reason}", "sight_without_height", remedy))
        sight.note_as_read(
            zenith=sight.zenith,
            slope_distance=sight.slope_distance,
            horizontal_distance=sight.horizontal_distance,
        )
        sight.horizontal_distance = sight.across
        if sight.zenith > math.pi:
            sight.direction = (sight.direction + math.pi) % math.tau
        sight.zenith = sight.slope_distance = NAN

    def staff(self, back: bool, name: str, reading: float, distance: float, slot: object) -> None:
        """Add a backsight or foresight. `slot` tells the readings of a setup apart, or is None."""
        if math.isnan(reading):
            raise Skip("the staff reading is empty")
        self.level.staff(back, Shot(name, reading, distance, self.line), slot)

    def side_shot(self, name: str, reading: float, distance: float) -> None:
        """Add a difference from the last backsight to a point beside the line."""
        if math.isnan(reading) or not self.level.side_shot(Shot(name, reading, distance, self.line)):
            raise Skip("an intermediate sight has no backsight or no reading")

    def level_height(self, name: str, height: float, is_result: bool = False) -> None:
        """Add the level's result for the point just sighted, or else the height at which a line starts."""
        self.level.height(name, height, is_result, self.line)

    def end_level_setup(self) -> None:
        """Close the setup whose staff readings have come so far."""
        self.level.end_setup()

    def start_level_line(self) -> None:
        """Begin a new line with the setups that follow."""
        self.level.start_line()

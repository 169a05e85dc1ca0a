"""A level's records as lines of setups, before it is decided which points are the same. In metres."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from statistics import fmean

from ..notes import Note


@dataclass
class Shot:
    """A staff reading. `record` is its line in the file, and `recorded` the height that the level gave it.

    Where the staff was read twice, `change` is the second reading less the first. A backsight or foresight
    is the mean of its single `readings`.
    """

    name: str
    reading: float
    distance: float
    record: int
    recorded: float = math.nan
    change: float = 0.0
    readings: list[Shot] = field(default_factory=list, compare=False)


@dataclass
class Setup:
    """One stand of the level. It lacks `fore` if it served only its `sides`.

    With `follows_gap`, the setup before it is lost.
    """

    back: Shot
    fore: Shot | None
    sides: list[Shot]
    follows_gap: bool = False

    @property
    def shots(self) -> list[Shot]:
        return [self.back, *self.sides, *filter(None, [self.fore])]


@dataclass
class LevelLine:
    """A level's line. It `is_marked` if the file itself starts it. `closing_height` is known at its end.

    `recorded_rise` is the level's own sum. A line that `goes_on` continues one that the file does not hold.
    A closure record names the point that the line `closes_on`, and the `tolerance` that was set in the level.
    `start_record` and `closing_record` are the lines of the file that have the two heights.
    """

    is_marked: bool = False
    start_name: str = ""
    start_height: float = math.nan
    closing_height: float = math.nan
    recorded_rise: float = math.nan
    goes_on: bool = False
    was_resumed: bool = False
    setups: list[Setup] = field(default_factory=list)
    closes_on: str = ""
    tolerance: float = math.nan
    start_record: int = 0
    closing_record: int = 0

    @property
    def end(self) -> Shot | None:
        return next((each.fore for each in reversed(self.setups) if each.fore), None)


def _mean(shots: list[Shot]) -> Shot:
    """Return the mean of a setup's readings of one staff."""
    first = shots[0]
    distances = [shot.distance for shot in shots if shot.distance > 0]  # 0 stands for no distance
    distance = fmean(distances) if distances else math.nan
    reading = fmean([shot.reading for shot in shots])
    return Shot(
        first.name, reading, distance, first.record, change=shots[-1].reading - first.reading, readings=shots
    )


class LevelBook:
    """Gathers staff readings into `lines`. It lists records by reason in the three dictionaries."""

    def __init__(
        self, skipped: dict[str, list[int]], doubts: dict[str, list[int]], remarks: dict[str, list[int]]
    ) -> None:
        self.lines = [LevelLine()]
        self._skipped = skipped
        self._doubts = doubts
        self._remarks = remarks
        self._backs: dict[object, Shot] = {}
        self._fores: dict[object, Shot] = {}
        self._sides: list[Shot] = []
        self._readings_per_staff: int | None = None
        self._awaiting_height: Shot | None = None
        self._has_gap = False

    @property
    def line(self) -> LevelLine:
        return self.lines[-1]

    def start_line(self, is_marked: bool = True, readings_per_staff: int | None = None) -> None:
        """Begin a line. `readings_per_staff` is 1 for BF and 2 for BFFB, where the file tells."""
        self.end_setup()
        self.lines.append(LevelLine(is_marked))
        self._readings_per_staff = readings_per_staff
        self._awaiting_height = None
        self._has_gap = False

    def resume(self, line: LevelLine, readings_per_staff: int | None) -> None:
        """Add the setups that follow to this earlier line."""
        self.start_line(readings_per_staff=readings_per_staff)
        self.lines = [each for each in self.lines[:-1] if each is not line] + [line]
        line.was_resumed = True

    def staff(self, is_back: bool, shot: Shot, slot: object = None) -> None:
        """Add a backsight or foresight. `slot` tells a staff's first reading from its second, or is None."""
        if self._starts_setup(is_back, shot.name, slot):
            self.end_setup()
        readings = self._backs if is_back else self._fores
        if slot in readings:
            note = Note("a staff was read again, and the later reading stands", "reading_repeated")
            self._remarks[note].append(shot.record)
        readings[shot.record if slot is None else slot] = shot
        self._awaiting_height = None

    def _starts_setup(self, is_back: bool, name: str, slot: object) -> bool:
        readings = self._backs if is_back else self._fores
        if not readings:
            return False
        if any(each.name != name for each in readings.values()):
            return True
        count = min(len(self._backs), len(self._fores))
        if not count:
            return bool(self._sides)
        if slot is not None:
            return slot in readings
        return self._readings_per_staff is not None and count >= self._readings_per_staff

    def side_shot(self, shot: Shot) -> bool:
        """Add an intermediate sight to the last backsight, and return False if there is none."""
        if self._backs:
            self._sides.append(shot)
        elif self.line.setups and not self._has_gap and not self._fores:
            self.line.setups[-1].sides.append(shot)
        else:
            return False
        shot.distance = shot.distance if shot.distance > 0 else math.nan
        self._awaiting_height = shot
        return True

    def end_setup(self) -> None:
        """Close the setup whose readings have come so far."""
        backs = list(self._backs.values())
        fores = list(self._fores.values())
        if backs and (fores or self._sides):
            fore = _mean(fores) if fores else None
            self.line.setups.append(Setup(_mean(backs), fore, self._sides, self._has_gap))
            self._awaiting_height = self._awaiting_height or fore
            self._readings_per_staff = self._readings_per_staff or len(fores) or None
            self._has_gap = False
        elif backs or fores:
            reason = "a level setup lacks its backsight or foresight"
            self._skipped[reason] += dict.fromkeys(each.record for each in backs + fores)
            self._has_gap = True
        self._backs = {}
        self._fores = {}
        self._sides = []

    def height(self, name: str, height: float, is_result: bool = False, record: int = 0) -> None:
        """Add the level's result for the point just sighted, or else the height at which a line starts."""
        side = self._awaiting_height
        if side is not None and side.name == name and self._backs:  # the setup goes on after a side shot
            side.recorded = height
            self._awaiting_height = None
            return
        self._awaiting_height = None if self._fores else side
        self.end_setup()
        shot = self._awaiting_height
        self._awaiting_height = None
        if shot is not None and (is_result or shot.name == name):
            shot.recorded = height
        elif not is_result and not self._has_gap and not self._repeats_end(name, height):
            self.start_height(name, height, record)

    def _repeats_end(self, name: str, height: float) -> bool:
        end = self.line.end
        return end is not None and end.name == name and end.recorded == height

    def start_height(self, name: str, height: float, record: int = 0) -> None:
        """Start a line at this point, unless one has only just been started."""
        self.end_setup()
        if self.line.setups or not math.isnan(self.line.start_height):
            self.start_line(False, self._readings_per_staff)
        self.line.start_name = name
        self.line.start_height = height
        self.line.start_record = record

    def last_levelled(self) -> LevelLine:
        """Return the line to which a closing record belongs, be that before or after the mark of its end."""
        self.end_setup()
        levelled = (each for each in reversed(self.lines) if each.setups)
        return next(levelled, self.line)

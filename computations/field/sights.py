"""A job's pointings as one observation for each sight, with the checks of their faces and rounds."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...fieldfiles.survey import Sight
from ...geodesy.arrays import Array, fill, groups, number_keys
from ...geodesy.constants import ARCSECOND, MEAN_RADIUS, STANDARD_K
from ...geodesy.heighting.formulas import SightGeometry
from ...geodesy.heighting.lines import LineDistances
from ...geodesy.heighting.rounds import (
    LEAST_DOF,
    Pointings,
    Rounds,
    SightMeans,
    rounds_of,
    scatter_of,
    sight_means,
    wrong_rounds,
)
from ...geodesy.heighting.setups import Arcs, Setups, complete
from ...geodesy.means import Estimate, weighted_means
from ...geodesy.numbering import number_rows
from ...geodesy.terrain.rays import SHORTEST_SIGHT
from .decisions import LeftOut, line_key
from .points import JobPoints

USER, FILE, SCATTER, DEFAULT = ACCURACY_SOURCES = ("user", "file", "scatter", "default")
_FINEST = 0.5 * ARCSECOND  # that the scatter is believed to be, since no instrument points better


@dataclass(frozen=True)
class Accuracy:
    """The usual error of one pointing in radians, and which of ACCURACY_SOURCES gave it.

    `scatter` is that error as the job's faces and rounds show it, or NaN if they are too few.
    """

    sd: float
    source: str
    scatter: float


@dataclass(frozen=True)
class SightSettings:
    """`sd_zenith` is the user's error of one pointing and `usual_sd_zenith` the default, in radians.

    The others are errors in metres: of a distance, of a height above a mark, and of any height difference.
    """

    sd_zenith: float | None
    usual_sd_zenith: float
    sd_distance: float
    sd_mark: float
    sd_floor: float


def _setups(records: Sequence[Sight]) -> Array:
    """Number the setups. A set in one face belongs to the station's set before it, if that had the other."""
    own_set, keys = number_keys((sight.set_id, sight.start) for sight in records)
    is_second = np.array([sight.zenith > np.pi for sight in records])
    second_share = np.bincount(own_set, is_second) / np.bincount(own_set)
    setup = np.arange(len(keys))
    waiting: dict[str, int] = {}
    for number, (_, station) in enumerate(keys):
        before = waiting.pop(station, None)
        if before is not None and {second_share[before], second_share[number]} == {0, 1}:
            setup[number] = before
        else:
            waiting[station] = number
    return number_rows(setup[own_set]).number


class JobSights:
    """The sights of a job. A sight is all pointings from one setup to one target, with the same heights.

    The sights of one `kin` differ only in their setup. Arrays are per sight, in metres and radians.
    The pointings that are left out form sights of their own, and so do those that only set the circle.
    """

    def __init__(self, points: JobPoints, left_out: LeftOut, settings: SightSettings) -> None:
        self.points = points
        self.settings = settings
        self.records = [sight for sight in points.survey.sights if np.isfinite(sight.zenith)]
        start = points.numbers(sight.start for sight in self.records)
        end = points.numbers(sight.end for sight in self.records)
        line = self._of_records("line").astype(np.int64)
        file, files = number_keys(sight.file for sight in self.records)
        is_left_out = left_out.mask(start, end, np.array(files, dtype=str)[file], line, line)
        is_orientation = self._of_records("is_orientation") == 1
        instrument = fill(self._of_records("instrument_height"), 0)
        target = fill(self._of_records("target_height"), 0)

        setup = _setups(self.records)
        numbering = number_rows(file, setup, end, instrument, target, is_left_out, is_orientation)
        first = self._first = numbering.first
        self.start = start[first]
        self.end = end[first]
        self.file_number = file[first]
        self.file = np.array(files, dtype=str)[self.file_number]
        self.line = line[first]
        self.setup = setup[first]
        self.kin = number_rows(self.start, self.end, instrument[first], target[first]).number
        self.is_left_out = is_left_out[first]
        self.is_orientation = is_orientation[first]
        self.setups = Setups(
            self.start, self.end, instrument[first], target[first], np.full(len(first), MEAN_RADIUS)
        )
        in_use = ~is_left_out & ~is_orientation
        self.pointings = Pointings(
            numbering.number, file, self._of_records("zenith"), self._of_records("slope"), in_use
        )

    def __len__(self) -> int:
        return len(self.start)

    def _of_records(self, attribute: str) -> Array:
        return np.array([getattr(sight, attribute) for sight in self.records], dtype=float)

    @cached_property
    def rounds(self) -> Rounds:
        return rounds_of(self.pointings)

    @cached_property
    def _stated_sd(self) -> Array:
        """Per pointing: its error as the file states it, or NaN."""
        stated = fill(self._of_records("sd_zenith"), self._of_records("accuracy"))
        return np.where(stated > 0, stated, np.nan)

    @cached_property
    def _unstated(self) -> Accuracy:
        """The accuracy of the pointings for which neither the user nor the file states one."""
        scatter, dof = scatter_of(self.rounds, np.logical_or(*self._suspect_rounds))
        if dof < LEAST_DOF:
            return Accuracy(self.settings.usual_sd_zenith, DEFAULT, np.nan)
        return Accuracy(max(scatter, _FINEST), SCATTER, scatter)

    @cached_property
    def accuracy(self) -> Accuracy:
        """The user's accuracy, else the file's, else that from the scatter or the default."""
        scatter = self._unstated.scatter
        if self.settings.sd_zenith is not None:
            return Accuracy(self.settings.sd_zenith, USER, scatter)
        if np.isfinite(self._stated_sd).mean() >= 0.5:
            return Accuracy(float(np.nanmedian(self._stated_sd)), FILE, scatter)
        return self._unstated

    def _sd_pointing(self, unstated: float) -> Array:
        """Return the error of one pointing in each round, which is `unstated` where nobody states it."""
        if self.settings.sd_zenith is not None:
            return np.full(len(self.rounds.sight), self.settings.sd_zenith)
        return fill(self._stated_sd, unstated)[self.rounds.first]

    @property
    def sd_of_pointings(self) -> Array:
        """Per pointing: the error with which it is adjusted."""
        sd = np.empty(len(self.records))
        sd[self.rounds.first] = sd[self.rounds.second] = self._sd_pointing(self._unstated.sd)
        return sd

    @cached_property
    def wrong_rounds(self) -> tuple[Array, Array]:
        """Per round: whether it has a wrong face, and whether it disagrees with its sight's other rounds.

        A suspect is cleared if it fits the accuracy that the job's other rounds show.
        """
        if self._unstated.sd <= self.settings.usual_sd_zenith:
            return self._suspect_rounds
        sd_pointing = self._sd_pointing(self._unstated.sd)
        still_wrong = np.logical_or(*wrong_rounds(self.rounds, sd_pointing, self.settings.sd_floor, False))
        has_wrong_face, is_stray = self._suspect_rounds
        return has_wrong_face & still_wrong, is_stray & still_wrong

    @cached_property
    def _suspect_rounds(self) -> tuple[Array, Array]:
        """The same before the job's own scatter is known, and with the usual accuracy in its place."""
        sd_pointing = self._sd_pointing(self.settings.usual_sd_zenith)
        is_guess = self.settings.sd_zenith is None and np.isnan(self._stated_sd).any()
        return wrong_rounds(self.rounds, sd_pointing, self.settings.sd_floor, bool(is_guess))

    @cached_property
    def means(self) -> SightMeans:
        sd_pointing = self._sd_pointing(self._unstated.sd)
        return sight_means(self.pointings, self.rounds, sd_pointing, np.logical_or(*self.wrong_rounds))

    @cached_property
    def sd_distance(self) -> Array:
        stated = weighted_means(self.pointings.sight, self._of_records("sd_distance")).mean
        return fill(stated, self.settings.sd_distance)

    @cached_property
    def geometry(self) -> SightGeometry:
        """A sight without a distance has that of its line, or else that between the files' coordinates."""
        slope = Estimate(self.means.slope, self.sd_distance)
        places = self.points.file_places
        between = np.abs(places[self.end] - places[self.start])
        between = np.where(between > SHORTEST_SIGHT, between, np.nan)
        nothing = np.full(len(self), np.nan)
        arcs = Arcs.best_of(nothing, self._lone_horizontal_distances(), between, is_georeferenced=False)
        return complete(self.setups, self.means.zenith, slope, arcs, self._lone_slope_distances()).geometry

    @cached_property
    def rough_rise(self) -> Array:
        """The height difference with the usual k; NaN for a sight that has no distance or is impossible."""
        return self.geometry.height_difference(STANDARD_K)

    @cached_property
    def across(self) -> Array:
        """The horizontal distance."""
        return self.geometry.chord(STANDARD_K) * np.sin(self.geometry.zenith)

    @cached_property
    def azimuth(self) -> Array:
        """The direction on the grid of the points' places, or NaN."""
        step = self.points.places[self.end] - self.points.places[self.start]
        return np.arctan2(step.real, step.imag)

    @cached_property
    def lone_distances(self) -> list[Sight]:
        """The records that have a distance, but no zenith distance."""
        return [sight for sight in self.points.survey.sights if np.isnan(sight.zenith) and sight.has_distance]

    def _of_lines(self, records: Sequence[Sight], distances: Sequence[float]) -> LineDistances:
        start = self.points.numbers(sight.start for sight in records)
        end = self.points.numbers(sight.end for sight in records)
        sd = np.full(len(records), self.settings.sd_distance)
        return LineDistances.of(start, end, np.array(distances, dtype=float), sd)

    def _lone_horizontal_distances(self) -> Array:
        """Return the horizontal distance that some record without an angle gives to each sight's line."""
        lone = self.lone_distances
        return (
            self._of_lines(lone, [sight.horizontal_distance for sight in lone])
            .between(self.start, self.end)
            .value
        )

    def _lone_slope_distances(self) -> LineDistances:
        """Return the slope distances without an angle that run parallel to the line between their marks."""
        lone = [
            sight
            for sight in self.lone_distances
            if not abs(sight.instrument_height - sight.target_height) > 0
        ]
        return self._of_lines(lone, [sight.slope_distance for sight in lone])

    @cached_property
    def _records_of_sights(self) -> list[Array]:
        return groups(self.pointings.sight)

    def lines_of(self, sight: int) -> list[int]:
        """Return the lines of its file on which a sight's pointings stand."""
        return list(dict.fromkeys(self.records[row].line for row in self._records_of_sights[sight]))

    def key(self, sight: int) -> str:
        """Return the entries of LEAVE_OUT that leave out just this sight."""
        return ";".join(line_key(self.file[sight], line) for line in self.lines_of(sight))

    def label(self, sight: int) -> str:
        return f"{self.points.names[self.start[sight]]} → {self.points.names[self.end[sight]]}"

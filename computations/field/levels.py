"""A job's levelled differences, corrected and with their errors."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...fieldfiles.survey import Difference
from ...geodesy.adjustment.height_inputs import Differences
from ...geodesy.adjustment.weights import levelling_error
from ...geodesy.arrays import Array, fill
from ...geodesy.constants import ARCSECOND
from ...geodesy.levelling.staves import collimation_correction, rod_correction
from ..levelling.setups import Calibration
from .decisions import LeftOut, line_key
from .points import JobPoints

_PPM = 1e-6
_LEAST_SD = 0.0001  # metres, of a setup however short


@dataclass(frozen=True)
class LevelSettings:
    """The errors in metres of 1 km of levelling and of a setup without lengths, and the calibration."""

    sd_kilometre: float
    sd_setup: float
    calibration: Calibration


class JobLevels:
    """A level's setups and side shots, and the ready differences of a file. Arrays are per row, in metres.

    A row that `is_return` ends where it starts.
    """

    def __init__(self, points: JobPoints, left_out: LeftOut, settings: LevelSettings) -> None:
        survey = points.survey
        self.points = points
        self.records: list[Difference] = [*survey.differences, *survey.returns]
        self.start = points.numbers(record.start for record in self.records)
        self.end = points.numbers(record.end for record in self.records)
        self.file = np.array([record.file for record in self.records], dtype=str)
        self.line = self.values("line").astype(np.int64)
        self.run = self.values("run").astype(np.int64)
        self.length = np.where(self.values("length") > 0, self.values("length"), np.nan)
        self.setups = self.values("setups")
        self.is_side = self.values("side") == 1
        self.is_return = self.start == self.end
        self.imbalance = self.values("back_distance") - self.values("fore_distance")
        # A side shot shares its backsight with the line, so only its own reading names it.
        first_line = np.where(self.is_side, self.line, self.values("first_line").astype(np.int64))
        self.is_left_out = left_out.mask(self.start, self.end, self.file, first_line, self.line)
        self.rise = self._corrected(settings.calibration)
        by_length = np.maximum(levelling_error(self.length, settings.sd_kilometre), _LEAST_SD)
        stated = self.values("sd")
        self.sd = np.where(stated > 0, stated, fill(by_length, settings.sd_setup))

    def __len__(self) -> int:
        return len(self.records)

    def values(self, attribute: str) -> Array:
        """Return an attribute of the survey's `Difference` for every row."""
        return np.array([getattr(record, attribute) for record in self.records], dtype=float)

    def _corrected(self, calibration: Calibration) -> Array:
        """Return the differences with the corrections for the staves and the collimation."""
        rise = self.values("rise")
        temperature = calibration.temperature
        warming = 0.0 if temperature is None else temperature - calibration.standard_temperature
        scale = _PPM * calibration.scale
        of_staves = rod_correction(rise, scale, _PPM * calibration.expansion, np.full(len(rise), warming))
        of_collimation = collimation_correction(fill(self.imbalance, 0), ARCSECOND * calibration.collimation)
        return rise + of_staves + of_collimation

    @property
    def is_on_line(self) -> Array:
        """Which rows are in use and lead along a line to another point."""
        return ~self.is_left_out & ~self.is_side & ~self.is_return

    def differences(self, rows: Array) -> Differences:
        return Differences(self.start[rows], self.end[rows], self.rise[rows], self.sd[rows])

    def key(self, row: int) -> str:
        """Return the entry of LEAVE_OUT that leaves out just this row."""
        return line_key(self.file[row], self.line[row])

    def label(self, row: int) -> str:
        return f"{self.points.names[self.start[row]]} → {self.points.names[self.end[row]]}"

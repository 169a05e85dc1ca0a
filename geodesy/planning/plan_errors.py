"""The errors that planned lines will give, by the design that the pre-analysis uses. Lengths are metres."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..adjustment.connections import parts_of
from ..adjustment.heights import Datum
from ..adjustment.refraction_models import RefractionModel
from ..adjustment.unknown_deflections import UnknownDeflections
from ..arrays import Array, fill
from ..constants import ARCSECOND
from ..heighting.formulas import SightErrors
from ..heighting.setups import Setups
from ..positions import Positions
from .design import Design, Layout
from .network_plan import Settings

REFRACTION = "mixed"


@dataclass(frozen=True)
class Marks:
    """Per station: the mark's `height`, its `mast`, whether it is `fixed`, and if so within which `sd`."""

    positions: Positions
    height: Array
    mast: Array
    fixed: Array
    sd: Array

    def __len__(self) -> int:
        return len(self.height)

    @property
    def top(self) -> Array:
        """The height on which instrument and target stand."""
        return np.asarray(self.height + self.mast)

    @property
    def is_free(self) -> bool:
        return not self.fixed.any()

    def datum(self) -> Datum:
        """Return the datum of the fixed stations. A network without any keeps its mean height."""
        height = fill(self.height, 0)
        if self.is_free:
            return Datum(height, np.ones(len(self), dtype=bool), free=True)
        return Datum(height, self.fixed, self.sd)


@dataclass(frozen=True)
class Rounds:
    """Per zenith distance to observe: its stations, its `line`, and its round from 1. Sorted by set."""

    start: Array
    end: Array
    line: Array
    number: Array

    @classmethod
    def of(cls, start: Array, end: Array, rounds: int) -> Rounds:
        """List the lines from the stations `start` to `end` both ways, in each of so many `rounds`."""
        observer = np.tile(np.r_[start, end], rounds)
        target = np.tile(np.r_[end, start], rounds)
        line = np.tile(np.arange(len(start)), 2 * rounds)
        number = np.repeat(np.arange(rounds) + 1, 2 * len(start))
        order = np.lexsort((target, number, observer))
        return cls(observer[order], target[order], line[order], number[order])


def laplacian(count: int, start: Array, end: Array, weight: Array) -> Array:
    """Return the normal matrix of height differences from `start` to `end` among `count` stations.

    Each has its `weight`.
    """
    matrix = np.zeros((count, count))
    np.add.at(matrix, (start, end), -weight)
    matrix = matrix + matrix.T
    return np.asarray(matrix - np.diag(matrix.sum(axis=1)))


def unchecked_lines(fixed: Array, start: Array, end: Array) -> Array:
    """Mark the lines from `start` to `end` that lie on no loop and no way between `fixed` stations.

    With unit weights, only such a line's adjusted variance stays 1; any other's is at most 1 - 1/stations.
    """
    count = len(fixed)
    node = np.where(fixed, fixed.argmax(), np.arange(count))  # the fixed stations act as one
    first = node[start]
    second = node[end]
    _, held = np.unique(parts_of(first, second, count), return_index=True)
    normal = laplacian(count, first, second, np.ones(len(start)))
    normal[held, held] += 1
    covariance = np.linalg.inv(normal)
    variance = covariance[first, first] + covariance[second, second] - 2 * covariance[first, second]
    return np.asarray(variance > 1 - 0.5 / count)


def _design(marks: Marks, sights: Rounds, settings: Settings) -> Design:
    """Build the pre-analysis's design for these sights, under the mixed model of refraction."""
    count = len(sights.start)
    nothing = sights.start[:0]
    layout = Layout.of((sights.start, sights.end), np.zeros(count, dtype=bool), (nothing, nothing), False)
    arcs, azimuth = marks.positions.between(sights.start, sights.end)
    rules = settings.rules
    instrument = rules.instrument_height + marks.mast[sights.start]
    target = rules.target_height + marks.mast[sights.end]
    setups = Setups(sights.start, sights.end, instrument, target, radius=np.full(count, np.nan))
    errors = SightErrors(
        angle=np.full(count, settings.sd_zenith * ARCSECOND),
        distance=np.full(count, settings.sd_distance),
        marks=setups.mark_error(settings.sd_mark),
    )
    deflections = UnknownDeflections(
        settings.unknown_deflection * ARCSECOND, azimuth, np.ones(count, dtype=bool)
    )
    return Design(
        ids=[str(station) for station in range(len(marks))],
        datum=marks.datum(),
        layout=layout,
        geometry=layout.geometry(marks.positions, marks.height, arcs),
        errors=errors,
        set_id=sights.number.astype(str),
        equivalent_height=np.full(count, np.nan),
        refraction=RefractionModel(REFRACTION, rules.k),
        setups=setups,
        sd_mark=settings.sd_mark,
        deflections=deflections if deflections.are_carried else None,
    )


def predict(marks: Marks, start: Array, end: Array, settings: Settings) -> Array:
    """Predict each height's standard deviation in metres; NaN for a detached station.

    The lines run from `start` to `end` among the `marks`, and are observed as the `settings` say.
    """
    reaches_datum = marks.is_free or marks.fixed[np.r_[start, end]].any()
    if not len(start) or not reaches_datum:
        return np.where(marks.fixed, fill(marks.sd, 0), np.nan)
    sights = Rounds.of(start, end, settings.rounds)
    design = _design(marks, sights, settings)
    return design.prospect(design.chosen([]), 0.001).sd_height

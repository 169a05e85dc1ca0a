"""Brings all epochs into one datum: the mean of the reference marks that held.

Each mark has a base: its height in the first epoch that connects it to a reference. Marks whose bases are
connected share a frame. A later epoch is shifted onto each frame by a tie, which is the mean change of that
frame's stable references. Every shift is a linear function of the epochs' heights, so its covariance with
each of them is carried along exactly.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..arrays import Array, groups
from ..progress import Progress
from .congruence import Congruence, find_stable
from .epoch import Epoch

NONE = -1


@dataclass(frozen=True)
class Tie:
    """The shift of one part of an `epoch` onto a `frame`, from the `congruence` of the marks `candidates`.

    By the epochs' numbers, `levers` has the shift's derivative by each height, and `covariances` its
    covariance with each height.
    """

    epoch: int
    frame: int
    candidates: Array
    congruence: Congruence
    levers: dict[int, Array]
    covariances: dict[int, Array]

    @property
    def stable(self) -> Array:
        """The marks that held."""
        return self.candidates[self.congruence.stable]

    def covariance_with(self, other: Tie) -> float:
        """Return the covariance of the two shifts, in m²."""
        shared = self.levers.keys() & other.levers.keys()
        return float(sum(self.levers[epoch] @ other.covariances[epoch] for epoch in shared))


class TiedEpochs:
    """The `epochs` in the datum of those marks among `is_reference` that held.

    `height` [epochs, marks] is NaN where a mark was not measured, or not connected to a reference of its
    frame. `tie` has the number among `ties` by which it was shifted, or NONE. `base` is each mark's first
    epoch with a height, or NONE. A tie tests at most `most_candidates` marks, spread evenly over the list.
    """

    def __init__(
        self,
        epochs: Sequence[Epoch],
        is_reference: Array,
        critical: float,
        most_candidates: int,
        progress: Progress,
    ) -> None:
        self._epochs = epochs
        self._is_reference = is_reference
        self._critical = critical
        self._most_candidates = most_candidates
        shape = len(epochs), len(is_reference)
        self.height = np.full(shape, np.nan)
        self.tie = np.full(shape, NONE, dtype=np.int64)
        self.ties: list[Tie] = []
        self.base = np.full(len(is_reference), NONE, dtype=np.int64)
        self._frame = np.full(len(is_reference), NONE, dtype=np.int64)
        for number, epoch in enumerate(epochs):
            progress.update(number / len(epochs))
            measured = np.flatnonzero(np.isfinite(epoch.height))
            for part in groups(epoch.part[measured]):
                self._add_part(number, measured[part])

    def _add_part(self, epoch: int, marks: Array) -> None:
        """Tie the connected `marks` of an epoch to their frames. New marks join the best tied frame."""
        frame = self._frame[marks]
        new = marks[frame == NONE]
        references = marks[self._is_reference[marks] & (frame != NONE)]
        by_frame = sorted(groups(self._frame[references]), key=len, reverse=True)
        for rank, members in enumerate(by_frame):
            candidates = references[members]
            own_frame = self._frame[candidates[0]]
            if not rank:
                self._frame[new], self.base[new] = own_frame, epoch
            self._add_tie(epoch, marks[self._frame[marks] == own_frame], candidates)
        if not by_frame and self._is_reference[new].any():
            self._frame[new], self.base[new] = self._frame.max() + 1, epoch
            self.height[epoch, new] = self._epochs[epoch].height[new]

    def _add_tie(self, epoch: int, marks: Array, candidates: Array) -> None:
        """Test the `candidates` of one frame, and shift its `marks` by the mean change of the stable ones."""
        if len(candidates) > self._most_candidates:
            candidates = candidates[np.linspace(0, len(candidates) - 1, self._most_candidates).astype(int)]
        height = self._epochs[epoch].height
        change = height[candidates] - self.height[self.base[candidates], candidates]
        levers = self._levers_of_changes(epoch, candidates)
        products = {number: self._epochs[number].covariance_times(lever) for number, lever in levers.items()}
        covariance = np.sum([levers[number].T @ products[number] for number in levers], axis=0)
        congruence = find_stable(change, covariance, self._critical)

        share = congruence.share
        self.height[epoch, marks] = height[marks] - share @ change
        self.tie[epoch, marks] = len(self.ties)
        of_shift = {number: lever @ share for number, lever in levers.items()}
        with_shift = {number: product @ share for number, product in products.items()}
        self.ties.append(Tie(epoch, self._frame[candidates[0]], candidates, congruence, of_shift, with_shift))

    def _levers_of_changes(self, epoch: int, candidates: Array) -> dict[int, Array]:
        """Return the derivatives [marks, candidates] of the candidates' changes by each epoch's heights."""
        levers: dict[int, Array] = defaultdict(lambda: np.zeros((len(self.base), len(candidates))))
        for column, mark in enumerate(candidates.tolist()):
            base = int(self.base[mark])
            levers[epoch][mark, column] += 1
            levers[base][mark, column] -= 1
            if self.tie[base, mark] != NONE:
                for number, lever in self.ties[self.tie[base, mark]].levers.items():
                    levers[number][:, column] += lever
        return levers

    def covariance(self) -> Array:
        """Return the covariance of each mark's heights between the epochs, as [marks, epochs, epochs]."""
        epochs, marks = self.height.shape
        with_shift = np.zeros((marks, epochs, epochs))
        for number, tie in enumerate(self.ties):
            shifted = np.flatnonzero(self.tie[tie.epoch] == number)
            for epoch, covariance in tie.covariances.items():
                with_shift[shifted, epoch, tie.epoch] = covariance[shifted]

        of_shifts = np.zeros((len(self.ties) + 1,) * 2)  # the last is for no shift
        for of_frame in groups(np.array([tie.frame for tie in self.ties])):
            for first in of_frame:
                of_shifts[first, of_frame] = [
                    self.ties[first].covariance_with(self.ties[second]) for second in of_frame
                ]
        covariance = of_shifts[self.tie.T[:, :, None], self.tie.T[:, None, :]]
        covariance -= with_shift
        covariance -= with_shift.transpose(0, 2, 1)
        for number, survey in enumerate(self._epochs):
            covariance[:, number, number] += np.nan_to_num(survey.variance)
        return covariance

"""Every fault that a height network could have, each as the pattern by which it changes the observations."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np
from scipy import sparse

from ...arrays import Array, floats
from ...constants import ARCSECOND
from ...numbering import line_keys, number_rows
from ..heights import HeightNetwork
from ..least_squares import UNUSED, Solution
from .records import FieldNotes, Kind

KINDS = tuple(Kind)
# Swaps and split points are too many to list. They are sought only where the residuals are largest.
_MOST_PLACES = 100
_MOST_TARGETS = 6
_SAME_PLACE = 0.5  # metres; by more, a setup's distances to one point do not differ
_COMMON_BENDING = 7 * ARCSECOND  # by which refraction may well turn all sights, whatever their length


@dataclass(frozen=True)
class Hypotheses:
    """`patterns` is [observations, hypotheses]: what a fault of one metre adds to each observation.

    The rest is per hypothesis. `kind` counts in KINDS. `station` is the one at fault, or -1. `expected` is
    the size that the fault must have, or NaN if it may have any. `choices` says how many like it were not
    listed, itself included. `least` is the size below which it is no fault.
    """

    patterns: sparse.csc_matrix
    kind: Array
    station: Array
    expected: Array
    choices: Array
    least: Array

    @classmethod
    def of(
        cls,
        kind: Kind,
        patterns: sparse.spmatrix,
        station: Array | int = UNUSED,
        expected: Array | float = np.nan,
        choices: Array | float = 1.0,
        least: float = 0.0,
    ) -> Hypotheses:
        """Return hypotheses of one `kind`. A single number stands for all of them."""
        count = patterns.shape[1]
        stations = np.full(count, station, dtype=np.int64)
        kinds = np.full(count, KINDS.index(kind), dtype=np.int64)
        figures = (floats(figure, count) for figure in (expected, choices, least))
        return cls(patterns.tocsc(), kinds, stations, *figures)

    @classmethod
    def joined(cls, parts: list[Hypotheses]) -> Hypotheses:
        """Return the hypotheses of all `parts`, in their order."""
        return cls(
            sparse.hstack([part.patterns for part in parts], format="csc"),
            np.concatenate([part.kind for part in parts]),
            np.concatenate([part.station for part in parts]),
            np.concatenate([part.expected for part in parts]),
            np.concatenate([part.choices for part in parts]),
            np.concatenate([part.least for part in parts]),
        )

    def __getitem__(self, kept: Array) -> Hypotheses:
        return Hypotheses(
            self.patterns[:, kept],
            self.kind[kept],
            self.station[kept],
            self.expected[kept],
            self.choices[kept],
            self.least[kept],
        )

    def pattern(self, number: int) -> tuple[Array, Array]:
        """Return the rows that one hypothesis changes, and by how much for each metre of its size."""
        entries = slice(*self.patterns.indptr[number : number + 2])
        return self.patterns.indices[entries], self.patterns.data[entries]

    def containing(self, numbers: Sequence[int]) -> Array:
        """Mark the hypotheses that change all the rows of any of those with these `numbers`."""
        changes = (self.patterns != 0).astype(np.int64)
        own = changes[:, list(numbers)]
        shared = (own.T @ changes).tocoo()
        is_whole = shared.data == own.getnnz(axis=0)[shared.row]
        return np.bincount(shared.col[is_whole], minlength=len(self.kind)) > 0


def list_hypotheses(
    network: HeightNetwork, solution: Solution, notes: FieldNotes, *other_pulls: Array
) -> Hypotheses:
    """List the faults that could explain the residuals of a `solution` of the `network`.

    An observation's pull is its weight times what it has beyond the others. Swaps and split points are sought
    where the pulls are largest: in the solution, and in any `other_pulls`.
    """
    rows = _Rows(network, solution, notes)
    every_pull = (-solution.weight * solution.residual, *other_pulls)
    pulls = [(pull * (solution.redundancy > 0))[rows.every] for pull in every_pull]
    split_points = [hypotheses for pull in pulls for hypotheses in rows.split_points(pull)]
    slips = Hypotheses.joined([*rows.observations_and_lines(), *rows.setups(), *split_points])
    swaps = _without_repeats(Hypotheses.joined([rows.swaps(pull) for pull in pulls]))
    others = [rows.known_heights(), *rows.signs(), swaps, rows.index_error()]
    every = Hypotheses.joined([_without_repeats(slips), *others])
    is_checked = abs(every.patterns).T @ solution.redundancy > 0
    hypotheses = every[np.flatnonzero(is_checked)]
    hypotheses.patterns.sort_indices()
    return hypotheses


def _without_repeats(hypotheses: Hypotheses) -> Hypotheses:
    """Keep the first of those that have the same rows, so a line of one sight is just an observation."""
    tags = np.random.default_rng(0).integers(2**62, size=hypotheses.patterns.shape[0], dtype=np.int64)
    fingerprint = abs(hypotheses.patterns).astype(np.int64).T @ tags
    return hypotheses[number_rows(fingerprint).first]


def _largest(values: Array, count: int) -> Array:
    """Return the places of the `count` largest `values` that are above zero."""
    places = np.argsort(-values, kind="stable")[:count]
    return places[values[places] > 0]


class _Rows:
    """A network's sights and levelled differences, and the faults that can be made of them.

    A levelled difference counts as a setup at its start, where that serves to find swapped names.
    """

    def __init__(self, network: HeightNetwork, solution: Solution, notes: FieldNotes) -> None:
        self.network = network
        self.notes = notes
        self.start, self.end = network.ends
        self.every = np.arange(len(self.start))
        self.sights, self.levelled = np.split(self.every, [len(network.sights.sd)])
        sights = len(self.sights)
        levelled = len(self.levelled)
        self.is_sight = self.every < sights

        geometry = network.sights.geometry
        setup = floats(geometry.instrument_height, sights) if notes.setup is None else notes.setup
        self.setup = number_rows(self.start, np.r_[number_rows(setup).number + 1, [0] * levelled]).number
        run = np.full(levelled, UNUSED) if notes.run is None else notes.run
        self.run = number_rows(run, np.where(run < 0, self.levelled, 0)).number
        self.set_id = np.zeros(sights) if notes.set_id is None else notes.set_id
        self.target_height = floats(geometry.target_height, sights)
        sighted = floats(geometry.height_difference(0.0), sights)
        self.rise = np.r_[sighted, network.levelling.rise]

        self.weight = solution.weight[self.every]

    def _patterns(self, rows: Array, number: Array, lever: Array | float = 1.0) -> sparse.csc_matrix:
        """Return one pattern for each `number`, in which its `rows` change by their `lever`."""
        shape = len(self.network.sd), number.max(initial=-1) + 1
        return sparse.csc_matrix((floats(lever, len(rows)), (rows, number)), shape)

    def observations_and_lines(self) -> Iterator[Hypotheses]:
        """Yield single observations, then lines: by target height, by set, one way, and both ways."""
        yield Hypotheses.of(Kind.OBSERVATION, self._patterns(self.every, self.every))
        sights = self.sights
        one_target = number_rows(self.setup[sights], self.end[sights], self.target_height)
        yield Hypotheses.of(Kind.LINE, self._patterns(sights, one_target.number))
        one_set = number_rows(one_target.number, self.set_id)
        yield Hypotheses.of(Kind.LINE, self._patterns(sights, one_set.number))
        one_way = number_rows(self.start[sights], self.end[sights])
        yield Hypotheses.of(Kind.LINE, self._patterns(sights, one_way.number))
        both_ways = number_rows(line_keys(self.start, self.end), self.is_sight)
        is_forward = self.start == self.start[both_ways.first][both_ways.number]
        yield Hypotheses.of(Kind.LINE, self._patterns(self.every, both_ways.number, 2 * is_forward - 1))

    def setups(self) -> Iterator[Hypotheses]:
        """Yield the wrong instrument heights: of a whole setup, and of one of its sets."""
        setup = self.setup[self.sights]
        for setups in (number_rows(setup), number_rows(setup, self.set_id)):
            yield Hypotheses.of(
                Kind.SETUP, self._patterns(self.sights, setups.number), self.start[setups.first]
            )

    def known_heights(self) -> Hypotheses:
        """Return the wrong heights: those that are observations, and those that are held fixed."""
        network = self.network
        measured = np.flatnonzero(network.measured_station >= 0)
        measured_station = network.measured_station[measured]
        of_measured = self._patterns(measured, np.arange(len(measured)))

        # Too high a fixed station acts as if every difference that leads to it were too small.
        rows = np.r_[self.every, self.every, measured]
        stations = np.r_[self.start, self.end, measured_station]
        lever = np.where(np.arange(len(rows)) < len(self.every), 1, -1)
        fixed = np.setdiff1d(network.anchors, network.anchors if network.datum.free else network.weighted)
        of_fixed = self._patterns(rows, stations, lever)[:, fixed]
        patterns = sparse.hstack([of_measured, of_fixed])
        return Hypotheses.of(Kind.KNOWN_HEIGHT, patterns, np.r_[measured_station, fixed])

    def signs(self) -> Iterator[Hypotheses]:
        """Yield the wrong signs: of one observation, of the sights of a line, and of a levelled run."""
        geometry = self.network.sights.geometry
        vertical = floats(geometry.chord(0.0) * np.cos(geometry.zenith), len(self.sights))
        excess = 2 * np.r_[vertical, self.network.levelling.rise]
        yield Hypotheses.of(Kind.SIGN, self._patterns(self.every, self.every), expected=excess)

        lines = number_rows(self.setup[self.sights], self.end[self.sights]).number
        repeats = np.bincount(lines)
        mean_excess = np.bincount(lines, excess[self.sights]) / repeats
        of_lines = Hypotheses.of(Kind.SIGN, self._patterns(self.sights, lines), expected=mean_excess)
        yield of_lines[np.flatnonzero(repeats > 1)]

        run_excess = np.bincount(self.run, excess[self.levelled])
        share = excess[self.levelled] / np.where(run_excess == 0, np.inf, run_excess)[self.run]
        of_runs = Hypotheses.of(
            Kind.SIGN, self._patterns(self.levelled, self.run, share), expected=run_excess
        )
        yield of_runs[np.flatnonzero(np.bincount(self.run) > 1)]

    def swaps(self, pull: Array) -> Hypotheses:
        """Return the pairs of a setup's targets whose names could be swapped. Each has the other's rise."""
        lines = number_rows(self.setup, self.end)
        setup = self.setup[lines.first]
        weight = np.bincount(lines.number, self.weight)
        strain = np.bincount(lines.number, pull) ** 2 / np.where(weight > 0, weight, np.inf)
        pairs: list[tuple[int, int]] = []
        for strained_setup in _largest(np.bincount(setup, strain), _MOST_PLACES):
            own_lines = np.flatnonzero(setup == strained_setup)
            pairs += combinations(np.sort(own_lines[_largest(strain[own_lines], _MOST_TARGETS)]), 2)
        one, other = np.array(pairs, dtype=np.int64).reshape(-1, 2).T

        of_lines = self._patterns(self.every, lines.number)
        rise = np.bincount(lines.number, self.rise) / np.bincount(lines.number)
        targets = np.bincount(setup, strain > 0)
        choices = np.sum(targets * (targets - 1) / 2) / max(len(pairs), 1)
        patterns = of_lines[:, one] - of_lines[:, other]
        return Hypotheses.of(Kind.SWAP, patterns, expected=rise[one] - rise[other], choices=choices)

    def split_points(self, pull: Array) -> Iterator[Hypotheses]:
        """Yield the names that could stand for two points. A visit is what one setup or run has of a name.

        Either one run went to another point, or the visits that want the point higher did. A setup that
        has the name at two distances makes two visits.
        """
        rows = np.r_[self.every, self.every]
        station = np.r_[self.start, self.end]
        lever = np.repeat([-1.0, 1.0], len(self.every))
        visitor = np.r_[self.setup[self.sights], len(self.every) + self.run]
        is_elsewhere = np.zeros(len(rows), dtype=bool)
        is_elsewhere[len(self.every) + self.sights] = self._is_at_other_distance()
        visits = number_rows(station, visitor[rows], is_elsewhere)
        visited = station[visits.first]
        of_visits = self._patterns(rows, visits.number, lever)
        is_by_run = ~self.is_sight[rows[visits.first]] & (np.bincount(visited)[visited] > 1)
        yield Hypotheses.of(Kind.TWO_POINTS, of_visits, visited)[np.flatnonzero(is_by_run)]

        lift = np.bincount(visits.number, lever * pull[rows])
        higher = np.bincount(visited, lift > 0)
        lower = np.bincount(visited, lift < 0)
        is_divided = np.minimum(higher, lower) > 1  # a single visit is a line or a setup
        strain = np.bincount(station, pull[rows] ** 2 / np.maximum(self.weight[rows], 1e-30))
        divided = _largest(strain * is_divided, _MOST_PLACES)
        is_in_minority = np.where((higher <= lower)[visited], lift > 0, lift < 0)
        entries = is_in_minority.astype(float), (np.arange(len(visited)), visited)
        patterns = of_visits @ sparse.csc_matrix(entries)[:, divided]
        divisions = 2.0 ** np.minimum(higher + lower - 1, 50)[divided]
        choices = divisions * is_divided.sum() / max(len(divided), 1)
        yield Hypotheses.of(Kind.TWO_POINTS, patterns, divided, choices=choices)

    def _is_at_other_distance(self) -> Array:
        """Mark the sights whose distance is not that of their setup's first sight to the same name."""
        distance = floats(self.network.sights.geometry.distance, len(self.sights))
        lines = number_rows(self.setup[self.sights], self.end[self.sights])
        return np.abs(distance - distance[lines.first][lines.number]) > _SAME_PLACE

    def index_error(self) -> Hypotheses:
        """Return the instrument's index error, if the notes say which sights it changes.

        As far as they were all read in one face, a small one cannot be told from refraction.
        """
        lever = np.zeros(0) if self.notes.index_lever is None else self.notes.index_lever
        rows = np.flatnonzero(lever)
        if not len(rows):
            return Hypotheses.of(Kind.INDEX, self._patterns(rows, rows))
        longest = lever[np.abs(lever).argmax()]
        least = abs(_COMMON_BENDING * longest * np.sign(lever[rows]).mean())
        return Hypotheses.of(Kind.INDEX, self._patterns(rows, 0 * rows, lever[rows] / longest), least=least)

"""New points from horizontal directions: intersection, resection, or both."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Array, groups
from ..errors import InputError, listing
from ..formats.angles import wrapped
from ..positions import Positions
from ..progress import SILENT, Progress
from .least_squares import Design, Model
from .statistics import Adjustment, Options, adjust

# How many times less certain a point is than one seen by two rays at right angles.
WEAK_GEOMETRY, HOPELESS_GEOMETRY = 20.0, 500.0
_TOO_FEW = "too few directions. A new point needs two outer ones, three inner ones, or one and two."


@dataclass(frozen=True)
class Ellipses:
    """Standard error ellipses. `bearing` is that of the major axis, from north."""

    major: Array
    minor: Array
    bearing: Array

    @classmethod
    def of(cls, east: Array, north: Array, mixed: Array) -> Ellipses:
        """From variances and the covariance."""
        middle, swing = (east + north) / 2, np.hypot((north - east) / 2, mixed)
        bearing = np.arctan2(2 * mixed, north - east) / 2 % np.pi
        return cls(np.sqrt(middle + swing), np.sqrt(np.maximum(middle - swing, 0)), bearing)

    @property
    def point_error(self) -> Array:
        return np.hypot(self.major, self.minor)


def direction_slopes(distance: Array, azimuth: Array) -> Array:
    """How a direction changes per metre that its target moves east and north: [..., 2]."""
    return np.stack([np.cos(azimuth), -np.sin(azimuth)], axis=-1) / distance[..., None]


@dataclass(frozen=True)
class Directions:
    """`orientation` numbers the sets whose zero is unknown; -1 marks a direction that is a bearing."""

    start: Array
    end: Array
    angle: Array
    sd: Array
    orientation: Array

    def zeros(self, azimuth: Array) -> Array:
        """Each set's orientation from the azimuths that are known; NaN if none is, and 0 for bearings."""
        turn = np.where(np.isfinite(azimuth), np.exp(1j * np.nan_to_num(azimuth - self.angle)), 0)
        total = np.zeros(self.orientation.max() + 2, dtype=complex)
        np.add.at(total, self.orientation, turn)
        return np.r_[np.where(total[:-1] == 0, np.nan, np.angle(total[:-1])), 0]


@dataclass(frozen=True)
class NewPoints:
    """For the stations `new`. `weakness` compares each with a point seen by two rays at right angles."""

    positions: Positions
    sd_east: Array
    sd_north: Array
    ellipses: Ellipses
    weakness: Array
    adjustment: Adjustment


def _crossings(places: Array, bearings: Array) -> Array:
    """The points, as north + i east, nearest to lines through `places`. `bearings` is [cases, lines]."""
    across = 1j * np.exp(1j * bearings)
    offset = (places * across.conj()).real
    total, square, pull = bearings.shape[1], (across**2).sum(axis=1), 2 * (across * offset).sum(axis=1)
    return (total * pull - square * pull.conj()) / np.maximum(total**2 - np.abs(square) ** 2, 1e-12)


def _candidates(outer: Array, bearings: Array, inner: Array, angles: Array) -> Array:
    """The places that fit rays from `outer` and one set of directions to `inner` about equally well."""
    turns = np.linspace(0, 2 * np.pi, 720, endpoint=False) if len(inner) else np.zeros(1)
    places = np.r_[outer, inner]

    def fit(turn: Array) -> tuple[Array, Array]:
        rays = np.hstack([np.tile(bearings, (len(turn), 1)), angles + turn[:, None] + np.pi])
        points = _crossings(places, rays)
        return points, (wrapped(np.angle(points[:, None] - places) - rays) ** 2).sum(axis=1)

    misfit, step = fit(turns)[1], np.pi / 360
    turns = turns[(misfit <= np.roll(misfit, 1)) & (misfit <= np.roll(misfit, -1))]
    for _ in range(6 if len(inner) else 0):
        trials = turns[:, None] + np.linspace(-step, step, 11)
        turns, step = (
            trials[np.arange(len(turns)), fit(trials.ravel())[1].reshape(trials.shape).argmin(axis=1)],
            step / 5,
        )
    points, misfit = fit(turns)
    order = np.argsort(misfit)
    return points[order][misfit[order] <= 4 * misfit.min() + 1e-9]


def _geometry_error(name: str, has_inner: bool, has_outer: bool) -> InputError:
    if not has_inner:
        return InputError(f"The rays to '{name}' are parallel, or nearly so. Add one from the side.")
    cause = (
        "its rays only touch the circle of its inner directions"
        if has_outer
        else "it lies on the danger circle through its targets"
    )
    return InputError(f"'{name}' is undetermined: {cause}. Add a direction to a point off that circle.")


class _Network(Model):
    def __init__(
        self, names: Sequence[str], positions: Positions, new: Array, directions: Directions
    ) -> None:
        self.names, self.positions, self.new, self.directions = names, positions, new, directions
        number = np.full(len(names), -1)
        number[new] = np.arange(len(new))
        ends = [
            np.where(number[end, None] < 0, -1, 2 * number[end, None] + [0, 1])
            for end in (directions.start, directions.end)
        ]
        zero = np.where(directions.orientation < 0, -1, directions.orientation + 2 * len(new))
        zeros = directions.zeros(positions.between(directions.start, directions.end)[1])[:-1]
        self.design = Design(np.column_stack([*ends, zero]), 2 * len(new) + len(zeros))
        self.start, self.sd = np.r_[np.zeros(2 * len(new)), zeros], directions.sd
        self.group = np.zeros(len(self.sd), dtype=np.intp)

    def moved(self, values: Array) -> Positions:
        east, north = values[: 2 * len(self.new)].reshape(-1, 2).T
        return self.positions.updated(
            self.new, self.positions.moved(self.new, np.arctan2(east, north), np.hypot(east, north))
        )

    def evaluate(self, values: Array) -> tuple[Array, Array]:
        distance, azimuth = self.moved(values).between(self.directions.start, self.directions.end)
        slopes, zero = (
            direction_slopes(np.maximum(distance, 1e-6), azimuth),
            np.append(values, 0)[self.design.unknowns[:, 4]],
        )
        return wrapped(azimuth - zero - self.directions.angle), np.column_stack(
            [-slopes, slopes, -np.ones(len(zero))]
        )

    def describe(self, unknowns: Array) -> str:
        return listing(
            f"'{self.names[each]}'"
            for each in np.unique(self.new[unknowns[unknowns < 2 * len(self.new)] // 2])
        )

    def geometry_error(self, station: int) -> InputError:
        start, end = self.directions.start, self.directions.end
        return _geometry_error(self.names[station], (start == station).sum() > 1, (end == station).any())

    def undetermined(self, unknowns: Array) -> InputError:
        return self.geometry_error(self.new[unknowns.min() // 2])


def _starting_positions(
    names: Sequence[str], given: Positions, new: Array, directions: Directions, progress: Progress
) -> Positions:
    """From the directions alone where they suffice. A given position only chooses between two solutions."""
    unknown = np.full(len(new), np.nan)
    found, start, end = (
        given.updated(new, Positions.of(unknown, unknown, given.crs)),
        directions.start,
        directions.end,
    )
    while len(waiting := new[~found.known[new]]):
        bearing = directions.angle + directions.zeros(found.between(start, end)[1])[directions.orientation]
        for station in progress.each(waiting.tolist()):
            outer = np.flatnonzero((end == station) & found.known[start] & np.isfinite(bearing))
            inner = np.flatnonzero((start == station) & found.known[end])
            inner = max(
                (inner[each] for each in groups(directions.orientation[inner])),
                key=lambda rows: len(set(end[rows])),
                default=inner,
            )
            inner = inner if len(set(end[inner])) > 1 else inner[:0]
            if len(set(start[outer])) + max(len(set(end[inner])) - 1, 0) < 2:
                continue
            origin = np.r_[start[outer], end[inner]][:1]

            def place(positions: Positions, stations: Array, origin: Array = origin) -> Array:
                distance, azimuth = positions.between(np.repeat(origin, len(stations)), stations)
                return distance * np.exp(1j * azimuth)

            points = _candidates(
                place(found, start[outer]), bearing[outer], place(found, end[inner]), directions.angle[inner]
            )
            rough = place(
                found.updated(np.array([station]), given[np.array([station])]), np.array([station])
            )[0]
            if np.abs(points - points[0]).max() > 1:
                if len(points) > 2 or not len(outer):
                    raise _geometry_error(names[station], bool(len(inner)), bool(len(outer)))
                if np.isnan(rough):
                    raise InputError(
                        f"The directions of '{names[station]}' fit two places. "
                        "Give it a rough position, or add a direction."
                    )
                points = points[np.argsort(np.abs(points - rough))]
            if (
                not len(inner)
                and np.abs(np.sin(bearing[outer] - bearing[outer][0])).max() < 1 / HOPELESS_GEOMETRY
            ):
                raise _geometry_error(names[station], False, True)
            found = found.updated(
                np.array([station]), found.moved(origin, np.angle(points[:1]), np.abs(points[:1]))
            )
        if not found.known[waiting].any():
            if not given.known[waiting].all():
                lacking = listing(f"'{names[each]}'" for each in waiting[~given.known[waiting]])
                raise InputError(f"{lacking}: {_TOO_FEW}")
            found = found.updated(waiting, given[waiting])
    return found


def locate_points(
    names: Sequence[str],
    positions: Positions,
    new: Array,
    directions: Directions,
    options: Options,
    progress: Progress = SILENT,
) -> NewPoints:
    """Adjust the stations `new` together. All others that are observed are held fixed."""
    rays = [((directions.end == each).sum(), (directions.start == each).sum()) for each in new]
    if few := [
        f"'{names[each]}'" for each, (outer, inner) in zip(new, rays) if outer + max(inner - 1, 0) < 2
    ]:
        raise InputError(f"{listing(few)}: {_TOO_FEW}")
    network = _Network(
        names, _starting_positions(names, positions, new, directions, progress.part(0, 0.5)), new, directions
    )
    adjustment = adjust(network, replace(options, outliers="flag"), progress.part(0.5, 1))
    solution, east = adjustment.solution, 2 * np.arange(len(new))
    variances = [
        solution.covariance(east + first, east + second) for first, second in ((0, 0), (1, 1), (0, 1))
    ]
    found = network.moved(solution.values)
    across = found.between(directions.start, directions.end)[0] * directions.sd
    usual = [np.median(across[(directions.start == each) | (directions.end == each)]) for each in new]
    weakness = Ellipses.of(*variances).major / usual
    if weakness.max() > HOPELESS_GEOMETRY:
        raise network.geometry_error(new[weakness.argmax()])
    scaled = [adjustment.scale**2 * each for each in variances]
    return NewPoints(
        found, np.sqrt(scaled[0]), np.sqrt(scaled[1]), Ellipses.of(*scaled), weakness, adjustment
    )

"""New points from horizontal directions: intersection, resection, or both."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..angles import wrapped
from ..arrays import Array, groups
from ..errors import InputError, listing
from ..outlines import is_circle
from ..positions import Positions
from ..progress import SILENT, Progress
from .least_squares import UNUSED, Design, Model
from .statistics import Adjustment, Options, adjust

# How many times less certain a point is than one seen by two rays at right angles.
WEAK_GEOMETRY = 20.0
HOPELESS_GEOMETRY = 500.0
_TRIAL_ORIENTATIONS = 720
_ZERO_SLOT = 4  # in the design, after east and north of both ends
_TOO_FEW = "too few directions. A new point needs two outer ones, three inner ones, or one and two."


@dataclass(frozen=True)
class Ellipses:
    """Standard error ellipses, with the semi-axes `major` and `minor` in metres.

    `bearing` is that of the major axis, in radians clockwise from north. A circle has no axis, and its
    bearing is NaN.
    """

    major: Array
    minor: Array
    bearing: Array

    @classmethod
    def of(cls, east: Array, north: Array, mixed: Array) -> Ellipses:
        """Compute the ellipses from the variances `east` and `north` and their covariance `mixed`, in m²."""
        middle = (east + north) / 2
        swing = np.hypot((north - east) / 2, mixed)
        bearing = np.arctan2(2 * mixed, north - east) / 2 % np.pi
        major = np.sqrt(middle + swing)
        minor = np.sqrt(np.maximum(middle - swing, 0))
        bearing = np.where(is_circle(major, minor), np.nan, bearing)
        return cls(major, minor, bearing[()])

    @property
    def point_error(self) -> Array:
        """Helmert's point error in metres."""
        return np.hypot(self.major, self.minor)


def direction_slopes(distance: Array, azimuth: Array) -> Array:
    """Return the derivatives of directions by their target's east and north, [..., 2] in radians per metre.

    `distance` is in metres, and `azimuth` in radians clockwise from north.
    """
    return np.stack([np.cos(azimuth), -np.sin(azimuth)], axis=-1) / distance[..., None]


@dataclass(frozen=True)
class Directions:
    """Directions from the stations `start` to `end`; `angle` and its error `sd` are in radians.

    `orientation` numbers the sets whose zero is unknown; -1 marks a direction that is a bearing.
    """

    start: Array
    end: Array
    angle: Array
    sd: Array
    orientation: Array

    def zeros(self, azimuth: Array) -> Array:
        """Return each set's orientation in radians, from each direction's `azimuth` where that is known.

        It is NaN for a set without any. A last entry of 0 serves the bearings.
        """
        turn = np.where(np.isfinite(azimuth), np.exp(1j * np.nan_to_num(azimuth - self.angle)), 0)
        total = np.zeros(self.orientation.max() + 2, dtype=complex)  # the last collects the bearings
        np.add.at(total, self.orientation, turn)
        of_sets = total[:-1]
        zeros = np.where(of_sets == 0, np.nan, np.angle(of_sets))
        return np.r_[zeros, 0]


@dataclass(frozen=True)
class NewPoints:
    """The adjusted `positions` of all stations, and the new points' errors in metres.

    `weakness` compares each new point with one seen by two rays at right angles.
    """

    positions: Positions
    sd_east: Array
    sd_north: Array
    ellipses: Ellipses
    weakness: Array
    adjustment: Adjustment


def _crossings(places: Array, bearings: Array) -> Array:
    """Intersect lines through `places` by least squares, and return the points as north + i east.

    `bearings` is [cases, lines], in radians.
    """
    across = 1j * np.exp(1j * bearings)
    offset = (places * across.conj()).real
    count = bearings.shape[1]
    square = (across**2).sum(axis=1)
    pull = 2 * (across * offset).sum(axis=1)
    determinant = np.maximum(count**2 - np.abs(square) ** 2, 1e-12)
    return (count * pull - square * pull.conj()) / determinant


def _candidates(outer: Array, bearings: Array, inner: Array, angles: Array) -> Array:
    """Return the places that about equally well fit the rays from `outer` and the set to `inner`."""
    places = np.r_[outer, inner]

    def fit(orientations: Array) -> tuple[Array, Array]:
        """Return the best point and its misfit for each orientation of the set."""
        outer_rays = np.tile(bearings, (len(orientations), 1))
        inner_rays = angles + orientations[:, None] + np.pi
        rays = np.hstack([outer_rays, inner_rays])
        points = _crossings(places, rays)
        misses = wrapped(np.angle(points[:, None] - places) - rays)
        return points, (misses**2).sum(axis=1)

    orientations = _best_orientations(fit) if len(inner) else np.zeros(1)
    points, misfit = fit(orientations)
    order = np.argsort(misfit)
    about_as_good = misfit[order] <= 4 * misfit.min() + 1e-9
    return points[order][about_as_good]


def _best_orientations(fit: Callable[[Array], tuple[Array, Array]]) -> Array:
    """Find every orientation at which the misfit has a local minimum, by ever finer searches."""
    orientations, step = np.linspace(0, 2 * np.pi, _TRIAL_ORIENTATIONS, endpoint=False, retstep=True)
    _, misfit = fit(orientations)
    lowest = (misfit <= np.roll(misfit, 1)) & (misfit <= np.roll(misfit, -1))
    best = orientations[lowest]
    for _ in range(6):
        trials = best[:, None] + np.linspace(-step, step, 11)
        _, misfit = fit(trials.ravel())
        choice = misfit.reshape(trials.shape).argmin(axis=1)
        best = trials[np.arange(len(best)), choice]
        step /= 5
    return best


def _geometry_error(name: str, has_inner: bool, has_outer: bool) -> InputError:
    """Return the error that explains why its directions do not fix the point `name`."""
    if not has_inner:
        return InputError(f"The rays to '{name}' are parallel, or nearly so. Add one from the side.")
    cause = (
        "its rays only touch the circle of its inner directions"
        if has_outer
        else "it lies on the danger circle through its targets"
    )
    return InputError(f"'{name}' is undetermined: {cause}. Add a direction to a point off that circle.")


class _Network(Model):
    """A network of directions.

    The unknowns are each new point's shift to the east and north, then each set's orientation.
    """

    def __init__(
        self, names: Sequence[str], positions: Positions, new: Array, directions: Directions
    ) -> None:
        self.names = names
        self.positions = positions
        self.new = new
        self.directions = directions
        self.shifts = 2 * len(new)
        of_station = np.full((len(names), 2), UNUSED, dtype=np.int64)
        of_station[new] = np.arange(self.shifts).reshape(-1, 2)
        of_set = np.where(directions.orientation < 0, UNUSED, directions.orientation + self.shifts)
        unknowns = np.column_stack([of_station[directions.start], of_station[directions.end], of_set])

        _, azimuth = positions.between(directions.start, directions.end)
        zeros = directions.zeros(azimuth)[:-1]
        self.design = Design(unknowns, self.shifts + len(zeros))
        self.start = np.r_[np.zeros(self.shifts), zeros]
        self.sd = directions.sd
        self.group = np.zeros(len(self.sd), dtype=np.int64)

    def moved(self, values: Array) -> Positions:
        """Return the positions with the new points shifted as the unknowns' `values` say."""
        east, north = values[: self.shifts].reshape(-1, 2).T
        shifted = self.positions.moved(self.new, np.arctan2(east, north), np.hypot(east, north))
        return self.positions.updated(self.new, shifted)

    def evaluate(self, values: Array) -> tuple[Array, Array]:
        """Return the directions' residuals in radians, and their derivatives, at the unknowns' `values`."""
        distance, azimuth = self.moved(values).between(self.directions.start, self.directions.end)
        zero = np.append(values, 0)[self.design.unknowns[:, _ZERO_SLOT]]
        residual = wrapped(azimuth - zero - self.directions.angle)
        slopes = direction_slopes(np.maximum(distance, 1e-6), azimuth)
        return residual, np.column_stack([-slopes, slopes, -np.ones(len(zero))])

    def describe(self, unknowns: Array) -> str:
        points = unknowns[unknowns < self.shifts] // 2
        return _quoted(self.names, np.unique(self.new[points]))

    def geometry_error(self, station: int) -> InputError:
        """Return the error that explains why its directions do not fix a `station`."""
        has_inner = (self.directions.start == station).sum() > 1
        has_outer = (self.directions.end == station).any()
        return _geometry_error(self.names[station], has_inner, has_outer)

    def undetermined(self, unknowns: Array) -> InputError:
        return self.geometry_error(self.new[unknowns.min() // 2])


def _quoted(names: Sequence[str], stations: Iterable[int]) -> str:
    return listing(f"'{names[station]}'" for station in stations)


def _is_enough(outer: int, inner: int) -> bool:
    """Return whether so many directions can fix a point. One inner direction only orients its set."""
    return outer + max(inner - 1, 0) >= 2


def _inner_set(directions: Directions, station: int, known: Array) -> Array:
    """Return the rows of the station's set with the most known targets; none unless it has two."""

    def targets(rows: Array) -> int:
        return len(set(directions.end[rows]))

    rows = np.flatnonzero((directions.start == station) & known[directions.end])
    sets = [rows[members] for members in groups(directions.orientation[rows])]
    best = max(sets, key=targets, default=rows)
    return best if targets(best) > 1 else best[:0]


def _offsets(positions: Positions, origin: int, stations: Array) -> Array:
    """Return the `stations` as north + i east, in metres from the station `origin`."""
    distance, azimuth = positions.between(np.full(len(stations), origin), stations)
    return distance * np.exp(1j * azimuth)


def _first_position(
    name: str, station: int, placed: Positions, given: Positions, directions: Directions, bearing: Array
) -> Positions | None:
    """Locate a station by its directions to and from the points `placed`; None if they are too few."""
    outer = np.flatnonzero(
        (directions.end == station) & placed.known[directions.start] & np.isfinite(bearing)
    )
    inner = _inner_set(directions, station, placed.known)
    observers = directions.start[outer]
    targets = directions.end[inner]
    if not _is_enough(len(set(observers)), len(set(targets))):
        return None

    origin = observers[0] if len(observers) else targets[0]
    observer_places = _offsets(placed, origin, observers)
    target_places = _offsets(placed, origin, targets)
    points = _candidates(observer_places, bearing[outer], target_places, directions.angle[inner])
    ambiguous = np.abs(points - points[0]).max() > 1
    if ambiguous:
        if len(points) > 2 or not len(outer):
            raise _geometry_error(name, bool(len(inner)), bool(len(outer)))
        own = np.array([station])
        (rough,) = _offsets(placed.updated(own, given[own]), origin, own)
        if np.isnan(rough):
            raise InputError(
                f"The directions of '{name}' fit two places. Give it a rough position, or add a direction."
            )
        points = points[np.argsort(np.abs(points - rough))]
    if not len(inner):
        widest_cut = np.abs(np.sin(bearing[outer] - bearing[outer][0])).max()
        if widest_cut < 1 / HOPELESS_GEOMETRY:
            raise _geometry_error(name, has_inner=False, has_outer=True)
    best = points[:1]
    return placed.moved(np.array([origin]), np.angle(best), np.abs(best))


def _starting_positions(
    names: Sequence[str], given: Positions, new: Array, directions: Directions, progress: Progress
) -> Positions:
    """Compute approximate positions of the `new` points, from the directions alone where they suffice.

    A `given` position only chooses between two solutions.
    """
    unknown = np.full(len(new), np.nan)
    placed = given.updated(new, Positions.of(unknown, unknown, given.crs))
    while len(waiting := new[~placed.known[new]]):
        _, azimuth = placed.between(directions.start, directions.end)
        bearing = directions.angle + directions.zeros(azimuth)[directions.orientation]
        for station in progress.each(waiting.tolist()):
            position = _first_position(names[station], station, placed, given, directions, bearing)
            if position is not None:
                placed = placed.updated(np.array([station]), position)
        if not placed.known[waiting].any():  # the rest can only be found together
            lacking = waiting[~given.known[waiting]]
            if len(lacking):
                raise InputError(f"{_quoted(names, lacking)}: {_TOO_FEW}")
            placed = placed.updated(waiting, given[waiting])
    return placed


def _median_lateral_errors(positions: Positions, new: Array, directions: Directions) -> Array:
    """Return for each new point the median lateral error of its rays, in metres."""
    distance, _ = positions.between(directions.start, directions.end)
    lateral_error = distance * directions.sd
    touching = ((directions.start == point) | (directions.end == point) for point in new)
    return np.array([np.median(lateral_error[rows]) for rows in touching])


def locate_points(
    names: Sequence[str],
    positions: Positions,
    new: Array,
    directions: Directions,
    options: Options,
    progress: Progress = SILENT,
) -> NewPoints:
    """Adjust the stations that `new` numbers together, from horizontal `directions`.

    `names` and `positions` are those of all stations, and all but the new ones are held fixed. `options` set
    the tests, but outliers are only flagged.
    """
    outer = np.bincount(directions.end, minlength=len(names))
    inner = np.bincount(directions.start, minlength=len(names))
    few = [point for point in new if not _is_enough(outer[point], inner[point])]
    if few:
        raise InputError(f"{_quoted(names, few)}: {_TOO_FEW}")
    approximate = _starting_positions(names, positions, new, directions, progress.part(0, 0.5))
    network = _Network(names, approximate, new, directions)
    adjustment = adjust(network, replace(options, outliers="flag"), progress.part(0.5, 1))
    solution = adjustment.solution
    adjusted = network.moved(solution.values)

    east = 2 * np.arange(len(new))
    north = east + 1
    of_east = solution.covariance(east, east)
    of_north = solution.covariance(north, north)
    mixed = solution.covariance(east, north)
    lateral_error = _median_lateral_errors(adjusted, new, directions)
    weakness = Ellipses.of(of_east, of_north, mixed).major / lateral_error
    if weakness.max() > HOPELESS_GEOMETRY:
        raise network.geometry_error(new[weakness.argmax()])
    factor = adjustment.scale**2
    return NewPoints(
        positions=adjusted,
        sd_east=np.sqrt(factor * of_east),
        sd_north=np.sqrt(factor * of_north),
        ellipses=Ellipses.of(factor * of_east, factor * of_north, factor * mixed),
        weakness=weakness,
        adjustment=adjustment,
    )

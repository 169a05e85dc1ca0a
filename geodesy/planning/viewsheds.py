"""The ground from which stations can be seen, roughly and quickly. Only `check_lines` decides a sight.

Each station's horizon is swept along spokes, over an Earth of radius R / (1 - k).
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy.ndimage import map_coordinates, maximum_filter

from ..arrays import Array
from ..constants import MEAN_RADIUS
from ..progress import SILENT, Progress
from ..terrain.dem import Dem
from ..terrain.water import FloodedDem
from .network_plan import Settings
from .plan_errors import Marks

_MOST_SPOKES = 1440
_SPOKES_PER_STEP = 3
_SHADED_CELLS = 2_500_000  # summed over the stations
_MOST_CELLS = 4_000_000
_LEAST_CELLS = 60_000
_FARTHEST_SNAP = 500.0  # metres
_MOST_SNAP_CELLS = 200


@dataclass(frozen=True)
class Eye:
    """A station at a DEM's pixel coordinates. `steps` is as from `Dem.ground_steps`; `top` is in metres."""

    row: float
    column: float
    steps: Array
    top: float

    def half_box(self, reach: float) -> Array:
        """Return the rows and columns that `reach` metres span."""
        return np.asarray(reach * np.linalg.norm(np.linalg.inv(self.steps), axis=1))

    def offsets(self, row: Array, column: Array) -> tuple[Array, Array]:
        """Return the metres east and north from the station to each `row` and `column` of the DEM."""
        down = (row - self.row).astype(np.float32)
        right = (column - self.column).astype(np.float32)
        (east_down, east_right), (north_down, north_right) = self.steps.tolist()
        return east_down * down + east_right * right, north_down * down + north_right * right


def eyes_of(dem: Dem, marks: Marks, stations: Array) -> dict[int, Eye]:
    """Return an eye for each of the `stations` among the `marks` that is on the `dem` and has a height."""
    row, column = dem.pixel(marks.positions.longitude, marks.positions.latitude)
    usable = stations[dem.contains(row, column)[stations] & np.isfinite(marks.height[stations])]
    if not len(usable):
        return {}
    column = dem.unwrapped(column, column[usable[0]])
    steps = dem.ground_steps(row[usable], column[usable])
    return {
        int(station): Eye(float(row[station]), float(column[station]), own, float(marks.top[station]))
        for station, own in zip(usable, steps)
    }


@dataclass(frozen=True)
class Ground:
    """`heights` in metres of every `stride`-th cell of a DEM, from the cell (`top`, `left`) on.

    `covers` has the tops of any trees and buildings at the same cells, each with its clearing in metres.
    """

    heights: Array
    top: int
    left: int
    stride: int
    covers: tuple[tuple[Array, float], ...] = ()

    @classmethod
    def around(cls, dem: Dem, eyes: list[Eye], reach: float, cells_each: float, progress: Progress) -> Ground:
        """Read all of `dem` within `reach` metres of the `eyes`.

        It is thinned until about `cells_each` cells at most lie around one of them.
        """
        centres = np.array([[eye.row, eye.column] for eye in eyes])
        halves = np.array([eye.half_box(reach) for eye in eyes])
        first = np.floor((centres - halves).min(axis=0))
        last = np.ceil((centres + halves).max(axis=0))
        least = [0, -dem.columns if dem.is_global else 0]
        most = [dem.rows - 1, 2 * dem.columns if dem.is_global else dem.columns - 1]
        top, left = np.maximum(first, least).astype(np.int64).tolist()
        bottom, right = np.minimum(last, most).astype(np.int64).tolist()
        rows = bottom - top + 1
        columns = right - left + 1
        around_one = np.minimum(2 * halves.max(axis=0), [rows, columns]).prod()
        stride = int(np.ceil(np.sqrt(max(around_one / cells_each, rows * columns / _MOST_CELLS))))
        window = top, left, (rows, columns), stride, progress
        covers = ((cls.read(cover.on_ground_grid, *window).heights, cover.clearing) for cover in dem.covers)
        return replace(cls.read(dem, *window), covers=tuple(covers))

    @classmethod
    def read(
        cls, dem: Dem, top: int, left: int, size: tuple[int, int], stride: int, progress: Progress = SILENT
    ) -> Ground:
        """Read every `stride`-th cell of `dem`, from the cell (`top`, `left`) on.

        `size` counts the DEM's own rows and columns.
        """
        rows, columns = size
        if stride == 1:
            return cls(dem.read(top, left, rows, columns), top, left, stride)
        wanted = progress.each(range(top, top + rows, stride))
        heights = np.vstack([dem.read(row, left, 1, columns)[:, ::stride].copy() for row in wanted])
        return cls(heights, top, left, stride)

    def is_land(self, dem: Dem) -> Array:
        """Return per cell whether the `dem` that this was read from has a height there, and no water."""
        if not isinstance(dem, FloodedDem):
            return np.isfinite(self.heights)
        rows, columns = self.heights.shape
        size = rows * self.stride, columns * self.stride
        dry = Ground.read(dem.dry, self.top, self.left, size, self.stride)
        return np.asarray(dry.heights >= self.heights)

    def pixel(self, row: Array, column: Array) -> tuple[Array, Array]:
        """Convert a `row` and `column` of `heights` to the DEM's pixel coordinates."""
        return self.top + self.stride * row, self.left + self.stride * column

    def index(self, row: Array, column: Array) -> tuple[Array, Array]:
        """Convert the DEM's `row` and `column` to fractional indices into `heights`."""
        return (row - self.top) / self.stride, (column - self.left) / self.stride

    def box(self, first: Array, last: Array) -> tuple[slice, slice]:
        """Return the slices of `heights` between the corners `first` and `last`, in the DEM's pixels."""
        begin = np.maximum(np.floor(self.index(*first)), 0).astype(np.int64)
        end = np.maximum(np.ceil(self.index(*last)) + 1, 0).astype(np.int64)
        rows, columns = map(slice, begin, np.minimum(end, self.heights.shape))
        return rows, columns


class Horizon:
    """Along each spoke from a station, the steepest rise to the ground so far."""

    def __init__(self, ground: Ground, eye: Eye, settings: Settings) -> None:
        rules = settings.rules
        sides = np.linalg.norm(eye.steps, axis=0)
        self._eye = eye
        self._step = float(sides.min() * ground.stride)
        self._reach = min(settings.longest, float(np.hypot(*(sides * ground.stride * ground.heights.shape))))
        self._setup = (rules.instrument_height + rules.target_height) / 2
        self._bend = (1 - rules.k) / (2 * MEAN_RADIUS)
        self._margin = float(np.hypot(*sides)) if rules.mark_radius is None else rules.mark_radius

        distance = self._step * np.arange(1, int(self._reach / self._step) + 2)
        spokes = int(np.clip(_SPOKES_PER_STEP * len(distance), 90, _MOST_SPOKES))
        azimuth = 2 * np.pi * np.arange(spokes) / spokes
        down, right = np.linalg.solve(eye.steps, [np.sin(azimuth), np.cos(azimuth)])
        places = ground.index(eye.row + np.outer(down, distance), eye.column + np.outer(right, distance))
        nothing_yet = np.full((spokes, 1), -np.inf, dtype=np.float32)
        self._sweeps = []  # for the ground and each cover: the margin at either end, and the steepest rises
        for heights, clearing in ((ground.heights, 0.0), *ground.covers):
            margin = max(self._margin, clearing)
            height = map_coordinates(heights, places, order=1, cval=np.nan)
            rise = self._rise(height + rules.least_clearance, distance.astype(np.float32))
            rise[np.isnan(rise)] = np.inf  # a void may hide anything
            rise[:, distance < margin] = -np.inf
            self._sweeps.append((margin, np.maximum.accumulate(np.hstack([nothing_yet, rise]), axis=1)))
        self._shape = spokes, len(distance) + 1

    def _rise(self, height: Array, distance: Array) -> Array:
        """Return the tangent of the elevation angle to a `height`, with curvature and refraction."""
        return np.asarray((height - (self._eye.top + self._setup)) / distance - self._bend * distance)

    def sees(self, row: Array, column: Array, height: Array) -> Array:
        """Return whether a tripod on ground of this `height` is in sight, at each `row` and `column`.

        These are the DEM's pixel coordinates.
        """
        east, north = self._eye.offsets(row, column)
        distance = np.sqrt(east * east + north * north) + np.float32(1e-3)
        spokes, steps = self._shape
        spoke = np.rint(np.arctan2(east, north) * (spokes / (2 * np.pi))).astype(np.int64)
        rise = self._rise(height + self._setup, distance)
        is_seen = distance <= self._reach
        for margin, steepest in self._sweeps:
            before = np.clip((distance - max(margin, self._step)) / self._step, 0, steps - 1)
            horizon = steepest[spoke, before.astype(np.int64)]  # a negative spoke counts from the end
            is_seen = is_seen & (rise >= horizon)
        return np.asarray(is_seen)


@dataclass(frozen=True)
class Shading:
    """For each cell of the `ground`, the `count` of stations that it sees; none on water."""

    ground: Ground
    count: Array


def shade(
    dem: Dem, marks: Marks, stations: Array, settings: Settings, progress: Progress = SILENT
) -> Shading | None:
    """Count for each cell of `dem` how many of the `stations` among the `marks` a new one would see.

    The `settings` give the longest sight and the setups. The result is None if no station is on the DEM.
    """
    eyes = list(eyes_of(dem, marks, stations).values())
    if not eyes:
        return None
    cells_each = max(_SHADED_CELLS / len(eyes), _LEAST_CELLS)
    ground = Ground.around(dem, eyes, settings.longest, cells_each, progress.part(0, 0.2))
    count = np.zeros(ground.heights.shape, dtype=np.int16)
    for eye in progress.part(0.2, 1).each(eyes):
        centre = np.array([eye.row, eye.column])
        half = eye.half_box(settings.longest)
        box = ground.box(centre - half, centre + half)
        row, column = ground.pixel(*np.ogrid[box])
        count[box] += Horizon(ground, eye, settings).sees(row, column, ground.heights[box])
    return Shading(ground, count * ground.is_land(dem))


def nearby_summit(dem: Dem, longitude: float, latitude: float, radius: float) -> tuple[float, float]:
    """Return the highest summit of `dem` near a WGS84 `longitude` and `latitude`, or else that place.

    It lies within `radius` metres, but 500 at most. A summit overtops all within half that radius, so a place
    on a slope or a plain stays where it is.
    """
    row, column = dem.pixel(np.array(longitude), np.array(latitude))
    if not dem.contains(row, column):
        return longitude, latitude
    eye = Eye(float(row), float(column), dem.ground_steps(row, column), 0.0)
    radius = min(radius, _FARTHEST_SNAP, _MOST_SNAP_CELLS / eye.half_box(1).max())
    around = np.ceil(eye.half_box(radius / 2)).astype(np.int64)
    half = 3 * around + 1
    top, left = (np.rint([eye.row, eye.column]).astype(np.int64) - half).tolist()
    heights = np.nan_to_num(dem.read(top, left, *(2 * half + 1).tolist()), nan=np.inf)
    rows, columns = np.indices(heights.shape)
    distance = np.hypot(*eye.offsets(top + rows, left + columns))
    is_highest = heights == maximum_filter(heights, 2 * around + 1)
    is_raised = heights > -maximum_filter(-heights, 3)
    summits = np.flatnonzero(is_highest & is_raised & np.isfinite(heights) & (distance <= radius))
    if not len(summits):
        return longitude, latitude
    best = summits[np.lexsort((distance.flat[summits], -heights.flat[summits]))[0]]
    summit_longitude, summit_latitude = dem.position(top + rows.flat[best], left + columns.flat[best])
    return float(summit_longitude), float(summit_latitude)

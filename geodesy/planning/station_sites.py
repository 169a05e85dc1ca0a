"""Places for a new station that join a network's detached parts, or else lower its worst error.

Viewsheds and a quick estimate sift the DEM's cells. What remains gets the exact check and a full prediction.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import Array
from ..numbering import number_rows
from ..positions import Positions
from ..progress import SILENT, Progress
from ..terrain.dem import Dem
from ..terrain.sightlines import GRAZING
from ..terrain.water import FloodedDem
from .allowed_ground import AllowedGround
from .assessment import Assessment, assess
from .plan_lines import Lines, check_lines
from .screening import Screen, soft_worst
from .viewsheds import Eye, Ground, Horizon, eyes_of

_SWEPT_CELLS = 40_000_000  # summed over the stations, as are the next two
_TRIED_PLACES = 6_000_000
_SCREENED_PLACES = 600_000
_MOST_SWEPT_EACH = 3_000_000
_CHECKED_PLACES = 100  # the best ones, and as many again that keep apart
_SPARE_PREDICTIONS = 4
_SPACING = 1 / 20  # of the network's size or the longest sight, between two proposals
_LOW_PENALTY = 0.25
_LOW_HEIGHT = 10.0  # metres of equivalent height at which half that penalty applies


@dataclass(frozen=True)
class Site:
    """A place: the plan `after` it was added as the last station, and the tangent of its ground's `slope`."""

    after: Assessment
    slope: float

    @property
    def lines(self) -> Lines:
        """Its clear lines, each of which ends at the new station."""
        used = self.after.used
        return used[used.end == len(self.after.marks) - 1]


@dataclass(frozen=True)
class _Places:
    """Pixel coordinates of the DEM, and the height there in metres."""

    row: Array
    column: Array
    height: Array

    def __getitem__(self, index: Array) -> _Places:
        return _Places(self.row[index], self.column[index], self.height[index])


def ground_slope(dem: Dem, row: Array, column: Array) -> Array:
    """Return the tangent of the slope of `dem` at each `row` and `column`, from one cell to each side."""
    per_row = dem.interpolate(row + 1, column) - dem.interpolate(row - 1, column)
    per_column = dem.interpolate(row, column + 1) - dem.interpolate(row, column - 1)
    per_cell = np.stack([per_row, per_column], axis=-1)[:, None] / 2
    return np.asarray(np.linalg.norm(per_cell @ np.linalg.inv(dem.ground_steps(row, column)), axis=(1, 2)))


def _gentle_cells(ground: Ground, eye: Eye, steepest: float) -> Array:
    """Return a mask of the cells whose slope has a tangent of at most `steepest`."""
    if min(ground.heights.shape) < 2:
        return np.zeros(ground.heights.shape, dtype=bool)
    per_row, per_column = np.gradient(ground.heights, ground.stride)
    (row_east, row_north), (column_east, column_north) = np.linalg.inv(eye.steps).tolist()
    east = per_row * row_east + per_column * column_east
    north = per_row * row_north + per_column * column_north
    return np.asarray(np.hypot(east, north) <= steepest)


def _highest_in_blocks(ground: Ground, eligible: Array, most: float) -> _Places:
    """Pick about `most` of the `eligible` cells: the highest of each square block, as it sees most."""
    side = max(int(np.ceil(np.sqrt(eligible.sum() / most))), 1)
    heights = np.where(eligible, ground.heights, -np.inf)
    heights = np.pad(heights, [(0, -size % side) for size in heights.shape], constant_values=-np.inf)
    rows, columns = (size // side for size in heights.shape)
    blocks = heights.reshape(rows, side, columns, side).swapaxes(1, 2).reshape(rows, columns, -1)
    block_row, block_column = np.nonzero(np.isfinite(blocks.max(axis=2)))
    down, right = np.divmod(blocks.argmax(axis=2)[block_row, block_column], side)
    row = block_row * side + down
    column = block_column * side + right
    return _Places(*ground.pixel(row, column), ground.heights[row, column])


def _places(assessment: Assessment, ground: Ground, eye: Eye, allowed: AllowedGround | None) -> _Places:
    """Return the places to try: high cells on gentle, dry ground, within any `allowed` polygons."""
    eligible = _gentle_cells(ground, eye, assessment.plan.settings.steepest) & ground.is_land(assessment.dem)
    most = _TRIED_PLACES / len(assessment.marks)
    if allowed is None:
        return _highest_in_blocks(ground, eligible, most)
    cells = _highest_in_blocks(ground, allowed.cells(assessment.dem, ground, eligible), most)
    row, column = allowed.inner_points(assessment.dem, ground)
    height = assessment.dem.interpolate(row, column)
    places = _Places(np.r_[cells.row, row], np.r_[cells.column, column], np.r_[cells.height, height])
    dry = assessment.dem.dry if isinstance(assessment.dem, FloodedDem) else assessment.dem
    return places[dry.interpolate(places.row, places.column) >= places.height - GRAZING]


def _highest_per_view(places: _Places, seen: Array) -> Array:
    """Keep the highest of neighbouring places that see the same two or more stations."""
    useful = np.flatnonzero(seen.sum(axis=1) >= 2)
    useful = useful[np.argsort(-places.height[useful], kind="stable")]
    most = int(_SCREENED_PLACES / seen.shape[1])
    if len(useful) <= most:
        return useful
    packed = np.packbits(seen[useful], axis=1)
    _, view = np.unique(packed.view(f"V{packed.shape[1]}").ravel(), return_inverse=True)
    row = places.row[useful].astype(np.int64)
    column = places.column[useful].astype(np.int64)
    for side in 4 ** np.arange(1, 8):
        kept = useful[number_rows(view, row // side, column // side).first]
        if len(kept) <= max(most, 1.5 * view.max()):
            break
    return kept


def _apart(places: _Places, order: Array, eye: Eye, spacing: float, count: int) -> Array:
    """Return the first `count` in `order` that keep `spacing` metres from every earlier one."""
    east, north = eye.offsets(places.row, places.column)
    kept: list[int] = []
    while len(order) and len(kept) < count:
        best = order[0]
        kept.append(best)
        order = order[np.hypot(east[order] - east[best], north[order] - north[best]) > spacing]
    return np.array(kept, dtype=np.int64)


def _ranked_places(
    assessment: Assessment,
    eyes: dict[int, Eye],
    screen: Screen,
    allowed: AllowedGround | None,
    progress: Progress,
) -> _Places:
    """Return the places that see two or more stations by the viewsheds, the best first."""
    settings = assessment.plan.settings
    cells_each = min(_SWEPT_CELLS / len(eyes), _MOST_SWEPT_EACH)
    ground = Ground.around(
        assessment.dem, [*eyes.values()], settings.longest, cells_each, progress.part(0, 0.1)
    )
    places = _places(assessment, ground, next(iter(eyes.values())), allowed)
    seen = np.zeros((len(places.row), len(assessment.marks)), dtype=bool)
    for station in progress.part(0.1, 0.9).each(list(eyes)):
        horizon = Horizon(ground, eyes[station], settings)
        seen[:, station] = horizon.sees(places.row, places.column, places.height)
    kept = _highest_per_view(places, seen)
    places = places[kept]
    length = np.full((len(kept), len(assessment.marks)), np.nan)
    for station, eye in eyes.items():
        length[:, station] = np.hypot(*eye.offsets(places.row, places.column))
    is_vacant = np.asarray(~(length < _mark_zone(eyes)).any(axis=1))
    length[~seen[kept]] = np.nan
    return places[is_vacant][screen.new_stations(length[is_vacant]).order()]


def _mark_zone(eyes: dict[int, Eye]) -> float:
    """Return the metres within which a place counts as the station itself: two diagonals of a cell."""
    return 2 * float(np.linalg.norm(next(iter(eyes.values())).steps))


def _low_penalty(equivalent_height: Array) -> Array:
    """Return a factor on the error, from 1 for high sights to 1.25 for grazing ones, over the last axis."""
    return np.asarray(1 + _LOW_PENALTY * np.nanmean(1 / (1 + equivalent_height / _LOW_HEIGHT), axis=-1))


def _clear_lines(assessment: Assessment, places: _Places, progress: Progress) -> tuple[Array, Array]:
    """Check the lines from the places exactly, and return their lengths and equivalent heights.

    Both are [places, stations], with NaN where a line is not clear.
    """
    marks = assessment.marks
    settings = assessment.plan.settings
    longitude, latitude = assessment.dem.position(places.row, places.column)
    positions = Positions.of(
        np.r_[marks.positions.longitude, longitude], np.r_[marks.positions.latitude, latitude]
    )
    shape = len(places.row), len(marks)
    place, station = np.indices(shape).reshape(2, -1)
    distance, _ = positions.between(station, place + len(marks))
    is_near = distance <= settings.longest
    top = np.r_[marks.top, places.height]
    ends = station[is_near], place[is_near] + len(marks)
    lines = check_lines(assessment.dem, positions, top, *ends, settings.rules, progress)
    clear = lines[lines.is_clear]
    length = np.full(shape, np.nan)
    equivalent_height = np.full(shape, np.nan)
    length[clear.end - len(marks), clear.start] = clear.length
    equivalent_height[clear.end - len(marks), clear.start] = clear.equivalent_height
    return length, equivalent_height


def _merit(site: Site) -> tuple[int, int, float]:
    """Return a site's sort key, the less the better. If the worst error stays, the next worst decide."""
    after = site.after
    is_detached = np.isnan(after.sd_height)
    errors = after.sd_height[~is_detached]
    error = 0.9 * errors.max() + 0.1 * soft_worst(errors**2)
    parts = len(np.unique(after.part[is_detached]))
    return int(is_detached.sum()), parts, float(error * _low_penalty(site.lines.equivalent_height))


def find_station_sites(
    assessment: Assessment, count: int, allowed: AllowedGround | None = None, progress: Progress = SILENT
) -> list[Site]:
    """Find up to `count` places for a new station in the plan of an `assessment`, the best first.

    Each lies on the `allowed` ground, if given, and has two or more lines that pass the exact check.
    """
    dem = assessment.dem
    settings = assessment.plan.settings
    eyes = eyes_of(dem, assessment.marks, np.arange(len(assessment.marks)))
    if len(eyes) < 2:
        return []
    eye = next(iter(eyes.values()))
    size = float(np.linalg.norm(np.ptp(assessment.marks.positions.in_space()[list(eyes)], axis=0)))
    spacing = _SPACING * min(size, settings.longest)
    screen = Screen(assessment)

    places = _ranked_places(assessment, eyes, screen, allowed, progress.part(0, 0.5))
    every = np.arange(len(places.row))
    spread_out = _apart(places, every, eye, spacing / 2, max(_CHECKED_PLACES, 4 * count))
    places = places[np.union1d(every[:_CHECKED_PLACES], spread_out)]
    slope = ground_slope(dem, places.row, places.column)
    length, equivalent_height = _clear_lines(assessment, places, progress.part(0.5, 0.7))
    usable = np.flatnonzero((np.isfinite(length).sum(axis=1) >= 2) & (slope <= settings.steepest))
    order = usable[screen.new_stations(length[usable]).order(_low_penalty(equivalent_height[usable]))]

    sites = []
    shortlist = _apart(places, order, eye, spacing, count + _SPARE_PREDICTIONS)
    for place in progress.part(0.7, 1).each(list(shortlist)):
        longitude, latitude = dem.position(places.row[place], places.column[place])
        after = assess(dem, assessment.plan.added(float(longitude), float(latitude)), assessment)
        site = Site(after, float(slope[place]))
        if len(site.lines) >= 2:
            sites.append((_merit(site), site))
    sites.sort(key=lambda ranked: ranked[0])
    return [site for _, site in sites[:count]]

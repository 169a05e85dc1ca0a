"""Whether rays clear the bilinear terrain, by how much, and what would clear them.

A ray is cut into legs (`sight_legs`), and those at the grid lines (`sight_scan`). In between, the clearance
is a parabola, so its extremes are found in closed form (`sight_extremes`) and no ridge can be stepped over.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .. import checks
from ..arrays import Array, batches, divide, fill
from ..progress import SILENT, Progress
from .canopy import caution_about_reach
from .dem import Dem, check_dem
from .rays import Rays, check_rays
from .sight_extremes import CLEARANCE, LEAST_AIR, PER_OBSERVER_MAST, PER_SAG, PER_TARGET_MAST, Scan
from .sight_legs import MOST_LEGS, cut_into_legs
from .sight_scan import scan_legs

__all__ = ["GRAZING", "LEAST_AIR", "MOST_LEGS", "Clearances", "check_sights", "mark_shares"]

GRAZING = 1e-4  # metres; a ray this little below the ground meets the rounding of float32, not an obstacle
_BATCH_RAYS = 60_000
_WIDEST_CLEARING = 0.499  # of a ray, from where its two clearings meet


@dataclass(frozen=True)
class Clearances:
    """Per ray, in metres. `visible` is 1 or 0, or NaN like the figures if a void could hide the target.

    `clearance` is the ray's least height above the ground, at the distance `clear_at` from the observer.
    Either mast alone would clear a blocked sight. `coverage` is the share of the ray over known ground.
    """

    visible: Array
    clearance: Array
    clear_at: Array
    equivalent_height: Array
    target_mast: Array
    observer_mast: Array
    k_limit: Array  # the sight is clear for any greater k
    coverage: Array


def mark_shares(dem: Dem, rays: Rays, mark_radius: float | None) -> Array:
    """Return the share of each of the `rays`, at either end, in which the ground cannot hide the mark.

    `mark_radius` is in metres. By default it is the diagonal of a cell of `dem`: the reach of the four cells
    that give the DEM's height there.
    """
    if mark_radius is None:
        origins, ray_origin = np.unique(rays.longitude + 1j * rays.latitude, return_inverse=True)
        diagonal = np.linalg.norm(dem.cell_sides(origins.real, origins.imag), axis=-1)
        radius = fill(diagonal, 0)[ray_origin]
    else:
        radius = checks.as_measured_each(mark_radius, "mark_radius", len(rays))
        checks.check_not_negative(radius, "mark_radius", unknown=False)
    return np.clip(radius / rays.length, 1e-6, 0.45)


def _scan_rays(dem: Dem, rays: Rays, margin: Array, progress: Progress) -> Scan:
    """Scan the rays batch by batch, leaving out the share `margin` at either end."""
    scan = Scan.blank(void_share=np.zeros(len(rays)))
    parts = batches(np.arange(len(rays), dtype=np.int64), _BATCH_RAYS)
    for done, chosen in enumerate(parts):
        legs = cut_into_legs(dem, rays, margin, chosen)
        of_legs = scan_legs(dem, rays, legs, progress.part(done / len(parts), (done + 1) / len(parts)))
        scan.put(chosen, of_legs.joined(owner=legs.ray - chosen[0]))
    return scan


def _with_covers(scan: Scan, dem: Dem, rays: Rays, margin: Array, progress: Progress) -> Scan:
    """Add the trees and buildings of `dem` to a `scan` of its ground. Clearings may leave a ray none."""
    for cover in dem.covers:
        caution_about_reach(dem, *rays.position(np.arange(len(rays))[:, None], np.array([[0.0, 1.0]])))
        share = np.maximum(margin, cover.clearing / rays.length)
        covered = np.flatnonzero(share < _WIDEST_CLEARING)
        covered_rays = Rays(**{name: values[covered] for name, values in vars(rays).items()})
        of_cover = Scan.blank(void_share=np.zeros(len(rays)))
        of_cover.put(covered, _scan_rays(cover.tops, covered_rays, share[covered], progress))
        scan = scan.under(of_cover)
    return scan


def _end_integral(share: Array, at_mark: Array, at_edge: Array) -> Array:
    """Return ∫dt/clearance over a mark's zone, in which the clearance is taken as linear."""
    first = np.maximum(at_mark, LEAST_AIR)
    last = np.maximum(at_edge, LEAST_AIR)
    growth = last / first - 1
    return share / first * divide(np.log1p(growth), growth, 1.0)


def _mark_integrals(
    dem: Dem, rays: Rays, ray: Array, share: Array, instrument: Array, target: Array, progress: Progress
) -> tuple[Array, Array]:
    """Return ∫(1 - t)/clearance dt over the zones of the observer's and of the target's mark."""
    edges = np.array([share, 1 - share])
    row, column = dem.pixel(*rays.position(ray, edges))
    near_edge, far_edge = rays.height(ray, edges) - dem.interpolate(row, column, progress)
    at_observer = (1 - share / 2) * _end_integral(share, instrument, fill(near_edge, instrument))
    at_target = share / 2 * _end_integral(share, target, fill(far_edge, target))
    return at_observer, at_target


def check_sights(
    dem: Dem,
    rays: Rays,
    instrument_height: Array | float = 0.0,
    target_height: Array | float = 0.0,
    mark_radius: float | None = None,
    progress: Progress = SILENT,
) -> Clearances:
    """Find the clearances of `rays` above the ground of `dem`.

    Ground within `mark_radius` metres of either end is ignored; by default, a cell's diagonal. The rays
    already include `instrument_height` and `target_height` (metres above the marks, one or [rays]). These
    enter only the equivalent height h, which weights the air as Fearnley's integral does:

        1 / h = 2 ∫ (1 - t) / clearance dt. Wunderlich (1985), eq. 3,25.

    Trees and buildings on the DEM count for all figures but h, which stays that above the ground.
    """
    check_dem(dem)
    check_rays(rays)
    instrument = checks.as_measured_each(instrument_height, "instrument_height", len(rays))
    target = checks.as_measured_each(target_height, "target_height", len(rays))
    margin = mark_shares(dem, rays, mark_radius)
    scan = _scan_rays(dem, rays, margin, progress.part(0, 0.85))
    scan = _with_covers(scan, dem, rays, margin, progress.part(0.85, 0.85))

    blocked = scan.least[:, CLEARANCE] < -GRAZING
    unknown = ~blocked & (scan.void_share > 0)
    visible = np.where(unknown, np.nan, ~blocked)
    least = np.where(unknown[:, None], np.nan, scan.least)

    clear = np.flatnonzero(visible == 1)
    at_observer, at_target = _mark_integrals(
        dem, rays, clear, margin[clear], instrument[clear], target[clear], progress.part(0.85, 1)
    )
    equivalent_height = np.full(len(rays), np.nan)
    equivalent_height[clear] = divide(0.5, scan.integral[clear] + at_observer + at_target)
    return Clearances(
        visible=visible,
        clearance=least[:, CLEARANCE],
        clear_at=np.where(unknown, np.nan, scan.lowest_at) * rays.length,
        equivalent_height=equivalent_height,
        target_mast=np.maximum(-least[:, PER_TARGET_MAST], 0) * (1 - visible),
        observer_mast=np.maximum(-least[:, PER_OBSERVER_MAST], 0) * (1 - visible),
        k_limit=rays.k - least[:, PER_SAG] / rays.lift,
        coverage=np.clip(1 - scan.void_share / (1 - 2 * margin), 0, 1).round(9),
    )

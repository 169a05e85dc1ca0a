"""Which sights clear the terrain."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from ...geodesy.arrays import Array
from ...geodesy.datums import LocalCrs
from ...geodesy.errors import InputError, check_size
from ...geodesy.positions import WGS84, Positions, transform
from ...geodesy.progress import Progress
from ...geodesy.terrain.dem import Dem
from ...geodesy.terrain.placement import SightRays
from ...geodesy.terrain.profiles import Profile, profile
from ...geodesy.terrain.sightlines import Clearances, check_sights
from ...reports.colours import BLUE, GREY, RED, SKY
from ...reports.map_styles import ByRule, ByValue, Rule
from ...reports.profiles import draw_profile
from ...reports.report import Numbers, Report
from ...tables.model import columns, shapes
from ...tables.model.column import Column
from ...tables.model.rows import Rows
from ...tables.model.shapes import Geometry
from ...tables.records.sights import HEIGHT_COLUMNS
from ..common import INST_H, MARK_RADIUS, TARGET_H, K
from ..framework.canopy_parameters import CoveredDemInput
from ..framework.declaration import computation
from ..framework.job import Job
from ..framework.outputs import Outcome, TableOutput
from ..framework.parameters import Number
from ..framework.table_parameters import SightsInput, StationsInput
from .placing import VOID_ON_THE_WAY, place, reasons_without_ray

MOST_PROFILES = 20_000
DRAWN_PROFILES = 24

STATIONS = StationsInput()
DEM = CoveredDemInput()
SIGHTS = SightsInput(
    STATIONS,
    *HEIGHT_COLUMNS,
    columns.K,
    help_text="The sights to check. If you give none, every pair of stations within MAX_DISTANCE is checked.",
    optional=True,
)
MAX_DISTANCE = Number(
    "MAX_DISTANCE",
    "Greatest distance of a pair [m]",
    10_000,
    "If you give no table of sights, every pair of stations up to this distance apart is checked.",
    least=0,
)

LENGTH = Column("length", "Length at sea level", "m")
CLEAR_AT = Column("clear_at", "Distance of the least clearance from the observer", "m")
MAST_H = Column("mast_h", "Extra height at the target that clears the sight", "m")
MAST_FROM = Column("mast_from", "Extra height at the observer that would clear it instead", "m")
K_LIMIT = Column("k_limit", "The sight is clear for any greater k, and blocked for any less")
DISTANCE = Column("distance", "Distance from the observer", "m")
GROUND = Column("ground", "Height of the ground", "m")
RAY = Column("ray", "Height of the ray", "m")
GAP = Column("clearance", "Ray minus ground, or minus the trees and buildings on it", "m")

ENDS = (columns.FROM_ID, columns.TO_ID)
FIGURES = (
    columns.VISIBLE,
    columns.CLEARANCE,
    CLEAR_AT,
    columns.EQUIV_H,
    MAST_H,
    MAST_FROM,
    K_LIMIT,
    columns.COVERAGE,
)
OUTPUT = TableOutput(
    "OUTPUT",
    "Sight lines",
    Geometry.LINE,
    (*ENDS, LENGTH, *FIGURES, columns.NOTE),
    ByRule(
        (
            Rule("unknown", '"visible" IS NULL', GREY, 0.7, dashed=True),
            Rule("blocked", '"visible" = 0', RED, 0.7, dashed=True),
            Rule("clear, by less than 2 m", '"visible" = 1 AND "clearance" < 2', SKY, 1.2),
            Rule("clear", '"visible" = 1 AND "clearance" >= 2', BLUE, 1.4),
        )
    ),
    extends="SIGHTS",
)
PROFILES = TableOutput(
    "PROFILES",
    "Profile points",
    Geometry.POINT,
    (*ENDS, DISTANCE, GROUND, RAY, GAP),
    ByValue(GAP),
    by_default=False,
)


@dataclass(frozen=True)
class _CheckedSights:
    """Sights that were checked against a DEM. The `clearances` are per ray of the `sights`."""

    dem: Dem
    sights: SightRays
    clearances: Clearances
    mark_radius: float | None

    def profile(self, ray: int) -> Profile:
        return profile(self.dem, self.sights.rays, ray, self.clearances.clear_at[ray], self.mark_radius)


def run(job: Job) -> Outcome:
    """Checks which sights clear the terrain and by how much, and how high a mast a blocked sight would need.

    The ray is curved by refraction, and follows the geodesic between the stations. The ground is
    interpolated bilinearly from the DEM. If a station has a height of its own, that is used in place of the
    DEM's. The ground right next to a mark does not block its sights.

    If a sight crosses a void in the DEM, the answer is unknown, unless other ground already blocks the
    sight. With CANOPY or CANOPY_H, sights must also clear trees and buildings. With SEA or WATER, they must
    clear the surface of the water.
    """
    stations, dem = job[STATIONS], job[DEM]
    stations.check_ids()
    placement, station_notes = place(stations, dem, job.step(0.06))
    listed = job.optional(SIGHTS)
    if listed is None:
        start, end = _pairs(placement.positions, job[MAX_DISTANCE])
        sights = SightRays.between(placement, start, end, (job[INST_H], job[TARGET_H]), job[K])
    else:
        above_marks = listed.heights_in_the_field(job[INST_H], job[TARGET_H])
        sights = SightRays.between(placement, listed.start, listed.end, above_marks, listed.k(job[K]))
    if job.wants(PROFILES):
        _check_profiles(sights)
    progress = job.step(0.3 if job.wants(PROFILES) else 1)
    clearances = check_sights(
        dem, sights.rays, sights.instrument_height, sights.target_height, job[MARK_RADIUS], progress
    )
    checked = _CheckedSights(dem, sights, clearances, job[MARK_RADIUS])
    values = _columns(stations.ids, sights, clearances, reasons_without_ray(sights, placement, station_notes))
    if unknown := np.isnan(values[columns.VISIBLE]).sum():
        job.findings.warn(
            "The sights",
            f"{unknown} of {len(sights)} sights are unknown",
            "The column 'note' says why.",
            code="sights_unknown",
        )
    lines = shapes.lines(placement.positions, sights.start, sights.end)
    return Outcome(
        {
            OUTPUT: Rows(values, None, lines) if listed is None else listed.rows(values),
            PROFILES: lambda: _profile_points(checked, values, job.progress),
        },
        partial(_report, checked, values),
    )


def _pairs(positions: Positions, reach: float) -> tuple[Array, Array]:
    """Return the start and end of every pair of stations within `reach`, and refuse if there is none."""
    start, end = positions.pairs_within(reach)
    if not len(start):
        raise InputError(f"No two stations are within {reach:g} m. Raise MAX_DISTANCE.")
    return start, end


def _check_profiles(sights: SightRays) -> None:
    check_size(len(sights), MOST_PROFILES, "profiles", "Skip PROFILES, or check fewer sights.")


def _columns(ids: Array, sights: SightRays, clearances: Clearances, notes: Array) -> dict[Column, Array]:
    """Return each sight's ends, length and clearances. Where a void leaves doubt, that goes into `notes`."""
    notes[sights.usable[np.isnan(clearances.visible)]] = VOID_ON_THE_WAY
    may_hide_more = (clearances.visible == 0) & (clearances.coverage < 1)
    notes[sights.usable[may_hide_more]] = "blocked by known ground; a void may hide more"
    per_ray = {
        columns.VISIBLE: clearances.visible,
        columns.CLEARANCE: clearances.clearance,
        CLEAR_AT: clearances.clear_at,
        columns.EQUIV_H: clearances.equivalent_height,
        MAST_H: clearances.target_mast,
        MAST_FROM: clearances.observer_mast,
        K_LIMIT: clearances.k_limit,
        columns.COVERAGE: clearances.coverage,
    }
    return {
        columns.FROM_ID: ids[sights.start],
        columns.TO_ID: ids[sights.end],
        LENGTH: sights.length,
        **{column: sights.spread(cells) for column, cells in per_ray.items()},
        columns.NOTE: notes,
    }


def _profile_points(
    checked: _CheckedSights, sight_values: Mapping[Column, Array], progress: Progress
) -> Rows:
    """Return the points of every sight's profile, with the heights of the ground and the ray."""
    _check_profiles(checked.sights)
    usable = checked.sights.usable
    profiles = [checked.profile(ray) for ray in progress.each(range(len(usable)))]
    counts = [len(line.distance) for line in profiles]

    def joined(name: str) -> Array:
        return np.concatenate([[], *(getattr(line, name) for line in profiles)])

    values = {
        **{column: np.repeat(sight_values[column][usable], counts) for column in ENDS},
        DISTANCE: joined("distance"),
        GROUND: joined("ground"),
        RAY: joined("ray"),
        GAP: joined("clearance"),
    }
    places = Positions.of(joined("longitude"), joined("latitude"))
    if isinstance(crs := checked.dem.crs, LocalCrs):
        east, north = transform(WGS84, crs, places.x, places.y)
        places = Positions.of(east, north, crs)
    return Rows(values, None, shapes.points(places))


def _draw(title: str, line: Profile, clear_at: float, clearance: float, figure: Any) -> None:
    axes = figure.subplots()
    draw_profile(axes, line, clear_at, clearance)
    axes.set_title(title)


def _report(checked: _CheckedSights, values: Mapping[Column, Array], report: Report) -> None:
    """Count and list the sights, and draw the profiles of those that come nearest to the ground."""
    visible = values[columns.VISIBLE]
    names = [f"{start} → {end}" for start, end in zip(values[columns.FROM_ID], values[columns.TO_ID])]
    states = np.select([visible == 1, visible == 0], ["clear", "blocked"], "unknown")
    counts = [f"{(states == state).sum():,} {state}" for state in ("clear", "blocked", "unknown")]
    report.text(", ".join(counts) + ".")
    report.table(
        {
            "Sight": names,
            "Length [m]": Numbers(values[LENGTH], 0),
            "State": states,
            "Clearance [m]": Numbers(values[columns.CLEARANCE], 2),
            "at [m]": Numbers(values[CLEAR_AT], 0),
            "Equivalent height [m]": Numbers(values[columns.EQUIV_H], 1),
            "Mast at target [m]": Numbers(values[MAST_H], 2),
            "Clear above k": Numbers(values[K_LIMIT], 2),
        }
    )
    report.heading("Profiles")
    clearances = checked.clearances
    if len(clearances.clearance) > DRAWN_PROFILES:
        report.text(f"The {DRAWN_PROFILES} sights that come nearest to grazing the ground.")
    nearest_to_grazing = np.argsort(np.abs(clearances.clearance))[:DRAWN_PROFILES]
    for ray in np.sort(nearest_to_grazing):
        row = checked.sights.usable[ray]
        title = f"{names[row]}: {states[row]}"
        report.chart(
            title,
            partial(_draw, title, checked.profile(ray), clearances.clear_at[ray], clearances.clearance[ray]),
            2.4,
        )


COMPUTATION = computation(
    run,
    "Sight lines",
    parameters=(STATIONS, DEM, SIGHTS, MAX_DISTANCE, INST_H, TARGET_H, K, MARK_RADIUS),
    outputs=(OUTPUT, PROFILES),
)

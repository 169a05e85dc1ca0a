"""What a plan's field sheet says."""

from __future__ import annotations

from pathlib import Path

import numpy as np

from ...fieldfiles.text.angles import AngleUnit
from ...geodesy.arrays import Array
from ...geodesy.errors import listing
from ...geodesy.map_plane import MapPlane
from ...geodesy.planning.assessment import Assessment
from ...geodesy.planning.pointings import Pointings
from ...geodesy.positions import Positions, metres_per_unit
from ...geodesy.progress import SILENT, Progress
from ...reports.field_sheet import FieldSheet, Setup, Target, pages_of
from ...reports.language import tr
from ...reports.paper import Heading, save_pages
from ...reports.report import number
from ...reports.site_map import Site
from ..framework.report_head import crs_name
from .plan_tables import horizontal_crs, positions_in_crs

_RELIEF_SHAPE = (480, 696)
_MOST_RELIEF_CELLS = 100_000_000  # of the DEM under the map


def _map(assessment: Assessment) -> tuple[Site, Array | None]:
    """Return the plan's map with true north up, and the ground under it unless that is too much to read."""
    positions, used, dem = assessment.marks.positions, assessment.used, assessment.dem
    plane = MapPlane.around(positions.longitude, positions.latitude)
    places = plane.places(positions.longitude, positions.latitude)
    site = Site(
        names=np.array(assessment.plan.names),
        places=places,
        is_fixed=assessment.marks.fixed,
        errors=np.full(len(places), np.nan),
        lines={tr("Sight"): np.stack([places[used.start], places[used.end]], axis=1)},
        north=tr("N"),
        fixed_label=tr("Fixed height"),
    )
    frame = site.frame
    rows, columns = _RELIEF_SHAPE
    east, north = np.linspace(frame.west, frame.east, columns), np.linspace(frame.north, frame.south, rows)
    row, column = dem.pixel(*plane.positions(*np.meshgrid(east, north)))
    is_inside = dem.contains(row, column)
    if not is_inside.any() or np.ptp(row[is_inside]) * np.ptp(column[is_inside]) > _MOST_RELIEF_CELLS:
        return site, None
    return site, dem.interpolate(row, column)


def _targets(assessment: Assessment, planned: Pointings, station: int, unit: AngleUnit) -> list[Target]:
    """Return a station's targets in the order of their azimuths."""
    rows = np.flatnonzero(planned.rounds.start == station)
    return [
        Target(
            name=assessment.plan.stations[planned.rounds.end[row]].name,
            azimuth=planned.azimuth[row],
            angles=(
                number(unit.from_radians(planned.azimuth[row]), 3),
                number(unit.from_radians(planned.zenith[row]), 3),
            ),
            length=planned.distance[row],
            clearance=planned.clearance[row],
            height=planned.target_height[row],
        )
        for row in rows[np.argsort(planned.azimuth[rows])]
    ]


def _facts(assessment: Assessment, index: int) -> list[str]:
    """Say where a station is, what is known or predicted of its height, and how it is set up."""
    station = assessment.plan.stations[index]
    facts = [tr("Latitude {:.6f}°, longitude {:.6f}° (WGS 84)").format(station.latitude, station.longitude)]
    if station.height is None:
        facts.append(tr("Height about {:.0f} m, from the DEM").format(assessment.ground[index]))
    else:
        facts.append(tr("Height {:.3f} m").format(station.height))
    if station.fixed:
        facts.append(tr("Its height is fixed."))
    elif np.isfinite(assessment.sd_height[index]):
        facts.append(tr("Predicted error {:.1f} mm").format(1000 * assessment.sd_height[index]))
    instrument = assessment.plan.settings.rules.instrument_height + station.mast
    facts.append(tr("Planned instrument height {:.2f} m").format(instrument))
    if station.mast:
        facts.append(tr("That includes a mast of {:g} m.").format(station.mast))
    return facts


def _doubts(assessment: Assessment) -> dict[str, Array]:
    """Return each warning about stations, with a mask of those that it concerns."""
    awaits_height = [station.fixed and station.height is None for station in assessment.plan.stations]
    return {
        tr("No sight leads to the datum: {}."): np.isnan(assessment.sd_height),
        tr("On water: {}."): assessment.is_on_water,
        tr("Fixed, but the true height is still to be entered: {}."): np.array(awaits_height),
    }


def _overview_cells(assessment: Assessment, positions: Positions, index: int, sights: int) -> list[str]:
    station = assessment.plan.stations[index]
    decimals = 0 if metres_per_unit(str(positions.crs)) else 6
    return [
        number(positions.x[index], decimals),
        number(positions.y[index], decimals),
        number(assessment.marks.height[index], 0 if station.height is None else 3),
        number(station.mast or None, 1),
        str(sights),
        tr("fixed") if station.fixed else number(1000 * assessment.sd_height[index], 1),
    ]


def field_sheet(assessment: Assessment, unit: AngleUnit, title: str = "") -> FieldSheet:
    """Gather the field sheet of a plan, with angles in this unit."""
    plan, marks = assessment.plan, assessment.marks
    crs = horizontal_crs(assessment.dem.crs)
    positions = positions_in_crs(crs, marks.positions.longitude, marks.positions.latitude)
    planned = Pointings.of(assessment, rounds=1)
    doubts = _doubts(assessment)
    setups = []
    for index, name in enumerate(plan.names):
        targets = _targets(assessment, planned, index, unit)
        warnings = [text.format(name) for text, concerns in doubts.items() if concerns[index]]
        cells = _overview_cells(assessment, positions, index, len(targets))
        setups.append(Setup(name, _facts(assessment, index), warnings, cells, targets))
    size = tr("Stations: {}. Sights, each from both ends: {}. Rounds: {}. Coordinates: {}.")
    use = tr(
        "Azimuths count from true north. The printed values come from the DEM, and serve only to find the "
        "targets. Measure each instrument and target height above its mark."
    )
    widths = {
        tr("Easting"): 24,
        tr("Northing"): 24,
        tr("Height [m]"): 22,
        tr("Mast [m]"): 16,
        tr("Sights"): 16,
        tr("Predicted error [mm]"): 24,
        tr("Observed on"): 24,
    }
    site, ground = _map(assessment)
    names = np.array(plan.names)
    return FieldSheet(
        title=f"{tr('Field sheet')}: {title}" if title else tr("Field sheet"),
        notes=[size.format(len(marks), len(assessment.used), plan.settings.rounds, crs_name(crs)), use],
        warnings=[
            text.format(listing(names[concerns])) for text, concerns in doubts.items() if concerns.any()
        ],
        site=site,
        ground=ground,
        headings=[Heading(text, width) for text, width in widths.items()],
        setups=setups,
        rounds=plan.settings.rounds,
        unit="gon" if unit is AngleUnit.GON else "°",
    )


def save_field_sheet(
    path: Path, assessment: Assessment, unit: AngleUnit, title: str = "", progress: Progress = SILENT
) -> None:
    """Save the field sheet of a plan as a PDF."""
    sheet = field_sheet(assessment, unit, title)
    save_pages(path, pages_of(sheet), sheet.title, progress)

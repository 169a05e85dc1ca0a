"""What a plan's field sheet says."""

from __future__ import annotations

from dataclasses import dataclass
from datetime import date
from pathlib import Path

import numpy as np

from ...fieldfiles.text.angles import AngleUnit
from ...geodesy.arrays import Array
from ...geodesy.errors import listing
from ...geodesy.map_plane import MapPlane
from ...geodesy.planning.assessment import Assessment
from ...geodesy.planning.pointings import Pointings
from ...geodesy.planning.wet_ground import looks_like_lake
from ...geodesy.positions import Positions, metres_per_unit
from ...geodesy.progress import SILENT, Progress
from ...reports.field_sheet import FieldSheet, Setup, Target, pages_of
from ...reports.language import tr
from ...reports.paper import Heading, save_pages
from ...reports.report import number
from ...reports.site_map import Site
from ..framework.report_head import crs_name
from .plan_surroundings import Surroundings
from .plan_tables import horizontal_crs, positions_in_crs

_RELIEF_SHAPE = (480, 696)
_MOST_RELIEF_CELLS = 100_000_000  # of the DEM under the map


@dataclass(frozen=True)
class Origin:
    """Holds what a sheet says of the project: its title, the CRS of its maps, and the plan's surroundings.

    Without a `crs`, the coordinates are in the DEM's.
    """

    title: str = ""
    crs: str | None = None
    surroundings: Surroundings | None = None


_NO_PROJECT = Origin()


def _map(assessment: Assessment) -> tuple[Site, Array | None]:
    """Return the plan's map with true north up, and the ground under it unless that is too much to read."""
    positions = assessment.marks.positions
    used = assessment.used
    dem = assessment.dem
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
    east = np.linspace(frame.west, frame.east, columns)
    north = np.linspace(frame.north, frame.south, rows)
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


def _coordinates(positions: Positions, index: int) -> list[str]:
    """Return a station's easting and northing, to about a metre."""
    decimals = 0 if metres_per_unit(str(positions.crs)) else 6
    return [number(positions.x[index], decimals), number(positions.y[index], decimals)]


def _facts(assessment: Assessment, positions: Positions, index: int) -> list[str]:
    """Say where a station is, what is known or predicted of its height, and how it is set up."""
    station = assessment.plan.stations[index]
    facts = [
        tr("Easting {}, northing {}").format(*_coordinates(positions, index)),
        tr("Latitude {:.6f}°, longitude {:.6f}° (WGS 84)").format(station.latitude, station.longitude),
    ]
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


def _station_doubts(assessment: Assessment) -> dict[str, Array]:
    """Return each warning about stations, with a mask of those that it concerns."""
    stations = assessment.plan.stations
    awaits_height = [station.fixed and station.height is None for station in stations]
    is_level = [looks_like_lake(assessment.dem, station.longitude, station.latitude) for station in stations]
    return {
        tr("No sight leads to the datum: {}."): np.isnan(assessment.sd_height),
        tr("On water: {}."): assessment.is_on_water,
        tr("Perhaps on a lake, since the DEM is level there: {}."): np.array(is_level)
        & ~assessment.is_on_water,
        tr("Fixed, but the true height is still to be entered: {}."): np.array(awaits_height),
    }


def _sight_doubts(assessment: Assessment) -> dict[str, Array]:
    """Return each warning about sights, with a mask of the lines that it concerns."""
    return {
        tr("No other way through the network checks these sights: {}."): assessment.is_unchecked,
        tr("These sights run low, so their refraction is uncertain: {}."): assessment.is_low,
    }


class _Warnings:
    """Words the warnings about a plan's stations and sights."""

    def __init__(self, assessment: Assessment) -> None:
        self._assessment = assessment
        self._of_stations = _station_doubts(assessment)
        self._of_sights = _sight_doubts(assessment)

    def about(self, is_chosen: Array) -> list[str]:
        """Return the warnings about the stations of a mask, and about the sights that end at them."""
        assessment = self._assessment
        names = np.array(assessment.plan.names)
        ends_there = is_chosen[assessment.lines.start] | is_chosen[assessment.lines.end]
        named = {text: list(names[concerns & is_chosen]) for text, concerns in self._of_stations.items()}
        for text, concerns in self._of_sights.items():
            named[text] = ["–".join(assessment.pair(line)) for line in np.flatnonzero(concerns & ends_there)]
        return [text.format(listing(concerned)) for text, concerned in named.items() if concerned]


def _overview_cells(assessment: Assessment, positions: Positions, index: int, sights: int) -> list[str]:
    """Return a station's row in the overview, after its name."""
    station = assessment.plan.stations[index]
    return [
        *_coordinates(positions, index),
        number(assessment.marks.height[index], 0 if station.height is None else 3),
        number(station.mast or None, 1),
        str(sights),
        tr("fixed") if station.fixed else number(1000 * assessment.sd_height[index], 1),
    ]


def _overview_headings() -> list[Heading]:
    return [
        Heading(tr("Easting"), 24),
        Heading(tr("Northing"), 24),
        Heading(tr("Height [m]"), 22),
        Heading(tr("Mast [m]"), 16),
        Heading(tr("Sights"), 16),
        Heading(tr("Predicted error [mm]"), 24),
        Heading(tr("Observed on"), 24),
    ]


def _checked_against(surroundings: Surroundings) -> str:
    """Say on which DEM the sights were checked, and which trees and buildings they clear."""
    sentences = []
    if surroundings.dem:
        sentences.append(tr("The sights were checked on the DEM '{}'.").format(surroundings.dem.name))
    if surroundings.canopy:
        sentences.append(tr("They clear the trees and buildings of '{}'.").format(surroundings.canopy.name))
    if surroundings.canopy_height:
        text = tr("They clear trees of {:g} m, except within {:g} m of a station.")
        sentences.append(text.format(surroundings.canopy_height, surroundings.clearing))
    if not surroundings.has_canopy:
        sentences.append(tr("Trees and buildings were not considered, and may block a sight."))
    return " ".join(sentences)


def _notes(assessment: Assessment, crs: str, surroundings: Surroundings | None) -> list[str]:
    """Return the paragraphs under the map: the plan's size, what it assumes, and how to use the sheet."""
    settings = assessment.plan.settings
    size = tr("Stations: {}. Sights, each from both ends: {}. Rounds: {}. Coordinates: {}.")
    assumed = tr("Planned on {} for errors within {:g} mm, with zenith distances good to {:g}″.")
    assumed = assumed.format(date.today().isoformat(), 1000 * settings.target, settings.sd_zenith)
    use = tr(
        "Azimuths count from true north. The printed values come from the DEM, and serve only to find the "
        "targets. Measure each instrument and target height above its mark."
    )
    return [
        size.format(len(assessment.marks), len(assessment.used), settings.rounds, crs_name(crs)),
        f"{assumed} {_checked_against(surroundings)}" if surroundings else assumed,
        use,
    ]


def field_sheet(assessment: Assessment, unit: AngleUnit, origin: Origin = _NO_PROJECT) -> FieldSheet:
    """Gather the field sheet of a plan, with angles in this unit."""
    places = assessment.marks.positions
    crs = horizontal_crs(origin.crs or assessment.dem.crs)
    positions = positions_in_crs(crs, places.longitude, places.latitude)
    planned = Pointings.of(assessment, rounds=1)
    warnings = _Warnings(assessment)
    numbers = np.arange(len(assessment.marks))
    setups = []
    for index, name in enumerate(assessment.plan.names):
        targets = _targets(assessment, planned, index, unit)
        facts = _facts(assessment, positions, index)
        cells = _overview_cells(assessment, positions, index, len(targets))
        setups.append(Setup(name, facts, warnings.about(numbers == index), cells, targets))
    site, ground = _map(assessment)
    return FieldSheet(
        title=f"{tr('Field sheet')}: {origin.title}" if origin.title else tr("Field sheet"),
        notes=_notes(assessment, crs, origin.surroundings),
        warnings=warnings.about(np.ones(len(numbers), dtype=bool)),
        site=site,
        ground=ground,
        headings=_overview_headings(),
        setups=setups,
        rounds=assessment.plan.settings.rounds,
        unit="gon" if unit is AngleUnit.GON else "°",
    )


def save_field_sheet(
    path: Path,
    assessment: Assessment,
    unit: AngleUnit,
    origin: Origin = _NO_PROJECT,
    progress: Progress = SILENT,
) -> None:
    """Save the field sheet of a plan as a PDF."""
    sheet = field_sheet(assessment, unit, origin)
    save_pages(path, pages_of(sheet), sheet.title, progress)

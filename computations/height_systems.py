"""Which system the stations' heights are in, and how they get into a DEM's."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..geodesy.adjustment.height_inputs import Datum
from ..geodesy.arrays import Array, fill
from ..geodesy.constants import ARCSECOND
from ..geodesy.deflections import Deflections
from ..geodesy.geoid.grid import GREATEST_UNDULATION, Geoid
from ..geodesy.geoid.systems import (
    HeightSystem,
    declared_system,
    geoid_like_offset,
    height_shift,
    lacking_grids,
)
from ..geodesy.positions import WGS84
from ..geodesy.terrain.dem import Dem
from ..tables.model import columns
from ..tables.model.column import Column
from ..tables.model.findings import Findings, Refusal
from ..tables.model.notes import Notes
from ..tables.model.ownership import own_name
from ..tables.records.astronomy import from_astronomy
from ..tables.records.stations import HEIGHT_RANGE, Stations

H_ELL = Column(
    "h_ell",
    "Ellipsoidal height, as from GNSS",
    "m",
    aliases="ellipsoidal_height ellipsoid_height ell_height h_ellipsoid hae ellipsoidische_höhe",
    heading="Ellipsoidal height",
)
SD_H_ELL = Column(
    "sd_h_ell", "Error of the ellipsoidal height", "m", aliases="sigma_h_ell m_h_ell", is_small=True
)
H_LEVEL = Column(
    "h_level", "Height above sea level, as from levelling", "m", heading="Height above sea level"
)
ELL_GIVEN = Column("ell_given", "1 if the station came with an ellipsoidal height, else 0", kind=int)
GNSS_COLUMNS = (H_ELL, SD_H_ELL, ELL_GIVEN)
_SAME_HEIGHT = 0.001
_OTHER_DATUM = 0.5 * ARCSECOND
_SEA_LEVEL = HeightSystem("height above sea level", "sea level", False, "")


def declared_heights(stations: Stations) -> tuple[HeightSystem | None, Array]:
    """Return the system that the stations' CRS declares, and a mask of the stations whose height is in it.

    A CRS describes the points' Z, so it does not apply to a height column that differs from that.
    """
    if stations.height_system is not None:
        return stations.height_system, np.isfinite(stations.height)
    system = declared_system(stations.table.crs)
    is_meant = np.isfinite(stations.height) & (system is not None)
    z = stations.z
    return system, is_meant & ~(np.abs(stations.height - z) > _SAME_HEIGHT)


def _declared_ellipsoidal(stations: Stations) -> tuple[str, Array]:
    """Return the name of the CRS's ellipsoidal system, if any, and the stations whose height is in it."""
    system = declared_system(stations.table.crs)
    if system is None or not system.is_ellipsoidal:
        return "", np.zeros(len(stations), dtype=bool)
    _, is_meant = declared_heights(stations)
    return system.name, is_meant


def warn_if_ellipsoidal(stations: Stations, remedy: str = "Set GEOID to convert them.") -> None:
    """Warn if the CRS declares ellipsoidal heights, where an algorithm takes them as levelled ones."""
    name, is_meant = _declared_ellipsoidal(stations)
    if is_meant.any():
        stations.findings.warn(
            stations.table.where(),
            f"its CRS declares {name}, but its heights are taken as above sea level",
            f"{remedy} If they are above sea level, assign the layer a CRS without heights.",
            code="declared_ellipsoidal",
        )


def _grid_error_left_out(geoid: Geoid) -> str:
    """Say in a clause that a conversion's error is not carried on."""
    size = "" if geoid.sd is None else f" of ±{geoid.sd:g} m"
    return f"the grid's error{size} is in no stated error"


def bring_to_sea_level(stations: Stations, carries_error: bool = False) -> Array:
    """Convert the heights that are declared ellipsoidal through GEOID, and return a mask of them.

    Without a grid they only draw a warning, because GDAL declares every GeoJSON with a Z as ellipsoidal.
    A caller that `carries_error` adds SD_GEOID to the errors of the converted heights.
    """
    name, is_meant = _declared_ellipsoidal(stations)
    if stations.geoid is None or not is_meant.any():
        warn_if_ellipsoidal(stations)
        return np.zeros(len(stations), dtype=bool)
    positions = stations.require_positions(georeferenced=True, every=False)
    undulation = stations.geoid.undulation(positions.longitude, positions.latitude)
    problem = f"its height is {name}, and GEOID has no value there"
    remedy = "Give a grid that covers it, or check its position."
    stations.table.refuse(is_meant & np.isnan(undulation), None, problem, remedy, code="no_geoid_value")
    stations.height = np.where(is_meant, stations.height - undulation, stations.height)
    stations.height_system = _SEA_LEVEL
    geoid = stations.geoid
    is_carried = carries_error and geoid.sd is not None
    error = f"each is held within ±{geoid.sd:g} m" if is_carried else _grid_error_left_out(geoid)
    stations.findings.info(
        stations.table.where(),
        f"its heights were converted from {name} to {geoid.declaration.heights or 'sea level'} through "
        f"GEOID, by {-undulation[is_meant].mean():+.2f} m on average; {error}",
        code="converted_to_sea_level",
    )
    return is_meant


def with_grid_error(datum: Datum, geoid: Geoid | None, is_converted: Array) -> Datum:
    """Return the `datum` with the grid's given error added to that of each height that `is_converted`."""
    if geoid is None or geoid.sd is None or datum.free:
        return datum
    return replace(datum, sd=np.where(is_converted, np.hypot(np.nan_to_num(datum.sd), geoid.sd), datum.sd))


def was_computed(stations: Stations, column: Column, given: Column) -> Array:
    """Mark the rows in which `column` holds an earlier run's result, as that run's flag `given` says."""
    table = stations.table
    field = table.find(column)
    if field is None or field.name != column.name or table.chosen.get(column.name):
        return np.zeros(len(table), dtype=bool)
    return table.flags(given) == 0


@dataclass(frozen=True)
class GivenHeights:
    """The stations' given heights of both kinds, in metres. They are NaN where none is given."""

    levelled: Array
    ellipsoidal: Array
    sd_ellipsoidal: Array


def given_heights(stations: Stations) -> GivenHeights:
    """Sort the stations' heights into levelled and ellipsoidal ones, without an earlier run's results.

    The column `height` is above sea level, unless the CRS declares it or the points' Z ellipsoidal.
    """
    table = stations.table
    is_result = was_computed(stations, H_ELL, ELL_GIVEN)
    ellipsoidal = np.where(is_result, np.nan, table.numbers(H_ELL, within=HEIGHT_RANGE))
    # A network keeps the user's heights as h_ell_own, beside which its sd_h_ell is a result too.
    heights = table.find(H_ELL)
    errors = table.find(SD_H_ELL)
    if heights is not None and errors is not None and heights.name == own_name(H_ELL.name):
        is_result |= errors.name == SD_H_ELL.name
    sd = np.where(is_result, np.nan, table.numbers(SD_H_ELL, within=(0, 100)))
    levelled = stations.height
    system, is_meant = declared_heights(stations)
    if system is not None and system.is_ellipsoidal:
        z = fill(stations.z, levelled)
        # Beside another h_ell, a column of heights cannot be ellipsoidal too.
        is_meant &= np.isfinite(stations.z) | ~(np.abs(levelled - ellipsoidal) > _SAME_HEIGHT)
        ellipsoidal = fill(ellipsoidal, z)
        levelled = np.where(is_meant, np.nan, levelled)
        stations.findings.info(
            table.where(), f"its CRS declares {system.name}", code="height_system_declared"
        )
    elif table.has(H_ELL):
        is_copy = (np.abs(stations.z - ellipsoidal) <= _SAME_HEIGHT) & np.isnan(table.numbers(columns.HEIGHT))
        levelled = np.where(is_copy, np.nan, levelled)
    return GivenHeights(levelled, ellipsoidal, sd)


def on_gnss_ellipsoid(stations: Stations, typed: Deflections) -> Deflections:
    """Return the deflections on the ellipsoid of GNSS.

    Where a station has astronomical coordinates, they replace its `typed` deflection, which names no
    ellipsoid.
    """
    table = stations.table
    if not (table.has(columns.ASTRO_LAT) or table.has(columns.ASTRO_LON)):
        return typed
    all_stations = np.ones(len(stations), dtype=bool)
    xi, eta = from_astronomy(table, stations.positions, all_stations, WGS84, stations.findings)
    differs = typed.given & (np.hypot(xi - typed.xi, eta - typed.eta) > _OTHER_DATUM)
    if differs.any():
        stations.findings.warn(
            table.where(np.flatnonzero(differs)),
            "the deflections are not on the ellipsoid of GNSS, so astronomical coordinates replace them",
            code="deflections_replaced",
        )
    return replace(
        typed, xi=fill(xi, typed.xi), eta=fill(eta, typed.eta), given=typed.given | np.isfinite(xi)
    )


def undulations(stations: Stations, geoid: Geoid, notes: Notes) -> Array:
    """Return the geoid grid's height at each station, and warn where there is none."""
    positions = stations.require_positions(georeferenced=True, every=False)
    inside = geoid.contains(positions.longitude, positions.latitude)
    undulation = geoid.undulation(positions.longitude, positions.latitude)
    remedy = "Check the stations' CRS, and whether the coordinates are swapped."
    void_remedy = ""
    if np.isnan(undulation).all():
        void_remedy = f"Values beyond ±{GREATEST_UNDULATION:g} m are voids: is it a DEM, or not in metres?"
    notes.warn(~positions.known, "the station has no position", code="no_position")
    notes.warn(
        positions.known & ~inside, "the station lies outside the geoid grid", remedy, code="outside_geoid"
    )
    notes.warn(
        inside & np.isnan(undulation),
        "the geoid grid has a void at the station",
        void_remedy,
        code="geoid_void",
    )
    if (undulation == 0).any() and geoid.sample()[1].any():  # a grid of nothing but zeros has its own warning
        notes.warn(
            undulation == 0,
            "the geoid grid is exactly zero here, as where a void was filled",
            "Declare 0 as no data in the layer's properties, or give a grid that covers the station.",
            code="geoid_empty",
        )
    return undulation


def _system_of(dem: Dem) -> HeightSystem | None:
    return _SEA_LEVEL if dem.is_converted else declared_system(dem.crs)


def _check_dem_systems(dem: Dem, far: Dem | None, findings: Findings) -> None:
    """Refuse nested DEMs of which some are ellipsoidal and others above sea level.

    Systems above sea level differ too little to matter far off, but an ellipsoid differs by up to 100 m.
    """
    nested = [("DEM", dem)]
    if far is not None:
        nested += [("DEM_FAR", far), *(("DEM_COARSER", grid) for grid in far.coarser)]
    declared = [(name, system) for name, grid in nested if (system := _system_of(grid))]
    for (finer_name, finer), (name, system) in zip(declared, declared[1:]):
        if system.is_ellipsoidal != finer.is_ellipsoidal:
            problem = f"its heights are {system.name}, and those of {finer_name} are {finer.name}"
            raise Refusal(name, problem, "Set GEOID.", code="dem_systems_differ")
    is_converted = any(grid.is_converted for _, grid in nested)
    if is_converted or any(system.is_ellipsoidal for _, system in declared):
        kind = "above sea level" if is_converted else "ellipsoidal"
        undeclared = [name for name, grid in nested if _system_of(grid) is None]
        for name in undeclared:
            problem = f"it declares no height system beside an ellipsoidal DEM, and is taken as {kind}"
            findings.warn(name, problem, "Assign it a CRS with its heights.", code="dem_system_assumed")


def heights_on(stations: Stations, dem: Dem, far: Dem | None = None) -> Array:
    """Return the stations' heights in the DEM's system, converted if their CRSs declare different ones."""
    _check_dem_systems(dem, far, stations.findings)
    target = _system_of(dem)
    own, is_meant = declared_heights(stations)
    is_meant &= stations.positions.known
    if own is None or not is_meant.any():
        if dem.is_converted and np.isfinite(stations.height).any():
            stations.findings.info(
                stations.table.where(),
                "its heights are taken as above sea level",
                code="station_system_assumed",
            )
        return stations.height
    if target is None and own.is_ellipsoidal:
        if stations.geoid is None:
            problem = "its heights are ellipsoidal and the DEM declares no system, so they are not converted"
            stations.findings.warn(
                stations.table.where(),
                problem,
                "Set GEOID if the DEM is above sea level.",
                code="ellipsoidal_not_converted",
            )
            return stations.height
        stations.findings.info(
            "DEM",
            "it declares no height system, so it is taken as above sea level",
            code="dem_taken_as_sea_level",
        )
        target = _SEA_LEVEL
    if target is None or target.surface == own.surface:
        return stations.height
    if _SEA_LEVEL in (own, target) and not (own.is_ellipsoidal or target.is_ellipsoidal):
        return stations.height

    shift, is_from_geoid = height_shift(own, target, stations.positions, stations.geoid)
    lacking = is_meant & np.isnan(shift)
    if lacking.any():
        problem = f"its heights are {own.name}, the DEM's are {target.name}, and no grid here converts them"
        rows = np.flatnonzero(lacking)
        raise stations.table.error(
            rows, None, problem, _grid_remedy(stations, own, target), code="no_conversion_grid"
        )
    means = "GEOID" if is_from_geoid else "PROJ's grid"
    caveat = f"; {_grid_error_left_out(stations.geoid)}" if is_from_geoid and stations.geoid else ""
    stations.findings.info(
        stations.table.where(),
        f"its heights were converted from {own.name} to the DEM's {target.name} through {means}, by "
        f"{shift[is_meant].mean():+.2f} m on average{caveat}",
        code="converted_to_dem_system",
    )
    return stations.height + np.where(is_meant, shift, 0)


def _grid_remedy(stations: Stations, own: HeightSystem, target: HeightSystem) -> str:
    """Say how the user can supply the grid that converts between two height systems."""
    surfaces = " or ".join(system.name for system in (own, target) if not system.is_ellipsoidal)
    ways = [f"Set GEOID to a grid for {surfaces} that covers the stations"] if surfaces else []
    if target is not _SEA_LEVEL and (files := lacking_grids(own, target, stations.positions)):
        ways.append(f"install PROJ's {files}")
    ways.append("assign the stations a CRS without heights if the difference does not matter")
    remedy = ", or ".join(ways)
    return f"{remedy[0].upper()}{remedy[1:]}."


def warn_of_geoid_offset(stations: Stations, above_ground: Array) -> bool:
    """Warn if the stations all stand about the geoid's height off the DEM, and tell whether they do."""
    offset = geoid_like_offset(above_ground, stations.positions, stations.geoid)
    if offset:
        stations.findings.warn(
            stations.table.where(),
            f"the stations' heights typically differ from the DEM's by {offset:+.0f} m, which is about the "
            "geoid's height: one of the two may be ellipsoidal",
            "Declare the height system in its CRS (EPSG:4979 for GNSS heights) and set GEOID, or run "
            "'Convert heights'.",
            code="dem_off_by_geoid",
        )
    return bool(offset)


def sea_level_shift(stations: Stations, dem: Dem, surveyed: Array) -> Array:
    """Return what takes the `surveyed` heights from the DEM's system to sea level, as gravity needs them."""
    own, is_meant = declared_heights(stations)
    system = _system_of(dem) or (own if stations.geoid is None and is_meant.any() else None)
    if system is None or not system.is_ellipsoidal:
        return np.zeros(len(stations))
    if own is not None and not own.is_ellipsoidal:
        shift = np.where(is_meant, stations.height - surveyed, np.nan)
    else:
        shift = np.full(len(stations), np.nan)
    if stations.geoid is not None:
        shift = fill(
            shift, -stations.geoid.undulation(stations.positions.longitude, stations.positions.latitude)
        )
    lacking = np.isnan(shift) & stations.positions.known
    if lacking.any():
        stations.findings.warn(
            stations.table.where(np.flatnonzero(lacking)),
            "the heights are ellipsoidal, so gravity is reduced to the ellipsoid and not to sea level",
            "Set GEOID.",
            code="gravity_on_ellipsoid",
        )
    return fill(shift, 0)

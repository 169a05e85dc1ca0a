"""The sight table as arrays: zenith distances, distances, heights above the marks and sets."""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property

import numpy as np

from ...fieldfiles.text.angles import AngleUnit, fitting_units
from ...fieldfiles.text.values import header_key
from ...geodesy.angles import first_face
from ...geodesy.arrays import Array, fill
from ...geodesy.constants import ARCSECOND
from ...geodesy.heighting.setups import Arcs, Marks, Setups, UnitEvidence, grid_scale
from ...geodesy.means import Estimate
from ..model import columns
from ..model.column import Column
from ..model.fields import Field
from ..model.findings import Findings
from ..model.input_table import InputTable
from .angles import read_angles, stated_unit
from .links import Links
from .stations import Stations

MARK_HEIGHTS = (-100.0, 1000.0)
K_RANGE = (-50.0, 50.0)
ORIENTATION = Column("orient", "1 for a backsight that only set the circle, and gives no height", kind=int)
ZENITH_COLUMNS = (
    columns.SET_ID,
    columns.ZENITH,
    columns.ELEV_ANGLE,
    columns.SD_ZENITH,
    columns.ANGLE_UNIT,
    ORIENTATION,
)
DISTANCE_COLUMNS = (columns.SLOPE_DIST, columns.HORIZ_DIST, columns.SD_DIST, columns.RADIUS)
HEIGHT_COLUMNS = (columns.INST_H, columns.TARGET_H)


_STEEP = np.radians(30)  # from the plumb line
_IF_ELEVATION = (
    "For angles above the horizon, call the column 'elev_angle', or choose it with ELEV_ANGLE_FIELD."
)


def _elevation_field(table: InputTable) -> Field | None:
    """Return the field of elevation angles, unless the table has a better claim to zenith distances."""
    if table.chosen.get(columns.ZENITH.name):
        return None
    zenith = table.find(columns.ZENITH)
    has_better = zenith is not None and len(header_key(zenith.name)) > 2
    if has_better and not table.chosen.get(columns.ELEV_ANGLE.name):
        return None
    return table.find(columns.ELEV_ANGLE)


def _from_elevation(angles: Array) -> Array:
    """Convert elevation angles to readings from the zenith, in radians."""
    return (np.pi / 2 - angles) % (2 * np.pi)


class Sights(Links):
    """A table of sights, whose columns are read in metres and radians, with NaN where empty.

    `chosen_unit` is the value of the parameter ANGLE_UNIT.
    """

    def __init__(self, table: InputTable, stations: Stations, findings: Findings, chosen_unit: str) -> None:
        elevation = _elevation_field(table)
        if elevation is not None:
            table = replace(table, chosen={**table.chosen, columns.ZENITH.name: elevation.name})
        super().__init__(table, stations, findings)
        self.chosen_unit = chosen_unit
        self.is_elevation = elevation is not None
        self._unit = AngleUnit.DEGREES
        table.reading.small_angle = self._small_angle

    # Angles

    def _small_angle(self) -> float:
        return self.unit_without_readings(columns.SD_ZENITH).small

    def among_chosen_stations(self) -> Sights:
        """Return the rows in use. For heights, these are without the backsights that only set the circle."""
        chosen = super().among_chosen_stations()
        if ORIENTATION not in self.table.declared or ORIENTATION.name not in self.table.names:
            return chosen
        is_orientation = chosen.table.flags(ORIENTATION) == 1
        return chosen.without(is_orientation, "it only set the circle", warn=False, code="orientation")

    @cached_property
    def readings(self) -> Array:
        """Return the vertical circle's readings from the zenith, in either face."""
        from_zenith = _from_elevation if self.is_elevation else np.asarray
        tests = (
            lambda angles: self._evidence().reciprocal(from_zenith(angles)),
            lambda angles: self._evidence().known_heights(from_zenith(angles)),
        )
        read, self._unit = read_angles(self.table, columns.ZENITH, self.chosen_unit, tests, self.findings)
        angles = from_zenith(read)
        if self.is_elevation:
            roles = self.table.reading.roles
            roles["zenith"] = replace(roles["zenith"], column=columns.ELEV_ANGLE)
        is_plumb = np.abs(np.sin(angles)) < 1e-4
        problem = "this is an impossible angle for a sight: negative or plumb"
        self.table.refuse(
            (angles < 0) | is_plumb, columns.ZENITH, problem, _IF_ELEVATION, code="angle_impossible"
        )
        self._check_steepness(angles)
        return angles

    def _check_steepness(self, angles: Array) -> None:
        """Object if most sights are nearly plumb, as elevation angles are when taken from the zenith."""
        is_steep = np.abs(np.sin(angles[np.isfinite(angles)])) < np.sin(_STEEP)
        if self.is_elevation or not len(is_steep) or is_steep.mean() < 0.5:
            return
        readings = {self._unit: angles}
        evidence = self._evidence()
        verdicts = [fitting_units(readings, test) for test in (evidence.reciprocal, evidence.known_heights)]
        problem = "these look like elevation angles: taken from the zenith, the sights are nearly plumb"
        if [] in verdicts and not any(verdicts):
            raise self.table.error(
                [],
                columns.ZENITH,
                f"{problem} and contradict the data",
                _IF_ELEVATION,
                code="elevation_angles_suspected",
            )
        if not any(verdicts):
            self.findings.warn(
                self.table.where(column=columns.ZENITH),
                problem,
                _IF_ELEVATION,
                code="elevation_angles_suspected",
            )

    def _evidence(self) -> UnitEvidence:
        """Return the distances and heights against which an angle unit can be tested."""
        distances = self.slope_distance, self.level_distance, self.datum_distance
        return UnitEvidence(self.setups(), self.stations.height, *distances)

    @property
    def zenith(self) -> Array:
        """Return the zenith distances, reduced to the first face."""
        return first_face(self.readings)

    @property
    def unit(self) -> AngleUnit:
        """Return the unit in which the zenith distances were given."""
        _ = self.readings  # reading the angles settles their unit
        return self._unit

    def unit_without_readings(self, column: Column) -> AngleUnit:
        """Return the readings' angle unit or, for sights that are only planned, the stated one or degrees."""
        if self.table.has(columns.ZENITH):
            return self.unit
        return stated_unit(self.table, column, self.chosen_unit) or AngleUnit.DEGREES

    def unit_column(self, unit: AngleUnit | None = None) -> Array:
        """Return the cells of an output's column angle_unit."""
        return np.full(len(self), (unit or self.unit).numeric.value)

    def with_zenith(self) -> Sights:
        """Require the column of zenith distances, and set aside the rows in which it is empty."""
        self.table.require(columns.ZENITH)
        return self.without(np.isnan(self.readings), "the zenith distance is empty", code="zenith_empty")

    def sd_zenith(self, default_arcseconds: float = np.nan) -> Array:
        """Return the zenith distances' standard deviations in radians, with the default where empty."""
        given = self.unit.small * self.table.positive(columns.SD_ZENITH)
        if np.isfinite(default_arcseconds):
            self.table.assume(columns.SD_ZENITH, np.isnan(given), f"{default_arcseconds:g}″")
        return fill(given, default_arcseconds * ARCSECOND)

    # Distances

    @cached_property
    def slope_distance(self) -> Array:
        return self.table.positive(columns.SLOPE_DIST)

    @cached_property
    def sd_distance(self) -> Array:
        return self.table.numbers(columns.SD_DIST, within=(0, 1000))

    def slope(self, default_sd: float) -> Estimate:
        """Return the slope distances with their errors, which are `default_sd` metres where empty."""
        lacks_error = np.isnan(self.sd_distance) & np.isfinite(self.slope_distance)
        self.table.assume(columns.SD_DIST, lacks_error, f"{default_sd:g} m")
        return Estimate(self.slope_distance, fill(self.sd_distance, default_sd))

    @cached_property
    def level_distance(self) -> Array:
        return self.table.positive(columns.HORIZ_DIST)

    def arcs(self) -> Arcs:
        """Return the horizontal distances: from grid_dist, else from horiz_dist, else from the positions."""
        positions = self.stations.positions
        on_grid = self.table.positive(columns.GRID_DIST)
        if np.isfinite(on_grid).any():
            scale = grid_scale(positions, self.start, self.end, self.datum_distance)
            problem = "a grid distance needs both stations in the projected CRS of that grid"
            remedy = "Give them so, or use horiz_dist."
            self.table.refuse(
                np.isfinite(on_grid) & np.isnan(scale),
                columns.GRID_DIST,
                problem,
                remedy,
                code="grid_distance_without_grid",
            )
            on_grid = on_grid / scale
        return Arcs.best_of(on_grid, self.level_distance, self.datum_distance, bool(positions.crs))

    # Heights above the marks

    @cached_property
    def instrument_height(self) -> Array:
        return self.table.numbers(columns.INST_H, 0, within=MARK_HEIGHTS)

    @cached_property
    def target_height(self) -> Array:
        return self.table.numbers(columns.TARGET_H, 0, within=MARK_HEIGHTS)

    def setups(self) -> Setups:
        return Setups(self.start, self.end, self.instrument_height, self.target_height, self.radius)

    def heights_in_the_field(self, instrument: float, target: float) -> tuple[Array, Array]:
        """Return the instrument and target heights at which the sights were really observed.

        A reduced table keeps them in its raw columns. The arguments are the defaults, in metres.
        """

        def read(raw: Column, column: Column, default: float) -> Array:
            reduced = self.table.numbers(column, default, within=MARK_HEIGHTS)
            return self.table.numbers(raw, reduced, within=MARK_HEIGHTS)

        above_observer = read(columns.RAW_INST_H, columns.INST_H, instrument)
        return above_observer, read(columns.RAW_TARGET_H, columns.TARGET_H, target)

    @cached_property
    def is_centred(self) -> Array:
        """Return a mask of the rows that 'Reduce observations' moved onto the marks, and that stayed so."""
        if not (self.table.has(columns.RAW_INST_H) and self.table.has(columns.RAW_SD_ZENITH)):
            return np.zeros(len(self), dtype=bool)
        was_reduced = np.isfinite(self.table.numbers(columns.RAW_INST_H, within=MARK_HEIGHTS))
        return was_reduced & (self.instrument_height == 0) & (self.target_height == 0)

    def marks(self, default_sd: float) -> Marks:
        """Return the heights above the marks with their error, which is `default_sd` metres.

        Centred rows keep the error with which they were reduced.
        """
        setups = self.setups()
        sd = np.full(len(self), default_sd)
        if not self.is_centred.any():
            return Marks(setups, sd)
        instrument, target = self.heights_in_the_field(0, 0)
        in_the_field = replace(
            setups,
            instrument_height=np.where(self.is_centred, instrument, setups.instrument_height),
            target_height=np.where(self.is_centred, target, setups.target_height),
        )
        when_reduced = self.table.numbers(columns.RAW_SD_MARK, default_sd, within=(0, 1000))
        if (self.is_centred & (when_reduced != default_sd)).any():
            problem = "the heights above the marks keep the error with which the sights were reduced"
            self.findings.info(
                self.table.where(),
                problem,
                "To change it, reduce them with another SD_MARK.",
                code="centring_error_kept",
            )
        return Marks(in_the_field, np.where(self.is_centred, when_reduced, sd))

    def gained_in_centring(self) -> tuple[Array, Array]:
        """Return what centring added to the variances of the zenith distance and of the slope distance."""
        raw_angle = self.unit.small * self.table.numbers(columns.RAW_SD_ZENITH)
        raw_distance = self.table.numbers(columns.RAW_SD_DIST)

        def gained(now: Array, raw: Array) -> Array:
            return np.where(self.is_centred, np.fmax(now**2 - raw**2, 0), 0)

        return gained(self.sd_zenith(), raw_angle), gained(self.sd_distance, raw_distance)

    # Refraction and time

    def k(self, default: Array | float) -> Array:
        """Return each sight's refraction coefficient, with `default` where it is empty."""
        return self.table.numbers(columns.K, default, within=K_RANGE)

    def sd_k(self, default: float) -> Array:
        """Return the error of each sight's own k, and `default` where either is empty."""
        given = self.table.numbers(columns.SD_K, default, within=(0, 100))
        return np.where(np.isnan(self.k(np.nan)), default, given)

    @cached_property
    def set_id(self) -> Array:
        return self.table.ids(columns.SET_ID)

    def hours(self) -> Array:
        """Return the local time of day in hours, from the time column or from a set_id that is a time."""
        own = self.table.times(columns.TIME)
        times = np.where(np.isnat(own), self.table.times(columns.SET_ID, strict=False), own)
        return (times - times.astype("datetime64[D]")) / np.timedelta64(1, "h")

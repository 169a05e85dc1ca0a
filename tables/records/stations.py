"""The station table as arrays: ids, positions, heights, gravity and deflections."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from ...fieldfiles.text.values import loose_id
from ...geodesy.arrays import Array, fill, groups
from ...geodesy.constants import ARCSECOND, FOOT
from ...geodesy.errors import InputError, listing
from ...geodesy.geoid.grid import Geoid
from ...geodesy.geoid.systems import HeightSystem
from ...geodesy.levelling.astronomical import Deflections
from ...geodesy.levelling.gravity_field import in_milligal
from ...geodesy.numbering import number_rows, positions_in
from ...geodesy.positions import Positions, metres_per_unit
from ..model import columns, shapes
from ..model.column import Column
from ..model.findings import Findings
from ..model.input_table import InputTable
from ..model.notes import Notes
from ..model.rows import Rows
from ..model.units import is_feet
from .astronomy import from_astronomy
from .station_positions import read_positions, vertical_unit

HEIGHT_RANGE = (-11_000.0, 20_000.0)
_MOST_DEFLECTION = 300  # arcseconds
_NO_Z = (0, -9999)


class Stations:
    """A table of stations.

    Each column is read and checked when it is first asked for. Arrays are [stations], NaN where empty.
    """

    def __init__(self, table: InputTable, findings: Findings) -> None:
        self.table = table
        self.findings = findings
        self.geoid: Geoid | None = None
        self.height_system: HeightSystem | None = None  # of all heights, where the CRS no longer tells it
        self.borrowed_height = np.zeros(len(table), dtype=bool)  # from a DEM

    def __len__(self) -> int:
        return len(self.table)

    def notes(self) -> Notes:
        return Notes(self.table, self.findings)

    # Ids

    @cached_property
    def _id_column(self) -> Column:
        has_only_names = not self.table.has(columns.ID) and self.table.has(columns.NAME)
        return columns.NAME if has_only_names else columns.ID

    @cached_property
    def ids(self) -> Array:
        """Return each station's id as a numpy string, or else its name, or else its row number."""
        ids = self.table.ids(self._id_column)
        if (ids != "").all():
            return ids
        return np.where(ids == "", (np.arange(len(self)) + 1).astype(str), ids)

    @cached_property
    def names(self) -> list[str]:
        """Return the ids as a list, which geodesy takes for its messages."""
        return list(self.ids.tolist())

    def named(self, stations: Iterable[int]) -> str:
        """List the ids of these stations for a message."""
        return listing(f"'{self.names[station]}'" for station in stations)

    @cached_property
    def _duplicates(self) -> Array:
        """Return the rows of the first id that occurs twice."""
        number = number_rows(self.ids).number
        repeated = np.flatnonzero(np.bincount(number) > 1)
        return np.flatnonzero(number == repeated[0]) if len(repeated) else repeated

    def check_ids(self, strict: bool = True) -> None:
        """Refuse duplicate ids. If not `strict`, as where results are per row anyway, only warn of them."""
        rows = self._duplicates
        if not len(rows):
            return
        problem = f"duplicate id {self.named(rows[:1])}"
        remedy = "Give each station its own id."
        if strict:
            raise self.table.error(rows, self._id_column, problem, remedy, code="duplicate_id")
        self.findings.warn(self.table.where(rows, self._id_column), problem, remedy, code="duplicate_id")

    def find(self, ids: Array) -> Array:
        """Return the rows of these ids, with -1 for unknown ones."""
        self.table.require(self._id_column)
        self.check_ids()
        rows = positions_in(self.ids, ids)
        if (rows < 0).any() and not self.table.is_subset:
            unknown, which = np.unique(ids[rows < 0], return_inverse=True)
            rows[rows < 0] = self._find_loosely(unknown.tolist())[which]
        return rows

    def _find_loosely(self, ids: list[str]) -> Array:
        """Find ids that differ from one station's only in letter case or leading zeros, and warn of them."""
        spellings = Counter(map(loose_id, self.names))
        loose = {loose_id(name): row for row, name in enumerate(self.names) if spellings[loose_id(name)] == 1}
        rows = [loose.get(loose_id(given), -1) for given in ids]
        pairs = [f"'{given}' as '{self.names[row]}'" for given, row in zip(ids, rows) if row >= 0]
        if pairs:
            text = f"ids that differ only in letter case or leading zeros were matched: {listing(pairs)}"
            self.findings.warn(self.table.where(), text, code="ids_matched_loosely")
        return np.array(rows)

    def lines(self) -> list[Array]:
        """Return the rows of each line, in the table's order."""
        return groups(number_rows(self.table.ids(columns.LINE_ID)).number)

    # Positions and heights

    @cached_property
    def _points(self) -> Array:
        """Return the geometries' coordinates as [(x, y, z), stations]."""
        if self.table.data.shapes is None:
            return np.full((3, len(self)), np.nan)
        with self.table.blame():
            return shapes.point_coordinates(self.table.data.shapes).T

    @cached_property
    def has_geometry(self) -> bool:
        x, _, _ = self._points
        return bool(np.isfinite(x).any())

    @cached_property
    def positions(self) -> Positions:
        x, y, _ = self._points
        return read_positions(self.table, (x, y) if self.has_geometry else None, self.findings)

    def require_positions(self, georeferenced: bool = False, every: bool = True) -> Positions:
        """Return the positions, and refuse the table if there are none.

        With `georeferenced` they must have a CRS, and with `every` no station may lack one.
        """
        missing = ~self.positions.known
        if missing.all():
            remedy = "Give them point geometry, or the columns 'lon' and 'lat', or 'easting' and 'northing'."
            raise self.table.error([], None, "the stations have no position", remedy, code="no_position")
        if georeferenced and self.positions.crs is None:
            raise self.table.error(
                [], None, "the positions have no CRS", "Set the parameter CRS.", code="no_crs"
            )
        self.table.refuse(
            missing & every, None, "the station has no position", "Give it one.", code="no_position"
        )
        return self.positions

    @cached_property
    def height(self) -> Array:
        """Return the heights in metres, from the height column or else from the points' Z.

        If the CRS has its heights in feet, both are read in those.
        """
        table = self.table
        declared = vertical_unit(table.crs)
        in_column = replace(table, length_unit=declared) if declared and is_feet(declared) else table
        height = in_column.numbers(columns.HEIGHT, within=HEIGHT_RANGE)
        _, _, z = self._points
        lacks = np.isnan(height) & np.isfinite(z)
        if not lacks.any():
            return height
        # A known point may well lie at 0. A new one has it because its layer must have some Z.
        is_known_zero = self.marked_fixed & (z == 0) & np.nan_to_num(z).any()
        is_placeholder = np.isin(z, _NO_Z) & ~is_known_zero
        if (lacks & is_placeholder).any():
            self.findings.info(
                table.where(np.flatnonzero(lacks & is_placeholder)),
                "a Z of 0 is taken as no height",
                code="z_is_placeholder",
            )
        if (lacks & ~is_placeholder).any():
            table.assume(columns.HEIGHT, lacks & ~is_placeholder, "the point's Z")
            table.reading.lacking.pop(columns.HEIGHT.name, None)
        return fill(height, np.where(is_placeholder, np.nan, z) * (declared or table.length_unit))

    @cached_property
    def marked_fixed(self) -> Array:
        """Return a mask of the fixed stations, for checks.

        The run itself may have no use for the column, so one that cannot be read marks no station.
        """
        try:
            return self.table.quietly().flags(columns.FIXED) == 1
        except InputError:
            return np.zeros(len(self), dtype=bool)

    def check_feet(self) -> None:
        """Warn if the CRS is in feet while the job is in metres."""
        crs = self.table.crs
        if crs and self.table.length_unit == 1:
            in_feet = [unit for unit in (metres_per_unit(crs), vertical_unit(crs)) if unit and is_feet(unit)]
            if in_feet:
                choice = "feet" if abs(in_feet[0] - FOOT) < 1e-9 else "us_feet"
                problem = "the CRS is in feet, but the results and any lengths without a unit are metres"
                self.findings.warn(
                    self.table.where(),
                    problem,
                    f"For a job in feet, set LENGTH_UNIT to {choice}.",
                    code="crs_in_feet",
                )

    @property
    def z(self) -> Array:
        """Return the points' own Z in metres, with NaN where it is only a placeholder."""
        _, _, z = self._points
        unit = vertical_unit(self.table.crs) or self.table.length_unit
        return np.where(np.isin(z, _NO_Z), np.nan, z) * unit

    def require_heights(self, needed: Array | None = None) -> Array:
        """Return all heights. Refuse if a station that is `needed`, by default any, has none."""
        missing = np.isnan(self.height)
        if missing.all():
            self.table.require(columns.HEIGHT)
        remedy = (
            "Fill it in, or choose 'h_adj' with HEIGHT_FIELD."
            if "h_adj" in self.table.names
            else "Fill it in."
        )
        if needed is not None:
            missing &= np.isin(np.arange(len(self)), needed)
        self.table.refuse(missing, columns.HEIGHT, "the station has no height", remedy, code="no_height")
        return self.height

    # The gravity field

    @cached_property
    def gravity(self) -> Array:
        """Return the observed gravity in mGal, whichever usual unit it was given in."""
        given = self.table.numbers(columns.GRAVITY)
        gravity = in_milligal(given)
        problem = "this is not gravity on Earth in mGal, Gal, m/s² or µGal"
        remedy = "Give the whole value, such as 980535.97."
        self.table.refuse(
            np.isfinite(given) & np.isnan(gravity),
            columns.GRAVITY,
            problem,
            remedy,
            code="gravity_impossible",
        )
        return gravity

    def deflections(self) -> Deflections:
        """Return the deflections of the vertical, from xi and eta or else from astronomical coordinates."""
        table = self.table
        typed = self.typed_deflections()
        if typed.given.all() or not (table.has(columns.ASTRO_LAT) or table.has(columns.ASTRO_LON)):
            return typed
        xi, eta = from_astronomy(table, self.positions, ~typed.given, None, self.findings)
        if typed.given.any() and np.isfinite(xi).any():
            self.findings.warn(
                table.where(np.flatnonzero(np.isfinite(xi))),
                "these deflections come from astronomical coordinates, and the others from xi and eta",
                "Make sure that xi and eta refer to the same datum as the positions.",
                code="deflection_sources_mixed",
            )
        given = typed.given | np.isfinite(xi)
        return replace(typed, xi=fill(xi, typed.xi), eta=fill(eta, typed.eta), given=given)

    def typed_deflections(self, north: Column = columns.XI, east: Column = columns.ETA) -> Deflections:
        """Read the deflections in these two columns of arcseconds, and return them in radians."""
        table = self.table
        xi = table.numbers(north, within=(-_MOST_DEFLECTION, _MOST_DEFLECTION))
        eta = table.numbers(east, within=(-_MOST_DEFLECTION, _MOST_DEFLECTION))
        table.refuse(
            np.isnan(xi) & np.isfinite(eta), north, "it is empty", "Give both components.", code="value_empty"
        )
        table.refuse(
            np.isnan(eta) & np.isfinite(xi), east, "it is empty", "Give both components.", code="value_empty"
        )
        if np.isnan(xi).all():  # no default stands in for the errors of what is not there
            table = table.quietly()
        return Deflections(
            xi=ARCSECOND * fill(xi, 0),
            eta=ARCSECOND * fill(eta, 0),
            sd_xi=ARCSECOND * table.numbers(columns.SD_XI, 0, within=(0, _MOST_DEFLECTION)),
            sd_eta=ARCSECOND * table.numbers(columns.SD_ETA, 0, within=(0, _MOST_DEFLECTION)),
            given=np.isfinite(xi),
        )

    def rows(self, values: Mapping[Column, Any]) -> Rows:
        """Return the stations with result columns. Those that have only coordinates become points."""
        if self.has_geometry:
            return Rows(values, replace(self.table, crs=self.positions.crs))
        return Rows(values, self.table, shapes.points(self.positions))

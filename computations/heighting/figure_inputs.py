"""Reads a vertical triangle or quadrangle from its tables."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...geodesy.arrays import Array
from ...geodesy.errors import listing
from ...geodesy.heighting import plane
from ...geodesy.heighting.figure import line_ends
from ...geodesy.heighting.lines import LineDistances, mean_of_line
from ...geodesy.heighting.plane import Plane
from ...geodesy.means import Estimate
from ...tables.model import columns
from ...tables.model.input_table import InputTable
from ...tables.records.astronomy import DEFLECTION_SOURCES
from ...tables.records.distances import require_centred
from ...tables.records.levelling import read_levelling
from ...tables.records.links import Links
from ...tables.records.sights import HEIGHT_COLUMNS, ZENITH_COLUMNS, Sights
from ...tables.records.stations import Stations
from ..common import SD_DIST, SD_LEVELLING, SD_ZENITH
from ..framework.parameters import Number
from ..framework.table_parameters import ANGLE_UNIT, SightsInput, StationsInput
from ..networks.inputs import distances_input

STATIONS = StationsInput(columns.FIXED, *DEFLECTION_SOURCES)
DISTANCES = distances_input(STATIONS, optional=False)
MAX_OFFSET = Number(
    "MAX_OFFSET",
    "Greatest offset from the vertical plane [m]",
    5,
    "The stations must lie this near to one vertical plane. Their positions are used to check that, so "
    "raise the limit if the positions are rough.",
    least=0,
)
FIGURE_PARAMETERS = (ANGLE_UNIT, SD_ZENITH, SD_DIST, SD_LEVELLING, MAX_OFFSET)


def sights_input(optional: bool) -> SightsInput:
    """Declare the table of zenith distances between the figure's corners."""
    help_text = "Zenith distances from mark to mark. Give each round its own set_id."
    return SightsInput(STATIONS, *ZENITH_COLUMNS, *HEIGHT_COLUMNS, help_text=help_text, optional=optional)


@dataclass(frozen=True)
class LevelledLine:
    """The levelled rise from station `start` to station `end`, with its error, in metres."""

    start: int
    end: int
    rise: float
    sd: float

    def first_among(self, corners: Array) -> Array:
        """Return the corners with this line's ends in front."""
        return np.r_[self.start, self.end, np.setdiff1d(corners, [self.start, self.end])]


def levelled_line(links: Links, corners: Array, sd_per_kilometre: float) -> LevelledLine:
    """Return the one levelled line within the figure, with the mean of its differences."""
    inside = np.isin(links.start, corners) & np.isin(links.end, corners)
    links = links.without(~inside, "the line is not part of the figure", warn=False)
    levelling = read_levelling(links, sd_per_kilometre)
    differences = levelling.differences
    ends = int(differences.start[0]), int(differences.end[0])
    is_other = ~np.isin(differences.start, ends) | ~np.isin(differences.end, ends)
    problem = "this is a second levelled line, but one orients the figure"
    levelling.links.table.refuse(is_other, None, problem, "Keep only one.", code="second_levelled_line")
    return LevelledLine(*ends, *mean_of_line(differences.start, differences.rise, differences.sd))


def figure_sights(sights: Sights, corners: Array) -> Sights:
    """Keep the sights between the corners that have a zenith distance. They must run from mark to mark."""
    inside = np.isin(sights.start, corners) & np.isin(sights.end, corners)
    sights = sights.without(~inside, "the sight is not part of the figure", warn=False).with_zenith()
    require_centred(sights)
    sights.table.record(columns.SET_ID)  # it names the rounds in the report
    return sights


def rough_heights(
    stations: Stations, corners: Array, distances: LineDistances, sights: Sights | None
) -> Array:
    """Estimate the corners' heights above the first, from the sights or else from the stations."""
    if sights is None:
        return stations.height[corners] - stations.height[corners[0]]
    slope = distances.between(sights.start, sights.end).value
    return plane.rough_heights(corners, stations.height, sights.start, sights.end, slope, sights.zenith)


@dataclass(frozen=True)
class Figure:
    """A vertical figure, whose `corners` are stations in the order in which geodesy numbers them.

    `deflection` is each corner's along the figure, in radians, and `offset` its distance from the plane.
    """

    stations: Stations
    corners: Array
    distances: Estimate
    deflection: Estimate
    earth_radius: float
    offset: Array

    @property
    def radius(self) -> float:
        """The distance from the centre of the Earth to the first corner, in metres."""
        return self.earth_radius + float(np.nan_to_num(self.stations.height[self.corners[0]]))

    def corners_of(self, sights: Sights) -> tuple[Array, Array]:
        """Return the corner numbers of each sight's observer and target."""
        number = np.zeros(len(self.stations), dtype=np.int64)
        number[self.corners] = np.arange(len(self.corners))
        return number[sights.start], number[sights.end]


def read_figure(
    stations: Stations, corners: Array, known: LineDistances, table: InputTable, most_offset: float
) -> Figure:
    """Gather a figure's distances and deflections, and check that it lies in one vertical plane.

    `table` is that of the `known` distances, and `most_offset` is in metres.
    """
    first, second = (corners[ends] for ends in line_ends(len(corners)))
    distances = known.between(first, second)
    lacking = np.sort(np.column_stack([first, second])[np.isnan(distances.value)], axis=1)
    if len(lacking):
        names = listing("–".join(stations.ids[ends]) for ends in lacking)
        raise table.error(
            [],
            columns.SLOPE_DIST,
            f"the distance {names} is missing",
            "Add it.",
            code="figure_distance_missing",
        )
    positions = stations.positions
    deflections = stations.deflections()
    vertical_plane = Plane.through(positions, corners)
    if vertical_plane is not None:
        _check_plane(stations, corners, vertical_plane, distances, table, most_offset)
    elif deflections.given[corners].any():
        without_position = corners[~positions.known[corners]]
        raise stations.table.error(
            without_position,
            None,
            "deflections need the figure's azimuth",
            "Give positions.",
            code="no_azimuth",
        )
    else:
        problem = "without positions, it cannot be checked that the stations lie in one vertical plane"
        stations.findings.warn(stations.table.where(), problem, code="plane_unchecked")
    if not deflections.given[corners].all():
        stations.findings.warn(
            stations.table.where(),
            f"{stations.named(corners[~deflections.given[corners]])} have no deflections of the vertical, "
            "so zero is used",
            "Each arcsecond of difference between stations is worth up to 5 mm per km, "
            "which the errors do not show.",
            code="deflections_taken_as_zero",
        )
    azimuth = 0.0 if vertical_plane is None else vertical_plane.azimuth
    offset = np.full(len(corners), np.nan) if vertical_plane is None else vertical_plane.offset
    (radius,) = positions.radius(corners[:1], corners[1:2], np.array([azimuth]))
    return Figure(
        stations, corners, distances, Estimate(*deflections.along(corners, azimuth)), float(radius), offset
    )


def _check_plane(
    stations: Stations,
    corners: Array,
    vertical_plane: Plane,
    distances: Estimate,
    table: InputTable,
    most_offset: float,
) -> None:
    """Refuse corners that lie too far off the plane, and warn if their offsets lengthen a distance."""
    farthest = vertical_plane.offset.max()
    if farthest > most_offset:
        raise stations.table.error(
            corners[vertical_plane.offset > most_offset],
            None,
            f"it lies {farthest:.1f} m off the vertical plane through the outer stations, "
            "and the method needs them all in one vertical plane",
            "Check the positions; if they are only rough, raise MAX_OFFSET.",
            code="far_off_vertical_plane",
        )
    if vertical_plane.contradicts(distances.value, most_offset):
        raise table.error(
            [],
            columns.SLOPE_DIST,
            "a distance is shorter than its stations are apart",
            "Check the ids.",
            code="distance_too_short",
        )
    lengthening = vertical_plane.lengthening(distances.value)
    if lengthening > max(distances.sd[distances.value.argmin()], 0.001):
        stations.findings.warn(
            stations.table.where([corners[vertical_plane.offset.argmax()]]),
            f"it lies {farthest:.1f} m off the vertical plane",
            f"If the positions are right, that lengthens a distance by up to {1000 * lengthening:.1f} mm, "
            "which is not corrected.",
            code="off_vertical_plane",
        )

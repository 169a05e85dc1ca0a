"""The outputs and the report of a vertical triangle or quadrangle."""

from __future__ import annotations

from collections.abc import Mapping
from itertools import permutations

import numpy as np

from ...fieldfiles.text.angles import AngleUnit
from ...geodesy.arrays import Array, spread
from ...geodesy.heighting import plane
from ...geodesy.heighting.figure import LineErrors, Lines
from ...geodesy.heighting.pairing import is_unusual
from ...geodesy.means import Estimate
from ...reports.map_styles import ByValue
from ...reports.refraction import refraction_course
from ...reports.report import Numbers, Report
from ...tables.model import columns, shapes
from ...tables.model.column import ANGLE, SMALL_ANGLE, Column
from ...tables.model.rows import Rows
from ...tables.model.shapes import Geometry
from ...tables.records.sights import Sights
from ..framework.outputs import Outcome, TableOutput
from ..framework.reporting import by_name
from .figure_inputs import Figure

H_LEVEL = Column(
    "h_level",
    "Levelled height, carried from the first station of the figure that has a height",
    "m",
    heading="Height above sea level",
)
OFFSET = Column("offset", "Distance from the vertical plane, by the positions", "m", is_small=True)
DIST_ADJ = Column("dist_adj", "Adjusted slope distance", "m")
SD_DIST_ADJ = Column(
    "sd_dist", "Standard deviation of dist_adj", "m", heading="Adjusted slope distance: error", is_small=True
)
Z_FREE = Column(
    "z_free",
    "Ellipsoidal zenith distance without refraction",
    ANGLE,
    heading="Zenith distance without refraction",
)
SD_Z_FREE = Column(
    "sd_z_free",
    "Standard deviation of z_free",
    SMALL_ANGLE,
    heading="Zenith distance without refraction: error",
)
DH_ELL = Column("dh_ell", "Ellipsoidal height difference", "m", heading="Ellipsoidal rise")
SD_DH_ELL = Column(
    "sd_dh", "Standard deviation of dh_ell", "m", heading="Ellipsoidal rise: error", is_small=True
)
DN = Column("dn", "Rise of the level surface over the ellipsoid", "m", heading="Rise of the level surface")
DH_LEVEL = Column("dh_level", "Levelled height difference: dh_ell minus dn", "m", heading="Levelled rise")
SD_LEVEL = Column(
    "sd_level", "Standard deviation of dh_level", "m", heading="Levelled rise: error", is_small=True
)
LINE_FIGURES = (DIST_ADJ, SD_DIST_ADJ, Z_FREE, SD_Z_FREE, DH_ELL, SD_DH_ELL, DN, DH_LEVEL, SD_LEVEL)
OUTPUT = TableOutput(
    "OUTPUT",
    "Heights",
    Geometry.POINT,
    (H_LEVEL, columns.SD_H, OFFSET, columns.NOTE),
    ByValue(columns.SD_H, known='"sd_h" = 0'),
    extends="STATIONS",
)
OUTPUT_LINES = TableOutput(
    "OUTPUT_LINES",
    "Lines",
    Geometry.LINE,
    (columns.FROM_ID, columns.TO_ID, *LINE_FIGURES, columns.ANGLE_UNIT),
    ByValue(SD_DH_ELL),
)
OUTPUT_SIGHTS = TableOutput(
    "OUTPUT_SIGHTS",
    "Refraction angles",
    Geometry.LINE,
    (columns.DELTA, columns.SD_DELTA, columns.K_ADJ, columns.SD_K, columns.ANGLE_UNIT, columns.NOTE),
    ByValue(columns.K_ADJ),
    extends="SIGHTS",
)
OUTPUTS = (OUTPUT, OUTPUT_LINES, OUTPUT_SIGHTS)


def output_unit(sights: Sights | None, chosen: str) -> AngleUnit:
    """Choose the results' angle unit: that of the sights, else the value of ANGLE_UNIT, else gon."""
    if sights is not None:
        return sights.unit.numeric
    return AngleUnit.GON if chosen == "auto" else AngleUnit(chosen).numeric


def height_rows(figure: Figure, lines: Lines, errors: LineErrors) -> Rows:
    """Return the stations with their levelled heights.

    These count from the first fixed corner that has a height, or else from the first that has one.
    """
    stations, corners = figure.stations, figure.corners
    given = stations.height[corners]
    is_fixed = stations.table.flags(columns.FIXED)[corners] == 1
    has_height = np.isfinite(given)
    if not has_height.any():
        raise stations.table.error(
            corners[:1],
            columns.HEIGHT,
            "the heights are undetermined",
            "Give one station a height.",
            code="heights_undetermined",
        )
    is_known = has_height & is_fixed
    base = int(np.argmax(is_known if is_known.any() else has_height))
    stations.findings.info(
        stations.table.where(),
        f"the heights are counted from {stations.named([corners[base]])}",
        code="heights_counted_from",
    )
    corner_values = {
        H_LEVEL: given[base] + lines.levelled[base],
        columns.SD_H: errors.levelled[base],
        OFFSET: figure.offset,
    }
    values = {column: spread(cells, corners, len(stations)) for column, cells in corner_values.items()}
    notes = stations.notes()
    notes.add(np.isnan(values[H_LEVEL]), "not part of the figure")
    return stations.rows({**values, columns.NOTE: notes.texts})


def line_rows(figure: Figure, lines: Lines, errors: LineErrors, unit: AngleUnit) -> Rows:
    """Return a row for every line in each direction, in the order of the station table."""
    stations, corners = figure.stations, figure.corners
    pairs = np.array(list(permutations(np.argsort(corners), 2)))
    observer, target = pairs.T
    by_corners = {
        DIST_ADJ: lines.distance,
        SD_DIST_ADJ: errors.distance,
        Z_FREE: unit.from_radians(lines.zenith),
        SD_Z_FREE: errors.zenith / unit.small,
        DH_ELL: lines.rise,
        SD_DH_ELL: errors.rise,
        DN: lines.level_rise,
        DH_LEVEL: lines.levelled,
        SD_LEVEL: errors.levelled,
    }
    values = {
        columns.FROM_ID: stations.ids[corners[observer]],
        columns.TO_ID: stations.ids[corners[target]],
        **{column: matrix[observer, target] for column, matrix in by_corners.items()},
        columns.ANGLE_UNIT: np.full(len(pairs), unit.value),
    }
    return Rows(values, None, shapes.lines(stations.positions, corners[observer], corners[target]))


def angle_columns(figure: Figure, lines: Lines, sights: Sights, delta: Estimate) -> dict[Column, Array]:
    """Turn the sights' refraction angles, in radians, into result columns, and refuse impossible ones."""
    k = plane.coefficients(delta, lines.distance[figure.corners_of(sights)], figure.earth_radius)
    problem = "this is an impossible angle in the figure that the distances give"
    sights.table.refuse(
        plane.is_impossible(delta.value, k.value),
        columns.ZENITH,
        problem,
        "Check it, its ids and ANGLE_UNIT.",
        code="angle_impossible",
    )
    notes = sights.notes()
    notes.warn(
        np.isnan(delta.value),
        "its round lacks the zenith distances that the hypothesis needs",
        code="round_incomplete",
    )
    notes.warn(
        is_unusual(k.value, k.sd),
        "the refraction is beyond anything usual",
        "Look for a gross error.",
        code="refraction_unusual",
    )
    return {
        columns.DELTA: delta.value / sights.unit.small,
        columns.SD_DELTA: delta.sd / sights.unit.small,
        columns.K_ADJ: k.value,
        columns.SD_K: k.sd,
        columns.ANGLE_UNIT: sights.unit_column(),
        columns.NOTE: notes.texts,
    }


def outcome(
    figure: Figure,
    lines: Lines,
    errors: LineErrors,
    unit: AngleUnit,
    refraction: tuple[Sights, Estimate] | None,
    summary: str,
) -> Outcome:
    """Put the tables and the report of a solved figure together.

    `refraction` has the sights and their refraction angles, and `summary` opens the report.
    """
    tables = {
        OUTPUT: height_rows(figure, lines, errors),
        OUTPUT_LINES: line_rows(figure, lines, errors, unit),
    }
    angles: dict[Column, Array] = {}
    if refraction:
        sights, delta = refraction
        angles = angle_columns(figure, lines, sights, delta)
        tables[OUTPUT_SIGHTS] = sights.rows(angles)

    def write(report: Report) -> None:
        report.text(summary)
        _report_heights(report, figure.stations.ids, tables[OUTPUT].values, tables[OUTPUT_LINES].values, unit)
        if refraction:
            _report_angles(report, sights, angles)

    return Outcome(tables, write)


def _report_heights(
    report: Report,
    ids: Array,
    heights: Mapping[Column, Array],
    lines: Mapping[Column, Array],
    unit: AngleUnit,
) -> None:
    """List the corners' heights and the adjusted lines."""
    report.heading("Heights")
    decimals = {H_LEVEL: 4, columns.SD_H: 4, OFFSET: 2}
    report.table({"Station": ids, **by_name(heights, decimals)})
    report.heading("Lines")
    decimals = {**dict.fromkeys(LINE_FIGURES, 4), Z_FREE: 5, SD_Z_FREE: 1}
    names = [f"{start} → {end}" for start, end in zip(lines[columns.FROM_ID], lines[columns.TO_ID])]
    report.table({"Line": names, **by_name(lines, decimals, unit)})


def _report_angles(report: Report, sights: Sights, angles: Mapping[Column, Array]) -> None:
    """Chart and list the refraction angles of each round."""
    report.heading("Refraction")
    delta, sd_delta = angles[columns.DELTA], angles[columns.SD_DELTA]
    refraction_course(report, sights, delta, sd_delta, f"δ [{sights.unit.small_name}]")
    report.table(
        {
            "Sight": sights.labels,
            "Round": sights.set_id,
            f"Refraction angle [{sights.unit.small_name}]": Numbers(delta, 1),
            f"Its error [{sights.unit.small_name}]": Numbers(sd_delta, 1),
        }
    )

"""The report of the orthometric correction."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from ...geodesy.arrays import Array
from ...geodesy.levelling import orthometric
from ...geodesy.levelling.orthometric import PlumbLines
from ...reports import charts
from ...reports.report import Numbers, Report
from ...tables.model.column import Column
from ...tables.records.stations import Stations
from ..framework.reporting import by_name
from . import gravity
from .gravity import NORMAL_ORTHOMETRIC, GravitySettings
from .line_corrections import DYN_CORR, H_LEVEL, ORTH_CORR, Line

DRAWN_LINES = 12

_LEAST_VISIBLE_DIFFERENCE = 0.1  # millimetres between two methods


def write_report(
    settings: GravitySettings,
    stations: Stations,
    plumb_lines: PlumbLines | None,
    lines: list[Line],
    values: Mapping[Column, Array],
    report: Report,
) -> None:
    """Write the method, the loops' misclosures, the charts of the first lines, and every benchmark."""
    report.facts["Height system"] = "Orthometric" if plumb_lines else NORMAL_ORTHOMETRIC.capitalize()
    if plumb_lines is None:
        report.text(f"There is no gravity, so the corrections and heights are {NORMAL_ORTHOMETRIC}.")
    else:
        report.text(
            f"Method: {gravity.METHOD.words_for(settings.method)}; "
            f"density {settings.density:g} kg/m³, reference gravity {settings.reference_gravity:.2f} mGal."
        )
    if loops := {line.name or "all": line.misclosure for line in lines if line.misclosure}:
        report.heading("Loops")
        report.text("Levelling along a loop need not close; with the dynamic correction it should.")
        report.table(
            {
                "Loop": list(loops),
                "Observed misclosure [mm]": Numbers([1000 * loop.observed for loop in loops.values()], 2),
                "Dynamic misclosure [mm]": Numbers([1000 * loop.dynamic for loop in loops.values()], 2),
            }
        )
    for line in lines[:DRAWN_LINES]:
        rows = line.route.stations
        if plumb_lines is not None:
            _draw_line(report, line, values[H_LEVEL][rows], plumb_lines[rows], settings.method)
    report.heading("Benchmarks")
    systems = (gravity.GEOPOT, gravity.H_DYNAMIC, gravity.H_NORMAL, gravity.H_ORTHO, gravity.SD_ORTHO)
    line_names = np.full(len(stations), "", dtype=object)
    for line in lines:
        line_names[line.route.stations] = line.name
    if len(lines) > 1:
        report.text("A line that branches off starts from the corrected height of its first benchmark.")
    report.table(
        {
            "Station": stations.ids,
            **({"Line": line_names} if len(lines) > 1 else {}),
            "Levelled [m]": Numbers(values[H_LEVEL], 4),
            "Dynamic correction [mm]": Numbers(1000 * values[DYN_CORR], 2),
            "Orthometric correction [mm]": Numbers(1000 * values[ORTH_CORR], 2),
            **by_name(values, dict.fromkeys(systems, 4)),
        }
    )


def _draw_line(report: Report, line: Line, height: Array, plumb_lines: PlumbLines, chosen: str) -> None:
    """Chart a line's orthometric correction by every method that its data allow, and its heights."""
    has_positions = np.isfinite(line.route.sections).all()
    along = line.route.along / 1000 if has_positions else np.arange(len(height)) + 1
    label = "Distance along the line [km]" if has_positions else "Benchmark"
    corrections = {}
    chosen_on_top = sorted(orthometric.METHODS, key=lambda method: method == chosen)
    for method in chosen_on_top:
        correction = orthometric.correct_line(height, plumb_lines, method).orthometric_correction
        if np.isfinite(correction).any():
            corrections[gravity.METHOD.words_for(method)] = 1000 * correction
    helmert = corrections[gravity.METHOD.words_for("helmert")]
    from_helmert = {method: curve - helmert for method, curve in corrections.items()}
    report.heading(f"Line {line.name}" if line.name else "Along the line")
    report.chart(
        "Orthometric corrections", charts.curves(along, corrections, label, "Orthometric correction [mm]")
    )
    if any((np.abs(curve) > _LEAST_VISIBLE_DIFFERENCE).any() for curve in from_helmert.values()):
        report.chart(
            "Differences from Helmert", charts.curves(along, from_helmert, label, "Method minus Helmert [mm]")
        )
    report.chart("Heights", charts.curves(along, {"height": height}, label, "Height [m]"), 1.8)

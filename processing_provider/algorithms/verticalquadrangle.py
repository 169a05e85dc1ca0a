from __future__ import annotations

import numpy as np

from ...geodesy.errors import InputError
from ...geodesy.heighting.quadrangle import solve_quadrangle
from .. import vertical_figure as shared
from ..common import SD_ZENITH
from ..framework.algorithm import Algorithm
from ..framework.job import Job
from ..framework.outputs import Result, ValueOutput
from ..framework.parameters import Choice
from ..inputs.distances import read_distances
from ..inputs.levelling import levelling_input
from ..reports.report import Report
from ..vertical_figure import DISTANCES, STATIONS

SUSPECT_MISCLOSURE = 3.29
LEVELLING = levelling_input(STATIONS, "The levelled height difference between the two valley points.")
SIGHTS = shared.sights_input(optional=True)
VARIANCE = Choice(
    "VARIANCE",
    "Errors of the distances",
    ("apriori", "aposteriori"),
    "apriori: as given. aposteriori: scaled by the misclosure, as Wunderlich does, though that has one "
    "degree of freedom.",
)
M0 = ValueOutput("M0", "Misclosure of the distances over its standard deviation")
MISCLOSURE = ValueOutput(
    "MISCLOSURE", "Misclosure of the angles at the highest station [cc with gon, else ″]"
)


class VerticalQuadrangle(Algorithm):
    """Summit heights free of refraction, and refraction angles without a hypothesis (Wunderlich).

    Two summits and two valley points lie in one vertical plane. Six distances fix the figure, and the
    levelled line with the deflections of the vertical orients it. Zenith distances are optional: they give
    the refraction angles of every round. A millimetre in a distance can be worth several in a summit.
    """

    title = "Vertical quadrangle"
    group_id = "heighting"
    inputs = (STATIONS, DISTANCES, LEVELLING, SIGHTS, VARIANCE, *shared.FIGURE_INPUTS)
    outputs = shared.OUTPUTS
    values = (M0, MISCLOSURE)

    def compute(self, job: Job) -> Result:
        stations, distances = job[STATIONS], read_distances(job, job[DISTANCES])
        members, table = sorted({each for line in distances for each in line}), job[DISTANCES].table
        if len(members) != 4:
            raise table.error(
                [],
                None,
                f"a quadrangle has four stations, but the distances join {stations.named(members)}. "
                "Give its six lines.",
            )
        start, end, levelled, sd_levelled = shared.levelled_line(job, job[LEVELLING], members)
        members = [start, end, *(each for each in members if each not in (start, end))]
        figure = shared.Figure.read(job, members, distances)
        sights = shared.figure_sights(job[SIGHTS], members) if job.given(SIGHTS) else None
        given = (
            figure.distances,
            figure.sd_distances,
            levelled,
            sd_levelled,
            figure.deflection,
            figure.sd_deflection,
        )
        rough = shared.rough_heights(stations, members, distances, sights)
        try:
            found = solve_quadrangle(*given, figure.radius, job[VARIANCE] == "aposteriori", rough)
        except InputError as error:
            raise InputError(f"{table.where()}, stations {stations.named(members)}: {error}") from error
        if found.m0 > SUSPECT_MISCLOSURE:
            job.warn(
                f"The distances miss closing by {found.m0:.1f} times what their errors allow. "
                "One is probably wrong."
            )
        result = shared.FigureResult(job, figure, found.lines, found.errors, sights)
        if sights:
            line = figure.corners(sights)
            sd = np.hypot(found.errors.plumb_zenith[line], sights.sd_zenith(job[SD_ZENITH]))
            result.add_angles(sights, found.lines.plumb_zenith[line] - sights.zenith, sd)
        misclosure = found.misclosure / result.unit.small

        def report(report: Report) -> None:
            report.text(
                f"The angles at the highest station miss closing by {abs(misclosure):.3f} "
                f"{result.unit.small_name}, "
                f"so m0 is {found.m0:.3f}. The distances' errors are {job[VARIANCE]}."
            )
            result.report(report)

        return Result(result.layers, report, {M0: found.m0, MISCLOSURE: abs(misclosure)})

"""Wunderlich's vertical quadrangle."""

from __future__ import annotations

from dataclasses import replace

from ...geodesy.errors import InputError
from ...geodesy.heighting import plane
from ...geodesy.heighting.quadrangle import solve_quadrangle
from ...geodesy.means import Estimate
from ...tables.model.findings import Refusal
from ...tables.records.distances import read_distances
from ..common import SD_DIST, SD_LEVELLING, SD_ZENITH
from ..framework import literature
from ..framework.declaration import computation
from ..framework.job import Job
from ..framework.outputs import Outcome, ValueOutput
from ..framework.parameters import Choice
from ..framework.table_parameters import ANGLE_UNIT
from ..framework.topics import Topic
from ..networks.inputs import levelling_input
from . import figure_inputs, figure_results
from .figure_inputs import DISTANCES, FIGURE_PARAMETERS, MAX_OFFSET, STATIONS

SUSPECT_MISCLOSURE = 3.29
LEVELLING = levelling_input(STATIONS, "The levelled height difference between the two valley points.")
SIGHTS = figure_inputs.sights_input(optional=True)
VARIANCE = Choice(
    "VARIANCE",
    "Errors of the distances",
    ("apriori", "aposteriori"),
    "apriori uses the errors that you gave. aposteriori scales them by the misclosure of the figure, as "
    "Wunderlich does. That scale is rough, because the figure has only one degree of freedom.",
    words={"apriori": "As given", "aposteriori": "By the residuals"},
    topic=Topic.ERRORS,
)
M0 = ValueOutput("M0", "Misclosure of the distances over its standard deviation")
MISCLOSURE = ValueOutput(
    "MISCLOSURE", "Misclosure of the angles at the highest station", "cc with gon, else ″"
)


def run(job: Job) -> Outcome:
    """Computes the heights of two summits free of refraction, and measures the refraction angles
    (Wunderlich).

    Two summits and two valley points lie in one vertical plane. The six distances between them fix the shape
    of the figure. The levelled line between the valley points and the deflections of the vertical fix its
    tilt.

    The heights need no zenith distances. If you give some, you get the refraction angles of every round,
    without any hypothesis about refraction. Measure the distances with care: an error of 1 mm can change the
    height of a summit by several millimetres.
    """
    stations, table = job[STATIONS], job[DISTANCES].table
    distances = read_distances(job[DISTANCES], job[SD_DIST])
    if len(distances.stations) != 4:
        problem = (
            f"a quadrangle has four stations, but the distances join {stations.named(distances.stations)}"
        )
        raise table.error([], None, problem, "Give its six lines.", code="not_four_stations")
    levelled = figure_inputs.levelled_line(job[LEVELLING], distances.stations, job[SD_LEVELLING])
    corners = levelled.first_among(distances.stations)
    figure = figure_inputs.read_figure(stations, corners, distances, table, job[MAX_OFFSET])
    sights = figure_inputs.figure_sights(job[SIGHTS], corners) if job.has(SIGHTS) else None
    rough_heights = figure_inputs.rough_heights(stations, corners, distances, sights)
    try:
        solution = solve_quadrangle(
            figure.distances.value,
            figure.distances.sd,
            levelled.rise,
            levelled.sd,
            figure.deflection.value,
            figure.deflection.sd,
            figure.radius,
            a_posteriori=job[VARIANCE] == "aposteriori",
            rough_heights=rough_heights,
        )
    except InputError as error:
        raise Refusal.of(
            f"{table.where()}, stations {stations.named(corners)}", str(error), code="figure_impossible"
        ) from error
    if solution.m0 > SUSPECT_MISCLOSURE:
        problem = f"the distances miss closing by {solution.m0:.1f} times what their errors allow"
        job.findings.warn(table.where(), problem, "One is probably wrong.", code="distances_do_not_close")
    refraction = None
    if sights is not None:
        zenith = Estimate(sights.zenith, sights.sd_zenith(job[SD_ZENITH]))
        ends = figure.corners_of(sights)
        delta = plane.refraction_angles(solution.lines, solution.errors.plumb_zenith, ends, zenith)
        refraction = sights, delta
    unit = figure_results.output_unit(sights, job[ANGLE_UNIT])
    misclosure = abs(solution.misclosure) / unit.small
    summary = (
        f"The angles at the highest station miss closing by {misclosure:.3f} {unit.small_name}, so m0 is "
        f"{solution.m0:.3f}. Scale of the distances' errors: {VARIANCE.words_for(job[VARIANCE]).lower()}."
    )
    outcome = figure_results.outcome(figure, solution.lines, solution.errors, unit, refraction, summary)
    return replace(outcome, values={M0: solution.m0, MISCLOSURE: misclosure})


COMPUTATION = computation(
    run,
    "Vertical quadrangle",
    parameters=(STATIONS, DISTANCES, LEVELLING, SIGHTS, VARIANCE, *FIGURE_PARAMETERS),
    outputs=figure_results.OUTPUTS,
    values=(M0, MISCLOSURE),
    sources=(literature.WUNDERLICH,),
)

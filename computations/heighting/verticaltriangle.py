"""Sanchez's vertical triangle."""

from __future__ import annotations

import re

import numpy as np

from ...geodesy.arrays import Array
from ...geodesy.errors import InputError
from ...geodesy.heighting import plane
from ...geodesy.heighting.lines import LineDistances
from ...geodesy.heighting.triangle import HYPOTHESES, TriangleData, orient_by_hypothesis, orient_by_levelling
from ...geodesy.means import Estimate
from ...geodesy.numbering import number_rows
from ...tables.model.findings import Refusal
from ...tables.model.input_table import InputTable
from ...tables.records.distances import read_distances
from ...tables.records.sights import Sights
from ...tables.records.stations import Stations
from ..common import SD_DIST, SD_LEVELLING, SD_ZENITH
from ..framework import literature
from ..framework.declaration import computation
from ..framework.job import Job
from ..framework.outputs import Outcome
from ..framework.parameters import Choice, Text
from ..networks.inputs import levelling_input
from . import figure_inputs, figure_results
from .figure_inputs import DISTANCES, FIGURE_PARAMETERS, MAX_OFFSET, STATIONS, Figure

SIGHTS = figure_inputs.sights_input(optional=False)
LEVELLING = levelling_input(
    STATIONS,
    "The levelled height difference of one side. Only the hypothesis known_height uses it.",
    optional=True,
)
HYPOTHESIS = Choice(
    "HYPOTHESIS",
    "Hypothesis",
    (*HYPOTHESES, "known_height"),
    "equal_angles assumes that the refraction angle is the same at both ends of the line between the "
    "summits. equal_ratios assumes that the angle in the valley and the angle on the summit have the same "
    "ratio on both lines from the valley. known_height assumes nothing, and takes the tilt from a levelled "
    "side.",
    main=True,
    words={"known_height": "A levelled side"},
)
CORNERS = Text(
    "CORNERS",
    "The three stations",
    "If your distances connect more than three stations, enter the ids of the three corners, separated by "
    "commas.",
)


def run(job: Job) -> Outcome:
    """Computes refraction angles and heights in a vertical triangle of one valley point and two summits
    (Sanchez).

    Three distances fix the shape of the triangle. To fix its tilt, you need a hypothesis about refraction or
    one levelled side.

    The stated errors do not include the error of the hypothesis. At the Hohe Wand in Austria, that error is
    3 to 5 cc, or about 6 mm in height for each kilometre. The vertical quadrangle needs no hypothesis.
    """
    stations, hypothesis, table = job[STATIONS], job[HYPOTHESIS], job[DISTANCES].table
    distances = read_distances(job[DISTANCES], job[SD_DIST])
    if job[CORNERS]:
        corners = _chosen_corners(stations, job[CORNERS])
    else:
        corners = _only_corners(stations, distances, table)
    sights = figure_inputs.figure_sights(job[SIGHTS], corners)
    levelled = None
    if hypothesis == "known_height":
        if not job.has(LEVELLING):
            raise InputError(
                "HYPOTHESIS=known_height needs LEVELLING: a table with one side's height difference."
            )
        levelled = figure_inputs.levelled_line(job[LEVELLING], corners, job[SD_LEVELLING])
        corners = levelled.first_among(corners)
        rounds = np.arange(len(sights))  # they do not matter, so each sight may be its own
    else:
        if job.has(LEVELLING):
            job.findings.warn(
                "LEVELLING",
                "it is not used",
                "Set HYPOTHESIS to known_height to orient the triangle by it.",
                code="levelling_unused",
            )
        corners = corners[np.argsort(figure_inputs.rough_heights(stations, corners, distances, sights))]
        rounds = number_rows(sights.set_id).number
    figure = figure_inputs.read_figure(stations, corners, distances, table, job[MAX_OFFSET])
    data = _triangle_data(figure, distances, sights, rounds, job[SD_ZENITH])
    try:
        if levelled is None:
            solution = orient_by_hypothesis(data, hypothesis, job.progress)
        else:
            solution = orient_by_levelling(data, levelled.rise, levelled.sd)
    except InputError as error:
        raise Refusal.of(
            f"The triangle {stations.named(corners)}", str(error), code="figure_impossible"
        ) from error
    sight_index = (rounds, *figure.corners_of(sights))
    refraction = sights, Estimate(solution.delta[sight_index], solution.sd_delta[sight_index])
    summary = f"Hypothesis: {HYPOTHESIS.words_for(hypothesis)}. The errors do not include its own."
    return figure_results.outcome(
        figure, solution.lines, solution.errors, sights.unit.numeric, refraction, summary
    )


def _chosen_corners(stations: Stations, text: str) -> Array:
    """Find the three stations that CORNERS names."""
    corners = stations.find(np.array(re.split(r"\s*[,;]\s*", text)))
    if len(corners) != 3 or len(np.unique(corners)) != 3 or corners.min() < 0:
        raise InputError(f"CORNERS is '{text}'. Give the ids of three stations, separated by commas.")
    return corners


def _only_corners(stations: Stations, distances: LineDistances, table: InputTable) -> Array:
    """Return the stations that the distances join, which must be three."""
    if len(distances.stations) != 3:
        problem = (
            f"a triangle has three stations, but the distances join {stations.named(distances.stations)}"
        )
        raise table.error([], None, problem, "Choose three with CORNERS.", code="not_three_stations")
    return distances.stations


def _triangle_data(
    figure: Figure, distances: LineDistances, sights: Sights, rounds: Array, sd_zenith: float
) -> TriangleData:
    """Gather the distances, the deflections and each round's zenith distances for geodesy."""
    observed = Estimate(sights.zenith, sights.sd_zenith(sd_zenith))
    with sights.table.blame():
        zenith = plane.by_round(rounds, *figure.corners_of(sights), observed)
    return TriangleData(
        distances=figure.distances.value,
        sd_distances=figure.distances.sd,
        deflection=figure.deflection.value,
        sd_deflection=figure.deflection.sd,
        radius=figure.radius,
        zenith=zenith.value,
        sd_zenith=zenith.sd,
        rough_heights=figure_inputs.rough_heights(figure.stations, figure.corners, distances, sights),
    )


COMPUTATION = computation(
    run,
    "Vertical triangle",
    parameters=(STATIONS, DISTANCES, SIGHTS, HYPOTHESIS, LEVELLING, CORNERS, *FIGURE_PARAMETERS),
    outputs=figure_results.OUTPUTS,
    sources=(literature.WUNDERLICH,),
    used_only_with={LEVELLING: (HYPOTHESIS, "known_height")},
)

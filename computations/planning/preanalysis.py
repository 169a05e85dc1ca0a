"""The errors that a height network will have."""

from __future__ import annotations

from functools import partial

from ...tables.model import columns
from ...tables.records.sights import DISTANCE_COLUMNS, HEIGHT_COLUMNS, ZENITH_COLUMNS
from ..common import SIGHT_RULES
from ..framework import literature
from ..framework.canopy_parameters import CoveredDemInput
from ..framework.declaration import computation
from ..framework.job import Job
from ..framework.outputs import Outcome
from ..framework.parameters import Choice, Number, OptionalNumber
from ..framework.table_parameters import ANGLE_UNIT, SightsInput, StationsInput
from ..heighting.measuring import PRECISION
from ..networks import statistics
from ..networks.datum import DATUM, DATUM_COLUMNS
from ..networks.error_limits import SD_FLOOR, UNKNOWN_DEFLECTION, warn_of_neglect
from ..networks.refraction import REFRACTION, REFRACTION_MODEL
from ..networks.statistics import NETWORK, SIGNIFICANCE
from ..terrain.placing import place
from .preanalysis_design import PLANNED, Method, Terrain, choose_sights, clear_sights, lay_out, make_design
from .preanalysis_outputs import (
    OUTPUT,
    OUTPUT_SIGHTS,
    TARGET_MET,
    WORST,
    sight_rows,
    station_columns,
    summary_values,
)
from .preanalysis_report import write_report

STATIONS = StationsInput(
    *DATUM_COLUMNS,
    columns.XI,
    columns.ETA,
    help_text="Those with fixed = 1 count as known. Without any, the network is free.",
)
SIGHTS = SightsInput(
    STATIONS,
    *ZENITH_COLUMNS,
    *DISTANCE_COLUMNS,
    *HEIGHT_COLUMNS,
    columns.VISIBLE,
    columns.EQUIV_H,
    PLANNED,
    help_text="The intended sights, without readings. The output of 'Sight lines' will do as it is.",
)
DEM = CoveredDemInput(
    help_text="For missing heights, and to find more clear sights for the target error.", optional=True
)
TARGET_ERROR = OptionalNumber(
    "TARGET_ERROR",
    "Target error of the heights [m]",
    None,
    "Sights are added until it is met.",
    least=1e-6,
    main=True,
)
DIRECTIONS = Choice(
    "DIRECTIONS",
    "Sights are observed",
    ("auto", "as_listed", "both_ways"),
    "auto: both ways if the table has a column 'visible', as from 'Sight lines', else as listed.",
    words={"auto": "Automatic"},
)
MAX_DISTANCE = Number(
    "MAX_DISTANCE", "Longest added sight [m]", 10_000, "For the search on the DEM.", least=0
)


def run(job: Job) -> Outcome:
    """Predicts the errors of a height network from its stations and intended sights.

    It also gives redundancy numbers and detectable errors, and shows where refraction cannot be told from
    height. With a target error it adds, one by one, the clear sights that help most: those with
    planned = 0 and those that it finds on the DEM. That need not be the fewest possible. The errors hold
    only if refraction follows the chosen model. Only 'mixed' knows that each line keeps some refraction of
    its own, which more rounds do not remove. On long sights in mountains, set UNKNOWN_DEFLECTION too.
    """
    stations = job[STATIONS]
    target = job[TARGET_ERROR]
    sights = clear_sights(job[SIGHTS])
    terrain = None
    if job.has(DEM):
        placement, _ = place(stations, job[DEM], job.step(0.05))
        terrain = Terrain(job[DEM], placement.positions, placement.height, job[SIGHT_RULES])
    layout = lay_out(sights, terrain if target else None, job[MAX_DISTANCE], job[DIRECTIONS], job.step(0.2))
    if target and not layout.optional.any():
        remedy = "Give a DEM, or list possible sights with planned = 0."
        job.findings.warn(
            sights.table.where(), "there are no more sights to add", remedy, code="no_more_sights"
        )
    method = Method(job[PRECISION], job[REFRACTION_MODEL], job[DATUM], job[SD_FLOOR], job[UNKNOWN_DEFLECTION])
    design = make_design(sights, layout, terrain, method, job.step(0.2))
    added, best = choose_sights(design, sights, target, job.step(0.7 if target else 0))
    prospect = design.prospect(design.chosen(added), job[SIGNIFICANCE], job.progress)

    station_values = station_columns(stations, prospect, best, target)
    warn_of_neglect(prospect.neglect, stations.names, prospect.sd_height, job.findings)
    if target:
        remark = f"{len(added)} sights were added for the target of {1000 * target:g} mm"
        job.findings.info(NETWORK, remark, code="sights_added")
    tables = {
        OUTPUT: stations.rows(station_values),
        OUTPUT_SIGHTS: sight_rows(sights, layout, prospect, added),
    }
    report = partial(write_report, design, prospect, station_values, added, target)
    return Outcome(tables, report, summary_values(prospect, target))


COMPUTATION = computation(
    run,
    "Pre-analysis",
    parameters=(
        STATIONS,
        SIGHTS,
        DEM,
        REFRACTION,
        TARGET_ERROR,
        DIRECTIONS,
        MAX_DISTANCE,
        REFRACTION_MODEL,
        DATUM,
        SIGNIFICANCE,
        PRECISION,
        SD_FLOOR,
        UNKNOWN_DEFLECTION,
        ANGLE_UNIT,
        SIGHT_RULES,
    ),
    outputs=(OUTPUT, OUTPUT_SIGHTS),
    values=(WORST, TARGET_MET, statistics.DOF),
    sources=(literature.MALY,),
)

"""The adjustment of heights and refraction together."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial

import numpy as np

from ...geodesy.adjustment.heights import Group, Refraction
from ...geodesy.adjustment.refraction_models import WEAK_K, RefractionModel, Scatter
from ...geodesy.adjustment.unknown_deflections import UnknownDeflections
from ...geodesy.arrays import Array, fill, spread
from ...geodesy.constants import ARCSECOND
from ...geodesy.errors import InputError
from ...geodesy.heighting.pairing import is_unusual
from ...geodesy.means import Estimate
from ...geodesy.progress import Progress
from ...reports import adjustment as pages
from ...reports.map_styles import ByValue
from ...reports.refraction import mixed_model, refraction_course
from ...reports.report import Report
from ...tables.model import columns
from ...tables.model.column import Column
from ...tables.model.findings import Findings
from ...tables.model.rows import Rows
from ...tables.model.shapes import Geometry
from ...tables.records.levelling import read_levelling
from ...tables.records.links import Links
from ...tables.records.sights import Sights
from ..common import FORMULA, PRESSURE_UNIT, SD_LEVELLING
from ..framework import literature
from ..framework.declaration import computation
from ..framework.job import Job
from ..framework.outputs import Outcome, TableOutput, ValueOutput
from ..height_systems import warn_if_ellipsoidal
from ..networks import left_out, listing, statistics
from ..networks.advice import advise
from ..networks.causes import OUTPUT_CAUSES, VERDICT, cause_rows
from ..networks.datum import DATUM
from ..networks.error_limits import SD_FLOOR, UNKNOWN_DEFLECTION, warn_of_neglect
from ..networks.judging import Judged
from ..networks.opening import rulings_of
from ..networks.refraction import REFRACTION, REFRACTION_MODEL
from ..networks.statistics import OPTIONS, OUTPUT_LEVELLING, Adjusted
from . import measuring, network_causes, network_heights, network_sights, network_systems
from .grid_cause import with_grid_cause
from .levelling_alone import levelling_alone
from .measuring import MEASURING, Measured
from .network_heights import StationHeights
from .network_inputs import (
    DEM,
    DISTANCES,
    LEVELLING,
    SIGHTS,
    STATIONS,
    WEIGHTS,
    Observations,
    assemble,
    read_observations,
)
from .network_left_out import Misfits
from .network_sights import WITH_GIVEN_K, Weighting
from .network_systems import HeightKinds, JoinedMisfits

LASTING = Column("lasting", "With mixed: the refraction angle that this line keeps in all sets", "″")
OUTPUT = TableOutput(
    "OUTPUT",
    "Adjusted heights",
    Geometry.POINT,
    network_heights.COLUMNS,
    ByValue(columns.SD_H, known='"sd_h" = 0'),
    extends="STATIONS",
)
OUTPUT_SIGHTS = TableOutput(
    "OUTPUT_SIGHTS",
    "Adjusted sights",
    Geometry.LINE,
    (
        columns.K_ADJ,
        columns.SD_K,
        *statistics.TESTS,
        columns.GRADIENT,
        columns.SD_GRAD,
        LASTING,
        columns.ANGLE_UNIT,
        columns.NOTE,
    ),
    statistics.TEST_STYLE,
    extends="SIGHTS",
)
SET_SCATTER = ValueOutput("SET_SCATTER", "With mixed: the scatter of k from set to set")
LINE_SCATTER = ValueOutput("LINE_SCATTER", "With mixed: the scatter of the lines' lasting angles", "″")
NOISE_FACTOR = ValueOutput("NOISE_FACTOR", "With mixed: the sights' noise over their given errors")


def run(job: Job) -> Outcome:
    """Adjusts heights and refraction coefficients together, from zenith distances and levelling (Maly).

    Start with REFRACTION=mixed. Each line of sight keeps some refraction of its own all day, and repeating
    the sight does not remove it. mixed allows for that, and for the errors that the sights of one setup
    share. The other choices take all sights as independent, so on real networks their errors are often
    several times too small. They can determine an unknown k only from sights of different lengths, or from
    reciprocal sights.

    The verdict tests the job as a whole. If it fails, OUTPUT_CAUSES names the likeliest faults and their
    sizes. A fault may be a wrong target height, two swapped names or a wrong fixed height, for example. No
    observation is left out unless you ask for it.

    New points need no starting heights. Only a steep sight with two distances and no zenith distance needs
    rough heights, which show whether it goes up or down.

    If you give GEOID, your known heights count as levelled heights. GNSS heights in the column h_ell are
    then adjusted with the other observations, and the result has both kinds of height. Deflections of the
    vertical can take the place of the grid.

    If you give deflections, but neither GEOID nor h_ell, the result h_adj is ellipsoidal. Your fixed heights
    must then be ellipsoidal too, unless you set KNOWN_HEIGHTS to levelled. Without a grid and without
    deflections, the results are approximately levelled heights.
    """
    if not job.has(SIGHTS):
        return _without_sights(job)
    given = read_observations(job)
    network, system = assemble(given, job)
    adjusted = Adjusted.of(network, replace(job[OPTIONS], relative=given.is_relative), job.step(0.7))
    deflections = _unknown_deflections(given, job[UNKNOWN_DEFLECTION])
    adjusted = network_causes.judge(given, adjusted, deflections, job.step(0.7))
    adjusted = with_grid_cause(adjusted, given.kinds)
    both, surface = given.kinds.both_heights(adjusted, system, given.sights, given.lines, job.progress)
    heights = StationHeights(given.kinds, adjusted, system, both, surface)
    solution, solved = adjusted.adjustment.solution, adjusted.heights
    neglect = deflections.neglect(network, solution, solved.height, solved.sd_height)
    heights = heights.widened(deflections.errors(network, solution))
    outcome = _outcome(given, heights, job[PRESSURE_UNIT], job.findings, job.progress)
    warn_of_neglect(neglect, network.names, solved.sd_height, job.findings)
    return outcome


def _unknown_deflections(given: Observations, arcseconds: float) -> UnknownDeflections:
    """Return the deflections at the observers that have none applied."""
    return UnknownDeflections(arcseconds * ARCSECOND, given.angled.azimuth, ~given.measured.deflected)


def _outcome(
    given: Observations, heights: StationHeights, pressure_unit: str, findings: Findings, progress: Progress
) -> Outcome:
    """Judge the adjustment, and put its tables, values and report together."""
    adjusted, angled, weighting = heights.adjusted, given.angled, given.weighting
    model = weighting.model
    is_deflected = bool(given.measured.deflected.any())
    misfits = given.kinds.misfits(
        Misfits(adjusted, angled, given.distances, model, weighting.precision, is_deflected)
    )
    refraction_values = _refraction_columns(angled, adjusted, model, pressure_unit)
    tables = {
        OUTPUT_SIGHTS: _sight_rows(given.sights, adjusted, refraction_values, misfits),
        OUTPUT: heights.rows(),
    }
    listed: list[tuple[TableOutput, Links, Rows]] = [(OUTPUT_SIGHTS, given.sights, tables[OUTPUT_SIGHTS])]
    if given.levelling:
        links = given.levelling.links
        tables[OUTPUT_LEVELLING] = _levelling_rows(links, adjusted, misfits)
        listed.append((OUTPUT_LEVELLING, links, tables[OUTPUT_LEVELLING]))
    tables[OUTPUT_CAUSES] = cause_rows(adjusted.named, given.kinds.stations)
    adjusted.judge(findings)
    heights.judge()
    advise(adjusted, angled, model)
    values = {**_summary(adjusted, model), **heights.values}
    with_constant_k = partial(_with_constant_k, adjusted, angled, given.measured, weighting, progress)
    describe = partial(_report, heights, listed, model, angled, refraction_values, with_constant_k)
    rulings = partial(rulings_of, given.kinds.marks, [rows for _, _, rows in listed])
    return Outcome(tables, describe, values, checks=adjusted.checks, rulings=rulings, opening=heights.opening)


def _without_sights(job: Job) -> Outcome:
    """Adjust the levelling alone, as when a model passes on an empty table of sights."""
    if not job.has(LEVELLING):
        raise InputError("There are neither sights nor levelled differences. Give one of them.")
    kinds = HeightKinds(job[STATIONS], job[STATIONS], job[network_systems.SETTINGS])
    if not kinds.is_joined:
        warn_if_ellipsoidal(kinds.marks)
    levelling = read_levelling(job[LEVELLING], job[SD_LEVELLING])
    return levelling_alone(levelling, kinds, job[DATUM], job[OPTIONS], OUTPUT, job.progress)


def _summary(adjusted: Adjusted, model: RefractionModel) -> dict[ValueOutput, float | str]:
    """Return the adjustment's values, with the mixed model's scatters, which are NaN for other models."""
    scatter = Scatter(np.nan, np.nan, np.nan)
    if model.is_mixed:
        scatter = Scatter.of(model, adjusted.adjustment.group_scale)
    return {
        **statistics.summary(adjusted.adjustment),
        SET_SCATTER: float(scatter.of_sets),
        LINE_SCATTER: float(scatter.of_lines / ARCSECOND),
        NOISE_FACTOR: float(scatter.noise),
    }


def _refraction_columns(
    sights: Sights, adjusted: Adjusted, model: RefractionModel, pressure_unit: str
) -> dict[Column, Array]:
    """Return k, the temperature gradient and the lasting angle of the sights with a zenith distance."""
    solved = adjusted.heights
    given_height = sights.stations.height
    height = solved.height if np.isfinite(given_height).any() else given_height
    k = Estimate(solved.k, solved.sd_k)
    lasting = adjusted.network.of_effect(Group.LINE, adjusted.adjustment.solution.residual, default=np.nan)
    return {
        columns.K_ADJ: solved.k,
        columns.SD_K: sights.sd_k(np.nan) if model.name in WITH_GIVEN_K else solved.sd_k,
        **measuring.gradient_columns(sights, k, sights.zenith, height, pressure_unit),
        LASTING: lasting / ARCSECOND,
    }


def _sight_rows(
    sights: Sights,
    adjusted: Judged,
    refraction_values: Mapping[Column, Array],
    misfits: Misfits | JoinedMisfits,
) -> Rows:
    """Return every sight with its refraction and its tests, and warn of a weak or unusual k."""
    solved = adjusted.heights
    has_angle = np.isfinite(sights.readings)
    angled = np.flatnonzero(has_angle)
    notes = sights.notes()
    is_mixed = np.isfinite(refraction_values[LASTING]).any()
    if not is_mixed:  # which shares one k already, and allows for its error
        remedy = "Let more sights share a k, or set K_PRIOR_SD."
        notes.warn(angled[solved.sd_k > WEAK_K], "k is hardly determined", remedy, code="k_weak")
    notes.warn(
        angled[is_unusual(solved.k, fill(solved.sd_k, 0)) & (not adjusted.faults)],
        "k is beyond anything usual",
        "Look for a gross error.",
        code="refraction_unusual",
    )
    notes.add(~has_angle, "a height from two distances")
    values = {
        **{column: spread(cells, angled, len(sights)) for column, cells in refraction_values.items()},
        **adjusted.test_columns(np.where(has_angle, Group.SIGHT, Group.TWO_DISTANCES), notes),
        columns.ANGLE_UNIT: sights.unit_column(),
    }
    return sights.rows(values, left_out=left_out.residuals(sights, misfits.of_sights))


def _levelling_rows(links: Links, adjusted: Judged, misfits: Misfits | JoinedMisfits) -> Rows:
    """Return every levelled difference with its tests, or with its residual alone if it is left out."""
    values = adjusted.test_columns(Group.LEVELLING, links.notes())
    return links.rows(values, left_out=left_out.residuals(links, misfits.of_levelling))


def _with_constant_k(
    adjusted: Adjusted, sights: Sights, measured: Measured, weighting: Weighting, progress: Progress
) -> Adjusted:
    """Repeat the adjustment with all its options, but with one given k."""
    network = adjusted.network
    constant = replace(weighting, model=replace(weighting.model, name="constant"))
    refraction = Refraction(constant.model.k)
    observed = network_sights.zenith_sights(sights, measured, constant, refraction, network.sights.formula)
    other = network.with_sights(observed)
    return Adjusted.of(other, replace(adjusted.options, relative=constant.is_relative(sights)), progress)


def _report(
    stations: StationHeights,
    listed: list[tuple[TableOutput, Links, Rows]],
    model: RefractionModel,
    sights: Sights,
    refraction_values: Mapping[Column, Array],
    with_constant_k: Callable[[], Adjusted],
    report: Report,
) -> None:
    """Write the overview, the height systems, every observation, and what was found of refraction."""
    adjusted = stations.adjusted
    heights = adjusted.heights
    adjusted.overview(report, stations.system)
    stations.report(report)
    adjusted.residuals(report)
    for output, links, rows in listed:
        shared = _shared_errors(adjusted, links) if model.is_mixed and isinstance(links, Sights) else None
        listing.observations(report, output, links, rows, heights.height, shared)
    if not len(sights):
        return
    report.heading("Refraction")
    used_k = heights.k[np.isfinite(heights.k)]
    extent = ""
    if len(used_k):
        extent = f" k runs from {used_k.min():.3f} to {used_k.max():.3f}, with a mean of {used_k.mean():.3f}."
    report.text(f"{REFRACTION.words_for(model.name)}.{extent}")
    if model.is_mixed:
        mixed_model(report, model, Scatter.of(model, adjusted.adjustment.group_scale))
    refraction_course(report, sights, heights.k, heights.sd_k, "k")
    gradient = refraction_values[columns.GRADIENT]
    if np.isfinite(gradient).any():
        refraction_course(
            report, sights, gradient, refraction_values[columns.SD_GRAD], "Temperature gradient [K/m]"
        )
    if model.is_estimated:
        _compare_with_constant_k(report, adjusted, with_constant_k, model.k)


def _shared_errors(adjusted: Adjusted, sights: Sights) -> Array:
    """Return each sight's correction for the errors that it shares, in metres; NaN without an angle."""
    rise = adjusted.network.effect_rise(adjusted.adjustment.solution)
    return spread(rise, np.flatnonzero(np.isfinite(sights.readings)), len(sights))


def _compare_with_constant_k(
    report: Report, adjusted: Adjusted, with_constant_k: Callable[[], Adjusted], k: float
) -> None:
    """Show in the report what estimating refraction gains over one given k."""
    try:
        constant = with_constant_k()
    except InputError as error:
        report.text(f"There is no comparison with a constant k. {error}")
        return
    pages.comparison(
        report, adjusted.network.names, {"local k": _trial(adjusted), f"k = {k:g}": _trial(constant)}
    )


def _trial(adjusted: Adjusted) -> pages.Trial:
    residual = adjusted.adjustment.solution.residual[adjusted.network.group == Group.SIGHT]
    return pages.Trial(adjusted.heights.height, residual, adjusted.adjustment)


COMPUTATION = computation(
    run,
    "Height network",
    parameters=(
        STATIONS,
        SIGHTS,
        LEVELLING,
        REFRACTION,
        DISTANCES,
        DEM,
        network_systems.SETTINGS,
        REFRACTION_MODEL,
        FORMULA,
        WEIGHTS,
        DATUM,
        OPTIONS,
        *MEASURING,
        SD_FLOOR,
        UNKNOWN_DEFLECTION,
        SD_LEVELLING,
        PRESSURE_UNIT,
    ),
    outputs=(OUTPUT, OUTPUT_SIGHTS, OUTPUT_LEVELLING, OUTPUT_CAUSES),
    values=(
        VERDICT,
        statistics.PVV,
        statistics.M0,
        statistics.DOF,
        statistics.HEIGHT_SYSTEM,
        network_heights.OFFSET,
        network_heights.SD_OFFSET,
        network_heights.GRID_ERROR,
        SET_SCATTER,
        LINE_SCATTER,
        NOISE_FACTOR,
    ),
    sources=(literature.MALY, literature.WUNDERLICH),
    has_datum=True,
)

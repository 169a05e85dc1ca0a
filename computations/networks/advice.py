"""What an adjustment shows about its model of refraction, as findings."""

from __future__ import annotations

import numpy as np

from ...geodesy.adjustment.causes import Kind
from ...geodesy.adjustment.diagnostics import SetAdvice, advise_on_sets, understatement
from ...geodesy.adjustment.heights import Group
from ...geodesy.adjustment.refraction_models import BY_SET, WEAK_K, RefractionModel, Scatter
from ...geodesy.arrays import Array
from ...geodesy.constants import ARCSECOND, STANDARD_K
from ...geodesy.errors import listing
from ...geodesy.heighting.reductions import face_means
from ...geodesy.numbering import number_rows
from ...reports.report import counted
from ...tables.records.sights import Sights
from .judging import Judged
from .statistics import NETWORK

_IMPLAUSIBLE_FACTOR = 10  # times a first guess, which is held only within a factor of 4
_MOST_SETS_NAMED = 3


def advise(adjusted: Judged, sights: Sights, model: RefractionModel) -> None:
    """Report where the sights contradict the model of refraction, and which model would suit them.

    `sights` are those with a zenith distance, in the network's order. A fault distorts the residuals,
    so they give no advice if refraction can account for none of the faults.
    """
    if not len(sights):
        return
    _check_index_error(sights)
    if model.is_mixed:
        _report_mixed_model(adjusted, sights, model)
    if model.is_mixed or (adjusted.faults and not _may_be_refraction(adjusted)):
        return
    factor = understatement(adjusted.network, adjusted.adjustment)
    if factor:
        sights.findings.warn(
            NETWORK,
            "repeated sights show that each line keeps an error of its own, "
            f"so the stated errors are too small by a factor of about {factor:.2g}",
            "Set REFRACTION to 'mixed', which allows for that.",
            code="lines_keep_errors",
        )
    if model.is_estimated and adjusted.adjustment.dof:
        network, relative = adjusted.network, adjusted.options.relative
        advice = advise_on_sets(network, adjusted.heights, adjusted.adjustment, sights.set_id, relative)
        _advise_on_sharing_k(advice, sights, model)
        if not model.needs_equivalent_height:  # which gives each target a k of its own
            _advise_on_splitting_sets(advice, sights)


def _may_be_refraction(adjusted: Judged) -> bool:
    """Return whether the model of refraction may be to blame: a usual change of k would make a cause."""
    per_k = np.abs(adjusted.network.sights.geometry.per_k(STANDARD_K))
    return adjusted.diagnosis.is_too_noisy or any(
        (abs(cause.size) < WEAK_K * per_k[cause.rows[cause.rows < len(per_k)]]).any()
        for cause in adjusted.diagnosis.causes
        if cause.kind in (Kind.OBSERVATION, Kind.LINE, Kind.SETUP, Kind.INDEX)
    )


def _check_index_error(sights: Sights) -> None:
    """Warn if the two faces show an index error. Each counts as a sight, so it would pass for noise."""
    if (sights.readings < np.pi).all():
        return
    same_sight = number_rows(
        sights.start, sights.end, sights.set_id, sights.instrument_height, sights.target_height
    )
    index_error = face_means(same_sight.number, sights.readings, np.ones(len(sights))).index_error
    index_errors = index_error[np.isfinite(index_error)]
    if len(index_errors) > 2 and abs(np.median(index_errors)) > max(2 * index_errors.std(), ARCSECOND):
        arcseconds = np.median(index_errors) / ARCSECOND
        sights.findings.warn(
            sights.table.where(),
            f"the faces show an index error of {arcseconds:.1f}″, which counts as noise",
            "Run 'Reduce observations' first, which removes it.",
            code="index_error_unremoved",
        )


def _report_mixed_model(adjusted: Judged, sights: Sights, model: RefractionModel) -> None:
    """State the scatters that the mixed model estimated, and warn of those that are implausibly large."""
    scatter = Scatter.of(model, adjusted.adjustment.group_scale)
    sights.findings.info(
        NETWORK,
        f"k scatters by {scatter.of_sets:.3f} from set to set, each line keeps an angle of about "
        f"{scatter.of_lines / ARCSECOND:.2f}″, and the noise is {scatter.noise:.2f} times the given errors",
        code="mixed_model_scatter",
    )
    if np.isfinite(scatter.shared):
        text = f"simultaneous reciprocal sights share {scatter.shared:.0%} of the variance of k"
        sights.findings.info(NETWORK, text, code="refraction_shared_by_time")
    factors = adjusted.diagnosis.factors
    if factors[Group.LINE] > _IMPLAUSIBLE_FACTOR:
        lasting = Scatter.of(model, factors).of_lines
        sights.findings.warn(
            NETWORK,
            f"the lines keep angles of about {lasting / ARCSECOND:.0f}″, too much for refraction",
            "The stated errors allow for that. Look for an index error, wrong heights above the marks, "
            "or missing deflections of the vertical.",
            code="line_angles_too_large",
        )


def _observers(sights: Sights, rows: Array) -> str:
    return sights.stations.named(np.unique(sights.start[rows]))


def _advise_on_sharing_k(advice: SetAdvice, sights: Sights, model: RefractionModel) -> None:
    """Name the stations whose sets agree and may share a k, and those that need one for each set (Maly)."""
    if model.name == "per_set" and advice.agreeing.any():
        sights.findings.info(
            sights.table.where(np.flatnonzero(advice.agreeing)),
            f"the sets at {_observers(sights, advice.agreeing)} agree within their errors",
            "You may merge each station's sets, by giving them one name, so that they share one k.",
            code="sets_agree",
        )
    if model.name not in BY_SET and advice.differing.any():
        by_set = "hradilek_per_set" if model.needs_equivalent_height else "per_set"
        sights.findings.warn(
            sights.table.where(np.flatnonzero(advice.differing)),
            f"k changes from set to set at {_observers(sights, advice.differing)}",
            f"Split it by sets: set REFRACTION to 'mixed' or '{by_set}'.",
            code="k_changes_by_set",
        )


def _advise_on_splitting_sets(advice: SetAdvice, sights: Sights) -> None:
    """Warn of the sets whose residuals show that one k does not fit all their targets (Maly)."""
    rows = np.flatnonzero(advice.divided)
    if not len(rows):
        return
    sets = number_rows(sights.start[rows], sights.set_id[rows])
    examples = [
        _targets_with_larger_k(sights, rows[sets.number == number], advice.higher)
        for number in range(min(len(sets), _MOST_SETS_NAMED))
    ]
    sights.findings.warn(
        sights.table.where(rows),
        f"one k does not fit all targets in {counted(len(sets), 'set')}: {'; '.join(examples)}",
        "Unless that is a gross error, split the set: give sights over other ground a set of their own.",
        code="k_differs_by_target",
    )


def _targets_with_larger_k(sights: Sights, rows: Array, is_higher: Array) -> str:
    """Say in words toward which targets of one set k is larger."""
    stations = sights.stations
    set_id = sights.set_id[rows[0]]
    where = f"at {_observers(sights, rows)}" + (f" in set '{set_id}'" if set_id else "")
    higher = listing(f"'{stations.names[end]}'" for end in np.unique(sights.end[rows[is_higher[rows]]]))
    return f"{where} it is larger toward {higher}"

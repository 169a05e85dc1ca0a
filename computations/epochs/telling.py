"""What a comparison has to tell: on which references it rests, what has moved, and what it could not see."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable

import numpy as np

from ...fieldfiles.text.values import loose_id
from ...geodesy.arrays import Array
from ...geodesy.deformation.movements import MOST_UNNAMED_CANDIDATES
from ...geodesy.errors import listing
from ...reports.causes import length_text
from ...reports.report import counted
from ...tables.model.findings import Findings
from .comparison import Comparison
from .surveys import Observed

_REFERENCES = "The references"
_MARKS = "The marks"
_RESULT = "The result"
_MUCH_BETTER = 0.7  # of the given errors, from which smaller ones are worth stating
_LEAST_DOF = 10  # that show it


def tell(comparison: Comparison, findings: Findings) -> None:
    """Give all findings about the comparison itself. Each epoch has given its own."""
    _tell_of_references(comparison, findings)
    _warn_of_doubtful_sets(comparison, findings)
    _tell_of_gaps(comparison, findings)
    _tell_of_movements(comparison, findings)
    _tell_of_errors(comparison, findings)


def _in_epochs(comparison: Comparison, epochs: Iterable[int]) -> str:
    return "in " + listing((f"'{comparison.labels[epoch]}'" for epoch in sorted(set(epochs))), 4)


def _tell_of_references(comparison: Comparison, findings: Findings) -> None:
    """Say what the changes are relative to, and which of the named references did not hold."""
    movements = comparison.movements
    epochs_of_set = defaultdict(list)
    for tie in movements.ties:
        epochs_of_set[tuple(tie.stable)].append(tie.epoch)
    if comparison.is_reference is None:
        is_thinned = any(len(tie.candidates) == MOST_UNNAMED_CANDIDATES for tie in movements.ties)
        candidates = f"{MOST_UNNAMED_CANDIDATES} marks from all over the list" if is_thinned else "all marks"
        findings.warn(
            _REFERENCES,
            f"none is named, so {candidates} are candidates, and marks that sink together look stable",
            "Name the marks on firm ground in REFERENCE.",
            code="no_references",
        )
        epochs_of_set = defaultdict(list, {tuple(movements.ties[-1].stable): [movements.ties[-1].epoch]})
    for stable, epochs in epochs_of_set.items():
        named = comparison.named(np.array(stable))
        datum = f"the mean of {named}" if len(stable) > 1 else f"{named} alone, which nothing checks"
        text = f"the changes {_in_epochs(comparison, epochs)} are relative to {datum}"
        findings.info(_REFERENCES, text, code="relative_to")
    if comparison.is_reference is not None:
        dropped: Array = movements.moved & comparison.is_reference
        if dropped.any():
            when = _in_epochs(comparison, np.flatnonzero(dropped.any(axis=1)))
            text = f"{comparison.named(np.flatnonzero(dropped.any(axis=0)))} did not hold {when}"
            remedy = "The changes are relative to the other references."
            findings.warn(_REFERENCES, text, remedy, code="reference_moved")


def _warn_of_doubtful_sets(comparison: Comparison, findings: Findings) -> None:
    """Warn where the data do not single out one set of stable references."""
    ties = comparison.movements.ties
    if in_doubt := [tie for tie in ties if tie.congruence.rivals]:
        last = in_doubt[-1]
        others = " or ".join(comparison.named(last.candidates[rival]) for rival in last.congruence.rivals[:3])
        findings.warn(
            _REFERENCES,
            f"several sets fit equally well {_in_epochs(comparison, (tie.epoch for tie in in_doubt))}. "
            f"The last is relative to {comparison.named(last.stable)}, but {others} may have held instead",
            "The data cannot decide. Name only the references that you trust, or measure to more of them.",
            code="stable_set_ambiguous",
        )
    if misfits := [tie.epoch for tie in ties if not tie.congruence.fits]:
        findings.warn(
            _REFERENCES,
            f"those that were kept {_in_epochs(comparison, misfits)} do not agree as a whole, "
            "although none stands out",
            "The ground may tilt. Name fewer references, or check the given errors.",
            code="references_not_congruent",
        )


def _tell_of_gaps(comparison: Comparison, findings: Findings) -> None:
    """Tell of the marks that have no change, and of names that may be misspelt."""
    is_repeated = comparison.is_measured.sum(axis=0) > 1
    untied = comparison.is_untied & is_repeated
    if untied.any():
        when = _in_epochs(comparison, np.flatnonzero(untied.any(axis=1)))
        findings.warn(
            _MARKS,
            f"nothing connects {comparison.named(untied.any(axis=0))} to a reference {when}, "
            "so that gives them no change",
            "Connect that part, or name a reference in it.",
            code="part_without_reference",
        )
    if not is_repeated.all():
        text = f"only one epoch has measured {comparison.named(~is_repeated)}"
        findings.info(_MARKS, text, code="measured_once")
    spellings = defaultdict(list)
    for mark, name in enumerate(comparison.marks.tolist()):
        spellings[loose_id(name)].append(mark)
    for twins in spellings.values():
        if len(twins) > 1 and comparison.is_measured[:, twins].sum(axis=1).max() == 1:
            text = f"{comparison.named(np.array(twins))} are taken as different marks"
            findings.warn(_MARKS, text, "If they are one, spell them alike.", code="ids_nearly_equal")
    surveys = [epoch.survey for epoch in comparison.epochs]
    passing = {
        name: None
        for survey in surveys
        if isinstance(survey.source, Observed)
        for name in survey.ids[survey.source.network.observed & ~survey.is_mark].tolist()
    }
    if passing:
        named = listing(f"'{name}'" for name in passing)
        text = f"turning points and free setups are not compared: {named}"
        remedy = "If one is a lasting mark, name it in BENCHMARKS."
        findings.info(_MARKS, text, remedy, code="points_not_compared")


def _tell_of_movements(comparison: Comparison, findings: Findings) -> None:
    """Tell which marks have moved by their last epoch, and warn of those that reach the limit."""
    movements = comparison.movements
    change = comparison.at_latest(movements.change.value)
    largest_first = np.argsort(-np.nan_to_num(np.abs(change)), kind="stable")

    def with_sizes(is_chosen: Array) -> str:
        chosen = largest_first[is_chosen[largest_first]]
        return listing(f"'{comparison.marks[mark]}' {1000 * change[mark]:+.1f} mm" for mark in chosen)

    moved = comparison.at_latest(movements.moved)
    compared = counted(np.isfinite(change).sum(), "mark")
    if moved.any():
        findings.info(_RESULT, f"{moved.sum()} of {compared} moved: {with_sizes(moved)}", code="marks_moved")
    else:
        findings.info(_RESULT, f"none of {compared} moved beyond its error", code="no_mark_moved")
    if (unchecked := moved & (comparison.at_latest(comparison.checked) == 0)).any():
        text = f"no second route checks {comparison.named(unchecked)}, so a blunder would look the same"
        findings.warn(_MARKS, text, "Measure them again before you act.", code="movement_unchecked")
    if (over := comparison.at_latest(comparison.is_over_limit)).any():
        text = f"the limit of {length_text(comparison.limit)} is reached by {with_sizes(over)}"
        findings.warn(_MARKS, text, code="limit_reached")
    if (too_coarse := (comparison.at_latest(movements.detectable) > comparison.limit) & ~over).any():
        findings.warn(
            _MARKS,
            f"a movement as large as the limit could pass unnoticed at {comparison.named(too_coarse)}",
            "Measure more precisely, or from a nearer reference.",
            code="limit_not_detectable",
        )


def _tell_of_errors(comparison: Comparison, findings: Findings) -> None:
    """Tell if all epochs are much better than their given errors, which makes the test blunt."""
    adjusted = [(epoch.adjustment.dof, epoch.excess) for epoch in comparison.epochs if epoch.adjustment]
    dof, excess = np.nan_to_num(np.array(adjusted, dtype=float).reshape(-1, 2).T)
    if dof.sum() >= _LEAST_DOF and (pooled := np.sqrt(np.average(excess**2, weights=dof))) < _MUCH_BETTER:
        findings.info(
            "The epochs",
            f"their residuals are only {pooled:.2f} times what the given errors allow",
            "If your work is that good, lower SD_LEVELLING or SD_ZENITH, and smaller movements will show.",
            code="better_than_given_errors",
        )

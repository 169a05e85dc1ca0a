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
_MUCH_BETTER = 0.7  # of the given errors, from which smaller ones are worth stating
_LEAST_DOF = 10  # that show it


def tell(comparison: Comparison, findings: Findings) -> None:
    """Give all findings about the comparison itself. Each epoch has given its own."""
    _tell_of_references(comparison, findings)
    _warn_of_doubtful_sets(comparison, findings)
    _tell_of_gaps(comparison, findings)
    _warn_of_spellings(comparison, findings)
    _tell_of_passing_points(comparison, findings)
    _tell_of_movements(comparison, findings)
    _warn_of_doubtful_movements(comparison, findings)
    _warn_of_limit(comparison, findings)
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
        has_parts = any(len(comparison.ties_of(epoch)) > 1 for epoch in epochs)
        changes = "the changes of one part" if has_parts else "the changes"
        text = f"{changes} {_in_epochs(comparison, epochs)} are relative to {datum}"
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
            f"The changes {_in_epochs(comparison, [last.epoch])} are relative to "
            f"{comparison.named(last.stable)}, but {others} may have held instead",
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
    """Tell of the marks that have no change."""
    is_repeated = comparison.is_measured.sum(axis=0) > 1
    untied = comparison.is_untied & is_repeated
    if untied.any():
        when = _in_epochs(comparison, np.flatnonzero(untied.any(axis=1)))
        findings.warn(
            _MARKS,
            f"nothing connects {comparison.named(untied.any(axis=0))} to a reference {when}, "
            "so that epoch says nothing about their movement",
            "Connect that part, or name a reference in it.",
            code="part_without_reference",
        )
    for label in comparison.labels[~(comparison.is_measured & is_repeated).any(axis=1)]:
        text = "it has no mark in common with any other epoch, so it is not compared"
        findings.warn(f"Epoch '{label}'", text, "Check its ids and its files.", code="epoch_not_compared")
    if not is_repeated.all():
        text = f"only one epoch has measured {comparison.named(~is_repeated)}"
        findings.info(_MARKS, text, code="measured_once")
    if comparison.is_outdated.any():
        text = (
            f"the last epoch gives no change for {comparison.named(comparison.is_outdated)}, "
            "so the map shows an earlier one"
        )
        findings.info(_MARKS, text, code="change_is_outdated")


def _warn_of_spellings(comparison: Comparison, findings: Findings) -> None:
    """Warn of ids that differ only in letter case or leading zeros, and that no epoch has together."""
    spellings = defaultdict(list)
    for mark, name in enumerate(comparison.marks.tolist()):
        spellings[loose_id(name)].append(mark)
    for twins in spellings.values():
        if len(twins) > 1 and comparison.is_measured[:, twins].sum(axis=1).max() == 1:
            text = f"{comparison.named(np.array(twins))} are taken as different marks"
            findings.warn(_MARKS, text, "If they are one, spell them alike.", code="ids_nearly_equal")


def _tell_of_passing_points(comparison: Comparison, findings: Findings) -> None:
    """Name the turning points and free setups, which are not compared."""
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


def _with_sizes(comparison: Comparison, is_chosen: Array) -> str:
    """List the chosen marks with their last changes, the largest first."""
    change = comparison.at_latest(comparison.movements.change.value)
    chosen = sorted(np.flatnonzero(is_chosen), key=lambda mark: -abs(change[mark]))
    return listing(f"'{comparison.marks[mark]}' {1000 * change[mark]:+.1f} mm" for mark in chosen)


def _tell_of_movements(comparison: Comparison, findings: Findings) -> None:
    """Tell which marks have moved by their last epoch, or else how large a movement would have shown."""
    moved = comparison.at_latest(comparison.movements.moved)
    compared = counted(comparison.at_latest(comparison.has_change).sum(), "mark")
    if moved.any():
        text = f"{moved.sum()} of {compared} moved: {_with_sizes(comparison, moved)}"
        findings.info(comparison.span, text, code="marks_moved")
        return
    text = f"none of {compared} moved significantly"
    if np.isfinite(comparison.usual_detectable):
        text += f"; at half of them, a movement of {length_text(comparison.usual_detectable)} would show"
    findings.info(comparison.span, text, code="no_mark_moved")


def _warn_of_doubtful_movements(comparison: Comparison, findings: Findings) -> None:
    """Warn of the movements that a blunder or a mistaken mark could also explain."""
    moved = comparison.at_latest(comparison.movements.moved)
    if (unchecked := moved & (comparison.at_latest(comparison.checked) == 0)).any():
        text = f"no second route checks {comparison.named(unchecked)}, so a blunder would look the same"
        findings.warn(_MARKS, text, "Measure them again before you act.", code="movement_unchecked")
    namesakes = [name for epoch in comparison.epochs for name in epoch.survey.namesakes]
    if (mistakable := moved & np.isin(comparison.marks, namesakes)).any():
        findings.warn(
            _MARKS,
            f"{comparison.named(mistakable)} may not be the same point in every epoch, "
            "because a field file uses that name for several points",
            "Give each mark a name of its own.",
            code="movement_of_namesake",
        )


def _warn_of_limit(comparison: Comparison, findings: Findings) -> None:
    """Warn of the marks that reach the limit for action, and of those that could reach it unnoticed."""
    if (over := comparison.at_latest(comparison.is_over_limit)).any():
        text = f"the limit of {1000 * comparison.limit:g} mm is reached by {_with_sizes(comparison, over)}"
        findings.warn(_MARKS, text, code="limit_reached")
    detectable = comparison.at_latest(comparison.movements.detectable)
    if (too_coarse := (detectable > comparison.limit) & ~over).any():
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

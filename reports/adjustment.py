"""The statistics of an adjustment, each with what it means."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..geodesy.adjustment.causes import Kind, highest_m0
from ..geodesy.adjustment.heights import GROUPS, Group, HeightNetwork
from ..geodesy.adjustment.statistics import Adjustment
from ..geodesy.arrays import Array
from .causes import Fault
from .colours import BLUE, GREY, RED
from .language import tr
from .report import Numbers, Report, counted, number
from .verdict import Checks, DatumKind, GlobalTest

_PRIORS = " A first guess of k adds only as much as it tells."
_TEST_WORDS = {
    GlobalTest.PASSED: "passed",
    GlobalTest.ERRORS_TOO_SMALL: "failed: errors too small",
    GlobalTest.ERRORS_TOO_LARGE: "better than the given errors",
    GlobalTest.NOT_POSSIBLE: "not possible",
    GlobalTest.UNCHECKED: "not possible",
}
_RESIDUAL_CLASSES = 6
_WORST_OBSERVATIONS = 10


def datum_kind(network: HeightNetwork) -> DatumKind:
    """Return what ties the heights of a network down."""
    if network.datum.free:
        return DatumKind.FREE
    if not len(network.anchors):
        return DatumKind.GNSS
    return DatumKind.WEIGHTED if len(network.weighted) else DatumKind.FIXED


def _global_test_rule(adjustment: Adjustment, checks: Checks) -> str:
    """Say what the global test asks."""
    if checks.global_test in (GlobalTest.NOT_POSSIBLE, GlobalTest.UNCHECKED):
        return "It needs redundancy to spare, and errors instead of mere weights."
    rule = f"m0 should be at most {highest_m0(adjustment.dof - len(checks.faults)):.2f}"
    if checks.faults:
        rule += " once the named faults are mended"
    is_estimated = (adjustment.group_scale != 1).any()
    return f"{rule}, and no estimated error far beyond the given one." if is_estimated else f"{rule}."


def _outlier_rule(adjustment: Adjustment, checks: Checks, by_user: int) -> str:
    """Say by which limit outliers were found, and how many were left out."""
    if np.isnan(adjustment.critical) and not checks.faults:
        return "There is too little redundancy to test for them."
    rule = f"Rows whose own test, or that of their line or setup, is beyond {adjustment.critical:.2f}"
    if checks.faults:
        rule = "The rows of the named faults, and any that fail their test even without those"
    chance = " So few fail by chance." if checks.by_chance else ""
    by_test = f" The test has left out {checks.left_out}." if checks.left_out else ""
    untested = f" The {by_user} that the user left out took no part." if by_user else ""
    return f"{rule}.{by_test}{chance}{untested}"


def faults(report: Report, named: Sequence[Fault]) -> None:
    """Add the table of the named faults with their rivals, if there are any."""
    if not named:
        return
    suspects = [(rank, suspect) for rank, fault in enumerate(named, 1) for suspect in fault.rivals]
    report.subheading("Causes of the misfit")
    is_of_grid = all(suspect.kind is Kind.GEOID for _, suspect in suspects)
    effect = "" if is_of_grid else " The faults are still in the heights."
    report.text(f"Each rank is one fault. Rivals that the data cannot tell apart share a rank.{effect}")
    table = {
        "Rank": Numbers([rank for rank, _ in suspects], 0),
        "What": [suspect.text() for _, suspect in suspects],
        "Error of the size [mm]": Numbers([1000 * suspect.sd for _, suspect in suspects], 1),
        "Where": [str(suspect.place) for _, suspect in suspects],
    }
    report.table(table, whole="the result layer “Causes”")
    report.subheading("The adjustment")


def overview(
    report: Report, network: HeightNetwork, adjustment: Adjustment, checks: Checks, system: str
) -> None:
    """Add the table of the adjustment's main figures and its `checks`. `system` names the height system."""
    unknowns = network.design.size - np.count_nonzero(network.group >= Group.SET)
    ties = len(network.anchors) or int(np.count_nonzero(network.group == Group.GNSS))
    outcome = _TEST_WORDS[checks.global_test]
    if checks.faults and checks.global_test is GlobalTest.PASSED:
        outcome = "passed only without the faults"
    facts = [
        ("Height system", system, "The kind of height that the observations give."),
        ("Datum", checks.datum.value, f"The network is tied to {counted(ties, 'station')}."),
        (
            "Degrees of freedom",
            f"{adjustment.dof:g}",
            f"Observations in use, less {unknowns} unknowns." + (_PRIORS if network.is_prior.any() else ""),
        ),
        ("[pvv]", number(adjustment.pvv, 3), "The sum of squared residuals, each over its error."),
        (
            "m0",
            number(adjustment.m0, 4),
            "The root of [pvv] per degree of freedom: 1 if the given errors are right.",
        ),
        ("Global test", outcome, _global_test_rule(adjustment, checks)),
        (
            "Scale of the errors",
            number(adjustment.scale, 4),
            "Every standard deviation of the result is multiplied by this.",
        ),
        (
            "Rows in doubt",
            str(checks.outliers + checks.by_chance + checks.lowered + checks.left_out),
            _outlier_rule(adjustment, checks, report.verdict.by_user),
        ),
    ]
    figures, values, meanings = zip(*facts)
    report.table({"Figure": figures, "Value": values, "Meaning": meanings})
    _variance_components(report, network, adjustment)


def _variance_components(report: Report, network: HeightNetwork, adjustment: Adjustment) -> None:
    """Add the table of each observation type's redundancy and variance component."""
    report.subheading("Variance components")
    report.text(
        "The factor by which each type's errors would have to be multiplied to fit its residuals. "
        "It is firm from a redundancy of about 10."
    )
    counts = np.bincount(network.group)
    used = np.flatnonzero(counts)
    report.table(
        {
            "Type": [GROUPS[group] for group in used],
            "Observations": Numbers(counts[used], 0),
            "Redundancy": Numbers(adjustment.group_redundancy[used], 1),
            "Factor": Numbers(adjustment.components[used], 3),
        }
    )


def residuals(report: Report, network: HeightNetwork, adjustment: Adjustment) -> None:
    """Add the chart of the standardised residuals, and the table of the largest ones."""
    count = network.ends.shape[1]
    tests = adjustment.w_test[:count]
    failed = adjustment.outlier[:count]

    def draw(figure: Any) -> None:
        axes = figure.subplots()
        place = np.arange(count) + 1
        axes.plot(place[~failed], tests[~failed], "o", color=BLUE, markersize=3.5 if count < 1000 else 1)
        axes.plot(place[failed], tests[failed], "o", color=RED)
        for side in (-1, 1):
            axes.axhline(side * adjustment.critical, color=GREY, linestyle="--", linewidth=1)
        axes.set(xlabel=tr("Observation"), ylabel=tr("Standardised residual"))

    report.heading("Observations")
    report.text(
        "The redundancy number is the share of an observation's error that shows in its own residual; with "
        "those of any shared errors, they add up to the degrees of freedom. The standardised residual is the "
        "residual over its own standard deviation. The detectable error is the least gross error that the "
        "test finds four times in five."
    )
    if np.isfinite(tests).any():
        report.chart("Standardised residuals", draw)
    worst = np.argsort(-np.nan_to_num(np.abs(tests)), kind="stable")[:_WORST_OBSERVATIONS]
    names = network.names
    report.subheading(f"The largest standardised residuals: {len(worst)} of {count:,}")
    report.table(
        {
            "Line": [f"{names[start]} → {names[end]}" for start, end in network.ends.T[worst]],
            "Type": [GROUPS[group] for group in network.group[worst]],
            "Residual [mm]": Numbers(1000 * adjustment.solution.residual[worst], 1),
            "Redundancy": Numbers(adjustment.solution.redundancy[worst], 2),
            "Standardised": Numbers(tests[worst], 2),
            "Detectable [mm]": Numbers(1000 * adjustment.mdb[worst], 1),
            "Test": np.select([adjustment.removed[worst] > 0, failed[worst]], ["left out", "suspect"], ""),
        }
    )
    _failing_together(report, network, adjustment)


def _largest_test_first(entry: tuple[str, float]) -> float:
    """Return the key that sorts the worst test first. One that was left out has none, and was the worst."""
    _, test = entry
    return -abs(test) if np.isfinite(test) else -np.inf


def _failing_together(report: Report, network: HeightNetwork, adjustment: Adjustment) -> None:
    """Add the table of the lines and setups whose shared error fails its test, the worst first."""
    names, start, end = network.names, network.sights.start, network.sights.end
    outcomes = {}
    for group in (Group.LINE, Group.INSTRUMENT):
        test = network.of_effect(group, adjustment.w_test)
        is_freed = network.of_effect(group, adjustment.weight_factor, default=1) < 1
        for sight in np.flatnonzero(network.of_effect(group, adjustment.outlier)):
            observer = names[start[sight]]
            name = f"Line {observer} → {names[end[sight]]}" if group is Group.LINE else f"Setup at {observer}"
            outcomes[name, float(test[sight])] = (
                "no longer holds the heights" if is_freed[sight] else "suspect"
            )
    if not outcomes:
        return
    ranked = sorted(outcomes, key=_largest_test_first)
    subjects, tests = zip(*ranked)
    report.subheading("Lines and setups that fail as a whole")
    report.text("One error makes its neighbours fail too. The first is the likeliest to be at fault.")
    report.table(
        {"What": subjects, "Standardised": Numbers(tests, 2), "Test": [outcomes[entry] for entry in ranked]}
    )


@dataclass(frozen=True)
class Trial:
    """An adjustment under one kind of refraction: the stations' heights, and the sights' residuals."""

    height: Array
    residual: Array
    adjustment: Adjustment


def comparison(report: Report, names: Sequence[str] | Array, trials: Mapping[str, Trial]) -> None:
    """Add Maly's table, which compares the residuals and heights under several kinds of refraction."""
    report.heading("Local against constant refraction")
    report.text(
        "If local coefficients are real, the residuals shrink and their signs even out. [pvv] and m0 need "
        "not fall, since a given k comes with larger errors of the sights."
    )
    largest = max(1e-3, *(np.abs(trial.residual).max() for trial in trials.values()))
    top = float(f"{largest * 1.5:.0e}")
    limits = np.r_[0, top / 2.0 ** np.arange(_RESIDUAL_CLASSES)[::-1]]
    rows = [
        f"Residuals of {1000 * low:.4g} mm to {1000 * high:.4g} mm" for low, high in zip(limits, limits[1:])
    ]
    table = {"": [*rows, "Positive", "Negative", "[pvv]", "m0"]}
    for name, trial in trials.items():
        classes, _ = np.histogram(np.abs(trial.residual), limits)
        counts = [*classes, (trial.residual > 0).sum(), (trial.residual < 0).sum()]
        table[name] = [
            *map(str, counts),
            number(trial.adjustment.pvv, 3),
            number(trial.adjustment.m0, 3),
        ]
    report.table(table)
    heights = {f"Height, {name} [m]": Numbers(trial.height, 4) for name, trial in trials.items()}
    report.table({"Station": names, **heights})

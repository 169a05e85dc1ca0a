"""The statistics of an adjustment, each with what it means."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ...geodesy.adjustment.heights import GROUPS, HeightNetwork
from ...geodesy.adjustment.statistics import Adjustment
from ...geodesy.arrays import Array
from ..framework.compat import tr
from .colours import BLUE, GREY, RED
from .report import MOST_ROWS, Report, number

RESIDUAL_CLASSES = 6


def overview(
    report: Report, network: HeightNetwork, adjustment: Adjustment, relative: bool, system: str
) -> None:
    solution, (low, high) = adjustment.solution, adjustment.m0_limits
    verdict = (
        "passed"
        if low <= adjustment.m0 <= high
        else "errors too small"
        if adjustment.m0 > high
        else "errors too large"
    )
    testable = solution.dof > 0 and not relative
    facts = [
        ("Height system", system, "The kind of height that the observations give."),
        (
            "Datum",
            "free" if network.datum.free else "weighted" if len(network.weighted) else "fixed",
            f"{len(network.anchors)} station(s) tie the network down.",
        ),
        (
            "Degrees of freedom",
            str(solution.dof),
            f"Observations in use, less {network.design.size} unknowns.",
        ),
        ("[pvv]", number(solution.pvv, 3), "The sum of squared residuals, each over its error."),
        (
            "m0",
            number(adjustment.m0, 4),
            "The root of [pvv] per degree of freedom: 1 if the given errors are right.",
        ),
        (
            "Global test",
            verdict if testable else "not possible",
            f"m0 should lie from {low:.2f} to {high:.2f} in 95% of cases."
            if testable
            else "It needs redundancy and errors, not mere weights.",
        ),
        (
            "Scale of the errors",
            number(adjustment.scale, 4),
            "Every standard deviation below is multiplied by this.",
        ),
        (
            "Outliers",
            str(adjustment.outlier.sum()),
            f"Standardised residuals beyond {adjustment.critical:.2f}; "
            f"{np.count_nonzero(adjustment.removed)} left out.",
        ),
    ]
    report.table(dict(zip(("Figure", "Value", "Meaning"), map(list, zip(*facts)))))
    report.heading("Variance components")
    report.text(
        "The factor by which each type's errors would have to be multiplied to fit its residuals. "
        "It is firm from a redundancy of about 10."
    )
    counts = np.bincount(network.group)
    used = np.flatnonzero(counts)
    report.table(
        {
            "Type": [GROUPS[each] for each in used],
            "Observations": (counts[used], 0),
            "Redundancy": (adjustment.group_redundancy[used], 1),
            "Factor": (adjustment.components[used], 3),
        }
    )


def residuals(report: Report, network: HeightNetwork, adjustment: Adjustment) -> None:
    count = network.ends.shape[1]
    tests, failed, solution = adjustment.w_test[:count], adjustment.outlier[:count], adjustment.solution

    def draw(figure: Any) -> None:
        axes, place = figure.subplots(), np.arange(count) + 1
        axes.plot(place[~failed], tests[~failed], "o", color=BLUE, markersize=3.5 if count < 1000 else 1)
        axes.plot(place[failed], tests[failed], "o", color=RED)
        for side in (-1, 1):
            axes.axhline(side * adjustment.critical, color=GREY, linestyle="--", linewidth=1)
        axes.set(xlabel=tr("Observation"), ylabel=tr("Standardised residual"))

    report.heading("Observations")
    report.text(
        "The redundancy number is the share of an observation's error that shows in its own residual; "
        "they add up to the "
        "degrees of freedom. The standardised residual is the residual over its own standard deviation. "
        "The detectable "
        "error is the least gross error that the test finds four times in five. The worst come first."
    )
    if np.isfinite(tests).any():
        report.chart("Standardised residuals", draw)
    worst = np.argsort(-np.nan_to_num(np.abs(tests)), kind="stable")[: MOST_ROWS // 5]
    report.table(
        {
            "Line": [
                f"{network.names[start]} → {network.names[end]}" for start, end in network.ends.T[worst]
            ],
            "Type": [GROUPS[each] for each in network.group[worst]],
            "Residual [mm]": (1000 * solution.residual[worst], 1),
            "Redundancy": (solution.redundancy[worst], 2),
            "Standardised": (tests[worst], 2),
            "Detectable [mm]": (1000 * adjustment.mdb[worst], 1),
            "Test": np.select([adjustment.removed[worst] > 0, failed[worst]], ["left out", "outlier"], ""),
        }
    )


def comparison(
    report: Report, names: Sequence[str], runs: Mapping[str, tuple[Array, Array, Adjustment]]
) -> None:
    """Maly's table: (heights, the sights' residuals, adjustment) under each kind of refraction."""
    report.heading("Local against constant refraction")
    report.text("If local coefficients are real, the residuals shrink and their signs even out.")
    largest = max(max(np.abs(residual).max() for _, residual, _ in runs.values()), 1e-3)
    limits = np.r_[0, float(f"{largest * 1.5:.0e}") / 2.0 ** np.arange(RESIDUAL_CLASSES - 1, -1, -1)]
    rows = [f"Residuals of {1000 * low:.4g} to {1000 * high:.4g} mm" for low, high in zip(limits, limits[1:])]
    table = {"": [*rows, "Positive", "Negative", "[pvv]", "m0"]}
    for name, (_, residual, adjustment) in runs.items():
        counts = *np.histogram(np.abs(residual), limits)[0], (residual > 0).sum(), (residual < 0).sum()
        table[name] = [*map(str, counts), number(adjustment.solution.pvv, 3), number(adjustment.m0, 3)]
    report.table(table)
    report.table(
        {
            "Station": list(names),
            **{f"Height, {name} [m]": (height, 4) for name, (height, _, _) in runs.items()},
        }
    )

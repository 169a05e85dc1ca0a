"""A height network that has no sights, as when a model is given a level's file."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...geodesy.adjustment.heights import Group, HeightNetwork
from ...geodesy.adjustment.statistics import Options
from ...geodesy.progress import Progress
from ...reports import adjustment as pages
from ...reports.report import Report
from ...tables.records.levelling import Levelling
from ..framework.outputs import Outcome, TableOutput
from ..networks import listing
from ..networks.statistics import (
    ARBITRARY_BALANCE,
    NETWORK,
    OUTPUT_LEVELLING,
    Adjusted,
    summary,
)
from .network_heights import StationHeights
from .network_systems import LEVELLED, HeightKinds


def levelling_alone(
    levelling: Levelling,
    kinds: HeightKinds,
    datum_mode: str,
    options: Options,
    height_output: TableOutput,
    progress: Progress,
) -> Outcome:
    """Adjust levelled differences and any GNSS heights, and return the heights as `height_output`."""
    links, lines = levelling.links, levelling.differences
    findings = kinds.marks.findings
    datum = kinds.datum(datum_mode)
    network: HeightNetwork
    if kinds.is_joined:
        network = kinds.network(datum, None, None, lines, progress.part(0, 0.1))
        system = kinds.system(network)
    else:
        network = HeightNetwork(kinds.marks.names, datum, levelling=lines)
        system = LEVELLED
    if levelling.relative and np.isfinite(kinds.gnss.value).any():
        findings.warn(NETWORK, ARBITRARY_BALANCE, "Set ESTIMATE_VARIANCES.", code="weights_balance_arbitrary")
    adjusted = Adjusted.of(network, replace(options, relative=levelling.relative), progress.part(0.1, 1))
    both, surface = kinds.both_heights(adjusted, system, None, lines, progress)
    heights = StationHeights(kinds, adjusted, system, both, surface)
    tests = adjusted.test_columns(Group.LEVELLING, links.notes())
    tables = {height_output: heights.rows(), OUTPUT_LEVELLING: links.rows(tests)}
    adjusted.judge(findings)
    heights.judge()

    def describe(report: Report) -> None:
        pages.overview(report, network, adjusted.adjustment, levelling.relative, system)
        heights.report(report)
        pages.residuals(report, network, adjusted.adjustment)
        listing.observations(
            report, OUTPUT_LEVELLING, links, tables[OUTPUT_LEVELLING], adjusted.heights.height
        )

    return Outcome(tables, describe, {**summary(adjusted.adjustment), **heights.values})

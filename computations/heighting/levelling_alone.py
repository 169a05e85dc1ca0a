"""A height network that has no sights, as when a model is given a level's file."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

import numpy as np

from ...geodesy.adjustment.heights import Group, HeightNetwork
from ...geodesy.adjustment.statistics import Options
from ...geodesy.progress import Progress
from ...reports.report import Report
from ...tables.records.levelling import Levelling
from ..framework.outputs import Outcome, TableOutput
from ..networks import listing
from ..networks.causes import OUTPUT_CAUSES, cause_rows
from ..networks.judging import judge_levelling
from ..networks.opening import rulings_of
from ..networks.statistics import (
    ARBITRARY_BALANCE,
    NETWORK,
    OUTPUT_LEVELLING,
    Adjusted,
    summary,
)
from .grid_cause import with_grid_cause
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
    datum = kinds.for_each_part(kinds.datum(datum_mode), links.start, links.end)
    network: HeightNetwork
    if kinds.is_joined:
        network = kinds.network(datum, None, None, lines, progress.part(0, 0.1))
        system = kinds.system(network)
    else:
        network = HeightNetwork(kinds.marks.names, datum, levelling=lines)
        system = LEVELLED
    if levelling.relative and np.isfinite(kinds.gnss.value).any():
        findings.warn(NETWORK, ARBITRARY_BALANCE, "Set ESTIMATE_VARIANCES.", code="weights_balance_arbitrary")
    adjusted = Adjusted.of(network, replace(options, relative=levelling.relative), progress.part(0.1, 0.8))
    adjusted = with_grid_cause(judge_levelling(adjusted, links, progress.part(0.8, 1)), kinds)
    both, surface = kinds.both_heights(adjusted, system, None, lines, progress)
    heights = StationHeights(kinds, adjusted, system, both, surface)
    tests = adjusted.test_columns(Group.LEVELLING, links.notes())
    tables = {
        height_output: heights.rows(),
        OUTPUT_LEVELLING: links.rows(tests),
        OUTPUT_CAUSES: cause_rows(adjusted.named, kinds.marks),
    }
    adjusted.judge(findings)
    heights.judge()

    def describe(report: Report) -> None:
        adjusted.overview(report, system)
        heights.report(report)
        adjusted.residuals(report)
        listing.observations(
            report, OUTPUT_LEVELLING, links, tables[OUTPUT_LEVELLING], adjusted.heights.height
        )

    values = {**summary(adjusted.adjustment), **heights.values}
    rulings = partial(rulings_of, kinds.marks, [tables[OUTPUT_LEVELLING]])
    return Outcome(tables, describe, values, checks=adjusted.checks, rulings=rulings, opening=heights.opening)

"""The tests of an adjustment: their parameters and their columns."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ...geodesy.adjustment.connections import parts_of
from ...geodesy.adjustment.heights import Datum, HeightNetwork, Heights, adjust_heights
from ...geodesy.adjustment.statistics import OUTLIER_MODES, Adjustment, Options
from ...geodesy.arrays import Array, groups
from ...geodesy.progress import Progress
from ...reports.map_styles import BY_REDUNDANCY, ByRule, suspects
from ...tables.model import columns
from ...tables.model.column import Column
from ...tables.model.shapes import Geometry
from ..framework.outputs import TableOutput, ValueOutput
from ..framework.parameters import Bundle, Choice, Number, Switch
from ..framework.topics import Topic

NETWORK = "The network"
ARBITRARY_BALANCE = "some observations have mere weights and others errors, so their balance is arbitrary"
SIGNIFICANCE = Number(
    "SIGNIFICANCE",
    "Significance of the outlier test",
    0.001,
    "The share of good observations that fail the test by chance.",
    least=1e-9,
    most=0.2,
    topic=Topic.DATUM,
)
OUTLIERS = Choice(
    "OUTLIERS",
    "Outliers",
    OUTLIER_MODES,
    "What happens to an observation that fails its test. flag only marks it. snooping leaves out the worst "
    "one and adjusts again, until none fails. robust gives it less weight.",
    words={"flag": "Mark them", "snooping": "Leave out the worst in turn", "robust": "Lower their weights"},
    topic=Topic.DATUM,
)
VARIANCE = Choice(
    "VARIANCE",
    "Scale of the errors",
    ("aposteriori", "apriori"),
    "aposteriori: the errors are scaled to fit the residuals. apriori: they stay as you gave them, and "
    "REFRACTION=mixed does not estimate its three errors.",
    words={"aposteriori": "By the residuals", "apriori": "As given"},
    topic=Topic.ERRORS,
)
COMPONENTS = Switch(
    "ESTIMATE_VARIANCES",
    "Reweight by variance components",
    False,
    "Rescales each type of observation until it fits.",
    topic=Topic.ERRORS,
)


def _options(outliers: str, significance: float, variance: str, components: bool) -> Options:
    return Options(
        outliers, significance, a_posteriori=variance == "aposteriori", estimate_variances=components
    )


OPTIONS = Bundle(
    _options, outliers=OUTLIERS, significance=SIGNIFICANCE, variance=VARIANCE, components=COMPONENTS
)

RESIDUAL = Column("residual", "Adjusted minus observed height difference", "m", is_small=True)
SD_OBS = Column("sd_obs", "The error by which the height difference was weighted", "m", is_small=True)
W_TEST = Column("w_test", "Residual over its own standard deviation")
OUTLIER = Column("outlier", "1 if it fails the test", kind=int)
REMOVED = Column("removed", "The turn in which data snooping left it out, else 0", kind=int)
FAILS_ALONE = Column("fails_alone", "For the report: it fails by itself, and not only with its line or setup")
KEPT = Column("robust_w", "Share of its weight that it kept")
SUSPECT = Column(
    "suspect",
    "1 if the verdict blames it. An outlier is not blamed if another fault or chance explains it.",
    kind=int,
)
TESTS = (RESIDUAL, SD_OBS, columns.REDUNDANCY, W_TEST, columns.MDB, OUTLIER, SUSPECT, REMOVED, KEPT)
TEST_STYLE = ByRule((*BY_REDUNDANCY, suspects('"suspect" = 1')))
OUTPUT_LEVELLING = TableOutput(
    "OUTPUT_LEVELLING",
    "Adjusted levelling",
    Geometry.LINE,
    (*TESTS, columns.NOTE),
    TEST_STYLE,
    extends="LEVELLING",
)
PVV = ValueOutput("PVV", "Weighted sum of squared residuals")
M0 = ValueOutput("M0", "Standard deviation of unit weight")
DOF = ValueOutput("DOF", "Degrees of freedom")
HEIGHT_SYSTEM = ValueOutput("HEIGHT_SYSTEM", "The height system of the result", is_text=True)


def summary(adjustment: Adjustment) -> dict[ValueOutput, float | str]:
    """Return the values that every adjustment gives."""
    return {PVV: adjustment.pvv, M0: adjustment.m0, DOF: adjustment.dof}


@dataclass(frozen=True)
class Adjusted:
    """A height network after its adjustment."""

    network: HeightNetwork
    options: Options
    heights: Heights
    adjustment: Adjustment

    @classmethod
    def of(cls, network: HeightNetwork, options: Options, progress: Progress) -> Adjusted:
        """Adjust the network."""
        return cls(network, options, *adjust_heights(network, options, progress))

    def held_misses(self, progress: Progress) -> Array:
        """Return by how much the observations and the other held heights miss each held one, in metres.

        It is NaN for any other station, and for a held one that is alone in its part of the network.
        """
        network, datum = self.network, self.network.datum
        misses = np.full(len(network.names), np.nan)
        held = np.flatnonzero(datum.known & network.observed)
        start, end = network.ends
        together = [held[members] for members in groups(parts_of(start, end, len(misses))[held])]
        if all(len(points) < 2 for points in together):
            return misses
        is_first = np.isin(np.arange(len(misses)), [points[0] for points in together])
        free = network.with_datum(Datum(datum.height, is_first))
        options = replace(self.options, a_posteriori=False)
        offset = Adjusted.of(free, options, progress).heights.height - datum.height
        for points in (points for points in together if len(points) > 1):
            of_others = offset[points][::-1] if len(points) == 2 else np.median(offset[points])
            misses[points] = offset[points] - of_others
        return misses

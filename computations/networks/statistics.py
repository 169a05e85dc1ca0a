"""The tests of an adjustment: their parameters, their columns and what they find."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...geodesy.adjustment.heights import Group, HeightNetwork, Heights, adjust_heights
from ...geodesy.adjustment.statistics import OUTLIER_MODES, Adjustment, Options
from ...geodesy.arrays import Array
from ...geodesy.errors import listing
from ...geodesy.progress import Progress
from ...reports.map_styles import ByValue, standing_out
from ...tables.model import columns
from ...tables.model.column import Column
from ...tables.model.findings import Findings
from ...tables.model.notes import Notes
from ...tables.model.shapes import Geometry
from ...tables.records.levelling import BENCHMARK
from ..framework.outputs import TableOutput, ValueOutput
from ..framework.parameters import Bundle, Choice, Number, Switch
from ..framework.topics import Topic
from .culprits import where_to_look

NETWORK = "The network"
ARBITRARY_BALANCE = "some observations have mere weights and others errors, so their balance is arbitrary"
_SHARED_TESTS = {
    Group.LINE: ("its line as a whole", "Check the target, its height, and what the ray passes over."),
    Group.INSTRUMENT: ("its setup's instrument height", "Check the instrument height."),
}
SIGNIFICANCE = Number(
    "SIGNIFICANCE",
    "Significance of the outlier test",
    0.001,
    "The share of good observations that fail it.",
    least=1e-9,
    most=0.2,
    topic=Topic.DATUM,
)
OUTLIERS = Choice(
    "OUTLIERS",
    "Outliers",
    OUTLIER_MODES,
    "flag: mark them. snooping: leave out the worst and adjust again, until none is left. robust: "
    "lower their weights.",
    words={"flag": "Mark them", "snooping": "Leave out the worst in turn", "robust": "Lower their weights"},
    topic=Topic.DATUM,
)
VARIANCE = Choice(
    "VARIANCE",
    "Scale of the errors",
    ("aposteriori", "apriori"),
    "aposteriori: by the residuals. apriori: as given, and so are the three errors of REFRACTION=mixed.",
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
TESTS = (RESIDUAL, SD_OBS, columns.REDUNDANCY, W_TEST, columns.MDB, OUTLIER, REMOVED, KEPT)
TEST_STYLE = ByValue(columns.REDUNDANCY, on_top=standing_out("outlier", '"outlier" = 1'))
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

    def test_columns(self, group: Group | Array, notes: Notes) -> dict[Column, Array]:
        """Return the residuals and tests for the table that the `notes` are on, and warn of its outliers.

        `group` is the kind of observation of all its rows, or of each.
        """
        groups = np.full(len(notes.texts), group)
        rows = np.empty(len(groups), dtype=np.int64)
        for row_group in np.unique(groups):
            rows[groups == row_group] = np.flatnonzero(self.network.group == row_group)
        adjustment = self.adjustment
        network_values = {
            RESIDUAL: adjustment.solution.residual,
            SD_OBS: adjustment.sd,
            columns.REDUNDANCY: adjustment.solution.redundancy,
            W_TEST: adjustment.w_test,
            columns.MDB: adjustment.mdb,
            OUTLIER: adjustment.outlier,
            REMOVED: adjustment.removed,
            KEPT: adjustment.weight_factor,
        }
        values = {column: cells[rows] for column, cells in network_values.items()}
        is_removed = values[REMOVED] > 0
        is_in_result = values[OUTLIER] & ~is_removed
        notes.warn(
            is_removed,
            "left out by data snooping, as it fails the outlier test",
            "Check it in the field book. The heights do not rest on it.",
            code="outlier_left_out",
        )
        values[FAILS_ALONE] = is_in_result & (values[KEPT] == 1)
        notes.warn(
            values[FAILS_ALONE],
            "fails the outlier test, and is still in the result",
            "One error can make its neighbours fail too: start with the largest standardised residual.",
            code="outlier_in_result",
        )
        notes.warn(
            is_in_result & (values[KEPT] < 1),
            "an outlier; its weight was lowered",
            code="outlier_weight_lowered",
        )
        notes.add(np.isnan(values[columns.MDB]) & ~is_removed, "no other observation checks it")
        values[OUTLIER][self._failing_together(np.flatnonzero(groups == Group.SIGHT), notes)] = True
        return {**values, columns.NOTE: notes.texts}

    def _failing_together(self, sights: Array, notes: Notes) -> Array:
        """Warn of the `sights` whose line or setup fails as a whole, and return their rows.

        Their own residuals hardly show such an error.
        """
        network, adjustment = self.network, self.adjustment
        if not len(sights):
            return sights
        failing = np.zeros(len(network.sights.sd), dtype=bool)
        for group, (subject, remedy) in _SHARED_TESTS.items():
            fails = network.of_effect(group, adjustment.outlier) > 0
            is_freed = network.of_effect(group, adjustment.weight_factor, default=1) < 1
            if group is Group.INSTRUMENT and fails.any():
                remedy = f"Check the instrument height at {self._worst_setups(fails)}."
            notes.warn(
                sights[fails & ~is_freed],
                f"{subject} fails the outlier test, and is still in the result",
                remedy,
                code="group_outlier_in_result",
            )
            notes.warn(
                sights[fails & is_freed],
                f"{subject} is an outlier, and no longer holds the heights",
                remedy,
                code="group_outlier_freed",
            )
            failing |= fails
        return sights[failing]

    def _worst_setups(self, fails: Array) -> str:
        """Name the observers of the sights that fail, the likeliest culprit first."""
        network = self.network
        size = np.abs(network.of_effect(Group.INSTRUMENT, self.adjustment.w_test))[fails]
        observers = network.sights.start[fails][np.argsort(-size, kind="stable")]
        return listing(f"'{network.names[observer]}'" for observer in dict.fromkeys(observers))

    def station_notes(self, notes: Notes) -> Array:
        """Note the stations whose height is undetermined or fails its test, and return all notes."""
        network, adjustment = self.network, self.adjustment
        is_known_height = network.group == Group.KNOWN_HEIGHT
        is_undetermined = np.isnan(self.heights.sd_height[: len(notes.texts)])
        is_turning_point = (
            notes.table.quietly().flags(BENCHMARK) == 0 if BENCHMARK.name in notes.table.names else False
        )
        notes.add(is_undetermined & is_turning_point, "a turning point, which is in no section")
        notes.warn(
            is_undetermined & np.logical_not(is_turning_point),
            "no observation reaches it, so its height is undetermined",
            code="height_undetermined",
        )
        notes.warn(
            network.weighted[adjustment.outlier[is_known_height]],
            "its known height fails the outlier test",
            code="known_height_outlier",
        )
        notes.warn(
            network.weighted[adjustment.removed[is_known_height] > 0],
            "data snooping left out its known height",
            code="known_height_left_out",
        )
        return notes.texts

    def judge(self, findings: Findings) -> None:
        """Warn of what concerns the adjustment as a whole: the prior, the redundancy and the global test."""
        network, adjustment = self.network, self.adjustment
        _, highest_m0 = adjustment.m0_limits
        fails = not self.options.relative and adjustment.m0 > highest_m0
        remedy = where_to_look(network, adjustment) if fails and self.options.outliers == "flag" else ""
        priors = np.flatnonzero(adjustment.outlier & network.is_prior)
        if len(priors) and not remedy:
            coefficients = network.describe_touched(priors)
            findings.warn(
                NETWORK,
                f"the prior does not fit {coefficients}",
                "Raise K_PRIOR_SD.",
                code="prior_does_not_fit",
            )
        if not adjustment.dof:
            findings.warn(
                NETWORK,
                "there is no redundancy: nothing checks the heights, "
                "and their errors rest on the given ones alone",
                code="no_redundancy",
            )
        elif fails:
            excess = f"the residuals are {adjustment.m0:.2f} times what the given errors allow"
            findings.warn(NETWORK, f"the global test fails: {excess}", remedy, code="global_test_failed")
        elif adjustment.dof < 3 and self.options.a_posteriori and not network.loose_groups:
            text = "with under three degrees of freedom, errors scaled by the residuals are unreliable"
            findings.warn(NETWORK, text, "Try VARIANCE=apriori.", code="few_degrees_of_freedom")

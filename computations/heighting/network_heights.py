"""A height network's stations in both kinds of height: their columns, findings and part of the report."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ...geodesy.adjustment.heights import Group
from ...geodesy.arrays import Array, spread
from ...geodesy.geoid.level_surface import LevelSurface
from ...geodesy.geoid.network import BothHeights, TwoSystemNetwork
from ...geodesy.means import Estimate
from ...reports.report import MOST_LISTED, Numbers, Report
from ...tables.model import columns
from ...tables.model.column import Column
from ...tables.model.notes import Notes
from ...tables.model.rows import Rows
from ..framework.outputs import ValueOutput
from ..height_systems import ELL_GIVEN, H_ELL, H_LEVEL, SD_H_ELL, undulations
from ..networks import listing
from ..networks.judging import Judged
from ..networks.opening import control
from ..networks.statistics import HEIGHT_SYSTEM, NETWORK
from .network_systems import ELLIPSOIDAL, LEVELLED, MIXED, NEARLY_LEVELLED, HeightKinds

_GREATEST_OFFSET = 3.0  # metres; national height systems lie within 2.4 m of the geoid
_GREATEST_DISAGREEMENT = 3.0

SD_H_LEVEL = Column("sd_h_level", "Error of the height above sea level", "m", is_small=True)
ELL_RESIDUAL = Column("ell_resid", "Adjusted minus observed GNSS height", "m")
ELL_TEST = Column("ell_w_test", "ell_resid divided by its own standard deviation")
COLUMNS = (
    *(columns.H_ADJ, columns.SD_H, H_LEVEL, SD_H_LEVEL, H_ELL, SD_H_ELL),
    *(ELL_RESIDUAL, ELL_TEST, ELL_GIVEN, columns.NOTE),
)
OFFSET = ValueOutput("GEOID_OFFSET", "What the GNSS heights add to the geoid grid", "m")
SD_OFFSET = ValueOutput("SD_GEOID_OFFSET", "Its standard deviation", "m")
GRID_ERROR = ValueOutput(
    "GEOID_ERROR", "The geoid grid's error that was used: given, estimated or usual", "m"
)


@dataclass(frozen=True)
class StationHeights:
    """The adjusted heights of the stations, both above sea level and above the ellipsoid.

    `system` is that of the adjusted heights. Without a `surface`, there is only that kind.
    """

    kinds: HeightKinds
    adjusted: Judged
    system: str
    both: BothHeights
    surface: LevelSurface | None

    def widened(self, error: Array) -> StationHeights:
        """Return the heights with this further `error` per station, in metres, in each kind's errors."""

        def wider(heights: Estimate) -> Estimate:
            return Estimate(heights.value, np.hypot(heights.sd, error))

        heights = replace(self.adjusted.heights, sd_height=np.hypot(self.adjusted.heights.sd_height, error))
        both = replace(
            self.both, levelled=wider(self.both.levelled), ellipsoidal=wider(self.both.ellipsoidal)
        )
        return replace(self, adjusted=replace(self.adjusted, heights=heights), both=both)

    @property
    def values(self) -> dict[ValueOutput, float | str]:
        """The name of the height system, the geoid grid's offset with its error, and the grid's own error.

        Without a grid there is only the name, since the offset is the level surface's height at one station.
        """
        kinds = self.kinds
        if kinds.geoid is None:
            return {HEIGHT_SYSTEM: self.system}
        return {
            HEIGHT_SYSTEM: self.named_system,
            OFFSET: self.both.offset,
            SD_OFFSET: self.both.sd_offset,
            GRID_ERROR: kinds.estimated_grid_error or kinds.assumed_grid_error,
        }

    @property
    def named_system(self) -> str:
        """The `system`, with the name that the grid declares if no known height puts it into another."""
        geoid = self.kinds.geoid
        if geoid is None or not geoid.declaration.heights or len(self.adjusted.network.anchors):
            return self.system
        return f"{self.system}: {geoid.declaration.heights}"

    def _gnss_by_station(self, values: Array) -> Array:
        """Pick each station's GNSS height out of `values`, which are per observation; NaN if it has none."""
        network = self.adjusted.network
        stations = network.with_gnss if isinstance(network, TwoSystemNetwork) else np.zeros(0, dtype=np.int64)
        return spread(values[network.group == Group.GNSS], stations, len(network.names))

    def rows(self) -> Rows:
        """Return the marks with their heights of both kinds. Setups between marks have no row."""
        marks, adjustment, both = self.kinds.marks, self.adjusted.adjustment, self.both
        values = {
            columns.H_ADJ: self.adjusted.heights.height,
            columns.SD_H: self.adjusted.heights.sd_height,
            H_LEVEL: both.levelled.value,
            SD_H_LEVEL: both.levelled.sd,
            H_ELL: both.ellipsoidal.value,
            SD_H_ELL: both.ellipsoidal.sd,
            ELL_RESIDUAL: self._gnss_by_station(adjustment.solution.residual),
            ELL_TEST: self._gnss_by_station(adjustment.w_test),
            ELL_GIVEN: np.where(np.isnan(both.ellipsoidal.value), np.nan, np.isfinite(self.kinds.gnss.value)),
        }
        notes = marks.notes()
        self._note_gnss_heights(notes)
        mark_values = {column: cells[: len(marks)] for column, cells in values.items()}
        return marks.rows({**mark_values, columns.NOTE: self.adjusted.station_notes(notes)})

    def _note_gnss_heights(self, notes: Notes) -> None:
        """Warn of stations off the geoid grid, and of GNSS heights that cannot be used."""
        marks, adjustment = self.kinds.marks, self.adjusted.adjustment
        if self.kinds.geoid is not None:
            undulations(marks, self.kinds.geoid, notes)
        is_unused = np.isfinite(self.kinds.gnss.value) & np.isnan(
            self._gnss_by_station(adjustment.solution.residual)
        )
        notes.warn(
            np.flatnonzero(is_unused),
            "its GNSS height cannot be converted, and is not used",
            code="gnss_height_unused",
        )

    def judge(self) -> None:
        """Say how the two kinds of height are related, and warn if their sources disagree."""
        findings, both = self.kinds.marks.findings, self.both
        if self.surface is None:
            return
        findings.info(NETWORK, self._relation_of_kinds(), code="height_systems_linked")
        if estimate := self.kinds.estimated_grid_error:
            findings.info(
                "GEOID",
                f"the heights and their errors allow for an error of ±{estimate:.3f} m in the grid, as "
                f"the GNSS heights show it, and not for the usual ±{self.kinds.assumed_grid_error:.3f} m",
                code="geoid_error_estimated",
            )
        disagreement = self.surface.disagreement
        if disagreement > _GREATEST_DISAGREEMENT:
            others = "each other" if self.kinds.geoid is None else "the geoid grid"
            findings.warn(
                NETWORK,
                f"the deflections disagree with {others}, by {disagreement:.0f} times their errors",
                "Check their signs, and that all refer to one ellipsoid: with a grid, that of GNSS.",
                code="deflections_disagree",
            )
        if self.kinds.geoid is not None and abs(both.offset) > _GREATEST_OFFSET:
            findings.warn(
                NETWORK,
                f"the known heights lie {both.offset:+.2f} m off the geoid grid and the GNSS heights",
                "Check that 'height' is above sea level and 'h_ell' ellipsoidal, and the grid's ellipsoid.",
                code="geoid_far_off",
            )

    def _relation_of_kinds(self) -> str:
        """Say in a clause how the two kinds of height are related."""
        both, network, geoid = self.both, self.adjusted.network, self.kinds.geoid
        has_offset = np.isfinite(both.offset)
        if geoid is not None:
            means = f"the geoid grid '{geoid.name}'"
            if geoid.declaration.heights:
                means += f" for {geoid.declaration.heights}"
            if self.kinds.deflections.given.any():
                means += ", refined by the deflections (taken as on its ellipsoid)"
            if has_offset:
                offset = f"{both.offset:+.4f} ± {both.sd_offset:.4f} m"
                return f"the two kinds of height differ by {means}, and an offset of {offset}"
            return (
                f"the two kinds of height differ by {means}; no GNSS height is tied to a known height, "
                "so the grid's offset is taken as zero and is not in the errors"
            )
        means = "the two kinds of height differ by the level surface's rise, summed from the deflections"
        if has_offset or self.surface is None:
            return f"{means}, and the GNSS heights give its height"
        origin = network.names[int(np.flatnonzero(self.surface.known & (self.surface.parent < 0))[0])]
        return f"{means}; they are set equal at '{origin}', so only the differences of the derived kind hold"

    def _input_systems(self) -> dict[str, str]:
        """Name the height system of each kind of input that the network has."""
        network, kinds = self.adjusted.network, self.kinds
        deflected = kinds.deflections.given[network.sights.start]
        own = ELLIPSOIDAL if self.system == MIXED else self.system
        counts = {
            ("Known heights", own): len(network.anchors),
            ("GNSS heights", ELLIPSOIDAL): np.count_nonzero(network.group == Group.GNSS),
            ("Sights with deflections", ELLIPSOIDAL): np.count_nonzero(deflected),
            ("Sights without deflections", NEARLY_LEVELLED): np.count_nonzero(~deflected),
            ("Levelled differences", LEVELLED): np.count_nonzero(network.group == Group.LEVELLING),
            ("Heights from two distances", ELLIPSOIDAL): np.count_nonzero(
                network.group == Group.TWO_DISTANCES
            ),
        }
        return {f"{name} ({count})": system for (name, system), count in counts.items() if count}

    def opening(self, report: Report) -> None:
        """List the control with its misses, and the adjusted heights."""
        marks, heights = self.kinds.marks, self.adjusted.heights
        control(report, self.adjusted, marks, heights.height)
        listing.heights(report, self.adjusted.network, marks, heights.height, heights.sd_height)

    def report(self, report: Report) -> None:
        """Write the height systems of the inputs and results, and list the heights of both kinds."""
        network, both = self.adjusted.network, self.both
        systems = {**self._input_systems(), "Adjusted heights": self.named_system}
        table = {}
        for name, system, estimate in (
            ("Above sea level", LEVELLED, both.levelled),
            ("Above the ellipsoid", ELLIPSOIDAL, both.ellipsoidal),
        ):
            systems[f"Heights {name.lower()}"] = system if np.isfinite(estimate.value).any() else "not known"
            if self.surface is not None:
                table[f"{name} [m]"] = Numbers(estimate.value, 4)
                table[f"{name}: error [mm]"] = Numbers(1000 * estimate.sd, 1)
        if (network.group == Group.GNSS).any():
            table["GNSS residual [mm]"] = Numbers(
                1000 * self._gnss_by_station(self.adjusted.adjustment.solution.residual), 1
            )
            table["Standardised"] = Numbers(self._gnss_by_station(self.adjusted.adjustment.w_test), 2)
        report.heading("Height systems")
        report.table({"Input or result": list(systems), "System": list(systems.values())})
        if self.surface is not None:
            report.text(f"In the result, {self._relation_of_kinds()}.")
        if table:
            report.table({"Station": network.names, **table}, MOST_LISTED)

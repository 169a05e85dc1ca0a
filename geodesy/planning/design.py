"""The design of a height network: every sight that might be observed, and the precision of those that are.

Lengths are in metres and angles in radians, with NaN where a value is missing.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ..adjustment.heights import Datum, HeightNetwork, ZenithSights
from ..adjustment.refraction_models import WEAK_K, RefractionModel
from ..adjustment.shared_errors import distance_effect, line_effect, mark_effects, only_shared, own_error
from ..adjustment.statistics import detectable_error, observed_dof
from ..adjustment.unknown_deflections import Neglect, UnknownDeflections
from ..arrays import Array, fill, floats
from ..heighting.formulas import SLOPE, SightErrors, SightGeometry, true_zenith
from ..heighting.setups import Setups
from ..numbering import line_keys, positions_in, sight_keys
from ..positions import Positions
from ..progress import SILENT, Progress
from .preanalysis import Forecast, forecast, improve

_USUAL_EQUIVALENT_HEIGHT = 10.0


def unlisted_pairs(positions: Positions, start: Array, end: Array, reach: float) -> tuple[Array, Array]:
    """Return the pairs of `positions` within `reach` metres that no sight from `start` to `end` joins."""
    first, second = positions.pairs_within(reach)
    is_new = ~np.isin(line_keys(first, second), line_keys(start, end))
    return first[is_new], second[is_new]


@dataclass(frozen=True)
class Layout:
    """The sights of a design: the lines that were `listed`, those that were found, then their reverses.

    `line` numbers the lines, `back` marks a reverse, and `optional` a sight that is not planned.
    """

    start: Array
    end: Array
    line: Array
    back: Array
    optional: Array
    listed: int

    @classmethod
    def of(
        cls, listed: tuple[Array, Array], unplanned: Array, found: tuple[Array, Array], both_ways: bool
    ) -> Layout:
        """Lay out the lines that were `listed` and those that were `found`, each as (starts, ends).

        `unplanned` marks the optional ones among the listed. A listed line gets a reverse if `both_ways`, and
        a found one always does.
        """
        start, end = (np.r_[own, more] for own, more in zip(listed, found))
        lines = np.arange(len(start))
        is_found = lines >= len(unplanned)
        lacks_reverse = ~np.isin(sight_keys(end, start), sight_keys(start, end))
        reversed_lines = np.flatnonzero(lacks_reverse & (both_ways | is_found))
        line = np.r_[lines, reversed_lines]
        return cls(
            start=np.r_[start, end[reversed_lines]],
            end=np.r_[end, start[reversed_lines]],
            line=line,
            back=np.arange(len(line)) >= len(lines),
            optional=np.r_[unplanned, is_found[is_found]][line],
            listed=len(unplanned),
        )

    @property
    def lines(self) -> int:
        """The number of lines, without their reverses."""
        return int((~self.back).sum())

    def of_listed(self, values: Array, default: Array | float = np.nan) -> Array:
        """Rearrange `values` per listed line as values per sight, with the `default` where there is none."""
        return fill(np.r_[values, np.full(self.lines - self.listed, np.nan)][self.line], default)

    def sets(self, listed_sets: Array) -> Array:
        """Return each sight's set, from the `listed_sets`. Any other joins its observer's first set."""
        first_listed = positions_in(self.start[: self.listed], self.start[self.listed :])
        return np.r_[listed_sets, np.append(listed_sets, "")[first_listed]]

    def arcs(self, positions: Positions, height: Array, slope: Array, level: Array) -> Array:
        """Return each sight's horizontal distance, in metres.

        It is the listed `level`, else from the listed `slope` and the stations' `height`, else from their
        `positions`.
        """
        from_positions, _ = positions.between(self.start, self.end)
        from_slope = np.sqrt(np.maximum(self.of_listed(slope) ** 2 - self._rise(height) ** 2, 0))
        return self.of_listed(level, fill(from_slope, from_positions))

    def _rise(self, height: Array) -> Array:
        return fill(height[self.end] - height[self.start], 0)

    def geometry(self, positions: Positions, height: Array, arcs: Array) -> SightGeometry:
        """Return the sights as they would be observed without refraction, over the horizontal `arcs`.

        `positions` and `height` are the stations'. A sight that lacks a height is level.
        """
        _, azimuth = positions.between(self.start, self.end)
        radius = positions.radius(self.start, self.end, azimuth)
        zenith, chord = true_zenith(self._rise(height), arcs, radius, fill(height[self.start], 0))
        return SightGeometry(zenith, chord, SLOPE, radius)

    def setups(self, listed: Setups, usual_height: float) -> Setups:
        """Return each sight's setup, from the `listed` ones, or else at the `usual_height` in metres.

        A reverse has its instrument where the target was.
        """
        instrument = self.of_listed(listed.instrument_height, usual_height)
        target = self.of_listed(listed.target_height, usual_height)
        return Setups(
            self.start,
            self.end,
            instrument_height=np.where(self.back, target, instrument),
            target_height=np.where(self.back, instrument, target),
            radius=self.of_listed(listed.radius),
        )

    def errors(
        self, listed: SightErrors, sd_zenith: float, sd_distance: float, sd_mark: float
    ) -> SightErrors:
        """Return each sight's errors: the `listed` ones, else `sd_zenith`, `sd_distance` and `sd_mark`.

        They are in radians and metres. A sight that was found has a height above both its marks.
        """
        return SightErrors(
            angle=self.of_listed(listed.angle, sd_zenith),
            distance=self.of_listed(listed.distance, sd_distance),
            marks=self.of_listed(listed.marks, sd_mark * np.sqrt(2)),
        )


@dataclass(frozen=True)
class Prospect:
    """What a design will give.

    Per station: `sd_height`; `worst_sd_k` among its sights, infinite if one is undetermined; and whether it
    is `detached` from the datum, or its k and height are `inseparable`. Per sight that is `chosen`: the rest.
    `neglect` says what the deflections of the vertical would do, if they are left out and matter.
    """

    chosen: Array
    dof: float
    sd_height: Array
    worst_sd_k: Array
    detached: Array
    inseparable: Array
    sd_k: Array
    redundancy: Array
    detectable: Array
    neglect: Neglect | None = None


@dataclass(frozen=True)
class Design:
    """A height network that is not yet observed.

    `ids` and `datum` are per station, and the other arrays per sight of the `layout`. With `setups`, the
    mixed model lets sights share the error `sd_mark` of their heights above the marks. No sight is
    better than `least_sd`, and unknown `deflections` add to the heights' errors.
    """

    ids: Sequence[str]
    datum: Datum
    layout: Layout
    geometry: SightGeometry
    errors: SightErrors
    set_id: Array
    equivalent_height: Array
    refraction: RefractionModel
    setups: Setups | None = None
    sd_mark: Array | float = 0.0
    least_sd: float = 0.0
    deflections: UnknownDeflections | None = None

    def _sd(self) -> Array:
        sd_k = 0 if self.refraction.is_estimated else self.refraction.sd_k
        return self.geometry.error(self.errors, self.refraction.k, sd_k)

    def _with_effects(self, sights: ZenithSights, chosen: Array, compact: bool) -> ZenithSights:
        """Return the `sights` with the mixed model's random effects.

        If `compact`, a line that is observed once has no unknown of its own. The heights are the same.
        """
        start, end, geometry = sights.start, sights.end, sights.geometry
        sd_distance = floats(self.errors.distance, len(chosen))[chosen]
        shared = [distance_effect(start, end, geometry, sd_distance)]
        if self.setups:
            shared += mark_effects(self.setups[chosen], floats(self.sd_mark, len(chosen))[chosen])
        sd = own_error(sights.sd, shared)
        lines = line_effect(start, end, geometry, self.refraction.sd_line)
        if compact:
            sd = np.sqrt(np.maximum(sd, self.least_sd) ** 2 + np.where(lines.is_shared, 0, lines.variance))
            lines = only_shared(lines)
        return replace(sights, sd=sd, effects=[lines, *shared])

    def _network(self, chosen: Array, sd: Array, compact: bool = False) -> HeightNetwork:
        """Build the network of the sights that `chosen` marks."""
        start = self.layout.start[chosen]
        above_ground = fill(self.equivalent_height[chosen], _USUAL_EQUIVALENT_HEIGHT)
        k = np.full(len(start), self.refraction.k)
        refraction = self.refraction.for_sights(self.ids, start, self.set_id[chosen], k, above_ground)
        sights = ZenithSights(
            start,
            self.layout.end[chosen],
            self.geometry[chosen],
            sd[chosen],
            refraction,
            least_sd=self.least_sd,
        )
        if self.refraction.is_mixed:
            sights = self._with_effects(sights, chosen, compact)
        return HeightNetwork(self.ids, self.datum, sights)

    def improve(self, target: float, progress: Progress = SILENT) -> tuple[list[int], Array]:
        """Return the optional lines that reach a `target` error in metres, the best first.

        With them comes each station's error if every optional line were observed.
        """
        sd = self._sd()
        options = np.where(self.layout.optional, self.layout.line, -1)
        build = partial(self._network, sd=sd, compact=True)
        deflections = self.deflections
        if deflections is None or not deflections.are_carried:
            return improve(build, options, target, progress)
        return improve(
            lambda chosen: deflections[chosen].as_unknowns(build(chosen)),
            options,
            target,
            progress,
            lambda chosen: self._sd_height(forecast(build(chosen), progress), chosen),
        )

    def _sd_height(self, predicted: Forecast, chosen: Array) -> Array:
        """Return the `predicted` errors of the heights, with those from the unknown deflections."""
        if self.deflections is None:
            return predicted.heights.sd_height
        carried = self.deflections[chosen].errors(predicted.network, predicted.solution)
        return np.hypot(predicted.heights.sd_height, carried)

    def _neglect(self, predicted: Forecast, chosen: Array) -> Neglect | None:
        """Return what deflections would do to the `predicted` heights, if they are left out and matter."""
        if self.deflections is None:
            return None
        network, solution = predicted.network, predicted.solution
        return self.deflections[chosen].neglect(
            network, solution, self.datum.height, predicted.heights.sd_height
        )

    def chosen(self, added: Sequence[int]) -> Array:
        """Return a mask of the sights that are planned, or lie on the optional lines `added`."""
        return ~self.layout.optional | np.isin(self.layout.line, added)

    def prospect(self, chosen: Array, significance: float, progress: Progress = SILENT) -> Prospect:
        """Predict the errors and the reliability if the sights that `chosen` marks are observed.

        `significance` is that of the outlier test.
        """
        sd = self._sd()
        predicted = forecast(self._network(chosen, sd), progress)
        sd_height = self._sd_height(predicted, chosen)
        worst_sd_k = np.full(len(self.ids), -np.inf)
        sd_k = fill(predicted.heights.sd_k, np.inf if self.refraction.is_estimated else -np.inf)
        np.maximum.at(worst_sd_k, self.layout.start[chosen], sd_k)
        detached = predicted.network.detached() | (~predicted.network.observed & np.isnan(sd_height))
        redundancy = predicted.solution.redundancy[: chosen.sum()]
        return Prospect(
            chosen=chosen,
            dof=observed_dof(predicted.network, predicted.solution),
            sd_height=sd_height,
            worst_sd_k=worst_sd_k,
            detached=detached,
            inseparable=(worst_sd_k > WEAK_K) | (np.isnan(sd_height) & ~detached),
            sd_k=predicted.heights.sd_k,
            redundancy=redundancy,
            detectable=detectable_error(predicted.network.sd[: len(redundancy)], redundancy, significance),
            neglect=self._neglect(predicted, chosen),
        )

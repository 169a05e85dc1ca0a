"""Height networks: zenith distances and levelled differences, with refraction as unknowns (Maly 1967)."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import connected_components

from .. import checks
from ..arrays import Array, fill, floats, spread
from ..constants import MEAN_RADIUS, STANDARD_K
from ..errors import InputError, listing
from ..heighting.formulas import LEVEL, SightGeometry, hartl_k
from ..progress import SILENT, Progress
from .effect_unknowns import EffectUnknowns
from .height_inputs import (
    GROUPS,
    REFRACTION_GROUPS,
    Datum,
    Differences,
    Group,
    Refraction,
    ZenithSights,
    as_names,
)
from .least_squares import UNUSED, Design, Model, Solution
from .statistics import Adjustment, Options, adjust

__all__ = [
    "GROUPS",
    "STANDARD_K",
    "Datum",
    "Differences",
    "Group",
    "HeightNetwork",
    "Heights",
    "Refraction",
    "ZenithSights",
    "adjust_heights",
]


# An observation's slots in the design. A known height or a prior uses only the end.
# A sight's coefficients of refraction follow, and then its effects.
_START = 0
END = 1
_FIRST_TERM = 2

_MOST_BENDING = 1e-3  # radians, of a real ray
_MOST_K = 2.0  # of a real ray that is too long for that limit

_NONE = np.zeros(0)
_NO_SIGHTS = ZenithSights(_NONE, _NONE, SightGeometry(_NONE, _NONE, LEVEL, MEAN_RADIUS), _NONE)


@dataclass(frozen=True)
class Heights:
    """Each station's height in metres and each sight's k, with errors; NaN for what nothing determines."""

    height: Array
    sd_height: Array
    k: Array
    sd_k: Array


class HeightNetwork(Model):
    """The stations `names`, their datum, and the sights and levelled lines between them.

    The observations are the sights, the levelled lines, the known heights, the priors and the effects, in
    that order; `group` tells them apart. Residuals of the first three are in metres. The unknowns are the
    heights of the stations `adjusted`, the coefficients of refraction, and the `effects`. `number` is each
    station's unknown, or -1. `anchors` are the known stations that are observed, and `weighted` those of
    them that have an error.
    """

    def __init__(
        self,
        names: Sequence[str],
        datum: Datum,
        sights: ZenithSights | None = None,
        levelling: Differences | None = None,
    ) -> None:
        self.names = as_names(names)
        self.datum = datum
        self.sights = _NO_SIGHTS if sights is None else sights
        self.levelling = Differences() if levelling is None else levelling
        checks.check_type(datum, "datum", Datum)
        checks.check_type(self.sights, "sights", ZenithSights)
        checks.check_type(self.levelling, "levelling", Differences)
        checks.check_lengths(names=np.empty(len(self.names)), datum=datum.height)

        start = np.r_[self.sights.start, self.levelling.start]
        end = np.r_[self.sights.end, self.levelling.end]
        self.ends = np.array([start, end])
        self._check_lines()
        self.observed = np.bincount(self.ends.ravel(), minlength=len(self.names)) > 0
        self._choose_anchors()
        self._number_heights()
        self._lay_out_observations()

    def _check_lines(self) -> None:
        """Refuse an empty network, and lines with a wrong station or without an error."""
        if not self.ends.size:
            raise InputError("The network has no observations. Give `sights` or `levelling`.")
        for name, lines in (("sights", self.sights), ("levelling", self.levelling)):
            checks.check_indices(lines.start, f"{name}.start", len(self.names))
            checks.check_indices(lines.end, f"{name}.end", len(self.names))
        start, end = self.ends
        sd = np.r_[self.sights.sd, self.levelling.sd]
        self._refuse_lines(start == end, "end where they start. Check `start` and `end`.")
        self._refuse_lines(np.isnan(sd), "have no error: `sd` is NaN. Give each a positive one.")
        self._refuse_lines(sd == 0, "have a zero error. Give each a positive one.")

    def _refuse_lines(self, faulty: Array, problem: str) -> None:
        if faulty.any():
            lines = listing(f"{self.names[start]} → {self.names[end]}" for start, end in self.ends.T[faulty])
            raise InputError(f"The observations {lines} {problem}")

    def _choose_anchors(self) -> None:
        """Find the known stations that give the datum, and those of them that have an error."""
        self.anchors = np.flatnonzero(self.datum.known & self.observed)
        if not len(self.anchors):
            stations = self._stations(np.flatnonzero(self.observed))
            raise InputError(f"The heights of {stations} are undetermined: none of them is fixed. Fix one.")
        sd = np.nan if self.datum.free else self.datum.sd
        self._sd_known = fill(floats(sd, len(self.names)), 0)
        if self.datum.free:
            self.anchors = self.anchors[~self.detached()[self.anchors]]
        self.weighted = self.anchors[self._sd_known[self.anchors] > 0]

    def _number_heights(self) -> None:
        """Number the unknown heights, and give every station an approximate height."""
        # A free network is solved with one station held, and shifted afterwards.
        held = self.anchors[:1] if self.datum.free else np.setdiff1d(self.anchors, self.weighted)
        is_adjusted = self.observed.copy()
        is_adjusted[held] = False
        self.adjusted = np.flatnonzero(is_adjusted)
        self.number = np.full(len(self.names), UNUSED, dtype=np.int64)
        self.number[self.adjusted] = np.arange(len(self.adjusted))
        mean_height = fill(self.datum.height[self.anchors], 0).sum() / max(len(self.anchors), 1)
        self._approximate = fill(self.datum.height, mean_height)

    def _lay_out_observations(self) -> None:
        """List the errors and groups of all observations, and assign the design's slots."""
        refraction = self.sights.refraction
        terms = refraction.terms
        if terms is None:
            terms = np.zeros((len(self.sights.sd), 0), dtype=np.int64)
        self._factors = np.broadcast_to(refraction.factors if terms.size else 1.0, terms.shape)
        prior_sd = floats(refraction.prior_sd, len(refraction.names))
        self._priors = np.flatnonzero(np.isfinite(prior_sd))
        self._sight_rows = slice(len(self.sights.sd))
        self._term_slots = slice(_FIRST_TERM, _FIRST_TERM + terms.shape[1])
        self.effects = EffectUnknowns.of(self.sights.effects, len(self.sights.sd))
        self._effect_slots = slice(
            self._term_slots.stop, self._term_slots.stop + self.effects.number.shape[1]
        )

        random_group = np.where(refraction.is_of_occasion, Group.OCCASION, Group.SET)
        prior_group = np.broadcast_to(
            np.where(refraction.is_random, random_group, Group.PRIOR), prior_sd.shape
        )
        parts = (
            (np.maximum(self.sights.sd, self.sights.least_sd), Group.SIGHT),
            (
                self.levelling.sd,
                np.where(self.levelling.from_distances, Group.TWO_DISTANCES, Group.LEVELLING),
            ),
            (self._sd_known[self.weighted], Group.KNOWN_HEIGHT),
            (prior_sd[self._priors], prior_group[self._priors]),
            (self.effects.sd, self.effects.group),
        )
        self.sd = np.concatenate([sd for sd, _ in parts])
        self.group = np.concatenate([np.full(len(sd), group, dtype=np.int64) for sd, group in parts])
        self._effect_rows = slice(len(self.sd) - len(self.effects.sd), len(self.sd))
        self._lay_out_unknowns(terms)

    def _lay_out_unknowns(self, terms: Array) -> None:
        """Build the design, and the starting values of its unknowns."""
        first_coefficient = len(self.adjusted)
        self._first_effect = first_coefficient + len(self.sights.refraction.names)
        size = self._first_effect + len(self.effects.sd)
        # Those that are observed to be zero.
        self._held = np.r_[first_coefficient + self._priors, np.arange(self._first_effect, size)]

        start, end = self.ends
        unknowns = np.full((len(self.sd), self._effect_slots.stop), UNUSED, dtype=np.int64)
        unknowns[: len(start), _START] = self.number[start]
        unknowns[:, END] = np.r_[self.number[end], self.number[self.weighted], self._held]
        unknowns[self._sight_rows, self._term_slots] = first_coefficient + terms
        unknowns[self._sight_rows, self._effect_slots] = self.effects.counted_from(self._first_effect)
        self.design = Design(unknowns, size)
        self.start = np.r_[self._approximate[self.adjusted], np.zeros(size - first_coefficient)]

    @property
    def is_prior(self) -> Array:
        return self.group == Group.PRIOR

    @property
    def is_tested(self) -> Array:
        """Per observation: whether it can be an outlier.

        A line or a setup is tested as a whole where it has several sights.
        """
        is_tested = ~np.isin(self.group, (Group.SET, Group.OCCASION, Group.SHARED))
        is_tested[self._effect_rows] &= self.effects.is_shared
        return is_tested

    @property
    def loose_groups(self) -> tuple[int, ...]:
        random = tuple(group for group in REFRACTION_GROUPS if (self.group == group).any())
        return (Group.SIGHT, *random) if random else ()

    def scaled_sd(self, factors: Array) -> Array:
        """Return each observation's error with the groups' `factors`. A sight keeps its least error."""
        return np.maximum(super().scaled_sd(factors), self.sights.least_sd * (self.group == Group.SIGHT))

    @property
    def measured_station(self) -> Array:
        """Per observation: the station whose height it is, or -1."""
        stations = np.full(len(self.sd), UNUSED, dtype=np.int64)
        stations[self.group == Group.KNOWN_HEIGHT] = self.weighted
        return stations

    def of_effect(self, group: Group, values: Array, default: float = 0) -> Array:
        """Give each sight the one of `values` [observations] that belongs to its line or its setup.

        `group` says which of the two. A sight without such an effect gets the `default`.
        """
        return self.effects.per_sight(group, values[self._effect_rows], default)

    def effect_rise(self, solution: Solution) -> Array:
        """Return what the effects add to each sight's height difference in a `solution`, in metres."""
        return self.effects.rise(solution.values[self._first_effect :])

    def _stations(self, stations: Array) -> str:
        return listing(f"'{self.names[station]}'" for station in stations)

    def with_datum(self, datum: Datum) -> HeightNetwork:
        """Return the same observations on another `datum`."""
        return type(self)(self.names, datum, self.sights, self.levelling)

    def with_sights(self, sights: ZenithSights) -> HeightNetwork:
        """Return the same network with `sights`, which are its own under another model."""
        return HeightNetwork(self.names, self.datum, sights, self.levelling)

    def above_ellipsoid(self, height: Array) -> Array:
        """Convert each station's `height`, in metres, to one above the ellipsoid, as far as that is known.

        A distance on the datum needs it. A plain network knows no geoid, and changes nothing.
        """
        return height

    def _parts(self) -> Array:
        """Return for each station the number of the connected part that it lies in."""
        start, end = self.ends
        count = len(self.names)
        links = coo_matrix((np.ones(len(start)), (start, end)), shape=(count, count))
        _, part = connected_components(links, directed=False)
        return part

    def detached(self) -> Array:
        """Return a mask of the observed stations from which no observations lead to the datum."""
        part = self._parts()
        tied = part[self.anchors]
        if self.datum.free:  # one mean height can hold only one part
            tied = np.atleast_1d(np.bincount(tied).argmax())
        return self.observed & ~np.isin(part, tied)

    def check_connected(self) -> None:
        """Raise InputError, naming the stations, if any is detached."""
        loose = np.flatnonzero(self.detached())
        if len(loose):
            other = "the rest of the network" if self.datum.free else "a fixed station"
            raise InputError(
                f"The heights of {self._stations(loose)} are undetermined: they are detached, with no "
                f"observation that leads to {other}. Connect them, or fix a height among them."
            )

    def check_measured(self) -> None:
        """Raise InputError, naming the lines, if any lacks a value. A plan can do without them."""
        geometry = self.sights.geometry
        needed = {
            "zenith": geometry.zenith,
            "distance": geometry.distance,
            "radius": geometry.radius,
            "instrument_height": geometry.instrument_height,
            "target_height": geometry.target_height,
            "k": 0.0 if self.sights.refraction.hartl else self.sights.refraction.k,
        }
        problem = "have no `{}`. Give it, or leave them out."
        lacking = np.zeros(self.ends.shape[1], dtype=bool)
        for name, values in needed.items():
            lacking[self._sight_rows] = np.isnan(values)
            self._refuse_lines(lacking, problem.format(name))
        lacking[self._sight_rows.stop :] = np.isnan(self.levelling.rise)
        self._refuse_lines(lacking, problem.format("rise"))

    def describe(self, unknowns: Array) -> str:
        """Name the stations and coefficients that `unknowns` numbers, for a message."""
        unknowns = np.atleast_1d(checks.as_indices(unknowns, "unknowns", self.design.size))
        count = len(self.adjusted)
        stations = self.adjusted[unknowns[unknowns < count]]
        coefficients = unknowns[(unknowns >= count) & (unknowns < self._first_effect)] - count
        parts = []
        if len(stations):
            parts.append(f"the height of {self._stations(stations)}")
        if len(coefficients):
            names = [self.sights.refraction.names[term] for term in coefficients]
            parts.append(f"k of {listing(names)}")
        if not parts:
            slots = self.design.unknowns[self._sight_rows]
            observers = np.unique(self.sights.start[np.isin(slots, unknowns).any(axis=1)])
            return f"the sights from {self._stations(observers)}"
        return " and ".join(parts)

    def undetermined(self, unknowns: Array) -> InputError:
        """Return the error to raise when the observations do not fix these `unknowns`."""
        described = self.describe(unknowns)
        if np.max(unknowns) < len(self.adjusted) or self.loose_groups:
            return InputError(f"The errors differ too much to solve for {described}. Check the smallest.")
        return InputError(
            f"The observations leave {described} undetermined: refraction cannot be told from height there. "
            "Add sights of other lengths, let more sights share a k, give k a prior error, "
            "or choose the refraction 'mixed'."
        )

    def _heights(self, values: Array) -> Array:
        """Return every station's height in the network's datum, at the unknowns' `values`."""
        height = self._approximate.copy()
        height[self.adjusted] = values[: len(self.adjusted)]
        if self.datum.free:
            height += (self._approximate - height)[self.anchors].mean()
        return height

    def _k(self, values: Array, height: Array) -> Array:
        """Return each sight's refraction coefficient at the unknowns' `values`."""
        sights = self.sights
        base = sights.refraction.k
        if sights.refraction.hartl:
            base = hartl_k((height[sights.start] + height[sights.end]) / 2)
        coefficients = values[self.design.unknowns[self._sight_rows, self._term_slots]]
        return base + (self._factors * coefficients).sum(axis=1)

    def evaluate(self, values: Array) -> tuple[Array, Array]:
        """Return the residuals and their derivatives [observations, slots] at `values` [unknowns]."""
        values = checks.as_vector(values, "values")
        checks.check_shape(values, "values", (self.design.size,))
        sights = self.sights
        height = self._heights(values)
        k = self._k(values, height)
        observer_height = self.above_ellipsoid(height)[sights.start]
        # A gross error drives an estimated k far beyond any real one. The rise is linear from there on.
        most_k = np.maximum(
            _MOST_BENDING * 2 * sights.geometry.radius / np.fmax(sights.geometry.distance, 1), _MOST_K
        )
        real_k = np.clip(k, -most_k, most_k) if self._factors.size else k
        sighted = sights.geometry.height_difference(real_k, observer_height, sights.formula)
        per_k = (
            sights.geometry.per_k(real_k, observer_height, sights.formula) if self._factors.size else 0 * k
        )
        sighted = sighted + per_k * (k - real_k)
        sighted = sighted + self.effects.rise(values[self._first_effect :])

        start, end = self.ends
        of_lines = height[end] - height[start] - np.r_[sighted, self.levelling.rise]
        of_known_heights = height[self.weighted] - self._approximate[self.weighted]
        of_priors = values[self._held]

        derivatives = np.zeros(self.design.unknowns.shape)
        derivatives[:, _START] = -1
        derivatives[:, END] = 1
        derivatives[self._sight_rows, self._effect_slots] = -self.effects.lever
        if self._factors.size:
            derivatives[self._sight_rows, self._term_slots] = -per_k[:, None] * self._factors
        return np.concatenate([of_lines, of_known_heights, of_priors]), derivatives

    def _per_station(self, of_unknowns: Array) -> Array:
        """Rearrange values of the unknowns by station, with zero for one that is not adjusted."""
        return fill(spread(of_unknowns[: len(self.adjusted)], self.adjusted, len(self.names)), 0)

    def _height_variances(self, solution: Solution) -> Array:
        """Return the variance of each station's height in m², for a unit weight of 1."""
        heights = np.arange(len(self.adjusted))
        variance = self._per_station(solution.covariance(heights, heights))
        if self.datum.free:  # the S-transformation from one held station to the mean of all
            share = np.zeros(self.design.size)
            share[self.number[self.anchors[1:]]] = 1 / len(self.anchors)
            with_mean = solution.factor.solve(share)
            variance += share @ with_mean - 2 * self._per_station(with_mean)
        return np.maximum(variance, 0)

    def _k_variances(self, solution: Solution, loose: Array) -> Array:
        """Return each sight's variance of k; NaN if that is not estimated, or rests on a `loose` one."""
        if not self._factors.size:
            return np.full(len(self.sights.sd), np.nan)
        derivatives = np.zeros(self.design.unknowns.shape)
        derivatives[self._sight_rows, self._term_slots] = self._factors
        variance = solution.variance_of(derivatives)[self._sight_rows]
        terms = self.design.unknowns[self._sight_rows, self._term_slots]
        return np.where(loose[terms].any(axis=1), np.nan, variance)

    def results(self, solution: Solution, scale: float = 1.0) -> Heights:
        """Return the heights and k of a `solution`, with their errors multiplied by `scale`."""
        checks.check_not_negative(scale, "scale")
        height = self._heights(solution.values)
        sd_adjusted = scale * np.sqrt(self._height_variances(solution))
        sd_height = np.where(self.observed, sd_adjusted, self._sd_known)

        loose = solution.factor.undetermined()
        lost = ~self.observed
        if not self.datum.free:
            lost &= ~self.datum.known
        lost[self.adjusted] = loose[: len(self.adjusted)]
        return Heights(
            height=np.where(lost, np.nan, height),
            sd_height=np.where(lost, np.nan, sd_height),
            k=self._k(solution.values, height),
            sd_k=scale * np.sqrt(self._k_variances(solution, loose)),
        )


def adjust_heights(
    network: HeightNetwork,
    options: Options = Options(),  # noqa: B008 - it is frozen
    progress: Progress = SILENT,
) -> tuple[Heights, Adjustment]:
    """Adjust a height `network` by least squares, and test every observation as the `options` say.

    Returns the heights in metres and the refraction coefficients with their errors, and then the statistics.
    """
    checks.check_type(network, "network", HeightNetwork)
    checks.check_type(options, "options", Options)
    checks.check_type(progress, "progress", Progress)
    network.check_connected()
    network.check_measured()
    adjustment = adjust(network, options, progress)
    heights = network.results(adjustment.solution, adjustment.scale)
    geometry = network.sights.geometry
    is_impossible = np.abs(heights.k) * geometry.distance > 2 * geometry.radius
    if is_impossible.any() and not adjustment.dof:  # with redundancy, the tests name the gross error
        raise network.not_converging(np.flatnonzero(is_impossible))
    return heights, adjustment

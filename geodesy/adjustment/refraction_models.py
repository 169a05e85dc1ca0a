"""Which sights of a height network share a refraction coefficient, and how they are weighted."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Array, fill, floats
from ..constants import CC, STANDARD_K
from ..heighting.formulas import SightErrors, SightGeometry
from ..means import weighted_means
from ..numbering import line_keys, number_rows, sight_keys
from . import weights
from .heights import Group, Refraction

MODELS = (
    "per_set",
    "per_station",
    "common",
    "constant",
    "hartl",
    "hradilek",
    "column",
    "mixed",
    "hradilek_per_set",
)
HRADILEK = ("hradilek", "hradilek_per_set")
BY_SET = ("per_set", "hradilek_per_set", "mixed")
ESTIMATED = ("per_set", "per_station", "common", "mixed", *HRADILEK)
USUAL_SD_SET = 0.1  # of k, from set to set
USUAL_SD_LINE = 3 * CC
_COMMON_PRIOR_SD = 0.5  # of the mixed model's common k, which one-way sights alone cannot find
_SIMULTANEOUS = 10  # minutes
WEAK_K = 1.0  # an error beyond all that k ever does


@dataclass(frozen=True)
class RefractionModel:
    """`name` is one of MODELS. `prior_sd` holds each unknown coefficient near `k`, and `sd_k` is the error of
    one that is not estimated.

    In the "mixed" model a sight's refraction angle is (d / 2R)(k + u) + b: k is common to all, u belongs to
    the set and scatters by `sd_set`, and b belongs to the directed line and scatters by `sd_line` radians.
    """

    name: str = "per_set"
    k: float = STANDARD_K
    prior_sd: float | None = None
    sd_k: float = 0.0
    sd_set: float = USUAL_SD_SET
    sd_line: float = USUAL_SD_LINE

    @property
    def is_mixed(self) -> bool:
        return self.name == "mixed"

    @property
    def needs_equivalent_height(self) -> bool:
        return self.name in HRADILEK

    @property
    def is_estimated(self) -> bool:
        return self.name in ESTIMATED

    def for_sights(
        self,
        ids: Sequence[str] | Array,
        start: Array,
        set_id: Array,
        given_k: Array | float,
        equivalent_height: Array,
    ) -> Refraction:
        """Lay out the model's coefficients for sights from the stations `start`, in the sets `set_id`.

        `ids` are the stations', and the rest is per sight. `given_k` serves the models that estimate none,
        and `equivalent_height`, in metres, serves Hradilek's.
        """
        if not self.is_estimated:
            return Refraction(given_k, hartl=self.name == "hartl")
        prior = self.prior_sd or np.nan
        if self.name == "common":
            terms = np.zeros((len(start), 1), dtype=np.int64)
            return Refraction(self.k, terms=terms, names=["all sights"], prior_sd=prior)
        sets = set_id if self.name in BY_SET else np.full(len(start), "")
        shared = number_rows(start, sets)
        names = [_name(ids[start[row]], sets[row]) for row in shared.first]
        if self.is_mixed:
            return self._mixed(shared.number, names)
        if not self.needs_equivalent_height:
            return Refraction(self.k, terms=shared.number[:, None], names=names, prior_sd=prior)
        # c may move k as much as the prior allows at the station's usual height above the ground.
        usual_height = 1 / weighted_means(shared.number, 1 / equivalent_height).mean
        return Refraction(
            self.k,
            terms=np.column_stack([shared.number, shared.number + len(shared)]),
            factors=np.column_stack([np.ones(len(start)), 1 / equivalent_height]),
            names=[*names, *(f"{name} (its height term)" for name in names)],
            prior_sd=prior * np.r_[np.ones(len(shared)), usual_height],
        )

    def held_at_setups(self, refraction: Refraction, from_setup: Array) -> Refraction:
        """Return the `refraction` with a prior on the k of the sights that `from_setup` marks.

        Two sights from between two marks cannot tell their k, so it is held near `k`, as Haidl does.
        """
        if refraction.terms is None or self.name in ("common", "mixed") or not from_setup.any():
            return refraction
        prior_sd = floats(refraction.prior_sd, len(refraction.names))
        held = np.unique(refraction.terms[from_setup])
        prior_sd[held] = fill(prior_sd[held], self.sd_set)
        return replace(refraction, prior_sd=prior_sd)

    def _mixed(self, set_number: Array, set_names: Sequence[str]) -> Refraction:
        """Lay out the mixed model: the common k is coefficient 0, and the sets' departures follow."""
        is_set = np.arange(len(set_names) + 1) > 0
        return Refraction(
            self.k,
            terms=np.column_stack([np.zeros_like(set_number), set_number + 1]),
            names=["all sights", *set_names],
            prior_sd=np.where(is_set, self.sd_set, self.prior_sd or _COMMON_PRIOR_SD),
            is_random=is_set,
        )

    def shared_by_time(self, refraction: Refraction, start: Array, end: Array, time: Array) -> Refraction:
        """Return the `refraction` with a k that reciprocal sights share if they were taken at one `time`.

        That part cancels in their mean (Wunderlich 1985, 3.2.6.1). It starts as half the variance of a set's
        k, and is estimated. Any other sight has it along its directed line. Only the mixed model changes.
        """
        occasion = simultaneous_sights(start, end, time)
        if not self.is_mixed or refraction.terms is None or (occasion < 0).all():
            return refraction
        occasions = number_rows(occasion, np.where(occasion < 0, sight_keys(start, end), 0))
        is_of_occasion = np.arange(len(refraction.names) + len(occasions)) >= len(refraction.names)
        is_random = np.r_[refraction.is_random, np.ones(len(occasions), dtype=bool)]
        return replace(
            refraction,
            terms=np.column_stack([refraction.terms, len(refraction.names) + occasions.number]),
            names=[*refraction.names, *["a line at one time"] * len(occasions)],
            prior_sd=np.where(is_random, self.sd_set * np.sqrt(0.5), np.ravel(refraction.prior_sd)[0]),
            is_random=is_random,
            is_of_occasion=is_of_occasion,
        )


def simultaneous_sights(start: Array, end: Array, time: Array) -> Array:
    """Return a number that the sights of a line share if it was read from both ends at once, and else -1.

    `time` is each sight's, as datetime64, or NaT. Midnight stands for a date without a time.
    """
    occasion = np.full(len(start), -1, dtype=np.int64)
    timed = np.flatnonzero(~np.isnat(time) & (time != time.astype("datetime64[D]")))
    if not len(timed):
        return occasion
    line = line_keys(start, end)
    rows = timed[np.lexsort((time[timed], line[timed]))]
    minutes = (time[rows] - time[rows[0]]) / np.timedelta64(1, "m")
    starts_series = np.r_[True, (np.diff(line[rows]) != 0) | (np.diff(minutes) > _SIMULTANEOUS)]
    series = np.cumsum(starts_series) - 1
    # A series without a pause is cut, so that hours of readings do not count as one time.
    piece = (minutes - minutes[starts_series][series]) // (2 * _SIMULTANEOUS)
    number = number_rows(series, piece).number
    forward = np.bincount(number, start[rows] < end[rows])
    is_reciprocal = (forward > 0) & (forward < np.bincount(number))
    occasion[rows] = np.where(is_reciprocal[number], number, -1)
    return occasion


@dataclass(frozen=True)
class Scatter:
    """The mixed model's errors: of k among sets, of the lines' angles in radians, and the sights' factor.

    `shared` is the part of the variance of k that simultaneous reciprocal sights share, if there are any.
    """

    of_sets: float
    of_lines: float
    noise: float
    shared: float = np.nan

    @classmethod
    def of(cls, model: RefractionModel, group_scale: Array) -> Scatter:
        """Multiply the first guesses of the `model` by the adjustment's `group_scale`, per Group."""
        has_occasions = len(group_scale) > Group.OCCASION
        variances = group_scale[[Group.SET, Group.OCCASION] if has_occasions else [Group.SET]] ** 2
        return cls(
            of_sets=model.sd_set * np.sqrt(variances.mean()),
            shared=variances[-1] / variances.sum() if has_occasions else np.nan,
            of_lines=model.sd_line * group_scale[Group.LINE],
            noise=group_scale[Group.SIGHT],
        )


def _name(station: str, set_id: str) -> str:
    return f"set '{set_id}' at '{station}'" if set_id else f"station '{station}'"


def classical_error(geometry: SightGeometry, errors: SightErrors, k: float, author: str) -> Array:
    """Return each height difference's error in metres, after the `author` "maly" or "haidl".

    `geometry` and `errors` describe the sights, and `k` is the refraction coefficient.
    """
    horizontal = geometry.chord(k) * np.sin(geometry.zenith)
    if author == "haidl":
        return weights.haidl_error(horizontal)
    return weights.maly_error(horizontal, errors.angle, errors.marks)


def scaled_like(sd: Array, budget: Array) -> Array:
    """Scale errors `sd`, known only up to a factor, to the median size of the error `budget`."""
    return sd * np.median(budget / sd)


def error_of_weight(weight: Array) -> Array:
    """Return the standard deviation that a `weight` stands for; it is 1 for a weight of 1."""
    return weight**-0.5

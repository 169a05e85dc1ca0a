"""What a height network is made of: observations, a model of refraction, and a datum.

Stations are numbered from 0, and lengths are in metres. A single number stands for every row.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from enum import IntEnum

import numpy as np

from .. import checks
from ..arrays import Array
from ..constants import STANDARD_K
from ..errors import InputError
from ..heighting.formulas import FORMULAS, SightGeometry

_NONE = np.zeros(0)
_NO_ROWS = np.zeros(0, dtype=np.int64)


class Group(IntEnum):
    """The types of observation. From SET on they are random effects, each observed to be zero."""

    SIGHT = 0
    LEVELLING = 1
    KNOWN_HEIGHT = 2
    PRIOR = 3
    TWO_DISTANCES = 4
    GNSS = 5
    SET = 6
    LINE = 7
    INSTRUMENT = 8
    SHARED = 9
    SURFACE = 10
    OCCASION = 11


REFRACTION_GROUPS = (Group.SET, Group.LINE, Group.OCCASION)


GROUPS = (
    "zenith distances",
    "levelled differences",
    "known heights",
    "first guesses of k",
    "heights from two distances",
    "GNSS heights",
    "k of the sets",
    "lasting refraction of the lines",
    "instrument heights",
    "shared targets and distances",
    "short waves of the level surface",
    "k that reciprocal sights share",
)


def as_names(names: Sequence[str], name: str = "names") -> list[str]:
    """Convert `names`, the argument called `name`, to a list, so that a Series is read by position."""
    if isinstance(names, str):
        return [names]
    try:
        return list(names)
    except TypeError as error:
        raise InputError(f"`{name}` is {names!r}. Give a list of names.") from error


@dataclass(frozen=True)
class Differences:
    """Levelled lines from the stations `start` to `end`: the `rise`, end minus start, and its error `sd`.

    `from_distances` marks those that were not levelled, but follow from a slope and a horizontal distance.
    """

    start: Array = field(default_factory=_NO_ROWS.copy)
    end: Array = field(default_factory=_NO_ROWS.copy)
    rise: Array = field(default_factory=_NONE.copy)
    sd: Array = field(default_factory=_NONE.copy)
    from_distances: Array | bool = False

    def __post_init__(self) -> None:
        columns = checks.as_columns(
            start=checks.as_indices(self.start, "start"),
            end=checks.as_indices(self.end, "end"),
            rise=checks.as_floats(self.rise, "rise"),
            sd=checks.as_floats(self.sd, "sd"),
            from_distances=checks.as_booleans(self.from_distances, "from_distances"),
        )
        checks.store(self, **columns)
        checks.check_finite(self.rise, "rise", unknown=True)
        checks.check_not_negative(self.sd, "sd")

    def followed_by(self, others: Differences) -> Differences:
        """Return these lines, and then the `others`."""
        return Differences(**{name: np.r_[own, vars(others)[name]] for name, own in vars(self).items()})


@dataclass(frozen=True)
class Effect:
    """A kind of random error that sights share. All arrays are per sight.

    Sights with the same `number` share one value, and -1 has none. The value has the standard deviation
    `sd`, and adds `lever` metres per unit to the height difference.
    """

    number: Array
    lever: Array
    sd: Array
    group: Group

    @property
    def variance(self) -> Array:
        """What the effect adds to the variance of each height difference, in m²."""
        return np.where(self.number >= 0, (self.lever * self.sd) ** 2, 0)

    @property
    def is_shared(self) -> Array:
        """Whether another sight has the same value."""
        sights = np.bincount(self.number + 1)
        return (self.number >= 0) & (sights[self.number + 1] > 1)


@dataclass(frozen=True)
class Refraction:
    """Each sight's k is `k` (or Hartl's) plus its `factors` times the coefficients that `terms` numbers.

    `terms` and `factors` are [sights, up to 3], or flat for one term per sight. `names` has one entry per
    coefficient. `prior_sd` holds each coefficient near zero; NaN frees it. Where `is_random`, that error is
    a first guess of how the coefficients scatter, and the adjustment estimates it. It does so apart for
    those that are `is_of_occasion`: they belong to a line at one time, and not to a set.
    """

    k: Array | float = STANDARD_K
    hartl: bool = False
    terms: Array | None = None
    factors: Array | float = 1.0
    names: Sequence[str] = ()
    prior_sd: Array | float = np.nan
    is_random: Array | bool = False
    is_of_occasion: Array | bool = False

    def __post_init__(self) -> None:
        k = checks.as_numbers(self.k, "k")
        checks.check_finite(k, "k", unknown=True)
        names = tuple(as_names(self.names))
        prior_sd = checks.as_numbers(self.prior_sd, "prior_sd")
        if prior_sd.size != 1:
            checks.check_shape(prior_sd, "prior_sd", (len(names),))
        checks.refuse_values(
            prior_sd <= 0, prior_sd, "prior_sd", "Give a number above zero, or NaN for none."
        )
        factors = checks.as_numbers(self.factors, "factors")
        checks.check_finite(factors, "factors")
        hartl = checks.as_flag(self.hartl, "hartl")
        checks.store(self, k=k, hartl=hartl, factors=factors, names=names, prior_sd=prior_sd)
        if self.terms is not None:
            self._store_terms(checks.as_indices(self.terms, "terms"), factors)

    def _store_terms(self, terms: Array, factors: Array) -> None:
        """Check `terms` and `factors` against each other, and store them with one row per sight."""
        if terms.ndim < 2:
            terms = terms.reshape(-1, 1)
        if factors.ndim == 1 and terms.shape[1] == 1:
            factors = factors[:, None]
        if terms.ndim > 2 or checks.broadcast_shape(terms=terms, factors=factors) != terms.shape:
            raise InputError("`terms` and `factors` do not fit. Give each one row per sight.")
        remedy = f"Give `names` one entry for each coefficient; it has {len(self.names)}."
        checks.refuse_values(terms >= len(self.names), terms, "terms", remedy)
        if (np.diff(np.sort(terms, axis=1), axis=1) == 0).any():
            raise InputError("`terms` names a coefficient twice for one sight. Add up its factors instead.")
        checks.store(self, terms=terms, factors=factors)


@dataclass(frozen=True)
class ZenithSights:
    """Sights from the stations `start` to `end`. `formula` is one of `formulas.FORMULAS`.

    `sd` is the error of each sight's height difference, as from `SightGeometry.error`, but for what the
    `effects` carry. No sight is weighted by less than `least_sd`, whatever factor is estimated for them.
    """

    start: Array
    end: Array
    geometry: SightGeometry
    sd: Array
    refraction: Refraction = Refraction()
    formula: str = "exact"
    effects: Sequence[Effect] = ()
    least_sd: float = 0.0

    def __post_init__(self) -> None:
        checks.check_type(self.geometry, "geometry", SightGeometry)
        checks.check_type(self.refraction, "refraction", Refraction)
        checks.check_choice(self.formula, "formula", FORMULAS)
        columns = checks.as_columns(
            start=checks.as_indices(self.start, "start"),
            end=checks.as_indices(self.end, "end"),
            sd=checks.as_floats(self.sd, "sd"),
            geometry=np.broadcast_to(0, self.geometry.shape),
        )
        checks.store(self, start=columns["start"], end=columns["end"], sd=columns["sd"])
        checks.check_not_negative(self.sd, "sd")
        checks.check_not_negative(checks.as_number(self.least_sd, "least_sd"), "least_sd")
        for effect in self.effects:
            checks.check_type(effect, "effects", Effect)
            checks.check_shape(effect.number, "effects", self.sd.shape)
        k = np.asarray(self.refraction.k)
        if k.size != 1:
            checks.check_shape(k, "k", self.sd.shape)
        if self.refraction.terms is not None and len(self.refraction.terms) != len(self.sd):
            rows = len(self.refraction.terms)
            raise InputError(f"`terms` has {rows} rows for {len(self.sd)} sights. Give one row per sight.")


@dataclass(frozen=True)
class Datum:
    """The `known` stations keep their `height`, or are held to it within `sd` where that is positive.

    Each has one element per station, and `known` is true or false. The other heights may be NaN. A `free`
    network keeps only the mean height of the known stations, which gives them the least sum of variances.
    That mean is zero if none of them has a height.
    """

    height: Array
    known: Array
    sd: Array | float = np.nan
    free: bool = False

    def __post_init__(self) -> None:
        sd = checks.as_numbers(self.sd, "sd")
        columns = checks.as_columns(
            height=checks.as_floats(self.height, "height"),
            known=checks.as_booleans(self.known, "known"),
            sd=sd,
        )
        free = checks.as_flag(self.free, "free")
        checks.store(self, height=columns["height"], known=columns["known"], sd=sd, free=free)
        checks.check_finite(self.height, "height", unknown=True)
        checks.check_not_negative(sd, "sd")
        lacking = self.known & np.isnan(self.height)
        if not free or (self.known & ~lacking).any():
            remedy = "That station is `known`: give it a height, or set `known` to False there."
            checks.refuse_values(lacking, self.height, "height", remedy)

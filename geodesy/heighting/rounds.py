"""Pairs a total station's faces into rounds, and finds the pairs and rounds that stand out.

Angles are in radians and lengths in metres.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import special

from ..angles import first_face
from ..arrays import Array, divide, fill
from ..constants import ARCSECOND
from ..means import is_farthest, weighted_means
from ..numbering import number_rows

LEAST_DOF = 6  # for the job's own scatter to stand for the instrument's accuracy
_LEAST_PAIRS = 3  # for a file's own index error
_LARGEST_INDEX_ERROR = 120 * ARCSECOND  # that an instrument in use may have
_FALSE_ALARMS = 0.005  # the share of clean jobs in which some pair stands out, and again some round
_LEEWAY_OF_GUESS = 2.0
_PRIOR_DOF = 4  # how firmly the stated accuracy is believed


@dataclass(frozen=True)
class Pointings:
    """Readings of the vertical circle in either face, with their slope distances. All are per pointing.

    Those of one `sight` have the same station, target and heights, and those of one `file` the same index
    error. Only the pointings that are `in_use` say anything about the instrument.
    """

    sight: Array
    file: Array
    reading: Array
    slope: Array
    in_use: Array


@dataclass(frozen=True)
class Rounds:
    """A round is a pair of faces, or a pointing that has no partner.

    Per round: `first` and `second` are its pointings, which are the same for a single one. `off_index` is
    by how much a pair's index error differs from its file's, and `off_mean` by how much the round's height
    difference differs from the mean of its sight's other rounds. `index_error` is per file, and NaN where
    too few pairs tell it.
    """

    first: Array
    second: Array
    sight: Array
    zenith: Array
    slope: Array
    in_use: Array
    off_index: Array
    off_mean: Array
    index_error: Array

    @property
    def pointings(self) -> Array:
        return np.where(self.first == self.second, 1, 2)

    @property
    def of_sight(self) -> Array:
        """How many rounds each round's sight has."""
        return np.bincount(self.sight)[self.sight]

    @property
    def lever(self) -> Array:
        """By how much each round's height difference changes with its zenith distance, per radian."""
        return self.slope * np.abs(np.sin(self.zenith))

    @property
    def off_mean_factor(self) -> Array:
        """The error of `off_mean`, in errors of one pointing."""
        rounds = self.of_sight
        return np.sqrt(divide(rounds, (rounds - 1) * self.pointings))


def _pair_faces(sight: Array, is_second_face: Array) -> tuple[Array, Array]:
    """Pair each sight's pointings in the first face with those in the second, in their order.

    Returns the two pointings of each round.
    """
    face = number_rows(sight, is_second_face).number
    order = np.argsort(face, kind="stable")
    turn = np.empty(len(face), dtype=np.int64)
    turn[order] = np.arange(len(face)) - face[order].searchsorted(face[order])
    rounds = number_rows(sight, turn)
    last = np.zeros(len(rounds), dtype=np.int64)
    np.maximum.at(last, rounds.number, np.arange(len(face)))
    return rounds.first, last


def _index_errors(file: Array, index: Array, files: int) -> Array:
    """Return the median of each file's `index` errors that are known, or NaN if it has too few."""
    of_files = np.full(files, np.nan)
    for number in np.unique(file[np.isfinite(index)]):
        own = index[(file == number) & np.isfinite(index)]
        if len(own) >= _LEAST_PAIRS:
            of_files[number] = np.median(own)
    return of_files


def rounds_of(pointings: Pointings) -> Rounds:
    """Pair the faces, whatever sets they were read in, and free single pointings of the index error."""
    reading = pointings.reading
    first, second = _pair_faces(pointings.sight, reading > np.pi)
    is_pair = first != second
    sight = pointings.sight[first]
    file = pointings.file[first]
    in_use = pointings.in_use[first]

    index = np.where(is_pair & in_use, (reading[first] + reading[second]) / 2 - np.pi, np.nan)
    of_files = _index_errors(file, index, int(pointings.file.max()) + 1)
    corrected = first_face(reading - fill(of_files, 0)[pointings.file])
    zenith = (corrected[first] + corrected[second]) / 2

    of_sights = weighted_means(pointings.sight, pointings.slope).mean
    own_slope = fill(pointings.slope, of_sights[pointings.sight])
    slope = (own_slope[first] + own_slope[second]) / 2
    rise = slope * np.cos(zenith)
    means = weighted_means(sight, rise)
    count = means.count[sight]
    off_mean = np.where(in_use, (rise - means.mean[sight]) * divide(count, count - 1), np.nan)
    # Without an index error of the file, only what no instrument has counts as a difference from it.
    beyond_any = np.where(np.abs(index) > _LARGEST_INDEX_ERROR, index, np.nan)
    off_index = fill(index - of_files[file], beyond_any)
    return Rounds(first, second, sight, zenith, slope, in_use, off_index, off_mean, of_files)


def scatter_of(rounds: Rounds, is_wrong: Array) -> tuple[float, int]:
    """Return the error of one pointing as the pairs and rounds show it, and its degrees of freedom.

    The sights with a round that `is_wrong` do not count.
    """
    is_sound = ~np.isin(rounds.sight, rounds.sight[is_wrong])
    of_pairs = (np.sqrt(2) * rounds.off_index)[is_sound]
    of_rounds = divide(rounds.off_mean, rounds.lever * rounds.off_mean_factor)[is_sound]
    pair_dof = np.isfinite(of_pairs).sum() - np.isfinite(rounds.index_error).sum()
    round_dof = np.sum((1 - 1 / rounds.of_sight[is_sound])[np.isfinite(of_rounds)])
    samples = np.r_[of_pairs, of_rounds]
    samples = samples[np.isfinite(samples)]
    scatter = np.sqrt(np.mean(samples**2)) if len(samples) else np.nan
    return float(scatter), round(pair_dof + round_dof)


def _stands_out(misfit: Array, sd: Array, dof: float, leeway: float) -> Array:
    """Return which misfits are too large for their errors `sd`, at a level that holds for all together.

    Each is tested against the scatter of the smaller ones, so that large ones cannot hide each other
    (Rosner's test). The errors times `leeway` count as some more of those, and the errors only ever grow.
    All the misfits together have `dof` degrees of freedom.
    """
    tested = np.flatnonzero(np.isfinite(misfit / sd))
    tested = tested[np.argsort(np.abs(misfit / sd)[tested], kind="stable")]
    is_out = np.zeros(len(misfit), dtype=bool)
    if not len(tested):
        return is_out
    size = np.abs(misfit / sd)[tested]
    share = max(dof, 0) / len(size)
    pooled_dof = _PRIOR_DOF + share * np.arange(len(size))
    squares = _PRIOR_DOF * leeway**2 + share * np.r_[0, np.cumsum(size**2)[:-1]]
    scale = np.maximum(np.sqrt(squares / pooled_dof), 1)
    critical = special.stdtrit(pooled_dof, 1 - _FALSE_ALARMS / len(size) / 2)
    is_out[tested] = np.logical_or.accumulate(size > critical * scale)
    return is_out


def wrong_rounds(rounds: Rounds, sd_pointing: Array, least_sd: float, is_guess: bool) -> tuple[Array, Array]:
    """Return which rounds have a wrong face, and which others disagree with their sight's other rounds.

    `sd_pointing` is the error of one pointing in each round, and `least_sd` that of any height difference.
    Where that error `is_guess`, the instrument may be coarser until enough pairs and rounds show otherwise.
    """
    leeway = _LEEWAY_OF_GUESS if is_guess else 1.0
    sd_rise = np.hypot(rounds.lever * sd_pointing, least_sd)
    sd_index = fill(divide(sd_rise, rounds.lever), sd_pointing) / np.sqrt(2)
    pair_dof = np.isfinite(rounds.off_index).sum() - 1
    has_wrong_face = _stands_out(rounds.off_index, sd_index, pair_dof, leeway)

    is_explained = np.bincount(rounds.sight, has_wrong_face)[rounds.sight] > 0
    off_mean = np.where(is_explained, np.nan, rounds.off_mean)
    round_dof = np.sum(np.where(np.isfinite(off_mean), 1 - 1 / rounds.of_sight, 0))
    is_stray = _stands_out(off_mean, sd_rise * rounds.off_mean_factor, round_dof, leeway)
    return has_wrong_face, is_stray & is_farthest(rounds.sight, np.abs(off_mean))


@dataclass(frozen=True)
class SightMeans:
    """Per sight: the mean zenith distance in the first face, its error, and the mean slope distance.

    `index_lever` is 1 or -1 where the index error is unknown and stays in the zenith distance, else 0.
    """

    zenith: Array
    sd_zenith: Array
    slope: Array
    rounds: Array
    index_lever: Array


def sight_means(pointings: Pointings, rounds: Rounds, sd_pointing: Array, is_wrong: Array) -> SightMeans:
    """Return the mean of each sight's rounds. `sd_pointing` and `is_wrong` are per round.

    A wrong round stays in the mean until the user leaves it out, but the mean's error then allows for it.
    """
    sight = rounds.sight
    means = weighted_means(sight, rounds.zenith, sd_pointing / np.sqrt(rounds.pointings))
    misfit = np.fmax(np.abs(rounds.off_index), np.abs(divide(rounds.off_mean, rounds.lever)))
    sd_zenith = means.formal.copy()
    np.fmax.at(sd_zenith, sight[is_wrong], (misfit / rounds.of_sight)[is_wrong])

    is_uncorrected = (rounds.pointings == 1) & np.isnan(rounds.index_error[pointings.file[rounds.first]])
    face_sign = np.where(pointings.reading[rounds.first] > np.pi, -1, 1)
    index_lever = np.bincount(sight, is_uncorrected * face_sign) / np.bincount(sight, rounds.pointings)
    slope = weighted_means(sight, rounds.slope).mean
    return SightMeans(means.mean, sd_zenith, slope, means.count, index_lever)

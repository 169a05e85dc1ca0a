"""The precision that a height network will have, and the sights that would improve it most."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..adjustment.heights import HeightNetwork, Heights
from ..adjustment.least_squares import Solution, linearise
from ..arrays import Array, groups
from ..errors import check_size
from ..progress import SILENT, Progress

MOST_DESIGN_UNKNOWNS = 6000
_WORST_STATIONS = 24
_VAGUE_PRIOR_SD = 30.0  # metres, or units of k: what is assumed of an unknown that nothing determines yet


@dataclass(frozen=True)
class Forecast:
    """A planned network, its solved normal equations, and the errors that its `heights` will have."""

    network: HeightNetwork
    solution: Solution
    heights: Heights


def forecast(network: HeightNetwork, progress: Progress = SILENT) -> Forecast:
    """Predict the errors of a `network` from its design alone. What that leaves undetermined gets NaN."""
    solution = linearise(network, progress)
    return Forecast(network, solution, network.results(solution))


def _weighted_rows(whole: Forecast, rows: Array) -> tuple[Array, Array]:
    """Return some observations' unknowns (-1 for none), and their coefficients times √weight."""
    root_weight = np.sqrt(whole.solution.weight[rows])
    return whole.network.design.unknowns[rows], whole.solution.coefficients[rows] * root_weight[..., None]


def _planned_covariance(whole: Forecast, option: Array) -> Array:
    """Return the covariance of all unknowns, from every observation but the optional sights."""
    planned = np.ones(len(whole.solution.weight), dtype=bool)
    planned[: len(option)] = option < 0
    unknowns, terms = _weighted_rows(whole, planned)
    # A spare last row and column take the terms of the unknown -1.
    normal = np.eye(whole.network.design.size + 1) / _VAGUE_PRIOR_SD**2
    np.add.at(normal, (unknowns[:, :, None], unknowns[:, None]), terms[:, :, None] * terms[:, None])
    return np.linalg.inv(normal[:-1, :-1])


def _datum_centre(network: HeightNetwork) -> Array:
    """Return each unknown's share in the datum points' mean, from which a free network counts."""
    centre = np.zeros(network.design.size + 1)
    centre[network.number[network.anchors]] = network.datum.free / len(network.anchors)
    return centre[:-1]


class _Search:
    """The covariance of a network as options are added to it, and what that means for some `stations`.

    An option is one sight, or one there and back. `is_open` marks those that are not yet taken.
    """

    def __init__(self, whole: Forecast, option: Array, stations: Array) -> None:
        sights = np.flatnonzero(option >= 0)
        rows = np.array([np.resize(sights[members], 2) for members in groups(option[sights])])
        there, back = rows.T
        self.option_number = option[there]
        self.is_open = np.ones(len(rows), dtype=bool)
        self._unknowns, terms = _weighted_rows(whole, rows)
        self._terms = np.where(self._unknowns >= 0, terms, 0)
        self._terms[there == back, 1] = 0  # a single sight was repeated only to fill the pair
        self._covariance = _planned_covariance(whole, option)
        self._centre = _datum_centre(whole.network)
        self._station_unknown = whole.network.number[stations]
        self._moves = self._station_unknown >= 0

    def variances(self) -> Array:
        """Return the variances of the stations' heights, in m²."""
        with_centre = self._covariance @ self._centre
        own = self._covariance.diagonal()[self._station_unknown] - 2 * with_centre[self._station_unknown]
        return self._moves * own + self._centre @ with_centre

    def gains(self, options: Array, stations: Array) -> Array:
        """Return what each of the `options` alone takes off the variance of each of the `stations`.

        The result is [options, stations], by Woodbury's identity.
        """
        unknowns = self._unknowns[options]
        terms = self._terms[options]
        with_centre = self._covariance @ self._centre
        with_own = self._covariance[:, self._station_unknown[stations]] * self._moves[stations]
        with_station = with_own - with_centre[:, None]
        # o: option; r, q: its two sights; s, t: their unknowns; w: station
        effect = np.einsum("ors,orsw->orw", terms, with_station[unknowns])
        among = self._covariance[unknowns[:, :, :, None, None], unknowns[:, None, None]]
        misclosure_covariance = np.eye(2) + np.einsum("ors,orsqt,oqt->orq", terms, among, terms)
        return np.einsum("orw,orw->ow", effect, np.linalg.solve(misclosure_covariance, effect))

    def take(self, option: int) -> None:
        """Add the sights of an `option`, one at a time."""
        for unknowns, terms in zip(self._unknowns[option], self._terms[option]):
            column = self._covariance[:, unknowns] @ terms
            self._covariance -= np.outer(column, column / (1 + column[unknowns] @ terms))
        self.is_open[option] = False


def _most_helpful(search: _Search, variance: Array, limit: float) -> int:
    """Return the open option that most lowers the worst variances' product, to just below `limit`."""
    count = min(_WORST_STATIONS, int(np.count_nonzero(variance > limit)))
    worst = np.argsort(-variance)[:count]
    options = np.flatnonzero(search.is_open)
    after = np.maximum(variance[worst] - search.gains(options, worst), limit * 0.9)
    return int(options[np.log(after).sum(axis=1).argmin()])


def improve(
    build: Callable[[Array], HeightNetwork],
    option: Array,
    target: float,
    progress: Progress = SILENT,
    predict: Callable[[Array], Array] | None = None,
) -> tuple[list[int], Array]:
    """Add options one by one, the most helpful first, until every height that can meets `target`.

    `target` is a standard deviation in metres. `option` [sights] gives each sight's option number, or -1 if
    it is planned anyway; `build` makes the network of the sights in a mask. Returns the options in the order
    taken, and the stations' errors in metres with every option there is. `predict` gives the errors for a
    mask, if they are not those of its network.
    """
    whole = forecast(build(np.ones(len(option), dtype=bool)), progress)
    least_errors = predict(np.ones(len(option), dtype=bool)) if predict else whole.heights.sd_height
    size = whole.network.design.size
    check_size(size, MOST_DESIGN_UNKNOWNS, "unknowns in the search for sights", "Plan the network in parts.")
    if not (option >= 0).any():
        return [], least_errors
    reachable = np.flatnonzero(least_errors <= target)
    search = _Search(whole, option, reachable)
    taken: list[int] = []

    def meets_target() -> bool:
        """Return whether the options taken so far meet the target, by a full forecast."""
        chosen = (option < 0) | np.isin(option, taken)
        if not chosen.any():
            return False
        errors = predict(chosen) if predict else forecast(build(chosen), progress).heights.sd_height
        return bool((errors[reachable] <= target).all())

    limit = target**2
    while search.is_open.any():
        progress.update(1 - 1 / (1 + len(taken) / 20))
        variance = search.variances()
        if (variance > limit).any():
            best = _most_helpful(search, variance, limit)
            search.take(best)
            taken.append(search.option_number[best].item())
        elif meets_target():
            break
        else:
            limit *= 0.99  # the vague prior flattered it, or the deflections as unknowns
    return taken, least_errors

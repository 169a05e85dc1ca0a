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
_VAGUE = 30.0  # metres, or units of k: what is assumed of an unknown that nothing determines yet


@dataclass(frozen=True)
class Forecast:
    network: HeightNetwork
    solution: Solution
    heights: Heights


def forecast(network: HeightNetwork, progress: Progress = SILENT) -> Forecast:
    """Errors from the design alone. What it leaves undetermined gets NaN."""
    solution = linearise(network, progress)
    return Forecast(network, solution, network.results(solution))


def improve(
    build: Callable[[Array], HeightNetwork], option: Array, target: float, progress: Progress = SILENT
) -> tuple[list[int], Array]:
    """Add options one by one, the most helpful first, until every height that can meets `target`.

    `option` gives each sight's option number, or -1 if it is planned anyway; `build` makes the network
    of the sights in a mask. Returns the options in the order taken, and the errors with all of them.
    """
    whole = forecast(build(np.ones(len(option), dtype=bool)), progress)
    network, best = whole.network, whole.heights.sd_height
    design, weight = network.design, whole.solution.weight
    check_size(
        design.size, MOST_DESIGN_UNKNOWNS, "unknowns in the search for sights", "Plan the network in parts."
    )
    sights = np.flatnonzero(option >= 0)
    options = [sights[each] for each in groups(option[sights])]
    if not options:
        return [], best
    rows = np.array([np.resize(each, 2) for each in options])
    unknowns, roots = (
        design.unknowns[rows],
        whole.solution.coefficients[rows] * np.sqrt(weight[rows])[..., None],
    )
    roots = np.where(unknowns >= 0, roots, 0)
    roots[rows[:, 0] == rows[:, 1], 1] = 0

    planned = np.r_[option < 0, np.ones(len(weight) - len(option), dtype=bool)]
    normal = np.eye(design.size + 1) / _VAGUE**2
    slots, terms = (
        design.unknowns[planned],
        whole.solution.coefficients[planned] * np.sqrt(weight[planned])[:, None],
    )
    np.add.at(normal, (slots[:, :, None], slots[:, None]), terms[:, :, None] * terms[:, None])
    covariance = np.linalg.inv(normal[:-1, :-1])
    # A free network counts each height from the mean of its datum points.
    centre: Array = np.zeros(design.size + 1)
    centre[network.number[network.anchors]] = network.datum.free / len(network.anchors)
    centre, reachable = centre[:-1], np.flatnonzero(best <= target)
    taken: list[int] = []
    number, free = network.number[reachable], np.ones(len(options), dtype=bool)
    limit = target**2
    while free.any():
        progress.update(1 - 1 / (1 + len(taken) / 20))
        with_centre = covariance @ centre
        moves = (number >= 0) * 1.0
        variance = moves * (covariance.diagonal()[number] - 2 * with_centre[number]) + centre @ with_centre
        worst = np.argsort(-variance)[: min(_WORST_STATIONS, np.count_nonzero(variance > limit))]
        if not len(worst):
            chosen = (option < 0) | np.isin(option, option[rows[taken, 0]])
            if (
                chosen.any()
                and (forecast(build(chosen), progress).heights.sd_height[reachable] <= target).all()
            ):
                break
            limit *= 0.99  # the vague prior flattered it
            continue
        open_options = np.flatnonzero(free)
        slots, terms = unknowns[open_options], roots[open_options]
        towards = covariance[:, number[worst]] * moves[worst] - with_centre[:, None]
        effect = np.einsum("ors,orsw->orw", terms, towards[slots])
        among = covariance[slots[:, :, :, None, None], slots[:, None, None]]
        inner = np.eye(2) + np.einsum("ors,orsqt,oqt->orq", terms, among, terms)
        gain = np.einsum("orw,orw->ow", effect, np.linalg.solve(inner, effect))
        after = np.maximum(variance[worst] - gain, limit * 0.9)
        pick = open_options[np.log(after).sum(axis=1).argmin()]
        for slot, term in zip(unknowns[pick], roots[pick]):
            column = covariance[:, slot] @ term
            covariance -= np.outer(column, column / (1 + column[slot] @ term))
        free[pick] = False
        taken.append(pick)
    return option[rows[taken, 0]].tolist(), best

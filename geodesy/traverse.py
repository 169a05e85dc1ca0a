"""Provisional positions of a total station's points, carried from setup to setup without an adjustment.

A place is easting + i northing, in metres on the job's own grid.
"""

from __future__ import annotations

from collections import defaultdict, deque
from dataclasses import dataclass

import numpy as np

from .arrays import Array, groups


@dataclass(frozen=True)
class PolarSights:
    """Per sight: its stations by number, its setup, its clockwise `direction` and its horizontal distance."""

    start: Array
    end: Array
    setup: Array
    direction: Array
    across: Array


def provisional_places(given: Array, sights: PolarSights) -> Array:
    """Return the `given` places, and for the points that have none those that the sights lead to.

    Each setup is turned to fit the points that are placed already. One that only knows its own station
    takes the zero of its circle for north. Where no place is given at all, the first station is the origin.
    """
    places = given.copy()
    rows = np.flatnonzero(np.isfinite(sights.direction))
    setups = [rows[members] for members in groups(sights.setup[rows])]
    if not setups:
        return places
    if np.isnan(places[np.r_[sights.start, sights.end]]).all():
        places[sights.start[setups[0][0]]] = 0
    setups_at = defaultdict(list)
    for number, members in enumerate(setups):
        for point in {*sights.end[members].tolist(), int(sights.start[members[0]])}:
            setups_at[point].append(number)

    is_done = [False] * len(setups)
    for may_guess in (False, True):
        for first in range(len(setups)):
            waiting = deque([first])
            while waiting:
                number = waiting.popleft()
                if is_done[number]:
                    continue
                placed = _place_setup(places, sights, setups[number], may_guess and number == first)
                is_done[number] = placed is not None
                waiting.extend(other for point in placed or () for other in setups_at[point])
    return places


def _place_setup(places: Array, sights: PolarSights, rows: Array, may_guess: bool) -> list[int] | None:
    """Place a setup's new points and return them, or return None if it cannot be turned yet."""
    station = sights.start[rows[0]]
    _, first_pointings = np.unique(2 * sights.end[rows] + np.isnan(sights.across[rows]), return_index=True)
    rows = rows[first_pointings]
    points = np.r_[station, sights.end[rows]]
    heading = np.exp(1j * (np.pi / 2 - sights.direction[rows]))
    figure = np.r_[0, sights.across[rows] * heading]
    is_shared = np.isfinite(places[points] + figure)
    if not is_shared.any():
        return None

    middle = places[points[is_shared]].mean()
    figure = figure - figure[is_shared].mean()
    turn = np.vdot(figure[is_shared], places[points[is_shared]] - middle)
    if not turn:  # then a backsight without a distance may give the direction
        turn = np.nansum(np.conj(heading) * (places[points[1:]] - places[station]))
    if not turn and not may_guess:
        return None
    is_new = np.isnan(places[points]) & np.isfinite(figure)
    places[points[is_new]] = middle + figure[is_new] * np.exp(1j * np.angle(turn))
    return points[is_new].tolist()

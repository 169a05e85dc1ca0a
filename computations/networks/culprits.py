"""Says where one gross error would explain a failed global test."""

from __future__ import annotations

import numpy as np

from ...geodesy.adjustment.heights import Group, HeightNetwork
from ...geodesy.adjustment.single_error import Suspect, suspects
from ...geodesy.adjustment.statistics import Adjustment
from ...geodesy.errors import listing

_HEIGHTS = {Group.KNOWN_HEIGHT: "known", Group.GNSS: "GNSS"}


def where_to_look(network: HeightNetwork, adjustment: Adjustment) -> str:
    """Return a remedy that names the suspects, or nothing if no single error explains the residuals."""
    candidates = suspects(network, adjustment)
    places = list(dict.fromkeys(_place(network, suspect) for suspect in candidates))
    if not places:
        return ""
    likeliest, *_ = candidates
    is_length = likeliest.is_fixed_height or network.group[likeliest.number] != Group.LINE
    error = f"One error of {1000 * likeliest.size:.0f} mm" if is_length else "One error"
    if len(places) == 1:
        return f"{error} would explain that: check {places[0]}."
    return f"{error} would explain that, in any of these: {listing(places)}."


def _place(network: HeightNetwork, suspect: Suspect) -> str:
    """Name the observation, setup or known height that a suspect stands for."""
    names = network.names
    start, end = network.ends
    if suspect.is_fixed_height:
        return f"the fixed height of '{names[suspect.number]}'"
    row = suspect.number
    if row < len(start):
        return f"{names[start[row]]} → {names[end[row]]}"
    group = Group(network.group[row])
    if group in _HEIGHTS:
        return f"the {_HEIGHTS[group]} height of '{names[network.measured_station[row]]}'"
    sight = network.of_effect(group, np.arange(len(network.sd)) == row).argmax()
    if group is Group.INSTRUMENT:
        return f"the height of the instrument or the targets at '{names[start[sight]]}'"
    return f"all sights {names[start[sight]]} → {names[end[sight]]}"

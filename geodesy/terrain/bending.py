"""How far off a DEM a station may be and still stand on the ground. Lengths are in metres."""

from __future__ import annotations

import numpy as np

from ..arrays import Array

GREATEST_BEND = 20.0  # on a fine DEM; a station farther off is in a tunnel, on a tower or misplaced
_SHARE_OF_CELL = 0.1


def bend_limit(cell_side: Array | float, relief: Array | float = 0.0) -> Array:
    """Return how far the true ground may lie above or below a DEM whose cells have this `cell_side`.

    A cell hides hills and valleys that are smaller than itself, and more of them in rough country. `relief`
    is the standard deviation of the heights of the nearest cells.
    """
    return np.fmax(GREATEST_BEND, _SHARE_OF_CELL * np.asarray(cell_side) + relief)

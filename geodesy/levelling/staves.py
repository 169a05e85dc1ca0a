"""Corrections for the staves and the level, in metres. Each is added to the height difference."""

from __future__ import annotations

from ..arrays import Array


def rod_correction(rise: Array, excess: float, expansion: float, warming: Array) -> Array:
    """Return the correction to a `rise` for the scale of the staves.

    Their metre is too long by the share `excess`, and by `expansion` for each kelvin of `warming` above the
    temperature of their calibration. Such staves read too little.
    """
    return rise * (excess + expansion * warming)


def collimation_correction(imbalance: Array, tilt: float) -> Array:
    """Return the correction for a line of sight that rises by `tilt` radians.

    `imbalance` is the backsight's length minus the foresight's, in metres.
    """
    return -tilt * imbalance

"""Describes the levelled lines of the quadrangles that `find_sites` proposes. In metres."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import Array
from .quadrangle_sites import Sites


@dataclass(frozen=True)
class ValleyLines:
    """The line between each pair of valley points.

    `along` and `height` are [pairs, 2], and `slope` is rise over length. `sd_height` is the root mean square
    of the two summits' errors.
    """

    along: Array
    height: Array
    length: Array
    slope: Array
    sd_height: Array

    @classmethod
    def of(cls, sites: Sites) -> ValleyLines:
        """Describe the levelled line of each of the `sites`."""
        along = sites.along[sites.pairs]
        height = sites.height[sites.pairs]
        length = np.diff(along).ravel()
        slope = np.abs(np.diff(height)).ravel() / length
        return cls(along, height, length, slope, np.sqrt((sites.sd_heights**2).mean(axis=1)))

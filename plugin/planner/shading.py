"""The ground that sees the selected stations, as pictures that the map can place."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from qgis.PyQt.QtGui import QImage

from ...geodesy.planning.assessment import Assessment
from ...geodesy.planning.viewsheds import shade
from ...geodesy.progress import Progress
from .looks import shades

_SIDE = 200  # cells; over so few, one projection turns into another without a visible bend


@dataclass(frozen=True)
class Patch:
    """Holds a piece of the shade. `corners` are longitudes and latitudes, clockwise from its top left."""

    image: QImage
    corners: list[tuple[float, float]]


@dataclass(frozen=True)
class Shade:
    """Holds the shaded ground. `most` is the greatest number of stations that any ground sees."""

    patches: list[Patch]
    most: int


def shade_for(assessment: Assessment, names: list[str], progress: Progress) -> Shade | None:
    """Shade the ground that sees the named stations, or return None if none is on the DEM. It is slow."""
    stations = np.flatnonzero(np.isin(assessment.plan.names, names))
    shading = shade(assessment.dem, assessment.marks, stations, assessment.plan.settings, progress)
    if shading is None:
        return None
    most = int(shading.count.max())
    colours = shades(max(most, 1))
    rows, columns = shading.count.shape
    patches = []
    for top in range(0, rows, _SIDE):
        for left in range(0, columns, _SIDE):
            count = shading.count[top : top + _SIDE, left : left + _SIDE]
            if not count.any():
                continue
            height, width = count.shape
            pixels = colours[count].tobytes()
            image = QImage(pixels, width, height, QImage.Format.Format_RGBA8888).copy()
            corner_row = top - 0.5 + np.array([0, 0, height, height])
            corner_column = left - 0.5 + np.array([0, width, width, 0])
            longitude, latitude = assessment.dem.position(*shading.ground.pixel(corner_row, corner_column))
            patches.append(Patch(image, list(zip(longitude.tolist(), latitude.tolist()))))
    return Shade(patches, most)

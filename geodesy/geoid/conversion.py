"""Between ellipsoidal heights and heights above sea level: h = H + N. In metres, with NaN where unknown."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import Array, fill
from ..positions import Positions
from ..progress import SILENT, Progress
from .fitting import GeoidFit, fit_geoid
from .grid import Geoid
from .omission import undulation_error


@dataclass(frozen=True)
class Conversion:
    """Both kinds of height, per station. A given one stays, and `sd` is the error of the computed one.

    `undulation` includes the fit. `misfit` is h - H - N at control points, against the grid as it is.
    """

    levelled: Array
    ellipsoidal: Array
    undulation: Array
    sd: Array
    misfit: Array
    fit: GeoidFit


def convert_heights(
    geoid: Geoid,
    positions: Positions,
    levelled: Array,
    ellipsoidal: Array,
    fit: str = "none",
    sd_given: Array | float = 0.0,
    progress: Progress = SILENT,
) -> Conversion:
    """Give each station at `positions` the kind of height that it lacks, through the `geoid`.

    The `levelled` and `ellipsoidal` heights and their error `sd_given` are in metres, with NaN for a height
    that is unknown. Stations with both are control points for the `fit`, one of `fitting.FITS`.
    """
    of_grid = geoid.undulation(positions.longitude, positions.latitude)
    on_grid = np.isfinite(of_grid)
    spacing = np.where(on_grid, geoid.spacing(positions.longitude, positions.latitude), np.nan)
    misfit = ellipsoidal - levelled - of_grid
    sd_grid = undulation_error(spacing, geoid.sd)
    widest = spacing[on_grid].max(initial=0)
    fitted = fit_geoid(positions, misfit, fit, sd_grid, widest, geoid.sd is not None, progress)
    undulation = of_grid + fitted.correction
    has_result = on_grid & (np.isfinite(levelled) | np.isfinite(ellipsoidal))
    return Conversion(
        levelled=fill(levelled, ellipsoidal - undulation),
        ellipsoidal=fill(ellipsoidal, levelled + undulation),
        undulation=undulation,
        sd=np.where(has_result, np.hypot(fitted.sd, sd_given), np.nan),
        misfit=misfit,
        fit=fitted,
    )

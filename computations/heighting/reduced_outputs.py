"""The columns and tables that `reduceobservations` writes."""

from __future__ import annotations

from ...reports.map_styles import PLAIN
from ...tables.model import columns
from ...tables.model.column import SMALL_ANGLE, Column
from ...tables.model.shapes import Geometry
from ..framework.outputs import TableOutput
from .measuring import SD_HORIZ

TARGET_ECC = Column("target_ecc", "How much nearer the observer the target's face stands than its mark", "m")
RAW = {
    columns.ZENITH: columns.RAW_ZENITH,
    columns.SD_ZENITH: columns.RAW_SD_ZENITH,
    columns.SLOPE_DIST: columns.RAW_DIST,
    columns.SD_DIST: columns.RAW_SD_DIST,
    columns.INST_H: columns.RAW_INST_H,
    columns.TARGET_H: columns.RAW_TARGET_H,
    TARGET_ECC: Column("raw_ecc", "Target eccentricity as given", "m", copy_of="target_ecc"),
}
DIST_AIR = Column("dist_air", "Slope distance corrected for the air, the constant and the scale", "m")
INDEX_ERR = Column("index_err", "Index error: what both faces read too much", SMALL_ANGLE)
SCATTER = Column(
    "scatter",
    "Standard deviation of one reading. In OUTPUT_MEANS, it is that of one set.",
    SMALL_ANGLE,
    heading="Scatter",
)
COUNT = Column(
    "count",
    "Number of readings. In OUTPUT_MEANS, it is the number of rows in the mean.",
    kind=int,
    heading="Count",
)
DIST_MEAN = Column("dist_mean", "Weighted mean of all distances on the line", "m")
SD_MEAN = Column(
    "sd_mean",
    "Error of dist_mean. It comes from the scatter of three or more distances, or else from their given "
    "errors.",
    "m",
    is_small=True,
)
DIST_LEVEL = Column(
    "dist_level", "The distance reduced to the horizontal: the arc at the observer's level", "m"
)
DIST_ELL = Column("dist_ell", "The arc on the ellipsoid, or at sea level if the heights are levelled", "m")
ENDS = (columns.FROM_ID, columns.TO_ID)
ANGLES = (columns.ZENITH, columns.SD_ZENITH)
LENGTHS = (columns.SLOPE_DIST, columns.SD_DIST)
BEFORE_CENTRING = (columns.RAW_SD_ZENITH, columns.RAW_INST_H, columns.RAW_TARGET_H, columns.RAW_SD_MARK)
OUTPUT = TableOutput(
    "OUTPUT",
    "Reduced sights",
    Geometry.LINE,
    (
        *RAW,
        DIST_AIR,
        DIST_MEAN,
        SD_MEAN,
        INDEX_ERR,
        SCATTER,
        COUNT,
        *RAW.values(),
        columns.ANGLE_UNIT,
        DIST_LEVEL,
        DIST_ELL,
        columns.RAW_SD_MARK,
        columns.NOTE,
    ),
    PLAIN,
    extends="SIGHTS",
    merges_rows=True,
)
OUTPUT_MEANS = TableOutput(
    "OUTPUT_MEANS",
    "Means over all sets",
    Geometry.LINE,
    (
        *ENDS,
        *ANGLES,
        SCATTER,
        *LENGTHS,
        COUNT,
        columns.ANGLE_UNIT,
        *BEFORE_CENTRING,
        columns.HORIZ_DIST,
        SD_HORIZ,
    ),
    PLAIN,
    by_default=False,
    merges_rows=True,
)

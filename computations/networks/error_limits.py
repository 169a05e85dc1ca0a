"""The parameters for errors that a network's own residuals cannot show."""

from __future__ import annotations

from ..framework.parameters import Number
from ..framework.topics import Topic

USUAL_SD_FLOOR = 0.0003

SD_FLOOR = Number(
    "SD_FLOOR",
    "Least error of a sight [m]",
    0,
    "No sight's height difference counts as better than this, however short it is. So rounds that agree "
    f"within a fraction of a millimetre pass. Dialogs start with {USUAL_SD_FLOOR}.",
    least=0,
    most=1,
    topic=Topic.ERRORS,
    in_dialogs=USUAL_SD_FLOOR,
)
UNKNOWN_DEFLECTION = Number(
    "UNKNOWN_DEFLECTION",
    "Unknown deflections of the vertical [″]",
    0,
    "How much ξ and η scatter from station to station, where they are not given. It widens the errors and "
    "leaves the heights as they are. Try 7 for sights of some kilometres in high mountains, and 2 in hills.",
    least=0,
    most=100,
    topic=Topic.ERRORS,
)

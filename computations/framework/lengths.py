"""The unit of lengths. Within a run, all are metres."""

from __future__ import annotations

from ...geodesy.constants import FOOT, SURVEY_FOOT
from .parameters import Choice
from .topics import Topic

METRES_PER_UNIT = {"metres": 1.0, "feet": FOOT, "us_feet": SURVEY_FOOT}
LENGTH_UNIT = Choice(
    "LENGTH_UNIT",
    "Unit of lengths",
    tuple(METRES_PER_UNIT),
    "Of the columns that declare none, the results and the report. Parameters marked [m] stay in metres.",
    words={"us_feet": "US survey feet"},
    topic=Topic.UNITS,
)

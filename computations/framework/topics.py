"""The topics under which the dialogs and the panel list parameters."""

from __future__ import annotations

from enum import Enum


class Topic(Enum):
    """A topic's value is its title. They are listed in this order."""

    METHOD = "Method"
    REFRACTION = "Refraction and air"
    ERRORS = "Errors and weights"
    DATUM = "Datum and tests"
    TERRAIN = "Terrain"
    UNITS = "Units and coordinates"
    REPORT = "Report"

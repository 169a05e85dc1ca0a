"""The tables of levelled differences and of distances, as parameters."""

from __future__ import annotations

from ...tables.records import distances, levelling
from ..framework.table_parameters import LinksInput, StationsInput


def levelling_input(stations: StationsInput, help_text: str, optional: bool = False) -> LinksInput:
    """Declare the table of levelled differences between the `stations`."""
    return LinksInput(
        "LEVELLING", "Levelling", stations, *levelling.OWN_COLUMNS, help_text=help_text, optional=optional
    )


def distances_input(stations: StationsInput, optional: bool) -> LinksInput:
    """Declare the table of slope distances between the `stations`."""
    help_text = "Slope distances from mark to mark" + (", for sights that have none." if optional else ".")
    return LinksInput(
        "DISTANCES", "Distances", stations, *distances.OWN_COLUMNS, help_text=help_text, optional=optional
    )

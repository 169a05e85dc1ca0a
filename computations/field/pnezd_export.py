"""A job's points as the PNEZD file that CAD programs and field controllers import."""

from __future__ import annotations

import csv
import io
import math

from ...fieldfiles.text.values import spreadsheet_safe
from ...tables.model import columns
from ...tables.model.rows import Rows
from ..data.importobservations import H_KIND
from ..framework.result_files import TextFile
from . import outputs
from .control import LOCAL

_PLACES = {"provisional": "PROVISIONAL", "": "NO_POSITION"}


def _figure(value: float) -> str:
    return "" if math.isnan(value) else f"{value:.4f}"


def pnezd_file(points: Rows, length_unit: float) -> TextFile:
    """Return a line for each of the `points` that has a height: id, northing, easting, height, description.

    The heights are in a unit of `length_unit` metres, and the positions in that of the table.
    """
    wanted = (columns.ID, columns.NORTHING, columns.EASTING, columns.H_ADJ)
    described = (outputs.ROLE, outputs.PLACED, outputs.DATUM, H_KIND)
    text = io.StringIO()
    writer = csv.writer(text)
    for name, northing, easting, height, role, placed, datum, kind in zip(
        *(points.values[column] for column in (*wanted, *described))
    ):
        if not math.isnan(height):
            words = (role, _PLACES.get(placed, ""), "LOCAL_HEIGHT" if datum == LOCAL else "", kind.upper())
            figures = map(_figure, (northing, easting, height / length_unit))
            writer.writerow([spreadsheet_safe(name), *figures, " ".join(filter(None, words))])
    return TextFile(text.getvalue())

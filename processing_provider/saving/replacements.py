"""Refuses to replace a table or sheet where more would go than its rows."""

from __future__ import annotations

import sqlite3
import zipfile
from contextlib import closing, suppress
from pathlib import Path

from ...geodesy.errors import InputError, listing
from ...tables.model.ownership import Layouts
from . import geopackages, workbooks
from .destinations import Destination
from .gdal_calls import field_names
from .places import WORKBOOK_SUFFIXES

# Those that GDAL makes for every table.
_GDAL_TRIGGERS = (
    "rtree_",
    "trigger_insert_feature_count_",
    "trigger_delete_feature_count_",
    "ggi_",
    "ggu_",
    "gii_",
    "giu_",
    "gid_",
    "tmi_",
    "tmu_",
    "tmd_",
)


def check(destination: Destination, is_input: bool, layouts: Layouts) -> bool:
    """Refuse to lose more than rows, and return whether the destination is a table or sheet that exists.

    `is_input` says that the run has read that table.
    """
    place = destination.place
    if (
        place is None
        or place.path is None
        or not place.table
        or destination.appends
        or not place.path.is_file()
    ):
        return False
    tables = field_names(place.path)
    names = tables.get(place.table.lower())
    if names is None:
        return False
    if not (is_input or destination.is_named or len(tables) == 1 or layouts.earlier_results(names)):
        raise InputError(
            f"{destination.name} would replace '{place.table}' in {place.path}, which is named like the file "
            f"and is no earlier result. "
            f"Give the result a name of its own, as in {place.path.name}|layername=result."
        )
    if place.path.suffix.lower() in WORKBOOK_SUFFIXES:
        at_risk = _sheet_extras(place.path, place.table, is_input)
        remedy = f"Choose a new sheet, as in {place.path.name}|layername=Results."
    else:
        at_risk = _table_extras(place.path, place.table) if is_input else []
        remedy = "Choose another destination, and use 'Write back' to bring the results into that layer."
    if at_risk:
        raise InputError(
            f"{destination.name} would replace {place}, and destroy {listing(at_risk)}. {remedy}"
        )
    return True


def _sheet_extras(path: Path, name: str, is_input: bool) -> list[str]:
    """List what replacing a sheet would destroy beside its values.

    Formulas may refer to a sheet of results, whose columns stay where they are. An input's columns move.
    """
    with suppress(zipfile.BadZipFile, KeyError, ValueError):  # adding the sheet will fail, and say so
        sheet = workbooks.survey_sheet(path, name)
        extras = {
            "its formulas": sheet.has_formulas,
            "its comments": sheet.has_comments,
            "the formulas or charts that use it": is_input and sheet.is_referred_to,
        }
        return [extra for extra, is_there in extras.items() if is_there]
    return []


def _table_extras(path: Path, name: str) -> list[str]:
    """List the user's indexes, triggers and default values that replacing a table would destroy."""
    if not geopackages.is_database(path):
        return []
    query = """SELECT type, name FROM sqlite_master
        WHERE tbl_name = ? COLLATE NOCASE AND type IN ('index', 'trigger')"""
    with closing(sqlite3.connect(path)) as database:
        attached = database.execute(query, [name]).fetchall()
        defaults = database.execute(
            "SELECT name FROM pragma_table_info(?) WHERE dflt_value NOT NULL", [name]
        ).fetchall()
    return [
        *(f"its {kind} '{title}'" for kind, title in attached if not title.startswith(_GDAL_TRIGGERS)),
        *(f"the default value of '{column}'" for (column,) in defaults),
    ]

"""Inserts columns into an SQLite table, many rows to a statement."""

from __future__ import annotations

import sqlite3
from collections.abc import Mapping, Sequence
from typing import Any

from ...tables.io.geopackage_reader import quoted

_VALUES_AT_A_TIME = 500  # older SQLite takes 999


def insert_columns(database: sqlite3.Connection, table: str, columns: Mapping[str, Sequence[Any]]) -> None:
    """Append rows to a table, given as one equally long sequence for each column."""
    width = len(columns)
    values: list[Any] = [None] * sum(map(len, columns.values()))
    for place, column in enumerate(columns.values()):
        values[place::width] = column
    start = f"INSERT INTO {quoted(table)} ({', '.join(map(quoted, columns))}) VALUES "  # nosec B608
    one_row = f"({', '.join('?' * width)})"
    step = width * max(_VALUES_AT_A_TIME // width, 1)
    for first in range(0, len(values), step):
        part = values[first : first + step]
        database.execute(start + ", ".join([one_row] * (len(part) // width)), part)

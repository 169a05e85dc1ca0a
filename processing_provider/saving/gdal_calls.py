"""GDAL's bindings raise errors or only log them, as the last plugin chose. Here they always raise OSError."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from osgeo import gdal


@contextmanager
def gdal_failures() -> Iterator[list[str]]:
    """Raise as OSError the first failure that GDAL reports in this thread, even in a call by QGIS."""
    failures: list[str] = []

    def collect(severity: int, number: int, message: str) -> None:
        if severity >= gdal.CE_Failure:
            failures.append(message)

    gdal.PushErrorHandler(collect)
    try:
        yield failures
    except RuntimeError as error:
        raise OSError(_cause(str(error))) from error
    finally:
        gdal.PopErrorHandler()
    if failures:
        raise OSError(_cause(failures[0]))


def _cause(message: str) -> str:
    """Return the cause in one of GDAL's messages. SQLite's start with the whole statement."""
    return message.rpartition(" failed: ")[2]


def check(code: int) -> None:
    """Raise OSError if one of GDAL's return codes means failure."""
    if code:
        raise OSError(_cause(gdal.GetLastErrorMsg()) or f"GDAL failed with code {code}")


def open_vector(path: Path, update: bool = False) -> Any:
    """Open a vector file with GDAL, or raise OSError."""
    with gdal_failures():
        dataset = gdal.OpenEx(str(path), gdal.OF_VECTOR | (gdal.OF_UPDATE if update else 0))
    if dataset is None:
        raise OSError("GDAL cannot open it")
    return dataset


def sql_text(value: object) -> str:
    """Quote a value as a string in SQL."""
    return "'" + str(value).replace("'", "''") + "'"


def execute(dataset: Any, statement: str) -> list[list[Any]]:
    """Run an SQL statement, and return its rows."""
    with gdal_failures():
        answer = dataset.ExecuteSQL(statement)
        if answer is None:
            return []
        try:
            return [[row.GetField(number) for number in range(row.GetFieldCount())] for row in answer]
        finally:
            dataset.ReleaseResultSet(answer)


def layer_names(path: Path) -> list[str]:
    """Return the names of a file's layers. The list is empty if GDAL cannot open the file."""
    try:
        dataset = open_vector(path)
    except OSError:
        return []
    return [dataset.GetLayer(number).GetName() for number in range(dataset.GetLayerCount())]

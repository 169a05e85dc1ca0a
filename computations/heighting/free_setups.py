"""Setups between marks (Haidl 1924), which have no mark of their own and so no row among the stations."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from ...geodesy.arrays import Array
from ...geodesy.errors import listing
from ...geodesy.numbering import number_rows
from ...tables.checks.sight_checks import check_sights
from ...tables.model import columns
from ...tables.model.column import Column
from ...tables.model.findings import Findings, Refusal
from ...tables.model.input_table import InputTable
from ...tables.model.table import Table
from ...tables.records.lone_distances import with_lone_distances
from ...tables.records.sights import Sights
from ...tables.records.stations import Stations
from ..framework.job import Job
from ..framework.table_parameters import ANGLE_UNIT, SightsInput


class _StationsWithSetups(Stations):
    """The stations with marks, followed by an empty row for each setup."""

    def __init__(self, marks: Stations, names: list[str]) -> None:
        data = marks.table.data
        fields = tuple(field.with_empty_rows(len(names)) for field in data.fields)
        shapes = data.shapes and data.shapes.followed_by([None] * len(names))
        super().__init__(replace(marks.table, data=Table(fields, shapes)), marks.findings)
        self.geoid = marks.geoid
        self.ids = np.r_[marks.ids, np.array(names)]


class _SightsFromSetups(Sights):
    """Sights whose `observer` is given as each row's place among the stations and setups."""

    def __init__(
        self, table: InputTable, stations: Stations, findings: Findings, unit: str, observer: Array
    ) -> None:
        self._observer = observer
        super().__init__(table, stations, findings, unit)

    def _resolve(self, column: Column) -> Array:
        return self._observer if column is columns.FROM_ID else super()._resolve(column)


def _count_targets(number: Array, target: Array) -> Array:
    """Count, for each row, the different targets of all rows that share its `number`."""
    first_of_each = number_rows(number, target).first
    return np.bincount(number[first_of_each])[number]


def _number_setups(observer: Array, set_id: Array, target: Array) -> tuple[Array, list[str]]:
    """Return the number of each row's setup, and the setups' names.

    An id stands for one setup, unless each of its sets sees two marks: then each set is a setup.
    """
    by_id = number_rows(observer).number
    by_set = number_rows(observer, set_id).number
    has_lone_set = np.bincount(by_id, _count_targets(by_set, target) < 2) > 0
    sets = np.where(has_lone_set[by_id], "", set_id)
    setups = number_rows(observer, sets)
    is_reused = np.bincount(by_id[setups.first]) > 1
    names = [
        f"{observer[row]} (set {sets[row]})" if is_reused[by_id[row]] else str(observer[row])
        for row in setups.first
    ]
    return setups.number, names


def among_setups(table: InputTable, marks: Stations, angle_unit: str) -> Sights | None:
    """Read the sights in use, taking the observers that are no `marks` as setups between marks.

    Return None if there is no such setup, or if an unknown observer cannot be one.
    """
    observer = table.ids(columns.FROM_ID)
    target = table.ids(columns.TO_ID)
    if marks.table.is_subset or (observer == "").all():
        return None
    start = marks.find(observer)
    is_used = table.flags(columns.USE) != 0
    rows = np.flatnonzero((start < 0) & (observer != ""))
    by_id = number_rows(observer[rows]).number
    is_setup = (_count_targets(by_id, target[rows]) > 1) & ~np.isin(observer[rows], target)
    rows = rows[is_setup]
    is_unknown = (start < 0) & is_used
    is_unknown[rows] = False
    if not len(rows) or is_unknown.any():
        return None

    setup, names = _number_setups(observer[rows], table.ids(columns.SET_ID)[rows], target[rows])
    start[rows] = len(marks) + setup
    quoted = listing(f"'{name}'" for name in names)
    marks.findings.info(
        table.where(rows),
        f"not among the stations, so taken as setups between marks: {quoted}",
        code="free_setups",
    )
    sights = _SightsFromSetups(table, _StationsWithSetups(marks, names), marks.findings, angle_unit, start)
    return sights.among_chosen_stations()


class SetupSightsInput(SightsInput):
    """A table of sights that may be observed from setups between marks.

    Such a setup is an observer that is no station, is never a target, and sees two marks or more. The setups
    follow the marks in the sights' `stations`.
    """

    def open(self, checked: Any, job: Job) -> Sights:
        try:
            return super().open(checked, job)
        except Refusal:  # perhaps of unknown observers; looking for them first would slow every run
            sights = among_setups(self.table(job), job[self._stations], job[ANGLE_UNIT])
            if sights is None:
                raise
        sights = with_lone_distances(sights)
        check_sights(sights)
        return sights

"""A finished comparison, as its tables, findings and report need it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...fieldfiles.text.values import loose_id
from ...geodesy.arrays import Array
from ...geodesy.deformation.movements import Movements
from ...geodesy.deformation.tying import NONE, Tie
from ...geodesy.errors import InputError, listing
from ...geodesy.numbering import number_rows, positions_in
from ...geodesy.positions import Positions
from ...reports.verdict import Checks, DatumKind, GlobalTest
from ...tables.model.findings import Findings
from ...tables.records.stations import Stations
from .surveys import Assessed, Survey


@dataclass(frozen=True)
class Comparison:
    """The `movements` of the `marks` over the `epochs`, which were in these `years`.

    `is_reference` is None if the user named none. `limit` is in metres, or NaN. Tables of the marks in all
    epochs are [epochs, marks].
    """

    epochs: list[Assessed]
    years: Array
    marks: Array
    is_reference: Array | None
    movements: Movements
    limit: float

    @cached_property
    def labels(self) -> Array:
        return np.array([epoch.survey.label for epoch in self.epochs])

    @cached_property
    def is_measured(self) -> Array:
        return np.isfinite([epoch.epoch.height for epoch in self.epochs])

    @cached_property
    def has_change(self) -> Array:
        return np.isfinite(self.movements.change.value)

    @cached_property
    def latest(self) -> Array:
        """Each mark's last epoch with a change, or else the last of all."""
        return len(self.epochs) - 1 - self.has_change[::-1].argmax(axis=0)

    def at_latest(self, table: Array) -> Array:
        """Return each mark's entry of a `table` for its latest epoch."""
        return table[self.latest, np.arange(len(self.marks))]

    @property
    def is_outdated(self) -> Array:
        """Per mark: whether its last change is from an earlier epoch than the last."""
        return self.latest < len(self.epochs) - 1

    @property
    def span(self) -> str:
        """The first and the last epoch, as the start of a sentence."""
        return f"From '{self.labels[0]}' to '{self.labels[-1]}'"

    @property
    def usual_detectable(self) -> float:
        """The least movement that would have been noticed at half of the marks, in metres; or NaN."""
        detectable = self.at_latest(self.movements.detectable)
        known = detectable[np.isfinite(detectable)]
        return float(np.median(known)) if len(known) else np.nan

    @cached_property
    def is_over_limit(self) -> Array:
        return np.abs(self.movements.change.value) >= self.limit - 1e-9

    @cached_property
    def checked(self) -> Array:
        """1 where second routes to the references check both heights of a change, else 0; NaN if unknown."""
        movements = self.movements
        is_held = movements.is_stable | (movements.is_stable.any(axis=0) & ~self.has_change)
        own = np.array([epoch.checked(self.marks, held) for epoch, held in zip(self.epochs, is_held)])
        of_base = own[movements.base, np.arange(len(self.marks))]
        return np.where((own == 0) | (of_base == 0), 0, own * of_base)

    def ties_of(self, epoch: int) -> list[Tie]:
        return [tie for tie in self.movements.ties if tie.epoch == epoch]

    def named(self, marks: Array, most: int = 8) -> str:
        """List these marks, given as a mask or as indices, for a message."""
        return listing((f"'{name}'" for name in self.marks[marks]), most)

    @cached_property
    def last_stable(self) -> Array:
        """The ids of the references that held in the last epoch that has any."""
        return self.marks[self.movements.is_stable[self.movements.ties[-1].epoch]]

    @property
    def checks(self) -> Checks:
        """The grounds of the verdict: the faults of all epochs, and a global test that fails if any does."""
        tests = {epoch.global_test for epoch in self.epochs}
        by_precedence = (GlobalTest.ERRORS_TOO_SMALL, GlobalTest.PASSED, GlobalTest.UNCHECKED)
        test = next((test for test in by_precedence if test in tests), GlobalTest.NOT_POSSIBLE)
        faults = [replace(fault, epoch=epoch.survey.label) for epoch in self.epochs for fault in epoch.faults]
        doubts = [replace(doubt, epoch=epoch.survey.label) for epoch in self.epochs for doubt in epoch.doubts]
        anchors = tuple(self.last_stable.tolist())
        return Checks(DatumKind.WEIGHTED, anchors, test, outliers=0, faults=faults, doubts=doubts)

    @property
    def is_untied(self) -> Array:
        """Where a mark was measured, but not connected to a reference."""
        is_base = np.arange(len(self.epochs))[:, None] == self.movements.base
        return self.is_measured & (self.movements.tie == NONE) & ~is_base


def marks_of(surveys: Sequence[Survey]) -> Array:
    """Return the ids of all lasting marks, in the order in which they first appear."""
    ids = np.concatenate([survey.ids[survey.is_mark] for survey in surveys])
    return ids[number_rows(ids).first]


def find_references(names: Sequence[str], marks: Array, findings: Findings) -> Array | None:
    """Return a mask of the marks that the user names, whatever their case or leading zeros; None for none."""
    if not names:
        return None
    loose = np.array([loose_id(name) for name in marks.tolist()])
    exact = positions_in(marks, np.array(names))
    nearly = positions_in(loose, np.array([loose_id(name) for name in names]))
    references = np.where(exact >= 0, exact, nearly)
    is_unknown = references < 0
    if is_unknown.any():
        unknown = listing(f"'{name}'" for name in np.array(names)[is_unknown])
        remedy = f"The marks are: {listing(marks.tolist(), 20)}."
        if is_unknown.all():
            raise InputError(f"REFERENCE has {unknown}, which no epoch has measured. {remedy}")
        findings.warn("REFERENCE", f"no epoch has measured {unknown}", remedy, code="no_such_point")
    return np.isin(np.arange(len(marks)), references)


def positions_of(ids: Array, stations: Stations | None, surveys: Sequence[Survey]) -> Positions:
    """Return where to draw these points: at the user's stations, or else where the surveys have them.

    Local grids of different surveys may not agree, so only the survey that places most points gives one.
    """
    sources = [(survey.ids, survey.positions) for survey in reversed(surveys) if survey.positions is not None]
    sources.sort(key=lambda source: -int(source[1].known.sum()))
    if stations is not None and np.isin(stations.ids[stations.positions.known], marks_of(surveys)).any():
        sources.insert(0, (stations.ids, stations.positions))
    x, y = np.full((2, len(ids)), np.nan)
    crs = sources[0][1].crs if sources else None
    for rank, (own_ids, positions) in enumerate(sources):
        if not rank or (crs is not None and positions.crs == crs):
            rows = positions_in(own_ids, ids)
            is_new = (rows >= 0) & np.isnan(x)
            x[is_new], y[is_new] = positions.x[rows[is_new]], positions.y[rows[is_new]]
    return Positions.of(x, y, crs)

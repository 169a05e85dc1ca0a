"""The decisions about a job of field files, which become the parameters of `fieldheights`."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from ...computations.data.field_files import APART, entries_of
from ...computations.field import outputs, roles
from ...computations.field.control import KNOWN
from ...computations.field.fieldheights import SD_ZENITH
from ...computations.levelling.tolerances import FGCS_ORDER
from ...fieldfiles.survey import Source
from ...geodesy.adjustment.causes import Kind
from ...reports.causes import Suspect
from ...tables.model import columns
from ..background import AlgorithmTask
from ..field_job import Action, FieldJob, Taken
from ..results.shown_result import ShownOutput
from ..runs import suspect_known_points
from .decisions import Decisions, KnownRow, Step, button_text, taken_text

_OFFERED_ROLES = (roles.BENCHMARK, roles.STATION, roles.TARGET, roles.SIDE_SHOT)


class JobDecisions(Decisions):
    """Edits the known heights and the decisions of a job."""

    def __init__(self, job: FieldJob) -> None:
        self._job = job

    def known_rows(self, task: AlgorithmTask | None) -> list[KnownRow]:
        """Return the known points, the files' control, and then all others but the turning points."""
        released = self._job.entries(Action.RELEASE.parameter)
        rows = {} if task is None else _control_rows(task)
        of_files = set() if task is None else _heights_of_files(task)
        for name, height in self._job.known.items():
            row = rows.get(name, KnownRow(name))
            if name in released and task is not None:
                row = replace(row, miss=_miss_of_released(task, name, height))
            is_typed = (name, height) not in of_files
            rows[name] = replace(row, height=height, is_held=name not in released, is_typed=is_typed)
        offered = sorted(rows.values(), key=lambda row: (not row.is_held, math.isnan(row.height)))
        points = None if task is None else task.result.table(outputs.OUTPUT)
        if points is None:
            return offered
        role_of = dict(zip(points[columns.ID.name], points[outputs.ROLE.name]))
        for role in _OFFERED_ROLES:
            offered += [KnownRow(name) for name in role_of if role_of[name] == role and name not in rows]
        return offered

    def set_known(self, name: str, height: float) -> None:
        self._job.known[name] = height
        self._take_back(Action.RELEASE.parameter, [name])

    def set_held(self, row: KnownRow, is_held: bool) -> None:
        if is_held:
            self.set_known(row.name, row.height)
        elif row.is_typed or row.name not in self._job.known:  # the latter is from the station layer
            self.decide(Taken(Action.RELEASE, row.name, row.name))
        else:
            del self._job.known[row.name]

    def decide(self, taken: Taken) -> None:
        if taken not in self._job.decisions:
            self._job.decisions.append(taken)

    def mend(self, suspect: Suspect, task: AlgorithmTask) -> Step | None:
        if suspect.decision is None:
            return None
        action = Action.RELEASE if suspect.kind is Kind.KNOWN_HEIGHT else Action.LEAVE_OUT
        if suspect.decision.parameter == APART.name:
            action = Action.APART
        taken = Taken(action, suspect.decision.entry, " → ".join(suspect.names[:2]))
        return Step(button_text(action), partial(self.decide, taken))

    def join(self, entry: str) -> Step:
        """Return the step that makes one point of the two in an entry of SAME."""
        taken = Taken(Action.SAME, entry, entry.replace("=", " = "))
        return Step(button_text(Action.SAME), partial(self.decide, taken))

    def set_use(self, shown: ShownOutput, row: int, is_used: bool) -> None:
        key = shown.table.data[outputs.KEY.name][row]
        start, end = shown.stations[row]
        if is_used:
            self._take_back(Action.LEAVE_OUT.parameter, [*entries_of(key), f"{start}>{end}"])
        else:
            self.decide(Taken(Action.LEAVE_OUT, key, f"{start} → {end}"))

    def set_entries(self, action: Action, text: str) -> None:
        """Make the decisions of an action's parameter those that the user has typed."""
        typed = entries_of(text)
        removed = [entry for entry in self._job.entries(action.parameter) if entry not in typed]
        self._take_back(action.parameter, removed)
        for entry in typed:
            if entry not in self._job.entries(action.parameter):
                self.decide(Taken(action, entry, entry))

    def _take_back(self, parameter: str, entries: Sequence[str]) -> None:
        """Take these entries out of a parameter's decisions, and drop the decisions that keep none."""
        kept = []
        for taken in self._job.decisions:
            rest = [entry for entry in entries_of(taken.entry) if entry not in entries]
            if taken.action.parameter != parameter:
                kept.append(taken)
            elif rest:
                kept.append(replace(taken, entry=";".join(rest)))
        self._job.decisions[:] = kept

    def taken(self) -> list[Step]:
        return [
            Step(_text(taken), partial(self._job.decisions.remove, taken)) for taken in self._job.decisions
        ]


def idle_options(task: AlgorithmTask) -> list[str]:
    """Return the names of the main options that are about an instrument which a job has not used."""
    observations = task.result.output_observations
    is_sight = np.isfinite(observations[outputs.ROUNDS.name])
    unused = {SD_ZENITH.name: not is_sight.any(), FGCS_ORDER.name: is_sight.all()}
    return [name for name, is_unused in unused.items() if is_unused]


def _text(taken: Taken) -> str:
    """Return a decision in words, with the first line of the file that it is about."""
    text = taken_text(taken.action, taken.about)
    first, *_ = entries_of(taken.entry)
    return text if taken.action is Action.SAME or first == taken.about else f"{text} ({first})"


def _heights_of_files(task: AlgorithmTask) -> set[tuple[str, float]]:
    """Return the points and heights of the control that the user has not given."""
    control = task.result.table(outputs.OUTPUT_CONTROL)
    if control is None:
        return set()
    listed = zip(*(control[column.name] for column in (columns.ID, outputs.SOURCE, outputs.GIVEN)))
    return {(name, float(height)) for name, source, height in listed if source != KNOWN}


def _miss_of_released(task: AlgorithmTask, name: str, height: float) -> float:
    """Return the result less a released height in mm, or NaN unless the point hangs on a known height."""
    points = task.result.output
    is_comparable = (points[columns.ID.name] == name) & (points[outputs.DATUM.name] == KNOWN)
    if not is_comparable.any():
        return math.nan
    (adjusted,) = points[columns.H_ADJ.name][is_comparable]
    return float(1000 * (adjusted - height) * task.result.length_unit)


def _control_rows(task: AlgorithmTask) -> dict[str, KnownRow]:
    """Return a row for each point that has a known or a control height, or on which a part hangs."""
    control = task.result.table(outputs.OUTPUT_CONTROL)
    if control is None:
        return {}
    listed = (columns.ID, outputs.SOURCE, outputs.GIVEN, outputs.MISS, outputs.HELD, outputs.PASSED)
    suspects = suspect_known_points(task)
    rows: dict[str, KnownRow] = {}
    for name, source, height, miss, held, passed in zip(*(control[column.name] for column in listed)):
        is_known = source == KNOWN
        is_control = source == Source.KEYED_IN.name.lower()
        earlier = rows.get(name)
        is_better = earlier is None or (not earlier.is_held and is_control and passed == 0)
        if is_better and (is_known or is_control or held):
            rows[name] = KnownRow(
                name,
                math.nan if source == Source.STAND_IN.name.lower() else float(height),
                is_held=is_known,
                miss=1000 * miss * task.result.length_unit,
                fails=passed == 0 or (is_known and name in suspects),
                is_datum=bool(held) and not is_known,
            )
    checks = task.result.report.checks
    for name in checks.origins if checks else ():
        rows.setdefault(name, KnownRow(name, is_datum=True))
    return rows

"""The decisions about a computation on layers. They are kept by layer, and leave the layers as they are."""

from __future__ import annotations

import math
from collections.abc import Iterable
from functools import partial

from ...computations.framework.declaration import Computation
from ...computations.levelling.levellingsections import FIRST_ROW, LAST_ROW, OUTPUT_RUNS
from ...geodesy.adjustment.causes import Kind
from ...reports.causes import Suspect
from ...reports.verdict import DatumKind
from ...tables.model import columns
from ...tables.model.findings import Findings
from ...tables.records.stations import Stations
from ..background import AlgorithmTask
from ..field_job import Action
from ..results.shown_result import ShownOutput
from ..results.use_column import features_by_key
from ..runs import suspect_known_points
from ..workspace import Workspace
from .decisions import Decisions, KnownRow, Step, button_text, taken_text

_MENDED_BY_LEAVING_OUT = (Kind.OBSERVATION, Kind.LINE, Kind.FACE, Kind.SIGN, Kind.SWAP)


def role_of(shown: ShownOutput) -> str:
    """Return the role of the layer that an output's rows are about."""
    return "LEVELLING" if shown.output is OUTPUT_RUNS else shown.output.extends


class LayerDecisions(Decisions):
    """Edits the ticks and the known heights of the layers that are chosen under Data."""

    def __init__(self, workspace: Workspace, computation: Computation) -> None:
        self._data = workspace.data
        self._state = workspace.state
        self._computation = computation

    def _layer_id(self, role: str) -> str:
        layer = self._data.layer(role)
        return "" if layer is None else layer.id()

    @property
    def _known(self) -> dict[str, float]:
        return self._state.known.get(self._layer_id("STATIONS"), {})

    @property
    def _released(self) -> list[str]:
        return self._state.released.get(self._layer_id("STATIONS"), [])

    def known_rows(self, task: AlgorithmTask | None) -> list[KnownRow]:
        """Return the held and the released stations, and then the others."""
        rows = {name: KnownRow(name, height, is_held=True) for name, height in self._known.items()}
        if task is not None:
            rows |= self._control_rows(task)
        others = [KnownRow(name) for name in dict.fromkeys(self._data.station_ids()) if name not in rows]
        return [*rows.values(), *others]

    def _control_rows(self, task: AlgorithmTask) -> dict[str, KnownRow]:
        """Return the stations that a run has held or the user has released, each with its miss."""
        result = task.result
        table = result.input("STATIONS")
        checks = result.report.checks
        if table is None or checks is None:
            return {}
        held = checks.anchors if checks.datum in (DatumKind.FIXED, DatumKind.WEIGHTED) else ()
        stations = Stations(table.quietly(), Findings())
        given = dict(zip(stations.names, stations.height.tolist()))
        adjusted = dict(zip(stations.names, result.output[columns.H_ADJ.name] * result.length_unit))
        suspects = suspect_known_points(task)
        rows = {}
        for name in (name for name in (*held, *self._released) if name in given):
            miss = task.misses.get(name, math.nan) if name in held else adjusted[name] - given[name]
            height = given[name] / result.length_unit
            rows[name] = KnownRow(name, height, name in held, 1000 * miss, fails=name in suspects)
        return rows

    def set_known(self, name: str, height: float) -> None:
        self._state.known.setdefault(self._layer_id("STATIONS"), {})[name] = height
        if name in self._released:
            self._released.remove(name)

    def set_held(self, row: KnownRow, is_held: bool) -> None:
        if not is_held:
            self._release(row.name)
        elif row.name in self._released:
            self._released.remove(row.name)

    def _release(self, name: str) -> None:
        """Drop a height that was typed, or else stop holding the layer's."""
        if self._known.pop(name, None) is None:
            self._state.released.setdefault(self._layer_id("STATIONS"), []).append(name)

    def mend(self, suspect: Suspect, task: AlgorithmTask) -> Step | None:
        if suspect.kind is Kind.KNOWN_HEIGHT and not suspect.is_gnss:
            return Step(button_text(Action.RELEASE), partial(self._release, suspect.names[0]))
        place = suspect.place
        if suspect.kind not in _MENDED_BY_LEAVING_OUT or not self._layer_id(place.parameter):
            return None
        return Step(
            button_text(Action.LEAVE_OUT), partial(self._tick_rows, place.parameter, place.rows, False)
        )

    def set_use(self, shown: ShownOutput, row: int, is_used: bool) -> None:
        if shown.output is OUTPUT_RUNS:
            first, last = (int(shown.table.data[column.name][row]) for column in (FIRST_ROW, LAST_ROW))
            self._tick_rows(role_of(shown), range(first - 1, last), is_used)
        else:
            self._tick(role_of(shown), [shown.row_keys[row]], is_used)

    def _tick_rows(self, role: str, rows: Iterable[int], is_used: bool) -> None:
        keys = list(features_by_key(self._data, role))
        self._tick(role, [keys[row] for row in rows], is_used)

    def _tick(self, role: str, keys: Iterable[str], is_used: bool) -> None:
        self._state.use.setdefault(self._layer_id(role), {}).update(dict.fromkeys(keys, is_used))

    def taken(self) -> list[Step]:
        steps = []
        for table in self._computation.tables:
            ticks = self._state.use.get(self._layer_id(table.name), {})
            for key in (key for key, is_used in ticks.items() if not is_used):
                start, end, set_id, _ = key.split("\t")
                about = f"{start} → {end} ({set_id})" if set_id else f"{start} → {end}"
                steps.append(Step(taken_text(Action.LEAVE_OUT, about), partial(ticks.pop, key)))
        for name in self._released if self._computation.has_datum else ():
            steps.append(Step(taken_text(Action.RELEASE, name), partial(self._released.remove, name)))
        return steps

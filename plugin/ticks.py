"""Which observations the user has ticked or unticked. The panel's state keeps them by layer and row key."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from ..processing_provider.compat import plain
from ..tables.model import columns
from ..tables.model.input_table import says_no
from ..tables.records.amendments import row_keys
from .job_files import Origin
from .results.shown_result import ShownOutput
from .results.use_column import features_by_key
from .workspace import Workspace

_OBSERVATIONS = ("SIGHTS", "LEVELLING")
# These stay the same when a file is renamed, or a later download takes its place.
_AS_READ = ("record", "dh", "back_dist", "fore_dist", "raw_zenith", "raw_dist")
_Record = tuple[object, ...]


def sections_key(layer_id: str) -> str:
    """Return the key under which the ticks of a layer's sections are kept."""
    return f"{layer_id} sections"


def section_keys(start: str, end: str) -> list[str]:
    """Return a section's row keys in both directions, since it is named after its first run."""
    return row_keys([(start, end, ""), (end, start, "")])


def setups_of_runs(workspace: Workspace, runs: ShownOutput, rows: Sequence[int]) -> list[str]:
    """Return the row keys of the setups in those `rows` of the runs."""
    if not rows:
        return []
    keys = list(features_by_key(workspace.data, "LEVELLING"))
    first = runs.table.data["first_row"]
    last = runs.table.data["last_row"]
    return [key for row in rows for key in keys[int(first[row]) - 1 : int(last[row])]]


def of_unticked_sections(workspace: Workspace, runs: ShownOutput) -> dict[str, bool]:
    """Return the ticks that leave out the setups of every unticked section."""
    ticks = workspace.state.use.get(sections_key(workspace.data.layer("LEVELLING").id()), {})
    unticked = [
        row
        for row, ends in enumerate(runs.stations.tolist())
        if not all(ticks.get(key, True) for key in section_keys(*ends))
    ]
    return dict.fromkeys(setups_of_runs(workspace, runs, unticked), False)


def _records(workspace: Workspace, role: str) -> dict[str, tuple[_Record, bool]]:
    """Return, by row key, the readings that identify an observation in any import, and whether it is used."""
    layer = workspace.data.layer(role)
    names = [] if Origin.of(layer) is None else layer.fields().names()
    if "record" not in names:
        return {}
    readings = [name for name in _AS_READ if name in names]
    use = workspace.data.field_name(role, columns.USE, names)
    ticks = workspace.state.use.get(layer.id(), {})
    records = {}
    for key, feature in features_by_key(workspace.data, role).items():
        is_used = use is None or not says_no(plain(feature[use]))
        records[key] = tuple(plain(feature[name]) for name in readings), ticks.get(key, is_used)
    return records


class EarlierChoices:
    """Keeps the choices of the job on show, for when its files are imported again with others.

    With its `runs`, a section that was unticked becomes its runs so far, and new ones count.
    """

    def __init__(self, workspace: Workspace, runs: ShownOutput | None) -> None:
        self._workspace = workspace
        state, data = workspace.state, workspace.data
        of_sections = {} if runs is None else of_unticked_sections(workspace, runs)
        self._left_out = {
            record
            for role in _OBSERVATIONS
            for key, (record, is_used) in _records(workspace, role).items()
            if not is_used or key in of_sections
        }
        self._sections: Mapping[str, bool] = {}
        levelling = data.layer("LEVELLING")
        if levelling is not None and runs is None:
            self._sections = state.use.get(sections_key(levelling.id()), {})
        stations = data.layer("STATIONS")
        self._known: Mapping[str, float] = {} if stations is None else state.known.get(stations.id(), {})

    def restore(self) -> None:
        """Apply the choices to the layers that are chosen now."""
        state, data = self._workspace.state, self._workspace.data
        for role in _OBSERVATIONS:
            records = _records(self._workspace, role)
            if ticks := {key: False for key, (record, _) in records.items() if record in self._left_out}:
                state.use[data.layer(role).id()] = ticks
        if self._sections and data.layer("LEVELLING") is not None:
            state.use[sections_key(data.layer("LEVELLING").id())] = dict(self._sections)
        if self._known:
            state.known[data.layer("STATIONS").id()] = dict(self._known)
        self._workspace.state_changed.emit()

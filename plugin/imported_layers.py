"""Keeps the layers working into which release 1.1.0 imported field files. docs/data.md says how."""

from __future__ import annotations

import json
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path, PureWindowsPath

from qgis.core import QgsMapLayer, QgsVectorLayer

from ..computations.data.field_files import BENCHMARKS, CODES, TURNING
from ..computations.field.decisions import line_key
from ..computations.levelling import levellingsections
from ..computations.registry import COMPUTATIONS
from ..geodesy.errors import InputError
from ..geodesy.progress import SILENT
from ..processing_provider.compat import plain, tr
from ..processing_provider.saving.new_geopackage import save_geopackage
from ..tables.io.geopackage_reader import read_geopackage
from ..tables.model import columns
from ..tables.model.findings import Finding, Severity
from ..tables.model.flags import says_no
from .background import AlgorithmTask
from .data_box import DataBox
from .field_job import FIELD_HEIGHTS, Action, FieldJob, Taken
from .job_files import package_for_results, package_of
from .options import own_options
from .results.copies import add_to_project
from .results.use_column import features_by_key
from .workspace import Workspace

SECTIONS = levellingsections.COMPUTATION
_ORIGIN = "plumbline/origin"
_OBSERVATIONS = ("SIGHTS", "LEVELLING")
_RAN_ON_SECTIONS = ("levellingnetwork", "orthometric")
_IMPORT_OPTIONS = (BENCHMARKS.name, TURNING.name, CODES.name)


@dataclass(frozen=True)
class Origin:
    """Holds an import's warnings, whether its rows are a level's setups, and its files' fingerprints."""

    warnings: list[list[str]]
    is_setups: bool = False
    files: dict[str, str] = field(default_factory=dict)

    @classmethod
    def of(cls, layer: QgsMapLayer | None) -> Origin | None:
        """Read a layer's origin, or return None if it has none or a damaged one."""
        try:
            return None if layer is None else cls(**json.loads(layer.customProperty(_ORIGIN) or ""))
        except (ValueError, TypeError):
            return None

    @property
    def findings(self) -> list[Finding]:
        return [
            Finding(Severity.WARNING, subject, text, remedy, code="import_warning")
            for subject, text, remedy in self.warnings
        ]


def imported_layer(data: DataBox, roles: tuple[str, ...] = _OBSERVATIONS) -> tuple[Origin, Path] | None:
    """Return the origin and the GeoPackage of the chosen observations, if they were imported."""
    for layer in (data.layer(role) for role in roles if role in _OBSERVATIONS):
        if (origin := Origin.of(layer)) and (package := package_of(layer)):
            return origin, package
    return None


def field_points(data: DataBox, package: Path) -> str:
    """Return the import's package if its points must join the stations, as those are the user's own."""
    stations = data.layer("STATIONS")
    is_own = stations is not None and package_of(stations) != package
    return str(package) if is_own else ""


def needs_sections(data: DataBox, computation_id: str) -> bool:
    """Return whether the release would have joined the chosen levelling's setups for this computation."""
    origin = Origin.of(data.layer("LEVELLING"))
    return origin is not None and origin.is_setups and computation_id in _RAN_ON_SECTIONS


def keep_sections(workspace: Workspace, then: Callable[[], None], task: AlgorithmTask) -> None:
    """Save the sections and benchmarks that a task has made of imported setups, and choose them.

    The ticks of the sections and the known point go over to the new layers.
    """
    data, state = workspace.data, workspace.state
    setups = data.layer("LEVELLING")
    stations = data.layer("STATIONS")
    outputs = {"STATIONS": levellingsections.OUTPUT_STATIONS, "LEVELLING": levellingsections.OUTPUT}
    tables = {role.lower(): task.result.table(output) for role, output in outputs.items()}
    package = package_for_results("sections")
    save_geopackage(package, {name: table for name, table in tables.items() if table is not None})
    layers = {
        role: QgsVectorLayer(f"{package}|layername={role.lower()}", tr(output.label), "ogr")
        for role, output in outputs.items()
    }
    ticks = state.use.get(f"{setups.id()} sections", {})  # they name each section in both directions
    state.known[layers["STATIONS"].id()] = dict(state.known.get(stations.id(), {}))
    station_fields = data.fields.get("STATIONS", {})
    for role, layer in layers.items():
        data.choose(role, add_to_project(layer))
    data.fields["STATIONS"] = station_fields
    sections = features_by_key(data, "LEVELLING")
    state.use[layers["LEVELLING"].id()] = {key: ticks[key] for key in sections if key in ticks}
    workspace.messages.tell(tr("The setups were joined into sections, which are now chosen under Data."))
    then()


def as_field_job(workspace: Workspace) -> FieldJob:
    """Return a job of the files behind the chosen layers, with their known point, ticks and options."""
    data, state = workspace.data, workspace.state
    imported = imported_layer(data)
    if imported is None:
        raise InputError(tr("The layers under Data were not imported from field files."))
    origin, package = imported
    stations = data.layer("STATIONS")
    network = COMPUTATIONS["heightnetwork" if data.layer("SIGHTS") is not None else "levellingnetwork"]
    import_options = state.options.get("importobservations", {})
    options = state.options_of(SECTIONS.id) | state.options_of(network.id)
    options |= {name: import_options[name] for name in _IMPORT_OPTIONS if name in import_options}
    return FieldJob(
        files={_field_file(name, package): fingerprint for name, fingerprint in origin.files.items()},
        known={} if stations is None else dict(state.known.get(stations.id(), {})),
        decisions=[taken for role in _OBSERVATIONS for taken in _left_out(workspace, role, package)],
        options=_accepted(options),
        uses_stations=stations is not None and Origin.of(stations) is None,
    )


def _field_file(name: str, package: Path) -> Path:
    """Return a field file's stored path, or if nothing is there, its name beside the GeoPackage."""
    return Path(name) if Path(name).is_file() else package.with_name(PureWindowsPath(name).name)


def _accepted(options: dict[str, object]) -> dict[str, object]:
    """Return those of another computation's options that `fieldheights` takes too."""
    accepted = {}
    for parameter in (parameter for parameter in own_options(FIELD_HEIGHTS) if parameter.name in options):
        try:
            accepted[parameter.name] = parameter.check(options[parameter.name])
        except InputError:  # such as a model of refraction that it lacks
            continue
    return accepted


def _left_out(workspace: Workspace, role: str, package: Path) -> list[Taken]:
    """Return a decision for each imported observation that is unticked, or has `use` set to no."""
    layer = workspace.data.layer(role)
    if Origin.of(layer) is None or not {"file", "record"} <= set(layer.fields().names()):
        return []
    ticks = workspace.state.use.get(layer.id(), {})
    use = workspace.data.field_name(role, columns.USE, layer.fields().names())
    decisions = []
    for key, row in features_by_key(workspace.data, role).items():
        if ticks.get(key, use is None or not says_no(plain(row[use]))):
            continue
        start, end, set_id, _ = key.split("\t")
        lines = _pointings(package, (start, end, set_id)) if role == "SIGHTS" else []
        entry = ";".join(line_key(row["file"], line) for line in lines or [row["record"]])
        decisions.append(Taken(Action.LEAVE_OUT, entry, f"{start} → {end}"))
    return decisions


def _pointings(package: Path, sight: tuple[str, str, str]) -> list[int]:
    """Return the lines of the readings behind a sight, which is given by its two stations and its set."""
    readings = read_geopackage(package, "readings", SILENT).table()
    sights = zip(*(readings[column.name] for column in (columns.FROM_ID, columns.TO_ID, columns.SET_ID)))
    return [int(line) for line, own in zip(readings["record"], sights) if own == sight]

"""A run's outputs: checked before the work, and saved after it."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

from qgis.core import QgsProcessingUtils

from ..computations.framework.grid_file import GridFile, check_grid_suffix, sidecar_names
from ..computations.framework.outputs import REPORT, GridOutput, TableOutput
from ..computations.registry import CATALOGUE
from ..geodesy.errors import InputError
from ..geodesy.progress import Progress
from ..tables.model.findings import Findings
from ..tables.model.input_table import InputTable
from ..tables.model.shapes import are_straight_lines
from ..tables.model.table import Table
from .call import Call
from .saving import replacements, saver
from .saving.changes import Change, Output, WholeFile
from .saving.destinations import (
    Destination,
    check_destinations,
    check_not_edited,
    file_destination,
    layer_destination,
)
from .saving.formats import for_shapefile
from .saving.places import Claim


class Outputs:
    """Checks and saves a run's outputs. It is made in the thread that the layers live in.

    `destinations` has the outputs that are asked for, by name.
    """

    def __init__(
        self,
        call: Call,
        declared: Sequence[TableOutput],
        claims: Sequence[Claim],
        grids: Sequence[GridOutput] = (),
    ) -> None:
        self._extendable = {output.name: output.extends for output in declared}
        self._claims = claims
        self._replaced: list[Destination] = []
        names = [output.name for output in declared if call.is_set(output.name)]
        self.destinations = {
            name: layer_destination(name, call.parameters[name], call.context) for name in names
        }
        self._grid_paths = {grid: _raster_path(call, grid.name) for grid in grids if call.is_set(grid.name)}
        self._grid_files: list[Change] = []
        for grid, path in self._grid_paths.items():
            check_grid_suffix(grid.name, path)
            self.destinations[grid.name] = file_destination(grid.name, str(path))
        if call.is_set(REPORT):
            self.destinations[REPORT] = file_destination(REPORT, call.get("FileOutput", REPORT))
        for destination in self.destinations.values():
            check_not_edited(destination, call.context)

    def check(self) -> None:
        """Refuse any destination that would destroy data, and note those that replace a table."""
        check_destinations(list(self.destinations.values()), self._extendable, self._claims)
        for destination in self.destinations.values():
            if replacements.check(destination, self._replaces_its_input(destination), CATALOGUE.layouts):
                self._replaced.append(destination)

    def fit(self, output: TableOutput, table: Table, source: InputTable | None, findings: Findings) -> Output:
        """Fit a table to what its destination can hold. `source` is the input that it extends."""
        destination = self.destinations[output.name]
        losses: list[str] = []
        if destination.driver == "ESRI Shapefile" and not destination.appends:
            table, losses = for_shapefile(table, CATALOGUE.layouts.read.values())
        if source is not None and self._replaces_its_input(destination):
            if len(table) < len(source):
                losses.append("it has fewer rows")
            if losses:
                problem = (
                    f"{output.name} would replace its input {destination.place}, but {' and '.join(losses)}"
                )
                raise InputError(f"{problem}. Choose another destination.")
            table = _with_own_shapes(table, source.data)
        for loss in losses:
            findings.warn(output.name, loss, "A GeoPackage holds everything.", code="format_loses_data")
        return Output(destination, table)

    def add_grid(self, output: GridOutput, grid: GridFile) -> None:
        """Have a grid saved with the tables, in the format of its destination."""
        path = self._grid_paths[output]
        self._grid_files.append(WholeFile(output.name, path, grid.encoded(path.suffix), sidecar_names(path)))

    def _replaces_its_input(self, destination: Destination) -> bool:
        place = destination.place
        if place is None or destination.appends:
            return False
        return any(place.overlaps(claim.place) for claim in self._claims)

    def save(
        self,
        call: Call,
        outputs: Sequence[Output],
        html: str,
        progress: Progress,
        findings: Findings,
        last_step: Callable[[], None] = lambda: None,
    ) -> dict[str, str]:
        """Save the tables, the grids and the report, and return their addresses.

        If `last_step` fails, nothing is saved.
        """
        changes = [*self._grid_files, *saver.changes_for(call, outputs, self._claims)]
        report = self.destinations.get(REPORT)
        if report and report.place and report.place.path:
            changes.insert(0, WholeFile(REPORT, report.place.path, html.encode()))
        addresses = saver.save(changes, call.context, progress, last_step)
        for destination in (output.destination for output in outputs):
            label = call.algorithm.parameterDefinition(destination.name).description()
            saver.load_on_completion(destination, addresses[destination.name], label, call.context)
            if destination in self._replaced:
                findings.info(destination.name, f"it has replaced {destination.place}", code="table_replaced")
        return addresses


def _raster_path(call: Call, name: str) -> Path:
    """Return the file of a raster output. One that is asked for in memory gets a temporary file."""
    path = call.get("OutputLayer", name)
    return Path(
        QgsProcessingUtils.generateTempFilename(f"{name}.tif") if path.startswith("memory:") else path
    )


def _with_own_shapes(table: Table, source: Table) -> Table:
    """Give a table that replaces its input the geometry that the user drew, such as a levelling route."""
    if source.shapes is None or (table.shapes is not None and are_straight_lines(source.shapes)):
        return table
    return replace(table, shapes=source.shapes.followed_by([None] * (len(table) - len(source))))

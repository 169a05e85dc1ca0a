"""A run's outputs: checked before the work, and saved after it."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

from qgis.core import QgsProcessingUtils

from ..computations.framework.grid_file import check_grid_suffix
from ..computations.framework.outputs import REPORT, FileOutput, GridOutput, TableOutput
from ..computations.framework.result_files import ResultFile
from ..computations.registry import CATALOGUE
from ..geodesy.errors import InputError
from ..geodesy.progress import Progress
from ..tables.model import columns
from ..tables.model.findings import Findings
from ..tables.model.input_table import InputTable
from ..tables.model.shapes import are_straight_lines
from ..tables.model.table import Table
from ..tables.stage_folders import clear_killed_runs
from ..tables.staging import not_written
from .call import Call
from .open_files import close_own_layers
from .saving import height_crs, saver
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
from .saving.replacements import Replacement
from .writing_back.in_place import AddedColumns, ServerColumns


class Outputs:
    """Checks and saves a run's outputs. It is made in the thread that the layers live in.

    `destinations` has the outputs that are asked for, by name.
    """

    def __init__(
        self,
        call: Call,
        declared: Sequence[TableOutput],
        claims: Sequence[Claim],
        files: Sequence[FileOutput] = (),
    ) -> None:
        self._declared = declared
        self._claims = claims
        self._replacements: dict[str, Replacement] = {}
        self._additions: dict[str, AddedColumns] = {}
        names = [output.name for output in declared if call.is_set(output.name)]
        self.destinations = {
            name: layer_destination(name, call.parameters[name], call.context) for name in names
        }
        self._paths = {file: _path_of(file, call) for file in files if call.is_set(file.name)}
        self._files: list[Change] = []
        for file, path in self._paths.items():
            self.destinations[file.name] = file_destination(file.name, str(path))
        if call.is_set(REPORT):
            self.destinations[REPORT] = file_destination(REPORT, call.get("FileOutput", REPORT))
        for destination in self.destinations.values():
            check_not_edited(destination, call.context)
        for name in names:
            close_own_layers(self.destinations[name], call)

    def check(self) -> None:
        """Refuse any destination that would destroy data, and look at what each one holds."""
        places = [destination.place for destination in self.destinations.values()]
        for folder in {place.path.resolve().parent for place in places if place and place.path}:
            clear_killed_runs(folder)
        extendable = {output.name: output.extends for output in self._declared}
        check_destinations(list(self.destinations.values()), extendable, self._claims)
        for output in self._declared:
            destination = self.destinations.get(output.name)
            if destination is None or destination.place is None or destination.appends:
                continue
            results = [column.name for column in output.columns]
            try:
                self._replacements[output.name] = Replacement(
                    destination, results, self._replaces_its_input(destination)
                )
            except OSError as error:
                raise not_written(output.name, destination.place, error) from error

    def fit(
        self,
        output: TableOutput,
        table: Table,
        source: InputTable | None,
        length_unit: float,
        findings: Findings,
    ) -> Output:
        """Fit a table to what its destination can hold. `source` is the input that it extends."""
        destination = self.destinations[output.name]
        replacement = self._replacements.get(output.name)
        table = _with_true_heights(table, output, length_unit)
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
        if replacement and replacement.adds_columns:
            if source is None:
                problem = (
                    f"{output.name} would replace its input {destination.place}, which has no rows to use"
                )
                raise InputError(f"{problem}. Choose another destination.")
            results = [column.name for column in output.columns]
            self._additions[output.name] = AddedColumns(destination, table, results, source.data)
        elif (
            replacement
            and destination.driver not in height_crs.DRIVERS_WITH_HEIGHTS
            and height_crs.height_unit(table) != 1
        ):
            losses.append(
                "its format drops the vertical CRS, which says that the given heights are not in metres"
            )
        for loss in losses:
            findings.warn(output.name, loss, "A GeoPackage holds everything.", code="format_loses_data")
        return Output(destination, table, replacement, self._additions.get(output.name))

    def add_file(self, output: FileOutput, file: ResultFile) -> None:
        """Have a file saved with the tables, in the format of its destination."""
        path = self._paths[output]
        self._files.append(WholeFile(output.name, path, file.encoded(path.suffix), file.outdated_by(path)))

    @property
    def swapped_inputs(self) -> set[str]:
        """The names of the inputs whose files an output is going to replace."""
        return {
            claim.parameter
            for claim in self._claims
            if any(destination.swaps_file_of(claim.place) for destination in self.destinations.values())
        }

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
        """Save the tables, the files and the report, and return their addresses.

        If `last_step` fails, nothing is saved.
        """
        on_servers = {name: added for name, added in self._additions.items() if added.destination.uri}
        others = [output for output in outputs if output.destination.name not in on_servers]
        changes = [*self._files, *saver.changes_for(call, others, self._claims)]
        changes += [ServerColumns(added, self._replacements[name]) for name, added in on_servers.items()]
        report = self.destinations.get(REPORT)
        if report and report.place and report.place.path:
            changes.insert(0, WholeFile(REPORT, report.place.path, html.encode()))
        addresses = saver.save(changes, call.context, progress, last_step)
        for destination in (output.destination for output in outputs):
            label = call.algorithm.parameterDefinition(destination.name).description()
            saver.load_on_completion(destination, addresses[destination.name], label, call.context)
            self._tell_of_replacement(destination, findings)
        return addresses

    def _tell_of_replacement(self, destination: Destination, findings: Findings) -> None:
        """Say what has become of the table or sheet that was at a destination."""
        name = destination.name
        replacement = self._replacements.get(name)
        if name in self._additions:
            self._additions[name].tell(findings)
        elif replacement and replacement.existing and destination.place and destination.place.table:
            findings.info(name, f"it has replaced {destination.place}", code="table_replaced")
        if replacement and replacement.moves_cells_in_use:
            text = "its columns now stand in other places than those of the sheet that it has replaced"
            findings.warn(name, text, "Check the formulas and charts that use it.", code="columns_moved")


def _path_of(output: FileOutput, call: Call) -> Path:
    """Return where an output's file goes. A raster that is asked for in memory gets a temporary file."""
    if not isinstance(output, GridOutput):
        return Path(call.get("FileOutput", output.name))
    path = call.get("OutputLayer", output.name)
    if path.startswith("memory:"):
        path = QgsProcessingUtils.generateTempFilename(f"{output.name}.tif")
    check_grid_suffix(output.name, Path(path))
    return Path(path)


def _with_true_heights(table: Table, output: TableOutput, length_unit: float) -> Table:
    """Drop the vertical CRS of an output that writes the column `height` in another unit than the CRS's."""
    declared = height_crs.height_unit(table) if columns.HEIGHT in output.columns else 1
    return (
        table if declared == 1 or math.isclose(declared, length_unit) else height_crs.without_heights(table)
    )


def _with_own_shapes(table: Table, source: Table) -> Table:
    """Give a table that replaces its input the geometry that the user drew, such as a levelling route."""
    if source.shapes is None or (table.shapes is not None and are_straight_lines(source.shapes)):
        return table
    return replace(table, shapes=source.shapes.followed_by([None] * (len(table) - len(source))))

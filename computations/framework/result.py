"""Runs a computation, and holds what came of it. The toolbox, the panel and a notebook all come here."""

from __future__ import annotations

import re
from collections.abc import Collection, Mapping
from contextlib import suppress
from datetime import date
from functools import cached_property, partial
from pathlib import Path
from typing import Any

import numpy as np

from ...geodesy.errors import InputError
from ...geodesy.progress import SILENT, Progress
from ...reports.length_unit import METRES, LengthUnit
from ...reports.report import Report, counted
from ...reports.verdict import Verdict
from ...tables.checks.suspicions import Review
from ...tables.io.sources import NoRows
from ...tables.model import columns
from ...tables.model.findings import Finding, Findings
from ...tables.model.input_table import InputTable
from ...tables.model.reading import Account
from ...tables.model.rows import Rows
from ...tables.model.table import Table
from . import report_head, report_map, report_record
from .declaration import Computation, Declaration
from .file_parameters import files_in
from .job import Job
from .lengths import LENGTH_UNIT, METRES_PER_UNIT
from .outputs import REPORT, VERDICT, Catalogue, FileOutput, TableOutput
from .repeating import Origin, describe_commands, repeated_values
from .report_names import names_in
from .report_words import Wording
from .result_files import ResultFile
from .table_decisions import DECISIONS, check_decided_tables
from .table_parameters import TableInput

_SWITCHED_OFF = "table_switched_off"


def start_job(
    declaration: Declaration,
    given: Mapping[str, Any],
    catalogue: Catalogue,
    wanted: Collection[str] = (),
    findings: Findings | None = None,
    progress: Progress = SILENT,
) -> Job:
    """Make a job, with every parameter checked as far as it can be without reading anything."""
    checked = {choice.name: given.get(choice.name) for choice in declaration.field_choices}
    for parameter in declaration.settings:
        if given.get(parameter.name) is not None:
            checked[parameter.name] = parameter.check(given[parameter.name])
        elif parameter.is_required:
            raise InputError(f"{parameter.name} is missing. {declaration.title} needs it.")
    findings = Findings() if findings is None else findings
    return Job(checked, catalogue, wanted, findings, progress, declaration.outputs, declaration.choosers)


class Result:
    """What a computation gives. Each output and value is an attribute with its name in lower case.

    For example, there are `result.output["h_adj"]` and `result.dof`. An output that the inputs give no rows
    for is None. `findings` lists what the run has to say, and a notebook shows the `report`. `accounts` says
    how each table was read. `origins` are the files behind the inputs, by the parameters' names.
    """

    def __init__(
        self, computation: Computation, job: Job, origins: Mapping[str, Origin] | None = None
    ) -> None:
        self._computation = computation
        self._origins = origins or {}
        self._date = date.today()
        self._job = job
        self._given = repeated_values(computation, job)
        self._tables: dict[TableOutput, Table | None] = {}
        self._files: dict[FileOutput, ResultFile] = {}
        with job.cleanup:
            check_decided_tables(job[DECISIONS], filter(job.has, computation.tables))
            for table in filter(job.has, computation.tables):
                _read_or_drop(table, job)
            try:
                self._outcome = computation.run(job)
            except InputError:
                with suppress(InputError):  # what was read often explains what went wrong
                    self._review()
                raise
            self.accounts = self._review()
            for output in filter(job.wants, computation.outputs):
                self.table(output)
            for file in filter(job.wants, computation.files):
                self.file(file)
            if REPORT in job.wanted:
                _ = self.report

    def _review(self) -> list[Account]:
        """Report how each table was read and what is doubtful about it, and return those accounts."""
        job = self._job
        accounts = []
        has_directions = any(columns.DIRECTION in table.columns for table in self._computation.tables)
        for parameter in filter(job.has, self._computation.tables):
            table = parameter.table(job)
            if table.parameter == "STATIONS" and (stations := job.opened.get("STATIONS")):
                table.assume(columns.HEIGHT, stations.borrowed_height, "the DEM's")
            results = job.catalogue.layouts.earlier_results(table.names)
            review = Review(table, job.catalogue.kinds, job.findings, results)
            accounts.append(review.account())
            job.findings.info(table.where(), str(accounts[-1]), code="table_read")
            review.warn()
            if job.given.get("DEM") or has_directions:
                review.check_axes()
        return accounts

    @property
    def length_unit(self) -> float:
        """The run's unit of lengths, in metres."""
        return METRES_PER_UNIT[self._job[LENGTH_UNIT]]

    def table(self, output: TableOutput) -> Table | None:
        """Return an output's table, which is made when it is first asked for; None if the run gave none."""
        if output not in self._tables:
            rows = self._outcome.tables.get(output)
            if callable(rows):
                rows = rows()
            self._tables[output] = None if rows is None else self._finish(output, rows)
        return self._tables[output]

    def file(self, output: FileOutput) -> ResultFile:
        """Return an output's file, which is made when it is first asked for."""
        if output not in self._files:
            addresses = [address for origin in self._origins.values() for address in origin.addresses]
            paths = [address.partition("|")[0] for address in addresses]
            paths += [part.strip() for path in paths for part in re.split(r"[;\n]", path) if part.strip()]
            self._files[output] = self._outcome.files[output]()
            self._files[output].inputs = tuple(map(Path, paths))
        return self._files[output]

    def _finish(self, output: TableOutput, rows: Rows) -> Table:
        """Make a table of the rows in the run's unit, and report any column that had to be renamed."""
        table, renamed = rows.table(output.columns, self._job.catalogue.layouts, self.length_unit)
        for old, new in renamed.items():
            self._job.findings.info(
                output.name,
                f"your column '{old}' has a result's name, so it is kept as '{new}'",
                code="column_renamed",
            )
        return table

    def input(self, name: str) -> InputTable | None:
        """Return the table that was read for the parameter of this name, if there is one."""
        for parameter in self._computation.tables:
            if parameter.name == name and self._job.has(parameter):
                return parameter.table(self._job)
        return None

    @property
    def values(self) -> dict[str, float | str | None]:
        """The values by their names in capitals. One is None where the run has no such figure."""
        values: dict[str, float | str | None] = {output.name: None for output in self._computation.values}
        for output, value in self._outcome.values.items():
            if output.name in values:
                values[output.name] = _plain(float(value) / self.length_unit if output.unit == "m" else value)
        if VERDICT.name in values:
            outcome, warnings = self._outcome, len(self._job.findings.warnings)
            values[VERDICT.name] = Verdict(warnings, outcome.checks, None, outcome.failed_sections).code
        return values

    @property
    def findings(self) -> list[Finding]:
        return list(self._job.findings)

    @cached_property
    def report(self) -> Report:
        """The whole report: its head, map and results, what was read and set, and how to repeat the run."""
        computation, job = self._computation, self._job
        wording = Wording(computation)
        report = Report(computation.title, job.findings, self._report_unit())
        report.reword = wording.of_finding
        system = self.values.get("HEIGHT_SYSTEM")
        report.facts = report_head.facts(computation.settings, job, self.accounts, self._date, system)
        if report.unit.is_feet:
            report.facts["Unit"] = report_head.unit_text(report.unit, self.length_unit)
        report.rulings = self._outcome.rulings()
        report.opening = self._outcome.opening
        if not computation.draws_own_map:
            report.when_shown(partial(report_map.describe, computation, job, self._outcome, report))
        report.checks = self._outcome.checks
        report.heading("Results")
        self._outcome.report(report)
        report.failed_sections = self._outcome.failed_sections
        report_record.describe_reading(report, self.accounts, self._origins, self._field_files())
        report_record.describe_settings(report, computation, job)
        report_record.describe_method(report, computation, job, wording)
        describe_commands(report, computation, job, self._given, self._origins)
        report.worst_error = self._worst_error()
        return report

    def _field_files(self) -> list[Path]:
        """Return the files that the job's parameters of field files name, also those in folders."""
        settings = [setting for setting in self._computation.settings if setting.name in self._given]
        paths = [path for setting in settings for path in setting.field_files(self._given[setting.name])]
        return [file for path in paths for file in files_in(path)]

    def _report_unit(self) -> LengthUnit:
        """Return the job's unit if that is a foot, or else the foot in which all its field files are."""
        recorded = set(self._job.recorded_units)
        metres = recorded.pop() if self.length_unit == 1 and len(recorded) == 1 else self.length_unit
        if metres == 1:
            return METRES
        names = names_in(self._computation, self._job, self._outcome, self._field_files())
        return LengthUnit.among(metres, names)

    def _worst_error(self) -> float | None:
        """Return the largest standard deviation of a station's height, in metres, if the result has any."""
        for output, rows in self._outcome.tables.items():
            if output.is_main and isinstance(rows, Rows) and columns.SD_H in rows.values:
                errors = np.asarray(rows.values[columns.SD_H], dtype=float)
                return float(errors[np.isfinite(errors)].max()) if np.isfinite(errors).any() else None
        return None

    def _names(self) -> list[str]:
        outputs = [output.name.lower() for output in self._computation.outputs]
        outputs += [file.name.lower() for file in self._computation.files]
        return outputs + [value.name.lower() for value in self._computation.values]

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        if name not in self._names():
            raise AttributeError(f"There is no '{name}'. {self!r}")
        for output in self._computation.outputs:
            if output.name.lower() == name:
                return self.table(output)
        for file in self._computation.files:
            if file.name.lower() == name:
                return self.file(file)
        return self.values[name.upper()]

    def __dir__(self) -> list[str]:
        return [*self._names(), "accounts", "findings", "report", "values"]

    def __repr__(self) -> str:
        warnings = len(self._job.findings.warnings)
        contents = ", ".join([*self._names(), "findings", "report"])
        return f"<Result of {self._computation.id} with {counted(warnings, 'warning')}: {contents}>"

    def _repr_html_(self) -> str:
        return self.report._repr_html_()


def _read_or_drop(table: TableInput[Any], job: Job) -> None:
    """Read a table. An optional one that has no rows to use is dropped from the job, as if not given."""
    try:
        read = table.table(job)
        if not table.is_required and columns.USE in table.columns and (read.flags(columns.USE) == 0).all():
            raise NoRows(read.where(), "every row is switched off", code=_SWITCHED_OFF)
    except NoRows as error:
        if not table.may_be_empty(job):
            raise
        code = _SWITCHED_OFF if error.finding.code == _SWITCHED_OFF else "empty_table_ignored"
        job.findings.info(error.finding.subject, f"{error.finding.text}, so it counts as none", code=code)
        job.given = {name: value for name, value in job.given.items() if name != table.name}


def _plain(value: Any) -> Any:
    """Turn a numpy value into a Python number or text, and NaN into None."""
    if value != value:
        return None
    return value.item() if hasattr(value, "item") else value

"""A job of field files as the panel keeps it: its files, its options, and what the user has decided."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from enum import Enum
from pathlib import Path
from typing import Any

from ..computations.data.field_files import APART, FIELD_BOOK, INPUT, MORE_FILES, SAME, entries_of
from ..computations.field.decisions import KNOWN, LEAVE_OUT
from ..computations.field.fieldheights import COMPUTATION as FIELD_HEIGHTS
from ..computations.framework.file_parameters import files_in
from ..computations.framework.report_record import fingerprint

__all__ = ["DECIDED", "FIELD_HEIGHTS", "JOB_INPUTS", "Action", "FieldJob", "Taken", "absolute", "relative"]

DECIDED = (LEAVE_OUT, SAME, APART)
# The parameters that a job sets, and that are therefore no options.
JOB_INPUTS = tuple(parameter.name for parameter in (INPUT, MORE_FILES, FIELD_BOOK, KNOWN, *DECIDED))


def relative(path: Path, folder: Path | None) -> str:
    """Return the way from a folder to a path, or the whole path if there is no such way."""
    try:
        return Path(os.path.relpath(path, folder) if folder else path).as_posix()
    except ValueError:  # it is on another drive
        return path.as_posix()


def absolute(text: str, folder: Path | None) -> Path:
    """Return the path to which a way from a folder leads."""
    return Path(os.path.normpath(folder / text if folder else text))


class Action(str, Enum):
    """What the user can decide about a fault. Projects store these values."""

    LEAVE_OUT = "leave_out"
    RELEASE = "release"
    SAME = "same"
    APART = "apart"

    @property
    def parameter(self) -> str:
        """The name of the parameter of `fieldheights` that takes this decision."""
        return {Action.SAME: SAME.name, Action.APART: APART.name}.get(self, LEAVE_OUT.name)


@dataclass(frozen=True)
class Taken:
    """A decision: its `entry` in the parameter of its action, and the points that it is `about`."""

    action: Action
    entry: str
    about: str


@dataclass(eq=False)
class FieldJob:
    """A job. `files` has the fingerprint of each field file, and `package` is the file of its results.

    The `known` heights are in the panel's unit of lengths. With `uses_stations`, those of the station layer
    are known too.
    """

    files: dict[Path, str] = field(default_factory=dict)
    package: Path | None = None
    known: dict[str, float] = field(default_factory=dict)
    decisions: list[Taken] = field(default_factory=list)
    options: dict[str, Any] = field(default_factory=dict)
    uses_stations: bool = False

    @property
    def name(self) -> str:
        return ", ".join(path.name for path in self.files)

    @property
    def missing(self) -> list[Path]:
        return [path for path in self.files if not path.is_file()]

    @property
    def changed(self) -> list[Path]:
        """The files whose contents are no longer those with which the job last ran."""
        return [path for path, known in self.files.items() if path.is_file() and fingerprint(path) != known]

    def add(self, paths: Sequence[Path]) -> None:
        """Add files, or those of a folder. One takes the place of a missing file of its name."""
        for file in (file.absolute() for path in paths for file in files_in(path)):
            lost = next((path for path in self.missing if path.name == file.name), None)
            if lost is not None:
                self.files = {file if path == lost else path: known for path, known in self.files.items()}
            elif file not in self.files:
                self.files[file] = fingerprint(file)

    def note_contents(self) -> None:
        """Take the files as they are now for those that the decisions are about."""
        self.files.update({path: fingerprint(path) for path in self.changed})

    def entries(self, parameter: str) -> list[str]:
        """Return what the decisions add to one parameter."""
        decided = (taken for taken in self.decisions if taken.action.parameter == parameter)
        return [entry for taken in decided for entry in entries_of(taken.entry)]

    def parameters(self) -> dict[str, Any]:
        """Return the files and decisions as the parameters of `fieldheights`."""
        known = ";".join(f"{name}={height!r}" for name, height in self.known.items())
        decided = {parameter.name: ";".join(self.entries(parameter.name)) for parameter in DECIDED}
        return {INPUT.name: list(map(str, self.files)), KNOWN.name: known, **decided}

    def move_package(self, package: Path) -> None:
        """Follow the package to where it was found, and look for missing files in the same way from there."""
        old_folder = self.package and self.package.parent
        moved = [absolute(relative(path, old_folder), package.parent) for path in self.missing]
        self.package = package
        self.add([path for path in moved if path.is_file()])

    def stored(self, home: Path | None) -> dict[str, Any]:
        """Return the job as a project in the folder `home` stores it."""
        return {
            "files": {relative(path, home): known for path, known in self.files.items()},
            "package": self.package and relative(self.package, home),
            "known": self.known,
            "decisions": [[taken.action.value, taken.entry, taken.about] for taken in self.decisions],
            "options": self.options,
            "uses_stations": self.uses_stations,
        }

    @classmethod
    def of_stored(cls, stored: Mapping[str, Any], home: Path | None) -> FieldJob:
        """Read a job that a project in the folder `home` has stored."""
        return cls(
            {absolute(path, home): known for path, known in stored["files"].items()},
            absolute(stored["package"], home) if stored.get("package") else None,
            {name: float(height) for name, height in stored.get("known", {}).items()},
            [Taken(Action(action), entry, about) for action, entry, about in stored.get("decisions", [])],
            dict(stored.get("options", {})),
            bool(stored.get("uses_stations")),
        )

"""Everything that the panel keeps with the project."""

from __future__ import annotations

import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ..computations.framework.declaration import Declaration
from ..computations.framework.parameters import Choice
from ..computations.registry import COMPUTATIONS
from .comparing.surveys import with_paths
from .field_job import FIELD_HEIGHTS, FieldJob, absolute, relative

VERSION = 3
ENTRY = "plumbline", "dock"
# What a project of version 1 or 2 ran with, where the panel now starts with something else.
_EARLIER_OPTIONS = {
    "heightnetwork": {"SD_FLOOR": 0},
    "preanalysis": {"SD_FLOOR": 0, "MIN_CLEARANCE": 0},
    **{name: {"MIN_CLEARANCE": 0} for name in ("observationplan", "quadranglesites", "stationsites")},
}
_FLAT_PARTS = ("layers", "controls")
_NESTED_PARTS = ("fields", "options", "use", "known")
# These have one order and tolerance between them. Where a project has two, the first one's count.
_LEVELLING = ("levellingnetwork", "levellingsections")
_LIMITS = ("FGCS_ORDER", "TOLERANCE")


def _without_limits(options: Mapping[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in options.items() if key not in _LIMITS}


def main_choice(declaration: Declaration) -> Choice | None:
    """Return the first main choice, which says by which method the computation works."""
    choices = (setting for setting in declaration.settings if isinstance(setting, Choice) and setting.main)
    return next(choices, None)


@dataclass
class PanelState:
    """Holds the user's choices. docs/data.md describes each part."""

    layers: dict[str, str] = field(default_factory=dict)
    fields: dict[str, dict[str, str]] = field(default_factory=dict)
    controls: dict[str, Any] = field(default_factory=dict)
    options: dict[str, dict[str, Any]] = field(default_factory=dict)
    use: dict[str, dict[str, bool]] = field(default_factory=dict)
    known: dict[str, dict[str, float]] = field(default_factory=dict)
    released: dict[str, list[str]] = field(default_factory=dict)
    jobs: list[FieldJob] = field(default_factory=list)
    results: Path | None = None

    @property
    def job(self) -> FieldJob | None:
        """The job of field files that is chosen, which is the first."""
        return self.jobs[0] if self.jobs else None

    def choose_job(self, job: FieldJob) -> None:
        """Make this the chosen job, and drop any other that has never had a result."""
        self.jobs[:] = [job, *(other for other in self.jobs if other is not job and other.package)]

    def options_of(self, name: str) -> dict[str, Any]:
        """Return those options of an algorithm that are not the defaults of scripts."""
        settings = COMPUTATIONS[name].settings
        starts = {setting.name: setting.in_dialogs for setting in settings if setting.in_dialogs is not None}
        if name == FIELD_HEIGHTS.id and self.job:
            return starts | self.job.options
        options = starts | self.options.get(name, {})
        if name not in _LEVELLING:
            return options
        return _without_limits(options) | self._levelling_limits()

    def _levelling_limits(self) -> dict[str, Any]:
        """Return the order and tolerance of the first levelling step that has any stored."""
        for step in _LEVELLING:
            stored = self.options.get(step, {})
            if limits := {key: stored[key] for key in _LIMITS if key in stored}:
                return limits
        return {}

    def set_options(self, name: str, values: Mapping[str, Any]) -> None:
        """Replace all the options of an algorithm. None stands for the default."""
        if name in _LEVELLING:
            for step in self.options.keys() & _LEVELLING:
                self.options[step] = _without_limits(self.options[step])
        options = {key: value for key, value in values.items() if value is not None}
        if name == FIELD_HEIGHTS.id and self.job:
            self.job.options = options
        else:
            self.options[name] = options

    def text(self, home: Path | None = None) -> str:
        """Return the state as the JSON that the project stores, with paths from its folder `home`."""
        parts = {part: getattr(self, part) for part in (*_FLAT_PARTS, *_NESTED_PARTS, "released")}
        parts["options"] = with_paths(self.options, lambda path: relative(path, home))
        parts["jobs"] = [job.stored(home) for job in self.jobs]
        parts["results"] = self.results and relative(self.results, home)
        return json.dumps({"version": VERSION, **parts})

    def load(self, text: str, home: Path | None = None) -> None:
        """Read the state from its JSON, of any version. Its paths lead from the folder `home`.

        If that is damaged, stay empty and raise ValueError.
        """
        self.clear()
        try:
            self._read(json.loads(text or "{}"), home)
        except (ValueError, TypeError, AttributeError, KeyError) as error:
            self.clear()
            raise ValueError("The settings cannot be read.") from error

    def _read(self, stored: Mapping[str, Any], home: Path | None) -> None:
        for part in _FLAT_PARTS:
            getattr(self, part).update(stored.get(part, {}))
        for part in _NESTED_PARTS:
            getattr(self, part).update({key: dict(entry) for key, entry in stored.get(part, {}).items()})
        self.released.update({key: list(names) for key, names in stored.get("released", {}).items()})
        self.options.update(with_paths(self.options, lambda path: absolute(str(path), home)))
        self.jobs += [FieldJob.of_stored(job, home) for job in stored.get("jobs", [])]
        self.results = absolute(stored["results"], home) if stored.get("results") else None
        if "options" not in stored:
            self._take_method_of_version_1()
        if stored.get("version", VERSION) < 3:
            for name, earlier in _EARLIER_OPTIONS.items():
                self.options[name] = earlier | self.options.get(name, {})

    def clear(self) -> None:
        for part in (*_FLAT_PARTS, *_NESTED_PARTS, "released", "jobs"):
            getattr(self, part).clear()
        self.results = None

    def _take_method_of_version_1(self) -> None:
        """Take over the one option that version 1 stored: the main choice of the chosen computation."""
        computation = COMPUTATIONS.get(str(self.controls.get("compute.ALGORITHM")))
        choice = computation and main_choice(computation)
        method = self.controls.get("compute.METHOD")
        if computation and choice and method in choice.options:
            self.options[computation.id] = {choice.name: method}

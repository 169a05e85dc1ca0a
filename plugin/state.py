"""Everything that the panel keeps with the project."""

from __future__ import annotations

import json
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, fields
from typing import Any

from ..computations.framework.declaration import Declaration
from ..computations.framework.parameters import Choice
from ..computations.networks.error_limits import SD_FLOOR
from ..computations.registry import COMPUTATIONS

VERSION = 2
ENTRY = "plumbline", "dock"
# Where the panel starts with another choice than the toolbox, whose defaults must stay.
_NETWORK_OPTIONS = {"REFRACTION": "mixed", SD_FLOOR.name: SD_FLOOR.in_dialogs}
_STARTING_OPTIONS = {"heightnetwork": _NETWORK_OPTIONS, "preanalysis": _NETWORK_OPTIONS}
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

    def options_of(self, name: str) -> dict[str, Any]:
        """Return those options of an algorithm that are not the toolbox's defaults."""
        options = _STARTING_OPTIONS.get(name, {}) | self.options.get(name, {})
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
        self.options[name] = {key: value for key, value in values.items() if value is not None}

    def text(self) -> str:
        """Return the state as the JSON that the project stores."""
        return json.dumps({"version": VERSION, **asdict(self)})

    def load(self, text: str) -> None:
        """Read the state from its JSON, of any version.

        If that is damaged, stay empty and raise ValueError.
        """
        self.clear()
        try:
            stored = json.loads(text or "{}")
            for part in (part.name for part in fields(self)):
                entries = dict(stored.get(part, {}))
                is_flat = part in ("layers", "controls")
                getattr(self, part).update(
                    entries if is_flat else {key: dict(entry) for key, entry in entries.items()}
                )
        except (ValueError, TypeError, AttributeError) as error:
            self.clear()
            raise ValueError("The settings cannot be read.") from error
        if "options" not in stored:
            self._take_method_of_version_1()

    def clear(self) -> None:
        for part in fields(self):
            getattr(self, part.name).clear()

    def _take_method_of_version_1(self) -> None:
        """Take over the one option that version 1 stored: the main choice of the chosen computation."""
        computation = COMPUTATIONS.get(str(self.controls.get("compute.ALGORITHM")))
        choice = computation and main_choice(computation)
        method = self.controls.get("compute.METHOD")
        if computation and choice and method in choice.options:
            self.options[computation.id] = {choice.name: method}

"""Translates the labels of charts, in whatever way the program around them offers."""

from __future__ import annotations

from collections.abc import Callable

_translators: list[Callable[[str], str]] = []


def translate_with(translator: Callable[[str], str]) -> None:
    """Make `tr` use this translator from now on."""
    _translators[:] = [translator]


def tr(text: str) -> str:
    """Translate a label, or return it as it is if no translator is set."""
    return _translators[0](text) if _translators else text

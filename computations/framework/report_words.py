"""Puts the names that scripts use into the words that the dialogs show."""

from __future__ import annotations

import re
from dataclasses import replace

from ...tables.model.findings import Finding
from .declaration import Declaration
from .parameters import Choice

# What is in quotes is the user's own, and stays.
_CODE = re.compile(r"(?<!\w)'[^']*'|\b(?P<name>[A-Z][A-Z0-9_]{2,})(?:(?P<link>=| to )(?P<option>\w+))?\b")
_ALSO_WORDS = ("DEM", "CRS")


class Wording:
    def __init__(self, declaration: Declaration) -> None:
        parameters = (*declaration.settings, *declaration.field_choices)
        self._labels = {each.name: each.label for each in parameters}
        self._labels.update({each.name: each.label for each in declaration.outputs})
        self._choices = {each.name: each for each in parameters if isinstance(each, Choice)}
        self._tables = [each.name for each in declaration.tables]

    def __call__(self, text: str) -> str:
        return _CODE.sub(self._in_words, text)

    def _in_words(self, match: re.Match[str]) -> str:
        name, option = match["name"], match["option"]
        if name not in self._labels or name in _ALSO_WORDS:
            return match.group()
        label = f"“{self._labels[name]}”"
        if option is None:
            return label
        link = ": " if match["link"] == "=" else match["link"]
        if name in self._choices and option in self._choices[name].options:
            return f"{label}{link}“{self._choices[name].words_for(option)}”"
        return f"{label}{link}{option}"

    def of_finding(self, finding: Finding) -> Finding:
        """Its text stays, since a station that it names might be called as a parameter is."""
        subject = self._labels.get(finding.subject, finding.subject)
        for name in self._tables:
            subject = subject.replace(f"' ({name})", "'", 1)
        return replace(finding, subject=subject, remedy=self(finding.remedy))

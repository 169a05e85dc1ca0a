"""Puts the names that scripts use into the words that the dialogs show."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import replace

from ...tables.model.findings import Finding
from .declaration import Declaration
from .parameters import Choice

# What is in quotes is the user's own, and stays.
_CODE = re.compile(
    r"(?<!\w)'[^']*'|\b(?P<name>[A-Z][A-Z0-9_]{2,})(?:(?P<link>=| to )(?P<option>'\w+'|\w+))?(?!\w)"
)
_ALSO_WORDS = ("DEM", "CRS")


class Wording:
    """Rewrites a text, with the dialog's labels in place of the names of parameters, options and outputs.

    `as_shown` gives a label as the reader sees it, such as in another language.
    """

    def __init__(self, declaration: Declaration, as_shown: Callable[[str], str] = str) -> None:
        self._as_shown = as_shown
        parameters = (*declaration.settings, *declaration.field_choices)
        self._labels = {parameter.name: as_shown(parameter.label) for parameter in parameters}
        self._labels.update({output.name: as_shown(output.label) for output in declaration.outputs})
        self._choices = {
            parameter.name: parameter for parameter in parameters if isinstance(parameter, Choice)
        }
        self._tables = [table.name for table in declaration.tables]

    def __call__(self, text: str) -> str:
        return _CODE.sub(self._in_words, text)

    def _in_words(self, match: re.Match[str]) -> str:
        """Replace one name, and any option after it, by its words. Anything unknown stays as it is."""
        name, option = match["name"], match["option"]
        if name not in self._labels or name in _ALSO_WORDS:
            return match.group() if option is None else f"{name}{match['link']}{self(option)}"
        label = f"“{self._labels[name]}”"
        if option is None:
            return label
        link = ": " if match["link"] == "=" else match["link"]
        code = option.strip("'")
        if name in self._choices and code in self._choices[name].options:
            return f"{label}{link}“{self._as_shown(self._choices[name].words_for(code))}”"
        return f"{label}{link}{option}"

    def of_finding(self, finding: Finding) -> Finding:
        """Reword a finding's subject and remedy.

        Its text stays, since a station that it names might be called as a parameter is.
        """
        subject = self._labels.get(finding.subject, finding.subject)
        for name in self._tables:
            subject = subject.replace(f"' ({name})", "'", 1)
        return replace(finding, subject=subject, remedy=self(finding.remedy))

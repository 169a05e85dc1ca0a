"""Ids for the points that have the name of another."""

from __future__ import annotations

from collections.abc import Iterable


class Ids:
    """Makes ids such as 7/2 that are none of the `names` in the files. `made` has the name behind each."""

    def __init__(self, names: Iterable[str]) -> None:
        self._in_use = set(names)
        self._uses: dict[str, int] = {}
        self.made: dict[str, str] = {}

    def another(self, name: str) -> str:
        """Return the id of one more point that is called `name`."""
        use = self._uses.get(name, 1) + 1
        while f"{name}/{use}" in self._in_use:
            use += 1
        self._uses[name] = use
        self.made[f"{name}/{use}"] = name
        return f"{name}/{use}"

"""One declaration yields a column's field parameter, output field, help and reference entry."""

from __future__ import annotations

import re
from dataclasses import dataclass
from functools import cached_property, lru_cache

from ...fieldfiles.text.values import IN_BRACKETS, header_key, header_unit, tidy
from .translations import TRANSLATIONS
from .units import ANGLE, SMALL_ANGLE, unit_named

__all__ = ["ANGLE", "SMALL_ANGLE", "Column"]
_LAST_WORDS = (
    re.compile(r"(.+)[\s_](?:in|en|w|в)[\s_]+(.+)", re.I),
    re.compile(r"(.+?)[\W_]+((?:us|intl?)[\W_]*[a-z]+)", re.I),
    re.compile(r"(.+)[\s_/,，]+([^\s_/,，]+)"),
    re.compile(r"(.*?[\u4e00-\u9fff])([a-z]+|[毫厘千]?米|公里)", re.I),  # Chinese has no spaces
)
# After a comma or a slash, a short word in another script is a unit, even if it is an unknown one.
_FOREIGN_UNIT = re.compile(r"(.+)[,，/]\s*([^\x00-\u024f]{1,4})\.?")


@dataclass(frozen=True)
class Column:
    """The declaration of a column that is read or written.

    `aliases` are other names under which it is found, separated by spaces, the likeliest first. Its
    `translations` follow them.

    `copy_of` names the input column whose values this result keeps. A column that `is_on_grid` has the unit
    of the CRS, unless its header states a length. One that `points_north` takes the hemispheres N and S.

    `heading` stands over it in a report, where its `meaning` is too long for that. A length that `is_small`,
    such as an error or a residual, is shown in millimetres in the panel.
    """

    name: str
    meaning: str
    unit: str = ""
    kind: type = float
    aliases: str = ""
    copy_of: str = ""
    is_on_grid: bool = False
    points_north: bool = False
    heading: str = ""
    is_small: bool = False

    @property
    def translations(self) -> list[str]:
        """Return its usual names in other languages than English and German."""
        return TRANSLATIONS.get(self.name, "").split()

    @cached_property
    def keys(self) -> tuple[str, ...]:
        """Return the header keys of its name and aliases, the likeliest first."""
        return tuple(header_key(name) for name in (self.name, *self.aliases.split(), *self.translations))

    @property
    def caption(self) -> str:
        return f"{self.meaning} [{self.unit}]" if self.unit else self.meaning

    def find(self, names: list[str]) -> list[int]:
        """Return the indices of the `names` that match its likeliest spelling. A unit may follow a name."""
        whole = list(map(_key_of, names))
        stems = [self.split(name)[0] for name in names]
        for key in self.keys:
            for name_keys in (whole, stems):
                if key in name_keys:
                    return [index for index, name_key in enumerate(name_keys) if name_key == key]
        return []

    def split(self, name: str) -> tuple[str, str]:
        """Return a header's key and its unit, which is in brackets or the last word, as in 'Elevation ft'."""
        if _key_of(name) in self.keys:
            return _key_of(name), header_unit(name)
        return split_header(name, "m" if self.is_on_grid else self.unit)


_key_of = lru_cache(maxsize=4096)(header_key)


@lru_cache(maxsize=4096)
def split_header(name: str, declared: str) -> tuple[str, str]:
    """Split a header into key and unit. A last word is a unit only if it fits the `declared` one."""
    if not header_unit(name):
        for pattern in _LAST_WORDS:
            match = pattern.fullmatch(tidy(name))
            if match and unit_named(match[2], declared):
                return header_key(match[1]), match[2].lower()
        for match in re.finditer(IN_BRACKETS, name):
            if unit_named(match[1], declared):
                return header_key(name.replace(match[0], "")), match[1].strip().lower()
        if declared and (match := _FOREIGN_UNIT.fullmatch(tidy(name))):
            return header_key(match[1]), match[2].lower()
    return header_key(name), header_unit(name)


def is_in_millimetres(name: str) -> bool:
    """Return whether a header states millimetres."""
    _, text = split_header(name, "m")
    unit = unit_named(text.removeprefix("in "), "m")
    return unit is not None and unit.name == "mm"

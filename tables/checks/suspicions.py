"""Once a run has read a table: the account of that, and warnings where the table suggests otherwise."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from difflib import get_close_matches

import numpy as np

from ...fieldfiles.text.values import header_key
from ...geodesy.arrays import Array
from ...geodesy.errors import listing
from ..model import columns
from ..model.column import Column
from ..model.fields import Field
from ..model.findings import Findings
from ..model.input_table import InputTable
from ..model.reading import Account
from ..model.texts import as_numbers
from ..model.units import is_feet, unit_named

_KEY_COLUMNS = ("fid", "ogc_fid", "objectid", "gid")
_LONGEST_SHORT_ALIAS = 2
_HIGHEST_SETUP = 20  # in metres or feet
_HIGHEST_TOWER = 60  # metres
_SAME_HEIGHT = 0.05  # metres, which are worth 0.015 mGal
_MARK_HEIGHTS = (columns.INST_H, columns.TARGET_H)
# Parts of names that point to a role, in English and German.
_HINTS = {
    "inst_h": r"inst|stand|setup|tripod|kipp|station|occ|^(hi|ih)(in)?[mc]?m?$",
    "target_h": r"targ|tgt|prism|refl|rod|pole|ziel|signal|staff|antenn|^(ht|th|hr|zh)(in)?[mc]?m?$",
    "height": r"height|hgt|hoehe|elev|^alt|kote|^rl$|level$|nhn|ortho|masl|"
    r"^[hz](adj|ortho|level|ell|normal|\d+)$",
    "zenith": r"zeni|vert.*(ang|read|circ|winkel|kreis)",
    "slope_dist": r"dist|slope|strecke|entfernung|^s?d$|^s$",
    "gravity": r"grav|schwere",
    "fixed": r"fix|control|known|held|^fest",
    "sd_zenith": r"(sd|sig|std|err|acc).*(z|ang)|(zen|ang).*(sd|sig|std|err|acc)",
    "sd_dh": r"^sd|sigma|std|err|accur",
    "length": r"len|laenge|dist|^km$|^l$",
    "use": r"^(used|active|enabled?|include|exclude|skip|reject|ignore|disabled?)",
}
# A role is not missed if one of these others was read.
_ALTERNATIVES = {
    "slope_dist": ("horiz_dist", "grid_dist"),
    "horiz_dist": ("slope_dist", "grid_dist"),
    "grid_dist": ("slope_dist", "horiz_dist"),
    "length": ("sd_dh", "weight"),
    "sd_dh": ("weight",),
    "lon": ("easting",),
    "lat": ("northing",),
}
# The least and the most that such errors usually are, in metres or the small unit of angles.
_USUAL_ERRORS = {
    "sd_dh": (3e-6, 0.25),
    "sd_dist": (3e-6, 0.25),
    "sd_height": (3e-6, 1.5),
    "sd_zenith": (0.01, 500),
    "sd_dir": (0.01, 500),
}
_LONGEST_IN_KILOMETRES = 20


@dataclass(frozen=True)
class Review:
    """`known` are the header keys of all columns that Plumbline reads or writes anywhere."""

    table: InputTable
    known: Collection[str]
    findings: Findings

    def account(self) -> Account:
        table, reading = self.table, self.table.reading
        order = [each.name for each in table.declared]
        roles = sorted(
            reading.roles.values(), key=lambda role: [*order, role.column.name].index(role.column.name)
        )
        unused = tuple(each.name for each in self._unused())
        assumptions = tuple(reading.assumptions.values())
        return Account(table.title, table.parameter, len(table), tuple(roles), unused, assumptions)

    def warn(self) -> None:
        reading = self.table.reading
        for column in list(reading.lacking.values()):
            if not any(each in reading.roles for each in (column.name, *_ALTERNATIVES.get(column.name, ()))):
                self._check_lacking(column)
        for role in list(reading.roles.values()):
            if len(header_key(role.source)) <= _LONGEST_SHORT_ALIAS and role.source != role.column.name:
                self._check_short_alias(role.column, role.source)
            if role.column.name in _USUAL_ERRORS and role.source in self.table.names:
                self._check_errors(role.column)
        for column in _MARK_HEIGHTS:
            self._check_gaps(column)
        self._check_tripods()
        self._check_adjusted_heights()
        self._check_kilometres()
        self._check_feet()

    def _unused(self) -> Iterator[Field]:
        used = {role.source for role in self.table.reading.roles.values()}
        for field in self.table.data.fields:
            if field.name not in used and field.name.lower() not in _KEY_COLUMNS and not field.empty.all():
                yield field

    def _likely(self, column: Column) -> list[str]:
        """The unused columns that could be meant for this one."""
        is_height_from_dem = column is columns.HEIGHT and column.name in self.table.reading.assumptions
        strangers = [each for each in self._unused() if not self._is_declared(each)]
        if not (is_height_from_dem or column is columns.SLOPE_DIST):
            strangers = [each for each in strangers if header_key(each.name) not in self.known]
        if column.kind is float and column is not columns.ZENITH:
            strangers = [each for each in strangers if as_numbers(each) is not None]
        if column in _MARK_HEIGHTS:
            return _likely_mark_heights(column, strangers)
        return [each.name for each in strangers if _resembles(column, each.name, self.known)]

    def _is_declared(self, field: Field) -> bool:
        return any(each.find([field.name]) for each in self.table.declared)

    def _choose(self, column: Column) -> str:
        chooser = self.table.choosers.get(column.name)
        return f"If it is meant, choose it with {chooser}, or call it '{column.name}'." if chooser else ""

    def _check_lacking(self, column: Column) -> None:
        if likely := self._likely(column):
            assumed = self.table.reading.assumptions.get(column.name)
            consequence = f", so it is taken as {assumed.value}" if assumed else ""
            names = listing(f"'{name}'" for name in likely)
            problem = f"there is no column '{column.name}'{consequence}, while {names} is not used"
            self.findings.warn(self.table.where(), problem, self._choose(column), code="likely_column_unused")

    def _check_short_alias(self, column: Column, source: str) -> None:
        is_open = column in (columns.HEIGHT, columns.ZENITH) and not self.table.chosen.get(column.name)
        if is_open and (likely := self._likely(column)):
            problem = f"it is taken as '{column.name}', while '{likely[0]}' is not used"
            self.findings.warn(
                self.table.where(column=source), problem, self._choose(column), code="short_name_doubtful"
            )

    def _check_gaps(self, column: Column) -> None:
        """An empty cell among heights that are not zero was probably forgotten."""
        reading = self.table.reading
        if column.name not in reading.roles or column.name not in reading.assumptions:
            return
        heights = self.table.quietly().numbers(column)
        is_empty = np.isnan(heights) & _has_reading(self.table)
        if is_empty.any() and np.nan_to_num(heights).any():
            problem = f"it is empty, so it is taken as {reading.assumptions[column.name].value}"
            self.findings.warn(
                self.table.where(np.flatnonzero(is_empty), column),
                problem,
                "Fill it in.",
                code="mark_height_empty",
            )

    def _used_numbers(self, column: Column) -> Array:
        table = self.table.quietly()
        numbers = table.take(np.flatnonzero(table.flags(columns.USE) != 0)).numbers(column)
        return numbers[numbers > 0]

    def _check_errors(self, column: Column) -> None:
        errors = self._used_numbers(column)
        least, most = _USUAL_ERRORS[column.name]
        if len(errors) and not least < np.median(errors) < most and not self.table.header_unit(column):
            unit = self.table.reading.roles[column.name].unit
            size = "large" if np.median(errors) >= most else "small"
            example = "mm" if column.unit == "m" else "gon"
            self.findings.warn(
                self.table.where(column=column),
                f"read in {unit}, these errors are unusually {size}, perhaps by a factor of a thousand",
                f"State their unit in the header, as in '{column.name} [{example}]'.",
                code="error_unit_doubtful",
            )

    def _check_tripods(self) -> None:
        role = self.table.reading.roles.get(columns.INST_H.name)
        if role is not None and role.is_undeclared:
            heights = self._used_numbers(role.column)
            if len(heights) and heights.min() > _HIGHEST_TOWER:
                problem = f"every instrument stands over {_HIGHEST_TOWER} m above its mark"
                remedy = "State the unit in the header, as in 'inst_h [cm]'."
                self.findings.warn(
                    self.table.where(column=role.column),
                    problem,
                    remedy,
                    code="instrument_height_unit_doubtful",
                )

    def _check_adjusted_heights(self) -> None:
        """Gravity needs the best height, and an adjustment leaves the rough one in its place."""
        table = self.table.quietly()
        is_for_gravity = columns.GRAVITY in table.declared and columns.H_ADJ.name not in table.rewritten
        if is_for_gravity and columns.HEIGHT.name in self.table.reading.roles and table.has(columns.H_ADJ):
            apart = np.abs(table.numbers(columns.H_ADJ) - table.numbers(columns.HEIGHT))
            if len(rows := np.flatnonzero(apart > _SAME_HEIGHT)) and not table.chosen.get(
                columns.HEIGHT.name
            ):
                problem = f"it is used, though 'h_adj' differs from it by up to {apart[rows].max():.2f} m"
                self.findings.warn(
                    table.where(rows, columns.HEIGHT),
                    problem,
                    "HEIGHT_FIELD chooses either.",
                    code="adjusted_height_unused",
                )

    def check_axes(self) -> None:
        """For a run that a mirrored grid would mislead. Who writes Y before X usually means east by it."""
        roles = self.table.reading.roles
        sources = [roles[name].source for name in ("northing", "easting") if name in roles]
        is_y_first = list(map(header_key, sources)) == ["y", "x"] and sources == [
            n for n in self.table.names if n in sources
        ]
        if is_y_first and not self.table.crs and not self.table.chosen.get("easting"):
            remedy = "If Y is east, choose the two with EASTING_FIELD and NORTHING_FIELD."
            self.findings.warn(
                self.table.where(),
                "X is taken as east, though Y comes first",
                remedy,
                code="axis_order_doubtful",
            )

    def _check_kilometres(self) -> None:
        role = self.table.reading.roles.get(columns.LENGTH.name)
        if role is not None and role.is_undeclared:
            lengths = self._used_numbers(role.column)
            if len(lengths) and lengths.max() < _LONGEST_IN_KILOMETRES * self.table.length_unit:
                unit = "feet" if is_feet(self.table.length_unit) else "metres"
                remedy = "If they are km, call the column 'length [km]'."
                self.findings.warn(
                    self.table.where(column=role.column),
                    f"lengths are read as {unit}",
                    remedy,
                    code="length_unit_doubtful",
                )

    def _check_feet(self) -> None:
        roles = self.table.reading.roles.values()
        in_feet = [each for each in roles if (unit := unit_named(each.unit, "m")) and is_feet(unit.size)]
        if not in_feet or is_feet(self.table.length_unit):
            return
        undeclared = listing(f"'{each.source}'" for each in roles if each.is_undeclared)
        problem = (
            f"'{in_feet[0].source}' is in feet, but the results and any lengths without a unit are metres"
        )
        tell = (
            self.findings.warn
            if undeclared or any(each.column.is_on_grid for each in in_feet)
            else self.findings.info
        )
        examples = f", such as {undeclared}" if undeclared else ""
        tell(
            self.table.where(),
            problem + examples,
            "For a job in feet, set LENGTH_UNIT.",
            code="feet_beside_metres",
        )


def _has_reading(table: InputTable) -> Array:
    """The rows in which the heights above the marks can matter."""
    fields = [table.find(each) for each in (columns.ZENITH, columns.SLOPE_DIST) if each in table.declared]
    filled = [~each.empty for each in fields if each is not None]
    is_used = table.quietly().flags(columns.USE) != 0
    return is_used & np.logical_or.reduce(filled) if filled else is_used


def _resembles(column: Column, name: str, known: Collection[str]) -> bool:
    key = header_key(name)
    if key in known and column is columns.SLOPE_DIST:
        return key in columns.LENGTH.keys
    if re.search(_HINTS.get(column.name, "$^"), key):
        return True
    return bool(get_close_matches(key, [each for each in column.keys if len(each) > 4], cutoff=0.85))


def _likely_mark_heights(column: Column, fields: list[Field]) -> list[str]:
    """Any small numbers could be, unless they are whole. A name that points to either height settles it."""
    (other,) = (each for each in _MARK_HEIGHTS if each is not column)
    named, plausible = [], []
    for field in fields:
        numbers = as_numbers(field)
        if numbers is None or not np.nan_to_num(numbers).any():
            continue
        key = header_key(field.name)
        is_small = np.nanmedian(np.abs(numbers)) <= _HIGHEST_SETUP
        says_height = re.search(r"h(eight|t|oehe)|^h|^[itz]h", key) is not None
        if _resembles(column, field.name, ()) and (is_small or says_height):
            named.append(field.name)
        elif is_small and not re.search(_HINTS[other.name], key) and (says_height or (numbers % 1 > 0).any()):
            plausible.append(field.name)
    return named or plausible

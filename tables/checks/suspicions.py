"""Once a run has read a table: the account of that, and warnings where the table suggests otherwise."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from difflib import get_close_matches

import numpy as np

from ...fieldfiles.text.values import header_key, header_unit
from ...geodesy.arrays import Array
from ...geodesy.errors import listing
from ..model import columns
from ..model.column import Column
from ..model.fields import Field
from ..model.findings import Findings
from ..model.input_table import InputTable
from ..model.reading import Account
from ..model.texts import sampled_numbers
from ..model.units import is_feet, is_unit, unit_named
from .doubts import Doubts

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
_SHORTEST_SECTION = 3  # metres; a level cannot focus on two staves that are closer together
# What else a field book notes in small numbers.
_OTHER_NOTES = re.compile(
    r"wind|vent|viento|wiatr|ветер|风|speed|temp|cloud|wolk|rain|regen|snow|schnee|weather|wetter|visib|"
    r"batter|volt|dop$|ppm|durat|dauer|hours|version"
)


@dataclass(frozen=True)
class Review:
    """Looks back on how a run read one table.

    `known` are the header keys of all columns that Plumbline reads or writes anywhere. `results` are the
    table's columns that an earlier run wrote.
    """

    table: InputTable
    known: Collection[str]
    findings: Findings
    results: Collection[str] = ()

    @property
    def _doubts(self) -> Doubts:
        return Doubts(self.table, self.findings, self.results)

    def account(self) -> Account:
        """Return the account of which columns were read, which were not, and what was assumed."""
        table, reading = self.table, self.table.reading
        order = [column.name for column in table.declared]
        roles = sorted(
            reading.roles.values(), key=lambda role: [*order, role.column.name].index(role.column.name)
        )
        unused = tuple(field.name for field in self._unused())
        assumptions = tuple(reading.assumptions.values())
        empty = tuple(field.name for _, field in self._doubts.empty_columns())
        return Account(table.title, table.parameter, len(table), tuple(roles), unused, assumptions, empty)

    def warn(self) -> None:
        """Warn wherever the table suggests that a column or a unit was misread."""
        reading = self.table.reading
        for column in list(reading.lacking.values()):
            if not any(name in reading.roles for name in (column.name, *_ALTERNATIVES.get(column.name, ()))):
                self._check_lacking(column)
        for role in list(reading.roles.values()):
            if len(header_key(role.source)) <= _LONGEST_SHORT_ALIAS and role.source != role.column.name:
                self._check_short_alias(role.column, role.source)
            if role.column.name in _USUAL_ERRORS and role.source in self.table.names:
                self._check_errors(role.column)
        self._doubts.check(list(self._unused()))
        for column in _MARK_HEIGHTS:
            self._check_gaps(column)
        self._check_tripods()
        self._check_adjusted_heights()
        self._check_kilometres()
        self._check_feet()

    def _unused(self) -> Iterator[Field]:
        """Yield the fields that hold values but were not read, other than a database's keys."""
        used = {name for role in self.table.reading.roles.values() for name in (role.source, role.replaces)}
        for field in self.table.data.fields:
            if field.name not in used and field.name.lower() not in _KEY_COLUMNS and not field.empty.all():
                yield field

    def _candidates(self, column: Column) -> list[str]:
        """Return the names of the unused columns that could be meant for this one."""
        is_height_from_dem = column is columns.HEIGHT and column.name in self.table.reading.assumptions
        unused = [field for field in self._unused() if not self._is_declared(field)]
        if not (is_height_from_dem or column is columns.SLOPE_DIST):
            unused = [field for field in unused if header_key(field.name) not in self.known]
        if column.kind is float and column is not columns.ZENITH:
            unused = [field for field in unused if sampled_numbers(field) is not None]
        if column in _MARK_HEIGHTS:
            return _likely_mark_heights(column, unused)
        return [field.name for field in unused if _resembles(column, field.name, self.known)]

    def _is_declared(self, field: Field) -> bool:
        return any(column.find([field.name]) for column in self.table.declared)

    def _how_to_choose(self, column: Column) -> str:
        """Return the advice on choosing a field for this column, or "" if no parameter does that."""
        chooser = self.table.choosers.get(column.name)
        return f"If it is meant, choose it with {chooser}, or call it '{column.name}'." if chooser else ""

    def _check_lacking(self, column: Column) -> None:
        """Warn if a column is missing while an unused one looks as if it were meant for it."""
        if likely := self._candidates(column):
            assumed = self.table.reading.assumptions.get(column.name)
            consequence = f", so it is taken as {assumed.value}" if assumed else ""
            names = listing(f"'{name}'" for name in likely)
            problem = f"there is no column '{column.name}'{consequence}, while {names} is not used"
            self.findings.warn(
                self.table.where(), problem, self._how_to_choose(column), code="likely_column_unused"
            )

    def _check_short_alias(self, column: Column, source: str) -> None:
        """Warn if a short name such as Z was taken as the height or zenith, beside another candidate."""
        is_open = column in (columns.HEIGHT, columns.ZENITH) and not self.table.chosen.get(column.name)
        if is_open and (likely := self._candidates(column)):
            problem = f"it is taken as '{column.name}', while '{likely[0]}' is not used"
            self.findings.warn(
                self.table.where(column=source),
                problem,
                self._how_to_choose(column),
                code="short_name_doubtful",
            )

    def _check_gaps(self, column: Column) -> None:
        """Warn of empty cells among instrument or target heights that are not all zero."""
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
        """Return the column's positive values in the rows that are in use."""
        table = self.table.quietly()
        numbers = table.take(np.flatnonzero(table.flags(columns.USE) != 0)).numbers(column)
        return numbers[numbers > 0]

    def _check_errors(self, column: Column) -> None:
        """Warn of standard deviations whose size suggests another unit than the one assumed."""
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
        """Warn if all instrument heights are too large to be in the unit assumed."""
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
        """Warn if gravity is computed with the rough heights although the table has adjusted ones."""
        table = self.table.quietly()
        is_for_gravity = columns.GRAVITY in table.declared and columns.H_ADJ.name not in table.rewritten
        if is_for_gravity and columns.HEIGHT.name in self.table.reading.roles and table.has(columns.H_ADJ):
            apart = np.abs(table.numbers(columns.H_ADJ) - table.numbers(columns.HEIGHT))
            rows = np.flatnonzero(apart > _SAME_HEIGHT)
            if len(rows) and not table.chosen.get(columns.HEIGHT.name):
                problem = f"it is used, though 'h_adj' differs from it by up to {apart[rows].max():.2f} m"
                self.findings.warn(
                    table.where(rows, columns.HEIGHT),
                    problem,
                    "HEIGHT_FIELD chooses either.",
                    code="adjusted_height_unused",
                )

    def check_axes(self) -> None:
        """Warn if Y stands before X on a local grid, since surveyors who write that usually mean east by Y.

        This is for runs that a mirrored grid would mislead.
        """
        roles = self.table.reading.roles
        sources = [roles[name].source for name in ("northing", "easting") if name in roles]
        in_table_order = [name for name in self.table.names if name in sources]
        is_y_first = list(map(header_key, sources)) == ["y", "x"] and sources == in_table_order
        if is_y_first and not self.table.crs and not self.table.chosen.get("easting"):
            remedy = "If Y is east, choose the two with EASTING_FIELD and NORTHING_FIELD."
            self.findings.warn(
                self.table.where(),
                "X is taken as east, though Y comes first",
                remedy,
                code="axis_order_doubtful",
            )

    def _check_kilometres(self) -> None:
        """Warn if the lengths look like kilometres: too short to be levelled, or less than the rise."""
        role = self.table.reading.roles.get(columns.LENGTH.name)
        if role is not None and role.is_undeclared:
            lengths = self._used_numbers(role.column)
            if not len(lengths) or lengths.max() >= _LONGEST_IN_KILOMETRES * self.table.length_unit:
                return
            table = self.table.quietly()
            in_use = table.take(np.flatnonzero(table.flags(columns.USE) != 0))
            is_steep = np.abs(in_use.numbers(columns.DH)) > in_use.numbers(role.column)
            if np.median(lengths) < _SHORTEST_SECTION or is_steep.any():
                unit = "feet" if is_feet(self.table.length_unit) else "metres"
                remedy = "If they are km, call the column 'length [km]'."
                self.findings.warn(
                    self.table.where(column=role.column),
                    f"lengths are read as {unit}",
                    remedy,
                    code="length_unit_doubtful",
                )

    def _check_feet(self) -> None:
        """Tell the user if a column is in feet while the job is in metres, unless the CRS has shown that."""
        if any(finding.code == "crs_in_feet" for finding in self.findings):
            return
        roles = self.table.reading.roles.values()
        in_feet = [role for role in roles if (unit := unit_named(role.unit, "m")) and is_feet(unit.size)]
        if not in_feet or is_feet(self.table.length_unit):
            return
        undeclared = listing(f"'{role.source}'" for role in roles if role.is_undeclared)
        problem = (
            f"'{in_feet[0].source}' is in feet, but the results and any lengths without a unit are metres"
        )
        may_be_misread = bool(undeclared) or any(role.column.is_on_grid for role in in_feet)
        tell = self.findings.warn if may_be_misread else self.findings.info
        examples = f", such as {undeclared}" if undeclared else ""
        tell(
            self.table.where(),
            problem + examples,
            "For a job in feet, set LENGTH_UNIT.",
            code="feet_beside_metres",
        )


def _has_reading(table: InputTable) -> Array:
    """Return a mask of the used rows with a reading, in which the heights above the marks can matter."""
    fields = [
        table.find(column) for column in (columns.ZENITH, columns.SLOPE_DIST) if column in table.declared
    ]
    filled = [~field.empty for field in fields if field is not None]
    is_used = table.quietly().flags(columns.USE) != 0
    if not filled:
        return is_used
    return is_used & np.logical_or.reduce(filled)


def _resembles(column: Column, name: str, known: Collection[str]) -> bool:
    """Return whether a header hints at the column, or is a misspelling of one of its names."""
    key = header_key(name)
    if key in known and column is columns.SLOPE_DIST:
        return key in columns.LENGTH.keys
    if re.search(_HINTS.get(column.name, "$^"), key):
        return True
    return bool(
        get_close_matches(key, [spelling for spelling in column.keys if len(spelling) > 4], cutoff=0.85)
    )


def _likely_mark_heights(column: Column, fields: list[Field]) -> list[str]:
    """Return the names of the fields that could hold the instrument or the target height.

    Any small numbers could, unless they are whole, or their name or unit says otherwise. A name that points
    to either height settles it.
    """
    (other,) = (height for height in _MARK_HEIGHTS if height is not column)
    named, plausible = [], []
    for field in fields:
        numbers = sampled_numbers(field)
        if numbers is None or not np.nan_to_num(numbers).any():
            continue
        key = header_key(field.name)
        unit = header_unit(field.name)
        is_other_quantity = (is_unit(unit) or "/" in unit) and unit_named(unit, "m") is None
        if is_other_quantity or _OTHER_NOTES.search(key):
            continue
        is_small = np.nanmedian(np.abs(numbers)) <= _HIGHEST_SETUP
        says_height = re.search(r"h(eight|t|oehe)|^h|^[itz]h", key) is not None
        if _resembles(column, field.name, ()) and (is_small or says_height):
            named.append(field.name)
        elif is_small and not re.search(_HINTS[other.name], key) and (says_height or (numbers % 1 > 0).any()):
            plausible.append(field.name)
    return named or plausible

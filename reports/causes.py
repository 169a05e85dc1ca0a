"""The named causes of a misfit, kept as data and put into a sentence in the reader's language."""

from __future__ import annotations

from dataclasses import dataclass

from ..geodesy.adjustment.causes import Kind
from ..geodesy.constants import ARCSECOND
from ..geodesy.errors import listing
from .language import tr

_MOST_NAMED = 4
# The warnings that fail a job, which a report shows first.
FAULT_CODES = (
    *(f"cause_{kind.value}" for kind in Kind),
    *("faces_disagree", "round_disagrees", "misclosure_too_large", "global_test_failed"),
)


@dataclass(frozen=True)
class Place:
    """Where a fault stands: in the `records` of a field `file`, else in the `rows` of a `table`.

    `records` are line numbers from 1. `rows` count from 0 in the table that was given for `parameter`.
    """

    table: str = ""
    parameter: str = ""
    rows: tuple[int, ...] = ()
    file: str = ""
    records: tuple[int, ...] = ()

    def __str__(self) -> str:
        if self.records:
            template = tr("File '{}', line {}") if len(self.records) == 1 else tr("File '{}', lines {}")
            return template.format(self.file or self.table, listing(self.records, _MOST_NAMED))
        if self.rows:
            template = tr("Layer '{}', row {}") if len(self.rows) == 1 else tr("Layer '{}', rows {}")
            return template.format(self.table, listing((row + 1 for row in self.rows), _MOST_NAMED))
        return tr("The network")


@dataclass(frozen=True)
class Decision:
    """What the user can do about a fault: add that `entry` to that `parameter` of the computation."""

    parameter: str
    entry: str


@dataclass(frozen=True)
class Suspect:
    """One possible cause. `names` are its stations; they, `size`, `sd` and `angle` are as in `Cause`.

    `is_levelled` marks one among levelled differences, and `is_gnss` a known height that is from GNSS.
    `is_target` marks a line whose sights all went one way, as when the height of their target is wrong.
    """

    kind: Kind
    names: tuple[str, ...]
    size: float
    sd: float = float("nan")
    place: Place = Place()
    angle: float = float("nan")
    is_levelled: bool = False
    is_gnss: bool = False
    decision: Decision | None = None
    is_target: bool = False

    def subject(self) -> str:
        """Return the thing that is wrong, in a few words."""
        known_height = tr("the GNSS height of {0}") if self.is_gnss else tr("the known height of {0}")
        line = tr("the target height of {0} → {1}") if self.is_target else tr("the line {0} → {1}")
        subjects = {
            Kind.OBSERVATION: tr("the height difference {0} → {1}"),
            Kind.LINE: line,
            Kind.SETUP: tr("the instrument height at {0}"),
            Kind.SWAP: tr("the names {1} and {2} at {0}"),
            Kind.SIGN: tr("the sign of {0} → {1}"),
            Kind.KNOWN_HEIGHT: known_height,
            Kind.FACE: tr("one face of {0} → {1}"),
            Kind.INDEX: tr("the index error"),
            Kind.TWO_POINTS: tr("the name {0}"),
            Kind.GEOID: tr("the geoid grid"),
        }
        return subjects[self.kind].format(*self.names)

    def text(self, decimal_mark: str = ".") -> str:
        """Return what is wrong and by how much, as a clause without a full stop."""
        is_too_large = (self.size > 0) != self.is_target  # a target height is subtracted
        too_far = tr("{what} is {size} too large") if is_too_large else tr("{what} is {size} too small")
        templates = {
            Kind.SWAP: tr("{what} are swapped, which makes an error of {size}"),
            Kind.SIGN: tr("{what} is wrong, which makes an error of {size}"),
            Kind.FACE: tr("{what} is {size} off"),
            Kind.INDEX: tr("{what} is {angle}″, which makes errors of up to {size}"),
            Kind.TWO_POINTS: tr("{what} stands for two points, {size} apart in height"),
            Kind.GEOID: tr("{what} is off by about ±{size}"),
        }
        if self.kind is Kind.LINE and not self.is_target:
            templates[Kind.LINE] = tr("{what} is {size} off")
        return templates.get(self.kind, too_far).format(
            what=self.subject(),
            size=length_text(self.size, decimal_mark),
            angle=f"{self.angle / ARCSECOND:.1f}".replace(".", decimal_mark),
        )

    def remedy(self) -> str:
        """Return what the user can do about it, in whole sentences."""
        if self.is_levelled and self.kind in (Kind.OBSERVATION, Kind.LINE):
            return tr("Check its readings and the points that the staff stood on, or leave it out.")
        if self.is_gnss:
            return tr("Check the antenna's height.")
        remedies = {
            Kind.OBSERVATION: tr("Check its target height and its readings, or leave it out."),
            Kind.LINE: tr("Check the target, the distance and what the ray passes over, or leave it out."),
            Kind.SETUP: tr(
                "Check it. If it is right, the targets set up there are off by as much the other way."
            ),
            Kind.SWAP: tr("Exchange the two names in these rows."),
            Kind.SIGN: tr("Check which way it was measured, and correct the sign or the order of the names."),
            Kind.KNOWN_HEIGHT: tr("Check the height and the mark, or do not hold it."),
            Kind.FACE: tr("Check the readings of both faces, or leave them out."),
            Kind.INDEX: tr("Read both faces, or correct the zenith distances. A wrong k can look the same."),
            Kind.TWO_POINTS: tr("Give the point in these rows a name of its own."),
            Kind.GEOID: tr("Give that as its error in SD_GEOID, or use a better grid."),
        }
        return remedies[self.kind]


@dataclass(frozen=True)
class Fault:
    """One thing that is wrong with a job: any one of its `rivals`, the likeliest first.

    `deciding` names the two stations whose height difference would tell the rivals apart. It is empty if
    only a further known height would. In a comparison of surveys, `epoch` names the one that has the fault.
    """

    rivals: tuple[Suspect, ...]
    deciding: tuple[str, ...] = ()
    epoch: str = ""

    @property
    def likeliest(self) -> Suspect:
        return self.rivals[0]

    def text(self, decimal_mark: str = ".") -> str:
        """Return the fault as a clause without a full stop."""
        text = self.likeliest.text(decimal_mark)
        others = self.rivals[1:]
        if not others:
            return text
        named = ", ".join(self._label(rival) for rival in others[:_MOST_NAMED])
        if len(others) > _MOST_NAMED:
            named = tr("{} and {} more").format(named, len(others) - _MOST_NAMED)
        return tr("{}, or else the fault lies in {}; the data cannot tell which").format(text, named)

    def _label(self, rival: Suspect) -> str:
        """Return the subject of a rival, with its place if the likeliest has the same subject."""
        subject = rival.subject()
        return f"{subject} ({rival.place})" if subject == self.likeliest.subject() else subject

    def remedy(self) -> str:
        """Return what the user can do about it, in whole sentences."""
        if len(self.rivals) == 1:
            return self.likeliest.remedy()
        if any(set(self.deciding) == set(rival.names) for rival in self.rivals if len(rival.names) == 2):
            return tr("Check each. Measuring {} → {} again would help to decide.").format(*self.deciding)
        if self.deciding:
            return tr("Check each. Measuring {} → {} would help to decide.").format(*self.deciding)
        return tr("Check each. A tie to another known height would help to decide.")

    def sentence(self, decimal_mark: str = ".") -> str:
        """Return the fault as a sentence of its own."""
        text = self.text(decimal_mark)
        return f"{text[0].upper()}{text[1:]}."


def length_text(metres: float, decimal_mark: str = ".") -> str:
    """Return the size of a length with its unit, such as 2.5 mm, 30 mm or 1.377 m."""
    size = abs(metres)
    text = f"{size:.3f} m" if size >= 1 else f"{1000 * size:.{0 if size >= 0.01 else 1}f} mm"
    return text.replace(".", decimal_mark)

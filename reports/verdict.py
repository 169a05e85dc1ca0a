"""In one line: whether a result can be trusted."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from enum import Enum

from .causes import Fault
from .language import tr
from .length_unit import METRES, LengthUnit

_NAMED_POINTS = 3


class DatumKind(str, Enum):
    """What ties a network's heights down."""

    FIXED = "fixed"
    WEIGHTED = "weighted"
    FREE = "free"
    GNSS = "GNSS heights"


class GlobalTest(str, Enum):
    """How the global test of an adjustment came out. An unchecked network has no redundancy."""

    PASSED = "passed"
    ERRORS_TOO_SMALL = "errors too small"
    ERRORS_TOO_LARGE = "errors too large"
    NOT_POSSIBLE = "not possible"
    UNCHECKED = "unchecked"


@dataclass(frozen=True)
class Checks:
    """The datum of an adjustment, the names of its known points, and the results of its tests.

    It counts rows: the suspect `outliers`, those that fail their test only `by_chance`, and those that were
    `left_out` or had their weight `lowered`. Of the `heights` that were found, so many are `unchecked`.
    `origins` are the points on which parts with only local heights hang. `misses` gives by how many metres
    the observations miss each known point. It adjusts the network again, so call it only when needed.
    """

    datum: DatumKind
    anchors: tuple[str, ...]
    global_test: GlobalTest
    outliers: int
    left_out: int = 0
    faults: Sequence[Fault] = ()
    unchecked: int = 0
    heights: int = 0
    doubts: Sequence[Fault] = ()  # faults that ask for a look, but do not fail the job
    by_chance: int = 0
    lowered: int = 0
    origins: tuple[str, ...] = ()
    misses: Callable[[], Mapping[str, float]] = field(default=dict, compare=False)


@dataclass(frozen=True)
class Verdict:
    """Whether a result can be trusted. `worst_error` is the largest error of a height, in metres.

    The user has left out `by_user` observations and heights. The verdict is worded in the `unit`.
    """

    warnings: int
    checks: Checks | None = None
    worst_error: float | None = None
    failed_sections: int = 0
    by_user: int = 0
    unit: LengthUnit = METRES

    @property
    def code(self) -> str:
        """The value VERDICT: 'sound', 'review' or 'failed'."""
        return "failed" if self.has_failed else "sound" if self.is_sound else "review"

    @property
    def has_failed(self) -> bool:
        """Return whether a fault is named, or a section or the global test fails."""
        if self.failed_sections:
            return True
        return self.checks is not None and (
            bool(self.checks.faults) or self.checks.global_test is GlobalTest.ERRORS_TOO_SMALL
        )

    @property
    def is_sound(self) -> bool:
        """Return whether nothing failed, nothing was warned of, and any adjustment had redundancy."""
        is_checked = self.checks is None or self.checks.global_test is not GlobalTest.UNCHECKED
        return is_checked and not self.has_failed and not self.warnings

    def line(self, decimal_mark: str = ".") -> str:
        """Return the verdict and its reasons as one sentence."""
        parts = []
        if self.checks is not None:
            parts = _of_checks(replace(self.checks, left_out=self.checks.left_out + self.by_user))
        if self.failed_sections:
            one, several = tr("1 misclosure beyond the tolerance"), tr("{} misclosures beyond the tolerance")
            parts.append(one if self.failed_sections == 1 else several.format(self.failed_sections))
        has_faults = self.checks is not None and bool(self.checks.faults)
        if self.worst_error is not None and not has_faults:  # a fault moves the heights beyond their errors
            decimals = 2 if self.worst_error < 0.001 else 1
            size = f"{1000 * self.worst_error:.{decimals}f}"
            worst = tr("worst error {} mm").format(size.replace(".", decimal_mark))
            parts.append(self.unit.sentence(worst, decimal_mark))
        counts = {0: tr("no warnings"), 1: tr("1 warning")}
        parts.append(counts.get(self.warnings, tr("{} warnings").format(self.warnings)))
        lead = tr("Sound") if self.is_sound else tr("Read the findings")
        if self.has_failed:
            lead = tr("Not to be trusted yet")
        return f"{lead}: {', '.join(parts)}."


def _of_checks(checks: Checks) -> list[str]:
    """Put the datum, the tests and the counts of rows and heights into words."""
    datums = {
        DatumKind.FIXED: tr("fixed on {}"),
        DatumKind.WEIGHTED: tr("tied to {}"),
        DatumKind.FREE: tr("free network"),
        DatumKind.GNSS: tr("tied to {}").format("GNSS"),
    }
    tests = {
        GlobalTest.PASSED: tr("global test passed"),
        GlobalTest.ERRORS_TOO_SMALL: tr("global test failed"),
        GlobalTest.ERRORS_TOO_LARGE: tr("better than the given errors"),
        GlobalTest.NOT_POSSIBLE: tr("no global test"),
        GlobalTest.UNCHECKED: tr("nothing checks it"),
    }
    parts = []
    if checks.anchors or checks.datum is not DatumKind.FIXED:
        parts.append(datums[checks.datum].format(_named(checks.anchors)))
    if checks.origins:
        parts.append(tr("local heights from {}").format(_named(checks.origins)))
    if checks.faults:
        parts.append(
            tr("1 fault named")
            if len(checks.faults) == 1
            else tr("{} faults named").format(len(checks.faults))
        )
    if not checks.faults or checks.global_test is GlobalTest.ERRORS_TOO_SMALL:
        parts.append(tests[checks.global_test])
    parts += _of_outliers(checks)
    if checks.unchecked and checks.global_test is not GlobalTest.UNCHECKED:
        parts.append(tr("{} of {} heights unchecked").format(checks.unchecked, checks.heights))
    return parts


def _named(points: Sequence[str]) -> str:
    """Return a few points by name, or many by their number. Commas would run into those of the verdict."""
    if len(points) > _NAMED_POINTS:
        return tr("{} points").format(len(points))
    *first, last = points or ("",)
    return tr("{} and {}").format(", ".join(first), last) if first else last


def _of_outliers(checks: Checks) -> list[str]:
    """Put the counts of rows into words. A fault such as a wrong fixed height may have no rows."""
    counts = (
        (checks.left_out, tr("1 left out"), tr("{} left out")),
        (checks.lowered, tr("1 with a lowered weight"), tr("{} with lowered weights")),
        (checks.outliers, tr("1 suspect row"), tr("{} suspect rows")),
        (checks.by_chance, tr("1 outlier by chance"), tr("{} outliers by chance")),
    )
    parts = [one if count == 1 else several.format(count) for count, one, several in counts if count]
    if (
        checks.outliers
        or checks.by_chance
        or checks.faults
        or checks.global_test is GlobalTest.ERRORS_TOO_SMALL
    ):
        return parts
    return [*parts, tr("no more outliers") if parts else tr("no outliers")]

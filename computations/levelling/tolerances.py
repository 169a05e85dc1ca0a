"""The parameters that say how well levelling must close."""

from __future__ import annotations

import copy
from dataclasses import replace
from typing import Any

import numpy as np

from ...geodesy.levelling.tolerances import FGCS_ORDERS, Tolerances
from ...reports.colours import BLUE, GREY
from ...reports.map_styles import ByRule, Rule, standing_out
from ...tables.model.column import Column
from ...tables.records.links import Links
from ..framework.parameters import Bundle, Choice, Number, OptionalNumber
from ..framework.topics import Topic

FGCS_ORDER = Choice(
    "FGCS_ORDER",
    "Order and class of the levelling",
    tuple(FGCS_ORDERS),
    "Every limit that you leave empty comes from this order of the US Federal Geodetic Control "
    "Subcommittee. From the third order to the first, a section may miss by 12, 8, 6, 4 or 3 mm √km, and a "
    "loop by 12, 8, 6, 5 or 4.",
    main=True,
    words={
        "third": "Third order",
        "second_2": "Second order, class II",
        "second_1": "Second order, class I",
        "first_2": "First order, class II",
        "first_1": "First order, class I",
    },
    topic=Topic.DATUM,
)
TOLERANCE = OptionalNumber(
    "TOLERANCE",
    "Tolerance [mm √km]",
    None,
    "The allowed misclosure is this value times the square root of the length in km. For example, 3 allows "
    "6 mm on 4 km. If you leave it empty, the order of the levelling sets it.",
    least=0.01,
    most=10_000,
    main=True,
    topic=Topic.DATUM,
)
TOLERANCE_SETUP = OptionalNumber(
    "TOLERANCE_SETUP",
    "Tolerance by setups [mm √n]",
    None,
    "The allowed misclosure is this value times the square root of the number of setups. It replaces "
    "TOLERANCE wherever that number is known.",
    least=0.001,
    most=1000,
    topic=Topic.DATUM,
)
LEAST_LENGTH = Number(
    "LEAST_LENGTH",
    "Least length for the tolerance [m]",
    0,
    "A shorter section or loop gets the tolerance of this length, so that the limit does not become too "
    "strict.",
    least=0,
    most=100_000,
    topic=Topic.DATUM,
)
MAX_SIGHT = OptionalNumber(
    "MAX_SIGHT",
    "Longest sight [m]",
    None,
    "A longer sight gets a warning. If you leave this empty, the order of the levelling sets it.",
    least=1,
)
MAX_IMBALANCE = OptionalNumber(
    "MAX_IMBALANCE",
    "Greatest difference of backsight and foresight [m]",
    None,
    "The limit applies to the lengths of the sights in each setup, and to their sums over a run. If you "
    "leave it empty, the order of the levelling sets both limits.",
    least=0,
)
# In a network, the dialog shows them among the advanced parameters.
LOOP_ORDER = copy.copy(FGCS_ORDER)
LOOP_ORDER.main = False
LOOP_TOLERANCE = copy.copy(TOLERANCE)
LOOP_TOLERANCE.main = False


def _limits(
    order: str, tolerance: float | None, imbalance: float | None = None, **others: float | None
) -> Tolerances:
    """Return the limits of an order, with those in their place that the user has set."""
    given: dict[str, Any] = {
        "section": tolerance,
        "loop": tolerance,
        "setup_imbalance": imbalance,
        "section_imbalance": imbalance,
        **others,
    }
    return replace(FGCS_ORDERS[order], **{name: limit for name, limit in given.items() if limit is not None})


def limits_parameter(least_length: Number) -> Bundle[Tolerances]:
    """Declare the limits of misclosures and of a level's sights."""
    return Bundle(
        _limits,
        order=FGCS_ORDER,
        tolerance=TOLERANCE,
        sight=MAX_SIGHT,
        imbalance=MAX_IMBALANCE,
        per_setup=TOLERANCE_SETUP,
        least_length=least_length,
    )


LIMITS = limits_parameter(LEAST_LENGTH)
LOOP_LIMITS = Bundle(
    _limits, order=LOOP_ORDER, tolerance=LOOP_TOLERANCE, per_setup=TOLERANCE_SETUP, least_length=LEAST_LENGTH
)

ALLOWED = Column("allowed", "The largest misclosure that the tolerance allows", "m", is_small=True)
PASSED = Column(
    "passed", "1 if it is within the tolerance, 0 if it is beyond it, NULL if it is unchecked", kind=int
)
BY_VERDICT = ByRule(
    (
        Rule("unchecked", '"passed" IS NULL', GREY, dashed=True),
        Rule("within the tolerance", '"passed" = 1', BLUE),
        standing_out("beyond the tolerance", '"passed" = 0'),
    )
)


def warn_of_failed_sections(links: Links) -> int:
    """Warn of the sections in use that failed in 'Levelling sections', and return their number."""
    table = links.table
    if PASSED.name not in table.names or ALLOWED.name not in table.names:
        return 0
    failed = np.flatnonzero(table.quietly().flags(PASSED) == 0)
    if len(failed):
        problem = "its runs differ by more than the tolerance, and their mean is used"
        links.findings.warn(
            table.where(failed),
            problem,
            "Level it again, or leave the wrong run out.",
            code="failed_section_used",
        )
    return len(failed)

"""The parameters that say how well levelling must close."""

from __future__ import annotations

import copy

import numpy as np

from ...geodesy.levelling.tolerances import FGCS_ORDERS
from ...reports.colours import BLUE, GREY
from ...reports.map_styles import ByRule, Rule, standing_out
from ...tables.model.column import Column
from ...tables.records.links import Links
from ..framework.parameters import Choice, OptionalNumber
from ..framework.topics import Topic

FGCS_ORDER = Choice(
    "FGCS_ORDER",
    "Order and class of the levelling",
    tuple(FGCS_ORDERS),
    "The limits of the US Federal Geodetic Control Subcommittee, for those that you leave empty. "
    "A section may miss by 12, 8, 6, 4 or 3 mm √km, and a loop by 12, 8, 6, 5 or 4.",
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
    "A misclosure may be this times the root of the length in km. Empty: that of the order.",
    least=0.01,
    most=10_000,
    main=True,
    topic=Topic.DATUM,
)
# In a network, the dialog shows them among the advanced parameters.
LOOP_ORDER = copy.copy(FGCS_ORDER)
LOOP_ORDER.main = False
LOOP_TOLERANCE = copy.copy(TOLERANCE)
LOOP_TOLERANCE.main = False

ALLOWED = Column("allowed", "What the tolerance allows", "m", is_small=True)
PASSED = Column("passed", "1 within the tolerance, 0 beyond it, NULL unchecked", kind=int)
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

"""The misclosures of a levelling network: round its loops, and between its fixed benchmarks."""

from __future__ import annotations

import numpy as np

from ...geodesy.adjustment.heights import Datum, Differences
from ...geodesy.adjustment.misclosures import line_misclosures, loop_misclosures
from ...geodesy.errors import listing
from ...geodesy.levelling.tolerances import MisclosureLimit, verdict
from ...geodesy.progress import Progress
from ...reports.map_styles import ByValue, standing_out
from ...reports.report import MOST_LISTED, Numbers, Report, counted
from ...tables.model import shapes
from ...tables.model.column import Column
from ...tables.model.rows import Rows
from ...tables.model.shapes import Geometry
from ...tables.records.levelling import SETUPS, Levelling
from ..framework.outputs import TableOutput
from .tolerances import ALLOWED, PASSED

_LOOP = "loop"
_LINE = "line"

ROUTE = Column("stations", "The stations round the loop, or along the line", kind=str)
LOOP_LENGTH = Column("length", "Length of the loop or line", "m")
OBSERVED = Column(
    "misclosure",
    "Sum of the levelled differences. For a line, the difference of the fixed heights is subtracted.",
    "m",
    is_small=True,
)
DYNAMIC = Column("dyn_miscl", "The misclosure after the correction for gravity", "m", is_small=True)
SD_LOOP = Column("sd_loop", "Standard deviation of the misclosure, from the given errors", "m", is_small=True)
RATIO = Column("ratio", "The misclosure divided by sd_loop. With gravity, dyn_miscl is used.")
KIND = Column("kind", "Either loop, or line for a route from one fixed benchmark to another", kind=str)
LOOPS = TableOutput(
    "LOOPS",
    "Loops",
    Geometry.LINE,
    (ROUTE, LOOP_LENGTH, OBSERVED, DYNAMIC, SD_LOOP, RATIO, KIND, ALLOWED, PASSED),
    ByValue(RATIO, on_top=standing_out("beyond the tolerance", '"passed" = 0')),
    by_default=False,
)


def closures(
    levelling: Levelling,
    datum: Datum,
    corrected: tuple[Differences, Datum] | None,
    limit: MisclosureLimit,
    progress: Progress,
) -> Rows:
    """Return a row for each loop and each line between fixed benchmarks, and warn of the worst that fails.

    `corrected` are the differences and the datum with gravity, if any.
    """
    stations = levelling.links.stations
    dynamic, _ = corrected or (None, None)
    loops = loop_misclosures(levelling.differences, levelling.length, dynamic, progress)
    lines = line_misclosures(levelling.differences, levelling.length, datum, corrected)
    circuits = loops.followed_by(lines)
    setups = np.full(len(levelling.length), np.nan)
    if limit.per_setup is not None:
        setups = levelling.links.table.positive(SETUPS)
    allowed = limit.allowed(circuits.length, circuits.amount(setups))
    misclosure = circuits.observed if corrected is None else circuits.dynamic
    routes = [" – ".join(stations.names[station] for station in route) for route in circuits.stations]
    values = {
        ROUTE: np.array(routes, dtype=object),
        LOOP_LENGTH: circuits.length,
        OBSERVED: circuits.observed,
        DYNAMIC: circuits.dynamic,
        SD_LOOP: circuits.sd,
        RATIO: circuits.ratio,
        KIND: np.array([_LOOP] * len(loops.stations) + [_LINE] * len(lines.stations), dtype=object),
        ALLOWED: allowed,
        PASSED: verdict(misclosure, allowed),
    }
    failing = np.flatnonzero(values[PASSED] == 0)
    if len(failing):
        worst = failing[np.argmax(np.abs(misclosure[failing]) / allowed[failing])]
        route = listing(stations.names[station] for station in circuits.stations[worst])
        missed, most = 1000 * misclosure[worst], 1000 * allowed[worst]
        text = f"it misses by {missed:.1f} mm, where {limit} allow {most:.1f} mm"
        if len(failing) > 1:
            text += f"; {len(failing)} of {len(routes)} misclosures are too large"
        remedy = "Check its sections and any fixed heights."
        stations.findings.warn(
            f"The {values[KIND][worst]} through {route}", text, remedy, code="misclosure_too_large"
        )
    return Rows(values, None, shapes.paths(stations.positions, circuits.stations))


def describe(report: Report, circuits: Rows) -> None:
    """List the loops and lines in the report, the worst misclosure first."""
    worst = circuits.only(np.argsort(-circuits.values[RATIO], kind="stable")).values
    loops = int(np.count_nonzero(worst[KIND] == _LOOP))
    verdicts = {1: "passes", 0: "fails"}
    report.heading("Loops")
    report.text(
        f"{counted(loops, 'independent loop')} and {counted(len(circuits) - loops, 'line')} between fixed "
        "benchmarks, the worst first. A ratio above 3 points to a gross error there."
    )
    report.table(
        {
            "Route": worst[ROUTE],
            "Kind": worst[KIND],
            "Length [km]": Numbers(worst[LOOP_LENGTH] / 1000, 2),
            "Misclosure [mm]": Numbers(1000 * worst[OBSERVED], 2),
            "Dynamic [mm]": Numbers(1000 * worst[DYNAMIC], 2),
            "Expected [mm]": Numbers(1000 * worst[SD_LOOP], 2),
            "Ratio": Numbers(worst[RATIO], 2),
            "Allowed [mm]": Numbers(1000 * worst[ALLOWED], 2),
            "Verdict": [verdicts.get(passed, "no length") for passed in worst[PASSED]],
        },
        MOST_LISTED,
    )

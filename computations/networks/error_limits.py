"""The errors that a network's own residuals cannot show: their parameters and warnings."""

from __future__ import annotations

from collections.abc import Sequence

from ...geodesy.adjustment.diagnostics import is_check_spent_on_k
from ...geodesy.adjustment.unknown_deflections import Neglect
from ...geodesy.arrays import Array
from ...geodesy.constants import ARCSECOND
from ...reports.causes import length_text
from ...tables.model.findings import Findings
from ..framework.parameters import Number
from ..framework.topics import Topic
from .statistics import NETWORK, Adjusted

USUAL_SD_FLOOR = 0.0003

SD_FLOOR = Number(
    "SD_FLOOR",
    "Least error of a sight [m]",
    0,
    "No sight's height difference counts as better than this, however short it is. So rounds that agree "
    f"within a fraction of a millimetre pass. Dialogs start with {USUAL_SD_FLOOR}.",
    least=0,
    most=1,
    topic=Topic.ERRORS,
    in_dialogs=USUAL_SD_FLOOR,
)
UNKNOWN_DEFLECTION = Number(
    "UNKNOWN_DEFLECTION",
    "Unknown deflections of the vertical [″]",
    0,
    "How much ξ and η scatter from station to station, where they are not given. It widens the errors and "
    "leaves the heights as they are. Try 7 for sights of some kilometres in high mountains, and 2 in hills.",
    least=0,
    most=100,
    topic=Topic.ERRORS,
)


def warn_of_spent_check(adjusted: Adjusted, findings: Findings) -> None:
    """Warn if the only misclosure serves to find k, so that it checks no height."""
    if is_check_spent_on_k(adjusted.network, adjusted.adjustment.solution):
        findings.warn(
            NETWORK,
            "its only misclosure is used up to find k, so a wrong instrument or target height would not show",
            "Measure a further line, or one back. If you know k, give it as K, and set K_PRIOR_SD to 0.05.",
            code="check_spent_on_k",
        )


def warn_of_neglect(
    neglect: Neglect | None,
    names: Sequence[str],
    sd_height: Array,
    findings: Findings,
    reads_deflections: bool = True,
) -> None:
    """Say by how much unknown deflections would change a height, beside its stated error in `sd_height`.

    The remedy depends on whether the computation itself `reads_deflections` from its stations.
    """
    if neglect is None:
        return
    usual = f"{neglect.usual / ARCSECOND:.0f}"
    then = "use its result as the stations" if reads_deflections else "go on with 'Height network'"
    findings.warn(
        NETWORK,
        f"the errors leave out the deflections of the vertical. About {usual}″ are usual in such relief, and "
        f"would change the height of '{names[neglect.station]}' by about {length_text(neglect.error)}, "
        f"beside its stated error of {length_text(sd_height[neglect.station])}",
        f"Set UNKNOWN_DEFLECTION to {usual}, which carries them into the errors. "
        f"Or predict them with a DEM in 'Deflections from a geoid' (id 'deflections'), and {then}.",
        code="deflections_matter",
    )

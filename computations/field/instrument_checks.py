"""Tells what a total station's faces and rounds show, and which of its sights give no height."""

from __future__ import annotations

import numpy as np

from ...geodesy.arrays import Array
from ...geodesy.constants import ARCSECOND
from ...geodesy.errors import listing
from ...geodesy.means import weighted_means
from ...reports.causes import length_text
from ...reports.report import counted
from ...tables.model.findings import Findings
from ..data.reading import place_of
from .decisions import line_key
from .sights import DEFAULT, FILE, SCATTER, USER, JobSights
from .solution import Solution

INSTRUMENT = "The instrument"
MOST_NAMED = 10  # faults of one kind that each get a finding
_SOURCES = {
    USER: "as you gave it",
    FILE: "as the file states it",
    SCATTER: "from the scatter of the job's own faces and rounds",
    DEFAULT: "which is the default, since neither you nor the file gave it and the job has few repeats",
}
_MOST_EXCESS = 2  # times its stated accuracy that an instrument may scatter


def tell_of_accuracy(sights: JobSights, findings: Findings) -> None:
    """Tell which accuracy was used and where it came from, and the index error."""
    accuracy = sights.accuracy
    used = f"{accuracy.sd / ARCSECOND:.1f}″"
    text = f"one pointing has an error of {used}, {_SOURCES[accuracy.source]}"
    findings.info(INSTRUMENT, text, code="accuracy")
    index_error = sights.rounds.index_error / ARCSECOND
    for number in np.flatnonzero(np.isfinite(index_error)):
        file = sights.file[sights.file_number == number][0]
        text = f"the index error is {index_error[number]:.1f}″, and is taken out of every sight"
        findings.info(place_of(file, ()), text, code="index_error")
    if accuracy.scatter > _MOST_EXCESS * accuracy.sd and _matters(sights, accuracy.scatter):
        text = (
            f"its faces and rounds scatter by {accuracy.scatter / ARCSECOND:.1f}″ a pointing, "
            f"which is far more than the {used} that were used"
        )
        findings.warn(INSTRUMENT, text, "Set SD_ZENITH to that scatter.", code="accuracy_not_reached")


def tell_of_agreement(sights: JobSights, findings: Findings) -> None:
    """Tell how well the rounds of each line agree, whichever setup of its station they were read from."""
    rounds = sights.rounds
    kin = sights.kin[rounds.sight]
    rise = np.where(rounds.in_use, rounds.slope * np.cos(rounds.zenith), np.nan)
    means = weighted_means(kin, rise)
    is_repeated = np.isfinite(rise) & (means.count[kin] > 1)
    if not is_repeated.any():
        return
    millimetres = 1000 * np.abs(rise - means.mean[kin])[is_repeated]
    repeated = counted(len(np.unique(kin[is_repeated])), "sight")
    text = (
        f"the rounds of {repeated} agree with their means within {millimetres.max():.2f} mm, "
        f"and by {np.sqrt(np.mean(millimetres**2)):.2f} mm rms"
    )
    findings.info(INSTRUMENT, text, code="rounds_agree")


def _matters(sights: JobSights, sd: float) -> bool:
    """Return whether an error `sd` of the angles is worth over a millimetre on a usual sight."""
    return bool(np.nanmedian(sights.rounds.lever) * sd > 0.001)


def wrong_pointings(sights: JobSights) -> list[tuple[list[int], bool]]:
    """Return the rounds that stand out, the worst first, and whether a face is the cause.

    Where a sight has just two rounds, either may be the wrong one, so both stand in one list.
    """
    has_wrong_face, is_stray = sights.wrong_rounds
    rounds = np.flatnonzero(has_wrong_face | is_stray)
    worst_first = rounds[np.argsort(-np.abs(size_of(sights, rounds)), kind="stable")]
    wrong = {}
    for number in worst_first.tolist():
        rivals = [number]
        if is_stray[number] and sights.rounds.of_sight[number] == 2:
            is_own = (sights.rounds.sight == sights.rounds.sight[number]) & sights.rounds.in_use
            rivals = np.flatnonzero(is_own).tolist()
        wrong[rivals[0]] = rivals, bool(has_wrong_face[number])
    return list(wrong.values())


def size_of(sights: JobSights, numbers: Array) -> Array:
    """Return by how much the faces of these rounds disagree in height, or else the rounds with the others."""
    rounds = sights.rounds
    has_wrong_face, _ = sights.wrong_rounds
    return np.where(has_wrong_face, 2 * rounds.off_index * rounds.lever, rounds.off_mean)[numbers]


def lines_of_round(sights: JobSights, number: int) -> list[int]:
    rounds = sights.rounds
    return sorted({sights.records[row].line for row in (rounds.first[number], rounds.second[number])})


def keys_of_round(sights: JobSights, number: int) -> str:
    """Return the entry of LEAVE_OUT that leaves this round out."""
    file = sights.file[sights.rounds.sight[number]]
    return ";".join(line_key(file, line) for line in lines_of_round(sights, number))


def warn_of_rounds(sights: JobSights, findings: Findings) -> None:
    """Warn of each pair of faces and each round that stands out."""
    rounds = sights.rounds
    wrong = wrong_pointings(sights)
    for rivals, is_face in wrong[:MOST_NAMED]:
        number = rivals[0]
        sight = rounds.sight[number]
        lines = [line for rival in rivals for line in lines_of_round(sights, rival)]
        size = length_text(float(size_of(sights, np.array(number))))
        keys = " and ".join(line_key(sights.file[sight], line) for line in lines)
        if is_face:
            seconds = 2 * abs(rounds.off_index[number]) / ARCSECOND
            text = (
                f"the two faces of {sights.label(sight)} disagree by {seconds:.0f}″ "
                f"beyond the index error, which is {size} in height"
            )
        elif len(rivals) > 1:
            text = f"the two rounds of {sights.label(sight)} differ by {size}"
            keys = "either " + " or ".join(keys_of_round(sights, rival) for rival in rivals)
        else:
            text = f"this round of {sights.label(sight)} is {size} from its other rounds"
        which = "the wrong one of " if is_face else ""
        remedy = f"Measure it again, or add {which}{keys} to LEAVE_OUT."
        findings.warn(
            place_of(sights.file[sight], lines),
            text,
            remedy,
            code="faces_disagree" if is_face else "round_disagrees",
        )
    if len(wrong) > MOST_NAMED:
        text = f"{len(wrong) - MOST_NAMED} more faces or rounds disagree"
        findings.warn(INSTRUMENT, text, "The notes of the observations name them.", code="more_rounds")


def tell_of_unused(solution: Solution, sights: JobSights, findings: Findings) -> None:
    """Tell of the sights that have no distance: where they give a height, and what they miss."""
    points = sights.points
    bare = solution.observations.orientations
    used = np.intersect1d(bare, solution.selection.sights)
    if len(used):
        carries_more = (
            np.bincount(np.r_[sights.start[solution.observations.measured]], minlength=len(points)) > 0
        )
        is_needed = (
            ~np.isin(sights.end[used], solution.holders.point) & ~solution.datum.known[sights.end[used]]
        )
        only_targets = is_needed.all() and not carries_more[sights.end[used]].any()
        (findings.info if only_targets else findings.warn)(
            f"Sight {listing(map(sights.label, used))}",
            "nothing else gives a height there, so it is used with the distance from the coordinates",
            "Such a pointing often only sets the circle. Check that it was aimed at the target.",
            code="height_from_orientation",
        )
    control_height = solution.control.of_points(len(points))
    for row in bare[~solution.is_measured[sights.end[bare]] & solution.is_measured[sights.start[bare]]][
        :MOST_NAMED
    ]:
        target = sights.end[row]
        miss = solution.height[sights.start[row]] + sights.rough_rise[row] - control_height[target]
        if np.isfinite(miss):
            text = (
                f"{sights.label(row)} has no distance, and changes no height; it misses the control "
                f"height of '{points.names[target]}' by {miss:.3f} m"
            )
            findings.info(place_of(sights.file[row], [sights.line[row]]), text, code="orientation_miss")
    is_lost = np.isnan(sights.rough_rise) & ~sights.is_orientation & ~sights.is_left_out
    if is_lost.any():
        subject = f"Sight {listing(map(sights.label, np.flatnonzero(is_lost)))}"
        findings.warn(subject, "it has no distance, so it gives no height", code="no_distance")

"""What a result asks of the user: each fault in a sentence, with the steps that would mend it."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

from ...computations.field import outputs, roles
from ...computations.field.proposals import NAMESAKE
from ...computations.framework.report_words import Wording
from ...geodesy.errors import listing
from ...processing_provider.compat import tr
from ...reports.causes import Fault, Suspect, length_text
from ...tables.model import columns
from ...tables.model.findings import Finding, Severity
from ..background import AlgorithmTask
from ..results.suspects import points_of
from ..runs import Finished, faults_of
from ..widgets import decimal_mark
from .decisions import Decisions, Step
from .of_job import JobDecisions

_OF_NO_DATUM = ("local_heights", "no_fixed_station", "free_network", "datum_set_to_zero")
_MOST_NAMED = 4
_OF_MOVEMENTS = ("marks_moved", "no_mark_moved")
_MOST_RIVALS = 30  # in a menu


@dataclass(frozen=True)
class Diagnosis:
    """A `sentence` on what may be wrong, its `details`, and the `steps` of which one may mend it.

    The observations of its `suspects` and its `points` stand out on the map while it is shown.
    """

    sentence: str
    details: str = ""
    steps: tuple[Step, ...] = ()
    suspects: tuple[Suspect, ...] = ()
    points: tuple[str, ...] = ()


def diagnoses_of(finished: Finished, decisions: Decisions) -> list[Diagnosis]:
    """Return the faults, the likeliest first, and then the points that may be one.

    Without either, the gravest finding says what to do next. A comparison always ends with what has moved.
    """
    task = finished.task
    diagnoses = []
    if task is not None:
        diagnoses = [_of_fault(fault, finished.wording, decisions, task) for fault in faults_of(task)]
    pairs = task.result.table(outputs.OUTPUT_PAIRS) if task and finished.job else None
    if task is not None and pairs is not None and isinstance(decisions, JobDecisions):
        closing = [row for row, reason in enumerate(pairs[outputs.REASON.name]) if reason != NAMESAKE]
        diagnoses += [of_pair(task, row, decisions) for row in closing]
    serious = [finding for finding in finished.findings if finding.severity is not Severity.INFO]
    serious.sort(key=lambda finding: finding.severity is not Severity.ERROR)
    local = [finding for finding in finished.findings if finding.code == "local_heights"]
    movements = [finding for finding in finished.findings if finding.code in _OF_MOVEMENTS]
    told = movements if diagnoses else [*serious, *local, *movements]
    diagnoses += dict.fromkeys(_of_finding(finding, finished) for finding in told)
    return diagnoses if task is None else [_in_unit(diagnosis, task) for diagnosis in diagnoses]


def _in_unit(diagnosis: Diagnosis, task: AlgorithmTask) -> Diagnosis:
    """Return a diagnosis with its lengths in the unit of the verdict and the report."""
    unit, mark = task.result.report.unit, decimal_mark()
    sentence, details = (unit.sentence(text, mark) for text in (diagnosis.sentence, diagnosis.details))
    return replace(diagnosis, sentence=sentence, details=details)


def _of_fault(fault: Fault, wording: Wording, decisions: Decisions, task: AlgorithmTask) -> Diagnosis:
    mark = decimal_mark()
    place = fault.likeliest.place
    remedy = wording(fault.remedy())
    on_map = fault.rivals, points_of(fault.rivals)
    if len(fault.rivals) == 1:
        step = decisions.mend(fault.likeliest, task)
        details = f"{place}. {remedy}" if place.records or place.rows else remedy
        return Diagnosis(_with_epoch(fault, fault.sentence(mark)), details, (step,) if step else (), *on_map)
    steps = []
    for rival in fault.rivals[:_MOST_RIVALS]:
        if step := decisions.mend(rival, task):
            steps.append(Step(f"{step.text}: {rival.subject()}", step.take))
    others = tr("The data fit {} causes equally well.").format(len(fault.rivals))
    likeliest = Fault((fault.likeliest,)).sentence(mark)
    sentence = _with_epoch(fault, tr("Perhaps: {}").format(likeliest))
    return Diagnosis(sentence, f"{others} {remedy}", tuple(steps), *on_map)


def _with_epoch(fault: Fault, sentence: str) -> str:
    """Put the fault's epoch before a sentence, if it has one."""
    return tr("Epoch '{}'. {}").format(fault.epoch, sentence) if fault.epoch else sentence


def of_pair(task: AlgorithmTask, row: int, decisions: JobDecisions) -> Diagnosis:
    """Return the proposal to join the two points in a row of OUTPUT_PAIRS."""
    pairs = task.result.output_pairs
    names = pairs[columns.FROM_ID.name][row], pairs[columns.TO_ID.name][row]
    difference = pairs[outputs.DIFFERENCE.name][row] * task.result.length_unit
    size = length_text(difference, decimal_mark())
    details = "" if math.isnan(difference) else tr("Their heights differ by {}.").format(size)
    step = decisions.join(pairs[outputs.SAME_ENTRY.name][row])
    return Diagnosis(tr("{} may be {} again.").format(*names), details, (step,), points=names)


def _of_finding(finding: Finding, finished: Finished) -> Diagnosis:
    """Return a finding as the next step, in the reader's language if it is one of a job's usual ones."""
    if finding.code in _OF_NO_DATUM:
        return Diagnosis(tr("The heights are local."), tr("Type a known height for each part below."))
    if finding.code == "unchecked" and finished.job and finished.task:
        points = finished.task.result.output
        is_open = (points[outputs.CHECKED.name] == 0) & (points[outputs.ROLE.name] != roles.SIDE_SHOT)
        is_open &= points[columns.SD_H.name] > 0
        names = listing(points[columns.ID.name][is_open], _MOST_NAMED)
        sentence = (
            tr("Nothing checks the height of {}.").format(names)
            if names
            else tr("Nothing checks the heights.")
        )
        remedy = tr("Close each line or traverse on a known point, or observe it again.")
        return Diagnosis(sentence, remedy)
    return Diagnosis(f"{finding.subject}: {finding.text}.", finding.remedy)

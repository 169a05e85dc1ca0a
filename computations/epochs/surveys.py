"""An epoch as it was read from any kind of input, and then with its own verdict."""

from __future__ import annotations

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from ...geodesy.adjustment.causes import Diagnosis
from ...geodesy.adjustment.connections import checked_stations
from ...geodesy.adjustment.heights import HeightNetwork
from ...geodesy.adjustment.statistics import Adjustment, Options, adjust
from ...geodesy.arrays import Array
from ...geodesy.deformation.epoch import Epoch
from ...geodesy.deformation.screening import beyond_chance, error_factors, with_faults_as_errors
from ...geodesy.numbering import positions_in
from ...geodesy.positions import Positions
from ...geodesy.progress import Progress
from ...reports.causes import Fault
from ...reports.rulings import Ruling
from ...reports.verdict import Checks, DatumKind, GlobalTest, Verdict
from ...tables.model.findings import Finding, Findings
from ..networks.causes import warn_of_faults
from ..networks.statistics import Adjusted


@dataclass(frozen=True)
class Observed:
    """An epoch's observations as a `network` that holds one station in each part.

    `length` has each line's, in metres. `diagnose` searches the adjusted network for causes, and
    `name_faults` gives them their places. The `earlier_faults` were found before any adjustment.

    The levelling of field files is judged as a job is. So many `failed_loops` miss by more than their
    tolerance. If it keeps that, it `is_tolerated`, and no residual makes the epoch fail.
    """

    network: HeightNetwork
    length: Array
    diagnose: Callable[[Adjusted, Progress], Diagnosis]
    name_faults: Callable[[Adjusted, Diagnosis], list[Fault]]
    earlier_faults: Sequence[Fault] = ()
    failed_loops: int = 0
    is_tolerated: bool = False


@dataclass(frozen=True)
class Listed:
    """An epoch's bare heights with their errors, in metres, and the numbers of their parts.

    `checked` is 1 or 0 where the table says whether anything checked a height, and else NaN.
    """

    height: Array
    sd: Array
    part: Array
    checked: Array


@dataclass(frozen=True)
class Survey:
    """One epoch, called `label`. Its `source` has the points `ids`, of which those `is_mark` are lasting.

    `findings` are the epoch's own. `day` is the date that its rows give, or NaT. The `namesakes` are the ids
    of marks that have one name in the field file, such as 7 and 7/2. `rulings` gives the decisions about
    its field files.
    """

    label: str
    day: np.datetime64
    ids: Array
    is_mark: Array
    source: Observed | Listed
    findings: Findings
    positions: Positions | None = None
    namesakes: Collection[str] = ()
    rulings: Callable[[], Sequence[Ruling]] = tuple


def findings_of(label: str, whole: Findings) -> Findings:
    """Return a collection for one epoch's findings, which passes each on with the epoch's name."""

    def pass_on(finding: Finding) -> None:
        whole.add(replace(finding, subject=f"Epoch '{label}'. {finding.subject}"))

    return Findings(pass_on)


def lasting_marks(network: HeightNetwork, is_named: Array) -> Array:
    """Mark the observed stations, except free setups, whose names mean another point in each epoch.

    A free setup is never sighted or levelled, has no instrument height, and `is_named` by the user nowhere.
    """
    sights, levelling = network.sights, network.levelling
    has_height = np.broadcast_to(sights.geometry.instrument_height != 0, sights.start.shape)
    on_marks = np.r_[sights.end, sights.start[has_height], levelling.start, levelling.end]
    return network.observed & (is_named | np.isin(np.arange(len(is_named)), on_marks))


@dataclass(frozen=True)
class Assessed:
    """A `survey` as it is compared, with the heights of all marks in `epoch`.

    `adjustment` is that of the observations as they stand, and None for bare heights. Its `faults` make
    it fail, and its `doubts` only ask for a look. `suspects` are the observations in which either may lie.
    `excess` is how many times the given errors its residuals are without those, and `factor` what its errors
    were multiplied by.
    """

    survey: Survey
    epoch: Epoch
    adjustment: Adjustment | None = None
    faults: Sequence[Fault] = ()
    doubts: Sequence[Fault] = ()
    failed_loops: int = 0
    suspects: Array = field(default_factory=lambda: np.zeros(0, dtype=np.int64))
    global_test: GlobalTest = GlobalTest.NOT_POSSIBLE
    is_too_noisy: bool = False
    excess: float = np.nan
    factor: float = 1.0

    @property
    def verdict(self) -> Verdict:
        checks = Checks(DatumKind.FREE, (), self.global_test, outliers=0, faults=self.faults)
        return Verdict(len(self.survey.findings.warnings), checks, failed_sections=self.failed_loops)

    def checked(self, marks: Array, is_reference: Array) -> Array:
        """Return 1 for the `marks` that two routes join to a reference, else 0; NaN if unknown."""
        survey = self.survey
        if not isinstance(survey.source, Observed):
            return np.append(survey.source.checked, np.nan)[positions_in(survey.ids, marks)]
        is_datum = np.isin(survey.ids, marks[is_reference]) & survey.is_mark
        start, end = survey.source.network.ends
        is_checked = checked_stations(start, end, is_datum) | is_datum
        return np.isin(marks, survey.ids[is_checked]).astype(float)


def assess(surveys: Sequence[Survey], marks: Array, progress: Progress) -> list[Assessed]:
    """Adjust and judge each survey by itself, and give it the errors with which its `marks` are compared."""
    assessed = []
    mended: dict[int, Adjustment] = {}
    for number, survey in enumerate(surveys):
        station = positions_in(np.where(survey.is_mark, survey.ids, ""), marks)
        if isinstance(survey.source, Listed):
            assessed.append(Assessed(survey, _of_heights(survey.source, station)))
            continue
        share = progress.part(number / len(surveys), (number + 1) / len(surveys))
        judged, mended[number] = _judged(survey, survey.source, station, len(surveys), share)
        assessed.append(judged)
    is_too_noisy = np.array([assessed[number].is_too_noisy for number in mended], dtype=bool)
    for number, factor in zip(mended, error_factors(list(mended.values()), is_too_noisy)):
        judged = assessed[number]
        assessed[number] = replace(judged, epoch=judged.epoch.scaled(factor), factor=judged.factor * factor)
    return assessed


def _of_heights(listed: Listed, station: Array) -> Epoch:
    height = np.where(station >= 0, listed.height[station], np.nan)
    return Epoch.of_heights(height, listed.sd[station], listed.part[station])


def _judged(
    survey: Survey, observed: Observed, station: Array, epochs: int, progress: Progress
) -> tuple[Assessed, Adjustment]:
    """Judge one of so many `epochs`. Return it with the adjustment in which its faults count as errors."""
    network = observed.network
    adjusted = Adjusted.of(network, Options(), progress.part(0, 0.4))
    adjustment = mended = adjusted.adjustment
    diagnosis = beyond_chance(observed.diagnose(adjusted, progress.part(0.4, 0.8)), adjustment.dof, epochs)
    if diagnosis.causes:
        network = with_faults_as_errors(network, diagnosis.causes)
        mended = adjust(network, Options(), progress.part(0.8, 1))
    # A network of sights raises its own errors. Its median observation stands for all.
    lines = network.ends.shape[1]
    factor = float(np.median(mended.sd[:lines] / network.sd[:lines]))

    named = observed.name_faults(adjusted, diagnosis)
    warn_of_faults([*observed.earlier_faults, *named], survey.findings)
    if named:
        _tell_of_treatment(observed.is_tolerated, survey.findings)
    assessed = Assessed(
        survey,
        Epoch.of_network(network, mended.solution, station),
        adjustment,
        faults=[*observed.earlier_faults, *([] if observed.is_tolerated else named)],
        doubts=named if observed.is_tolerated else [],
        failed_loops=observed.failed_loops,
        suspects=np.array([row for cause in diagnosis.causes for row in cause.rows], dtype=np.int64),
        global_test=_global_test(diagnosis, adjustment.dof, observed.is_tolerated, survey.findings),
        is_too_noisy=diagnosis.is_too_noisy,
        excess=diagnosis.excess if factor == 1 else factor * mended.m0,
        factor=factor,
    )
    return assessed, mended


def _tell_of_treatment(is_tolerated: bool, findings: Findings) -> None:
    """Tell what an epoch's faults do to the comparison, and why tolerated levelling does not fail."""
    text = "each that may be at fault got an error of the fault's size, which can hide a small movement"
    if is_tolerated:
        text += "; the epoch does not fail, since no loop is beyond its tolerance"
    remedy = "Correct the fault or leave it out, to get the full precision back."
    findings.info("Its observations", text, remedy, code="faults_as_errors")


def _global_test(diagnosis: Diagnosis, dof: float, is_tolerated: bool, findings: Findings) -> GlobalTest:
    """Return how an epoch's global test comes out, and warn unless it passes.

    Levelling that `is_tolerated` passes in any case.
    """
    subject = "Its observations"
    if not dof:
        text = "nothing checks them, so a blunder would look like a movement"
        findings.warn(subject, text, "Close the lines, or observe them twice.", code="no_redundancy")
        return GlobalTest.UNCHECKED
    if not diagnosis.is_too_noisy:
        return GlobalTest.PASSED
    text = (
        f"the residuals are {diagnosis.excess:.1f} times what the given errors allow, "
        "so the errors of its changes were raised"
    )
    if is_tolerated:
        findings.info(subject, text, code="errors_raised")
        return GlobalTest.PASSED
    remedy = "No single fault explains that. Check the given errors and the units."
    findings.warn(subject, text, remedy, code="global_test_failed")
    return GlobalTest.ERRORS_TOO_SMALL

"""The tables and values that `compareepochs` returns."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import replace

import numpy as np

from ...geodesy.arrays import Array
from ...geodesy.errors import listing
from ...geodesy.numbering import number_rows
from ...geodesy.positions import Positions
from ...reports.colours import BLACK, BLUE, GREY, WHITE
from ...reports.map_styles import PLAIN, ByRule, Diverging, Rule, standing_out
from ...reports.movements import Histories
from ...tables.model import columns, shapes
from ...tables.model.column import Column
from ...tables.model.notes import note_column
from ...tables.model.rows import Rows
from ...tables.model.shapes import Geometry
from ..framework.outputs import TableOutput, ValueOutput
from ..networks import causes
from ..networks.statistics import RESIDUAL, SD_OBS, SUSPECT, W_TEST
from .comparison import Comparison
from .from_tables import EPOCH
from .surveys import Assessed, Observed

Locate = Callable[[Array], Positions]  # finds the positions of ids


def _length(name: str, meaning: str, heading: str) -> Column:
    return Column(name, meaning, "m", heading=heading, is_small=True)


CHANGE = _length("change", "Change of height since the first epoch; negative if it sank", "Change")
SD_CHANGE = _length("sd_change", "Standard deviation of the change", "Error")
MOVED = Column("moved", "1 if the change is significant, else 0", kind=int, heading="Moved")
DETECTABLE = _length("detectable", "Least movement that the test finds in 80% of cases", "Detectable")
ACTION = Column("action", "With LIMIT: 1 if the change reaches it, else 0", kind=int, heading="Needs action")
STEP = _length("step", "Change since the previous epoch", "Last step")
SD_STEP = _length("sd_step", "Standard deviation of that step", "Error of the step")
RATE = Column("rate", "The mark's rate over all its epochs", "mm/year", heading="Rate")
SD_RATE = Column("sd_rate", "Standard deviation of the rate", "mm/year", heading="Error of the rate")
SINCE = Column("since", "The mark's first epoch, from which the change counts", kind=str, heading="Since")
PREVIOUS = Column("previous", "The mark's previous epoch", kind=str, heading="Previous epoch")
STABLE = Column(
    "stable", "1 for a reference that held, 0 for one that did not", kind=int, heading="Stable reference"
)
RELATIVE = Column("relative", "The references to whose mean it is relative", kind=str, heading="Relative to")
CHECKED = Column("checked", "1 if a blunder in either epoch would show, else 0", kind=int)
LATEST = Column("latest", "1 for the mark's last change, which the map shows", kind=int, heading="Latest")
OUTPUT = TableOutput(
    "OUTPUT",
    "Movements",
    Geometry.POINT,
    (
        *(columns.ID, EPOCH, CHANGE, SD_CHANGE, MOVED, DETECTABLE, ACTION, STEP, SD_STEP, RATE, SD_RATE),
        *(SINCE, PREVIOUS, STABLE, RELATIVE, CHECKED, LATEST, columns.NOTE),
    ),
    Diverging(
        CHANGE,
        shown='"latest" = 1',
        significant='"moved" = 1',
        beneath=(
            standing_out("needs action", '"action" = 1'),
            Rule("no result", '"change" IS NULL', WHITE, 0.6),
            Rule("not significant", '"moved" = 0 AND coalesce("stable", 0) = 0', GREY),
            Rule("stable reference", '"stable" = 1', BLACK, 1.6, known=True),
        ),
    ),
)

YEAR = Column("year", "Its time, as a year with a fraction", heading="Year")
EPOCH_VERDICT = Column("verdict", "Its own verdict: sound, review or failed", kind=str, heading="Verdict")
MARKS = Column("marks", "Number of marks that it measured", kind=int, heading="Marks")
PARTS = Column("parts", "Number of parts that no observation connects", kind=int, heading="Parts")
DOF = Column("dof", "Degrees of freedom")
EXCESS = Column("excess", "Its residuals over what the given errors allow", heading="Residuals over errors")
FACTOR = Column("sd_factor", "The factor by which its errors were raised", heading="Factor on the errors")
DROPPED = Column("dropped", "The references that did not hold", kind=str, heading="Did not hold")
RIVALS = Column("rivals", "Other sets of references that fit as well", kind=str, heading="Rival sets")
OUTPUT_EPOCHS = TableOutput(
    "OUTPUT_EPOCHS",
    "Epochs",
    Geometry.POINT,
    (EPOCH, YEAR, EPOCH_VERDICT, MARKS, PARTS, DOF, EXCESS, FACTOR, RELATIVE, DROPPED, RIVALS),
    PLAIN,
)
OUTPUT_OBSERVATIONS = TableOutput(
    "OUTPUT_OBSERVATIONS",
    "Observations of the epochs",
    Geometry.LINE,
    (EPOCH, columns.FROM_ID, columns.TO_ID, RESIDUAL, SD_OBS, W_TEST, SUSPECT, columns.LENGTH),
    ByRule((Rule("adjusted", "", BLUE, 0.4), standing_out("suspect", '"suspect" = 1'))),
)
OUTPUT_CAUSES = replace(causes.OUTPUT_CAUSES, columns=(EPOCH, *causes.OUTPUT_CAUSES.columns))

STABLE_REFERENCES = ValueOutput("STABLE", "The references that held in the last epoch", is_text=True)
MOVED_MARKS = ValueOutput("MOVED", "Number of marks whose last change is significant")
OVER_LIMIT = ValueOutput("OVER_LIMIT", "Number of marks whose last change reaches the limit")


def values_of(comparison: Comparison) -> dict[ValueOutput, float | str]:
    """Return the figures that sum a comparison up."""
    over_limit = int(comparison.at_latest(comparison.is_over_limit).sum())
    return {
        STABLE_REFERENCES: ";".join(comparison.last_stable),
        MOVED_MARKS: int(comparison.at_latest(comparison.movements.moved).sum()),
        OVER_LIMIT: over_limit if np.isfinite(comparison.limit) else np.nan,
    }


def histories_of(rows: Mapping[Column, Array], epochs: Mapping[Column, Array], limit: float) -> Histories:
    """Return the marks' charts from the columns of OUTPUT and of OUTPUT_EPOCHS. Lengths are in metres."""
    return Histories(
        np.asarray(epochs[EPOCH], dtype=str),
        epochs[YEAR],
        rows[columns.ID],
        rows[EPOCH],
        rows[SINCE],
        rows[CHANGE],
        rows[SD_CHANGE],
        rows[MOVED],
        limit,
    )


def movement_rows(comparison: Comparison, locate: Locate) -> Rows:
    """Return a row for each mark in each epoch but the first."""
    movements, has_change = comparison.movements, comparison.has_change
    epoch, mark = np.indices(has_change.shape)
    labels = np.append(comparison.labels, "")  # the last is for no epoch
    relative = np.array(
        [*(listing(comparison.marks[tie.stable]) for tie in movements.ties), ""], dtype=object
    )
    is_candidate = np.zeros(has_change.shape, dtype=bool)
    for tie in movements.ties:
        is_candidate[tie.epoch, tie.candidates] = True

    def of_changes(table: Array | float) -> Array:
        return np.where(has_change, table, np.nan)

    tables = {
        columns.ID: comparison.marks[mark],
        EPOCH: labels[epoch],
        CHANGE: movements.change.value,
        SD_CHANGE: movements.change.sd,
        MOVED: of_changes(movements.moved),
        DETECTABLE: movements.detectable,
        ACTION: of_changes(comparison.is_over_limit if np.isfinite(comparison.limit) else np.nan),
        STEP: movements.step.value,
        SD_STEP: movements.step.sd,
        RATE: of_changes(1000 * movements.rate.value),
        SD_RATE: of_changes(1000 * movements.rate.sd),
        SINCE: np.where(has_change, labels[movements.base], ""),
        PREVIOUS: labels[movements.previous],
        STABLE: np.where(is_candidate, movements.is_stable, np.nan),
        RELATIVE: np.where(has_change, relative[movements.tie], ""),
        CHECKED: of_changes(comparison.checked),
        LATEST: epoch == comparison.latest,
        columns.NOTE: _notes(comparison),
    }
    values = {column: table[1:].ravel() for column, table in tables.items()}
    return Rows(values, None, shapes.points(locate(comparison.marks)[mark[1:].ravel()]))


def _notes(comparison: Comparison) -> Array:
    """Return why a mark has no change in an epoch, or what to know about it."""
    movements, has_change = comparison.movements, comparison.has_change
    is_base = np.arange(len(comparison.epochs))[:, None] == movements.base
    in_doubt = [number for number, tie in enumerate(movements.ties) if tie.congruence.rivals]
    notes = (
        (~comparison.is_measured, "not measured in this epoch"),
        (comparison.is_untied, "nothing connects it to one of its references in this epoch"),
        (is_base, "its changes count from this epoch"),
        (has_change & (movements.base > 0), "the first epoch lacks it, so it counts from its own first"),
        (has_change & np.isin(movements.tie, in_doubt), "another set of references fits as well"),
        (movements.moved & (comparison.checked == 0), "nothing checks it, so it may be a blunder"),
        (comparison.is_over_limit & ~movements.moved, "it reaches the limit, but is not significant"),
        (has_change & movements.is_unsteady, "its rate is not steady"),
    )
    return note_column(has_change.shape, notes)


def epoch_rows(comparison: Comparison) -> Rows:
    """Return a row for each epoch, with its verdict and its references."""
    epochs, marks = comparison.epochs, comparison.marks
    ties = [comparison.ties_of(number) for number in range(len(epochs))]

    def sets(members: list[Array]) -> str:
        return " | ".join(";".join(marks[own]) for own in members if len(own))

    return Rows(
        {
            EPOCH: comparison.labels,
            YEAR: comparison.years,
            EPOCH_VERDICT: [epoch.verdict.code for epoch in epochs],
            MARKS: comparison.is_measured.sum(axis=1),
            PARTS: [len(set(epoch.epoch.part[own])) for epoch, own in zip(epochs, comparison.is_measured)],
            DOF: [epoch.adjustment.dof if epoch.adjustment else np.nan for epoch in epochs],
            EXCESS: [epoch.excess for epoch in epochs],
            FACTOR: [epoch.factor for epoch in epochs],
            RELATIVE: [sets([tie.stable for tie in own]) for own in ties],
            DROPPED: [sets([tie.candidates[~tie.congruence.stable] for tie in own]) for own in ties],
            RIVALS: [
                sets([tie.candidates[rival] for tie in own for rival in tie.congruence.rivals])
                for own in ties
            ],
        }
    )


def _observations_of(epoch: Assessed) -> dict[Column, Array] | None:
    """Return the columns of one epoch's observations, or None for bare heights."""
    survey, adjustment = epoch.survey, epoch.adjustment
    if adjustment is None or not isinstance(survey.source, Observed):
        return None
    start, end = survey.source.network.ends
    rows = np.arange(len(start))
    return {
        EPOCH: np.full(len(rows), survey.label),
        columns.FROM_ID: survey.ids[start],
        columns.TO_ID: survey.ids[end],
        RESIDUAL: adjustment.solution.residual[rows],
        SD_OBS: adjustment.sd[rows],
        W_TEST: adjustment.w_test[rows],
        SUSPECT: np.isin(rows, epoch.suspects),
        columns.LENGTH: survey.source.length,
    }


def _as_lines(parts: list[dict[Column, Array]], locate: Locate) -> Rows:
    """Join the columns of several epochs into rows that lead from one point to another."""
    values = {column: np.concatenate([part[column] for part in parts]) for column in parts[0]}
    ids = np.r_[values[columns.FROM_ID], values[columns.TO_ID]]
    points = number_rows(ids)
    return Rows(values, None, shapes.lines(locate(ids[points.first]), *np.split(points.number, 2)))


def observation_rows(comparison: Comparison, locate: Locate) -> Rows | None:
    """Return a row for each observation of each epoch, or None if there are only bare heights."""
    parts = [part for part in map(_observations_of, comparison.epochs) if part is not None]
    return _as_lines(parts, locate) if parts else None


def cause_rows(comparison: Comparison, locate: Locate) -> Rows:
    """Return the causes of each epoch's misfit. Their ranks count within the epoch."""
    parts = []
    for epoch in comparison.epochs:
        rows = causes.cause_rows([*epoch.faults, *epoch.doubts])
        parts.append({EPOCH: np.full(len(rows), epoch.survey.label), **rows.values})
    return _as_lines(parts, locate)

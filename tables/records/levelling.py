"""Tables of levelled height differences."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...geodesy.adjustment.heights import Differences
from ...geodesy.adjustment.refraction_models import error_of_weight
from ...geodesy.adjustment.weights import levelling_error
from ...geodesy.arrays import Array, fill
from ...geodesy.levelling.sections import error_of_mean, setups_error
from ..model import columns
from ..model.column import Column
from ..model.input_table import InputTable
from .links import Links

RUNS = Column("runs", "Number of runs of which dh is the mean", kind=int)
SETUPS = Column("setups", "Number of setups in a run", kind=int, aliases="aufstellungen")
OWN_COLUMNS = (columns.DH, columns.SD_DH, columns.LENGTH, columns.WEIGHT, RUNS)
BENCHMARK = Column("benchmark", "1 for a benchmark, 0 for a turning point or side shot", kind=int)
SIDE_SHOT = Column("side_shot", "1 for an intermediate sight, from which the line does not go on", kind=int)
WEIGHTS = ("auto", "errors", "column", "length", "equal", "setups")
STANDARD_SD_SETUP = 0.0003


@dataclass(frozen=True)
class Levelling:
    """Levelled height differences and their sections' lengths, in metres.

    `relative` says that the errors are known only up to a factor.
    """

    links: Links
    differences: Differences
    length: Array
    relative: bool


def read_levelling(
    links: Links, sd_per_kilometre: float, weights: str = "auto", sd_per_setup: float = STANDARD_SD_SETUP
) -> Levelling:
    """Read the height differences, and give each its standard deviation.

    `weights` is one of WEIGHTS; auto is the first of the others that the table allows. The errors per
    kilometre and per setup are in metres.
    """
    links.table.require(columns.DH)
    links = links.without(
        np.isnan(links.table.numbers(columns.DH)),
        "the height difference is empty",
        code="height_difference_empty",
    )
    table = links.table
    length = table.positive(columns.LENGTH)
    if np.isnan(length).any():
        length = fill(length, links.datum_distance)
    if weights == "auto":
        weights = _best_weights(table, length)
        links.findings.info(
            table.where(),
            "the weights are equal" if weights == "equal" else f"the weights are by {weights}",
            code="weights_chosen",
        )
    if weights == "setups":
        setups = table.positive(SETUPS, required=True)
        sd = error_of_mean(setups_error(setups, sd_per_setup), table.positive(RUNS, 1))
    else:
        sd = _errors(table, weights, length, sd_per_kilometre)
    rise = table.numbers(columns.DH, within=(-20_000, 20_000))
    return Levelling(
        links, Differences(links.start, links.end, rise, sd), length, weights in ("column", "equal")
    )


def _best_weights(table: InputTable, length: Array) -> str:
    """Choose the weights that the table allows: by errors, by its own weights, by length, or equal."""
    if table.has(columns.SD_DH):
        return "errors"
    if table.has(columns.WEIGHT):
        return "column"
    return "length" if (length > 0).all() or table.has(columns.LENGTH) else "equal"


def _errors(table: InputTable, weights: str, length: Array, sd_per_kilometre: float) -> Array:
    """Return each height difference's standard deviation in metres, under these `weights`."""
    if weights == "equal":
        return np.full(len(table), sd_per_kilometre)
    if weights == "column":
        return error_of_weight(table.positive(columns.WEIGHT, required=True))
    sd = error_of_mean(levelling_error(length, sd_per_kilometre), table.positive(RUNS, 1))
    if weights == "errors":
        sd = table.positive(columns.SD_DH, sd)
    column = columns.SD_DH if weights == "errors" else columns.LENGTH
    problem = "it is empty, and the stations are coincident or have no position"
    table.refuse(~(sd > 0), column, problem, "Fill it in.", code="value_empty")
    return sd

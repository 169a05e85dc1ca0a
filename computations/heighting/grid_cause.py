"""Makes the geoid grid one of the causes that a height network's verdict can name."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...geodesy.adjustment.causes import Kind
from ...geodesy.arrays import Array
from ...reports.causes import Fault, Place, Suspect
from ..networks.judging import Judged
from .network_systems import GEOID, HeightKinds


def with_grid_cause(judged: Judged, kinds: HeightKinds) -> Judged:
    """Add the geoid grid to the causes, if the network has shown that it may be worse than assumed.

    Where the adjustment already allows for that, or passes all the same, it only asks for a look.
    """
    error = kinds.grid_error
    if error is None or kinds.geoid is None:
        return judged
    grid = Suspect(Kind.GEOID, (), error.sd, place=Place(parameter=GEOID.name))
    if error.has_rival:
        return _as_rival(judged, grid, error.rival_rows)
    if kinds.estimated_grid_error or judged.diagnosis.passes:
        return replace(judged, doubts=[Fault((grid,))])
    return _as_first_fault(judged, grid, error.gross_rows)


def _ranks_in(judged: Judged, rows: Array) -> list[int]:
    """Return the ranks of the faults that may lie in any of these observations."""
    return sorted({cause.rank for cause in judged.diagnosis.causes if np.isin(cause.rows, rows).any()})


def _as_rival(judged: Judged, grid: Suspect, rival_rows: Array) -> Judged:
    """Add the `grid` to the rivals of the faults in `rival_rows`, or as a doubt to a job that fails."""
    ranks = _ranks_in(judged, rival_rows)
    if not ranks:
        return judged if judged.diagnosis.passes else replace(judged, doubts=[Fault((grid,))])
    faults = [
        replace(fault, rivals=(*fault.rivals, grid)) if rank in ranks else fault
        for rank, fault in enumerate(judged.faults, 1)
    ]
    return replace(judged, faults=faults)


def _as_first_fault(judged: Judged, grid: Suspect, gross_rows: Array) -> Judged:
    """Put the `grid` first. Of the other faults, only those in `gross_rows` are not of its making."""
    kept = _ranks_in(judged, gross_rows)
    causes = tuple(
        replace(cause, rank=2 + kept.index(cause.rank))
        for cause in judged.diagnosis.causes
        if cause.rank in kept
    )
    is_explained = judged.adjustment.outlier & (judged.adjustment.removed == 0)
    is_explained[gross_rows] = False
    diagnosis = replace(judged.diagnosis, causes=causes, is_explained=is_explained, is_too_noisy=False)
    faults = [Fault((grid,)), *(judged.faults[rank - 1] for rank in kept)]
    return replace(judged, diagnosis=diagnosis, faults=faults)

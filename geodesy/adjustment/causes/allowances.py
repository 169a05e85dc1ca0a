"""Searches for causes with an allowance for errors that the adjustment itself leaves out."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...progress import Progress
from ..heights import Group, HeightNetwork
from ..refraction_models import USUAL_SD_LINE
from ..shared_errors import line_effect
from ..statistics import Adjustment, Options, adjust
from ..unknown_deflections import UnknownDeflections
from .diagnosis import Diagnosis, diagnose, highest_m0
from .records import FieldNotes


def diagnose_sights(
    network: HeightNetwork,
    adjustment: Adjustment,
    options: Options,
    notes: FieldNotes,
    deflections: UnknownDeflections,
    progress: Progress,
) -> Diagnosis:
    """Do as `diagnose` does, but blame no fault for what unknown `deflections` or lasting refraction explain.

    A model that takes sights as independent finds a fault on every line that keeps some refraction. So where
    one fault does not explain its misfit, only those count that remain once the lines may keep an angle.
    """
    widened = network
    if deflections.are_carried and not options.relative:
        widened = deflections.as_unknowns(network)
        diagnosis = _diagnose_widened(network, adjustment, widened, options, notes, progress)
    else:
        diagnosis = diagnose(network, adjustment, notes, options.relative, progress)

    faults = max((cause.rank for cause in diagnosis.causes), default=0)
    is_unexplained = faults > (0 if diagnosis.is_too_noisy else 1)
    sights = widened.sights
    is_independent = len(sights.sd) > 0 and not network.loose_groups and not options.relative
    if not (is_unexplained and is_independent and options.outliers == "flag"):
        return diagnosis
    lines = line_effect(sights.start, sights.end, sights.geometry, USUAL_SD_LINE)
    widened = widened.with_sights(replace(sights, effects=[*sights.effects, lines]))
    allowing = _diagnose_widened(
        network, adjustment, widened, replace(options, a_posteriori=True), notes, progress
    )
    if allowing.causes:
        return allowing
    is_too_noisy = adjustment.m0 > highest_m0(adjustment.dof)
    return replace(allowing, excess=adjustment.m0, is_too_noisy=is_too_noisy)


def _diagnose_widened(
    network: HeightNetwork,
    adjustment: Adjustment,
    widened: HeightNetwork,
    options: Options,
    notes: FieldNotes,
    progress: Progress,
) -> Diagnosis:
    """Diagnose the `widened` network, which has further effects, in the rows of the `network` itself."""
    allowing = adjust(widened, options, progress)
    diagnosis = diagnose(widened, allowing, notes, progress=progress)

    # The further effects' own rows stand before those of any GNSS heights.
    first_added = np.count_nonzero(~np.isin(network.group, (Group.GNSS, Group.SURFACE)))
    added = len(widened.sd) - len(network.sd)
    fails = np.delete(allowing.outlier & ~diagnosis.is_explained, first_added + np.arange(added))
    causes = (
        replace(cause, rows=cause.rows - added * (cause.rows >= first_added)) for cause in diagnosis.causes
    )
    is_explained = adjustment.outlier & (adjustment.removed == 0) & ~fails
    return replace(diagnosis, causes=tuple(causes), is_explained=is_explained)

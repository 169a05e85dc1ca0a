"""Judges a height network: what the search for causes needs to know of its tables, and where causes stand."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...geodesy.adjustment.causes import Diagnosis, FieldNotes, Kind, diagnose_sights
from ...geodesy.adjustment.heights import Group
from ...geodesy.adjustment.unknown_deflections import UnknownDeflections
from ...geodesy.arrays import Array
from ...geodesy.constants import STANDARD_K
from ...geodesy.numbering import number_rows
from ...geodesy.progress import Progress
from ...tables.records.sights import Sights
from ..networks.causes import TablePlaces
from ..networks.judging import Judged
from ..networks.statistics import Adjusted
from .network_inputs import Observations


def judge(
    given: Observations, adjusted: Adjusted, deflections: UnknownDeflections, progress: Progress
) -> Judged:
    """Search for the causes of the misfit, and find them in the `given` tables."""
    angled, sights = given.angled, given.sights
    instrument_height, _ = angled.heights_in_the_field(0, 0)
    face = np.where(angled.readings < np.pi, 1, -1)
    index_lever = face * adjusted.network.sights.geometry.per_angle(STANDARD_K)
    notes = FieldNotes(instrument_height, index_lever, set_id=angled.set_id)
    diagnosis = diagnose_sights(
        adjusted.network, adjusted.adjustment, adjusted.options, notes, deflections, progress
    )
    diagnosis = _with_faces(diagnosis, angled, face)

    has_angle = np.isfinite(sights.readings)
    sources = {
        Group.SIGHT: (sights.table, np.flatnonzero(has_angle)),
        Group.TWO_DISTANCES: (sights.table, np.flatnonzero(~has_angle)),
    }
    if given.levelling:
        links = given.levelling.links
        sources[Group.LEVELLING] = links.table, np.arange(len(links))
    return Judged.by(adjusted, diagnosis, TablePlaces(adjusted.network, given.kinds.marks.table, sources))


def _with_faces(diagnosis: Diagnosis, sights: Sights, face: Array) -> Diagnosis:
    """Call a wrong observation a wrong face, where its set has the other `face` of that sight too."""
    if (face > 0).all():
        return diagnosis
    pair = number_rows(sights.start, sights.end, sights.set_id).number
    is_paired = np.abs(np.bincount(pair, face)) < np.bincount(pair)
    paired = set(np.flatnonzero(is_paired[pair]).tolist())
    causes = (
        replace(cause, kind=Kind.FACE)
        if cause.kind is Kind.OBSERVATION and cause.rows[0] in paired
        else cause
        for cause in diagnosis.causes
    )
    return replace(diagnosis, causes=tuple(causes))

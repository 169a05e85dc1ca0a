"""What the instrument will show when a plan is observed."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import Array
from ..heighting.formulas import SLOPE, SightGeometry, true_zenith
from .assessment import Assessment
from .plan_errors import Rounds


@dataclass(frozen=True)
class Pointings:
    """Per zenith distance of the `rounds`, in radians and metres, from instrument to target.

    `azimuth` counts from true north, `zenith` includes refraction, and `distance` is the slope distance.
    """

    rounds: Rounds
    azimuth: Array
    zenith: Array
    distance: Array
    clearance: Array
    instrument_height: Array
    target_height: Array

    @classmethod
    def of(cls, assessment: Assessment, rounds: int) -> Pointings:
        """Predict the readings along the used lines of an `assessment`, in so many `rounds`."""
        marks = assessment.marks
        rules = assessment.plan.settings.rules
        sights = Rounds.of(assessment.used.start, assessment.used.end, rounds)
        instrument = rules.instrument_height + marks.mast[sights.start]
        target = rules.target_height + marks.mast[sights.end]
        eye = marks.height[sights.start] + instrument
        rise = marks.height[sights.end] + target - eye
        arc, azimuth = marks.positions.between(sights.start, sights.end)
        radius = marks.positions.radius(sights.start, sights.end, azimuth)
        straight, chord = true_zenith(rise, arc, radius, eye)
        refraction = SightGeometry(straight, chord, SLOPE, radius).refraction_angle(rules.k, chord)
        return cls(
            rounds=sights,
            azimuth=azimuth % (2 * np.pi),
            zenith=straight - refraction,
            distance=chord,
            clearance=assessment.used.clearance[sights.line],
            instrument_height=instrument,
            target_height=target,
        )

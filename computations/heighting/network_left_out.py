"""What a height network makes of the observations that it did not use."""

from __future__ import annotations

import copy
from dataclasses import dataclass

import numpy as np

from ...geodesy.adjustment.left_out import borrowed_k, from_the_like, misfit
from ...geodesy.adjustment.refraction_models import RefractionModel
from ...geodesy.arrays import Array, fill
from ...geodesy.heighting.formulas import hartl_k
from ...geodesy.heighting.lines import LineDistances
from ...geodesy.levelling.routes import to_ellipsoidal
from ...tables.model.findings import Findings
from ...tables.records.levelling import read_levelling
from ...tables.records.links import Links
from ...tables.records.sights import Sights
from ..networks.statistics import Adjusted
from . import measuring
from .measuring import Precision
from .network_sights import two_distance_rise

_ANY_ERROR = 0.001  # a residual does not depend on it


@dataclass(frozen=True)
class Misfits:
    """Computes the residuals, in metres, of observations that were not in the adjustment.

    `used` are the network's sights with a zenith distance, and `distances` what they could borrow.
    """

    adjusted: Adjusted
    used: Sights
    distances: LineDistances
    model: RefractionModel
    precision: Precision
    is_deflected: bool

    def of_levelling(self, links: Links) -> Array:
        """Return the adjusted minus the levelled difference of each row."""
        differences = read_levelling(links, _ANY_ERROR).differences
        if self.is_deflected:
            deflections = links.stations.deflections()
            differences, _ = to_ellipsoidal(differences, deflections, links.azimuth, links.datum_distance)
        return misfit(self.adjusted.heights.height, links.start, links.end, differences.rise)

    def of_sights(self, sights: Sights) -> Array:
        """Return the adjusted minus the observed difference of each sight."""
        sights = copy.copy(sights)
        sights.chosen_unit = self.used.unit.value  # a few doubtful rows cannot prove their unit
        sights.findings = Findings()
        height = self.adjusted.heights.height
        rise = two_distance_rise(sights, height, self.precision).value
        has_angle = np.isfinite(sights.readings)
        if has_angle.any():
            rise[has_angle] = self._rise_from_angles(sights.where(has_angle))
        return misfit(height, sights.start, sights.end, rise)

    def _rise_from_angles(self, sights: Sights) -> Array:
        """Reduce sights as the network would have, with the refraction that it found on the same lines."""
        network, used = self.adjusted.network, self.used
        distances = self.distances.before(measuring.own_distances(used, self.precision.distance))
        lacking = measuring.lacks_distance(sights, distances)
        sights.table.refuse(
            lacking, None, measuring.NO_DISTANCE, measuring.DISTANCE_REMEDY, code="no_distance"
        )
        geometry = measuring.measure(sights, distances, self.precision, self.is_deflected).geometry
        observer_height = fill(self.adjusted.heights.height[sights.start], 0)
        rise = geometry.height_difference(self._k(sights), observer_height, network.sights.formula)
        lasting = network.effect_rise(self.adjusted.adjustment.solution)
        return rise + fill(from_the_like(lasting, (used.start, used.end), (sights.start, sights.end)), 0)

    def _k(self, sights: Sights) -> Array:
        """Return each sight's k by the model. An estimated k is borrowed from the most similar sights."""
        heights, used = self.adjusted.heights, self.used
        if self.model.name == "hartl":
            return hartl_k((heights.height[sights.start] + heights.height[sights.end]) / 2)
        if not self.model.is_estimated:
            return sights.k(self.model.k)
        return borrowed_k(
            heights.k, (used.start, used.set_id, used.end), (sights.start, sights.set_id, sights.end)
        )

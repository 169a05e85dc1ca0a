"""Which kind of height each input of a height network is, and how its result gets both kinds."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...geodesy.adjustment.heights import Datum, Differences, HeightNetwork, ZenithSights
from ...geodesy.adjustment.left_out import misfit
from ...geodesy.arrays import Array, fill
from ...geodesy.deflections import Deflections
from ...geodesy.errors import InputError
from ...geodesy.geoid.grid import Geoid
from ...geodesy.geoid.grid_error import GridError, estimate_grid_error
from ...geodesy.geoid.level_surface import LevelSurface, level_surface, tangent_gap
from ...geodesy.geoid.network import BothHeights, Systems, TwoSystemNetwork, through_surface
from ...geodesy.geoid.omission import undulation_error
from ...geodesy.heighting.lines import LineDistances
from ...geodesy.heighting.setups import to_the_normal
from ...geodesy.means import Estimate
from ...geodesy.progress import Progress
from ...tables.model import columns
from ...tables.records.levelling import read_levelling
from ...tables.records.links import Links
from ...tables.records.sights import Sights
from ...tables.records.stations import Stations
from ..framework.geoid_parameter import GeoidInput
from ..framework.parameters import Bundle, Choice, Number
from ..framework.topics import Topic
from ..height_systems import H_ELL, SD_H_ELL, declared_heights, given_heights, on_gnss_ellipsoid
from ..networks.datum import hold_each_part, read_datum
from ..networks.statistics import Adjusted
from . import measuring
from .measuring import DEFLECTIONS, Measured, Precision
from .network_left_out import Misfits

LEVELLED = "levelled"
ELLIPSOIDAL = "ellipsoidal"
NEARLY_LEVELLED = "levelled (approximately)"  # from sights without deflections
MIXED = "mixed: ellipsoidal and levelled"
_SD_FIXED_GNSS = 1e-4  # the error of a GNSS height that is fixed, in metres
_ANY_ERROR = 0.001  # a residual does not depend on it

GEOID = GeoidInput(
    "With a grid, GNSS heights are adjusted together with levelled ones, and the result has both kinds. The "
    "column 'height' must then be above sea level.",
    optional=True,
)
KNOWN_HEIGHTS = Choice(
    "KNOWN_HEIGHTS",
    "The known heights are",
    ("auto", LEVELLED),
    "auto takes the known heights as levelled, with one exception. If deflections are applied, and you give "
    "neither GEOID nor h_ell, it takes them as ellipsoidal.",
    words={"auto": "Automatic"},
)
SD_GNSS = Number(
    "SD_H_ELL",
    "Error of a GNSS height [m]",
    0.02,
    "It is used where no column sd_h_ell gives the error.",
    least=1e-5,
    most=100,
    topic=Topic.ERRORS,
)


@dataclass(frozen=True)
class Settings:
    """The values of the parameters that relate levelled and ellipsoidal heights."""

    geoid: Geoid | None
    known_heights: str
    sd_gnss: float
    use_deflections: bool


SETTINGS = Bundle(
    Settings, geoid=GEOID, known_heights=KNOWN_HEIGHTS, sd_gnss=SD_GNSS, use_deflections=DEFLECTIONS
)


class HeightKinds:
    """Knows which of a network's heights and observations are levelled, and which are ellipsoidal.

    `stations` has the `marks`, and after them the setups between marks. Where it `is_joined`, each
    observation keeps its kind in one adjustment. Otherwise all are taken as of one kind, and the other is
    derived afterwards. Once a network is built, `grid_error` is what it shows of the geoid grid, if anything.
    """

    def __init__(self, marks: Stations, stations: Stations, settings: Settings) -> None:
        self.marks = marks
        self.stations = stations
        self.geoid = settings.geoid
        self.grid_error: GridError | None = None
        self._settings = settings
        self.given = given_heights(marks)
        self._has_gnss = np.isfinite(self.given.ellipsoidal).any() and marks.table.has(H_ELL)
        is_wanted = self._has_gnss or settings.known_heights == LEVELLED
        self.is_joined = self.geoid is not None or bool(is_wanted and self.deflections.given.any())
        if self.geoid is not None:
            marks.require_positions(georeferenced=True, every=False)
        if self._has_gnss and not self.is_joined:
            marks.findings.warn(
                marks.table.where(column=H_ELL),
                "the GNSS heights are not used, since nothing relates them to levelled ones",
                "Set GEOID, or give deflections of the vertical.",
                code="gnss_heights_unrelated",
            )

    @cached_property
    def deflections(self) -> Deflections:
        """The stations' deflections of the vertical, on the ellipsoid of GNSS if that is involved."""
        if not self._settings.use_deflections:
            zero = np.zeros(len(self.stations))
            return Deflections(zero, zero, zero, zero, given=zero > 0)
        if self.geoid is not None or self._has_gnss:
            return on_gnss_ellipsoid(self.stations, self.stations.typed_deflections())
        return self.stations.deflections()

    @cached_property
    def gnss(self) -> Estimate:
        """The ellipsoidal heights that are observations, with their errors. Other stations have NaN."""
        table, given = self.marks.table, self.given
        value, sd = np.full((2, len(self.stations)), np.nan)
        if not self.is_joined:
            return Estimate(value, sd)
        is_fixed = table.flags(columns.FIXED) == 1
        # The Z of a point that is marked as new is a rough height, unless it has an error.
        is_rough = np.isnan(table.numbers(H_ELL)) & np.isnan(given.sd_ellipsoidal) & ~is_fixed
        is_rough &= table.find(columns.FIXED) is not None
        if (is_rough & np.isfinite(given.ellipsoidal)).any():
            self.marks.findings.info(
                table.where(np.flatnonzero(is_rough & np.isfinite(given.ellipsoidal))),
                "the ellipsoidal heights of points that are not fixed are taken as rough ones",
                "If they were observed with GNSS, give their errors in a column 'sd_h_ell'.",
                code="ellipsoidal_heights_rough",
            )
        value[: len(table)] = np.where(is_rough, np.nan, given.ellipsoidal)
        is_held = is_fixed & np.isnan(given.levelled)
        default = np.where(is_held, _SD_FIXED_GNSS, self._settings.sd_gnss)
        sd[: len(table)] = np.maximum(
            fill(given.sd_ellipsoidal, default), min(_SD_FIXED_GNSS, self._settings.sd_gnss)
        )
        if (np.isfinite(value[: len(table)]) & np.isnan(given.sd_ellipsoidal) & ~is_held).any():
            problem = f"GNSS heights without '{SD_H_ELL.name}' are taken as ±{self._settings.sd_gnss:g} m"
            self.marks.findings.info(table.where(), problem, code="gnss_error_assumed")
        return Estimate(value, sd)

    def datum(self, mode: str) -> Datum:
        """Read the datum of the marks. `mode` is the value of DATUM."""
        if not self.is_joined:
            return read_datum(self.marks, self.marks.height, mode)
        gnss = self.gnss.value[: len(self.marks)]
        datum = read_datum(self.marks, self.given.levelled, mode, has_gnss=np.isfinite(gnss))
        rough = gnss - self._undulation[: len(self.marks)]
        return replace(datum, height=np.where(datum.known, datum.height, fill(datum.height, rough)))

    def for_each_part(self, datum: Datum, start: Array, end: Array) -> Datum:
        """Hold each part of a free network by its datum point, unless GNSS heights join the parts."""
        if np.isfinite(self.gnss.value).any():
            return datum
        return hold_each_part(datum, self.stations, start, end)

    @cached_property
    def _undulation(self) -> Array:
        """The geoid grid's height at each station, and zero where there is none."""
        if self.geoid is None:
            return np.zeros(len(self.stations))
        positions = self.stations.positions
        return fill(self.geoid.undulation(positions.longitude, positions.latitude), 0)

    def above_ellipsoid(self, datum: Datum) -> Datum:
        """Return the datum with ellipsoidal heights, for reducing distances that are on the ellipsoid."""
        return replace(datum, height=datum.height + self._undulation)

    def measure(self, sights: Sights, distances: LineDistances, precision: Precision) -> Measured:
        """Work out the sights' geometry and errors, with the deflections of the observers that have them."""
        if not self.is_joined:
            return measuring.measure(sights, distances, precision, self._settings.use_deflections)
        # Here sights with and without deflections may be mixed.
        plumb = measuring.measure(sights, distances, precision, use_deflections=False)
        azimuth = fill(sights.azimuth, 0)
        geometry, errors = to_the_normal(
            plumb.geometry, plumb.errors, self.deflections, sights.start, azimuth
        )
        return Measured(geometry, errors, self.deflections.given[sights.start])

    def is_ellipsoidal(self, sights: Sights) -> Array:
        """Mark the sights that give an ellipsoidal difference.

        These have a deflection at the observer, or only two distances, which know no plumb line.
        """
        return np.isnan(sights.readings) | self.deflections.given[sights.start]

    def gap(self, sights: Sights) -> Array:
        """Return by how many metres each sight from the plumb line exceeds the levelled difference."""
        is_plumb = ~self.is_ellipsoidal(sights)
        if self.geoid is None or not is_plumb.any():
            return np.zeros(len(sights))
        return is_plumb * tangent_gap(self.geoid, self.stations.positions, sights.start, sights.end)

    @cached_property
    def assumed_grid_error(self) -> float:
        """SD_GEOID, or else what is usual for the geoid grid's spacing, in metres; NaN without a grid."""
        if self.geoid is None:
            return np.nan
        positions = self.stations.positions
        spacing = self.geoid.spacing(positions.longitude, positions.latitude)
        return float(np.fmax.reduce(undulation_error(spacing, self.geoid.sd)))

    @property
    def estimated_grid_error(self) -> float | None:
        """The grid's error in metres, if the network has refuted the usual one and uses its own estimate."""
        if self.geoid is None or self.geoid.sd is not None or self.grid_error is None:
            return None
        return None if self.grid_error.has_rival else self.grid_error.sd

    def _surface(self, datum: Datum, progress: Progress, sd_grid: float | None = None) -> LevelSurface:
        """Model the level surface's height over the ellipsoid, starting at the first known station."""
        origin = int(datum.known.argmax())
        geoid = self.geoid if self.geoid is None or sd_grid is None else self.geoid.with_error(sd_grid)
        return level_surface(self.stations.positions, self.deflections, geoid, origin, progress)

    def network(
        self,
        datum: Datum,
        sights: Sights | None,
        angled: ZenithSights | None,
        lines: Differences,
        progress: Progress,
    ) -> TwoSystemNetwork:
        """Build a network in which each observation keeps its kind of height.

        `lines` are the levelled ones as given, and then the `sights` that have no zenith distance. Unless
        SD_GEOID is set, the grid's error is raised to what the GNSS heights show.
        """
        is_ellipsoidal, gap = np.zeros((2, len(lines.sd)))
        if sights is not None:
            has_angle = np.isfinite(sights.readings)
            levelled = np.zeros(len(lines.sd) - np.count_nonzero(~has_angle))

            def in_network_order(per_sight: Array) -> Array:
                return np.r_[per_sight[has_angle], levelled, per_sight[~has_angle]]

            is_ellipsoidal = in_network_order(self.is_ellipsoidal(sights))
            gap = in_network_order(self.gap(sights))
        is_levelled = self.is_joined and (self.geoid is not None or bool(datum.known.any()))

        def with_grid_error(sd: float | None) -> TwoSystemNetwork:
            surface = self._surface(datum, Progress(is_cancelled=progress.is_cancelled), sd)
            systems = Systems(surface, is_ellipsoidal > 0, gap, self.gnss, is_levelled)
            return TwoSystemNetwork(self.stations.names, datum, angled, lines, systems)

        network = with_grid_error(None)
        if self.geoid is not None:
            with suppress(InputError):  # the adjustment itself will say what it cannot solve
                self.grid_error = estimate_grid_error(network, self.assumed_grid_error, with_grid_error)
        return with_grid_error(self.estimated_grid_error) if self.estimated_grid_error else network

    @staticmethod
    def system(network: TwoSystemNetwork) -> str:
        """Name the height system of the network's adjusted heights."""
        return LEVELLED if network.systems.is_levelled else ELLIPSOIDAL

    def both_heights(
        self, adjusted: Adjusted, system: str, sights: Sights | None, lines: Differences, progress: Progress
    ) -> tuple[BothHeights, LevelSurface | None]:
        """Return the levelled and the ellipsoidal heights, and the level surface that relates them, if any.

        `system` is that of the adjusted heights, and the rest is as for `network`.
        """
        network: HeightNetwork = adjusted.network
        own = Estimate(adjusted.heights.height, adjusted.heights.sd_height)
        if not isinstance(network, TwoSystemNetwork):
            if system in (LEVELLED, NEARLY_LEVELLED):
                return self._levelled_only(own, network.datum), None
            if system == ELLIPSOIDAL:
                surface = self._surface(network.datum, progress)
                return through_surface(own, surface), surface
            # The adjusted heights mix the two kinds, so each needs an adjustment that keeps them apart.
            if not self.stations.positions.known[network.observed].all():
                problem = "some stations have no position, so the two kinds of height cannot be told apart"
                self.marks.findings.info(
                    self.marks.table.where(),
                    problem,
                    "Set KNOWN_HEIGHTS or GEOID.",
                    code="height_systems_inseparable",
                )
                return _unknown_heights(len(own.value)), None
            network = self.network(network.datum, sights, network.sights, lines, progress)
            adjusted = Adjusted.of(network, adjusted.options, progress)
        adjustment = adjusted.adjustment
        return network.both_heights(adjustment.solution, adjustment.scale), network.systems.surface

    def misfits(self, plain: Misfits) -> Misfits | JoinedMisfits:
        """Return what computes the residuals of left-out observations in this network's kind of height."""
        network = plain.adjusted.network
        return JoinedMisfits(plain, network, self) if isinstance(network, TwoSystemNetwork) else plain

    def _levelled_only(self, own: Estimate, datum: Datum) -> BothHeights:
        """Return the adjusted heights as levelled ones, or none if they hang on ellipsoidal known heights."""
        nothing = _unknown_heights(len(own.value))
        system, is_meant = declared_heights(self.marks)
        if system is None or not system.is_ellipsoidal or not is_meant[datum.known[: len(is_meant)]].any():
            return replace(nothing, levelled=own)
        self.marks.findings.warn(
            self.marks.table.where(),
            "the inputs mix two height systems: ellipsoidal known heights and levelled differences",
            "Set GEOID.",
            code="height_systems_mixed",
        )
        return nothing


def _unknown_heights(count: int) -> BothHeights:
    nothing = Estimate(np.full(count, np.nan), np.full(count, np.nan))
    return BothHeights(nothing, nothing)


@dataclass(frozen=True)
class JoinedMisfits:
    """Computes residuals as `plain` does, with each observation in the network's kind of height."""

    plain: Misfits
    network: TwoSystemNetwork
    kinds: HeightKinds

    def _excess(self, links: Links | Sights, is_ellipsoidal: Array) -> Array:
        """Return what separates each observation's kind of difference from the network's, in metres."""
        values = self.plain.adjusted.adjustment.solution.values
        return self.network.excess(values, links.start, links.end, is_ellipsoidal)

    def of_levelling(self, links: Links) -> Array:
        """Return the adjusted minus the levelled difference of each row."""
        rise = read_levelling(links, _ANY_ERROR).differences.rise
        own_kind = misfit(self.plain.adjusted.heights.height, links.start, links.end, rise)
        return own_kind + self._excess(links, np.zeros(len(links), dtype=bool))

    def of_sights(self, sights: Sights) -> Array:
        """Return the adjusted minus the observed difference of each sight."""
        from_plumb_line = replace(self.plain, is_deflected=False).of_sights(sights)
        tilt, _ = self.kinds.deflections.along(sights.start, fill(sights.azimuth, 0))
        has_angle = np.isfinite(sights.readings)
        own_kind = from_plumb_line + has_angle * tilt * fill(sights.datum_distance, 0)
        return own_kind + self._excess(sights, self.kinds.is_ellipsoidal(sights)) + self.kinds.gap(sights)

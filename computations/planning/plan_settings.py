"""A plan's settings as a user sees them: by the name of a parameter, and in its unit."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from ...geodesy.planning.candidates import SightRules
from ...geodesy.planning.network_plan import Settings
from ..common import INST_H, MIN_CLEARANCE, SD_DIST, SD_MARK, SD_ZENITH, TARGET_H, K
from ..framework.parameters import Number, Numeric
from ..networks.error_limits import UNKNOWN_DEFLECTION
from .planned_stations import MAX_DISTANCE, MAX_SLOPE, MOST_MAST, ROUNDS

TARGET = Number(
    "TARGET_MM",
    "Target error [mm]",
    1000 * Settings.target,
    "The standard deviation that every height should meet.",
    least=0.1,
    most=10_000,
)
MAX_MAST = Number(
    "MAX_MAST",
    "Highest mast [m]",
    Settings.highest_mast,
    "No higher one is suggested.",
    least=0,
    most=MOST_MAST,
)
MAIN: tuple[Numeric[Any], ...] = (TARGET, SD_ZENITH, ROUNDS, MAX_DISTANCE, MIN_CLEARANCE)
FURTHER: tuple[Numeric[Any], ...] = (
    INST_H,
    TARGET_H,
    K,
    SD_DIST,
    SD_MARK,
    UNKNOWN_DEFLECTION,
    MAX_MAST,
    MAX_SLOPE,
)


def values_of(settings: Settings) -> dict[str, float]:
    """Return a plan's settings by the names of their parameters, and in those parameters' units."""
    return {
        TARGET.name: round(1000 * settings.target, 9),
        SD_ZENITH.name: settings.sd_zenith,
        ROUNDS.name: settings.rounds,
        MAX_DISTANCE.name: settings.longest,
        MIN_CLEARANCE.name: settings.rules.least_clearance,
        INST_H.name: settings.rules.instrument_height,
        TARGET_H.name: settings.rules.target_height,
        K.name: settings.rules.k,
        SD_DIST.name: settings.sd_distance,
        SD_MARK.name: settings.sd_mark,
        UNKNOWN_DEFLECTION.name: settings.unknown_deflection,
        MAX_MAST.name: settings.highest_mast,
        MAX_SLOPE.name: round(100 * settings.steepest, 9),
    }


def settings_of(values: Mapping[str, Any]) -> Settings:
    """Check such values and make settings of them. Missing ones take their defaults; others are ignored."""

    def value(parameter: Numeric[Any]) -> float:
        return parameter.check(values.get(parameter.name, parameter.default))

    return Settings(
        target=value(TARGET) / 1000,
        sd_zenith=value(SD_ZENITH),
        sd_distance=value(SD_DIST),
        sd_mark=value(SD_MARK),
        rounds=int(value(ROUNDS)),
        longest=value(MAX_DISTANCE),
        highest_mast=value(MAX_MAST),
        steepest=value(MAX_SLOPE) / 100,
        unknown_deflection=value(UNKNOWN_DEFLECTION),
        rules=SightRules(value(INST_H), value(TARGET_H), value(K), value(MIN_CLEARANCE)),
    )

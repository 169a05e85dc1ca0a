"""What the network planner says about a plan."""

from __future__ import annotations

import numpy as np

from ...geodesy.errors import listing
from ...geodesy.planning.assessment import Assessment
from ...geodesy.planning.suggestions import MOST_STEPS, Advice, Cause, Kind, Limit, Suggestion
from ...processing_provider.compat import tr
from ..widgets import localised

_FAR_FROM_GROUND = 10.0  # metres; more than a DEM's usual error, and less than most geoid heights
_MOST_NAMED = 2  # sights, for which the status has room


def millimetres(metres: float) -> str:
    """Format a length, given in metres, as millimetres. An unknown one is a dash."""
    return f"{localised(1000 * metres, 1)}\N{NO-BREAK SPACE}mm" if np.isfinite(metres) else "–"


def _mast(metres: float) -> str:
    return localised(metres, 0 if metres == round(metres) else 1)


def station_label(assessment: Assessment, index: int) -> str:
    """Return a station's label on the map: its name, predicted error and mast."""
    station = assessment.plan.stations[index]
    error = assessment.sd_height[index]
    label = f"{station.name}: {millimetres(error)}" if error > 0 else station.name
    return f"{label} ↑{_mast(station.mast)} m" if station.mast else label


def masts(assessment: Assessment, line: int) -> list[tuple[float, str]]:
    """Return the whole mast that would open a blocked line at either end, the lower first."""
    lines = assessment.lines
    needs = (lines.start_mast[line], lines.start[line]), (lines.end_mast[line], lines.end[line])
    return sorted(
        (round(more + assessment.marks.mast[end], 2), assessment.plan.stations[end].name)
        for more, end in needs
    )


def mast_label(assessment: Assessment, line: int) -> str:
    (height, name), _ = masts(assessment, line)
    return tr("mast {} m at {}").format(_mast(np.ceil(height) if height >= 20 else height), name)


def _far_from_ground(assessment: Assessment) -> str:
    """Name the station whose own height is least credible, or return an empty text if all are."""
    rise = np.nan_to_num(assessment.marks.height - assessment.ground)
    worst = int(np.abs(rise).argmax())
    if abs(rise[worst]) <= _FAR_FROM_GROUND:
        return ""
    text = tr("{} is {} m above the DEM.") if rise[worst] > 0 else tr("{} is {} m below the DEM.")
    return text.format(assessment.plan.names[worst], localised(abs(rise[worst]), 1))


def _target_met(assessment: Assessment) -> str:
    """Say that a plan meets its target, and name the sights in which a blunder would go unnoticed."""
    unchecked = [" – ".join(assessment.pair(line)) for line in np.flatnonzero(assessment.is_unchecked)]
    if not unchecked:
        return tr("Target met.")
    return tr("Target met, but nothing checks {}.").format(listing(unchecked, _MOST_NAMED))


def summary(assessment: Assessment) -> str:
    """Sum up a plan: its size, its worst error and whether it meets the target."""
    standing = assessment.standing
    counts = tr("Stations {}, sights {}, setups {}.").format(
        len(assessment.marks), len(assessment.used), assessment.setups
    )
    parts = [counts]
    if standing.worst > 0:
        name = assessment.plan.names[int(np.nanargmax(assessment.sd_height))]
        parts.append(tr("Worst error {} at {}.").format(millimetres(standing.worst), name))
    if standing.detached:
        parts.append(tr("Detached: {}.").format(standing.detached))
    elif standing.missing:
        parts.append(tr("Above the target: {}.").format(standing.missing))
    elif len(assessment.used):
        parts.append(_target_met(assessment))
    if assessment.marks.is_free and len(assessment.used):
        parts.append(tr("No fixed height."))
    if assessment.is_on_water.any():
        on_water = np.array(assessment.plan.names)[assessment.is_on_water]
        parts.append(tr("On water: {}.").format(listing(on_water)))
    if doubt := _far_from_ground(assessment):
        parts.append(doubt)
    return " ".join(parts)


def about_station(assessment: Assessment, index: int) -> str:
    """State a station's number of clear sights and its predicted error."""
    used = assessment.used
    sights = int(((used.start == index) | (used.end == index)).sum())
    if np.isnan(assessment.marks.height[index]):
        return tr("The DEM has no height here.")
    if np.isnan(assessment.sd_height[index]):
        return tr("Clear sights: {}. None leads to the datum.").format(sights)
    return tr("Clear sights: {}. Predicted error {}.").format(
        sights, millimetres(assessment.sd_height[index])
    )


def _about_blocked(assessment: Assessment, line: int) -> str:
    """Name the masts that would open a line, if they are within the highest allowed."""
    highest = assessment.plan.settings.highest_mast
    possible = [(_mast(height), name) for height, name in masts(assessment, line) if height <= highest]
    if len(possible) == 2:
        return tr("It needs a mast of {} m at {}, or {} m at {}.").format(*possible[0], *possible[1])
    if possible:
        return tr("It needs a mast of {} m at {}.").format(*possible[0])
    return tr("No mast up to {} m opens it.").format(_mast(highest))


def about_sight(assessment: Assessment, line: int) -> str:
    """State a sight's clearance, why it is weak, or the masts that it needs."""
    lines = assessment.lines
    if np.isnan(lines.visible[line]):
        return tr("Unknown: the DEM has a void or ends on the way.")
    if not lines.visible[line]:
        return _about_blocked(assessment, line)
    if assessment.is_unchecked[line]:
        return tr("Weak: no other way checks it.")
    if assessment.is_low[line]:
        return tr("Weak: it runs only about {} m high.").format(localised(lines.equivalent_height[line], 1))
    return tr("It is clear by {} m.").format(localised(lines.clearance[line], 2))


def step(suggestion: Suggestion) -> str:
    """Name a suggested step in a few words."""
    if suggestion.kind is Kind.SIGHT:
        return tr("Sight {} – {}").format(*suggestion.stations)
    (name,) = suggestion.stations
    station = suggestion.after.plan.station(name)
    if suggestion.kind is Kind.MAST:
        return tr("Mast {} m at {}").format(_mast(station.mast), name)
    return tr("New {} at {:.0f} m").format(name, suggestion.after.marks.height[-1])


def gain(before: Assessment, after: Assessment) -> str:
    """Say what a step gains: the stations that it connects, or else how far it lowers an error."""
    errors = after.sd_height[: len(before.marks)]
    joined = np.array(before.plan.names)[np.isnan(before.sd_height) & np.isfinite(errors)]
    if len(joined):
        return tr("connects {}").format(joined[0] if len(joined) == 1 else f"{joined[0]} +{len(joined) - 1}")
    lowered = before.standing.worst - after.standing.worst
    if lowered >= 1e-4:
        return millimetres(lowered)
    lowered_by_station = np.nan_to_num(before.sd_height - errors)
    if lowered_by_station.max() > 1e-5:
        name = before.plan.names[int(lowered_by_station.argmax())]
        return f"{millimetres(lowered_by_station.max())} ({name})"
    return tr("joins parts")


def _cause(limit: Limit) -> str:
    """Say what keeps a plan from its target."""
    otherwise = millimetres(limit.otherwise)
    if limit.cause is Cause.ROUNDS:
        return tr("With {} rounds it would be {}.").format(limit.rounds, otherwise)
    if limit.cause is Cause.INSTRUMENT:
        return tr("The instrument limits it: a perfect one would give {}.").format(otherwise)
    if limit.cause is Cause.KNOWN_HEIGHTS:
        return tr("The errors of the fixed heights limit it.")
    if limit.cause is Cause.DEFLECTIONS:
        return tr("The unknown deflections of the vertical limit it. Predict them, or use shorter sights.")
    if limit.cause is Cause.MARKS:
        return tr("The errors of the setup heights and distances limit it.")
    return tr(
        "Refraction limits it: a perfect instrument leaves {}. Fix a height nearby, or add more stations."
    ).format(otherwise)


def outlook(assessment: Assessment, advice: Advice) -> str:
    """Say whether the target is within reach, and if not, why."""
    limit = advice.limit
    if assessment.standing.is_met:
        return _target_met(assessment)
    if limit is None:
        if any(suggestion.after.standing.is_met for suggestion in advice.suggestions):
            return tr("One step reaches the target.")
        return tr("It takes several steps to reach the target.")
    if limit.cause is Cause.DETACHED:
        text = tr("The terrain keeps {} detached. It needs a chain of stations, or higher masts.")
        return text.format(limit.station)
    best = tr("All steps together leave {} at {}.").format(millimetres(limit.best), limit.station)
    return f"{best} {_cause(limit)}"


def way_outlook(assessment: Assessment, way: Advice) -> str:
    """Say where the steps of a way lead, and if that is short of the target, why."""
    if not way.suggestions:
        return outlook(assessment, way)
    end = way.suggestions[-1].after
    if end.standing.is_met:
        return tr("These steps reach the target. The map shows all up to the chosen one.")
    short = tr("These steps do not reach the target.")
    if way.limit is None or len(way.suggestions) == MOST_STEPS:
        return f"{short} {tr('Accept them and search again.')}"
    if way.limit.cause is Cause.DETACHED:
        return f"{short} {outlook(end, way)}"
    return f"{short} {_cause(way.limit)}"

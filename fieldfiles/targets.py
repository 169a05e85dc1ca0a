"""Decides which pointings of a total station are to one point, and which of them give a height."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable, Collection, Sequence

from .ids import Ids
from .notes import Note
from .survey import Namesake, Point, Sight, Survey

_OTHER_PLACE = 0.5  # metres between the distances of two pointings that cannot be to one point
_SAME_AIM = 0.005  # metres between two pointings at a prism that has not been moved
_SAME_AIM_ANGLE = 5e-5  # radians that are added to this, which is 10″
_OTHER_HEIGHT = 0.02  # metres between two target heights


def _by_target(sights: Sequence[Sight]) -> Collection[list[Sight]]:
    """Return the pointings from each setup to each name."""
    pointings = defaultdict(list)
    for sight in sights:
        pointings[sight.set_id, sight.start, sight.end].append(sight)
    return pointings.values()


def _above_axis(sight: Sight) -> float:
    return sight.slope * math.cos(sight.zenith)


def _rise(sight: Sight) -> float:
    """Return how far the target's mark is above the instrument's axis."""
    return _above_axis(sight) - (0 if math.isnan(sight.target_height) else sight.target_height)


def separate_targets(survey: Survey, ids: Ids) -> None:
    """Give its own id to a target that cannot be the point of its name in that setup.

    That is a target with the name of its station, or one at another distance than that name had before.
    """
    for pointings in _by_target(survey.sights):
        name, station = pointings[0].end, pointings[0].start
        places: list[Sight] = []  # the first measured pointing to each point of that name
        for sight in pointings:
            alike = (seen for seen in places if not abs(seen.slope - sight.slope) > _OTHER_PLACE)
            if (place := next(alike, None)) is not None:
                sight.end = place.end
                continue
            if name == station:
                _rename(survey, sight, ids.another(name), _rise(sight) + sight.instrument_height)
            elif places:
                _rename(survey, sight, ids.another(name), _rise(sight) - _rise(places[0]))
            if sight.has_distance or name == station:
                places.append(sight)


def separate_stations(survey: Survey, ids: Ids, is_one_point: Callable[[str], bool]) -> None:
    """Give its own id to a setup that cannot stand on the point of its name, as free stations often do not.

    The station's height in the file, if it stands just before the setup's sights, goes with it.
    """
    setups: dict[tuple[str, str], list[Sight]] = defaultdict(list)
    for sight in survey.sights:
        setups[sight.start, sight.set_id].append(sight)
    places: dict[str, dict[str, dict[str, float]]] = defaultdict(dict)  # distances, by name, id and target
    last_line = 0
    for (name, _), sights in setups.items():
        distances = {sight.end: sight.across for sight in sights if sight.across > 0}
        is_new = places[name] and not is_one_point(name)
        point_id = (_place_of(distances, places[name]) or ids.another(name)) if is_new else name
        if point_id != name:
            _move_setup(survey, sights, point_id, last_line)
        places[name].setdefault(point_id, {}).update(distances)
        last_line = sights[-1].line


def _place_of(distances: dict[str, float], places: dict[str, dict[str, float]]) -> str:
    """Return which of a name's places has these distances to its targets, or nothing if none has.

    A name that has had one place keeps it, unless two or more targets contradict that and none confirms it.
    """
    for point_id, seen in places.items():
        agree = [
            abs(seen[end] - distance) <= _OTHER_PLACE for end, distance in distances.items() if end in seen
        ]
        if any(agree) or (len(places) == 1 and len(agree) < 2):
            return point_id
    return ""


def _move_setup(survey: Survey, sights: Sequence[Sight], point_id: str, after_line: int) -> None:
    """Put a setup's sights on another point, with the station's control that follows `after_line`."""
    name, first_line = sights[0].start, sights[0].line
    if point_id not in survey.points:
        survey.points[point_id] = Point()
        survey.namesakes.append(Namesake(point_id, name, math.nan, first_line, survey.name))
        text = "a station has the name of one that stood elsewhere, so it gets an id such as 7/2"
        survey.remarks[Note(text, "left_apart")].append(first_line)
    for control in survey.control:
        if control.name == name and after_line < control.line <= first_line:
            control.name = point_id
    for sight in sights:
        sight.start = point_id


def separate_numbers(survey: Survey, ids: Ids, is_one_point: Callable[[str], bool]) -> None:
    """Give its own id to a numbered target that the instrument recorded far from the point of that number.

    That is told only in a file whose stations all stand on one grid, and not each at its own origin.
    """
    stations = [
        survey.points.get(name, Point()) for name in dict.fromkeys(sight.start for sight in survey.sights)
    ]
    origins = [(point.easting, point.northing) for point in stations if not math.isnan(point.easting)]
    if len(set(origins)) < len(origins):
        return
    places: dict[str, list[tuple[str, Point]]] = defaultdict(list)
    renamed: dict[tuple[str, str], str] = {}
    for sight in survey.sights:
        name, recorded = sight.end, sight.recorded
        if (sight.set_id, name) in renamed:
            sight.end = renamed[sight.set_id, name]
        elif recorded is not None and name.isdigit() and not is_one_point(name):
            alike = (point_id for point_id, seen in places[name] if not _apart(seen, recorded) > _OTHER_PLACE)
            point_id = next(alike, "")
            if not point_id:
                point_id = ids.another(name) if places[name] else name
                if places[name]:
                    _rename(survey, sight, point_id, recorded.height - places[name][0][1].height)
                places[name].append((point_id, recorded))
            sight.end = renamed[sight.set_id, name] = point_id


def _apart(first: Point, second: Point) -> float:
    return math.hypot(second.easting - first.easting, second.northing - first.northing)


def _rename(survey: Survey, sight: Sight, new_id: str, difference: float) -> None:
    """Make a target a point of its own, which is `difference` metres above the other of its name."""
    survey.namesakes.append(Namesake(new_id, sight.end, difference, sight.line, survey.name))
    survey.points[new_id] = Point()
    sight.end = new_id
    text = "a target has the name of a point that stands elsewhere, so it gets an id such as 7/2"
    survey.remarks[Note(text, "left_apart")].append(sight.line)


def drop_superseded(survey: Survey) -> None:
    """Drop the pointings that were repeated at the same prism with another target height, and say so."""
    superseded: set[int] = set()
    for pointings in _by_target(survey.sights):
        first = 0  # of the pointings since the target height last changed
        for place, (previous, later) in enumerate(zip(pointings, pointings[1:]), 1):
            change = abs(later.target_height - previous.target_height)
            if not change > _OTHER_HEIGHT:
                continue
            before, first = pointings[first:place], place
            in_face = (
                sight for sight in reversed(before) if (sight.zenith > math.pi) == (later.zenith > math.pi)
            )
            earlier = next(in_face, previous)
            leeway = min(_SAME_AIM + _SAME_AIM_ANGLE * later.slope, change / 4)
            if abs(_above_axis(later) - _above_axis(earlier)) < leeway:
                superseded.update(map(id, before))
                note = Note(
                    f"'{later.end}' was measured again with a target height of {later.target_height:.3f} m "
                    f"instead of {earlier.target_height:.3f} m, though the prism did not move; "
                    "the later one is used",
                    "target_height_changed",
                    "If the first was right, correct the file.",
                )
                survey.doubts[note].append(later.line)
                text = f"'{later.end}' was measured again at the same prism, with another target height"
                survey.remarks[Note(text, "sight_superseded")] += [sight.line for sight in before]
    survey.sights = [sight for sight in survey.sights if id(sight) not in superseded]


def mark_orientations(survey: Survey) -> None:
    """Mark the pointings without a distance, whose zenith distance and target height are seldom meant.

    The exception is the other face of a measured pointing, for which many surveyors take no distance.
    """
    for pointings in _by_target(survey.sights):
        measured_faces = {sight.zenith > math.pi for sight in pointings if sight.has_distance}
        bare_faces = {sight.zenith > math.pi for sight in pointings if not sight.has_distance}
        is_other_face = len(measured_faces) == 1 and bare_faces.isdisjoint(measured_faces)
        for sight in pointings:
            sight.is_orientation = not sight.has_distance and not is_other_face


def keep_apart(whole: Survey, names: Collection[str], ids: Ids) -> None:
    """Make each setup's use of these names a point of its own, be it as its station or as a target."""
    own_ids: dict[tuple[str, str], str] = {}
    used: set[str] = set()

    def own_id(name: str, set_id: str) -> str:
        if name not in names:
            return name
        if (name, set_id) not in own_ids:
            own_ids[name, set_id] = ids.another(name) if name in used else name
            whole.points.setdefault(own_ids[name, set_id], Point())
            used.add(name)
        return own_ids[name, set_id]

    for sight in whole.sights:
        sight.start = own_id(sight.start, sight.set_id)
        sight.end = own_id(sight.end, sight.set_id)

"""Which of a level's points have no name of their own: none, one for all, or that of a neighbour."""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence

from .level_heights import SAME_HEIGHT, carried_from
from .level_numbers import TURNING_WORDS, looks_counted
from .level_routes import LevelRoute, Visit


def _is_plain(name: str) -> bool:
    """Whether a name is like X or 7, and not like BM2 or 7003."""
    return looks_counted(name) or not any(map(str.isdigit, name))


def _stretches(route: LevelRoute) -> list[list[Visit]]:
    """Points in a row that have one name."""
    found: list[list[Visit]] = []
    for step in route.steps:
        if step.start.name == step.end.name and not step.end.is_side:
            if not (found and step.start in found[-1]):
                found.append([step.start])
            if step.end not in found[-1]:
                found[-1].append(step.end)
    return found


def _benchmark_names(routes: Sequence[LevelRoute], is_named: Callable[[str], bool]) -> set[str]:
    """Those that someone is known to have meant."""
    carried = carried_from(routes)
    found = {name for name in {visit.name for each in routes for visit in each.visits} if is_named(name)}
    for route in routes:
        if route not in carried and route.start.name != "0":
            found.add(route.start.name)
        if not math.isnan(route.closing_height) and route.end.name != "0":
            found.add(route.end.name)
        found.update(each.name for each in (route.start, route.end) if not _is_plain(each.name))
    return found


def _names_for_all(route: LevelRoute) -> Iterator[str]:
    """A name that most turning points of the line have, and some of them in a row."""
    inner = [each.name for each in route.visits if not (each.is_terminal or each.is_side)]
    repeated = {first.name for first, *_ in _stretches(route)}
    for name, count in Counter(inner).items():
        is_enough = count > 2 or (_is_plain(name) and (count > 1 or not looks_counted(name)))
        if name in repeated and count > len(inner) / 2 and is_enough:
            yield name


def _at_an_end(stretch: list[Visit]) -> list[Visit]:
    """A line that has one name throughout is a loop only if it closes on its start height."""
    route = stretch[0].route
    ends = [each for each in stretch if each.is_terminal]
    return ends if route.closing_height == route.start_height else ends[:1]


def _in_a_line(stretch: list[Visit], namesakes: list[Visit], gap: Callable[[Visit, Visit], float]) -> Visit:
    """The one nearest in height to the benchmark of that name. A level keeps a name until it is changed."""

    def distance(visit: Visit) -> float:
        gaps = (gap(visit, each) for each in namesakes)
        return min((each for each in gaps if not math.isnan(each)), default=math.inf)

    kept = min(stretch, key=distance)
    if distance(kept) > SAME_HEIGHT:
        kept.doubt(
            f"{len(stretch)} points in a row are called '{kept.name}', and this one is taken as that point. "
            "If it is another, rename the rest in the file"
        )
    return kept


def nameless_visits(
    routes: Sequence[LevelRoute], is_named: Callable[[str], bool], gap: Callable[[Visit, Visit], float]
) -> set[Visit]:
    """`is_named` tells the user's benchmarks, and `gap` how far two visits are apart in height."""
    benchmarks = _benchmark_names(routes, is_named)
    for_all = {name for route in routes for name in _names_for_all(route)} - benchmarks
    stretches = [each for route in routes for each in _stretches(route)]
    found = {visit for each in stretches for visit in each}
    namesakes = defaultdict(list)
    for visit in (each for route in routes for each in route.visits):
        if visit.is_terminal or not (visit in found or looks_counted(visit.name)):
            namesakes[visit.name].append(visit)
    for stretch in stretches:
        name = stretch[0].name
        if any(each.is_terminal for each in stretch):
            found.difference_update(_at_an_end(stretch))
        elif name not in for_all and (name in benchmarks or not _is_plain(name)):
            found.remove(_in_a_line(stretch, namesakes[name], gap))
    for visit in (each for route in routes for each in route.visits):
        is_word = visit.name.lower() in ("", *TURNING_WORDS)
        if is_word or visit.name in for_all or (visit.name == "0" and not visit.is_terminal):
            found.add(visit)
    return found

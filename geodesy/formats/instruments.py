"""Recognises an instrument file by its content and reads it."""

from __future__ import annotations

import math
import re
from collections import defaultdict
from collections.abc import Collection

from ..errors import InputError
from . import gama, gsi, m5, sdr
from .survey import Difference, Point, Survey
from .text_table import decode

TURNING_POINTS = ("auto", "shared", "separate")
_GROSS_MISCLOSURE = 0.1
_DECLARED_ENCODING = re.compile(
    rb"""<\?xml[^>]*encoding\s*=\s*["'](iso-8859-\d+|windows-125\d|cp-?125\d)["']""", re.IGNORECASE
)


def _text(data: bytes) -> str:
    if declared := _DECLARED_ENCODING.match(data):
        try:
            return data.decode(declared[1].decode().lower().replace("cp-", "cp"))
        except (LookupError, UnicodeDecodeError):
            pass
    return decode(data)[0]


def read_survey(
    data: bytes, station_codes: Collection[str] = gsi.STATION_CODES, turning_points: str = "auto"
) -> Survey:
    """The points, sights and differences in the bytes of a GSI, M5, SDR or Gama file."""
    text = re.sub(r"\r\n?", "\n", _text(data))
    lines, top = text.split("\n"), text[:20_000]
    if gama.RECOGNISE.search(top):
        survey = gama.read_gama(text)
    elif m5.RECOGNISE.search(top):
        survey = m5.read_m5(lines)
    elif sdr.RECOGNISE.search(top):
        survey = sdr.read_sdr(lines)
    elif gsi.RECOGNISE.search(top):
        survey = gsi.read_gsi(lines, station_codes)
    else:
        raise InputError(
            "This is not Leica GSI, Trimble M5, Sokkia SDR or GNU Gama XML. Export it as one of them."
        )
    from_level = any(each.run for each in survey.differences)
    if from_level and (
        turning_points == "separate" or (turning_points == "auto" and _contradicts(survey.differences))
    ):
        _separate_turning_points(survey)
    for observations in (survey.sights, survey.differences):
        for each in observations:
            survey.points.setdefault(each.start, Point())
            survey.points.setdefault(each.end, Point())
    if not survey.points:
        reasons = "; ".join(f"{len(rows)} × {reason}" for reason, rows in survey.skipped.items())
        raise InputError(
            f"The file looks like {survey.format}, but holds no usable point or observation. Skipped: "
            f"{reasons}."
        )
    if not gama.RECOGNISE.search(
        top
    ):  # a field file fixes nothing, so its network is free until the user does
        with_height = [point for point in survey.points.values() if not math.isnan(point.height)]
        for point in with_height or survey.points.values():
            point.datum = True
    return survey


def _contradicts(differences: list[Difference]) -> bool:
    """Whether some loop misses closing by more than any levelling could."""
    neighbours, height = defaultdict(list), {}
    for each in differences:
        neighbours[each.start].append((each.end, each.rise))
        neighbours[each.end].append((each.start, -each.rise))
    for root in neighbours:
        waiting = [] if root in height else [(root, 0.0)]
        while waiting:
            name, reached = waiting.pop()
            if name not in height:
                height[name] = reached
                waiting += [(other, reached + rise) for other, rise in neighbours[name]]
    return any(
        abs(height[each.end] - height[each.start] - each.rise) > _GROSS_MISCLOSURE for each in differences
    )


def _separate_turning_points(survey: Survey) -> None:
    """A level numbers its turning points by itself, and may start again at 1. Give each reuse its own id."""
    on_line = [each for each in survey.differences if not each.side]
    last = {id(each) for each in {each.run: each for each in on_line}.values()}
    first = {each.start for each in {each.run: each for each in reversed(on_line)}.values()}
    uses: dict[str, int] = defaultdict(int, dict.fromkeys(first, 1))

    def current(name: str) -> str:
        return f"{name}/{uses[name]}" if uses[name] > 1 else name

    ends = set(first)
    for each in survey.differences:
        each.start = current(each.start)
        closes = id(each) in last and each.end in ends
        if each.end.isdigit() and not closes and not each.side:
            uses[each.end] += 1
            if uses[each.end] > 1:
                survey.doubts[
                    "a turning point's number is used again, and is taken as another point: 7/2, 7/3"
                ].append(each.line)
        if id(each) in last:
            ends.add(each.end)
        each.end = current(each.end)

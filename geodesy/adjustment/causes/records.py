"""What the search for causes is told, and what it names."""

from __future__ import annotations

from dataclasses import dataclass
from enum import Enum

from ...arrays import Array


class Kind(str, Enum):
    """The kinds of cause. The search does not name FACE or GEOID; its callers may."""

    OBSERVATION = "observation"
    LINE = "line"
    SETUP = "setup"
    SWAP = "swap"
    SIGN = "sign"
    KNOWN_HEIGHT = "known_height"
    FACE = "face"
    INDEX = "index"
    TWO_POINTS = "two_points"
    GEOID = "geoid"


@dataclass(frozen=True)
class FieldNotes:
    """What a network does not know about its observations. Each array may be left out.

    setup: for each sight, a number that the sights of one setup share. Without it, a setup is a station
        with one instrument height.
    index_lever: for each sight, the metres by which its height difference changes for each radian of index
        error. It is 0 where both faces were read. Without it, no index error is sought.
    run: for each levelled difference, a number that those of one run share, or -1. Without it, each
        difference is a run of its own.
    set_id: for each sight, the name or number of its set. A setup or a line may be wrong in one set only.
    """

    setup: Array | None = None
    index_lever: Array | None = None
    run: Array | None = None
    set_id: Array | None = None


@dataclass(frozen=True)
class Cause:
    """A fault that would explain a misfit. Causes of one `rank` are rivals, of which one is there.

    `rows` are the wrong observations, numbered as in the network. A fixed height has none.
    `size` is by how many metres the booked height or height difference is too large, and `sd` its error.

    | kind | stations | size |
    | --- | --- | --- |
    | OBSERVATION, LINE, SIGN | start and end | of the difference from start to end |
    | SETUP, KNOWN_HEIGHT | the station | of its instrument height, or of its height |
    | SWAP | the observer and both targets | of the difference to the first target |
    | TWO_POINTS | the station | how far the point of the `rows` lies above the other |
    | INDEX | none | of the sight that it changes most; `angle` is the index error in radians |
    """

    kind: Kind
    rank: int
    stations: tuple[int, ...]
    rows: Array
    size: float
    sd: float
    angle: float = float("nan")

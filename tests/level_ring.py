"""Benchmarks with true heights, and levelling lines between them for `level_files`."""

MARKS = {"BM1": 100.0, "BM2": 102.0, "BM3": 103.5, "BM4": 101.0}


def line(start, end, peg=0.3, error=0.0):
    """Return a line of three setups, whose first turning point is `peg` above its start."""
    first, last = MARKS[start], MARKS[end]
    return [(start, first), ("1", first + peg), ("2", last - peg / 2), (end, last + error)]

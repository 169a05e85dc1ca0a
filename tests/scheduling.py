"""Shares the tests among the processes of `pytest -n`, so that all of them end at about the same time.

A process takes a whole file or a whole desktop session, because their tests share costly fixtures.
"""

import re

import pytest
from xdist.scheduler import LoadFileScheduling

# These take longest, so they start first. `pytest --durations=20` shows what belongs here.
LONGEST_FIRST = (
    "tests/plugin/test_desktop.py",
    "tests/processing_provider/test_framework.py",
    "tests/shipping/",
    "tests/release/",
    "tests/processing_provider/",
)
_DESKTOP_SESSION = re.compile(r".*::test_scenario\[\w+")


class _ByFileOrSession(LoadFileScheduling):
    def _split_scope(self, nodeid):
        session = _DESKTOP_SESSION.match(nodeid)
        return session[0] if session else super()._split_scope(nodeid)


def pytest_xdist_make_scheduler(config, log):
    return _ByFileOrSession(config, log)


@pytest.hookimpl(trylast=True)
def pytest_collection_modifyitems(items):
    def rank(test):
        ranks = (rank for rank, start in enumerate(LONGEST_FIRST) if test.nodeid.startswith(start))
        return next(ranks, len(LONGEST_FIRST))

    items.sort(key=rank)

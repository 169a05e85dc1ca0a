"""Sights that a model may pass on although there are none, as from a level's file."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from .job import Job, Parameter
from .parameters import Switch
from .table_parameters import SightsInput

ALLOW_EMPTY = Switch(
    "ALLOW_EMPTY",
    "Accept an empty table of sights",
    False,
    "For models, whose field file may be a level's. Levelling is then adjusted alone.",
)


class SightsIfAny(SightsInput):
    """A table of sights that counts as none if it is empty and ALLOW_EMPTY is on."""

    def parts(self) -> Sequence[Parameter[Any]]:
        return *super().parts(), ALLOW_EMPTY

    def may_be_empty(self, job: Job) -> bool:
        return job[ALLOW_EMPTY]

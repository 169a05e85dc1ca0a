"""Whole survey jobs, from their field files to their heights."""

from . import fieldheights

MODULES = (fieldheights,)

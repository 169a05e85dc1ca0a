"""Monitoring: the same marks, surveyed again and again."""

from . import compareepochs

MODULES = (compareepochs,)

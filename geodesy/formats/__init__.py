"""Angles, text tables and instrument files."""

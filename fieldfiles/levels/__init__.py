"""Turns a level's staff readings into lines and points."""

"""Sparse least squares and its statistics, used by every network."""

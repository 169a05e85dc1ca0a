"""Weights, pre-analysis and site search."""

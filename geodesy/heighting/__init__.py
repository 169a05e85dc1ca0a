"""Reductions, height formulas, refraction, and the vertical triangle and quadrangle."""

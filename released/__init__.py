"""Keeps the Python names of earlier releases working. Nothing else in Plumbline uses them."""

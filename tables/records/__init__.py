"""Checked tables as arrays in SI units: stations, sights and levelling."""

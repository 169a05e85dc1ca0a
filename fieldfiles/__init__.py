"""Reads what surveyors bring from the field, and decides which visits are one point. No QGIS, no Qt."""

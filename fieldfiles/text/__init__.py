"""Parsers of what people and instruments write: numbers, angles, dates, delimited text and XML."""

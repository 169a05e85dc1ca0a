"""Checks that warn of a table which can be read, but is probably wrong."""

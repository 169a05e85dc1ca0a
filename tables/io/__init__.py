"""Reads tables from files and from the objects of a script."""

"""Orthometric and astronomical levelling."""

"""Compares a job of field files with earlier surveys."""

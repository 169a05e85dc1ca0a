"""Which marks have moved between repeated surveys. docs/monitoring.md describes the method."""

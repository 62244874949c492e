"""Zones and terrain, and the ways that they leave. This needs the `air` extra."""

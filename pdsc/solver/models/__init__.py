"""Exact models on OR-Tools."""

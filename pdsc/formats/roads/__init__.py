"""Truck times from a road network."""

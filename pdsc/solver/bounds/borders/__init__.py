"""Cuts on how many trips must cross the border of a set of sites."""

"""Heuristics for the annual plan."""

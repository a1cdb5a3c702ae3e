"""Heuristics for the technicians problem."""

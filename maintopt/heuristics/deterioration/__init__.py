"""Heuristics for the deterioration problem."""

"""Bounds and exact methods for the deterioration problem."""

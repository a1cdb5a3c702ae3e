"""Bounds and exact methods for the technicians problem."""

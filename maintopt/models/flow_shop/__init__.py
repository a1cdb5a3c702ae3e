"""Bounds and exact methods for the flow-shop problem."""

"""Bounds and exact methods for the weibull problem."""

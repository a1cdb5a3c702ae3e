"""Heuristics for the weibull problem."""

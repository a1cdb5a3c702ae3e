"""Heuristics for the flow-shop problem."""

"""Bounds and exact models for the annual plan."""

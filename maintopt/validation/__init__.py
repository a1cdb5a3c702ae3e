"""Checkers and simulation. Nothing here shares arithmetic with a kernel or a model."""

"""Bounds and exact models for plans with a plant's rules: pauses, crews, order and lateness."""

"""Compiled steps that a problem's heuristics and its bounds both take. No checker uses them."""

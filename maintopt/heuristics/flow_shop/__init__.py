"""Heuristics for the flow shop. Ours begins in `search`, and the paper's genetic algorithm is in `paper`."""

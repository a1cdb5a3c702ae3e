"""Bounds and exact methods for the flow shop. Ours begin in `prover`, and the paper's MILP is in `paper`."""

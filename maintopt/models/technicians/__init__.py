"""Bounds and exact methods for the technicians problem. `prover` runs the first two.

- The Lagrangian bound is driven by `prices`, and built from `multipliers`, `relaxation`, `price_grid`, `master` and
  `branching`.
- The branch and bound over sequences is in `exact`, and built from `sequences`, `piecewise`, `tardiness_bounds`,
  `completion_bounds` and `dominance`.
- `paper` is the MILP of Touat et al.
"""

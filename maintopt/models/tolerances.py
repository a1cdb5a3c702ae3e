"""What the solvers are asked to keep to."""

SOLVER_FEASIBILITY = 1e-7

"""What the solvers are asked to keep to."""

SOLVER_FEASIBILITY = (
    1e-7  # by how much a solution may break a row, a bound or integrality; a tenth of the checkers' tolerance
)
DEFAULT_GAP = 1e-7  # the absolute gap at which a MILP counts as solved; a tenth of the least that `optimal` allows

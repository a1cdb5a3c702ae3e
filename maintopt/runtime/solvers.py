"""The MILP solvers that a user can ask for."""

import importlib.util
from typing import NamedTuple

from maintopt.errors import InputError


class Solver(NamedTuple):
    title: str  # its name in messages
    package: str | None = None  # the Python package that it needs, if that is an optional extra


SOLVERS = {
    "highs": Solver("HiGHS"),
    "cbc": Solver("CBC"),
    "scip": Solver("SCIP", package="pyscipopt"),
    "gurobi": Solver("Gurobi", package="gurobipy"),
    "cplex": Solver("CPLEX", package="cplex"),
}


def require_solver(name: str) -> None:
    """Raises InputError unless the solver is known and installed."""
    if name not in SOLVERS:
        raise InputError(f"solver should be one of {', '.join(SOLVERS)}, not {name!r}")
    solver = SOLVERS[name]
    if solver.package is not None and importlib.util.find_spec(solver.package) is None:
        raise InputError(f"{solver.title} is not installed; pip install 'maintopt[{name}]' adds it")

"""The MILP solvers that a user can ask for."""

import importlib.util
from typing import NamedTuple

from maintopt.errors import InputError


class Solver(NamedTuple):
    title: str
    package: str | None = None  # where it is an optional extra


SOLVERS = {
    "highs": Solver("HiGHS"),
    "cbc": Solver("CBC"),
    "scip": Solver("SCIP", "pyscipopt"),
    "gurobi": Solver("Gurobi", "gurobipy"),
    "cplex": Solver("CPLEX", "cplex"),
}


def require_solver(name: str) -> None:
    if name not in SOLVERS:
        raise InputError(f"solver should be one of {', '.join(SOLVERS)}, not {name!r}")
    title, package = SOLVERS[name]
    if package is not None and importlib.util.find_spec(package) is None:
        raise InputError(f"{title} is not installed; pip install 'maintopt[{name}]' adds it")

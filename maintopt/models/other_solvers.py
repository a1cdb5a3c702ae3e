"""SCIP, Gurobi and CPLEX, through Pyomo, where their Python packages are installed."""

import math
import time
from typing import Any, NamedTuple

import numpy as np
import pyomo.environ as pyo
from pyomo.core.expr import LinearExpression
from pyomo.opt import TerminationCondition

from maintopt.errors import SolverError
from maintopt.models.program import INFEASIBLE, UNSOLVED, Array, Outcome, Program
from maintopt.models.tolerances import SOLVER_FEASIBILITY
from maintopt.runtime.solvers import SOLVERS


class _Dialect(NamedTuple):
    """A solver's names for its options."""

    seconds: str
    gap: str
    relative_gap: str
    threads: str
    tolerances: tuple[str, ...]
    presolve: str  # 0 turns it off
    log: str | None = None  # likewise


_DIALECTS = {
    "scip": _Dialect(
        seconds="limits/time",
        gap="limits/absgap",
        relative_gap="limits/gap",
        threads="lp/threads",
        tolerances=("numerics/feastol", "numerics/dualfeastol"),
        presolve="presolving/maxrounds",
        log="display/verblevel",  # SCIP keeps Python from reading the pipe for its log, and hangs once that is full
    ),
    "gurobi": _Dialect(
        seconds="TimeLimit",
        gap="MIPGapAbs",
        relative_gap="MIPGap",
        threads="Threads",
        tolerances=("FeasibilityTol", "IntFeasTol", "OptimalityTol"),
        presolve="Presolve",
    ),
    "cplex": _Dialect(
        seconds="timelimit",
        gap="mip_tolerances_absmipgap",
        relative_gap="mip_tolerances_mipgap",
        threads="threads",
        tolerances=("simplex_tolerances_feasibility", "mip_tolerances_integrality", "simplex_tolerances_optimality"),
        presolve="preprocessing_presolve",
    ),
}
_STOPPED = (TerminationCondition.maxTimeLimit, TerminationCondition.maxIterations, TerminationCondition.feasible)
_REFUTED = (TerminationCondition.infeasible, TerminationCondition.infeasibleOrUnbounded)


def _finite(value: Any) -> float | None:
    return float(value) if math.isfinite(value) else None


def _as_model(p: Program) -> Any:
    """Without the offset."""
    model = pyo.ConcreteModel()
    model.x = pyo.Var(
        range(len(p.cost)),
        domain=lambda _, j: pyo.Integers if p.integer[j] else pyo.Reals,
        bounds=lambda _, j: (_finite(p.lower[j]), _finite(p.upper[j])),
    )

    def total(columns: Array, values: Array) -> Any:
        return LinearExpression(linear_coefs=values.tolist(), linear_vars=[model.x[j] for j in columns.tolist()])

    model.cost = pyo.Objective(expr=total(np.arange(len(p.cost)), p.cost))
    model.rows = pyo.ConstraintList()
    for row, (first, last) in enumerate(zip(p.row_first, p.row_first[1:], strict=False)):
        lower, upper = _finite(p.row_lower[row]), _finite(p.row_upper[row])
        body = total(p.columns[first:last], p.values[first:last]) if last > first else 0 * model.x[0]
        if lower is not None or upper is not None:
            model.rows.add((lower, body, upper))
    return model


def solve(name: str, program: Program, seconds: float, gap: float = 1e-7, *, presolves: bool = True) -> Outcome:
    """These solvers report only at their end, so they are stopped early enough to be heard."""
    began = time.monotonic()
    model, words, solver = _as_model(program), _DIALECTS[name], pyo.SolverFactory(f"{name}_direct")
    solver.available()
    left = 0.9 * seconds - 0.5 - 2 * (time.monotonic() - began)
    options = {words.seconds: max(left, 0.1), words.gap: gap, words.relative_gap: 0.0, words.threads: 1}
    options |= dict.fromkeys(words.tolerances, SOLVER_FEASIBILITY)
    if words.log:
        options[words.log] = 0
    if not presolves:
        options[words.presolve] = 0
    try:
        results = solver.solve(model, options=options, load_solutions=False)
    except Exception as error:  # each solver has exceptions of its own, as for a licence that has run out
        raise SolverError(f"{SOLVERS[name].title} failed: {' '.join(str(error).split())}") from None
    ending = results.solver.termination_condition
    if ending in _REFUTED:
        return INFEASIBLE
    finished = ending == TerminationCondition.optimal
    if not finished and ending not in _STOPPED:
        raise SolverError(f"{SOLVERS[name].title} ended with the status {str(ending)!r}")
    if not finished and not program.integer.any():
        return UNSOLVED  # an unfinished LP bounds nothing
    reported = results.problem.lower_bound
    bound = program.offset + reported if reported is not None and abs(reported) < 1e19 else -math.inf
    if not len(results.solution):
        return Outcome(bound, math.inf, None, False)
    results.solver.status = pyo.SolverStatus.ok  # Pyomo would warn of a time limit
    model.solutions.load_from(results)
    unused = np.clip(0, program.lower, program.upper)
    solution = np.array([unused[j] if x.value is None else x.value for j, x in model.x.items()], float)
    objective = program.offset + float(program.cost @ solution)
    return Outcome(min(bound, objective), objective, solution, finished)

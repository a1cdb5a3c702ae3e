"""The solvers SCIP, Gurobi and CPLEX, through Pyomo, where their Python packages are installed.

`solve` makes one attempt at a program; models.backend is the safe way to call it.
"""

import math
import time
from typing import NamedTuple

import numpy as np
import pyomo.environ as pyo
from pyomo.core.expr import LinearExpression
from pyomo.opt import SolverResults, TerminationCondition

from maintopt.errors import SolverError
from maintopt.instances.array_types import FloatArray
from maintopt.models.program import INFEASIBLE, UNSOLVED, Outcome, Program
from maintopt.models.tolerances import DEFAULT_GAP, SOLVER_FEASIBILITY
from maintopt.runtime.solvers import SOLVERS

# These solvers report only at their end, so their own limit leaves them the time to be heard.
SHARE_OF_TIME = 0.9
SECONDS_TO_ANSWER = 0.5
LEAST_SECONDS = 0.1

INFINITY = 1e19  # a solver with no bound reports a number beyond this


class _OptionNames(NamedTuple):
    """A solver's names for its options."""

    seconds: str
    gap: str
    relative_gap: str
    threads: str
    tolerances: tuple[str, ...]
    presolve: str  # 0 turns it off
    log: str | None = None  # 0 turns it off


_OPTION_NAMES = {
    "scip": _OptionNames(
        seconds="limits/time",
        gap="limits/absgap",
        relative_gap="limits/gap",
        threads="lp/threads",
        tolerances=("numerics/feastol", "numerics/dualfeastol"),
        presolve="presolving/maxrounds",
        log="display/verblevel",  # SCIP keeps Python from reading the pipe for its log, and hangs once that is full
    ),
    "gurobi": _OptionNames(
        seconds="TimeLimit",
        gap="MIPGapAbs",
        relative_gap="MIPGap",
        threads="Threads",
        tolerances=("FeasibilityTol", "IntFeasTol", "OptimalityTol"),
        presolve="Presolve",
    ),
    "cplex": _OptionNames(
        seconds="timelimit",
        gap="mip_tolerances_absmipgap",
        relative_gap="mip_tolerances_mipgap",
        threads="threads",
        tolerances=("simplex_tolerances_feasibility", "mip_tolerances_integrality", "simplex_tolerances_optimality"),
        presolve="preprocessing_presolve",
    ),
}
_STOPPED = (TerminationCondition.maxTimeLimit, TerminationCondition.maxIterations, TerminationCondition.feasible)
_INFEASIBLE = (TerminationCondition.infeasible, TerminationCondition.infeasibleOrUnbounded)


def solve(name: str, program: Program, seconds: float, gap: float = DEFAULT_GAP, *, presolves: bool = True) -> Outcome:
    """Solve to an absolute `gap` with the solver of that name."""
    began = time.monotonic()
    model = _as_pyomo_model(program)
    solver = pyo.SolverFactory(f"{name}_direct")
    solver.available()  # this imports the solver's package, which should count as setting up
    setup_seconds = time.monotonic() - began
    # The time to set up is counted twice, since Pyomo has yet to hand the model over.
    time_limit = max(SHARE_OF_TIME * seconds - SECONDS_TO_ANSWER - 2 * setup_seconds, LEAST_SECONDS)
    options = _options(_OPTION_NAMES[name], time_limit, gap, presolves=presolves)
    try:
        results = solver.solve(model, options=options, load_solutions=False)
    except Exception as error:  # each solver has exceptions of its own, as for a licence that has run out
        on_one_line = " ".join(str(error).split())
        raise SolverError(f"{SOLVERS[name].title} failed: {on_one_line}") from None
    return _outcome(name, program, model, results)


def _options(names: _OptionNames, time_limit: float, gap: float, *, presolves: bool) -> dict[str, float]:
    options = {names.seconds: time_limit, names.gap: gap, names.relative_gap: 0.0, names.threads: 1}
    options |= dict.fromkeys(names.tolerances, SOLVER_FEASIBILITY)
    if names.log is not None:
        options[names.log] = 0
    if not presolves:
        options[names.presolve] = 0
    return options


def _finite_or_none(side: float) -> float | None:
    return float(side) if math.isfinite(side) else None


def _as_pyomo_model(program: Program) -> pyo.ConcreteModel:
    """The program without its offset. Column j is the variable x[j]."""
    model = pyo.ConcreteModel()
    model.x = pyo.Var(range(program.num_columns))
    for column in range(program.num_columns):
        variable = model.x[column]
        variable.domain = pyo.Integers if program.integer[column] else pyo.Reals
        variable.setlb(_finite_or_none(program.lower[column]))
        variable.setub(_finite_or_none(program.upper[column]))
    model.cost = pyo.Objective(
        expr=LinearExpression(linear_coefs=program.cost.tolist(), linear_vars=list(model.x.values()))
    )
    model.rows = pyo.ConstraintList()
    for row in range(program.num_rows):
        lower = _finite_or_none(program.row_lower[row])
        upper = _finite_or_none(program.row_upper[row])
        if lower is None and upper is None:
            continue
        entries = slice(program.row_first[row], program.row_first[row + 1])
        variables = [model.x[j] for j in program.columns[entries].tolist()]
        if variables:
            body = LinearExpression(linear_coefs=program.values[entries].tolist(), linear_vars=variables)
        else:
            body = 0 * model.x[0]  # Pyomo refuses a constraint with no variable
        model.rows.add((lower, body, upper))
    return model


def _outcome(name: str, program: Program, model: pyo.ConcreteModel, results: SolverResults) -> Outcome:
    ending = results.solver.termination_condition
    if ending in _INFEASIBLE:
        return INFEASIBLE
    finished = ending == TerminationCondition.optimal
    if not finished and ending not in _STOPPED:
        raise SolverError(f"{SOLVERS[name].title} ended with the status {str(ending)!r}")
    if not finished and not program.integer.any():
        return UNSOLVED  # an unfinished LP bounds nothing

    reported_bound = results.problem.lower_bound
    has_bound = reported_bound is not None and abs(reported_bound) < INFINITY
    bound = program.offset + reported_bound if has_bound else -math.inf
    if len(results.solution) == 0:
        return UNSOLVED._replace(bound=bound)
    solution = _solution(program, model, results)
    objective = program.objective(solution)
    return Outcome(bound=min(bound, objective), objective=objective, solution=solution, finished=finished)


def _solution(program: Program, model: pyo.ConcreteModel, results: SolverResults) -> FloatArray:
    """A variable that the solver has given no value is as near to 0 as its bounds allow."""
    results.solver.status = pyo.SolverStatus.ok  # Pyomo would warn of a time limit
    model.solutions.load_from(results)
    solution = np.zeros(program.num_columns).clip(program.lower, program.upper)
    for column, variable in model.x.items():
        if variable.value is not None:
            solution[column] = variable.value
    return solution

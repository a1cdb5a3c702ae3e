"""CBC, through PuLP, which hands it the program as an MPS file."""

import contextlib
import math
import re
import tempfile
import warnings
from pathlib import Path

import numpy as np
import pulp

from maintopt.errors import SolverError
from maintopt.models.program import INFEASIBLE, UNSOLVED, Array, Outcome, Program
from maintopt.models.tolerances import SOLVER_FEASIBILITY


def _translate(program: Program) -> tuple[pulp.LpProblem, list[pulp.LpVariable]]:
    """The program without its offset, which PuLP leaves out of the MPS file."""
    problem = pulp.LpProblem("maintopt", pulp.LpMinimize)
    variables = [
        pulp.LpVariable(f"x{i}", *(float(b) if math.isfinite(b) else None for b in sides), cat=kind)
        for i, (*sides, kind) in enumerate(
            zip(program.lower, program.upper, np.where(program.integer, "Integer", "Continuous"), strict=True)
        )
    ]
    problem += pulp.LpAffineExpression(zip(variables, program.cost.tolist(), strict=True))
    columns, values, first = program.columns.tolist(), program.values.tolist(), program.row_first.tolist()
    for row, (lower, upper) in enumerate(zip(program.row_lower.tolist(), program.row_upper.tolist(), strict=True)):
        terms = [(variables[columns[i]], values[i]) for i in range(first[row], first[row + 1])]
        sides = [(pulp.LpConstraintGE, lower), (pulp.LpConstraintLE, upper)]
        for sense, side in [(pulp.LpConstraintEQ, lower)] if lower == upper else sides:
            if math.isfinite(side):
                problem += pulp.LpConstraint(pulp.LpAffineExpression(terms), sense, rhs=side)
    return problem, variables


def solve(program: Program, seconds: float, start: Array | None = None, gap: float = 1e-7) -> Outcome:
    with warnings.catch_warnings(), tempfile.TemporaryDirectory() as folder:
        warnings.simplefilter("ignore", DeprecationWarning)  # PuLP 3 announces the interface of PuLP 4
        problem, variables = _translate(program)
        if start is not None:
            for variable, value in zip(variables, np.nan_to_num(start).tolist(), strict=True):
                variable.setInitialValue(value, check=False)
        log = Path(folder, "cbc.log")
        # CBC passes over solutions that gain less than `increment`, 1e-5 by default, and still says optimal.
        solver = pulp.PULP_CBC_CMD(
            msg=False,
            timeLimit=max(0.9 * seconds - 0.3, 0.1),
            gapRel=0,
            gapAbs=gap,
            warmStart=start is not None,
            logPath=str(log),
            options=["increment 1e-7", f"integerTolerance {SOLVER_FEASIBILITY}", "preprocess off"],
        )
        # Without its preprocessing, CBC crashes where bounds alone refute a model. Only then is it run with it.
        for options in (solver.options, solver.options[:-1], None):
            if options is None:
                raise SolverError("CBC ended without an answer")
            with contextlib.suppress(pulp.PulpSolverError):
                solver.options = options
                problem.solve(solver)
                break
        text = log.read_text(errors="replace")

    # PuLP's `status` says optimal for any solution, and infeasible for some time-outs, so the log decides.
    stopped = "Stopped on" in text
    if problem.status == pulp.LpStatusInfeasible and not stopped:
        return INFEASIBLE
    solved = problem.sol_status in (pulp.LpSolutionOptimal, pulp.LpSolutionIntegerFeasible)
    solution = np.array([variable.varValue or 0.0 for variable in variables]) if solved else None
    objective = math.inf if solution is None else program.offset + float(program.cost @ solution)
    if problem.sol_status == pulp.LpSolutionOptimal and not stopped:
        if exact := re.search(r"Objective value:\s+(\S+)", text):  # the solution file holds only 8 digits
            objective = program.offset + float(exact[1])
        return Outcome(objective - gap, objective, solution, True)
    if not program.integer.any():
        return UNSOLVED
    printed = re.search(r"Lower bound:\s+(-?[\d.]+)", text)  # rounded to three decimals
    bound = program.offset + float(printed[1]) - 1e-3 if printed else -math.inf
    return Outcome(min(bound, objective), objective, solution, False)

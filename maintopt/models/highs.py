"""HiGHS, through highspy."""

import math
from collections.abc import Callable, Sequence
from typing import Any

import highspy
import numpy as np

from maintopt.errors import SolverError
from maintopt.models.program import INFEASIBLE, UNSOLVED, Array, Outcome, Program
from maintopt.models.tolerances import SOLVER_FEASIBILITY

Status = highspy.HighsModelStatus
# HiGHS stops at a relative gap of 1e-4 by default, which proves nothing. Its default integrality tolerance of 1e-6,
# times a big-M, would let solutions through that the checker refuses.
OPTIONS = {"output_flag": False, "threads": 1, "mip_rel_gap": 0.0, "mip_feasibility_tolerance": SOLVER_FEASIBILITY}


def load(program: Program, **options: Any) -> Any:
    solver = highspy.Highs()
    for name, value in (OPTIONS | options).items():
        solver.setOptionValue(name, value)
    p = program
    sizes = len(p.cost), len(p.row_lower), len(p.values)
    form = int(highspy.MatrixFormat.kRowwise), int(highspy.ObjSense.kMinimize), p.offset
    sides = p.cost, p.lower, p.upper, p.row_lower, p.row_upper
    matrix = p.row_first[:-1].astype(np.int32), p.columns.astype(np.int32), p.values
    if solver.passModel(*sizes, *form, *sides, *matrix, p.integer.astype(np.int32)) == highspy.HighsStatus.kError:
        raise SolverError("HiGHS refused the model; its numbers may span too wide a range")
    return solver


def as_program(solver: Any) -> Program:
    """The LP that a solver holds, with the columns that have been added."""
    from scipy.sparse import csc_matrix

    solver.ensureColwise()
    lp = solver.getLp()
    matrix = csc_matrix(
        (lp.a_matrix_.value_, lp.a_matrix_.index_, lp.a_matrix_.start_), (lp.num_row_, lp.num_col_)
    ).tocsr()
    columns = np.array(lp.col_cost_), np.array(lp.col_lower_), np.array(lp.col_upper_), np.zeros(lp.num_col_, bool)
    return Program(
        lp.offset_,
        *columns,
        np.array(lp.row_lower_),
        np.array(lp.row_upper_),
        matrix.indptr,
        matrix.indices,
        matrix.data,
    )


def add_columns(solver: Any, columns: Sequence[tuple[float, Sequence[Any], Sequence[float]]]) -> None:
    """Each is a cost, and the rows that it stands in with its values there. It runs from 0 without limit."""
    costs, rows, values = zip(*columns, strict=True)
    first, zeros = np.cumsum([0, *map(len, rows)], dtype=np.int32), np.zeros(len(costs))
    matrix = first[:-1], np.concatenate(rows).astype(np.int32), np.concatenate(values, dtype=float)
    solver.addCols(len(costs), np.array(costs, float), zeros, zeros + math.inf, int(first[-1]), *matrix)


def limit_columns(solver: Any, columns: Sequence[int], upper: Array) -> None:
    solver.changeColsBounds(len(columns), np.array(columns, np.int32), np.zeros(len(columns)), upper)


def solve_again(solver: Any, seconds: float) -> tuple[float, Array] | None:
    """The value and the row duals of the LP that a solver holds, or None if it has no duals after `seconds` more."""
    solver.setOptionValue("time_limit", solver.getRunTime() + seconds)
    solver.run()
    if not (solution := solver.getSolution()).dual_valid:
        return None
    return solver.getInfo().objective_function_value, np.array(solution.row_dual)


def solve(
    program: Program,
    seconds: float,
    start: Array | None = None,
    gap: float = 1e-7,
    on_bound: Callable[[float], None] | None = None,
    on_solution: Callable[[Array], None] | None = None,
    should_stop: Callable[[], bool] | None = None,
    **options: Any,
) -> Outcome:
    """`on_bound` is called often, whether the bound has risen or not, and `should_stop` after it."""
    solver = load(program, time_limit=max(seconds, 0.01), mip_abs_gap=gap, **options)
    mixed = bool(program.integer.any())
    if mixed and start is not None:
        known = np.flatnonzero(~np.isnan(start)).astype(np.int32)
        solver.setSolution(len(known), known, start[known])
    if mixed and on_solution is not None:
        solver.cbMipImprovingSolution.subscribe(lambda event: on_solution(np.array(event.data_out.mip_solution)))
    # HiGHS completes a partial start by solving a restricted model, whose bounds would reach the callback too.
    if mixed and on_bound is not None and (start is None or not np.isnan(start[program.integer]).any()):
        solver.cbMipInterrupt.subscribe(lambda event: on_bound(event.data_out.mip_dual_bound))
        if should_stop is not None:
            solver.cbMipInterrupt.subscribe(lambda event: event.interrupt(should_stop()))
    solver.run()

    status, info = solver.getModelStatus(), solver.getInfo()
    if status == Status.kInfeasible:
        return INFEASIBLE
    if status not in (Status.kOptimal, Status.kTimeLimit, Status.kInterrupt):
        raise SolverError(f"HiGHS ended with the status {solver.modelStatusToString(status)!r}")
    finished = status == Status.kOptimal
    if not mixed and not finished:
        return UNSOLVED  # an unfinished LP bounds nothing
    bound = info.mip_dual_bound if mixed else info.objective_function_value
    if not finished and not math.isfinite(bound):
        bound = -math.inf
    if not finished and info.primal_solution_status != highspy.SolutionStatus.kSolutionStatusFeasible:
        return Outcome(bound, math.inf, None, False)
    found = solver.getSolution()
    duals = None if mixed else np.array(found.row_dual)
    return Outcome(bound, info.objective_function_value, np.array(found.col_value), finished, duals)

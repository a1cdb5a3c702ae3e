"""The solver HiGHS, through highspy.

`solve` makes one attempt at a program, and takes HiGHS at its word; models.backend is the safe way to call it. Column
generation keeps its master LP in a solver from `load`, and calls `add_columns` and `solve_again` in turn.
"""

import math
from collections.abc import Callable, Mapping, Sequence

import highspy
import numpy as np
from numpy.typing import ArrayLike

from maintopt.errors import SolverError
from maintopt.instances.array_types import FloatArray
from maintopt.models.program import INFEASIBLE, UNSOLVED, Outcome, Program
from maintopt.models.tolerances import DEFAULT_GAP, SOLVER_FEASIBILITY

Status = highspy.HighsModelStatus
OptionValue = bool | int | float | str

OPTIONS: dict[str, OptionValue] = {
    "output_flag": False,
    "threads": 1,
    "mip_rel_gap": 0.0,  # the default of 1e-4 proves nothing
    # The default of 1e-6, times a big-M, would let solutions through that the checker refuses.
    "mip_feasibility_tolerance": SOLVER_FEASIBILITY,
}
LEAST_SECONDS = 0.01


def load(program: Program, **options: OptionValue) -> highspy.Highs:
    """A solver that holds the program. `options` are HiGHS's own, on top of OPTIONS."""
    solver = highspy.Highs()
    for name, value in (OPTIONS | options).items():
        solver.setOptionValue(name, value)
    status = solver.passModel(  # it takes no keywords
        program.num_columns,
        program.num_rows,
        len(program.values),
        int(highspy.MatrixFormat.kRowwise),
        int(highspy.ObjSense.kMinimize),
        program.offset,
        program.cost,
        program.lower,
        program.upper,
        program.row_lower,
        program.row_upper,
        program.row_first[:-1].astype(np.int32),
        program.columns.astype(np.int32),
        program.values,
        program.integer.astype(np.int32),
    )
    if status == highspy.HighsStatus.kError:
        raise SolverError("HiGHS refused the model; its numbers may span too wide a range")
    return solver


def solve(
    program: Program,
    seconds: float,
    start: FloatArray | None = None,
    gap: float = DEFAULT_GAP,
    *,
    on_bound: Callable[[float], None] | None = None,
    on_solution: Callable[[FloatArray], None] | None = None,
    should_stop: Callable[[], bool] | None = None,
    options: Mapping[str, OptionValue] | None = None,
) -> Outcome:
    """Solve an LP, or a MILP to an absolute `gap`. `start` is a warm start, with NaN where it gives no value.

    For a MILP, `on_bound` is called often, whether the bound has risen or not, and `should_stop` after it.
    """
    solver = load(program, time_limit=max(seconds, LEAST_SECONDS), mip_abs_gap=gap, **(options or {}))
    if not program.integer.any():
        solver.run()
        return _lp_outcome(solver)

    if start is not None:
        known_columns = np.flatnonzero(~np.isnan(start)).astype(np.int32)
        solver.setSolution(len(known_columns), known_columns, start[known_columns])
    if on_solution is not None:
        solver.cbMipImprovingSolution.subscribe(lambda event: on_solution(np.array(event.data_out.mip_solution)))
    # HiGHS completes a partial start by solving a restricted model, whose bounds would reach the callback too.
    is_start_partial = start is not None and np.isnan(start[program.integer]).any()
    if on_bound is not None and not is_start_partial:
        solver.cbMipInterrupt.subscribe(lambda event: on_bound(event.data_out.mip_dual_bound))
        if should_stop is not None:
            solver.cbMipInterrupt.subscribe(lambda event: event.interrupt(should_stop()))
    solver.run()
    return _milp_outcome(solver)


def _status(solver: highspy.Highs) -> highspy.HighsModelStatus:
    """Raises SolverError unless the solver has finished, or has been stopped by us."""
    status = solver.getModelStatus()
    if status not in (Status.kOptimal, Status.kInfeasible, Status.kTimeLimit, Status.kInterrupt):
        raise SolverError(f"HiGHS ended with the status {solver.modelStatusToString(status)!r}")
    return status


def _lp_outcome(solver: highspy.Highs) -> Outcome:
    status = _status(solver)
    if status == Status.kInfeasible:
        return INFEASIBLE
    if status != Status.kOptimal:
        return UNSOLVED  # an unfinished LP bounds nothing
    optimum = solver.getInfo().objective_function_value
    solution = solver.getSolution()
    return Outcome(
        bound=optimum,
        objective=optimum,
        solution=np.array(solution.col_value),
        finished=True,
        duals=np.array(solution.row_dual),
    )


def _milp_outcome(solver: highspy.Highs) -> Outcome:
    status = _status(solver)
    if status == Status.kInfeasible:
        return INFEASIBLE
    info = solver.getInfo()
    bound = info.mip_dual_bound
    finished = status == Status.kOptimal
    if not finished:
        if not math.isfinite(bound):  # an infinite one would say that there is no solution
            bound = -math.inf
        if info.primal_solution_status != highspy.SolutionStatus.kSolutionStatusFeasible:
            return UNSOLVED._replace(bound=bound)
    solution = np.array(solver.getSolution().col_value)
    return Outcome(bound=bound, objective=info.objective_function_value, solution=solution, finished=finished)


def add_columns(solver: highspy.Highs, columns: Sequence[tuple[float, ArrayLike, ArrayLike]]) -> None:
    """Add variables from 0 up, with no upper bound. Each is given by its cost, its rows, and its coefficients in them."""
    costs, rows, coefficients = zip(*columns, strict=True)
    first_entries = np.cumsum([0, *map(len, rows)], dtype=np.int32)
    num_entries = int(first_entries[-1])
    solver.addCols(
        len(columns),
        np.array(costs, float),
        np.zeros(len(columns)),
        np.full(len(columns), math.inf),
        num_entries,
        first_entries[:-1],
        np.concatenate(rows).astype(np.int32),
        np.concatenate(coefficients, dtype=float),
    )


def limit_columns(solver: highspy.Highs, columns: Sequence[int], upper: FloatArray) -> None:
    """Let each of the variables run from 0 to a new upper bound."""
    solver.changeColsBounds(len(columns), np.array(columns, np.int32), np.zeros(len(columns)), upper)


def solve_again(solver: highspy.Highs, seconds: float) -> tuple[float, FloatArray] | None:
    """The objective and the row duals of the LP that a solver holds, or None if it has no duals after `seconds` more."""
    solver.setOptionValue("time_limit", solver.getRunTime() + seconds)
    solver.run()
    solution = solver.getSolution()
    if not solution.dual_valid:
        return None
    return solver.getInfo().objective_function_value, np.array(solution.row_dual)


def as_program(solver: highspy.Highs) -> Program:
    """The LP that a solver holds, with the columns that have been added."""
    from scipy.sparse import csc_matrix

    solver.ensureColwise()
    lp = solver.getLp()
    stored = lp.a_matrix_
    matrix = csc_matrix((stored.value_, stored.index_, stored.start_), shape=(lp.num_row_, lp.num_col_)).tocsr()
    return Program(
        offset=lp.offset_,
        cost=np.array(lp.col_cost_),
        lower=np.array(lp.col_lower_),
        upper=np.array(lp.col_upper_),
        integer=np.zeros(lp.num_col_, bool),
        row_lower=np.array(lp.row_lower_),
        row_upper=np.array(lp.row_upper_),
        row_first=matrix.indptr,
        columns=matrix.indices,
        values=matrix.data,
    )

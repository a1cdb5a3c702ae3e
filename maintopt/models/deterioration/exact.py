"""The exact method: column generation, and then a MILP over all blocks of low reduced cost.

A schedule's makespan is at least the bound plus the reduced costs of its blocks. So the blocks with a reduced cost up to
some slack hold every schedule below bound + slack, and a MILP over them is exact once that reaches the incumbent. Bounds
and schedules go to the run's ledger.
"""

import math

import numpy as np

from maintopt.instances.array_types import FloatArray
from maintopt.instances.blocks import to_plan, to_schedule
from maintopt.instances.deterioration import Deterioration, Schedule
from maintopt.instances.deterioration.arrays import ProblemData, to_arrays
from maintopt.models import backend
from maintopt.models.deterioration.columns import ColumnGeneration, Multipliers, build_master, columns_of
from maintopt.models.deterioration.enumeration import Limits, Subproblem, list_blocks
from maintopt.models.deterioration.pricing import Column
from maintopt.runtime.run import Run

METHOD = "MILP over all blocks of low reduced cost"
MOST_JOBS = 120  # beyond this the MILP gains nothing in useful time, and the core serves the search better
# The room of one MILP after another, in nonzeros of its columns. A small one is quick, and often enough.
MILP_SIZES = (12_000, 48_000, 192_000, 768_000)
FIRST_MILP_SECONDS = 20
SLACK_SHRINKAGE = 0.7  # each time that the blocks do not fit
LEAST_SLACK = 1e-7


def _columns_within(data: ProblemData, multipliers: Multipliers, limits: Limits, room: int) -> list[Column] | None:
    """Those of all machines, or None if they need more room."""
    columns = []
    for machine, weight in enumerate(multipliers.weight):
        subproblem = Subproblem(machine=machine, price=multipliers.price, weight=weight)
        blocks = list_blocks(data, subproblem, limits, room)
        if blocks is None:
            return None
        room -= sum(len(block.jobs) + 1 for block in blocks)
        columns += blocks
    return columns


def _solve_milp(
    instance: Deterioration, data: ProblemData, multipliers: Multipliers, run: Run[Schedule], room: int
) -> None:
    """Over the blocks within the largest slack that there is room for."""
    all_on_first_machine = float((data.duration[0] + data.maintenance_time[0]).sum())  # each job in a block of its own
    upper_bound = min(run.ledger.target(), all_on_first_machine)
    slack = upper_bound - multipliers.lower_bound
    while True:
        columns = _columns_within(data, multipliers, Limits(reduced_cost=slack, time=upper_bound), room)
        if columns is not None:
            break
        slack *= SLACK_SHRINKAGE
        if slack < LEAST_SLACK:
            return
    # Schedules from this makespan up may be missing from the MILP, so it can prove no more.
    highest_provable = min(upper_bound, multipliers.lower_bound + slack)

    def on_bound(lower_bound: float, is_confirmed: bool) -> None:
        run.ledger.raise_bound(min(lower_bound, highest_provable), METHOD, is_confirmed)

    def on_solution(values: FloatArray) -> None:
        plan: list[list[tuple[int, ...]]] = [[] for _ in range(data.num_machines)]
        for index in np.flatnonzero(values[1:] > 0.5):  # variable 0 is the makespan
            plan[columns[index].machine].append(columns[index].jobs)
        run.submit(to_schedule(instance, plan))

    program = build_master(data, columns, integer=True, most_makespan=2 * upper_bound + 1e-3)
    outcome = backend.solve(program, run, on_bound=on_bound, on_solution=on_solution)
    if outcome.solution is not None:
        on_solution(outcome.solution)
    # With the full slack the MILP holds a schedule as good as the incumbent, so "infeasible" would be the solver's error.
    is_infeasible = outcome.bound == math.inf
    if is_infeasible and highest_provable < upper_bound:
        on_bound(highest_provable, is_confirmed=outcome.confirmed == math.inf)


def close_gap(instance: Deterioration, run: Run[Schedule]) -> None:
    data = to_arrays(instance)
    _, incumbent = run.ledger.best()
    first_columns = [] if incumbent is None else columns_of(data, to_plan(instance, incumbent))
    generation = ColumnGeneration(data, first_columns, run)
    generation.converge()
    if data.num_jobs > MOST_JOBS:
        return

    for room in MILP_SIZES:
        if run.over():
            return
        seconds = FIRST_MILP_SECONDS if room == MILP_SIZES[0] else math.inf
        _solve_milp(instance, data, generation.best, run.within(seconds), room)

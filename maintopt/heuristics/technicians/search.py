"""Simulated annealing over the job order, each occurrence's technician, and its timing.

An instance goes in, and each better schedule goes to the run's ledger. Each cycle of cooling starts from a newly
constructed solution, or from the best one known. Where the bound has left a hint in the ledger, construction uses it.
"""

from collections.abc import Callable
from functools import partial

import numpy as np

from maintopt.heuristics.annealing import anneal, cooled
from maintopt.heuristics.technicians.annealing import FEW_JOBS, empty_state, run_moves
from maintopt.heuristics.technicians.construction import Constructor, make_graph_of_starts
from maintopt.instances.array_types import BoolArray, IntArray
from maintopt.instances.technicians import Schedule, Technicians
from maintopt.instances.technicians.arrays import (
    Hint,
    MaintenancePlan,
    ProblemData,
    job_order_of,
    maintenance_plan_of,
    to_schedule,
)
from maintopt.instances.technicians.staffing import Staffing, first_staffing
from maintopt.kernels.technicians import MaintenanceGraph
from maintopt.runtime.jit import random_state
from maintopt.runtime.run import Run

CYCLE_GROWTH = 1.2  # slow, so that a run holds many fresh starts
FINAL_CYCLE_SHARE = 0.3  # of the run, spent on the best solution
MAX_JOBS_WITHOUT_FINAL_CYCLE = 30
FINAL_TEMPERATURE_SHARE = 0.02  # of a cycle's first temperature
LASTING_DELAY_SHARE = 0.3  # of a delay, that the later tardy jobs are taken to feel; idle time absorbs the rest
JOBS_BEFORE_FIRST_TARDY = 50  # are not settled, since they may have to make room


def count_settled_jobs(is_tardy_at: BoolArray) -> int:
    """How many jobs at the front of a long order are far enough from the first tardy one to be left nearly alone."""
    if len(is_tardy_at) <= FEW_JOBS or not is_tardy_at.any():
        return 0
    first_tardy = int(is_tardy_at.argmax())
    return max(0, first_tardy + 1 - JOBS_BEFORE_FIRST_TARDY)


def _first_temperature(data: ProblemData, num_unsettled: int, num_tardy: int) -> float:
    """About what a move costs: colder with many jobs in play, and hotter where many tardy jobs feel each delay."""
    job_scale = data.jobs.duration.mean() * data.alpha
    maintenance_scale = 0.2 * data.slots.length.mean() if data.num_slots > 0 else 0
    size_factor = min(1, 15 / num_unsettled) ** 0.5
    tardiness_factor = 1 + min(num_tardy / 15, 5)
    return max(job_scale, maintenance_scale, 1e-9) * (size_factor * tardiness_factor)


class _Walker:
    """One worker's annealing, as `anneal` drives it."""

    def __init__(
        self, instance: Technicians, staffing: Staffing, graph: MaintenanceGraph | None, run: Run[Schedule], number: int
    ) -> None:
        self._instance = instance
        self._data = staffing.data
        self._ledger = run.ledger
        self._constructor = Constructor(staffing.data, staffing.plan, graph, np.random.default_rng([run.seed, number]))
        self._state = empty_state(staffing.data, random_state(run.seed, number))
        self._progress = 0.0
        self._start_anew()

    def _start_from(self, order: IntArray, plan: MaintenancePlan) -> None:
        solution = self._state.solution
        solution.order[:] = order
        solution.slot[:] = plan.slot
        solution.release[:] = plan.start
        solution.wait_until[:] = plan.start
        self._state.timing.step_cost[:] = 0
        run_moves(self._data, self._state, num_moves=0, temperature=0.0, num_settled=0)

    def _start_anew(self) -> None:
        hint = self._ledger.hint
        order, plan = self._constructor.construct(hint if isinstance(hint, Hint) else None)
        self._start_from(order, plan)

    def walk(self, moves: int, progress: float) -> None:
        is_new_cycle = progress < self._progress - 0.5  # and no schedule has been loaded for it
        if is_new_cycle:
            self._start_anew()
        self._progress = progress

        data = self._data
        timing = self._state.timing
        is_tardy_at = timing.time[1:] > data.jobs.due[self._state.solution.order]  # by position
        num_tardy_from = is_tardy_at[::-1].cumsum()[::-1]
        timing.delay_cost[:-1] = LASTING_DELAY_SHARE * data.alpha * num_tardy_from
        num_settled = count_settled_jobs(is_tardy_at)
        first_temperature = _first_temperature(data, data.num_jobs - num_settled, num_tardy=num_tardy_from[0])
        temperature = first_temperature * cooled(1, FINAL_TEMPERATURE_SHARE, progress)
        run_moves(data, self._state, moves, temperature, num_settled)

    def best(self) -> float:
        return float(self._state.incumbent.cost[0])

    def snapshot(self) -> Callable[[], Schedule]:
        incumbent = self._state.incumbent
        plan = MaintenancePlan(slot=incumbent.slot.copy(), start=incumbent.start.copy())
        return partial(to_schedule, self._instance, self._data, incumbent.order.tolist(), plan)

    def load(self, schedule: Schedule) -> None:
        self._progress = 0.0
        order = job_order_of(self._instance, self._data, schedule)
        self._start_from(order, maintenance_plan_of(self._instance, self._data, schedule))
        if self._state.cost[0] == np.inf:  # the schedule is valid only by the checker's tolerance
            self._start_anew()


def search(instance: Technicians, run: Run[Schedule]) -> None:
    staffing = first_staffing(instance)
    if staffing is None:
        return
    graph = make_graph_of_starts(staffing.data, staffing.plan)
    num_jobs = len(instance.jobs)
    first_cycle_moves = min(1000 * num_jobs, 200_000 + 200 * num_jobs)
    anneal(
        run,
        partial(_Walker, instance, staffing, graph, run),
        first_cycle_moves,
        growth=CYCLE_GROWTH,
        finale=FINAL_CYCLE_SHARE if num_jobs > MAX_JOBS_WITHOUT_FINAL_CYCLE else 0.0,
    )

"""The method `search`: simulated annealing over each machine's order of jobs. Each order gets its best maintenance.

It starts from list scheduling with the longest released job first, and offers each better schedule to the run's ledger.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from maintopt.heuristics.annealing import anneal, cooled
from maintopt.heuristics.parallel import FIRST_CYCLE_MOVES_PER_JOB, LEAST_GAIN, Acceptance, most_loaded
from maintopt.heuristics.weibull.list_scheduling import ListScheduler, longest_first
from maintopt.heuristics.weibull.maintenance import Labels, new_labels, update_load, with_best_maintenance
from maintopt.heuristics.weibull.moves import try_random_move
from maintopt.heuristics.weibull.solution import Solution, new_solution, set_row
from maintopt.instances.array_types import FloatArray, IntArray, WordArray
from maintopt.instances.blocks import Plan, to_plan, to_schedule
from maintopt.instances.weibull import Schedule, Weibull
from maintopt.instances.weibull.arrays import ProblemData, to_arrays
from maintopt.runtime.jit import allowance, inner, kernel, random_state
from maintopt.runtime.pointers import pointers
from maintopt.runtime.run import Run

# At the start and at the end of a cycle, as multiples of the mean duration.
HOT_TEMPERATURE = 0.02
COLD_TEMPERATURE = 0.001
HOT_SOFTNESS = 1
COLD_SOFTNESS = 0.02
LEAST_SCALE = 1e-9  # keeps both above 0 where jobs take no time


class Incumbent(NamedTuple):
    """The best solution that a walker has seen."""

    makespan: FloatArray  # [0]
    job: IntArray  # the jobs of machine 0 in order, then those of machine 1, and so on
    size: IntArray  # [machine] how many of them it has


@inner
def _keep_if_best(solution: Solution, incumbent: Incumbent, num_machines: int) -> int:
    """Returns the machine with the highest load."""
    busiest = most_loaded(solution.load, num_machines)
    if solution.load[busiest] < incumbent.makespan[0] - LEAST_GAIN:
        incumbent.makespan[0] = solution.load[busiest]
        num_copied = 0
        for machine in range(num_machines):
            incumbent.size[machine] = solution.size[machine]
            for position in range(solution.size[machine]):
                incumbent.job[num_copied] = solution.job[machine * solution.row_width + position]
                num_copied += 1
    return busiest


class _Slice(NamedTuple):
    moves: int
    temperature: float
    softness: float


@kernel
def _walk(
    data_arrays: ProblemData,
    solution_arrays: Solution,
    label_arrays: Labels,
    incumbent: Incumbent,
    rng: WordArray,
    settings: _Slice,
) -> None:
    data = pointers(data_arrays)
    solution = pointers(solution_arrays)
    labels = pointers(label_arrays)
    busiest = _keep_if_best(solution, incumbent, data.num_machines)
    for _ in range(settings.moves):
        best_makespan = incumbent.makespan[0]
        allowed_rise = allowance(rng, settings.temperature)
        acceptance = Acceptance(best_makespan=best_makespan, softness=settings.softness, allowed_rise=allowed_rise)
        is_made = try_random_move(data, solution, labels, acceptance, rng)
        # The machine that was busiest at the last look rules out most solutions, with no look at the others.
        if is_made and solution.load[busiest] < best_makespan - LEAST_GAIN:
            busiest = _keep_if_best(solution, incumbent, data.num_machines)


class _Walker:
    def __init__(self, instance: Weibull, data: ProblemData, start: Plan, rng: WordArray) -> None:
        self.instance = instance
        self.data = data
        self.rng = rng
        self.solution = new_solution(data)
        self.labels = new_labels(data.num_jobs)
        self.incumbent = Incumbent(
            makespan=np.full(1, np.inf),
            job=np.zeros(data.num_jobs, np.int64),
            size=np.zeros(data.num_machines, np.int64),
        )
        self.scale = max(float(data.duration.mean()), LEAST_SCALE)
        self._load_plan(start)

    def _load_plan(self, plan: Plan) -> None:
        for machine, blocks in enumerate(plan):
            set_row(self.solution, machine, [job for block in blocks for job in block])
            update_load(self.data, self.solution, self.labels, machine)
        self.walk(moves=0, progress=1.0)  # keeps it if it is the best

    def walk(self, moves: int, progress: float) -> None:
        settings = _Slice(
            moves=moves,
            temperature=self.scale * cooled(HOT_TEMPERATURE, COLD_TEMPERATURE, progress),
            softness=self.scale * cooled(HOT_SOFTNESS, COLD_SOFTNESS, progress),
        )
        _walk(self.data, self.solution, self.labels, self.incumbent, self.rng, settings)

    def best(self) -> float:
        return float(self.incumbent.makespan[0])

    def snapshot(self) -> Callable[[], Schedule]:
        jobs = self.incumbent.job.copy()
        ends = self.incumbent.size.cumsum()

        def build() -> Schedule:
            orders = [order.tolist() for order in np.split(jobs[: ends[-1]], ends[:-1])]
            return to_schedule(self.instance, with_best_maintenance(self.data, orders))

        return build

    def load(self, schedule: Schedule) -> None:
        self._load_plan(to_plan(self.instance, schedule))


def search(instance: Weibull, run: Run[Schedule]) -> None:
    data = to_arrays(instance)
    scheduler = ListScheduler(data, resets_age=True)
    scheduler.insert_released_first(longest_first(data))
    start = scheduler.plan()

    def make_walker(number: int) -> _Walker:
        return _Walker(instance, data, start, random_state(run.seed, number))

    anneal(run, make_walker, shortest=FIRST_CYCLE_MOVES_PER_JOB * data.num_jobs)

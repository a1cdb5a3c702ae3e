"""The method `search`: simulated annealing over which block holds each job, and which machine has each block.

It starts from the longest-processing-time rule, and offers each better schedule to the run's ledger.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from maintopt.heuristics.annealing import anneal, cooled
from maintopt.heuristics.deterioration.moves import try_random_move
from maintopt.heuristics.deterioration.solution import SearchData, Solution, new_solution, rebuild, to_search_data
from maintopt.heuristics.parallel import FIRST_CYCLE_MOVES_PER_JOB, LEAST_GAIN, Acceptance, most_loaded
from maintopt.instances.array_types import FloatArray, IntArray, WordArray
from maintopt.instances.blocks import to_plan, without_empty_blocks
from maintopt.instances.deterioration import Deterioration, Schedule
from maintopt.instances.deterioration.arrays import ProblemData, from_assignment, to_arrays
from maintopt.runtime.jit import allowance, inner, kernel, random_state
from maintopt.runtime.pointers import pointers
from maintopt.runtime.run import Run

# At the start and at the end of a cycle, as multiples of what a move can typically gain.
HOT_TEMPERATURE = 0.2
COLD_TEMPERATURE = 0.005
# As multiples of the mean duration. At first all loads count; in the end only those at the makespan do.
HOT_SOFTNESS = 10
COLD_SOFTNESS = 0.03
LEAST_SCALE = 1e-9  # keeps both above 0 where jobs take no time


class Incumbent(NamedTuple):
    """The best solution that a walker has seen."""

    makespan: FloatArray  # [0]
    block_of: IntArray  # [job]
    machine_of: IntArray  # [job]


@inner
def _keep_if_best(data: SearchData, solution: Solution, incumbent: Incumbent) -> int:
    """Returns the machine with the highest load."""
    busiest = most_loaded(solution.load, data.num_machines)
    if solution.load[busiest] < incumbent.makespan[0] - LEAST_GAIN:
        incumbent.makespan[0] = solution.load[busiest]
        for job in range(data.num_jobs):
            block = solution.block_of[job]
            incumbent.block_of[job] = block
            incumbent.machine_of[job] = solution.machine_of[block]
    return busiest


@kernel
def _walk(
    data_arrays: SearchData,
    solution_arrays: Solution,
    incumbent: Incumbent,
    rng: WordArray,
    moves: int,
    temperature: float,
    softness: float,
) -> None:
    data = pointers(data_arrays)
    solution = pointers(solution_arrays)
    rebuild(data, solution)
    busiest = _keep_if_best(data, solution, incumbent)
    for _ in range(moves):
        best_makespan = incumbent.makespan[0]
        allowed_rise = allowance(rng, temperature)
        acceptance = Acceptance(best_makespan=best_makespan, softness=softness, allowed_rise=allowed_rise)
        is_made = try_random_move(data, solution, acceptance, rng)
        # The machine that was busiest at the last look rules out most solutions, with no look at the others.
        if is_made and solution.load[busiest] < best_makespan - LEAST_GAIN:
            busiest = _keep_if_best(data, solution, incumbent)


def _typical_gain(data: ProblemData, mean_duration: float) -> float:
    """What a better block can save a job: the smaller of a maintenance and the delay by the wear of two jobs.

    Balancing the loads gains something even where nothing wears, so it is at least 2 % of a job.
    """
    delay_by_one_job = float(np.median(data.factor - 1)) * mean_duration
    saving = min(float(np.median(data.maintenance_time)), 2 * delay_by_one_job)
    return max(saving, 0.02 * mean_duration, LEAST_SCALE)


class _Walker:
    def __init__(self, instance: Deterioration, data: ProblemData, rng: WordArray) -> None:
        self.instance = instance
        self.data = data
        self.search_data = to_search_data(data)
        self.rng = rng
        self.solution = new_solution(data.num_jobs, data.num_machines)
        self.incumbent = Incumbent(
            makespan=np.full(1, np.inf),
            block_of=np.zeros(data.num_jobs, np.int64),
            machine_of=np.zeros(data.num_jobs, np.int64),
        )
        mean_duration = float(data.duration.min(axis=0).mean())
        self.temperature_scale = _typical_gain(data, mean_duration)
        self.softness_scale = max(mean_duration, LEAST_SCALE)
        self._start_longest_first()

    def _start_longest_first(self) -> None:
        """Each job in turn gets a block of its own, on the machine where it ends first."""
        data = self.data
        load = np.zeros(data.num_machines)
        for job in self.search_data.by_length[::-1]:
            machine = int(np.argmin(load + data.duration[:, job]))
            load[machine] += data.duration[machine, job] + data.maintenance_time[machine]
            self._set_block([job], machine)
        self._evaluate()

    def _set_block(self, jobs: list[int], machine: int) -> None:
        block = jobs[0]  # a number that no other block can have
        self.solution.block_of[jobs] = block
        self.solution.machine_of[block] = machine

    def _evaluate(self) -> None:
        """Time the solution as it has been set, and keep it if it is the best."""
        self.walk(moves=0, progress=1.0)

    def walk(self, moves: int, progress: float) -> None:
        temperature = self.temperature_scale * cooled(HOT_TEMPERATURE, COLD_TEMPERATURE, progress)
        softness = self.softness_scale * cooled(HOT_SOFTNESS, COLD_SOFTNESS, progress)
        _walk(self.search_data, self.solution, self.incumbent, self.rng, moves, temperature, softness)

    def best(self) -> float:
        return float(self.incumbent.makespan[0])

    def snapshot(self) -> Callable[[], Schedule]:
        block_of = self.incumbent.block_of.copy()
        machine_of = self.incumbent.machine_of.copy()

        def build() -> Schedule:
            rank_on_own_machine = self.data.rank[machine_of, np.arange(self.data.num_jobs)]
            order = np.argsort(rank_on_own_machine, kind="stable")
            return from_assignment(self.instance, order, machine_of, block_of)

        return build

    def load(self, schedule: Schedule) -> None:
        plan = without_empty_blocks(to_plan(self.instance, schedule))
        for machine, blocks in enumerate(plan):
            for jobs in blocks:
                self._set_block(jobs, machine)
        self._evaluate()


def search(instance: Deterioration, run: Run[Schedule]) -> None:
    data = to_arrays(instance)

    def make_walker(number: int) -> _Walker:
        return _Walker(instance, data, random_state(run.seed, number))

    anneal(run, make_walker, shortest=FIRST_CYCLE_MOVES_PER_JOB * data.num_jobs)

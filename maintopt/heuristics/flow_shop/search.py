"""Our search for the flow shop: simulated annealing over the job order and the stops.

It starts from the jobs by due date. `moves` and `replanning` change a plan, and `solution` repairs and prices it. Each better
plan goes to the run's ledger. A shop in which no stop can help goes to the faster `order_search` instead.
"""

from collections.abc import Callable
from functools import partial

import numpy as np

from maintopt.heuristics.annealing import anneal, cooled
from maintopt.heuristics.flow_shop.moves import apply_move, draw_move
from maintopt.heuristics.flow_shop.order_search import needs_no_stop, search_orders
from maintopt.heuristics.flow_shop.replanning import MOST_STAGES, Beam, make_beam, replan_stops
from maintopt.heuristics.flow_shop.solution import (
    BEST_COST,
    CURRENT_COST,
    CURRENT_MAINTENANCE_COST,
    Change,
    Solution,
    make_solution,
    set_trial,
    try_change,
)
from maintopt.instances.array_types import WordArray
from maintopt.instances.flow_shop import FlowShop, Schedule
from maintopt.instances.flow_shop.arrays import Plan, ProblemData, make_problem_data, to_plan, to_schedule
from maintopt.runtime.jit import allowance, below, kernel, random_state, uniform, whole
from maintopt.runtime.pointers import pointers
from maintopt.runtime.run import Run

# The first and last temperature of a cycle, in units of a mean stop's cost plus that of one job ending one operation later.
HOT = 0.11
COLD = 0.02
FIRST_CYCLE_MOVES_PER_JOB_PAIR = 60
CYCLE_GROWTH = 1.3
OPERATIONS_PER_SLICE = 10**8  # the most work between two looks at the clock
REPLANNING_OPERATIONS_PER_SET = 4  # what replanning adds to a mean move, on each machine and scenario

REPLANNED_SHARE = 0.015  # of the moves have the stops around them planned anew, which takes far longer than a move
MOST_REPLANNED_BEFORE = 5  # positions, before and after those of the move
MOST_REPLANNED_AFTER = 6
# A trial is hoped to save a random share of the tardiness cost: a uniform draw to this power, so mostly next to nothing.
HOPE_EXPONENT = 8


def search(instance: FlowShop, run: Run[Schedule]) -> None:
    data = make_problem_data(instance)
    if needs_no_stop(data):
        search_orders(instance, data, run)
        return

    def make_walker(number: int) -> _Walker:
        return _Walker(instance, data, random_state(run.seed, number))

    operations_per_machine = data.num_scenarios * (data.num_jobs + REPLANNING_OPERATIONS_PER_SET * data.num_sets)
    anneal(
        run,
        make_walker,
        shortest=FIRST_CYCLE_MOVES_PER_JOB_PAIR * data.num_jobs**2,
        growth=CYCLE_GROWTH,
        longest_slice=OPERATIONS_PER_SLICE // (data.num_machines * operations_per_machine),
    )


class _Walker:
    """One thread's annealing, as `anneal` drives it."""

    def __init__(self, instance: FlowShop, data: ProblemData, rng: WordArray) -> None:
        self._instance = instance
        self._data = data
        self._solution = make_solution(data, rng)
        self._beam = make_beam(data)
        typical_cost = data.stop_cost.mean() + data.penalty.mean() * data.processing_time.mean()
        self._temperature_unit = max(float(typical_cost), 1e-9)
        self._adopt_trial()

    def walk(self, moves: int, progress: float) -> None:
        make_moves(self._data, self._solution, self._beam, moves, self._temperature_unit * cooled(HOT, COLD, progress))

    def best(self) -> float:
        return float(self._solution.cost[BEST_COST])

    def snapshot(self) -> Callable[[], Schedule]:
        best = self._solution.best
        return partial(to_schedule, self._instance, Plan(order=best.order.copy(), stops=best.stops.copy()))

    def load(self, schedule: Schedule) -> None:
        set_trial(self._solution, to_plan(self._instance, schedule))
        self._adopt_trial()

    def _adopt_trial(self) -> None:
        self.walk(moves=0, progress=1.0)


@kernel
def make_moves(
    data_arrays: ProblemData, solution_arrays: Solution, beam_arrays: Beam, num_moves: int, temperature: float
) -> None:
    """Try so many moves. With `num_moves` 0, the trial as it stands is repaired and becomes the current plan.

    That is no kernel of its own, because each kernel compiles its own copy of `try_change`.
    """
    data = pointers(data_arrays)
    solution = pointers(solution_arrays)
    beam = pointers(beam_arrays)
    rng = solution.rng
    for _ in range(max(num_moves, 1)):
        if num_moves == 0:
            cost_limit = np.inf
            change = Change(
                first_position=whole(0),
                last_position=data.num_jobs - 1,
                first_machine=whole(0),
                last_machine=data.num_machines - 1,
            )
        else:
            move = draw_move(data.num_jobs, rng)
            cost_limit = solution.cost[CURRENT_COST] + allowance(rng, temperature)
            change = apply_move(data, solution.trial, move, rng)
            is_short = change.last_position - change.first_position < MOST_STAGES // 2
            if uniform(rng) < REPLANNED_SHARE and is_short:
                num_before = below(rng, whole(MOST_REPLANNED_BEFORE + 1))
                num_after = below(rng, whole(MOST_REPLANNED_AFTER + 1))
                change = Change(
                    first_position=max(0, change.first_position - num_before),
                    last_position=min(data.num_jobs - 1, change.last_position + num_after),
                    first_machine=change.first_machine,
                    last_machine=change.last_machine,
                )
                replan_stops(data, solution, beam, change)
        tardiness_cost = solution.cost[CURRENT_COST] - solution.cost[CURRENT_MAINTENANCE_COST]
        hoped_saving = tardiness_cost * uniform(rng) ** HOPE_EXPONENT
        try_change(data, solution, change, cost_limit, hoped_saving)

"""Simulated annealing over the job order alone, for a shop in which no stop can help.

What is left is a permutation flow shop with expected weighted tardiness. A move takes one job, and either inserts it at another
position or swaps it with the job there. It prices NUM_LANES such positions at once, each in a lane of the vector instructions,
and draws one of them by its Boltzmann weight (the heat-bath rule). Each better order goes to the run's ledger.
"""

import math
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from maintopt.heuristics.annealing import anneal, cooled
from maintopt.heuristics.flow_shop.simd import NUM_LANES, SingleArray, advance_lanes
from maintopt.instances.array_types import IntArray, WordArray
from maintopt.instances.flow_shop import FlowShop, Schedule
from maintopt.instances.flow_shop.arrays import Plan, ProblemData, to_plan, to_schedule
from maintopt.runtime.jit import below, inlined, inner, kernel, move_item, random_state, uniform
from maintopt.runtime.pointers import pointers
from maintopt.runtime.run import Run

SWAP_SHARE = 0.4  # of the moves; the others are insertions
# The first and last temperature of a cycle, in units of what it costs if every job ends one operation later.
HOT = 0.025
COLD = 0.005
NEGLIGIBLE_EXCESS = 8  # in temperatures: a lane that costs so much more than the best has 1/3000 of its weight
FIRST_CYCLE_MOVES_PER_JOB_PAIR = 4  # few, since each move looks at many positions
CYCLE_GROWTH = 1.2
LAST_CYCLE_SHARE = 0.5  # of the run, at the least
OPERATIONS_PER_SLICE = 10**7  # the most work between two looks at the clock
ROUNDING = 1e-9  # the share of an interval that must be to spare before a shop counts as needing no stop


class Solution(NamedTuple):
    """An order, with all that is needed to price its neighbours. Single precision is enough to choose among them."""

    num_machines: int
    num_jobs: int
    num_scenarios: int
    duration: SingleArray  # [scenario, job, machine], flat: hours
    due: SingleArray  # [job]: hours
    penalty: SingleArray  # [job]: the cost of an hour's tardiness
    probability: SingleArray  # [scenario]
    rng: WordArray
    order: IntArray  # [position]: the job
    best_order: IntArray
    best_cost: SingleArray  # one cell
    lane_end: SingleArray  # [machine, lane], flat: when the machine ends the latest job that has been timed
    lane_cost: SingleArray  # [lane]


def needs_no_stop(data: ProblemData) -> bool:
    """Whether all jobs together stay within every interval, and leave every machine in the best health."""
    most_hours = data.health_factor[0] * data.processing_time_table().sum(axis=1).max(axis=1)  # [machine]
    used_share = most_hours[:, None] / data.interval_table() * (1 + ROUNDING)  # [machine, activity]
    is_slower_state = data.health_factor > data.health_factor[0]
    slowing_threshold = data.state_threshold[is_slower_state].min(initial=np.inf)
    return bool((used_share < 1).all() and (used_share.sum(axis=1) < slowing_threshold).all())


def search_orders(instance: FlowShop, data: ProblemData, run: Run[Schedule]) -> None:
    def make_walker(number: int) -> _Walker:
        return _Walker(instance, data, random_state(run.seed, number))

    operations_per_move = data.num_machines * data.num_scenarios * data.num_jobs
    anneal(
        run,
        make_walker,
        shortest=FIRST_CYCLE_MOVES_PER_JOB_PAIR * data.num_jobs**2,
        growth=CYCLE_GROWTH,
        finale=LAST_CYCLE_SHARE,
        longest_slice=max(1, OPERATIONS_PER_SLICE // operations_per_move),
    )


def make_solution(data: ProblemData, rng: WordArray) -> Solution:
    """The jobs by due date. Scenarios with no probability are left out."""
    is_possible = data.probability > 0
    return Solution(
        num_machines=data.num_machines,
        num_jobs=data.num_jobs,
        num_scenarios=int(is_possible.sum()),
        duration=data.shortest_durations()[:, :, is_possible].T.flatten().astype(np.float32),
        due=data.due.astype(np.float32),
        penalty=data.penalty.astype(np.float32),
        probability=data.probability[is_possible].astype(np.float32),
        rng=rng,
        order=data.jobs_by_due_date(),
        best_order=data.jobs_by_due_date(),
        best_cost=np.full(1, np.inf, np.float32),
        lane_end=np.zeros(data.num_machines * NUM_LANES, np.float32),
        lane_cost=np.zeros(NUM_LANES, np.float32),
    )


def order_cost(data: ProblemData, order: IntArray) -> float:
    """The objective of an order with no stops, in double precision."""
    end = np.zeros((data.num_jobs, data.num_scenarios))  # [position, scenario], on the previous machine
    for durations in data.shortest_durations()[:, order]:
        # A job ends after the machine's work up to it, plus the idle time that the latest arrivals have forced so far.
        work = durations.cumsum(axis=0)
        idle_time = np.maximum.accumulate(end - (work - durations))
        end = work + idle_time
    tardiness = (end - data.due[order, None]).clip(0)
    return float(data.penalty[order] @ tardiness @ data.probability)


class _Walker:
    """One thread's annealing, as `anneal` drives it."""

    def __init__(self, instance: FlowShop, data: ProblemData, rng: WordArray) -> None:
        self._instance = instance
        self._data = data
        self._solution = make_solution(data, rng)
        self._temperature_unit = max(float(data.penalty.sum() * data.shortest_durations().mean()), 1e-9)
        self._best_cost = math.inf
        self._best_cost_in_single_precision = math.nan  # shows whether `_best_cost` is up to date

    def walk(self, moves: int, progress: float) -> None:
        make_moves(self._solution, moves, self._temperature_unit * cooled(HOT, COLD, progress))

    def best(self) -> float:
        if self._best_cost_in_single_precision != self._solution.best_cost[0]:
            self._best_cost_in_single_precision = float(self._solution.best_cost[0])
            self._best_cost = order_cost(self._data, self._solution.best_order)
        return self._best_cost

    def snapshot(self) -> Callable[[], Schedule]:
        no_stops = np.zeros(self._data.num_machines * self._data.num_jobs, np.int64)
        return partial(to_schedule, self._instance, Plan(order=self._solution.best_order.copy(), stops=no_stops))

    def load(self, schedule: Schedule) -> None:
        self._solution.order[:] = to_plan(self._instance, schedule).order


@kernel
def make_moves(solution_arrays: Solution, num_moves: int, temperature: float) -> None:
    solution = pointers(solution_arrays)
    order = solution.order
    num_lanes = min(NUM_LANES, solution.num_jobs)
    for _ in range(num_moves):
        origin = below(solution.rng, solution.num_jobs)
        is_swap = uniform(solution.rng) < SWAP_SHARE
        # The lanes are a window of positions around the origin. Its own lane leaves the order as it is.
        first_target = max(0, min(origin - below(solution.rng, num_lanes), solution.num_jobs - num_lanes))
        price_lanes(solution, origin, first_target, is_swap)
        lane = draw_lane(solution, num_lanes, temperature)
        target = first_target + lane
        if is_swap:
            order[origin], order[target] = order[target], order[origin]
        else:
            move_item(order, origin, target)
        if solution.lane_cost[lane] < solution.best_cost[0]:
            solution.best_cost[0] = solution.lane_cost[lane]
            for position in range(solution.num_jobs):
                solution.best_order[position] = order[position]


@inner
def price_lanes(solution: Solution, origin: int, first_target: int, is_swap: bool) -> None:
    """Fill `lane_cost`. In a lane, the job at `origin` goes to the position `first_target + lane`."""
    order = solution.order
    for lane in range(NUM_LANES):
        solution.lane_cost[lane] = 0
    for scenario in range(solution.num_scenarios):
        for cell in range(solution.num_machines * NUM_LANES):
            solution.lane_end[cell] = 0
        for position in range(solution.num_jobs):
            if is_swap and position == origin:
                _run_swapped_jobs(solution, scenario, first_target)
                continue
            # The pivot lane has the moved job at this position. The lanes below it have put the job earlier, and the others
            # later. In either, an insertion may have shifted a neighbour to here.
            if_moved_earlier = position
            if_moved_later = position
            if not is_swap and position <= origin:
                if_moved_earlier = max(position - 1, 0)
            if not is_swap and position >= origin:
                if_moved_later = min(position + 1, solution.num_jobs - 1)
            pivot = position - first_target
            _run_jobs(solution, scenario, pivot, order[if_moved_earlier], order[origin], order[if_moved_later])


@inlined
def _run_jobs(solution: Solution, scenario: int, pivot: int, job_below: int, job_at: int, job_above: int) -> None:
    """Lane `pivot` runs `job_at`, the lanes below it `job_below`, and the others `job_above`. Each adds its job's cost."""
    num_machines = solution.num_machines
    first_row = scenario * solution.num_jobs
    advance_lanes(
        solution.lane_end,
        solution.duration,
        num_machines,
        pivot,
        (first_row + job_below) * num_machines,
        (first_row + job_at) * num_machines,
        (first_row + job_above) * num_machines,
    )
    # The loop is vectorised only if it has no loads to choose among, and numbers of 32 bits throughout.
    due_below = solution.due[job_below]
    due_at = solution.due[job_at]
    due_above = solution.due[job_above]
    penalty_below = solution.penalty[job_below]
    penalty_at = solution.penalty[job_at]
    penalty_above = solution.penalty[job_above]
    probability = solution.probability[scenario]
    last_machine = (num_machines - 1) * NUM_LANES
    for lane in range(NUM_LANES):
        is_below = np.int32(lane) < np.int32(pivot)
        is_pivot = np.int32(lane) == np.int32(pivot)
        due = due_below if is_below else due_above
        due = due_at if is_pivot else due
        penalty = penalty_below if is_below else penalty_above
        penalty = penalty_at if is_pivot else penalty
        tardiness = max(np.float32(0), solution.lane_end[last_machine + lane] - due)
        solution.lane_cost[lane] += probability * penalty * tardiness


@inlined
def _run_swapped_jobs(solution: Solution, scenario: int, first_target: int) -> None:
    """At the origin of a swap, each lane runs a job of its own: the one that now stands at the lane's target."""
    for lane in range(min(NUM_LANES, solution.num_jobs - first_target)):
        job = solution.order[first_target + lane]
        durations = (scenario * solution.num_jobs + job) * solution.num_machines
        end = np.float32(0)
        for machine in range(solution.num_machines):
            end = max(end, solution.lane_end[machine * NUM_LANES + lane]) + solution.duration[durations + machine]
            solution.lane_end[machine * NUM_LANES + lane] = end
        tardiness = max(np.float32(0), end - solution.due[job])
        solution.lane_cost[lane] += solution.probability[scenario] * solution.penalty[job] * tardiness


@inner
def draw_lane(solution: Solution, num_lanes: int, temperature: float) -> int:
    """A lane, with a chance in proportion to exp(-cost / temperature). It is drawn in one pass, by reservoir sampling."""
    least_cost = np.inf
    for lane in range(num_lanes):
        least_cost = min(least_cost, solution.lane_cost[lane])
    total_weight = 0.0
    chosen = 0
    for lane in range(num_lanes):
        if solution.lane_cost[lane] <= least_cost + NEGLIGIBLE_EXCESS * temperature:
            weight = math.exp((least_cost - solution.lane_cost[lane]) / temperature)
            total_weight += weight
            if uniform(solution.rng) * total_weight < weight:
                chosen = lane
    return chosen

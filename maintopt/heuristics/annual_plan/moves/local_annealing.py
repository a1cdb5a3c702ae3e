"""Short annealing runs, each around one costly job, which end on the best plan that they saw.

The plan therefore never gets worse, and a year of jobs is never all warm at once. A run works only on its *open* jobs:
the costly job, its rivals, and those that it makes costly on the way. As in guided local search, an open job's weight
grows while it waits, until it displaces jobs that are easier to place.
"""

from typing import NamedTuple

import numpy as np

from maintopt.heuristics.annual_plan.moves.costs import Positions, excess_cost, is_moved, job_cost
from maintopt.heuristics.annual_plan.moves.justification import justify
from maintopt.heuristics.annual_plan.moves.recreate import ruin_and_recreate
from maintopt.heuristics.annual_plan.moves.removed_jobs import BY_DEADLINE, BY_RELEASE, Move
from maintopt.heuristics.annual_plan.moves.slot_data import SlotData, SlotJobs
from maintopt.heuristics.annual_plan.moves.solution import Solution
from maintopt.heuristics.annual_plan.moves.undo_log import (
    JobSet,
    UndoLog,
    add,
    clear,
    make_job_set,
    make_undo_log,
    note,
    undo,
)
from maintopt.instances.array_types import FloatArray, IntArray, WordArray
from maintopt.runtime.jit import allowance, below, inner, kernel, uniform, whole
from maintopt.runtime.pointers import pointers

MOST_RIVALS = 5  # open jobs that are drawn for a move, and join it if they compete with its job
CHANCE_OF_PRESSURE = 0.6  # that weights grow in a run
CHANCE_OF_FORCING = 0.3  # that a move's job goes in before the others
CHANCE_OF_JUSTIFYING = 0.1  # in place of a ruin
JOBS_JUSTIFIED_FOR_A_MOVE = 10  # so many take about as long as one ruin
NO_JOB = -1


class RunState(NamedTuple):
    """One worker's scratch space."""

    costly: JobSet  # it has all of the worker's jobs that cost more than their lower bounds, and some that once did
    since_best: UndoLog
    open_jobs: JobSet
    pressed: JobSet  # the jobs whose weight has grown
    weight_before: FloatArray  # by job
    chosen: IntArray  # the jobs of a move


class LocalRun(NamedTuple):
    job: int  # it begins with the costly jobs that compete with this one
    patience: int  # it ends after so many moves with no gain


class RunResult(NamedTuple):
    num_moves: int
    gain: float


def make_run_state(data: SlotData) -> RunState:
    num_jobs = len(data.jobs.skill)
    return RunState(
        costly=make_job_set(num_jobs),
        since_best=make_undo_log(data),
        open_jobs=make_job_set(num_jobs),
        pressed=make_job_set(num_jobs),
        weight_before=np.zeros(num_jobs),
        chosen=np.zeros(MOST_RIVALS + 1, np.int64),
    )


@inner
def _compete(jobs: SlotJobs, one: int, other: int, no_machine: int) -> bool:
    """Whether two jobs need the same skill or machine at about the same time."""
    share_a_machine = jobs.machine[one] == jobs.machine[other] != no_machine
    apart = max(jobs.earliest[one] - jobs.latest[other], jobs.earliest[other] - jobs.latest[one])
    is_near = apart < jobs.latest[other] - jobs.earliest[other]
    return bool(is_near and (share_a_machine or jobs.skill[one] == jobs.skill[other]))


@inner
def _open_rivals(data: SlotData, positions: Positions, state: RunState, run: LocalRun) -> float:
    """Open the run's job and its rivals. Returns the mean of what they cost above their lower bounds."""
    total = 0.0
    for index in range(state.costly.size[0]):
        job = state.costly.jobs[index]
        if _compete(data.jobs, job, run.job, data.resources.num_machines):
            excess = excess_cost(data.costs, positions, job)
            if excess > 0:
                add(state.open_jobs, job)
                total += excess * data.costs.weight[job]
    return total / max(1, state.open_jobs.size[0])


@inner
def _draw_open_job(data: SlotData, positions: Positions, open_jobs: JobSet, rng: WordArray) -> int:
    """Or NO_JOB. A job that is no longer costly leaves the set here."""
    while open_jobs.size[0] > 0:
        index = below(rng, open_jobs.size[0])
        job = open_jobs.jobs[index]
        if excess_cost(data.costs, positions, job) > 0:
            return int(job)
        open_jobs.size[0] -= 1
        open_jobs.jobs[index] = open_jobs.jobs[open_jobs.size[0]]
        open_jobs.has[job] = 0
    return NO_JOB


@inner
def _choose_jobs(data: SlotData, positions: Positions, state: RunState, rng: WordArray, job: int) -> int:
    """Fill `state.chosen` with the job and some of its rivals. Returns how many that is."""
    open_jobs = state.open_jobs
    state.chosen[0] = job
    count = whole(1)
    for _ in range(min(open_jobs.size[0] - 1, MOST_RIVALS)):
        rival = open_jobs.jobs[below(rng, open_jobs.size[0])]
        is_costly = excess_cost(data.costs, positions, rival) > 0
        if rival != job and is_costly and _compete(data.jobs, rival, job, data.resources.num_machines):
            state.chosen[count] = rival
            count += 1
    return count


@inner
def _record_move(data: SlotData, positions: Positions, log: UndoLog, state: RunState) -> float:
    """Carry a kept move's log over into the run's, and open the jobs that it left costly. Returns its true cost."""
    costs = data.costs
    first_seat = data.jobs.first_seat
    change = 0.0
    for index in range(log.touched.size[0]):
        job = log.touched.jobs[index]
        note(state.since_best, first_seat, log.before, job)
        change += job_cost(costs, positions, job) - job_cost(costs, log.before, job)
        if is_moved(costs, first_seat, positions, job):
            change += costs.moving_cost
        if is_moved(costs, first_seat, log.before, job):
            change -= costs.moving_cost
        if excess_cost(costs, positions, job) > 0:
            add(state.open_jobs, job)
            add(state.costly, job)
    clear(log.touched)
    return change


@kernel
def anneal_locally(
    data: SlotData, solution: Solution, move: Move, state: RunState, run: LocalRun, halt: IntArray
) -> RunResult:
    data = pointers(data)
    solution = pointers(solution)
    move = pointers(move)
    state = pointers(state)
    rng = move.space.rng
    weight = data.costs.weight
    noise = 1e-3 * data.costs.moving_cost
    # No one temperature or pressure suits all instances, so each run draws its own, over a wide range.
    typical_excess = _open_rivals(data, solution.positions, state, run)
    warmest = typical_excess * 10.0 ** (-2.0 + 1.5 * uniform(rng))
    pressure = typical_excess * 10.0 ** (-3.0 + 2.0 * uniform(rng)) if uniform(rng) < CHANCE_OF_PRESSURE else 0.0

    cost = 0.0  # beside the plan that the run began with
    best = 0.0
    num_moves = 0
    moves_without_gain = 0
    while moves_without_gain < run.patience and not halt[0]:
        job = _draw_open_job(data, solution.positions, state.open_jobs, rng)
        if job == NO_JOB:
            break
        num_moves += 1
        moves_without_gain += 1
        if add(state.pressed, job):
            state.weight_before[job] = weight[job]
        weight[job] += pressure / excess_cost(data.costs, solution.positions, job)

        if uniform(rng) < CHANCE_OF_JUSTIFYING:
            is_kept = justify(data, solution, move, job)
            num_moves += move.log.touched.size[0] // JOBS_JUSTIFIED_FOR_A_MOVE
        else:
            count = _choose_jobs(data, solution.positions, state, rng, job)
            order = below(rng, BY_RELEASE + 1)
            move.removed.order[0] = order
            is_forced = order < BY_DEADLINE and uniform(rng) < CHANCE_OF_FORCING
            allowed = allowance(rng, warmest * (1.0 - moves_without_gain / run.patience))
            is_kept = ruin_and_recreate(data, solution, move, state.chosen, count, is_forced, allowed)
        if not is_kept:
            continue
        cost += _record_move(data, solution.positions, move.log, state)
        if cost < best - noise:
            moves_without_gain = min(moves_without_gain, run.patience // 2)
        if cost <= best + noise:
            best = min(best, cost)
            clear(state.since_best.touched)

    undo(data.jobs, data.resources, solution, state.since_best)
    for index in range(state.pressed.size[0]):
        weight[state.pressed.jobs[index]] = state.weight_before[state.pressed.jobs[index]]
    clear(state.pressed)
    clear(state.open_jobs)
    return RunResult(num_moves, -best if best < -noise else 0.0)

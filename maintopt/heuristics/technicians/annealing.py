"""The compiled loop of the simulated annealing: draw a move, price it, and keep or undo it."""

from typing import NamedTuple

import numpy as np

from maintopt.heuristics.technicians.moves import MAX_RETIMED, UndoLog, move_job, retime_occurrences
from maintopt.heuristics.technicians.solution import Changed, Solution, Timing, decode, empty_solution, empty_timing
from maintopt.instances.array_types import FloatArray, IntArray, WordArray
from maintopt.instances.technicians.arrays import ProblemData
from maintopt.runtime.jit import allowance, below, inlined, kernel, move_item, truth, uniform, whole
from maintopt.runtime.pointers import pointers

# A number from 0 to 1 decides the kind of a move. Up to the first of these, it moves only jobs.
RETIME_ABOVE = 0.75  # it retimes the occurrences that follow the job, as well
RETIME_ONLY_ABOVE = 0.83  # and leaves the job where it is
RETIME_ANYWHERE_ABOVE = 0.9  # and takes any occurrences
SWAP_CHANCE = 0.5  # against a shift
SECOND_SHIFT_CHANCE = 0.3  # a second job moves too, which may fill the gap that the first one leaves
ANY_JOB_CHANCE = 0.15  # that the job is drawn from the whole order, with the settled jobs
SETTLED_TEMPERATURE_SHARE = 0.05  # more heat would only leave idle time among the settled jobs
FEW_JOBS = 150  # with more in play, retiming runs colder: a long row of occurrences, once shaken, does not settle again
MAX_JOBS_SAVED_AT_ONCE = 200  # a longer order takes too long to copy, and is saved only after the last move


class Incumbent(NamedTuple):
    """The best solution so far."""

    order: IntArray  # by position: the job
    slot: IntArray  # by occurrence
    start: FloatArray  # by occurrence
    cost: FloatArray  # one value


class State(NamedTuple):
    """All that one worker's annealing changes."""

    solution: Solution
    timing: Timing
    cost: FloatArray  # one value: of the solution
    undo_log: UndoLog
    incumbent: Incumbent
    rng: WordArray


class Move(NamedTuple):
    """A move that has been made on the solution, and not yet on its timing."""

    position: int  # the job there has gone to `target`
    target: int
    is_swap: bool
    second_target: int  # then the job at `changed.last_step` has been shifted there; -1 if not
    first_occurrence: int  # those from here to `changed.last_occurrence` have been retimed
    changed: Changed
    threshold: float  # the move is accepted if it adds less than this to the cost


def empty_state(data: ProblemData, rng: WordArray) -> State:
    count = data.num_occurrences
    return State(
        solution=empty_solution(data),
        timing=empty_timing(data),
        cost=np.zeros(1),
        undo_log=UndoLog(slot=np.zeros(count, np.int64), release=np.zeros(count), wait_until=np.zeros(count)),
        incumbent=Incumbent(
            order=np.zeros(data.num_jobs, np.int64),
            slot=np.zeros(count, np.int64),
            start=np.zeros(count),
            cost=np.full(1, np.inf),
        ),
        rng=rng,
    )


@inlined
def _draw_job_and_kind(num_jobs: int, num_settled: int, rng: WordArray) -> tuple[int, bool, float]:
    """The position of a job, whether to swap it, and the number that decides the kind of move."""
    position = below(rng, num_jobs)
    is_swap = uniform(rng) < SWAP_CHANCE
    kind = uniform(rng)
    if uniform(rng) >= ANY_JOB_CHANCE:
        position = num_settled + below(rng, num_jobs - num_settled)
    return position, is_swap, kind


@inlined
def make_move(
    data: ProblemData, solution: Solution, timing: Timing, temperature: float, num_settled: int, rng: WordArray
) -> Move:
    """Draw a move, and make it on the solution."""
    num_jobs = data.num_jobs
    position, is_swap, kind = _draw_job_and_kind(num_jobs, num_settled, rng)
    distance = 1 + int(min(num_jobs, 8 * num_jobs**0.5) * uniform(rng) ** 3)  # mostly short
    direction = 2 * below(rng, whole(2)) - 1
    target = min(num_jobs - 1, abs(position + distance * direction))
    threshold = allowance(rng, temperature)
    first_step = min(position, target)
    last_step = max(position, target)
    second_target = -1
    first_occurrence = 0
    last_occurrence = -1

    if kind > RETIME_ABOVE and data.num_occurrences > 0:
        if kind < RETIME_ANYWHERE_ABOVE:
            first_occurrence = min(timing.num_done[position], data.num_occurrences - 1)
        else:
            first_occurrence = below(rng, data.num_occurrences)
        last_occurrence = min(data.num_occurrences - 1, first_occurrence + int(MAX_RETIMED * uniform(rng) ** 2))
        first_occurrence = retime_occurrences(data, solution, timing, first_occurrence, last_occurrence, rng)
        threshold *= min(1.0, FEW_JOBS / (num_jobs - num_settled))
        if kind > RETIME_ONLY_ABOVE:
            target = position
            first_step = num_jobs
            last_step = 0
        first_step = min(first_step, timing.step[first_occurrence - 1] if first_occurrence > 0 else 0)
    elif uniform(rng) < SECOND_SHIFT_CHANCE and last_step + 1 < num_jobs:
        second_target = first_step + below(rng, last_step - first_step + 1)
        last_step = min(num_jobs - 1, last_step + below(rng, whole(4)))

    move_job(solution.order, position, target, is_swap)
    if second_target >= 0:
        move_item(solution.order, last_step, second_target)
    if first_step < num_settled:
        threshold *= SETTLED_TEMPERATURE_SHARE
    return Move(
        position=position,
        target=target,
        is_swap=is_swap,
        second_target=second_target,
        first_occurrence=first_occurrence,
        changed=Changed(first_step=first_step, last_step=last_step, last_occurrence=last_occurrence),
        threshold=threshold,
    )


@inlined
def undo_move(solution: Solution, undo_log: UndoLog, move: Move) -> None:
    if move.second_target >= 0:
        move_item(solution.order, move.second_target, move.changed.last_step)
    move_job(solution.order, move.target, move.position, move.is_swap)
    for k in range(move.first_occurrence, move.changed.last_occurrence + 1):
        solution.slot[k] = undo_log.slot[k]
        solution.release[k] = undo_log.release[k]
        solution.wait_until[k] = undo_log.wait_until[k]


@inlined
def _log_occurrences(solution: Solution, undo_log: UndoLog, first: int, last: int) -> None:
    for k in range(first, last + 1):
        undo_log.slot[k] = solution.slot[k]
        undo_log.release[k] = solution.release[k]
        undo_log.wait_until[k] = solution.wait_until[k]


@inlined
def _save_if_best(data: ProblemData, solution: Solution, timing: Timing, cost: float, incumbent: Incumbent) -> None:
    if cost < incumbent.cost[0] - 1e-7:
        incumbent.cost[0] = cost
        for position in range(data.num_jobs):
            incumbent.order[position] = solution.order[position]
        for k in range(data.num_occurrences):
            incumbent.slot[k] = solution.slot[k]
            incumbent.start[k] = timing.start[k]


@kernel
def run_moves(arrays: ProblemData, state: State, num_moves: int, temperature: float, num_settled: int) -> None:
    """Try so many moves. The first `num_settled` jobs are all on time, and get few moves and little heat.

    With no moves, it decodes a solution that has just been set, whose step costs must be 0. A kernel of its own for that
    would compile `decode` a second time.
    """
    data = ProblemData(
        num_jobs=arrays.num_jobs,
        num_occurrences=arrays.num_occurrences,
        num_slots=arrays.num_slots,
        alpha=arrays.alpha,
        period=arrays.period,
        soft_deadline=arrays.soft_deadline,
        hard_deadline=arrays.hard_deadline,
        origin=arrays.origin,
        slack=arrays.slack,
        jobs=pointers(arrays.jobs),
        slots=pointers(arrays.slots),
    )
    solution = pointers(state.solution)
    timing = pointers(state.timing)
    cost = state.cost[0]

    if num_moves == 0:
        _draw_job_and_kind(data.num_jobs, num_settled, state.rng)  # unused, but what each seed finds depends on it
        everything = Changed(first_step=whole(0), last_step=data.num_jobs, last_occurrence=data.num_occurrences - 1)
        cost = decode(data, solution, timing, everything, np.inf, truth(True))
        _log_occurrences(solution, state.undo_log, whole(0), everything.last_occurrence)
    for _ in range(num_moves):
        move = make_move(data, solution, timing, temperature, num_settled, state.rng)
        if decode(data, solution, timing, move.changed, move.threshold, truth(False)) < move.threshold:
            cost += decode(data, solution, timing, move.changed, np.inf, truth(True))
            _log_occurrences(solution, state.undo_log, move.first_occurrence, move.changed.last_occurrence)
            if data.num_jobs <= MAX_JOBS_SAVED_AT_ONCE:
                _save_if_best(data, solution, timing, cost, state.incumbent)
        else:
            undo_move(solution, state.undo_log, move)
    _save_if_best(data, solution, timing, cost, state.incumbent)
    state.cost[0] = cost

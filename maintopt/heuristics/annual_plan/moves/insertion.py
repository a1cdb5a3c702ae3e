"""Finds a crew and a start for one job, by intersecting the bit rows of its machine and of the crew's pools."""

import math
from typing import NamedTuple

import numpy as np

from maintopt.heuristics.annual_plan.moves.costs import Costs, Positions, price_of
from maintopt.heuristics.annual_plan.moves.slot_data import Resources, SlotData, SlotJobs, occurrences
from maintopt.heuristics.annual_plan.moves.solution import Solution, insert, level_row
from maintopt.instances.annual_plan.placement import LEFT_OUT
from maintopt.instances.array_types import IntArray, WordArray
from maintopt.kernels.annual_plan import bits
from maintopt.runtime.jit import below, inner, uniform, whole

# The criteria by which a start is chosen.
EARLIEST = 0
LATEST = 1
RANDOM = 2
CHEAPEST = 3  # at the bound's prices
NUM_CRITERIA = 4

MOST_GAPS_COMPARED = 12
MOST_CREWS_COMPARED = 2
MOST_CREWS_IN_VAIN = 4  # leaders that have a gap but find no partners
CHANCE_OF_A_SPLIT_CREW = 0.1  # to take fewer teams from a pool than it could give
CHANCE_OF_THE_PREVIOUS_PLACE = 0.9  # that it is tried first
NO_GAP = -1
NO_PARTNERS = -2
CACHE_LINE = 16  # words of padding, so that two workers' small arrays do not share one


class Workspace(NamedTuple):
    """One worker's generator, its part of the plan, and its scratch arrays.

    The bit arrays have two rows: one for a crew so far, and one for that crew with further teams.
    """

    rng: WordArray
    span: IntArray  # it uses only the slots from span[0] up to span[1]
    owns: IntArray  # by job: 1 if it may move it
    is_free: IntArray  # bits: the job could hold the crew and the machine
    at_work: IntArray  # bits: all of the crew work
    can_start: IntArray  # bits: both
    seats: IntArray  # the crew's pools
    best: IntArray  # the start and end of the best insertion so far


def make_workspace(data: SlotData, rng: WordArray) -> Workspace:
    is_free, at_work, can_start = np.zeros((3, 2 * data.resources.num_words), np.int64)
    return Workspace(
        rng=rng,
        span=np.array([0, data.resources.num_slots]),
        owns=np.ones(len(data.jobs.skill), np.int64),
        is_free=is_free,
        at_work=at_work,
        can_start=can_start,
        seats=np.zeros(np.diff(data.jobs.first_seat).max() + CACHE_LINE, np.int64),
        best=np.zeros(CACHE_LINE, np.int64),
    )


@inner
def window_of(jobs: SlotJobs, positions: Positions, span: IntArray, job: int) -> tuple[int, int]:
    """The job's earliest start and latest end, as the span and its placed predecessors and successors leave them."""
    earliest = max(jobs.earliest[job], span[0])
    for arc in range(jobs.predecessors.first[job], jobs.predecessors.first[job + 1]):
        predecessor = jobs.predecessors.items[arc]
        if positions.start[predecessor] != LEFT_OUT:
            earliest = max(earliest, positions.end[predecessor])
    latest = min(jobs.latest[job], span[1])
    for arc in range(jobs.successors.first[job], jobs.successors.first[job + 1]):
        successor = jobs.successors.items[arc]
        if positions.start[successor] != LEFT_OUT:
            latest = min(latest, positions.start[successor])
    return earliest, latest


class Request(NamedTuple):
    """A job that looks for room between two slots."""

    job: int
    earliest: int
    latest: int
    duration: int
    is_pausable: int


@inner
def _begin_crew(resources: Resources, solution: Solution, space: Workspace, request: Request, machine: int) -> None:
    """Write the first row, for a crew of none."""
    for word in range(request.earliest >> 6, (request.latest >> 6) + 1):
        space.is_free[word] = solution.machine_is_free[machine * resources.num_words + word]
        space.at_work[word] = -1


@inner
def _add_teams(
    resources: Resources, solution: Solution, space: Workspace, request: Request, row: int, pool: int, teams: int
) -> int:
    """Write the other row, for the crew of `row` with so many teams of a pool. Returns that row."""
    other_row = resources.num_words - row
    pool_row = level_row(resources, pool, solution.capacity[pool] - teams)
    may_be_off = -1 if request.is_pausable else 0  # all bits, or none
    for word in range(request.earliest >> 6, (request.latest >> 6) + 1):
        at_work = space.at_work[row + word] & resources.at_work[pool * resources.num_words + word]
        is_free = space.is_free[row + word] & solution.at_most_busy[pool_row + word] & (at_work | may_be_off)
        space.at_work[other_row + word] = at_work
        space.is_free[other_row + word] = is_free
        space.can_start[other_row + word] = is_free & at_work
    return other_row


@inner
def _next_gap(space: Workspace, request: Request, row: int, time: int) -> tuple[int, int]:
    """The first free stretch from `time` on with enough work in it. It is empty if there is none."""
    while True:
        opens = bits.next_set(space.can_start, row, time, request.latest)
        if request.latest - opens < request.duration:
            return request.latest, request.latest
        time = bits.next_clear(space.is_free, row, opens, request.latest)
        if time - opens >= request.duration and bits.count_set(space.at_work, row, opens, time) >= request.duration:
            return opens, time


@inner
def _choose_start(costs: Costs, space: Workspace, request: Request, row: int, criterion: int, best: float) -> float:
    """Compare each gap's first start, its last, and one between. One that scores below `best` goes to `space.best`."""
    starts_in_a_gap = 2
    if criterion == EARLIEST:
        starts_in_a_gap = 1
    elif criterion == CHEAPEST:
        starts_in_a_gap = 3
    closes = request.earliest
    for _ in range(1 if criterion == EARLIEST else MOST_GAPS_COMPARED):
        opens, closes = _next_gap(space, request, row, closes)
        if opens == closes:
            break
        spare = bits.count_set(space.at_work, row, opens, closes) - request.duration
        for choice in range(min(spare + 1, starts_in_a_gap)):
            skipped = spare * choice if choice < 2 else 1 + below(space.rng, spare - 1)
            start = bits.past_set(space.at_work, row, opens, skipped + 1) - 1
            end = bits.past_set(space.at_work, row, start, request.duration)
            noise = uniform(space.rng)  # it breaks ties
            if criterion == EARLIEST:
                score = end + noise
            elif criterion == LATEST:
                score = noise - start
            elif criterion == RANDOM:
                score = noise
            else:
                score = price_of(costs, request.job, start, end) + 1e-6 * costs.moving_cost * noise
            if score < best:
                best = score
                space.best[0] = start
                space.best[1] = end
    return best


@inner
def _gather_crew(
    jobs: SlotJobs, resources: Resources, solution: Solution, space: Workspace, request: Request, leader: int
) -> int:
    """Fill `space.seats` from the pools of the job's skill, beginning with the `leader`-th, while a gap remains.

    Returns the crew's row, or NO_GAP if the leader has none, or NO_PARTNERS.
    """
    job = request.job
    first = resources.pools_of_skill.first[jobs.skill[job]]
    num_pools = resources.pools_of_skill.first[jobs.skill[job] + 1] - first
    crew_size = jobs.first_seat[job + 1] - jobs.first_seat[job]
    row = whole(0)
    num_seated = 0
    for turn in range(num_pools):
        pool = resources.pools_of_skill.items[first + (leader + turn) % num_pools]
        missing = crew_size - num_seated
        fewest = missing if turn == num_pools - 1 else 1
        for teams in range(min(missing, solution.capacity[pool]), fewest - 1, -1):
            if teams > fewest and uniform(space.rng) < CHANCE_OF_A_SPLIT_CREW:
                continue
            if num_seated == 0:
                _begin_crew(resources, solution, space, request, jobs.machine[job])
            larger = _add_teams(resources, solution, space, request, row, pool, teams)
            opens, closes = _next_gap(space, request, larger, request.earliest)
            if opens < closes:
                for seat in range(num_seated, num_seated + teams):
                    space.seats[seat] = pool
                row = larger
                num_seated += teams
                break
        if num_seated == crew_size:
            return row
        if num_seated == 0:
            return NO_GAP
    return NO_PARTNERS


@inner
def _seat_anyone(jobs: SlotJobs, resources: Resources, solution: Solution, rng: WordArray, job: int, time: int) -> bool:
    """A job that takes no time needs only teams that may be used, and have not passed their horizon."""
    first = resources.pools_of_skill.first[jobs.skill[job]]
    num_pools = resources.pools_of_skill.first[jobs.skill[job] + 1] - first
    leader = below(rng, num_pools)
    seat = jobs.first_seat[job]
    for turn in range(num_pools):
        pool = resources.pools_of_skill.items[first + (leader + turn) % num_pools]
        if time <= resources.horizon[pool]:
            for _ in range(min(solution.capacity[pool], jobs.first_seat[job + 1] - seat)):
                solution.positions.crew[seat] = pool
                seat += 1
    return bool(seat == jobs.first_seat[job + 1])


@inner
def _has_skill(resources: Resources, pool: int, skill: int) -> bool:
    pools = resources.pools_of_skill
    return occurrences(pools.items, pools.first[skill], pools.first[skill + 1], pool) > 0


@inner
def insert_at(
    data: SlotData, solution: Solution, space: Workspace, job: int, start: int, crew: IntArray, ends_by: int
) -> bool:
    """Insert a job at a given start, on the pools that `crew` has for its seats, if it fits there."""
    jobs = data.jobs
    resources = data.resources
    earliest, latest = window_of(jobs, solution.positions, space.span, job)
    request = Request(job, start, min(latest, ends_by), jobs.duration[job], jobs.is_pausable[job])
    if start < earliest or start + request.duration > request.latest:
        return False
    _begin_crew(resources, solution, space, request, jobs.machine[job])
    row = whole(0)
    for seat in range(jobs.first_seat[job], jobs.first_seat[job + 1]):
        pool = crew[seat]
        if not _has_skill(resources, pool, jobs.skill[job]) or start > resources.horizon[pool]:
            return False
        teams = occurrences(crew, jobs.first_seat[job], seat + 1, pool)
        if teams > solution.capacity[pool]:
            return False
        row = _add_teams(resources, solution, space, request, row, pool, teams)

    end = start
    if request.duration > 0:
        free_until = bits.next_clear(space.is_free, row, start, request.latest)
        if not bits.is_set(space.at_work, row, start):
            return False
        if bits.count_set(space.at_work, row, start, free_until) < request.duration:
            return False
        end = bits.past_set(space.at_work, row, start, request.duration)
    for seat in range(jobs.first_seat[job], jobs.first_seat[job + 1]):
        solution.positions.crew[seat] = crew[seat]
    insert(jobs, resources, solution, job, start, end)
    return True


@inner
def best_insertion(
    data: SlotData, solution: Solution, space: Workspace, job: int, ends_by: int, criterion: int
) -> bool:
    """Insert a job that is out: where the earlier plan had it if that is free, or else best by the criterion."""
    jobs = data.jobs
    resources = data.resources
    earliest, latest = window_of(jobs, solution.positions, space.span, job)
    request = Request(job, earliest, min(latest, ends_by), jobs.duration[job], jobs.is_pausable[job])
    if request.latest - earliest < request.duration:
        return False
    previous = data.costs.previous
    tries_previous = previous.start[job] != LEFT_OUT and uniform(space.rng) < CHANCE_OF_THE_PREVIOUS_PLACE
    if tries_previous and insert_at(data, solution, space, job, previous.start[job], previous.crew, ends_by):
        return True
    if request.duration == 0:
        has_crew = _seat_anyone(jobs, resources, solution, space.rng, job, earliest)
        if has_crew:
            insert(jobs, resources, solution, job, earliest, earliest)
        return has_crew

    num_pools = resources.pools_of_skill.first[jobs.skill[job] + 1] - resources.pools_of_skill.first[jobs.skill[job]]
    first_leader = below(space.rng, num_pools)
    best = math.inf
    num_compared = 0
    num_in_vain = 0
    for turn in range(num_pools):
        row = _gather_crew(jobs, resources, solution, space, request, first_leader + turn)
        if row == NO_PARTNERS:
            num_in_vain += 1
        elif row != NO_GAP:
            num_compared += 1
            score = _choose_start(data.costs, space, request, row, criterion, best)
            if score < best:
                best = score
                for seat in range(jobs.first_seat[job], jobs.first_seat[job + 1]):
                    solution.positions.crew[seat] = space.seats[seat - jobs.first_seat[job]]
        if num_compared == MOST_CREWS_COMPARED or num_in_vain == MOST_CREWS_IN_VAIN:
            break
    if num_compared > 0:
        insert(jobs, resources, solution, job, space.best[0], space.best[1])
    return num_compared > 0

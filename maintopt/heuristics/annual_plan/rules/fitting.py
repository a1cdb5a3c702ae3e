"""Finds a crew and a start for one job."""

import math
from typing import NamedTuple

import numpy as np

from maintopt.heuristics.annual_plan.rules.board import Board, Plant, free_row, price, put, seats_of
from maintopt.kernels import bits
from maintopt.runtime.jit import Array, below, inner, uniform, whole

EARLIEST, LATEST, ANYWHERE, CHEAPEST = range(4)
MOST_GAPS = 12
CREWS_COMPARED = 2
CREWS_IN_VAIN = 4


class Fitter(NamedTuple):
    """A worker's room to think. It uses only the slots from `span[0]` to `span[1]`."""

    random: Array
    span: Array
    free: Array  # two rows: for the crew so far, and with one more team
    work: Array
    ready: Array  # both
    seats: Array
    found: Array  # start and end


def make_fitter(plant: Plant, random: Array) -> Fitter:
    free, work, ready = np.zeros((3, 2 * plant.words), np.int64)
    seats = np.zeros(np.diff(plant.crew_first).max() + 16, np.int64)
    return Fitter(random, np.array([0, plant.slots]), free, work, ready, seats, np.zeros(16, np.int64))


@inner
def _begin(plant: Plant, board: Board, fitter: Fitter, job: int, low: int, high: int) -> None:
    """The first row, for a crew of none."""
    for word in range(low >> 6, (high >> 6) + 1):
        fitter.free[word] = board.machine_free[plant.machine[job] * plant.words + word]
        fitter.work[word] = -1


@inner
def _join(
    plant: Plant, board: Board, fitter: Fitter, job: int, pool: int, teams: int, row: int, low: int, high: int
) -> int:
    """Write the other row, for the crew of `row` with so many teams of a pool. Returns that row."""
    other, own, may_pause = plant.words - row, free_row(plant, pool, teams), -plant.pausable[job]
    for word in range(low >> 6, (high >> 6) + 1):
        work = fitter.work[row + word] & plant.work[pool * plant.words + word]
        fitter.work[other + word] = work
        free = fitter.free[row + word] & board.free[own + word] & (work | may_pause)
        fitter.free[other + word], fitter.ready[other + word] = free, free & work
    return other


@inner
def _next_gap(fitter: Fitter, row: int, duration: int, at: int, high: int) -> tuple[int, int]:
    """The first free stretch with enough work in it. It begins at `high` if there is none."""
    while True:
        opens = bits.next_set(fitter.ready, row, at, high)
        if high - opens < duration:
            return high, high
        at = bits.next_clear(fitter.free, row, opens, high)
        if at - opens >= duration and bits.count_set(fitter.work, row, opens, at) >= duration:
            return opens, at


@inner
def _choose_start(
    plant: Plant, fitter: Fitter, job: int, row: int, low: int, high: int, taste: int, best: float
) -> float:
    """Compare each gap's first start, its last, and one between. One that scores below `best` goes to `found`."""
    duration, at = plant.duration[job], low
    for _ in range(MOST_GAPS):
        opens, at = _next_gap(fitter, row, duration, at, high)
        if opens == high:
            break
        spare = bits.count_set(fitter.work, row, opens, at) - duration
        for choice in range(1 if taste == EARLIEST else min(spare + 1, 3 if taste == CHEAPEST else 2)):
            skipped = spare * choice if choice < 2 else 1 + below(fitter.random, spare - 1)
            start = bits.past_set(fitter.work, row, opens, skipped + 1) - 1
            end = bits.past_set(fitter.work, row, start, duration)
            score = uniform(fitter.random)
            if taste == CHEAPEST:
                score = 1e-6 * plant.away_cost * score + price(plant, job, start, end)
            elif taste != ANYWHERE:
                score += end if taste == EARLIEST else -start
            if score < best:
                best, fitter.found[0], fitter.found[1] = score, start, end
        if taste == EARLIEST:
            break
    return best


@inner
def _gather(plant: Plant, board: Board, fitter: Fitter, job: int, leader: int, low: int, high: int) -> int:
    """Fill `seats` from the job's pools, beginning with its `leader`-th, while a gap remains.

    Returns the crew's row; -1 if the leader has no gap, and -2 if it finds no partners.
    """
    first = plant.pools_first[plant.skill[job]]
    count, size = plant.pools_first[plant.skill[job] + 1] - first, plant.crew_first[job + 1] - plant.crew_first[job]
    row, seated = whole(0), 0
    _begin(plant, board, fitter, job, low, high)
    for turn in range(count):
        pool = plant.pools[first + (leader + turn) % count]
        fewest = size - seated if turn == count - 1 else 1
        for teams in range(min(size - seated, board.capacity[pool]), fewest - 1, -1):
            if teams > fewest and uniform(fitter.random) < 0.1:
                continue
            other = _join(plant, board, fitter, job, pool, teams, row, low, high)
            if _next_gap(fitter, other, plant.duration[job], low, high)[0] < high:
                for seat in range(seated, seated + teams):
                    fitter.seats[seat] = pool
                row, seated = other, seated + teams
                break
        if seated == size:
            return row
        if seated == 0:
            return -1
    return -2


@inner
def _place_moment(plant: Plant, board: Board, fitter: Fitter, job: int, low: int, high: int) -> bool:
    """A job that takes no time needs only teams that are there."""
    first, seat = plant.pools_first[plant.skill[job]], plant.crew_first[job]
    count = plant.pools_first[plant.skill[job] + 1] - first
    leader = below(fitter.random, count)
    for turn in range(count):
        pool = plant.pools[first + (leader + turn) % count]
        if low <= plant.horizon[pool]:
            for _ in range(min(board.capacity[pool], plant.crew_first[job + 1] - seat)):
                board.crew[seat] = pool
                seat += 1
    if seat == plant.crew_first[job + 1]:
        put(plant, board, job, low, low)
    return bool(board.start[job] >= 0)


@inner
def limits(plant: Plant, board: Board, fitter: Fitter, job: int) -> tuple[int, int]:
    """The job's window, as the placed jobs before and after it leave it."""
    low, high = max(plant.opens[job], fitter.span[0]), min(plant.closes[job], fitter.span[1])
    for arc in range(plant.before_first[job], plant.before_first[job + 1]):
        if board.start[plant.before[arc]] >= 0:
            low = max(low, board.end[plant.before[arc]])
    for arc in range(plant.after_first[job], plant.after_first[job + 1]):
        if board.start[plant.after[arc]] >= 0:
            high = min(high, board.start[plant.after[arc]])
    return low, high


@inner
def place_at(plant: Plant, board: Board, fitter: Fitter, job: int, start: int, crew: Array, high: int) -> bool:
    """Place a job at a given start with the pools that `crew` has for it, if that fits and ends by `high`."""
    first, last, duration, row = plant.crew_first[job], plant.crew_first[job + 1], plant.duration[job], whole(0)
    if start < limits(plant, board, fitter, job)[0] or start + duration > high:
        return False
    _begin(plant, board, fitter, job, start, high)
    for seat in range(first, last):
        pool, skill, has_skill = crew[seat], plant.skill[job], False
        for option in range(plant.pools_first[skill], plant.pools_first[skill + 1]):
            has_skill |= plant.pools[option] == pool
        teams = seats_of(crew, first, seat + 1, pool)
        if not has_skill or teams > board.capacity[pool] or start > plant.horizon[pool]:
            return False
        row = _join(plant, board, fitter, job, pool, teams, row, start, high)
    if duration and not bits.is_set(fitter.work, row, start):
        return False
    if bits.count_set(fitter.work, row, start, bits.next_clear(fitter.free, row, start, high)) < duration:
        return False
    for seat in range(first, last):
        board.crew[seat] = crew[seat]
    put(plant, board, job, start, bits.past_set(fitter.work, row, start, duration) if duration else start)
    return True


@inner
def place(plant: Plant, board: Board, fitter: Fitter, job: int, ends_by: int, taste: int) -> bool:
    """Place a job that is out: at home if it can be, or else by `taste`."""
    low, high = limits(plant, board, fitter, job)
    high = min(high, ends_by)
    if high - low < plant.duration[job]:
        return False
    if plant.home_start[job] >= 0 and uniform(fitter.random) < 0.9:
        if place_at(plant, board, fitter, job, plant.home_start[job], plant.home_crew, high):
            return True
    if plant.duration[job] == 0:
        return _place_moment(plant, board, fitter, job, low, high)
    count = plant.pools_first[plant.skill[job] + 1] - plant.pools_first[plant.skill[job]]
    leader, best, compared, in_vain = below(fitter.random, count), math.inf, 0, 0
    for turn in range(count):
        row = _gather(plant, board, fitter, job, leader + turn, low, high)
        compared, in_vain = compared + (row >= 0), in_vain + (row == -2)
        score = _choose_start(plant, fitter, job, row, low, high, taste, best) if row >= 0 else best
        if score < best:
            best = score
            for seat in range(plant.crew_first[job], plant.crew_first[job + 1]):
                board.crew[seat] = fitter.seats[seat - plant.crew_first[job]]
        if compared == CREWS_COMPARED or in_vain == CREWS_IN_VAIN:
            break
    if compared:
        put(plant, board, job, fitter.found[0], fitter.found[1])
    return compared > 0

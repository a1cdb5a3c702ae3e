"""A plan on slots. For each pool and machine, rows of bits say when it is free."""

from typing import NamedTuple

import numpy as np

from maintopt.instances.annual_plan import periods
from maintopt.instances.annual_plan.rule_ticks import Placement
from maintopt.instances.annual_plan.slots import Slots
from maintopt.kernels import bits
from maintopt.runtime.jit import Array, inner, kernel
from maintopt.runtime.pointers import pointers


class Plant(NamedTuple):
    """What does not change. A list for each job, skill or machine begins at its entry in the array named `_first`."""

    jobs: int
    slots: int
    words: int  # in a row of bits
    machines: int  # also the machine of a job that has none
    away_cost: float  # of a job that is not where an earlier plan had it
    opens: Array
    closes: Array
    due: Array
    duration: Array
    pausable: Array
    penalty: Array
    late_penalty: Array
    skill: Array
    machine: Array
    rank: Array  # in an order in which each job comes after those it waits for
    crew_first: Array
    before_first: Array
    before: Array
    after_first: Array
    after: Array
    pools_first: Array
    pools: Array
    on_machine_first: Array
    on_machine: Array
    team_first: Array  # a pool's teams, counted through all pools
    horizon: Array
    work: Array  # a row for each pool
    price: Array  # for each skill, what a team's slots are worth up to each slot
    trust: Array  # the share of a job's price that the search adds to its cost
    home_start: Array
    home_crew: Array


class Board(NamedTuple):
    start: Array
    end: Array
    crew: Array
    capacity: Array  # the teams of each pool that may be used
    used: Array  # by pool and slot
    holders: Array  # by slot and team: the first `used` of a pool's are the jobs that it works on
    free: Array  # a pool's n-th row says when it has more than n teams free
    machine_free: Array


def make_plant(slots: Slots, home: Placement) -> Plant:
    ticks, jobs = slots.ticks, len(slots.opens)
    words, machines, (first, second) = slots.count // 64 + 2, len(ticks.machines), ticks.arcs.T
    machine = np.where(ticks.machine < 0, machines, ticks.machine)
    costs = np.concatenate([ticks.penalty, ticks.late_penalty, ticks.cost])
    return Plant(
        *(jobs, slots.count, words, machines, float(costs[costs > 0].min(initial=1)) / (10 * jobs + 1000)),
        *(slots.opens, slots.closes, slots.due, slots.duration),
        ticks.may_pause.astype(np.int64),
        *(ticks.penalty, ticks.late_penalty, ticks.skill, machine, np.argsort(ticks.order), ticks.crew_first),
        *periods.grouped(second, first, jobs),
        *periods.grouped(first, second, jobs),
        *periods.ragged(slots.skill_pools),
        *periods.grouped(machine, np.arange(jobs), machines),
        np.append(0, np.cumsum(slots.size)),
        slots.horizon,
        bits.packed([slots.worked(calendar) for calendar in slots.calendar], words),
        np.zeros(ticks.skill_count * (slots.count + 1)),
        np.zeros(1),
        *home,
    )


class EmptyBoards:
    """Makes boards with no job on them."""

    def __init__(self, slots: Slots, plant: Plant) -> None:
        self._slots, self._plant = slots, plant
        clear = [slots.pool_is_clear(pool) for pool in range(len(slots.pools))]
        self._clear = bits.packed(clear, plant.words).reshape(-1, plant.words)
        blocked = [*slots.ticks.machine_blocked, periods.NO_PERIODS]
        self._machine_free = bits.packed([slots.clear_of(spans) for spans in blocked], plant.words)

    def make(self, capacity: Array) -> Board:
        slots, nothing = self._slots, self._slots.ticks.nothing_placed()
        pool = np.repeat(np.arange(len(slots.size)), slots.size)
        may_be_used = np.arange(len(pool)) - self._plant.team_first[pool] < capacity[pool]
        used, holders = (np.zeros(rows * slots.count, np.int32) for rows in (len(capacity), len(pool)))
        free = (self._clear[pool] * may_be_used[:, None]).ravel()
        start, crew = nothing
        return Board(start, start.copy(), crew, capacity.copy(), used, holders, free, self._machine_free.copy())


@inner
def holders_at(plant: Plant, pool: int, slot: int) -> int:
    """Where in `holders` the jobs of a pool in a slot begin."""
    first = plant.team_first[pool]
    return int(first * plant.slots + slot * (plant.team_first[pool + 1] - first))


@inner
def free_row(plant: Plant, pool: int, teams: int) -> int:
    """The row that says when a pool has so many teams free."""
    return int((plant.team_first[pool] + teams - 1) * plant.words)


@inner
def _flip_machine(plant: Plant, board: Board, job: int) -> None:
    if plant.machine[job] != plant.machines:
        for slot in range(board.start[job], board.end[job]):
            bits.flip(board.machine_free, plant.machine[job] * plant.words, slot)


@inner
def put(plant: Plant, board: Board, job: int, start: int, end: int) -> None:
    """Place a job that fits, with the pools that `board.crew` has for it."""
    board.start[job], board.end[job] = start, end
    _flip_machine(plant, board, job)
    for seat in range(plant.crew_first[job], plant.crew_first[job + 1]):
        pool = board.crew[seat]
        for slot in range(start, end):
            used = board.used[pool * plant.slots + slot]
            board.holders[holders_at(plant, pool, slot) + used] = job
            board.used[pool * plant.slots + slot] = used + 1
            bits.flip(board.free, free_row(plant, pool, board.capacity[pool] - used), slot)


@inner
def take(plant: Plant, board: Board, job: int) -> None:
    _flip_machine(plant, board, job)
    for seat in range(plant.crew_first[job], plant.crew_first[job + 1]):
        pool = board.crew[seat]
        for slot in range(board.start[job], board.end[job]):
            used, first = board.used[pool * plant.slots + slot] - 1, holders_at(plant, pool, slot)
            at = first + used
            while board.holders[at] != job:
                at -= 1
            board.holders[at] = board.holders[first + used]
            board.used[pool * plant.slots + slot] = used
            bits.flip(board.free, free_row(plant, pool, board.capacity[pool] - used), slot)
    board.start[job] = -1


@inner
def is_away(plant: Plant, board: Board, job: int) -> bool:
    if plant.home_start[job] < 0:
        return False
    away = board.start[job] != plant.home_start[job]
    for seat in range(plant.crew_first[job], plant.crew_first[job + 1]):
        away |= board.crew[seat] != plant.home_crew[seat]
    return bool(away)


@inner
def job_cost(plant: Plant, board: Board, job: int) -> float:
    if board.start[job] < 0:
        return float(plant.penalty[job])
    return float(plant.late_penalty[job]) if board.end[job] > plant.due[job] else 0.0


@inner
def price(plant: Plant, job: int, start: int, end: int) -> float:
    first, teams = plant.skill[job] * (plant.slots + 1), plant.crew_first[job + 1] - plant.crew_first[job]
    return float(teams * (plant.price[first + end] - plant.price[first + start]))


@kernel
def survey(plant: Plant, board: Board, costs: Array, away: Array, teams: Array) -> None:
    """Fill in what each job costs, whether it is placed away from home, and how many teams each pool needs."""
    plant, board = pointers(plant), pointers(board)
    for pool in range(len(teams)):
        most = 0
        for slot in range(plant.slots):
            most = max(most, board.used[pool * plant.slots + slot])
        teams[pool] = most
    for job in range(plant.jobs):
        costs[job], away[job] = job_cost(plant, board, job), board.start[job] >= 0 and is_away(plant, board, job)
        if board.start[job] >= 0 and plant.duration[job] == 0:
            for seat in range(plant.crew_first[job], plant.crew_first[job + 1]):
                alike = seats_of(board.crew, plant.crew_first[job], seat + 1, board.crew[seat])
                teams[board.crew[seat]] = max(teams[board.crew[seat]], alike)


@inner
def seats_of(crew: Array, first: int, last: int, pool: int) -> int:
    """How many of these seats a pool has."""
    count = 0
    for seat in range(first, last):
        count += crew[seat] == pool
    return count

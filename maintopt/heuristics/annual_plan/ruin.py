"""One move of the search: take a few neighbouring jobs off the timelines, and put them back greedily."""

from typing import NamedTuple

import numpy as np

from maintopt.heuristics.annual_plan.timelines import (
    BLOCKED,
    Board,
    Plant,
    earliest_gap,
    first_ending_after,
    fits,
    latest_gap,
    place,
    remove,
)
from maintopt.runtime.jit import Array, below, inner, uniform

MOST_REMOVED = 40
MOST_JOBS = MOST_REMOVED + 10
DEADLINE, SQUEEZE = 5, 6


class Move(NamedTuple):
    """The jobs of one move and where they were, so that it can be undone."""

    rng: Array
    size: Array
    job: Array
    team: Array
    start: Array
    key: Array
    order: Array
    weight: Array  # what leaving each job out counts for when a move is judged
    home_team: Array  # where an earlier plan had each job; -1 if nowhere
    home_start: Array


class Staffing(NamedTuple):
    """Which idle teams a move may open: `gift` always, and with `hiring` any that costs less than the job's penalty."""

    gift: int
    hiring: bool


def make_move(plant: Plant, rng: Array, home_team: Array, home_start: Array) -> Move:
    size, job, team, start, order = (np.zeros(MOST_JOBS, np.int64) for _ in range(5))
    return Move(rng, size, job, team, start, np.zeros(MOST_JOBS), order, plant.penalty.copy(), home_team, home_start)


@inner
def take(plant: Plant, board: Board, move: Move, job: int) -> float:
    """Add a job to the move, and off the board if it is on it. Returns the change in cost."""
    size = move.size[0]
    for i in range(size):
        if move.job[i] == job:
            return 0.0
    move.job[size], move.team[size], move.start[size] = job, board.team[job], board.start[job]
    move.size[0] += 1
    return remove(plant, board, job) if board.team[job] >= 0 else 0.0


@inner
def take_between(plant: Plant, board: Board, move: Move, resource: int, opens: int, closes: int) -> float:
    change = 0.0
    row = first_ending_after(board.closes, plant.first[resource], board.stop[resource], opens)
    while row < board.stop[resource] and board.opens[row] < closes and move.size[0] < MOST_REMOVED:
        if board.holder[row] == BLOCKED:
            row += 1
        else:
            change += take(plant, board, move, board.holder[row])
    return change


@inner
def working_team(plant: Plant, board: Board, rng: Array, job: int) -> int:
    """A random team with the job's skill, in use if a few draws find one."""
    first = plant.skill_first[plant.skill[job]]
    count = plant.skill_first[plant.skill[job] + 1] - first
    team = plant.skill_teams[first + below(rng, count)]
    for _ in range(2 * count):
        if board.load[team] > 0:
            break
        team = plant.skill_teams[first + below(rng, count)]
    return team


@inner
def random_start(plant: Plant, rng: Array, job: int) -> int:
    return plant.earliest[job] + below(rng, max(1, plant.latest[job] - plant.duration[job] - plant.earliest[job] + 1))


@inner
def rival(plant: Plant, board: Board, rng: Array, job: int) -> int:
    """A placed job in the way of this one, on its machine or on a team with its skill; failing that, itself."""
    resource = plant.machine[job] if uniform(rng) < 0.35 else working_team(plant, board, rng, job)
    time = plant.earliest[job] + below(rng, plant.latest[job] - plant.earliest[job] + 1)
    row = first_ending_after(board.closes, plant.first[resource], board.stop[resource], time)
    if row < board.stop[resource] and board.holder[row] != BLOCKED and board.opens[row] < plant.latest[job]:
        return board.holder[row]
    return job


@inner
def ruin(plant: Plant, board: Board, move: Move, job: int) -> float:
    """Clear some time in the window of an outsourced job, or of a job that stands in its way."""
    rng, centre = move.rng, job
    while uniform(rng) < 0.4:
        centre = rival(plant, board, rng, centre)
    duration, time = plant.duration[centre], random_start(plant, rng, centre)
    window = plant.latest[centre] - plant.earliest[centre]
    reach = int(uniform(rng) ** 2 * (window if uniform(rng) < 0.15 else min(window, 3 * duration)))
    own_team = board.team[centre]
    change = take(plant, board, move, job) + take(plant, board, move, centre)
    if uniform(rng) < 0.7:
        change += take_between(plant, board, move, plant.machine[centre], time - reach, time + duration + reach)
    for turn in range(below(rng, 4 - (own_team < 0)) + (uniform(rng) < 0.7)):
        team = working_team(plant, board, rng, centre)
        if turn > 0 and uniform(rng) < 0.4:
            time = random_start(plant, rng, centre)
        if turn == 1 and own_team >= 0:
            team, time = own_team, move.start[min(1, move.size[0] - 1)]
        change += take_between(plant, board, move, team, time - reach, time + duration + reach)
    return change


@inner
def insert(plant: Plant, board: Board, move: Move, job: int, staffing: Staffing, early: bool) -> float:
    """Place a job at home if that is free, else on a working team, else on an idle one that `staffing` allows."""
    rng, home = move.rng, move.home_team[job]
    if home >= 0 and (board.load[home] > 0 or home == staffing.gift or staffing.hiring) and uniform(rng) < 0.95:
        if fits(plant, board, job, home, move.home_start[job]):
            return place(plant, board, job, home, move.home_start[job])
    first = plant.skill_first[plant.skill[job]]
    count = plant.skill_first[plant.skill[job] + 1] - first
    offset = below(rng, count) if uniform(rng) < 0.7 else 0
    pivot = random_start(plant, rng, job) if uniform(rng) < 0.15 else -1
    for idle in range(2):
        for turn in range(count):
            team = plant.skill_teams[first + turn + offset - count * (turn + offset >= count)]
            if idle:
                if board.load[team] > 0 or not (staffing.hiring and plant.cost[team] < plant.penalty[job]):
                    continue
            elif board.load[team] == 0 and team != staffing.gift and plant.cost[team] > 0:
                continue
            start = -1
            if pivot >= 0:  # the gap nearest to a random time, with the job pushed against one of its ends
                start = _slid(plant, board, job, team, earliest_gap(plant, board, job, team, pivot, plant.latest[job]))
            if start < 0:
                start = _gap(plant, board, job, team, early)
            if start >= 0:
                return place(plant, board, job, team, start)
    return 0.0


@inner
def _gap(plant: Plant, board: Board, job: int, team: int, early: bool) -> int:
    if early:
        return earliest_gap(plant, board, job, team, plant.earliest[job], plant.latest[job])
    return latest_gap(plant, board, job, team, plant.earliest[job], plant.latest[job])


@inner
def _slid(plant: Plant, board: Board, job: int, team: int, start: int) -> int:
    """A free start, moved back until the job touches a neighbour or the opening of its window."""
    if start < 0:
        return start
    time = plant.earliest[job]
    for resource in (team, plant.machine[job]):
        row = first_ending_after(board.closes, plant.first[resource], board.stop[resource], start) - 1
        if row >= plant.first[resource]:
            time = max(time, board.closes[row])
    return time


@inner
def _rank(plant: Plant, move: Move, i: int, rule: int, side: float, pivot: int) -> float:
    """The key by which the ith job of the move takes its turn."""
    job, noise = move.job[i], 1.0 + 0.3 * uniform(move.rng)
    slack = plant.latest[job] - plant.earliest[job] - plant.duration[job]
    if rule >= SQUEEZE:  # from the outside in, so that the jobs keep their order and the free time gathers at the pivot
        return -abs(move.start[i] - pivot) - 1.0 if move.team[i] >= 0 else noise / (1e-9 + move.weight[job])
    if i == 0 and uniform(move.rng) < 0.3:
        return -np.inf
    if rule == 0:
        return noise
    if rule == 1:
        return -move.weight[job] * noise
    if rule == 2:
        return -move.weight[job] * noise / (1.0 + slack)
    if rule == 3:
        return slack * noise
    if rule == 4:
        return -plant.duration[job] * noise
    return (plant.latest[job] if side < 0.5 else -plant.earliest[job]) + noise


@inner
def recreate(plant: Plant, board: Board, move: Move, staffing: Staffing, give_up: float) -> float:
    """Insert the jobs of the move by a rule drawn at random. Stops once those left out weigh over `give_up`."""
    rng, size = move.rng, move.size[0]
    rule, side, pivot = below(rng, SQUEEZE + 2), uniform(rng), random_start(plant, rng, move.job[0])
    for i in range(size):
        key, at = _rank(plant, move, i, rule, side, pivot), i
        while at > 0 and move.key[at - 1] > key:
            move.key[at], move.order[at] = move.key[at - 1], move.order[at - 1]
            at -= 1
        move.key[at], move.order[at] = key, i
    change, lost = 0.0, 0.0
    for turn in range(size):
        i = move.order[turn]
        job, team = move.job[i], move.team[i]
        early = side < 0.5 if rule == DEADLINE or abs(side - 0.5) > 0.2 else uniform(rng) < 0.5
        if rule >= SQUEEZE and team >= 0:
            early = move.start[i] < pivot
            start = _gap(plant, board, job, team, early)
            if start >= 0:
                change += place(plant, board, job, team, start)
                continue
        change += insert(plant, board, move, job, staffing, early)
        lost += move.weight[job] * (board.team[job] < 0)
        if lost > give_up:
            break
    return change


@inner
def undo(plant: Plant, board: Board, move: Move) -> None:
    for i in range(move.size[0]):
        job = move.job[i]
        if board.team[job] >= 0 and (board.team[job] != move.team[i] or board.start[job] != move.start[i]):
            remove(plant, board, job)
    for i in range(move.size[0]):
        if move.team[i] >= 0 and board.team[move.job[i]] < 0:
            place(plant, board, move.job[i], move.team[i], move.start[i])

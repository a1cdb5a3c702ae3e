"""An episode anneals around one aim, a job to place or a team to close or open, and ends on the best plan it saw.

The plan therefore never gets worse, and a year of jobs is never all warm at once.
"""

from typing import NamedTuple

import numpy as np

from maintopt.heuristics.annual_plan.ruin import (
    MOST_JOBS,
    Move,
    Staffing,
    insert,
    recreate,
    ruin,
    take,
    take_between,
    undo,
)
from maintopt.heuristics.annual_plan.timelines import Board, Plant, place, remove
from maintopt.runtime.jit import Array, allowance, below, inner, kernel, truth, uniform, whole
from maintopt.runtime.pointers import pointers

CHANGED, WAITING, WEIGHED = 0, 1, 2


class Journal(NamedTuple):
    """Three lists of jobs: changed since the episode's best plan, waiting for a place, and given more weight."""

    size: Array
    jobs: Array
    listed: Array
    team: Array  # where each changed job stood in the best plan
    start: Array
    weight: Array  # what each weighed job counted for before


class Aim(NamedTuple):
    """-1 stands for no job or team. An episode ends after `patience` moves with no progress."""

    job: int
    close: int
    gift: int
    patience: int


def make_journal(jobs: int) -> Journal:
    lists = np.zeros(3, np.int64), np.zeros((3, jobs), np.int64), np.zeros((3, jobs), bool)
    return Journal(*lists, np.zeros(jobs, np.int64), np.zeros(jobs, np.int64), np.zeros(jobs))


@inner
def _enlist(journal: Journal, which: int, job: int) -> bool:
    if journal.listed[which, job]:
        return False
    journal.listed[which, job] = True
    journal.jobs[which, journal.size[which]] = job
    journal.size[which] += 1
    return True


@inner
def _forget(journal: Journal, which: int) -> None:
    for i in range(journal.size[which]):
        journal.listed[which, journal.jobs[which, i]] = False
    journal.size[which] = 0


@inner
def _note(board: Board, journal: Journal, job: int, team: int, start: int) -> None:
    """Record that a job has left (team, start), and wait for it if it is now outsourced."""
    if _enlist(journal, whole(CHANGED), job):
        journal.team[job], journal.start[job] = team, start
    if board.team[job] < 0:
        _enlist(journal, whole(WAITING), job)


@inner
def _roll_back(plant: Plant, board: Board, journal: Journal) -> None:
    for i in range(journal.size[CHANGED]):
        if board.team[journal.jobs[CHANGED, i]] >= 0:
            remove(plant, board, journal.jobs[CHANGED, i])
    for i in range(journal.size[CHANGED]):
        job = journal.jobs[CHANGED, i]
        if journal.team[job] >= 0:
            place(plant, board, job, journal.team[job], journal.start[job])
    _forget(journal, whole(CHANGED))


@inner
def _next_waiting(board: Board, journal: Journal, rng: Array) -> int:
    """A random job that is still outsourced, or -1. Jobs that have found a place leave the list here."""
    while journal.size[WAITING] > 0:
        i = below(rng, journal.size[WAITING])
        job = journal.jobs[WAITING, i]
        if board.team[job] < 0:
            return job
        journal.size[WAITING] -= 1
        journal.jobs[WAITING, i] = journal.jobs[WAITING, journal.size[WAITING]]
        journal.listed[WAITING, job] = False
    return -1


@inner
def _compete(plant: Plant, one: int, other: int) -> bool:
    """Whether two jobs need the same skill or machine at about the same time."""
    shared = plant.skill[one] == plant.skill[other] or plant.machine[one] == plant.machine[other]
    apart = max(plant.earliest[one] - plant.latest[other], plant.earliest[other] - plant.latest[one])
    return shared and apart < plant.latest[other] - plant.earliest[other]


@inner
def is_away(move: Move, job: int, team: int, start: int) -> int:
    """1 if an earlier plan had the job somewhere else."""
    return int(move.home_team[job] >= 0 and (team != move.home_team[job] or start != move.home_start[job]))


@inner
def _begin(plant: Plant, board: Board, move: Move, journal: Journal, aim: Aim, involved: Array) -> float:
    """Make the aim's forced changes, and list the outsourced jobs that bear on it. Returns the change in cost."""
    change, staffing = 0.0, Staffing(aim.gift, truth(False))
    if aim.close >= 0:
        for job in involved:
            change += remove(plant, board, job)
            _note(board, journal, job, aim.close, board.start[job])
        for i in range(journal.size[CHANGED]):
            change += insert(plant, board, move, journal.jobs[CHANGED, i], staffing, uniform(move.rng) < 0.5)
    if aim.job < 0:
        return change
    if board.team[aim.job] >= 0:  # it is away from home: clear its old place
        home, start = move.home_team[aim.job], move.home_start[aim.job]
        move.size[0] = 0
        change += take(plant, board, move, aim.job)
        for resource in (home, plant.machine[aim.job]):
            change += take_between(plant, board, move, resource, start, start + plant.duration[aim.job])
        for i in range(move.size[0]):
            change += insert(plant, board, move, move.job[i], Staffing(home, truth(False)), uniform(move.rng) < 0.5)
            _note(board, journal, move.job[i], move.team[i], move.start[i])
        return change
    _enlist(journal, whole(WAITING), aim.job)
    for job in involved:
        if board.team[job] >= 0:
            continue
        if aim.gift >= 0 and plant.skill[job] == plant.skill[aim.job]:
            change += insert(plant, board, move, job, staffing, uniform(move.rng) < 0.5)
            _note(board, journal, job, whole(-1), whole(0))
        elif _compete(plant, job, aim.job):
            _enlist(journal, whole(WAITING), job)
    return change


@kernel
def episode(plant: Plant, board: Board, move: Move, journal: Journal, aim: Aim, involved: Array, halt: Array) -> int:
    """`involved` holds the jobs of the team to close, or else the outsourced jobs.

    Returns the number of moves made, negated if the plan improved.
    """
    return _anneal(pointers(plant), pointers(board), pointers(move), pointers(journal), aim, involved, halt)


@inner
def _anneal(plant: Plant, board: Board, move: Move, journal: Journal, aim: Aim, involved: Array, halt: Array) -> int:
    rng = move.rng
    cost, away = _begin(plant, board, move, journal, aim, involved), 0
    scale = 0.0
    for i in range(journal.size[CHANGED]):
        job = journal.jobs[CHANGED, i]
        away += is_away(move, job, board.team[job], board.start[job])
        away -= is_away(move, job, journal.team[job], journal.start[job])
    for i in range(journal.size[WAITING]):
        scale += move.weight[journal.jobs[WAITING, i]] / journal.size[WAITING]
    warmest = scale * 10.0 ** (-2.0 + 1.5 * uniform(rng))
    pressure = scale * 10.0 ** (-3.0 + 2.0 * uniform(rng)) * (uniform(rng) < 0.6)
    staffing = Staffing(aim.gift, aim.close < 0 and uniform(rng) < 0.7)
    best, best_away, lowest, moves, idle = 0.0, 0, cost, 0, 0
    while True:
        if cost < best - 1e-9 or (cost <= best + 1e-9 and away <= best_away):
            best, best_away = min(cost, best), away
            _forget(journal, whole(CHANGED))
        if cost < lowest - 1e-9:
            lowest, idle = cost, min(idle, aim.patience // 2)
        job = _next_waiting(board, journal, rng)
        if job < 0 or idle >= aim.patience or halt[0]:
            break
        moves, idle = moves + 1, idle + 1
        if _enlist(journal, whole(WEIGHED), job):
            journal.weight[job] = move.weight[job]
        move.weight[job] += pressure  # a job that stays out comes to outweigh those that are easier to place

        # The gift team's cost counts as spent, or its first job would never pay for it.
        unspent = plant.cost[aim.gift] if aim.gift >= 0 and board.load[aim.gift] == 0 else 0.0
        move.size[0] = 0
        change = ruin(plant, board, move, job)
        for _ in range(min(journal.size[WAITING] - 1, 8)):
            other = journal.jobs[WAITING, below(rng, journal.size[WAITING])]
            if board.team[other] < 0 and move.size[0] < MOST_JOBS and _compete(plant, other, job):
                take(plant, board, move, other)
        allowed = allowance(rng, warmest * (1.0 - idle / aim.patience)) + 1e-9
        budget = allowed - change
        for i in range(move.size[0]):
            budget += plant.penalty[move.job[i]] if move.team[i] >= 0 else move.weight[move.job[i]]
        change += recreate(plant, board, move, staffing, budget)

        felt, strayed = change - unspent, 0
        if aim.gift >= 0 and board.load[aim.gift] == 0:
            felt += plant.cost[aim.gift]
        for i in range(move.size[0]):
            other = move.job[i]
            felt += (move.weight[other] - plant.penalty[other]) * (int(board.team[other] < 0) - int(move.team[i] < 0))
            strayed += is_away(move, other, board.team[other], board.start[other])
            strayed -= is_away(move, other, move.team[i], move.start[i])
        if felt + 0.1 * warmest * strayed > allowed:
            undo(plant, board, move)
            continue
        cost, away = cost + change, away + strayed
        for i in range(move.size[0]):
            _note(board, journal, move.job[i], move.team[i], move.start[i])
    _roll_back(plant, board, journal)
    for i in range(journal.size[WEIGHED]):
        move.weight[journal.jobs[WEIGHED, i]] = journal.weight[journal.jobs[WEIGHED, i]]
    _forget(journal, whole(WEIGHED))
    _forget(journal, whole(WAITING))
    return -moves - 1 if best < -1e-9 or best_away < 0 else moves + 1

"""The jobs that a move has touched, so that it can be judged and undone."""

from typing import NamedTuple

import numpy as np

from maintopt.heuristics.annual_plan.rules.board import Board, Plant, is_away, job_cost, price, put, take
from maintopt.runtime.jit import Array, inner


class Journal(NamedTuple):
    """`jobs` lists the first `length[0]`. The other arrays are by job or seat, and hold what was there before."""

    length: Array
    jobs: Array
    is_noted: Array
    start: Array
    end: Array
    crew: Array
    cost: Array
    owned: Array  # 1 for the jobs that this worker may move


def make_journal(plant: Plant) -> Journal:
    jobs, is_noted, start, end = np.zeros((4, plant.jobs), np.int64)
    crew, cost = np.zeros(plant.crew_first[-1], np.int64), np.zeros(plant.jobs)
    return Journal(np.zeros(16, np.int64), jobs, is_noted, start, end, crew, cost, np.ones(plant.jobs, np.int64))


@inner
def full_cost(plant: Plant, board: Board, job: int) -> float:
    cost = job_cost(plant, board, job) + plant.away_cost * is_away(plant, board, job)
    if board.start[job] >= 0:
        cost += plant.trust[0] * price(plant, job, board.start[job], board.end[job])
    return cost


@inner
def lift(plant: Plant, board: Board, journal: Journal, job: int) -> None:
    """Take a job out, if it is placed, and note where it was."""
    if not journal.is_noted[job]:
        journal.is_noted[job] = 1
        journal.jobs[journal.length[0]] = job
        journal.length[0] += 1
        journal.start[job], journal.end[job] = board.start[job], board.end[job]
        journal.cost[job] = full_cost(plant, board, job)
        for seat in range(plant.crew_first[job], plant.crew_first[job + 1]):
            journal.crew[seat] = board.crew[seat]
    if board.start[job] >= 0:
        take(plant, board, job)


@inner
def change_in_cost(plant: Plant, board: Board, journal: Journal) -> float:
    change = 0.0
    for entry in range(journal.length[0]):
        job = journal.jobs[entry]
        change += full_cost(plant, board, job) - journal.cost[job]
    return change


@inner
def undo(plant: Plant, board: Board, journal: Journal) -> None:
    for entry in range(journal.length[0]):
        if board.start[journal.jobs[entry]] >= 0:
            take(plant, board, journal.jobs[entry])
    for entry in range(journal.length[0]):
        job = journal.jobs[entry]
        if journal.start[job] >= 0:
            for seat in range(plant.crew_first[job], plant.crew_first[job + 1]):
                board.crew[seat] = journal.crew[seat]
            put(plant, board, job, journal.start[job], journal.end[job])


@inner
def forget(journal: Journal) -> None:
    for entry in range(journal.length[0]):
        journal.is_noted[journal.jobs[entry]] = 0
    journal.length[0] = 0

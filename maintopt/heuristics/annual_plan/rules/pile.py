"""The jobs that a move has lifted and has yet to place."""

from typing import NamedTuple

import numpy as np

from maintopt.heuristics.annual_plan.rules.board import Board, Plant
from maintopt.heuristics.annual_plan.rules.fitting import Fitter
from maintopt.heuristics.annual_plan.rules.journal import Journal, lift
from maintopt.runtime.jit import Array, inner, uniform

MOST_LIFTED = 48
BY_SIZE, BY_TIGHTNESS, BY_YIELD, BY_LOSS, BY_CHANCE, FORWARDS, BACKWARDS = range(7)


class Pile(NamedTuple):
    """The jobs that wait to be placed, the most urgent last."""

    height: Array
    jobs: Array
    urgency: Array
    chain: Array  # room for the jobs that one waits for
    crew: Array  # by seat: the pools on which room was made
    floor: Array  # what each job would cost in an empty plant


def make_pile(plant: Plant, floor: Array) -> Pile:
    jobs, chain = np.zeros((2, MOST_LIFTED), np.int64)
    return Pile(
        np.zeros(16, np.int64), jobs, np.zeros(MOST_LIFTED), chain, np.zeros(plant.crew_first[-1], np.int64), floor
    )


@inner
def aim_of(plant: Plant, pile: Pile, job: int) -> int:
    """The slot by which a job should end."""
    if plant.late_penalty[job] > pile.floor[job]:
        return int(min(plant.due[job], plant.closes[job]))
    return int(plant.closes[job])


@inner
def loss_of(plant: Plant, pile: Pile, job: int) -> float:
    """The least that it costs to miss that aim."""
    if aim_of(plant, pile, job) < plant.closes[job]:
        return float(min(plant.late_penalty[job], plant.penalty[job]))
    return float(plant.penalty[job])


@inner
def pile_up(plant: Plant, board: Board, fitter: Fitter, journal: Journal, pile: Pile, job: int, order: int) -> None:
    if not journal.owned[job] or pile.height[0] >= MOST_LIFTED - 1 or (journal.is_noted[job] and board.start[job] < 0):
        return
    lift(plant, board, journal, job)
    stack(plant, fitter, journal, pile, job, order)


@inner
def stack(plant: Plant, fitter: Fitter, journal: Journal, pile: Pile, job: int, order: int) -> None:
    size = (plant.duration[job] + 0.1) * (plant.crew_first[job + 1] - plant.crew_first[job])
    urgency = 0.5 + uniform(fitter.random)
    if order == BY_SIZE:
        urgency *= size
    elif order == BY_TIGHTNESS:
        urgency *= size / (1 + max(0, aim_of(plant, pile, job) - plant.opens[job]))
    elif order == BY_YIELD:
        urgency *= loss_of(plant, pile, job) / size
    elif order == BY_LOSS:
        urgency *= loss_of(plant, pile, job)
    elif order == FORWARDS:
        urgency -= journal.start[job] if journal.start[job] >= 0 else plant.slots
    elif order == BACKWARDS:
        urgency += journal.end[job] if journal.start[job] >= 0 else 0
    at = pile.height[0]
    while at and pile.urgency[at - 1] > urgency:
        pile.jobs[at], pile.urgency[at] = pile.jobs[at - 1], pile.urgency[at - 1]
        at -= 1
    pile.jobs[at], pile.urgency[at] = job, urgency
    pile.height[0] += 1

"""The paper's job positioning algorithm (JPA), which turns a priority order into a plan, and its dispatching rules."""

import itertools
import math
from collections.abc import Iterator

import numpy as np

from maintopt.heuristics.annual_plan.timelines import (
    Board,
    Plant,
    clear,
    earliest_gap,
    latest_gap,
    make_board,
    make_plant,
    place,
)
from maintopt.instances.annual_plan import AnnualPlan
from maintopt.instances.annual_plan.arrays import Ticks
from maintopt.runtime.jit import Array, kernel
from maintopt.runtime.pointers import pointers
from maintopt.runtime.run import Run, in_parallel


@kernel
def position(whole_plant: Plant, whole_board: Board, order: Array, inverted: bool, give_up: float) -> float:
    """Give each outsourced job in turn to the first team that shares a gap with its machine.

    Returns the penalties of the jobs left over plus the teams opened, or stops once that reaches `give_up`.
    """
    plant, board, cost = pointers(whole_plant), pointers(whole_board), 0.0
    for job in order:
        if board.team[job] >= 0:
            continue
        cost += plant.penalty[job]
        opens, closes, skill = plant.earliest[job], plant.latest[job], plant.skill[job]
        for i in range(plant.skill_first[skill], plant.skill_first[skill + 1]):
            team = plant.skill_teams[i]
            if inverted:
                start = latest_gap(plant, board, job, team, opens, closes)
            else:
                start = earliest_gap(plant, board, job, team, opens, closes)
            if start >= 0:
                cost += place(plant, board, job, team, start)
                break
        if cost >= give_up:
            break
    return cost


class Decoder:
    """Decodes priority orders of the placeable jobs, on one board for each worker."""

    def __init__(self, ticks: Ticks, workers: int, jpa: str) -> None:
        self.ticks, self.plant, self.inverted = ticks, make_plant(ticks), jpa == "inverted"
        self.boards = [make_board(self.plant) for _ in range(workers)]

    def cost(self, order: Array, worker: int = 0, give_up: float = math.inf) -> float:
        fixed, board = self.ticks.fixed_cost, self.boards[worker]
        clear(self.plant, board)
        return fixed + position(self.plant, board, order[self.ticks.placeable[order]], self.inverted, give_up - fixed)

    def offer(self, order: Array, run: Run) -> None:
        cost, board = self.cost(order), self.boards[0]
        team, start = board.team.copy(), board.start.copy()
        run.ledger.offer(cost, lambda: self.ticks.schedule(team, start))


def rule_orders(ticks: Ticks, share: slice = slice(None)) -> Iterator[Array]:
    """The orders of the 384 rules: every sequence of the four criteria, each rising or falling; ties by index."""
    jobs = np.flatnonzero(~ticks.pinned)
    criteria = (ticks.latest, ticks.earliest, ticks.duration, ticks.penalty)
    ranks = [np.unique(values[jobs], return_inverse=True)[1].astype(np.int32) for values in criteria]
    narrow = np.int16 if max(rank.max(initial=0) for rank in ranks) < 2**15 else np.int32  # 16 bits sort by radix
    rules = itertools.product(itertools.permutations(range(4)), itertools.product((1, -1), repeat=4))
    for sequence, signs in list(rules)[share]:
        keys = [(sign * ranks[criterion]).astype(narrow) for criterion, sign in zip(sequence, signs, strict=True)]
        yield jobs[np.lexsort(keys[::-1])]


def best_rule(decoder: Decoder, run: Run) -> tuple[float, Array]:
    """The ensemble (Algorithm 3). A rule is dropped as soon as it costs more than the best so far."""
    workers = len(decoder.boards)
    first = next(rule_orders(decoder.ticks))
    decoder.offer(first, run)
    first_cost = decoder.cost(first)

    def try_share(worker: int) -> tuple[float, int, Array]:
        best = (first_cost, 0, first)
        for number, order in enumerate(rule_orders(decoder.ticks, slice(worker, None, workers))):
            if run.over():
                break
            if (cost := decoder.cost(order, worker, best[0])) < best[0] - 1e-9:
                best = (cost, number * workers + worker, order)
        return best

    cost, _, order = min(in_parallel(try_share, range(workers)), key=lambda found: found[:2])
    decoder.offer(order, run)
    return cost, order


def dispatch(instance: AnnualPlan, run: Run, direction: str) -> None:
    best_rule(Decoder(Ticks(instance), run.workers, direction), run)


def jpa(instance: AnnualPlan, run: Run, direction: str) -> None:
    """Decode the jobs in the order of the instance."""
    ticks = Ticks(instance)
    Decoder(ticks, 1, direction).offer(np.flatnonzero(~ticks.pinned), run)

"""Simulated annealing of the whole plan, at one temperature."""

from typing import NamedTuple

from maintopt.heuristics.annual_plan.moves.costs import excess_cost
from maintopt.heuristics.annual_plan.moves.recreate import ruin_and_recreate
from maintopt.heuristics.annual_plan.moves.removed_jobs import BACKWARDS, Move, is_packing
from maintopt.heuristics.annual_plan.moves.slot_data import SlotData
from maintopt.heuristics.annual_plan.moves.solution import Solution
from maintopt.heuristics.annual_plan.moves.undo_log import clear
from maintopt.instances.array_types import IntArray
from maintopt.runtime.jit import allowance, below, kernel, uniform, whole
from maintopt.runtime.pointers import pointers

# The chance that a move is for a costly job. An order that packs jobs to one side mostly serves to gather free time.
CHANCE_OF_A_COSTLY_JOB = 0.7
CHANCE_OF_A_COSTLY_JOB_WHEN_PACKING = 0.2
MOST_RIVALS = 3  # further costly jobs in the move, which may take the room that it makes
RIVALS_WITHIN = 6  # places in the list of costly jobs


class Sweep(NamedTuple):
    """So many moves, for jobs that the worker owns."""

    costly: IntArray  # jobs above their lower bound. Neighbours in this list compete for the same teams
    movable: IntArray
    num_moves: int
    temperature: float
    chosen: IntArray  # scratch: the jobs of a move


@kernel
def anneal(data: SlotData, solution: Solution, move: Move, sweep: Sweep, halt: IntArray) -> None:
    data = pointers(data)
    solution = pointers(solution)
    move = pointers(move)
    rng = move.space.rng
    costly = sweep.costly
    chosen = pointers(sweep).chosen
    for _ in range(sweep.num_moves):
        if halt[0] or len(sweep.movable) == 0:
            return
        move.removed.order[0] = below(rng, BACKWARDS + 1)
        chance = CHANCE_OF_A_COSTLY_JOB_WHEN_PACKING if is_packing(move) else CHANCE_OF_A_COSTLY_JOB
        is_for_costly = len(costly) > 0 and uniform(rng) < chance
        count = whole(1)
        if is_for_costly:  # of two, the one with more to gain
            place = below(rng, len(costly))
            other = below(rng, len(costly))
            gain = excess_cost(data.costs, solution.positions, costly[place])
            if excess_cost(data.costs, solution.positions, costly[other]) > gain:
                place = other
            chosen[0] = costly[place]
            for _ in range(below(rng, MOST_RIVALS + 1)):
                nearby = place - RIVALS_WITHIN + below(rng, 2 * RIVALS_WITHIN + 1)
                rival = costly[min(max(nearby, 0), len(costly) - 1)]
                if excess_cost(data.costs, solution.positions, rival) > 0:
                    chosen[count] = rival
                    count += 1
        else:
            chosen[0] = sweep.movable[below(rng, len(sweep.movable))]
        is_forced = is_for_costly or not is_packing(move)
        ruin_and_recreate(data, solution, move, chosen, count, is_forced, allowance(rng, sweep.temperature))
        clear(move.log.touched)

"""Combines two plans: where they differ in parts that do not touch, each part comes from the better plan."""

import numpy as np

from maintopt.heuristics.annual_plan.episodes import is_away
from maintopt.heuristics.annual_plan.ruin import Move
from maintopt.heuristics.annual_plan.timelines import BLOCKED, Board, Plant, adopt, first_ending_after
from maintopt.runtime.jit import Array, inner, kernel


@inner
def _root(parent: Array, item: int) -> int:
    while parent[item] != item:
        parent[item] = parent[parent[item]]
        item = parent[item]
    return item


@kernel
def _weigh_parts(plant: Plant, ours: Board, theirs: Board, move: Move, parent: Array, gain: Array) -> None:
    """Join the jobs that must come from the same plan, then give each job the gain of taking its part from theirs.

    Items are jobs, then teams. A team that only one plan uses goes with all the jobs that it has there.
    """
    jobs = len(ours.team)
    for job in range(jobs):
        mine, other = ours.team[job], theirs.team[job]
        if mine == other and (mine < 0 or ours.start[job] == theirs.start[job]):
            continue
        away = is_away(move, job, mine, ours.start[job]) - is_away(move, job, other, theirs.start[job])
        gain[job] = plant.penalty[job] * (int(mine < 0) - int(other < 0)) + 1e-12 * away
        for team in (mine, other):
            if team >= 0 and (ours.load[team] == 0 or theirs.load[team] == 0):
                parent[_root(parent, job)] = _root(parent, jobs + team)
        if other >= 0:
            for resource in (other, plant.machine[job]):
                row = first_ending_after(ours.closes, plant.first[resource], ours.stop[resource], theirs.start[job])
                while row < ours.stop[resource] and ours.opens[row] < theirs.start[job] + plant.duration[job]:
                    if ours.holder[row] != BLOCKED:
                        parent[_root(parent, job)] = _root(parent, ours.holder[row])
                    row += 1
    for team in range(len(ours.load)):
        gain[jobs + team] = plant.cost[team] * (int(ours.load[team] > 0) - int(theirs.load[team] > 0))
    for item in range(len(parent)):
        if _root(parent, item) != item:
            gain[_root(parent, item)] += gain[item]
    for job in range(jobs):
        gain[job] = gain[_root(parent, job)]


def merge_into(plant: Plant, ours: Board, theirs: Board, move: Move) -> None:
    jobs = len(ours.team)
    parent, gain = np.arange(jobs + len(ours.load)), np.zeros(jobs + len(ours.load))
    _weigh_parts(plant, ours, theirs, move, parent, gain)
    better = gain[:jobs] > 0
    if better.any():
        adopt(plant, ours, np.where(better, theirs.team, ours.team), np.where(better, theirs.start, ours.start))

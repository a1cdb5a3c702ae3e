"""The timelines of teams and machines: sorted, disjoint spans, each a job or a blocked period."""

from typing import NamedTuple

import numpy as np

from maintopt.instances.annual_plan.arrays import Ticks
from maintopt.runtime.jit import Array, inner, kernel
from maintopt.runtime.pointers import pointers

BLOCKED = -1


class Plant(NamedTuple):
    """Resources are numbered teams first, then machines; `machine` holds a job's resource number."""

    earliest: Array
    latest: Array
    duration: Array
    penalty: Array
    machine: Array
    skill: Array
    skill_first: Array  # the teams of skill s are skill_teams[skill_first[s]:skill_first[s + 1]]
    skill_teams: Array  # longest availability first
    horizon: Array
    cost: Array
    first: Array  # where each resource's spans begin in a board
    blocked_first: Array
    blocked: Array  # start and end of each blocked period, in turn


class Board(NamedTuple):
    """A plan. Resource r owns the spans first[r] to stop[r], each held by a job or BLOCKED."""

    opens: Array
    closes: Array
    holder: Array
    stop: Array
    team: Array
    start: Array
    load: Array


def make_plant(ticks: Ticks) -> Plant:
    teams = [
        sorted((k for q in pools for k in ticks.pools[q].teams), key=lambda k: (-ticks.instance.teams[k].horizon, k))
        for pools in ticks.skill_pools
    ]
    skill_jobs = np.bincount(ticks.skill)
    room = np.concatenate([np.zeros(len(ticks.pool), np.int64), np.bincount(ticks.machine)])
    for skill, able in enumerate(teams):
        room[able] += skill_jobs[skill]
    blocked = [ticks.pools[q].blocked for q in ticks.pool] + ticks.machine_blocked
    sizes = np.array([len(spans) for spans in blocked], np.int64)
    return Plant(
        ticks.earliest,
        ticks.latest,
        ticks.duration,
        ticks.penalty,
        ticks.machine + len(ticks.pool),
        ticks.skill,
        np.cumsum([0, *map(len, teams)]),
        np.array([k for able in teams for k in able], np.int64),
        ticks.horizon,
        ticks.cost,
        np.cumsum([0, *(room + sizes)]),
        np.cumsum([0, *sizes]),
        np.array([span for spans in blocked for span in spans], np.int64).ravel(),
    )


def make_board(plant: Plant) -> Board:
    jobs = len(plant.penalty)
    opens, closes, holder = np.empty((3, plant.first[-1]), np.int64)  # the worst case; untouched pages cost no memory
    board = Board(
        opens,
        closes,
        holder,
        plant.first[:-1].copy(),
        np.empty(jobs, np.int64),
        np.zeros(jobs, np.int64),
        np.zeros(len(plant.cost), np.int64),
    )
    clear(plant, board)
    return board


@kernel
def clear(plant: Plant, board: Board) -> None:
    for resource in range(len(board.stop)):
        row = plant.first[resource]
        for i in range(plant.blocked_first[resource], plant.blocked_first[resource + 1]):
            board.opens[row], board.closes[row], board.holder[row] = (
                plant.blocked[2 * i],
                plant.blocked[2 * i + 1],
                BLOCKED,
            )
            row += 1
        board.stop[resource] = row
    for job in range(len(board.team)):
        board.team[job] = -1
    for team in range(len(board.load)):
        board.load[team] = 0


@inner
def first_ending_after(closes: Array, low: int, high: int, time: int) -> int:
    while low < high:
        middle = (low + high) >> 1
        if closes[middle] <= time:
            low = middle + 1
        else:
            high = middle
    return low


@inner
def earliest_gap(plant: Plant, board: Board, job: int, team: int, opens: int, closes: int) -> int:
    """The earliest start from `opens` at which team and machine are both free, to end by `closes`; or -1."""
    duration, machine = plant.duration[job], plant.machine[job]
    last = min(closes, plant.horizon[team]) - duration
    if duration == 0 or opens > last:
        return opens if opens <= last else -1
    team_stop, machine_stop = board.stop[team], board.stop[machine]
    i, k = first_ending_after(board.closes, plant.first[team], team_stop, opens), -1
    time = opens
    while time <= last:
        if i < team_stop and board.opens[i] < time + duration:
            time = max(time, board.closes[i])
            i += 1
        elif k < 0:
            k = first_ending_after(board.closes, plant.first[machine], machine_stop, time)
        elif k < machine_stop and board.opens[k] < time + duration:
            time = max(time, board.closes[k])
            k += 1
        else:
            return time
    return -1


@inner
def latest_gap(plant: Plant, board: Board, job: int, team: int, opens: int, closes: int) -> int:
    """The mirror of `earliest_gap`."""
    duration, machine = plant.duration[job], plant.machine[job]
    time = min(closes, plant.horizon[team]) - duration
    if duration == 0 or opens > time:
        return time if opens <= time else -1
    team_first, machine_first = plant.first[team], plant.first[machine]
    i, k = (
        min(first_ending_after(board.closes, team_first, board.stop[team], time + duration), board.stop[team] - 1),
        -2,
    )
    while time >= opens:
        if i >= team_first and board.closes[i] > time:
            time = min(time, board.opens[i] - duration)
            i -= 1
        elif k == -2:
            stop = board.stop[machine]
            k = min(first_ending_after(board.closes, machine_first, stop, time + duration), stop - 1)
        elif k >= machine_first and board.closes[k] > time:
            time = min(time, board.opens[k] - duration)
            k -= 1
        else:
            return time
    return -1


@inner
def _copy_span(board: Board, target: int, source: int) -> None:
    board.opens[target], board.closes[target] = board.opens[source], board.closes[source]
    board.holder[target] = board.holder[source]


@inner
def place(plant: Plant, board: Board, job: int, team: int, start: int) -> float:
    """Put an outsourced job into a free gap. Returns the change in cost. A job of no duration takes no span."""
    board.team[job], board.start[job] = team, start
    board.load[team] += 1
    duration = plant.duration[job]
    if duration > 0:
        for resource in (team, plant.machine[job]):
            row = board.stop[resource]
            board.stop[resource] += 1
            at = first_ending_after(board.closes, plant.first[resource], row, start)
            while row > at:
                _copy_span(board, row, row - 1)
                row -= 1
            board.opens[at], board.closes[at], board.holder[at] = start, start + duration, job
    return (plant.cost[team] if board.load[team] == 1 else 0.0) - plant.penalty[job]


@inner
def remove(plant: Plant, board: Board, job: int) -> float:
    """Outsource a placed job. Returns the change in cost."""
    team = board.team[job]
    board.team[job] = -1
    board.load[team] -= 1
    if plant.duration[job] > 0:
        for resource in (team, plant.machine[job]):
            at = first_ending_after(board.closes, plant.first[resource], board.stop[resource], board.start[job])
            board.stop[resource] -= 1
            for row in range(at, board.stop[resource]):
                _copy_span(board, row, row + 1)
    return plant.penalty[job] - (plant.cost[team] if board.load[team] == 0 else 0.0)


@inner
def fits(plant: Plant, board: Board, job: int, team: int, start: int) -> bool:
    able = False
    for i in range(plant.skill_first[plant.skill[job]], plant.skill_first[plant.skill[job] + 1]):
        able |= plant.skill_teams[i] == team
    closes = min(plant.latest[job], start + plant.duration[job])
    return able and start >= plant.earliest[job] and earliest_gap(plant, board, job, team, start, closes) == start


@kernel
def adopt(whole_plant: Plant, whole_board: Board, team: Array, start: Array) -> None:
    """Make the board show another plan. A job that does not fit where that plan has it is outsourced."""
    plant, board = pointers(whole_plant), pointers(whole_board)
    for job in range(len(team)):
        if board.team[job] >= 0 and (board.team[job] != team[job] or board.start[job] != start[job]):
            remove(plant, board, job)
    for job in range(len(team)):
        if board.team[job] < 0 and team[job] >= 0 and fits(plant, board, job, team[job], start[job]):
            place(plant, board, job, team[job], start[job])


def cost_of(ticks: Ticks, plant: Plant, board: Board) -> float:
    return ticks.sunk + float(plant.cost[board.load > 0].sum() + plant.penalty[(board.team < 0) & ~ticks.pinned].sum())

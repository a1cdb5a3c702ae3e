"""How soon each job of an annual plan can start and end in an empty plant, after the jobs that it waits for."""

from typing import NamedTuple

import numpy as np

from maintopt.instances.annual_plan import periods
from maintopt.instances.annual_plan.periods import FOREVER
from maintopt.instances.annual_plan.rule_ticks import RuleTicks
from maintopt.kernels.diaries import Diary, first_fit, machine_lines, make_diary
from maintopt.runtime.jit import Array, inner, kernel, whole


class Reach(NamedTuple):
    """No plan has a job sooner. Both are FOREVER for a job that no plan has, and for a pinned one."""

    start: Array
    end: Array

    def floor(self, ticks: RuleTicks) -> Array:
        """The least that each job can cost."""
        placed = np.where(self.end > ticks.due, ticks.late_penalty, 0.0)
        return np.where(self.end < FOREVER, np.minimum(placed, ticks.penalty), ticks.penalty)


class _Jobs(NamedTuple):
    order: Array
    skill: Array
    machine: Array
    crew: Array
    duration: Array
    pausable: Array
    latest: Array
    after_first: Array
    after: Array
    timed: Array


class _Pools(NamedTuple):
    first: Array  # of each skill's entries
    leader: Array
    size: Array
    horizon: Array


def reach(ticks: RuleTicks) -> Reach:
    """A crew is no quicker than its slowest team would be alone."""
    rows = [(skill, teams[0], len(teams)) for teams in ticks.like_teams() for skill in ticks.team_skills[teams[0]]]
    skill, leader, size = np.array(sorted(rows), np.int64).reshape(-1, 3).T.copy()
    pools = _Pools(np.searchsorted(skill, np.arange(ticks.skill_count + 1)), leader, size, ticks.horizon[leader])
    count, (first, second) = len(ticks.crew), ticks.arcs.T
    jobs = _Jobs(
        *(ticks.order, ticks.skill, machine_lines(ticks), ticks.crew, ticks.duration, ticks.pausable, ticks.latest),
        *periods.grouped(first, second, count),
        periods.grouped(first, ticks.timed, count)[1],
    )
    found = Reach(np.where(ticks.pinned, FOREVER, ticks.earliest), np.full(count, FOREVER))
    _pass_forward(make_diary(ticks), jobs, pools, found, np.zeros((3, len(rows) + 1), np.int64))
    return found


@inner
def _enough(times: Array, sizes: Array, crew: int) -> int:
    """The first of these times by which so many teams are ready."""
    time, ready = -FOREVER, 0
    while ready < crew and time < FOREVER:
        later = FOREVER
        for pool in range(len(sizes)):
            later = min(later, times[pool]) if times[pool] > time else later
        time = later
        for pool in range(len(sizes)):
            ready += sizes[pool] * (times[pool] == time)
    return time


@kernel
def _pass_forward(diary: Diary, jobs: _Jobs, pools: _Pools, found: Reach, room: Array) -> None:
    starts, ends, team = room[0], room[1], room[2]
    for job in jobs.order:
        first, last = pools.first[jobs.skill[job]], pools.first[jobs.skill[job] + 1]
        for pool in range(first, last):
            team[0], limit = pools.leader[pool], min(jobs.latest[job], pools.horizon[pool])
            starts[pool], ends[pool] = first_fit(
                diary,
                team,
                whole(1),
                jobs.machine[job],
                jobs.duration[job],
                jobs.pausable[job],
                found.start[job],
                limit,
            )
        found.start[job] = _enough(starts[first:last], pools.size[first:last], jobs.crew[job])
        found.end[job] = _enough(ends[first:last], pools.size[first:last], jobs.crew[job])
        for arc in range(jobs.after_first[job], jobs.after_first[job + 1]):
            if jobs.timed[arc] or found.end[job] == FOREVER:
                found.start[jobs.after[arc]] = max(found.start[jobs.after[arc]], found.end[job])

"""Exact starts for a solver's plan, whose own starts are only right to its tolerances."""

from collections import defaultdict
from collections.abc import Iterable

import numpy as np

from maintopt.instances.annual_plan import Schedule
from maintopt.instances.annual_plan.arrays import Array, Ticks


def retimed(ticks: Ticks, chosen: Iterable[tuple[float, int, int]], not_before: Array | None = None) -> Schedule:
    """From (start, job, team): in that order, each job starts as early as it can. One that cannot is left out."""
    team, start = np.full(len(ticks.penalty), -1), np.zeros(len(ticks.penalty), np.int64)
    team_free: dict[int, int] = defaultdict(int)
    machine_free: dict[int, int] = defaultdict(int)
    for _, j, k in sorted(chosen):
        duration, machine = int(ticks.duration[j]), int(ticks.machine[j])
        ready = max(team_free[k], machine_free[machine]) if duration else 0
        if not_before is not None:
            ready = max(ready, int(not_before[j]))
        for opens, closes in ticks.stretches(j, ticks.pool[k]):
            if (begin := max(opens, ready)) + duration <= closes:
                team[j], start[j] = k, begin
                if duration:
                    team_free[k] = machine_free[machine] = begin + duration
                break
    return ticks.schedule(team, start)

"""The relaxed problem: which jobs to accept and how many teams of each pool to open, under the limits known so far."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable

import numpy as np

from maintopt.instances.annual_plan.arrays import Ticks, free_time
from maintopt.models.annual_plan.interval_cuts import Cut
from maintopt.models.program import Array, Builder


class Relaxation:
    """Only jobs that some limit concerns get a variable. The rest are done if any team that could do them is open."""

    def __init__(self, ticks: Ticks, cuts: list[Cut], detailed: Iterable[int] = ()) -> None:
        self.ticks, self.builder = ticks, Builder()
        builder = self.builder
        builder.offset = ticks.fixed_cost
        self.opened = [builder.variable(pool.cost, 0, len(pool.teams), integer=True) for pool in ticks.pools]
        own = np.zeros(len(ticks.penalty), bool)
        own[list(detailed)] = True
        for cut in cuts:
            own[cut.jobs] = True
        # A variable is 1 where its job, or its whole group of jobs, is outsourced.
        self.dropped = np.full(len(ticks.penalty), -1)
        for options, jobs in ticks.groups.items():
            teams = [(self.opened[q], 1.0) for q in options]
            rest = jobs[~own[jobs]]
            at_stake = float(ticks.penalty[rest].sum())
            if len(rest):
                self.dropped[rest] = group = builder.variable(at_stake, integer=True)
                builder.row([(group, 1), *teams], lower=1)
            for j in jobs[own[jobs]].tolist():
                self.dropped[j] = builder.variable(ticks.penalty[j], integer=True)
                if at_stake <= min(ticks.pools[q].cost for q in options):  # else the rest alone opens a team
                    builder.row([(self.dropped[j], 1), *teams], lower=1)
        over = {key: builder.variable(integer=True) for key in sorted({key for cut in cuts for key in cut.team_room})}
        for (q, count), variable in over.items():
            builder.row([(self.opened[q], 1), (variable, -count - 1)], lower=0)
        for cut in cuts:
            teams = [(self.opened[q], room) for q, room in cut.pool_room.items() if room]
            teams += [(over[key], room) for key, room in cut.team_room.items() if room]
            terms = zip(self.dropped[cut.jobs].tolist(), cut.weights.tolist(), strict=True)
            builder.row([*terms, *teams], lower=cut.weights.sum() - cut.room - 1e-9)

    def read(self, solution: Array) -> tuple[Array, Array]:
        """How far each job is accepted, and how many teams each pool opens."""
        dropped = np.append(solution, 1.0)[self.dropped]  # -1 marks a job that no team can do
        return (1 - dropped).round(9), solution[self.opened].round(9)

    def spread_hours(self, jobs: list[int]) -> None:
        """The preemptive model: cut time at all window ends, and spread each accepted job over its window's slices."""
        ticks, builder = self.ticks, self.builder
        edges = sorted({int(t) for j in jobs for t in (ticks.earliest[j], ticks.latest[j])})
        hour = float(np.median(ticks.duration[jobs])) if jobs else 1.0  # the unit of the rows
        on_machine, in_pool = defaultdict(list), defaultdict(list)
        for j in jobs:
            work, pieces = ticks.duration[j] / hour, []
            for s in range(bisect_left(edges, ticks.earliest[j]), bisect_left(edges, ticks.latest[j])):
                for q in ticks.options[j]:
                    pieces.append(piece := builder.variable(upper=min(work, (edges[s + 1] - edges[s]) / hour)))
                    on_machine[ticks.machine[j], s].append((piece, j))
                    in_pool[q, s].append(piece)
            builder.row([(self.dropped[j], work), *((piece, 1) for piece in pieces)], lower=work)
        for (machine, s), shares in on_machine.items():
            room = sum(free_time(ticks.machine_blocked[machine], edges[s], edges[s + 1]))
            if sum(min(ticks.duration[j], edges[s + 1] - edges[s]) for _, j in shares) > room:  # else it cannot bind
                builder.row(((piece, 1) for piece, _ in shares), upper=room / hour)
        for (q, s), pieces in in_pool.items():
            room = sum(free_time(ticks.pools[q].blocked, edges[s], min(edges[s + 1], ticks.pools[q].horizon)))
            builder.row([(self.opened[q], -room / hour), *((piece, 1) for piece in pieces)], upper=0)


def spread_size(ticks: Ticks, jobs: Array) -> int:
    """The variables that `spread_hours` would make."""
    edges = np.unique(np.concatenate([ticks.earliest[jobs], ticks.latest[jobs]]))
    slices = np.searchsorted(edges, ticks.latest[jobs]) - np.searchsorted(edges, ticks.earliest[jobs])
    return int(slices @ np.array([len(ticks.options[j]) for j in jobs.tolist()], np.int64))

"""The exact model of some of the jobs, as if the others did not exist. What it costs, the whole plan costs at least."""

import itertools
import math

import numpy as np

from maintopt.instances.annual_plan import Schedule
from maintopt.instances.annual_plan.arrays import Ticks
from maintopt.models.annual_plan.interval_cuts import Cut
from maintopt.models.annual_plan.timing import retimed
from maintopt.models.program import Array, Builder

MOST_STEPS = 500_000  # in a window: a big-M times the solver's tolerance must stay far below one


class ExactPart:
    """The first `paid[q]` teams of each pool are free here: the relaxation pays for them already."""

    def __init__(self, ticks: Ticks, jobs: list[int], paid: Array, cuts: list[Cut]) -> None:
        self.ticks, self.jobs, self.paid, self.builder = ticks, jobs, paid, Builder()
        self.pools = sorted({q for j in jobs for q in ticks.options[j]})
        self.used: dict[int, int] = {}
        self.dropped: dict[int, int] = {}
        self.start: dict[int, int] = {}
        self.done_by: dict[int, dict[int, list[int]]] = {}
        self._open_teams_in_order()
        self._place_each_job()
        self._keep_pairs_apart()
        self._add_known_cuts(cuts)

    def _open_teams_in_order(self) -> None:
        for q in self.pools:
            pool = self.ticks.pools[q]
            for rank, k in enumerate(pool.teams):
                free = rank < self.paid[q]
                self.used[k] = self.builder.variable(0 if free else pool.cost, lower=free, integer=True)
                if rank:
                    self.builder.row([(self.used[pool.teams[rank - 1]], 1), (self.used[k], -1)], lower=0)

    def _place_each_job(self) -> None:
        ticks, builder, scale = self.ticks, self.builder, self.ticks.scale
        seen = dict.fromkeys(self.pools, 0)
        for j in self.jobs:
            earliest, duration = int(ticks.earliest[j]), int(ticks.duration[j])
            slack = (ticks.latest[j] - earliest - duration) / scale
            self.dropped[j] = builder.variable(ticks.penalty[j], integer=True)
            self.start[j] = builder.variable(upper=slack)  # counted from the opening of its window
            self.done_by[j], choices = {}, []
            for q in ticks.options[j]:
                seen[q] += 1
                for k in ticks.pools[q].teams[: seen[q]]:  # like teams: the nth job needs no more than the nth team
                    ways = [(builder.variable(integer=True), a, b) for a, b in ticks.stretches(j, q)]
                    self.done_by[j][k] = [way for way, _, _ in ways]
                    builder.row([(self.used[k], -1), *((way, 1) for way in self.done_by[j][k])], upper=0)
                    choices += ways
            builder.row([(self.dropped[j], 1), *((way, 1) for way, _, _ in choices)], 1, 1)
            opens = [(way, (earliest - a) / scale) for way, a, _ in choices if a > earliest]
            closes = [(way, (ticks.latest[j] - b) / scale) for way, _, b in choices if b < ticks.latest[j]]
            builder.row([(self.start[j], 1), *opens], lower=0)
            builder.row([(self.start[j], 1), *closes], upper=slack)

    def _keep_pairs_apart(self) -> None:
        ticks, builder = self.ticks, self.builder
        e, last, p = ticks.earliest, ticks.latest, ticks.duration
        for i, j in itertools.combinations([j for j in self.jobs if p[j]], 2):
            shared = self.done_by[i].keys() & self.done_by[j].keys()
            same_machine = ticks.machine[i] == ticks.machine[j]
            if e[i] >= last[j] or e[j] >= last[i] or not (shared or same_machine):
                continue
            ordered = []
            for first, second in ((i, j), (j, i)):
                if e[first] + p[first] + p[second] <= last[second]:
                    ordered.append((before := builder.variable(integer=True), 1.0))
                    big = (last[first] - e[second]) / ticks.scale
                    terms = [(self.start[first], 1), (self.start[second], -1), (before, big)]
                    builder.row(terms, upper=(last[first] - e[first] - p[first]) / ticks.scale)
            if same_machine:
                builder.row([*ordered, (self.dropped[i], 1), (self.dropped[j], 1)], lower=1)
            else:
                for k in sorted(shared):
                    builder.row([*ordered, *((way, -1) for way in self.done_by[i][k] + self.done_by[j][k])], lower=-1)

    def _add_known_cuts(self, cuts: list[Cut]) -> None:
        for cut in cuts:
            own = np.isin(cut.jobs, self.jobs)
            need = cut.weights[own].sum() - cut.room
            if need > 0 and own.any() and not cut.team_room:
                terms = [(self.dropped[j], w) for j, w in zip(cut.jobs[own].tolist(), cut.weights[own], strict=True)]
                for q in cut.pool_room.keys() & self.pools:
                    terms += [(self.used[k], cut.pool_room[q]) for k in self.ticks.pools[q].teams]
                self.builder.row(terms, lower=need - 1e-9)

    def cut(self, least: float) -> Cut:
        """The part's outsourced jobs and its further teams cost at least `least`."""
        penalties = self.ticks.penalty[self.jobs].clip(max=least)
        further = {
            (q, rank): min(self.ticks.pools[q].cost, least)
            for q in self.pools
            for rank in range(int(self.paid[q]), len(self.ticks.pools[q].teams))
        }
        return Cut(np.array(self.jobs), penalties, math.fsum(penalties) - least, {}, further)

    def schedule(self, solution: Array, exact: Ticks) -> Schedule:
        """`exact` are ticks on which a plan passes the checker."""
        chosen = [
            (
                self.ticks.earliest[j] / self.ticks.scale
                + solution[self.start[j]]
                + 0.5 * self.ticks.duration[j] / self.ticks.scale,
                j,
                k,
            )
            for j, teams in self.done_by.items()
            for k, ways in teams.items()
            if solution[ways].sum() > 0.5
        ]
        return retimed(exact, chosen)


def neighbourhood(ticks: Ticks, seed: int, size: int, *, with_teams: bool) -> list[int]:
    """The seed, and one by one the job that must spend most time on the machines, or also the teams, of those chosen."""
    e, last, p = ticks.earliest, ticks.latest, ticks.duration
    span = int(last[seed] - e[seed])
    near = np.flatnonzero(ticks.placeable & (p > 0) & (e < last[seed] + 3 * span) & (last > e[seed] - 3 * span))
    chosen, pull = [seed], np.zeros(len(near))
    while len(chosen) < size:
        j = chosen[-1]
        teams = sum(len(ticks.pools[q].teams) for q in ticks.options[j])
        same_teams = with_teams & (ticks.skill[near] == ticks.skill[j])
        shared = (ticks.machine[near] == ticks.machine[j]) + same_teams / teams**0.5
        overlap = (np.minimum(last[near], last[j]) - np.maximum(e[near], e[j])).clip(0)
        pull += shared * (overlap / (last[near] - e[near])) ** 2 * p[near] / (last[j] - e[j] + 1) / len(chosen) ** 0.5
        pull[near == j] = -np.inf
        if pull.max(initial=0) <= 0:
            break
        chosen.append(int(near[pull.argmax()]))
    return sorted(chosen)

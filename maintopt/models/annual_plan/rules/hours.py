"""A relaxation in which a job is on time, late or out, and its hours flow freely into the window of that choice.

The ends of the windows cut time into slices, in each of which a pool or a machine has so many hours. A window is
covered by two runs of 2^k slices, and each run by its halves, so the flow takes few variables however long it is.
"""

import math
from collections import defaultdict
from typing import NamedTuple

import numpy as np

from maintopt.instances.annual_plan import periods
from maintopt.instances.annual_plan.periods import FOREVER, Array
from maintopt.instances.annual_plan.rule_ticks import RuleTicks
from maintopt.instances.annual_plan.slots import Prices
from maintopt.kernels.reach import Reach
from maintopt.models.program import Builder

Terms = list[tuple[int, float]]


class Choice(NamedTuple):
    """A job is done in this window if the variable is 1."""

    variable: int
    job: int
    opens: int
    closes: int


def _ticks_before(spans: Array, moments: Array) -> Array:
    """How much of the periods lies between the first of the moments and each."""
    spans = np.vstack([[moments[0], moments[0]], spans.clip(moments[0], moments[-1])])
    last = np.searchsorted(spans[:, 0], moments, "right") - 1
    return np.cumsum(spans[:, 1] - spans[:, 0])[last] - (spans[last, 1] - moments).clip(0)


def _cuts(choices: list[Choice], work: Array, most: int) -> Array:
    """Of moments with no work between them one is enough, and past a limit only some are kept."""
    cuts = np.unique([(choice.opens, choice.closes) for choice in choices])
    worked = _ticks_before(work, cuts)
    kept = np.flatnonzero(np.append(True, np.diff(worked) > 0))
    return np.union1d(cuts[kept[:: math.ceil(len(kept) / most)]], cuts[-1:])


class Hours:
    """`choices` has the ways to do each job, the cheapest first."""

    def __init__(self, ticks: RuleTicks, reach: Reach, most_slices: int) -> None:
        self.ticks, self.builder = ticks, Builder()
        self.builder.offset = ticks.sunk + math.fsum(ticks.penalty[reach.end == FOREVER])
        self.choices: dict[int, list[Choice]] = {}
        self._out: dict[int, int] = {}
        self._work, self._most_slices = periods.union(ticks.work), most_slices
        self.cuts = np.zeros(2, np.int64)
        self._supply_rows: dict[tuple[int, int], int] = {}
        self._add_jobs(reach)
        if self.choices:
            self._add_teams()
            self._add_machines()

    def _add_jobs(self, reach: Reach) -> None:
        ticks, builder = self.ticks, self.builder
        fits = np.flatnonzero(reach.end < FOREVER)
        facts = reach.start, reach.end, ticks.due, ticks.latest, ticks.penalty, ticks.late_penalty
        for j, start, end, due, latest, penalty, late in zip(
            fits.tolist(), *(each[fits].tolist() for each in facts), strict=True
        ):
            ways = [(0.0, latest)] if due >= latest or not late else [(0.0, due), (late, latest)]
            self.choices[j] = [
                Choice(builder.variable(cost, integer=True), j, start, closes) for cost, closes in ways if end <= closes
            ]
            self._out[j] = builder.variable(penalty, integer=True)
            builder.row([(self._out[j], 1), *((choice.variable, 1) for choice in self.choices[j])], 1, 1)
        for first, second in ticks.arcs.tolist():
            if second in self._out:
                builder.row([(self._out[first], 1), (self._out[second], -1)], upper=0)

    def _spread(self, choices: list[Choice], cuts: Array, work: Array, hours: Array, most: float) -> dict[int, Terms]:
        """Lead each choice's hours into its slices. Returns what arrives in each slice."""
        worked = _ticks_before(work, cuts)
        opens, closes = np.array([(choice.opens, choice.closes) for choice in choices]).T
        moments = np.union1d(cuts, [opens, closes])
        at = _ticks_before(work, moments)
        first = np.searchsorted(worked, at[np.searchsorted(moments, opens)], "right") - 1
        first = first.clip(max=len(cuts) - 2)
        length = (np.searchsorted(worked, at[np.searchsorted(moments, closes)]) - first).clip(1)
        runs: dict[int, dict[int, Terms]] = defaultdict(lambda: defaultdict(list))
        for choice, begins, slices in zip(choices, first.tolist(), length.tolist(), strict=True):
            runs[slices][begins].append((choice.variable, hours[choice.job]))
        while (slices := max(runs)) > 1:
            half = 1 << (slices - 1).bit_length() - 1
            for begins, terms in runs.pop(slices).items():
                left, right = self.builder.variable(upper=most), self.builder.variable(upper=most)
                self.builder.row([*terms, (left, -1), (right, -1)], upper=0)
                runs[half][begins].append((left, 1))
                runs[half][begins + slices - half].append((right, 1))
        return runs[1]

    def _hours_in(self, spans: Array, cuts: Array) -> Array:
        return np.diff(_ticks_before(spans, cuts)) / self.ticks.scale * (1 + 1e-12)

    def _free(self, work: Array, blocked: Array, horizon: int = FOREVER) -> Array:
        return periods.complement(periods.union([periods.complement(work), blocked]), end=horizon)

    def _add_teams(self) -> None:
        """Teams with the same skills share their hours. Those that cost something bring theirs only if they are used."""
        ticks, builder = self.ticks, self.builder
        hours = ticks.duration / ticks.scale * ticks.crew
        by_skill: dict[int, list[Choice]] = defaultdict(list)
        for j, choices in self.choices.items():
            if hours[j]:
                by_skill[ticks.skill[j]] += choices
        pools = [(teams, self._teams_used(teams)) for teams in ticks.like_teams()]
        self._need_teams(pools)
        if not by_skill:
            return
        self.cuts = cuts = _cuts(
            [choice for choices in by_skill.values() for choice in choices], self._work, self._most_slices
        )
        demand = np.bincount(ticks.skill, hours) * (1 + 1e-9)
        arriving = {
            skill: self._spread(choices, cuts, self._work, hours, demand[skill]) for skill, choices in by_skill.items()
        }
        kinds = defaultdict(list)
        for teams, used in pools:
            k = teams[0]
            free = self._free(ticks.work[ticks.calendar[k]], ticks.team_blocked[k], ticks.horizon[k])
            kinds[tuple(ticks.team_skills[k])].append((self._hours_in(free, cuts), len(teams), used))
        for skills, members in kinds.items():
            most = demand[list(skills)].sum()
            for piece in range(len(cuts) - 1):
                there = sum(each[piece] * size for each, size, used in members if used is None)
                bought = [
                    (used, -min(each[piece], most)) for each, _, used in members if used is not None and each[piece]
                ]
                wanted = [skill for skill in skills if piece in arriving.get(skill, ())]
                if wanted and (there or bought):
                    given = [(builder.variable(upper=demand[skill]), 1.0) for skill in wanted]
                    builder.row(given + bought, upper=min(there, most))
                    for skill, (variable, _) in zip(wanted, given, strict=True):
                        arriving[skill][piece].append((variable, -1))
        for skill, slices in arriving.items():
            for piece, terms in slices.items():
                self._supply_rows[skill, piece] = builder.row(terms, upper=0)

    def prices(self, duals: Array) -> Prices:
        rates = np.zeros((self.ticks.skill_count, len(self.cuts) - 1))
        for place, row in self._supply_rows.items():
            rates[place] = max(0.0, -duals[row])
        return Prices(self.ticks.hours(self.cuts), rates)

    def job_costs(self, values: Array) -> Array:
        costs = self.ticks.penalty.copy()
        for j, choices in self.choices.items():
            for choice in choices:
                if values[choice.variable] > 0.5:
                    costs[j] = self.ticks.late_penalty[j] * (choice.closes > self.ticks.due[j])
        return costs

    def _teams_used(self, teams: list[int]) -> int | None:
        cost = self.ticks.cost[teams[0]]
        return self.builder.variable(cost, upper=len(teams), integer=True) if cost else None

    def _need_teams(self, pools: list[tuple[list[int], int | None]]) -> None:
        """However short a job is, it needs its whole crew."""
        ticks = self.ticks
        for skill in range(ticks.skill_count):
            able = [(teams, used) for teams, used in pools if skill in ticks.team_skills[teams[0]]]
            there = sum(len(teams) for teams, used in able if used is None)
            short = [
                j for j in np.flatnonzero((ticks.skill == skill) & (ticks.crew > there)).tolist() if j in self._out
            ]
            if short:
                bought = self.builder.variable(upper=len(ticks.cost))
                self.builder.row([(bought, 1), *((used, -1) for _, used in able if used is not None)], upper=0)
                for j in short:
                    self.builder.row([(bought, 1), (self._out[j], ticks.crew[j] - there)], ticks.crew[j] - there)

    def _add_machines(self) -> None:
        """Jobs whose windows do not meet have nothing to share. Nor have those that each leave room for all the others."""
        ticks, on_machine = self.ticks, defaultdict(list)
        hours = ticks.duration / ticks.scale
        for j, choices in self.choices.items():
            if hours[j] and ticks.machine[j] >= 0:
                on_machine[ticks.machine[j]].append(choices)
        for machine, jobs in on_machine.items():
            blocked = ticks.machine_blocked[machine]
            free = self._free(self._work, blocked) if len(blocked) else self._work
            for group in _meeting(jobs):
                choices = [choice for job in group for choice in job]
                demand = math.fsum(hours[job[0].job] for job in group) * (1 + 1e-9)
                windows = np.array([(job[0].opens, job[0].closes) for job in group])
                moments = np.unique(windows)
                room = np.diff(_ticks_before(free, moments)[np.searchsorted(moments, windows)]).min()
                if room / ticks.scale < demand:
                    cuts = _cuts(choices, free, self._most_slices)
                    there = self._hours_in(free, cuts)
                    for piece, terms in self._spread(choices, cuts, free, hours, demand).items():
                        self.builder.row(terms, upper=min(there[piece], demand))


def _meeting(jobs: list[list[Choice]]) -> list[list[list[Choice]]]:
    """Groups of two or more jobs that are linked by windows that overlap."""
    groups: list[list[list[Choice]]] = []
    until = -FOREVER
    for job in sorted(jobs, key=lambda job: job[0].opens):
        if job[0].opens >= until:
            groups.append([])
        groups[-1].append(job)
        until = max(until, job[-1].closes)
    return [group for group in groups if len(group) > 1]

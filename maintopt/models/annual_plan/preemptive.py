"""The preemptive relaxation: a job's hours may be spread at will over the window of its mode (Horn, 1974).

The ends of the windows cut time into slices, in each of which a pool or a machine has so many hours. The hours flow
into the slices through a sparse table: a window is covered by two runs of 2^k slices, and each run by its halves. So a
window takes few variables, however long it is. The dual values of the slices are prices for the search.
"""

import math
from collections import defaultdict
from typing import NamedTuple

import numpy as np

from maintopt.instances.annual_plan import periods
from maintopt.instances.annual_plan.advice import Prices
from maintopt.instances.annual_plan.arrays import NO_MACHINE
from maintopt.instances.array_types import FloatArray, IntArray
from maintopt.models.annual_plan.master import NO_VARIABLE, Master, Terms

ROUGH_SLICES = 200
FINE_SLICES = 1500
# Shares by which limits are raised, so that the rounding of hours cannot make them too tight.
DEMAND_MARGIN = 1e-9
SUPPLY_MARGIN = 1e-12


class _SkillInSlice(NamedTuple):
    skill: int
    slice: int


class HoursFlow:
    """Adds the flow of some jobs, which the master has in detail, on at most about so many slices."""

    def __init__(self, master: Master, jobs: IntArray, most_slices: int) -> None:
        self._master = master
        self._builder = master.builder
        self._data = master.data
        self._modes = master.choices.modes
        self._most_slices = most_slices
        self._anyone_works = periods.union(self._data.calendars)
        self._hours = self._data.jobs.duration / self._data.axis.scale  # by job
        self._supply_rows: dict[_SkillInSlice, int] = {}
        self.edges = np.zeros(2, np.int64)  # of the teams' slices

        lasting = jobs[self._hours[jobs] > 0]
        if len(lasting):
            modes = np.flatnonzero(np.isin(self._modes.job, lasting))
            self._add_teams(modes)
            self._add_machines(lasting)

    def prices(self, duals: FloatArray) -> Prices:
        rates = np.zeros((self._data.num_skills, len(self.edges) - 1))
        for place, row in self._supply_rows.items():
            rates[place] = max(0.0, -duals[row])
        return Prices(edges=self._data.axis.hours(self.edges), rates=rates)

    def _slice_edges(self, modes: IntArray, work: IntArray) -> IntArray:
        """Of ends with no work between them one is enough, and past the limit only some are kept."""
        ends = np.union1d(self._modes.earliest[modes], self._modes.latest[modes])
        follows_work = np.append(True, np.diff(periods.worked_by(work, ends)) > 0)
        distinct = ends[follows_work]
        return np.union1d(distinct[:: math.ceil(len(distinct) / self._most_slices)], ends[-1:])

    def _hours_in_slices(self, work: IntArray, edges: IntArray) -> FloatArray:
        return np.diff(periods.worked_by(work, edges)) / self._data.axis.scale * (1 + SUPPLY_MARGIN)

    def _flow(
        self, modes: IntArray, hours: FloatArray, edges: IntArray, work: IntArray, most: float
    ) -> dict[int, Terms]:
        """Lead the hours of each mode, `most` in all, into its slices. Returns what arrives in each slice."""
        worked = periods.worked_by(work, edges)
        firsts = np.searchsorted(worked, periods.worked_by(work, self._modes.earliest[modes]), "right") - 1
        firsts = firsts.clip(max=len(edges) - 2)
        lengths = (np.searchsorted(worked, periods.worked_by(work, self._modes.latest[modes])) - firsts).clip(1)

        runs: dict[int, dict[int, Terms]] = defaultdict(lambda: defaultdict(list))  # by length and first slice
        variables = self._master.chosen[modes].tolist()
        for variable, own_hours, first, length in zip(variables, hours, firsts.tolist(), lengths.tolist(), strict=True):
            runs[length][first].append((variable, own_hours))
        while max(runs) > 1:
            length = max(runs)
            half = 2 ** ((length - 1).bit_length() - 1)  # the largest power of two below the length
            for first, inflow in runs.pop(length).items():
                left = self._builder.variable(upper=most)
                right = self._builder.variable(upper=most)
                self._builder.row([*inflow, (left, -1), (right, -1)], upper=0)
                runs[half][first].append((left, 1))
                runs[half][first + length - half].append((right, 1))
        return runs[1]

    def _add_teams(self, modes: IntArray) -> None:
        """In each slice, the hours that arrive for a skill must come from teams that have it."""
        data = self._data
        self.edges = self._slice_edges(modes, self._anyone_works)
        team_hours = self._hours * data.crew_size
        demand = np.bincount(data.jobs.skill, team_hours).astype(float) * (1 + DEMAND_MARGIN)
        skill_of_mode = data.jobs.skill[self._modes.job[modes]]
        balance = {}
        for skill in np.unique(skill_of_mode).tolist():
            own = modes[skill_of_mode == skill]
            hours = team_hours[self._modes.job[own]]
            balance[skill] = self._flow(own, hours, self.edges, self._anyone_works, demand[skill])

        same_skills = defaultdict(list)
        for number, pool in enumerate(data.pools):
            same_skills[pool.skills].append(number)
        for skills, pools in same_skills.items():
            self._add_supply(skills, pools, balance, demand)
        for skill, slices in balance.items():
            for number, terms in slices.items():
                self._supply_rows[_SkillInSlice(skill, number)] = self._builder.row(terms, upper=0)

    def _add_supply(
        self, skills: tuple[int, ...], pools: list[int], balance: dict[int, dict[int, Terms]], demand: FloatArray
    ) -> None:
        """Pools with the same skills share their hours among those. A paid team brings its hours only if it is used."""
        most = demand[list(skills)].sum()
        free_hours = np.zeros(len(self.edges) - 1)
        paid_hours = {}
        for pool_number in pools:
            pool = self._data.pools[pool_number]
            work = periods.difference(self._data.calendars[pool.calendar], pool.blocked)
            hours = self._hours_in_slices(work, self.edges.clip(max=pool.horizon))
            if self._master.teams_used[pool_number] == NO_VARIABLE:
                free_hours += pool.size * hours
            else:
                paid_hours[pool_number] = hours.clip(max=most)
        for number in range(len(free_hours)):  # of the slice
            wanted = [skill for skill in skills if number in balance.get(skill, ())]
            pool_room = {pool: hours[number] for pool, hours in paid_hours.items() if hours[number]}
            if wanted and (free_hours[number] or pool_room):
                given = {skill: self._builder.variable(upper=demand[skill]) for skill in wanted}
                load = [(variable, 1.0) for variable in given.values()]
                self._master.add_capacity_row(load, min(free_hours[number], most), pool_room)
                for skill, variable in given.items():
                    balance[skill][number].append((variable, -1))

    def _add_machines(self, jobs: IntArray) -> None:
        on_machine = defaultdict(list)
        for job, machine in zip(jobs.tolist(), self._data.jobs.machine[jobs].tolist(), strict=True):
            if machine != NO_MACHINE:
                on_machine[machine].append(job)
        for machine, own_jobs in on_machine.items():
            work = periods.difference(self._anyone_works, self._data.machine_blocked[machine])
            for group in self._linked_by_overlaps(own_jobs):
                self._add_machine(group, work)

    def _linked_by_overlaps(self, jobs: list[int]) -> list[list[int]]:
        """Groups of two or more jobs. Jobs of different groups never meet."""
        modes = self._modes
        groups: list[list[int]] = []
        until = -periods.FOREVER
        for job in sorted(jobs, key=lambda job: modes.earliest[modes.first[job]]):
            if modes.earliest[modes.first[job]] >= until:
                groups.append([])
            groups[-1].append(job)
            until = max(until, self._data.jobs.latest[job])
        return [group for group in groups if len(group) > 1]

    def _add_machine(self, jobs: list[int], work: IntArray) -> None:
        """Nothing is needed where each job's narrowest window has room for them all."""
        demand = math.fsum(self._hours[jobs]) * (1 + DEMAND_MARGIN)
        narrowest = self._modes.first[jobs]
        room = periods.worked_by(work, self._modes.latest[narrowest])
        room -= periods.worked_by(work, self._modes.earliest[narrowest])
        if room.min() / self._data.axis.scale >= demand:
            return
        modes = np.array([mode for job in jobs for mode in self._modes.of(job)])
        edges = self._slice_edges(modes, work)
        supply = self._hours_in_slices(work, edges)
        for number, inflow in self._flow(modes, self._hours[self._modes.job[modes]], edges, work, demand).items():
            self._builder.row(inflow, upper=min(supply[number], demand))

"""The steps of the bound that look closer where the relaxation and the best plan disagree."""

import math

import numpy as np

from maintopt.instances.annual_plan import Schedule
from maintopt.instances.annual_plan.arrays import NO_MACHINE
from maintopt.instances.annual_plan.placement import Placement, jobs_by_team, placement_of
from maintopt.instances.array_types import BoolArray, FloatArray
from maintopt.models import backend
from maintopt.models.annual_plan.master import Cut
from maintopt.models.annual_plan.parts import Part, neighbourhood
from maintopt.models.annual_plan.relaxation import Relaxation
from maintopt.runtime.run import Run

MOST_MODES_ON_AN_EXACT_MACHINE = 400
MOST_DISPUTED_JOBS = 100
MOST_DISPUTED_JOBS_WITH_FLOW = 10  # each cut then means solving the preemptive rows of all jobs again
JOBS_FOR_A_SECOND = 8  # a part gets a second for each so many of its jobs


class Disputes:
    def __init__(self, relaxation: Relaxation) -> None:
        self._relaxation = relaxation
        self._choices = relaxation.choices
        self._data = relaxation.data
        self._solved_parts: set[tuple[tuple[int, ...], bytes]] = set()

    def _best_plan(self, run: Run[Schedule]) -> Placement:
        return placement_of(self._data, run.ledger.best().schedule)

    def _plan_costs(self, plan: Placement) -> FloatArray:
        """By job. Pauses are not counted, which is near enough to tell where to look."""
        jobs = self._data.jobs
        return np.where(plan.is_placed, self._data.end_costs.at(plan.start + jobs.duration), jobs.penalty)

    def are_few(self, run: Run[Schedule]) -> bool:
        """Where many jobs cost more in the best plan, the gap lies in no one place, and no part would close it."""
        relaxed_costs = self._choices.job_costs(self._relaxation.selection)
        num_disputed = int((self._plan_costs(self._best_plan(run)) > relaxed_costs).sum())
        has_flow = self._relaxation.flow_slices is not None
        return num_disputed <= (MOST_DISPUTED_JOBS_WITH_FLOW if has_flow else MOST_DISPUTED_JOBS)

    def solve_contested_machines(self, run: Run[Schedule]) -> None:
        """Model exactly each machine on which the best plan, or the relaxation, has a job that costs more than it must."""
        relaxation = self._relaxation
        intervals = relaxation.coarse_intervals
        modes = self._choices.modes
        costs = np.maximum(self._plan_costs(self._best_plan(run)), self._choices.job_costs(relaxation.selection))
        is_costly = costs > self._choices.earliest.cost_lower_bound
        holds_a_machine = (intervals.duration > 0) & (intervals.machine != NO_MACHINE)
        machines = []
        for machine in np.unique(intervals.machine[holds_a_machine & is_costly[modes.job]]):
            own_modes = np.flatnonzero(holds_a_machine & (intervals.machine == machine))
            if 1 < len(own_modes) <= MOST_MODES_ON_AN_EXACT_MACHINE:
                machines.append(own_modes.tolist())
        if machines:
            relaxation.solve_with_cuts(run, "relaxation with exact machines and whole-job cuts", machines=machines)

    def cut_by_parts(self, run: Run[Schedule], size: int, *, with_teams: bool) -> None:
        """Add the cuts that parts of so many jobs give, and solve again, until they give none."""
        while cuts := self._cuts_from_parts(run.within(run.left() / 2), size, with_teams=with_teams):
            self._relaxation.cuts += cuts
            self._relaxation.solve_with_cuts(run, "preemptive relaxation with cuts from exact parts")

    def _is_on_a_surplus_team(self, plan: Placement) -> BoolArray:
        """By job. Of a pool's teams, those with the fewest jobs are taken to be the ones that the relaxation does without."""
        num_jobs = jobs_by_team(self._data, plan)
        is_surplus = np.zeros(self._data.num_teams + 1, bool)  # the last is for an empty seat
        for pool, count in zip(self._data.pools, self._relaxation.selection.teams_used, strict=True):
            busiest_first = sorted(pool.teams, key=lambda team: -num_jobs[team])
            is_surplus[busiest_first[int(count) :]] = True
        return plan.is_placed & ~self._data.in_all_seats(~is_surplus[plan.crew])

    def _disputed_jobs(self, run: Run[Schedule]) -> list[int]:
        """Those that cost more in the best plan, and then those on its surplus teams; the tightest of each first."""
        intervals = self._relaxation.intervals
        selection = self._relaxation.selection
        plan = self._best_plan(run)
        costs_more = self._plan_costs(plan) > self._choices.job_costs(selection)
        is_disputed = costs_more | self._is_on_a_surplus_team(plan)
        job_of = self._choices.modes.job
        modes = np.flatnonzero((selection.chosen > 0) & is_disputed[job_of] & (intervals.duration > 0))
        looseness = (intervals.latest - intervals.earliest)[modes] / intervals.duration[modes]
        return list(job_of[modes[np.lexsort((looseness, ~costs_more[job_of[modes]]))]].tolist())

    def _cuts_from_parts(self, run: Run[Schedule], size: int, *, with_teams: bool) -> list[Cut]:
        """Solve the surroundings of each disputed job exactly."""
        relaxation = self._relaxation
        paid = relaxation.selection.teams_used
        relaxed_costs = self._choices.job_costs(relaxation.selection)
        covered: set[int] = set()
        cuts = []
        for seed in [] if run.over() else self._disputed_jobs(run):
            if seed in covered:
                continue
            if run.over():
                break
            jobs = neighbourhood(self._choices, relaxation.intervals, seed, size, with_teams=with_teams)
            covered.update(jobs)
            part = Part(self._choices, relaxation.coarse_intervals, jobs, paid)
            key = tuple(jobs), paid[part.pools].tobytes()
            if key in self._solved_parts:
                continue
            self._solved_parts.add(key)
            part.add_cuts(relaxation.cuts)
            outcome = backend.solve(part.builder.program(), run.within(size / JOBS_FOR_A_SECOND), gap=relaxation.gap)
            least_cost = relaxation.rounded(outcome.confirmed) if relaxation.cost_unit else outcome.confirmed - 1e-7
            if relaxed_costs[jobs].sum() + 1e-5 < least_cost < math.inf:
                cuts.append(part.cut(least_cost))
        return cuts

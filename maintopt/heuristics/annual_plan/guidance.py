"""Tries to fit just what the relaxation has chosen: its teams, and each job at its cost there. If all fit, that is optimal.

The other steps seldom get there, since they would have to change teams and exchange many jobs at once. Here the jobs
count by their hours, not by their penalties, since it is only a matter of packing them.
"""

import numpy as np

from maintopt.heuristics.annual_plan.context import SearchContext
from maintopt.heuristics.annual_plan.local_runs import LocalRuns
from maintopt.heuristics.annual_plan.moves.costs import substituted
from maintopt.heuristics.annual_plan.moves.slot_data import SlotData, SlotJobs
from maintopt.heuristics.annual_plan.state import Plan, SearchState
from maintopt.instances.annual_plan.advice import Advice
from maintopt.instances.array_types import IntArray

MOST_DISPUTED_JOBS = 100  # with more, the relaxation is too far from any plan
ATTEMPTS_FOR_ONE_WITHOUT_WINDOWS = 3
# Each stage of an attempt ends after so many rounds with no gain.
IDLE_ROUNDS_OF_PACKING = 8
IDLE_ROUNDS_AT_TRUE_COSTS = 3


def _disputed_jobs(state: SearchState, advice: Advice, plan: Plan) -> IntArray:
    """The costly jobs that cost less in the relaxation."""
    costly = state.costly_jobs(plan)
    return costly[plan.job_cost[costly] > advice.job_cost[costly]]


def _in_advised_windows(state: SearchState, advice: Advice) -> SlotJobs:
    jobs = state.slot_data.jobs
    earliest = jobs.earliest.copy()
    latest = jobs.latest.copy()
    for job, hours in advice.windows.items():
        first, last = state.slots.from_ticks(state.data.axis.ticks(hours))
        if min(last, latest[job]) - max(first, earliest[job]) >= jobs.duration[job]:
            earliest[job] = max(first, earliest[job])
            latest[job] = min(last, latest[job])
    return jobs._replace(earliest=earliest, latest=latest)


def _packing_problem(state: SearchState, advice: Advice, jobs: SlotJobs) -> SlotData:
    """A job costs its hours if it costs more than in the relaxation, and otherwise nothing."""
    is_wanted = advice.is_done & (state.cost_lower_bound < state.data.jobs.penalty)
    hours = np.where(is_wanted, (jobs.duration + 0.5) * state.data.crew_size, 0.0)
    steps = state.slots.end_costs
    step_job = steps.jobs()
    is_too_late = steps.paid_so_far() > np.maximum(advice.job_cost, state.cost_lower_bound)[step_job]
    costs = substituted(state.slot_data.costs, jobs.latest, hours, np.where(is_too_late, hours[step_job], 0.0))
    return state.slot_data._replace(jobs=jobs, costs=costs)


class _Attempt:
    """It begins from the best plan, and keeps a plan of its own, with the advised teams.

    First it packs the advised jobs. If they do not all fit, it goes on at true costs, so that others may take their place.
    """

    def __init__(self, search: SearchContext, advice: Advice, *, keeps_to_windows: bool) -> None:
        state = search.state
        self.advice = advice
        self._search = search
        self._teams = state.teams_by_pool(advice.is_team_used)
        jobs = _in_advised_windows(state, advice) if keeps_to_windows else state.slot_data.jobs
        problem = _packing_problem(state, advice, jobs)
        self._runs = LocalRuns(search, problem)
        self._is_packing = True
        self._idle_rounds = 0
        self.is_over = False

        best = search.best
        is_outside = (best.placement.start < jobs.earliest) | (best.end > jobs.latest)
        state.restore(best)
        state.limit_teams(self._teams, leave_out=~advice.is_done | is_outside)
        state.fill(advice.is_done, slot_data=problem)
        self._plan = state.snapshot()

    def _jobs_to_work_on(self) -> IntArray:
        state = self._search.state
        return _disputed_jobs(state, self.advice, self._plan) if self._is_packing else state.costly_jobs(self._plan)

    def _shortfall(self) -> float:
        """What a round should lower."""
        return len(self._jobs_to_work_on()) if self._is_packing else self._plan.cost

    def go_on(self, length: float) -> None:
        search = self._search
        state = search.state
        state.restore(self._plan)
        state.solution.capacity[:] = state.with_free_teams(self._teams)
        for num_moves in search.rounds(length):
            jobs = self._jobs_to_work_on()
            if not len(jobs) or (not self._is_packing and self._idle_rounds >= IDLE_ROUNDS_AT_TRUE_COSTS):
                self.is_over = True
                break
            shortfall = self._shortfall()
            self._runs.round(jobs, np.ones(state.data.num_jobs), num_moves)
            self._plan = state.snapshot()
            self._idle_rounds = 0 if self._shortfall() < shortfall else self._idle_rounds + 1
            if self._is_packing and self._idle_rounds >= IDLE_ROUNDS_OF_PACKING:
                self._is_packing = False
                self._idle_rounds = 0
                self._runs = LocalRuns(search)
        state.fill()
        search.keep(state.snapshot())


class Guidance:
    def __init__(self, search: SearchContext) -> None:
        self._search = search
        self._attempt: _Attempt | None = None
        self._num_attempts = 0  # with the present advice

    def _applies(self, advice: Advice) -> bool:
        state = self._search.state
        if not advice.is_whole or state.previous.is_placed.any():  # it would move an earlier plan's jobs for nothing
            return False
        return len(_disputed_jobs(state, advice, self._search.best)) <= MOST_DISPUTED_JOBS

    def follow(self, length: float) -> None:
        """The advised windows make a machine easy to pack, but may suit no team. So some attempts do without them."""
        advice = self._search.advice()
        if advice is None or not self._applies(advice):
            return
        if self._attempt is None or self._attempt.advice is not advice:
            self._num_attempts = 0
        if self._attempt is None or self._num_attempts == 0 or self._attempt.is_over:
            self._attempt = _Attempt(
                self._search, advice, keeps_to_windows=(self._num_attempts + 1) % ATTEMPTS_FOR_ONE_WITHOUT_WINDOWS != 0
            )
            self._num_attempts += 1
        self._attempt.go_on(length)

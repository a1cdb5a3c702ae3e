"""Tries to fit just what the relaxation has chosen: its teams, and each job at its cost there. If all fit, that is optimal.

The other steps seldom get there, since they would have to change teams and exchange many jobs at once. Here the jobs
count by their hours, not by their penalties, since it is only a matter of packing them.
"""

import numpy as np

from maintopt.heuristics.annual_plan.context import SearchContext
from maintopt.heuristics.annual_plan.local_runs import MOVES_IN_A_ROUND, LocalRuns
from maintopt.heuristics.annual_plan.moves.costs import substituted
from maintopt.heuristics.annual_plan.state import Plan
from maintopt.instances.annual_plan.advice import Advice
from maintopt.instances.array_types import IntArray

MOST_DISPUTED_JOBS = 100  # with more, the relaxation is too far from any plan
FAILURES_BEFORE_A_RESTART = 20  # rounds that place no further job


class Guidance:
    """It goes on from where it stopped, for as long as the advice is the same."""

    def __init__(self, search: SearchContext) -> None:
        self._search = search
        self._advice: Advice | None = None
        self._plan: Plan | None = None
        self._runs: LocalRuns | None = None
        self._idle_rounds = 0

    def _applies(self, advice: Advice) -> bool:
        search = self._search
        has_previous_plan = search.state.previous.is_placed.any()  # this step would move its jobs for nothing
        return (
            advice.is_whole and not has_previous_plan and len(self._disputed(advice, search.best)) <= MOST_DISPUTED_JOBS
        )

    def _disputed(self, advice: Advice, plan: Plan) -> IntArray:
        """The costly jobs that cost less in the relaxation."""
        costly = self._search.state.costly_jobs(plan)
        return costly[plan.job_cost[costly] > advice.job_cost[costly]]

    def _advised_teams(self, advice: Advice) -> IntArray:
        return np.array([advice.is_team_used[pool.teams].sum() for pool in self._search.state.slots.pools], np.int64)

    def _begin(self, advice: Advice) -> None:
        state = self._search.state
        slots = state.slots
        acceptable = np.maximum(advice.job_cost, state.cost_lower_bound)
        is_wanted = advice.is_done & (state.cost_lower_bound < slots.jobs.penalty)
        hours = np.where(is_wanted, (slots.jobs.duration + 0.5) * state.data.crew_size, 0.0)
        steps = slots.end_costs
        step_job = steps.jobs()
        is_too_late = steps.paid_so_far() > acceptable[step_job]
        costs = substituted(state.slot_data.costs, slots, hours, np.where(is_too_late, hours[step_job], 0.0))
        self._advice = advice
        self._runs = LocalRuns(self._search, state.slot_data._replace(costs=costs))
        self._idle_rounds = 0

        state.restore(self._search.best)
        state.limit_teams(self._advised_teams(advice), leave_out=~advice.is_done)
        state.fill(advice.is_done)
        self._plan = state.snapshot()

    def follow(self, length: float) -> None:
        search = self._search
        state = search.state
        advice = search.advice()
        if advice is None or not self._applies(advice):
            return
        if advice is not self._advice or self._idle_rounds >= FAILURES_BEFORE_A_RESTART:
            self._begin(advice)
        assert self._plan is not None and self._runs is not None
        state.restore(self._plan)
        state.solution.capacity[:] = state.with_free_teams(self._advised_teams(advice))
        until = search.num_moves + min(length, search.moves_left())
        disputed = self._disputed(advice, self._plan)
        while len(disputed) and search.num_moves < until and not search.halt[0] and search.advice() is advice:
            self._runs.round(
                disputed, np.ones(state.data.num_jobs), int(max(1, min(MOVES_IN_A_ROUND, until - search.num_moves)))
            )
            self._plan = state.snapshot()
            still_disputed = self._disputed(advice, self._plan)
            self._idle_rounds = self._idle_rounds + 1 if len(still_disputed) >= len(disputed) else 0
            disputed = still_disputed
        if not len(disputed):
            self._idle_rounds = FAILURES_BEFORE_A_RESTART
        state.fill()
        search.keep(state.snapshot())

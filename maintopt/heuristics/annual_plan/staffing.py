"""Tries the best plan with other teams: one fewer, one more, or one in exchange for an unlike one.

The jobs that a trial displaces are put back greedily, and then get local annealing runs. It is given up as soon as those
that stay out cost more than the team.
"""

from typing import NamedTuple

import numpy as np

from maintopt.heuristics.annual_plan.context import SearchContext
from maintopt.heuristics.annual_plan.local_runs import MOVES_FOR_A_CALL, LocalRuns
from maintopt.heuristics.annual_plan.state import Plan
from maintopt.instances.annual_plan.placement import LEFT_OUT
from maintopt.instances.array_types import BoolArray, FloatArray, IntArray

NO_POOL = -1
CHANCE_OF_AN_EXCHANGE = 0.25
MOVES_FOR_A_TRIAL = 50  # what its bookkeeping counts for, besides one for each so many jobs
JOBS_FOR_A_MOVE = 300
PATIENCE_FACTOR = 3  # a trial is lost with one job, so each gets more patience than in other runs
MOST_RUNS_FOR_A_NEW_TEAM = 5
# How the odds of a trial change.
ODDS_OF_CLOSING = 2.0
ODDS_OF_CLOSING_THE_LAST = 0.3  # team of its pool
ODDS_OF_CLOSING_A_PREVIOUS_TEAM = 0.01  # all its jobs would move, so a new team should go first
ODDS_OF_OPENING = 0.5
ODDS_IF_ADVISED = 10.0
ODDS_IF_NOT_ADVISED = 0.05


class Trial(NamedTuple):
    closes: int  # a pool, or NO_POOL
    opens: int


class Staffing:
    def __init__(self, search: SearchContext, runs: LocalRuns) -> None:
        self._search = search
        self._runs = runs
        self._slots = search.state.slots
        self._closing_failures = np.zeros(len(self._slots.pools), np.int64)
        self._opening_failures = np.zeros(len(self._slots.pools), np.int64)
        self._has_skill = np.zeros((len(self._slots.pools), search.state.data.num_skills), bool)
        for number, pool in enumerate(self._slots.pools):
            self._has_skill[number, list(pool.skills)] = True
        # Like teams are one kind, even where each is a pool of its own.
        kind_of_team = {team: kind for kind, pool in enumerate(search.state.data.pools) for team in pool.teams}
        self._kind = np.array([kind_of_team[pool.teams[0]] for pool in self._slots.pools], np.int64)
        previous = search.state.previous
        previous_seats = previous.crew[np.repeat(previous.is_placed, search.state.data.crew_size)]
        self._was_used = np.isin(np.arange(len(self._slots.pools)), previous_seats)

    def improve_best(self, length: float) -> None:
        """Trials of `length` moves in all. Those that succeed are not counted."""
        search = self._search
        if not self._slots.pool_cost.any():
            return
        search.state.restore(search.best)
        while length > 0 and search.moves_left() > 0:
            trial = self._draw_trial(search.best)
            if trial is None:
                return
            first_move = search.num_moves
            failures = self._opening_failures if trial.closes == NO_POOL else self._closing_failures
            pool = trial.opens if trial.closes == NO_POOL else trial.closes
            if self._try(trial, int(failures[pool])):
                failures[pool] = 0
            else:
                failures[pool] += 1
                length -= search.num_moves - first_move

    def _surplus(self, plan: Plan) -> IntArray | None:
        """For each pool, how many more teams of its kind the plan uses than the bound advises."""
        advice = self._search.advice()
        if advice is None:
            return None
        advised = self._search.state.teams_by_pool(advice.is_team_used)
        return np.bincount(self._kind, plan.teams_used - advised).astype(np.int64)[self._kind]

    def _odds_by_load(self, plan: Plan) -> FloatArray:
        """Of like teams that are pools of their own, the one with least to do is the easiest to do without."""
        load = 1.0 + plan.peak_slots
        lightest = np.full(len(load), np.inf)
        np.minimum.at(lightest, self._kind, np.where(plan.teams_used > 0, load, np.inf))
        return (np.minimum(lightest[self._kind], load) / load) ** 2

    def _draw_trial(self, plan: Plan) -> Trial | None:
        state = self._search.state
        slots = self._slots
        can_close = (slots.pool_cost > 0) & (plan.teams_used > 0)
        can_open = (slots.pool_cost > 0) & (plan.teams_used < slots.pool_size)
        excess_of_skill = np.bincount(slots.jobs.skill, plan.job_cost - state.cost_lower_bound, state.data.num_skills)
        may_pay = self._has_skill @ excess_of_skill > slots.pool_cost

        closing = np.where(can_close, np.where(plan.teams_used > 1, ODDS_OF_CLOSING, ODDS_OF_CLOSING_THE_LAST), 0.0)
        closing *= self._odds_by_load(plan) * np.where(self._was_used, ODDS_OF_CLOSING_A_PREVIOUS_TEAM, 1.0)
        opening = np.where(can_open, ODDS_OF_OPENING, 0.0)
        surplus = self._surplus(plan)
        if surplus is not None:
            closing *= np.where(surplus > 0, ODDS_IF_ADVISED, ODDS_IF_NOT_ADVISED)
            opening *= np.where(surplus < 0, ODDS_IF_ADVISED, ODDS_IF_NOT_ADVISED)
        odds = np.concatenate(
            [closing / (1 + self._closing_failures), np.where(may_pay, opening, 0) / (1 + self._opening_failures)]
        )
        if not odds.any():
            return None
        is_opening, pool = divmod(self._draw(odds), len(slots.pools))
        if is_opening:
            return Trial(closes=NO_POOL, opens=pool)
        shares_a_skill = self._has_skill[:, self._has_skill[pool]].any(axis=1)
        partners = np.where(shares_a_skill & (self._kind != self._kind[pool]), opening, 0.0)
        is_advised = surplus is not None and surplus[pool] > 0 and (surplus[partners > 0] < 0).any()
        if partners.any() and state.rng.random() < (1 - CHANCE_OF_AN_EXCHANGE if is_advised else CHANCE_OF_AN_EXCHANGE):
            return Trial(closes=pool, opens=self._draw(partners))
        return Trial(closes=pool, opens=NO_POOL)

    def _draw(self, odds: FloatArray) -> int:
        return int(self._search.state.rng.choice(len(odds), p=odds / odds.sum()))

    def _try(self, trial: Trial, failures: int) -> bool:
        """True if it gives a better plan. In any case the solution ends on the best."""
        search = self._search
        state = search.state
        before = search.best
        teams = before.teams_used.copy()
        is_concerned = np.zeros(state.data.num_jobs, bool)
        if trial.closes != NO_POOL:
            teams[trial.closes] -= 1
        if trial.opens != NO_POOL:
            has_its_skill = self._has_skill[trial.opens, self._slots.jobs.skill]
            is_concerned = has_its_skill & (before.job_cost > state.cost_lower_bound)
            # A crew may need several new teams at once.
            added = state.rng.choice(state.data.crew_size[is_concerned]) if is_concerned.any() else 1
            teams[trial.opens] = min(teams[trial.opens] + added, self._slots.pool_size[trial.opens])
        state.limit_teams(teams)
        is_displaced = before.placement.is_placed & (state.solution.positions.start == LEFT_OUT)
        state.fill(is_displaced)
        if is_concerned.any():
            state.fill(is_concerned)
        search.num_moves += MOVES_FOR_A_TRIAL + state.data.num_jobs // JOBS_FOR_A_MOVE + int(is_displaced.sum())

        plan = state.snapshot()
        saving = float((before.teams_used - teams) @ self._slots.pool_cost)
        pays_already = trial.opens == NO_POOL and plan.rank() < before.rank()
        if not pays_already and self._repair(plan, before, is_concerned, saving, failures):
            plan = state.snapshot()
        is_better = search.keep(plan)
        state.restore(search.best)
        return is_better

    def _repair(self, plan: Plan, before: Plan, is_concerned: BoolArray, saving: float, failures: int) -> bool:
        """Give runs to the jobs that have got worse, and to a few that a new team could do. True if there were any."""
        search = self._search
        state = search.state
        worker = search.workers.alone()
        costly = state.costly_jobs(plan)
        worker.run_state.costly.assign(costly)
        rise = plan.job_cost - before.job_cost
        hopeful = state.rng.permutation(costly[is_concerned[costly]])[:MOST_RUNS_FOR_A_NEW_TEAM]
        worse = state.rng.permutation(costly[rise[costly] > 0])
        # What the trial gains if all the jobs that have yet to get their run come back.
        prospect = saving - float(rise[rise < 0].sum())
        for job in [*hopeful.tolist(), *worse.tolist()]:
            if search.moves_left() <= 0:
                break
            patience = PATIENCE_FACTOR * self._runs.draw_patience(worker, failures)
            result = self._runs.run_once(worker, job, patience)
            search.num_moves += result.num_moves + MOVES_FOR_A_CALL
            prospect += result.gain - max(rise[job], 0)
            if rise[job] > 0 and prospect < 0:
                break
        return len(hopeful) + len(worse) > 0

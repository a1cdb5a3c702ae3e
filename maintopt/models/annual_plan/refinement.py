"""Tightens the relaxation until it meets the best plan: cuts on periods, the preemptive model, then exact parts."""

import itertools
import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from maintopt.instances.annual_plan.arrays import Hint, Ticks
from maintopt.models import backend
from maintopt.models.annual_plan.exact_part import MOST_STEPS, ExactPart, neighbourhood
from maintopt.models.annual_plan.interval_cuts import Cut, Separator
from maintopt.models.annual_plan.relaxation import Relaxation, spread_size
from maintopt.models.annual_plan.shift_bins import ShiftBins
from maintopt.models.annual_plan.unbroken import keep_unbroken
from maintopt.models.conditioning import cost_unit
from maintopt.models.parts import PartSolver
from maintopt.models.program import Outcome, Program
from maintopt.runtime.run import Run

MOST_SPREAD_VARIABLES = 400_000
MOST_EXACT_JOBS = 400
MOST_UNBROKEN_JOBS = 400
FIRST_PART_JOBS = 8
IN_SHIFTS = "whole jobs in shifts"


class _Refinement:
    def __init__(self, ticks: Ticks, run: Run) -> None:
        self.ticks, self.run, self.separator = ticks, run, Separator(ticks)
        self.unit = cost_unit(np.concatenate([ticks.penalty[ticks.placeable], [pool.cost for pool in ticks.pools]]))
        self.coarse = ticks.coarsened(MOST_STEPS)
        self.parts = PartSolver(self.unit)
        self.cuts: list[Cut] = []
        self.accepted, self.opened = np.zeros(len(ticks.penalty)), np.zeros(len(ticks.pools))
        self.looked_at: set[tuple[int, ...]] = set()

    def new_cuts(self, accepted: np.ndarray, opened: np.ndarray) -> list[Cut]:
        """A solution may break a cut of its own model by the solver's tolerance. To add that again would never end."""
        known = {cut.key() for cut in self.cuts}
        return [cut for cut in self.separator.violated(accepted, opened) if cut.key() not in known]

    def settle(self, run: Run, method: str, spread: Sequence[int] = (), unbroken: Sequence[list[int]] = ()) -> None:
        """Solve the relaxation and add the cuts that its solution breaks, first as an LP and then whole, until none is.

        The jobs in `spread` get the preemptive model. Each list in `unbroken` has a machine's jobs, and is modelled exactly.
        """
        ledger, fixed = run.ledger, self.ticks.fixed_cost
        while not run.over():
            relaxation = Relaxation(self.ticks, self.cuts, itertools.chain(spread, *unbroken))
            for jobs in unbroken:
                keep_unbroken(self.coarse, relaxation.builder, jobs, relaxation.dropped)
            relaxation.spread_hours(list(spread))
            program = relaxation.builder.program()
            outcome = backend.solve_relaxed(program, run)
            if outcome.solution is None or not outcome.finished:
                return
            ledger.raise_bound(fixed + self.parts.rounded(outcome.bound - fixed), f"{method} (LP)")
            accepted, opened = relaxation.read(outcome.solution)
            cuts = self.new_cuts(accepted, opened)
            if not cuts:
                self.advise(accepted, np.ceil(opened - 1e-6))
                outcome = self.parts.solve(program, run, outcome, run.bound_listener(method))
                assert outcome.solution is not None
                self.advise(*relaxation.read(outcome.solution))
                if not (cuts := self.new_cuts(self.accepted, self.opened)):
                    self.advise(self.accepted, self.opened, fits_machines=outcome.finished and bool(unbroken))
                    return
            self.cuts += cuts

    def advise(self, accepted: np.ndarray, opened: np.ndarray, *, fits_machines: bool = False) -> None:
        self.accepted, self.opened = accepted.round(), opened.round()
        self.run.ledger.advise(Hint(self.accepted > 0, self.opened, fits_machines))

    def spread(self, run: Run, level: float) -> None:
        """The preemptive model, on the jobs of periods loaded to `level`: elsewhere it is unlikely to bind."""
        jobs = np.flatnonzero(self.separator.crowded(self.accepted, self.opened, level))
        if len(jobs) and spread_size(self.ticks, jobs) <= MOST_SPREAD_VARIABLES:
            self.settle(run, "preemptive relaxation with whole-job cuts", jobs.tolist())

    def _solve_shifts_relaxed(self, relaxation: Relaxation, program: Program, run: Run) -> Outcome | None:
        lp, fixed = backend.solve_relaxed(program, run), self.ticks.fixed_cost
        if lp.solution is None or not lp.finished:
            return None
        run.ledger.raise_bound(fixed + self.parts.rounded(lp.bound - fixed), f"{IN_SHIFTS} (LP)")
        accepted, opened = relaxation.read(lp.solution)
        self.advise(accepted, np.ceil(opened - 1e-6))
        return lp

    def fill_shifts(self, bins: ShiftBins, run: Run) -> None:
        """Put whole jobs into shifts. The LP is several times quicker with every team open for free, so that comes first."""
        ways = bins.ways()
        relaxation = Relaxation(self.ticks, [], ways)
        bins.add_to(relaxation.builder, ways, relaxation.dropped, relaxation.opened)
        program = relaxation.builder.program()
        cost, lower = program.cost.copy(), program.lower.copy()
        cost[relaxation.opened], lower[relaxation.opened] = 0, program.upper[relaxation.opened]
        self._solve_shifts_relaxed(relaxation, replace(program, cost=cost, lower=lower), run)
        if (lp := self._solve_shifts_relaxed(relaxation, program, run)) is not None:
            solution = self.parts.solve(program, run, lp, run.bound_listener(IN_SHIFTS)).solution
            assert solution is not None
            self.advise(*relaxation.read(solution))

    def keep_jobs_unbroken(self, run: Run) -> None:
        """Model exactly each machine on which the best plan, or the relaxation, leaves out a job."""
        ticks, schedule = self.ticks, run.ledger.best()[1]
        team, real = ticks.placement(schedule.jobs if schedule else ())[0], ticks.placeable & (self.coarse.duration > 0)
        unbroken = []
        for machine in np.unique(ticks.machine[real & ((team < 0) | (self.accepted == 0))]).tolist():
            jobs = np.flatnonzero(real & (ticks.machine == machine))
            if 1 < len(jobs) <= MOST_UNBROKEN_JOBS:
                unbroken.append(jobs.tolist())
        if unbroken:
            self.settle(run, "relaxation with exact machines and whole-job cuts", unbroken=unbroken)

    def disputed(self) -> list[int]:
        """Jobs that the relaxation accepts and the best plan outsources, or does with a team over the quota."""
        ticks, schedule = self.ticks, self.run.ledger.best()[1]
        team = ticks.placement(schedule.jobs if schedule else ())[0]
        load = np.bincount(team[team >= 0], minlength=len(ticks.pool))
        surplus = [
            k
            for pool, quota in zip(ticks.pools, self.opened, strict=True)
            for k in sorted(pool.teams, key=lambda k: -load[k])[int(quota) :]
        ]
        jobs = np.flatnonzero((self.accepted > 0) & ((team < 0) | np.isin(team, surplus)) & (ticks.duration > 0))
        slack = (ticks.latest - ticks.earliest)[jobs] / ticks.duration[jobs]
        return jobs[np.lexsort((slack, team[jobs] >= 0))].tolist()

    def look_closer(self, run: Run, size: int, *, with_teams: bool) -> bool:
        """Solve the surroundings of each disputed job exactly. True if that gave a cut."""
        covered: set[int] = set()
        found = []
        for seed in self.disputed():
            if run.over():
                break
            if seed in covered:
                continue
            jobs = neighbourhood(self.ticks, seed, size, with_teams=with_teams)
            covered.update(jobs)
            part = ExactPart(self.coarse, jobs, self.opened, self.cuts)
            if (key := (*jobs, -1, *self.opened[part.pools].astype(int))) in self.looked_at:
                continue
            self.looked_at.add(key)
            outcome = backend.solve(part.builder.program(), run.within(size / 8), gap=max(0.99 * self.unit, 1e-7))
            least = self.parts.rounded(outcome.confirmed) if self.unit else outcome.confirmed - 1e-7
            if math.inf > least > self.ticks.penalty[jobs] @ (1 - self.accepted[jobs]) + 1e-5:
                found.append(part.cut(least))
        self.cuts += found
        return bool(found)

    def cut_by_parts(self, run: Run, size: int, *, with_teams: bool) -> None:
        while self.look_closer(run.within(run.left() / 2), size, with_teams=with_teams):
            self.settle(run, "preemptive relaxation with cuts from exact parts")

    def solve_whole(self, run: Run) -> None:
        ticks, exact, method = self.ticks, Ticks(self.ticks.instance), "exact model with whole-job cuts"
        part = ExactPart(self.coarse, np.flatnonzero(ticks.placeable).tolist(), np.zeros(len(ticks.pools)), self.cuts)

        def on_bound(bound: float, is_confirmed: bool) -> None:
            run.ledger.raise_bound(ticks.fixed_cost + self.parts.rounded(bound), method, is_confirmed)

        def on_solution(solution: np.ndarray) -> None:
            run.submit(part.schedule(solution, exact))

        outcome = backend.solve(part.builder.program(), run, None, max(0.99 * self.unit, 1e-7), on_bound, on_solution)
        if outcome.solution is not None:
            on_solution(outcome.solution)


def refine(ticks: Ticks, run: Run) -> None:
    state, placeable = _Refinement(ticks, run), int(ticks.placeable.sum())
    if (bins := ShiftBins(ticks)).are_tight():
        state.fill_shifts(bins, run.within(run.left() * (0.5 if placeable <= MOST_EXACT_JOBS else 0.95)))
    state.settle(run, "preemptive relaxation on periods, with whole-job cuts")
    size = FIRST_PART_JOBS
    while size < min(placeable, 100) and not run.over():
        state.cut_by_parts(run, 2 * size, with_teams=False)  # a machine alone is far easier to solve
        if size == FIRST_PART_JOBS:
            state.keep_jobs_unbroken(run.within(run.left() / 4))
        state.cut_by_parts(run, size, with_teams=True)
        if size == FIRST_PART_JOBS:
            state.spread(run.within(run.left() / 3), 0.7)
        size *= 2
    if placeable <= MOST_EXACT_JOBS:
        state.solve_whole(run)
    else:
        state.spread(run, 0.0)

"""The relaxation as it stands: the cuts found so far, its latest solution, and the loop that solves it."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property

import numpy as np

from maintopt.errors import SolverError
from maintopt.instances.annual_plan import Schedule
from maintopt.instances.annual_plan.advice import Advice, Prices
from maintopt.models import backend, highs
from maintopt.models.annual_plan.energetic import Separator
from maintopt.models.annual_plan.intervals import Intervals, intervals_of
from maintopt.models.annual_plan.master import NO_VARIABLE, Choices, Cut, Master, Selection
from maintopt.models.annual_plan.parts import MOST_TICKS_IN_A_WINDOW
from maintopt.models.annual_plan.preemptive import FINE_SLICES, HoursFlow
from maintopt.models.annual_plan.single_machine import SingleMachine, Window
from maintopt.models.attempts import BoundListener
from maintopt.models.conditioning import cost_unit
from maintopt.models.parts import PartSolver
from maintopt.models.program import Outcome, Program
from maintopt.runtime.run import Run

SECONDS_FOR_A_FIRST_PLAN = 0.5
SECONDS_TO_FIND_SPARE_HOURS = 5
NEARLY_FULL = 0.95  # of a period's room


class Relaxation:
    def __init__(self, choices: Choices, run: Run[Schedule]) -> None:
        data = choices.data
        self.choices = choices
        self.data = data
        self.cuts: list[Cut] = []
        self.selection = choices.everything()  # rounded
        self.prices: Prices | None = None
        self.flow_slices: int | None = None  # once set, every master has the preemptive rows of all jobs
        self._advised_cost = -math.inf  # of the last whole solution that the search was given
        self._has_advised_windows = False
        self._ledger = run.ledger
        penalties = data.jobs.penalty[choices.earliest.is_placeable]
        self.cost_unit = cost_unit(np.concatenate([penalties, data.end_costs.cost, data.teams.cost]))
        self._solver = PartSolver(self.cost_unit)

    @cached_property
    def intervals(self) -> Intervals:
        return intervals_of(self.choices)

    @cached_property
    def coarse_intervals(self) -> Intervals:
        """For the models that have times among their variables."""
        return self.intervals.coarsened(MOST_TICKS_IN_A_WINDOW)

    @cached_property
    def separator(self) -> Separator:
        return Separator(self.intervals)

    @property
    def gap(self) -> float:
        """A MILP that has come this near to its optimum has found it."""
        return max(0.99 * self.cost_unit, 1e-7)

    def rounded(self, cost: float) -> float:
        """Up to what a plan can cost beyond the fixed cost."""
        return self._solver.rounded(cost)

    def reporter(self, method: str) -> BoundListener:
        """Hands bounds to the ledger. One above the cost of every valid plan shows that there is none."""
        fixed_cost = self.choices.fixed_cost

        def report(bound: float, is_confirmed: bool) -> None:
            if not (self.data.is_required.any() and bound > self.data.highest_cost + 0.5):
                self._ledger.raise_bound(fixed_cost + self.rounded(bound - fixed_cost), method, is_confirmed)
            elif is_confirmed:
                self._ledger.refute("the jobs that pinned jobs wait for cannot all be done before them")

        return report

    def await_schedule(self, run: Run[Schedule]) -> bool:
        """A MILP's costs are clipped at the best plan's, so it waits for one. False if the run ends first.

        The search may never find room for the jobs that pinned jobs wait for, where a MILP can.
        """
        patient = run.within(SECONDS_FOR_A_FIRST_PLAN) if self.data.is_required.any() else run
        patient.await_schedule()
        return not run.over()

    def advise(self, selection: Selection, *, is_whole: bool = False, windows: Sequence[Window] = ()) -> None:
        """Round a solution and keep it. The search gets it too, unless it has a whole one of a tighter relaxation."""
        self.selection = selection.rounded()
        cost = self.choices.cost(selection)
        is_tighter = cost > self._advised_cost + 1e-6
        is_as_tight = is_whole and cost > self._advised_cost - 1e-6
        if not (is_tighter or (is_as_tight and (windows or not self._has_advised_windows))):
            return
        if is_whole:
            self._advised_cost = cost
            self._has_advised_windows = bool(windows)
        is_team_used = np.zeros(self.data.num_teams, bool)
        for pool, count in zip(self.data.pools, self.selection.teams_used, strict=True):
            is_team_used[pool.teams[: int(count)]] = True

        def hours(ticks: int) -> float:
            return float(self.data.axis.hours(ticks))

        advice = Advice(
            is_done=self.choices.modes.summed_by_job(self.selection.chosen) > 0,
            job_cost=self.choices.job_costs(self.selection),
            is_team_used=is_team_used,
            windows={each.job: (hours(each.earliest), hours(each.latest)) for each in windows},
            prices=self.prices,
            is_whole=is_whole,
        )
        self._ledger.advise(advice)

    def solve_lp(self, program: Program, run: Run[Schedule], method: str, **highs_options: str) -> Outcome | None:
        """Report its bound. None if it does not end."""
        lp = backend.solve_relaxed(program, run, **highs_options)
        if lp.solution is None or lp.duals is None:
            return None
        self.reporter(f"{method} (LP)")(lp.bound, True)
        return lp

    def solve_milp(self, program: Program, lp: Outcome, run: Run[Schedule], method: str) -> Outcome:
        """Report its bounds as they rise. The LP's solution stands in for what is not solved in time."""
        if not self.await_schedule(run):
            return lp._replace(finished=False)
        return self._solver.solve(program, run, lp, self.reporter(method))

    def new_cuts(self, selection: Selection) -> list[Cut]:
        """A solution may break a cut of its own model by the solver's tolerance. To add that again would never end."""
        known = {cut.key() for cut in self.cuts}
        return [cut for cut in self.separator.violated(selection) if cut.key() not in known]

    def solve_with_cuts(
        self, run: Run[Schedule], method: str, *, flow_jobs: Sequence[int] = (), machines: Sequence[list[int]] = ()
    ) -> None:
        """Solve the master and add the energetic cuts that its solution breaks, first as an LP and then whole.

        `flow_jobs` get the preemptive rows. Each list in `machines` has the modes of a machine that is modelled exactly.
        """
        if self.flow_slices is not None:
            flow_jobs = self.choices.jobs.tolist()
        detailed = [*flow_jobs, *(self.choices.modes.job[mode] for modes in machines for mode in modes)]
        while not run.over():
            master = Master(self.choices, self.cuts, detailed)
            HoursFlow(master, np.array(flow_jobs, np.int64), self.flow_slices or FINE_SLICES)
            exact_machines = [SingleMachine(master, self.coarse_intervals, modes) for modes in machines]
            program = master.builder.program()
            lp = self.solve_lp(program, run, method)
            if lp is None:
                return
            cuts = self.new_cuts(master.selection(lp))
            if not cuts:
                self.advise(master.selection(lp))
                milp = self.solve_milp(program, lp, run, method)
                cuts = self.new_cuts(master.selection(milp).rounded())
                windows = _windows(exact_machines, milp)
                self.advise(master.selection(milp), is_whole=milp.finished and not cuts, windows=windows)
                if not cuts:
                    if exact_machines and milp.finished:
                        self._advise_with_spare_hours(master, exact_machines, milp, run)
                    return
            self.cuts += cuts

    def _advise_with_spare_hours(
        self, master: Master, machines: list[SingleMachine], optimum: Outcome, run: Run[Schedule]
    ) -> None:
        """Of the master's optima, look for the one that gives least work to the teams that are nearly full.

        The search is the likelier to fit that. No bound comes of it, so one attempt of HiGHS will do.
        """
        is_crowded = self.separator.crowded(self.selection, NEARLY_FULL, only_teams=True)
        is_crowded &= master.chosen != NO_VARIABLE
        if not is_crowded.any() or run.over():
            return
        program = master.builder.program()
        paid = np.flatnonzero(program.cost)
        master.builder.row(zip(paid, program.cost[paid], strict=True), upper=optimum.objective - program.offset + 1e-6)
        work = self.intervals.duration * self.intervals.crew_size / self.intervals.scale
        hours = np.zeros(program.num_columns)
        hours[master.chosen[is_crowded]] = work[is_crowded]
        least_hours = replace(master.builder.program(), cost=hours, offset=0.0)
        with suppress(SolverError):
            found = highs.solve(least_hours, SECONDS_TO_FIND_SPARE_HOURS, start=optimum.solution)
            if found.solution is not None:
                self.advise(master.selection(found), is_whole=True, windows=_windows(machines, found))


def _windows(machines: list[SingleMachine], outcome: Outcome) -> list[Window]:
    assert outcome.solution is not None
    return [window for machine in machines for window in machine.windows(outcome.solution)]

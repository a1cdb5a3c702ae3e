"""The relaxation as it stands: the cuts found so far, its latest solution, and the loop that solves it."""

from collections.abc import Callable, Iterable
from functools import cached_property

import numpy as np

from maintopt.instances.annual_plan import Schedule
from maintopt.instances.annual_plan.advice import Advice, Prices
from maintopt.models import backend
from maintopt.models.annual_plan.energetic import Separator
from maintopt.models.annual_plan.intervals import Intervals, intervals_of
from maintopt.models.annual_plan.master import Choices, Cut, Master, Selection
from maintopt.models.annual_plan.parts import MOST_TICKS_IN_A_WINDOW
from maintopt.models.attempts import BoundListener
from maintopt.models.conditioning import cost_unit
from maintopt.models.parts import PartSolver
from maintopt.models.program import Outcome, Program
from maintopt.runtime.run import Run

SECONDS_FOR_A_FIRST_PLAN = 0.5


class Relaxation:
    def __init__(self, choices: Choices, run: Run[Schedule]) -> None:
        data = choices.data
        self.choices = choices
        self.data = data
        self.cuts: list[Cut] = []
        self.selection = choices.everything()  # rounded
        self.prices: Prices | None = None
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

    def advise(self, selection: Selection, *, is_whole: bool = False) -> None:
        """Round a solution, keep it, and pass it on to the search."""
        self.selection = Selection(chosen=selection.chosen.round(), teams_used=np.ceil(selection.teams_used - 1e-6))
        is_team_used = np.zeros(self.data.num_teams, bool)
        for pool, count in zip(self.data.pools, self.selection.teams_used, strict=True):
            is_team_used[pool.teams[: int(count)]] = True
        advice = Advice(
            is_done=self.choices.modes.summed_by_job(self.selection.chosen) > 0,
            job_cost=self.choices.job_costs(self.selection),
            is_team_used=is_team_used,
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
        self,
        run: Run[Schedule],
        method: str,
        detailed: Iterable[int] = (),
        extend: Callable[[Master], object] | None = None,
    ) -> None:
        """Solve the master and add the energetic cuts that its solution breaks, first as an LP and then whole.

        `extend` adds further rows to each master, for the jobs in `detailed`.
        """
        while not run.over():
            master = Master(self.choices, self.cuts, detailed)
            if extend is not None:
                extend(master)
            program = master.builder.program()
            lp = self.solve_lp(program, run, method)
            if lp is None:
                return
            cuts = self.new_cuts(master.selection(lp))
            if not cuts:
                self.advise(master.selection(lp))
                milp = self.solve_milp(program, lp, run, method)
                self.advise(master.selection(milp))
                cuts = self.new_cuts(self.selection)
                if not cuts:
                    self.advise(self.selection, is_whole=milp.finished)
                    return
            self.cuts += cuts

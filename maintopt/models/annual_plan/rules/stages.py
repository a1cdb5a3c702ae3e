"""The prover's stages that need a solver."""

import numpy as np

from maintopt.instances.annual_plan.rule_ticks import RuleTicks
from maintopt.instances.annual_plan.slots import Slots, choose_step
from maintopt.kernels.reach import Reach
from maintopt.kernels.retiming import retimed
from maintopt.models import backend
from maintopt.models.annual_plan.rules.hours import Hours
from maintopt.models.annual_plan.rules.starts import Starts, estimated_size
from maintopt.models.attempts import BoundListener
from maintopt.models.conditioning import cost_unit
from maintopt.models.parts import PartSolver
from maintopt.models.program import Array
from maintopt.runtime.run import Run

SLICES = (200, 1500)
MOST_FOR_SIMPLEX = 60_000
MOST_COEFFICIENTS = 4_000_000
MOST_SLOTS = 20_000
SLOTS_FOR_ODD_TIMES = 60
LARGEST_LAST_RESORT = 20_000
SECONDS_FOR_A_FIRST_PLAN = 0.5


class Stages:
    def __init__(self, ticks: RuleTicks, reach: Reach, run: Run) -> None:
        self.ticks, self.reach, self.run = ticks, reach, run
        self.unit = cost_unit(np.concatenate([ticks.penalty, ticks.late_penalty, ticks.cost, [ticks.sunk]]))
        self.parts = PartSolver(self.unit)

    def go_through(self) -> None:
        slots = self._slots()
        self._hours(self.run if slots is None else self.run.within(max(self.run.left() / 4, 1)))
        if slots is not None and self._await_schedule(self.run):
            self._starts(slots, self.run if slots.is_exact else self.run.within(self.run.left() / 3))
        if not self.run.over():
            self._last_resort()

    def _await_schedule(self, run: Run) -> bool:
        """The search may never find room for the jobs that pinned jobs wait for, where a MILP can."""
        patient = run.within(SECONDS_FOR_A_FIRST_PLAN) if self.ticks.required.any() else run
        patient.await_schedule()
        return not run.over()

    def _reporter(self, method: str) -> BoundListener:
        def report(bound: float, is_confirmed: bool) -> None:
            exceeds_every_plan = self.ticks.required.any() and bound > self.ticks.ceiling + 0.5
            if not exceeds_every_plan:
                self.run.ledger.raise_bound(self.parts.rounded(bound), method, is_confirmed)
            elif is_confirmed:
                self.run.ledger.refute("the jobs that pinned jobs wait for cannot all be done before them")

        return report

    def _hours(self, run: Run) -> None:
        """The simplex method can stall on a large plan, so a rough model comes first, and then an interior point."""
        for most_slices in SLICES:
            model = Hours(self.ticks, self.reach, most_slices)
            program = model.builder.program()
            is_large = len(program.cost) > MOST_FOR_SIMPLEX and most_slices != SLICES[0]
            options = {"solver": "ipm", "run_crossover": "off"} if is_large else {}
            lp = backend.solve_relaxed(program, self.run, **options)
            if lp.duals is None or lp.solution is None:
                return
            self._reporter("LP of the hours that teams and machines have")(lp.bound, True)
            run.ledger.advise(prices := model.prices(lp.duals))
            if len(model.cuts) <= most_slices / 2:
                break
        if not is_large and self._await_schedule(run):
            whole = self.parts.solve(program, run, lp, self._reporter("MILP of the hours that teams and machines have"))
            if whole.solution is not None:
                run.ledger.advise(prices._replace(job_costs=model.job_costs(whole.solution)))

    def _slots(self) -> Slots | None:
        """Slots that divide all times if the model is then small enough. For a small plan, else, rough ones."""
        for most in (MOST_SLOTS, SLOTS_FOR_ODD_TIMES):
            slots = Slots(self.ticks, choose_step(self.ticks, most, MOST_COEFFICIENTS), relaxed=True)
            is_fit = slots.is_exact or (most == SLOTS_FOR_ODD_TIMES and np.median(slots.duration) > 1)
            if is_fit and estimated_size(slots, self.reach) <= MOST_COEFFICIENTS:
                return slots
        return None

    def _starts(self, slots: Slots, run: Run) -> None:
        model, report = Starts(slots, self.reach), self._reporter("time-indexed MILP")

        exact = RuleTicks(self.ticks.instance)

        def on_solution(values: Array) -> None:
            if (placement := model.placement(values)) is not None:
                run.submit(retimed(exact, placement))

        gap = max(0.99 * self.unit, 1e-7)
        outcome = backend.solve(model.builder.program(), run, gap=gap, on_bound=report, on_solution=on_solution)
        if outcome.solution is not None:
            on_solution(outcome.solution)

    def _last_resort(self) -> None:
        """Continuous times, for a small plan whose times no slots divide."""
        from maintopt.models.annual_plan.rules.milp import RulesModel

        if RulesModel.size(self.ticks.instance) <= LARGEST_LAST_RESORT:
            RulesModel(self.ticks.instance, self.run.ledger.best()[1], bounding=True).prove(self.run)

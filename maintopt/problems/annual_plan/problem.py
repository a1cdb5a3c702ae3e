"""The annual plan's methods."""

from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING

from maintopt.errors import InputError
from maintopt.instances.annual_plan import AnnualPlan, Schedule
from maintopt.instances.annual_plan.generator import generate
from maintopt.problems import methods
from maintopt.problems.annual_plan import papers
from maintopt.problems.annual_plan.examples import four_jobs, plant
from maintopt.problems.annual_plan.parameters import (
    AnnualPlanShape,
    DurationRisk,
    IteratedSearch,
    Positioning,
    Robustness,
    SimulatedSearch,
)
from maintopt.problems.annual_plan.pins import eased
from maintopt.problems.annual_plan.preferences import apply_preferences, seconds_needed
from maintopt.problems.methods import common
from maintopt.problems.parameters import Parameters
from maintopt.problems.problem import Brief, DateOrHours, Method, Problem
from maintopt.runtime.run import Run
from maintopt.validation.annual_plan.checker import check, only_pins
from maintopt.validation.annual_plan.pins import pin_clashes
from maintopt.validation.sample import Simulation
from maintopt.validation.verdict import Verdict

if TYPE_CHECKING:
    from maintopt.formats.tables.layout import Layout
    from maintopt.formats.text import Rows
    from maintopt.models.formulation import Formulation
    from maintopt.reports.views import Views

SHARE_TO_PLAN_WITH_SLACK = 0.85  # of the time; the rest is for the bound


class AnnualPlanProblem(Problem[AnnualPlan, Schedule]):
    name = "annual-plan"
    instance = AnnualPlan
    schedule = Schedule
    shape = AnnualPlanShape
    template_params = {"start": "2027-01-04"}  # a Monday
    about = "a plant's year of work orders: teams, windows and outsourcing"
    default_jobs = 2000
    examples = {"four-jobs": four_jobs, "plant": plant}
    risk = DurationRisk
    text_header = 3

    @cached_property
    def methods(self) -> dict[str, Method[AnnualPlan, Schedule]]:
        return common(self) | {
            "auto": Method(methods.COMMON["auto"].about, self._auto, Robustness),
            "jpa": Method("the paper's positioning of the jobs, in the order given", papers.run_jpa, Positioning),
            "dispatch": Method("the best of the paper's 384 rules", papers.run_dispatch, Positioning),
            "ils": Method("the paper's iterated local search", papers.run_ils, IteratedSearch),
            "sim-ils": Method("the paper's simheuristic", papers.run_sim_ils, SimulatedSearch),
        }

    def check(self, instance: AnnualPlan, schedule: Schedule) -> Verdict:
        return check(instance, schedule)

    def search(self, instance: AnnualPlan, run: Run[Schedule]) -> None:
        from maintopt.heuristics.annual_plan.search import search

        search(instance, run)

    def plain_schedule(self, instance: AnnualPlan) -> Schedule:
        return only_pins(instance)

    def prove(self, instance: AnnualPlan, run: Run[Schedule]) -> None:
        from maintopt.models.annual_plan.prover import prove

        prove(instance, run)

    def formulation(self, instance: AnnualPlan) -> "type[Formulation[AnnualPlan, Schedule]]":
        """The paper's model wherever it has the instance's rules."""
        from maintopt.models.annual_plan.milp import PlantModel
        from maintopt.models.annual_plan.paper import PaperModel

        return PlantModel if instance.plant_rules() else PaperModel

    def generate(self, jobs: int, seed: int, shape: AnnualPlanShape) -> AnnualPlan:
        return generate(jobs, seed, shape)

    def layout(self) -> "Layout[AnnualPlan, Schedule]":
        from maintopt.formats.annual_plan.tables import LAYOUT

        return LAYOUT

    def views(self) -> "Views[AnnualPlan, Schedule]":
        from maintopt.reports.annual_plan.views import VIEWS

        return VIEWS

    def obstacle(self, instance: AnnualPlan) -> str | None:
        return pin_clashes(instance)

    def parse_text(self, rows: "Rows") -> AnnualPlan:
        from maintopt.formats.annual_plan.benchmark_text import parse

        return parse(rows)

    def simulate(
        self, instance: AnnualPlan, schedule: Schedule, planned: float, samples: int, seed: int, risk: DurationRisk
    ) -> Simulation:
        from maintopt.problems.annual_plan.risk import simulate

        return simulate(instance, schedule, planned, samples, seed, risk)

    def brief(
        self, instance: AnnualPlan, initial: Schedule | None, freeze_before: DateOrHours | None
    ) -> Brief[AnnualPlan]:
        from maintopt.problems.annual_plan.replan import freeze

        if freeze_before is None:
            return Brief(eased(instance))
        if initial is None:
            raise InputError("--freeze-before needs --initial")
        return freeze(eased(instance), initial, freeze_before)

    def perform(self, method: str, instance: AnnualPlan, run: Run[Schedule], parameters: Parameters) -> None:
        """An earlier plan need not be valid any more. Our own methods end with a planner's preferences."""
        chosen = self.method(method)
        if method not in methods.COMMON:
            papers.require_papers_rules(instance, f"the method {method}", "--method auto")
        if run.initial is not None:
            run.ledger.submit(run.initial)
        # Preferences would take the slack out of a plan, and blur what a paper's method or a bare model has found.
        if method in methods.COMMON and parameters == chosen.parameters():
            chosen.run(instance, run.within(run.left() - seconds_needed(instance, run)), parameters)
            apply_preferences(instance, run)
        else:
            chosen.run(instance, run, parameters)

    def _auto(self, instance: AnnualPlan, run: Run[Schedule], parameters: Robustness) -> None:
        if not parameters.deviation:
            return methods.auto(self, instance, run)
        from maintopt.problems.annual_plan.slack import plan_with_slack

        plan_with_slack(instance, run.within(SHARE_TO_PLAN_WITH_SLACK * run.left()), parameters.deviation)
        # The bound is that of the planned durations. It is not expected to meet a plan that pays for slack.
        bounding = run.within(methods.SECONDS_TO_BOUND_AFTERWARDS)
        return methods.prove(self, instance, replace(bounding, takes_schedules=False))

"""The flow shop: its parameters, example and methods."""

import itertools
from functools import cached_property
from typing import TYPE_CHECKING, Annotated, Literal

from pydantic import Field

from maintopt import limits
from maintopt.instances.flow_shop import FlowShop, Schedule, Stop
from maintopt.instances.flow_shop.case_study import earthmoving
from maintopt.instances.flow_shop.generator import generate
from maintopt.problems.methods import COMMON, common
from maintopt.problems.parameters import Count, Parameters, Share, Size, default
from maintopt.problems.problem import Method, Problem
from maintopt.runtime.run import Run
from maintopt.validation.flow_shop.checker import check, job_too_long
from maintopt.validation.sample import Simulation
from maintopt.validation.verdict import Verdict

if TYPE_CHECKING:
    from maintopt.formats.tables.layout import Layout
    from maintopt.models.flow_shop.paper import Model
    from maintopt.reports.views import Views

ROUNDING = 1e-12  # the share by which a plan may come out dearer after a stop is dropped, though its cost is the same


class FlowShopShape(Parameters):
    """The parameters of `generate`."""

    ddtf: Size = default(4, "due date tightness factor: due dates run from 240 to 240 × jobs / ddtf")
    mif: Size = default(50, "maintenance interval factor: the activities fall due every 4, 5, 6, … × mif hours")
    machines: Count = default(3, "how many machines")
    activities: Annotated[int, Field(ge=0, le=limits.ACTIVITIES)] = default(3, "how many kinds of maintenance")
    states: Annotated[int, Field(ge=1, le=limits.HEALTH_STATES)] = default(3, "how many states of health")
    scenarios: Count = default(30, "how many scenarios to draw")
    recipe: Literal["rounded", "paper"] = default(
        "rounded", "rounded: whole numbers, and combined activities save time; paper: its section 4.1 to the letter"
    )


class GeneticParameters(Parameters):
    """The parameters of `ga`, with the paper's values as defaults."""

    population: Annotated[int, Field(ge=2, le=10_000)] = default(200, "how many plans live at a time")
    crossover: Share = default(0.8, "children in a generation, as a share of the population")
    mutation: Share = default(0.8, "mutants in a generation, as a share of the population")
    mutation_rate: Share = default(0.03, "the share of a mutant's keys that are drawn anew")
    generations: Count = default(100, "the most generations")
    stall: Size = default(0.2, "stop after this share of the generations with no gain")


def _genetic_algorithm(instance: FlowShop, run: Run[Schedule], parameters: GeneticParameters) -> None:
    from maintopt.heuristics.flow_shop.paper import genetic_algorithm

    genetic_algorithm(instance, run, parameters)


def _drop_redundant_maintenance(instance: FlowShop, run: Run[Schedule]) -> None:
    """Replace the run's best schedule by one with less maintenance, if the checker finds that it costs no more."""
    objective, schedule = run.ledger.best()
    if schedule is None or not schedule.maintenance:
        return
    from maintopt.heuristics.flow_shop.redundant_stops import without_redundant_stops

    leaner = without_redundant_stops(instance, schedule)
    if leaner == schedule:
        return
    verdict = check(instance, leaner)
    if verdict.objective is not None and verdict.objective <= objective * (1 + ROUNDING):
        run.ledger.accept(leaner, verdict, force=True)


class FlowShopProblem(Problem[FlowShop, Schedule]):
    name = "flow-shop"
    instance = FlowShop
    schedule = Schedule
    shape = FlowShopShape
    about = "a flow shop with uncertain times, whose maintenance activities can be combined"
    default_jobs = 8
    examples = {"earthmoving": earthmoving}
    risk = Parameters

    @cached_property
    def methods(self) -> dict[str, Method[FlowShop, Schedule]]:
        ga = Method("the paper's genetic simheuristic", _genetic_algorithm, GeneticParameters)
        return common(self) | {"ga": ga}

    def check(self, instance: FlowShop, schedule: Schedule) -> Verdict:
        return check(instance, schedule)

    def search(self, instance: FlowShop, run: Run[Schedule]) -> None:
        from maintopt.heuristics.flow_shop.search import search

        search(instance, run)

    def perform(self, method: str, instance: FlowShop, run: Run[Schedule], parameters: Parameters) -> None:
        """Our own methods end by dropping the maintenance that gains nothing."""
        super().perform(method, instance, run, parameters)
        if method in COMMON and not run.ledger.stopped:
            _drop_redundant_maintenance(instance, run)

    def plain_schedule(self, instance: FlowShop) -> Schedule:
        """The jobs by due date. Before each but the first, a machine gets every activity that has an interval."""
        sequence = tuple(job.id for job in sorted(instance.jobs, key=lambda job: job.due))
        stops: list[Stop] = []
        for machine in instance.machines:
            needed = tuple(itertools.compress(instance.activities, machine.intervals))
            if needed:
                stops.extend(Stop(machine=machine.id, before=job, activities=needed) for job in sequence[1:])
        return Schedule(sequence=sequence, maintenance=tuple(stops))

    def prove(self, instance: FlowShop, run: Run[Schedule]) -> None:
        from maintopt.models.flow_shop.prover import prove

        prove(instance, run)

    def formulation(self, instance: FlowShop) -> "type[Model]":
        from maintopt.models.flow_shop.paper import Model

        return Model

    def generate(self, jobs: int, seed: int, shape: FlowShopShape) -> FlowShop:
        return generate(jobs, seed, shape)

    def layout(self) -> "Layout[FlowShop, Schedule]":
        from maintopt.formats.flow_shop import LAYOUT

        return LAYOUT

    def views(self) -> "Views[FlowShop, Schedule]":
        from maintopt.reports.flow_shop import VIEWS

        return VIEWS

    def obstacle(self, instance: FlowShop) -> str | None:
        return job_too_long(instance)

    def simulate(
        self, instance: FlowShop, schedule: Schedule, planned: float, samples: int, seed: int, risk: Parameters
    ) -> Simulation:
        from maintopt.validation.flow_shop.simulation import simulate

        return simulate(instance, schedule, planned, samples, seed)

"""The flow shop: its parameters, example and methods."""

import itertools
import random
from functools import cached_property
from typing import TYPE_CHECKING, Annotated, Any, Literal

from pydantic import Field

from maintopt import limits
from maintopt.instances.flow_shop import Distributions, FlowShop, Job, Machine, Schedule, Stop
from maintopt.instances.flow_shop.generator import combinations_of, generate, triangular
from maintopt.problems.methods import COMMON, common
from maintopt.problems.parameters import Count, Parameters, Share, Size, default
from maintopt.problems.problem import Method, Problem
from maintopt.runtime.run import Run
from maintopt.validation.flow_shop.checker import check, job_too_long
from maintopt.validation.sample import Simulation
from maintopt.validation.verdict import Verdict

if TYPE_CHECKING:
    from maintopt.formats.tables.layout import Layout
    from maintopt.models.flow_shop.milp import Model
    from maintopt.reports.views import Views

# Seif et al. (2019), Table 15: days of work for each machine (least, likeliest, most), due day, penalty a day.
_SITES = {
    "L1": (((20, 22, 25), (25, 28, 30), (5, 7, 9)), 90, 211),
    "L2": (((15, 20, 25), (20, 25, 30), (7, 10, 14)), 100, 118),
    "L3": (((10, 15, 20), (15, 20, 25), (3, 9, 14)), 80, 118),
    "L4": (((18, 23, 28), (15, 20, 25), (9, 11, 13)), 70, 346),
}
_HOURS_A_DAY = {"excavator": 8, "loader": 8, "truck": 16}
_SHIFT = 10  # hours in a day of the due dates and penalties


class FlowShopShape(Parameters):
    ddtf: Size = default(4, "due date tightness factor: due dates run from 240 to 240 × jobs / ddtf")
    mif: Size = default(50, "maintenance interval factor: the activities fall due every 4, 5, 6, … × mif hours")
    machines: Count = default(3, "how many machines")
    activities: Annotated[int, Field(ge=0, le=limits.ACTIVITIES)] = default(3, "how many kinds of maintenance")
    states: Annotated[int, Field(ge=1, le=limits.HEALTH_STATES)] = default(3, "how many states of health")
    scenarios: Count = default(30, "how many scenarios to draw")
    recipe: Literal["rounded", "paper"] = default(
        "rounded", "rounded: whole numbers, and combined activities save time; paper: its section 4.1 to the letter"
    )


class Evolution(Parameters):
    population: Annotated[int, Field(ge=2, le=10_000)] = default(200, "how many plans live at a time")
    crossover: Share = default(0.8, "children in a generation, as a share of the population")
    mutation: Share = default(0.8, "mutants in a generation, as a share of the population")
    mutation_rate: Share = default(0.03, "the share of a mutant's keys that are drawn anew")
    generations: Count = default(100, "the most generations")
    stall: Size = default(0.2, "stop after this share of the generations with no gain")


def earthmoving() -> FlowShop:
    """The paper does not publish its parts costs or draws, which come from its distributions, or its health factors."""
    rng, activities = random.Random(0), ("250h", "500h", "1000h")
    return FlowShop(
        name="earthmoving",
        labour_rate=25,
        health_factors=(1, 1.5, 2),
        activities=activities,
        combinations=combinations_of(activities),
        machines=tuple(
            Machine(
                id=name,
                intervals=(None if name == "truck" else 250, 500, 1000),
                parts_costs=tuple(round(200 + 100 * rng.random()) for _ in activities),
            )
            for name in _HOURS_A_DAY
        ),
        jobs=tuple(
            Job(id=name, due=_SHIFT * due, penalty=penalty / _SHIFT) for name, (_, due, penalty) in _SITES.items()
        ),
        distributions=Distributions(
            processing=tuple(
                tuple(triangular(*(hours * days for days in work[i])) for work, _, _ in _SITES.values())
                for i, hours in enumerate(_HOURS_A_DAY.values())
            ),
            maintenance=((triangular(1, 2, 5),) * len(activities),) * len(_HOURS_A_DAY),
        ),
    )


def _ga(instance: FlowShop, run: Run, parameters: Evolution) -> None:
    from maintopt.heuristics.flow_shop.ga import ga

    ga(instance, run, parameters)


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
    def methods(self) -> dict[str, Method[FlowShop, Any]]:
        return common(self) | {
            "ga": Method("the paper's genetic simheuristic", _ga, Evolution),
        }

    def check(self, instance: FlowShop, schedule: Schedule) -> Verdict:
        return check(instance, schedule)

    def search(self, instance: FlowShop, run: Run) -> None:
        from maintopt.heuristics.flow_shop.search import search

        search(instance, run)

    def perform(self, method: str, instance: FlowShop, run: Run, parameters: Parameters) -> None:
        """Our own methods end by dropping the maintenance that gains nothing."""
        super().perform(method, instance, run, parameters)
        if method not in COMMON or run.ledger.stopped:
            return
        objective, schedule = run.ledger.best()
        if schedule is not None and schedule.maintenance:
            from maintopt.heuristics.flow_shop.tidying import tidied

            if (tidy := tidied(instance, schedule)) != schedule:
                verdict = check(instance, tidy)
                if verdict.objective is not None and verdict.objective <= objective * (1 + 1e-12):
                    run.ledger.accept(tidy, verdict, force=True)

    def plain_schedule(self, instance: FlowShop) -> Schedule:
        """By due date, with every activity that has an interval before every job."""
        order = tuple(job.id for job in sorted(instance.jobs, key=lambda job: job.due))
        needed = {m.id: tuple(itertools.compress(instance.activities, m.intervals)) for m in instance.machines}
        places = itertools.product(needed, order[1:])
        stops = (Stop(machine=m, before=job, activities=needed[m]) for m, job in places if needed[m])
        return Schedule(sequence=order, maintenance=tuple(stops))

    def prove(self, instance: FlowShop, run: Run) -> None:
        from maintopt.models.flow_shop.prover import prove

        prove(instance, run)

    def formulation(self, instance: FlowShop) -> "type[Model]":
        from maintopt.models.flow_shop.milp import Model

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

"""The Weibull problem: its parameters, example and methods.

Each function imports what it runs, so that reading or checking a file does not wait for numba or Pyomo.
"""

from functools import cached_property
from typing import TYPE_CHECKING, Annotated

from pydantic import Field

from maintopt.instances.blocks import one_job_a_block
from maintopt.instances.weibull import Schedule, Weibull
from maintopt.instances.weibull.generator import generate
from maintopt.instances.weibull.plastics import plastics
from maintopt.problems.methods import common
from maintopt.problems.parameters import Cost, Count, Parameters, Size, default
from maintopt.problems.problem import Method, Problem
from maintopt.runtime.run import Run
from maintopt.validation.sample import Simulation
from maintopt.validation.verdict import Verdict
from maintopt.validation.weibull.checker import check

if TYPE_CHECKING:
    from maintopt.formats.tables.layout import Layout
    from maintopt.models.weibull.milp import Model
    from maintopt.reports.views import Views


class GeneratorParameters(Parameters):
    machines: Count | None = default(None, "how many machines; by default one for four jobs, from 2 to 50")
    min_shape: Annotated[float, Field(ge=0.05, le=15)] = default(1.6, "the least Weibull shape of a machine")
    max_shape: Annotated[float, Field(ge=0.05, le=15)] = default(3.0, "the greatest such shape")
    releases: Cost = default(0.4, "the latest release, as a share of a machine's mean load")


class ConstructiveParameters(Parameters):
    omega: Cost = default(0.5, "how long a machine may wait for a longer job's release; the paper's ω")


class CoolingParameters(Parameters):
    temperature: Size = default(1000, "the first temperature, which is also the number of changes in a step")
    cooling: Annotated[float, Field(gt=0, lt=1)] = default(0.95, "the factor on the temperature at each step")
    reanneal: Count = default(100, "warm up again after so many accepted steps")
    steps: Count = default(5000, "how many steps")


class ChsaParameters(CoolingParameters, ConstructiveParameters):
    """Those of both phases."""


def _constructive(instance: Weibull, run: Run[Schedule], parameters: ConstructiveParameters) -> None:
    from maintopt.heuristics.weibull.paper.constructive import constructive

    constructive(instance, run, parameters.omega)


def _chsa(instance: Weibull, run: Run[Schedule], parameters: ChsaParameters) -> None:
    from maintopt.heuristics.weibull.paper.annealing import chsa

    chsa(instance, run, parameters, parameters.omega)


def _sa(instance: Weibull, run: Run[Schedule], parameters: CoolingParameters) -> None:
    from maintopt.heuristics.weibull.paper.annealing import sa

    sa(instance, run, parameters)


def _fifo(instance: Weibull, run: Run[Schedule], _: Parameters) -> None:
    from maintopt.heuristics.weibull.paper.constructive import fifo

    fifo(instance, run)


def _periodic(instance: Weibull, run: Run[Schedule], _: Parameters) -> None:
    from maintopt.heuristics.weibull.paper.constructive import periodic

    periodic(instance, run)


def _release_lpt(instance: Weibull, run: Run[Schedule], _: Parameters) -> None:
    from maintopt.heuristics.weibull.paper.constructive import release_lpt

    release_lpt(instance, run)


def _first_free(instance: Weibull, run: Run[Schedule], parameters: ConstructiveParameters) -> None:
    from maintopt.heuristics.weibull.paper.constructive import first_free

    first_free(instance, run, parameters.omega)


class WeibullProblem(Problem[Weibull, Schedule]):
    name = "weibull"
    instance = Weibull
    schedule = Schedule
    shape = GeneratorParameters
    about = "parallel machines that fail more often as they age"
    default_jobs = 30
    examples = {"plastics": plastics}
    risk = Parameters

    @cached_property
    def methods(self) -> dict[str, Method[Weibull, Schedule]]:
        return common(self) | {
            "constructive": Method("the paper's modified LPT rule", _constructive, ConstructiveParameters),
            "chsa": Method("the paper's annealing, from constructive", _chsa, ChsaParameters),
            "sa": Method("the paper's annealing, from a random start", _sa, CoolingParameters),
            "fifo": Method("baseline: released jobs first, with no maintenance", _fifo, Parameters),
            "periodic": Method("baseline: fifo, maintained at the optimal intervals", _periodic, Parameters),
            "release-lpt": Method("baseline: the longest released job first", _release_lpt, Parameters),
            "first-free": Method(
                "baseline: constructive, on the first free machine", _first_free, ConstructiveParameters
            ),
        }

    def check(self, instance: Weibull, schedule: Schedule) -> Verdict:
        return check(instance, schedule)

    def search(self, instance: Weibull, run: Run[Schedule]) -> None:
        from maintopt.heuristics.weibull.search import search

        search(instance, run)

    def plain_schedule(self, instance: Weibull) -> Schedule:
        return one_job_a_block(instance, lambda _machine, job: instance.jobs[job].duration)

    def prove(self, instance: Weibull, run: Run[Schedule]) -> None:
        from maintopt.models.weibull.prover import prove

        prove(instance, run)

    def formulation(self, instance: Weibull) -> "type[Model]":
        from maintopt.models.weibull.milp import Model

        return Model

    def generate(self, jobs: int, seed: int, shape: GeneratorParameters) -> Weibull:
        return generate(jobs, seed, shape)

    def layout(self) -> "Layout[Weibull, Schedule]":
        from maintopt.formats.weibull import LAYOUT

        return LAYOUT

    def views(self) -> "Views[Weibull, Schedule]":
        from maintopt.reports.weibull import VIEWS

        return VIEWS

    def simulate(
        self, instance: Weibull, schedule: Schedule, planned: float, samples: int, seed: int, risk: Parameters
    ) -> Simulation:
        from maintopt.validation.weibull.simulation import simulate

        return simulate(instance, schedule, planned, samples, seed)

"""The Weibull problem: its parameters, example and methods."""

from functools import cached_property
from typing import TYPE_CHECKING, Annotated, Any

from pydantic import Field

from maintopt.instances.blocks import one_job_a_block
from maintopt.instances.weibull import Job, Machine, Schedule, Weibull
from maintopt.instances.weibull.generator import generate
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

# Diaz Cazanias et al. (2019), Table II: shape, scale, maintenance time, mean repair time, age.
_MACHINES = {
    "TTI-130-1": (2.06, 585.97, 33.45, 116.06, 88),
    "TTI-130-2": (2.20, 911.78, 33.45, 123.56, 96),
    "TTI-300": (1.87, 397.64, 33.45, 56.82, 105),
    "IJ-300": (2.03, 1318.53, 35.54, 67.29, 368),
    "EM-300": (5.67, 2002.27, 27.29, 20.19, 339),
    "EM-480": (1.63, 952.41, 27.29, 33.89, 365),
    "JM-650": (2.59, 1454.74, 27.29, 89.35, 407),
}
# Table I: production time @ release, in hours.
_JOBS = """
360.60@0 145.01@0 125.59@0 74.99@72 51.21@0 418.48@96 237.4@0 378.11@120 439.20@0 288.40@0 849.43@48 53.06@0
518.98@168 707.29@264 230.27@210 345.77@0 211.96@480 127.46@210 665.37@240 112.42@0 123.63@288 173.76@120 466.38@360
48.14@0 92.75@0 69.37@0 69.02@0 122.74@240 188.53@72
"""


class WeibullShape(Parameters):
    machines: Count | None = default(None, "how many machines; by default one for four jobs, from 2 to 50")
    min_shape: Annotated[float, Field(ge=0.05, le=15)] = default(1.6, "the least Weibull shape of a machine")
    max_shape: Annotated[float, Field(ge=0.05, le=15)] = default(3.0, "the greatest such shape")
    releases: Cost = default(0.4, "the latest release, as a share of a machine's mean load")


class Patience(Parameters):
    omega: Cost = default(0.5, "how long a machine may wait for a longer job's release; the paper's ω")


class Cooling(Parameters):
    temperature: Size = default(1000, "the first temperature, which is also the number of changes in a step")
    cooling: Annotated[float, Field(gt=0, lt=1)] = default(0.95, "the factor on the temperature at each step")
    reanneal: Count = default(100, "warm up again after so many accepted steps")
    steps: Count = default(5000, "how many steps")


class HybridCooling(Cooling, Patience):
    pass


def plastics() -> Weibull:
    machines = tuple(
        Machine(id=name, shape=shape, scale=scale, maintenance_time=maintenance, repair_time=repair, age=age)
        for name, (shape, scale, maintenance, repair, age) in _MACHINES.items()
    )
    times = (word.split("@") for word in _JOBS.split())
    jobs = tuple(Job(id=str(j), duration=float(hours), release=float(at)) for j, (hours, at) in enumerate(times, 1))
    return Weibull(name="plastics", machines=machines, jobs=jobs)


def _constructive(instance: Weibull, run: Run, parameters: Patience) -> None:
    from maintopt.heuristics.weibull.constructive import constructive

    constructive(instance, run, parameters.omega)


def _chsa(instance: Weibull, run: Run, parameters: HybridCooling) -> None:
    from maintopt.heuristics.weibull.paper_annealing import chsa

    chsa(instance, run, parameters, parameters.omega)


def _sa(instance: Weibull, run: Run, parameters: Cooling) -> None:
    from maintopt.heuristics.weibull.paper_annealing import sa

    sa(instance, run, parameters)


def _fifo(instance: Weibull, run: Run, _: Parameters) -> None:
    from maintopt.heuristics.weibull.constructive import fifo

    fifo(instance, run)


def _periodic(instance: Weibull, run: Run, _: Parameters) -> None:
    from maintopt.heuristics.weibull.constructive import periodic

    periodic(instance, run)


def _release_lpt(instance: Weibull, run: Run, _: Parameters) -> None:
    from maintopt.heuristics.weibull.constructive import release_lpt

    release_lpt(instance, run)


def _first_free(instance: Weibull, run: Run, parameters: Patience) -> None:
    from maintopt.heuristics.weibull.constructive import first_free

    first_free(instance, run, parameters.omega)


class WeibullProblem(Problem[Weibull, Schedule]):
    name = "weibull"
    instance = Weibull
    schedule = Schedule
    shape = WeibullShape
    about = "parallel machines that fail more often as they age"
    default_jobs = 30
    examples = {"plastics": plastics}
    risk = Parameters

    @cached_property
    def methods(self) -> dict[str, Method[Weibull, Any]]:
        return common(self) | {
            "constructive": Method("the paper's modified LPT rule", _constructive, Patience),
            "chsa": Method("the paper's annealing, from constructive", _chsa, HybridCooling),
            "sa": Method("the paper's annealing, from a random start", _sa, Cooling),
            "fifo": Method("baseline: released jobs first, with no maintenance", _fifo, Parameters),
            "periodic": Method("baseline: fifo, maintained at the optimal intervals", _periodic, Parameters),
            "release-lpt": Method("baseline: the longest released job first", _release_lpt, Parameters),
            "first-free": Method("baseline: constructive, on the first free machine", _first_free, Patience),
        }

    def check(self, instance: Weibull, schedule: Schedule) -> Verdict:
        return check(instance, schedule)

    def search(self, instance: Weibull, run: Run) -> None:
        from maintopt.heuristics.weibull.search import search

        search(instance, run)

    def plain_schedule(self, instance: Weibull) -> Schedule:
        return one_job_a_block(instance.machines, instance.jobs, lambda _, job: instance.jobs[job].duration)

    def prove(self, instance: Weibull, run: Run) -> None:
        from maintopt.models.weibull.prover import prove

        prove(instance, run)

    def formulation(self, instance: Weibull) -> "type[Model]":
        from maintopt.models.weibull.milp import Model

        return Model

    def generate(self, jobs: int, seed: int, shape: WeibullShape) -> Weibull:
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

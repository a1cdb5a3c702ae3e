"""The deterioration problem: its parameters, example and methods.

Each function imports what it runs, so that reading or checking a file does not wait for numba or Pyomo.
"""

from functools import cached_property
from typing import TYPE_CHECKING, Annotated

from pydantic import Field

from maintopt.instances.blocks import one_job_a_block
from maintopt.instances.deterioration import Deterioration, Schedule
from maintopt.instances.deterioration.generator import generate
from maintopt.problems.methods import common
from maintopt.problems.parameters import Count, Parameters, Share, default
from maintopt.problems.problem import Method, Problem
from maintopt.runtime.run import Run
from maintopt.validation.deterioration.checker import check
from maintopt.validation.verdict import Verdict

if TYPE_CHECKING:
    from maintopt.formats.tables.layout import Layout
    from maintopt.formats.text import Rows
    from maintopt.models.deterioration.paper import Model
    from maintopt.reports.views import Views


Factor = Annotated[float, Field(ge=1, le=100)]


class GeneratorParameters(Parameters):
    machines: Count | None = default(None, "how many machines; by default one for ten jobs, from 2 to 50")
    min_factor: Factor = default(1.01, "the least factor by which a job slows its machine")
    max_factor: Factor = default(1.06, "the greatest such factor")
    max_maintenance: Count = default(9, "the longest maintenance time")
    unrelated: Share = default(0, "the share by which a job's duration may differ between machines")


class IlsParameters(Parameters):
    max_iterations: Count = default(30, "stop after so many rounds with no gain")
    max_trials: Count = default(30_000, "the most moves that one neighbourhood tries")


def cutting_shop() -> Deterioration:
    parameters = GeneratorParameters(machines=3, max_factor=1.15, max_maintenance=15, unrelated=0.2)
    return generate(num_jobs=16, seed=1, parameters=parameters).model_copy(update={"name": "cutting-shop"})


def _ils_lptf(instance: Deterioration, run: Run[Schedule], parameters: IlsParameters) -> None:
    from maintopt.heuristics.deterioration.paper.ils import ils_lptf

    ils_lptf(instance, run, parameters)


def _ils_ldf(instance: Deterioration, run: Run[Schedule], parameters: IlsParameters) -> None:
    from maintopt.heuristics.deterioration.paper.ils import ils_ldf

    ils_ldf(instance, run, parameters)


def _bh2c(instance: Deterioration, run: Run[Schedule], _: Parameters) -> None:
    from maintopt.heuristics.deterioration.paper.bh2c import bh2c

    bh2c(instance, run)


class DeteriorationProblem(Problem[Deterioration, Schedule]):
    name = "deterioration"
    instance = Deterioration
    schedule = Schedule
    shape = GeneratorParameters
    about = "parallel machines that slow down with each job until they are maintained"
    default_jobs = 50
    examples = {"cutting-shop": cutting_shop}
    text_header = 1

    @cached_property
    def methods(self) -> dict[str, Method[Deterioration, Schedule]]:
        return common(self) | {
            "ils-lptf": Method("the paper's ILS, from longest jobs first", _ils_lptf, IlsParameters),
            "ils-ldf": Method("the paper's ILS, from lowest factors first", _ils_ldf, IlsParameters),
            "bh2c": Method("the constructive heuristic that the paper adapts", _bh2c, Parameters),
        }

    def check(self, instance: Deterioration, schedule: Schedule) -> Verdict:
        return check(instance, schedule)

    def search(self, instance: Deterioration, run: Run[Schedule]) -> None:
        from maintopt.heuristics.deterioration.search import search

        search(instance, run)

    def plain_schedule(self, instance: Deterioration) -> Schedule:
        return one_job_a_block(instance, lambda machine, job: instance.jobs[job].durations[machine])

    def prove(self, instance: Deterioration, run: Run[Schedule]) -> None:
        from maintopt.models.deterioration.prover import prove

        prove(instance, run)

    def formulation(self, instance: Deterioration) -> "type[Model]":
        from maintopt.models.deterioration.paper import Model

        return Model

    def generate(self, jobs: int, seed: int, shape: GeneratorParameters) -> Deterioration:
        return generate(jobs, seed, shape)

    def layout(self) -> "Layout[Deterioration, Schedule]":
        from maintopt.formats.deterioration.tables import LAYOUT

        return LAYOUT

    def views(self) -> "Views[Deterioration, Schedule]":
        from maintopt.reports.deterioration import VIEWS

        return VIEWS

    def parse_text(self, rows: "Rows") -> Deterioration:
        from maintopt.formats.deterioration.benchmark_text import parse

        return parse(rows)

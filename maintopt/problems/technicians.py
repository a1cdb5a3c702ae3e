"""The technicians problem: its parameters, example and methods."""

from functools import cached_property
from typing import TYPE_CHECKING, Annotated, Literal

from pydantic import Field

from maintopt.instances.technicians import Schedule, Technicians
from maintopt.instances.technicians.generator import generate
from maintopt.problems.methods import common
from maintopt.problems.parameters import Cost, Count, Parameters, Share, default
from maintopt.problems.problem import Method, Problem
from maintopt.runtime.run import Run
from maintopt.validation.technicians.checker import check
from maintopt.validation.verdict import Verdict

if TYPE_CHECKING:
    from maintopt.formats.tables.layout import Layout
    from maintopt.models.technicians.paper import Model
    from maintopt.reports.views import Views


class TechniciansShape(Parameters):
    availability: Literal["strict", "large"] = default("strict", "strict or large: the spare time in an interval")
    competence: Literal["low", "high"] = default("high", "low (0.5 to 0.8) or high (1 to 1.6)")
    technicians: Annotated[int, Field(ge=1, le=1000)] = default(2, "how many technicians")
    alpha: Share = default(0.5, "the weight of the jobs' tardiness; the maintenance has the rest")


class GuidedSearch(Parameters):
    strategy: Literal["efficiency", "training", "equity", "first-available"] = default(
        "efficiency",
        "whom to prefer: efficiency (quickest), training (slowest), equity (least used) or first-available",
    )
    start: Literal["edd", "random"] = default("edd", "the first job order: edd (earliest due date) or random")
    regulation: Literal["static", "ratio", "distance", "variation"] = default(
        "static", "how penalties are weighed: static, or by the paper's ratio, distance or variation"
    )
    weight: Cost = default(0.9, "the static weight of penalties; the paper's λ")
    steps: Count | None = default(None, "how many steps; by default the paper's 300 to 2,000, by size")
    restart_after: Count = default(20, "make random moves after so many steps with no gain")


def press() -> Technicians:
    """The example: 13 jobs, and three slow technicians with tight hours."""
    instance = generate(num_jobs=13, seed=7, shape=TechniciansShape(technicians=3, competence="low"))
    return instance.model_copy(update={"name": "press"})


def _gls(instance: Technicians, run: Run[Schedule], parameters: GuidedSearch) -> None:
    from maintopt.heuristics.technicians.paper import gls

    gls(instance, run, parameters)


class TechniciansProblem(Problem[Technicians, Schedule]):
    name = "technicians"
    instance = Technicians
    schedule = Schedule
    shape = TechniciansShape
    about = "one machine whose periodic maintenance depends on who is available"
    default_jobs = 12
    examples = {"press": press}

    @cached_property
    def methods(self) -> dict[str, Method[Technicians, Schedule]]:
        return common(self) | {"gls": Method("the paper's guided local search", _gls, GuidedSearch)}

    def check(self, instance: Technicians, schedule: Schedule) -> Verdict:
        return check(instance, schedule)

    def search(self, instance: Technicians, run: Run[Schedule]) -> None:
        from maintopt.heuristics.technicians.search import search

        search(instance, run)

    def plain_schedule(self, instance: Technicians) -> Schedule | None:
        from maintopt.instances.technicians.staffing import plain_schedule

        return plain_schedule(instance)

    def prove(self, instance: Technicians, run: Run[Schedule]) -> None:
        from maintopt.models.technicians.prover import prove

        prove(instance, run)

    def formulation(self, instance: Technicians) -> "type[Model]":
        from maintopt.models.technicians.paper import Model

        return Model

    def generate(self, jobs: int, seed: int, shape: TechniciansShape) -> Technicians:
        return generate(jobs, seed, shape)

    def layout(self) -> "Layout[Technicians, Schedule]":
        from maintopt.formats.technicians import LAYOUT

        return LAYOUT

    def views(self) -> "Views[Technicians, Schedule]":
        from maintopt.reports.technicians import VIEWS

        return VIEWS

    def obstacle(self, instance: Technicians) -> str | None:
        from maintopt.instances.technicians.feasibility import why_infeasible

        return why_infeasible(instance)

"""The parameters of the annual plan's generator, methods and simulation."""

from datetime import date
from typing import Annotated, Literal

from pydantic import Field

from maintopt.instances.annual_plan.data import Shifts
from maintopt.problems.parameters import Cost, Count, Parameters, Share, default

DEVIATION_MEANING = "how far durations may stray: three standard deviations, as a share"


class AnnualPlanShape(Parameters):
    """The parameters of `generate`."""

    weeks: Annotated[int, Field(ge=1, le=520)] = default(52, "how long the plan is")
    skills: Annotated[int, Field(ge=1, le=5000)] | None = default(None, "how many skills; by default by size")
    machines: Count | None = default(None, "how many machines; by default one for 25 jobs")
    load: Annotated[float, Field(ge=0.05, le=10)] = default(0.3, "the share of its time that a team is busy")
    team_cost: Cost = default(1, "what it costs to use a team")
    second_skill: Share = default(0, "the share of teams that have two skills")
    shifts: Shifts | None = default(None, "when the teams work, such as Mon-Fri 7-11 12-16; by default always")
    pausable: bool = default(False, "whether jobs stand still over breaks, nights and weekends")
    crews: Share = default(0, "the share of jobs that need two or three teams")
    chains: Share = default(0, "the share of jobs that come after another")
    late: Share = default(0, "the share of jobs that may be done late, at a cost")
    start: date | None = default(None, "the first day; with it, the plan has dates and descriptions")


class Robustness(Parameters):
    """The parameters of `auto`."""

    deviation: Share = default(0, f"{DEVIATION_MEANING}; above 0, the plan gets slack")


class Positioning(Parameters):
    """The parameters of `jpa` and `dispatch`: how the paper's job-positioning algorithm (JPA) places a job."""

    jpa: Literal["inverted", "direct"] = default(
        "inverted", "place each job as late (inverted) or as early (direct) as it fits"
    )


class IteratedSearch(Positioning):
    """The parameters of `ils`, the paper's iterated local search, under the paper's names."""

    ils_max: Count = default(70, "stop after so many rounds with no gain")
    k_max: Count = default(15, "the most random swaps in one shake")
    rd_max: Count = default(40, "end a random descent after so many swaps with no gain")


class SimulatedSearch(IteratedSearch):
    """The parameters of `sim-ils`, the paper's simheuristic."""

    deviation: Share = default(0.2, DEVIATION_MEANING)
    n_fast: Count = default(100, "samples that judge an order during the search")
    n_deep: Count = default(1000, "samples that judge the best orders at the end")
    promote: bool = default(True, "also move jobs that samples often lose up the order; not in the paper")


class DurationRisk(Positioning):
    """The parameters of `simulate`. `jpa` matters only under the policy `replan`."""

    deviation: Share = default(0.2, DEVIATION_MEANING)
    policy: Literal["replan", "execute"] | None = default(
        None,
        "execute (keep teams and order) or replan (decode the order anew); by default execute, but replan for sim-ils",
    )

"""The table of problems. Shared code finds a problem here, and knows it only as a `Problem`."""

from typing import Any

from maintopt.errors import InputError
from maintopt.instances.base import Instance, Schedule
from maintopt.problems.annual_plan.problem import AnnualPlanProblem
from maintopt.problems.deterioration import DeteriorationProblem
from maintopt.problems.flow_shop import FlowShopProblem
from maintopt.problems.problem import Problem
from maintopt.problems.technicians import TechniciansProblem
from maintopt.problems.weibull import WeibullProblem

# Each problem has its own classes of instance and schedule, and no one type covers them all. From here on they are known by
# their base classes. That is safe as long as an instance goes only to the problem that `of` returns for it.
_TABLE: list[Problem[Any, Any]] = [
    AnnualPlanProblem(),
    DeteriorationProblem(),
    WeibullProblem(),
    FlowShopProblem(),
    TechniciansProblem(),
]
PROBLEMS: dict[str, Problem[Instance, Schedule]] = {problem.name: problem for problem in _TABLE}
EXAMPLES = {name: make for problem in PROBLEMS.values() for name, make in problem.examples.items()}


def named(name: object, place: str = "") -> Problem[Instance, Schedule]:
    """The problem that a user or a file names. If there is none, the error's message begins with `place`."""
    if not isinstance(name, str) or name not in PROBLEMS:
        raise InputError(f"{place}there is no problem {name!r:.40}; the problems are {', '.join(PROBLEMS)}")
    return PROBLEMS[name]


def of(instance: Instance) -> Problem[Instance, Schedule]:
    """The problem that an instance belongs to."""
    if not isinstance(instance, Instance):
        raise InputError(f"expected an instance, such as maintopt.read() returns, not {instance!r:.60}")
    return PROBLEMS[instance.problem]

"""The one table of problems."""

from typing import Any

from maintopt.errors import InputError
from maintopt.instances.base import AnyInstance, Instance
from maintopt.problems.annual_plan.problem import AnnualPlanProblem
from maintopt.problems.deterioration import DeteriorationProblem
from maintopt.problems.flow_shop import FlowShopProblem
from maintopt.problems.problem import Problem
from maintopt.problems.technicians import TechniciansProblem
from maintopt.problems.weibull import WeibullProblem

_TABLE: list[Problem[Any, Any]] = [
    AnnualPlanProblem(),
    DeteriorationProblem(),
    WeibullProblem(),
    FlowShopProblem(),
    TechniciansProblem(),
]
PROBLEMS = {problem.name: problem for problem in _TABLE}
EXAMPLES = {name: make for problem in _TABLE for name, make in problem.examples.items()}


def named(name: Any, place: str = "") -> Problem[Any, Any]:
    if not isinstance(name, str) or name not in PROBLEMS:
        raise InputError(f"{place}there is no problem {name!r:.40}; the problems are {', '.join(PROBLEMS)}")
    return PROBLEMS[name]


def of(instance: AnyInstance) -> Problem[AnyInstance, Any]:
    if not isinstance(instance, Instance):
        raise InputError(f"expected an instance, such as maintopt.read() returns, not {instance!r:.60}")
    return PROBLEMS[instance.problem]

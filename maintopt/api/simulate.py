"""A schedule tried on fresh random draws."""

from collections.abc import Mapping
from typing import Any

from maintopt import limits
from maintopt.api.read import as_instance, as_solution
from maintopt.errors import InputError, InvalidScheduleError, require_whole
from maintopt.formats.names import Source
from maintopt.instances.base import Instance
from maintopt.problems import parameters, registry
from maintopt.runtime.budget import require_seed
from maintopt.validation.sample import Simulation


def simulate(
    instance: Instance | Source,
    schedule: Any,
    *,
    samples: int = 1000,
    seed: int = 0,
    params: Mapping[str, Any] | None = None,
) -> Simulation:
    """The distribution of a valid schedule's objective. No method has seen the samples, whatever its seed."""
    instance = as_instance(instance, schedule)
    problem = registry.of(instance)
    if problem.risk is None:
        raise InputError(f"nothing is random in {problem.name}, so there is nothing to simulate")
    require_whole("samples", samples, 2, limits.SAMPLES)
    require_seed(seed)
    settings = parameters.parse(problem.risk, params, f"the {problem.name} simulation")
    schedule = as_solution(schedule, instance).schedule
    verdict = problem.check(instance, schedule)
    if not verdict.feasible or verdict.objective is None:
        raise InvalidScheduleError(f"the schedule is not valid: {verdict.violations[0].message}")
    return problem.simulate(instance, schedule, verdict.objective, samples, seed, settings)

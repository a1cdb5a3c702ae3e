"""A schedule tried on fresh random draws."""

from collections.abc import Mapping
from typing import Any

from maintopt import limits, parameters, problems
from maintopt.errors import InputError, InvalidScheduleError
from maintopt.instances.base import Instance
from maintopt.solve import require_whole
from maintopt.validation.sample import Simulation


def simulate(
    instance: Instance, schedule: Any, *, samples: int = 1000, seed: int = 0, params: Mapping[str, Any] | None = None
) -> Simulation:
    """The distribution of a valid schedule's objective. No method has seen the samples, whatever its seed."""
    problem = problems.of(instance)
    if problem.simulate is None:
        raise InputError(f"nothing is random in {problem.name}, so there is nothing to simulate")
    require_whole("samples", samples, 2, limits.SAMPLES)
    require_whole("seed", seed, 0, 2**63 - 1)
    settings = parameters.parse(problem.risk, params, f"the {problem.name} simulation")
    schedule = problem.as_schedule(instance, schedule)
    if not (verdict := problem.check(instance, schedule)).feasible:
        raise InvalidScheduleError(f"the schedule is not valid: {verdict.violations[0].message}")
    return problem.simulate(instance, schedule, verdict.objective, samples, seed, settings)

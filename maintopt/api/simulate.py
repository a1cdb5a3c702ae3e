"""Monte Carlo simulation of a schedule, on fresh random draws."""

from collections.abc import Mapping

from maintopt import limits
from maintopt.api.arguments import GivenSchedule, as_instance, as_schedule
from maintopt.errors import InputError, InvalidScheduleError, require_whole
from maintopt.formats.names import Source
from maintopt.instances.base import Instance
from maintopt.problems import parameters, registry
from maintopt.runtime.budget import require_seed
from maintopt.validation.sample import Simulation

FEWEST_SAMPLES = 2  # one has no standard deviation


def simulate(
    instance: Instance | Source,
    schedule: GivenSchedule,
    *,
    samples: int = 1000,
    seed: int = 0,
    params: Mapping[str, object] | None = None,
) -> Simulation:
    """Estimate the distribution of a valid schedule's objective under random durations or failures.

    Args:
        instance: An instance, or its source.
        schedule: A schedule in any form that `check` takes.
        samples: How many draws.
        seed: The seed of the draws. No method has seen them, even if it ran with the same seed.
        params: The simulation's parameters, which `maintopt list` shows.
    """
    instance = as_instance(instance, schedule)
    problem = registry.of(instance)
    if problem.risk is None:
        raise InputError(f"nothing is random in {problem.name}, so there is nothing to simulate")
    require_whole("samples", samples, FEWEST_SAMPLES, limits.SAMPLES)
    require_seed(seed)
    risk = parameters.parse(problem.risk, params, f"the {problem.name} simulation")
    schedule = as_schedule(schedule, instance)
    verdict = problem.check(instance, schedule)
    if not verdict.feasible or verdict.objective is None:
        raise InvalidScheduleError(f"the schedule is not valid: {verdict.violations[0].message}")
    return problem.simulate(instance, schedule, verdict.objective, samples, seed, risk)

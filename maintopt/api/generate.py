"""Random instances."""

from collections.abc import Mapping

from pydantic import ValidationError

from maintopt import limits
from maintopt.errors import InputError, require_whole
from maintopt.instances.base import Instance
from maintopt.instances.faults import faults_of, field_name
from maintopt.problems import parameters, registry
from maintopt.runtime.budget import require_seed


def generate(
    problem: str, jobs: int | None = None, *, seed: int = 0, params: Mapping[str, object] | None = None
) -> Instance:
    """Make a random instance. The same arguments give the same instance.

    Args:
        problem: The name of a problem, such as `annual-plan`.
        jobs: How many jobs. Each problem has its own default.
        seed: The seed of the random numbers.
        params: The generator's parameters, which `maintopt list` shows.
    """
    named_problem = registry.named(problem)
    if jobs is None:
        jobs = named_problem.default_jobs
    require_whole("jobs", jobs, 1, limits.JOBS)
    require_seed(seed)
    shape = parameters.parse(named_problem.shape, params, f"the {problem} generator")
    try:
        return named_problem.generate(jobs, seed, shape)
    except ValidationError as error:  # parameters that are each in range can still make an instance past a limit
        faults = [f"{field_name(path)}: {cause}" for path, cause in faults_of(error)]
        raise InputError.listing("the generated instance", faults) from None

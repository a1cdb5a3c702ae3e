"""Random instances."""

from collections.abc import Mapping
from typing import Any

from pydantic import ValidationError

from maintopt import limits
from maintopt.errors import InputError, require_whole
from maintopt.instances.base import faults_of, field_name
from maintopt.problems import parameters, registry
from maintopt.runtime.budget import require_seed


def generate(problem: str, jobs: int | None = None, *, seed: int = 0, params: Mapping[str, Any] | None = None) -> Any:
    """An instance of the named problem. The same arguments give the same instance."""
    entry = registry.named(problem)
    jobs = entry.default_jobs if jobs is None else jobs
    require_whole("jobs", jobs, 1, limits.JOBS)
    require_seed(seed)
    try:
        return entry.generate(jobs, seed, parameters.parse(entry.shape, params, f"the {problem} generator"))
    except ValidationError as error:
        faults = [f"{field_name(path)}: {cause}" for path, cause in faults_of(error)]
        raise InputError.listing("the generated instance", faults) from None

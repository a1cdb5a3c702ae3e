"""The chain of bounds for the technicians problem: each job alone, the Lagrangian bound, then the exact search."""

from maintopt.instances.technicians import Schedule, Technicians
from maintopt.instances.technicians.arrays import bounding_problem_data
from maintopt.models.technicians import exact
from maintopt.runtime.isolation import isolate
from maintopt.runtime.run import Run

MAX_JOBS_WITHOUT_BRANCHING = 24  # up to here, the time is better spent on the exact search


def _raise_lagrangian_bound(instance: Technicians, run: Run[Schedule]) -> None:
    """Runs in a child process, which alone need import the LP solver."""
    from maintopt.models.technicians.prices import raise_by_prices

    raise_by_prices(instance, run, branches=len(instance.jobs) > MAX_JOBS_WITHOUT_BRANCHING)


def prove(instance: Technicians, run: Run[Schedule]) -> None:
    data = bounding_problem_data(instance)
    tardiness_if_first = (data.jobs.duration - data.jobs.due).clip(0)
    run.ledger.raise_bound(data.alpha * float(tardiness_if_first.sum()), "each job on its own")
    if data.has_instant_maintenance():  # it may lie inside a job, which the bounds below do not allow for
        return
    can_search = exact.is_small_enough(data)
    if can_search and data.num_jobs <= exact.MAX_QUICK_JOBS and run.await_schedule():
        exact.close_gap(instance, data, run.within(run.left() / 2))
    isolate(_raise_lagrangian_bound, instance, run)
    if can_search and run.await_schedule():
        exact.close_gap(instance, data, run)

"""The bounds of the Weibull problem from the quickest up, and then the exact method. All report to the run's ledger."""

from typing import NamedTuple

from maintopt.instances.weibull import Schedule, Weibull
from maintopt.instances.weibull.arrays import to_arrays
from maintopt.models.parallel import TWO_SHARE_A_MACHINE, two_share_a_machine
from maintopt.models.weibull import free_split
from maintopt.runtime.isolation import isolate
from maintopt.runtime.run import Run

MOST_JOBS_IN_MASK = 62  # the exact method holds a set of jobs in a signed 64-bit integer


class _BoundedInstance(NamedTuple):
    instance: Weibull
    lower_bound: float


def _partition(subject: _BoundedInstance, run: Run[Schedule]) -> None:
    from maintopt.models.weibull.exact import close_gap

    close_gap(subject.instance, subject.lower_bound, run)


def prove(instance: Weibull, run: Run[Schedule]) -> None:
    durations = (job.duration for job in instance.jobs)
    run.ledger.raise_bound(two_share_a_machine(durations, len(instance.machines)), TWO_SHARE_A_MACHINE)

    for lower_bound in free_split.rising_bounds(to_arrays(instance)):
        run.ledger.raise_bound(lower_bound, free_split.METHOD)
        if run.over():
            return

    if len(instance.jobs) <= MOST_JOBS_IN_MASK and run.await_schedule():
        isolate(_partition, _BoundedInstance(instance, run.ledger.bound), run)

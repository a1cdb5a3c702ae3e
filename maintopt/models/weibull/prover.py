"""The bound of the Weibull problem, and the exact method on top of it."""

from maintopt.instances.weibull import Weibull
from maintopt.instances.weibull.arrays import make_park
from maintopt.models.parallel import TWO_SHARE_A_MACHINE, two_share_a_machine
from maintopt.models.weibull.free_split import free_split_bounds
from maintopt.runtime.isolation import isolate
from maintopt.runtime.run import Run

MOST_JOBS_IN_MASK = 62


def _partition(subject: tuple[Weibull, float], run: Run) -> None:
    from maintopt.models.weibull.exact import close_gap

    close_gap(*subject, run)


def prove(instance: Weibull, run: Run) -> None:
    durations = (job.duration for job in instance.jobs)
    run.ledger.raise_bound(two_share_a_machine(durations, len(instance.machines)), TWO_SHARE_A_MACHINE)
    for bound in free_split_bounds(make_park(instance)):
        run.ledger.raise_bound(bound, "work split freely among machines and blocks")
        if run.over():
            return
    if len(instance.jobs) <= MOST_JOBS_IN_MASK and run.await_schedule():
        isolate(_partition, (instance, run.ledger.bound), run)

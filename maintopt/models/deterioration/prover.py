"""The bound of the deterioration problem, and the exact method on top of it."""

from maintopt.instances.deterioration import Deterioration
from maintopt.models.deterioration import subsets
from maintopt.models.parallel import TWO_SHARE_A_MACHINE, two_share_a_machine
from maintopt.runtime.isolation import isolate
from maintopt.runtime.run import Run


def _generate_columns(instance: Deterioration, run: Run) -> None:
    from maintopt.models.deterioration.exact import close_gap

    close_gap(instance, run)


def prove(instance: Deterioration, run: Run) -> None:
    shortest = [min(job.durations) for job in instance.jobs]
    run.ledger.raise_bound(max(*shortest, sum(shortest) / len(instance.machines)), "the work alone, shared evenly")
    run.ledger.raise_bound(two_share_a_machine(shortest, len(instance.machines)), TWO_SHARE_A_MACHINE)
    if subsets.in_reach(len(instance.jobs), len(instance.machines)) and run.await_schedule():
        subsets.close_gap(instance, run.within(0.7 * run.left()))
    isolate(_generate_columns, instance, run)

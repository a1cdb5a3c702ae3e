"""The bounds of the deterioration problem from the quickest up, and its exact methods. All report to the run's ledger."""

from maintopt.instances.deterioration import Deterioration, Schedule
from maintopt.models.deterioration import subsets
from maintopt.models.parallel import TWO_SHARE_A_MACHINE, two_share_a_machine
from maintopt.runtime.isolation import isolate
from maintopt.runtime.run import Run

SHARE_FOR_SUBSETS = 0.7  # of the time left; that method gives no bound unless it ends, so some time is held back


def _generate_columns(instance: Deterioration, run: Run[Schedule]) -> None:
    from maintopt.models.deterioration.exact import close_gap

    close_gap(instance, run)


def prove(instance: Deterioration, run: Run[Schedule]) -> None:
    num_machines = len(instance.machines)
    least_durations = [min(job.durations) for job in instance.jobs]
    longest_job = max(least_durations)
    mean_load = sum(least_durations) / num_machines
    run.ledger.raise_bound(max(longest_job, mean_load), "the work alone, shared evenly")
    run.ledger.raise_bound(two_share_a_machine(least_durations, num_machines), TWO_SHARE_A_MACHINE)

    if subsets.in_reach(len(instance.jobs), num_machines) and run.await_schedule():
        subsets.close_gap(instance, run.within(SHARE_FOR_SUBSETS * run.left()))
    isolate(_generate_columns, instance, run)

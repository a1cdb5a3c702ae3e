"""The constructive heuristic of Diaz Cazanias et al. (2019), their phase 1, and their four alternative methods.

Each method builds one schedule by list scheduling, and hands it to the run's ledger.
"""

import numpy as np

from maintopt.heuristics.weibull.list_scheduling import ListScheduler, longest_first, plan_of
from maintopt.instances.array_types import IntArray
from maintopt.instances.blocks import to_schedule
from maintopt.instances.weibull import Schedule, Weibull
from maintopt.instances.weibull.arrays import ProblemData, to_arrays
from maintopt.runtime.run import Run


def _jobs_ahead_of_longest(scheduler: ListScheduler, waiting: IntArray, omega: float) -> list[int]:
    """The jobs that go before `waiting[0]`, the longest, while the machines would wait for its release.

    A job may go if it ends by that release. It may also go if the longest job's weight, (7) and (8), is below ω.
    """
    duration = scheduler.data.duration
    release = scheduler.data.release
    longest = waiting[0]
    now = max(release[waiting].min(), scheduler.free_at.min())
    if release[longest] <= now:
        return []

    released_earlier = waiting[release[waiting] < release[longest]]
    relative_duration = duration[longest] / max(duration[released_earlier].mean(), 1e-12)
    weight = relative_duration / (release[longest] - now)

    trial = scheduler.trial_copy()
    ahead = []
    for job in sorted(released_earlier.tolist(), key=lambda job: release[job]):
        if release[longest] <= trial.free_at.min():
            break
        if weight < omega or trial.best_insertion(job).end <= release[longest]:
            trial.insert(job)
            ahead.append(job)
    return ahead


def modified_lpt(data: ProblemData, omega: float, *, picks_first_free: bool = False) -> ListScheduler:
    """Longest processing time first, except that shorter jobs may fill the wait for a longer one's release."""
    scheduler = ListScheduler(data, picks_first_free=picks_first_free)
    waiting = longest_first(data)
    while len(waiting):
        goes_ahead = np.isin(waiting, _jobs_ahead_of_longest(scheduler, waiting, omega))
        scheduler.insert_released_first(waiting[goes_ahead])
        scheduler.insert(int(waiting[0]))
        waiting = waiting[~goes_ahead][1:]
    return scheduler


def _longest_released_first(data: ProblemData, *, maintains: bool) -> ListScheduler:
    scheduler = ListScheduler(data, picks_first_free=True, maintains=maintains)
    scheduler.insert_released_first(longest_first(data))
    return scheduler


def constructive(instance: Weibull, run: Run[Schedule], omega: float) -> None:
    scheduler = modified_lpt(to_arrays(instance), omega)
    run.ledger.submit(to_schedule(instance, scheduler.plan()))


def fifo(instance: Weibull, run: Run[Schedule]) -> None:
    """Alternative 1: in order of release, with no maintenance.

    All jobs that wait when a machine comes free count as tied, and the longest goes. That reading gives the paper's 1291.4.
    """
    scheduler = _longest_released_first(to_arrays(instance), maintains=False)
    run.ledger.submit(to_schedule(instance, scheduler.plan()))


def periodic(instance: Weibull, run: Run[Schedule]) -> None:
    """Alternative 2: as `fifo`, with a maintenance before each job that would take its machine past its optimal interval."""
    data = to_arrays(instance)
    age = data.initial_age.copy()
    assignments = []
    for assignment in _longest_released_first(data, maintains=False).assignments:
        machine = assignment.machine
        duration = data.duration[assignment.job]
        interval = instance.machines[machine].optimal_interval
        is_due = interval is not None and age[machine] > 0 and age[machine] + duration > interval
        if is_due:
            age[machine] = 0.0
        age[machine] += duration
        assignments.append(assignment._replace(maintained_before=bool(is_due)))
    run.ledger.submit(to_schedule(instance, plan_of(assignments, data.num_machines)))


def release_lpt(instance: Weibull, run: Run[Schedule]) -> None:
    """Alternative 3: the longest released job first, with a maintenance wherever it lets the next job end earlier."""
    scheduler = _longest_released_first(to_arrays(instance), maintains=True)
    run.ledger.submit(to_schedule(instance, scheduler.plan()))


def first_free(instance: Weibull, run: Run[Schedule], omega: float) -> None:
    """Alternative 4: as `constructive`, but each job goes to the machine that is free first."""
    scheduler = modified_lpt(to_arrays(instance), omega, picks_first_free=True)
    run.ledger.submit(to_schedule(instance, scheduler.plan()))

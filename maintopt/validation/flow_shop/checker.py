"""The rules of the flow shop: a schedule goes in, and its expected cost and the rules that it breaks come out."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from maintopt.instances.base import TOLERANCE
from maintopt.instances.flow_shop import FlowShop, Schedule
from maintopt.validation.flow_shop.timeline import costs, timeline
from maintopt.validation.verdict import Verdict, Violation, naming_faults, show


class OverrunPlace(NamedTuple):
    """The job that runs a machine past the interval of an activity."""

    machine: str
    job: str
    activity: str


class _Overrun(NamedTuple):
    hours: float
    scenario_number: int


def check(instance: FlowShop, schedule: Schedule) -> Verdict:
    if violations := tuple(_structural_violations(instance, schedule)):
        return Verdict(objective=None, violations=violations)
    expected_maintenance = 0.0
    expected_tardiness = 0.0
    overruns: dict[OverrunPlace, list[_Overrun]] = defaultdict(list)
    for number, scenario in enumerate(instance.scenarios, 1):
        operations = timeline(instance, schedule, scenario)
        scenario_costs = costs(instance, operations)
        expected_maintenance += scenario.probability * scenario_costs.maintenance
        expected_tardiness += scenario.probability * scenario_costs.tardiness
        for operation in operations:
            for activity, hours in operation.overruns.items():
                place = OverrunPlace(operation.machine, operation.job, activity)
                overruns[place].append(_Overrun(hours, number))
    return Verdict(
        objective=expected_maintenance + expected_tardiness,
        violations=tuple(_interval_violation(place, cases) for place, cases in overruns.items()),
        breakdown={"maintenance": expected_maintenance, "tardiness": expected_tardiness},
    )


def _interval_violation(place: OverrunPlace, overruns: list[_Overrun]) -> Violation:
    """One violation for all the scenarios, which names the worst."""
    worst = max(overruns)
    message = (
        f"job {place.job} runs machine {place.machine} past its interval for {place.activity} "
        f"by {show(worst.hours)} in scenario {worst.scenario_number}"
    )
    if len(overruns) > 1:
        message += f" (and in {len(overruns) - 1} more)"
    return Violation("interval", message, jobs=(place.job,), resource=place.machine, amount=worst.hours)


def _structural_violations(instance: FlowShop, schedule: Schedule) -> Iterator[Violation]:
    """The faults that keep a schedule from being timed at all."""
    # Dictionaries serve as sets that keep their order, and so the order of the messages.
    jobs = dict.fromkeys(job.id for job in instance.jobs)
    machines = dict.fromkeys(machine.id for machine in instance.machines)
    jobs_of_stops = dict.fromkeys(stop.before for stop in schedule.maintenance)
    machines_of_stops = dict.fromkeys(stop.machine for stop in schedule.maintenance)
    yield from naming_faults("job", schedule.sequence, jobs, all_needed=True)
    yield from naming_faults("job", jobs_of_stops, jobs, all_needed=False)
    yield from naming_faults("machine", machines_of_stops, machines, all_needed=False)

    first_job = schedule.sequence[0] if schedule.sequence else None
    for stop in schedule.maintenance:
        yield from naming_faults("activity", stop.activities, instance.activities, all_needed=False)
        if stop.activities and stop.before == first_job:
            message = f"machine {stop.machine} is maintained before the first job, {stop.before}"
            yield Violation("maintenance-before-first", message, jobs=(stop.before,), resource=stop.machine)

    stops_per_place = Counter((stop.machine, stop.before) for stop in schedule.maintenance)
    for (machine, job), count in stops_per_place.items():
        if count > 1:
            message = f"machine {machine} has {count} stops before job {job}; list their activities as one"
            yield Violation("duplicate-maintenance", message, jobs=(job,), resource=machine)


def job_too_long(instance: FlowShop) -> str | None:
    """Names a job that overruns an interval even on a new machine.

    Nothing else can make an instance infeasible: with every activity done before every job, each job meets a new machine.
    """
    for number, scenario in enumerate(instance.scenarios, 1):
        for machine, times in zip(instance.machines, scenario.processing, strict=True):
            intervals = [hours for hours in machine.intervals if hours is not None]
            duration = max(times) * instance.health_factors[0]
            if intervals and duration > min(intervals) + TOLERANCE:
                job = instance.jobs[times.index(max(times))]
                activity = instance.activities[machine.intervals.index(min(intervals))]
                return (
                    f"job {job.id} takes {show(duration)} on machine {machine.id} in scenario {number}, "
                    f"but {activity} is due every {show(min(intervals))}"
                )
    return None

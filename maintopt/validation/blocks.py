"""What the checkers of the two parallel-machine problems share."""

from collections.abc import Callable, Iterable, Iterator
from typing import Any, NamedTuple

from maintopt.instances.blocks import Schedule
from maintopt.validation.verdict import Verdict, Violation, naming_faults

LONGEST = 1e100


class Step(NamedTuple):
    """A job, or with `job` None a maintenance. `wear` is the machine's factor or age before and after."""

    machine: str
    job: str | None
    start: float
    end: float
    planned: float
    wear: tuple[float, float]


def check_blocks(
    instance: Any, schedule: Schedule, steps: Callable[[Any, Schedule], Iterable[Step]], loss: str
) -> Verdict:
    """Each job once, on machines that exist. The breakdown is that of the machine that ends last."""
    violations = tuple(_naming_faults(instance, schedule))
    if violations:
        return Verdict(None, violations)
    timeline = list(steps(instance, schedule))
    if endless := next((step for step in timeline if not step.end < LONGEST), None):
        message = f"machine {endless.machine} wears so far that job {endless.job} never ends"
        return Verdict(None, (Violation("overflow", message, (endless.job or "",), endless.machine),))
    last = max((step for step in timeline if step.job is not None), key=lambda step: step.end)
    own = [step for step in timeline if step.machine == last.machine and step.end <= last.end]
    parts = {
        "work": sum(step.planned for step in own if step.job is not None),
        loss: sum(step.end - step.start - step.planned for step in own),
        "maintenance": sum(step.planned for step in own if step.job is None),
    }
    idle = last.end - sum(parts.values())
    return Verdict(
        last.end, (), {name: max(value, 0.0) for name, value in parts.items()} | ({"idle": idle} if idle > 1e-6 else {})
    )


def _naming_faults(instance: Any, schedule: Schedule) -> Iterator[Violation]:
    machines, jobs = ({item.id: item for item in items} for items in (instance.machines, instance.jobs))
    yield from naming_faults("machine", (plan.machine for plan in schedule.machines), machines, all_needed=False)
    listed = (job for plan in schedule.machines for block in plan.blocks for job in block)
    yield from naming_faults("job", listed, jobs, all_needed=True)

"""Whether the pins leave any valid plan. Every other job can be outsourced, so only pins can make a plan infeasible."""

from maintopt.instances.annual_plan import AnnualPlan, Job, Pin
from maintopt.instances.base import TOLERANCE
from maintopt.validation.annual_plan.checker import broken_rules, only_pins
from maintopt.validation.annual_plan.timing import Timing
from maintopt.validation.verdict import Violation

# A pin holds to the tolerance, like every rule. So two pinned jobs can each move away from the other by that much, and
# may then still overlap by that much. The last half is a margin for rounding.
LARGEST_AVOIDABLE_VIOLATION = 3.5 * TOLERANCE
MOST_CLASHES_SHOWN = 10


def with_pins(instance: AnnualPlan, pins: dict[str, Pin]) -> AnnualPlan:
    """A copy in which these jobs have these pins. The other jobs keep theirs."""
    jobs = (job.model_copy(update={"pinned": pins[job.id]}) if job.id in pins else job for job in instance.jobs)
    return instance.model_copy(update={"jobs": tuple(jobs)})


def pin_violations(instance: AnnualPlan) -> list[Violation]:
    """The rules that the pinned jobs break if they start exactly at their pins."""
    schedule = only_pins(instance)
    if not schedule.jobs:
        return []
    return [violation for violation in broken_rules(instance, schedule) if not _lacks_only_a_predecessor(violation)]


def _lacks_only_a_predecessor(violation: Violation) -> bool:
    """A pinned job may follow one that is not pinned. That is no fault of the pins: a plan has yet to place it."""
    return violation.rule == "after" and violation.amount is None


def pin_clashes(instance: AnnualPlan) -> str | None:
    """Why no valid plan exists, or None if one may. This is a proof, so a clash that is in doubt does not count."""
    violations = pin_violations(instance)
    if not violations:
        return None
    timing = Timing(instance)
    in_doubt = {job.id for job in instance.jobs if job.pinned and _is_at_the_edge_of_a_pause(job, job.pinned, timing)}
    clashes = [violation.message for violation in violations if _is_unavoidable(violation, in_doubt)]
    if not clashes:
        return None
    return "the pins clash: " + "; ".join(clashes[:MOST_CLASHES_SHOWN])


def _is_unavoidable(violation: Violation, jobs_in_doubt: set[str]) -> bool:
    """Whether the rule stays broken however the jobs move within the tolerance of their pins."""
    if violation.amount is None:  # It is no matter of time: a team lacks the skill, say.
        return True
    return violation.amount > LARGEST_AVOIDABLE_VIOLATION and jobs_in_doubt.isdisjoint(violation.jobs)


def _is_at_the_edge_of_a_pause(job: Job, pin: Pin, timing: Timing) -> bool:
    """Whether a start that is sooner by just the tolerance makes the difference of a whole pause.

    The job may then start at the very end of a shift instead of after it, or end before a pause instead of after it.
    """
    if not timing.instance.may_pause(job):
        return False
    sooner = timing.stretches(job, pin.teams, pin.start - TOLERANCE)
    sooner_start, first_pause = sooner[0]
    _, sooner_end = sooner[-1]
    starts_as_a_shift_ends = sooner_start < pin.start and first_pause < pin.start + TOLERANCE
    saves_a_pause = timing.end(job, pin.teams, pin.start) - sooner_end > 2 * TOLERANCE
    return starts_as_a_shift_ends or saves_a_pause

"""The terminal's summary of an annual plan, which is also the report's table of facts."""

from collections import Counter
from collections.abc import Iterator

from maintopt.instances.annual_plan import AnnualPlan, Schedule
from maintopt.reports.annual_plan.details import Change, PlanDetails
from maintopt.reports.annual_plan.wording import change_word, left_out_word, time_text
from maintopt.reports.annual_plan.workload import Workload, teams_in_use
from maintopt.reports.views import Details

MOST_MOVES_SHOWN = 10

Line = tuple[str, str]  # a label and its value


def summary_rows(instance: AnnualPlan, schedule: Schedule, details: Details) -> list[Line]:
    plan = PlanDetails.model_validate(details)
    lines = [*_job_counts(instance, schedule, plan), *_use_of_teams(instance, schedule)]
    if instance.origin is not None and schedule.jobs:
        starts = [entry.start for entry in schedule.jobs]
        lines.append(("starts", f"from {time_text(instance, min(starts))} to {time_text(instance, max(starts))}"))
    if plan.expected_cost is not None:
        setting = f"policy {plan.policy}, deviation {plan.deviation:g}"
        lines.append(("expected cost", f"{plan.expected_cost:,.1f} ({setting})"))
    if plan.frozen_before is not None:
        lines.append(("frozen", f"before {plan.frozen_before}; the bound is for plans that keep that past"))
    if plan.changes is not None:
        lines += _change_lines(instance, plan.changes)
    return lines


def _job_counts(instance: AnnualPlan, schedule: Schedule, plan: PlanDetails) -> Iterator[Line]:
    num_planned = len(schedule.jobs)
    reasons_left_out = [entry.reason.value for entry in plan.outsourced] + ["no estimate"] * len(plan.unestimated)
    yield "jobs planned", f"{num_planned:,} of {num_planned + len(reasons_left_out):,}"
    if plan.late is not None:
        yield "jobs on time", f"{num_planned - len(plan.late):,}"
        yield "jobs late", _tally([entry.reason.value for entry in plan.late])
    yield f"jobs {left_out_word(instance)}", _tally(reasons_left_out)


def _tally(reasons: list[str]) -> str:
    """Such as "3 (teams full)", or "3 (2 teams full, 1 machine full)"."""
    counts = Counter(reasons)
    if not counts:
        return "none"
    if len(counts) == 1:
        return f"{len(reasons):,} ({reasons[0]})"
    listed = ", ".join(f"{count:,} {reason}" for reason, count in counts.most_common())
    return f"{len(reasons):,} ({listed})"


def _use_of_teams(instance: AnnualPlan, schedule: Schedule) -> Iterator[Line]:
    workload = Workload(instance, schedule)
    yield "hours planned", f"{workload.hours_planned():,.0f} of {workload.hours_available():,.0f} available"
    yield "teams used", f"{len(teams_in_use(instance, schedule)):,} of {len(instance.teams):,}"


def _change_lines(instance: AnnualPlan, changes: list[Change]) -> Iterator[Line]:
    counts = Counter(change_word(instance, change["change"]) for change in changes)
    yield "changes", ", ".join(f"{count:,} {kind}" for kind, count in counts.items()) or "none"
    moves = [change for change in changes if change["change"] == "moved"]
    for move in moves[:MOST_MOVES_SHOWN]:
        yield "", f"{move['job']}: {move['from']} -> {move['to']}"

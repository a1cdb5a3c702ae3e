"""The HTML report on a result, a certificate or a plain schedule."""

from dataclasses import replace

from maintopt.api import summaries, what_if_report
from maintopt.api.arguments import GivenSchedule, as_instance, as_schedule
from maintopt.api.certify import Certificate
from maintopt.api.result import Result
from maintopt.api.what_if import WhatIf
from maintopt.formats.names import Source
from maintopt.instances.base import Instance, Schedule
from maintopt.problems import registry
from maintopt.reports.figures import BLUE, Grid, Section, chart, lines
from maintopt.reports.page import Report
from maintopt.reports.terminal import figure, part_name
from maintopt.reports.views import Details
from maintopt.validation.verdict import Verdict

# More than these would make a page slow, and tell the reader nothing new.
MOST_VIOLATIONS = 5000
MOST_POINTS_OF_HISTORY = 2000

# The colour of the headline, by status or verdict. The others are neutral.
TONES = {"optimal": "good", "beaten": "warning", "unknown": "warning", "invalid": "bad", "infeasible": "bad"}


def plot(instance: Instance | Source, subject: GivenSchedule | WhatIf) -> Report:
    """Make a report: the verdict, the plan and its charts.

    Args:
        instance: An instance, or its source. The schedule is checked against it before it is drawn.
        subject: A result, a certificate, a schedule in any form that `check` takes, or a `WhatIf`. A bound is shown only if
            it was proven on this same instance.
    """
    if isinstance(subject, WhatIf):
        return what_if_report.report(subject)
    instance = as_instance(instance, subject)
    if isinstance(subject, Result) and _are_same(subject.instance, instance):
        return _result_report(instance, subject)
    if isinstance(subject, Certificate) and _are_same(subject.instance, instance):
        return _certificate_report(instance, subject)
    return _schedule_report(instance, as_schedule(subject, instance))


def _are_same(first: Instance, second: Instance) -> bool:
    return first is second or first.fingerprint() == second.fingerprint()


def _schedule_report(instance: Instance, schedule: Schedule, details: Details | None = None) -> Report:
    """All that the checker and the problem's views can say of a schedule, with no claim about the optimum."""
    problem = registry.of(instance)
    verdict = problem.check(instance, schedule)
    notes = [Section("How the file was read", notes=instance._notes.lines)] if instance.notes else []
    if verdict.feasible:
        views = problem.views()
        details = details or views.details(instance, schedule, None, {})
        front = views.front(instance, schedule, details)
        front = [*front[:1], *notes, *front[1:]]
        sections = [_breakdown_chart(verdict, instance), *views.sections(instance, schedule, details)]
    else:
        front = []
        sections = [_broken_rules(verdict), *notes]
    return Report(
        title=summaries.instance_title(instance),
        headline=summaries.verdict_headline(verdict, instance),
        tone="" if verdict.feasible else "bad",
        facts=[],
        sections=sections,
        front=front,
    )


def _result_report(instance: Instance, result: Result[Schedule]) -> Report:
    headline = summaries.result_headline(result)
    tone = TONES.get(result.status, "")
    if result.schedule is None:
        return Report(title=summaries.instance_title(instance), headline=headline, tone=tone, facts=[], sections=[])
    report = _schedule_report(instance, result.schedule, result.details)
    return replace(
        report,
        headline=headline,
        tone=tone,
        facts=summaries.result_rows(result),
        sections=[*report.sections, *_history_chart(result)],
        front=_front_with_claim(report, result),
    )


def _certificate_report(instance: Instance, certificate: Certificate[Schedule]) -> Report:
    report = _schedule_report(instance, certificate.schedule)
    history = _history_chart(certificate.best) if certificate.best else []
    return replace(
        report,
        headline=summaries.certificate_headline(certificate),
        tone=TONES.get(certificate.verdict, ""),
        facts=summaries.certificate_rows(certificate),
        sections=[*report.sections, *history],
        front=_front_with_claim(report, certificate),
    )


def _front_with_claim(report: Report, subject: summaries.ResultOrCertificate) -> list[Section]:
    """Where a report opens with tiles of key figures, a sentence beside them says what is proven."""
    front = list(report.front)
    if front and front[0].tiles:
        front[0] = replace(front[0], note=summaries.plain_sentence(subject))
    return front


def _broken_rules(verdict: Verdict) -> Section:
    rows = [(violation.rule, violation.message) for violation in verdict.violations[:MOST_VIOLATIONS]]
    return Section("Broken rules", grid=Grid(("rule", "what is wrong"), rows))


def _breakdown_chart(verdict: Verdict, instance: Instance) -> Section:
    """A bar for each part of the objective."""
    names = [part_name(part, instance._in_points()) for part in verdict.breakdown]
    costs = list(verdict.breakdown.values())
    bars = {
        "type": "bar",
        "orientation": "h",
        "y": names,
        "x": costs,
        "text": [figure(cost) for cost in costs],
        "marker": {"color": BLUE},
    }
    height_in_pixels = 90 + 34 * len(names)
    picture = chart([bars], "", "", height_in_pixels, yaxis={"autorange": "reversed"})
    return Section("What the objective is made of", figure=picture)


def _history_chart(result: Result[Schedule]) -> list[Section]:
    """The objective and the bound over time. The list is empty where there is nothing to draw."""
    if not result.history or result.objective is None:
        return []
    stride = 1 + len(result.history) // MOST_POINTS_OF_HISTORY
    moments = [*result.history[::stride], result.history[-1]]
    series = {
        "objective": [(round(now.seconds, 3), now.objective) for now in moments if now.objective is not None],
        "bound": [(round(now.seconds, 3), now.bound) for now in moments if now.bound is not None],
    }
    series = {name: _extended_to(result.seconds, points) for name, points in series.items() if points}
    y_axis = {"range": _range_around(result.objective, result.bound)}
    picture = lines(series, "seconds", "", "hv", yaxis=y_axis, xaxis={"rangemode": "tozero"})
    note = "The optimum lies between the two. Double-click to see all values."
    return [Section("Objective and bound over time", note=note, figure=picture)]


def _extended_to(end: float, points: list[tuple[float, float]]) -> list[tuple[float, float]]:
    """A line of (seconds, value) that keeps its last value until the end."""
    last_seconds, last_value = points[-1]
    return [*points, (max(end, last_seconds), last_value)]


def _range_around(objective: float, bound: float | None) -> list[float]:
    """The part of the axis that is in view at first. The first schedules can be far off, and would flatten the rest."""
    low = objective if bound is None else bound
    margin = max(2 * (objective - low), 0.03 * objective, 1e-3)
    just_below_zero = -0.02 * margin
    return [max(low - margin, just_below_zero), objective + margin]

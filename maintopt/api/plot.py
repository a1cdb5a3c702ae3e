"""The report on a result, a certificate or a plain schedule."""

from dataclasses import replace
from typing import Any

from maintopt.api import summaries, what_if_report
from maintopt.api.certify import Certificate
from maintopt.api.read import as_instance, as_solution
from maintopt.api.solve import Result
from maintopt.api.what_if import WhatIf
from maintopt.formats.names import Source
from maintopt.instances.base import Instance
from maintopt.problems import registry
from maintopt.reports.figures import BLUE, Grid, Section, chart, lines
from maintopt.reports.page import Report
from maintopt.reports.terminal import figure, part_name
from maintopt.validation.verdict import Verdict

MOST_VIOLATIONS = 5000
TONES = {"optimal": "good", "beaten": "warning", "unknown": "warning", "invalid": "bad", "infeasible": "bad"}


def _breakdown(verdict: Verdict, in_points: bool) -> Section:
    names, values = [part_name(part, in_points) for part in verdict.breakdown], list(verdict.breakdown.values())
    bars = {
        "type": "bar",
        "orientation": "h",
        "y": names,
        "x": values,
        "text": list(map(figure, values)),
        "marker": {"color": BLUE},
    }
    return Section(
        "What the objective is made of",
        figure=chart([bars], "", "", 90 + 34 * len(names), yaxis={"autorange": "reversed"}),
    )


def _history(result: Result) -> list[Section]:
    """The axis starts around where the two lines end, since the first schedules can be far off."""
    if not result.history or result.objective is None:
        return []
    moments = [*result.history[:: 1 + len(result.history) // 2000], result.history[-1]]
    series = {}
    for name in ("objective", "bound"):
        if points := [(round(p.seconds, 3), getattr(p, name)) for p in moments if getattr(p, name) is not None]:
            series[name] = [*points, (max(result.seconds, points[-1][0]), points[-1][1])]
    low = result.objective if result.bound is None else result.bound
    margin = max(2 * (result.objective - low), 0.03 * result.objective, 1e-3)
    view = {"range": [max(low - margin, -0.02 * margin), result.objective + margin]}
    picture = lines(series, "seconds", "", "hv", yaxis=view, xaxis={"rangemode": "tozero"})
    return [
        Section(
            "Objective and bound over time",
            "The optimum lies between the two. Double-click to see all values.",
            picture,
        )
    ]


def _is_about(subject: Any, instance: Instance) -> bool:
    """A claim holds only for the instance that it was proven on."""
    has_claim = isinstance(subject, Certificate | Result)
    return has_claim and (subject.instance is instance or subject.instance.fingerprint() == instance.fingerprint())


def _sections(
    instance: Instance, schedule: Any, verdict: Verdict, found: dict[str, Any] | None
) -> tuple[list[Section], list[Section]]:
    """Those for the front of the page, and those for its back."""
    views = registry.of(instance).views()
    notes = [Section("How the file was read", notes=instance._notes.lines)] if instance.notes else []
    if not verdict.feasible:
        broken = [(violation.rule, violation.message) for violation in verdict.violations[:MOST_VIOLATIONS]]
        return [], [Section("Broken rules", grid=Grid(("rule", "what is wrong"), broken)), *notes]
    found = found or views.details(instance, schedule, None, {})
    front = views.front(instance, schedule, found)
    return [*front[:1], *notes, *front[1:]], [
        _breakdown(verdict, instance._in_points()),
        *views.sections(instance, schedule, found),
    ]


def plot(instance: Instance | Source, subject: Any) -> Report:
    """A report: the verdict, the plan and its charts. The schedule is checked against `instance` before it is drawn."""
    if isinstance(subject, WhatIf):
        return what_if_report.report(subject)
    instance = as_instance(instance, subject)
    problem = registry.of(instance)
    is_own = _is_about(subject, instance)
    title = f"{instance.name or 'unnamed'} ({instance.problem})"
    if is_own and subject.schedule is None:
        return Report(title, summaries.headline(subject), TONES[subject.status], [], [])
    schedule = as_solution(subject.schedule if isinstance(subject, Certificate) else subject, instance).schedule
    verdict = problem.check(instance, schedule)
    front, back = _sections(
        instance, schedule, verdict, subject.details if is_own and isinstance(subject, Result) else None
    )
    if not is_own:
        headline = summaries.verdict_headline(verdict, instance._in_points())
        return Report(title, headline, "" if verdict.feasible else "bad", [], back, front)
    if front and front[0].tiles:
        front[0] = replace(front[0], note=summaries.plain_sentence(subject))
    if isinstance(subject, Certificate):
        headline, facts = summaries.certificate_headline(subject), summaries.certificate_rows(subject)
        back += _history(subject.best) if subject.best else []
        return Report(title, headline, TONES.get(subject.verdict, ""), facts[1:], back, front)
    facts = summaries.result_rows(subject)
    return Report(
        title, summaries.headline(subject), TONES.get(subject.status, ""), facts[1:], back + _history(subject), front
    )

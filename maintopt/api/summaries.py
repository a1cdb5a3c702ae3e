"""What the terminal and the reports say of a result, a certificate, a verdict or a simulation, whatever the problem.

A headline is one line. Rows are pairs of a label and a text.
"""

import math

from maintopt.api.certify import Certificate
from maintopt.api.result import Result
from maintopt.instances.base import Instance, Schedule
from maintopt.problems import registry
from maintopt.reports.terminal import amount, breakdown_rows, counted, figure, floor_figure, percent
from maintopt.runtime.optimality import rests_on_one_attempt
from maintopt.validation.sample import Simulation
from maintopt.validation.verdict import Verdict

MOST_ITEMS_SHOWN = 10  # of a list in a simulation's details; its JSON has them all
Rows = list[tuple[str, str]]
ResultOrCertificate = Result[Schedule] | Certificate[Schedule]


def instance_title(instance: Instance) -> str:
    return f"{instance.name or 'unnamed'} ({instance.problem})"


def _objective_and_bound(subject: ResultOrCertificate) -> str:
    """Such as "costs 22; no plan can cost less than 2"."""
    in_points = subject.instance._in_points()
    verb = "lose" if in_points else "cost"
    about_bound = "no bound is known"
    if subject.bound is not None:
        about_bound = f"no plan can {verb} less than {floor_figure(subject.bound)}"
    if rests_on_one_attempt(subject.bound_method):
        about_bound += ", by one attempt of the solver"
    return f"{verb}s {amount(subject.objective, in_points)}; {about_bound}"


def plain_sentence(subject: ResultOrCertificate) -> str:
    """What is proven of a valid schedule, for a reader who knows nothing of bounds."""
    if subject.status == "optimal":
        return "The plan keeps every rule, and it is proven that no plan does better."
    if subject.gap is None:
        return "The plan keeps every rule; how near it is to the best is not known."
    gap_percent = math.ceil(1000 * subject.gap) / 10  # rounded up, so that "at most" stays true
    return (
        f"The plan keeps every rule and {_objective_and_bound(subject)}, so at most {gap_percent:g} % could be saved."
    )


def result_headline(result: Result[Schedule]) -> str:
    if result.status == "optimal":
        return f"optimal: {amount(result.objective, result.instance._in_points())}, proven"
    if result.status == "feasible":
        return f"feasible: {_objective_and_bound(result)}"
    return f"{result.status}: {result.message}"


def verdict_headline(verdict: Verdict, instance: Instance) -> str:
    if verdict.feasible:
        return f"valid: {amount(verdict.objective, instance._in_points())}"
    return f"invalid: {counted(len(verdict.violations), 'broken rule')}"


def certificate_headline(certificate: Certificate[Schedule]) -> str:
    objective = amount(certificate.objective, certificate.instance._in_points())
    if certificate.better is not None:
        return f"beaten: {objective} is valid, but there is a schedule of {figure(certificate.better.objective)}"
    if certificate.verdict == "within":
        return f"valid: {_objective_and_bound(certificate)}"
    if certificate.verdict == "optimal":
        return f"optimal: {objective}, proven"
    return verdict_headline(certificate.checked, certificate.instance)


def result_rows(result: Result[Schedule]) -> Rows:
    instance = result.instance
    rows = []
    if result.schedule is not None:
        rows.append(("objective", f"{figure(result.objective)}, checked"))
        rows += breakdown_rows(result.breakdown, instance._in_points())
    if result.bound is not None:
        rows.append(("bound", f"{figure(result.bound)} ({result.bound_method})"))
    if result.schedule is not None:
        rows += registry.of(instance).views().rows(instance, result.schedule, result.details)
    about_run = f"{result.method}, seed {result.seed}, {result.seconds:.1f} s"
    if result.interrupted:
        about_run += ", interrupted"
    rows.append(("run", about_run))
    rows += [("warning", warning) for warning in result.warnings]
    return rows


def certificate_rows(certificate: Certificate[Schedule]) -> Rows:
    instance = certificate.instance
    rows = [("fingerprint", instance.fingerprint())]
    if certificate.made_for:
        rows.append(("note", f"the schedule was made for another instance ({certificate.made_for})"))
    if certificate.best is not None:
        rows.append(("objective", f"{figure(certificate.objective)}, checked"))
        rows += breakdown_rows(certificate.checked.breakdown, instance._in_points())
        rows.append(("bound", f"{figure(certificate.bound)} ({certificate.bound_method})"))
        rows.append(("gap", percent(certificate.gap)))
        if certificate.better is not None:
            rows.append(("better", result_headline(certificate.better)))
        rows += [("warning", warning) for warning in certificate.best.warnings]
        if certificate.best.interrupted:
            rows.append(("warning", "interrupted"))
    if certificate.cross_check:
        rows.append(("cross-check", certificate.cross_check))
    tolerances = [f"{_as_words(name)} {value:.3g}" for name, value in certificate.tolerances.items()]
    rows.append(("tolerances", ", ".join(tolerances)))
    versions = [f"{name} {version}" for name, version in certificate.versions.items()]
    rows.append(("versions", ", ".join(versions)))
    return rows


def simulation_rows(simulation: Simulation) -> Rows:
    """The figures that every simulation has, and then the problem's own."""
    quantiles = [f"{float(level):.0%}: {value:,.1f}" for level, value in simulation.quantiles.items()]
    rows = [
        ("planned", figure(simulation.planned)),
        ("95 % interval", " to ".join(map(figure, simulation.interval))),
        ("quantiles", ", ".join(quantiles)),
    ]
    for name, detail in simulation.details.items():
        first_line, *further_lines = _detail_lines(detail)
        rows.append((_as_words(name), first_line))
        rows += [("", line) for line in further_lines]
    return rows


def _detail_lines(detail: object) -> list[str]:
    """A list gets a line for each item. Anything else gets one line."""
    if not isinstance(detail, list):
        return [_as_text(detail)]
    if not detail:
        return ["none"]
    return [_as_text(item) for item in detail[:MOST_ITEMS_SHOWN]]


def _as_text(value: object) -> str:
    if isinstance(value, dict):
        return ", ".join(f"{_as_words(key)} {_as_text(item)}" for key, item in value.items())
    return figure(value) if isinstance(value, float) else str(value)


def _as_words(field_name: str) -> str:
    return field_name.replace("_", " ")

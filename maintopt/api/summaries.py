"""What the terminal and the reports say of a result, whatever the problem."""

import math
from typing import Any

from maintopt.api.certify import Certificate
from maintopt.api.solve import Result
from maintopt.problems import registry
from maintopt.reports.terminal import amount, breakdown_rows, counted, figure, floor_figure, percent
from maintopt.runtime.ledger import rests_on_one_attempt
from maintopt.validation.sample import Simulation
from maintopt.validation.verdict import Verdict


def _what_is_known(subject: Result | Certificate) -> str:
    in_points = subject.instance._in_points()
    costs, cost = ("loses", "lose") if in_points else ("costs", "cost")
    limit = (
        "no bound is known" if subject.bound is None else f"no plan can {cost} less than {floor_figure(subject.bound)}"
    )
    if rests_on_one_attempt(subject.bound_method):
        limit += ", by one attempt of the solver"
    return f"{costs} {amount(subject.objective, in_points)}; {limit}"


def plain_sentence(subject: Result | Certificate) -> str:
    """The certificate, for a reader who knows nothing of bounds."""
    if subject.status == "optimal":
        return "The plan keeps every rule, and it is proven that no plan does better."
    if subject.bound is None or subject.gap is None:
        return "The plan keeps every rule; how near it is to the best is not known."
    share = math.ceil(1000 * subject.gap) / 10
    return f"The plan keeps every rule and {_what_is_known(subject)}, so at most {share:g} % could be saved."


def headline(result: Result) -> str:
    if result.status == "optimal":
        return f"optimal: {amount(result.objective, result.instance._in_points())}, proven"
    if result.status == "feasible":
        return f"feasible: {_what_is_known(result)}"
    return f"{result.status}: {result.message}"


def verdict_headline(verdict: Verdict, in_points: bool = False) -> str:
    count = len(verdict.violations)
    return f"invalid: {counted(count, 'broken rule')}" if count else f"valid: {amount(verdict.objective, in_points)}"


def certificate_headline(certificate: Certificate) -> str:
    objective = amount(certificate.objective, certificate.instance._in_points())
    if certificate.better is not None:
        return f"beaten: {objective} is valid, but there is a schedule of {figure(certificate.better.objective)}"
    if certificate.verdict == "within":
        return f"valid: {_what_is_known(certificate)}"
    return f"optimal: {objective}, proven" if certificate.feasible else verdict_headline(certificate.checked)


def certificate_rows(certificate: Certificate) -> list[tuple[str, str]]:
    instance, best = certificate.instance, certificate.best
    rows = [("instance", f"{instance.name or 'unnamed'} ({instance.problem})"), ("fingerprint", instance.fingerprint())]
    if certificate.made_for:
        rows.append(("note", f"the schedule was made for another instance ({certificate.made_for})"))
    if best is not None:
        rows += [
            ("objective", f"{figure(certificate.objective)}, checked"),
            *breakdown_rows(certificate.checked.breakdown, instance._in_points()),
        ]
        rows += [("bound", f"{figure(best.bound)} ({best.bound_method})"), ("gap", percent(certificate.gap))]
        rows += [("better", headline(best))] * (certificate.verdict == "beaten")
        rows += [("warning", warning) for warning in (*best.warnings, *["interrupted"] * best.interrupted)]
    if certificate.cross_check:
        rows.append(("cross-check", certificate.cross_check))
    rows.append(
        (
            "tolerances",
            ", ".join(f"{name.replace('_', ' ')} {value:.3g}" for name, value in certificate.tolerances.items()),
        )
    )
    return [*rows, ("versions", ", ".join(f"{name} {version}" for name, version in certificate.versions.items()))]


def result_rows(result: Result) -> list[tuple[str, str]]:
    rows = [("instance", f"{result.instance.name or 'unnamed'} ({result.instance.problem})")]
    if result.schedule is not None:
        rows += [
            ("objective", f"{figure(result.objective)}, checked"),
            *breakdown_rows(result.breakdown, result.instance._in_points()),
        ]
    if result.bound is not None:
        rows.append(("bound", f"{figure(result.bound)} ({result.bound_method})"))
    if result.schedule is not None:
        rows += registry.of(result.instance).views().rows(result.instance, result.schedule, result.details)
    rows.append(
        ("run", f"{result.method}, seed {result.seed}, {result.seconds:.1f} s" + ", interrupted" * result.interrupted)
    )
    return rows + [("warning", warning) for warning in result.warnings]


def simulation_rows(simulation: Simulation) -> list[tuple[str, str]]:
    """The figures that every simulation has, then the problem's own: one row a value, or one for each of a list."""

    def plain(value: Any) -> str:
        if isinstance(value, dict):
            return ", ".join(f"{key.replace('_', ' ')} {plain(item)}" for key, item in value.items())
        return figure(value) if isinstance(value, float) else str(value)

    rows = [
        ("planned", figure(simulation.planned)),
        ("95 % interval", " to ".join(map(figure, simulation.interval))),
        ("quantiles", ", ".join(f"{float(level):.0%}: {value:,.1f}" for level, value in simulation.quantiles.items())),
    ]
    for name, value in simulation.details.items():
        lines = ([plain(item) for item in value[:10]] or ["none"]) if isinstance(value, list) else [plain(value)]
        rows += [(name.replace("_", " ") * (number == 0), line) for number, line in enumerate(lines)]
    return rows

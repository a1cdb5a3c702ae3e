"""What the terminal and the reports say of a result, whatever the problem."""

from typing import Any

from maintopt.api.certify import Certificate
from maintopt.api.solve import Result
from maintopt.problems import registry
from maintopt.reports.terminal import breakdown_rows, counted, figure, floor_figure, percent
from maintopt.validation.sample import Simulation
from maintopt.validation.verdict import Verdict


def _what_is_known(objective: float | None, bound: float | None) -> str:
    if bound is None:
        return f"costs {figure(objective)}; no bound is known"
    return f"costs {figure(objective)}; no plan can cost less than {floor_figure(bound)}"


def headline(result: Result) -> str:
    if result.status == "optimal":
        return f"optimal: {figure(result.objective)}, proven"
    if result.status == "feasible":
        return f"feasible: {_what_is_known(result.objective, result.bound)}"
    return f"{result.status}: {result.message}"


def verdict_headline(verdict: Verdict) -> str:
    count = len(verdict.violations)
    return f"invalid: {counted(count, 'broken rule')}" if count else f"valid: {figure(verdict.objective)}"


def certificate_headline(certificate: Certificate) -> str:
    objective = figure(certificate.objective)
    if certificate.better is not None:
        return f"beaten: {objective} is valid, but there is a schedule of {figure(certificate.better.objective)}"
    if certificate.verdict == "within":
        return f"valid: {_what_is_known(certificate.objective, certificate.bound)}"
    return f"optimal: {objective}, proven" if certificate.feasible else verdict_headline(certificate.checked)


def certificate_rows(certificate: Certificate) -> list[tuple[str, str]]:
    instance, best = certificate.instance, certificate.best
    rows = [("instance", f"{instance.name or 'unnamed'} ({instance.problem})"), ("fingerprint", instance.fingerprint())]
    if certificate.made_for:
        rows.append(("note", f"the schedule was made for another instance ({certificate.made_for})"))
    if best is not None:
        rows += [
            ("objective", f"{figure(certificate.objective)}, checked"),
            *breakdown_rows(certificate.checked.breakdown),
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
            *breakdown_rows(result.breakdown),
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

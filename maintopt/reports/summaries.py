"""What the terminal and the reports say of a result, whatever the problem."""

from collections.abc import Callable
from typing import Any

from maintopt.reports.terminal import breakdown_rows, figure, percent
from maintopt.result import Result
from maintopt.validation.sample import Simulation


def headline(result: Result) -> str:
    if result.status == "optimal":
        return f"optimal: {figure(result.objective)}, proven"
    if result.status == "feasible":
        known = "no bound is known" if result.gap is None else f"within {percent(result.gap)} of the optimum"
        return f"feasible: {figure(result.objective)}, {known}"
    return f"{result.status}: {result.message}"


def result_rows(result: Result, own_rows: Callable[..., Any]) -> list[tuple[str, str]]:
    rows = [("instance", f"{result.instance.name or 'unnamed'} ({result.instance.problem})")]
    if result.schedule is not None:
        rows += [("objective", f"{figure(result.objective)}, checked"), *breakdown_rows(result.breakdown)]
    if result.bound is not None:
        rows.append(("bound", f"{figure(result.bound)} ({result.bound_method})"))
    if result.schedule is not None:
        rows += own_rows(result.instance, result.schedule, result.details)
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

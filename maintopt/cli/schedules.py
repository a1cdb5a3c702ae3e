"""The commands that make or judge one schedule."""

from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import Annotated, Any

import typer

from maintopt.api import certify as certifying
from maintopt.api import check as checking
from maintopt.api import simulate as simulating
from maintopt.api import solve as solving
from maintopt.api import summaries
from maintopt.api.certify import Certificate
from maintopt.api.plot import plot
from maintopt.api.read import read, read_solution, recorded_days
from maintopt.api.solve import Result
from maintopt.api.write import write
from maintopt.cli import options as o
from maintopt.cli import streams
from maintopt.cli.saving import Saver, unused_name
from maintopt.formats.names import SOLUTION_SUFFIXES
from maintopt.reports import terminal
from maintopt.runtime import interrupts

INTERRUPTED = Path("maintopt-interrupted.json")
NOT_PRINTED = Path("maintopt-not-printed.json")


def _save(subject: Result | Certificate, result: Result | None, output: Path | None, report: Path | None) -> Saver:
    saver = Saver()
    if output is not None and result is not None and result.schedule is not None:
        saver.save("saved", lambda path: write(result, path), output, other_suffix=".json")
    if report is not None:
        saver.save("report", lambda path: plot(subject.instance, subject).write_html(path), report)
    return saver


def _targets_after_interrupt(output: Path | None, as_json: bool) -> tuple[Path | None, None]:
    """The schedule needs a way out, and there is no time for a report."""
    if output is None and not as_json:
        output = unused_name(INTERRUPTED)
    return output, None


def _save_if_not_printed(result: Result | None) -> None:
    """For a schedule whose only way out was standard output."""
    failure = streams.output_failure()
    if failure is None or result is None or (isinstance(failure, BrokenPipeError) and not result.interrupted):
        return
    saver = _save(result, result, unused_name(INTERRUPTED if result.interrupted else NOT_PRINTED), None)
    for _, name in saver.rows:
        terminal.say(f"note: the schedule could not be printed, and is saved as {name}", stderr=True)
    saver.raise_faults()


@o.reads_instances
def solve(
    instance: o.InstanceName,
    method: Annotated[str, typer.Option(metavar="M", help="See `maintopt list`.")] = "auto",
    time_limit: o.TimeLimit = None,
    iterations: o.Iterations = None,
    seed: o.Seed = 0,
    workers: o.Workers = None,
    solver: Annotated[
        str, typer.Option(metavar="NAME", help="The MILP solver: highs, cbc, scip, gurobi or cplex.")
    ] = "highs",
    param: o.Params = None,
    initial: Annotated[Path | None, typer.Option(metavar="SOLUTION", help="A schedule to start from.")] = None,
    freeze_before: Annotated[
        str | None, typer.Option(metavar="DATE", help="Keep the jobs that --initial starts before this date or hour.")
    ] = None,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", metavar="FILE", help="Save as .json, .xlsx or .csv.")
    ] = None,
    report: o.ReportFile = None,
    as_json: o.AsJson = False,
    *,
    reading: dict[str, Any],
) -> None:
    """Find a schedule, check it and bound it."""
    o.prepare(output, SOLUTION_SUFFIXES, instance, initial, reading["site"])
    o.prepare(report, o.REPORT, instance, initial, reading["site"])
    is_current = (
        initial is not None and recorded_days(initial, reading["encoding"]).get("today", date.min) >= date.today()
    )
    data = read(instance, **reading, plan=initial if is_current else None)
    start = None if initial is None else read_solution(initial, data, **reading).schedule
    with interrupts.deferred():
        with terminal.progress_display() as progress:
            result = solving.solve(
                data,
                method,
                time_limit=time_limit,
                iterations=iterations,
                seed=seed,
                workers=workers,
                solver=solver,
                params=o.pairs(param),
                initial=start,
                freeze_before=freeze_before,
                progress=progress,
            )
        _hand_over_result(result, output, report, as_json)
    raise typer.Exit(130 if result.interrupted else int(result.schedule is None))


def _hand_over_result(result: Result, output: Path | None, report: Path | None, as_json: bool) -> None:
    if result.interrupted:
        output, report = _targets_after_interrupt(output, as_json)
    saver = _save(result, result, output, report)
    if as_json:
        o.print_json(result.to_dict())
        _save_if_not_printed(result if output is None else None)
    else:
        terminal.say(summaries.headline(result), "bold")
        terminal.print_rows(summaries.result_rows(result) + saver.rows)
    saver.raise_faults()


@o.reads_instances
def check(
    instance: o.InstanceName,
    solution: o.SolutionFile,
    as_json: o.AsJson = False,
    *,
    reading: dict[str, Any],
) -> None:
    """List every rule that a schedule breaks, and its cost."""
    data = read(instance, **reading, plan=solution)
    schedule, made_for = read_solution(solution, data, **reading)
    verdict = checking.check(data, schedule)
    if made_for:
        terminal.say(f"note: {solution} was made for another instance ({made_for})", stderr=True)
    if as_json:
        o.print_json(verdict.to_dict())
    else:
        terminal.say(summaries.verdict_headline(verdict, data._in_points()), "bold")
        terminal.print_rows(terminal.breakdown_rows(verdict.breakdown, data._in_points()) if verdict.feasible else [])
        terminal.print_violations(verdict)
    raise typer.Exit(int(not verdict.feasible))


@o.reads_instances
def certify(
    instance: o.InstanceName,
    solution: o.SolutionFile,
    time_limit: o.TimeLimit = None,
    cross_check: Annotated[bool, typer.Option("--cross-check", help="Put the bounding model to CBC as well.")] = False,
    seed: o.Seed = 0,
    workers: o.Workers = None,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", metavar="FILE", help="Save the better schedule, if there is one.")
    ] = None,
    report: o.ReportFile = None,
    as_json: o.AsJson = False,
    *,
    reading: dict[str, Any],
) -> None:
    """Check a schedule, and prove how far it is from the optimum."""
    o.prepare(output, SOLUTION_SUFFIXES, instance, solution, reading["site"])
    o.prepare(report, o.REPORT, instance, solution, reading["site"])
    data = read(instance, **reading, plan=solution)
    schedule, made_for = read_solution(solution, data, **reading)
    with interrupts.deferred():
        with terminal.progress_display() as progress:
            certificate = certifying.certify(
                data,
                schedule,
                time_limit=time_limit,
                cross_check=cross_check,
                seed=seed,
                workers=workers,
                progress=progress,
            )
        certificate = replace(certificate, made_for=made_for or certificate.made_for)
        interrupted = certificate.best is not None and certificate.best.interrupted
        if interrupted:
            output, report = _targets_after_interrupt(output, as_json)
        _hand_over_certificate(certificate, output, report, as_json)
    raise typer.Exit(130 if interrupted else int(not certificate.feasible))


def _hand_over_certificate(certificate: Certificate, output: Path | None, report: Path | None, as_json: bool) -> None:
    saver = _save(certificate, certificate.better, output, report)
    if as_json:
        o.print_json(certificate.to_dict())
        _save_if_not_printed(certificate.better if output is None else None)
    else:
        rows = summaries.certificate_rows(certificate)
        if certificate.better and output is None:
            rows.append(("", "-o FILE saves the better schedule"))
        terminal.say(summaries.certificate_headline(certificate), "bold")
        terminal.print_violations(certificate.checked)
        terminal.print_rows(rows + saver.rows)
    saver.raise_faults()


@o.reads_instances
def simulate(
    instance: o.InstanceName,
    solution: o.SolutionFile,
    samples: Annotated[int, typer.Option(metavar="N", help="How many fresh draws.")] = 1000,
    seed: o.Seed = 0,
    param: o.Params = None,
    as_json: o.AsJson = False,
    *,
    reading: dict[str, Any],
) -> None:
    """Try a schedule on random durations or failures."""
    data = read(instance, **reading, plan=solution)
    schedule = read_solution(solution, data, **reading).schedule
    outcome = simulating.simulate(data, schedule, samples=samples, seed=seed, params=o.pairs(param))
    if as_json:
        o.print_json(outcome.to_dict())
    else:
        terminal.say(f"mean: {terminal.figure(outcome.mean)} over {outcome.samples:,} fresh samples", "bold")
        terminal.print_rows(summaries.simulation_rows(outcome))

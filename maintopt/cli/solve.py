"""The command that finds a schedule."""

from datetime import date
from pathlib import Path
from typing import Annotated

import typer

import maintopt
from maintopt.api import summaries
from maintopt.api.read import ReadArguments, read_solution, recorded_days
from maintopt.api.result import Result
from maintopt.cli import exit_codes, options, streams, targets
from maintopt.cli.saving import ResultSaver, save_if_not_printed
from maintopt.formats.names import SOLUTION_SUFFIXES
from maintopt.instances.base import Schedule
from maintopt.reports import terminal
from maintopt.runtime import interrupts


@options.with_read_options
def solve(
    source: options.InstanceName,
    *,
    method: Annotated[str, typer.Option(metavar="M", help="See `maintopt list`.")] = "auto",
    time_limit: options.TimeLimit = None,
    iterations: options.Iterations = None,
    seed: options.Seed = 0,
    workers: options.Workers = None,
    solver: Annotated[
        str, typer.Option(metavar="NAME", help="The MILP solver: highs, cbc, scip, gurobi or cplex.")
    ] = "highs",
    param: options.Params = None,
    initial: Annotated[Path | None, typer.Option(metavar="SOLUTION", help="A schedule to start from.")] = None,
    freeze_before: Annotated[
        str | None, typer.Option(metavar="DATE", help="Keep the jobs that --initial starts before this date or hour.")
    ] = None,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", metavar="FILE", help="Save as .json, .xlsx or .csv.")
    ] = None,
    report: options.ReportFile = None,
    as_json: options.AsJson = False,
    reading: ReadArguments,
) -> None:
    """Find a schedule, check it and bound it."""
    inputs = (source, initial, reading["site"])
    targets.require_usable(output, SOLUTION_SUFFIXES, inputs)
    targets.require_usable(report, targets.REPORT_SUFFIXES, inputs)
    keeps_days_of_initial = initial is not None and _begins_today_or_later(initial, reading)
    instance = maintopt.read(source, plan=initial if keeps_days_of_initial else None, **reading)
    initial_schedule = None if initial is None else read_solution(initial, instance, reading).schedule
    with interrupts.deferred():
        with terminal.progress_display() as progress:
            result = maintopt.solve(
                instance,
                method,
                time_limit=time_limit,
                iterations=iterations,
                seed=seed,
                workers=workers,
                solver=solver,
                params=options.parse_pairs(param),
                initial=initial_schedule,
                freeze_before=freeze_before,
                progress=progress,
            )
        _save_and_print(result, output, report, as_json)
    has_schedule = result.schedule is not None
    raise typer.Exit(exit_codes.of_outcome(has_succeeded=has_schedule, was_interrupted=result.interrupted))


def _begins_today_or_later(plan: Path, reading: ReadArguments) -> bool:
    """A new plan keeps the first and last day of such a plan. It must not take over days that have passed."""
    first_day = recorded_days(plan, reading["encoding"]).get("today")
    return first_day is not None and first_day >= date.today()


def _save_and_print(result: Result[Schedule], output: Path | None, report: Path | None, as_json: bool) -> None:
    saver = ResultSaver()
    saver.save_result(result, output, is_printed=as_json)
    if report is not None and not result.interrupted:  # whoever interrupts does not want to wait for a report
        saver.save_report(result, report)
    if as_json:
        streams.print_json(result.to_dict())
        if output is None:
            save_if_not_printed(result)
    else:
        terminal.say(summaries.result_headline(result), "bold")
        title_row = ("instance", summaries.instance_title(result.instance))
        terminal.print_rows([title_row, *summaries.result_rows(result), *saver.rows])
    saver.raise_faults()

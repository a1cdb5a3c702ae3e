"""The command that checks a schedule."""

import typer

import maintopt
from maintopt.api import summaries
from maintopt.api.read import ReadArguments, read_solution
from maintopt.cli import exit_codes, options, streams
from maintopt.reports import terminal


@options.with_read_options
def check(
    source: options.InstanceName,
    solution: options.SolutionFile,
    *,
    as_json: options.AsJson = False,
    reading: ReadArguments,
) -> None:
    """List every rule that a schedule breaks, and its cost."""
    instance = maintopt.read(source, plan=solution, **reading)
    schedule, made_for = read_solution(solution, instance, reading)
    verdict = maintopt.check(instance, schedule)
    if made_for:
        terminal.say(f"note: {solution} was made for another instance ({made_for})", stderr=True)
    if as_json:
        streams.print_json(verdict.to_dict())
    else:
        terminal.say(summaries.verdict_headline(verdict, instance), "bold")
        if verdict.feasible:
            terminal.print_rows(terminal.breakdown_rows(verdict.breakdown, instance._in_points()))
        else:
            terminal.print_violations(verdict)
    raise typer.Exit(exit_codes.of_outcome(has_succeeded=verdict.feasible))

"""The command that proves how good a given schedule is."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

import maintopt
from maintopt.api import summaries
from maintopt.api.certify import Certificate
from maintopt.api.read import ReadArguments, read_solution
from maintopt.cli import exit_codes, options, streams, targets
from maintopt.cli.saving import ResultSaver, save_if_not_printed
from maintopt.formats.names import SOLUTION_SUFFIXES
from maintopt.instances.base import Schedule
from maintopt.reports import terminal
from maintopt.runtime import interrupts


@options.with_read_options
def certify(
    source: options.InstanceName,
    solution: options.SolutionFile,
    *,
    time_limit: options.TimeLimit = None,
    cross_check: Annotated[bool, typer.Option("--cross-check", help="Put the bounding model to CBC as well.")] = False,
    seed: options.Seed = 0,
    workers: options.Workers = None,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", metavar="FILE", help="Save the better schedule, if there is one.")
    ] = None,
    report: options.ReportFile = None,
    as_json: options.AsJson = False,
    reading: ReadArguments,
) -> None:
    """Check a schedule, and prove how far it is from the optimum."""
    inputs = (source, solution, reading["site"])
    targets.require_usable(output, SOLUTION_SUFFIXES, inputs)
    targets.require_usable(report, targets.REPORT_SUFFIXES, inputs)
    instance = maintopt.read(source, plan=solution, **reading)
    schedule, made_for = read_solution(solution, instance, reading)
    with interrupts.deferred():
        with terminal.progress_display() as progress:
            certificate = maintopt.certify(
                instance,
                schedule,
                time_limit=time_limit,
                cross_check=cross_check,
                seed=seed,
                workers=workers,
                progress=progress,
            )
        if made_for:
            certificate = replace(certificate, made_for=made_for)
        was_interrupted = certificate.best is not None and certificate.best.interrupted
        if was_interrupted:  # whoever interrupts does not want to wait for a report
            report = None
        _save_and_print(certificate, output, report, as_json)
    raise typer.Exit(exit_codes.of_outcome(has_succeeded=certificate.feasible, was_interrupted=was_interrupted))


def _save_and_print(
    certificate: Certificate[Schedule], output: Path | None, report: Path | None, as_json: bool
) -> None:
    better = certificate.better
    saver = ResultSaver()
    if better is not None:
        saver.save_result(better, output, is_printed=as_json)
    if report is not None:
        saver.save_report(certificate, report)
    if as_json:
        streams.print_json(certificate.to_dict())
        if better is not None and output is None:
            save_if_not_printed(better)
    else:
        rows = [("instance", summaries.instance_title(certificate.instance)), *summaries.certificate_rows(certificate)]
        if better is not None and output is None and not better.interrupted:
            rows.append(("", "-o FILE saves the better schedule"))
        terminal.say(summaries.certificate_headline(certificate), "bold")
        terminal.print_violations(certificate.checked)
        terminal.print_rows(rows + saver.rows)
    saver.raise_faults()

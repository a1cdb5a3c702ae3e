"""The command that says what another team is worth."""

import typer

import maintopt
from maintopt.api import what_if_report
from maintopt.api.read import ReadArguments
from maintopt.api.what_if import WhatIf
from maintopt.cli import exit_codes, options, streams, targets
from maintopt.formats.rescue import Saver
from maintopt.reports import terminal
from maintopt.runtime import interrupts


@options.with_read_options
def what_if(
    source: options.InstanceName,
    *,
    time_limit: options.TimeLimit = None,
    seed: options.Seed = 0,
    workers: options.Workers = None,
    report: options.ReportFile = None,
    as_json: options.AsJson = False,
    reading: ReadArguments,
) -> None:
    """Prove what one more team of each kind would save, and what one fewer would lose."""
    targets.require_usable(report, targets.REPORT_SUFFIXES, inputs=[source, reading["site"]])
    instance = maintopt.read(source, **reading)
    with interrupts.deferred():
        with terminal.progress_display() as progress:
            answer = maintopt.what_if(instance, time_limit=time_limit, seed=seed, workers=workers, progress=progress)
        if as_json:
            streams.print_json(answer.to_dict())
        else:
            _print_sentences(answer)
        if report is not None and not answer.interrupted:
            saver = Saver()
            saver.save("report", what_if_report.report(answer).write_html, report)
            saver.raise_faults()
    has_plan = answer.objective is not None
    raise typer.Exit(exit_codes.of_outcome(has_succeeded=has_plan, was_interrupted=answer.interrupted))


def _print_sentences(answer: WhatIf) -> None:
    terminal.say(what_if_report.headline(answer), "bold")
    for option in what_if_report.ranked(answer):
        terminal.say(f"  {what_if_report.sentence(option, answer.instance._in_points())}")
    if answer.objective is not None:  # with no plan, the headline has given the one warning
        terminal.print_rows(("warning", warning) for warning in answer.warnings)

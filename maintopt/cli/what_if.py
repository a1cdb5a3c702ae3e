"""The command that says what another team is worth."""

from pathlib import Path
from typing import Any

import typer

from maintopt.api import what_if as asking
from maintopt.api import what_if_report
from maintopt.api.read import read
from maintopt.cli import options as o
from maintopt.cli.saving import Saver
from maintopt.reports import terminal
from maintopt.runtime import interrupts


@o.reads_instances
def what_if(
    instance: o.InstanceName,
    time_limit: o.TimeLimit = None,
    seed: o.Seed = 0,
    workers: o.Workers = None,
    report: o.ReportFile = None,
    as_json: o.AsJson = False,
    *,
    reading: dict[str, Any],
) -> None:
    """Prove what one more team of each kind would save, and what one fewer would lose."""
    o.prepare(report, o.REPORT, instance, reading["site"])
    data = read(instance, **reading)
    with interrupts.deferred():
        with terminal.progress_display() as progress:
            answer = asking.what_if(data, time_limit=time_limit, seed=seed, workers=workers, progress=progress)
        _hand_over(answer, None if answer.interrupted else report, as_json)
    raise typer.Exit(130 if answer.interrupted else int(answer.objective is None))


def _hand_over(answer: asking.WhatIf, report: Path | None, as_json: bool) -> None:
    if as_json:
        o.print_json(answer.to_dict())
    else:
        terminal.say(what_if_report.headline(answer), "bold")
        for option in what_if_report.ranked(answer):
            terminal.say(f"  {what_if_report.sentence(option, answer.instance._in_points())}")
        terminal.print_rows(("warning", warning) for warning in answer.warnings if answer.objective is not None)
    if report is not None:
        saver = Saver()
        saver.save("report", what_if_report.report(answer).write_html, report)
        saver.raise_faults()

"""The command that compares methods."""

from pathlib import Path
from typing import Annotated, Any

import typer

from maintopt.api.study import verb
from maintopt.api.study.rows import Row
from maintopt.cli import options as o
from maintopt.reports import terminal


def _show(row: Row, done: int, total: int) -> None:
    outcome = row.reason if row.objective is None else terminal.figure(row.objective)
    terminal.say(
        f"[{done}/{total}] {row.instance}, {row.method}, seed {row.seed or 0}: {row.status}: {outcome}", stderr=True
    )


@o.reads_instances
def study(
    instances: Annotated[
        list[str], typer.Argument(metavar="INSTANCE...", help="Files, folders, patterns or examples.")
    ],
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="FOLDER", help="Runs found there are not repeated.")
    ],
    methods: Annotated[str, typer.Option(metavar="A,B", help="See `maintopt list`.")] = "",
    seeds: Annotated[int, typer.Option(metavar="N", help="Run with the seeds 0 to N - 1.")] = 1,
    time_limit: o.TimeLimit = None,
    iterations: o.Iterations = None,
    param: Annotated[list[str] | None, typer.Option(metavar="[METHOD.]KEY=VALUE", help="See `maintopt list`.")] = None,
    reference: Annotated[
        Path | None, typer.Option(metavar="FILE.csv", help="With the columns file and best_known.")
    ] = None,
    solutions: Annotated[
        list[str] | None, typer.Option(metavar="NAME=FOLDER", help="Outside solutions, named like the instances.")
    ] = None,
    bound: Annotated[
        bool, typer.Option(help="Where no method gives a bound, run auto once an instance for one.")
    ] = True,
    bound_time: Annotated[
        float | None, typer.Option(metavar="S", help="Run auto so long on each instance, for its bound.")
    ] = None,
    variant: Annotated[
        list[str] | None, typer.Option(metavar="NAME=METHOD,KEY=VALUE", help="A method with other settings.")
    ] = None,
    classes: Annotated[
        str | None, typer.Option(metavar="PATTERN", help="Finds the class in an instance's name. [default: by size]")
    ] = None,
    workers: Annotated[int, typer.Option(metavar="N", help="Threads in each run.")] = 1,
    processes: Annotated[
        int | None, typer.Option(metavar="N", help="Runs at a time. [default: cores / workers]")
    ] = None,
    scheduler: Annotated[str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask cluster.")] = None,
    *,
    reading: dict[str, Any],
) -> None:
    """Run instances × methods × seeds, and write gap tables."""
    from maintopt.api.study.tables import by_method

    rows = verb.study(
        instances,
        [name.strip() for name in methods.split(",") if name.strip()],
        output,
        seeds=seeds,
        time_limit=time_limit,
        iterations=iterations,
        params=o.pairs(param),
        reference=reference,
        solutions=o.pairs([word if "=" in word else f"outside={word}" for word in solutions or ()], "--solutions"),
        variants=o.pairs(variant, "--variant"),
        classes=classes,
        bound=bound,
        bound_time=bound_time,
        workers=workers,
        processes=processes,
        scheduler=scheduler,
        reading=reading,
        progress=_show,
    )
    if grid := by_method(rows).grid:
        terminal.print_table([grid.header, *grid.rows])
    terminal.say(f"saved {output / 'results.csv'}, tables.md, tables.tex and report.html")
    raise typer.Exit(int(all(row.status in ("failed", "invalid") for row in rows)))

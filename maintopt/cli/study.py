"""The command that compares methods."""

from pathlib import Path
from typing import Annotated

import typer

import maintopt
from maintopt.api.read import ReadArguments
from maintopt.api.study.rows import Row
from maintopt.cli import exit_codes, options
from maintopt.reports import terminal


@options.with_read_options
def study(
    instances: Annotated[
        list[str], typer.Argument(metavar="INSTANCE...", help="Files, folders, patterns or examples.")
    ],
    *,
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="FOLDER", help="Runs found there are not repeated.")
    ],
    methods: Annotated[str, typer.Option(metavar="A,B", help="See `maintopt list`.")] = "",
    seeds: Annotated[int, typer.Option(metavar="N", help="Run with the seeds 0 to N - 1.")] = 1,
    time_limit: options.TimeLimit = None,
    iterations: options.Iterations = None,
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
    reading: ReadArguments,
) -> None:
    """Run instances × methods × seeds, and write gap tables."""
    from maintopt.api.study.tables import by_method

    method_names = [name.strip() for name in methods.split(",") if name.strip()]
    named_solutions = [word if "=" in word else f"outside={word}" for word in solutions or ()]
    rows = maintopt.study(
        instances,
        method_names,
        output,
        seeds=seeds,
        time_limit=time_limit,
        iterations=iterations,
        params=options.parse_pairs(param),
        reference=reference,
        solutions=options.parse_pairs(named_solutions, "--solutions"),
        variants=options.parse_pairs(variant, "--variant"),
        classes=classes,
        bound=bound,
        bound_time=bound_time,
        workers=workers,
        processes=processes,
        scheduler=scheduler,
        reading=reading,
        progress=_print_progress,
    )
    table = by_method(rows).grid
    if table is not None:
        terminal.print_table([table.header, *table.rows])
    terminal.say(f"saved {output / 'results.csv'}, tables.md, tables.tex and report.html")
    has_succeeded = any(row.status not in ("failed", "invalid") for row in rows)
    raise typer.Exit(exit_codes.of_outcome(has_succeeded=has_succeeded))


def _print_progress(row: Row, num_done: int, num_rows: int) -> None:
    run = f"{row.instance}, {row.method}, seed {row.seed or 0}"
    outcome = row.reason if row.objective is None else terminal.figure(row.objective)
    terminal.say(f"[{num_done}/{num_rows}] {run}: {row.status}: {outcome}", stderr=True)

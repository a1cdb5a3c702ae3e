"""The command line. Exit codes: 0 done; 1 an invalid schedule, or none; 2 bad input or usage; 130 interrupted."""

import gc
import os
import signal
import sys
from pathlib import Path
from typing import Annotated, Any

import typer

import maintopt
from maintopt import files, problems
from maintopt.errors import CrossCheckError, InputError, InvalidScheduleError
from maintopt.instances.atomic import require_writable
from maintopt.reports import summaries, terminal

app = typer.Typer(
    help="Schedule maintenance, and prove how good the schedule is.",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)

InstanceName = Annotated[
    str, typer.Argument(metavar="INSTANCE", help="A file, a folder of CSV tables, or example:NAME.")
]
SolutionFile = Annotated[Path, typer.Argument(metavar="SOLUTION", help="A schedule, from this or any other tool.")]
Output = Annotated[
    Path, typer.Option("--output", "-o", metavar="FILE", help="Where to write; the ending sets the format.")
]
TimeLimit = Annotated[float | None, typer.Option(metavar="S", help="Wall time in seconds. [default: 60]")]
Seed = Annotated[int, typer.Option(metavar="N", help="Seed of the random numbers.")]
Workers = Annotated[int | None, typer.Option(metavar="N", help="Threads. [default: the cores, up to 8]")]
Params = Annotated[list[str] | None, typer.Option("--param", metavar="KEY=VALUE", help="See `maintopt list`.")]
AsJson = Annotated[bool, typer.Option("--json", help="Print one JSON document and nothing else.")]


def _pairs(words: list[str] | None, option: str = "--param") -> dict[str, str]:
    pairs = {}
    for word in words or ():
        key, equals, value = word.partition("=")
        if not (key.strip() and equals):
            raise InputError(f"{option} {word}: should have the form KEY=VALUE")
        pairs[key.strip()] = value.strip()
    return pairs


def _prepare(target: Path | None, suffixes: tuple[str, ...], *inputs: Any) -> None:
    if target is not None:
        files.require_suffix(target, suffixes)
        require_writable(target, inputs, folder=not target.suffix)


def _print_json(document: dict[str, Any]) -> None:
    sys.stdout.write(files.as_json(document))


@app.command()
def solve(
    instance: InstanceName,
    method: Annotated[str, typer.Option(metavar="M", help="See `maintopt list`.")] = "auto",
    time_limit: TimeLimit = None,
    iterations: Annotated[
        int | None, typer.Option(metavar="N", help="Stop by count, for a repeatable schedule.")
    ] = None,
    seed: Seed = 0,
    workers: Workers = None,
    solver: Annotated[str, typer.Option(metavar="highs|cbc", help="The MILP solver.")] = "highs",
    param: Params = None,
    initial: Annotated[Path | None, typer.Option(metavar="SOLUTION", help="A schedule to start from.")] = None,
    output: Annotated[Path | None, typer.Option("--output", "-o", metavar="FILE", help="Save the solution.")] = None,
    as_json: AsJson = False,
) -> None:
    """Find a schedule, check it and bound it."""
    _prepare(output, files.SOLUTION_SUFFIXES, instance, initial)
    data = files.read(instance)
    start = None if initial is None else files.read_schedule(initial, data)
    with terminal.progress_display() as progress:
        result = maintopt.solve(
            data,
            method,
            time_limit=time_limit,
            iterations=iterations,
            seed=seed,
            workers=workers,
            solver=solver,
            params=_pairs(param),
            initial=start,
            progress=progress,
        )
    _finish_undisturbed()
    if output is None and result.interrupted and not as_json:
        output = _unused_name("maintopt-interrupted")
    rows = summaries.result_rows(result, problems.of(data).summary)
    try:
        if output is not None and result.schedule is not None:
            files.write(result, output)
            rows.append(("saved", str(output)))
    finally:
        if as_json:
            _print_json(result.to_dict())
        else:
            terminal.say(summaries.headline(result), "bold")
            terminal.print_rows(rows)
    raise typer.Exit(130 if result.interrupted else int(result.schedule is None))


def _finish_undisturbed() -> None:
    """The work is done, and a second Ctrl-C must not cost its result."""
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, signal.SIG_IGN)


def _unused_name(stem: str) -> Path:
    names = (Path(f"{stem}{f'-{number}' if number > 1 else ''}.json") for number in range(1, 10**6))
    return next(name for name in names if not name.exists())


@app.command()
def check(instance: InstanceName, solution: SolutionFile, as_json: AsJson = False) -> None:
    """List every rule that a schedule breaks, and its cost."""
    data = files.read(instance)
    schedule, made_for = files.read_solution(solution, data)
    verdict = maintopt.check(data, schedule)
    if made_for:
        terminal.say(f"note: {solution} was made for another instance ({made_for})", stderr=True)
    if as_json:
        _print_json(verdict.to_dict())
    elif verdict.feasible:
        terminal.say(f"valid: {terminal.figure(verdict.objective)}", "bold")
        terminal.print_rows(terminal.breakdown_rows(verdict.breakdown))
    else:
        terminal.say(f"invalid: {len(verdict.violations):,} broken", "bold")
        terminal.print_violations(verdict)
    raise typer.Exit(int(not verdict.feasible))


@app.command()
def simulate(
    instance: InstanceName,
    solution: SolutionFile,
    samples: Annotated[int, typer.Option(metavar="N", help="How many fresh draws.")] = 1000,
    seed: Seed = 0,
    param: Params = None,
    as_json: AsJson = False,
) -> None:
    """Try a schedule on random durations or failures."""
    data = files.read(instance)
    outcome = maintopt.simulate(
        data, files.read_schedule(solution, data), samples=samples, seed=seed, params=_pairs(param)
    )
    if as_json:
        _print_json(outcome.to_dict())
    else:
        terminal.say(f"mean: {terminal.figure(outcome.mean)} over {outcome.samples:,} fresh samples", "bold")
        terminal.print_rows(summaries.simulation_rows(outcome))


@app.command()
def generate(
    problem: Annotated[str, typer.Argument(help="See `maintopt list`.")],
    output: Output,
    jobs: Annotated[int | None, typer.Option(metavar="N", help="How many jobs.")] = None,
    seed: Seed = 0,
    param: Params = None,
) -> None:
    """Make a random instance."""
    _prepare(output, files.INSTANCE_SUFFIXES)
    files.write(maintopt.generate(problem, jobs, seed=seed, params=_pairs(param)), output)
    terminal.say(f"saved {output}")


@app.command()
def convert(instance: InstanceName, output: Output) -> None:
    """Write an instance in another format, or its MILP as .mps or .lp."""
    _prepare(output, files.INSTANCE_SUFFIXES, instance)
    files.write(files.read(instance), output)
    terminal.say(f"saved {output}")


@app.command("list")
def list_all() -> None:
    """Show the problems, their methods and parameters, and the examples."""

    def defaults(parameters: Any) -> str:
        fields = parameters.model_fields.items()
        return " ".join(f"{name}={'auto' if field.default is None else field.default}" for name, field in fields)

    for problem in problems.PROBLEMS.values():
        print(f"{problem.name}: {problem.about}")
        for name, method in problem.methods.items():
            print(f"  {name:13} {method.about}")
            if method.parameters.model_fields:
                print(f"  {'':13}   {defaults(method.parameters)}")
        print(f"  {'(generate)':13} {defaults(problem.shape)}")
        if problem.simulate is not None:
            print(f"  {'(simulate)':13} {defaults(problem.risk) or 'no parameters'}")
        print(f"  {'(examples)':13} {' '.join(f'example:{name}' for name in problem.examples)}\n")


def main() -> None:
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, signal.default_int_handler)
    for stream in (sys.stdout, sys.stderr):
        stream.reconfigure(errors="backslashreplace")  # type: ignore[union-attr]
    gc.set_threshold(200_000)  # a year of jobs is many small objects with no cycles
    code: Any = 0
    try:
        app(prog_name="maintopt")
    except SystemExit as stop:
        code = stop.code
    except (InputError, CrossCheckError) as error:
        terminal.say(f"error: {error}", "red", stderr=True)
        code = 1 if isinstance(error, InvalidScheduleError | CrossCheckError) else 2
    except KeyboardInterrupt:
        code = 130
    try:
        sys.stdout.flush()
        sys.stderr.flush()
    finally:
        os._exit(int(code or 0))  # a thread that is still compiling must not hold up the exit

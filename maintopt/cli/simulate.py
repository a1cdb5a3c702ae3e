"""The command that tries a schedule on random draws."""

from typing import Annotated

import typer

import maintopt
from maintopt.api import summaries
from maintopt.api.read import ReadArguments, read_solution
from maintopt.cli import options, streams
from maintopt.reports import terminal


@options.with_read_options
def simulate(
    source: options.InstanceName,
    solution: options.SolutionFile,
    *,
    samples: Annotated[int, typer.Option(metavar="N", help="How many fresh draws.")] = 1000,
    seed: options.Seed = 0,
    param: options.Params = None,
    as_json: options.AsJson = False,
    reading: ReadArguments,
) -> None:
    """Try a schedule on random durations or failures."""
    instance = maintopt.read(source, plan=solution, **reading)
    schedule = read_solution(solution, instance, reading).schedule
    simulation = maintopt.simulate(instance, schedule, samples=samples, seed=seed, params=options.parse_pairs(param))
    if as_json:
        streams.print_json(simulation.to_dict())
    else:
        terminal.say(f"mean: {terminal.figure(simulation.mean)} over {simulation.samples:,} fresh samples", "bold")
        terminal.print_rows(summaries.simulation_rows(simulation))

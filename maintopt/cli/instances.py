"""The commands that make, convert and list instances."""

from typing import Annotated

import typer

import maintopt
from maintopt.api.read import EXAMPLE_PREFIX, ReadArguments
from maintopt.api.write import write_instance
from maintopt.cli import options, targets
from maintopt.formats.names import INSTANCE_SUFFIXES
from maintopt.problems import registry
from maintopt.problems.parameters import Parameters
from maintopt.reports import terminal

# The widths of the columns of `maintopt list`.
NAME_WIDTH = 13
PARAMETER_WIDTH = 22


def generate(
    problem: Annotated[str, typer.Argument(help="See `maintopt list`.")],
    *,
    output: options.InstanceOutput,
    jobs: Annotated[int | None, typer.Option(metavar="N", help="How many jobs.")] = None,
    seed: options.Seed = 0,
    param: options.Params = None,
) -> None:
    """Make a random instance. As .xlsx, it is a dated template for your own."""
    targets.require_usable(output, INSTANCE_SUFFIXES)
    defaults = registry.named(problem).template_params if output.suffix.lower() == ".xlsx" else {}
    params = {**defaults, **options.parse_pairs(param)}
    instance = maintopt.generate(problem, jobs, seed=seed, params=params)
    maintopt.write(instance, output)
    terminal.say(f"saved {output}")


@options.with_read_options
def convert(source: options.InstanceName, *, output: options.InstanceOutput, reading: ReadArguments) -> None:
    """Write an instance in another format, or its MILP as .mps or .lp."""
    inputs = (source, reading["site"])
    targets.require_usable(output, INSTANCE_SUFFIXES, inputs)
    write_instance(maintopt.read(source, **reading), output, inputs)
    terminal.say(f"saved {output}")


def list_all() -> None:
    """Show the problems, their methods and parameters, and the examples."""
    for problem in registry.PROBLEMS.values():
        print(f"{problem.name}: {problem.about}")
        for name, method in problem.methods.items():
            _print_entry(name, method.about, method.parameters)
        _print_entry("(generate)", "a random instance", problem.shape)
        if problem.risk is not None:
            _print_entry("(simulate)", "a schedule under chance", problem.risk)
        _print_entry("(examples)", " ".join(EXAMPLE_PREFIX + name for name in problem.examples))
        print()


def _print_entry(name: str, about: str, parameters: type[Parameters] = Parameters) -> None:
    """One line for the entry, and under it one for each parameter, with its default."""
    print(f"  {name:{NAME_WIDTH}} {about}")
    for key, field in parameters.model_fields.items():
        default = "auto" if field.default is None else field.default
        setting = f"{key}={default}"
        print(f"  {'':{NAME_WIDTH}}   {setting:{PARAMETER_WIDTH}} {field.description}")

"""The commands that make, convert and list instances."""

from typing import Annotated, Any

import typer

from maintopt.api.generate import generate as generate_instance
from maintopt.api.read import read
from maintopt.api.write import write, write_instance
from maintopt.cli import options as o
from maintopt.formats.names import INSTANCE_SUFFIXES
from maintopt.problems import registry
from maintopt.reports import terminal

TEMPLATE_START = "2027-01-04"


def generate(
    problem: Annotated[str, typer.Argument(help="See `maintopt list`.")],
    output: o.Output,
    jobs: Annotated[int | None, typer.Option(metavar="N", help="How many jobs.")] = None,
    seed: o.Seed = 0,
    param: o.Params = None,
) -> None:
    """Make a random instance. As .xlsx, it is a dated template for your own."""
    o.prepare(output, INSTANCE_SUFFIXES)
    is_template = output.suffix.lower() == ".xlsx" and "start" in registry.named(problem).shape.model_fields
    params = ({"start": TEMPLATE_START} if is_template else {}) | o.pairs(param)
    write(generate_instance(problem, jobs, seed=seed, params=params), output)
    terminal.say(f"saved {output}")


@o.reads_instances
def convert(
    instance: o.InstanceName,
    output: o.Output,
    *,
    reading: dict[str, Any],
) -> None:
    """Write an instance in another format, or its MILP as .mps or .lp."""
    o.prepare(output, INSTANCE_SUFFIXES, instance, reading["site"])
    write_instance(read(instance, **reading), output, inputs=[instance, reading["site"]])
    terminal.say(f"saved {output}")


def list_all() -> None:
    """Show the problems, their methods and parameters, and the examples."""

    def show(name: str, about: str, parameters: Any) -> None:
        print(f"  {name:13} {about}")
        for key, field in parameters.model_fields.items():
            setting = f"{key}={'auto' if field.default is None else field.default}"
            print(f"  {'':13}   {setting:22} {field.description}")

    for problem in registry.PROBLEMS.values():
        print(f"{problem.name}: {problem.about}")
        for name, method in problem.methods.items():
            show(name, method.about, method.parameters)
        show("(generate)", "a random instance", problem.shape)
        if problem.risk is not None:
            show("(simulate)", "a schedule under chance", problem.risk)
        print(f"  {'(examples)':13} {' '.join(f'example:{name}' for name in problem.examples)}\n")

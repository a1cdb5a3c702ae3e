"""All that is needed to repeat one trial of the hunt, and the JSON file that keeps it.

The hunt writes such a file for each find. Copied into tests/models/finds, it is a regression test.
"""

import json
from dataclasses import asdict, dataclass
from pathlib import Path

from maintopt.instances.base import Instance
from maintopt.problems import registry


@dataclass(frozen=True)
class Settings:
    """How an instance is put to the prover and to the MILP.

    Attributes:
        prover_solver: The solver that the problem's prover uses.
        milp_solver: The solver that gets the problem's MILP.
        has_incumbent: Whether both start from the worst valid schedule that is known, or from none.
        deep: Whether the prover is made to use the bounds that only large instances would reach.
        seconds: The time limit of each.
        is_grown: Whether the instance is too large for brute force, so that a search stands in for it.
    """

    prover_solver: str
    milp_solver: str
    has_incumbent: bool
    deep: bool
    seconds: float
    is_grown: bool


@dataclass(frozen=True)
class Case:
    """`family` is a key of trial.PROBLEMS. With `constraint_choices`, they draw a user's constraint, which is tried too."""

    family: str
    instance: Instance
    settings: Settings
    constraint_choices: list[int] | None = None


def write_case(case: Case, fault: str, file: Path) -> None:
    """`fault` tells the file's reader what went wrong. The instance has the form of an instance file."""
    instance = case.instance.model_dump(mode="json", exclude_defaults=True)
    document = {"fault": fault, "family": case.family, "settings": asdict(case.settings)}
    if case.constraint_choices is not None:
        document["constraint_choices"] = case.constraint_choices
    document["instance"] = {"problem": case.instance.problem, **instance}
    file.write_text(_as_text(document) + "\n", encoding="utf-8")


def read_case(file: Path) -> Case:
    document = json.loads(file.read_text(encoding="utf-8"))
    problem = registry.named(document["instance"]["problem"])
    return Case(
        family=document["family"],
        instance=problem.instance.model_validate(document["instance"]),
        settings=Settings(**document["settings"]),
        constraint_choices=document.get("constraint_choices"),
    )


def _as_text(value: object, indent: str = "") -> str:
    """JSON with a line for each field of an object, but only one line for each job or machine in a list."""
    deeper = indent + "  "
    if isinstance(value, dict) and value:
        lines = [f"{deeper}{json.dumps(name)}: {_as_text(field, deeper)}" for name, field in value.items()]
        return "{\n" + ",\n".join(lines) + f"\n{indent}}}"
    if isinstance(value, list) and value and isinstance(value[0], dict):
        lines = [deeper + json.dumps(item) for item in value]
        return "[\n" + ",\n".join(lines) + f"\n{indent}]"
    return json.dumps(value)

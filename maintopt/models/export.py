"""Writes a Pyomo model as an .mps or .lp file, for a solver of the user's own."""

import re
import unicodedata
from pathlib import Path

import pyomo.environ as pyo
from pyomo.core.base.component import ComponentData
from pyomo.opt import ProblemFormat

LONGEST_LABEL = 120  # readers take 255 characters, and Pyomo adds some of its own


class Labeler:
    """Gives variables and constraints names that both formats can hold, whatever the ids in their indices.

    Of two that come out alike, the later gets a number.
    """

    def __init__(self) -> None:
        self._taken: set[str] = set()

    def __call__(self, component: ComponentData) -> str:
        without_accents = unicodedata.normalize("NFKD", component.name).encode("ascii", "ignore").decode()
        with_parentheses = without_accents.replace("[", "(").replace("]", ")")
        label = re.sub(r"[^\w()]", "_", with_parentheses)[:LONGEST_LABEL]
        if label in self._taken:
            label = f"{label}.{len(self._taken)}"
        self._taken.add(label)
        return label


def write_model(model: pyo.ConcreteModel, target: Path) -> None:
    """The format is MPS if the name ends in .mps, and LP otherwise."""
    options: dict[str, object] = {"labeler": Labeler()}
    if target.suffix.lower() == ".mps":
        file_format = ProblemFormat.mps
        options["skip_objective_sense"] = True  # minimising is the default, and CBC rejects the section
    else:
        file_format = ProblemFormat.cpxlp
    model.write(str(target), format=file_format, io_options=options)

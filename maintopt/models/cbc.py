"""CBC, the program that PuLP carries. PuLP's own call of it fails on a path with a space, and reads only 8 digits back."""

import math
import subprocess
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from maintopt.errors import SolverError
from maintopt.models.program import INFEASIBLE, UNSOLVED, Array, Outcome, Program
from maintopt.models.tolerances import SOLVER_FEASIBILITY

# With its own scaling on top of ours, its probing or its usual tolerances, CBC calls solutions optimal that are not.
_CAUTION = "scaling off probing off primalTolerance 1e-9 dualTolerance 1e-9"
_OTHER_SETTINGS = "cuts off heuristics off"
# Some steps of CBC that its time limit cuts short end as "optimal" or "infeasible". No verdict this late is believed.
TRUSTED_SHARE_OF_LIMIT = 0.9
SOLUTION_TOLERANCE = 100 * SOLVER_FEASIBILITY


def _mps(p: Program) -> Iterator[str]:
    """The program without its offset, with every digit. A row with two sides is a range above its lower one."""
    lowers, uppers = p.row_lower.tolist(), p.row_upper.tolist()
    yield "NAME maintopt FREE\nROWS\n N cost"
    for row, (lower, upper) in enumerate(zip(lowers, uppers, strict=True)):
        kind = "G" if lower > -math.inf else "L"
        yield f" {'E' if lower == upper else kind} r{row}"
    yield "COLUMNS"
    order = np.argsort(p.columns, kind="stable")
    rows, values = p.rows()[order].tolist(), p.values[order].tolist()
    first = np.searchsorted(p.columns[order], np.arange(len(p.cost) + 1)).tolist()
    for column, cost in enumerate(p.cost.tolist()):
        if p.integer[column]:
            yield " M 'MARKER' 'INTORG'"
        yield f" x{column} cost {cost!r}"
        yield from (f" x{column} r{rows[i]} {values[i]!r}" for i in range(first[column], first[column + 1]))
        if p.integer[column]:
            yield " M 'MARKER' 'INTEND'"
    yield "RHS"
    for row, (lower, upper) in enumerate(zip(lowers, uppers, strict=True)):
        yield f" B r{row} {lower if lower > -math.inf else min(upper, 1e30)!r}"
    yield "RANGES"
    for row, (lower, upper) in enumerate(zip(lowers, uppers, strict=True)):
        if -math.inf < lower < upper < math.inf:
            yield f" R r{row} {upper - lower!r}"
    yield "BOUNDS"
    for column, (lower, upper) in enumerate(zip(p.lower.tolist(), p.upper.tolist(), strict=True)):
        yield f" LO B x{column} {max(lower, -1e30)!r}\n UP B x{column} {min(upper, 1e30)!r}"
    yield "ENDATA\n"


def _run(folder: Path, options: str) -> str:
    """CBC's log. Without its preprocessing, it crashes where bounds alone refute a model; only then is it run with it."""
    from pulp.apis.coin_api import PULP_CBC_CMD

    for preprocess in ("off", "sos"):
        words = f"model.mps {options} preprocess {preprocess} solve solution status.txt saveSolution values.bin"
        try:
            done = subprocess.run(
                [PULP_CBC_CMD.pulp_cbc_path, *words.split()], cwd=folder, stdin=subprocess.DEVNULL, capture_output=True
            )
        except OSError as error:
            raise SolverError(f"CBC cannot be started: {error.strerror}") from None
        if done.returncode == 0 and (folder / "values.bin").exists():
            return done.stdout.decode(errors="replace")
    raise SolverError("CBC ended without an answer")


def _values(file: Path) -> Array:
    """The file has two counts, the objective, each row's value and dual, and then each column's."""
    data = file.read_bytes()
    rows, columns = np.frombuffer(data, np.int32, 2).tolist()
    return np.frombuffer(data, np.float64, columns, 16 + 16 * rows).copy()


def solve(
    program: Program, seconds: float, start: Array | None = None, gap: float = 1e-7, *, otherwise: bool = False
) -> Outcome:
    """`otherwise` chooses other settings, which make other mistakes.

    A CBC that is stopped gives no bound. What it then prints as "Lower bound" may be the objective of an unfinished LP,
    or leave out the node that it was working on (see CbcModel::getBestPossibleObjValue and branchAndBound).
    """
    limit = max(0.9 * seconds - 0.3, 0.2)
    # CBC passes over solutions that gain less than `increment`, 1e-5 by default, and still says optimal.
    options = f"seconds {limit} timeMode elapsed ratio 0 allow {gap} increment {min(gap, 1e-7)}"
    options += f" integerTolerance {SOLVER_FEASIBILITY} {_OTHER_SETTINGS if otherwise else _CAUTION}"
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "model.mps").write_text("\n".join(_mps(program)))
        if start is not None:
            known = (f"{column} x{column} {start[column]:g}\n" for column in np.flatnonzero(~np.isnan(start)))
            (folder / "start.txt").write_text("start\n" + "".join(known))
            options += " mipstart start.txt"
        began = time.monotonic()
        log = _run(folder, options)
        is_late = time.monotonic() - began > TRUSTED_SHARE_OF_LIMIT * limit
        status = (folder / "status.txt").read_text().partition("\n")[0]
        solution = _values(folder / "values.bin")

    objective = program.offset + float(program.cost @ solution)
    if is_late or "Stopped on" in log or status.startswith("Stopped"):
        is_solution = program.admits(solution, SOLUTION_TOLERANCE)  # it may be that of the last LP instead
        return Outcome(-math.inf, objective, solution, False) if is_solution else UNSOLVED
    if "infeasible" in status.lower():
        return INFEASIBLE
    return Outcome(objective - gap, objective, solution, True) if status.startswith("Optimal") else UNSOLVED

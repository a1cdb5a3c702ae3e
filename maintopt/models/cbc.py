"""The solver CBC, as the executable that PuLP carries.

`solve` makes one attempt at a program, through files in a temporary folder; models.backend is the safe way to call it.
PuLP's own call of CBC is not used: it fails on a path with a space, and reads only 8 digits back.
"""

import math
import subprocess
import tempfile
import time
from pathlib import Path

import numpy as np

from maintopt.errors import SolverError
from maintopt.instances.array_types import FloatArray
from maintopt.models.mps import as_mps
from maintopt.models.program import INFEASIBLE, UNSOLVED, Outcome, Program
from maintopt.models.tolerances import DEFAULT_GAP, SOLVER_FEASIBILITY

# With its own scaling on top of ours, its probing or its usual tolerances, CBC calls solutions optimal that are not.
_CAUTIOUS_SETTINGS = "scaling off probing off primalTolerance 1e-9 dualTolerance 1e-9"
_OTHER_SETTINGS = "cuts off heuristics off"

# CBC reports only at its end, so its own limit leaves it the time to write its answer.
SHARE_OF_TIME = 0.9
SECONDS_TO_ANSWER = 0.3
LEAST_SECONDS = 0.2
# Some steps of CBC that its time limit cuts short end as "optimal" or "infeasible". No verdict this late is believed.
TRUSTED_SHARE_OF_LIMIT = 0.9

SOLUTION_TOLERANCE = 100 * SOLVER_FEASIBILITY

_MODEL_FILE = "model.mps"
_START_FILE = "start.txt"
_STATUS_FILE = "status.txt"
_VALUES_FILE = "values.bin"


def solve(
    program: Program,
    seconds: float,
    start: FloatArray | None = None,
    gap: float = DEFAULT_GAP,
    *,
    other_settings: bool = False,
) -> Outcome:
    """Solve to an absolute `gap`. `start` has NaN where it gives no value. With `other_settings`, CBC makes other mistakes.

    A CBC that is stopped gives no bound. What it then prints as "Lower bound" may be the objective of an unfinished LP,
    or leave out the node that it was working on (see CbcModel::getBestPossibleObjValue and branchAndBound).
    """
    time_limit = max(SHARE_OF_TIME * seconds - SECONDS_TO_ANSWER, LEAST_SECONDS)
    options = [
        f"seconds {time_limit} timeMode elapsed",
        f"ratio 0 allow {gap}",  # the relative and the absolute gap
        f"increment {min(gap, DEFAULT_GAP)}",  # CBC passes over smaller gains, and still says optimal; its default is 1e-5
        f"integerTolerance {SOLVER_FEASIBILITY}",
        _OTHER_SETTINGS if other_settings else _CAUTIOUS_SETTINGS,
    ]
    with tempfile.TemporaryDirectory() as folder_name:
        folder = Path(folder_name)
        (folder / _MODEL_FILE).write_text(as_mps(program))
        if start is not None:
            _write_start(folder / _START_FILE, start)
            options.append(f"mipstart {_START_FILE}")
        began = time.monotonic()
        log = _run(folder, " ".join(options))
        is_late = time.monotonic() - began > TRUSTED_SHARE_OF_LIMIT * time_limit
        status = (folder / _STATUS_FILE).read_text().partition("\n")[0]
        solution = _read_values(folder / _VALUES_FILE)

    objective = program.objective(solution)
    if is_late or "Stopped on" in log or status.startswith("Stopped"):
        if not program.admits(solution, SOLUTION_TOLERANCE):  # the values are those of its last LP
            return UNSOLVED
        return Outcome(bound=-math.inf, objective=objective, solution=solution, finished=False)
    if "infeasible" in status.lower():
        return INFEASIBLE
    if status.startswith("Optimal"):
        return Outcome(bound=objective - gap, objective=objective, solution=solution, finished=True)
    return UNSOLVED


def _write_start(file: Path, start: FloatArray) -> None:
    """After a heading, each line has a column's number, name and value."""
    known_columns = np.flatnonzero(~np.isnan(start))
    lines = [f"{column} x{column} {start[column]:g}\n" for column in known_columns]
    file.write_text("start\n" + "".join(lines))


def _run(folder: Path, options: str) -> str:
    """Run CBC on the folder's model, and return its log.

    Its preprocessing is off. So it crashes where bounds alone refute a model, and only then is it run again with it.
    """
    from pulp.apis.coin_api import PULP_CBC_CMD

    for preprocess in ("off", "sos"):
        steps = f"preprocess {preprocess} solve solution {_STATUS_FILE} saveSolution {_VALUES_FILE}"
        command = [PULP_CBC_CMD.pulp_cbc_path, _MODEL_FILE, *options.split(), *steps.split()]
        try:
            process = subprocess.run(command, cwd=folder, stdin=subprocess.DEVNULL, capture_output=True, check=False)
        except OSError as error:
            raise SolverError(f"CBC cannot be started: {error.strerror}") from None
        if process.returncode == 0 and (folder / _VALUES_FILE).exists():
            return process.stdout.decode(errors="replace")
    raise SolverError("CBC ended without an answer")


def _read_values(file: Path) -> FloatArray:
    """The columns' values in CBC's binary solution file.

    It has the numbers of rows and of columns as 32-bit integers. Then come floats: the objective, the rows' values, the
    rows' duals, and the columns' values.
    """
    content = file.read_bytes()
    counts = np.frombuffer(content, np.int32, count=2)
    num_rows, num_columns = counts.tolist()
    floats = np.frombuffer(content, np.float64, count=1 + 2 * num_rows + num_columns, offset=counts.nbytes)
    return floats[1 + 2 * num_rows :].copy()

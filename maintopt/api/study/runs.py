"""One run of a study: what is asked, what a worker does, and how the answer is kept."""

import hashlib
import json
import pickle
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from maintopt.api.solve import solve
from maintopt.api.versions import build
from maintopt.api.write import solution_document
from maintopt.errors import InputError
from maintopt.formats.atomic import write_text
from maintopt.formats.json_text import as_json, parse_json
from maintopt.formats.text import read_text
from maintopt.instances.base import Instance
from maintopt.problems import registry
from maintopt.runtime.budget import DEFAULT_SECONDS


@dataclass(frozen=True)
class Task:
    """All that decides a run's result, besides its instance."""

    method: str
    seed: int
    time_limit: float | None
    iterations: int | None
    workers: int
    params: dict[str, str]
    label: str = ""  # its name in the tables
    function: bytes | None = None  # the user's own method, pickled; `params` then has a digest of its code

    def settings(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name not in ("label", "function")}

    def file(self, folder: Path, fingerprint: str) -> Path:
        key = hashlib.sha256(json.dumps([fingerprint, self.settings()], sort_keys=True).encode()).hexdigest()
        return folder / "runs" / f"{self.method}-{self.seed}-{key[:20]}.json"


def _call_own(instance: Instance, task: Task, function: bytes) -> dict[str, Any]:
    """Only its schedule is taken from the user's function, and no claim."""
    method, began = pickle.loads(function), time.monotonic()
    answer = method(instance, task.seed, task.time_limit or DEFAULT_SECONDS)
    seconds = round(time.monotonic() - began, 3)
    schedule = registry.of(instance).as_schedule(instance, answer)
    overrun = [f"took {seconds:g} s"] * (seconds > 2 + 1.1 * (task.time_limit or DEFAULT_SECONDS))
    figures = {
        "method": task.label,
        "status": "feasible",
        "bound": None,
        "seconds": seconds,
        "seconds_to_best": seconds,
    }
    return solution_document(instance.problem, schedule) | figures | {"seed": task.seed, "warnings": overrun}


def perform(instance: Instance, task: Task) -> dict[str, Any]:
    """The solution file, or the reason for a failure. It runs on a worker, and touches no file."""
    try:
        if task.function is not None:
            return {"build": build(), **_call_own(instance, task, task.function)}
        result = solve(instance, **task.settings())
    except Exception as error:
        return {"failure": str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"}
    return (
        {"failure": "interrupted"}
        if result.interrupted
        else {"build": build(), "seconds_to_best": result.seconds_to_best, **result.to_dict()}
    )


def store(file: Path, answer: dict[str, Any]) -> None:
    """A failure is not kept, so the next start of the study tries the run again."""
    if "failure" not in answer:
        write_text(file, as_json(answer))


def stored(file: Path) -> dict[str, Any] | None:
    try:
        answer = parse_json(read_text(file), str(file))
    except InputError:
        return None
    return answer if {"schedule", "status", "bound", "seconds", "seconds_to_best"} <= answer.keys() else None

"""One run of a study: what a worker does, and how its answer is stored."""

import hashlib
import json
import pickle
import time
from pathlib import Path

from maintopt.api.result import bare_solution
from maintopt.api.solve import solve
from maintopt.api.study.rows import Answer
from maintopt.api.study.tasks import Task
from maintopt.api.versions import build_id
from maintopt.errors import InputError
from maintopt.formats.atomic import write_text
from maintopt.formats.json_text import as_json, parse_json
from maintopt.formats.text import read_text
from maintopt.instances.base import Instance
from maintopt.problems import registry
from maintopt.runtime.budget import DEFAULT_SECONDS

FIELDS_OF_A_STORED_RUN = {"schedule", "status", "bound", "seconds", "seconds_to_best"}


def perform(instance: Instance, task: Task) -> Answer:
    """Do one run. This happens on a worker, so it touches no file, and an error becomes the answer."""
    try:
        if task.pickled_function is not None:
            return _call_own_method(instance, task, task.pickled_function)
        return _call_solve(instance, task)
    except InputError as error:
        return {"failure": str(error)}
    except Exception as error:
        return {"failure": f"{type(error).__name__}: {error}"}


def _call_solve(instance: Instance, task: Task) -> Answer:
    result = solve(
        instance,
        task.method,
        seed=task.seed,
        time_limit=task.time_limit,
        iterations=task.iterations,
        workers=task.workers,
        params=task.params,
    )
    if result.interrupted:
        return {"failure": "interrupted"}
    return {"build": build_id(), "seconds_to_best": result.seconds_to_best, **result.to_dict()}


def _call_own_method(instance: Instance, task: Task, pickled_function: bytes) -> Answer:
    """Only the schedule is taken from a user's function, and no claim about it."""
    function = pickle.loads(pickled_function)
    time_limit = task.time_limit or DEFAULT_SECONDS
    began = time.monotonic()
    returned = function(instance, task.seed, time_limit)
    seconds = round(time.monotonic() - began, 3)
    schedule = registry.of(instance).as_schedule(instance, returned)
    has_overrun = seconds > 1.1 * time_limit + 2  # our own methods keep their limit to 10 % + 2 s
    return {
        "build": build_id(),
        **bare_solution(instance.problem, schedule),
        "method": task.label,
        "status": "feasible",
        "bound": None,
        "seconds": seconds,
        "seconds_to_best": seconds,
        "seed": task.seed,
        "warnings": [f"took {seconds:g} s"] if has_overrun else [],
    }


def file_name(task: Task, fingerprint: str) -> str:
    """Where a run is stored, from the study's folder. The same settings on the same data give the same name."""
    key = json.dumps([fingerprint, task.settings()], sort_keys=True)
    digest = hashlib.sha256(key.encode()).hexdigest()
    return f"runs/{task.method}-{task.seed}-{digest[:20]}.json"


def store(file: Path, answer: Answer) -> None:
    """A failure is not stored, so the next start of the study tries that run again."""
    if "failure" not in answer:
        write_text(file, as_json(answer))


def load(file: Path) -> Answer | None:
    """The stored answer, or None if the file is missing or damaged."""
    try:
        answer = parse_json(read_text(file), str(file))
    except InputError:
        return None
    return answer if FIELDS_OF_A_STORED_RUN.issubset(answer) else None

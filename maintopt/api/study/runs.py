"""One run of a study: what is asked, what a worker does, and how the answer is kept."""

import hashlib
import json
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from maintopt.api.solve import solve
from maintopt.errors import InputError
from maintopt.formats.atomic import write_text
from maintopt.formats.json_text import as_json, parse_json
from maintopt.formats.text import read_text
from maintopt.instances.base import Instance


@dataclass(frozen=True)
class Task:
    """All that decides a run's result, besides its instance."""

    method: str
    seed: int
    time_limit: float | None
    iterations: int | None
    workers: int
    params: dict[str, str]

    def file(self, folder: Path, fingerprint: str) -> Path:
        key = hashlib.sha256(json.dumps([fingerprint, asdict(self)], sort_keys=True).encode()).hexdigest()
        return folder / "runs" / f"{self.method}-{self.seed}-{key[:20]}.json"


def perform(instance: Instance, task: Task) -> dict[str, Any]:
    """The solution file, or the reason for a failure. It runs on a worker, and touches no file."""
    try:
        result = solve(instance, **asdict(task))
    except Exception as error:
        return {"failure": str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"}
    return (
        {"failure": "interrupted"}
        if result.interrupted
        else {"seconds_to_best": result.seconds_to_best, **result.to_dict()}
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

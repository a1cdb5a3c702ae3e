"""A study: instances × methods × seeds, each run checked and kept, and then tables and a report."""

import os
import platform
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import Any

from maintopt import limits
from maintopt.api.study.rows import Row
from maintopt.api.versions import build, versions
from maintopt.errors import InputError, require_whole
from maintopt.formats.atomic import require_writable, write_text
from maintopt.formats.json_text import as_json
from maintopt.formats.names import Source
from maintopt.formats.reading import log
from maintopt.instances.base import Instance
from maintopt.runtime.budget import DEFAULT_SECONDS, count_workers, require_budget

BOUNDING = ("auto", "exact", "milp")
OUTPUTS = ("results.csv", "tables.md", "tables.tex", "report.html", "study.json")
BOUNDING_RUN = "(bound)"


def study(
    instances: Iterable[Source | Instance] | Source | Instance,
    methods: Sequence[str | Callable[[Any, int, float], Any]],
    output: Source,
    *,
    seeds: int = 1,
    time_limit: float | None = None,
    iterations: int | None = None,
    params: Mapping[str, Any] | None = None,
    reference: Source | None = None,
    solutions: Mapping[str, Source] | None = None,
    variants: Mapping[str, str] | None = None,
    classes: str | None = None,
    bound: bool = True,
    bound_time: float | None = None,
    workers: int = 1,
    processes: int | None = None,
    scheduler: str | None = None,
    reading: Mapping[str, Any] | None = None,
    progress: Callable[[Row, int, int], None] | None = None,
) -> list[Row]:
    """Run methods on instances, and write their gap tables into the folder `output`. Returns one row a run.

    `workers` are threads in each run. Runs that `output` already holds are not repeated.
    """
    from maintopt.api.study import sources
    from maintopt.api.study.executors import open_pool
    from maintopt.api.study.runner import Study
    from maintopt.api.study.runs import Task
    from maintopt.api.study.tables import write_study
    from maintopt.api.study.tasks import plan_tasks

    folder, outside = Path(output), {name: Path(path) for name, path in (solutions or {}).items()}
    found = sources.find_instances(
        [instances] if isinstance(instances, str | PathLike | Instance) else instances, folder
    )
    known = {} if reference is None else sources.read_reference(Path(reference), found)
    methods = methods.split(",") if isinstance(methods, str) else list(methods)
    require_whole("seeds", seeds, 1, 10_000)
    require_budget(time_limit, iterations)
    processes = max(1, count_workers(None) // count_workers(workers)) if processes is None else processes
    require_whole("processes", processes, 1, limits.WORKERS)
    require_budget(bound_time, None)
    plain = Task("auto", 0, None if time_limit is None else float(time_limit), iterations, workers, {})
    tasks = plan_tasks(methods, variants or {}, params or {}, seeds, plain)
    labels = {task.label for task in tasks}
    for name, path in outside.items():
        if name in (*labels, "auto") or not path.is_dir():
            cause = "that name is a method's" if path.is_dir() else "is not a folder"
            raise InputError(f"--solutions {name}={path}: {cause}")
    if not found or not (tasks or outside):
        raise InputError("a study needs instances, and methods or outside solutions")
    bounding = Task("auto", 0, float(bound_time or time_limit or DEFAULT_SECONDS), None, workers, {}, BOUNDING_RUN)
    if bound and (bound_time or not any(task.method in BOUNDING and not task.function for task in tasks)):
        tasks.append(bounding)
    given = {
        label: {
            (name, seed): file
            for name, path in outside.items()
            for seed, file in sources.find_solutions(path, label).items()
        }
        for label in found
    }

    instance_files = [source for source in found.values() if isinstance(source, str)]
    solution_files = [file for files in given.values() for file in files.values()]
    inputs = [*instance_files, *solution_files, reference, (reading or {}).get("site")]
    require_writable(folder, inputs, folder=True)
    state = Study(folder, {*labels, *outside}, known, _pattern(classes), progress)
    try:
        with open_pool(scheduler, processes) as pool:
            folder.mkdir(exist_ok=True)
            for name in OUTPUTS:
                require_writable(folder / name, inputs)
            require_writable(folder / "runs", folder=True)
            (folder / "runs").mkdir(exist_ok=True)
            state.run(state.unfinished(found, tasks, given, reading or {}), pool)
            if bound and bounding not in tasks:  # as where milp has refused an instance
                lacking = {
                    row.instance for row in state.results() if row.objective is not None and row.best_bound is None
                }
                unbounded = {label: source for label, source in found.items() if label in lacking}
                state.run(state.unfinished(unbounded, [bounding], {}, reading or {}), pool)
    finally:
        if state.done:
            write_study(state.results(), folder, complete=state.done == len(state.rows))
            record = {
                "versions": versions() | {"build": build()},
                "machine": {
                    "system": platform.platform(),
                    "cores": os.cpu_count(),
                    "processes": processes,
                    "cluster": bool(scheduler),
                },
                "runs": [{"name": task.label, **task.settings()} for task in tasks],
                "kept_runs": dict(state.builds),
                "fingerprints": state.fingerprints,
            }
            write_text(folder / "study.json", as_json(record))
    for other in state.builds.keys() - {build()}:
        log.warning(
            "%d runs in %s were made by another version (%s); delete runs/ to repeat them",
            state.builds[other],
            folder,
            other,
        )
    return state.results()


def _pattern(classes: str | None) -> re.Pattern[str] | None:
    try:
        return None if classes is None else re.compile(classes)
    except re.error as error:
        raise InputError(f"--classes {classes}: is not a regular expression: {error}") from None

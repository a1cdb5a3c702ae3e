"""A study: instances × methods × seeds, each run checked and kept, and then tables and a report."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import Any

from maintopt import limits
from maintopt.api.study.rows import Row
from maintopt.errors import InputError, require_whole
from maintopt.formats.atomic import require_writable
from maintopt.formats.names import Source
from maintopt.runtime.budget import DEFAULT_SECONDS, count_workers, require_budget

BOUNDING = ("auto", "exact", "milp")
OUTPUTS = ("results.csv", "tables.md", "tables.tex", "report.html")


def study(
    instances: Iterable[Source] | Source,
    methods: Sequence[str],
    output: Source,
    *,
    seeds: int = 1,
    time_limit: float | None = None,
    iterations: int | None = None,
    params: Mapping[str, Any] | None = None,
    reference: Source | None = None,
    solutions: Mapping[str, Source] | None = None,
    bound: bool = True,
    workers: int = 1,
    processes: int | None = None,
    scheduler: str | None = None,
    reading: Mapping[str, Any] | None = None,
    progress: Callable[[Row, int, int], None] | None = None,
) -> list[Row]:
    """Returns one row a run. `workers` are threads in each run. Runs that `output` already holds are not repeated."""
    from maintopt.api.study import sources
    from maintopt.api.study.executors import open_pool
    from maintopt.api.study.runner import Study, plan_tasks
    from maintopt.api.study.runs import Task
    from maintopt.api.study.tables import write_study

    folder, outside = Path(output), {name: Path(path) for name, path in (solutions or {}).items()}
    found = sources.find_instances([instances] if isinstance(instances, str | PathLike) else instances, folder)
    known = {} if reference is None else sources.read_reference(Path(reference), found)
    methods = methods.split(",") if isinstance(methods, str) else list(methods)
    require_whole("seeds", seeds, 1, 10_000)
    require_budget(time_limit, iterations)
    processes = max(1, count_workers(None) // count_workers(workers)) if processes is None else processes
    require_whole("processes", processes, 1, limits.WORKERS)
    for name, path in outside.items():
        if name in (*methods, "auto") or not path.is_dir():
            raise InputError(
                f"--solutions {name}={path}: " + ("is not a folder" if not path.is_dir() else "that name is a method's")
            )
    if not found or not (methods or outside):
        raise InputError("a study needs instances, and methods or outside solutions")
    seconds = None if time_limit is None else float(time_limit)
    tasks = plan_tasks(methods, seeds, params or {}, seconds, iterations, workers)
    if bound and not set(methods) & set(BOUNDING):  # one further run an instance, so that there is a gap to report
        tasks.append(Task("auto", 0, seconds or DEFAULT_SECONDS, None, workers, {}))

    require_writable(folder, [*found.values()], folder=True)
    columns = [*((task.method, task.seed) for task in tasks), *((name, None) for name in outside)]
    state = Study(
        folder, ((label, *column) for label in found for column in columns), {*methods, *outside}, known, progress
    )
    try:
        with open_pool(scheduler, processes) as pool:
            folder.mkdir(exist_ok=True)
            for name in OUTPUTS:
                require_writable(folder / name, [Path(reference)] if reference else [])
            require_writable(folder / "runs", folder=True)
            (folder / "runs").mkdir(exist_ok=True)
            state.run(state.unfinished(found, tasks, outside, reading or {}), pool)
    finally:
        if state.done:
            write_study(state.results(), folder, complete=state.done == len(state.rows))
    return state.results()

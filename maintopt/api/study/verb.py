"""A study: instances × methods × seeds, each run checked and stored, and then tables and a report."""

import re
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from pathlib import Path

from maintopt import limits
from maintopt.api.read import ReadArguments
from maintopt.api.study.rows import Row
from maintopt.api.study.tasks import OwnMethod, Task, plan_tasks
from maintopt.api.versions import build_id
from maintopt.errors import InputError, require_whole
from maintopt.formats.atomic import require_writable
from maintopt.formats.names import Source
from maintopt.formats.reading import log
from maintopt.instances.base import Instance
from maintopt.runtime.budget import DEFAULT_SECONDS, count_workers, require_budget

MOST_SEEDS = 10_000
BOUNDING_LABEL = "(bound)"  # of the run of `auto` that is made only for its bound


def study(
    instances: Iterable[Source | Instance] | Source | Instance,
    methods: Sequence[str | OwnMethod],
    output: Source,
    *,
    seeds: int = 1,
    time_limit: float | None = None,
    iterations: int | None = None,
    params: Mapping[str, object] | None = None,
    reference: Source | None = None,
    solutions: Mapping[str, Source] | None = None,
    variants: Mapping[str, str] | None = None,
    classes: str | None = None,
    bound: bool = True,
    bound_time: float | None = None,
    workers: int = 1,
    processes: int | None = None,
    scheduler: str | None = None,
    reading: ReadArguments | None = None,
    progress: Callable[[Row, int, int], None] | None = None,
) -> list[Row]:
    """Run methods on instances, write their gap tables, and return a row for each run.

    Args:
        instances: Instances, files, folders, patterns or examples.
        methods: Names of methods, or functions of your own from `(instance, seed, time_limit)` to a schedule.
        output: The folder for the results. Runs that it already holds are not repeated.
        seeds: Each method runs with the seeds from 0 to `seeds` − 1.
        time_limit: Wall time of each run, in seconds.
        iterations: Stop each run by count.
        params: Parameters, as `METHOD.KEY` for one method, or as `KEY` for each that has it.
        reference: A table with the columns `file` and `best_known`.
        solutions: Folders of outside solutions, by the name that each gets as a method.
        variants: Methods with other settings, by name: `{"hot": "chsa,temperature=5000"}`.
        classes: A regular expression that finds the class in an instance's name.
        bound: Whether `auto` runs once on each instance for which no method gives a bound.
        bound_time: If it is given, `auto` runs for so many seconds on every instance, for its bound.
        workers: How many threads each run has.
        processes: How many runs happen at a time. By default, the cores divided by `workers`.
        scheduler: The address of a Dask scheduler, whose cluster then does the runs.
        reading: Options for `read`.
        progress: Called with each finished row, how many are done, and how many there will be.
    """
    from maintopt.api.study import outputs, sources
    from maintopt.api.study.executors import open_pool
    from maintopt.api.study.runner import Study

    folder = Path(output)
    solutions = solutions or {}
    reading = reading or {}
    instances_by_label = sources.find_instances(instances, folder)
    reference_values = {} if reference is None else sources.read_reference(Path(reference), instances_by_label)
    require_whole("seeds", seeds, 1, MOST_SEEDS)
    require_budget(time_limit, iterations)
    require_budget(bound_time, None)
    processes = _count_processes(processes, workers)

    if isinstance(methods, str):
        methods = methods.split(",")
    template = Task(
        time_limit=None if time_limit is None else float(time_limit), iterations=iterations, workers=workers
    )
    tasks = plan_tasks(methods, variants or {}, params or {}, seeds, template)
    method_labels = {task.label for task in tasks}
    _require_folders_with_free_names(solutions, method_labels)
    if not instances_by_label or not (tasks or solutions):
        raise InputError("a study needs instances, and methods or outside solutions")
    bounding_seconds = float(bound_time or time_limit or DEFAULT_SECONDS)
    bounding_task = Task(method="auto", time_limit=bounding_seconds, workers=workers, label=BOUNDING_LABEL)
    if bound and (bound_time or not any(task.gives_bound for task in tasks)):
        tasks.append(bounding_task)
    outside = {label: sources.find_solutions(solutions, label) for label in instances_by_label}

    inputs = [reference, reading.get("site")]
    inputs += [source for source in instances_by_label.values() if isinstance(source, str)]
    inputs += [solution.file for own in outside.values() for solution in own]
    require_writable(folder, inputs, folder=True)

    this_study = Study(
        folder=folder,
        compared_methods={*method_labels, *solutions},
        reference=reference_values,
        class_pattern=_compile_class_pattern(classes),
        reading=reading,
        progress=progress,
    )
    with outputs.saving_into(folder) as saver:
        try:
            with open_pool(scheduler, processes) as pool:
                outputs.make_folder(folder, inputs)
                this_study.run(pool, instances_by_label, tasks, outside)
                # A method may still give no bound, as when milp refuses an instance.
                if bound and bounding_task not in tasks:
                    unbounded = _instances_without_bound(this_study.results(), instances_by_label)
                    this_study.run(pool, unbounded, [bounding_task], outside={})
        finally:  # even a study that is interrupted writes what it has
            rows = this_study.results()
            if this_study.num_done > 0:
                outputs.save_tables(rows, folder, saver, is_complete=this_study.is_complete)
                outputs.save_record(
                    folder,
                    saver,
                    tasks=tasks,
                    processes=processes,
                    is_on_cluster=scheduler is not None,
                    stored_runs_by_build=this_study.stored_runs_by_build,
                    fingerprints=this_study.fingerprints,
                )
    _warn_of_other_builds(this_study.stored_runs_by_build, folder)
    return rows


def _count_processes(processes: int | None, workers: int) -> int:
    if processes is None:
        return max(1, count_workers(None) // count_workers(workers))
    require_whole("processes", processes, 1, limits.WORKERS)
    return processes


def _require_folders_with_free_names(solutions: Mapping[str, Source], method_labels: Collection[str]) -> None:
    for name, source in solutions.items():
        folder = Path(source)
        if not folder.is_dir():
            raise InputError(f"--solutions {name}={folder}: is not a folder")
        if name in method_labels or name == "auto":
            raise InputError(f"--solutions {name}={folder}: that name is a method's")


def _compile_class_pattern(classes: str | None) -> re.Pattern[str] | None:
    if classes is None:
        return None
    try:
        return re.compile(classes)
    except re.error as error:
        raise InputError(f"--classes {classes}: is not a regular expression: {error}") from None


def _instances_without_bound(rows: list[Row], instances: Mapping[str, str | Instance]) -> dict[str, str | Instance]:
    """Those that have a valid schedule, but no bound to set it against."""
    labels = {row.instance for row in rows if row.objective is not None and row.best_bound is None}
    return {label: source for label, source in instances.items() if label in labels}


def _warn_of_other_builds(stored_runs_by_build: Mapping[str, int], folder: Path) -> None:
    for build, num_runs in stored_runs_by_build.items():
        if build != build_id():
            message = "%d runs in %s were made by another version (%s); delete runs/ to repeat them"
            log.warning(message, num_runs, folder, build)

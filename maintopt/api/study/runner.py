"""Works through a study's runs, and keeps each as it ends."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait
from dataclasses import replace
from pathlib import Path
from typing import Any

from maintopt.api.read import read, read_solution
from maintopt.api.study import runs, sources
from maintopt.api.study.executors import Pool
from maintopt.api.study.rows import Row, compared, judged
from maintopt.api.study.runs import Task
from maintopt.api.study.tables import write_results
from maintopt.errors import InputError
from maintopt.instances.base import Instance
from maintopt.problems import registry

Slot = tuple[str, str, int | None]  # instance, method, seed
Progress = Callable[[Row, int, int], None]  # the row, how many are done, and of how many


def plan_tasks(methods: Sequence[str], seeds: int, params: Mapping[str, Any], *budget: Any) -> list[Task]:
    """A parameter is METHOD.KEY, or KEY for every method that has it."""
    known = [(name, method) for problem in registry.PROBLEMS.values() for name, method in problem.methods.items()]
    own: dict[str, dict[str, str]] = {name: {} for name in methods}
    if unknown := [name for name in methods if name not in dict(known)]:
        raise InputError(f"there is no method {unknown[0]!r}; `maintopt list` shows them")
    for word, value in params.items():
        owner, _, key = word.rpartition(".")
        takers = {
            name
            for name, method in known
            if owner in ("", name) and key.replace("-", "_") in method.parameters.model_fields
        }
        if not takers & own.keys():
            raise InputError(f"--param {word}: none of the study's methods has this parameter")
        for name in takers & own.keys():
            own[name][key] = str(value)
    return [Task(name, seed, *budget, own[name]) for name in own for seed in range(seeds)]  # type: ignore[call-arg]


class Study:
    def __init__(
        self, folder: Path, slots: Iterable[Slot], asked: set[str], known: dict[str, float], progress: Progress | None
    ) -> None:
        self.folder, self.asked, self.known, self.progress = folder, asked, known, progress
        self.rows: dict[Slot, Row | None] = dict.fromkeys(slots)
        self.done = 0

    def results(self) -> list[Row]:
        rows = [row for row in self.rows.values() if row is not None]
        return compared(
            (r for r in rows if r.method in self.asked), (r for r in rows if r.method not in self.asked), self.known
        )

    def record(self, row: Row) -> None:
        self.rows[row.instance, row.method, row.seed], self.done = row, self.done + 1
        if self.progress is not None:
            self.progress(row, self.done, len(self.rows))

    def unfinished(
        self,
        instances: Mapping[str, str],
        tasks: Sequence[Task],
        outside: Mapping[str, Path],
        reading: Mapping[str, Any],
    ) -> Iterator[tuple[Row, Instance, Task]]:
        """Record what needs no run, and yield the rest. Instances are read one at a time."""
        for label, source in instances.items():
            try:
                instance = read(source, **reading)
            except InputError as error:
                for method, seed in [
                    *((task.method, task.seed) for task in tasks),
                    *((name, None) for name in outside),
                ]:
                    self.record(Row(label, None, method, seed, "failed", reason=str(error)))
                continue
            for name, folder in outside.items():
                self.record(_outside(Row(label, instance.problem, name, None, "failed"), instance, folder, reading))
            fingerprint = instance.fingerprint()
            for task in tasks:
                file = task.file(self.folder, fingerprint)
                row = Row(label, instance.problem, task.method, task.seed, "failed", solution=f"runs/{file.name}")
                if (answer := runs.stored(file)) is None:
                    yield row, instance, task
                else:
                    self.record(judged(row, instance, answer))

    def run(self, work: Iterator[tuple[Row, Instance, Task]], pool: Pool) -> None:
        pending: dict[Future[Any], tuple[Row, Instance]] = {}
        while True:
            pool.watch()
            while len(pending) < pool.window and (item := next(work, None)):
                pending[pool.executor.submit(runs.perform, *item[1:])] = item[:2]
            if not pending:
                return
            for future in wait(pending, 1, FIRST_COMPLETED).done:
                if future.cancelled() or future.exception():
                    pool.watch()
                row, instance = pending.pop(future)
                error = "cancelled" if future.cancelled() else future.exception()
                answer = future.result() if error is None else {"failure": f"the worker failed: {error}"}
                runs.store(self.folder / str(row.solution), answer)
                self.record(judged(row, instance, answer))
                if self.done % (1 + self.done // 200) == 0:  # for a look at a study that is still running
                    write_results(self.results(), self.folder)


def _outside(row: Row, instance: Instance, folder: Path, reading: Mapping[str, Any]) -> Row:
    if (file := sources.find_solution(folder, row.instance)) is None:
        return replace(row, reason=f"{folder} has no solution named like the instance")
    try:
        schedule, made_for = read_solution(file, instance, **reading)
    except InputError as error:
        return replace(row, reason=str(error))
    notes = [f"made for another instance ({made_for})"] * bool(made_for)
    return judged(replace(row, solution=str(file)), instance, {"schedule": schedule, "warnings": notes})

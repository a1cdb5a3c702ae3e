"""Works through a study's runs, and keeps each as it ends."""

import re
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from maintopt.api.read import read, read_solution
from maintopt.api.study import runs
from maintopt.api.study.executors import Pool
from maintopt.api.study.rows import Row, compared, judged
from maintopt.api.study.runs import Task
from maintopt.api.study.tables import write_results
from maintopt.errors import InputError
from maintopt.formats.json_text import parse_json
from maintopt.formats.text import read_text
from maintopt.instances.base import Instance

Slot = tuple[str, str, int | None]  # instance, method, seed
Progress = Callable[[Row, int, int], None]  # the row, how many are done, and of how many


Outside = Mapping[tuple[str, int | None], Path | None]  # an instance's outside solutions, by method and seed


class Study:
    """Rows of methods that were not `asked` for only give bounds. `classes` finds an instance's class in its label."""

    def __init__(
        self,
        folder: Path,
        asked: set[str],
        known: dict[str, float],
        classes: re.Pattern[str] | None,
        progress: Progress | None,
    ) -> None:
        self.folder, self.asked, self.known, self.classes, self.progress = folder, asked, known, classes, progress
        self.rows: dict[Slot, Row | None] = {}
        self.fingerprints: dict[str, str] = {}
        self.builds: Counter[str] = Counter()  # of the runs that were kept from before
        self.done = 0

    def _class_of(self, label: str, instance: Instance) -> str:
        if self.classes is None:
            return f"{instance.problem}, {len(instance.jobs)} jobs"
        found = self.classes.search(label)
        return "other" if found is None else " ".join(filter(None, found.groups())) or found[0]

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
        instances: Mapping[str, str | Instance],
        tasks: Sequence[Task],
        outside: Mapping[str, Outside],
        reading: Mapping[str, Any],
    ) -> Iterator[tuple[Row, Instance, Task]]:
        """Record what needs no run, and yield the rest. Instances are read one at a time."""
        columns = {
            label: [*((task.label, task.seed) for task in tasks), *outside.get(label, ())] for label in instances
        }
        self.rows |= {(label, method, seed): None for label, own in columns.items() for method, seed in own}
        for label, source in instances.items():
            try:
                instance = source if isinstance(source, Instance) else read(source, **reading)
            except InputError as error:
                for method, seed in columns[label]:
                    self.record(Row(label, None, method, seed, "failed", reason=str(error)))
                continue
            blank = Row(label, instance.problem, "", None, "failed", instance_class=self._class_of(label, instance))
            for (name, seed), file in outside.get(label, {}).items():
                self.record(_outside(replace(blank, method=name, seed=seed), instance, file, reading))
            self.fingerprints[label] = instance.fingerprint()
            for task in tasks:
                file = task.file(self.folder, self.fingerprints[label])
                row = replace(blank, method=task.label, seed=task.seed, solution=f"runs/{file.name}")
                if (answer := runs.stored(file)) is None:
                    yield row, instance, task
                else:
                    self.builds[str(answer.get("build", "an earlier one"))] += 1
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
                    with suppress(InputError):  # whoever looks may have it open in Excel
                        write_results(self.results(), self.folder)


def _outside(row: Row, instance: Instance, file: Path | None, reading: Mapping[str, Any]) -> Row:
    """Its `seconds` are taken as its file gives them."""
    if file is None:
        return replace(row, reason="its folder has no solution named like the instance")
    try:
        schedule, made_for = read_solution(file, instance, **reading)
        stated = parse_json(read_text(file), str(file)) if file.suffix.lower() == ".json" else {}
    except InputError as error:
        return replace(row, reason=str(error))
    times = {name: stated[name] for name in ("seconds", "seconds_to_best") if isinstance(stated.get(name), int | float)}
    notes = [f"made for another instance ({made_for})"] * bool(made_for)
    answer = {"seconds_to_best": times.get("seconds"), **times, "schedule": schedule, "warnings": notes}
    return judged(replace(row, solution=str(file)), instance, answer)

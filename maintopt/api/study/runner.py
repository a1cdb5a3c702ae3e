"""Works through a study's runs, and stores each as it ends."""

import itertools
import re
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import NamedTuple

from maintopt.api.read import ReadArguments, read, read_solution
from maintopt.api.study import runs
from maintopt.api.study.executors import Pool
from maintopt.api.study.outputs import write_results
from maintopt.api.study.rows import Answer, Row, compared, judged, number_in
from maintopt.api.study.sources import Instances, OutsideSolution
from maintopt.api.study.tasks import Task
from maintopt.errors import InputError
from maintopt.formats.json_text import parse_json
from maintopt.formats.rescue import Saver
from maintopt.formats.text import read_text
from maintopt.instances.base import Instance

SECONDS_BETWEEN_CHECKS = 1  # of whether the cluster is still there
GROWTH_BETWEEN_UPDATES = 0.005  # results.csv is written whole, so it is updated only once it has grown by this share


class RowKey(NamedTuple):
    instance: str
    method: str
    seed: int | None


class OpenRun(NamedTuple):
    """A run that has no answer yet."""

    row: Row  # with only its names filled in
    instance: Instance
    task: Task


@dataclass(kw_only=True)
class Study:
    """A study's settings, and its rows so far."""

    folder: Path
    compared_methods: set[str]  # the runs of any other method only give bounds
    reference: Mapping[str, float]  # best known values, by instance
    class_pattern: re.Pattern[str] | None  # finds an instance's class in its label
    reading: ReadArguments
    progress: Callable[[Row, int, int], None] | None  # gets each row, how many are done, and how many there will be

    rows: dict[RowKey, Row | None] = field(default_factory=dict)  # in the order of results.csv; None until it is done
    num_done: int = 0
    fingerprints: dict[str, str] = field(default_factory=dict)  # by instance
    stored_runs_by_build: Counter[str] = field(default_factory=Counter)  # the runs that were found in the folder

    @property
    def is_complete(self) -> bool:
        return self.num_done == len(self.rows)

    def results(self) -> list[Row]:
        """The rows of results.csv, as far as they are done."""
        done = [row for row in self.rows.values() if row is not None]
        return compared(
            rows=[row for row in done if row.method in self.compared_methods],
            bounding_rows=[row for row in done if row.method not in self.compared_methods],
            reference=self.reference,
        )

    def run(
        self, pool: Pool, instances: Instances, tasks: Sequence[Task], outside: Mapping[str, Sequence[OutsideSolution]]
    ) -> None:
        """Do each task on each instance, and judge the outside solutions, which are listed by instance."""
        keys_by_instance = {label: _row_keys(label, tasks, outside.get(label, ())) for label in instances}
        for keys in keys_by_instance.values():
            self.rows |= dict.fromkeys(keys)

        def open_runs() -> Iterator[OpenRun]:
            """Instances are read one at a time, as the pool gets room for their runs."""
            for label, source in instances.items():
                try:
                    instance = source if isinstance(source, Instance) else read(source, **self.reading)
                except InputError as error:
                    self._record_unreadable(keys_by_instance[label], error)
                    continue
                self._record_outside_solutions(label, instance, outside.get(label, ()))
                yield from self._runs_not_stored(label, instance, tasks)

        self._perform(open_runs(), pool)

    def _record(self, row: Row) -> None:
        self.rows[RowKey(row.instance, row.method, row.seed)] = row
        self.num_done += 1
        if self.progress is not None:
            self.progress(row, self.num_done, len(self.rows))

    def _record_unreadable(self, keys: list[RowKey], error: InputError) -> None:
        for label, method, seed in keys:
            self._record(
                Row(instance=label, problem=None, method=method, seed=seed, status="failed", reason=str(error))
            )

    def _record_outside_solutions(self, label: str, instance: Instance, solutions: Sequence[OutsideSolution]) -> None:
        for solution in solutions:
            row = self._new_row(label, instance, solution.method, solution.seed)
            self._record(_judged_outside_solution(row, instance, solution.file, self.reading))

    def _runs_not_stored(self, label: str, instance: Instance, tasks: Sequence[Task]) -> Iterator[OpenRun]:
        """Record the instance's runs that the folder already holds, and yield the others."""
        fingerprint = instance.fingerprint()
        self.fingerprints[label] = fingerprint
        for task in tasks:
            file_name = runs.file_name(task, fingerprint)
            row = replace(self._new_row(label, instance, task.label, task.seed), solution=file_name)
            answer = runs.load(self.folder / file_name)
            if answer is None:
                yield OpenRun(row, instance, task)
            else:
                build = str(answer.get("build", "an earlier one"))
                self.stored_runs_by_build[build] += 1
                self._record(judged(row, instance, answer))

    def _new_row(self, label: str, instance: Instance, method: str, seed: int | None) -> Row:
        """It counts as failed until it has been judged."""
        return Row(
            instance=label,
            problem=instance.problem,
            method=method,
            seed=seed,
            status="failed",
            instance_class=self._class_of(label, instance),
        )

    def _class_of(self, label: str, instance: Instance) -> str:
        """What the pattern's groups match, or all that it matches. With no pattern, the problem and the size."""
        if self.class_pattern is None:
            return f"{instance.problem}, {len(instance.jobs)} jobs"
        match = self.class_pattern.search(label)
        if match is None:
            return "other"
        groups = [group for group in match.groups() if group]
        return " ".join(groups) if groups else match[0]

    def _perform(self, open_runs: Iterator[OpenRun], pool: Pool) -> None:
        """Keep the pool busy until all the runs have ended."""
        pending: dict[Future[Answer], OpenRun] = {}
        while True:
            pool.require_alive()
            room = pool.most_pending - len(pending)
            for run in itertools.islice(open_runs, room):
                future = pool.executor.submit(runs.perform, run.instance, run.task)
                pending[future] = run
            if not pending:
                return
            for future in wait(pending, timeout=SECONDS_BETWEEN_CHECKS, return_when=FIRST_COMPLETED).done:
                self._finish(pending.pop(future), _answer_of(future, pool))

    def _finish(self, run: OpenRun, answer: Answer) -> None:
        """A run that cannot be stored is rescued, and stops the study: the later runs would fail in the same way."""
        saver = Saver()
        saver.save("run", partial(runs.store, answer=answer), self.folder / str(run.row.solution))
        self._record(judged(run.row, run.instance, answer))
        saver.raise_faults()
        rows_between_updates = 1 + int(GROWTH_BETWEEN_UPDATES * self.num_done)
        if self.num_done % rows_between_updates == 0:  # for a look at a study that is still running
            with suppress(InputError):  # whoever looks may have the file open in Excel
                write_results(self.results(), self.folder / "results.csv")


def _row_keys(label: str, tasks: Sequence[Task], solutions: Sequence[OutsideSolution]) -> list[RowKey]:
    keys = [RowKey(label, task.label, task.seed) for task in tasks]
    keys += [RowKey(label, solution.method, solution.seed) for solution in solutions]
    return keys


def _answer_of(future: Future[Answer], pool: Pool) -> Answer:
    """A worker's failure fails its one run, unless the whole cluster has gone."""
    cause = "cancelled" if future.cancelled() else future.exception()
    if cause is None:
        return future.result()
    pool.require_alive()
    return {"failure": f"the worker failed: {cause}"}


def _judged_outside_solution(row: Row, instance: Instance, file: Path | None, reading: ReadArguments) -> Row:
    """Of the figures in its file, only the times are believed."""
    if file is None:
        return replace(row, reason="its folder has no solution named like the instance")
    try:
        schedule, made_for = read_solution(file, instance, reading)
        stated = parse_json(read_text(file), str(file)) if file.suffix.lower() == ".json" else {}
    except InputError as error:
        return replace(row, reason=str(error))
    seconds = number_in(stated, "seconds")
    seconds_to_best = number_in(stated, "seconds_to_best")
    answer = {
        "schedule": schedule,
        "seconds": seconds,
        "seconds_to_best": seconds if seconds_to_best is None else seconds_to_best,
        "warnings": [f"made for another instance ({made_for})"] if made_for else [],
    }
    return judged(replace(row, solution=str(file)), instance, answer)

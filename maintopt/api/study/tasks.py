"""From a study's methods, variants, parameters and seeds to its tasks. A run is one task on one instance."""

import hashlib
import inspect
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace

from maintopt.errors import InputError
from maintopt.formats.reading import log
from maintopt.problems import parameters, registry

OwnMethod = Callable[..., object]  # a user's function from (instance, seed, time_limit) to a schedule


@dataclass(frozen=True, kw_only=True)
class Task:
    """All that decides a run's result, besides its instance."""

    method: str = "auto"
    seed: int = 0
    time_limit: float | None
    iterations: int | None = None
    workers: int
    params: dict[str, str] = field(default_factory=dict)
    label: str = ""  # its name in the tables
    pickled_function: bytes | None = None  # a user's own method; `params` then holds a digest of its code

    def settings(self) -> dict[str, object]:
        """What study.json records. Stored runs are found by a digest of this, so any change makes studies run again."""
        return {
            "method": self.method,
            "seed": self.seed,
            "time_limit": self.time_limit,
            "iterations": self.iterations,
            "workers": self.workers,
            "params": self.params,
        }

    @property
    def gives_bound(self) -> bool:
        return self.pickled_function is None and self.method in ("auto", "exact", "milp")


def plan_tasks(
    methods: Sequence[str | OwnMethod],
    variants: Mapping[str, str],
    params: Mapping[str, object],
    seeds: int,
    template: Task,
) -> list[Task]:
    """A task for each method or variant, and each seed. All have the budget of `template`."""
    tasks = []
    for method in methods:
        if isinstance(method, str):
            tasks.append(_task_of_named_method(method, method, template))
        else:
            tasks.append(_task_of_function(method, template))
    tasks += [_task_of_named_method(label, text, template) for label, text in variants.items()]
    tasks = _with_shared_params(_without_repeats(tasks), params)
    return [replace(task, seed=seed) for task in tasks for seed in range(seeds)]


def _task_of_named_method(label: str, text: str, template: Task) -> Task:
    """`text` is the name of one of our methods, and then any of its parameters: chsa,temperature=5000."""
    method, *assignments = (word.strip() for word in text.split(","))
    if not any(method in problem.methods for problem in registry.PROBLEMS.values()):
        raise InputError(f"there is no method {method!r}; `maintopt list` shows them")
    params = {}
    for assignment in assignments:
        key, _, value = (part.strip() for part in assignment.partition("="))
        if not value or not _has_parameter(method, key):
            raise InputError(f"--variant {label}={text}: {method} has no parameter {key}, or it has no value")
        params[key] = value
    return replace(template, method=method, label=label, params=params)


def _has_parameter(method: str, key: str) -> bool:
    """Whether a method of this name has the parameter, in any problem."""
    return any(
        parameters.field_of(key) in problem.methods[method].parameters.model_fields
        for problem in registry.PROBLEMS.values()
        if method in problem.methods
    )


def _task_of_function(function: OwnMethod, template: Task) -> Task:
    """Its runs are stored under a digest of its module's source and of all it refers to, so a change runs them again."""
    import cloudpickle

    label = getattr(function, "__name__", type(function).__name__)
    try:
        pickled = cloudpickle.dumps(function)
    except Exception as error:  # whatever the function refers to may refuse in its own way
        raise InputError(f"the method {label} cannot be sent to another process: {error}") from None
    try:
        source = inspect.getsource(inspect.getmodule(function) or function).encode()
    except (OSError, TypeError):  # as for a function that was typed at a prompt
        source = b""
    digest = hashlib.sha256(pickled + source).hexdigest()
    name_for_files = re.sub(r"\W", "", label)
    return replace(template, method=name_for_files, label=label, params={"code": digest}, pickled_function=pickled)


def _without_repeats(tasks: list[Task]) -> list[Task]:
    """A task that is named twice runs once. Two different ones may not share a label."""
    task_by_label: dict[str, Task] = {}
    for task in tasks:
        if task.label not in task_by_label:
            task_by_label[task.label] = task
        elif task_by_label[task.label] == task:
            log.warning("%s is named twice, and runs once; --variant runs a method with several settings", task.label)
        else:
            raise InputError(f"two of the study's methods are called {task.label}")
    return list(task_by_label.values())


def _with_shared_params(tasks: list[Task], params: Mapping[str, object]) -> list[Task]:
    """A parameter is NAME.KEY for one method or variant, or KEY for each that has it. A variant's own values win."""
    shared_by_label: dict[str, dict[str, str]] = {task.label: {} for task in tasks}
    for name, value in params.items():
        owner, _, key = name.rpartition(".")
        addressed = [task for task in tasks if owner in ("", task.label, task.method)]
        takers = [task for task in addressed if task.pickled_function is None and _has_parameter(task.method, key)]
        if not takers:
            raise InputError(f"--param {name}: none of the study's methods has this parameter")
        for task in takers:
            shared_by_label[task.label][key] = str(value)
    return [replace(task, params=shared_by_label[task.label] | task.params) for task in tasks]

"""From a study's methods, variants and parameters to its runs."""

import hashlib
import inspect
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from maintopt.api.study.runs import Task
from maintopt.errors import InputError
from maintopt.formats.reading import log
from maintopt.problems import registry

Method = str | Callable[[Any, int, float], Any]


def _has(method: str, key: str) -> bool:
    own = (problem.methods[method] for problem in registry.PROBLEMS.values() if method in problem.methods)
    return any(key.replace("-", "_") in each.parameters.model_fields for each in own)


def _ours(label: str, text: str, plain: Task) -> Task:
    """`text` is a method's name, and then any of its parameters: chsa,temperature=5000."""
    name, *settings = (word.strip() for word in text.split(","))
    if not any(name in problem.methods for problem in registry.PROBLEMS.values()):
        raise InputError(f"there is no method {name!r}; `maintopt list` shows them")
    params = {key.strip(): value.strip() for key, _, value in (word.partition("=") for word in settings)}
    if unknown := [key for key, value in params.items() if not (value and _has(name, key))]:
        raise InputError(f"--variant {label}={text}: {name} has no parameter {unknown[0]}, or it has no value")
    return replace(plain, method=name, label=label, params=params)


def _own(function: Callable[..., Any], plain: Task) -> Task:
    """Its runs are kept under its source and all that it refers to, so that a change to either runs them again."""
    import cloudpickle

    label = getattr(function, "__name__", type(function).__name__)
    try:
        pickled = cloudpickle.dumps(function)
    except Exception as error:  # whatever the function refers to may refuse in its own way
        raise InputError(f"the method {label} cannot be sent to another process: {error}") from None
    try:
        source = inspect.getsource(inspect.getmodule(function) or function).encode()
    except (OSError, TypeError):
        source = b""
    code = hashlib.sha256(pickled + source).hexdigest()
    return replace(plain, method=re.sub(r"\W", "", label), label=label, params={"code": code}, function=pickled)


def plan_tasks(
    methods: Sequence[Method], variants: Mapping[str, str], params: Mapping[str, Any], seeds: int, plain: Task
) -> list[Task]:
    """`plain` has the budget. A parameter is NAME.KEY, or KEY for every method that has it; a variant's own ones win."""
    tasks: dict[str, Task] = {}
    listed = [_ours(method, method, plain) if isinstance(method, str) else _own(method, plain) for method in methods]
    for task in [*listed, *(_ours(label, text, plain) for label, text in variants.items())]:
        if (other := tasks.setdefault(task.label, task)) != task:
            raise InputError(f"two of the study's methods are called {task.label}")
        if other is not task:
            log.warning("%s is named twice, and runs once; --variant runs a method with several settings", task.label)
    shared: dict[str, dict[str, str]] = {label: {} for label in tasks}
    for word, value in params.items():
        owner, _, key = word.rpartition(".")
        takers = [
            t.label
            for t in tasks.values()
            if owner in ("", t.label, t.method) and not t.function and _has(t.method, key)
        ]
        if not takers:
            raise InputError(f"--param {word}: none of the study's methods has this parameter")
        for label in takers:
            shared[label][key] = str(value)
    return [
        replace(task, seed=seed, params=shared[label] | task.params)
        for label, task in tasks.items()
        for seed in range(seeds)
    ]

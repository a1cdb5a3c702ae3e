"""JSON as users write it, and as we do."""

import json
from typing import Any

from maintopt import limits
from maintopt.errors import InputError
from maintopt.instances.base import Instance

_ENCODE = json.JSONEncoder(allow_nan=False).encode


def parse_json(text: str, source: str) -> dict[str, Any]:
    def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        fields = dict(pairs)
        if len(fields) < len(pairs):
            seen: set[str] = set()
            for key, _ in pairs:
                if key in seen:
                    raise InputError(f"{source}: the field {key!r} stands twice in one object")
                seen.add(key)
        return fields

    # Counting is far quicker than parsing, so that a file past a limit is refused at once.
    if text.count('"duration"') > limits.JOBS:
        raise InputError(f"{source}: jobs: has more than the limit of {limits.JOBS:,} items")
    if text.count(",") + text.count("[") > limits.VALUES:
        raise InputError(f"{source}: has more than the limit of {limits.VALUES:,} values")
    too_deep = InputError(f"{source}: is nested deeper than the limit of {limits.NESTING} levels")
    try:
        document = json.loads(text, object_pairs_hook=without_repeats)
    except json.JSONDecodeError as error:
        cut = not text[error.pos :].strip() or error.msg.startswith("Unterminated")
        cause = "the file ends too early" if cut else error.msg
        raise InputError(f"{source}: line {error.lineno}, column {error.colno}: not valid JSON: {cause}") from None
    except RecursionError:
        raise too_deep from None
    except InputError:
        raise
    except ValueError:
        raise InputError(f"{source}: holds a number with thousands of digits") from None
    if not isinstance(document, dict):
        raise InputError(f"{source}: should hold one JSON object")
    level: list[Any] = [document]
    for _ in range(limits.NESTING):
        inside = (part.values() if isinstance(part, dict) else part for part in level)
        level = [child for children in inside for child in children if isinstance(child, dict | list)]
    if level:
        raise too_deep
    return document


def instance_json(instance: Instance) -> str:
    """An optional list that is empty is left out."""
    optional = {name for name, info in type(instance).model_fields.items() if not info.is_required()}
    fields = instance.model_dump(mode="json", exclude_none=True) | {"version": instance._version()}
    return as_json({name: value for name, value in fields.items() if value != [] or name not in optional})


def as_json(value: Any, depth: int = 0) -> str:
    """JSON with one line for each job or other record."""
    inner = "\n" + "  " * (depth + 1)
    if isinstance(value, dict) and value and depth < 2:
        lines, ends = [f"{json.dumps(key)}: {as_json(item, depth + 1)}" for key, item in value.items()], "{}"
    elif isinstance(value, list | tuple) and value and isinstance(value[0], dict):
        lines, ends = [_ENCODE(item) for item in value], "[]"
    else:
        return _ENCODE(value)
    return ends[0] + inner + f",{inner}".join(lines) + inner[:-2] + ends[1] + "\n" * (depth == 0)

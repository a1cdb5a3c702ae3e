"""Reads JSON as users write it, and writes it with one line for each job."""

import json
from typing import Any

from maintopt import limits
from maintopt.errors import InputError
from maintopt.instances.base import Instance

_INDENT = "  "
_DEPTH_ON_ONE_LINE = 2  # an object that is nested this deep is not spread over lines
_on_one_line = json.JSONEncoder(allow_nan=False).encode


def parse_json(text: str, source: str) -> dict[str, Any]:
    """The object in a JSON text, not yet validated. `source` names the file in messages."""
    _require_size_within_limits(text, source)
    try:
        document = json.loads(text, object_pairs_hook=lambda pairs: _object_without_repeats(pairs, source))
    except json.JSONDecodeError as error:
        is_cut_off = not text[error.pos :].strip() or error.msg.startswith("Unterminated")
        cause = "the file ends too early" if is_cut_off else error.msg
        raise InputError(f"{source}: line {error.lineno}, column {error.colno}: not valid JSON: {cause}") from None
    except RecursionError:
        raise _too_deep(source) from None
    except InputError:
        raise
    except ValueError:  # Python's own limit on the digits of an integer
        raise InputError(f"{source}: holds a number with thousands of digits") from None
    if not isinstance(document, dict):
        raise InputError(f"{source}: should hold one JSON object")
    if _is_nested_too_deep(document):
        raise _too_deep(source)
    return document


def _require_size_within_limits(text: str, source: str) -> None:
    """Counting is far quicker than parsing, so a file past a limit is refused at once."""
    if text.count('"duration"') > limits.JOBS:
        raise InputError(f"{source}: jobs: has more than the limit of {limits.JOBS:,} items")
    if text.count(",") + text.count("[") > limits.VALUES:
        raise InputError(f"{source}: has more than the limit of {limits.VALUES:,} values")


def _object_without_repeats(pairs: list[tuple[str, object]], source: str) -> dict[str, object]:
    """Left to itself, `json` would keep the last of two equal keys in silence."""
    fields = dict(pairs)
    if len(fields) < len(pairs):
        seen: set[str] = set()
        for key, _ in pairs:
            if key in seen:
                raise InputError(f"{source}: the field {key!r} stands twice in one object")
            seen.add(key)
    return fields


def _is_nested_too_deep(document: dict[str, object]) -> bool:
    level: list[dict[str, object] | list[object]] = [document]
    for _ in range(limits.NESTING):
        contents = (part.values() if isinstance(part, dict) else part for part in level)
        level = [child for children in contents for child in children if isinstance(child, (dict, list))]
    return bool(level)


def _too_deep(source: str) -> InputError:
    return InputError(f"{source}: is nested deeper than the limit of {limits.NESTING} levels")


def instance_json(instance: Instance) -> str:
    """The text of an instance's file. An optional list that is empty is left out."""
    optional = {name for name, field in type(instance).model_fields.items() if not field.is_required()}
    fields = instance.model_dump(mode="json", exclude_none=True)
    fields["version"] = instance._version()
    return as_json({name: value for name, value in fields.items() if value != [] or name not in optional})


def as_json(value: object, depth: int = 0) -> str:
    """JSON with one line for each job or other record. `depth` is the number of objects around the value."""
    if isinstance(value, dict) and value and depth < _DEPTH_ON_ONE_LINE:
        fields = [f"{json.dumps(key)}: {as_json(item, depth + 1)}" for key, item in value.items()]
        text = "{" + _indented(fields, depth) + "}"
    elif isinstance(value, list | tuple) and value and isinstance(value[0], dict):
        records = [_on_one_line(record) for record in value]
        text = "[" + _indented(records, depth) + "]"
    else:
        return _on_one_line(value)
    return text + "\n" if depth == 0 else text


def _indented(items: list[str], depth: int) -> str:
    """What stands between a pair of brackets, with each item on a line of its own."""
    outer_break = "\n" + _INDENT * depth
    inner_break = outer_break + _INDENT
    return inner_break + f",{inner_break}".join(items) + outer_break

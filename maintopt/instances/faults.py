"""Validates raw data as an instance or a schedule, and reports each fault in plain words, at its place in the user's file."""

from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, TypeVar

from pydantic import BaseModel, ValidationError

from maintopt.errors import MOST_FAULTS_SHOWN, InputError
from maintopt.instances.base import AS_NUMBER, AS_OBJECT, FieldFault, Path

if TYPE_CHECKING:
    from pydantic_core import ErrorDetails

Places = Mapping[Path, str] | Callable[[Path], str | None]  # Where a field stands in the user's file.
Model = TypeVar("Model", bound=BaseModel)
Place = TypeVar("Place")

# Some of pydantic's findings only repeat others, so more are read than are shown.
_MOST_FINDINGS_READ = 5 * MOST_FAULTS_SHOWN
_EXPECTED_BY_ERROR_TYPE = {
    "float_type": "should be a number",
    "tuple_type": "should be a list",
    "model_type": "should be an object",
}


def build(model: type[Model], data: object, source: str, places: Places | None = None, context: object = None) -> Model:
    """Validate `data` as a `model`, or raise an `InputError` that lists the faults of `source`.

    `places` tells where a field, or the row that holds it, stands in the user's file. `context` goes to the validators.
    """
    try:
        return model.model_validate(data, context=context)
    except ValidationError as error:
        messages = []
        for path, cause in faults_of(error):
            place = _place_of(path, places or {})
            messages.append(f"{place}: {cause}" if place else cause)
        raise InputError.listing(source, messages) from None


def faults_of(error: ValidationError) -> list[tuple[Path, str]]:
    """Pydantic's findings as (path, cause), in plain words."""
    findings = error.errors(include_url=False)[:_MOST_FINDINGS_READ]
    faults = []
    for finding in findings:
        path = tuple(part for part in finding["loc"] if part not in (AS_NUMBER.tag, AS_OBJECT.tag))
        if finding["type"] == "too_short":
            has_refused_items = any(other is not finding and other["loc"][: len(path)] == path for other in findings)
            if has_refused_items:
                continue  # The list is only too short without them, and they are reported themselves.
        raised = finding.get("ctx", {}).get("error")
        if isinstance(raised, FieldFault):
            path += raised.path
        faults.append((path, _cause_of(finding)))
    return faults


def _cause_of(finding: "ErrorDetails") -> str:
    error_type = finding["type"]
    context = finding.get("ctx", {})
    if "error" in context:  # One of our own validators has put it into words.
        return str(context["error"])
    if error_type == "too_long":
        return f"has more than the limit of {context['max_length']:,} items"
    if error_type == "too_short":
        return f"is empty or too short: it needs at least {context['min_length']}"
    if error_type == "missing":
        return "is missing"
    if error_type == "extra_forbidden":
        return "is not a known field"
    expected = _EXPECTED_BY_ERROR_TYPE.get(error_type) or finding["msg"].replace("Input should", "should")
    return f"{expected}, not {finding['input']!r:.40}"


def field_name(path: Path) -> str:
    """("jobs", 3, "duration") as jobs[3].duration."""
    parts = (f"[{part}]" if isinstance(part, int) else f".{part}" for part in path)
    return "".join(parts).lstrip(".")


def _place_of(path: Path, places: Places) -> str:
    """The field's place in the user's file, or else its name."""
    if callable(places):
        return places(path) or field_name(path)
    place, rest = nearest(places, path)
    if place is None:
        return field_name(path)
    return f"{place}, {field_name(rest)}" if field_name(rest) else place


def nearest(places: Mapping[Path, Place], path: Path) -> tuple[Place | None, Path]:
    """The place of the longest prefix of `path` that has one, and the rest of the path."""
    for length in range(len(path), 0, -1):
        prefix = path[:length]
        if prefix in places:
            return places[prefix], path[length:]
    return None, path

"""The field types and base classes that all five problems share."""

import hashlib
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self, TypeVar

from pydantic import (
    AfterValidator,
    BaseModel,
    ConfigDict,
    Discriminator,
    Field,
    PrivateAttr,
    Tag,
    ValidationError,
    model_validator,
)

from maintopt import limits
from maintopt.errors import MOST_FAULTS_SHOWN, InputError
from maintopt.instances.notes import Notes

FORMAT_VERSION = 2  # the newest. A file says the oldest version that has all of its fields.
TOLERANCE = 1e-6

Id = Annotated[str, Field(min_length=1, max_length=1000, coerce_numbers_to_str=True)]
Number = Annotated[float, Field(strict=True, allow_inf_nan=False, ge=-limits.NUMBER, le=limits.NUMBER)]
Amount = Annotated[float, Field(strict=True, allow_inf_nan=False, ge=0, le=limits.NUMBER)]
Positive = Annotated[float, Field(strict=True, allow_inf_nan=False, ge=1 / limits.NUMBER, le=limits.NUMBER)]
# A start in a schedule: any finite number, for the checker to judge.
Moment = Annotated[float, Field(strict=True, allow_inf_nan=False, ge=-1e15, le=1e15)]


def _in_order(period: tuple[float, float]) -> tuple[float, float]:
    if period[1] < period[0]:
        raise ValueError(f"ends at {period[1]:g}, before it starts at {period[0]:g}")
    return period


Period = Annotated[tuple[Number, Number], AfterValidator(_in_order)]


# A field that is a number or an object is judged as the one that it looks like, so that a fault is reported once.
AS_NUMBER, AS_OBJECT = Tag("<number>"), Tag("<object>")
number_or = Discriminator(lambda value: AS_OBJECT.tag if isinstance(value, dict | BaseModel) else AS_NUMBER.tag)


class Record(BaseModel):
    """A part of an instance. Unknown fields are refused: a misspelt rule must not be dropped in silence."""

    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)


class Item(Record):
    """A job, machine, team or technician. `extra` holds the user's own columns, which no method reads."""

    id: Id
    extra: dict[str, str] | None = None


class Entry(BaseModel):
    """A part of a schedule. Other tools may add fields, so unknown ones are passed over."""

    model_config = ConfigDict(frozen=True, extra="ignore", defer_build=True)


class Schedule(Entry):
    """The base of every problem's schedule."""

    def _version(self) -> int:
        return 1


class Instance(Record):
    """The base of every problem's instance."""

    problem: str
    version: Literal[1, 2] = 1
    name: str | None = None
    _notes: Notes = PrivateAttr(default_factory=Notes)

    if TYPE_CHECKING:  # each problem declares its own field

        @property
        def jobs(self) -> Sequence[Item]: ...

    def _version(self) -> int:
        """The oldest format version that has all the fields in use."""
        return 1

    @model_validator(mode="after")
    def _says_its_version(self) -> Self:
        self.__dict__["version"] = self._version()
        return self

    @property
    def notes(self) -> tuple[str, ...]:
        """How its file was read: the column behind each field, each default, and all that was left out."""
        return tuple(note.text for note in self._notes.lines)

    def _doubts(self) -> Iterable[str]:
        """What is valid, but more likely a slip."""
        return ()

    def _in_points(self) -> bool:
        """Whether its objective is in points that we made up, and not in the user's own unit."""
        return False

    def _size(self) -> int:
        """In jobs, or what takes as long to check."""
        return len(self.jobs)

    def _leeway(self) -> float:
        """The most that the tolerance can take off a schedule's objective, short of letting more jobs fit."""
        return 0.0

    def fingerprint(self) -> str:
        """A SHA-256 of the data, whatever the name and the file format."""
        text = self.model_dump_json(exclude={"name", "version"}, exclude_defaults=True)
        return hashlib.sha256(f"{self.problem}:{text}".encode()).hexdigest()


AnyInstance = TypeVar("AnyInstance", bound=Instance)
AnySchedule = TypeVar("AnySchedule", bound=Schedule)


def require_known_version(version: Any, source: str) -> None:
    if isinstance(version, int | float) and version > FORMAT_VERSION:
        raise InputError(
            f"{source}: has format version {version}, and this maintopt reads {FORMAT_VERSION}; upgrade it"
        )


class FieldFault(ValueError):
    """A fault that a whole-instance rule finds, with the path of the field to blame."""

    def __init__(self, path: tuple[str | int, ...], cause: str) -> None:
        super().__init__(cause)
        self.path = path


def require_unique(field: str, ids: Iterable[str]) -> None:
    seen: set[str] = set()
    for index, name in enumerate(ids):
        if name in seen:
            raise FieldFault((field, index, "id"), f"duplicate id {name!r}")
        seen.add(name)


def require_length(path: tuple[str | int, ...], values: Sequence[Any], length: int, each: str) -> None:
    if len(values) != length:
        raise FieldFault(path, f"has {len(values)} values, but needs {length}, one for each {each}")


Path = tuple[str | int, ...]
Places = Mapping[Path, str] | Callable[[Path], str | None]
Model = TypeVar("Model", bound=BaseModel)
Place = TypeVar("Place")


def faults_of(error: ValidationError) -> list[tuple[Path, str]]:
    """Pydantic's findings as (path, cause), in plain words."""
    found = error.errors(include_url=False)[: 5 * MOST_FAULTS_SHOWN]
    faults = []
    for fault in found:
        path = tuple(part for part in fault["loc"] if part not in (AS_NUMBER.tag, AS_OBJECT.tag))
        kind, context = fault["type"], fault.get("ctx", {})
        if kind == "too_short" and any(other["loc"][: len(path)] == path and other is not fault for other in found):
            continue  # only short because its items were refused
        if "error" in context:
            path, cause = path + getattr(context["error"], "path", ()), str(context["error"])
        elif kind == "too_long":
            cause = f"has more than the limit of {context['max_length']:,} items"
        elif kind == "too_short":
            cause = f"is empty or too short: it needs at least {context['min_length']}"
        else:
            cause = _CAUSES.get(kind) or fault["msg"].replace("Input should", "should")
            if kind not in ("missing", "extra_forbidden"):
                cause += f", not {fault['input']!r:.40}"
        faults.append((path, cause))
    return faults


_CAUSES = {
    "missing": "is missing",
    "extra_forbidden": "is not a known field",
    "float_type": "should be a number",
    "tuple_type": "should be a list",
    "model_type": "should be an object",
}


def field_name(path: Path) -> str:
    """('jobs', 3, 'duration') as jobs[3].duration."""
    return "".join(f"[{part}]" if isinstance(part, int) else f".{part}" for part in path).lstrip(".")


def build(model: type[Model], data: Any, source: str, places: Places | None = None, context: Any = None) -> Model:
    """Validate `data`. `places` tells where a field, or the row that holds it, stands in the user's file."""
    try:
        return model.model_validate(data, context=context)
    except ValidationError as error:
        faults = [f"{_place(path, places or {})}: {cause}".removeprefix(": ") for path, cause in faults_of(error)]
        raise InputError.listing(source, faults) from None


def _place(path: Path, places: Places) -> str:
    if callable(places):
        return places(path) or field_name(path)
    known, rest = nearest(places, path)
    return field_name(path) if known is None else f"{known}, {field_name(rest)}".removesuffix(", ")


def nearest(places: Mapping[Path, Place], path: Path) -> tuple[Place | None, Path]:
    """The place of the longest beginning of `path` that has one, and the rest of the path."""
    for length in range(len(path), 0, -1):
        if path[:length] in places:
            return places[path[:length]], path[length:]
    return None, path

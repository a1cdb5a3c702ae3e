"""What the instances and schedules of all five problems are made of.

There are three parts: the types of fields, the base classes, and rules that span several fields. instances.faults puts
what breaks them into words.
"""

import hashlib
from collections.abc import Iterable, Mapping, Sequence, Sized
from datetime import date
from typing import TYPE_CHECKING, Annotated, Literal, Self, TypeVar

from pydantic import (
    AfterValidator,
    BaseModel,
    ConfigDict,
    Discriminator,
    Field,
    PrivateAttr,
    Tag,
    model_validator,
)

from maintopt import limits
from maintopt.errors import InputError
from maintopt.instances.notes import Notes

FORMAT_VERSION = 2  # The newest. A file gives the oldest version that has all of its fields.
TOLERANCE = 1e-6  # The checkers let a time pass a limit by this much.


# The types of fields

Id = Annotated[str, Field(min_length=1, max_length=1000, coerce_numbers_to_str=True)]
Number = Annotated[float, Field(strict=True, allow_inf_nan=False, ge=-limits.NUMBER, le=limits.NUMBER)]
Amount = Annotated[float, Field(strict=True, allow_inf_nan=False, ge=0, le=limits.NUMBER)]
Positive = Annotated[float, Field(strict=True, allow_inf_nan=False, ge=1 / limits.NUMBER, le=limits.NUMBER)]
# A start in a schedule. Nearly any number is read, since it is for the checker to say that it is wrong.
Moment = Annotated[float, Field(strict=True, allow_inf_nan=False, ge=-1e15, le=1e15)]


def _require_start_before_end(period: tuple[float, float]) -> tuple[float, float]:
    start, end = period
    if end < start:
        raise ValueError(f"ends at {end:g}, before it starts at {start:g}")
    return period


Period = Annotated[tuple[Number, Number], AfterValidator(_require_start_before_end)]

# Some fields take a number or an object. Such a field is validated only as the one that it looks like, so that a fault
# is reported once, and not once for each alternative.
AS_NUMBER = Tag("<number>")
AS_OBJECT = Tag("<object>")


def _number_or_object(value: object) -> str:
    return AS_OBJECT.tag if isinstance(value, dict | BaseModel) else AS_NUMBER.tag


number_or = Discriminator(_number_or_object)


# The base classes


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
        """The oldest format version that has all the fields in use."""
        return 1


class Instance(Record):
    """The base of every problem's instance.

    The methods that begin with an underscore are for the rest of the package, and a problem may override them. The
    underscore only keeps them out of the released interface.
    """

    problem: str
    version: Literal[1, 2] = 1
    name: str | None = None
    _notes: Notes = PrivateAttr(default_factory=Notes)

    if TYPE_CHECKING:  # Each problem declares its own field.

        @property
        def jobs(self) -> Sequence[Item]: ...

    @model_validator(mode="after")
    def _set_version(self) -> Self:
        self.__dict__["version"] = self._version()  # A frozen model allows no plain assignment.
        return self

    @property
    def notes(self) -> tuple[str, ...]:
        """How its file was read: the column behind each field, each default, and all that was left out."""
        return tuple(note.text for note in self._notes.lines)

    def fingerprint(self) -> str:
        """A SHA-256 of the data, whatever the name and the file format."""
        # Defaults are left out, so that a new optional field changes no older file's fingerprint.
        text = self.model_dump_json(exclude={"name", "version"}, exclude_defaults=True)
        return hashlib.sha256(f"{self.problem}:{text}".encode()).hexdigest()

    def _version(self) -> int:
        """The oldest format version that has all the fields in use."""
        return 1

    def _doubts(self) -> Iterable[str]:
        """Warnings about data that is valid, but is probably a mistake."""
        return ()

    def _in_points(self) -> bool:
        """Whether the objective is in points derived from priorities, and not in the user's own unit."""
        return False

    def _days(self) -> Mapping[str, date | None]:
        """The first and last day that it was read for, as `today` and `until`. Empty for a problem with no dates."""
        return {}

    def _size(self) -> int:
        """How long a schedule takes to check, as a number of jobs."""
        return len(self.jobs)

    def _leeway(self) -> float:
        """The most that the tolerance can take off a schedule's objective, other than by letting more jobs fit."""
        return 0.0


AnyInstance = TypeVar("AnyInstance", bound=Instance)
AnySchedule = TypeVar("AnySchedule", bound=Schedule)


# Rules that span several fields

Path = tuple[str | int, ...]  # The keys and indices that lead to a field, such as ("jobs", 3, "duration").


class FieldFault(ValueError):  # noqa: N818 (a "fault" is the project's word for what is wrong with an input)
    """A fault that a validator of a whole instance finds, with the path of the field to blame."""

    def __init__(self, path: Path, cause: str) -> None:
        super().__init__(cause)
        self.path = path


def require_known_version(version: object, source: str) -> None:
    if isinstance(version, int | float) and version > FORMAT_VERSION:
        cause = f"has format version {version}, and this maintopt reads {FORMAT_VERSION}"
        raise InputError(f"{source}: {cause}; upgrade it")


def require_unique(field: str, ids: Iterable[str]) -> None:
    seen: set[str] = set()
    for index, name in enumerate(ids):
        if name in seen:
            raise FieldFault((field, index, "id"), f"duplicate id {name!r}")
        seen.add(name)


def require_length(path: Path, values: Sized, length: int, each: str) -> None:
    """There must be one value for `each` thing, such as "machine", of which there are `length`."""
    if len(values) != length:
        raise FieldFault(path, f"has {len(values)} values, but needs {length}, one for each {each}")

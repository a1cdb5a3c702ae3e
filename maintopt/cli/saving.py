"""Saves what a command has worked out, under another name if the one that was asked for cannot be had."""

import itertools
import os
import tempfile
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path

from maintopt.errors import InputError


def unused_name(wanted: Path) -> Path:
    """plan.xlsx, or else plan-2.xlsx, plan-3.xlsx and so on."""
    numbered = (wanted.with_stem(f"{wanted.stem}-{number}") for number in itertools.count(2))
    return next(name for name in itertools.chain([wanted], numbered) if not os.path.lexists(name))


def _other_folders(target: Path) -> Iterator[Path]:
    yield target.parent
    yield Path()
    with suppress(RuntimeError):  # there is no home folder
        yield Path.home()
    with suppress(OSError):  # nor one for temporary files
        yield Path(tempfile.gettempdir())


class Saver:
    """`rows` say what was saved where. A fault is kept until `raise_faults`, so that it costs no other output."""

    def __init__(self) -> None:
        self.rows: list[tuple[str, str]] = []
        self._faults: list[str] = []

    def save(self, label: str, write: Callable[[Path], None], target: Path, other_suffix: str | None = None) -> None:
        """`other_suffix` is a format to fall back on, should the target's own not hold the content."""
        try:
            write(target)
        except InputError as error:
            if (rescued := self._save_elsewhere(write, target, other_suffix)) is None:
                self._faults.append(f"{error}; no other folder took it either")
                return
            self._faults.append(f"{error}; it is saved as {rescued} instead")
            target = rescued
        self.rows.append((label, str(target)))

    @staticmethod
    def _save_elsewhere(write: Callable[[Path], None], target: Path, other_suffix: str | None) -> Path | None:
        for folder in _other_folders(target):
            for suffix in dict.fromkeys([target.suffix, other_suffix or target.suffix]):
                other = unused_name(folder / f"{target.stem}-rescued{suffix}")
                with suppress(InputError):
                    write(other)
                    return other
        return None

    def raise_faults(self) -> None:
        if self._faults:
            raise InputError("\n".join(self._faults))

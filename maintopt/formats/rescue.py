"""Saves an output under another name if its target fails, as when it is open in Excel or the disk is full."""

import itertools
import os
import tempfile
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path

from maintopt.errors import InputError

Writer = Callable[[Path], None]  # raises an InputError if it cannot write there


class Saver:
    """Saves each output at its target, or else under another name.

    A fault is kept until `raise_faults`, so that it costs no other output.
    """

    def __init__(self) -> None:
        self.rows: list[tuple[str, str]] = []  # for the terminal: what was saved, and where
        self.faults: list[str] = []

    def save(self, label: str, write: Writer, target: Path, fallback_suffix: str | None = None) -> None:
        """`fallback_suffix` is a format to try if the target's own cannot hold the content."""
        try:
            write(target)
        except InputError as error:
            rescued = _save_elsewhere(write, target, fallback_suffix)
            if rescued is None:
                self.faults.append(f"{error}; no other folder took it either")
                return
            self.faults.append(f"{error}; it is saved as {rescued} instead")
            target = rescued
        self.rows.append((label, str(target)))

    def raise_faults(self) -> None:
        if self.faults:
            raise InputError("\n".join(self.faults))


def _save_elsewhere(write: Writer, target: Path, fallback_suffix: str | None) -> Path | None:
    """Write NAME-rescued.EXT into the first folder that takes it. None if none does."""
    suffixes = [target.suffix]
    if fallback_suffix is not None and fallback_suffix != target.suffix:
        suffixes.append(fallback_suffix)
    for folder in _folders_to_try(target):
        for suffix in suffixes:
            path = unused_name(folder / f"{target.stem}-rescued{suffix}")
            with suppress(InputError):
                write(path)
                return path
    return None


def _folders_to_try(target: Path) -> Iterator[Path]:
    yield target.parent
    yield Path()  # the current folder
    with suppress(RuntimeError):  # there may be no home folder
        yield Path.home()
    with suppress(OSError):  # nor one for temporary files
        yield Path(tempfile.gettempdir())


def unused_name(wanted: Path) -> Path:
    """plan.xlsx, or else plan-2.xlsx, plan-3.xlsx and so on."""
    numbered = (wanted.with_stem(f"{wanted.stem}-{number}") for number in itertools.count(2))
    candidates = itertools.chain([wanted], numbered)
    return next(name for name in candidates if not os.path.lexists(name))

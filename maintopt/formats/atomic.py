"""Writes a file whole or not at all, and never over an input.

The content goes to a scratch file in the same folder, which then takes the target's place in one step.
"""

import os
import shutil
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from maintopt.errors import InputError
from maintopt.formats.names import CSV_SUFFIXES, Source
from maintopt.runtime.scratch import new_scratch_file, try_writing_in

# Windows replaces no file that is open. A virus scanner lets go of it within these waits, and Excel does not.
SECONDS_BETWEEN_TRIES = (0.05, 0.15, 0.4)


def _files_read(inputs: Iterable[Source | None]) -> Iterator[Path]:
    """Each input that exists, and the tables in each that is a folder."""
    for name in inputs:
        if name is None:
            continue
        source = Path(name)
        if os.path.exists(source):
            yield source
        if os.path.isdir(source):
            with suppress(OSError):  # the folder's reader will say what is wrong with it
                yield from (file for file in source.iterdir() if file.suffix.lower() in CSV_SUFFIXES and file.exists())


def require_not_input(target: Path, inputs: Iterable[Source | None]) -> None:
    """Refuse a target that is one of the inputs, under whatever name or link."""
    real_target = os.path.realpath(target)
    if os.path.exists(real_target) and any(file.samefile(real_target) for file in _files_read(inputs)):
        raise InputError(f"{target}: is an input of this command, and is never overwritten")


def require_writable(target: Path, inputs: Iterable[Source | None] = (), *, folder: bool = False) -> None:
    """Refuse, before any work is done, a target that cannot be written or that is one of the inputs."""
    try:
        require_not_input(target, inputs)
        real_target = Path(os.path.realpath(target))
        if real_target.exists():
            if folder and not real_target.is_dir():
                raise _cannot_write(target, "it is not a folder")
            if not folder and not real_target.is_file():
                raise _cannot_write(target, "it is not a regular file")
            if not os.access(real_target, os.W_OK):
                raise _cannot_write(target, "it is read-only")
        try_writing_in(real_target if real_target.is_dir() else real_target.parent)
    except OSError as error:
        raise _cannot_write(target, error.strerror) from None


def _cannot_write(target: Path, cause: str | None) -> InputError:
    return InputError(f"{target}: cannot be written: {cause}")


def _replace(scratch: Path, target: Path) -> None:
    for seconds in SECONDS_BETWEEN_TRIES:
        with suppress(PermissionError):
            os.replace(scratch, target)
            return
        time.sleep(seconds)
    try:
        os.replace(scratch, target)
    except PermissionError as error:
        raise OSError(error.errno, f"{error.strerror}; is it open in another program?") from None


@contextmanager
def replacing(target: Path) -> Iterator[Path]:
    """Yield a scratch path, which takes the place of `target` if the block ends without an error."""
    require_writable(target)
    real_target = Path(os.path.realpath(target))  # a link stays, and the file behind it is replaced
    try:
        scratch = new_scratch_file(real_target.parent, target.suffix)
        try:
            if real_target.exists():
                shutil.copymode(real_target, scratch)
            yield scratch
            with scratch.open("rb+") as file:
                os.fsync(file.fileno())
            _replace(scratch, real_target)
        finally:
            scratch.unlink(missing_ok=True)
    except OSError as error:
        raise _cannot_write(target, error.strerror) from None


def write_text(target: Path, text: str) -> None:
    with replacing(target) as scratch:
        scratch.write_text(text, encoding="utf-8", newline="")

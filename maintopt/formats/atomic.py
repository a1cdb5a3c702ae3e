"""Writing files so that nothing is lost or half written."""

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
    for source in (Path(name) for name in inputs if name is not None):
        if os.path.exists(source):
            yield source
        if os.path.isdir(source):
            with suppress(OSError):  # its reader will say what is wrong with it
                yield from (file for file in source.iterdir() if file.suffix.lower() in CSV_SUFFIXES and file.exists())


def require_not_input(target: Path, inputs: Iterable[Source | None]) -> None:
    """Refuse a target that is one of the inputs, under whatever name or link."""
    final = os.path.realpath(target)
    if os.path.exists(final) and any(file.samefile(final) for file in _files_read(inputs)):
        raise InputError(f"{target}: is an input of this command, and is never overwritten")


def require_writable(target: Path, inputs: Iterable[Source | None] = (), *, folder: bool = False) -> None:
    """Refuse, before any work is done, a target that cannot be written or that is one of the inputs."""
    try:
        require_not_input(target, inputs)
        final = Path(os.path.realpath(target))
        if final.exists() and not (final.is_dir() if folder else final.is_file()):
            raise InputError(f"{target}: cannot be written: it is not a {'folder' if folder else 'regular file'}")
        if final.exists() and not os.access(final, os.W_OK):
            raise InputError(f"{target}: cannot be written: it is read-only")
        try_writing_in(final if final.is_dir() else final.parent)
    except OSError as error:
        raise InputError(f"{target}: cannot be written: {error.strerror}") from None


def _replace(scratch: Path, final: Path) -> None:
    for seconds in SECONDS_BETWEEN_TRIES:
        with suppress(PermissionError):
            return os.replace(scratch, final)
        time.sleep(seconds)
    try:
        return os.replace(scratch, final)
    except PermissionError as error:
        raise OSError(error.errno, f"{error.strerror}; is it open in another program?") from None


@contextmanager
def replacing(target: Path) -> Iterator[Path]:
    """Yield a scratch path that takes the place of `target` once the block has ended well."""
    require_writable(target)
    final = Path(os.path.realpath(target))
    try:
        scratch = new_scratch_file(final.parent, target.suffix)
        try:
            if final.exists():
                shutil.copymode(final, scratch)
            yield scratch
            with scratch.open("rb+") as file:
                os.fsync(file.fileno())
            _replace(scratch, final)
        finally:
            scratch.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"{target}: cannot be written: {error.strerror}") from None


def write_text(target: Path, text: str) -> None:
    with replacing(target) as scratch:
        scratch.write_text(text, encoding="utf-8", newline="")

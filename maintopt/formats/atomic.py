"""Writing files so that nothing is lost or half written."""

import os
import shutil
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from maintopt.errors import InputError


def require_writable(target: Path, inputs: Iterable[str | Path | None] = (), *, folder: bool = False) -> None:
    """Refuse, before any work is done, a target that cannot be written or that is one of the inputs."""
    try:
        for source in (Path(name) for name in inputs if name is not None):
            if not source.exists():
                continue
            among_tables = source.is_dir() and target.suffix.lower() == ".csv" and target.parent.samefile(source)
            if target.exists() and (among_tables or target.samefile(source)):
                raise InputError(f"{target}: is an input of this command, and is never overwritten")
        if target.exists() and not (target.is_dir() if folder else target.is_file()):
            raise InputError(f"{target}: cannot be written: it is not a {'folder' if folder else 'regular file'}")
        if target.exists() and not os.access(target, os.W_OK):
            raise InputError(f"{target}: cannot be written: it is read-only")
        tempfile.TemporaryFile(dir=target if target.is_dir() else target.resolve().parent).close()
    except OSError as error:
        raise InputError(f"{target}: cannot be written: {error.strerror}") from None


@contextmanager
def replacing(target: Path) -> Iterator[Path]:
    """Yield a scratch path that takes the place of `target` once the block has ended well."""
    require_writable(target)
    final = target.resolve()
    try:
        with tempfile.TemporaryDirectory(dir=final.parent, prefix=".maintopt-") as folder:
            scratch = Path(folder, target.name)
            yield scratch
            with scratch.open("rb+") as file:
                os.fsync(file.fileno())
            if final.exists():
                shutil.copymode(final, scratch)
            scratch.replace(final)
    except OSError as error:
        raise InputError(f"{target}: cannot be written: {error.strerror}") from None


def write_text(target: Path, text: str) -> None:
    with replacing(target) as scratch:
        scratch.write_text(text, encoding="utf-8", newline="")

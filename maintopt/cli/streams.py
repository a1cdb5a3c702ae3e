"""Standard streams that a full disk or a closed terminal cannot turn into an exception in the middle of a solve."""

import errno
import os
import sys
from typing import Any, TextIO, cast


class _Forgiving:
    """A stream that keeps its first error as `failure`, and then takes no more text."""

    def __init__(self, stream: TextIO | None) -> None:
        self._stream = open(os.devnull, "w") if stream is None else stream
        self._stream.reconfigure(errors="backslashreplace")  # type: ignore[attr-defined]
        self._is_closed = stream is None
        self.failure: OSError | None = None

    def write(self, text: str) -> int:
        if self._is_closed and text:
            self.failure = OSError(errno.EBADF, "it is closed")
        if self.failure is None:
            try:
                self._stream.write(text)
            except OSError as error:
                self.failure = error
        return len(text)

    def flush(self) -> None:
        if self.failure is None:
            try:
                self._stream.flush()
            except OSError as error:
                self.failure = error

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)


def make_forgiving() -> None:
    sys.stdout = cast(TextIO, _Forgiving(sys.stdout))
    sys.stderr = cast(TextIO, _Forgiving(sys.stderr))


def output_failure() -> OSError | None:
    """Why what has been printed so far has not reached standard output."""
    sys.stdout.flush()
    return sys.stdout.failure if isinstance(sys.stdout, _Forgiving) else None

"""Standard streams that a full disk or a closed terminal cannot turn into an exception in the middle of a solve."""

import errno
import io
import os
import sys
from collections.abc import Mapping
from typing import TextIO

from maintopt.formats.json_text import as_json


class _StreamWithDeferredError:
    """Stands in for a stream. It keeps the stream's first error instead of raising it, and then drops all text."""

    def __init__(self, stream: TextIO | None) -> None:
        """Python has None for a standard stream that was closed when the program started."""
        self._is_closed = stream is None
        self._stream = stream or open(os.devnull, "w")  # noqa: SIM115 - it stays open until the program ends
        if isinstance(self._stream, io.TextIOWrapper):
            self._stream.reconfigure(errors="backslashreplace")  # for names that the terminal's encoding lacks
        self.error: OSError | None = None

    def write(self, text: str) -> int:
        if self._is_closed and text:
            self.error = OSError(errno.EBADF, "it is closed")
        if self.error is None:
            try:
                self._stream.write(text)
            except OSError as error:
                self.error = error
        return len(text)

    def flush(self) -> None:
        if self.error is None:
            try:
                self._stream.flush()
            except OSError as error:
                self.error = error

    def __getattr__(self, name: str) -> object:
        return getattr(self._stream, name)


def defer_errors() -> None:
    """From now on, printing never raises an error. Ask `output_error` whether it has worked."""
    sys.stdout = _StreamWithDeferredError(sys.stdout)
    sys.stderr = _StreamWithDeferredError(sys.stderr)


def output_error() -> OSError | None:
    """The reason why some of what has been printed so far has not reached standard output, if that is so."""
    sys.stdout.flush()
    return sys.stdout.error if isinstance(sys.stdout, _StreamWithDeferredError) else None


def print_json(document: Mapping[str, object]) -> None:
    sys.stdout.write(as_json(document))

"""Lets a child process call the methods of its parent's ledger, by pickled messages over a pair of pipes."""

import pickle
import threading
from collections.abc import Callable
from typing import IO, NamedTuple

from maintopt.runtime.ledger import Ledger, ScheduleT


class Call(NamedTuple):
    """A child's request. The parent replies with what the ledger's method returns."""

    method: str
    arguments: tuple[object, ...]
    keywords: dict[str, object]


def send(stream: IO[bytes], message: object) -> None:
    pickle.dump(message, stream, pickle.HIGHEST_PROTOCOL)
    stream.flush()


class RemoteLedger:
    """The child's side. It has a ledger's methods, but none of its fields."""

    def __init__(self, requests: IO[bytes], replies: IO[bytes]) -> None:
        self._requests = requests
        self._replies = replies
        self._lock = threading.Lock()

    def __getattr__(self, method: str) -> Callable[..., object]:
        if not hasattr(Ledger, method):
            raise AttributeError(f"a child process can only call the ledger's methods, and {method!r} is none")

        def call(*arguments: object, **keywords: object) -> object:
            with self._lock:
                send(self._requests, Call(method, arguments, keywords))
                return pickle.load(self._replies)

        return call


def answer_calls(ledger: Ledger[ScheduleT], requests: IO[bytes], replies: IO[bytes]) -> object:
    """The parent's side. Returns the child's first message that is no `Call`, and raises if a pipe breaks before that."""
    open_pauses = 0
    try:
        while True:
            message = pickle.load(requests)
            if not isinstance(message, Call):
                return message
            if message.method == "pause":
                open_pauses += 1
            elif message.method == "resume":
                open_pauses -= 1
            method = getattr(ledger, message.method)
            send(replies, method(*message.arguments, **message.keywords))
    finally:
        for _ in range(open_pauses):  # a child that dies while it compiles must not leave the clock standing
            ledger.resume()

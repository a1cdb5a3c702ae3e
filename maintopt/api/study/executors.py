"""Where a study's runs happen: in local processes or on a Dask cluster, behind the standard executor interface."""

import logging
import pickle
import queue
import subprocess
import sys
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from contextlib import contextmanager, suppress
from typing import Any, NamedTuple

from maintopt.errors import ClusterError, InputError
from maintopt.runtime import isolation


class _Processes(ThreadPoolExecutor):
    """Unlike a ProcessPoolExecutor, it needs no main guard in the user's script, and a crash fails only its own run."""

    def __init__(self, count: int) -> None:
        super().__init__(count)
        self._idle: queue.SimpleQueue[subprocess.Popen[bytes]] = queue.SimpleQueue()
        self._children: list[subprocess.Popen[bytes]] = []

    def submit(self, function: Callable[..., Any], /, *arguments: Any) -> Future[Any]:  # type: ignore[override]
        return super().submit(self._call, function, arguments)

    def _call(self, function: Callable[..., Any], arguments: tuple[Any, ...]) -> Any:
        try:
            child = self._idle.get_nowait()
        except queue.Empty:
            self._children.append(child := isolation.start(serve))
        assert child.stdin is not None and child.stdout is not None
        try:
            isolation.send(child.stdin, (function, arguments))
            answer = pickle.load(child.stdout)
        except (EOFError, OSError, pickle.UnpicklingError):
            isolation.kill(child)
            raise RuntimeError(f"its process ended without an answer (exit code {child.returncode})") from None
        self._idle.put(child)
        return answer

    def close(self) -> None:
        self.shutdown(wait=False, cancel_futures=True)
        for child in self._children:
            isolation.kill(child)
        self.shutdown()
        for stream in (stream for child in self._children for stream in (child.stdin, child.stdout) if stream):
            with suppress(OSError):
                stream.close()


def serve() -> None:
    """A local process's side."""
    answers = isolation.attach()
    while True:
        function, arguments = pickle.load(sys.stdin.buffer)
        isolation.send(answers, function(*arguments))


class Pool(NamedTuple):
    """`window` is how many runs to hand the executor at a time. `watch` raises an error once no run can end."""

    executor: Executor
    window: int
    watch: Callable[[], None] = lambda: None


class _Watch:
    def __init__(self, client: Any, address: str) -> None:
        self._client, self._address, self._had_workers = client, address, True

    def __call__(self) -> None:
        try:
            workers = self._client.nthreads() if self._client.status == "running" else None
        except (OSError, RuntimeError, AttributeError):  # each of these comes from a client whose scheduler has gone
            workers = None
        if workers is None:
            raise ClusterError(
                f"the scheduler at {self._address} has gone; the same command goes on from the kept runs"
            )
        if self._had_workers and not workers:
            logging.getLogger("maintopt").warning("the scheduler at %s has no workers; waiting for one", self._address)
        self._had_workers = bool(workers)


@contextmanager
def open_pool(scheduler: str | None, processes: int) -> Iterator[Pool]:
    if scheduler is None:
        local = _Processes(processes)
        try:
            yield Pool(local, 2 * processes)
        finally:
            local.close()
        return
    try:
        from distributed import Client
    except ImportError:
        raise InputError("--scheduler needs Dask: in the project's folder, run pip install '.[cluster]'") from None
    try:
        client = Client(scheduler, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"--scheduler {scheduler}: cannot be reached: {error}") from None
    with client:
        window = max(64, 2 * sum(client.nthreads().values()))
        yield Pool(client.get_executor(pure=False), window, _Watch(client, scheduler))

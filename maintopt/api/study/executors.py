"""Where a study's runs happen: in local processes or on a Dask cluster, behind the standard executor interface."""

import functools
import logging
import pickle
import queue
import subprocess
import sys
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from contextlib import AbstractContextManager, contextmanager, suppress
from typing import TYPE_CHECKING, NamedTuple, ParamSpec, TypeVar

from maintopt.errors import ClusterError, InputError
from maintopt.runtime import isolation

if TYPE_CHECKING:
    from distributed import Client

PENDING_RUNS_PER_WORKER = 2  # one that runs and one that waits; each holds its instance in memory
FEWEST_PENDING_RUNS_ON_CLUSTER = 64  # so that workers who join later have work
SECONDS_TO_CONNECT = 10

Arguments = ParamSpec("Arguments")
Returned = TypeVar("Returned")


class Pool(NamedTuple):
    executor: Executor
    most_pending: int  # how many runs to hand the executor at a time
    require_alive: Callable[[], None] = lambda: None  # raises a ClusterError once no run can end any more


def open_pool(scheduler: str | None, processes: int) -> AbstractContextManager[Pool]:
    """The cluster of the Dask scheduler at this address, or without one, so many local processes."""
    return _local_pool(processes) if scheduler is None else _cluster_pool(scheduler)


# Local processes


@contextmanager
def _local_pool(processes: int) -> Iterator[Pool]:
    executor = _ChildProcesses(processes)
    try:
        yield Pool(executor, most_pending=PENDING_RUNS_PER_WORKER * processes)
    finally:
        executor.close()


class _ChildProcesses(ThreadPoolExecutor):
    """Each thread passes its calls on to a child process, and waits for the answer.

    Unlike a ProcessPoolExecutor, this needs no main guard in the user's script, and a crash fails only its own call.
    """

    def __init__(self, count: int) -> None:
        super().__init__(max_workers=count)
        self._children: list[subprocess.Popen[bytes]] = []
        self._idle_children: queue.SimpleQueue[subprocess.Popen[bytes]] = queue.SimpleQueue()

    def submit(
        self, function: Callable[Arguments, Returned], /, *args: Arguments.args, **kwargs: Arguments.kwargs
    ) -> Future[Returned]:
        call = functools.partial(function, *args, **kwargs)
        return super().submit(lambda: self._call_in_child(call))

    def _call_in_child(self, call: Callable[[], Returned]) -> Returned:
        child = self._take_child()
        assert child.stdin is not None and child.stdout is not None
        try:
            isolation.send(child.stdin, call)
            answer = pickle.load(child.stdout)
        except (EOFError, OSError, pickle.UnpicklingError):
            isolation.kill(child)
            raise RuntimeError(f"its process ended without an answer (exit code {child.returncode})") from None
        self._idle_children.put(child)
        return answer

    def _take_child(self) -> "subprocess.Popen[bytes]":
        """An idle child, or else a new one."""
        try:
            return self._idle_children.get_nowait()
        except queue.Empty:
            child = isolation.start(serve)
            self._children.append(child)
            return child

    def close(self) -> None:
        """Drop the calls that wait, and end those that run."""
        self.shutdown(wait=False, cancel_futures=True)
        for child in self._children:
            isolation.kill(child)
        self.shutdown()
        for child in self._children:
            for pipe in filter(None, (child.stdin, child.stdout)):
                with suppress(OSError):
                    pipe.close()


def serve() -> None:
    """The life of a child process: make each call that the parent sends, and send the answer back."""
    pipe_to_parent = isolation.attach()
    while True:
        call = pickle.load(sys.stdin.buffer)
        isolation.send(pipe_to_parent, call())


# A Dask cluster


@contextmanager
def _cluster_pool(scheduler: str) -> Iterator[Pool]:
    try:
        from distributed import Client
    except ImportError:
        raise InputError("--scheduler needs Dask: in the project's folder, run pip install '.[cluster]'") from None
    try:
        client = Client(scheduler, timeout=SECONDS_TO_CONNECT, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"--scheduler {scheduler}: cannot be reached: {error}") from None
    with client:
        num_threads = sum(client.nthreads().values())
        yield Pool(
            executor=client.get_executor(pure=False),
            most_pending=max(FEWEST_PENDING_RUNS_ON_CLUSTER, PENDING_RUNS_PER_WORKER * num_threads),
            require_alive=_ClusterMonitor(client, scheduler).require_alive,
        )


class _ClusterMonitor:
    """Dask would wait in silence for a scheduler or for workers that have gone."""

    def __init__(self, client: "Client", address: str) -> None:
        self._client = client
        self._address = address
        self._had_workers = True

    def require_alive(self) -> None:
        """Raise an error if the scheduler has gone. Warn once each time that it is left with no worker."""
        num_workers = self._count_workers()
        if num_workers is None:
            raise ClusterError(
                f"the scheduler at {self._address} has gone; the same command goes on from the kept runs"
            )
        if self._had_workers and num_workers == 0:
            logging.getLogger("maintopt").warning("the scheduler at %s has no workers; waiting for one", self._address)
        self._had_workers = num_workers > 0

    def _count_workers(self) -> int | None:
        """None if the scheduler has gone."""
        if self._client.status != "running":
            return None
        try:
            threads_by_worker = self._client.nthreads()
        except (OSError, RuntimeError, AttributeError):  # each of these comes from a client whose scheduler has gone
            return None
        return None if threads_by_worker is None else len(threads_by_worker)

"""Runs solver work in a child process, so that it can be stopped at once and a crash costs only its bound.

The child is a fresh interpreter on every platform, so a user's script needs no main guard. It reaches the parent's
ledger by calls over its standard streams.
"""

import contextlib
import os
import pickle
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable
from dataclasses import replace
from typing import IO, Any, TypeVar, cast

from maintopt.errors import CrossCheckError, InputError, SolverError
from maintopt.runtime import clock
from maintopt.runtime.ledger import Ledger
from maintopt.runtime.run import Run

if sys.platform == "win32":
    from maintopt.runtime import windows

Subject = TypeVar("Subject")
GRACE_SECONDS = 0.4
_PARENT = "MAINTOPT_PARENT"  # in a child's environment: the process that it must not outlive
_START = "import sys; sys.path[:] = sys.argv[2:]; import pkgutil; pkgutil.resolve_name(sys.argv[1])()"


def isolate(function: Callable[[Subject, Run], None], subject: Subject, run: Run) -> None:
    """Call `function(subject, run)` in a child process until it ends or the run is over.

    Give it a function that imports the solver inside, so that only the child spends the time on that.
    """
    if not run.over():
        _run_child(function, subject, run)


def start(function: Callable[[], None], **environment: str) -> "subprocess.Popen[bytes]":
    """A fresh interpreter that calls `function`. Ctrl-C and a closed terminal do not reach it."""
    flags = 0
    if sys.platform == "win32":
        flags = subprocess.CREATE_NEW_PROCESS_GROUP | subprocess.CREATE_NO_WINDOW
    return subprocess.Popen(
        [sys.executable, "-P", "-c", _START, f"{function.__module__}:{function.__name__}", *sys.path],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        env=os.environ | environment | {"OPENBLAS_NUM_THREADS": "1", _PARENT: str(os.getpid())},
        start_new_session=True,
        creationflags=flags,
    )


def _run_child(function: Callable[[Subject, Run], None], subject: Subject, run: Run) -> None:
    outcome: list[BaseException | None] = []
    with contextlib.ExitStack() as cleanup:
        environment = {}
        with contextlib.suppress(OSError):  # a full disk: only CBC needs files
            scratch = cleanup.enter_context(tempfile.TemporaryDirectory(prefix="maintopt-", ignore_cleanup_errors=True))
            environment["TMPDIR"] = scratch  # Python looks there first on every platform
        try:
            child = start(serve, **environment)
        except OSError as error:
            raise SolverError(f"the solver's process cannot be started: {error.strerror}") from None
        task = (function, subject, replace(run, ledger=cast(Ledger, None), prover_busy=None, initial=None))
        server = threading.Thread(target=_answer, args=(child, task, run.ledger, outcome), daemon=True)
        server.start()
        try:
            patient = replace(run, deadline=run.deadline + GRACE_SECONDS)
            while server.is_alive() and not patient.over():
                server.join(0.02)
            crashed = not server.is_alive() and not outcome
        finally:
            kill(child)
            server.join()
    if crashed:
        raise SolverError(f"the solver's process ended without an answer (exit code {child.returncode})")
    if outcome and outcome[0] is not None:
        raise outcome[0]


def kill(child: "subprocess.Popen[bytes]") -> None:
    if child.returncode is not None:
        return
    with contextlib.suppress(OSError):
        if sys.platform == "win32":
            child.kill()  # it takes its own children along: see `attach`
        else:
            os.killpg(child.pid, signal.SIGKILL)  # the whole group: CBC is a grandchild
    child.wait()


def send(stream: IO[bytes], message: Any) -> None:
    pickle.dump(message, stream, pickle.HIGHEST_PROTOCOL)
    stream.flush()


def _answer(child: "subprocess.Popen[bytes]", task: Any, ledger: Ledger, outcome: list[BaseException | None]) -> None:
    """Serve the child's calls on the ledger until it ends."""
    assert child.stdin is not None and child.stdout is not None
    pauses = 0
    with contextlib.suppress(EOFError, OSError, pickle.UnpicklingError), child.stdin, child.stdout:
        send(child.stdin, task)
        while (call := pickle.load(child.stdout))[0] != "end":
            name, arguments, keywords = call
            pauses += (name == "pause") - (name == "resume")
            send(child.stdin, getattr(ledger, name)(*arguments, **keywords))
        outcome.append(call[1])
    for _ in range(pauses):
        ledger.resume()


class _RemoteLedger:
    def __init__(self, requests: IO[bytes], replies: IO[bytes]) -> None:
        self._requests, self._replies, self._lock = requests, replies, threading.Lock()

    def __getattr__(self, name: str) -> Any:
        def call(*arguments: Any, **keywords: Any) -> Any:
            with self._lock:
                send(self._requests, (name, arguments, keywords))
                return pickle.load(self._replies)

        return call


def _end_with_parent(parent: int) -> None:
    if sys.platform == "win32":
        windows.wait_for_end_of(parent)
        os._exit(1)
    else:
        while os.getppid() == parent:
            time.sleep(0.2)
        os.killpg(0, signal.SIGKILL)


def attach() -> IO[bytes]:
    """In a child: its pipe to the parent, which neither it nor its own children outlive."""
    pipe = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # whatever a solver prints must not reach the pipe
    if sys.platform == "win32":
        windows.take_children_along()
    threading.Thread(target=_end_with_parent, args=(int(os.environ[_PARENT]),), daemon=True).start()
    return pipe


def serve() -> None:
    """The child's side of `isolate`."""
    requests = attach()
    function, subject, run = pickle.load(sys.stdin.buffer)
    ledger = _RemoteLedger(requests, sys.stdin.buffer)
    clock.running.append(cast(clock.Clock, ledger))
    failure: BaseException | None = None
    try:
        function(subject, replace(run, ledger=ledger))
    except (InputError, SolverError, CrossCheckError) as error:
        failure = error
    except Exception as error:
        failure = SolverError(f"{type(error).__name__}: {error}")
    send(requests, ("end", failure))

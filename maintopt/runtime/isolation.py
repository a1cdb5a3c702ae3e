"""Runs solver work in a child process, so that it can be stopped at once and a crash costs only its bound.

The child is a fresh interpreter on every platform, so a user's script needs no main guard. It reads its task from its
standard input, reaches the parent's ledger through runtime.remote_ledger, and ends by sending what its function returned
or raised. No child outlives its parent.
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
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import IO, Generic, NamedTuple, TypeVar, cast

from maintopt.errors import CrossCheckError, InputError, SolverError
from maintopt.runtime import clock
from maintopt.runtime.ledger import Ledger, ScheduleT
from maintopt.runtime.remote_ledger import RemoteLedger, answer_calls, send
from maintopt.runtime.run import POLL_SECONDS, Run

if sys.platform == "win32":
    from maintopt.runtime import windows

Subject = TypeVar("Subject")
Returned = TypeVar("Returned")

GRACE_SECONDS = 0.4  # after the deadline, for a solver that has just stopped to hand in what it has
SECONDS_BETWEEN_LOOKS_AT_PARENT = 0.2
_PARENT_VARIABLE = "MAINTOPT_PARENT"  # in a child's environment: the id of the process that it must not outlive
# A child's whole program. Its arguments are "module:function", and then the parent's import path.
_CHILD_PROGRAM = "import sys; sys.path[:] = sys.argv[2:]; import pkgutil; pkgutil.resolve_name(sys.argv[1])()"


class _Ending(NamedTuple, Generic[Returned]):
    """A child's last message."""

    returned: Returned | None = None
    error: Exception | None = None


def isolate(
    function: Callable[[Subject, Run[ScheduleT]], Returned], subject: Subject, run: Run[ScheduleT]
) -> Returned | None:
    """Call `function(subject, run)` in a child process. Returns what it returns, or None if the run is over first.

    Give it a function that imports the solver inside, so that only the child spends the time on that.
    """
    if run.over():
        return None
    return _run_child(function, subject, run)


def start(function: Callable[[], None], **environment: str) -> "subprocess.Popen[bytes]":
    """A fresh interpreter that calls `function`, which should first `attach`. Ctrl-C and a closed terminal do not reach it."""
    flags = 0
    if sys.platform == "win32":
        flags = subprocess.CREATE_NEW_PROCESS_GROUP | subprocess.CREATE_NO_WINDOW
    function_name = f"{function.__module__}:{function.__name__}"
    return subprocess.Popen(
        [sys.executable, "-P", "-c", _CHILD_PROGRAM, function_name, *sys.path],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        env=os.environ | environment | {"OPENBLAS_NUM_THREADS": "1", _PARENT_VARIABLE: str(os.getpid())},
        start_new_session=True,
        creationflags=flags,
    )


def kill(child: "subprocess.Popen[bytes]") -> None:
    """End a child, and whatever it has started."""
    if child.returncode is not None:
        return
    with contextlib.suppress(OSError):
        if sys.platform == "win32":
            child.kill()  # it takes its own children along: see `attach`
        else:
            os.killpg(child.pid, signal.SIGKILL)  # the whole group, since CBC is a grandchild
    child.wait()


def _run_child(
    function: Callable[[Subject, Run[ScheduleT]], Returned], subject: Subject, run: Run[ScheduleT]
) -> Returned | None:
    endings: list[_Ending[Returned]] = []  # stays empty if the child crashes or is killed

    def converse(to_child: IO[bytes], from_child: IO[bytes]) -> None:
        with contextlib.suppress(EOFError, OSError, pickle.UnpicklingError), to_child, from_child:
            send(to_child, (function, subject, _without_shared_state(run)))
            ending = answer_calls(run.ledger, requests=from_child, replies=to_child)
            assert isinstance(ending, _Ending)
            endings.append(ending)

    with _scratch_environment() as environment:
        try:
            child = start(serve, **environment)
        except OSError as error:
            raise SolverError(f"the solver's process cannot be started: {error.strerror}") from None
        conversation = threading.Thread(target=converse, args=(child.stdin, child.stdout), daemon=True)
        conversation.start()
        try:
            run_with_grace = replace(run, deadline=run.deadline + GRACE_SECONDS)
            while conversation.is_alive() and not run_with_grace.over():
                conversation.join(POLL_SECONDS)
            has_crashed = not conversation.is_alive() and not endings
        finally:
            kill(child)
            conversation.join()

    if has_crashed:
        raise SolverError(f"the solver's process ended without an answer (exit code {child.returncode})")
    if not endings:
        return None
    if endings[0].error is not None:
        raise endings[0].error
    return endings[0].returned


def _without_shared_state(run: Run[ScheduleT]) -> Run[ScheduleT]:
    """The part of a run that can be pickled, and that a child needs. The child puts in a ledger of its own."""
    no_ledger = cast(Ledger[ScheduleT], None)
    return replace(run, ledger=no_ledger, prover_busy=None, initial=None)


@contextlib.contextmanager
def _scratch_environment() -> Iterator[dict[str, str]]:
    """Variables that give a child a temporary folder of its own, since one that is killed cannot remove its files."""
    try:
        scratch = tempfile.TemporaryDirectory(prefix="maintopt-", ignore_cleanup_errors=True)
    except OSError:  # a full disk; only CBC needs files
        scratch = None
    if scratch is None:
        yield {}
        return
    with scratch as folder:
        yield {"TMPDIR": folder}  # Python looks there first on every platform


def serve() -> None:
    """The child's side of `isolate`."""
    to_parent = attach()
    from_parent = sys.stdin.buffer
    function, subject, run = pickle.load(from_parent)
    run = replace(run, ledger=RemoteLedger(requests=to_parent, replies=from_parent))
    clock.running.append(run.ledger)  # a compilation here pauses the parent's clock
    try:
        ending = _Ending(returned=function(subject, run))
    except (InputError, SolverError, CrossCheckError) as error:
        ending = _Ending(error=error)
    except Exception as error:  # a solver's own exception might not unpickle in the parent
        ending = _Ending(error=SolverError(f"{type(error).__name__}: {error}"))
    send(to_parent, ending)


def attach() -> IO[bytes]:
    """In a child: returns its pipe to the parent, and sees to it that the child and its own children end with the parent."""
    stdout = 1
    stderr = 2
    to_parent = os.fdopen(os.dup(stdout), "wb")
    os.dup2(stderr, stdout)  # whatever a solver prints must not reach the pipe
    if sys.platform == "win32":
        windows.take_children_along()
    parent_id = int(os.environ[_PARENT_VARIABLE])
    threading.Thread(target=_end_with_parent, args=(parent_id,), daemon=True).start()
    return to_parent


def _end_with_parent(parent_id: int) -> None:
    if sys.platform == "win32":
        windows.wait_for_end_of(parent_id)
        os._exit(1)
    else:
        while os.getppid() == parent_id:
            time.sleep(SECONDS_BETWEEN_LOOKS_AT_PARENT)
        os.killpg(0, signal.SIGKILL)  # 0 is this process's own group

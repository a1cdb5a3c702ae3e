"""What Windows has in place of process groups, `getppid` and SIGHUP. Import it only there."""

import _thread
import ctypes
import sys
import time
from ctypes import wintypes

assert sys.platform == "win32"

# These have the names that they have in the Windows API.
SYNCHRONIZE = 0x00100000
INFINITE = 0xFFFFFFFF
JOB_OBJECT_EXTENDED_LIMIT_INFORMATION = 9
JOB_OBJECT_LIMIT_KILL_ON_JOB_CLOSE = 0x2000
CTRL_CLOSE_EVENT = 2  # logging off and shutting down have higher numbers

SECONDS_TO_SAVE = 5  # what Windows grants a process whose console is closed

_kernel32 = ctypes.WinDLL("kernel32")
_kernel32.CreateJobObjectW.restype = wintypes.HANDLE
_kernel32.GetCurrentProcess.restype = wintypes.HANDLE
_kernel32.OpenProcess.restype = wintypes.HANDLE


class _JobLimits(ctypes.Structure):
    """JOBOBJECT_EXTENDED_LIMIT_INFORMATION of 64-bit Windows, of which only the flags are set."""

    _fields_ = [("time_limits", ctypes.c_int64 * 2), ("flags", wintypes.DWORD), ("other_limits", ctypes.c_int64 * 15)]


def take_children_along() -> None:
    """Whatever this process starts from now on ends when it does, however it ends."""
    job = wintypes.HANDLE(_kernel32.CreateJobObjectW(None, None))  # stays open until this process ends
    limits = _JobLimits(flags=JOB_OBJECT_LIMIT_KILL_ON_JOB_CLOSE)
    _kernel32.SetInformationJobObject(
        job, JOB_OBJECT_EXTENDED_LIMIT_INFORMATION, ctypes.byref(limits), ctypes.sizeof(limits)
    )
    _kernel32.AssignProcessToJobObject(job, wintypes.HANDLE(_kernel32.GetCurrentProcess()))


def wait_for_end_of(process_id: int) -> None:
    inherits_handle = False
    process = _kernel32.OpenProcess(SYNCHRONIZE, inherits_handle, process_id)
    if process:  # otherwise it has ended already
        _kernel32.WaitForSingleObject(wintypes.HANDLE(process), wintypes.DWORD(INFINITE))


@ctypes.WINFUNCTYPE(wintypes.BOOL, wintypes.DWORD)
def _on_console_event(event: int) -> bool:
    """True if the event has been dealt with."""
    if event < CTRL_CLOSE_EVENT:
        return False  # Python turns Ctrl-C and Ctrl-Break into signals
    _thread.interrupt_main()
    time.sleep(SECONDS_TO_SAVE)  # Windows ends the process as soon as this returns
    return True


def interrupt_when_console_closes() -> None:
    """Treat the closing of the console as Ctrl-C, so that the best schedule is saved."""
    adds_handler = True
    _kernel32.SetConsoleCtrlHandler(_on_console_event, adds_handler)

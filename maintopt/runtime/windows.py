"""What Windows has in place of process groups, `getppid` and SIGHUP. Import it only there."""

import _thread
import ctypes
import sys
import time
from ctypes import wintypes

assert sys.platform == "win32"

SYNCHRONIZE = 0x00100000
INFINITE = 0xFFFFFFFF
JOB_OBJECT_EXTENDED_LIMIT_INFORMATION = 9
JOB_OBJECT_LIMIT_KILL_ON_JOB_CLOSE = 0x2000
CTRL_CLOSE_EVENT = 2  # logging off and shutting down have higher numbers
SECONDS_TO_SAVE = 5  # what Windows grants a process whose console is closed

_kernel = ctypes.WinDLL("kernel32")
_kernel.CreateJobObjectW.restype = wintypes.HANDLE
_kernel.GetCurrentProcess.restype = wintypes.HANDLE
_kernel.OpenProcess.restype = wintypes.HANDLE


class _JobLimits(ctypes.Structure):
    """JOBOBJECT_EXTENDED_LIMIT_INFORMATION of 64-bit Windows, of which only the flags are set."""

    _fields_ = [("time_limits", ctypes.c_int64 * 2), ("flags", wintypes.DWORD), ("other_limits", ctypes.c_int64 * 15)]


def take_children_along() -> None:
    """Whatever this process starts from now on ends when it does, however it ends."""
    job = wintypes.HANDLE(_kernel.CreateJobObjectW(None, None))  # stays open until this process ends
    limits = _JobLimits(flags=JOB_OBJECT_LIMIT_KILL_ON_JOB_CLOSE)
    _kernel.SetInformationJobObject(
        job, JOB_OBJECT_EXTENDED_LIMIT_INFORMATION, ctypes.byref(limits), ctypes.sizeof(limits)
    )
    _kernel.AssignProcessToJobObject(job, wintypes.HANDLE(_kernel.GetCurrentProcess()))


def wait_for_end_of(process_id: int) -> None:
    if process := _kernel.OpenProcess(SYNCHRONIZE, False, process_id):
        _kernel.WaitForSingleObject(wintypes.HANDLE(process), wintypes.DWORD(INFINITE))


@ctypes.WINFUNCTYPE(wintypes.BOOL, wintypes.DWORD)
def _on_console_event(event: int) -> bool:
    if event < CTRL_CLOSE_EVENT:
        return False  # Python turns Ctrl-C and Ctrl-Break into signals
    _thread.interrupt_main()
    time.sleep(SECONDS_TO_SAVE)  # Windows ends the process as soon as this returns
    return True


def interrupt_when_console_closes() -> None:
    _kernel.SetConsoleCtrlHandler(_on_console_event, True)

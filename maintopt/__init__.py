"""Schedules maintenance and proves how good the schedule is. docs/api.md lists the public surface."""

from maintopt.errors import InputError
from maintopt.files import read, read_schedule, write
from maintopt.generate import generate
from maintopt.result import Result
from maintopt.simulate import simulate
from maintopt.solve import check, formulate, solve
from maintopt.validation.sample import Simulation
from maintopt.validation.verdict import Verdict, Violation

__version__ = "0.1.0"
__all__ = [
    "InputError",
    "Result",
    "Simulation",
    "Verdict",
    "Violation",
    "check",
    "formulate",
    "generate",
    "read",
    "read_schedule",
    "simulate",
    "solve",
    "write",
]

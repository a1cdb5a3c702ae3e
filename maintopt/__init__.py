"""Schedules maintenance and proves how good the schedule is. docs/api.md lists the public surface."""

from maintopt.certificate import Certificate
from maintopt.certify import certify
from maintopt.errors import CrossCheckError, InputError
from maintopt.files import read, read_schedule, write
from maintopt.generate import generate
from maintopt.plot import plot
from maintopt.reports.page import Report
from maintopt.result import Result
from maintopt.simulate import simulate
from maintopt.solve import check, formulate, solve
from maintopt.study import study
from maintopt.validation.sample import Simulation
from maintopt.validation.verdict import Verdict, Violation

__version__ = "0.1.0"
__all__ = [
    "Certificate",
    "CrossCheckError",
    "InputError",
    "Report",
    "Result",
    "Simulation",
    "Verdict",
    "Violation",
    "certify",
    "check",
    "formulate",
    "generate",
    "plot",
    "read",
    "read_schedule",
    "simulate",
    "solve",
    "study",
    "write",
]

"""Schedules maintenance and proves how good the schedule is. docs/api.md lists the public surface."""

from maintopt.api.certify import Certificate, certify
from maintopt.api.check import check
from maintopt.api.formulate import formulate
from maintopt.api.frames import from_frames, to_frame
from maintopt.api.generate import generate
from maintopt.api.plot import plot
from maintopt.api.read import read, read_schedule
from maintopt.api.result import Result
from maintopt.api.simulate import simulate
from maintopt.api.solve import solve
from maintopt.api.study.verb import study
from maintopt.api.versions import VERSION
from maintopt.api.what_if import WhatIf, what_if
from maintopt.api.write import write
from maintopt.errors import CrossCheckError, InputError
from maintopt.reports.page import Report
from maintopt.validation.sample import Simulation
from maintopt.validation.verdict import Verdict, Violation

__version__ = VERSION
__all__ = [
    "Certificate",
    "CrossCheckError",
    "InputError",
    "Report",
    "Result",
    "Simulation",
    "Verdict",
    "Violation",
    "WhatIf",
    "certify",
    "check",
    "formulate",
    "from_frames",
    "generate",
    "plot",
    "read",
    "read_schedule",
    "simulate",
    "solve",
    "study",
    "to_frame",
    "what_if",
    "write",
]

"""The fixtures and the marker that all tests can use."""

import os
from dataclasses import replace
from pathlib import Path

import pytest
from numba import config


def pytest_runtest_setup(item):
    if config.DISABLE_JIT and item.get_closest_marker("needs_compiler"):
        pytest.skip("the kernels run as plain Python")


@pytest.fixture
def benchmarks():
    """The folder of the public benchmark instances."""
    folder = os.environ.get("MAINTOPT_BENCHMARKS")
    if not folder:
        pytest.skip("MAINTOPT_BENCHMARKS does not name the folder of benchmark instances")
    return Path(folder)


@pytest.fixture
def in_process(monkeypatch):
    """Solver work stays in this process: a property test would spend its time starting interpreters."""

    def call_here(function, subject, run):
        return function(subject, replace(run, initial=None))  # a child is not given the initial schedule

    monkeypatch.setattr("maintopt.runtime.isolation._run_child", call_here)

import os
from dataclasses import replace
from pathlib import Path

import pytest


@pytest.fixture
def benchmarks():
    if not (folder := os.environ.get("MAINTOPT_BENCHMARKS")):
        pytest.skip("MAINTOPT_BENCHMARKS does not name the folder of benchmark instances")
    return Path(folder)


@pytest.fixture
def in_process(monkeypatch):
    """Solver work stays in this process: a property test would spend its time starting interpreters."""

    def call(function, subject, run):
        if not run.over():
            function(subject, replace(run, initial=None))

    monkeypatch.setattr("maintopt.runtime.isolation._run_child", call)

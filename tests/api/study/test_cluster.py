import csv
import os
import re
import signal
import subprocess
import sys
import time
from contextlib import ExitStack

import pytest

import maintopt
from tests.support import SMALL, start_cli, wait_for


class Cluster:
    """A Dask scheduler and its workers on this computer, each in a folder where no path of the study means anything."""

    def __init__(self, folder, stack):
        self.folder = folder
        self._stack = stack
        self.scheduler, self.log = self._start("scheduler", "--port", "0")
        self.address = wait_for(lambda: re.search(r"Scheduler at:\s+(\S+)", self.log.read_text()))[1]

    def _start(self, *arguments):
        home = self.folder / f"node{len(list(self.folder.glob('node*')))}"
        home.mkdir()
        local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        log = self._stack.enter_context((home / "log").open("w"))
        line = [sys.executable, "-m", "dask", *arguments, *local]
        process = subprocess.Popen(line, cwd=home, stderr=log, env=os.environ | {"TMPDIR": str(home)})
        self._stack.callback(process.wait)
        self._stack.callback(process.kill)  # the stack unwinds backwards, so this comes first
        return process, home / "log"

    def worker(self):
        return self._start("worker", self.address, "--nthreads", "1", "--no-nanny")[0]

    def study(self):
        maintopt.write(SMALL["weibull"](), self.folder / "park.json")
        line = "study park.json --methods search --seeds 8 --time-limit 1 --no-bound -o out --scheduler"
        process = start_cli(*line.split(), self.address, cwd=self.folder)
        self._stack.callback(lambda: process.poll() is None and process.kill())
        return process


@pytest.fixture
def cluster(tmp_path):
    with ExitStack() as stack:
        yield Cluster(tmp_path, stack)


def test_a_cluster_loses_a_worker_and_no_row(cluster, tmp_path):
    workers = [cluster.worker() for _ in range(2)]
    wait_for(lambda: cluster.log.read_text().count("Register worker") == 2)
    process = cluster.study()
    wait_for(lambda: list(tmp_path.glob("out/runs/*.json")))
    time.sleep(0.3)
    workers[0].send_signal(signal.SIGKILL)
    process.communicate(timeout=200)
    assert process.returncode == 0 and "Remove worker" in cluster.log.read_text()
    rows = csv.DictReader((tmp_path / "out/results.csv").read_text("utf-8-sig").splitlines())
    assert [(row["seed"], row["status"]) for row in rows] == [(str(seed), "feasible") for seed in range(8)]


def test_a_study_says_that_there_is_no_worker_and_fails_when_the_scheduler_dies(cluster):
    process = cluster.study()
    assert any("has no workers" in line for line in process.stderr)
    cluster.scheduler.kill()
    said = process.communicate(timeout=200)[1]
    assert process.returncode == 1 and "has gone" in " ".join(said.split())

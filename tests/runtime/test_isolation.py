"""Work in a child process. The child must be able to import its function, so those here are in a module of their own."""

import importlib

import pytest

from maintopt.errors import SolverError
from maintopt.runtime.isolation import isolate
from maintopt.runtime.ledger import BareVerdict, Ledger
from maintopt.runtime.run import Run

CHILDREN = """
import os

def doubles(number, run):
    print("what a solver prints does no harm", flush=True)
    run.ledger.submit(2 * number)
    run.ledger.raise_bound(number, "half", is_confirmed=False)
    return run.ledger.best()

def reads_a_field(_, run):
    return run.ledger.bound

def dies_while_compiling(_, run):
    run.ledger.pause()
    os._exit(3)
"""


@pytest.fixture
def children(tmp_path, monkeypatch):
    (tmp_path / "isolated_children.py").write_text(CHILDREN)
    monkeypatch.syspath_prepend(tmp_path)
    return importlib.import_module("isolated_children")


@pytest.fixture
def run():
    return Run(Ledger(check=lambda schedule: BareVerdict(feasible=True, objective=schedule)), deadline=200)


def test_a_child_works_on_the_parents_ledger_and_its_result_comes_back(children, run):
    assert isolate(children.doubles, 4, run) == (8, 8)
    assert (run.ledger.objective, run.ledger.tentative_bound) == (8, 4)


def test_no_child_is_started_once_the_run_is_over(children, run):
    run.ledger.stopped = True
    assert isolate(children.doubles, 4, run) is None
    assert run.ledger.best().schedule is None


def test_a_child_that_reads_a_field_of_the_ledger_gets_an_error(children, run):
    with pytest.raises(SolverError, match="AttributeError: a child process can only call the ledger's methods"):
        isolate(children.reads_a_field, None, run)


def test_a_child_that_dies_while_it_compiles_does_not_leave_the_clock_standing(children, run):
    with pytest.raises(SolverError, match=r"ended without an answer \(exit code 3\)"):
        isolate(children.dies_while_compiling, None, run)
    assert not run.ledger.clock.compiling

"""The clock and what is measured by it. Time passes here only where a test says so."""

import threading
from types import SimpleNamespace

import pytest

from maintopt.runtime import clock
from maintopt.runtime.ledger import BareVerdict, Ledger
from maintopt.runtime.run import Pace, Run, in_parallel
from tests.support import wait_for


@pytest.fixture
def wall(monkeypatch):
    """The clocks read `wall.seconds`."""
    wall = SimpleNamespace(seconds=0.0)
    monkeypatch.setattr(clock, "time", SimpleNamespace(monotonic=lambda: wall.seconds))
    return wall


def new_run(deadline=10, **settings):
    ledger = Ledger(check=lambda schedule: BareVerdict(feasible=True, objective=schedule))
    return Run(ledger, deadline, **settings)


def test_the_clock_stands_from_the_first_pause_until_the_last_has_ended(wall):
    stopwatch = clock.Clock()
    stopwatch.resume()  # with no pause before it, this does nothing
    wall.seconds = 1
    stopwatch.pause()
    wall.seconds = 2
    stopwatch.pause()
    stopwatch.resume()
    wall.seconds = 5
    assert (stopwatch.now(), stopwatch.compiling) == (1, True)
    stopwatch.resume()
    wall.seconds = 7
    assert (stopwatch.now(), stopwatch.compile_seconds) == (3, 4)


def test_a_step_ends_at_its_own_deadline_or_at_the_runs(wall):
    run = new_run(deadline=10)
    wall.seconds = 6
    step = run.within(3)
    assert (step.left(), run.within(5).left()) == (3, 4)
    wall.seconds = 9
    assert step.over()
    assert not run.over()


def test_a_search_leaves_a_busy_prover_one_core_unless_it_has_only_one():
    busy = threading.Event()
    assert new_run(workers=3, prover_busy=busy).free_workers() == 3
    busy.set()
    assert new_run(workers=3, prover_busy=busy).free_workers() == 2
    assert new_run(workers=1, prover_busy=busy).free_workers() == 1


def test_the_halt_flag_is_raised_when_the_run_is_over(wall):
    with new_run(deadline=10).halt_flag() as flag:
        assert flag[0] == 0
        wall.seconds = 10
        assert wait_for(lambda: flag[0]) == 1


def test_counted_iterations_come_in_fixed_slices(wall):
    assert list(Pace(new_run(iterations=10), fixed=4)) == [4, 4, 2]


def test_timed_slices_grow_threefold_until_they_take_a_twentieth_of_a_second(wall):
    # An iteration takes 1/1024 s, so 51 fit into a slice. The deadline falls after 200, within the seventh slice.
    sizes = []
    for size in Pace(new_run(deadline=200 / 1024), fixed=1000):
        sizes.append(size)
        wall.seconds += size / 1024
    assert sizes == [3, 9, 27, 51, 51, 51, 51]


def test_work_in_parallel_runs_at_once_and_keeps_its_order():
    all_have_begun = threading.Barrier(3)

    def times(item, factor):
        all_have_begun.wait(timeout=60)
        return item * factor

    assert in_parallel(times, [1, 2, 3], 10) == [10, 20, 30]

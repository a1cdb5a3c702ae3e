import pytest

from maintopt.heuristics import parallel
from maintopt.heuristics.annealing import Cycles, cooled
from tests.plain import as_python


def test_cooling_is_geometric():
    assert [cooled(100, 1, progress) for progress in (0, 0.5, 1)] == pytest.approx([100, 10, 1])


def test_a_cycle_with_time_to_spare_cools_over_its_own_length():
    cycles = Cycles(first_length=100, growth=2, finale=0)
    assert cycles.advance(moves_done=50, moves_left=None, slice_moves=10) == 0.5
    assert not cycles.is_complete(moves_done=99)
    assert cycles.is_complete(moves_done=100)

    cycles.start_next(moves_done=100, moves_left=1000)  # this cycle of 200 moves fits, and so does the next, of 400
    assert cycles.advance(moves_done=150, moves_left=950, slice_moves=10) == 0.25


def test_a_cycle_after_which_no_other_fits_is_stretched_to_the_end_of_the_run():
    cycles = Cycles(first_length=100, growth=2, finale=0)
    cycles.start_next(moves_done=100, moves_left=500)  # less than 200 + 400
    assert not cycles.is_complete(moves_done=345)
    # It has spent 245 moves, and cools over 98 % of its 500.
    assert cycles.advance(moves_done=345, moves_left=255, slice_moves=10) == pytest.approx(0.5, abs=0.002)


def test_a_finale_makes_the_last_cycle_begin_early():
    cycles = Cycles(first_length=100, growth=2, finale=0.5)
    cycles.start_next(moves_done=100, moves_left=1000)
    assert cycles.is_last


def test_a_load_is_penalised_only_near_the_best_makespan_and_above():
    # From 10 - 2 = 8 on, the penalty is (load - 8)² / 4.
    acceptance = parallel.Acceptance(best_makespan=10, softness=2, allowed_rise=0)
    assert [as_python(parallel.load_penalty)(acceptance, load) for load in (5, 8, 10, 12)] == [0, 0, 1, 4]
    assert as_python(parallel.highest_load_within)(acceptance, 4) == 12


def test_the_most_loaded_machine_is_the_first_of_equals():
    assert as_python(parallel.most_loaded)([3, 7, 7], 3) == 1

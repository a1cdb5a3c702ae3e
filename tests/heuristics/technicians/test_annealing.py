import math

import numpy as np
import pytest

from maintopt.heuristics.technicians import annealing, moves
from maintopt.heuristics.technicians.search import count_settled_jobs
from maintopt.heuristics.technicians.solution import Changed, decode
from maintopt.runtime.jit import random_state
from tests.plain import as_python
from tests.tiny_technicians import OPTIMUM, A, B, C, tiny_data

DATA = tiny_data()


def decoded_state(data=DATA, slots=(0, 1), release=(5, 19), wait_until=(5, 19)):
    """The jobs are in the instance's order."""
    state = annealing.empty_state(data, random_state(seed=0))
    state.solution.order[:] = range(data.num_jobs)
    state.solution.slot[:] = slots
    state.solution.release[:] = release
    state.solution.wait_until[:] = wait_until
    as_python(annealing.run_moves)(data, state, num_moves=0, temperature=0.0, num_settled=0)
    return state


def test_a_job_that_would_delay_an_occurrence_goes_after_it():
    # A, maintenance from 5 to 9, B until 14 (6 tardy), maintenance from 19 to 21, C until 27 (15 tardy).
    state = decoded_state()
    assert state.timing.start.tolist() == [5, 19]
    assert state.cost[0] == 0.5 * (6 + 15)


def test_an_occurrence_waits_for_the_jobs_that_end_in_time():
    # A, B, maintenance from 8 to 12 (1 late), C until 18 (6 tardy), maintenance at 19 (3 early).
    state = decoded_state(wait_until=(8, 19))
    assert state.timing.start.tolist() == [8, 19]
    assert state.cost[0] == 0.5 * (1 + 6 + 3)


def test_a_slot_beyond_the_deadline_has_no_cost():
    # The first occurrence must end by 17, and slot 1 opens at 18.
    assert decoded_state(slots=(1, 2)).cost[0] == math.inf


def test_a_trial_gives_the_change_in_cost_and_leaves_the_timing_alone():
    # With C before B, C ends at 15 (3 tardy) and B at 26 (18 tardy). That is 21, as before. With B first, B ends at 5,
    # A at 12 (9 tardy) and C at 18 (6 tardy): 6 less.
    state = decoded_state()
    everything = Changed(first_step=0, last_step=2, last_occurrence=-1)
    for order, change in ([A, C, B], 0), ([B, A, C], 0.5 * -6):
        state.solution.order[:] = order
        assert as_python(decode)(DATA, state.solution, state.timing, everything, math.inf, commit=False) == change
    assert state.timing.time.tolist() == [0, 3, 14, 27]


@pytest.mark.parametrize(("threshold", "change"), [(25, 20), (15, math.inf)])
def test_a_trial_is_given_up_once_a_lasting_delay_passes_the_threshold(threshold, change):
    # The slow technician takes 2 longer, which delays 20 tardy jobs: 0.5 × 2 × 20.
    data = tiny_data(
        jobs={f"J{number}": (1, 0) for number in range(20)},
        technicians={"quick": (2, [[0, 500]]), "slow": (1, [[0, 500]])},
        occurrences=1,
        first_window=[0, 500],
    )
    quick, slow = np.argsort(data.slots.length)
    state = decoded_state(data, slots=[quick], release=[0], wait_until=[0])
    state.timing.delay_cost[:] = 0.5 * np.arange(20, -1, -1)
    state.solution.slot[0] = slow
    changed = Changed(first_step=0, last_step=0, last_occurrence=0)
    assert as_python(decode)(data, state.solution, state.timing, changed, threshold, commit=False) == change


@pytest.mark.parametrize(("is_swap", "moved"), [(True, [C, B, A]), (False, [B, C, A])])
def test_a_job_is_swapped_or_shifted(is_swap, moved):
    order = np.array([A, B, C])
    as_python(moves.move_job)(order, position=0, target=2, is_swap=is_swap)
    assert order.tolist() == moved


def test_a_drawn_slot_is_mostly_the_one_at_that_time_or_a_neighbour():
    # Slot 50 is the last to open by 505. The distance exceeds 1 only if u⁶ ≥ 1/40, which has a chance of 46 %.
    rng = random_state(seed=0)
    drawn = [as_python(moves.draw_slot_near)(10.0 * np.arange(100), 100, 505.0, rng) for _ in range(300)]
    assert sum(slot in {49, 50, 51} for slot in drawn) > 150
    assert 10 <= min(drawn) < 49 and 51 < max(drawn) <= 90


def test_drawn_starts_are_the_breakpoints_of_the_cost():
    # The first occurrence takes 4, and now starts at 5. The second starts at 19, and ends at 21.
    as_window_opens_or_closes = {5, 11 - 4}
    next_as_window_opens_or_at_a_deadline = {19 - 10 - 4, 21 - 16 - 4, 21 - 22 - 4}
    b_or_c_just_in_time = {5 - 6, 5 - 15}
    state = decoded_state()
    draw_start = as_python(moves.draw_start)
    drawn = {draw_start(DATA, state.solution, state.timing, 0, DATA.origin, state.rng) for _ in range(200)}
    nearby = {start for start in drawn if math.isfinite(start) and start != round(start)}
    breakpoints = as_window_opens_or_closes | next_as_window_opens_or_at_a_deadline | b_or_c_just_in_time
    assert drawn - nearby == breakpoints | {-math.inf, math.inf}
    assert nearby and all(5 - 4 <= start <= 5 + 4 for start in nearby)


def test_retiming_puts_off_the_previous_occurrence_to_keep_the_deadline():
    # The first ends at 9 unless it is put off, and the second may end at most 22 later.
    first_changed = set()
    for seed in range(40):
        state = decoded_state(slots=(0, 2), release=(5, 26), wait_until=(5, 26))
        solution = state.solution
        first = as_python(moves.retime_occurrences)(DATA, solution, state.timing, 1, 1, random_state(seed))
        second_end = solution.release[1] + DATA.slots.length[solution.slot[1]]
        assert solution.release[0] + 4 == max(9, second_end - 22)
        assert first == (0 if second_end > 31 else 1)
        first_changed.add(first)
    assert first_changed == {0, 1}


def test_every_move_can_be_undone():
    state = decoded_state()
    before = [values.tolist() for values in state.solution]
    for _ in range(200):
        move = as_python(annealing.make_move)(DATA, state.solution, state.timing, 1.0, 0, state.rng)
        as_python(annealing.undo_move)(state.solution, state.undo_log, move)
        assert [values.tolist() for values in state.solution] == before


def test_annealing_finds_the_optimum():
    state = decoded_state()
    as_python(annealing.run_moves)(DATA, state, num_moves=1000, temperature=1.0, num_settled=0)
    assert state.incumbent.cost[0] == pytest.approx(OPTIMUM)
    assert state.incumbent.order.tolist() == [A, B, C]


@pytest.mark.parametrize(("num_jobs", "first_tardy", "num_settled"), [(200, 119, 70), (200, 30, 0), (150, 119, 0)])
def test_jobs_far_before_the_first_tardy_one_are_settled_in_a_long_order(num_jobs, first_tardy, num_settled):
    # Of the first 120 jobs, the last 50 stay in play.
    assert count_settled_jobs(np.arange(num_jobs) >= first_tardy) == num_settled

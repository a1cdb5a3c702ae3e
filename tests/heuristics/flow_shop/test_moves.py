import pytest

from maintopt.heuristics.flow_shop import moves
from maintopt.heuristics.flow_shop.moves import Move, apply_move, draw_move, edit_stops, move_block
from maintopt.heuristics.flow_shop.solution import Change
from maintopt.runtime.jit import random_state
from tests.flow_shops import A, B, make_plan, tiny_data
from tests.plain import as_python


def draw_for(kind):
    """A uniform draw that picks this kind of move or edit."""
    return kind - 0.01


def four_jobs(num_machines=1):
    return tiny_data([[1, 1, 1, 1]] * num_machines, intervals=(10, 10))


@pytest.mark.parametrize(
    ("edit", "stops"),
    [
        (moves.MOVE_STOP, [0, 0, B, A]),
        (moves.SWAP_STOPS, [0, B, 0, A]),
        (moves.MERGE_STOPS, [0, 0, 0, A | B]),
        (moves.CLEAR_STOPS, [0, 0, 0, 0]),
    ],
)
def test_each_edit_rearranges_the_stops_between_its_two_positions(edit, stops):
    plan = make_plan([0, 1, 2, 3], [[0, A, 0, B]])
    move = Move(origin=1, target=3, kind=0, stop_edit=draw_for(edit))
    as_python(edit_stops)(four_jobs(), plan.stops, 0, move, random_state(0))
    assert plan.stops.tolist() == stops


@pytest.mark.parametrize(
    ("edit", "outcomes"), [(moves.TOGGLE_ACTIVITY, {0, A | B}), (moves.RANDOM_STOP, {0, A, B, A | B})]
)
def test_a_random_edit_of_the_stop_a_can_reach_each_of_its_outcomes(edit, outcomes):
    data = four_jobs()
    rng = random_state(0)
    reached = set()
    for _ in range(50):
        plan = make_plan([0, 1, 2, 3], [[0, A, 0, 0]])
        as_python(edit_stops)(data, plan.stops, 0, Move(origin=1, target=3, kind=0, stop_edit=draw_for(edit)), rng)
        reached.add(plan.stops[1])
    assert reached == outcomes


@pytest.mark.parametrize(("kind", "order"), [(moves.SWAP_JOBS, [0, 3, 2, 1]), (moves.MOVE_JOB, [0, 3, 1, 2])])
def test_a_job_move_leaves_the_stops_at_their_positions_and_concerns_every_machine(kind, order):
    plan = make_plan([0, 1, 2, 3], [[0, A, 0, B], [0, 0, A, 0]])
    move = Move(origin=3, target=1, kind=draw_for(kind), stop_edit=0)
    change = as_python(apply_move)(four_jobs(num_machines=2), plan, move, random_state(0))
    assert plan.order.tolist() == order
    assert plan.stops.tolist() == [0, A, 0, B, 0, 0, A, 0]
    assert change == Change(first_position=1, last_position=3, first_machine=0, last_machine=1)


def test_an_edit_of_one_machine_names_that_machine_alone():
    plan = make_plan([0, 1, 2, 3], [[0, A, 0, 0], [0, A, 0, 0]])
    move = Move(
        origin=1, target=2, kind=draw_for(moves.EDIT_STOPS_OF_ONE_MACHINE), stop_edit=draw_for(moves.SWAP_STOPS)
    )
    change = as_python(apply_move)(four_jobs(num_machines=2), plan, move, random_state(0))
    stops = plan.stops.reshape(2, 4).tolist()
    assert change.first_machine == change.last_machine
    assert stops.pop(change.first_machine) == [0, 0, A, 0]
    assert stops == [[0, A, 0, 0]]


def test_a_block_takes_its_stops_along_and_the_first_job_gets_a_full_stop():
    plan = make_plan([0, 1, 2, 3], [[0, A, 0, B]])
    as_python(move_block)(four_jobs(), plan, Move(origin=0, target=3, kind=0, stop_edit=0), 2)
    assert plan.order.tolist() == [2, 3, 0, 1]
    assert plan.stops.tolist() == [0, B, A | B, A]


def test_moves_stay_within_the_order_and_are_mostly_short():
    rng = random_state(0)
    drawn = [as_python(draw_move)(80, rng) for _ in range(1000)]
    assert {move.origin for move in drawn} | {move.target for move in drawn} == set(range(80))
    # Half of all draws are below 1/2, whose cube is 1/8 of the 80 jobs. The order's ends shorten some more.
    assert 500 < sum(abs(move.target - move.origin) <= 10 for move in drawn) < 650

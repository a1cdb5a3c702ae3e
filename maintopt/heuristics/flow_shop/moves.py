"""The neighbourhood of the search: random edits of a plan's job order and stops.

A move has two positions, an origin and a target, which are mostly close together. It need not leave the plan valid, since
`try_change` repairs it.
"""

from typing import NamedTuple

from maintopt.heuristics.flow_shop.solution import Change
from maintopt.instances.array_types import IntArray, WordArray
from maintopt.instances.flow_shop.arrays import NO_STOP, Plan, ProblemData
from maintopt.runtime.jit import below, inlined, inner, move_item, uniform, whole

# The kinds of move. A uniform draw picks the first whose number is above it, so a kind's share is the step up to its number.
SWAP_JOBS_AND_EDIT_STOPS = 0.08
SWAP_JOBS = 0.3
MOVE_JOB = 0.45
MOVE_JOB_AND_EDIT_STOPS = 0.55
EDIT_STOPS_OF_ALL_MACHINES = 0.65
EDIT_STOPS_OF_ONE_MACHINE = 0.95
MOVE_BLOCK = 1.0

# The kinds of edit to a machine's stops, picked in the same way.
MOVE_STOP = 0.25  # the stops in between shift by one position
SWAP_STOPS = 0.45
MERGE_STOPS = 0.6
CLEAR_STOPS = 0.75  # from the origin to the target; the repair puts back only what is necessary
TOGGLE_ACTIVITY = 0.9
RANDOM_STOP = 1.0

EDITED_MACHINE_SHARE = 0.6  # where a move changes both the order and the stops, the chance of each machine to be edited
LONGEST_BLOCK = 4  # jobs: about as many as fit into one interval
DISTANCE_EXPONENT = 3  # half of all moves reach no further than an eighth of the order


class Move(NamedTuple):
    origin: int
    target: int
    kind: float  # in [0, 1): see the kinds of move
    stop_edit: (
        float  # in [0, 1): see the kinds of edit. It is the same on all machines, so their stops can stay in step.
    )


@inlined
def draw_move(num_jobs: int, rng: WordArray) -> Move:
    origin = below(rng, num_jobs)
    kind = uniform(rng)
    stop_edit = uniform(rng)
    distance = 1 + int(num_jobs * uniform(rng) ** DISTANCE_EXPONENT)
    target = origin + distance if below(rng, whole(2)) else abs(origin - distance)
    return Move(origin=origin, target=min(target, num_jobs - 1), kind=kind, stop_edit=stop_edit)


@inlined
def apply_move(data: ProblemData, plan: Plan, move: Move, rng: WordArray) -> Change:
    """Edit the plan, and say which part of it may have changed."""
    first_machine = 0
    last_machine = data.num_machines - 1
    edits_some_machines = False
    edits_every_machine = False  # from `first_machine` to `last_machine`
    if move.kind < SWAP_JOBS:
        plan.order[move.origin], plan.order[move.target] = plan.order[move.target], plan.order[move.origin]
        edits_some_machines = move.kind < SWAP_JOBS_AND_EDIT_STOPS
    elif move.kind < MOVE_JOB_AND_EDIT_STOPS:
        move_item(plan.order, move.origin, move.target)
        edits_some_machines = move.kind >= MOVE_JOB
    elif move.kind < EDIT_STOPS_OF_ALL_MACHINES:
        edits_every_machine = True
    elif move.kind < EDIT_STOPS_OF_ONE_MACHINE:
        first_machine = below(rng, data.num_machines)
        last_machine = first_machine
        edits_every_machine = True
    else:  # MOVE_BLOCK
        move_block(data, plan, move, 1 + below(rng, whole(LONGEST_BLOCK)))

    for machine in range(first_machine, last_machine + 1):
        if edits_every_machine or (edits_some_machines and uniform(rng) < EDITED_MACHINE_SHARE):
            edit_stops(data, plan.stops, machine, move, rng)
    return Change(
        first_position=min(move.origin, move.target),
        last_position=max(move.origin, move.target),
        first_machine=first_machine,
        last_machine=last_machine,
    )


@inlined
def move_block(data: ProblemData, plan: Plan, move: Move, length: int) -> None:
    """Move successive jobs together with their stops. They may be just the jobs that fit into one interval."""
    if (
        min(move.origin, move.target) == 0
    ):  # the first job has met new machines, and needs full stops to do so elsewhere
        for machine in range(data.num_machines):
            plan.stops[machine * data.num_jobs] = data.full_stop[machine]
    for _ in range(length):
        move_item(plan.order, move.origin, move.target)
        for machine in range(data.num_machines):
            first_stop = machine * data.num_jobs
            move_item(plan.stops, first_stop + move.origin, first_stop + move.target)


@inner
def edit_stops(data: ProblemData, stops: IntArray, machine: int, move: Move, rng: WordArray) -> None:
    origin = machine * data.num_jobs + move.origin
    target = machine * data.num_jobs + move.target
    if move.stop_edit < MOVE_STOP:
        move_item(stops, origin, target)
    elif move.stop_edit < SWAP_STOPS:
        stops[origin], stops[target] = stops[target], stops[origin]
    elif move.stop_edit < MERGE_STOPS:
        stops[target] |= stops[origin]
        stops[origin] = NO_STOP
    elif move.stop_edit < CLEAR_STOPS:
        for index in range(min(origin, target), max(origin, target) + 1):
            stops[index] = NO_STOP
    elif move.stop_edit < TOGGLE_ACTIVITY:
        activity = below(rng, data.num_activities)
        stops[origin] ^= (1 << activity) & (data.num_sets - 1)  # nothing, in a shop with no activities
    else:  # RANDOM_STOP
        stops[origin] = below(rng, data.num_sets)

"""The flow shop's chain of ever tighter lower bounds. Each goes to the run's ledger, and so does any better plan.

1. `root_bound`, from the jobs' hours alone.
2. The same bound, with the automata that `stop_sequences` tightens.
3. On small shops, the branch and bound, which `iterative_deepening` runs up to a proof.
"""

import itertools

from maintopt.instances.array_types import IntArray
from maintopt.instances.flow_shop import FlowShop, Schedule
from maintopt.instances.flow_shop.arrays import ProblemData, make_problem_data
from maintopt.models.flow_shop import iterative_deepening
from maintopt.models.flow_shop.automaton import Pattern
from maintopt.models.flow_shop.root_bound import root_bound
from maintopt.models.flow_shop.stop_sequences import StopSequences
from maintopt.runtime.run import Run

MOST_OPERATIONS = 20_000  # machines × jobs: in a larger shop, there would be time for only tiny automata
FIRST_EFFORT = 1000  # search nodes for one pattern
EFFORT_GROWTH = 4
# The share of the time for the automata: where they are the last step, and where the branch and bound follows.
TIME_SHARE_ALONE = 0.97
TIME_SHARE_BEFORE_BRANCHING = 0.25
MOST_OPENINGS = 64  # each costs a cheapest sequence in each round of cuts
LEAST_STOPS_AFTER_OPENING = 4  # the branch and bound has little left to prune after a longer opening


def prove(instance: FlowShop, run: Run[Schedule]) -> None:
    data = make_problem_data(instance, bounding=True)
    run.ledger.raise_bound(root_bound(data), "the stops that the hours need, and each machine's tardiness alone")
    if data.num_machines * data.num_jobs > MOST_OPERATIONS:
        return
    if not iterative_deepening.is_small_enough(data):
        _tighten_automata(data, run.within(TIME_SHARE_ALONE * run.left()), openings=[()])
        return
    automata = _tighten_automata(data, run.within(TIME_SHARE_BEFORE_BRANCHING * run.left()), _openings(data))
    with run.halt_flag() as halt:
        try:
            if run.await_schedule():
                iterative_deepening.close_gap(instance, data, automata, run, halt)
        finally:
            run.ledger.search_rests = False


def _openings(data: ProblemData) -> list[Pattern]:
    """The empty opening, and all of one length. A branch and bound needs tight bounds whatever the first stops are."""
    length = 0
    while data.num_sets ** (length + 1) <= MOST_OPENINGS and length + LEAST_STOPS_AFTER_OPENING < data.num_jobs - 1:
        length += 1
    if length == 0:
        return [()]
    return [(), *itertools.product(range(data.num_sets), repeat=length)]


def _tighten_automata(data: ProblemData, run: Run[Schedule], openings: list[Pattern]) -> list[IntArray]:
    """Raise the bound with more and more effort, while that is of use. Returns each machine's automaton."""
    with run.halt_flag() as halt:
        machines = [StopSequences(data, machine, halt) for machine in range(data.num_machines)]
        unfinished = machines
        effort = FIRST_EFFORT
        while unfinished and not halt[0]:
            unfinished = [sequences for sequences in unfinished if not sequences.tighten(effort, openings)]
            bound = root_bound(data, [sequences.automaton for sequences in machines])
            run.ledger.raise_bound(bound, "each machine's cheapest chain of stops, and its tardiness")
            effort *= EFFORT_GROWTH
    return [sequences.automaton for sequences in machines]

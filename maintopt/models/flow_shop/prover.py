"""The bound of the flow shop, and the exact method on top of it."""

import itertools

from maintopt.instances.flow_shop import FlowShop
from maintopt.instances.flow_shop.arrays import Line, make_line
from maintopt.models.flow_shop import exact
from maintopt.models.flow_shop.patterns import Chains
from maintopt.models.flow_shop.root_bound import root_bound
from maintopt.runtime.jit import Array
from maintopt.runtime.run import Run

FIRST_EFFORT = 1000
MOST_CELLS = 20_000
MOST_OPENINGS = 64


def _rule_out_patterns(line: Line, run: Run, opening_stops: int) -> list[Array]:
    """Each machine's automaton. A branch and bound also needs it to be tight after the stops that a plan opens with."""
    openings = sorted({(), *itertools.product(range(line.sets), repeat=opening_stops)})
    with run.halt_flag() as halt:
        machines = [Chains(line, i, halt) for i in range(line.machines)]
        effort, unsettled = FIRST_EFFORT, machines
        while unsettled and not halt[0]:
            unsettled = [chains for chains in unsettled if not chains.tighten(effort, openings)]
            bound = root_bound(line, [chains.after for chains in machines])
            run.ledger.raise_bound(bound, "each machine's cheapest chain of stops, and its tardiness")
            effort *= 4
    return [chains.after for chains in machines]


def prove(instance: FlowShop, run: Run) -> None:
    line = make_line(instance, bounding=True)
    run.ledger.raise_bound(root_bound(line), "the stops that the hours need, and each machine's tardiness alone")
    if line.machines * line.jobs > MOST_CELLS:
        return
    if not exact.in_reach(line):
        _rule_out_patterns(line, run.within(0.97 * run.left()), 0)
        return
    opening_stops = max(stops for stops in range(max(1, line.jobs - 4)) if line.sets**stops <= MOST_OPENINGS)
    automata = _rule_out_patterns(line, run.within(run.left() / 4), opening_stops)
    with run.halt_flag() as halt:
        try:
            if run.await_schedule():
                exact.close_gap(instance, line, automata, run, halt)
        finally:
            run.ledger.search_rests = False

"""The bound of the flow shop, and the exact method on top of it."""

from maintopt.instances.flow_shop import FlowShop
from maintopt.instances.flow_shop.arrays import make_line
from maintopt.models.flow_shop import exact
from maintopt.models.flow_shop.patterns import possible_patterns
from maintopt.models.flow_shop.root_bound import root_bound
from maintopt.runtime.run import Run

EFFORT = 300_000  # overruns to see before a pattern is left as possible
MOST_CELLS = 20_000


def prove(instance: FlowShop, run: Run) -> None:
    line = make_line(instance, bounding=True)
    run.ledger.raise_bound(root_bound(line), "the stops that the hours need, and each machine's tardiness alone")
    if line.machines * line.jobs > MOST_CELLS:
        return
    small = exact.in_reach(line)
    with (run if small else run.within(run.left() / 2)).halt_flag() as halt:
        for effort in [EFFORT] if small else [EFFORT // 100, EFFORT, 100 * EFFORT]:
            patterns = [possible_patterns(line, i, effort, halt) for i in range(line.machines)]
            run.ledger.raise_bound(
                root_bound(line, patterns), "each machine's cheapest pattern of stops, and its tardiness"
            )
            if halt[0]:
                return
        if small and run.await_schedule():
            exact.close_gap(instance, line, patterns, run, halt)

"""Annealing over the job order and the stops."""

from collections.abc import Callable
from functools import partial

import numpy as np

from maintopt.heuristics.annealing import anneal, cooled
from maintopt.heuristics.flow_shop.ordering import needs_no_stop, search_orders
from maintopt.heuristics.flow_shop.stops import LONGEST, Beam, make_beam, replan
from maintopt.heuristics.flow_shop.trials import BEST, CURRENT, UPKEEP, State, make_state, record, settle
from maintopt.instances.flow_shop import FlowShop, Schedule
from maintopt.instances.flow_shop.arrays import Line, make_line, to_arrays, to_schedule
from maintopt.runtime.jit import Array, allowance, below, inner, kernel, move_item, random_state, uniform
from maintopt.runtime.pointers import pointers
from maintopt.runtime.run import Run

REPLANNED = 0.015  # the share of moves after which the stops nearby are planned anew


@inner
def _change_stops(line: Line, s: State, i: int, q: int, other: int, kind: float) -> None:
    here, there = i * line.jobs + q, i * line.jobs + other
    if kind < 0.25:  # the stops between shift by one
        move_item(s.mask, here, there)
    elif kind < 0.45:
        s.mask[here], s.mask[there] = s.mask[there], s.mask[here]
    elif kind < 0.6:
        s.mask[there] |= s.mask[here]
        s.mask[here] = 0
    elif kind < 0.75:  # only what is necessary comes back
        for cell in range(min(here, there), max(here, there) + 1):
            s.mask[cell] = 0
    elif kind < 0.9:
        s.mask[here] ^= (1 << below(s.rng, line.activities)) & (line.sets - 1)
    else:
        s.mask[here] = below(s.rng, line.sets)


@inner
def _replan(line: Line, s: State, beam: Beam, first: int, last: int, top: int, bottom: int) -> None:
    """An hour lost costs the penalties of the later jobs that are tardy, as far as this machine holds them up."""
    n, size, share = line.jobs, (line.activities + 1) * line.width, 2 * uniform(s.rng) / line.machines
    for q in range(n - 1, first - 1, -1):
        job, late = s.kept_order[q], 0.0
        end = record(s.end_side, line.machines * (n + 1) - n + q, q < 0, line.width)
        for w in range(line.width):
            late += line.probability[w] * (s.end[end + w] > line.due[job])
        beam.rate[q] = beam.rate[q + 1] + late * line.penalty[job]
    for i in range(top, bottom + 1):
        source = record(s.used_side, i * (n + 1) + first, first < 0, size)
        for cell in range(size):
            beam.used[cell] = s.used[source + cell]
        replan(line, beam, i, s.order, s.mask, first, last, share)


@kernel
def _walk(whole_line: Line, state: State, whole_beam: Beam, moves: int, temperature: float) -> None:
    """With no moves, it takes on the plan in `order` and `mask`."""
    line, s, beam = pointers(whole_line), pointers(state), pointers(whole_beam)
    n, rng = line.jobs, s.rng
    for _ in range(max(moves, 1)):
        first, last, top, bottom, ceiling = 0, n - 1, 0, line.machines - 1, np.inf
        if moves:
            q, kind, change = below(rng, n), uniform(rng), uniform(rng)
            other = min(n - 1, abs(q + (1 + int(n * uniform(rng) ** 3)) * (2 * below(rng, 2) - 1)))
            first, last, ceiling = min(q, other), max(q, other), s.cost[CURRENT] + allowance(rng, temperature)
            if kind < 0.3:
                s.order[q], s.order[other] = s.order[other], s.order[q]
            elif kind < 0.55:
                move_item(s.order, q, other)
            elif kind > 0.95:  # a few jobs move with their stops: they may be just those that fit one interval
                for i in range(line.machines if first == 0 else 0):
                    s.mask[i * n] = line.needed[i]
                for _ in range(1 + below(rng, 4)):
                    move_item(s.order, q, other)
                    for i in range(line.machines):
                        move_item(s.mask, i * n + q, i * n + other)
            elif kind > 0.65:
                top = bottom = below(rng, line.machines)
            if 0.45 <= kind <= 0.95 or kind < 0.08:
                for i in range(top, bottom + 1):
                    if kind >= 0.55 or uniform(rng) < 0.6:
                        _change_stops(line, s, i, q, other, change)
            if uniform(rng) < REPLANNED and last - first < LONGEST // 2:
                first, last = max(0, first - below(rng, 6)), min(n - 1, last + below(rng, 7))
                _replan(line, s, beam, first, last, top, bottom)
        settle(line, s, first, last, top, bottom, ceiling, (s.cost[CURRENT] - s.cost[UPKEEP]) * uniform(rng) ** 8)


class _Walker:
    def __init__(self, instance: FlowShop, line: Line, rng: Array) -> None:
        self.instance, self.line, self.beam = instance, line, make_beam(line)
        self.state = make_state(line, rng)
        self.scale = max(float(line.stop_cost.mean() + line.penalty.mean() * line.processing.mean()), 1e-9)
        self.walk(0, 1.0)

    def walk(self, moves: int, progress: float) -> None:
        _walk(self.line, self.state, self.beam, moves, self.scale * cooled(0.11, 0.02, progress))

    def best(self) -> float:
        return float(self.state.cost[BEST])

    def snapshot(self) -> Callable[[], Schedule]:
        return partial(to_schedule, self.instance, self.state.best_order.copy(), self.state.best_mask.copy())

    def load(self, schedule: Schedule) -> None:
        order, masks = to_arrays(self.instance, schedule)
        self.state.order[:], self.state.mask[:] = order, masks.ravel()
        self.walk(0, 1.0)


def search(instance: FlowShop, run: Run) -> None:
    line = make_line(instance)

    def walker(number: int) -> _Walker:
        return _Walker(instance, line, random_state(run.seed, number))

    if needs_no_stop(line):
        search_orders(instance, line, run)
        return
    move_size = line.machines * line.width * (line.jobs + 4 * line.sets)
    anneal(run, walker, 60 * line.jobs**2, growth=1.3, longest_slice=10**8 // move_size)

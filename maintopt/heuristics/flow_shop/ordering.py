"""Annealing over the job order alone, for a shop that no stop can help.

A move takes one job, and times its insertion at, or its exchange with, many positions at once: each is a lane of the
vector instructions. It then draws one of them, the cheaper the likelier.
"""

import math
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from maintopt.heuristics.annealing import anneal, cooled
from maintopt.heuristics.flow_shop.lanes import LANES, run_lanes
from maintopt.instances.flow_shop import FlowShop, Schedule
from maintopt.instances.flow_shop.arrays import Line, to_arrays, to_schedule
from maintopt.runtime.jit import Array, below, inlined, inner, kernel, move_item, random_state, uniform
from maintopt.runtime.pointers import pointers
from maintopt.runtime.run import Run

EXCHANGES = 0.4  # as a share of the moves
HOT, COLD = 0.025, 0.005  # in the cost of all jobs ending one operation later


class _State(NamedTuple):
    """Lanes are in single precision, which is enough to choose among them."""

    machines: int
    jobs: int
    scenarios: int
    rng: Array
    order: Array
    best_order: Array
    best_cost: Array
    time: Array  # [scenario, job, machine]
    due: Array
    penalty: Array
    probability: Array
    end: Array  # [machine, lane]
    cost: Array  # by lane


def needs_no_stop(line: Line) -> bool:
    """Whether all jobs together stay within every interval, and in the best health."""
    hours = line.factor[0] * line.processing.reshape(line.machines, line.jobs, -1).sum(axis=1).max(axis=1)
    shares = hours[:, None] / line.interval.reshape(line.machines, line.activities) * (1 + 1e-9)
    slowing = line.threshold[line.factor > line.factor[0]].min(initial=np.inf)
    return bool((shares < 1).all() and (shares.sum(axis=1) < slowing).all())


@inlined
def _advance(s: _State, scenario: int, lane_of_job: int, left: int, job: int, right: int) -> None:
    """Each lane does one more job: one lane `job`, those before it `left`, and those after it `right`."""
    turn, times = np.int32(lane_of_job), scenario * s.jobs * s.machines
    rows = times + left * s.machines, times + job * s.machines, times + right * s.machines
    run_lanes(s.end, s.time, s.machines, lane_of_job, rows[0], rows[1], rows[2])
    chance, last = s.probability[scenario], (s.machines - 1) * LANES
    dues, rates = (s.due[left], s.due[job], s.due[right]), (s.penalty[left], s.penalty[job], s.penalty[right])
    for lane in range(LANES):
        due = dues[0] if np.int32(lane) < turn else dues[1] if np.int32(lane) == turn else dues[2]
        rate = rates[0] if np.int32(lane) < turn else rates[1] if np.int32(lane) == turn else rates[2]
        s.cost[lane] += chance * rate * max(np.float32(0), s.end[last + lane] - due)


@inlined
def _advance_each_by_its_own(s: _State, scenario: int, first: int) -> None:
    """Each lane does the job that stands at its position."""
    for lane in range(min(LANES, s.jobs - first)):
        job, end = s.order[first + lane], np.float32(0)
        for i in range(s.machines):
            end = max(end, s.end[i * LANES + lane]) + s.time[(scenario * s.jobs + job) * s.machines + i]
            s.end[i * LANES + lane] = end
        s.cost[lane] += s.probability[scenario] * s.penalty[job] * max(np.float32(0), end - s.due[job])


@inner
def _time_lanes(s: _State, origin: int, first: int, is_exchange: bool) -> None:
    """The costs with the job at `origin` taken to each position from `first` on."""
    for lane in range(LANES):
        s.cost[lane] = 0
    for scenario in range(s.scenarios):
        for cell in range(s.machines * LANES):
            s.end[cell] = 0
        for q in range(s.jobs):
            if is_exchange and q == origin:
                _advance_each_by_its_own(s, scenario, first)
            else:
                left = max(q - 1, 0) if q <= origin and not is_exchange else q
                right = min(q + 1, s.jobs - 1) if q >= origin and not is_exchange else q
                _advance(s, scenario, q - first, s.order[left], s.order[origin], s.order[right])


@inner
def _draw_lane(s: _State, lanes: int, temperature: float) -> int:
    least, total, chosen = np.inf, 0.0, 0
    for lane in range(lanes):
        least = min(least, s.cost[lane])
    for lane in range(lanes):
        if s.cost[lane] <= least + 8 * temperature:
            weight = math.exp((least - s.cost[lane]) / temperature)
            total += weight
            chosen = lane if uniform(s.rng) * total < weight else chosen
    return chosen


@kernel
def _walk(state: _State, moves: int, temperature: float) -> None:
    s = pointers(state)
    lanes = min(LANES, s.jobs)
    for _ in range(moves):
        origin, is_exchange = below(s.rng, s.jobs), uniform(s.rng) < EXCHANGES
        first = max(0, min(origin - below(s.rng, lanes), s.jobs - lanes))
        _time_lanes(s, origin, first, is_exchange)
        lane = _draw_lane(s, lanes, temperature)
        if is_exchange:
            s.order[origin], s.order[first + lane] = s.order[first + lane], s.order[origin]
        else:
            move_item(s.order, origin, first + lane)
        if s.cost[lane] < s.best_cost[0]:
            s.best_cost[0] = s.cost[lane]
            for q in range(s.jobs):
                s.best_order[q] = s.order[q]


class _Walker:
    def __init__(self, instance: FlowShop, line: Line, rng: Array) -> None:
        self.instance, self.line = instance, line
        self.times = line.factor[0] * line.processing.reshape(line.machines, line.jobs, line.width)
        likely = line.probability > 0
        numbers = self.times[:, :, likely].T.flatten(), line.due, line.penalty, line.probability[likely]
        lanes = np.zeros(line.machines * LANES), np.zeros(LANES)
        order = np.argsort(line.due, kind="stable")
        self.state = _State(
            *(line.machines, line.jobs, int(likely.sum()), rng, order, order.copy(), np.array([np.inf])),
            *(values.astype(np.float32) for values in (*numbers, *lanes)),
        )
        self.scale = max(float(line.penalty.sum() * self.times.mean()), 1e-9)
        self.priced = math.nan, math.inf

    def walk(self, moves: int, progress: float) -> None:
        _walk(self.state, moves, self.scale * cooled(HOT, COLD, progress))

    def best(self) -> float:
        """In double precision."""
        if self.priced[0] != self.state.best_cost[0]:
            line, order = self.line, self.state.best_order
            end = np.zeros((line.jobs, line.width))
            for times in self.times[:, order]:
                busy = times.cumsum(axis=0)
                end = busy + np.maximum.accumulate(end - (busy - times))
            late = (end - line.due[order, None]).clip(0)
            self.priced = float(self.state.best_cost[0]), float(line.penalty[order] @ late @ line.probability)
        return self.priced[1]

    def snapshot(self) -> Callable[[], Schedule]:
        no_stops = np.zeros(self.line.machines * self.line.jobs, np.int64)
        return partial(to_schedule, self.instance, self.state.best_order.copy(), no_stops)

    def load(self, schedule: Schedule) -> None:
        self.state.order[:] = to_arrays(self.instance, schedule)[0]


def search_orders(instance: FlowShop, line: Line, run: Run) -> None:
    def walker(number: int) -> _Walker:
        return _Walker(instance, line, random_state(run.seed, number))

    move_size = line.machines * line.width * line.jobs
    anneal(run, walker, 4 * line.jobs**2, growth=1.2, finale=0.5, longest_slice=max(1, 10**7 // move_size))

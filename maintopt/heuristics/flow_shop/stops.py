"""Plans one machine's stops over a stretch of the order, by dynamic programming over how many jobs ago each activity was done."""

from typing import NamedTuple

import numpy as np

from maintopt.instances.flow_shop.arrays import Line
from maintopt.kernels.flow_shop import run_job
from maintopt.runtime.jit import Array, inner

LONGEST = 24
BEAM = 48


class Beam(NamedTuple):
    """BEAM plans for each position of the stretch. `used` holds the records of two positions, and a spare."""

    ages: Array  # seven bits for each activity
    cost: Array
    parent: Array
    mask: Array
    used: Array
    rate: Array  # by position: what an hour's delay is taken to cost


def make_beam(line: Line) -> Beam:
    ages, parent, mask = np.zeros((3, (LONGEST + 1) * BEAM), np.int64)
    used = np.zeros((2 * BEAM + 1) * (line.activities + 1) * line.width)
    return Beam(ages, np.zeros(len(ages)), parent, mask, used, np.zeros(line.jobs + 1))


@inner
def _mean(line: Line, values: Array, first: int) -> float:
    total = 0.0
    for s in range(line.width):
        total += line.probability[s] * values[first + s]
    return total


@inner
def _rival(b: Beam, first: int, count: int, ages: int) -> int:
    """The plan that a new one with these ages has to beat, or else a free place."""
    worst = first
    for plan in range(first, first + count):
        if b.ages[plan] == ages:
            return plan
        worst = plan if b.cost[plan] > b.cost[worst] else worst
    return worst if count == BEAM else first + count


@inner
def replan(line: Line, b: Beam, i: int, order: Array, masks: Array, first: int, last: int, share: float) -> None:
    """Choose the stops from `first` to `last`, from the record that begins `used`. Later stops stay, and must still do."""
    size, needed, row = (line.activities + 1) * line.width, line.needed[i], i * line.jobs
    spare, count, level, b.cost[0], b.ages[0] = 2 * BEAM * size, 1, 0, 0.0, 0
    for q in range(first, min(line.jobs, first + LONGEST)):
        if q > last and masks[row + q] & needed == needed:
            break
        rate, made, best, new = share * b.rate[q], 0, np.inf, (level + 1) * BEAM
        renewal = line.stop_cost[i * line.sets + needed] + rate * _mean(
            line, line.stop_time, (i * line.sets + needed) * line.width
        )
        least_time = rate * line.factor[0] * _mean(line, line.processing, (row + order[q]) * line.width)
        for mask in range(line.sets if q else 1):
            if q > last and mask != masks[row + q]:
                continue
            stop, kept, older = i * line.sets + mask, 0, 0
            price = line.stop_cost[stop] + rate * _mean(line, line.stop_time, stop * line.width)
            for k in range(line.activities):
                kept, older = kept | (0 if mask >> k & 1 else 127 << 7 * k), older | 1 << 7 * k
            for plan in range(level * BEAM, level * BEAM + count):
                ages, cost = (b.ages[plan] & kept) + older, b.cost[plan] + price
                if cost + least_time > best + renewal:
                    continue
                place = _rival(b, new, made, ages)
                bar = b.cost[place] if place < new + made else np.inf
                if cost + least_time >= bar or run_job(
                    line, i, order[q], mask, b.used, plan % (2 * BEAM) * size, spare
                ):
                    continue
                cost += rate * _mean(line, b.used, spare + size - line.width)
                if cost < bar:
                    b.ages[place], b.cost[place], b.parent[place], b.mask[place] = ages, cost, plan, mask
                    for cell in range(size - line.width):
                        b.used[place % (2 * BEAM) * size + cell] = b.used[spare + cell]
                    made, best = made + (place == new + made), min(best, cost)
        if made == 0:
            return
        count, level = made, level + 1
    plan = level * BEAM
    for other in range(plan, plan + count):
        plan = other if b.cost[other] < b.cost[plan] else plan
    for q in range(first + level - 1, first - 1, -1):
        masks[row + q], plan = b.mask[plan], b.parent[plan]

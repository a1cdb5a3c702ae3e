"""The paper's ensemble of dispatching rules (its Algorithm 3): decode the order of each, and keep the best."""

import itertools
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from maintopt.heuristics.annual_plan.paper.jpa import Decoder
from maintopt.instances.annual_plan import AnnualPlan, Schedule
from maintopt.instances.annual_plan.arrays import ProblemData
from maintopt.instances.annual_plan.conversion import problem_data
from maintopt.instances.array_types import IntArray
from maintopt.runtime.run import Run, in_parallel

RISING = 1
FALLING = -1


class _Best(NamedTuple):
    cost: float
    rule: int
    order: IntArray


def rule_orders(data: ProblemData, share: slice = slice(None)) -> Iterator[IntArray]:
    """The orders of the 384 rules: every sequence of the four criteria, each rising or falling. Ties go by index."""
    jobs = np.flatnonzero(~data.is_pinned)
    criteria = (data.jobs.latest, data.jobs.earliest, data.jobs.duration, data.jobs.penalty)
    ranks = [np.unique(values[jobs], return_inverse=True)[1] for values in criteria]
    fits_16_bits = max(rank.max(initial=0) for rank in ranks) < 2**15  # numpy sorts those by radix, which is quicker
    ranks = [rank.astype(np.int16 if fits_16_bits else np.int32) for rank in ranks]
    rules = itertools.product(itertools.permutations(ranks), itertools.product((RISING, FALLING), repeat=len(ranks)))
    for sequence, directions in list(rules)[share]:
        keys = [direction * rank for rank, direction in zip(sequence, directions, strict=True)]
        yield jobs[np.lexsort(keys[::-1])]


def best_rule(decoder: Decoder, run: Run[Schedule]) -> IntArray:
    """Its order. A rule is dropped as soon as it costs more than the best so far."""
    first_order = next(rule_orders(decoder.data))
    decoder.offer(first_order, run)
    first = _Best(cost=decoder.cost(first_order), rule=0, order=first_order)

    def try_share(worker: int) -> _Best:
        best = first
        for turn, order in enumerate(rule_orders(decoder.data, slice(worker, None, decoder.num_workers))):
            if run.over():
                break
            cost = decoder.cost(order, worker, give_up=best.cost)
            if cost < best.cost - 1e-9:
                best = _Best(cost=cost, rule=turn * decoder.num_workers + worker, order=order)
        return best

    best = min(in_parallel(try_share, range(decoder.num_workers)), key=lambda found: (found.cost, found.rule))
    decoder.offer(best.order, run)
    return best.order


def dispatch(instance: AnnualPlan, run: Run[Schedule], *, inverted: bool) -> None:
    best_rule(Decoder(problem_data(instance), run.workers, inverted=inverted), run)

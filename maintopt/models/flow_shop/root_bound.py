"""A bound at every size: each machine's least maintenance cost, and the tardiness that one machine alone forces."""

import numpy as np

from maintopt.instances.flow_shop.arrays import Line
from maintopt.models.flow_shop.patterns import least_to_go
from maintopt.runtime.jit import Array


def shortest_times(line: Line) -> Array:
    """[machine, job, scenario], in the best health."""
    return line.factor[0] * line.processing.reshape(line.machines, line.jobs, line.width)


def _by_volume(line: Line, i: int, price: Array, hours: Array) -> Array:
    """The least price of the stops that so many hours need, with each set's price split among its activities."""
    member = np.arange(line.sets)[:, None] >> np.arange(line.activities) & 1
    alone = price[1 << np.arange(line.activities)]
    apart = member @ alone
    share = alone * np.divide(price, apart, out=np.ones(line.sets), where=apart > 0).min()
    interval = line.interval.reshape(line.machines, line.activities)[i] + line.overrun
    return (np.ceil(hours[:, None] / interval - 1e-9) - 1).clip(0) @ share


def root_bound(line: Line, automata: list[Array] | None = None) -> float:
    """Tardiness is convex, so mean times bound its mean; and the kth job to end is at best the one due kth."""
    times, mass = shortest_times(line), line.probability.sum()
    mean = times @ line.probability / mass
    costs = line.stop_cost.reshape(line.machines, line.sets)
    pauses = line.stop_time.reshape(line.machines, line.sets, line.width) @ line.probability / mass
    heads, maintenance, ends = mean.cumsum(axis=0) - mean, 0.0, np.zeros(line.jobs)
    for i in range(line.machines):
        hours = np.sort(times[i], axis=0).cumsum(axis=0).max(axis=1)
        cost, pause = (_by_volume(line, i, price[i], hours) for price in (costs, pauses))
        if automata is not None:
            for least, price in ((cost, costs[i]), (pause, pauses[i])):
                np.maximum(least, least_to_go(automata[i], price, line.jobs - 1)[:, 0], out=least)
        maintenance += cost[-1]
        tails = heads[-1] + mean[-1] - heads[i] - mean[i]
        ends = np.maximum(ends, heads[i].min() + np.sort(mean[i]).cumsum() + pause + tails.min())
    # Penalties in layers: the jobs with at least a level's penalty could at best be the first to end.
    tardiness, below = 0.0, 0.0
    for level in np.unique(np.quantile(line.penalty, np.linspace(0, 1, 50), method="lower")):
        due = np.sort(line.due[line.penalty >= level])
        tardiness, below = tardiness + (level - below) * (ends[: len(due)] - due).clip(0).sum(), level
    return float(maintenance + mass * tardiness) * (1 - 1e-12)

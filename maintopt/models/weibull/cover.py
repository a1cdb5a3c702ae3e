"""Kernels of the exact method: listing sets of jobs, pricing them, and searching for a partition among them."""

import numpy as np

from maintopt.instances.weibull.arrays import Park
from maintopt.models.weibull.subsets import Tables, earliest_end
from maintopt.runtime.jit import Array, allocating_kernel, kernel

NONE, FOUND, UNDECIDED = 0, 1, 2


@allocating_kernel
def list_sets(duration: Array, order: Array, least: float, most: float, members: Array, work: Array) -> int:
    """All sets with work from `least` to `most`. `order` is shortest first. Returns their number, or -1 if too many."""
    n = len(order)
    at, total, chosen = np.zeros(n + 1, np.int64), np.zeros(n + 1), np.zeros(n + 1, np.int64)
    count, depth, visits, at[0] = int(least <= 0), 0, 0, -1
    members[0], work[0] = 0, 0.0
    while depth >= 0:
        at[depth] += 1
        if at[depth] == n or total[depth] + duration[order[at[depth]]] > most:
            depth -= 1
            continue
        job, visits = order[at[depth]], visits + 1
        depth += 1
        at[depth], total[depth], chosen[depth] = (
            at[depth - 1],
            total[depth - 1] + duration[job],
            chosen[depth - 1] | 1 << job,
        )
        if count == len(members) or visits > 20 * len(members):
            return -1
        if total[depth] >= least:
            members[count], work[count] = chosen[depth], total[depth]
            count += 1
    return count


@allocating_kernel
def prizes_of(members: Array, prize: Array) -> Array:
    """Each set's sum, a byte of its mask at a time."""
    table = np.zeros(((len(prize) + 7) // 8, 256))
    for job in range(len(prize)):
        for byte in range(256):
            table[job // 8, byte] += prize[job] * (byte >> job % 8 & 1)
    sums = np.zeros(len(members))
    for i in range(len(members)):
        for part in range(len(table)):
            sums[i] += table[part, members[i] >> 8 * part & 255]
    return sums


@kernel
def keep_in_time(
    park: Park,
    by_release: Array,
    k: int,
    members: Array,
    ends: Array,
    picks: Array,
    limit: float,
    enough: int,
    t: Tables,
) -> int:
    """Move the picks that end by `limit` to the front, and stop at `enough`. `ends` caches; -1 is not yet known."""
    kept = 0
    for pick in picks:
        if ends[pick] < 0:
            ends[pick] = earliest_end(park, by_release, k, members[pick], t)
        if not ends[pick] > limit:  # a set too large to time stays in, which keeps the bound true
            picks[kept] = pick
            kept += 1
            if kept == enough:
                break
    return kept


@allocating_kernel
def find_partition(
    members: Array, machine: Array, loss: Array, twin: Array, jobs: int, budget: float, effort: int, chosen: Array
) -> int:
    """One set for each machine, all disjoint, that cover the jobs with losses of at most `budget` in all.

    Sets come by rising loss. `twin` names an earlier machine just like each one, or -1. Each level of the search keeps
    the sets that still fit, and branches on the job that fewest of them hold.
    """
    m, everyone = len(twin), (1 << jobs) - 1
    alive = np.empty(min(m + 1, 6 + 3_000_000 // (len(loss) + 1)) * len(loss), np.int32)
    first, at, branch = np.zeros(m + 3, np.int64), np.zeros(m + 1, np.int64), np.zeros(m + 1, np.int64)
    covered, left, lowest, holders = np.zeros(m + 1, np.int64), np.zeros(m + 1), np.zeros(m), np.zeros(jobs, np.int64)
    for i in range(len(loss)):
        alive[i] = i
    for k in range(m):
        chosen[k] = -1
    depth, first[1], left[0], fresh = 0, len(loss), budget, True
    while depth >= 0:
        if fresh:
            for job in range(jobs):
                holders[job] = len(loss) + 1 if covered[depth] >> job & 1 else 0
            for i in range(first[depth], first[depth + 1]):
                for job in range(jobs):
                    holders[job] += members[alive[i]] >> job & 1
            branch[depth], at[depth], fresh = holders.argmin(), first[depth], False
        else:
            chosen[machine[alive[at[depth]]]] = -1
            at[depth] += 1
        while at[depth] < first[depth + 1]:
            pick = alive[at[depth]]
            if members[pick] >> branch[depth] & 1 and (twin[machine[pick]] < 0 or chosen[twin[machine[pick]]] >= 0):
                break
            at[depth] += 1
        if at[depth] == first[depth + 1]:
            depth -= 1
            continue
        pick = alive[at[depth]]
        chosen[machine[pick]] = pick
        taken, rest, count, reach = covered[depth] | members[pick], left[depth] - loss[pick], first[depth + 1], 0
        if taken == everyone:
            return FOUND
        effort -= first[depth + 1] - first[depth]
        if effort < 0 or count + first[depth + 1] - first[depth] > len(alive):
            return UNDECIDED
        for k in range(m):
            lowest[k] = np.inf if chosen[k] < 0 else 0.0
        for i in range(first[depth], first[depth + 1]):
            other = alive[i]
            if loss[other] > rest:
                break
            if members[other] & taken == 0 and chosen[machine[other]] < 0:
                alive[count], count, reach = other, count + 1, reach | members[other]
                lowest[machine[other]] = min(lowest[machine[other]], loss[other])
        spare = rest - lowest.sum()
        if reach | taken == everyone and spare >= 0:
            kept = first[depth + 1]
            for i in range(first[depth + 1], count):
                if loss[alive[i]] - lowest[machine[alive[i]]] <= spare:
                    alive[kept], kept = alive[i], kept + 1
            depth += 1
            first[depth + 1], covered[depth], left[depth], fresh = kept, taken, rest, True
    return NONE

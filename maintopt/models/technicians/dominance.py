"""The tree search's memory of the partial sequences that it has visited, as a hash table with linear probing.

One sequence dominates another with the same jobs and as many occurrences if it has no more work since its last
occurrence, and is nowhere dearer. The table may forget a sequence, which costs only time.
"""

import numpy as np

from maintopt.instances.array_types import FloatArray
from maintopt.models.technicians import piecewise
from maintopt.models.technicians.sequences import Node
from maintopt.runtime.jit import inlined, overflows_on_purpose, whole

# The columns of a row. All of an entry stands in one row, so that a probe reads one piece of memory.
KEY = 0  # the remaining jobs and the number of occurrences done; a float holds both exactly for up to 47 jobs
WORK = 1
COST = 2  # from here on, a piecewise function. A row is empty if that has no vertex.
MAX_VERTICES = 6  # a sequence whose cost has more is not remembered
MAX_PROBES = 128
MAX_ROWS = 2**21  # 268 MB
ROWS_PER_JOB_SET = 256


def empty_memory(num_jobs: int) -> FloatArray:
    num_rows = min(ROWS_PER_JOB_SET * 2**num_jobs, MAX_ROWS)
    return np.zeros((num_rows, COST + piecewise.row_length(MAX_VERTICES)))


def forget_all(memory: FloatArray) -> None:
    memory[:, COST] = 0


@inlined
@overflows_on_purpose
def _first_row(key: float, last_occurrence: int, num_rows: int) -> int:
    """A multiplicative hash. Sequences whose last occurrences have different slots seldom dominate each other."""
    mixed = (np.uint64(key) + (np.uint64(last_occurrence) << np.uint64(48))) * np.uint64(0x9E3779B97F4A7C15)
    mixed = (mixed ^ (mixed >> np.uint64(32))) * np.uint64(0xBF58476D1CE4E5B9)
    return whole(mixed >> np.uint64(24)) % (num_rows - MAX_PROBES)


@inlined
def is_dominated_else_remember(memory: FloatArray, node: Node, last_occurrence: int) -> bool:
    """Whether a remembered sequence dominates the node. If none does, the node is remembered.

    It takes an empty row, or that of a sequence which it dominates, or else an arbitrary one.
    """
    key = float(node.remaining * 64 + node.num_done)
    first_row = _first_row(key, last_occurrence, len(memory))
    own_row = first_row + whole(abs(node.work)) % MAX_PROBES
    for row in range(first_row, first_row + MAX_PROBES):
        known_cost = memory[row, COST:]
        if piecewise.num_vertices(known_cost) == 0:
            own_row = row
            break
        if memory[row, KEY] == key:
            known_work = memory[row, WORK]
            if known_work < node.work + piecewise.SAME_X and piecewise.dominates(known_cost, node.cost):
                return True
            if node.work < known_work + piecewise.SAME_X and piecewise.dominates(node.cost, known_cost):
                own_row = row
                break

    num_vertices = piecewise.num_vertices(node.cost)
    if num_vertices <= MAX_VERTICES:
        memory[own_row, KEY] = key
        memory[own_row, WORK] = node.work
        for i in range(piecewise.HEADER + 2 * num_vertices):
            memory[own_row, COST + i] = node.cost[i]
    return False

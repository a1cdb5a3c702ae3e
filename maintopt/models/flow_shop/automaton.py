"""The finite automaton that accepts a machine's sequences of stops if they hold no forbidden pattern, and its cheapest paths.

A *pattern* is the stops between a few successive jobs, NO_STOP included. Forbidding one also forbids those that do only some of
its activities, since less maintenance cannot help. An *automaton* is a table [state, stop] of the state after that stop, or
FORBIDDEN. State 0 is a new machine.
"""

import numpy as np

from maintopt.instances.array_types import FloatArray, IntArray

Pattern = tuple[int, ...]
FORBIDDEN = -1


def build_automaton(forbidden: list[Pattern], num_sets: int, most_arcs: int) -> IntArray | None:
    """None if the automaton would have more than `most_arcs` arcs.

    It works as shift-and string matching does. Each stop of each pattern has a bit. A state has that bit set if the latest
    stops match the pattern from its beginning up to there.
    """
    first_bits = 0
    last_bits = 0
    bits_matched_by = [0] * num_sets
    bit = 1
    for pattern in forbidden:
        first_bits |= bit
        for pattern_stop in pattern:
            for stop in range(num_sets):
                if _is_subset(stop, pattern_stop):
                    bits_matched_by[stop] |= bit
            bit <<= 1
        last_bits |= bit >> 1

    states = [0]
    state_index = {0: 0}
    arcs = []
    for state in states:  # the list grows as states are reached
        candidate_bits = state << 1 | first_bits
        for matched_bits in bits_matched_by:
            next_state = candidate_bits & matched_bits
            if next_state & last_bits:
                arcs.append(FORBIDDEN)
                continue
            if next_state not in state_index:
                state_index[next_state] = len(states)
                states.append(next_state)
            arcs.append(state_index[next_state])
        if len(arcs) > most_arcs:
            return None
    return np.array(arcs).reshape(-1, num_sets)


def least_cost_to_go(automaton: IntArray, stop_cost: FloatArray, num_stops: int) -> FloatArray:
    """[stops to come, state]: the least cost of a path of so many stops from the state, for 0 to `num_stops` stops."""
    arc_cost = np.where(automaton == FORBIDDEN, np.inf, stop_cost)
    cost_to_go = np.zeros((num_stops + 1, len(automaton)))
    for count in range(num_stops):
        cost_to_go[count + 1] = (arc_cost + cost_to_go[count][automaton]).min(axis=1)
    return cost_to_go


def forbids(pattern: Pattern, sequence: Pattern) -> bool:
    """Whether some stretch of `sequence` does no more than `pattern` at each of its stops."""
    starts = range(len(sequence) - len(pattern) + 1)
    return any(all(map(_is_subset, sequence[start:], pattern)) for start in starts)


def _is_subset(stop: int, other: int) -> bool:
    return stop & other == stop

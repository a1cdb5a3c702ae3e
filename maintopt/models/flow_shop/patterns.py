"""What a machine's maintenance must cost, whatever the order: the cheapest chain of stops with no impossible pattern.

Patterns are too many to try them all. So the cheapest chain is found first, its own patterns are tried, and those that
no jobs can run through are ruled out, again and again.
"""

import functools
import operator

import numpy as np

from maintopt.instances.flow_shop.arrays import Line
from maintopt.models.flow_shop.windows import LONGEST, Answer, Pattern, Windows
from maintopt.runtime.jit import Array

RULED_OUT = -1
MOST_ARCS = 150_000
MOST_STEPS = 50_000_000  # to find the cheapest chains of all machines
MOST_JOBS_IN_AN_INTERVAL = 60


def _automaton(impossible: list[Pattern], sets: int, most_arcs: int) -> Array | None:
    """[state, set]: the state after one more stop, or RULED_OUT. State 0 is a new machine. None if it is too large.

    A pattern rules out all those with less maintenance too. A state has one bit for each beginning of a pattern that
    the latest stops match, as in shift-and string matching.
    """
    firsts = lasts = place = 0
    matching = [0] * sets
    for pattern in impossible:
        firsts, lasts = firsts | 1 << place, lasts | 1 << place + len(pattern) - 1
        for stop in pattern:
            for mask in range(sets):
                matching[mask] |= (mask & stop == mask) << place
            place += 1
    states, number, after = [0], {0: 0}, []
    for state in states:  # the list grows as states are reached
        shifted = state << 1 | firsts
        for places in matching:
            if (later := shifted & places) & lasts:
                after.append(RULED_OUT)
                continue
            after.append(number.setdefault(later, len(states)))
            if after[-1] == len(states):
                states.append(later)
        if len(after) > most_arcs:
            return None
    return np.array(after).reshape(-1, sets)


def least_to_go(after: Array, price: Array, stops: int) -> Array:
    """[stops to come, state]: the least sum of their prices."""
    to_go, steps = np.zeros((stops + 1, len(after))), np.where(after == RULED_OUT, np.inf, price)
    for count in range(stops):
        to_go[count + 1] = (steps + to_go[count][after]).min(axis=1)
    return to_go


def _covers(pattern: Pattern, other: Pattern) -> bool:
    """Whether ruling out `pattern` rules out `other`."""
    return any(
        all(own & stop == own for own, stop in zip(other[start:], pattern, strict=False))
        for start in range(len(other) - len(pattern) + 1)
    )


class Chains:
    """The chains of stops on one machine that are not ruled out yet."""

    def __init__(self, line: Line, i: int, halt: Array) -> None:
        self.line, self.halt, self.windows = line, halt, Windows(line, i, halt)
        self.needed, self.cost = int(line.needed[i]), line.stop_cost.reshape(line.machines, line.sets)[i]
        self.after = np.zeros((1, line.sets), np.int64)
        self.impossible: list[Pattern] = []
        self.tried: dict[Pattern, float] = {}  # the effort spent in vain; inf where jobs have been found
        self.most_arcs = min(MOST_ARCS, MOST_STEPS // (line.machines * line.jobs))
        for activity in np.argsort(self.windows.interval).tolist():
            if (
                0 < (jobs := self.windows.most_jobs(activity)) < min(line.jobs, MOST_JOBS_IN_AN_INTERVAL)
                and not halt[0]
            ):
                self._rule_out([(line.sets - 1 ^ 1 << activity,) * jobs])

    def _rule_out(self, patterns: list[Pattern]) -> bool:
        """False, and nothing changes, if the automaton would grow too large."""
        impossible = self.impossible
        for pattern in patterns:
            impossible = [pattern, *(other for other in impossible if not _covers(pattern, other))]
        if (after := _automaton(impossible, self.line.sets, self.most_arcs)) is not None:
            self.after, self.impossible = after, impossible
        return after is not None

    def _cheapest(self, to_go: Array, opening: Pattern) -> Pattern:
        """Of the chains that begin so. Empty if that is ruled out."""
        state = 0
        chain: list[int] = []
        for stops in range(len(to_go) - 2, -1, -1):
            costs = np.where(self.after[state] == RULED_OUT, np.inf, self.cost + to_go[stops][self.after[state]])
            chain.append(opening[len(chain)] if len(chain) < len(opening) else int(costs.argmin()))
            if (state := self.after[state, chain[-1]]) == RULED_OUT:
                return ()
        return tuple(mask | self.line.sets - 1 - self.needed for mask in chain)

    def _share(self, pattern: Pattern, effort: int) -> int:
        """Short patterns rule out most. One that outlasts every interval is seldom impossible where its parts are not."""
        has_open_part = any(self.tried.get(part, np.inf) < np.inf for part in (pattern[1:], pattern[:-1]))
        outlasts_intervals = functools.reduce(operator.or_, pattern) == self.line.sets - 1
        return effort // (100 if has_open_part else 10 if outlasts_intervals else 1)

    def _refute(self, chain: Pattern, effort: int, found: list[Pattern]) -> bool:
        """Add the chain's shortest impossible patterns to `found`. True if there is none, whatever the effort."""
        is_settled, known = True, len(found)
        if any(_covers(pattern, chain) for pattern in found):
            return False
        for length in range(1, min(LONGEST, len(chain)) + 1):
            for pattern in dict.fromkeys(chain[start : start + length] for start in range(len(chain) - length + 1)):
                if self.line.sets - 1 in pattern:  # the jobs before and after a full stop do not affect each other
                    continue
                if self.tried.get(pattern, 0) < (share := self._share(pattern, effort)) and not self.halt[0]:
                    answer = self.windows.answer(pattern, share)
                    self.tried[pattern] = np.inf if answer == Answer.POSSIBLE else share
                    found += [pattern] * (answer == Answer.IMPOSSIBLE)
                is_settled &= self.tried.get(pattern) == np.inf
            if len(found) > known:
                break
        return is_settled

    def tighten(self, effort: int, openings: list[Pattern]) -> bool:
        """Until the cheapest chain after each opening stands against that effort. True if more effort is of no use."""
        while not self.halt[0]:
            to_go = least_to_go(self.after, self.cost, self.line.jobs - 1)
            found: list[Pattern] = []
            settled = [self._refute(self._cheapest(to_go, opening), effort, found) for opening in openings]
            if not found:
                return all(settled)
            if not self._rule_out(found):
                break
        return True

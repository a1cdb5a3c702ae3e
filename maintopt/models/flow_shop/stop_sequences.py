"""A bound on one machine's maintenance cost, whatever the job order: its cheapest sequence of stops with no impossible pattern.

There are too many patterns to check them all, so they are generated as cuts. The cheapest sequence that the automaton accepts is
found, its patterns are checked, those that no jobs can run through are forbidden, and so on. The automaton accepts the stops of
every valid plan throughout, so the work may end at any time.
"""

import functools
import operator

import numpy as np

from maintopt.instances.array_types import FloatArray, IntArray
from maintopt.instances.flow_shop.arrays import ProblemData
from maintopt.models.flow_shop.automaton import FORBIDDEN, Pattern, build_automaton, forbids, least_cost_to_go
from maintopt.models.flow_shop.pattern_feasibility import LONGEST_PATTERN, Feasibility, PatternChecker

MOST_ARCS = 150_000  # of one automaton, which plain Python builds anew after each round of cuts
MOST_ARC_VISITS = 50_000_000  # to find the cheapest sequences of all machines once
MOST_JOBS_PER_INTERVAL = 60  # counting more jobs than this would take too many states
# Short patterns forbid most. These two kinds are seldom shown to be impossible, so their effort is divided by so much.
EFFORT_DIVISOR_IF_PART_IS_UNDECIDED = 100
EFFORT_DIVISOR_IF_ALL_ACTIVITIES_OCCUR = 10


class StopSequences:
    """The sequences of stops on one machine that are not yet known to be impossible. `automaton` accepts them.

    A sequence has a stop, or NO_STOP, before each job but the first. An *effort* is the most search nodes for one pattern.
    """

    def __init__(self, data: ProblemData, machine: int, halt: IntArray) -> None:
        self.automaton: IntArray = np.zeros((1, data.num_sets), np.int64)
        self._data = data
        self._halt = halt
        self._checker = PatternChecker(data, machine, halt)
        self._stop_cost = data.stop_cost_table()[machine]
        self._all_activities = data.num_sets - 1
        self._unneeded_activities = self._all_activities ^ int(data.full_stop[machine])
        self._most_arcs = min(MOST_ARCS, MOST_ARC_VISITS // (data.num_machines * data.num_jobs))
        self._forbidden: list[Pattern] = []
        self._possible: set[Pattern] = set()
        self._failed_effort: dict[Pattern, int] = {}  # the highest that has not shown the pattern to be possible

        # The first cuts need no search. If at most k jobs fit an activity's interval, any k successive stops must do it.
        for activity in np.argsort(data.interval_table()[machine]).tolist():
            most_jobs = self._checker.most_jobs_per_interval(activity)
            if 0 < most_jobs < min(data.num_jobs, MOST_JOBS_PER_INTERVAL) and not halt[0]:
                all_other_activities = self._all_activities ^ (1 << activity)
                self._forbid([(all_other_activities,) * most_jobs])

    def tighten(self, effort: int, openings: list[Pattern]) -> bool:
        """Add cuts until that effort finds none in the cheapest sequence that begins with each opening.

        Returns True if more effort would be of no use.
        """
        while not self._halt[0]:
            cost_to_go = least_cost_to_go(self.automaton, self._stop_cost, self._data.num_jobs - 1)
            cuts: list[Pattern] = []
            are_all_possible = True
            for opening in openings:
                sequence = self._cheapest_sequence(cost_to_go, opening)
                if not any(forbids(cut, sequence) for cut in cuts):
                    cuts += self._shortest_impossible_patterns(sequence, effort)
                    are_all_possible = are_all_possible and self._has_only_possible_patterns(sequence)
            if not cuts:
                return are_all_possible
            if not self._forbid(cuts):
                break
        return True

    def _forbid(self, patterns: list[Pattern]) -> bool:
        """False, and nothing changes, if the automaton would grow too large."""
        forbidden = self._forbidden
        for pattern in patterns:
            not_implied = [other for other in forbidden if not forbids(pattern, other)]
            forbidden = [pattern, *not_implied]
        automaton = build_automaton(forbidden, self._data.num_sets, self._most_arcs)
        if automaton is None:
            return False
        self.automaton = automaton
        self._forbidden = forbidden
        return True

    def _cheapest_sequence(self, cost_to_go: FloatArray, opening: Pattern) -> Pattern:
        """Of those that begin with `opening`; empty if there is none.

        Activities with no interval make no difference to the machine. They are added to every stop, so that a cut holds with
        and without them.
        """
        num_stops = self._data.num_jobs - 1
        sequence = []
        state = 0
        for index in range(num_stops):
            next_states = self.automaton[state]
            if index < len(opening):
                stop = opening[index]
            else:
                costs = self._stop_cost + cost_to_go[num_stops - index - 1][next_states]
                stop = int(np.where(next_states == FORBIDDEN, np.inf, costs).argmin())
            state = next_states[stop]
            if state == FORBIDDEN:
                return ()
            sequence.append(stop | self._unneeded_activities)
        return tuple(sequence)

    def _patterns_of(self, sequence: Pattern, length: int) -> list[Pattern]:
        """Each once. None spans a stop with all activities, since the jobs before it do not affect those after it."""
        stretches = (sequence[start : start + length] for start in range(len(sequence) - length + 1))
        return [pattern for pattern in dict.fromkeys(stretches) if self._all_activities not in pattern]

    def _has_only_possible_patterns(self, sequence: Pattern) -> bool:
        lengths = range(1, LONGEST_PATTERN + 1)
        return all(self._possible.issuperset(self._patterns_of(sequence, length)) for length in lengths)

    def _shortest_impossible_patterns(self, sequence: Pattern, effort: int) -> list[Pattern]:
        for length in range(1, LONGEST_PATTERN + 1):
            patterns = self._patterns_of(sequence, length)
            impossible = [pattern for pattern in patterns if self._shows_impossible(pattern, effort)]
            if impossible:
                return impossible
        return []

    def _shows_impossible(self, pattern: Pattern, effort: int) -> bool:
        """Check a pattern, unless the answer is known or as much effort has been spent on it before."""
        if pattern in self._possible or self._halt[0]:
            return False
        most_nodes = effort // self._effort_divisor(pattern)
        if most_nodes <= self._failed_effort.get(pattern, 0):
            return False
        feasibility = self._checker.check(pattern, most_nodes)
        if feasibility == Feasibility.POSSIBLE:
            self._possible.add(pattern)
            self._failed_effort.pop(pattern, None)
        else:
            self._failed_effort[pattern] = most_nodes
        return feasibility == Feasibility.IMPOSSIBLE

    def _effort_divisor(self, pattern: Pattern) -> int:
        if pattern[1:] in self._failed_effort or pattern[:-1] in self._failed_effort:
            return EFFORT_DIVISOR_IF_PART_IS_UNDECIDED
        if functools.reduce(operator.or_, pattern) == self._all_activities:
            return EFFORT_DIVISOR_IF_ALL_ACTIVITIES_OCCUR
        return 1

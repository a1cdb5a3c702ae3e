"""Random choices that can be replayed, and so shrunk, and the awkward numbers that the hunt makes from them.

Wherever there is a choice, the first option is the plainest. Shrinking moves each choice towards the first.
"""

import math
import random
from collections.abc import Callable, Sequence
from typing import TypeVar

Option = TypeVar("Option")

LARGEST_NUMBER = 1e9  # that an instance may hold
SHRINKING_PASSES = 2  # a choice that mattered may no longer do so once later ones are plainer


class Draws:
    """Choices from a seed, or from `replay`, which is the list `made` of an earlier one.

    `growth` multiplies an instance's jobs, and the time that they have.
    """

    def __init__(self, seed: int, replay: Sequence[int] | None = None, growth: int = 1) -> None:
        self._rng = random.Random(seed)
        self._replay = replay
        self.growth = growth
        self.made: list[int] = []  # the index of each option that has been chosen

    def one_of(self, *options: Option) -> Option:
        """An option that is listed twice is twice as likely."""
        if self._replay is None:
            index = self._rng.randrange(len(options))
        elif len(self.made) < len(self._replay):
            index = self._replay[len(self.made)] % len(options)  # after a change, the options may be others
        else:
            index = 0
        self.made.append(index)
        return options[index]

    def below(self, count: int) -> int:
        return self.one_of(*range(count))

    def rarely(self, one_in: int) -> bool:
        """True once in so many times. False is the plainer."""
        return self.below(one_in) == one_in - 1


class Numbers:
    """Turns small whole numbers of steps, which make exact fits and ties, into times and costs.

    Each instance draws a style of its own for that. `largest` is the most steps that any of its times has.
    """

    def __init__(self, draws: Draws, largest: float = 40) -> None:
        self._draws = draws
        longest_step = LARGEST_NUMBER / (largest + 10)
        self._step = draws.one_of(1, 1, 1, 0.1, 1 / 3, 1 / 3, 1 / 7, math.pi, 1e-3, 1e-6, 3.6e6, longest_step)
        self._decimals = draws.one_of(None, None, 6)  # as where a third has been typed in
        self._time_style = draws.one_of(None, None, None, "near", "irrational", "wild")
        time_origin = draws.one_of(0, 0, 0, 0, 1e5, LARGEST_NUMBER - 1e3)
        self._time_origin = time_origin if self._step < 10 else 0  # long steps reach the largest number by themselves
        self._cost_style = draws.one_of("plain", "plain", "must", "must", "irrational", "wild")
        self._has_endless_periods = draws.rarely(3)

    def length(self, steps: float) -> float:
        """A duration of about so many steps."""
        draws = self._draws
        value = steps * self._step
        if self._time_style == "near":  # around the checker's tolerance of 1e-6
            value += draws.one_of(0, 0, 0, 1e-7, -1e-7, 4e-7, 1e-6, -1e-6, 1.5e-6, 3e-6, 1e-5)
        elif self._time_style == "irrational":
            value *= draws.one_of(1, math.pi / 3, 8 / 7, math.sqrt(0.5))
        elif self._time_style == "wild":
            value = draws.one_of(value, value, value, value, value, 1e-6, 1e-3, 1e4, LARGEST_NUMBER)
        if self._decimals is not None:
            value = round(value, self._decimals)
        return min(max(value, 0.0), LARGEST_NUMBER)

    def moment(self, steps: float) -> float:
        """A point in time, about so many steps after the instance's origin."""
        return min(self._time_origin + self.length(steps), LARGEST_NUMBER)

    def closing(self, steps: float) -> float:
        """The end of a period, which may stand for "always"."""
        if self._has_endless_periods and self._draws.rarely(2):
            return LARGEST_NUMBER
        return self.moment(steps)

    def period(self, start: float, steps: float) -> list[float]:
        return sorted([self.moment(start), self.closing(start + steps)])

    def cost(self, *plain_costs: float) -> float:
        """One of the plain costs, or an awkward one in its place."""
        draws = self._draws
        value = draws.one_of(*plain_costs)
        if self._cost_style == "must":  # a huge penalty is how a user says that a job must be done
            return draws.one_of(value, value, LARGEST_NUMBER, LARGEST_NUMBER, 1e8, 1e4)
        if self._cost_style == "irrational":
            return value * draws.one_of(1, math.e, 1 / 3, 1e7 * math.pi / 3)
        if self._cost_style == "wild":
            return draws.one_of(value, value, 1e-6, LARGEST_NUMBER / 3, LARGEST_NUMBER)
        return value


def shrunk(made: Sequence[int], still_fails: Callable[[list[int]], bool]) -> list[int]:
    """The same choices, each moved to the first option, or else one option towards it, if the fault then stays."""
    choices = list(made)
    for _ in range(SHRINKING_PASSES):
        for place in range(len(choices)):
            for index in _plainer_than(choices[place]):
                candidate = choices.copy()
                candidate[place] = index
                if still_fails(candidate):
                    choices = candidate
                    break
    return choices


def _plainer_than(index: int) -> list[int]:
    if index == 0:
        return []
    return sorted({0, index - 1})

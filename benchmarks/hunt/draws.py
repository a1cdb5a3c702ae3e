"""Random choices that can be replayed, and so shrunk. The first of any options is the plainest."""

import math
import random
from collections.abc import Callable, Sequence
from typing import TypeVar

T = TypeVar("T")


class Draws:
    """`growth` multiplies an instance's jobs, and the time that they have."""

    def __init__(self, seed: int, replay: Sequence[int] | None = None, growth: int = 1) -> None:
        self._rng, self._replay, self.growth = random.Random(seed), replay, growth
        self.made: list[int] = []

    def one_of(self, *options: T) -> T:
        if self._replay is None:
            index = self._rng.randrange(len(options))
        else:
            index = self._replay[len(self.made)] % len(options) if len(self.made) < len(self._replay) else 0
        self.made.append(index)
        return options[index]

    def below(self, count: int) -> int:
        return self.one_of(*range(count))

    def rarely(self, one_in: int) -> bool:
        return self.below(one_in) == one_in - 1


class Numbers:
    """Small whole numbers make exact fits and ties. Each instance turns them into times and costs in a style of its own."""

    def __init__(self, draws: Draws, largest: float = 40) -> None:
        self._draws = draws
        self._unit = draws.one_of(1, 1, 1, 0.1, 1 / 3, 1 / 3, 1 / 7, math.pi, 1e-3, 1e-6, 3.6e6, 1e9 / (largest + 10))
        self._digits = draws.one_of(None, None, 6)
        self._stray = draws.one_of(None, None, None, "near", "irrational", "wild")
        self._offset = draws.one_of(0, 0, 0, 0, 1e5, 1e9 - 1e3) * (self._unit < 10)
        self._costs = draws.one_of("plain", "plain", "must", "must", "irrational", "wild")
        self._is_far = draws.rarely(3)

    def length(self, steps: float) -> float:
        value, draws = steps * self._unit, self._draws
        if self._stray == "near":
            value += draws.one_of(0, 0, 0, 1e-7, -1e-7, 4e-7, 1e-6, -1e-6, 1.5e-6, 3e-6, 1e-5)
        elif self._stray == "irrational":
            value *= draws.one_of(1, math.pi / 3, 8 / 7, math.sqrt(0.5))
        elif self._stray == "wild":
            value = draws.one_of(value, value, value, value, value, 1e-6, 1e-3, 1e4, 1e9)
        return min(max(value if self._digits is None else round(value, self._digits), 0.0), 1e9)

    def moment(self, steps: float) -> float:
        return min(self._offset + self.length(steps), 1e9)

    def closing(self, steps: float) -> float:
        """The end of a period, which may stand for "always"."""
        return 1e9 if self._is_far and self._draws.rarely(2) else self.moment(steps)

    def period(self, start: float, steps: float) -> list[float]:
        return sorted([self.moment(start), self.closing(start + steps)])

    def cost(self, *plain: float) -> float:
        value, draws = self._draws.one_of(*plain), self._draws
        if self._costs == "must":
            return draws.one_of(value, value, 1e9, 1e9, 1e8, 1e4)
        if self._costs == "irrational":
            return value * draws.one_of(1, math.e, 1 / 3, 1e7 * math.pi / 3)
        return draws.one_of(value, value, 1e-6, 1e9 / 3, 1e9) if self._costs == "wild" else value


def shrunk(made: Sequence[int], still_fails: Callable[[list[int]], bool]) -> list[int]:
    """The same choices, each made as plain as leaves the fault in place."""
    choices = list(made)
    for place in [*range(len(choices)), *range(len(choices))]:
        for plainer in sorted({0, choices[place] - 1} - {-1, choices[place]}):
            if still_fails(trial := [*choices[:place], plainer, *choices[place + 1 :]]):
                choices = trial
                break
    return choices

"""Gives each priority its rate: the points that an hour of such work counts if it is not planned."""

import re
from collections.abc import Collection

from maintopt.errors import InputError
from maintopt.formats.annual_plan.settings import PlanSettings
from maintopt.formats.tables.book import Book
from maintopt.formats.tables.cells import as_number, plain_word
from maintopt.formats.tables.wording import listed

_HIGHEST = 1
_MEDIUM = 3
_LOWEST = 5
# An hour at one level is worth about three at the next. Level 0 is for sites that count from there.
_RATE_OF_LEVEL = {0: 1200, 1: 400, 2: 120, 3: 40, 4: 12, 5: 4}
_WORDS_OF_LEVEL = {
    1: "emergency immediate critical urgent veryhigh highest emergencia urgente critica a",
    2: "high important alta b",
    3: "medium normal moderate routine media c",
    4: "low baixa d",
    5: "none verylow lowest nenhuma e",
}
_LEVEL_OF_WORD = {word: level for level, words in _WORDS_OF_LEVEL.items() for word in words.split()}
_NUMBERED_PRIORITY = re.compile(r"\W*(?:p|prio\w*)?\W*(?P<number>\d{1,9})")  # such as '2', 'p2' or '2-high'


def rates_of(priorities: Collection[str], book: Book, settings: PlanSettings) -> dict[str, float]:
    """The rate of each priority that occurs. The empty text stands for no priority, which counts as medium."""
    own_rates = _own_rates(book, settings)
    numbers = {}
    for priority in priorities:
        if match := _NUMBERED_PRIORITY.match(priority.lower()):
            numbers[priority] = int(match["number"])
    scale = sorted(set(numbers.values()))

    rates = {}
    unknown = []
    for priority in priorities:
        word = plain_word(priority)
        if word in own_rates:
            rates[priority] = own_rates[word]
        elif priority in numbers:
            number = numbers[priority]
            rates[priority] = own_rates.get(str(number), _rate_of_number(number, scale))
        else:
            rates[priority] = _RATE_OF_LEVEL[_LEVEL_OF_WORD.get(word, _MEDIUM)]
            if priority and word not in _LEVEL_OF_WORD:
                unknown.append(priority)
    if unknown:
        advice = "the setting rates changes that"
        book.notes.warn(f"these priorities are not known, and count as medium: {listed(unknown)}; {advice}")
    return rates


def _rate_of_number(number: int, scale: list[int]) -> float:
    """`scale` has the numbers in use, in order. If it goes past 5, it is spread over the same rates in equal ratios."""
    if scale[-1] <= _LOWEST:
        return _RATE_OF_LEVEL[number]
    highest_rate = _RATE_OF_LEVEL[_HIGHEST]
    lowest_rate = _RATE_OF_LEVEL[_LOWEST]
    share_of_scale = scale.index(number) / max(len(scale) - 1, 1)
    return round(highest_rate * (lowest_rate / highest_rate) ** share_of_scale)


def _own_rates(book: Book, settings: PlanSettings) -> dict[str, float]:
    """The setting `rates`, such as '1=400; 2=100; High=100', by the plain word of each priority."""
    source = book.reading.site or book.source
    malformed = InputError(f"{source}: settings, rates: should be such as 1=400; 2=120; Low=10")
    rates: dict[str, float] = {}
    for entry in settings.rates.split(";"):
        if not entry.strip():
            continue
        priority, equals_sign, number = entry.rpartition("=")
        try:
            rate = as_number(number.strip(), mark=".")
        except ValueError:
            raise malformed from None
        if not equals_sign or rate < 0 or plain_word(priority) in rates:
            raise malformed
        rates[plain_word(priority)] = rate
    return rates

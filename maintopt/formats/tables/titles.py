"""Says which column is which field, from a row of titles.

Each field has ranks of titles: the one that the user named, then its own name, then the others that are known for it.
All fields try their first rank, then all their second, and so on. A column goes to the first field that claims it.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from maintopt.formats.tables import units
from maintopt.formats.tables.cells import plain_word
from maintopt.formats.tables.table import INTERVAL_KINDS, Table
from maintopt.formats.tables.vocabulary import FIELDS_OF_TIME, names_for, plain_words

_NAMED_BY_THE_USER = 0  # the first rank
_VAGUE_IDS = "number, no, numero"  # these may as well be a count, so any other title comes first

Rank = frozenset[str]  # titles that are equally good, as plain words


class Matches(NamedTuple):
    """Columns by field, counted from 0.

    Attributes:
        found: The column of each field that has one. Where several are equally good, all are listed.
        fallbacks: The columns that fill a field's empty cells, the best first.
    """

    found: dict[str, list[int]]
    fallbacks: dict[str, list[int]]


class TitleMatcher:
    """Matches titles to the fields of one table. `named` holds the titles that the user gave with --column."""

    def __init__(self, table: Table, named: Mapping[str, str], *, is_first_version: bool) -> None:
        self._table = table
        self._is_first_version = is_first_version
        self._ranks = {name: self._ranks_of(name, named) for name in table.columns}
        self._known_words = {word for ranks in self._ranks.values() for rank in ranks for word in rank}

    def _ranks_of(self, name: str, named: Mapping[str, str]) -> list[Rank]:
        users_title = named.get(f"{self._table.name}.{name}") or named.get(name)
        users_rank = frozenset([plain_word(users_title)] if users_title else [])
        return [users_rank, plain_words(name), *self._known_ranks(name)]

    def _known_ranks(self, name: str) -> list[Rank]:
        if name in self._table.titles:
            return [plain_words(rank) for rank in self._table.titles[name]]
        if name != "id":
            return [names_for(name)]
        vague = frozenset() if self._is_first_version else plain_words(_VAGUE_IDS)
        return [names_for(self._table.item or ""), names_for("id") - vague, plain_words("name, nome"), vague]

    def knows_any(self, titles: Sequence[str]) -> bool:
        """A quick test of whether a row could be the header."""
        return not self._known_words.isdisjoint(map(plain_word, titles))

    def match(self, titles: Sequence[str]) -> Matches:
        matches = Matches(found={}, fallbacks={})
        unclaimed = {column: plain_word(title) for column, title in enumerate(titles)}
        num_ranks = max(map(len, self._ranks.values()), default=0)
        for level in range(num_ranks):
            for name, ranks in self._ranks.items():
                is_settled = name in matches.found and name not in self._table.with_fallbacks
                if is_settled or level >= len(ranks):
                    continue
                fitting = [
                    column for column, word in unclaimed.items() if self._fits(titles[column], word, name, level)
                ]
                if not fitting:
                    continue
                if name in matches.found:
                    matches.fallbacks[name] += fitting
                    continue
                best = _closest(fitting, titles, name, ranks[level])
                if name in self._table.with_fallbacks:
                    matches.fallbacks[name] = best[1:]
                    best = best[:1]
                matches.found[name] = best
                for column in best:
                    del unclaimed[column]
        return matches

    def _fits(self, title: str, word: str, name: str, level: int) -> bool:
        """Whether a title, whose plain word is `word`, is in a field's rank of this level."""
        table = self._table
        rank = self._ranks[name][level]
        if self._is_first_version or level == _NAMED_BY_THE_USER or title == name:
            return word in rank
        if word not in rank:
            may_name_a_unit = name in FIELDS_OF_TIME or table.columns[name] in INTERVAL_KINDS
            if not may_name_a_unit or plain_word(units.title_without_unit(title)) not in rank:
                return False
        if title in table.text_columns:
            return False
        return name in table.needed or not units.is_rate(title)  # 'Available (h/week)' is no available_until


def _closest(columns: list[int], titles: Sequence[str], name: str, rank: Rank) -> list[int]:
    """Of the columns that fit a field: the first with its very name, else those that fit as they stand, else all."""
    for column in columns:
        if titles[column] == name:
            return [column]
    return [column for column in columns if plain_word(titles[column]) in rank] or columns

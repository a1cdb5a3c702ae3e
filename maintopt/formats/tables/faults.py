"""Gathers what is wrong with a file, so that one message can list several faults."""

from maintopt.errors import MOST_FAULTS_SHOWN, InputError
from maintopt.formats.tables.headers import Header

_MOST_GATHERED = 5 * MOST_FAULTS_SHOWN  # a column that is wrong throughout is not read to its end


def cell_place(header: Header, row: int, name: str | None) -> str:
    """How messages name the cell of a field in a row, or with no field the whole row."""
    place = f"{header.sheet.place}, row {row}"
    if name is None:
        return place
    if name in header.found:
        return f"{place}, column {header.title(name)}"
    return f"{place}, {name}"


class Faults:
    """The faults of one source. `stop` raises them as one InputError."""

    def __init__(self, source: str) -> None:
        self._source = source
        self._messages: list[str] = []

    def __len__(self) -> int:
        return len(self._messages)

    def add(self, message: str) -> None:
        self._messages.append(message)

    def add_at(self, header: Header, row: int, name: str | None, cause: str) -> None:
        self.add(f"{cell_place(header, row, name)}: {cause}")
        if len(self) > _MOST_GATHERED:
            self.stop()

    def stop(self) -> None:
        """Does nothing if there are none."""
        if self._messages:
            raise InputError.listing(self._source, self._messages)

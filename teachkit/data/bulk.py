"""The ordinary rows of a long text file, kept by column and never split into single cells."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from itertools import compress

import numpy as np

from teachkit.data.grid import JOINT, Cell, Row

WORD = re.compile(rf"{JOINT}([^-+.0-9{JOINT}][^{JOINT}]*)")  # a cell that begins unlike a number


@dataclass
class Bulk:
    """Rows of one length and one line each. A short file or a workbook has none."""

    numbers: np.ndarray = field(default_factory=lambda: np.empty(0, int))  # of the rows
    columns: list[str] = field(default_factory=list)  # each cell has a JOINT in front

    def __len__(self) -> int:
        return len(self.numbers)

    def cells(self, j: int) -> list[str]:
        return self.columns[j].split(JOINT)[1:]

    def is_empty(self, j: int) -> bool:
        return len(self.columns[j]) == len(self)

    def first_cells(self) -> set[str]:
        """The first filled cell of each row."""
        first = [""] * len(self)
        for j in range(len(self.columns)):
            if "" in first:
                first = [old or new for old, new in zip(first, self.cells(j), strict=True)]
        return set(first)

    def holding(self, is_wanted: Callable[[str], object]) -> np.ndarray:
        """Which rows hold a wanted word."""
        found = np.zeros(len(self), bool)
        for j, text in enumerate(self.columns):
            worded = text.encode().translate(None, b"0123456789+-.,\0")
            if worded and (words := set(filter(is_wanted, set(WORD.findall(text))))):
                found |= [cell in words for cell in self.cells(j)]
        return found

    def equal_to(self, cells: Sequence[Cell]) -> np.ndarray:
        """Which rows have just these cells."""
        found = np.full(len(self), len(cells) == len(self.columns))
        for j, (text, cell) in enumerate(zip(self.columns, cells, strict=False)):
            if found.any():
                found &= f"{JOINT}{cell}" in text and [other == cell for other in self.cells(j)]
        return found

    def take(self, chosen: np.ndarray) -> list[Row]:
        """Take the chosen rows out."""
        if not chosen.any():
            return []
        first, columns = int(chosen.argmax()), []
        taken, kept = chosen[first:].tolist(), (~chosen[first:]).tolist()
        for j, text in enumerate(self.columns):
            above, *cells = text.rsplit(JOINT, len(taken))
            columns.append(list(compress(cells, taken)))
            self.columns[j] = JOINT.join([above, *compress(cells, kept)])
        numbers, self.numbers = self.numbers[chosen].tolist(), self.numbers[~chosen]
        return [Row(n, n, cells) for n, *cells in zip(numbers, *columns, strict=True)]

    def take_last(self, count: int) -> list[Row]:
        return self.take(np.arange(len(self)) >= len(self) - min(count, len(self)))

    def among(self, rows: list[Row]) -> Callable[[int], str]:
        """A function that gives a whole column as joined text, with these rows in their places."""
        places = np.searchsorted(self.numbers, [row.number for row in rows])
        above, between = int((places == 0).sum()), ((places > 0) & (places < len(self))).any()

        def column(j: int) -> str:
            others = [str(row.cells[j]) for row in rows]
            if between or not above:
                cells = np.array(self.cells(j), dtype=object)
                return JOINT.join(np.insert(cells, places, np.array(others, dtype=object)))
            return JOINT.join([JOINT.join(others[:above]) + self.columns[j], *others[above:]])

        return column
